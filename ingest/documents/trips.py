"""SIF lists and cause and effect matrices: what each trip senses with and acts through."""

from collections import defaultdict

from ingest.documents.parts import Parts, Placed, named_in
from ingest.rows import Row
from ingest.tables.records import Record, ask_of_records
from ingest.values.cells import FLAGS, choice
from kb.graph import named_id
from kb.model import Column, columns
from kb.names import node_id, tag_key
from kb.schema import documents
from kb.schema.barriers import TAG, Barrier
from kb.schema.documents import ACTION, ACTS_ON, INITIATOR, INTERLOCK, MARK, VOTING
from kb.schema.plant import Component, DependsOn
from kb.schema.subsystems import Subsystem, SubsystemOf
from kb.words.denials import denial
from kb.words.evidence import VOTE, position_in, vote_in
from kb.words.tags import tags_in

_POSITION = columns(DependsOn)["position"]
_SUBSYSTEMS = (
    (documents.SENSORS, VOTING, "sensors"),
    (documents.FINALS, documents.FINAL_VOTING, "final elements"),
)


def _position(text: str) -> str | None:
    return choice(_POSITION, text) or position_in(text)


def read_sif_list(parts: Parts) -> None:
    """Its rows have been read as barriers. A function may run over several of them."""
    functions: dict[str, list[Row]] = defaultdict(list)
    for row in (row for row in parts.rows.rows if row.origins):
        functions[named_id(Barrier, row.site_key, parts.rows.text(row, TAG))].append(row)
    for rows in functions.values():
        parts.enter(rows[0], rows[0].site)
        name = parts.rows.text(rows[0], TAG)
        needed = [
            each for subsystem in _SUBSYSTEMS for each in _subsystem(parts, rows, name, *subsystem)
        ]
        cells = (parts.rows.text(row, documents.SOLVER) for row in rows)
        solvers = list(dict.fromkeys(solver for cell in cells for solver, _ in named_in(cell)))
        needed += [(parts.part(solver, "automation system"), None) for solver in solvers]
        _state_subsystem(parts, name, "Logic solver", solvers, "")
        for id, position in needed:
            parts.needs(parts.part(name, documents.FUNCTION), id, position=position)


def _subsystem(
    parts: Parts, rows: list[Row], name: str, column: Column, voting: Column, title: str
) -> list[Placed]:
    legs: dict[str, str | None] = {}
    votes: list[str] = []
    for row in rows:
        parts.enter(row, row.site)
        text = parts.rows.text(row, column)
        action = _position(parts.cell(ACTION)) if column is documents.FINALS else None
        for tag, position in named_in(text):
            legs[parts.part(tag)] = position or action
        # A cell such as "2oo3 / 1oo2" gives the sensors' vote first.
        found = VOTE.search(parts.cell(voting))
        votes += [found[0]] if found else [each[0] for each in VOTE.finditer(text)]
    parts.enter(rows[0], rows[0].site)
    vote = votes[0] if len(set(votes)) == 1 else ""
    tags = [parts.builder.kinds[Component][id].name for id in legs]
    _state_subsystem(parts, name, title.capitalize(), tags, vote)
    return parts.voted(f"{name} {title}", vote, list(legs.items()))


def _state_subsystem(parts: Parts, barrier: str, name: str, tags: list[str], voting: str) -> None:
    """As a row of the Subsystems table would, so that such a row need only add the rates."""
    if tags:
        row, vote = parts.row, vote_in(voting)
        id = node_id(Subsystem, row.site_key, f"{tag_key(barrier)}/{tag_key(name)}")
        voted = f"{vote[0]}oo{vote[1]}" if vote else None
        parts.builder.node(Subsystem, id, name, row, voting=voted, channels="; ".join(tags))
        owner = named_id(Barrier, row.site_key, barrier)
        parts.builder.add(SubsystemOf(id, owner, origins=row.origins))


def _legs_by_vote(parts: Parts) -> dict[tuple[str, str, str], list[str]]:
    """A trip's vote may run over several rows: just so many tags of one variable as it counts."""
    found: dict[tuple[str, str, str], dict[str, str]] = defaultdict(dict)
    for row in parts:
        for tag, _, _ in tags_in(parts.cell(INITIATOR)):
            key = row.site_key, parts.cell(INTERLOCK), parts.cell(VOTING)
            found[key][tag.text] = "".join(tag.loop[:1])
    return {
        key: list(tags)
        for key, tags in found.items()
        if (vote := vote_in(key[2])) and vote[1] == len(tags) and len(set(tags.values())) == 1
    }


def read_matrix(parts: Parts) -> None:
    """Each row here is one mark."""
    legs, records = _legs_by_vote(parts), []
    for row in parts:
        mark = parts.cell(MARK) if MARK in parts.rows.index else "X"
        cause = parts.rows.text(row, INITIATOR)
        if not mark or mark == "0" or (FLAGS.get(mark.lower()) is False and len(mark) > 1):
            continue
        tags = [tag.text for tag, _, _ in tags_in(cause)] or [parts.cell(INITIATOR)]
        sensors: list[Placed] = [(parts.part(tag), None) for tag in tags if tag]
        # Its notes tell what each trip senses, so only a plain denial counts.
        doubts = [
            each
            for each in parts.rows.open_columns
            if "trouble" in each.mapping.may_be
            and (denied := denial(each.cells.get(row.number, "")))
            and denied.certain
        ]
        items = [parts.cell(INTERLOCK)] if tags_in(parts.cell(INTERLOCK)) else []
        records += [
            Record(parts.rows, row, e, doubts, a_barrier=False) for e in (*items, *tags) if e
        ]
        position = _position(mark.partition("(")[0].strip()) or _position(parts.cell(ACTION))
        effects = [parts.part(name) for name, _ in named_in(parts.cell(ACTS_ON))]
        if not sensors and not parts.cell(INTERLOCK):
            parts.builder.problems.append(f"{parts.rows.place(row)}: it has marks, but no cause.")
        for effect in effects:
            for sensor, _ in sensors:
                parts.trips(sensor, effect, position)
        if tags_in(name := parts.cell(INTERLOCK)):
            # Several rows may share an id, so each vote is named for its own legs.
            tags = legs.get((row.site_key, name, parts.cell(VOTING)), tags)
            sensors = [(parts.part(tag), None) for tag in tags if tag]
            voted = parts.voted(
                f"Vote of {' '.join(tags)}", f"{parts.cell(VOTING)} {cause}", sensors
            )
            for id, needed in (*voted, *((each, position) for each in effects)):
                parts.needs(parts.part(name, documents.FUNCTION), id, position=needed)
    ask_of_records(parts.builder, records)
