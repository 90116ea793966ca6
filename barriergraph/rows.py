"""A small change to the graph, made as the rows of a table that would have given it."""

from collections.abc import Sequence

from ingest.export.files import csv_text
from ingest.options import ReadOptions, Upload
from ingest.read import open_files
from kb.errors import InputError
from kb.graph import Graph
from kb.schema import DOCUMENTS, TABLES
from kb.settle import settle
from kb.statements import together

Row = dict[str, str]


def with_rows(graph: Graph, title: str, rows: Sequence[Row], *, replace: bool = True) -> Graph:
    """What a row is about takes the place of what was there, unless it is only to be added to it.
    A cell that cannot be read is refused."""
    table = next(each for each in (*TABLES, *DOCUMENTS) if each.title == title)
    text = csv_text(list(rows[0]), (list(row.values()) for row in rows))
    file, options = Upload(f"{title} (edited)", text.encode()), ReadOptions(decimal="point")
    stated = open_files([file], options).read().imported
    if stated.flaws:
        raise InputError(*(flaw.partition(": ")[2] or flaw for flaw in stated.flaws))
    known = graph.items
    items = [
        together([known[key], item])
        if key in known and not (replace and type(item) is table.kind)
        else item
        for key, item in stated.items.items()
    ]
    return settle(graph.changed(items))
