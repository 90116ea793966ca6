"""A person's answer to a question, as the rows of a table that would have given it."""

from collections.abc import Iterator

from barriergraph.rows import Row, with_rows
from barriergraph.study import Study
from kb.errors import InputError, not_found
from kb.graph import Graph
from kb.names import NOT_KNOWN, NOTHING, tag_key
from kb.schema.documents import SAME_TAGS
from kb.schema.questions import COVERED
from kb.schema.sharing import SHARING
from rules.engine.questions import written_for


def answered(
    study: Study, topic: str, *, yes: bool, reason: str, by: str
) -> tuple[Graph, list[str]]:
    """The study's graph with the answer, and the sites at which the question was open."""
    reason = "" if reason.strip().lower() in {*NOTHING, *NOT_KNOWN} else reason.strip()
    asked = list(_questions(study, yes=yes))
    found = [each for each in asked if topic and tag_key(each[0]) == tag_key(topic)]
    if not found:
        what = "open question called" if yes else "question on a shared part called"
        raise not_found(what, topic, (each[0] for each in asked))
    title, rows = found[0][1], [row for _, _, row in found]
    if not reason and (title == "Answers" or not yes):
        why = "it is right as read" if yes else "they do not share it"
        raise InputError(f"Give the reason why {why}.")
    if title != SAME_TAGS.title:
        rows = [row | {"Reason": reason, "Answered by": by} for row in rows]
    return with_rows(study.graph, title, rows), sorted({row["Site"] for row in rows})


def _questions(study: Study, *, yes: bool) -> Iterator[tuple[str, str, Row]]:
    """Each topic, with the table and the row that answer it so."""
    result = study.independence()
    for each in result.likely_shared:
        row = {"Site": each.site, "Barrier tag": each.barrier, "Shares": each.what}
        row["With barrier"] = each.with_barrier or ""
        row["With cause of"] = "" if each.with_barrier else each.scenarios[0]
        yield each.topic, SHARING.title, row | {"Shared": "yes" if yes else "no"}
    if not yes:
        return
    for near in (near for each in result.unjoined for near in each.near):
        row = {"Site": near.site, "Written as": near.tag, "Listed as": "; ".join(near.listed_as)}
        yield near.topic, SAME_TAGS.title, row
    of_sharing = {each.topic for each in result.likely_shared}
    for asked in study.check().open_questions:
        if asked.topic and asked.topic not in of_sharing:
            row = {"Site": asked.site, "Question": asked.topic, "Confirmed": "yes"}
            covered = written_for(study.graph, tag_key(asked.site), asked.topic)
            yield asked.topic, "Answers", row | {COVERED.header: covered}
