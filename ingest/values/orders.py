"""What a work order's status, type and words say. In doubt, it is neither finished nor a test."""

import re
from functools import lru_cache

from ingest.values.cells import FLAGS, choice
from kb.names import NOTHING, tag_key
from kb.schema.documents import ORDER_STATUS, ORDER_TYPE
from kb.words.denials import denial, has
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
_FAILURE = re.compile(
    r"\b(fail(ed|s|ing|ures?)?|stuck|sticking|seized|jammed|defective|faulty?|broken|inopera\w+"
    r"|frozen|passing|blocked|plugged|unsat\w*|nok|out of tolerance|no response|dead(?! (band|leg|weight|man))"
    r"|(unable to|cannot( be)?) (clos|open|trip|lift|start|operat|mov|shut)\w*"
    r"|(not|\w+n t) (\w+ly )?(ok|pass|clos|open|trip|lift|start|work|operat|respond|function|mov|shut)\w*)\b"
)
# What a device is for, or how it is built, is no failure of it.
_NO_FAILURE = re.compile(
    r"\b(fail (safe|open|closed?|position|action)|(flame|power|air) fail(ure)?|fail\w* code (none|nil|n a)"
    r"|(no|not|without) (fail|fault|stuck)\w*|no (signs?|evidence) of \w+|pass fail)\b"
)
# A test begins by taking the item out, and ends by putting it back.
_TAKEN_OUT = re.compile(
    r"(?i)\b(by-?passed|(in|on) (bypass|override)|inhibited|overridden|isolated)\b"
)
_PUT_BACK = re.compile(
    r"(?i)(?P<undone>(?:\b(?:not|never|cannot|to be|awaiting|until)|n't)(?: \w+){0,2} )?"
    r"\b(reinstated|returned to service|back in service|removed? (the )?bypass|bypass removed)\b"
)
_CLAUSE = re.compile(r"(?i)[.,;:)(\n]| [-–] |\b(?:and|then)\b")
_NO_SUBJECT = frozenset({"the", "it", "is", "was", "has", "been", "now", "later", "put", "bypass"})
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


def as_left(text: str) -> str:
    """Without the words that take the item out, if later ones put it back."""
    last = max(_PUT_BACK.finditer(text), key=re.Match.end, default=None)
    if not last or last["undone"]:
        return text
    back = _subject(text[: last.start()])

    def unless_put_back(out: re.Match[str]) -> str:
        """In "Trip bypassed. Unit returned to service", the trip is still out."""
        taken = _subject(text[: out.start()])
        same = back <= taken or (not taken and has("layer", " ".join(sorted(back))))
        return "" if same else out[0]

    return _TAKEN_OUT.sub(unless_put_back, text[: last.end()]) + text[last.end() :]


def _subject(before: str) -> set[str]:
    """The words of the last clause that name something."""
    return set(tag_key(_CLAUSE.split(before)[-1]).split()) - _NO_SUBJECT


def tells_of_a_failure(text: str) -> bool:
    if (denied := denial(as_left(text))) and denied.certain and not denied.unbuilt:
        return True
    return bool(_FAILURE.search(_NO_FAILURE.sub("", tag_key(text))))


def names_a_problem(code: str) -> bool:
    """Each company has its own codes, so any but a no counts."""
    if code.lower() in ("", "ok", "nff", *NOTHING) or _NO_FAULT.fullmatch(tag_key(code)):
        return False
    return FLAGS.get(code.lower(), True)
