"""What is wrong with a file store, and what in it is still whole."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import get_args

from msgspec import Struct

from kb.graph import Graph, edge_ends
from kb.model import Item, Node
from kb.names import COMPANY, count, is_site, key_of, listed, natural, site_key_of
from kb.schema import ANY_KIND
from kb.stores import checksums
from kb.stores.checksums import DATA, checksum
from kb.stores.embedded_reader import EmbeddedReader
from kb.stores.history import Entry, unpack
from kb.stores.soundness import DamageError, StoreCheck, as_damage

NODE_KINDS = [kind.__name__ for kind in get_args(ANY_KIND) if issubclass(kind, Node)]
UNCHECKED = (
    "No checksums vouch for this file, so a changed figure or name in it would go unnoticed. "
)
SAVE = "Save what is whole to a new file (`barriergraph verify --save-to NEW.db`). "
BACKUP = "Restore a backup, or import your files into a new store."


class Remains(Struct, frozen=True):
    """`graph` has only whole sites. There are `entries` only if nothing at all is lost.

    `all_named` is false if the list of sites is damaged too, so that `lost` may be short.
    """

    problems: list[str]
    graph: Graph
    revisions: int = 0
    entries: list[Entry] = []
    lost: list[str] = []
    all_named: bool = False
    checked: bool = False

    def losses(self) -> str:
        if self.entries:
            return "Nothing is lost."
        others = [] if self.all_named else ["any site whose name is lost too"]
        return f"Lost: {', '.join(['the history', *self.lost, *others])}."

    def check(self, name: str, *, saved: bool = False) -> StoreCheck:
        if not self.problems:
            advice = [] if self.checked else [UNCHECKED + "The next write adds them."]
            return StoreCheck(name, self.revisions, len(self.graph), (), tuple(advice))
        whole = tuple(self.graph.sites.values())
        if whole or self.entries:
            advice = [
                f"Whole: {count(len(whole), 'site')} ({listed(whole)}). {self.losses()}",
                SAVE * (not saved) + "Keep the damaged file.",
                *["Import the lost sites' files again, or restore a backup."] * bool(self.lost),
                *[UNCHECKED + "Compare what is saved with your files."] * (not self.checked),
            ]
        else:
            advice = [f"No site is whole, so nothing can be saved. {BACKUP}"]
        problems, lost = tuple(dict.fromkeys(self.problems)), tuple(self.lost)
        return StoreCheck(
            name, self.revisions, len(self.graph), problems, tuple(advice), whole, lost
        )


@contextmanager
def _noting(problems: list[str], place: str = "") -> Iterator[None]:
    """Damage ends the block, and the examination goes on."""
    try:
        yield
    except (DamageError, UnicodeDecodeError, sqlite3.Error) as error:
        if not (damage := as_damage(error)):
            raise
        problems.append(f"{place} is damaged: {damage}.")


def examine(db: sqlite3.Connection, check_header: Callable[[], int]) -> Remains:
    problems: list[str] = []
    with _noting(problems, "The file"):
        if not check_header():
            return Remains(["The file holds nothing: it is new, or was cut to nothing."], Graph())
    db.execute("PRAGMA writable_schema = ON")  # only then does SQLite read a file that is cut short
    db.execute("BEGIN")
    reader = EmbeddedReader(db)
    with _noting(problems, "The file"):
        problems += [f"The file is damaged: {fault}." for fault in reader.faults()]
    head = 0
    with _noting(problems, "The history"):
        head = reader.head()
    reader.checked = _checked(reader)
    entries = _history(reader, problems)
    with _noting(problems, "The list of sites"):
        reader.sites()
        reader.systems()
    with _noting(problems, "The graph"):
        graph = Graph.of(reader.items())
        if reader.checked or not problems:
            if reader.checked and not problems:
                with _noting(problems, "The file"):
                    _compare_all(db, graph)
            return Remains(problems, graph, head, entries, [], True, reader.checked)
    graph, lost, all_named = _whole_sites(reader, problems)
    return Remains(problems, graph, head, [], lost, all_named, reader.checked)


def _compare_all(db: sqlite3.Connection, graph: Graph) -> None:
    """What only a search would come to: the columns that it goes by, and its checksums."""
    labels = chain(
        db.execute("SELECT id, part, key FROM nodes"),
        db.execute("SELECT source, kind, target, qualifier, part FROM edges"),
    )
    if set(labels) != set(map(_label, graph.items.values())):
        raise DamageError("a record is filed under the wrong key")
    stored = dict(db.execute("SELECT subject, total FROM checksums"))
    if any(stored.get(subject) != total for subject, total in checksums.of_graph(db).items()):
        raise DamageError("a checksum does not match its records")


def _label(item: Item) -> tuple[str, ...]:
    key = item.key
    return (key, item.site_key, key_of(key)) if isinstance(key, str) else (*key, item.site_key)


def _checked(reader: EmbeddedReader) -> bool:
    """With the history damaged nothing shows the checksums to be old, so they must hold."""
    with _noting([]):
        return reader.checked
    with _noting([]):
        return checksums.stored(reader.db, [checksums.HEAD]) > 0
    return False


def _history(reader: EmbeddedReader, problems: list[str]) -> list[Entry]:
    """All of it or none."""
    revisions, entries = [], []
    with _noting(problems, "The history"):
        revisions = reader.revisions()
    for revision in revisions:
        with _noting(problems, f"Revision {revision.number}"):
            entries.append(Entry(revision, reader.undo(revision.number)))
            for piece in entries[-1].undo:
                unpack(piece)
    return entries if len(entries) == len(revisions) else []


def _whole_sites(reader: EmbeddedReader, problems: list[str]) -> tuple[Graph, list[str], bool]:
    """A site is whole only with the company-wide records and its management systems."""
    names: dict[str, str] = {}
    keys, all_named = _site_keys(reader)
    with _noting([]):
        names = reader.sites()
        all_named = all_named or reader.checked
    pieces: dict[str, Graph] = {}
    for key in sorted({COMPANY, *keys, *names}):
        with _noting(problems, _place(key, names)):
            pieces[key] = _piece(reader, key)
            names |= pieces[key].sites
    while needy := [key for key, piece in pieces.items() if not _has_ends(piece, pieces)]:
        for key in needy:
            if COMPANY in pieces:
                problems.append(f"{_place(key, names)} needs records that are lost.")
            del pieces[key]
    lost = [names.get(key, key) for key in {*keys, *names} - pieces.keys() if is_site(key)]
    return Graph.joined(pieces.values()), sorted(lost, key=natural), all_named


def _place(key: str, names: dict[str, str]) -> str:
    if is_site(key):
        return f'The site "{names.get(key, key)}"'
    return f'The management system "{key[1:]}"' if key else "What is company-wide"


def _site_keys(reader: EmbeddedReader) -> tuple[set[str], bool]:
    """Every site key that can be found, and whether any one list of them was read to its end."""
    queries = ["SELECT DISTINCT part FROM nodes"]
    queries += [
        f"SELECT subject FROM checksums WHERE {checksums.SITE_KEYS} AND total != 0"
    ] * reader.checked
    found: set[str] = set()
    ended = False
    for query in queries:
        with _noting([]):
            for (key,) in reader.db.execute(query):
                if isinstance(key, str) and "|" not in key and key.isprintable():
                    found.add(key)
            ended = True
    return found, ended


def _has_ends(piece: Graph, pieces: dict[str, Graph]) -> bool:
    nothing = Graph()
    ends = edge_ends(piece.items)
    return COMPANY in pieces and all(
        end in pieces.get(site_key_of(end), nothing).items for end in ends
    )


def _piece(reader: EmbeddedReader, key: str) -> Graph:
    """Two indexes lead to a site's rows. One must give its checksum; without that, both must agree."""
    readings: list[list[bytes]] = []
    for route in (_by_site_key, _by_id):
        with _noting([]):
            readings.append(route(reader.db, key))
    expected = None
    with _noting([]):
        expected = checksums.stored(reader.db, [key]) if reader.checked else None
    if expected is not None:
        whole = [rows for rows in readings if checksum(rows) == expected]
    elif not reader.checked and len(readings) == 2 and sorted(readings[0]) == sorted(readings[1]):
        whole = readings
    else:
        whole = []
    if not whole:
        raise DamageError("some of its records are missing or changed")
    items = reader.decoded(whole[0])
    if any(_strays(item.key, key) for item in items):
        raise DamageError("some of its records are changed")
    return Graph.of(items)


def _strays(item_key: str | tuple[str, str, str, str], key: str) -> bool:
    ids = [item_key] if isinstance(item_key, str) else [item_key[0], item_key[2]]
    return any(id.count("|") < 2 for id in ids) or site_key_of(ids[0]) != key


def _by_site_key(db: sqlite3.Connection, key: str) -> list[bytes]:
    queries = [f"SELECT {DATA} FROM {table} WHERE part = ?" for table in ("nodes", "edges")]
    return [data for query in queries for (data,) in db.execute(query, (key,))]


def _by_id(db: sqlite3.Connection, key: str) -> list[bytes]:
    queries = [
        f"SELECT {DATA} FROM {table} WHERE {id} >= ? AND {id} < ?"
        for table, id in (("nodes", "id"), ("edges", "source"))
    ]
    ranges = [(f"{kind}|{key}|", f"{kind}|{key}}}") for kind in NODE_KINDS]
    return [data for query in queries for ends in ranges for (data,) in db.execute(query, ends)]
