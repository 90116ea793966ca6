"""Boxes of wrapped text, and lines between them."""

import itertools
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape

from ui.markup import clickable

FONT, LINE, PAD = 12, 15, 6
INK, GREY = "#1c2430", "#6b7686"
# Stroke and fill for each tone.
TONES = {
    "good": ("#17692f", "#e3f4e8"),
    "bad": ("#b3261e", "#fde8e6"),
    "warn": ("#9a5b00", "#fff1d6"),
    "unsure": ("#6741a5", "#efe9fa"),
    "blue": ("#1f5fa8", "#e4eefa"),
    "plain": (GREY, "#f3f5f8"),
}


@dataclass(frozen=True)
class Line:
    text: str
    bold: bool = False
    colour: str = INK


def wrapped(
    text: str, width: float, most: int, *, bold: bool = False, colour: str = INK
) -> list[Line]:
    """What does not fit is cut; a box's tip has the whole text."""
    capitals = sum(letter.isupper() for letter in text) / max(len(text), 1)
    wide = any(ord(letter) > 0x2E80 for letter in text)
    em = 1.0 if wide else (0.56 if bold else 0.51) + 0.17 * capitals
    fit = max(4, int((width - 2 * PAD) / (FONT * em)))
    lines = textwrap.wrap(text, fit, max_lines=most, placeholder="…")
    return [Line(line, bold, colour) for line in lines]


@dataclass(frozen=True)
class Box:
    width: float
    lines: Sequence[Line]
    tone: str = "plain"
    tip: str = ""
    dashed: bool = False
    target: Mapping[str, str] | None = None
    radius: int = 5

    @property
    def height(self) -> float:
        return len(self.lines) * LINE + 2 * PAD

    def at(self, left: float, middle: float) -> str:
        stroke, fill = TONES[self.tone]
        top = middle - self.height / 2
        dash = ' stroke-dasharray="5 3"' if self.dashed else ""
        texts = "".join(
            f'<text x="{left + self.width / 2:g}" y="{top + PAD + LINE * at + 11.5:g}" '
            f'fill="{line.colour}" font-weight="{600 if line.bold else 400}">{escape(line.text)}</text>'
            for at, line in enumerate(self.lines)
        )
        return (
            f"<g{clickable(self.target)}><title>{escape(self.tip)}</title>"
            f'<rect x="{left:g}" y="{top:g}" width="{self.width:g}" height="{self.height:g}" '
            f'rx="{self.radius}" fill="{fill}" stroke="{stroke}" stroke-width="1.4"{dash}/>{texts}</g>'
        )


def wire(*points: tuple[float, float], dashed: bool = False, colour: str = GREY) -> str:
    """Straight where it is level or upright, and a smooth step between."""
    steps = [f"M{points[0][0]:g} {points[0][1]:g}"]
    for (x0, y0), (x1, y1) in itertools.pairwise(points):
        half = (x0 + x1) / 2
        steps.append(f"C{half:g} {y0:g} {half:g} {y1:g} {x1:g} {y1:g}")
    dash = ' stroke-dasharray="4 3"' if dashed else ""
    return f'<path d="{"".join(steps)}" fill="none" stroke="{colour}" stroke-width="1.4"{dash}/>'


def label(text: str, x: float, y: float, anchor: str = "start", *, bold: bool = False) -> str:
    return (
        f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}" fill="{INK if bold else GREY}" '
        f'font-weight="{600 if bold else 400}">{escape(text)}</text>'
    )


def document(width: float, height: float, title: str, parts: Iterable[str]) -> str:
    """In a page it shrinks to fit, but never below a size that can be read: then it scrolls."""
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:g} {height:g}" '
        f'width="{width:g}" height="{height:g}" role="img" aria-label="{escape(title)}" '
        f'style="max-width:100%;min-width:{width * 0.8:.0f}px" text-anchor="middle" '
        f'font-family="Arial, Helvetica, sans-serif" font-size="{FONT}">'
        f'<rect width="100%" height="100%" fill="#ffffff"/>{"".join(parts)}</svg>'
    )
