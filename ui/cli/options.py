"""The options that commands share, declared once and added to each command that wants them."""

import atexit
import inspect
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from typer import Argument, Option

import barriergraph as bg
from ui.cli import progress
from ui.cli.output import Format, tell_accounts

T = TypeVar("T")
MOST_PROCESSES = 4  # beyond this, the work that cannot be shared takes most of the time
COMMANDS: dict[str, Callable[..., None]] = {}

Files = Annotated[
    list[Path] | None,
    Argument(help="Files or folders. With none, the store is read.", show_default=False),
]
StoreOption = Annotated[
    str | None,
    Option(
        metavar="PATH|neo4j://…",
        help="The store. Default: $BARRIERGRAPH_STORE or ./barriergraph.db.",
    ),
]
FormatOption = Annotated[Format, Option("--format", help="How to print the result.")]
Everything = Annotated[bool, Option("--all", help="Print every row of long tables.")]
Force = Annotated[bool, Option("--force", help="Replace files that exist.")]
DryRun = Annotated[bool, Option("--dry-run", help="Show the change, and store nothing.")]
Replace = Annotated[
    bool, Option("--replace", help="Drop what other files gave for these files' sites.")
]
FiguresOption = Annotated[bg.Figures, Option(help="Frequencies before or after the audits.")]
Who = Annotated[str | None, Option(help="Who makes the change. Default: your login.")]
Why = Annotated[str | None, Option(help="Why, for the history.")]


@dataclass(frozen=True)
class Reading:
    site: Annotated[
        list[str] | None,
        Option(
            metavar="NAME", help="Only this site (repeatable). Names a file's site if it has none."
        ),
    ] = None
    dates: Annotated[
        Literal["dmy", "mdy"] | None, Option(help="Whether 03/04/2026 has its day or month first.")
    ] = None
    decimal: Annotated[
        Literal["point", "comma"] | None, Option(help="The decimal mark, where 1,000 is unclear.")
    ] = None
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="Of text files that are not Unicode.")
    ] = None
    mission_time: Annotated[
        float | None, Option(metavar="HOURS", min=1e-9, help="For Open-PSA files. Default: 8760.")
    ] = None
    mapping: Annotated[
        Path | None, Option(metavar="FILE", help="How to read the sheets, as `mapping` prints it.")
    ] = None

    @property
    def options(self) -> bg.ReadOptions:
        site = self.site[0] if self.site and len(self.site) == 1 else None
        return bg.ReadOptions(
            site=site,
            dates=self.dates,
            decimal=self.decimal,
            encoding=self.encoding,
            mission_time=self.mission_time,
            mappings=bg.load_mappings(self.mapping) if self.mapping else (),
        )


@dataclass(frozen=True)
class Judging:
    store: StoreOption = None
    case: Annotated[str, Option(metavar="NAME|all", help="The case to judge.")] = "base"
    policy: Annotated[
        str | None,
        Option(metavar="FILE|strict", envvar="BARRIERGRAPH_POLICY", help="The policy to judge by."),
    ] = None
    as_of: Annotated[
        str | None, Option(metavar="DATE", help="Judge as of this day. Default: today.")
    ] = None

    def at(self, sites: list[str] | None) -> bg.Settings:
        return bg.Settings(sites=sites or (), case=self.case, policy=self.policy, as_of=self.as_of)


@dataclass(frozen=True)
class Source(Reading, Judging):
    """Where a study comes from, and how it is judged."""

    revision: Annotated[
        int | None, Option(metavar="N", help="Read the store as it was at this revision.")
    ] = None

    @property
    def settings(self) -> bg.Settings:
        return self.at(self.site)

    def opened(self) -> bg.Store:
        """An empty store has no errors and no risk, which must not pass for a clean result."""
        store = bg.open_store(self.store)
        atexit.register(store.close)
        if not store.revision():
            raise bg.InputError(
                f"Nothing is stored in {store.name}. Name a file to read, or import one first: "
                "barriergraph import FILE"
            )
        return store

    def study(self, files: list[Path] | None, workers: bg.Workers | None = None) -> bg.Study:
        if not files:
            if self.mapping:
                raise bg.InputError("--mapping says how to read files. Name them, or import them.")
            return _held(self.opened().study(self.revision, workers=workers, **self.settings))
        if self.revision is not None:
            raise bg.InputError("--revision reads the store, so it cannot go with files.")
        study = bg.read(*files, options=self.options, workers=workers, **self.settings)
        tell_accounts(() if workers else study.accounts)
        return _held(study)

    def by_site(
        self, files: list[Path] | None, analysis: Callable[[bg.Study], T]
    ) -> tuple[bg.Study, T]:
        """For an analysis that takes the sites one at a time."""
        study = self.study(files, workers())
        result = analysis(study)
        tell_accounts(study.accounts)
        return study, result


def workers() -> bg.Workers:
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else 1
    return bg.Workers(processes=min(cores, MOST_PROCESSES), progress=progress.sites_done)


def _held(study: bg.Study) -> bg.Study:
    """Taking a large study apart takes time, and the command is about to end. A cycle keeps it."""
    cycle: list[object] = [study]
    cycle.append(cycle)
    return study


def command(name: str | None = None) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Register a command. A parameter typed as one of the classes above becomes its options."""

    def register(function: Callable[..., None]) -> Callable[..., None]:
        own = inspect.signature(function).parameters
        groups: dict[str, Any] = {
            key: p.annotation for key, p in own.items() if is_dataclass(p.annotation)
        }
        members = {key: inspect.signature(group).parameters for key, group in groups.items()}

        @wraps(function)
        def run(**given: Any) -> None:
            for key, group in groups.items():
                given[key] = group(**{field: given.pop(field) for field in members[key]})
            function(**given)

        flat = [p for key, p in own.items() if key not in groups]
        flat += [p for each in members.values() for p in each.values()]
        flat = [p.replace(kind=p.KEYWORD_ONLY) for p in flat]
        run.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
        run.__annotations__ = {p.name: p.annotation for p in flat}
        COMMANDS[name or function.__name__.replace("_", "-")] = run
        return function

    return register


def name_first(name: str, files: list[Path] | None) -> tuple[str, list[Path] | None]:
    """People type the name before the files or after them."""
    if files and Path(name).exists() and not files[-1].exists():
        return str(files[-1]), [Path(name), *files[:-1]]
    return name, files
