"""What a work order's status, type and words say. In doubt, it is neither finished nor a test."""

import re
from functools import lru_cache

from ingest.values.cells import FLAGS, choice
from kb.names import NOTHING, tag_key
from kb.schema.documents import ORDER_STATUS, ORDER_TYPE
from kb.words.denials import denial
from kb.words.remarks import troubles
from kb.words.tags import tags_in

_CODES = re.compile(r"[A-Z]{3,5}([ ,;/]+[A-Z]{3,5})+")  # SAP lists all that hold: TECO CNF PRT
_DONE_CODES = frozenset({"TECO", "CLSD", "CNF"})
_CALLED_OFF = re.compile(
    r"\b(cancel\w*|defer\w*|postpon\w*|rejected|can|canc|cncl|defr|dlfl|dlt|ncmp"
    r"|not (done|tested|performed|completed|carried out|executed))\b"
)
_TEST = re.compile(r"\b((re|proof|function) ?)?test(s|ed|ing)?\b|\brecertif")
# Each of these finds only some of the faults that a proof test finds, or none.
_LESS_THAN_A_TEST = re.compile(
    r"\b(partial|pst|pvst|visual|scaffold\w*|prep|prepar\w*|lamp test|incomplete"
    r"|excl|excluding|except|(calibration|cal) only|not (stroked|tested|tripped|closed)"
    r"|(sensor|transmitter|switch|logic|solver|valve|element|loop|alarm)s? only"
    r"|(review|revise|write|update|plan|schedule) (\w+ ){0,3}test)\b"
)
_OF_THE_WHOLE = re.compile(r"\b(sif|trip|full|loop|interlock)\b")
_REPAIR = re.compile(r"\b(repair|replac|fix\b|renew|install|investigat|troubleshoot)")
_AFTER_A_REPAIR = re.compile(r"\b(after|following|post) (the )?(repair|replac)\w*")
_NO_FAULT = re.compile(r"no (fault|failure|defect|damage|problem)s?( found)?")


@lru_cache(maxsize=1 << 10)
def state_of(status: str) -> str | None:
    """One of the Order status choices, or None for a status that is not known."""
    if called_off(status):
        return "cancelled"
    if not _CODES.fullmatch(status):
        return choice(ORDER_STATUS, status)
    codes = set(re.findall("[A-Z]+", status))
    if codes & _DONE_CODES and "NOT" not in codes:
        return "closed"
    return "open" if codes & {"CRTD", "REL"} else None


def called_off(status: str) -> bool:
    return bool(_CALLED_OFF.search(tag_key(status)))


def is_a_test(order_type: str, description: str) -> bool:
    """A list that says nothing of the work is a list of tests."""
    kind, words = choice(ORDER_TYPE, order_type), _AFTER_A_REPAIR.sub("", tag_key(description))
    both = f"{tag_key(order_type)} {words}"
    if kind in ("repair", "other") or falls_short(both) or _REPAIR.search(both):
        return False
    return kind == "test" or bool(_TEST.search(both)) or not (order_type or description)


def falls_short(text: str) -> bool:
    """Whether words say that less than a whole test was done, or none. Here "can" is no code."""
    words = re.sub(r"\bcan\b", "", tag_key(text))
    return bool(_LESS_THAN_A_TEST.search(words) or _CALLED_OFF.search(words))


def is_of_one_part(text: str, item: str) -> bool:
    """As "Proof test of LT-101" is, where the item is a whole function."""
    devices = [tag for tag, _, _ in tags_in(text) if tag.kind in ("sensor", "valve")]
    if len(devices) != 1 or _OF_THE_WHOLE.search(tag_key(text)):
        return False
    return f" {tag_key(devices[0].text)} " not in f" {tag_key(item)} "


def tells_of_a_failure(text: str) -> bool:
    """A repair does not undo a failure that was found, whereas a bypass ends when it is taken off."""
    found = troubles(text, record=True)
    open_ = (denial(each.clause) for each in found if not each.mended)
    denied = [*open_, *([] if found else [denial(text)])]
    return any(e.failure for e in found) or any(e and e.certain and not e.unbuilt for e in denied)


def names_a_problem(code: str) -> bool:
    """Each company has its own codes, so any but a no counts."""
    if code.lower() in ("", "ok", "nff", *NOTHING) or _NO_FAULT.fullmatch(tag_key(code)):
        return False
    return FLAGS.get(code.lower(), True)
