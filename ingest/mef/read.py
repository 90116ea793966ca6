"""Reads MEF files as rows of the tree tables. What is not understood is refused by name."""

from collections.abc import Iterator
from itertools import count
from math import prod

from lxml.etree import _Element

from ingest import limits
from ingest.mef.expressions import FIELD, Expressions, children, refusal, unsupported
from ingest.mef.includes import Includer, file_of
from ingest.options import ReadOptions, Upload
from ingest.rows import Rows
from ingest.sheets.sheet import clean
from kb.errors import InputError
from kb.model import Column, columns
from kb.names import tag_key
from kb.schema import trees
from kb.table import Table

CONTAINERS = ("define-fault-tree", "define-component", "model-data")
REFERENCES = ("event", "gate", "basic-event", "house-event")
# What each definition or reference names. Gates, basic events and house events share one kind.
KINDS = dict.fromkeys(REFERENCES, "event") | {"parameter": "parameter", "event-tree": "event-tree"}
INPUTS, MEMBERS = trees.EVENTS.links[0].column, trees.GROUPS.links[0].column
_, FAILS, WORKS, _, THEN = (link.column for link in trees.SEQUENCES.links)
Step = tuple[str, list[_Element]]  # a branch in words, and what it collects


def read_mef(files: list[Upload], includer: Includer, options: ReadOptions) -> list[Rows]:
    """Files that need each other's definitions are one model, and so is all that --site names."""
    whole = [(file, includer.whole(file)) for file in files]
    roots = [root for file, root in whole if not includer.is_part(file)]
    names = {root: _names(root) for root in roots} if len(roots) > 1 else {}

    def need(one: _Element, other: _Element) -> bool:
        return bool(options.site) or not names[one][1].isdisjoint(names[other][0])

    models: list[list[_Element]] = []
    for root in roots:
        joined = [model for model in models if any(need(root, e) or need(e, root) for e in model)]
        models = [*(m for m in models if m not in joined), [*(e for m in joined for e in m), root]]
    return [rows for model in models for rows in _Model(model, options).tables()]


def _names(root: _Element) -> tuple[set[str], set[str]]:
    """What a file defines, and what it uses without defining."""
    definitions = [each for each in root.iter() if str(each.tag).startswith("define-")]
    definitions += root.findall(".//members/*")
    defined = {each.get("name", "") for each in definitions}
    used = {each.get("name", "") for each in root.iter(*KINDS, "sequence")}
    used |= {each.get("event-tree", "") for each in root.iter("define-initiating-event")}
    return defined, {name.rpartition(".")[2] for name in used} - defined - {""}


def _scope(element: _Element) -> list[str]:
    return [each.get("name", "") for each in element.iterancestors(*CONTAINERS[:2])][::-1]


def _attribute(element: _Element, name: str, default: str) -> str:
    found = element.find(f"attributes/attribute[@name='{name}']")
    return default if found is None else found.get("value", "")


def _is_private(element: _Element) -> bool:
    """The nearest role that is given decides."""
    for each in (element, *element.iterancestors()):
        if role := each.get("role"):
            return role == "private"
    return False


class _Model:
    def __init__(self, roots: list[_Element], options: ReadOptions) -> None:
        self.roots = roots
        self.rows: dict[tuple[str, Table], Rows] = {}
        self.notes: list[str] = []
        self.numbers = Expressions(self.find, options.mission_time or 8760.0, self.notes)
        self.defined: dict[tuple[str, str], _Element] = {}
        self.names: dict[_Element, str] = {}
        self.taken: dict[tuple[str, str], _Element] = {}
        self.parts = count(1)
        self.definitions = [each for root in roots for each in self._inside(root)]
        for element in self.definitions:
            if element.tag == "define-CCF-group":
                for member in element.iterfind("members/*"):
                    self._define(member)
            else:
                self._define(element)

    def _inside(self, container: _Element) -> Iterator[_Element]:
        for element in children(container):
            yield from self._inside(element) if element.tag in CONTAINERS else [element]

    def _define(self, element: _Element) -> None:
        tag, bare = str(element.tag), element.get("name", "")
        kind = KINDS.get(tag.removeprefix("define-"), tag)
        path = ".".join([*_scope(element), bare])
        name = self.names[element] = path if _is_private(element) else bare
        other = self.taken.setdefault((kind, tag_key(name)), element)
        if other is not element:
            raise refusal(
                element,
                f"{name} is defined twice, or differs from {self.names[other]} only in case or punctuation",
            )
        self.defined[kind, path] = self.defined[kind, name] = element

    def find(self, reference: _Element, kind: str = "", name: str = "") -> _Element:
        kind, name = kind or KINDS[str(reference.tag)], name or reference.get("name", "")
        found = self.defined.get((kind, ".".join([*_scope(reference), name])))
        found = self.defined.get((kind, name)) if found is None else found
        if found is None:
            raise refusal(
                reference, f"{name} is not defined. If another file defines it, give that one too"
            )
        return found

    def add(self, table: Table, element: _Element, cells: dict[Column, str]) -> None:
        file = file_of(element)
        if (file, table) not in self.rows:
            self.rows[file, table] = Rows.of(file, "", table)
        self.rows[file, table].append(element.sourceline or 0, cells)

    def tables(self) -> list[Rows]:
        problems: list[str] = []
        for element in self.definitions:
            try:
                self._definition(element)
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(*dict.fromkeys(problems))
        first = min(self.roots, key=lambda root: root.find(".//define-gate") is None)
        for rows in self.rows.values():
            rows.site = str(first.getroottree().docinfo.URL).rpartition(".")[0]
            if rows.table is trees.EVENTS:
                rows.notes += self.notes
        return list(self.rows.values())

    def _definition(self, element: _Element) -> None:
        head = {
            trees.EVENT: self.names.get(element, ""),
            FIELD["description"]: clean(element.findtext("label") or ""),
        }
        if element.tag == "define-gate":
            gate = self._gate(self.numbers.only(element), head[trees.EVENT])
            self.add(trees.EVENTS, element, head | gate)
        elif element.tag == "define-basic-event":
            cells = self.numbers.cells(element, self.numbers.only(element))
            self.add(trees.EVENTS, element, head | cells)
        elif element.tag == "define-house-event":
            state = (
                self._gate(self.numbers.only(element), "")
                if children(element)
                else {FIELD["state"]: "no"}
            )
            self.add(trees.EVENTS, element, head | state)
        elif element.tag == "define-CCF-group":
            self._group(element)
        elif element.tag == "define-initiating-event":
            self._initiator(element)
        elif element.tag == "define-event-tree":
            self._sequences(element)
        elif element.tag != "define-parameter":
            raise unsupported(element)

    def _gate(self, formula: _Element, owner: str) -> dict[Column, str]:
        tag = str(formula.tag)
        if tag == "constant":
            return {FIELD["state"]: formula.get("value", "")}
        if tag in REFERENCES:
            return {FIELD["logic"]: "or", INPUTS: self.names[self.find(formula)]}
        if tag not in ("and", "or", "not", "xor", "atleast", "nand", "nor"):
            raise unsupported(formula)
        inputs = [self._named(each, owner) for each in formula]
        if tag in ("xor", "atleast") and len(set(inputs)) < len(inputs):
            raise refusal(formula, f"<{tag}> lists an input twice")
        cells = {FIELD["logic"]: tag, INPUTS: "; ".join(inputs), FIELD["k"]: formula.get("min", "")}
        if tag in ("nand", "nor"):
            cells[FIELD["logic"]] = tag.removeprefix("n")
            return {FIELD["logic"]: "not", INPUTS: self._part(formula, owner, cells)}
        return cells

    def _named(self, formula: _Element, owner: str) -> str:
        """A formula inside another becomes a gate of its own."""
        if formula.tag in REFERENCES:
            return self.names[self.find(formula)]
        return self._part(formula, owner, self._gate(formula, owner))

    def _part(self, formula: _Element, owner: str, cells: dict[Column, str]) -> str:
        names = (f"{owner} part {at}" for at in self.parts)
        name = next(each for each in names if ("event", tag_key(each)) not in self.taken)
        self.add(trees.EVENTS, formula, {trees.EVENT: name, **cells})
        return name

    def _group(self, element: _Element) -> None:
        """A faulty group is kept as it is, so that it stops only the trees that use it."""
        model = element.get("model", "")
        method = {"beta-factor": "beta", "MGL": "mgl"}.get(model, model or "none given")
        members = [self.names[each] for each in element.iterfind("members/*")]
        total, factors = element.find("distribution"), ""
        try:
            if total is None:
                raise refusal(element, "a CCF group needs a distribution")
            chance = self.numbers.cells(element, self.numbers.only(total))
            for name in members:
                self.add(trees.EVENTS, element, {trees.EVENT: name, **chance})
            ordered = sorted(element.iter("factor"), key=lambda e: e.get("level", "").zfill(3))
            factors = "; ".join(repr(self.numbers.value(self.numbers.only(e))) for e in ordered)
        except InputError as error:
            self.notes += error.problems
        about = dict(zip(columns(trees.CommonCause).values(), (method, factors), strict=True))
        about |= {trees.GROUP: element.get("name", ""), MEMBERS: "; ".join(members)}
        self.add(trees.GROUPS, element, about)

    def _initiator(self, element: _Element) -> None:
        """An initiating event is a tree of one sequence, which goes on in the tree that it names."""
        name = element.get("name", "")
        frequency = {columns(trees.EventTree)["frequency"]: _attribute(element, "frequency", "")}
        self.add(trees.EVENT_TREES, element, {trees.EVENT_TREE: name, **frequency})
        if target := element.get("event-tree"):
            tree = self.names[self.find(element, "event-tree", target)]
            if tag_key(tree) != tag_key(name):
                cells = {trees.EVENT_TREE: name, trees.SEQUENCE: "1", THEN: tree}
                self.add(trees.SEQUENCES, element, cells)

    def _sequences(self, tree: _Element) -> None:
        start = tree.find("initial-state")
        if start is None:
            raise refusal(tree, "an event tree needs an initial-state")
        for number, (steps, end) in enumerate(self._paths(tree, start, [("", [])]), 1):
            limits.within(self.names[tree], number, 100_000, "sequences")
            cells = {trees.EVENT_TREE: self.names[tree], trees.SEQUENCE: str(number)}
            self.add(trees.SEQUENCES, tree, cells | self._collected(tree, steps, end))

    def _paths(
        self, tree: _Element, branch: _Element, steps: list[Step]
    ) -> Iterator[tuple[list[Step], _Element]]:
        if len(steps) > limits.NESTING or not children(branch):
            raise refusal(branch, "a branch is empty, loops, or is nested too deep")
        *collects, last = children(branch)
        if last.tag == "fork":
            for path in last:
                words = f"{last.get('functional-event')} {path.get('state')}"
                yield from self._paths(tree, path, [*steps, (words, collects)])
            return
        steps = [*steps, ("", collects)]
        owners = (
            [tree]
            if last.tag == "branch"
            else [d for d in self.definitions if d.tag == "define-event-tree"]
        )
        named = [
            e
            for each in owners
            for e in each.iterfind(f"define-{last.tag!s}")
            if e.get("name") == last.get("name")
        ]
        if not named:
            raise refusal(last, f"{last.get('name', last.tag)!s} is not defined")
        if last.tag == "branch":
            yield from self._paths(tree, named[0], steps)
        else:
            yield steps, named[0]

    def _collected(self, tree: _Element, steps: list[Step], end: _Element) -> dict[Column, str]:
        lists: dict[Column, list[str]] = {FAILS: [], WORKS: []}
        factors = []
        where = {trees.DAMAGE_STATE: _attribute(end, "damage-state", end.get("name", ""))}
        for each in [*(each for _, some in steps for each in some), *children(end)]:
            if each.tag == "collect-expression":
                factors.append(self.numbers.probability(self.numbers.only(each)))
            elif each.tag == "collect-formula":
                formula = self.numbers.only(each)
                works = formula.tag == "not" and len(formula) == 1
                lists[WORKS if works else FAILS].append(
                    self._named(formula[0] if works else formula, self.names[tree])
                )
            elif each.tag == "event-tree" and each.getparent() is end:
                where = {THEN: self.names[self.find(each)]}
            else:
                raise unsupported(each)
        own = columns(trees.Sequence)
        cells = {
            own["factor"]: repr(prod(factors)) if factors else "",
            own["path"]: "; ".join(w for w, _ in steps if w),
        }
        return cells | where | {column: "; ".join(names) for column, names in lists.items()}
