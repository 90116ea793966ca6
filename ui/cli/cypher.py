"""`cypher`, `ask` and `refresh`."""

from pathlib import Path
from typing import Annotated

import msgspec
from typer import Argument, Option

import barriergraph as bg
from ui import words
from ui.cli.options import Files, FormatOption, Judging, Source, command, name_first
from ui.cli.output import Format, machine, note, say, table, warn, write
from ui.tables.dependencies import QUESTIONS, query_columns

Timeout = Annotated[float, Option(min=0.1, help="In seconds.")]
Limit = Annotated[int, Option(min=1, help="The most rows.")]
Svg = Annotated[Path | None, Option(metavar="FILE", help="Draw the answer's nodes and paths.")]


@command()
def cypher(
    source: Source,
    query: Annotated[str, Argument(help="A query that only reads.", show_default=False)],
    files: Files = None,
    timeout: Timeout = 30,
    limit: Limit = 1000,
    svg: Svg = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Run a Cypher query that only reads, on the graph and its verdicts."""
    if all(len(each.encode(errors="replace")) < 200 for each in (query, *map(str, files or ()))):
        query, files = name_first(query, files)
    _print("Result", _answer(source, files, query, timeout, limit), form, svg)


@command()
def ask(
    source: Source,
    question: Annotated[str | None, Argument(help="With none, lists the questions.")] = None,
    files: Files = None,
    given: Annotated[
        list[str] | None, Option("--with", metavar="NAME=VALUE", help="A parameter. Repeatable.")
    ] = None,
    show_cypher: Annotated[bool, Option("--cypher", help="Print its Cypher, to copy.")] = False,
    timeout: Timeout = 30,
    limit: Limit = 1000,
    svg: Svg = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Answer a named question, such as what lost its credit or which tests are due."""
    if question is None:
        listed = bg.named_questions()
        if not machine(form, {"questions": listed}, listed, bg.NamedQuestion):
            table("Questions", QUESTIONS, listed)
        return
    question, files = name_first(question, files)
    named = bg.named_question(question)
    if bare := [each for each in given or () if "=" not in each]:
        raise bg.InputError(f'Write "{bare[0]}" as NAME=VALUE, as in --with days=30.')
    query = named.cypher(**dict(each.split("=", 1) for each in given or ()))
    if show_cypher:
        say(query)
    else:
        _print(named.title, _answer(source, files, query, timeout, limit), form, svg)


@command()
def refresh(judging: Judging) -> None:
    """Work out the verdicts in a Neo4j store anew, as a nightly job should."""
    with bg.open_store(judging.store) as store:
        revision = store.refresh(case=judging.case, policy=judging.policy, as_of=judging.as_of)
    say(f"The answers in {store.name} are those of revision {revision}.")


def _answer(
    source: Source, files: list[Path] | None, query: str, timeout: float, limit: int
) -> bg.QueryResult:
    if files or source.revision is not None:
        study = source.study(files)
        return study.cypher(query, timeout=timeout, limit=limit)
    with bg.open_store(source.store) as store:
        if not store.on_server:
            source.opened()  # it says so if nothing is stored
        return store.cypher(query, timeout=timeout, limit=limit, **source.settings)


def _print(title: str, result: bg.QueryResult, form: Format, svg: Path | None) -> None:
    warn(result.warnings, everything=True)
    if result.truncated:
        note(
            f"warning: only the first {len(result.rows):,} rows are shown: raise --limit.", "yellow"
        )
    if svg:
        from ui.drawings.answer import draw_answer  # networkx is slow to import

        if not (drawn := draw_answer(result)):
            raise bg.InputError("The answer has no node or path to draw.")
        bg.write_files({svg: drawn.encode()}, overwrite=False)
    if form is Format.CSV:
        cells = (
            [msgspec.json.encode(c).decode() if isinstance(c, list | dict) else c for c in row]
            for row in result.rows
        )
        write(bg.csv_text(result.columns, cells).encode())
    elif not machine(form, result, (), None):
        table(title, query_columns(result), result.rows)
        say(words.count(len(result.rows), "row"))
