"""Results as HTML. Every piece of a user's text passes through `escape` here."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from html import escape
from pathlib import Path
from typing import Any

import barriergraph as bg
from ui import words
from ui.meanings import Meanings, meaning_of
from ui.tables import work
from ui.tables.columns import Col, Target, to_scenario

STYLE = Path(__file__).with_name("style.css").read_text(encoding="utf-8")
TONES = {"✓": "good", "✗": "bad", "▲": "warn", "?": "unsure"}
MOST_LINKS = 6
_WHOLE = re.compile(r"\b\d[\d.]*e-\d+|\b\d{4}-\d\d-\d\d\b")
LEVEL_TONES = {"error": "bad", "warning": "warn", "info": ""}


def prose(text: str) -> str:
    """Escaped, with no line break inside a figure or a date: "2e-" above "7" is misread."""
    return _WHOLE.sub(r'<span class="whole">\g<0></span>', escape(words.without_flags(text)))


def clickable(target: Mapping[str, str] | None) -> str:
    """The attributes that make an element report a click."""
    return f' data-pick="{escape(json.dumps(target))}" tabindex="0" role="link"' if target else ""


def link(label: str, target: Target | None) -> str:
    return f"<a{clickable(target)}>{escape(label)}</a>" if target else prose(label)


def _cell(column: Col, row: Any) -> str:
    shown = column.show(row)
    if column.marked:
        kind = f"{'figure' if column.numeric else 'mark'} {TONES.get(shown[:1], '')}"
    elif column.numeric:
        kind = "figure"
    else:
        kind = "short" if len(shown) <= 16 else ""
    return f'<td class="{kind}">{link(shown, column.link(row) if column.link else None)}</td>'


def _header(column: Col, order: tuple[str, bool] | None) -> str:
    kind = "figure" if column.numeric else ""
    click = arrow = ""
    if order:
        label, descending = order
        click = clickable({"sort": column.label})
        if label == column.label:
            arrow = " ↓" if descending else " ↑"
    return f'<th class="{kind}"{click}>{escape(column.label)}{arrow}</th>'


def table(
    columns: Sequence[Col],
    rows: Iterable[Any],
    order: tuple[str, bool] | None = None,
    cell: Callable[[Col, Any], str] = _cell,
) -> str:
    """With an `order` (a label, and whether it is descending), the headers can be clicked."""
    heads = [_header(column, order) for column in columns]
    body = "".join(f"<tr>{''.join(cell(c, row) for c in columns)}</tr>" for row in rows)
    head = f"<thead><tr>{''.join(heads)}</tr></thead>"
    return f'<div class="scroll"><table>{head}<tbody>{body}</tbody></table></div>'


def notice(lines: Sequence[str], tone: str = "", most: int | None = None) -> str:
    """Lines beyond the first `most` open in place."""
    paragraphs = [f"<p>{prose(line)}</p>" for line in lines]
    if most is not None and len(lines) > most:
        summary = f"<summary>And {len(lines) - most:,} more.</summary>"
        paragraphs[most:] = [f"<details>{summary}{''.join(paragraphs[most:])}</details>"]
    return f'<div class="card {tone}">{"".join(paragraphs)}</div>'


def quiet(text: str) -> str:
    return f'<p class="quiet">{escape(text)}</p>'


def finding(each: bg.Finding) -> str:
    tone = LEVEL_TONES[each.severity]
    where = link(words.about(each), to_scenario(each.site, each.scenario))
    paths = "".join(f'<p class="path">{escape(words.path(names))}</p>' for names in each.paths)
    advice = each.waiver or f"Remedy: {each.remedy}"
    return (
        f'<div class="card {tone}"><p><b>{work.LEVEL_SIGNS[each.severity]} {each.severity.title()}</b> · '
        f'{where} <span class="quiet">· {each.rule} · {escape(each.source)}</span></p>'
        f'<p>{prose(each.message)}</p>{paths}<p class="quiet">{prose(advice)}</p></div>'
    )


def work_item(item: bg.WorkItem, first: bg.Finding | None, today: date) -> str:
    """`first` is its first finding, which has the paths."""
    scenarios = [link(each, to_scenario(item.site, each)) for each in item.scenarios]
    if len(scenarios) > MOST_LINKS:
        counted = words.count(len(scenarios), "scenario")
        scenarios = [f"<details><summary>{counted}</summary>{', '.join(scenarios)}</details>"]
    barrier = item.barrier and link(item.barrier, work.to_barrier(item.site, item.barrier))
    head = [f"<b>{work.LEVEL_SIGNS[item.severity]} {escape(item.site or 'Company-wide')}</b>"]
    head += filter(None, [barrier, ", ".join(scenarios)])
    head.append(f'<span class="quiet">{item.rule} · item {item.id}</span>')
    paths = first.paths if first and item.kind != "gap" else ()
    lines = [f'<div class="head">{" · ".join(head)}</div><p>{prose(item.message)}</p>']
    lines += [f'<p class="path">{escape(words.path(names))}</p>' for names in paths]
    advice = item.waiver or item.remedy
    lines.append(
        f'<p><b>{prose(work.gain(item))}</b> <span class="quiet">{prose(advice)}</span></p>'
    )
    if assigned := work.assigned(item, today):
        lines.append(f"<p>Assigned to {prose(assigned)}</p>")
    tone = "unsure" if item.kind == "question" else LEVEL_TONES[item.severity]
    return f'<div class="card {tone}">{"".join(lines)}</div>'


def facts(pairs: Iterable[tuple[str, str]], tone: str = "") -> str:
    """Labels, each with markup that is already escaped."""
    rows = "".join(f"<dt>{escape(label)}</dt><dd>{html}</dd>" for label, html in pairs if html)
    return f'<dl class="card facts {tone}">{rows}</dl>'


def trail(steps: Sequence[tuple[str, Target | None]]) -> str:
    return f'<nav aria-label="Where you are">{" › ".join(link(*each) for each in steps)}</nav>'


def asked(site: str, text: str, scenarios: Sequence[str] = ()) -> str:
    links = "".join(f" · {link(each, to_scenario(site, each))}" for each in scenarios[:5])
    return (
        f'<div class="card unsure"><p><b>? {escape(site)}</b>{links}</p><p>{prose(text)}</p></div>'
    )


def tiles(figures: Iterable[tuple[str, str, str]], meanings: Meanings | None = None) -> str:
    """Headline figures: each a label, a value and a remark. With `meanings`, each opens to its own."""
    made = []
    for label, value, remark in figures:
        face = f'<span>{escape(label)}</span><b>{escape(value)}</b><span class="quiet">{escape(remark)}</span>'
        if meanings:
            how, see, target = meaning_of(label, meanings)
            made.append(
                f'<details class="tile" name="tile"><summary>{face}</summary>'
                f"<p>{escape(how)}</p><p>{link(see, target)}</p></details>"
            )
        else:
            made.append(f'<div class="tile">{face}</div>')
    return f'<div class="tiles">{"".join(made)}</div>'


def _matrix_cell(cell: bg.MatrixCell) -> str:
    name = f"{cell.severity}-{cell.likelihood}"
    click = counts = ""
    if cell.scenarios:
        click = clickable({"page": "portfolio", "cell": name})
        counts = f"<b>{cell.scenarios:,}</b>"
    if cell.missing_target:
        counts += f" <small>✗{cell.missing_target:,}</small>"
    band: str | None = cell.band
    if cell.not_shown:
        counts += f" <small>?{cell.not_shown:,}</small>"
    if cell.by_waiver:
        counts += f" <small>▲{cell.by_waiver:,}</small>"
    if band == "insignificant" and (cell.not_shown or cell.missing_target or cell.by_waiver):
        band = "unproven"  # green would say that all is well here
    tip = f"{escape(name)}: {words.BANDS.get(band, 'not shown') if band else 'no target'}"
    return f'<td class="{band or ""}" title="{tip}"{click}>{counts}</td>'


def matrix(cells: Sequence[bg.MatrixCell]) -> str:
    columns = {cell.likelihood: cell.up_to for cell in cells}
    head = "".join(
        f'<th>{escape(code)}<br><span class="quiet">{bg.figure(top)}</span></th>'
        for code, top in columns.items()
    )
    rows: dict[str, str] = {}
    for cell in cells:
        rows.setdefault(cell.severity, f"<th>{escape(cell.severity)}</th>")
        rows[cell.severity] += _matrix_cell(cell)
    key = " ".join(f'<span class="key {band}">{said}</span>' for band, said in words.BANDS.items())
    body = "".join(f"<tr>{row}</tr>" for row in rows.values())
    return f'<table class="matrix"><tr><th></th>{head}</tr>{body}</table><p>{key}</p>'


def heat_map(columns: Sequence[Col], rows: Iterable[Any]) -> str:
    """Scores from 0 to 10: orange below 5 and blue above, with the figure in each cell."""

    def cell(column: Col, row: Any) -> str:
        score = column.value(row)
        if not column.numeric or score is None:
            return _cell(column, row)
        colour = "230, 110, 20" if score < 5 else "47, 116, 192"
        shade = f"background: rgba({colour}, {abs(score - 5) / 6:.2f})"
        return f'<td class="figure" style="{shade}">{escape(column.show(row))}</td>'

    return f'<div class="heat">{table(columns, rows, cell=cell)}</div>'


def flow(
    columns: Sequence[Col],
    steps: Sequence[tuple[str, str]],
    rows: Iterable[bg.FlowRow],
    marked: str = "",
) -> str:
    """The event flow: each step's figure, with its reason beneath."""
    roles = {
        "cause": "Initiating event",
        "enabling": "Enabling conditions",
        "layer": "Protection layers",
        "modifier": "Modifiers",
    }
    spans = Counter(role for _, role in steps)
    groups = "".join(
        f'<th colspan="{spans[role]}" class="{role}">{roles[role]} →</th>'
        for role in roles
        if spans[role]
    )

    def cell(column: Col, row: bg.FlowRow) -> str:
        step = words.step_of(row, column.label) if column in columns[1 : len(steps) + 1] else None
        value = escape(column.show(row))
        kind = reason = ""
        if step and step.inherited:
            kind = "quiet"
        elif step:
            reason = step.reason
        elif column is columns[0] and row.due:
            reason = f"due {row.due}"
        if column.label == marked:
            kind += " marked"
        return f'<td class="{kind}"><b>{value}</b><br><small>{escape(reason)}</small></td>'

    head = f'<thead><tr><th></th>{groups}<th colspan="3">Unwanted event</th></tr>'
    return f'<div class="flow">{table(columns, rows, cell=cell).replace("<thead>", head, 1)}</div>'
