"""On which scale a column's figures are, and what its words mean in ours."""

import re
from collections.abc import Sequence

from ingest.mapping import UNKNOWN, Scale
from ingest.survey.cells import SAMPLED, meaning
from ingest.survey.roles import RANKING
from ingest.survey.slots import Field
from ingest.survey.vocabulary import words
from ingest.survey.worksheet import FACTORS, having
from ingest.tables.scenarios import STATED
from ingest.values.cells import NUMERIC
from kb.model import Column, Form
from kb.schema.scenarios import FREQUENCY, SEVERITY, TARGET
from kb.schema.worksheet import PFD

RATES = (FREQUENCY, TARGET, STATED)
_NEGATIVE_LOG = re.compile(r"[-−] ?log|10 ?\^? ?\(?[-−] ?[nx]\b|1e-[nx]\b")
_LOG = re.compile(r"\blog|10 ?\^ ?[nx]\b")
_RETURN_PERIOD = re.compile(r"\b(1|one|once) (in|every) [nx]+ y|return period|years between")
_RANGE = re.compile(r"\d ?(-|–|to) ?\d")


def unit_of(field: Field) -> str:
    """The header's unit, unless it is only the scale, or letters that stand for the header."""
    unit = field.guess.unit or field.header.unit
    initials = "".join(word[0] for word in words(field.header.name.main))
    is_a_scale = any(each.search(unit) for each in (_LOG, _NEGATIVE_LOG, _RETURN_PERIOD))
    # In "TMEL (S)" and "TMEL (H)", the letter is a kind of harm.
    is_a_scale = is_a_scale or (field.role is TARGET and unit in ("s", "h"))
    return "" if is_a_scale or unit in ("-", "rrf", "credit", "credits", initials) else unit


def scale_by_header(field: Field) -> Scale:
    role, terms = field.role, field.header.terms
    text = field.header.label.lower()
    if isinstance(role, Column) and role.form is Form.PFD and "pfd" not in field.header.name.terms:
        all_terms = terms | field.header.heading.terms
        if "rrf" in all_terms or "rrf" in field.header.unit:
            return "RRF"
        if "credit" in all_terms or "credit" in field.header.unit:
            # Under "Credit", 0.1 is a PFD as often as a tenth of an order of magnitude.
            return _of_credits(field.cells.figures)
    if role in RATES and _RETURN_PERIOD.search(field.header.text.lower()):
        return "RRF"  # both are one over the figure
    if role not in (*RATES, *FACTORS) or not field.cells.are_whole:
        return "plain"
    if any(each < 0 for each in field.cells.figures):
        return "log10"
    if _NEGATIVE_LOG.search(text) or ("exponent" in terms and role is not FREQUENCY):
        return "exponent"
    if "exponent" in terms or "log" in terms or _LOG.search(text):
        return UNKNOWN if role is FREQUENCY else "exponent"  # 1 may be ten a year, or a tenth
    return UNKNOWN if "rank" in terms and role in RATES and not field.header.line else "plain"


def _of_credits(figures: list[float]) -> Scale:
    """Beside 0.1, a 1 is no credit at all. No layer earns ten orders of magnitude."""
    if any(0 < each < (0.5 if max(figures) < 0.5 else 0.25) for each in figures):
        return "plain" if max(figures) <= 1 else UNKNOWN
    return "RRF" if max(figures, default=0) >= 10 else "credits"


def set_scales(fields: Sequence[Field]) -> None:
    """Whole numbers where small frequencies belong are ranks or exponents, and are not read as rates."""
    for field in fields:
        field.guess.scale = scale_by_header(field)
    credits = [each for each in having(fields, PFD) if "credit" in each.header.terms]
    figures = [figure for each in credits for figure in each.cells.figures]
    for field in (each for each in credits if each.guess.scale == "credits"):
        if max(figures, default=0) >= 10:  # its neighbours show the scale that they share
            field.guess.scale = "RRF"
        elif any(0 < each < 0.25 for each in figures) and max(field.cells.figures, default=2) <= 1:
            field.guess.scale = "plain"
    whole = [
        each
        for each in having(fields, *RATES)
        if each.guess.scale == "plain"
        and each.cells.are_whole
        and not _RANGE.search(each.header.unit)
    ]
    for field in having(whole, TARGET):
        if not field.header.unit or max(field.cells.figures) > 1:
            field.guess.scale = UNKNOWN
    scaled = any(
        each.guess.scale not in ("plain", "RRF", "credits")
        for each in having(fields, TARGET, STATED)
    )
    for field in having(whole, FREQUENCY):
        if not field.header.unit and (scaled or _ranks(field, fields)):
            field.guess.scale = UNKNOWN
    if any(each.guess.scale not in ("plain", "RRF") for each in having(fields, FREQUENCY, TARGET)):
        for field in having(fields, STATED, *FACTORS):
            if field.guess.scale == "plain" and field.cells.are_whole and not field.header.unit:
                field.guess.scale = UNKNOWN


def _ranks(field: Field, fields: Sequence[Field]) -> bool:
    """As in a HAZOP, where a likelihood from 1 to 5 stands beside a severity from 1 to 5."""
    if not 1 <= max(field.cells.figures) <= 10:
        return False
    above_one = max(field.cells.figures) > 1
    ranked = any(each.guess.why == RANKING and each.cells.texts for each in fields)
    numbered = any(each.cells.are_whole for each in having(fields, SEVERITY))
    figured = any(each.cells.figures for each in having(fields, PFD, TARGET))
    likelihood = "frequency" not in field.header.terms and "cause" not in field.header.terms
    if figured and field.header.name.text == FREQUENCY.header:  # our own header is per year
        return False
    return (ranked and not figured) or likelihood or (above_one and (numbered or ranked))


def values_of(field: Field, unit: str) -> dict[str, str]:
    """Our words for the cells that are in another language."""
    role = field.role
    if not isinstance(role, Column) or field.guess.scale != "plain":
        return {}
    if role.form not in (Form.CHOICE, Form.FLAG, *NUMERIC):
        return {}
    worded = [text for text in field.cells.texts if re.search(r"[^\W\deE]", text)][:SAMPLED]
    return {
        str(text): ours for text in worded if (ours := meaning(role, text, unit)) and ours != text
    }
