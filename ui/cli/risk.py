"""`risk` and `explain`."""

from typing import Annotated, Literal

from typer import Argument, Option

import barriergraph as bg
from ui import words
from ui.cli.check import COLOURS
from ui.cli.options import Everything, Files, FormatOption, Source, command, name_first
from ui.cli.output import Format, machine, say, table, warn
from ui.cli.sil import show_verification
from ui.tables import risk as tables
from ui.tables.columns import without

Level = Literal["scenario", "consequence", "asset", "site"]


@command()
def risk(
    source: Source,
    files: Files = None,
    by: Annotated[Level, Option(help="What a row is.")] = "scenario",
    rank: Annotated[bg.Rank, Option(help="What puts a row first.")] = "likelihood",
    form: FormatOption = Format.TABLE,
    everything: Everything = False,
) -> None:
    """Rank scenarios, assets and sites, as claimed and as credited."""
    _, result = source.by_site(files, lambda study: study.risk(rank))
    warn(result.warnings, everything=everything)
    kind = {"scenario": bg.ScenarioRisk, "consequence": bg.ConsequenceTotal}.get(by, bg.Total)
    if machine(form, result, getattr(result, f"{by}s"), kind):
        return
    if by == "scenario":
        columns = without(tables.scenarios(result.currency), "Cause and consequence", "Cell")
        table(f"Scenarios, by {rank}", columns, result.scenarios, everything=everything)
        by = "site"
    columns, totals = tables.totals(by, result.currency), getattr(result, f"{by}s")
    table(f"{by.title()}s, by {rank}", columns, totals, everything=everything)
    if not result.scenarios:
        say("There is no scenario.")
    say(f"Frequencies are per year; ≥ marks a total that lacks a part. {words.basis(result)}")


@command()
def explain(
    source: Source,
    scenario: Annotated[str, Argument(help="The scenario's id.", show_default=False)],
    files: Files = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Show one scenario factor by factor, with the rule and the row behind each."""
    scenario, files = name_first(scenario, files)
    result = source.study(files).explain(scenario)
    factors = [factor for each in result.explanations for factor in each.factors]
    if not machine(form, result, factors, bg.Factor):
        for each in result.explanations:
            _explanation(each)
        say(words.basis(result))


def _explanation(explanation: bg.Explanation) -> None:
    row = explanation.scenario
    table(
        f"{row.site} {row.id} ({row.case}): {row.cause} → {row.consequence}",
        without(tables.FACTORS, "Rule", "Basis", "Management"),
        explanation.factors,
    )
    say(f"{words.frequencies(row)}\n", bold=True)
    for each in explanation.verifications:
        show_verification(each)
    for finding in explanation.findings:
        say(f"{finding.severity}: {finding.rule}: {finding.message}", COLOURS[finding.severity])
        for line in [*map(words.path, finding.paths), finding.waiver or finding.remedy]:
            say(f"    {line}")
    say()
