"""A sheet's columns, taken as those of one table."""

from functools import partial

from msgspec import Struct

from ingest.layouts.grid import Grid
from ingest.mapping import Layout
from ingest.survey.cells import Cells
from ingest.survey.lines import titles
from ingest.survey.slots import Field
from kb.model import Column
from kb.table import Table


class Found(Struct, frozen=True):
    """A sheet's columns, taken as those of one table in one layout."""

    layout: Layout
    grid: Grid
    table: Table
    fields: list[Field]

    @property
    def has(self) -> dict[Column, int]:
        """The place of each column that is read. One that is of no particular layer comes first."""
        ordered = sorted(self.fields, key=lambda each: (not each.guess.of, -each.at))
        return {each.role: each.at for each in ordered if isinstance(each.role, Column)}

    @property
    def known(self) -> int:
        return sum(isinstance(each.role, Column) for each in self.fields)

    @property
    def missing(self) -> list[str]:
        has, above = self.has, self.grid.sheet.rows[: self.grid.first]
        if self.table.telling:  # a document may be in sections, each under a banner
            above = [*above, *self.grid.records[:1]]
        headers = {column.header for column in has}
        headers |= {header for field in self.fields for header in field.guess.says}
        if not all(column.header in headers for column in self.table.needs):
            headers |= {c.header for row in above for c in titles(self.table, has, row, above=True)}
        return [column.header for column in self.table.needs if column.header not in headers]


def cells_of(grid: Grid) -> list[Cells]:
    top = grid.sheet.rows[grid.first : grid.last + 1]
    return [
        Cells(partial(grid.column, at), [row[at] for row in top if at < len(row)])
        for at in range(grid.width)
    ]
