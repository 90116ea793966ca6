"""A PFD or a risk reduction that stands among words."""

import re
from functools import lru_cache

_FIGURE = re.compile(
    r"(?i)(?<!required )(?<!target )\b(pfd|rrf)(?: ?\(?avg\)?)?(?: of | is | ?[=:~] ?| )"
    r"(0[.,]\d+|[1-9]\d*(?:\.\d+)?)(?:(?:e| ?[x×*] ?10\^?)([-+]?\d{1,2}))?"
    r"(?=$|[)\]]|[.,;](?!\d)| (?!in \d|x ?\d|required|target)[^\d×*%/])"
)


@lru_cache(maxsize=1 << 14)
def pfd_in_words(words: str) -> tuple[str, float] | None:
    """The worst that they give, as written and as a PFD. "PFD 101" is a process flow diagram."""
    pfds = {}
    for found in _FIGURE.finditer(words):
        value = float(found[2].replace(",", ".")) * 10 ** int(found[3] or 0)
        if value and (pfd := value if found[1].lower() == "pfd" else 1 / value) <= 1:
            pfds[found[0]] = pfd
    return max(pfds.items(), key=lambda each: each[1], default=None)
