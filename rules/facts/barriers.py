"""The state of a barrier on a day. Every rule and every analysis asks here."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Set
from datetime import date, timedelta
from functools import cached_property
from operator import attrgetter
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from kb.graph import Graph
from kb.joins import functions_named, words_of
from kb.model import Item, Node
from kb.names import key_of, node_id, sil_in, site_key_of
from kb.schema.barriers import NO_RESULT, NOT_DONE, Barrier, Evidence, Verifies
from kb.schema.bypasses import Bypass
from kb.schema.plant import Component, DependsOn
from kb.schema.subsystems import HasChannel, Subsystem
from kb.schema.worksheet import DENIALS
from kb.statements import combine
from kb.views import barriers_named
from kb.words import infer
from kb.words.denials import of_a_layer
from kb.words.evidence import Use, uses
from kb.words.figures import SIL_FLOORS
from kb.words.overlap import stated
from rules.calc.numbers import above
from rules.facts.bypasses import in_force, taken_out
from rules.facts.closure import closure
from rules.facts.failure import fallen
from rules.facts.subsystems import Design, design_of, left_out
from rules.policy.settings import Policy

ALARMS = frozenset({"alarm", "independent alarm"})
BY_PEOPLE = ALARMS | {"procedure"}
PASSIVE = frozenset({"relief", "dike", "passive", "check valve"})
DECLARED = ("effective", "independent", "auditable")
_UNFIT = {
    "out of service": "is out of service",
    "bypassed": "is bypassed",
    "failed": "failed its last test",
    "overdue": "is overdue for its test",
}
NO_TESTS = (NOT_DONE, NO_RESULT)
# What to leave out, to see how things would be without it. Lapses include bypasses.
Without = Literal["bypasses", "lapses"] | None
Status = Literal[
    "out of service",
    "bypassed",
    "failed",
    "overdue",
    "unfit",
    "due",
    "no record",
    "no interval",
    "in date",
]


class BarrierState(Struct, frozen=True, gc=False):
    """What holds of a barrier in every scenario."""

    barrier: Barrier
    type: str
    inferred: bool
    sil: int | None  # of a SIF, as given or as its text says
    closure: dict[str, str]
    modelled: float | None  # the PFD that its own tree, failure data or subsystems give
    tests: list[Evidence]
    last_test: Evidence | None  # the newest on or before the day
    overdue: tuple[Evidence, float] | None = None  # since which test, and by how many days
    words: str = ""  # its tag and its text
    named: dict[str, Use] = {}  # the devices that those use, by the keys of their tags
    design: Design | None = None
    verified: float | None = None  # the PFDavg of those of its subsystems that have rates
    unsolved: str | None = None  # why its tree gives no figure
    without: frozenset[str] = frozenset()  # what had failed when those figures were worked out
    bypass: Bypass | None = None  # the one in force that takes it out

    @property
    def parameter(self) -> str:
        """The technical parameter through which management moves its PFD."""
        return "Qo1" if self.type in BY_PEOPLE else "lambda"

    @property
    def typed(self) -> str:
        return f"{self.type} (inferred from its tag and text)" if self.inferred else self.type

    @property
    def due(self) -> date | None:
        day, interval = self.last_test and self.last_test.day, self.barrier.test_interval
        return day + timedelta(days=min(interval, 1e5)) if day and interval else None

    def credited_until(self, policy: Policy) -> date | None:
        """The last day before its test is overdue."""
        day, interval = self.last_test and self.last_test.day, self.barrier.test_interval
        if not (day and interval):
            return None
        return day + timedelta(days=min(interval * (1 + policy.test_grace), 1e5))

    def status(self, day: date) -> Status:
        if self.barrier.availability == "out of service":
            return "out of service"
        if self.bypass:
            return "bypassed"
        if self.last_test and self.last_test.result == "fail":
            return "failed"
        if self.overdue:
            return "overdue"
        if not self.due:
            return "no interval" if self.last_test else "no record"
        return "due" if self.due < day else "in date"

    def health(self, day: date) -> Status:
        """For a reader, who must not take "in date" for "it works"."""
        status = self.status(day)
        unfit = self.barrier.effective is False or self._may_hide_a_denial
        return "unfit" if unfit and status not in _UNFIT else status

    def floor(self, policy: Policy) -> float:
        """The best PFD that it can be trusted to keep."""
        sil = self.barrier.sil if self.type == "other" else self.sil
        floors, most = policy.floors, self.barrier.most_points
        floor = floors.get(self.type, floors["other"]) if sil is None else SIL_FLOORS[sil]
        return floor if most is None else max(floor, 10**-most)

    def least(self, policy: Policy) -> float:
        """Its floor, or its rating or what its fault tolerance allows, if one of those is worse."""
        sil = self.design.sil_allowed() if self.design else None
        return max(self.floor(policy), self.barrier.rated_pfd or 0, SIL_FLOORS[sil] if sil else 0)

    def flawed(self) -> list[Item]:
        return [each for each in (self.barrier, *self.tests) if each.flaws]

    @property
    def declared_not(self) -> list[str]:
        return [word for word in DECLARED if getattr(self.barrier, word) is False]

    def may_deny(self, item: Item, field: str) -> bool:
        """Whether a cell of one of its records that could not be read may hide that it is unfit."""
        if isinstance(item, Evidence):
            if item.day is None:
                return field == "result" or item.result == "fail" or self.last_test is None
            return item is self.last_test and field == "result"
        if field == "test_interval":
            return self.last_test is not None and self.barrier.test_interval is None
        return field in DENIALS

    def out_of_order(self, day: date) -> str | None:
        """Why nothing can rely on it, even as a part."""
        ineffective = "is declared not effective" if self.barrier.effective is False else None
        if status := self.barrier.unread("availability"):
            ineffective = f'has the status "{status}"'
        return _UNFIT.get(self.status(day), ineffective)

    def unfit(self, policy: Policy, day: date) -> str | None:
        """Why it earns nothing, whatever the scenario."""
        if why := _UNFIT.get(self.status(day)):
            return why
        if self.type in policy.no_credit_types:
            return "is no protection layer"
        if self.declared_not:
            return f"is declared not {' and not '.join(self.declared_not)}"
        if (denied := of_a_layer(self.words)) and denied.certain:
            return f'has "{denied.words}" in its own words'
        if self._may_hide_a_denial:
            return "has a cell that cannot be read, which may deny it credit"
        return None

    @property
    def _may_hide_a_denial(self) -> bool:
        unread = ((i, f.field) for i in self.flawed() for f in i.flaws if f.kind == "unreadable")
        return any(self.may_deny(*each) for each in unread)


class BarrierStates(dict[str, BarrierState]):
    """By id. Each is worked out when it is first asked for. `figured` adds what its tree gives."""

    def __init__(
        self,
        graph: Graph,
        policy: Policy,
        day: date,
        figured: Callable[[BarrierState], BarrierState] | None = None,
        without: Without = None,
    ) -> None:
        self.without = without
        self.graph, self.policy, self.day, self.figured = graph, policy, day, figured
        self.in_force = [] if without else in_force(graph, day)

    def __missing__(self, id: str) -> BarrierState:
        graph = self.graph
        barrier, tests = graph.keyed(Barrier)[id], graph.sources(id, Verifies, Evidence)
        for listed in (functions := functions_named(graph, id)):
            own = {field: getattr(barrier, field) for field in ("name", "description", "type")}
            barrier = replace(combine(barrier, listed), **own)
            tests = [*tests, *graph.sources(listed.id, Verifies, Evidence)]
        kind, last = barrier.type or _inferred_type(barrier), _last_test(tests, self.day)
        state = BarrierState(
            barrier,
            kind or "other",
            bool(kind and not barrier.type),
            _sil(barrier) if kind == "sif" else None,
            closure(graph, id, down=self.down),
            None,
            tests,
            last,
            self.overdue(last or _first_not_done(tests), barrier.test_interval),
            words := words_of(graph, barrier),
            stated(words, passive=kind in PASSIVE),
            design_of(graph, [barrier, *functions], self.policy.sil)
            if graph.all(Subsystem)
            else None,
        )
        if self.without == "lapses":
            state = _restored(state)
        elif bypass := self.bypassed.get(id):
            state = replace(state, bypass=bypass)
        state = self[id] = self.figured(state) if self.figured else state
        return state

    def overdue(
        self, test: Evidence | None, interval: float | None
    ) -> tuple[Evidence, float] | None:
        if test and test.day and interval and self._has_run_out(test.day, interval):
            return test, (self.day - test.day).days - interval
        return None

    def _has_run_out(self, tested: date, interval: float) -> bool:
        return above((self.day - tested).days, interval * (1 + self.policy.test_grace))

    def late(self, state: BarrierState, parts: Iterable[str], hours: float | None) -> date | None:
        """The last test of some parts of a barrier, if their own interval has run out. Where the
        barrier is overdue itself, a what-if that tests it tests them too, and its waiver covers
        those whose interval is no shorter."""
        id = state.barrier.id
        today = self[id] if id in self.graph.keyed(Barrier) else state  # an action's layer is new
        if self.without == "lapses" or (today.overdue and not state.overdue):
            return None
        whole = (state.last_test and state.last_test.day) or date.min
        days = {max(whole, self._last_tested(part)) for part in parts} or {whole}
        day = min(days - {date.min}, default=None)
        own = state.barrier.test_interval
        waived = state.overdue and own and hours and not above(own, hours / 24)
        return day if day and hours and not waived and self._has_run_out(day, hours / 24) else None

    def _last_tested(self, part: str) -> date:
        id = node_id(Barrier, site_key_of(part), key_of(part))
        test = self[id].last_test if id in self.graph.keyed(Barrier) else None
        return (test and test.day) or date.min

    @cached_property
    def bypassed(self) -> dict[str, Bypass]:
        """All that the bypasses in force take out, each with the one that is most to blame."""
        bypasses = self.in_force
        together = taken_out(self.graph, bypasses) if bypasses else set()
        found = {id: b for b in bypasses for id in together if site_key_of(id) == b.site_key}
        return found | {id: b for b in bypasses[::-1] for id in taken_out(self.graph, [b])}

    @cached_property
    def out_of_service(self) -> set[str]:
        if self.without == "lapses":
            return set()
        return {b.id for b in self.graph.all(Barrier) if b.availability == "out of service"}

    @cached_property
    def failed_their_test(self) -> set[str]:
        graph = self.graph
        tests = () if self.without == "lapses" else graph.all(Evidence)
        fails = (test for test in tests if test.result == "fail" or test.unread("result"))
        ids = {edge.target for test in fails for edge in graph.out(test.id, Verifies)}
        return {
            id for id in ids if _may_have_failed(graph.sources(id, Verifies, Evidence), self.day)
        }

    @property
    def not_working(self) -> set[str]:
        """Whatever needs one of these does not work either."""
        return self.out_of_service | self.failed_their_test

    def unfit_at(self, site_keys: Set[str]) -> dict[str, str]:
        """The barriers of these sites that earn nothing in any scenario, and why."""
        ids = sorted(each.id for each in self.graph.all(Barrier) if each.site_key in site_keys)
        return {id: why for id in ids if (why := self[id].unfit(self.policy, self.day))}

    @cached_property
    def down(self) -> set[str]:
        """Failures, outages and bypasses defeat a vote together, though none would alone. Where
        nothing votes, this is not worked out."""
        graph = self.graph
        if not graph.keyed(HasChannel) and not any(each.enough for each in graph.all(Component)):
            return set()
        return taken_out(graph, self.in_force, self.not_working)

    def falling(self, ids: Iterable[str], bypasses: Iterable[Bypass] | None = None) -> set[str]:
        """All that would fail with these, as if they were bypassed. Legs that are lost already count,
        and so do the bypasses in force, unless others are given."""
        graph, ids = self.graph, list(ids)
        bypasses = self.in_force if bypasses is None else list(bypasses)
        ids += [
            each
            for id in ids
            for each in self._by_their_words.get((site_key_of(id), key_of(id)), ())
        ]
        found = taken_out(graph, bypasses, ids)
        if self.down and self.not_working:
            together = taken_out(graph, bypasses, [*ids, *self.not_working])
            found |= together - fallen(graph, self.not_working)
        return found

    def felled_by(self, ids: Iterable[str]) -> set[str]:
        """As `falling`, without what the bypasses take out by themselves."""
        ids = list(ids)
        return self.falling(ids, ()) | self.falling(ids) - self.falling(())

    @cached_property
    def _by_their_words(self) -> dict[tuple[str, str], list[str]]:
        """The layers, by site and by each tag that only their words use."""
        graph, found = self.graph, defaultdict(list)
        for each in graph.all(Barrier):
            keys = {use.tag.key for use in uses(words_of(graph, each))}
            if graph.out(each.id, DependsOn):
                keys = in_its_words(graph, self[each.id])
            for key in keys:
                found[each.site_key, key].append(each.id)
        return found

    def needed(self, state: BarrierState, barriers: Set[str]) -> list[Node]:
        """Those of these barriers without which another one does not work."""
        if not barriers:
            return []
        graph, id, site_key = self.graph, state.barrier.id, state.barrier.site_key
        named = barriers_named(graph, site_key, state.closure)
        if id in self.down and id not in self.not_working and not state.bypass:
            named.append(id)
            for each in named:  # it grows as we go
                legs = closure(graph, each, every_leg=True) if each in self.down else ()
                named += [e for e in barriers_named(graph, site_key, legs) if e not in named]
        return [graph.node(each) for each in named if each in barriers]


def not_verified(graph: Graph, state: BarrierState) -> list[str]:
    """The parts that it lists or names, and that its subsystems leave out."""
    parts = [graph.node(id).name for id in state.closure]
    parts += [use.tag.text for use in state.named.values()]
    return left_out(state.design, parts) if state.design else []


def in_its_words(graph: Graph, state: BarrierState) -> set[str]:
    """The keys of the devices that only its words name. Its own list says how it needs the others."""
    id = state.barrier.id
    keys = state.named.keys() - {key_of(id)}
    return keys - set(map(key_of, closure(graph, id, every_leg=True))) if keys else set()


def _restored(state: BarrierState) -> BarrierState:
    """As if it were back in service, and had passed its test."""
    last = state.last_test
    if last and last.result == "fail":
        last = replace(last, result="pass")
    barrier = replace(state.barrier, availability=None)
    return replace(state, barrier=barrier, last_test=last, overdue=None)


def _may_have_failed(tests: list[Evidence], as_of: date) -> bool:
    """No pass clears a failure that has no date, and a result that cannot be read may be one."""
    last = _last_test(tests, as_of)
    telling = [*(each for each in tests if not each.day), *filter(None, [last])]
    return any(each.result == "fail" or each.unread("result") for each in telling)


def _first_not_done(tests: list[Evidence]) -> Evidence | None:
    """With no real test on record, the last one lies before this."""
    skipped = [test for test in tests if test.day and test.result == NOT_DONE]
    return min(skipped, key=attrgetter("day"), default=None)


def _last_test(tests: list[Evidence], as_of: date) -> Evidence | None:
    """The newest, unless a test failed or may have: only a pass clears that."""
    if len(tests) == 1 and tests[0].result not in NO_TESTS:  # the usual case, kept quick
        return tests[0] if tests[0].day and tests[0].day <= as_of else None
    # Of one day's tests, the worst stands.
    ordered = sorted(
        tests, key=lambda t: (t.result == "fail", bool(t.unread("result")), bool(t.result))
    )
    done = {t.day: t for t in ordered if t.day and t.day <= as_of and t.result not in NO_TESTS}
    for day in sorted(done, reverse=True):
        if done[day].result == "fail" or done[day].unread("result"):
            return done[day]
        if done[day].result:
            break
    return done[max(done)] if done else None


def _inferred_type(barrier: Barrier) -> str | None:
    words = " ".join(filter(None, [barrier.unread("type"), barrier.description]))
    return infer.barrier_type(barrier.name, words) or ("sif" if barrier.sil else None)


def _sil(barrier: Barrier) -> int | None:
    if barrier.sil is not None:
        return barrier.sil
    return sil_in(f"{barrier.name} {barrier.description} {barrier.unread('type')}")
