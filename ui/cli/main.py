"""The entry point. Importing a command's module registers it."""

import gc
import io
import sys
from importlib import import_module
from typing import Annotated

import typer

import barriergraph as bg
from ui.cli import progress
from ui.cli.guide import ByQuestion, WithExamples
from ui.cli.options import COMMANDS
from ui.cli.output import note, say

MOST_PROBLEMS = 200

# The modules that hold commands, the most used first. guide.toml orders the commands for --help.
MODULES = (
    "check work risk dependencies cypher management trees sil workshop money people report files "
    "history verify outside serve"
)


def _app(first: str) -> typer.Typer:
    """Building every command takes longer than checking a small file, so only the one asked for is."""
    for module in MODULES.split():
        if first not in COMMANDS:
            import_module(f"ui.cli.{module}")
    app = typer.Typer(
        cls=ByQuestion,
        help="Check protection layer claims, trace barrier dependencies and rank process risk.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_root)
    for name in [first] if first in COMMANDS else COMMANDS:
        app.command(name, cls=WithExamples)(COMMANDS[name])
    return app


def _version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        say(f"barriergraph {version('barriergraph')}")
        raise typer.Exit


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
            first = next(iter(sys.argv[1:] if arguments is None else arguments), "")
            _app(first)(arguments, prog_name="barriergraph")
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
