"""`sil`."""

from typing import Annotated

from typer import Option

import barriergraph as bg
from ui import words
from ui.cli.options import Everything, Files, FormatOption, Source, command
from ui.cli.output import Format, machine, say, table, tiles, warn
from ui.tables import sil as tables

IN_FULL = 3  # so many functions are shown subsystem by subsystem


@command()
def sil(
    source: Source,
    files: Files = None,
    barrier: Annotated[str | None, Option(metavar="TAG", help="This function alone.")] = None,
    form: FormatOption = Format.TABLE,
    everything: Everything = False,
) -> None:
    """Verify the SIL of each safety function from its subsystems."""
    result = source.study(files).sil(barrier)
    if not result.functions:
        raise bg.InputError("No function has subsystems. Give a Subsystems table.")
    warn(result.warnings, everything=everything)
    if not machine(form, result, result.functions, bg.Verification):
        table("Safety functions", tables.FUNCTIONS, result.functions, everything=everything)
        for each in result.functions if everything or len(result.functions) <= IN_FULL else ():
            show_verification(each)
        say(words.basis(result))


def show_verification(row: bg.Verification) -> None:
    table(f"Subsystems of {row.barrier} at {row.site}", tables.SUBSYSTEMS, row.subsystems)
    tiles(tables.figures(row))
    if row.curve:
        say(f"PFD over {row.curve[-1][0]:,.0f} days: {_sparkline(row.curve)}")
    say("".join(f"{note}\n" for note in row.notes))


def _sparkline(curve: tuple[tuple[float, float], ...], width: int = 48) -> str:
    top = max(pfd for _, pfd in curve)
    days = (curve[-1][0] * (at + 0.5) / width for at in range(width))
    values = (min(curve, key=lambda point: abs(point[0] - day))[1] for day in days)
    return "".join("▁▂▃▄▅▆▇█"[min(int(8 * each / top), 7)] for each in values)
