"""Test dates that stand beside a barrier."""

from collections import defaultdict
from operator import attrgetter
from typing import Any

from msgspec.structs import replace

from ingest.rows import Row, Rows
from ingest.tables.builder import Builder
from kb.model import Flaw
from kb.names import key_of, node_id, tag_key
from kb.schema.barriers import LAST_TESTED, RESULT, Evidence, Verifies

_DAY = attrgetter("day")


class LastTests:
    """The Last tested column, a short way to give a test. Where a table's rows disagree on it, the
    oldest date stands: taken as two tests, the newer would hide an overdue barrier."""

    def __init__(self) -> None:
        self.said: dict[tuple[Rows, str], dict[str, Evidence]] = defaultdict(dict)

    def read(self, rows: Rows, row: Row, barrier: str) -> None:
        found: dict[str, Any] = {}
        rows.read(row, LAST_TESTED, "day", found)
        rows.read(row, RESULT, "result", found)
        if rows.text(row, LAST_TESTED) and found:
            when = tag_key(str(found.get("day") or rows.text(row, LAST_TESTED)))
            id = node_id(Evidence, row.part, f"{key_of(barrier)}/{when}")
            self.said[rows, barrier].setdefault(
                id, Evidence(id, "", row.site, origins=row.origins, **found)
            )

    def state(self, builder: Builder) -> None:
        for (_, barrier), said in self.said.items():
            tests = list(said.values())
            if len(tests) > 1 and len(dated := sorted((t for t in tests if t.day), key=_DAY)) > 1:
                oldest, newest = dated[0], dated[-1]
                message = (
                    f"Last tested is {oldest.day} at {oldest.place} but {newest.day} at "
                    f"{newest.place}. {oldest.day} is used."
                )
                tests = [test for test in tests if not test.day]
                tests.append(replace(oldest, flaws=(Flaw("contradiction", "day", "", message),)))
            for test in tests:
                builder.add(test)
                builder.add(Verifies(test.id, barrier, origins=test.origins))
