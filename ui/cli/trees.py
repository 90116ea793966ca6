"""`fault-tree`, `event-tree`, `exact` and `causes`."""

from typing import Annotated

from typer import Option

import barriergraph as bg
from ui.cli.options import Everything, Files, FormatOption, Source, command
from ui.cli.output import Format, machine, say, table, warn
from ui.tables import trees as tables


@command("fault-tree")
def fault_tree(
    source: Source,
    files: Files = None,
    top: Annotated[
        str | None, Option(metavar="NAME", help="This gate, and not every top event.")
    ] = None,
    cut_sets: Annotated[
        int, Option(metavar="N", min=0, help="Count the cut sets, and list N.")
    ] = 0,
    importance: Annotated[bool, Option("--importance", help="Of each basic event.")] = False,
    samples: Annotated[int, Option(metavar="N", min=0, help="Sample the uncertainty.")] = 0,
    seed: Annotated[int, Option(min=0, help="For the samples.")] = 1,
    form: FormatOption = Format.TABLE,
    everything: Everything = False,
) -> None:
    """Solve fault trees exactly."""
    study = source.study(files)
    result = study.fault_trees(
        top, cut_sets=cut_sets, importance=importance, samples=samples, seed=seed
    )
    if not result.tops:
        raise bg.InputError("There is no fault tree. Give a Fault trees table or an Open-PSA file.")
    warn(result.warnings, everything=everything)
    if not machine(form, result, result.tops, bg.Top):
        table("Top events", tables.TOPS, result.tops, everything=everything)
        for each in result.tops:
            table(f"Likeliest cut sets of {each.name}", tables.CUT_SETS, each.cut_sets)
            table(
                f"Importance for {each.name}",
                tables.IMPORTANCE,
                each.importance,
                everything=everything,
            )


@command("event-tree")
def event_tree(
    source: Source,
    files: Files = None,
    rare_events: Annotated[
        bool, Option("--rare-events", help="Show the rare-event sums too.")
    ] = False,
    form: FormatOption = Format.TABLE,
    everything: Everything = False,
) -> None:
    """Solve event trees, and sum them into damage states."""
    result = source.study(files).event_trees(rare_events=rare_events)
    if not result.sequences:
        raise bg.InputError("There is no event tree. Give a Sequences table or an Open-PSA file.")
    warn(result.warnings, everything=everything)
    if not machine(form, result, result.sequences, bg.SequenceRisk):
        table("Sequences", tables.SEQUENCES, result.sequences, everything=everything)
        table("Damage states", tables.DAMAGE_STATES, result.damage_states, everything=everything)


@command()
def exact(
    source: Source,
    files: Files = None,
    scenario: Annotated[str | None, Option(metavar="ID", help="This scenario alone.")] = None,
    form: FormatOption = Format.TABLE,
    everything: Everything = False,
) -> None:
    """Solve LOPA scenarios as fault trees of their components."""
    result = source.study(files).exact(scenario)
    warn(result.warnings, everything=everything)
    if not machine(form, result, result.scenarios, bg.ExactScenario):
        table("Frequencies a year", tables.EXACT, result.scenarios, everything=everything)
        if not result.scenarios:
            say(
                "No scenario's components have failure data. Give it under their tags in the Fault trees table."
            )


@command()
def causes(
    source: Source,
    files: Files = None,
    form: FormatOption = Format.TABLE,
    everything: Everything = False,
) -> None:
    """List the direct causes that each asset has not considered."""
    found = source.study(files).direct_causes()
    if not machine(form, {"causes": found}, found, bg.CauseCoverage):
        title = "Direct causes of a loss of containment"
        table(title, tables.DIRECT_CAUSES, found, everything=everything)
        missed = sum(each.status == "not considered" for each in found)
        say(f"{missed:,} of {len(found):,} are not considered.")
