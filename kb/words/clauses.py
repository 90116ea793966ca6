"""Where people's sentences and clauses end."""

import re

# "Tank No. 4" and the "1. " of a list end nothing.
_SENTENCE = re.compile(r"(?i)(?<!\bno)(?<!^\d)(?<!\bapprox)[.!] |\n|; |。")
_CLAUSE = re.compile(r"[()\[\];:|\n。]|(?<!\d),|,(?!\d)|[.!] | [-–—]+ ")


def sentences(text: str) -> list[str]:
    return _SENTENCE.split(text)


def clauses(text: str) -> list[str]:
    return [each.strip() for each in _CLAUSE.split(text)]
