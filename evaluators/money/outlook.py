"""Each scenario with some actions done. The rules run again, so nothing earns more than it would."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

from msgspec.structs import replace

from evaluators.lapses import Lapse, Lapses
from evaluators.money.results import Figures
from kb.errors import InputError
from kb.graph import named_id
from kb.names import key_of, natural, tag_key
from kb.schema.actions import Action, Addresses
from kb.schema.barriers import Barrier, Evidence
from kb.schema.management import ManagedBy
from kb.schema.plant import DependsOn
from kb.schema.scenarios import Claims
from kb.words import infer
from kb.words.overlap import stated
from kb.words.tags import tags_in
from rules.calc.numbers import above
from rules.engine.adjustment import Manager
from rules.engine.assessment import Assessment
from rules.engine.credit import Assessed
from rules.engine.questions import Question
from rules.facts.barriers import PASSIVE, BarrierState
from rules.facts.closure import closure
from rules.facts.corrosion import leaks
from rules.facts.scenarios import Layer, Lopa
from rules.facts.site import Facts

Done = frozenset[int]
Needs = Callable[[str], dict[str, str]]
NOTHING: Done = frozenset()


class _Reassigned(Manager):
    """`keepers` holds, for some barriers, the action whose management system takes them over."""

    def __init__(self, facts: Facts, keepers: dict[str, str]) -> None:
        super().__init__(facts)
        self.keepers = keepers

    def systems(self, id: str, parameter: str, needs: Iterable[str] = ()) -> tuple[str, ...]:
        named = super().systems(self.keepers[id], parameter) if id in self.keepers else ()
        return named or super().systems(id, parameter, needs)


class Outlook:
    """Actions go by their place in `actions`: the open ones that have a cost or an effect, or must be done."""

    def __init__(self, assessment: Assessment, figures: Figures) -> None:
        self.assessment, self.figures, self.facts = assessment, figures, assessment.facts
        graph = self.graph = assessment.facts.graph
        live = [
            a
            for a in graph.all(Action)
            if a.status in (None, "open")
            and (_acts(a) or a.capital is not None or a.duty or a.level == 1 or a.flaws)
        ]
        self.actions = sorted(live, key=lambda a: (natural(graph.site_of(a.id)), natural(a.name)))
        if flaws := [
            flaw.message
            for each in self.actions
            for flaw in each.flaws
            if flaw.field not in ("due", "owner")
        ]:
            raise InputError(*flaws)
        self._places = {each.lopa.scenario.id: at for at, each in enumerate(assessment.scenarios)}
        alone = [set(self._touched(action)) for action in self.actions]
        self.touches = [
            sorted(places.union(*(alone[n] for n in self._layers_freed(action))))
            for action, places in zip(self.actions, alone, strict=True)
        ]
        self.on: dict[int, Done] = defaultdict(frozenset)
        for number, places in enumerate(self.touches):
            for at in places:
                self.on[at] |= {number}
        self._after: dict[tuple[int, Done], tuple[Assessed, float | None]] = {}
        self._questions: dict[tuple[int, Done], list[Question]] = {}
        self._managers: dict[Done, Manager] = {NOTHING: assessment.manager}

    @cached_property
    def lapsed(self) -> dict[int, list[Lapse]]:
        """For each scenario, the lapses that cost it credit."""
        lapses, found = Lapses(self.assessment), defaultdict(list)
        for lapse in lapses.all:
            for at in lapses.helps(lapse):
                found[at].append(lapse)
        return found

    @cached_property
    def _under(self) -> dict[str, list[int]]:
        found = defaultdict(list)
        for at, adjusted in enumerate(self.assessment.adjusted):
            for id in {id for term in adjusted.terms for id in term.systems}:
                found[id].append(at)
        return found

    def _touched(self, action: Action) -> Iterator[int]:
        named = [edge.target for edge in self.graph.out(action.id, Addresses)]
        if (
            bool(action.layer) != bool(action.new_pfd)
            or bool(action.frees) != bool(action.freed_from)
            or bool(action.delivery) != (action.new_score is not None)
        ):
            raise InputError(
                f"{action.place}: Layer goes with New PFD, Frees with From, and Delivery system with New score."
            )
        self._check_freeing(action)
        if action.layer and not named:  # it improves the layer wherever that is claimed
            id, scenarios = layer_id(action), self.assessment.scenarios
            for claim in self.graph.into(id, Claims):
                at = self._places.get(claim.source)
                if at is not None and id in _claimed(scenarios[at].lopa):
                    yield at
        yield from (self._places[id] for id in named if id in self._places)
        if action.frees:
            lopas = (each.lopa for each in self.assessment.scenarios)
            yield from (n for n, lopa in enumerate(lopas) if self._frees_in(action, lopa))
        if action.delivery and self.figures == "adjusted":
            for edge in self.graph.out(action.id, ManagedBy):
                yield from self._under.get(edge.target, ())

    def _frees_in(self, action: Action, lopa: Lopa) -> bool:
        if lopa.scenario.site_key != action.site_key:
            return False
        needs = self._needs([action], lopa)
        return needs(lopa.threat.id) != lopa.cause_closure or any(
            needs(each.claim.target) != each.state.closure for each in lopa.layers
        )

    def _layers_freed(self, action: Action) -> Iterator[int]:
        """The actions that add a layer whose needs this one changes."""
        needs, now = self._needs([action]), self._needs([])
        for number, other in enumerate(self.actions if action.frees else ()):
            if other.layer and other.site_key == action.site_key:
                if any(needs(id) != now(id) for id in (other.id, layer_id(other))):
                    yield number

    def _check_freeing(self, action: Action) -> None:
        if action.frees and tag_key(action.layer or action.frees) == tag_key(action.frees):
            needs = (edge for edge in self.graph.out(action.id, DependsOn) if not edge.fail_safe)
            if any(key_of(edge.target) == tag_key(action.freed_from or "") for edge in needs):
                raise InputError(
                    f'{action.place}: "{action.name}" frees {action.frees} from {action.freed_from}, '
                    "but still lists that under Layer components."
                )

    def after(self, at: int, done: Done = NOTHING) -> tuple[Assessed, float | None]:
        """A scenario, and its frequency."""
        done &= self.on.get(at, NOTHING)
        if (at, done) not in self._after:
            assessed = self.assessment.scenarios[at]
            if done:
                actions = [self.actions[n] for n in sorted(done)]
                assessed = self.assessment.judge.assess(self._changed(assessed.lopa, actions))
            frequency = assessed.credited
            if self.figures == "adjusted":
                frequency = self._manager(done).adjust(assessed).frequency
            self._after[at, done] = assessed, frequency
        return self._after[at, done]

    def new_questions(self, at: int, done: Done) -> list[Question]:
        """Those that a scenario would have with these actions done, and does not have today."""
        done &= self.on.get(at, NOTHING)
        if done and (at, done) not in self._questions:
            then, place = self.assessment.around(at, {at: self.after(at, done)[0]})
            today = {each.question.text for each in self.assessment.questions.get(at, ())}
            asked = (each.question for each in then.questions.get(place, ()))
            self._questions[at, done] = [each for each in asked if each.text not in today]
        return self._questions.get((at, done), [])

    def at_worst(self, at: int, done: Done = NOTHING) -> float | None:
        """Credited or adjusted, whichever is worse."""
        done &= self.on.get(at, NOTHING)
        return self.assessment.at_worst(self.after(at, done)[0], self._manager(done))

    def judged(self, at: int, done: Done = NOTHING) -> float | None:
        """The frequency that is held against a target. A good audit meets none."""
        return self.at_worst(at, done) if self.figures == "adjusted" else self.after(at, done)[1]

    def _keeps_its_layer(self, action: Action) -> bool:
        """Beside a Delivery system, the system says whose score rises, and takes over no layer."""
        return bool(action.layer) and not (
            action.delivery and layer_id(action) in self.graph.keyed(Barrier)
        )

    def _manager(self, done: Done) -> Manager:
        done = frozenset(n for n in done if self.graph.out(self.actions[n].id, ManagedBy))
        if done not in self._managers:
            actions = [self.actions[number] for number in sorted(done)]
            keepers = {layer_id(each): each.id for each in actions if self._keeps_its_layer(each)}
            manager = self._managers[done] = _Reassigned(self.facts, keepers)
            manager.audits = dict(self.assessment.manager.audits)
            for action in (each for each in actions if each.delivery):
                for edge in self.graph.out(action.id, ManagedBy):
                    for last in manager.audits[edge.target][-1:]:
                        raised = {
                            d: max(y, action.new_score or 0) if d == action.delivery else y
                            for d, y in last.counted.items()
                        }
                        manager.audits[edge.target] = [replace(last, scores=raised, stale=False)]
        return self._managers[done]

    def addresses(self, action: Action, lopa: Lopa) -> bool | None:
        """None if the action names no scenario."""
        edges = self.graph.out(action.id, Addresses)
        return any(edge.target == lopa.scenario.id for edge in edges) if edges else None

    def _needs(self, actions: Iterable[Action], lopa: Lopa | None = None) -> Needs:
        """What anything needs, without the dependencies that these actions remove."""
        cut, instead = set(), []
        for action in actions:
            if action.frees and action.freed_from:
                freed = tag_key(action.frees)
                if freed == "cause" and lopa and self.addresses(action, lopa):
                    freed = key_of(lopa.threat.id)
                cut.add((freed, tag_key(action.freed_from)))
                if not action.layer:  # then its Layer components are those of what it frees
                    instead.append((freed, closure(self.graph, action.id)))

        def needs(id: str) -> dict[str, str]:
            found = closure(self.graph, id, cut, down=self.facts.barriers.down)
            for freed, more in instead:
                if more and freed in map(key_of, (id, *found)):
                    found = more | found
            return found

        return needs

    def _changed(self, lopa: Lopa, actions: list[Action]) -> Lopa:
        actions = [each for each in actions if each.site_key == lopa.scenario.site_key]
        needs = self._needs(actions, lopa)
        layers = {
            each.claim.target: replace(
                each, state=replace(each.state, closure=needs(each.claim.target))
            )
            for each in lopa.layers
        }
        frequencies, changes = [], defaultdict(list)
        for action in actions:
            addressed, id = self.addresses(action, lopa), layer_id(action)
            if action.new_frequency and addressed:
                frequencies.append(action.new_frequency)
            if action.new_inspection and addressed:
                frequencies += filter(None, [_inspected(lopa, action.new_inspection)])
            if action.layer and (addressed or (addressed is None and id in _claimed(lopa))):
                changes[id].append(action)
        start = lopa.start
        if start.frequency and frequencies:
            now = max(start.frequency, leaks(lopa.corrosion) or 0.0)
            start = replace(start, frequency=_together(now, frequencies))
        for id, some in changes.items():
            pfd = _together(pfd_now(layers.get(id)), [each.new_pfd or 1.0 for each in some])
            for action in some:
                layers[id] = self._layer(action, lopa, id, layers.get(id), pfd, needs)
        return replace(
            lopa,
            start=start,
            corrosion=() if frequencies else lopa.corrosion,
            cause_closure=needs(lopa.threat.id),
            layers=[layers[id] for id in sorted(layers)],
        )

    def _new_barrier_state(self, action: Action, id: str) -> BarrierState:
        name, words = action.layer or "", f"{action.name} {action.description or ''}"
        kind = action.layer_type or infer.barrier_type(name, words) or "other"
        barrier = Barrier(id, name, action.site, type=kind, test_interval=365.0)
        # It will be tested when it is put in.
        test = Evidence(f"{id} test", "", "", day=self.facts.as_of)
        # Its tags say what it uses. The rest of its name, such as "Proposed", would deny it.
        listed = self.graph.out(action.id, DependsOn)
        tags = "" if listed else " ".join(tag.text for tag, _, _ in tags_in(name))
        named = stated(tags, passive=kind in PASSIVE)
        return BarrierState(barrier, kind, False, None, {}, None, [test], test, None, tags, named)

    def _layer(
        self, action: Action, lopa: Lopa, id: str, old: Layer | None, pfd: float, needs: Needs
    ) -> Layer:
        if old:
            state = old.state
        elif id in self.graph.keyed(Barrier):
            state = replace(self.facts.barriers[id], closure=needs(id))
        else:
            state = self._new_barrier_state(action, id)
        if action.layer_type and action.layer_type != state.type:
            kind = action.layer_type
            barrier = replace(state.barrier, type=kind)
            state = replace(state, barrier=barrier, type=kind, inferred=False, sil=None)
        sil = action.new_sil if action.new_sil is not None and state.type == "sif" else state.sil
        # Its rating, its tree and its subsystems are those of the layer as it was.
        state = replace(
            state,
            barrier=replace(state.barrier, rated_pfd=None),
            sil=sil,
            closure=needs(action.id) | state.closure,
            **dict.fromkeys(("modelled", "design", "verified", "unsolved")),
        )
        claim = Claims(
            lopa.scenario.id,
            id,
            lopa.case,
            pfd=pfd,
            side=old.claim.side if old else None,
            position=old.claim.position if old else 99,
        )
        return Layer(claim, state, state.barrier.name, pfd)


def layer_id(action: Action) -> str:
    return named_id(Barrier, action.site_key, action.layer or "")


def _inspected(lopa: Lopa, interval: float) -> float | None:
    """The cause's frequency with this inspection interval. What it has beyond corrosion stays."""
    before, after = leaks(lopa.corrosion), leaks(lopa.corrosion, interval)
    return max((lopa.start.frequency or 0) - before, 0) + after if before and after else None


def _claimed(lopa: Lopa) -> set[str]:
    """A better barrier is still no layer where the worksheet claims nothing for it."""
    return {layer.claim.target for layer in lopa.layers if layer.claimed < 1}


def pfd_now(layer: Layer | None) -> float:
    return layer.claimed if layer and layer.claim.status != "proposed" else 1.0


def _together(now: float, new: list[float]) -> float:
    """The best of several improvements, unless one of them makes it worse than it is now."""
    return max(new) if above(max(new), now) else min(new)


def _acts(action: Action) -> bool:
    of_the_cause = action.new_frequency or action.new_inspection
    return bool(action.layer or action.new_pfd or action.frees or of_the_cause or action.delivery)
