"""A table is a list of columns over typed rows, so only the rows in view are ever written out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any

import barriergraph as bg
from ui import words

# Where a click leads: a page under "page", and what to show on it.
Target = dict[str, str]


@dataclass(frozen=True)
class Col:
    """`value` sorts; `show` is what people read."""

    label: str
    value: Callable[[Any], Any]
    show: Callable[[Any], str]
    numeric: bool = False
    link: Callable[[Any], Target | None] | None = None
    marked: bool = False  # it starts with a verdict's sign, which gives its colour
    summed: bool = False  # a sum over scenarios, which leaves out those of unknown frequency

    def exported(self, row: Any) -> object:
        """For a file. A figure that is unknown, partial or a range goes as the words that say so."""
        shown, value = self.show(row), self.value(row)
        if value is None or shown.startswith(("≥", "unknown", "no ")) or " to " in shown:
            return shown
        return value


def _getter(get: str | Callable[[Any], Any]) -> Callable[[Any], Any]:
    return attrgetter(get) if isinstance(get, str) else get


def text(
    label: str, get: str | Callable[[Any], Any], link: Callable[[Any], Target | None] | None = None
) -> Col:
    value = _getter(get)

    def show(row: Any) -> str:
        found = value(row)
        if isinstance(found, tuple):
            return ", ".join(found)
        return "" if found is None else str(found)

    return Col(label, show, show, link=link)


def mark(label: str, show: Callable[[Any], str]) -> Col:
    return Col(label, show, show, marked=True)


def number(
    label: str, get: str | Callable[[Any], Any], show: Callable[[Any], str] | None = None
) -> Col:
    value = _getter(get)

    def plain(row: Any) -> str:
        found = value(row)
        return f"{found:,}" if isinstance(found, int) else bg.figure(found)

    return Col(label, value, show or plain, numeric=True)


def optional(label: str, field: str) -> Col:
    """A number that is blank where it does not apply, or was not asked for."""
    column = number(label, field)
    return replace(column, show=lambda row: "" if column.value(row) is None else column.show(row))


def summed(label: str, get: str | Callable[[Any], Any]) -> Col:
    return replace(number(label, get), summed=True)


def bounded(columns: Sequence[Col], complete: bool | Callable[[Any], bool]) -> list[Col]:
    """Sums are shown as lower bounds where the result, or the row, is not `complete`."""

    def bound(column: Col) -> Col:
        def show(row: Any) -> str:
            whole = complete(row) if callable(complete) else complete
            return words.at_least(column.value(row), whole)

        return replace(column, show=show)

    return [bound(column) if column.summed else column for column in columns]


def without(columns: Sequence[Col], *labels: str) -> list[Col]:
    return [column for column in columns if column.label not in labels]


def to_scenario(site: str | None, scenario: str | None) -> Target | None:
    return {"page": "bowtie", "at": site, "scenario": scenario} if site and scenario else None


def in_case(name: str, case: str | None) -> str:
    return name if case in (None, "base") else f"{name} ({case})"


def scenario_link(field: str) -> Col:
    """For rows that have a site, a case, and a scenario's id in this field."""
    id = attrgetter(field)
    return text(
        "Scenario",
        lambda row: in_case(id(row), row.case),
        lambda row: to_scenario(row.site, id(row)),
    )


def filled(columns: Sequence[Col], rows: Sequence[Any]) -> list[Col]:
    """Leave out the columns that are blank in every row."""
    return [column for column in columns if any(column.show(row) for row in rows)]
