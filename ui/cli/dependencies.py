"""`depends`, `impact`, `shared` and `independence`."""

from typing import Annotated, Literal

from typer import Argument, Option

import barriergraph as bg
from ui import words
from ui.cli.options import Everything, Files, FormatOption, Source, command, name_first
from ui.cli.output import Format, machine, say, table, warn
from ui.tables import dependencies as tables
from ui.tables import independence as derived
from ui.tables import work

NAME = "A component, barrier, model or management system; SITE/NAME if several sites have one."


@command()
def depends(
    source: Source,
    name: Annotated[str, Argument(help=NAME, show_default=False)],
    files: Files = None,
    form: FormatOption = Format.TABLE,
    everything: Everything = False,
) -> None:
    """Show what a thing needs, and what needs it."""
    name, files = name_first(name, files)
    if files or source.revision is not None:
        result = source.study(files).depends(name)
    else:
        result = source.opened().depends(name, **source.settings)
    if machine(form, result, result.scenarios, bg.Use):
        return
    table(f"{result.thing.name} needs", tables.DEPENDENCIES, result.needs, everything=everything)
    table("It is needed by", tables.DEPENDENCIES, result.needed_by, everything=everything)
    table("Scenarios that need it", tables.USES, result.scenarios, everything=everything)
    say(f"{words.reach(result)} {words.basis(result)}")


@command()
def impact(
    source: Source,
    fail: Annotated[list[str], Option(metavar="NAME", help=f"{NAME} Repeatable.")],
    files: Files = None,
    duration: Annotated[
        str | None, Option("--for", metavar="TIME", help='For how long, as in "3 days".')
    ] = None,
    form: FormatOption = Format.TABLE,
    everything: Everything = False,
) -> None:
    """Fail or bypass something, and see for how long that fits the risk budget."""
    result = source.study(files).impact(*fail, duration=duration)
    warn(result.warnings, everything=everything)
    if machine(form, result, result.scenarios, bg.ScenarioImpact):
        return
    affected = [row for row in result.scenarios if row.affected]
    failed = " and ".join(each.name for each in result.failed)
    columns = tables.impact_columns(result)
    table(f"Without {failed}", columns, affected, everything=everything)
    if result.outage:
        verdict, *rest = work.outage(result.outage)
        say(verdict, "green" if result.outage.within_budget else "red", bold=True)
        say("\n".join([*rest, ""]))
    say(", ".join(f"{label}: {value}" for label, value, _ in words.impact(result)) + ".", bold=True)
    say(f"Frequencies are per year. {words.basis(result)}")


@command()
def shared(
    source: Source,
    files: Files = None,
    only: Annotated[
        Literal["shared", "barriers"] | None,
        Option(help="One table. CSV has the first by default."),
    ] = None,
    form: FormatOption = Format.TABLE,
    everything: Everything = False,
) -> None:
    """Rank what ties barriers together, and list the critical controls."""
    result = source.study(files).shared()
    warn(result.warnings, everything=everything)
    kind = bg.CriticalControl if only == "barriers" else bg.Tie
    if machine(form, result, getattr(result, only or "shared"), kind):
        return
    if only != "barriers":
        title = "What ties barriers together, by the risk that its loss adds"
        table(title, tables.ties(result.currency), result.shared, everything=everything)
    if only != "shared":
        title = "Critical controls, by the risk that they hold back"
        table(title, tables.controls(result.currency), result.barriers, everything=everything)
    say(f"{words.SINGLE_POINT} {words.basis(result)}")


@command()
def independence(
    source: Source,
    files: Files = None,
    form: FormatOption = Format.TABLE,
    everything: Everything = False,
) -> None:
    """Say how much independence is derived, and what would settle the rest."""
    _, result = source.by_site(files, bg.Study.independence)
    if machine(form, result, result.steps, bg.NextStep):
        return
    table("How much independence is derived", derived.SITES, result.sites, everything=everything)
    table("Tags that no document has", derived.UNJOINED, result.unjoined, everything=everything)
    table(
        "Likely shared: confirm or dismiss",
        derived.QUESTIONS,
        result.likely_shared,
        everything=everything,
    )
    table("What would settle the most risk", derived.STEPS, result.steps, everything=everything)
    say(f"{derived.AT_STAKE} {words.basis(result)}" if result.steps else words.basis(result))
