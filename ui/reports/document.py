"""A page or a workbook from titled parts."""

from collections.abc import Mapping, Sequence
from importlib.metadata import version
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
    return bg.plain_workbook(
        {
            title: [[c.label for c in columns], *([_cell(c, row) for c in columns] for row in rows)]
            for title, (columns, rows) in sheets.items()
        }
    )


def _cell(column: Col, row: Any) -> object:
    """A figure that is unknown, partial or a range goes as the words that say so."""
    shown, value = column.show(row), column.value(row)
    return shown if value is None or shown.startswith(("≥", "no ")) or " to " in shown else value


def provenance(study: bg.Study, result: bg.Result) -> str:
    files = ", ".join(dict.fromkeys(each.file for each in study.accounts))
    source = f"revision {study.revision} of the store" if study.revision else files
    return f"{words.basis(result)} Made by barriergraph {version('barriergraph')} from {source}."
