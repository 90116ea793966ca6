"""Writes the reference pages that follow from declarations. A test keeps them current."""

import inspect
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import barriergraph as bg
from kb.model import Column, Edge, Node, columns, relationship
from kb.schema import DOCUMENTS, KINDS, TABLES

MADE = "<!-- Written by docs/generate.py: change the declarations, then run `make docs`. -->\n"

ABOUT_TABLES = """\
# Tables

This page lists every table that barriergraph reads, so that you can look up what a column means or what
to call it. Most users need only the [Worksheet](#worksheet) to begin. `barriergraph template` writes an
empty workbook with the tables that you type yourself.

A sheet is recognised by its headers. It must have the columns in **bold**, and may leave out the rest.
*Form* is the kind of value in a cell, and [Input files](input.md#cells) shows how to type each kind.
*Also called* lists other headers that mean the same. If yours differ, [correct the mapping](mapping.md).
"""

ABOUT_THE_GRAPH = """\
# The graph

barriergraph holds your data as a graph. Each thing, such as a barrier, is a **node**, and each link between
two things is an **edge**, which Neo4j calls a relationship. You need this page only to
[write queries](cypher.md) or programs. For example, a worksheet row that claims a relief valve becomes
`(:Scenario)-[:CLAIMS]->(:Barrier)`, with the PFD on the edge.

Every node has an `id`, a `name` and, unless it is company-wide, a `site`. Its other fields are the columns
of [Tables](tables.md). Intervals are held in days, durations in minutes and frequencies per year. Every
node and edge also records the file and row that gave it.
"""

ABOUT_RULES = """\
# Rules

Every finding comes from one rule, and names it. Look a rule up here to see why it matters and what to do
about it. The rules are grouped by what they do to a layer or a figure. An error makes `check` exit with 1,
and a warning does not.

`barriergraph rules NAME` prints one rule with an example that fails it and one that passes:

```console
$ barriergraph rules test-overdue
A PFD holds only while the layer is tested at the interval that it assumes.
```

[LOPA](lopa.md#how-credit-is-decided) gives the order in which the rules apply, and the policy that sets
their figures. [The work list](work.md) explains how to close a finding or waive a rule.
"""


def table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> Iterator[str]:
    names = list(header)
    yield f"| {' | '.join(names)} |\n|{'---|' * len(names)}"
    yield from (f"| {' | '.join(row)} |" for row in rows)
    yield ""


def anchor(heading: str) -> str:
    """The name by which GitHub links to a heading."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def _meaning(column: Column) -> str:
    return column.help + (f" One of: {', '.join(column.choices)}." if column.choices else "")


def tables_page() -> Iterator[str]:
    yield ABOUT_TABLES
    links = (f"[{e.title}](#{anchor(e.title)})" for e in (*TABLES, *DOCUMENTS))
    yield f"The tables are: {', '.join(links)}.\n"
    for each in (*TABLES, *DOCUMENTS):
        yield f"## {each.title}\n\n{each.help}\n"
        yield from table(
            ["Column", "Form", "Meaning", "Also called"],
            (
                [
                    f"**{c.header}**" if c in each.needs else c.header,
                    c.form,
                    _meaning(c),
                    ", ".join(c.aliases),
                ]
                for c in each.columns
            ),
        )


def graph_page() -> Iterator[str]:
    yield ABOUT_THE_GRAPH
    for title, base, name in (("Nodes", Node, str), ("Edges", Edge, relationship)):
        yield f"## {title}\n"
        yield from table(
            ["Kind", "Meaning", "Fields"],
            (
                [
                    f"`{name(key)}`",
                    " ".join((inspect.getdoc(kind) or "").split()),
                    ", ".join(columns(kind)),
                ]
                for key, kind in sorted(KINDS.items())
                if issubclass(kind, base)
            ),
        )


def rules_page() -> Iterator[str]:
    yield ABOUT_RULES
    rules = bg.list_rules()
    for effect in dict.fromkeys(rule.effect for rule in rules):
        yield f"## {effect.rstrip('.')}\n"
        yield from table(
            ["Code", "Name", "Level", "Reason", "Remedy"],
            (
                [r.code, f"`{r.name}`", r.severity, r.reason, r.remedy]
                for r in rules
                if r.effect == effect
            ),
        )


def pages() -> dict[Path, str]:
    made = {"tables": tables_page(), "graph": graph_page(), "rules": rules_page()}
    return {
        Path(__file__).with_name(f"{name}.md"): "\n".join([MADE, *lines])
        for name, lines in made.items()
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
