"""Writes the reference pages that follow from declarations. A test keeps them current."""

import inspect
from collections.abc import Iterable, Iterator
from pathlib import Path

import barriergraph as bg
from kb.model import Column, Edge, Node, columns, relationship
from kb.schema import DOCUMENTS, KINDS, TABLES

MADE = "<!-- Written by docs/generate.py: change the declarations, then run `make docs`. -->\n"


def table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> Iterator[str]:
    names = list(header)
    yield f"| {' | '.join(names)} |\n|{'---|' * len(names)}"
    yield from (f"| {' | '.join(row)} |" for row in rows)
    yield ""


def _meaning(column: Column) -> str:
    return column.help + (f" One of: {', '.join(column.choices)}." if column.choices else "")


def tables_page() -> Iterator[str]:
    yield "# Tables\n"
    yield "Every table and column that can be typed. **Bold** columns are needed. "
    yield "[Input files](input.md) says how cells are read.\n"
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
    yield "# The graph\n"
    yield "Every node has an `id`, a `name` and, unless it is company-wide, a `site`. The fields are"
    yield "the columns of [Tables](tables.md). Intervals are held in days, durations in minutes and"
    yield "frequencies per year. Every node and edge also records the file and row that gave it.\n"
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
    yield "# Rules\n"
    yield "`barriergraph rules NAME` prints a rule with a failing and a passing example."
    yield "[LOPA](lopa.md) says in which order they apply, and how to set or waive them.\n"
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
