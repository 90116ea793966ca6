"""Every kind of node and edge, and every table. A module in this folder is found by itself."""

from functools import reduce
from importlib import import_module
from operator import or_
from pkgutil import iter_modules
from typing import Any

from kb.model import Edge, Item, Node
from kb.table import Table

_declared = [
    value
    for module in iter_modules(__path__)
    for value in vars(import_module(f"{__name__}.{module.name}")).values()
]
KINDS: dict[str, type[Item]] = {
    kind.__name__: kind
    for kind in _declared
    if isinstance(kind, type) and issubclass(kind, Node | Edge) and not kind.__subclasses__()
}
_tables = sorted(
    {table for table in _declared if isinstance(table, Table)},
    key=lambda table: (table.title != "Worksheet", table.title),
)
TABLES: list[Table] = [table for table in _tables if not table.telling]
DOCUMENTS: list[Table] = [table for table in _tables if table.telling]
ANY_KIND: Any = reduce(or_, KINDS.values())
