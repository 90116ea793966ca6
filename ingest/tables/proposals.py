"""Cells on a proposal's row that would change today's figures too.

Frequencies, claims and conditions belong to a case. What is said of a scenario, its cause, its
consequence or a barrier holds in every case, so a proposal must not be the only one to say it.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ingest.rows import Row, Rows
from kb.model import Column, Flaw, Node, columns
from kb.names import tag_key
from kb.schema.barriers import BARRIER_LINKS, LAST_RESULT, LAST_TESTED, NEEDS, Barrier
from kb.schema.management import ManagedBy
from kb.schema.scenarios import Consequence, Scenario, Threat, is_proposal
from kb.schema.worksheet import CAUSE_LINKS
from kb.table import Link

Line = tuple[Rows, Row, str]  # a row, with its table and its case


def _teams(links: Iterable[Link]) -> list[Column]:
    return [link.column for link in links if link.edge is ManagedBy]


def _facts(*kinds: type[Node]) -> list[Column]:
    return [column for kind in kinds for column in columns(kind).values() if not column.loose]


_TEAMS = _teams([*CAUSE_LINKS, *BARRIER_LINKS])  # they add up, and so never contradict
CASELESS: dict[type[Node], list[Column]] = {
    Scenario: [*_facts(Scenario, Threat, Consequence), *_teams(CAUSE_LINKS)],
    Barrier: [*_facts(Barrier), LAST_TESTED, LAST_RESULT, NEEDS, *_teams(BARRIER_LINKS)],
}


def leaks(kind: type[Node], lines: Iterable[Line]) -> Iterator[tuple[Row, Flaw]]:
    """For the rows that speak of one node. Other disagreements are found when rows are combined."""
    today: dict[Column, set[str]] = defaultdict(set)
    proposed = []
    for rows, row, case in lines:
        if is_proposal(case):
            proposed.append((rows, row, case))
        else:
            for column in CASELESS[kind]:
                today[column].add(tag_key(rows.text(row, column)))
    for rows, row, case in proposed:
        for column, given in today.items():
            text = rows.text(row, column)
            if text and tag_key(text) not in given and (column in _TEAMS or not any(given)):
                message = (
                    f'{column.header} is "{text}" at {rows.place(row)}, for the case {case} alone. '
                    "It cannot differ between cases, so it holds in the base case too."
                )
                yield row, Flaw("contradiction", "case", "", message)
