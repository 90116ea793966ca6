"""A change that is prepared, and what it would do."""

from typing import Unpack

from msgspec import Struct

from barriergraph.study import Settings, Study, site_list
from evaluators.diff import DiffResult
from evaluators.independence import IndependenceResult
from ingest.account import Account
from kb.change import Difference, differences
from kb.collector import paused_collector
from kb.graph import Graph, gather, site_keys_of
from kb.names import tag_key
from kb.schema.plant import Component
from kb.schema.scenarios import BASE
from kb.settle import derived
from kb.source import InMemory
from kb.stores.reading import Snapshot
from rules.facts.cases import ALL, case_names


class Draft(Struct, frozen=True):
    """A change that is prepared but not stored. `base` is the revision that it was made on."""

    base: int
    before: Graph
    after: Graph
    why: str
    accounts: tuple[Account, ...] = ()
    notes: tuple[str, ...] = ()
    replaces: tuple[str, ...] = ()  # the keys of the sites whose outside changes it overwrites

    def differences(self) -> list[Difference]:
        return differences(self.before, self.after)

    @paused_collector()
    def review(self, **settings: Unpack[Settings]) -> DiffResult:
        """The differences, and what they do to each scenario's risk."""
        return compared(Snapshot(self.before, self.base), Snapshot(self.after, self.base), settings)

    def independence(self, **settings: Unpack[Settings]) -> IndependenceResult | None:
        """What joins the plant documents at the sites that it changes, if any of those has one."""
        parts = [each for each in self.after.all(Component) if each.listed_in and each.site_key]
        changes = (
            item.site_key
            for key, item in self.after.items.items()
            if self.before.items.get(key) != item
        )
        keys = {each.site_key for each in parts}.intersection(changes if parts else ())
        sites = [self.after.sites[key] for key in sorted(keys)]
        return (
            Study(self.after, **settings | Settings(sites=sites)).independence() if keys else None
        )

    def flaws(self) -> list[str]:
        """The unreadable cells and contradictions that this change brings in."""
        return sorted(set(self.after.flaws) - set(self.before.flaws))


def study_of(snapshot: Snapshot, settings: Settings) -> Study:
    source = InMemory(derived(snapshot.graph), snapshot.idle)
    return Study(source, revision=snapshot.revision, **settings | Settings(sites=()))


def compared(before: Snapshot, after: Snapshot, settings: Settings) -> DiffResult:
    """A site or a case need exist on only one side."""
    keys = site_keys_of(site_list(settings), {**before.names, **after.names})
    case, sides = tag_key(settings.get("case", BASE)), (before, after)
    has_case = [case == ALL or case in map(tag_key, case_names(each.graph)) for each in sides]
    studies = []
    for side, has in zip(sides, has_case, strict=True):
        if keys:
            idle = side.graph.idle() if side.idle is None else side.idle
            side = Snapshot(gather(keys, side.graph.of_sites), side.revision, idle)
        studies.append(
            study_of(side, settings if has or not any(has_case) else settings | Settings(case=BASE))
        )
    return studies[0].diff(studies[1])
