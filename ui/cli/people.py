"""`qra`."""

import json
from pathlib import Path
from typing import Annotated

from typer import Option

import barriergraph as bg
from ui import words
from ui.cli.options import Everything, Files, Force, FormatOption, Source, command
from ui.cli.output import Format, machine, note, say, table, tiles, warn
from ui.drawings.site import draw_site
from ui.tables import people as tables
from ui.tables.columns import bounded


@command()
def qra(
    source: Source,
    files: Files = None,
    figures: Annotated[
        bg.Managed, Option(help="Before or after the audits, or their bounds.")
    ] = "credited",
    fail: Annotated[
        list[str] | None, Option(metavar="NAME", help="What has failed (repeatable).")
    ] = None,
    cells: Annotated[int, Option(help="Grid points along each side.")] = 200,
    geojson: Annotated[Path | None, Option(metavar="FILE", help="Write the contours.")] = None,
    svg: Annotated[Path | None, Option(metavar="FILE", help="Draw one site's contours.")] = None,
    grid: Annotated[Path | None, Option(metavar="FILE.csv", help="Write one site's grid.")] = None,
    force: Force = False,
    form: FormatOption = Format.TABLE,
    everything: Everything = False,
) -> None:
    """Risk to people: contours, the F-N curve and expected deaths."""
    study = source.study(files)
    result = study.qra(figures, fail=fail or (), cells=cells)
    if not result.sites:
        raise bg.InputError(
            "There is no Releases table. See one with: barriergraph example chlorine-rail-car"
        )
    if (svg or grid) and len(result.sites) > 1:
        raise bg.InputError("--svg and --grid need one site. Choose it with --site.")
    warn(result.warnings, everything=everything)
    written = {}
    if geojson:
        written[geojson] = json.dumps(bg.geojson(result)).encode()
    if svg:
        written[svg] = draw_site(result.sites[0]).encode()
    if grid:
        risks = study.risk_grid(result.sites[0].name, figures, fail=fail or (), cells=cells)
        written[grid] = _csv(risks)
    for path in bg.write_files(written, overwrite=force):
        note(f"Wrote {path}")
    if not machine(form, result, result.fn_curve, bg.FnPoint):
        for site in result.sites:
            _print(site, everything)
        failed = f" Failed: {', '.join(result.failed)}." if result.failed else ""
        say(f"Frequencies are a year, {figures}.{failed} {words.basis(result)}")


def _csv(grid: bg.RiskGrid) -> bytes:
    """A grid that lacks a release says so on each row, since the file travels without warnings."""
    mark = {} if grid.complete else {"Complete": "no"}
    rows = (
        (east, north, risk, *mark.values())
        for north, row in zip(grid.north, grid.risk, strict=True)
        for east, risk in zip(grid.east, row, strict=True)
    )
    return bg.csv_text(["East m", "North m", "Individual risk", *mark], rows).encode()


def _print(site: bg.SiteQra, everything: bool) -> None:
    say(site.name, bold=True)
    tiles(tables.headlines(site))
    say()
    whole = site.complete
    for title, columns, rows in (
        ("Places", bounded(tables.PLACES, whole), site.places),
        ("Societal risk", bounded(tables.CRITERIA, whole), site.criteria),
        ("Area above each level", bounded(tables.CONTOURS, whole), site.contours),
        ("Where it comes from", tables.ORIGINS, tables.drivers(site, barriers=False)),
        ("Barriers", bounded(tables.BARRIERS, whole), tables.drivers(site, barriers=True)),
        ("Releases", tables.RELEASES, site.releases),
    ):
        table(title, columns, rows, everything=everything)
    say(tables.basis(site))
