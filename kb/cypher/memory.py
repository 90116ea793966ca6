"""Cypher with no server: the projection, read-only, in kglite."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from typing import Any

import kglite
import pandas as pd
from neo4j.time import Duration

from kb.cypher.dialect import PREFIX, RENAMED, stored_name, translated
from kb.cypher.projection import Projection, Properties, labels_of
from kb.cypher.results import BOOKKEEPING, LONGEST_SECONDS, QueryResult, plain, stopped
from kb.errors import InputError
from kb.model import facts
from kb.schema import KINDS

_TYPES: list[tuple[type, str]] = [
    (bool, "boolean"),
    (float, "float"),
    (int, "integer"),
    (datetime, "zoneddatetime"),
    (date, "datetime"),
    (list, "list"),
    (str, "string"),
]


class Engine:
    def __init__(self, projection: Projection) -> None:
        kglite.set_query_warning_policy("silent")  # we word our own
        self.graph = kglite.KnowledgeGraph()
        for label, nodes in projection.nodes.items():
            fields = facts(KINDS[label]) if label in KINDS else {}
            table, types = _table(nodes, ("site", *fields), id=[each["id"] for each in nodes])
            others = [each for each in labels_of(label) if each != label]
            self.graph.add_nodes(table, label, "id", column_types=types, labels=others or None)
        for kind, links in projection.links.items():
            self._add_links(kind, links)
        self.graph.read_only(True)

    def _add_links(self, kind: str, links: list[tuple[str, str, Properties]]) -> None:
        by_ends = defaultdict(list)
        for link in links:
            by_ends[link[0].partition("|")[0], link[1].partition("|")[0]].append(link)
        for (start, end), some in by_ends.items():
            sources, targets, said = zip(*some, strict=True)
            ends = {"source": list(sources), "target": list(targets)}
            table, types = _table(said, (), **ends, bg_from=sources, bg_to=targets)
            self.graph.add_relationships(
                table, kind, start, "source", end, "target", column_types=types
            )

    def run(
        self, query: str, parameters: Mapping[str, Any], seconds: float, most: int
    ) -> QueryResult:
        ours = translated(query)
        try:
            view = self.graph.cypher(
                ours.query,
                params={name: _renamed(value) for name, value in parameters.items()},
                timeout_ms=max(int(1000 * min(seconds, LONGEST_SECONDS)), 1),
                row_limit=most + 1,
            )
            assert isinstance(view, kglite.ResultView)
            found = view.to_list()
        except kglite.CypherTimeoutError:
            raise stopped(seconds) from None
        except kglite.CypherSyntaxError as error:
            raise InputError(
                f"Invalid input, or Cypher that needs a Neo4j server. {ours.column(str(error))}"
            ) from None
        except (kglite.KgError, ValueError, TypeError, OverflowError) as error:
            raise InputError(ours.column(str(error))) from None
        rows = tuple(tuple(_plain(row[each]) for each in view.columns) for row in found[:most])
        return QueryResult(tuple(map(ours.column, view.columns)), rows, len(found) > most)


def _table(
    rows: Iterable[Properties], always: Iterable[str], **more: Any
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Types are named, since pandas would make a float of a whole number that may be missing."""
    rows = list(rows)
    columns, types = dict(more), {}
    for key in {*always}.union(*rows):
        values = columns[stored_name(key)] = [row.get(key) for row in rows]
        kinds = set(map(type, values))
        fitting = (name for kind, name in _TYPES if any(issubclass(each, kind) for each in kinds))
        types[stored_name(key)] = next(fitting, "string")
    return pd.DataFrame(columns, dtype=object), types


def _renamed(value: Any) -> Any:
    if isinstance(value, dict):
        return {stored_name(key): _renamed(each) for key, each in value.items()}
    return list(map(_renamed, value)) if isinstance(value, list | tuple) else value


def _own(properties: dict[str, Any]) -> dict[str, object]:
    """Without what kglite adds by itself."""
    named = {k.removeprefix(PREFIX): v for k, v in properties.items() if k not in RENAMED}
    return {k: _plain(v) for k, v in sorted(named.items()) if k not in ("bg_from", "bg_to")}


def _plain(value: Any) -> object:
    """In the same form as an answer from Neo4j."""
    if isinstance(value, list):
        return list(map(_plain, value))
    if not isinstance(value, dict):
        return plain(value)
    if value.keys() == {"nodes", "relationships"}:
        steps = zip(value["relationships"], value["nodes"][1:], strict=True)
        return [_plain(value["nodes"][0]), *(_plain(each) for step in steps for each in step)]
    if value.keys() == {"months", "days", "seconds"}:
        return plain(Duration(**value))
    if not ({"id", "properties"} <= value.keys()):
        return _own(value)
    held = value["properties"]
    own = {key: each for key, each in _own(held).items() if key not in BOOKKEEPING}
    if "labels" in value:
        return {"labels": sorted(value["labels"]), **own}
    return {"type": value["type"], **own, "source": held["bg_from"], "target": held["bg_to"]}
