"""Which of a scenario's layers a remark tells against."""

from collections.abc import Sequence

from ingest.tables.cautious import Claimed
from ingest.values.cells import choice, flag_in
from kb.names import tag_key
from kb.schema.documents import AVAILABILITY
from kb.words.denials import opens_with, says_no_fault
from kb.words.remarks import Trouble, has_role, troubles
from kb.words.subjects import has_a_subject, is_about, names_outright, sentences


def is_a_remark(text: str) -> bool:
    """Anything in words but a bare yes, no or done."""
    bare = flag_in(text) is not None or says_no_fault(text) or opens_with("ended", text)
    return any(map(str.isalpha, text)) and not (bare and " " not in text)


def is_down(remark: str, layer: Claimed) -> bool:
    """It says by name that the layer does not work, which is more than its credit in one scenario."""
    told = (each for each in sentences(remark) if each.denied and each.denied.certain)
    return any(not e.of_credit and names_outright(e.about, layer.name, "") for e in told)


def says_it_is_down(text: str) -> bool:
    """Of a cell that is about one layer alone."""
    return choice(AVAILABILITY, text) == "out of service" or any(
        has_role(role, text) for role in ("failure", "failing", "outage")
    )


def _retells(trouble: Trouble, story: str) -> bool:
    """As "Outlet blocked by wax" does, where that is the cause."""
    words = trouble.words.split()[-1][:4]
    return any(each.startswith(words) for each in tag_key(story).split())


def troubled(
    remark: str, layers: Sequence[Claimed], beside: Sequence[Claimed], story: str
) -> list[str]:
    """Trouble is that of the layer that its sentence speaks of. With no subject, it is that of the
    layers `beside` the remark, unless it tells the `story` of the cause and the consequence."""
    found: list[Claimed] = []
    for each in (each for each in troubles(remark, record=False) if not each.mended):
        named: list[Claimed] = []
        for text in (each.before(each.clause), each.before(each.sentence), each.sentence):
            named = [layer for layer in layers if is_about(text, layer.name, layer.words)]
            of_another = has_a_subject(text, story) or has_role("story", text)
            if named or (of_another and text != each.sentence):
                break
        else:
            named = [] if _retells(each, story) else list(beside)
        found += named
    return list(dict.fromkeys(each.name for each in found))
