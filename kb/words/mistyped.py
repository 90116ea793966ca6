"""Where the words of a layer or a cause belie the type that it is given."""

import re
from functools import lru_cache

from kb.words import infer

_A_TOTAL = re.compile(
    r"(?i)^(grand total|frequency of|(scenario|event|outcome|consequence) (frequency|likelihood)"
    r"|(total|overall|aggregate|combined|mitigated|remaining|residual)"
    r"\b.*\b(pfd|rrf|frequency|likelihood|gap|risk|credits?|ipls|layers)\b)"
)
_A_REQUIREMENT = re.compile(
    r"(?i)(?=.*\b(required|target|gap)\b)(\W*\b(required|target|gap|additional|further|sil|rrf|pfd"
    r"|risk|reduction|sif|\d)\b)+\W*"
)
_MECHANICAL = re.compile(r"(?i)leak|gasket|flange|ruptur|corro|packing|seal fail")
_LOOP_FAILS = re.compile(r"(?i)(loop|controller|control( valve| system)?|bpcs|dcs) (fail|malf)")
_AFTER_ITS_NAME = re.compile(
    r"(?i)[,;:(]| (?:and|with|on|in|at|of|for|from|to|by|per|plus|that|which|against"
    r"|(?:clos|open|stop|shut|isolat|protect|prevent|cut|act|trip)(?:e?s|p?t?ing)) "
)
_SELDOM_MORE = ("bpcs", "training", "signage")  # than what their names say
_IN_THE_BPCS = re.compile(
    r"(?i)(?!.*(independ|separate|\bnot\b|alarm|indicat)).*(\(|, |\b(in|via|through) (the )?)(dcs|bpcs)\b"
    r"|.*\bnon.?si[ls]\b"
)
# Its tag says little: many a trip is an LAHH.
_ONLY_AN_ALARM = re.compile(r"(?i)(?=.*alarm)(?=.*operator|(?!.*(isolat|clos|stop|shut|plc|auto)))")


@lru_cache(maxsize=4096)
def of_a_layer(name: str, description: str, typed: str | None) -> str | None:
    """Any of its words may say what "other" is. Only those that name it can overturn a real type."""
    words = description or name
    if not typed:
        return None
    if typed == "other":
        return infer.barrier_type(name, description)
    if typed == "sif" and _IN_THE_BPCS.match(words):
        return "bpcs"
    tag = name.split()[0] if any(map(str.isdigit, name.split()[0])) else ""
    if typed in infer.types_named(tag):
        return None
    kind = infer.barrier_type("", _AFTER_ITS_NAME.split(words)[0])
    if typed in ("passive", "procedure") or kind in _SELDOM_MORE:
        return kind
    an_alarm = typed == "sif" and _ONLY_AN_ALARM.match(words)
    return kind if an_alarm and "sif" not in infer.types_named(words) else None


@lru_cache(maxsize=4096)
def is_a_result(name: str) -> bool:
    """A total or a requirement, where a layer should stand."""
    return bool(_A_TOTAL.match(name) or _A_REQUIREMENT.fullmatch(name))


def is_a_loop_failing(cause: str) -> bool:
    """A control valve that leaks is no failure of control."""
    if infer.cause_type(cause) != "bpcs":
        return False
    return bool(_LOOP_FAILS.search(cause)) or not _MECHANICAL.search(cause)
