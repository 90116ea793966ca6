"""What a column that is not read may be. Each suspicion gives its cells a cautious answer."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from itertools import pairwise

from ingest.mapping import IGNORE, UNKNOWN, Suspicion
from ingest.survey.cells import Cells, parses
from ingest.survey.found import Found
from ingest.survey.roles import (
    BY_THE_USER,
    NUMBERING,
    OF_ACTIONS,
    OWN_RESULT,
    PROCESS_FIGURE,
    REQUIREMENT,
    STORY,
)
from ingest.survey.slots import NAMES, Field
from ingest.survey.timing import is_a_next_test, of_its_tests
from ingest.survey.vocabulary import data, wordings
from ingest.survey.worksheet import having
from kb.model import Column, Form, columns
from kb.names import squash, tag_key
from kb.schema.barriers import INTERVAL, LAST_TESTED, NEEDS, TESTS, Barrier
from kb.schema.bypasses import BYPASSES
from kb.schema.documents import IO_LIST, MATRIX, TRIP_LIST, WORK_ORDERS
from kb.schema.plant import Component
from kb.schema.scenarios import (
    CAUSE,
    FREQUENCY,
    MULTIPLIER,
    RECOMMENDATION,
    SCENARIO,
    SEVERITY,
    TARGET,
    Scenario,
)
from kb.schema.subsystems import Subsystem
from kb.schema.waivers import WAIVERS
from kb.schema.worksheet import CAUSE_LINKS, PFD, WORKSHEET
from kb.table import Table
from kb.words.denials import asks_for_a_fault
from kb.words.tags import tags_in

_RESPONSE, _SAFETY_TIME = (
    columns(Barrier)["response_time"],
    columns(Scenario)["process_safety_time"],
)
# Each of these can deny a layer its credit only beside the other.
_PAIRS = ((LAST_TESTED, INTERVAL), (_RESPONSE, _SAFETY_TIME))
_SIL_REACHED = re.compile(r"(?i)^(?=.*\bsil\b).*\b(achiev|verif|actual|calculat|as.built)")
_MAY_COUNT = re.compile(r"(?i)item|line|rows|entries|^\W*(n[or°]|num\w*|#)\W*$")
_FURTHER = re.compile(
    r"(?i)\b(additional|further|remaining|more)\b.*\b(ipls?|layers?|rrf|reduction|sif|protection)|\bgap\b|\bexceed.*(target|tmel|toler|criteri|risk)"
)
_REQUIRED: dict[str, Suspicion] = {
    "rrf": "required rrf",
    "pfd": "required pfd",
    **dict.fromkeys(("credit", "sil", "layer"), "required credits"),
}
_PROSE = re.compile(
    r"remark|comment|finding|observation|outcome|result|status|health|issue|defect|deficien"
    r"|long ?(te?xt|desc)|(notes?|log|details?|condition)$|narrative|feedback|confirmation"
    r"|action taken|work (done|performed)|justification|as (found|left)"
)
_A_MODE = re.compile(r"(?i)(?<!failure )(?<!demand )(?<!common )\b(mode|phase)\b")
_MEASURE = re.compile(
    r"[(\[ ](m[23²³]?|mm|kg|te|t|tonnes?|l|bar[ga]?|psi[ga]?|[km]pa|°?[cf]|deg ?[cf]|kw|mw|bbl|gal|in|ft"
    r"|m3/h|kg/[hs]|t/h|usd|eur|gbp|[$€£])[)\]]?$"
)


def suspicions(sheet: Found, field: Field) -> tuple[Suspicion, ...]:
    found = _suspicions(sheet, field)
    prose = field.guess.why == "it holds remarks" or _PROSE.search(tag_key(field.header.label))
    return (*found, "trouble") if prose and {"denial", "state"} & set(found) else found


def _suspicions(sheet: Found, field: Field) -> tuple[Suspicion, ...]:
    table, fields, why = sheet.table, sheet.fields, field.guess.why
    if table is not WORKSHEET:
        return _of_a_register(table, field) + of_its_tests(table, field, fields)
    if field.role is MULTIPLIER and any(map(_is_for_one_occasion, having(fields, FREQUENCY))):
        return ("count",)
    if field.role not in (UNKNOWN, IGNORE) or why == BY_THE_USER:
        return ()
    if field.role == UNKNOWN and _is_a_further_end(field, fields):
        return ("further",)
    if why == OF_ACTIONS:
        return ("advice",)
    found: list[Suspicion] = ["verdict"] if _is_a_verdict(field, fields) else []
    if is_a_next_test(field):
        found.append("next")
    if field.role == UNKNOWN:
        return (*found, *_of_a_worksheet(field, fields))
    if why == "it holds remarks":
        found += ["denial", "remarks"]
    elif why and (_refers(field) or asks_for_a_fault(field.header.text)):
        found.append("state")
    elif (
        why in (OWN_RESULT, PROCESS_FIGURE, "it says who and when")
        and not found
        and (field.cells.are_ticks or "met" in field.header.terms)
    ):
        found.append("answer")  # as in "Approved as IPL" and "Capacity adequate?"
    if why == REQUIREMENT and not found and not having(fields, TARGET):
        found += [kind for term, kind in _REQUIRED.items() if term in field.header.terms][:1]
    if why == OWN_RESULT:
        found += _second_figures(field, fields)
    if why in data()["asides"] and why != PROCESS_FIGURE:
        if any(0 < each < 0.01 for each in field.cells.figures):  # no drawing has such a number
            found.append("target")
    if why == NUMBERING and field.cells.are_whole and not _in_order(field, fields):
        found.append("factor")
    if _tells_apart(sheet, field):
        found.append("apart")
    return tuple(found)


def _tells_apart(sheet: Found, field: Field) -> bool:
    """Before the layers, a vessel, a drawing or a HAZOP's line is the scenario's. Rows that differ
    there may be two scenarios."""
    why, has_ids = field.guess.why, having(sheet.fields, SCENARIO)
    leads = all(field.at < each.at for each in having(sheet.fields, *NAMES, PFD))
    if why == NUMBERING:
        tagged = leads and field.cells.share(tags_in) > 0.5
        return not has_ids and (tagged or not counts_rows(field.cells, sheet))
    if why == STORY:
        return leads or not has_ids
    if why in (PROCESS_FIGURE, "it says who and when"):
        return leads and not has_ids
    return leads and why == "it names a document"


def _is_a_further_end(field: Field, fields: Sequence[Field]) -> bool:
    """As "Cause 2" and "Worst case severity" are, beside the ones that are read."""
    wanted, numbered = field.guess.wanted, bool(field.header.name.number)
    if wanted is SEVERITY or "severity" in field.header.name.terms:
        return bool(having(fields, SEVERITY)) and (numbered or not having(fields, TARGET))
    return wanted is CAUSE and numbered


def _is_for_one_occasion(frequency: Field) -> bool:
    """By its header, and not merely since there is a count beside it."""
    header = frequency.header
    return frequency.guess.unit == "-" and bool(header.unit or "frequency" not in header.name.terms)


def _is_a_verdict(field: Field, fields: Sequence[Field]) -> bool:
    """The sheet's own last word on its target. A gap that a later layer closes is none."""
    if _FURTHER.search(field.header.label):
        return all(each.at < field.at for each in having(fields, PFD))
    in_words = field.guess.why == OWN_RESULT and not field.cells.figures
    return in_words or "met" in field.header.terms


def _refers(field: Field) -> bool:
    """A reference may go on in words, as "MOC-12, not yet installed" does."""
    worded = any(" " in each for each in field.cells.texts)
    return field.guess.why in ("it names a document", NUMBERING) and worded


def _second_figures(field: Field, fields: Sequence[Field]) -> list[Suspicion]:
    """A "Revised PFD" or a "Total frequency" that is worse than the figure in use may be the true one."""
    terms = field.header.terms
    ranks = field.cells.are_whole and max(field.cells.figures, default=0) > 1
    if ranks or terms & {"target", "required", "unbuilt"}:
        return []
    if "pfd" in terms:
        return ["pfd"]
    return ["frequency"] if "frequency" in terms and not having(fields, MULTIPLIER) else []


def _of_a_register(table: Table, field: Field) -> tuple[Suspicion, ...]:
    """Under "state", only plain words count. Under "denial", a bare no does too."""
    aside = field.role == IGNORE and field.guess.why not in ("", BY_THE_USER, OF_ACTIONS)
    if field.role != UNKNOWN and not aside:
        return ()
    if table in (BYPASSES, WAIVERS, WORK_ORDERS):
        return ("state",)
    if aside and field.guess.why != "it holds remarks" and not asks_for_a_fault(field.header.text):
        return ()
    if table.kind is Barrier or table is TESTS:
        return ("denial",)
    return (
        ("state",)
        if table in (IO_LIST, MATRIX, TRIP_LIST) or table.kind in (Component, Subsystem)
        else ()
    )


def counts_rows(cells: Cells, sheet: Found) -> bool:
    """A number for every row, and another in each."""
    return (
        len(cells.every)
        == len(cells.texts)
        >= max(
            len(each.cells.every) for each in having(sheet.fields, *NAMES, CAUSE) or sheet.fields
        )
    )


def _in_order(field: Field, fields: Sequence[Field]) -> bool:
    """Under "Items" or "No.", numbers that lead a row name it. Later in it they may count things."""
    leads = all(field.at < each.at for each in having(fields, CAUSE, FREQUENCY))
    if leads or not _MAY_COUNT.search(field.header.label):
        return True
    numbers = field.cells.figures
    return len(numbers) > 1 and numbers == list(range(1, len(numbers) + 1))


def is_numbering(field: Field) -> bool:
    """1, 2, 3 down the first column, whatever stands over it."""
    numbers = [int(each) for each in field.cells.every if each.isdecimal() and len(each) < 8]
    if field.at or not numbers or len(numbers) < len(field.cells.every):
        return False
    steps = [after - before for before, after in pairwise(numbers)]
    counts_up = numbers[0] < 2 and min(steps, default=1) > 0 and 2 * steps.count(1) >= len(steps)
    return counts_up and (len(numbers) > 2 or not field.header.name.tokens)


def is_a_measure(field: Field) -> bool:
    return bool(_MEASURE.search(field.header.label.lower())) and field.cells.are_figures


def _of_a_worksheet(field: Field, fields: Sequence[Field]) -> tuple[Suspicion, ...]:
    cells, wanted, terms = field.cells, field.guess.wanted, field.header.terms
    layers = having(fields, *NAMES, PFD)
    found: list[Suspicion] = []
    if wanted is PFD or (terms & {"pfd", "rrf"} and field.header.name.understood):
        return ("pfd",)
    if layers and _SIL_REACHED.search(field.header.label):
        return ("sil", "denial")
    if wanted is FREQUENCY:
        return ("frequency", "target")
    if cells.figures and (not wanted or wanted is MULTIPLIER or wanted.form is Form.NUMBER):
        found += ["factor", "target", *_second_figures(field, fields)]
    if not cells.are_figures:
        found.append("remarks")
    if layers:
        found += ["state" if _is_a_verdict(field, fields) else "denial"]
        # Beside a recommendation, a bare due date is that one's.
        is_due = "due" in terms and not having(fields, RECOMMENDATION)
        if is_due or any(_completes(pair, field, fields) for pair in _PAIRS):
            found += [] if is_a_next_test(field) else ["test"]
        has_parts = having(fields, NEEDS) and having(fields, CAUSE_LINKS[0].column)
        if not (has_parts or cells.are_figures):
            found.append("own parts" if "part" in terms else "parts")
        of_a_layer = having(fields, SCENARIO) or cells.are_ticks or terms & {"part", "due"}
        if field.at < layers[0].at or not of_a_layer or _A_MODE.search(field.header.label):
            found.append("apart")
    return tuple(dict.fromkeys(found))


def _completes(pair: tuple[Column, Column], field: Field, fields: Sequence[Field]) -> bool:
    """Whether its cells could be the one of the pair that the sheet lacks."""
    lacking = [column for column in pair if not having(fields, column)]
    unit = field.header.unit
    return len(lacking) == 1 and field.cells.share(lambda t: parses(lacking[0], t, unit)) > 0.5


def suggestions(table: Table, fields: Sequence[Field]) -> dict[str, str]:
    """For each unknown header, the free column that it most resembles and that its cells fit."""
    taken = {*(each.role for each in fields), TARGET}  # a target is never guessed
    free = {text: column for text, (_, column) in wordings(table).items() if column not in taken}
    targets = [text for text, (_, column) in wordings(table).items() if column is TARGET]
    found: dict[str, Column] = {}
    for field in having(fields, UNKNOWN):
        text = squash(field.header.name.main[:120]) if field.header.name.main else ""
        inside = sorted(
            (each for each in free if len(each) > 3 and each in text), key=len, reverse=True
        )
        if "target" in field.header.terms or get_close_matches(text, targets, cutoff=0.8):
            continue
        for near in get_close_matches(text, free, n=1, cutoff=0.75) or inside[:1]:
            fits = field.cells.fit(free[near], field.header.unit)
            worded = free[near].form is Form.TEXT and field.cells.are_figures
            if (
                fits
                and not worded
                and len(text) < 3 * len(near)
                and free[near] not in found.values()
            ):
                found[field.header.text] = free[near]
    return {label: column.header for label, column in found.items()}
