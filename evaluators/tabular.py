"""Any result as tables, for a notebook or for pandas. It goes by the result's fields alone, so a
new result needs nothing here."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from html import escape
from types import NoneType, UnionType
from typing import TYPE_CHECKING, Any, Union, get_args, get_origin

from msgspec import Struct, structs

from kb.cypher.results import QueryResult
from kb.errors import InputError, not_found
from kb.names import count
from rules.calc.numbers import figure

if TYPE_CHECKING:
    from pandas import DataFrame

MOST_ROWS, MOST_WARNINGS, MOST_IN_A_CELL = 20, 10, 6
NAMES = ("site", "id", "name", "scenario", "case", "barrier")  # these say which row it is
# A wide table scrolls, and a claimed figure must not be the only one in sight.
FIRST = (*NAMES, "verdict", "complete", "credited_frequency", "target_frequency", "credited_pfd")
MAIN = ("scenarios", "moves")  # the main table, if it is not the first
SIGNS = {
    "meets": "✓",
    "meets by waiver": "▲",
    "misses": "✗",
    "not shown": "?",
    "credited": "✓",
    "capped": "▲",
    "rejected": "✗",
    "unverified": "?",
}
_DTYPES = {bool: "boolean", int: "Int64", float: "Float64", str: "string"}
_LEFT = ' style="text-align:left;vertical-align:top"'

Path = tuple[str, ...]


class Table(Struct, frozen=True):
    """Each column has its type, or None where that is not one of the plain ones."""

    columns: list[tuple[str, type | None]]
    rows: list[tuple[object, ...]]


def _bare(hint: Any) -> Any:
    """Without its "or None"."""
    some = [each for each in get_args(hint) if each is not NoneType]
    return some[0] if get_origin(hint) in (Union, UnionType) and len(some) == 1 else hint


def _is_record(hint: Any) -> bool:
    return isinstance(hint, type) and issubclass(hint, Struct)


@cache
def _fields(kind: type[Struct]) -> tuple[dict[Path, Any], dict[str, type[Struct]]]:
    """A record's columns, with those of the records inside it; and its lists of records."""
    columns: dict[Path, Any] = {}
    lists = {}
    for field in structs.fields(kind):
        hint = _bare(field.type)
        if get_origin(hint) in (tuple, list) and _is_record(get_args(hint)[0]):
            lists[field.name] = get_args(hint)[0]
        elif _is_record(hint) and hint is not kind:
            columns |= {(field.name, *path): each for path, each in _fields(hint)[0].items()}
        else:
            columns[field.name,] = hint
    return columns, lists


def _at(record: object, path: Path) -> Any:
    for name in path:
        record = None if record is None else getattr(record, name)
    return record


def _verdict(row: Any) -> str | None:
    if getattr(row, "change", "") == "removed":
        return None
    if row.meets_target and getattr(row, "meets_by_waiver", False):
        return "meets by waiver"
    return {True: "meets", False: "misses", None: "not shown"}[row.meets_target]


def _table(kind: type[Struct], records: Sequence[Any]) -> Table:
    paths = _fields(kind)[0]
    columns = [(".".join(path), hint if hint in _DTYPES else None) for path, hint in paths.items()]
    rows = [tuple(_at(each, path) for path in paths) for each in records]
    # "Not False" must never pass for "meets", so the three states get a column of words.
    for judged in (path for path in paths if path[-1] == "meets_target"):
        taken = any(name == "verdict" for name, _ in columns)
        columns.append((f"{judged[0]}.verdict" if taken else "verdict", str))
        subjects = (_at(each, judged[:-1]) for each in records)
        rows = [(*row, e and _verdict(e)) for row, e in zip(rows, subjects, strict=True)]
    return Table(columns, rows)


def _nested(kind: type[Struct], records: Sequence[Any], name: str) -> Table:
    """The lists of all these records as one table, each row with the name of its own record."""
    paths, lists = _fields(kind)
    plain = [path for path, hint in paths.items() if hint in _DTYPES]
    named = {path[-1]: path for path in reversed(plain) if path[-1] in NAMES}
    keys = [path for path in plain if path in named.values()] or plain[:1]
    pairs = [(each, inner) for each in records for inner in getattr(each, name) or ()]
    table = _table(lists[name], [inner for _, inner in pairs])
    owners = (tuple(_at(each, path) for path in keys) for each, _ in pairs)
    return Table(
        [*((f"of.{path[-1]}", paths[path]) for path in keys), *table.columns],
        [(*owner, *row) for owner, row in zip(owners, table.rows, strict=True)],
    )


class Tables:
    """A result, or a list of records, as tables. `names` lists them, with the main one first."""

    def __init__(self, result: Struct | Sequence[Struct]) -> None:
        self.result = result
        self._facts: dict[str, Any] = {}
        self._lists: dict[str, tuple[type[Struct], Sequence[Any]]] = {}
        if isinstance(result, Struct):
            paths, lists = _fields(type(result))
            self._facts = {".".join(path): _at(result, path) for path in paths}
            self._lists = {name: (kind, getattr(result, name)) for name, kind in lists.items()}
        elif not all(type(e) is type(result[0]) and isinstance(e, Struct) for e in result):
            raise InputError("A table needs a result, or a list of records of one kind.")
        if isinstance(result, QueryResult):
            del self._facts["columns"], self._facts["rows"]
        elif not self._lists:
            records = [result] if isinstance(result, Struct) else result
            self._lists = {"rows": (type(records[0]) if records else Struct, records)}
        self.names = sorted(self._names(), key=lambda name: name not in MAIN) or ["rows"]

    def _names(self) -> Iterator[str]:
        for name, (kind, _) in self._lists.items():
            yield name
            yield from (f"{name}.{inner}" for inner in _fields(kind)[1])

    @property
    def warnings(self) -> list[str]:
        """What a reader of the figures must know."""
        own = self._facts.get("warnings")
        found = list(own) if isinstance(own, tuple) else []  # a check only counts its own
        if self._facts.get("complete") is False:
            found.insert(0, "Some input is unknown, so the true figures are higher.")
        if self._facts.get("truncated"):
            found.insert(0, "The limit on rows cut the answer short.")
        return found

    def _table(self, name: str) -> Table:
        if name not in self.names:
            raise not_found("table", name, self.names)
        if isinstance(query := self.result, QueryResult):
            kinds = [
                {type(r[at]) for r in query.rows} - {NoneType} for at in range(len(query.columns))
            ]
            plain = [next(iter(e)) if len(e) == 1 and e <= {*_DTYPES} else None for e in kinds]
            return Table(list(zip(query.columns, plain, strict=True)), list(query.rows))
        outer, _, inner = name.partition(".")
        return _nested(*self._lists[outer], inner) if inner else _table(*self._lists[outer])

    def to_frame(self, table: str | None = None) -> DataFrame:
        """Unknown is missing, never 0 or False. `attrs` holds the warnings and the single figures."""
        import pandas as pd

        found, series = self._table(table or self.names[0]), []
        for at, (name, kind) in enumerate(found.columns):
            values = [row[at] for row in found.rows]
            # A count of cut sets can be beyond what a column of integers holds.
            fits = kind is not int or all(not isinstance(e, int) or abs(e) < 2**63 for e in values)
            dtype = _DTYPES[kind] if kind and fits else object
            series.append(pd.Series(values, dtype=dtype, name=name))
        frame = pd.concat(series, axis=1) if series else pd.DataFrame()
        frame.attrs = self._facts | {"warnings": self.warnings}
        return frame

    def _repr_html_(self) -> str:
        facts = [
            f"{escape(_label(name))}: <b>{_cell(name, value)}</b>"
            for name, value in self._facts.items()
            if not (name == "warnings" and isinstance(value, tuple)) and value not in ((), "")
        ]
        warnings = self.warnings
        if len(warnings) > MOST_WARNINGS:
            warnings[MOST_WARNINGS:] = [f"… and {len(warnings) - MOST_WARNINGS:,} more."]
        parts = [f"<p>{' · '.join(facts)}</p>"]
        parts += [f"<p>⚠ Warning: {escape(each)}</p>" for each in warnings]
        for name in self.names:
            table = self._table(name)
            if table.rows or name == self.names[0]:
                unfolded = name.startswith((self.names[0], "open_questions"))
                parts.append(_html(name, table, unfolded))
        # The classes keep a notebook from taking a user's $ for mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _label(name: str) -> str:
    return name.replace("_", " ")


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return figure(value)
    if isinstance(value, dict):
        value = [f"{key}: {_text(each)}" for key, each in value.items()]
    if isinstance(value, tuple | list):
        more = len(value) - MOST_IN_A_CELL
        return "; ".join(map(_text, value[:MOST_IN_A_CELL])) + f" and {more:,} more" * (more > 0)
    return "–" if value is None else str(value)


def _cell(column: str, value: object) -> str:
    text = _text(value)
    return escape(f"{SIGNS[text]} {text}" if column.endswith("verdict") and text in SIGNS else text)


def _html(name: str, table: Table, unfolded: bool) -> str:
    names, shown = [column for column, _ in table.columns], table.rows[:MOST_ROWS]
    title = f"{name}: {count(len(table.rows), 'row')}"
    if "verdict" in names:  # of every row, since the one that misses may be cut off
        tally = Counter(_text(row[names.index("verdict")]) for row in table.rows)
        title += "".join(f" · {word}: {n:,}" for word, n in tally.items() if word in SIGNS)
    rank = {name: max(at, len(NAMES) - 1) for at, name in enumerate(FIRST)}
    order = sorted(range(len(names)), key=lambda at: rank.get(names[at].split(".")[-1], len(FIRST)))
    head = "".join(f"<th{_LEFT}>{escape(_label(names[at]))}</th>" for at in order)
    body = "".join(
        f"<tr>{''.join(_data(_cell(names[at], row[at])) for at in order)}</tr>" for row in shown
    )
    notes = []
    if more := len(table.rows) - len(shown):
        notes.append(f'… and {count(more, "more row")}: to_frame("{name}") has them all.')
    if any(None in row for row in shown):
        notes.append("A dash is unknown, or does not apply.")
    if "complete" in names and any(row[names.index("complete")] is False for row in shown):
        notes.append("Where a row is not complete, its true figures are higher.")
    return (
        f"<details{' open' * unfolded}><summary>{escape(title)}</summary>"
        f'<div style="overflow-x:auto"><table style="width:max-content"><thead><tr>{head}</tr></thead>'
        f"<tbody>{body}</tbody></table></div><p>{escape(' '.join(notes))}</p></details>"
    )


def _data(markup: str) -> str:
    return f'<td{_LEFT}><div style="max-width:32em">{markup}</div></td>'
