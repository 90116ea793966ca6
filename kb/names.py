"""How names compare, and the ids that follow from them.

An id is `Kind|site key|key`. The site key names the unit that a store loads, and is stored as `part`.
A management system has its own key there, behind a `#`, and what is company-wide has nothing. Ids are stored, so changing
anything here needs a new format version.
"""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from hashlib import blake2b
from itertools import groupby

_RUNS = re.compile(r"[a-z]+|[0-9]+")
COMPANY = ""
# What people type in a cell that they leave without an answer.
NOTHING = frozenset({"-", "--", "–", "—", "n/a", "n.a.", "na", "none", "nil", "not applicable"})
NOT_KNOWN = frozenset({"?", "tbd", "tbc", "tba", "unknown"})
ROUNDING = 0.06  # worksheets show their results to two digits or so


@lru_cache(maxsize=1 << 16)
def tag_key(tag: str) -> str:
    """The runs of letters and digits, so that LT-101, lt 101 and LT101 are one tag."""
    if tag.isascii():
        runs = _RUNS.findall(tag.lower())
    else:
        folded = unicodedata.normalize("NFKC", tag).casefold()
        visible = (c for c in folded if unicodedata.category(c) != "Cf")
        runs = ["".join(run) for kind, run in groupby(visible, _character_kind) if kind]
    return " ".join(runs) or tag.strip().encode().hex()


def squash(words: str) -> str:
    """Headers compare so: "Test interval" is "TEST_INTERVAL"."""
    return tag_key(words).replace(" ", "")


def _character_kind(character: str) -> str:
    category = unicodedata.category(character)[0]
    return {"L": "letter", "M": "letter", "N": "digit"}.get(category, "")


@lru_cache(maxsize=1 << 14)
def text_key(text: str) -> str:
    """Free text keeps its signs: "level > 90%" is not "level < 90%"."""
    return " ".join(text.casefold().split()).rstrip(".")


def folded(text: str) -> str:
    """Without capitals and accents, to compare with a vocabulary. Ids do not use it."""
    if text.isascii():
        return text.lower()
    apart = unicodedata.normalize("NFKD", text.casefold().replace("’", "'"))
    return "".join(each for each in apart if not unicodedata.combining(each))


def entries(languages: Mapping[str, str]) -> list[str]:
    """The words of a vocabulary's list, which has a text with commas for each language."""
    return [each.strip() for text in languages.values() for each in text.split(",")]


def digest(*parts: str) -> str:
    return blake2b("\x1f".join(parts).encode(), digest_size=8).hexdigest()


def node_id(kind: type, site_key: str, key: str) -> str:
    return f"{kind.__name__}|{site_key}|{key}"


def site_key_of(id: str) -> str:
    return id.split("|", 2)[1]


def key_of(id: str) -> str:
    return id.rpartition("|")[2]


def is_site(site_key: str) -> bool:
    return bool(site_key) and site_key[0] != "#"


@lru_cache(maxsize=1 << 14)
def natural(name: str) -> tuple[str, str]:
    """A sort key that puts S-2 before S-10."""
    runs = tag_key(name).split()
    return " ".join([run.zfill(12) if run.isdigit() else run for run in runs]), name


def listed(names: Sequence[str], most: int = 8) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def count(number: int, thing: str, several: str = "") -> str:
    return f"{number:,} {thing if number == 1 else several or thing + 's'}"


def sil_in(text: str) -> int | None:
    """The lowest SIL that a text names."""
    return min(map(int, re.findall(r"\bsil[ -]?([1-4])\b", text.lower())), default=None)
