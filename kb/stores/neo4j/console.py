"""Users' own Cypher: it may read the graph, and nothing else."""

import re
from collections.abc import Iterator
from typing import Any

from neo4j import Transaction
from neo4j import exceptions as failures
from neo4j.graph import Node, Path, Relationship

from kb.cypher.results import BOOKKEEPING, QueryResult, plain, stopped
from kb.errors import InputError

HARMLESS = re.compile(r"db\.(labels|relationshipTypes|propertyKeys|schema\.\w+)\(")
# Plug-in functions can run further Cypher or reach the network, and the plan does not look inside.
FUNCTIONS = re.compile(r"\b(apoc|genai|gds|ai|n10s)[`\s]*\.[`\w.\s]+\(", re.IGNORECASE)


def run(
    transaction: Transaction, query: str, parameters: dict[str, Any], seconds: float, most: int
) -> QueryResult:
    try:
        return _run(transaction, query, parameters, most)
    except failures.Neo4jError as error:
        if "TimedOut" in str(error.code):
            raise stopped(seconds) from None
        raise InputError(str(error.message)) from None
    except failures.BrokenRecordError as error:
        raise InputError(
            f"The answer holds a value that cannot be read ({error.__cause__}). "
            "Return it through toString()."
        ) from None


def _run(
    transaction: Transaction, query: str, parameters: dict[str, Any], most: int
) -> QueryResult:
    """The server's own plan decides what the query does: its text could be disguised."""
    summary = transaction.run(f"EXPLAIN {query}", parameters).consume()
    if summary.query_type != "r" or not summary.plan:
        raise InputError("Only queries that read are run. Changes go through import.")
    for operator, details in _steps(summary.plan):
        if operator.startswith("LoadCSV"):
            raise InputError("LOAD CSV is not allowed: it would read files and addresses.")
        call = operator.startswith("ProcedureCall") and not HARMLESS.match(details)
        admin = operator.startswith(("Terminate", "Administration", "ShowTrans", "ShowSettings"))
        if call or admin or FUNCTIONS.search(details):
            raise InputError("Procedures, plug-in functions and administration are not allowed.")
    result = transaction.run(query, parameters)
    columns = tuple(result.keys())
    records = result.fetch(most + 1)
    rows = tuple(tuple(map(_plain, record.values())) for record in records[:most])
    return QueryResult(columns, rows, len(records) > most)


def _steps(plan: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield plan["operatorType"], str(plan.get("args", {}).get("Details", ""))
    for child in plan.get("children", ()):
        yield from _steps(child)


def _plain(value: Any) -> object:
    """As JSON can hold it."""
    if isinstance(value, Node | Relationship):
        own = {key: _plain(held) for key, held in sorted(value.items()) if key not in BOOKKEEPING}
        if isinstance(value, Node):
            return {"labels": sorted(value.labels), **own}
        ends = (each and each.get("id") for each in (value.start_node, value.end_node))
        return {"type": value.type, **own, **dict(zip(("source", "target"), ends, strict=True))}
    if isinstance(value, Path):
        steps = zip(value.relationships, value.nodes[1:], strict=True)
        return [_plain(value.start_node), *(_plain(each) for step in steps for each in step)]
    if isinstance(value, list):
        return [_plain(each) for each in value]
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    return plain(value)
