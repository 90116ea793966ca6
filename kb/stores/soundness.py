"""Whether a store is whole."""

import sqlite3

from msgspec import Struct

# Our statements are fixed, so a plain SQLITE_ERROR means that a table or a column has gone.
_DAMAGE = (
    sqlite3.SQLITE_CORRUPT,
    sqlite3.SQLITE_NOTADB,
    sqlite3.SQLITE_ERROR,
    sqlite3.SQLITE_TOOBIG,
    sqlite3.SQLITE_CONSTRAINT,
)


class StoreCheck(Struct, frozen=True):
    """It is sound if there are no `problems`. `advice` says what can be saved, and how."""

    store: str
    revisions: int
    items: int
    problems: tuple[str, ...] = ()
    advice: tuple[str, ...] = ()
    whole_sites: tuple[str, ...] = ()  # these two are given for a damaged file
    lost_sites: tuple[str, ...] = ()


class DamageError(Exception):
    """What is wrong with a file. The store adds its name, and what to do, before users see it."""


def as_damage(error: Exception) -> DamageError | None:
    """None if the fault lies elsewhere, as with a full disk or a lock."""
    if isinstance(error, DamageError):
        return error
    if isinstance(error, UnicodeDecodeError):
        return DamageError("a text cannot be read")
    if isinstance(error, sqlite3.DatabaseError) and not isinstance(error, sqlite3.ProgrammingError):
        code = getattr(error, "sqlite_errorcode", None)
        if code is None:  # Python's own complaint, which quotes the whole text
            return DamageError("a text cannot be read")
        if code & 0xFF in _DAMAGE:
            return DamageError(str(error))
    return None
