"""What tags and words suggest where a worksheet does not say. Whatever uses this says so."""

import re
from functools import lru_cache

from kb.schema.barriers import BARRIER_TYPES
from kb.words.tags import RELIEF

# Instrument letters follow the usual convention: what is measured, then what the device does.
_BY_PREFIX = [
    ("relief", RELIEF),
    ("sif", r"SIF|SIS|ESDV?|SDV|[A-Z]D?Z[A-Z]{0,3}|[AFLPT]D?S(HH|LL)"),
    ("alarm", r"[AFLPT]D?I?A(H{1,2}|L{1,2})?"),
    ("bpcs", r"[AFLPT]D?(I?R?C[AV]?|V)"),
    ("check valve", r"NRV"),
    ("procedure", r"SOP|PROC"),
    ("dike", r"DIKE|BUND"),
]
_NO_LAYER = [
    ("training", r"training|schulung|capacitaci|培训|competenc|\bexperienced?\b"),
    ("signage", r"\bsign(s|age)?\b"),
    ("maintenance", r"maintenance|housekeeping|mechanical integrity"),
    ("inspection", r"inspections?\b"),
    ("emergency response", r"emergency (response|plan|services)|fire brigade|evacuation"),
]
_ALARMS = [("independent alarm", r"independent\b.*\balarm"), ("alarm", r"\balarm[aes]?s?\b|报警")]
_BY_WORDS = [
    ("check valve", r"check valve|non.?return"),
    (
        "relief",
        r"relief|rupture dis[ck]|bursting dis[ck]|safety valve|\bp[sr]vs?\b|sicherheitsventil|soupape|安全阀",
    ),
    ("ppe", r"\bppe\b|protective (equipment|clothing)|respirator"),
    ("fire suppression", r"deluge|sprinkler|fire suppression|foam system"),
    ("dike", r"\b(dikes?|dykes?|bund(s|ed|ing)?|berm)\b|secondary containment"),
    (
        "bpcs",
        r"\b(bpcs|dcs)\b|control (loop|valve|system)|controller|(level|flow|pressure|process) control",
    ),
    ("sif", r"\b(sif|sis|esd|hipps|sil ?[1-4])\b|interlock|\btrips?\b|shut.?down"),
    ("alarm", r"^\W*operator (intervention|response)\W*(operator \w+\W*)?$"),
    ("procedure", r"procedure|checklist|permit|\bsop\b|operator|manual"),
    ("passive", r"blast wall|fire.?proofing|fire wall|flame arrest"),
]
_CAUSES = [
    (
        "bpcs",
        r"\b(bpcs|dcs)\b|control (loop|valve|system)|controller|control (fail|malfunction)"
        r"|(loss|failure) of (level|flow|pressure|temperature) control"
        r"|(level|flow|pressure|temperature|instrument) loop (fail|malfunction)"
        r"|lazo de control|regelkreis|boucle de régulation|malha de controle|控制回路",
    ),
    ("human", r"operator|human|\berror\b|inadvertent|forg[eo]t|left (open|closed)|\bwrong\b"),
]
_NO_SIL = re.compile(r"\b(non|not?).?sil\b|\bnon.?sis\b")
_SOMEBODY = r"operator|worker|staff|person|crew|driver|contractor|resident|(some|any)(body|one)"
_IS_THERE = r"in|at|on.?site|near(by)?|within|inside|outside|(in|out)doors|around|exposed"
# Time at risk comes last, since a "fraction of time" may be that of any of the others.
_CONDITIONS = [
    (
        "occupancy",
        r"occup|presen(t|ce)\b|personnel|people|exposure|\b(manned|manning|staffed|attended|attendance)\b"
        rf"|({_SOMEBODY})s? (is |are |being )?({_IS_THERE})\b",
    ),
    ("weather", r"\b(down|up)?winds?\b|(weather|stability) (class|categor)|stable (weather|air)"),
    ("harm", r"fatal|death|lethal|injur|vulnerab"),
    ("ignition", r"ignit"),
    ("time at risk", r"time at risk|(fraction|share|part) of (the )?(time|year)|campaign"),
]
# Lower-case letters count only when joined to the number: "at 100" is no analyser.
_TAG = re.compile(
    r"\b(?:(?:\d{2,3})?([A-Z]{2,5})[-_ ]?|([a-z]{2,5})[-_]?)(\d{1,6})(?:-?([A-Za-z]))?\b"
)


def _compiled(kinds: list[tuple[str, str]]) -> list[tuple[str, re.Pattern[str]]]:
    return [(kind, re.compile(pattern)) for kind, pattern in kinds]


_PREFIXES, _NOT_LAYERS, _ALARM_WORDS = map(_compiled, (_BY_PREFIX, _NO_LAYER, _ALARMS))
_WORDS, _CAUSE_WORDS, _CONDITION_WORDS = map(_compiled, (_BY_WORDS, _CAUSES, _CONDITIONS))


def _first(kinds: list[tuple[str, re.Pattern[str]]], text: str) -> str | None:
    return next((kind for kind, pattern in kinds if pattern.search(text)), None)


def _tagged(text: str) -> str | None:
    prefixes = [(upper or lower).upper() for upper, lower, _, _ in _TAG.findall(text)]
    return next((k for each in prefixes for k, rule in _PREFIXES if rule.fullmatch(each)), None)


def barrier_type(tag: str, description: str) -> str | None:
    own = _tagged(tag) if _TAG.fullmatch(tag) else None
    text = f"{tag} {description}"
    words = text.lower()
    if own in (None, "sif") and _NO_SIL.search(words) and not _first(_ALARM_WORDS, words):
        return "bpcs"  # IEC 61511 allows such a trip no more than it allows the control system
    if own == "alarm":
        return _first(_ALARM_WORDS, words) or own
    if own:
        return own
    kinds = {_first(_NOT_LAYERS, re.sub(r"\(.*?\)", "", words)), _first(_ALARM_WORDS, words)}
    kinds |= {_tagged(text), *(kind for kind, pattern in _WORDS if pattern.search(words))}
    if "independent alarm" in kinds:
        kinds.discard("bpcs")  # as in "independent of the DCS"
    return next((kind for kind in BARRIER_TYPES if kind in kinds), None)  # the most cautious


@lru_cache(maxsize=4096)
def types_named(text: str) -> frozenset[str]:
    """Every type of barrier that a text speaks of, by a word or by a tag."""
    words, tags = text.lower(), (each[0] for each in _TAG.finditer(text))
    kinds = {kind for kind, pattern in (*_ALARM_WORDS[1:], *_WORDS) if pattern.search(words)}
    return frozenset(filter(None, kinds | set(map(_tagged, tags))))


@lru_cache(maxsize=4096)
def cause_type(text: str) -> str | None:
    kind = _first(_CAUSE_WORDS, text.lower())
    return kind or ("bpcs" if _tagged(text) == "bpcs" else None)


@lru_cache(maxsize=4096)
def condition_type(text: str) -> str | None:
    return _first(_CONDITION_WORDS, text.lower())


def own_condition(text: str) -> str | None:
    """The one thing that it is the chance of. "Death if present" only follows on from presence."""
    head, *given = re.split(r"\b(?:given|if|when|after|once)\b", text.lower())
    if "occupancy" in map(condition_type, given):
        return None
    places = {kind: at.start() for kind, words in _CONDITION_WORDS if (at := words.search(head))}
    return "harm" if "harm" in places else min(places, key=places.__getitem__, default=None)
