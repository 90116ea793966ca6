"""The entry point. Importing a command's module registers it."""

import gc
import io
import sys
from importlib import import_module
from typing import Annotated

import typer

import barriergraph as bg
from ui.cli import progress
from ui.cli.options import app
from ui.cli.output import note, say

MOST_PROBLEMS = 200

# In the order that --help lists them.
for _module in (
    "check",
    "risk",
    "dependencies",
    "management",
    "trees",
    "workshop",
    "money",
    "people",
    "report",
    "files",
    "history",
    "serve",
):
    import_module(f"ui.cli.{_module}")


def _version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        say(f"barriergraph {version('barriergraph')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")  # Windows pipes are not UTF-8
    gc.disable()  # a command is over before cycles could matter
    try:
        with progress.shown():
            app(arguments, prog_name="barriergraph")
    except bg.BarriergraphError as error:
        problems = error.problems if isinstance(error, bg.InputError) else [str(error)]
        for problem in problems[:MOST_PROBLEMS]:
            note(f"error: {problem}", "red")
        if len(problems) > MOST_PROBLEMS:
            note(f"error: and {len(problems) - MOST_PROBLEMS:,} more.", "red")
        sys.exit(2)
    finally:
        if arguments is None:  # the process ends here, and need not tidy its memory first
            gc.freeze()
        gc.enable()
