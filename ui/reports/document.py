"""A page or a workbook from titled parts."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import barriergraph as bg
from ui import markup, words
from ui.tables.columns import Col

# A heading, and under it subheadings with markup from `ui.markup`. Each section starts a page.
Section = tuple[str, list[tuple[str, str]]]
Sheets = Mapping[str, tuple[Sequence[Col], Sequence[Any]]]


def page(title: str, sections: Sequence[Section], orientation: str = "portrait") -> bytes:
    from jinja2 import Template

    template = Template(
        Path(__file__).with_name("page.html").read_text(encoding="utf-8"), autoescape=True
    )
    html: str = template.render(
        title=title, sections=sections, style=markup.STYLE, orientation=orientation
    )
    return html.encode()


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

    return f"{words.basis(result)} Made by barriergraph {version('barriergraph')} from {source}."
