"""The file store's checksums. SQLite has none, and reads on past many kinds of damage.

Each is a sum over rows, so a write adjusts it and a read checks it at the cost of those rows alone.
There is one for each site key. The other subjects begin with "|", which no site key does.
"""

import json
import sqlite3
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from zlib import crc32

from kb.model import Key
from kb.names import is_site, key_of, site_key_of

TABLE = "CREATE TABLE checksums (subject TEXT PRIMARY KEY, total INTEGER NOT NULL) WITHOUT ROWID"
REVISIONS = "|revisions"
# These two hold the number itself. A release that keeps no checksums leaves HEAD behind.
HEAD, VERSION = "|head", "|format"
LISTED = ("Site", "ManagementSystem")  # the kinds that are read across the whole company
SITE_KEYS = "(subject < '|' OR subject >= '}')"
DATA = "coalesce(CAST(data AS BLOB), x'')"  # damage can turn a text into anything
PIECE = "coalesce(CAST(piece AS BLOB), x'')"


def checksum(rows: Sequence[bytes]) -> int:
    return sum(map(crc32, rows)) + len(rows)


def of_undo(revision: int) -> str:
    return f"|undo {revision}"


def of_kind(kind: str) -> str:
    return f"|{kind}"


def of_key(key: str) -> str:
    return f"|key {key}"


def of_users(id: str, kind: str) -> str:
    """The sources of the edges of a kind that lead to something which sites share."""
    return f"|{kind} {id}"


def is_shared(id: str) -> bool:
    return not is_site(site_key_of(id))


def of_items(rows: Iterable[tuple[Key, bytes]]) -> Counter[str]:
    """What these rows add to each subject."""
    totals: Counter[str] = Counter()
    for key, data in rows:
        amount = checksum((data,))
        if isinstance(key, str):
            totals[site_key_of(key)] += amount
            totals[of_key(key_of(key))] += amount
            if (kind := key.partition("|")[0]) in LISTED:
                totals[of_kind(kind)] += amount
        else:
            source, kind, target, _ = key
            totals[site_key_of(source)] += amount
            if is_shared(target):
                totals[of_users(target, kind)] += checksum((source.encode(),))
    return totals


def of_graph(db: sqlite3.Connection) -> Counter[str]:
    nodes = db.execute(f"SELECT id, {DATA} FROM nodes")
    edges = db.execute(f"SELECT source, kind, target, qualifier, {DATA} FROM edges")
    return of_items(chain(nodes, ((row[:4], row[4]) for row in edges)))


def kept(db: sqlite3.Connection) -> bool:
    return bool(db.execute("SELECT 1 FROM sqlite_master WHERE name = 'checksums'").fetchone())


def stored(db: sqlite3.Connection, subjects: Sequence[str] | None) -> int:
    """The sum for these subjects, or for every site key."""
    query = "SELECT CAST(total AS INTEGER) FROM checksums WHERE "
    if subjects is None:
        rows = db.execute(query + SITE_KEYS)
    else:
        among = "subject IN (SELECT value FROM json_each(?))"
        rows = db.execute(query + among, (json.dumps(subjects),))
    return sum(total or 0 for (total,) in rows)


def add(db: sqlite3.Connection, amounts: Mapping[str, int]) -> None:
    """Never worked out afresh, which would pass off damage as whole."""
    db.executemany(
        "INSERT INTO checksums VALUES (?, ?)"
        " ON CONFLICT (subject) DO UPDATE SET total = total + excluded.total",
        amounts.items(),
    )


def note(db: sqlite3.Connection, subject: str, number: int) -> None:
    db.execute("REPLACE INTO checksums VALUES (?, ?)", (subject, number))


def begin(db: sqlite3.Connection) -> None:
    """Give a store its checksums, from what it holds now."""
    db.execute("DROP TABLE IF EXISTS checksums")
    db.execute(TABLE)
    add(db, of_graph(db))
    for number, piece in db.execute(f"SELECT revision, {PIECE} FROM undo"):
        add(db, {of_undo(number): checksum([piece])})
    revisions = [data for (data,) in db.execute(f"SELECT {DATA} FROM revisions")]
    add(db, {REVISIONS: checksum(revisions), HEAD: len(revisions)})
