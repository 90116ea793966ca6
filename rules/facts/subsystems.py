"""A safety function's design: its subsystems, with every blank filled in or named."""

import re
from collections.abc import Iterable, Iterator
from math import ceil

from msgspec import Struct

from kb.graph import Graph, named_id
from kb.model import columns
from kb.names import COMPANY, natural, tag_key
from kb.schema.barriers import Barrier
from kb.schema.plant import Component, Model, OfModel
from kb.schema.subsystems import Subsystem, SubsystemOf
from kb.statements import combine
from kb.words.figures import sil_by_tolerance
from kb.words.tags import tags_in
from rules.policy.settings import Sil

YEAR = 8760.0
# The names under which a SIF list gives its subsystems, and the words that mean the same.
_ROLES = {
    "sensors": r"sens|transmit|initiat|input|detect",
    "logic solver": r"logic|solver|plc|cpu",
    "final elements": r"final|valve|actuat|output",
}
_OF_KIND = {"sensor": "sensors", "valve": "final elements"}


class Channel(Struct, frozen=True):
    """Rates are per hour. It has failed if any of its `parts` has, which are given by id."""

    name: str
    undetected: float
    detected: float
    parts: tuple[str, ...]


class Vote(Struct, frozen=True):
    """One subsystem. Times are in hours. With no `channels`, its rates or its interval are unknown."""

    id: str
    name: str
    needed: int
    size: int
    known: bool  # whether anything says how many channels it has
    channels: tuple[Channel, ...]
    beta: float
    beta_detected: float
    interval: float
    repair: float
    coverage: float
    mission: float
    staggered: bool

    @property
    def tolerance(self) -> int | None:
        return self.size - self.needed if self.known else None


class Design(Struct, frozen=True):
    """`gaps` are what keeps a subsystem out of the PFDavg, and `assumed` what stands in for a blank."""

    votes: tuple[Vote, ...]
    gaps: tuple[str, ...]
    assumed: tuple[str, ...]
    flawed: tuple[Subsystem | Model, ...]

    @property
    def rated(self) -> list[Vote]:
        return [each for each in self.votes if each.channels]

    @property
    def complete(self) -> bool:
        return not self.gaps

    @property
    def weakest(self) -> Vote | None:
        """The subsystem with the least hardware fault tolerance."""
        known = (each for each in self.votes if each.known)
        return min(known, key=lambda each: each.size - each.needed, default=None)

    def sil_allowed(self, *, high_demand: bool = False) -> int | None:
        """By hardware fault tolerance, after IEC 61511."""
        if not self.weakest:
            return None
        return sil_by_tolerance(self.weakest.tolerance or 0, high_demand=high_demand)


def design_of(graph: Graph, owners: list[Barrier], settings: Sil) -> Design | None:
    """Of a barrier, which is the first of the `owners`, and of the functions that it names."""
    rows = [row for each in owners for row in graph.sources(each.id, SubsystemOf, Subsystem)]
    if not rows:
        return None
    reader = _Reader(graph, owners[0], settings)
    votes = tuple(map(reader.vote, sorted(_joined(rows), key=_order)))
    return Design(votes, tuple(reader.gaps), tuple(reader.assumed), tuple(reader.flawed))


def left_out(design: Design, parts: Iterable[str]) -> list[str]:
    """The sensors or the valves among these parts of a function, if no subsystem is for such. One
    with a row for neither lacks both, whatever it lists."""
    names = [
        name for each in design.votes for name in (each.name, *(c.name for c in each.channels))
    ]
    kinds = {tag.kind for name in names for tag, _, _ in tags_in(name)}
    roles = {_role(each) for each in design.votes}
    lacking = {kind for kind, role in _OF_KIND.items() if role not in roles and kind not in kinds}
    if None in roles and not kinds:  # a row under another name may be for anything
        return []
    found = sorted({each for each in parts if not lacking.isdisjoint(_kinds(each))})
    return found or ([f"its {e}" for e in _OF_KIND.values()] if len(lacking) > 1 else [])


def _kinds(name: str) -> list[str]:
    tagged: list[str] = [tag.kind for tag, _, _ in tags_in(name)]
    return tagged or [k for k, role in _OF_KIND.items() if re.search(_ROLES[role], name.lower())]


def _role(row: Subsystem | Vote) -> str | None:
    return next(
        (role for role, words in _ROLES.items() if re.search(words, row.name.lower())), None
    )


def _order(row: Subsystem) -> tuple[int, object]:
    return [*_ROLES, None].index(_role(row)), natural(row.name)


def _joined(rows: list[Subsystem]) -> Iterator[Subsystem]:
    """A SIF list's subsystem fills in the one row that means the same under another name."""
    listed = [r for r in rows if r.name.lower() in _ROLES and r.undetected is None and not r.flaws]
    own = {row.id: row for row in rows if row not in listed}
    for row in listed:
        tags = set(map(tag_key, row.tags))
        same = [
            each
            for each in own.values()
            if _role(each) == _role(row) or tags & set(map(tag_key, (each.name, *each.tags)))
        ]
        if len(same) == 1:
            own[same[0].id] = combine(same[0], row)
        elif not same:
            yield row
    yield from own.values()


class _Reader:
    def __init__(self, graph: Graph, barrier: Barrier, settings: Sil) -> None:
        self.graph, self.barrier, self.settings = graph, barrier, settings
        self.gaps: list[str] = []
        self.assumed: list[str] = []
        self.flawed: dict[Subsystem | Model, None] = {}

    def vote(self, row: Subsystem) -> Vote:
        if row.flaws:
            self.flawed[row] = None
        tags = row.tags
        needed = size = max(len(tags), 1)
        if row.voting:
            needed, size = map(int, row.voting.split("oo"))
        interval = row.test_interval or (self.barrier.test_interval or 0) * 24
        channels = self._channels(row, tags, size)
        if not (channels and interval):
            lacks = "Test interval" if channels else "Lambda DU"
            self.gaps.append(f"{row.name} has no {lacks}")
            channels = ()
        beta, coverage = 0.0, 1.0 if row.coverage is None else row.coverage
        repair = mission = 0.0
        if channels:
            repair = self._given(row, "repair_time", self.settings.repair_hours, "{:g} hours")
            if needed < size:
                beta = self._given(row, "beta", self.settings.beta, "{:.0%}")
            if coverage < 1:
                years = self.settings.mission_years
                mission = self._given(row, "mission_time", years * YEAR, f"{years:g} years")
        return Vote(
            row.id,
            row.name,
            needed,
            size,
            bool(row.voting or channels),
            channels,
            beta,
            beta if row.beta_detected is None or needed == size else row.beta_detected,
            interval,
            repair,
            coverage,
            max(mission, interval),
            bool(row.staggered),
        )

    def _given(self, row: Subsystem, field: str, assumed: float, shown: str) -> float:
        value: float | None = getattr(row, field)
        if value is None:
            header = columns(Subsystem)[field].header
            self.assumed.append(f"{row.name} has no {header}: {shown.format(assumed)} is assumed.")
        return assumed if value is None else value

    def _channels(self, row: Subsystem, tags: list[str], size: int) -> tuple[Channel, ...]:
        parts = [self._part(row, tag) for tag in tags or [""]]
        known = [each for each in parts if each]
        if len(known) < len(parts):
            return ()
        if len(tags) == size:
            return tuple(known)
        # Which tags make up which channel is not said, so each channel gets the worst of them.
        own = row.undetected is not None
        worst = sorted(known, key=lambda each: -each.undetected)[
            : 1 if own else ceil(len(tags) / size) or 1
        ]
        rates = sum(each.undetected for each in worst), sum(each.detected for each in worst)
        ids = tuple(id for each in known for id in each.parts)
        return tuple(Channel(f"{row.name} {at}", *rates, ids) for at in range(1, size + 1))

    def _part(self, row: Subsystem, tag: str) -> Channel | None:
        graph = self.graph
        ids = (named_id(Component, key, tag) for key in (row.site_key, COMPANY) if tag)
        parts = tuple(id for id in ids if id in graph.keyed(Component))
        models = [each for id in parts for each in graph.targets(id, OfModel, Model)]
        if row.model and (named := graph.get(Model, named_id(Model, COMPANY, row.model))):
            models.append(named)
        undetected, detected = row.undetected, row.detected
        if undetected is None and not row.unread("undetected"):
            self.flawed |= dict.fromkeys(each for each in models if each.flaws)
            undetected = max((each.undetected or 0 for each in models), default=0)
        if detected is None:
            detected = max((each.detected or 0 for each in models), default=0)
        return Channel(tag or row.name, undetected, detected, parts) if undetected else None
