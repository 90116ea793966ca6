"""The errors that users are meant to read."""

from collections.abc import Iterable
from difflib import get_close_matches


class BarriergraphError(Exception):
    """Base of every error that has a plain message and needs no traceback."""


class InputError(BarriergraphError):
    """A file, name or option cannot be understood. Nothing was stored."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems

    def __reduce__(self) -> tuple[type["InputError"], tuple[str, ...]]:
        return InputError, self.problems  # for the way back from another process


class StoreError(BarriergraphError):
    """The store cannot be opened, read or written."""


class StaleWriteError(StoreError):
    """Somebody else wrote to the store after this change was prepared."""

    def __init__(self, base: int, head: int) -> None:
        super().__init__(
            f"The store is at revision {head}, but this change was prepared on revision {base}. "
            "Nothing was written: review the change again, then repeat it."
        )


def not_found(what: str, name: str, known: Iterable[str]) -> InputError:
    """The error for an unknown name, with the nearest names or, if they are few, all of them."""
    names = {each.casefold(): each for each in sorted(known) if each}
    wanted = name.casefold()
    near = get_close_matches(wanted, names, n=5, cutoff=0.7)
    near += [each for each in names if wanted and wanted in each and each not in near][:5]
    hint = ""
    if near:
        hint = f" Did you mean: {', '.join(names[each] for each in near[:5])}?"
    elif 0 < len(names) <= 12:
        hint = f" There are: {', '.join(names.values())}."
    return InputError(f'There is no {what} "{name}".{hint}')
