"""`cba`, `var` and `plan`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import barriergraph as bg
from ui import words
from ui.cli.options import Everything, FiguresOption, Files, Force, FormatOption, Source, command
from ui.cli.output import Format, machine, note, say, table, tiles, warn
from ui.reports.alarp import alarp_list, study_sheets
from ui.tables import money as tables
from ui.tables.columns import bounded
from ui.tables.work import RESTORATIONS


@command()
def cba(
    source: Source,
    files: Files = None,
    figures: FiguresOption = "credited",
    discount: Annotated[
        float | None, Option(metavar="RATE", help="Such as 0.035. Default: the policy's.")
    ] = None,
    quick: Annotated[
        tuple[float, float, float, float, float] | None,
        Option(metavar="ACCIDENT WITHOUT WITH YEARS COST", help="Weigh these five figures alone."),
    ] = None,
    factor: Annotated[
        float | None, Option(help="The disproportion factor for --quick. Default: 5.")
    ] = None,
    sheets: Annotated[
        Path | None, Option(metavar="FILE.html", help="Write a study sheet for each action.")
    ] = None,
    alarp: Annotated[Path | None, Option(metavar="FILE.xlsx", help="Write the ALARP list.")] = None,
    force: Force = False,
    form: FormatOption = Format.TABLE,
    everything: Everything = False,
) -> None:
    """Weigh each action's cost against its benefit."""
    if quick:
        weighing = bg.quick_cba(*quick, factor=factor, discount_rate=discount, policy=source.policy)
        if not machine(form, weighing, [weighing], bg.Weighing):
            tiles(tables.weighing(weighing))
            say(tables.quick_verdict(weighing))
        return
    study = source.study(files)
    result = study.cba(figures, discount)
    warn(result.warnings, everything=everything)
    documents = {}
    if sheets:
        documents[sheets] = study_sheets(study, result)
    if alarp:
        documents[alarp] = alarp_list(study, result)
    for path in bg.write_files(documents, overwrite=force):
        note(f"Wrote {path}")
    if not machine(form, result, result.actions, bg.ActionCase):
        table("Actions", tables.ACTIONS, result.actions, everything=everything)
        if len(result.actions) == 1:
            tiles(tables.weighing(result.actions[0]))
        remark = tables.NEVER if result.actions else tables.NO_ACTIONS
        say(f"{remark} {words.priced(result)} {words.basis(result)}")


@command()
def var(
    source: Source,
    files: Files = None,
    figures: FiguresOption = "credited",
    years: Annotated[float, Option(help="The horizon.")] = 1,
    confidence: Annotated[
        list[float] | None, Option(help="Such as 0.99 or 99. Repeatable.")
    ] = None,
    by: Annotated[bg.Level, Option(help="How to divide the portfolio.")] = "site",
    without: Annotated[
        list[str] | None, Option(metavar="NAME", help="Compare with this removed. Repeatable.")
    ] = None,
    unit: Annotated[str | None, Option(help="Where losses are in several units.")] = None,
    shape: Annotated[
        bg.Shape | None, Option(help="Give every loss that has a spread this shape.")
    ] = None,
    form: FormatOption = Format.TABLE,
    everything: Everything = False,
) -> None:
    """Value at risk: the worst single loss, and the total loss."""
    levels = [each / 100 if each > 1 else each for each in confidence or ()]
    result = source.study(files).var(
        figures,
        years=years,
        confidences=levels,
        by=by,
        without=without or (),
        unit=unit,
        shape=shape,
    )
    warn(result.warnings, everything=everything)
    whole = result.variants[0]
    if machine(form, result, whole.quantiles, bg.Quantile):
        return
    quantiles = bounded(tables.QUANTILES, result.complete)
    exposures = bounded(tables.exposures(whole.quantiles), result.complete)
    table(f"Value at risk, in {result.unit}", quantiles, whole.quantiles)
    for title, rows in (("Side by side", result.variants), (f"By {by}", result.parts)):
        if len(rows) > 1:
            table(title, exposures, rows, everything=everything)
    table("Who makes up the tail", tables.tail(), whole.tail[:8])
    say(f"{result.sentence} {words.basis(result)}")


@command()
def plan(
    source: Source,
    files: Files = None,
    budget: Annotated[
        float | None, Option(help="With none: the cheapest set that meets the targets.")
    ] = None,
    figures: FiguresOption = "credited",
    life_cycle: Annotated[
        bool, Option("--life-cycle", help="Spend life-cycle cost, not capital.")
    ] = False,
    curve: Annotated[bool, Option("--curve", help="Show risk against spend.")] = False,
    interlocks: Annotated[
        bool, Option("--interlocks", help="Weigh interlocks against their spurious trips.")
    ] = False,
    form: FormatOption = Format.TABLE,
    everything: Everything = False,
) -> None:
    """Choose the actions that cut the most risk for the money."""
    study = source.study(files)
    if interlocks:
        weighed = study.interlocks(figures)
        warn(weighed.warnings, everything=everything)
        if not machine(form, weighed, weighed.interlocks, bg.Interlock):
            table("Interlocks", tables.INTERLOCKS, weighed.interlocks, everything=everything)
            say(f"{words.interlocks(weighed)} {words.priced(weighed)}")
        return
    result = study.plan(budget, figures, life_cycle=life_cycle, curve=curve)
    warn(result.warnings, everything=everything)
    if not machine(form, result, result.actions, bg.Choice):
        table("Restore first", RESTORATIONS, result.restore_first, everything=everything)
        table(
            "Then do these" if result.restore_first else "Do these",
            tables.CHOICES,
            result.actions,
            everything=everything,
        )
        table("Risk against spend", tables.CURVE, result.curve)
        tiles(tables.plan_figures(result))
        say(f"{words.priced(result)} {words.basis(result)}")
