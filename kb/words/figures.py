"""A PFD or a risk reduction that stands among words."""

import re
from functools import lru_cache

_FIGURE = re.compile(
    r"(?i)(?<!required )(?<!target )(?<!see )\b(?P<name>pfd|rrf)(?: ?\(?avg\)?)?"
    r"(?:(?: (?!required|target|needed)[a-z]+){0,2}(?: from [\d.e-]+)? (?:of|is|was|be|to|at|only|now) "
    r"| ?[=:~>≥] ?| )(?P<one_in>1 in |1/)?(?P<figure>0?\.\d+|0,\d+|[1-9]\d*(?:\.\d+)?)"
    r"(?:(?:e| ?[x×*] ?10\^?)(?P<power>[-+]?\d{1,2}))?(?P<percent> ?%)?"
    r"(?=$|[)\]]|/demand|[.,;](?!\d)| (?!in \d|x ?\d|required|target|needed)[^\d×*%/])"
)


@lru_cache(maxsize=1 << 14)
def pfd_in_words(words: str) -> tuple[str, float] | None:
    """The worst that they give, as written and as a PFD. "PFD 101" is a process flow diagram."""
    pfds = {}
    for found in _FIGURE.finditer(words):
        value = float(found["figure"].replace(",", ".")) * 10 ** int(found["power"] or 0)
        value /= 100 if found["percent"] else 1
        inverse = found["one_in"] or found["name"].lower() == "rrf"
        if value and (pfd := 1 / value if inverse else value) <= 1:
            pfds[found[0]] = pfd
    return max(pfds.items(), key=lambda each: each[1], default=None)
