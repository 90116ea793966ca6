"""What one column of a worksheet is, from the words of its header and the look of its cells."""

from msgspec import Struct

from ingest.mapping import DETAIL, IGNORE, UNKNOWN, Scale
from ingest.survey.cells import Cells
from ingest.survey.headers import Header, is_periodic, parsed
from ingest.survey.vocabulary import ASIDE, wording
from ingest.tables.scenarios import STATED
from kb.model import Column, columns
from kb.schema.barriers import DESCRIPTION, TAG, Barrier
from kb.schema.plant import ASSET
from kb.schema.scenarios import (
    CAUSE,
    CONSEQUENCE,
    FREQUENCY,
    MULTIPLIER,
    RECOMMENDATION,
    SCENARIO,
    SEVERITY,
    TARGET,
    TOP_EVENT,
    Claims,
    StartsWith,
    Threat,
)
from kb.schema.worksheet import CONDITION_COLUMNS, LAYER_CELLS, PFD, WORKSHEET

TYPE, SIL = columns(Barrier)["type"], columns(Barrier)["sil"]
STATUS, BASIS, IS_IPL = (columns(Claims)[each] for each in ("status", "basis", "ipl"))
CAUSE_TYPE, CAUSE_BASIS = columns(Threat)["type"], columns(StartsWith)["basis"]

# Why a column is not read.
OWN_RESULT = "it is a result of the sheet's own"
INTERMEDIATE = "it is the sheet's own result at an earlier step"
REQUIREMENT = "it says what is required, and not what is there"
UNBUILT = "it is about a layer that is not built"
IN_WORDS = "it says in words what another column gives"
STORY = "it tells the scenario in words"
OF_ACTIONS = "it is about the recommendations"
RANKING = "it ranks the risk"
PROCESS_FIGURE = "it is a figure of the process or the equipment"
NUMBERING = "it numbers the rows"
BY_THE_USER = "your Column names say so"

OF_A_LAYER = frozenset({"pfd", "rrf", "credit"})
RATES = frozenset({"frequency", "likelihood", "probability"})
LAYERS = frozenset({"layer", "safeguard", "protective", "trip"})
CONDITIONS = frozenset({"ignition", "of people", "time at risk"})
_SUBJECTS = LAYERS | {"cause", "consequence", "modifier", "enabling", "target", "action"}
_TURNING = frozenset({"mitigated", "required", "total", "without", "unbuilt", "target"})
_TURNED = (FREQUENCY, PFD, SIL, SEVERITY, *(pair[1] for pair in CONDITION_COLUMNS.values()))
# How good a name a header is for its role, where two columns want the same. Lower is better.
COMPOSED, LOOSE = 100, 200


class Guess(Struct, kw_only=True):
    """A column's role while it is still being weighed against the others'.

    `role` is a column of the table, or one of the mapping's other roles. One that holds figures
    under a mere subject, such as "IPL 1", falls back on its role `as_words` if the figure is given
    elsewhere. `wanted` is the role that another column took from it.
    """

    role: Column | str
    rank: int = COMPOSED
    why: str = ""
    as_words: Column | None = None
    wanted: Column | None = None
    of: str = ""
    says: dict[str, str] = {}
    harm: str = ""
    ask: str = ""
    scale: Scale = "plain"
    unit: str = ""


def ignored(why: str) -> Guess:
    return Guess(role=IGNORE, why=why)


def with_prefix(terms: frozenset[str], prefix: str) -> list[str]:
    return sorted(term.removeprefix(prefix) for term in terms if term.startswith(prefix))


def is_layer(terms: frozenset[str]) -> bool:
    return bool(terms & LAYERS or with_prefix(terms, "kind ") or with_prefix(terms, "side "))


def guess(header: Header, cells: Cells) -> Guess:
    if header.own and header.name.text.lower() == IGNORE:
        return ignored(BY_THE_USER)
    found = _by_its_wording(header, cells) or _composed(header, cells)
    if found.role is DESCRIPTION and header.heading.terms & OF_A_LAYER and cells.are_figures:
        found.role = PFD  # in a form, a 1 under "Credits" is no tick
    role = found.role
    if isinstance(role, Column) and found.rank >= COMPOSED and not header.own:
        # A figure's scale may still be found, but words are no figure.
        sure = header.terms & {"frequency", "pfd", "status"} and is_known(header)
        if not (sure or cells.fit(role) or (cells.hold_a_figure and role.form.name != "CHOICE")):
            return Guess(role=UNKNOWN)
    return found


def is_known(header: Header) -> bool:
    return header.name.understood and bool(header.name.tokens)


def _by_its_wording(header: Header, cells: Cells) -> Guess | None:
    """One of our own headers, unless its group or its remarks make it something else."""
    hit = header.wording(WORKSHEET)
    if not hit:
        return None
    (rank, column), name, outer = hit, header.name, header.outer
    if not header.own and not (header.group.main and wording(WORKSHEET, header.label)):
        if outer & _TURNING and column in _TURNED:
            return None
        grouped = header.group.terms & outer
        if column in LAYER_CELLS and ("unbuilt" in outer or "action" in grouped):
            return ignored(UNBUILT if column in (PFD, TAG, DESCRIPTION) else OF_ACTIONS)
        general = name.understood and not name.terms & _SUBJECTS and column is not ASSET
        if (general or name.terms == {"harm asset"}) and (grouped & _SUBJECTS or is_layer(grouped)):
            if (composed := _composed(header, cells)).role != UNKNOWN:
                return composed
    return _words_or_figures(column, cells, rank + bool(outer))


def _words_or_figures(column: Column, cells: Cells, rank: int = COMPOSED) -> Guess:
    """A header that names a subject alone may stand over its figures."""
    figures = {DESCRIPTION: PFD, CAUSE: FREQUENCY, CONSEQUENCE: SEVERITY}
    figure = (figures | dict(CONDITION_COLUMNS.values())).get(column)
    if figure and cells.are_figures and not (column is DESCRIPTION and cells.are_ticks):
        return Guess(role=figure, rank=LOOSE + rank, as_words=column)
    return Guess(role=column, rank=rank)


def _composed(header: Header, cells: Cells) -> Guess:
    terms = header.terms
    if not header.name.text:
        return Guess(role=UNKNOWN)
    for find in (_not_a_claim, _target_or_result, _condition, _layer, _end, _plain):
        if found := find(header, terms, cells):
            return found
    return Guess(role=UNKNOWN)


def _not_a_claim(header: Header, terms: frozenset[str], cells: Cells) -> Guess | None:
    """Bookkeeping, and what is only required or recommended."""
    if with_prefix(header.name.terms, "kind ") and header.name.tokens[-1][0] == "action":
        terms -= {"action"}  # "BPCS control action" is what the layer does
    if "met" in terms and is_layer(terms) and "required" not in terms and cells.are_ticks:
        return Guess(role=IS_IPL)
    if "due" in terms:
        return Guess(role=UNKNOWN)
    figure = bool(terms & (OF_A_LAYER | {"sil"}))
    asides = with_prefix(header.name.terms, ASIDE)
    if asides and not (header.name.terms & (RATES | OF_A_LAYER | {"target", "count"})):
        if not (is_layer(terms) and (_layers_own(header) or "equipment" in terms)):
            if "equipment" not in terms or asides != [NUMBERING]:
                return ignored(next((each for each in asides if each != NUMBERING), NUMBERING))
    if terms & {"required", "target"} and (figure or (is_layer(terms) and "action" not in terms)):
        return ignored(REQUIREMENT)
    if terms & {"unbuilt", "action"} and (figure or is_layer(terms)):
        return ignored(UNBUILT)
    if "action" in terms:
        plain = is_known(header) and terms <= {"action", "description", "required", "unbuilt"}
        return Guess(role=RECOMMENDATION) if plain else ignored(OF_ACTIONS)
    return None


def _target_or_result(header: Header, terms: frozenset[str], cells: Cells) -> Guess | None:
    rate = bool(terms & RATES) or ("risk" in terms and not cells.are_whole)
    if "met" in terms and not is_layer(terms) and not cells.are_figures:
        return ignored(OWN_RESULT)
    if "target" in terms:
        if terms & {"description", "basis"} or (header.line and not cells.hold_a_figure):
            return ignored(IN_WORDS)
        return Guess(role=TARGET if is_known(header) else UNKNOWN)  # a target is never guessed
    if terms & {"total", "without", "mitigated", "intermediate"}:
        if not is_known(header):
            return Guess(role=UNKNOWN)
        if "intermediate" in terms and "cause" in terms and "consequence" not in terms:
            return None
        whole = not (terms & (OF_A_LAYER | CONDITIONS | {"without", "severity", "modifier"}))
        if whole and terms & {"mitigated", "intermediate"} and (rate or "risk" not in terms):
            if "intermediate" in terms:
                return ignored(INTERMEDIATE)
            if cells.are_figures or "frequency" in terms:
                return Guess(role=STATED, rank=COMPOSED + ("total" in terms))
        if terms != {"total"} or not cells.are_whole:
            return ignored(OWN_RESULT)
    if "risk" in terms and is_known(header) and not terms & (_SUBJECTS | CONDITIONS):
        if cells.are_whole or not cells.figures:
            return ignored(RANKING)
    return None


def _condition(header: Header, terms: frozenset[str], cells: Cells) -> Guess | None:
    named = bool(terms & CONDITIONS) and is_known(header) and not terms & {"frequency", "count"}
    named = named and not is_layer(terms) and not terms & {"cause", "consequence", "severity"}
    if not (named or terms & {"modifier", "enabling"}):
        return None
    role = (
        "enabling"
        if terms & {"enabling", "time at risk"} and "modifier" not in terms
        else "modifier"
    )
    words, figure = CONDITION_COLUMNS[role]
    if header.name.terms & {"basis", "tag", "type", "status"} and not cells.are_figures:
        return ignored(IN_WORDS)
    if "description" in header.name.terms:
        return Guess(role=words)
    if not header.name.understood and not header.closed:
        return Guess(role=UNKNOWN)
    if terms & (CONDITIONS | {"probability"}) and (cells.figures or not cells.texts):
        return Guess(role=figure)
    if not terms & {"modifier", "enabling"}:
        return Guess(role=UNKNOWN)
    return _words_or_figures(words, cells)


def _layers_own(header: Header) -> Column | None:
    """The column that a header such as "IPL 2 Last tested" names, after the layer."""
    tokens = list(header.name.tokens)
    while tokens and is_layer(frozenset([tokens[0][0] or ""])):
        rest = " ".join(words for _, words in tokens[1:])
        for text in (rest, f"barrier {rest}") if rest else ():
            if (hit := wording(WORKSHEET, text)) and hit[1] in LAYER_CELLS:
                return hit[1]
        tokens.pop(0)
    hit = wording(WORKSHEET, " ".join(words for _, words in header.name.tokens))
    return hit[1] if hit and hit[1] in LAYER_CELLS else None


def _layer(header: Header, terms: frozenset[str], cells: Cells) -> Guess | None:
    name = header.name
    if terms & {"cause", "consequence"} and not terms & LAYERS:
        return None
    own = _layers_own(header)
    if not (is_layer(terms) or "uncredited" in terms or terms & OF_A_LAYER or own):
        return None
    kinds = with_prefix(terms, "kind ")
    if "sil" in name.terms and (own is not SIL or not cells.fit(SIL) or "kind sif" in terms):
        # Annex F heads a SIF's PFD with "integrity level".
        return Guess(role=SIL if cells.fit(SIL) else PFD) if is_known(header) else None
    if own and own is not DESCRIPTION:
        return Guess(role=own)
    # Words that we do not know may name the layer, but only after its number or under its group.
    titled = (name.number and name.tokens and name.tokens[0][0] in LAYERS) or (
        is_layer(header.outer) and header.closed
    )
    if not (is_known(header) or titled) or "frequency" in header.heading.terms:
        return Guess(role=UNKNOWN)
    for term, column in (("basis", BASIS), ("status", STATUS), ("type", TYPE), ("tag", TAG)):
        if term in name.terms and (is_layer(terms) or term == "basis"):
            return Guess(role=column) if name.understood else Guess(role=UNKNOWN)
    if (
        name.terms & {"frequency", "count", "severity", "rank", "tag", "equipment"}
        and name.understood
    ):
        return Guess(role=UNKNOWN)
    if "description" in name.terms or "uncredited" in terms:
        return Guess(role=DESCRIPTION)
    if name.terms & (OF_A_LAYER | {"probability"}) or (
        name.qualifiers & OF_A_LAYER and cells.figures
    ):
        return Guess(role=PFD)
    of_one_type = kinds or not name.terms & LAYERS
    of_a_side = with_prefix(terms, "side ") or "protective" in terms
    if of_one_type and not of_a_side and (cells.hold_a_figure or not cells.texts):
        return Guess(role=PFD, as_words=DESCRIPTION)
    return _words_or_figures(DESCRIPTION, cells)


def _end(header: Header, terms: frozenset[str], cells: Cells) -> Guess | None:
    """Something of the cause, the consequence or the top event."""
    name, known = header.name.terms, is_known(header)
    of = header.group.main and wording(WORKSHEET, header.group.main)
    if "guideword" in name and known:
        owner = of[1] if of and of[1] in (CAUSE, CONSEQUENCE) else TOP_EVENT
        return Guess(role=DETAIL, of=owner.header)
    rank = COMPOSED if known else LOOSE
    if "severity" in terms and known:
        return Guess(role=SEVERITY)
    if "cause" in terms:
        if "count" in terms or ("occasion" in name and not terms & RATES):
            return None
        for term, column in (("basis", CAUSE_BASIS), ("type", CAUSE_TYPE)):
            if term in name and known:
                return Guess(role=column)
        if name & RATES and (name & {"frequency", "likelihood"} or known):
            return Guess(role=FREQUENCY, rank=rank + ("probability" in name))
        if name <= {"cause", "description", "log", "exponent"} and (known or "cause" in name):
            found = _words_or_figures(CAUSE, cells, rank)
            return found if known or found.role is CAUSE else None
    elif "consequence" in terms:
        rest = (
            name - {"consequence", "scenario"} - {f"harm {h}" for h in with_prefix(name, "harm ")}
        )
        if known and rest and rest <= {"rank", "variable"}:
            return Guess(role=SEVERITY, rank=COMPOSED + 1)
        if (not rest or "description" in rest) and (known or "consequence" in name):
            return _words_or_figures(CONSEQUENCE, cells, rank)
    return None


def _plain(header: Header, terms: frozenset[str], cells: Cells) -> Guess | None:
    """A header with no subject of a LOPA's."""
    name = header.name.terms
    if not is_known(header):
        return None
    each_time = "occasion" in name or "occasion" in parsed(header.unit).terms
    if "probability" in name and each_time and cells.are_figures:
        return Guess(role=FREQUENCY, rank=LOOSE, unit="per occasion")
    if name & {"count", "occasion"} and cells.are_figures:
        only_that = name <= {"count", "occasion", "equipment", "cause"}
        counted = (
            "count" in name or "annual" in header.name.text.lower() or is_periodic(header.unit)
        )
        return Guess(role=MULTIPLIER) if only_that and counted else None
    if "scenario" in name and name <= {"scenario", "tag", "description"}:
        return ignored(STORY) if "description" in name else Guess(role=SCENARIO)
    if terms & _SUBJECTS:
        return None
    if name and name <= {"frequency", "likelihood", "rank", "log", "exponent"} and name & RATES:
        return Guess(role=FREQUENCY, rank=LOOSE)
    if "equipment" in name and name <= {"equipment", "tag", "description", ASIDE + NUMBERING}:
        return Guess(role=ASSET, rank=LOOSE)
    plain = {"type": TYPE, "status": STATUS, "basis": BASIS}
    if len(name) == 1 and (column := plain.get(min(name))):
        return Guess(role=column, rank=LOOSE)
    if name <= {"basis", *RATES} and "basis" in name:
        return Guess(role=CAUSE_BASIS, rank=LOOSE)
    if name == {"tag"}:
        return ignored(NUMBERING)
    return ignored(PROCESS_FIGURE) if name == {"variable"} else None
