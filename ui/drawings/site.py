"""Contours of individual risk over the site's layout. North is up."""

from base64 import b64encode
from dataclasses import dataclass
from html import escape
from math import floor, log10

import barriergraph as bg
from ui.drawings.svg import GREY, INK, document, label

WIDTH, HEIGHT, KEY = 600, 430, 26
# From the lowest risk to the highest; darker as it rises, so that it reads in grey too.
SHADES = ("#fbe9a7", "#f8c76a", "#f2994a", "#dd5a35", "#a81f2d", "#5f0f2a")
PICTURES = {b"\x89PNG": "png", b"\xff\xd8\xff": "jpeg"}


@dataclass(frozen=True)
class SitePlan:
    """A picture that is `metres` wide, with its middle this far east and north of the origin."""

    picture: bytes
    metres: float
    east: float = 0
    north: float = 0


@dataclass(frozen=True)
class Frame:
    east: float
    north: float
    scale: float

    def at(self, east: float, north: float) -> tuple[float, float]:
        return (
            round(WIDTH / 2 + (east - self.east) * self.scale, 1),
            round(HEIGHT / 2 - (north - self.north) * self.scale, 1),
        )


def _frame(site: bg.SiteQra, lowest: float) -> Frame:
    points = [(each.east, each.north) for each in site.releases if each.reach] or [(0.0, 0.0)]
    points += [
        (p.east + s * p.width, p.north + s * p.depth) for p in site.places for s in (-0.5, 0.5)
    ]
    points += [
        point
        for c in site.contours
        if c.level >= lowest
        for each in c.polygons
        for point in each[0]
    ]
    (west, east), (south, north) = ((min(each), max(each)) for each in zip(*points, strict=True))
    scale = 0.86 * min(WIDTH / max(east - west, 50), HEIGHT / max(north - south, 50))
    return Frame((west + east) / 2, (south + north) / 2, scale)


def _plan(plan: SitePlan, frame: Frame) -> str:
    kind = next((kind for start, kind in PICTURES.items() if plan.picture.startswith(start)), None)
    if not kind:
        raise bg.InputError("The site plan must be a PNG or JPEG picture.")
    (x, y), wide = frame.at(plan.east, plan.north), plan.metres * frame.scale
    # In a box far taller than any plan, the picture keeps its shape and stays in the middle.
    return (
        f'<image x="{x - wide / 2:g}" y="{y - wide * 5:g}" width="{wide:g}" height="{wide * 10:g}" '
        f'href="data:image/{kind};base64,{b64encode(plan.picture).decode()}"/>'
    )


def _path(contour: bg.Contour, frame: Frame, style: str) -> str:
    rings = (ring for polygon in contour.polygons for ring in polygon)
    steps = "".join(
        "M" + "L".join("{:g} {:g}".format(*frame.at(*p)) for p in ring) + "Z" for ring in rings
    )
    tip = f"Above {bg.figure(contour.level)} a year: {bg.figure(contour.hectares)} ha"
    return f'<path d="{steps}" fill-rule="evenodd" {style}><title>{tip}</title></path>'


def _places(site: bg.SiteQra, frame: Frame) -> list[str]:
    parts = []
    taken: list[tuple[float, float, float]] = []  # each label's middle, height and half width
    for place in site.places:
        x, y = frame.at(place.east, place.north)
        wide, deep = max(place.width * frame.scale, 6), max(place.depth * frame.scale, 6)
        parts.append(
            f'<rect x="{x - wide / 2:g}" y="{y - deep / 2:g}" width="{wide:g}" height="{deep:g}" fill="#1f5fa8" '
            f'fill-opacity="0.18" stroke="#1f5fa8"><title>{escape(place.name)}</title></rect>'
        )
        half, top = 3.4 * len(place.name[:40]), y - deep / 2 - 4
        x = min(max(x, half), WIDTH - half)
        while any(abs(x - left) < half + other and abs(top - up) < 13 for left, up, other in taken):
            top -= 13
        taken.append((x, top, half))
        name = label(place.name[:40], x, top, "middle", bold=True)
        parts.append(f'<g stroke="#ffffff" stroke-width="3" paint-order="stroke">{name}</g>')
    for each in (each for each in site.releases if each.reach):
        x, y = frame.at(each.east, each.north)
        parts.append(
            f'<circle cx="{x:g}" cy="{y:g}" r="3.5" fill="{INK}" stroke="#fff"><title>{escape(each.name)}</title></circle>'
        )
    return parts


def _scale_bar(frame: Frame) -> str:
    most = 120 / frame.scale
    power = 10 ** floor(log10(most))
    metres = max(each * power for each in (1, 2, 5) if each * power <= most)
    bar = f'<path d="M12 {HEIGHT - 16}v5h{metres * frame.scale:g}v-5" fill="none" stroke="{INK}"/>'
    return (
        bar + label(f"{metres:,g} m", 16, HEIGHT - 17, bold=True) + label("↑ N", 12, 20, bold=True)
    )


def draw_site(
    site: bg.SiteQra,
    before: bg.SiteQra | None = None,
    plan: SitePlan | None = None,
    lowest: float = 0,
) -> str:
    """The frame holds the contours down to `lowest`. Those of `before` are dashed."""
    frame = _frame(site, lowest)
    parts = [_plan(plan, frame)] if plan else []
    key = [label("Risk a year", 12, HEIGHT + 18)]
    for at, contour in enumerate(reversed(site.contours)):
        shade = SHADES[min(at, len(SHADES) - 1)]
        filled = f'fill="{shade}" fill-opacity="{0.3 if plan else 0.7}" stroke="{shade}"'
        parts.append(_path(contour, frame, filled))
        key += [
            f'<rect x="{84 + 64 * at}" y="{HEIGHT + 7}" width="13" height="13" fill="{shade}"/>',
            label(bg.figure(contour.level), 101 + 64 * at, HEIGHT + 18),
        ]
    signs = "● release"
    if before:
        dashed = f'fill="none" stroke="{GREY}" stroke-dasharray="4 3"'
        parts += [_path(each, frame, dashed) for each in before.contours]
        signs += "   - - before"
    key.append(label(signs, WIDTH - 8, HEIGHT + 18, "end"))
    parts += [*_places(site, frame), _scale_bar(frame)]
    if not site.complete:
        caution = "A frequency is unknown, so the true risk is higher."
        parts.append(label(caution, WIDTH - 8, 20, "end", bold=True))
    inner = f'<svg width="{WIDTH}" height="{HEIGHT}">{"".join(parts)}</svg>'
    return document(WIDTH, HEIGHT + KEY, f"Individual risk at {site.name}", [inner, *key])
