"""Lays out --help from guide.toml, which is read only when help is asked for."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from typer.core import TyperCommand, TyperGroup

LAST_WORDS = (
    "An analysis reads the files or folders that you name, or else the store. "
    "`barriergraph COMMAND --help` gives a command's options and an example."
)


class Entry(NamedTuple):
    summary: str
    examples: list[str]


@cache
def guide() -> dict[str, dict[str, Entry]]:
    """The commands by the question that they answer."""
    groups = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return {
        question: {name: Entry(summary, examples) for name, (summary, *examples) in some.items()}
        for question, some in groups.items()
    }


class ByQuestion(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(len(name) for some in guide().values() for name in some)
        for question, some in guide().items():
            formatter.write_paragraph()
            formatter.write_text(question if question.endswith("?") else f"{question}:")
            with formatter.indentation():
                formatter.write_dl([(name.ljust(width), e.summary) for name, e in some.items()])
        formatter.write_paragraph()
        formatter.write_text(LAST_WORDS)


class WithExamples(TyperCommand):
    def format_help_text(self, ctx: Any, formatter: Any) -> None:
        """Before the options, which are many. An example is never wrapped, so that it can be pasted."""
        super().format_help_text(ctx, formatter)
        for entry in (some[self.name] for some in guide().values() if self.name in some):
            with formatter.section("Examples" if len(entry.examples) > 1 else "Example"):
                for each in entry.examples:
                    formatter.write(f"  barriergraph {each}\n")
