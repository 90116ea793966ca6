"""Unread columns whose dates may show a test to be overdue, or whose times may show it too slow."""

import re
from collections.abc import Sequence

from ingest.mapping import IGNORE, UNKNOWN, Suspicion
from ingest.survey.cells import parses
from ingest.survey.roles import BY_THE_USER
from ingest.survey.slots import Field
from ingest.survey.worksheet import having
from kb.schema.barriers import BARRIERS, INTERVAL, LAST_TESTED, TEST_DATE, TESTS, Barrier
from kb.schema.documents import WORK_ORDERS
from kb.schema.plant import Component
from kb.schema.subsystems import Subsystem
from kb.table import Table

_OF_ANOTHER = re.compile(
    r"(?i)review|action|study|permit|gauge|test gas|(previous|last).*(due|next)"
)
_NEXT_TEST = re.compile(
    r"(?i)(?=.*(test|inspect|overhaul|calibrat|\bpm\b|service|cert)).*(next|due|expir)"
    r"|.*(next.?due|valid.?(until|to)|re-?test.?(date|by))"
)
_STILL_AHEAD = re.compile(r"(?i)next|valid|expir|re-?test")  # a bare "due" may be the test's own
_A_TIME = re.compile(
    r"(?i)(response|clos(e|ing|ure)|strok(e|ing)|travel|reaction).?time|time.to.close"
    r"|(trip|shut|stroke|safe|clos|respon).* [(\[](m?s|secs?|seconds)[)\]]"
)
_ALLOWED = re.compile(r"(?i)[^(\[]*\b(max|limit|allow|requir|target|spec|safety time)")


def is_a_next_test(field: Field) -> bool:
    return bool(_NEXT_TEST.match(field.header.label)) and not _OF_ANOTHER.search(field.header.label)


def of_its_tests(table: Table, field: Field, fields: Sequence[Field]) -> tuple[Suspicion, ...]:
    if field.role not in (UNKNOWN, IGNORE) or field.guess.why == BY_THE_USER:
        return ()
    label, of_tests = field.header.label, table in (TESTS, WORK_ORDERS)
    if of_tests and _A_TIME.search(label):
        return ("time allowed",) if _ALLOWED.match(label) else ("time",)
    if of_tests or table.kind is Barrier:
        if is_a_next_test(field) and _STILL_AHEAD.search(label):
            return ("next",)
        due = "due" in field.header.terms and table is not WORK_ORDERS  # an order has its own
        if due and not _OF_ANOTHER.search(label):
            return ("due",)
    return ("test",) if _may_be_the_last_test(table, field, fields) else ()


def _may_be_the_last_test(table: Table, field: Field, fields: Sequence[Field]) -> bool:
    """A list's "Test date" may as well be one that is planned, so it is never read as a pass."""
    if table.kind is Barrier and having(fields, INTERVAL) and not having(fields, LAST_TESTED):
        hit = field.header.wording(TESTS) if "test" in field.header.label.lower() else None
    else:
        hit = field.header.wording(BARRIERS) if table.kind in (Component, Subsystem) else None
    named = bool(hit and hit[1] in (LAST_TESTED, TEST_DATE))
    return named and field.cells.share(lambda text: parses(LAST_TESTED, text, "")) > 0.5
