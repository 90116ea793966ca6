"""Writes one study in each shape, language and scale, as an engineer would lay it out."""

from math import prod
from typing import NamedTuple

from hypothesis import strategies as st

from tests.helpers import as_csv, as_xlsx

KEYS = ("cause", "harm", "rate", "target", "modifier", "layer", "pfd", "result", "year", "month")
# fmt: off
WORDS = {language: dict(zip(KEYS, words, strict=True)) for language, words in {
    "en": ("Initiating causes", "Consequences", "Initiating event frequency", "Tolerable frequency", "Ignition probability", "IPL", "PFD", "Mitigated frequency", "per year", "per month"),
    "de": ("Ursache", "Auswirkung", "Häufigkeit", "Zielfrequenz", "Zündwahrscheinlichkeit", "Schutzebene", "Ausfallwahrscheinlichkeit", "Resthäufigkeit", "1/Jahr", "pro Monat"),
    "fr": ("Événement initiateur", "Conséquence", "Fréquence", "Fréquence cible", "Probabilité d'inflammation", "Barrière", "Probabilité de défaillance", "Fréquence résiduelle", "par an", "par mois"),
    "es": ("Evento iniciador", "Consecuencia", "Frecuencia", "Frecuencia tolerable", "Probabilidad de ignición", "Capa de protección", "Probabilidad de fallo", "Frecuencia mitigada", "por año", "por mes"),
    "pt": ("Causa", "Consequência", "Frequência", "Frequência tolerável", "Probabilidade de ignição", "Camada de proteção", "Probabilidade de falha", "Frequência mitigada", "por ano", "por mês"),
    "nl": ("Oorzaak", "Gevolg", "Frequentie", "Doelfrequentie", "Ontstekingskans", "Beschermingslaag", "Faalkans", "Restfrequentie", "per jaar", "per maand"),
    "zh": ("初始事件", "后果", "初始事件频率", "可容许频率", "点火概率", "独立保护层", "失效概率", "减缓后频率", "每年", "每月"),
}.items()}
# fmt: on
SHAPES = ("long", "wide", "grouped", "units row", "forms", "form to a sheet", "causes across")
SCALES = ("plain", "RRF", "credits", "exponent", "monthly")
CAUSES = ("Outlet blocked", "Seal leaks", "Hose bursts", "Cooling lost")
HARMS = ("Vessel ruptures", "Pool fire", "Toxic cloud", "Runaway")
LAYERS = ("Relief valve", "Dike", "Blast wall")


class Case(NamedTuple):
    """Each figure is a negative power of ten."""

    cause: str
    harm: str
    rate: int
    target: int
    ignition: float
    layers: dict[str, int]

    @property
    def frequency(self):
        return 10.0**-self.rate * self.ignition * prod(10.0**-n for n in self.layers.values())


@st.composite
def studies(draw, least=1):
    cases = []
    for at in range(draw(st.integers(least, 3))):
        names = LAYERS[: draw(st.integers(1, 3))]
        layers = {f"{name} {'ABCD'[at]}": draw(st.integers(1, 2)) for name in names}
        figures = (
            draw(st.integers(1, 3)),
            draw(st.integers(3, 7)),
            draw(st.sampled_from([0.5, 0.3])),
        )
        cases.append(Case(CAUSES[at], HARMS[at], *figures, layers))
    return cases


class Style(NamedTuple):
    shape: str
    language: str = "en"
    scale: str = "plain"
    results: bool = False

    @property
    def words(self):
        return WORDS[self.language]

    @property
    def figure(self):
        return {"RRF": "RRF", "credits": "Credits", "exponent": "Credits"}.get(
            self.scale
        ) or self.words["pfd"]

    def pfd(self, power):
        return {"RRF": 10**power, "credits": power, "exponent": power}.get(self.scale, 10.0**-power)

    def heads(self, case):
        """The label, the unit and the cell of each column before the layers."""
        words = self.words
        rate, target = (words["year"], 10.0**-case.rate), (words["year"], 10.0**-case.target)
        if self.scale == "exponent":
            rate, target = ("-log", case.rate), ("-log", case.target)
        elif self.scale == "monthly":
            rate = words["month"], 10.0**-case.rate / 12
        return [
            (words["cause"], "", case.cause),
            (words["harm"], "", case.harm),
            (words["target"], *target),
            (words["rate"], *rate),
            (words["modifier"], "", case.ignition),
        ]

    def tails(self, case):
        return [
            (self.words["result"], self.words["year"], float(f"{case.frequency:.3g}"))
        ] * self.results


styles = st.builds(Style, *map(st.sampled_from, (SHAPES, list(WORDS), SCALES)), st.booleans())


def label(name, unit, _=None):
    return f"{name} ({unit})" if unit else name


def _long(cases, style):
    first = cases[0]
    header = [label(*e) for e in style.heads(first)] + [style.words["layer"], style.figure]
    rows = [header + [label(*e) for e in style.tails(first)]]
    for case in cases:
        heads, tails = ([each[2] for each in part(case)] for part in (style.heads, style.tails))
        rows += [[*heads, name, style.pfd(power), *tails] for name, power in case.layers.items()]
    return rows


def _columns(cases, style):
    """For each column its group, name and unit, and then its cells."""
    found = [
        ("", *column[0][:2], *(each[2] for each in column))
        for column in zip(*map(style.heads, cases), strict=True)
    ]
    for at in range(max(len(case.layers) for case in cases)):
        own = [[*case.layers.items(), *[("", 0)] * 3][at] for case in cases]
        group = f"{style.words['layer']} {at + 1}"
        found.append((group, "", "", *(name for name, _ in own)))
        found.append((group, style.figure, "", *(style.pfd(n) if n else "" for _, n in own)))
    return found + [
        ("", *column[0][:2], *(each[2] for each in column))
        for column in zip(*map(style.tails, cases), strict=True)
    ]


def _wide(cases, style):
    laid = []
    for group, name, unit, *cells in _columns(cases, style):
        whole = f"{group} {name}".strip()
        if style.shape == "grouped":
            header = (
                ["" if name else group, name or "Description"] if group else [label(name, unit), ""]
            )
        else:
            header = [whole, unit] if style.shape == "units row" else [label(whole, unit)]
        laid.append(header + cells)
    return (
        laid if style.shape == "causes across" else [list(row) for row in zip(*laid, strict=True)]
    )


def _form(case, style):
    rows = [["", "Description", style.figure, "Value"]]
    for name, unit, cell in style.heads(case):
        rows.append(
            [label(name, unit), *((cell, "", "") if isinstance(cell, str) else ("", "", cell))]
        )
    for at, (name, power) in enumerate(case.layers.items()):
        rows.append(["" if at else style.words["layer"], name, style.pfd(power), ""])
    return rows + [[label(name, unit), "", "", cell] for name, unit, cell in style.tails(case)]


def sheets(cases, style):
    if style.shape == "form to a sheet":
        return {f"Form {at}": _form(case, style) for at, case in enumerate(cases, 1)}
    if style.shape == "forms":
        return {"LOPA": [row for case in cases for row in (*_form(case, style), [])]}
    return {"LOPA": (_long if style.shape == "long" else _wide)(cases, style)}


def as_file(written):
    return as_csv(written["LOPA"]) if "LOPA" in written else as_xlsx(written)
