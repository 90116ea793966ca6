"""Whether a database on a server is whole."""

from collections.abc import Iterator

from kb.errors import StoreError
from kb.names import listed
from kb.stores.base import in_words
from kb.stores.history import unpack
from kb.stores.neo4j.comparison import Comparison
from kb.stores.neo4j.reader import Neo4jReader
from kb.stores.soundness import StoreCheck


def checked(name: str, reader: Neo4jReader) -> StoreCheck:
    now = Comparison(reader.copies)
    changes, damage = list(map(in_words, now.differences())), list(_damaged_history(reader))
    advice = []
    if changes:
        advice.append(
            "Keep what was changed by other means as a revision, or undo it "
            "(`barriergraph outside-changes --adopt` or `--put-back`)."
        )
    if damage:
        advice.append("Restore the database from a backup, or export the newest revision.")
    if now.uncopied:
        sites = reader.sites()
        names = [sites.get(key, key.lstrip("#") or "what is company-wide") for key in now.uncopied]
        advice.append(
            f"There is no true copy of {listed(names)}, so a value that is changed or deleted "
            "there goes unnoticed. Make one (`barriergraph outside-changes --adopt`)."
        )
    return StoreCheck(name, reader.head(), len(now.saved), (*changes, *damage), tuple(advice))


def _damaged_history(reader: Neo4jReader) -> Iterator[str]:
    numbers = {revision.number for revision in reader.revisions()}
    for number in range(1, reader.head() + 1):
        try:
            if number not in numbers or not sum(map(bool, map(unpack, reader.undo(number)))):
                yield f"Revision {number} is missing from the history."
        except StoreError:
            yield f"Revision {number} cannot be read."
