"""A page or a workbook from titled parts."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import barriergraph as bg
from ui import markup, words
from ui.tables.columns import Col, text

Sheets = Mapping[str, tuple[Sequence[Col], Sequence[Any]]]
_SIGNATURES = [
    text("Role", str),
    *(text(label, lambda row: "") for label in ("Name", "Signature", "Date")),
]


@dataclass(frozen=True)
class Section:
    """A heading, and under it subheadings with markup from `ui.markup`.

    It starts a page, in landscape if it is `wide`, unless it `follows` on from the one before. One
    with a `number` is named at the foot of its pages.
    """

    heading: str
    parts: Sequence[tuple[str, str]]
    number: int = 0
    wide: bool = False
    follows: bool = False


def page(title: str, sections: Sequence[Section], footer: str = "") -> bytes:
    from jinja2 import Template

    runs: list[list[Section]] = []
    for section in sections:
        if section.follows and runs and runs[-1][0].wide == section.wide:
            runs[-1].append(section)
        else:
            runs.append([section])
    tabs = [" · ".join(f"{e.number} {e.heading}" for e in run if e.number) for run in runs]
    html: str = Template(_file("page.html"), autoescape=True).render(
        title=title,
        runs=list(zip(runs, map(_css_text, tabs), strict=True)),
        footer=_css_text(footer or title),
        style=markup.STYLE + _file("page.css"),
    )
    return html.encode()


def _file(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def _css_text(text: str) -> str:
    """A site's name goes into the style sheet, where it must not end its string."""
    return re.sub(r"[^A-Za-z0-9,.]", lambda found: f"\\{ord(found[0]):x} ", text)


def paragraphs(*lines: str) -> str:
    return "".join(f'<p class="text">{markup.prose(line)}</p>' for line in lines if line)


def signatures(roles: Sequence[str]) -> str:
    return f'<div class="sign">{markup.table(_SIGNATURES, roles)}</div>'


def workbook(sheets: Sheets) -> bytes:
    grids: dict[str, list[list[object]]] = {}
    for title, (columns, rows) in sheets.items():
        grids[title] = [[column.label for column in columns]]
        grids[title] += [[column.exported(row) for column in columns] for row in rows]
    return bg.plain_workbook(grids)


def provenance(study: bg.Study, result: bg.Result) -> str:
    files = ", ".join(dict.fromkeys(each.file for each in study.accounts))
    source = f"revision {study.revision} of the store" if study.revision else files
    from importlib.metadata import version  # slow, and every command imports this module

    made = f"Made by barriergraph {version('barriergraph')} from {source or 'unsaved records'}."
    return f"{words.basis(result)} {made}"
