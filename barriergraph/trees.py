"""A study's fault and event trees.

Here and in the files beside it, an analysis that needs numpy is imported when it is called, so that
a command starts quickly.
"""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property
from typing import TYPE_CHECKING

from evaluators.direct_causes import direct_causes
from evaluators.subject import Subject
from evaluators.trees import results
from kb.collector import paused_collector

if TYPE_CHECKING:
    from evaluators.trees.event_trees import Plant


class Trees:
    _subject: Subject

    @cached_property
    def _plant(self) -> Plant:
        from evaluators.management.model import Levers
        from evaluators.trees.event_trees import Plant

        return Plant(self._subject.context.forest, Levers(self._subject.assessments[0].manager))

    def top_events(self) -> list[tuple[str, str]]:
        """The site and name of each event that is no gate's input."""
        from evaluators.trees.fault_trees import tops

        graph = self._subject.graph
        return [(graph.site_of(each.id), each.name) for each in tops(graph)]

    @paused_collector()
    def fault_trees(
        self,
        top: str | None = None,
        *,
        cut_sets: int = 0,
        importance: bool = False,
        samples: int = 0,
        seed: int = 1,
    ) -> results.FaultTreeResult:
        """Each top event's exact probability. Cut sets are worked out only if some are to be listed."""
        from evaluators.trees.fault_trees import solved

        forest = self._subject.context.forest
        found = tuple(solved(forest, top, cut_sets, importance, samples, seed))
        return results.FaultTreeResult(found, self.fault_tree_warnings(), **self._subject.basis)

    def fault_tree_warnings(self) -> tuple[str, ...]:
        """What a reader of any fault tree's figures must know."""
        from evaluators.trees.fault_trees import counted_as_failed

        return (*counted_as_failed(self._subject.context.forest), *self._subject.graph.flaws)

    def fault_tree_view(
        self, top: str, site: str | None = None, toggled: Collection[str] = ()
    ) -> results.Branch:
        """A tree to draw, two gates deep, but with the toggled gates folded or unfolded."""
        from evaluators.trees.fault_trees import branch, tops

        return branch(
            self._subject.context.forest, tops(self._subject.graph, top, site)[0], toggled
        )

    @paused_collector()
    def event_trees(self, *, rare_events: bool = False) -> results.EventTreeResult:
        """Every sequence and damage state."""
        from evaluators.trees.event_trees import event_trees

        return event_trees(self._plant, rare_events, self._subject.basis)

    @paused_collector()
    def exact(self, scenario: str | None = None, site: str | None = None) -> results.ExactResult:
        """The scenarios whose components have failure data, or whose layers' trees overlap, solved as trees."""
        from evaluators.trees.bridge import exact

        return exact(self._subject, scenario, site)

    def direct_causes(self) -> list[results.CauseCoverage]:
        """For each asset, each way of losing containment, and whether it has been considered."""
        return direct_causes(self._subject)

    def to_mef(self) -> bytes:
        """One site's trees as an Open-PSA file."""
        from barriergraph.mef import mef_of

        return mef_of(self._subject.context.forest)
