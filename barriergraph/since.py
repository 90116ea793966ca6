"""What has changed between a stored revision and a study."""

from datetime import date

from msgspec import Struct

from barriergraph.drafts import study_of
from barriergraph.study import Settings, Study
from barriergraph.work import ClosedItem, Work
from evaluators.diff import RiskChange
from evaluators.risk import ScenarioRisk
from evaluators.worklist import WorkItem
from kb.errors import InputError
from kb.graph import gather
from kb.names import tag_key
from kb.schema.scenarios import BASE
from kb.stores.history import Revision
from kb.stores.reading import Snapshot


class Move(Struct, frozen=True):
    """A scenario's change. `before` is None if it is new, and `after` if it was removed."""

    change: RiskChange
    before: ScenarioRisk | None
    after: ScenarioRisk | None


class Since(Struct, frozen=True):
    """The revision is judged as of `day`, its own, so a test that has run out since is a change.

    `before` has all its scenarios. `opened` has the work items that it did not have.
    """

    revision: Revision
    day: date
    later: tuple[Revision, ...]
    before: tuple[ScenarioRisk, ...]
    moves: tuple[Move, ...]
    opened: tuple[WorkItem, ...]
    closed: tuple[ClosedItem, ...]
    warnings: tuple[str, ...]


def since(store: Work, number: int, study: Study) -> Since:
    history = store._history()
    newest = min(study.revision or len(history), len(history))
    if not 1 <= number <= newest:
        known = f"Give one from 1 to {newest}." if newest else "Nothing is stored."
        raise InputError(f"There is no revision {number} to compare with. {known}")
    revision = history[number - 1]
    day = min(revision.when.astimezone().date(), study.as_of)
    sites = [] if _covers_all(store, study, len(history)) else study.sites
    earlier = _earlier(store._backend.load(revision=number), sites, study, day)
    diff, before, items = earlier.diff(study), earlier.risk().scenarios, study.check().items
    old, new = ({_key(row): row for row in rows} for rows in (before, study.risk().scenarios))
    known_items, open_items = {e.id for e in earlier.check().items}, {e.id for e in items}
    closed: list[ClosedItem] = []
    if study.revision and study.case == BASE and number < newest:
        closed = store.closed(len(history) - number, policy=study.policy, as_of=study.as_of)
    return Since(
        revision,
        day,
        tuple(history[number:newest]),
        before,
        tuple(Move(each, old.get(_key(each)), new.get(_key(each))) for each in diff.scenarios),
        tuple(each for each in items if each.id not in known_items),
        tuple(
            each
            for each in closed
            if each.revision.number <= newest
            and each.item.id not in open_items
            and (not sites or each.item.site in sites)
        ),
        diff.warnings,
    )


def _key(row: ScenarioRisk | RiskChange) -> tuple[str, str]:
    return tag_key(row.site), tag_key(row.id)


def _covers_all(store: Work, study: Study, head: int) -> bool:
    """If so, a site that has gone since is a change. If not, other sites are not its concern."""
    if not study.revision or study.revision > head:
        return False
    if study.revision == head:
        stored = store._backend.read(lambda reader: reader.sites())
    else:
        stored = store._backend.load(revision=study.revision).graph.sites
    return stored.keys() <= set(map(tag_key, study.sites))


def _earlier(then: Snapshot, sites: list[str], study: Study, day: date) -> Study:
    """A site or a case may be new."""
    if sites:
        graph = gather(map(tag_key, sites), then.graph.of_sites)
        then = Snapshot(graph, then.revision, then.graph.idle())
    found = study_of(then, Settings(policy=study.policy, as_of=day))
    has_case = tag_key(study.case) in map(tag_key, found.cases)
    return found.using(case=study.case) if has_case else found
