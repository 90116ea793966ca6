"""What can be done to a site's bowties. Each operation is plain data. Its `cells` are text by
worksheet header, and a blank clears a cell."""

from collections.abc import Mapping

from msgspec import Struct

from barriergraph.editor import Row
from barriergraph.edits.retag import retagged
from barriergraph.edits.scenarios import add_line, keep_barriers, new_ids, remove_scenarios
from barriergraph.edits.sheet import (
    GUARDS,
    NAMED,
    OF_A_BARRIER,
    OF_A_CLAIM,
    OWN_CELLS,
    TAG,
    TESTED,
    Knot,
    Line,
    Sheet,
    case_of,
    given,
    knot_of,
    line_of,
    picked,
    refuse_others,
)
from kb.edits import carried_over
from kb.errors import InputError, not_found
from kb.graph import Graph
from kb.model import columns
from kb.names import tag_key, text_key
from kb.schema.scenarios import DEFAULT, StartsWith
from rules.facts.scenarios import Lopa

_OF_A_CASE = {column.header for column in columns(StartsWith).values()}


class Operation(Struct, frozen=True, tag=True, tag_field="do", forbid_unknown_fields=True):
    def __str__(self) -> str:
        raise NotImplementedError

    def write(self, sheet: Sheet) -> None:
        raise NotImplementedError

    def applied(self, sheet: Sheet) -> Graph:
        self.write(sheet)
        return sheet.read()

    def touches(self, sheet: Sheet) -> dict[str, str]:
        """The values that it overwrites or removes, by name. If somebody else has changed one of
        them, that is a clash."""
        return {}


def _named(values: Mapping[str, list[str]], of: str = "") -> dict[str, str]:
    return {
        f"{header} of {of}".removesuffix(" of "): " or ".join(each or "blank" for each in some)
        for header, some in values.items()
        if header != "Position"
    }


def _all_of(sheet: Sheet, line: Line) -> dict[str, str]:
    found = _named(sheet.values(line))
    for uses in sheet.layers(line).values():
        found |= _named(sheet.values(line, uses[0][1].name), uses[0][1].name)
    return found


class AddBowtie(Operation, frozen=True):
    """With its first threat and consequence, and so its first scenario."""

    bowtie: Knot
    threat: str
    consequence: str
    cells: Row = {}

    def __str__(self) -> str:
        return f'Add the bowtie "{self.bowtie.top_event}"'

    def write(self, sheet: Sheet) -> None:
        refuse_others(self.cells, [*OWN_CELLS["threat"], *OWN_CELLS["consequence"]])
        place = _place(sheet, self.bowtie) | {"Site": given("site", sheet.site)}
        ends = {
            "Cause": given("threat", self.threat),
            "Consequence": given("consequence", self.consequence),
        }
        known = [lopas[0].scenario.name for lopas in sheet.bowties.values()]
        id = next(new_ids(sheet, *known[:1]))
        sheet.add(place | ends | {"Scenario": id, "Case": sheet.case} | self.cells)


def _place(sheet: Sheet, knot: Knot, instead_of: Knot | None = None) -> Row:
    top_event = given("top event", knot.top_event)
    if knot.key in sheet.bowties and not (instead_of and knot.key == instead_of.key):
        raise InputError(f'{sheet.site} has a bowtie "{top_event}" for that hazard and asset.')
    return {"Top event": top_event, "Hazard": knot.hazard.strip(), "Asset": knot.asset.strip()}


class RenameBowtie(Operation, frozen=True):
    """Give it another top event, hazard or asset."""

    bowtie: Knot
    to: Knot

    def __str__(self) -> str:
        return f'Rename a bowtie to "{self.to}"'

    def write(self, sheet: Sheet) -> None:
        place = _place(sheet, self.to, self.bowtie)
        for row in sheet.rows_through(self.bowtie):
            row |= place

    def touches(self, sheet: Sheet) -> dict[str, str]:
        return {"The bowtie's name": str(knot_of(sheet.bowtie(self.bowtie)[0]))}


class RemoveBowtie(Operation, frozen=True):
    bowtie: Knot

    def __str__(self) -> str:
        return f'Remove the bowtie "{self.bowtie.top_event or self.bowtie.only}"'

    def write(self, sheet: Sheet) -> None:
        remove_scenarios(sheet, sheet.rows_through(self.bowtie))

    def touches(self, sheet: Sheet) -> dict[str, str]:
        found: dict[str, str] = {}
        for lopa in sheet.bowtie(self.bowtie):
            for line in (line_of(lopa, "threat"), line_of(lopa, "consequence")):
                found |= {f"{what} ({line.name})": v for what, v in _all_of(sheet, line).items()}
        return found


class AddLine(Operation, frozen=True):
    """A threat or a consequence. It makes a scenario with each line of the other side."""

    line: Line
    cells: Row = {}

    def __str__(self) -> str:
        return f"Add the {self.line}"

    def write(self, sheet: Sheet) -> None:
        line = self.line
        refuse_others(self.cells, OWN_CELLS[line.side])
        if line.side == "consequence" and not line.bowtie.top_event:
            raise InputError("Name the top event first. Without one, a bowtie has one consequence.")
        add_line(
            sheet, Line(line.bowtie, line.side, _free_name(sheet, line, line.name)), self.cells
        )


def _free_name(sheet: Sheet, line: Line, name: str) -> str:
    name = given(line.side, name)
    if text_key(name) in sheet.lines(line.bowtie, line.side):
        raise InputError(f'The bowtie has the {line.side} "{name}" already.')
    return name


class RenameLine(Operation, frozen=True):
    line: Line
    to: str

    def __str__(self) -> str:
        return f'Rename the {self.line} to "{self.to}"'

    def write(self, sheet: Sheet) -> None:
        respelt = text_key(self.to) == text_key(self.line.name)
        name = self.to if respelt else _free_name(sheet, self.line, self.to)
        for row in sheet.rows_through(self.line.bowtie, self.line):
            row[NAMED[self.line.side]] = name

    def touches(self, sheet: Sheet) -> dict[str, str]:
        return {"The name": line_of(sheet.line(self.line)[0], self.line.side).name}


class RemoveLine(Operation, frozen=True):
    """A threat or a consequence, with its scenarios."""

    line: Line

    def __str__(self) -> str:
        return f"Remove the {self.line}"

    def write(self, sheet: Sheet) -> None:
        line = self.line
        if len(sheet.line(line)) == len(sheet.bowtie(line.bowtie)):
            raise InputError(f"This is the last {line.side}. Remove the whole bowtie instead.")
        remove_scenarios(sheet, sheet.rows_through(line.bowtie, line))

    def touches(self, sheet: Sheet) -> dict[str, str]:
        return _all_of(sheet, self.line)


class SetLine(Operation, frozen=True):
    """A threat's or a consequence's figures and parts, in all its scenarios."""

    line: Line
    cells: Row

    def __str__(self) -> str:
        return f"Set {' and '.join(self.cells)} of the {self.line}"

    def write(self, sheet: Sheet) -> None:
        refuse_others(self.cells, OWN_CELLS[self.line.side])
        of_the_case = {h: text for h, text in self.cells.items() if h in _OF_A_CASE}
        for lopa in sheet.line(self.line):
            for row in sheet.own_rows(lopa) if of_the_case else ():
                row |= of_the_case
            for row in sheet.rows(lopa):
                row |= {h: text for h, text in self.cells.items() if h not in _OF_A_CASE}

    def touches(self, sheet: Sheet) -> dict[str, str]:
        values = sheet.values(self.line)
        return _named({h: values[h] for h in self.cells if h in values})


class PutBarrier(Operation, frozen=True):
    """At the end of a line, in each of its scenarios that lacks it. A tag that the site has is that
    barrier, with its tests and its parts, to which any parts given here are added."""

    line: Line
    tag: str
    cells: Row = {}

    def __str__(self) -> str:
        return f"Put {self.tag} on the {self.line}"

    def write(self, sheet: Sheet) -> None:
        known = sheet.barrier(self.tag)
        tag = known.name if known else given("barrier's tag", self.tag)
        lopas, has = sheet.line(self.line), sheet.layers(self.line).get(tag_key(tag), [])
        lacking = [lopa for lopa in lopas if not any(lopa is each for each, _ in has)]
        if not lacking:
            raise InputError(f"{tag} is on the line of the {self.line} already.")
        for lopa in lacking:
            if any(layer.name == tag for layer in lopa.layers):
                raise InputError(
                    f"{tag} is on the other side of scenario {lopa.scenario.name} already. A "
                    "barrier counts once in a scenario."
                )
            last = max((layer.claim.position or 0 for layer in lopa.layers), default=0)
            place = {"Side": GUARDS[self.line.side], "Position": str(last + 1), "Status": ""}
            sheet.own_rows(lopa, tag)[0].update(place)
        cells, own = picked(self.cells, self.cells), sheet.barrier_rows(tag)
        if "Components" in cells:  # whoever adds it may not have seen the parts that it has
            cells["Components"] += "".join(f"; {row.get('Components', '')}" for row in own)
        _set_cells(sheet, lacking, tag, cells)

    def touches(self, sheet: Sheet) -> dict[str, str]:
        there = tag_key(self.tag) in sheet.layers(self.line)
        pfds = sheet.values(self.line, self.tag)["PFD"] if there else ["not on the line"]
        own = next(iter(sheet.barrier_rows(self.tag)), {})
        values = {
            h: [own.get(h, "")] for h, text in self.cells.items() if text and h in OF_A_BARRIER
        }
        return _named({"PFD": pfds} | values, self.tag)


def _set_cells(sheet: Sheet, lopas: list[Lopa], tag: str, cells: Row) -> None:
    refuse_others(cells, [*OF_A_CLAIM, *OF_A_BARRIER])
    if of_the_claim := {h: text for h, text in cells.items() if h in OF_A_CLAIM}:
        for lopa in lopas:
            first, *others = sheet.own_rows(lopa, tag)
            first |= of_the_claim
            for row in others:
                row |= dict.fromkeys(of_the_claim, "")
    of_a_test = {h: text for h, text in cells.items() if h in (TESTED, "Last test result")}
    for row in sheet.barrier_rows(tag):
        row |= {h: text for h, text in cells.items() if h in OF_A_BARRIER and h not in of_a_test}
    sheet.rows(lopas[0], tag)[0].update(of_a_test)


class SetBarrier(Operation, frozen=True):
    """What is claimed for it, such as its PFD, changes on this line. What it is, such as its type
    and its parts, changes on every line. Last tested adds a test to its record."""

    line: Line
    tag: str
    cells: Row

    def __str__(self) -> str:
        return f"Set {' and '.join(self.cells)} of {self.tag}"

    def write(self, sheet: Sheet) -> None:
        _set_cells(sheet, sheet.guarded(self.line, self.tag), self.tag, self.cells)

    def touches(self, sheet: Sheet) -> dict[str, str]:
        values = sheet.values(self.line, self.tag)
        return _named({h: values[h] for h in self.cells if h in values}, self.tag)


class MoveBarrier(Operation, frozen=True):
    """To this place on its line, counted from 0 at the left."""

    line: Line
    tag: str
    place: int

    def __str__(self) -> str:
        return f"Move {self.tag}"

    def write(self, sheet: Sheet) -> None:
        sheet.guarded(self.line, self.tag)
        order = [key for key in sheet.layers(self.line) if key != tag_key(self.tag)]
        order.insert(max(self.place, 0), tag_key(self.tag))
        for lopa in sheet.line(self.line):
            chain = sorted(
                lopa.layers, key=lambda e: (e.side != "prevention", e.claim.position or 0)
            )
            ours = [layer for layer in chain if layer.side == GUARDS[self.line.side]]
            moved = iter(sorted(ours, key=lambda layer: order.index(tag_key(layer.name))))
            for at, layer in enumerate(chain, 1):
                name = next(moved).name if layer.side == GUARDS[self.line.side] else layer.name
                for row in sheet.rows(lopa, name):
                    row["Position"] = str(at)

    def touches(self, sheet: Sheet) -> dict[str, str]:
        names = [uses[0][1].name for uses in sheet.layers(self.line).values()]
        return {"The order": ", ".join(names)}


class RemoveBarrier(Operation, frozen=True):
    """From one line, with its waivers there. Its tests and parts stay on record."""

    line: Line
    tag: str

    def __str__(self) -> str:
        return f"Take {self.tag} off the {self.line}"

    def write(self, sheet: Sheet) -> None:
        dropped = []
        for lopa in sheet.guarded(self.line, self.tag):
            rows = sheet.rows(lopa, self.tag)
            where = {"Site": sheet.site, "Scenario": lopa.scenario.name, "Barrier_tag": self.tag}
            sheet.drop("Waivers", sheet.editor.rows("Waivers", **where))
            if sheet.case != DEFAULT and any(case_of(row) == DEFAULT for row in rows):
                for row in sheet.own_rows(lopa, self.tag):  # it stays in the template's case
                    row["Status"] = "removed"
                continue
            for row in (each for each in rows if case_of(each) == sheet.case):
                dropped.append(dict(row))
                row |= dict.fromkeys([TAG, *OF_A_CLAIM, *OF_A_BARRIER], "")
        keep_barriers(sheet, dropped)

    def touches(self, sheet: Sheet) -> dict[str, str]:
        values = sheet.values(self.line, self.tag)
        return _named({header: values[header] for header in OF_A_CLAIM}, self.tag)


class Retag(Operation, frozen=True):
    """The same barrier under another tag: on every line, and with all its records."""

    tag: str
    to: str

    def __str__(self) -> str:
        return f"Retag {self.tag} as {self.to}"

    def applied(self, sheet: Sheet) -> Graph:
        return retagged(sheet, self.tag, self.to)


class ChangeRows(Operation, frozen=True):
    """What was typed in the tables: for each, the new rows by their place, or None for one that is
    removed. `Edits.take` makes it. A cell that cannot be read is kept, as an import keeps it."""

    tables: dict[str, dict[int, Row | None]]

    @classmethod
    def between(cls, old: Mapping[str, list[Row]], new: Mapping[str, list[Row]]) -> "ChangeRows":
        found: dict[str, dict[int, Row | None]] = {}
        for title, rows in new.items():
            for at in range(max(len(rows), len(old[title]))):
                if rows[at : at + 1] != old[title][at : at + 1]:
                    found.setdefault(title, {})[at] = dict(rows[at]) if at < len(rows) else None
        return cls(found)

    def __str__(self) -> str:
        return f"Change rows of {' and '.join(self.tables)}"

    def write(self, sheet: Sheet) -> None:
        tables = sheet.editor.tables
        for title, changed in self.tables.items():
            if title not in tables:
                raise not_found("table", title, tables)
            rows = dict(enumerate(tables[title])) | changed
            tables[title] = [dict(row) for _, row in sorted(rows.items()) if row]

    def applied(self, sheet: Sheet) -> Graph:
        self.write(sheet)
        return carried_over(sheet.editor.change(), sheet.editor.base, sheet.graph)


AnyOperation = (
    AddBowtie
    | RenameBowtie
    | RemoveBowtie
    | AddLine
    | RenameLine
    | RemoveLine
    | SetLine
    | PutBarrier
    | SetBarrier
    | MoveBarrier
    | RemoveBarrier
    | Retag
    | ChangeRows
)
