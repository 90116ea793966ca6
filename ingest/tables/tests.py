"""Test dates that stand beside a barrier."""

from collections import defaultdict
from collections.abc import Collection
from operator import attrgetter
from typing import Any

from msgspec.structs import replace

from ingest.rows import Row, Rows
from ingest.tables.builder import Builder
from kb.model import Column, Flaw, bare
from kb.names import key_of, node_id, tag_key
from kb.schema.barriers import LAST_RESULT, LAST_TESTED, RESULT, Evidence, Verifies
from kb.schema.worksheet import WORKSHEET
from kb.statements import combine

_DAY = attrgetter("day")
NO_DATE = "no date"


def flag_undated(rows: Rows, row: Row, column: Column, found: dict[str, Any]) -> None:
    """A test that may have failed must count even with no date, so its date is called unreadable."""
    flaws = found.get("flaws", ())
    if "day" in found or any(flaw.field == "day" for flaw in flaws):
        return
    if flaws or found.get("result") == "fail":
        text = rows.text(row, column) or NO_DATE
        message = f"{rows.place(row)}: a test that did not pass needs its {column.header}."
        found["flaws"] = (*flaws, Flaw("unreadable", "day", text, message))


class LastTests:
    """The Last tested column, a short way to give a test. Where a table's rows disagree on it, the
    oldest date stands: taken as two tests, the newer would hide an overdue barrier."""

    def __init__(self) -> None:
        self.dated_tests: dict[tuple[Rows, str], dict[str, Evidence]] = defaultdict(dict)
        self._known: dict[tuple[Rows, str, str], tuple[Evidence | None, str]] = {}

    def read(self, rows: Rows, row: Row, barrier: str) -> None:
        cells = rows, rows.text(row, LAST_TESTED), rows.text(row, _result(rows))
        test, when = self._known.get(cells) or _test_of(rows, row)
        if test is None or not test.flaws:  # a flaw names its own row
            self._known[cells] = test, when
        if test:
            id = node_id(Evidence, row.site_key, f"{key_of(barrier)}/{when}")
            test = replace(test, id=id, site=row.site, origins=row.origins)
            dated_tests = self.dated_tests[rows, barrier]
            dated_tests[id] = combine(dated_tests[id], test) if id in dated_tests else test

    def state(self, builder: Builder) -> None:
        for (rows, barrier), dated_tests in self.dated_tests.items():
            for test in (
                _oldest_stands(dated_tests.values())
                if len(dated_tests) > 1
                else dated_tests.values()
            ):
                other, first = builder.last_tested.setdefault(barrier, (rows, test))
                if other is not rows and test.day and first.day and test.day != first.day:
                    in_register = rows.table is WORKSHEET and other.table is not WORKSHEET
                    noted, one, two = (other, first, test) if in_register else (rows, test, first)
                    noted.notes.append(
                        f"Last tested is {one.day} at {one.place} but {two.day} at "
                        f"{two.place}. They count as two tests."
                    )
                builder.add(test)
                builder.add(Verifies(test.id, barrier, origins=test.origins))


def _result(rows: Rows) -> Column:
    return RESULT if RESULT in rows.index else LAST_RESULT


def _test_of(rows: Rows, row: Row) -> tuple[Evidence | None, str]:
    """The bare test that a row gives, if any, and its date as a key."""
    found: dict[str, Any] = {}
    rows.read(row, LAST_TESTED, "day", found)
    rows.read(row, _result(rows), "result", found)
    if found and "day" not in found:
        flag_undated(rows, row, LAST_TESTED, found)
    when = tag_key(str(found.get("day") or rows.text(row, LAST_TESTED) or NO_DATE))
    return bare(Evidence, **found) if "day" in found or "flaws" in found else None, when


def _oldest_stands(tests: Collection[Evidence]) -> Collection[Evidence]:
    """Newer tests are dropped, unless they may have failed."""
    dated = sorted((test for test in tests if test.day), key=_DAY)
    if len(dated) < 2:
        return tests
    oldest, newest = dated[0], dated[-1]
    message = (
        f"Last tested is {oldest.day} at {oldest.place} but {newest.day} at "
        f"{newest.place}. {oldest.day} is used."
    )
    return [
        *(test for test in tests if not test.day),
        replace(oldest, flaws=(*oldest.flaws, Flaw("contradiction", "day", "", message))),
        *(test for test in dated[1:] if test.result == "fail" or test.flaws),
    ]
