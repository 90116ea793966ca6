"""The site is the unit of work: each is assessed from itself and the company-wide things that it uses."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from functools import cached_property, partial
from itertools import chain
from typing import Any, Generic, TypeVar

import msgspec
from msgspec import Struct

from evaluators.scope import Basis, Scope
from evaluators.workers import Workers
from kb.errors import not_found
from kb.graph import Graph
from kb.names import tag_key
from kb.schema.scenarios import BASE
from kb.source import Source
from rules.engine.credit import Assessed
from rules.facts.cases import ALL, case_names, in_order
from rules.facts.site import Facts, Summary
from rules.policy.settings import Policy

T = TypeVar("T")
REMEMBERED = 8  # results of one site, under any settings


class _Report(Struct, Generic[T], frozen=True):
    """All that leaves a site."""

    result: T
    summary: Summary
    uses: set[str]
    cases: list[str]
    notes: bytes


class Portfolio:
    """Some sites of a source, or with no `keys` all of them."""

    def __init__(
        self,
        source: Source,
        workers: Workers,
        keys: Sequence[str],
        policy: Policy,
        as_of: date,
        case: str,
    ) -> None:
        self.source, self.workers, self.keys = source, workers, keys
        self.policy, self.as_of = policy, as_of
        self.sites = {key: name for key, name in source.sites.items() if not keys or key in keys}
        self.busy = [key for key in self.sites if key in source.busy]
        self.case = (
            ALL if tag_key(case) == ALL else BASE if tag_key(case) == BASE else self._known(case)
        )
        self.cases = self.case_names if self.case == ALL else [self.case]
        self._settings = msgspec.json.encode([policy, as_of, self.case, self.cases])

    def _known(self, case: str) -> str:
        for each in self.case_names:
            if tag_key(each) == tag_key(case):
                return each
        raise not_found("case", case, [*self.case_names, ALL])

    @property
    def basis(self) -> Basis:
        return {"as_of": self.as_of, "policy": self.policy.name, "case": self.case}

    @cached_property
    def case_names(self) -> list[str]:
        memory = self.source.memory
        for key in (key for key in self.busy if "cases" not in memory[key]):
            memory[key]["cases"] = case_names(self._graph(key))
        idle = case_names(self.source.load(self.sites.keys() - self.source.busy))
        return in_order(chain(idle, *(memory[key]["cases"] for key in self.busy)))

    def _remembered(self, key: str, what: Any, work: Callable[[], T]) -> T:
        known = self.source.memory[key]
        found: T = known[what] if what in known else work()
        if self.workers.keep:
            self._remember(key, what, found)
        return found

    def _remember(self, key: str, what: Any, value: object) -> None:
        known = self.source.memory[key]
        known[what] = value
        for old in [each for each in list(known) if isinstance(each, tuple)][:-REMEMBERED]:
            known.pop(old, None)

    def _graph(self, key: str) -> Graph:
        graph = self._remembered(key, "graph", partial(self.source.load, [key]))
        if "uses" not in self.source.memory[key]:
            self.source.memory[key]["uses"] = graph.uses()
        return graph

    def _facts(self, graph: Graph, others: Sequence[Summary] = ()) -> Facts:
        return Facts(graph, self.policy, self.as_of, self.source.idle, others)

    def site(self, key: str) -> Scope:
        facts = self._facts(self._graph(key))

        def judge() -> list[list[Assessed]]:
            return [each.scenarios for each in Scope(facts, self.case, self.cases).assessments]

        judged = partial(self._remembered, key, ("assessed", self._settings), judge)
        return Scope(facts, self.case, self.cases, judged)

    def _rest(self) -> Graph:
        """What is company-wide, the management systems, and the sites that have no scenario."""
        used = chain(*(self.source.memory[key]["uses"] for key in self.busy))
        systems: Iterable[str] = used if self.keys else self.source.systems()
        return self.source.load({*self.sites.keys() - self.source.busy, *systems})

    def each(self, analysis: Callable[[Scope], T], kind: type[T]) -> list[T]:
        """An analysis of each site in order, and last of the rest, with the sites' summaries."""

        def report(key: str) -> _Report[T]:
            scope = self.site(key)
            about = scope.facts.summary, memory[key]["uses"], case_names(scope.graph)
            return _Report(analysis(scope), *about, self.source.notes(key))

        memory, what = self.source.memory, (analysis, self._settings)
        reports: dict[str, _Report[T]] = {
            key: r for key in self.busy if (r := memory[key].get(what))
        }
        missing = [key for key in self.busy if key not in reports]
        _ = self.source.idle  # before any worker starts, so that they share it
        done = self.workers.map(report, missing, _Report.__class_getitem__(kind))  # type: ignore[attr-defined]
        for key, found in zip(missing, done, strict=True):
            self.source.add_notes(key, found.notes)
            memory[key] |= {"uses": found.uses, "cases": found.cases}
            self._remember(key, what, found)
            reports[key] = found
        facts = self._facts(self._rest(), [reports[key].summary for key in self.busy])
        return [
            *(reports[key].result for key in self.busy),
            analysis(Scope(facts, self.case, self.cases)),
        ]

    @cached_property
    def graph(self) -> Graph:
        if (whole := self.source.whole) is not None:
            return self.source.load(self.keys) if self.keys else whole
        return Graph.joined([*map(self._graph, self.busy), self._rest()])

    @cached_property
    def whole(self) -> Scope:
        """For the analyses that weigh sites against each other. Its verdicts are the sites' own."""

        def judged() -> list[list[Assessed]]:
            sites = [self.site(key).assessments for key in self.busy]
            return [
                [s for each in sites for s in each[at].scenarios] for at in range(len(self.cases))
            ]

        return Scope(self._facts(self.graph), self.case, self.cases, judged)

    def around(self, site: str | None) -> Scope:
        """The least that holds a site's scenarios."""
        key = tag_key(site) if site else ""
        return self.site(key) if key in self.busy else self.whole
