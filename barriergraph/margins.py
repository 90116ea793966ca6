"""Says which of a study's verdicts and reasons belong beside which row of the user's sheets."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from msgspec import Struct

from barriergraph.study import Study
from evaluators.check import Claim, OpenQuestion
from evaluators.risk import ConsequenceTotal, ScenarioRisk
from ingest.annotation import pages
from ingest.annotation.pages import Beside, Judged, Page
from ingest.annotation.tab import address, place_of
from ingest.layouts.follow import COMMENTS
from ingest.rows import Row, Rows
from ingest.sheets.sheet import Place
from ingest.tables.scenarios import STATED, Group
from kb.model import Origin
from kb.names import tag_key, text_key
from kb.schema.barriers import DESCRIPTION, TAG
from kb.schema.scenarios import BASE, CAUSE, CONSEQUENCE, FREQUENCY, SEVERITY, TARGET
from kb.schema.worksheet import PFD
from rules.calc.numbers import figure
from rules.engine.findings import Finding
from rules.facts.cases import ALL

Key = tuple[str, str, str]  # a scenario's site, name and case
SIGNS = {"credited": "✓", "capped": "▲", "rejected": "✗", "unverified": "?"}
# The cell that a question is about, by its rule or its topic.
ASKED_OF = {
    "default-severity-scale": SEVERITY,
    "own-result-is-worse": STATED,
    "target-as-exponent": TARGET,
    "count-beside-a-frequency": FREQUENCY,
    "count in a cause": CAUSE,
}
HEADLINES = ("target-missed", "no-frequency", "no-target")
_UNREADABLE = re.compile(
    r"(.*?), (?:row (\d+), column ([A-Z]+)|cell ([A-Z]+\d+)) \(.*?\): (cannot read .*)", re.DOTALL
)


class Line(Struct, frozen=True):
    """One of our rows, with the table and the sheet that it came from."""

    page: Page
    rows: Rows
    row: Row

    @property
    def beside(self) -> Beside:
        return self.page.beside[self.page.line(self.row)]

    def say(self, reason: str, cell: Place | None = None) -> None:
        """A cell that is in doubt is marked, and named, so that colour is not its only sign."""
        if cell:
            self.page.marked.add(cell)
        self.beside.reasons.append(f"{address(cell)}: {reason}" if cell else reason)


def _key(site: str | None, scenario: str | None, case: str | None) -> Key:
    return tag_key(site or ""), tag_key(scenario or ""), tag_key(case or "")


def _consequence(row: ScenarioRisk | ConsequenceTotal, name: str, case: str) -> tuple[str, ...]:
    return *map(tag_key, (row.site, row.asset, case)), text_key(row.top_event), text_key(name)


def _verdict(risk: ScenarioRisk) -> str:
    if risk.meets_target is None:
        return pages.NOT_SHOWN
    if not risk.meets_target:
        return pages.MISSES
    return pages.BY_WAIVER if risk.meets_by_waiver else pages.MEETS


def _lost(claim: Claim) -> bool:
    return claim.credited_pfd > (claim.claimed_pfd or 1)


class Margins:
    def __init__(self, study: Study, read_from: dict[Rows, Page]) -> None:
        self.study, self.read_from, self.check = study, read_from, study.check()
        risk = study.risk()
        self.risks = {_key(e.site, e.id, e.case): e for e in risk.scenarios}
        self.sums = {
            _consequence(each, each.name, each.case): each
            for each in risk.consequences
            if each.meets_target is False and each.scenarios > 1
        }
        self.gaps = {id for item in self.check.items if item.kind == "gap" for id in item.findings}
        self.shared_rows = {
            page
            for rows, page in read_from.items()
            if rows.harm or (page.grid and page.grid.shape == "bowtie")
        }
        self.unplaced: list[Finding] = []
        self.claims: dict[Key, list[Claim]] = defaultdict(list)
        self.findings: dict[Key, list[Finding]] = defaultdict(list)
        self.questions: dict[Key, list[OpenQuestion]] = defaultdict(list)
        self.placed: set[Key] = set()
        for claim in self.check.claims:
            self.claims[_key(claim.site, claim.scenario, claim.case)].append(claim)
        for each in self.check.findings:
            self.findings[_key(each.site, each.scenario, each.case)].append(each)
        for asked in self.check.open_questions:
            for scenario in asked.scenarios:
                self.questions[_key(asked.site, scenario, "")].append(asked)

    def write(self, groups: Iterable[Group]) -> None:
        for group in groups:
            by_case: dict[str, list[Line]] = defaultdict(list)
            for block in (each for each in group.blocks if each.rows in self.read_from):
                for row, case in zip(block.lines, block.cases, strict=True):
                    by_case[case].append(Line(self.read_from[block.rows], block.rows, row))
            for case, lines in by_case.items():
                self._scenario(group, case, lines)
        self._of_the_records(self._unreadable())
        for rows, page in self.read_from.items():
            if page.is_worksheet and rows.tally:
                _left_out(rows, page)

    def summary(self) -> list[tuple[str, str]]:
        result = self.check
        tally = Counter(map(_verdict, self.risks.values()))
        facts = [
            ("Judged", f"Case {result.case}, policy {result.policy}, as of {result.as_of}."),
            ("Scenarios", ", ".join(f"{v}: {tally[v]:,}" for v in pages.VERDICTS[:-1])),
        ]
        for key, risk in self.risks.items():
            if key not in self.placed:  # such as one that a site takes from a template
                figures = f"credited {figure(risk.credited_frequency)} a year"
                said = f"{risk.site} {risk.id} ({risk.case}): {_verdict(risk)}, {figures}."
                facts.append(("With no row of its own", said))
        return facts + [("Also found", f"{e.message} [{e.source}]") for e in self.unplaced]

    def _scenario(self, group: Group, case: str, lines: list[Line]) -> None:
        site, first = group.blocks[0].site, lines[0]
        key = _key(site, group.name, case)
        name = group.name
        for word in (first.rows.harm, "" if tag_key(case) == BASE else case):
            name += f" ({word})" if word and f"({word})" not in name else ""
        if not (risk := self.risks.get(key)):
            for line in lines:
                line.beside.judged.append(Judged(name, pages.NOT_JUDGED))
            is_judged = tag_key(site) in map(tag_key, self.study.sites)
            what = f"the case {case}" if is_judged else f"the site {site}"
            first.say(f"It belongs to {what}, which was not judged.")
            return
        self.placed.add(key)
        # In a row that several scenarios share, a reason must say whose it is.
        whose = f"{name}: " if first.page in self.shared_rows else ""
        headline = whose + self._headline(risk, key)
        first.say(headline)
        claims = [(claim, _claimed_on(claim, lines)) for claim in self.claims[key]]
        for asked in self.questions[*key[:2], ""]:
            if asked.text in risk.open_questions:
                for line, cell in list(_cells_asked_of(asked, lines, claims)) or [(first, None)]:
                    line.say(f"Open question: {asked.text}", cell)
        for claim, on in claims:
            self._layer(claim, on, first, key, whose)
        self._of_the_whole(risk, key, lines, whose)
        judged = Judged(name, _verdict(risk), risk.credited_frequency, risk.target_frequency)
        for line in lines:
            line.beside.judged.append(judged)
            if not line.beside.reasons:
                line.say(headline)

    def _headline(self, risk: ScenarioRisk, key: Key) -> str:
        found = {each.rule: each.message for each in self.findings[key] if each.rule in HEADLINES}
        credited, target = figure(risk.credited_frequency), figure(risk.target_frequency)
        said = " ".join(found[rule] for rule in HEADLINES if rule in found)
        if not said and risk.credited_frequency and risk.target_frequency:
            said = f"It is credited at {credited} a year against a target of {target}."
        if risk.open_questions:
            said += " An open question holds it up."
        if lost := [each.barrier for each in self.claims[key] if _lost(each)]:
            said += f" Lost credit: {', '.join(lost)}."
        if waived := [each.barrier for each in self.claims[key] if each.waived]:
            said += f" Credit by waiver: {', '.join(waived)}."
        return said.strip() or "Its frequency or its target is not known."

    def _of_the_whole(self, risk: ScenarioRisk, key: Key, lines: list[Line], whose: str) -> None:
        first = lines[0]
        for each in self.findings[key]:
            said = each.rule in (*HEADLINES, "sum-misses") or each.message in risk.open_questions
            if not (said or each.barrier or each.severity == "info"):
                cell = first.page.cell(first.rows, [first.row], FREQUENCY)
                first.say(whose + each.message, cell if each.rule == "cause-floor" else None)
        # The rule reports a sum once, but each of its causes would otherwise read as a plain "meets".
        case = risk.case if self.study.case == ALL else self.study.case
        whole = self.sums.get(_consequence(risk, risk.consequence, case))
        if whole and risk.meets_target:
            first.say(
                f"{whose}Summed over its {whole.scenarios} causes, this consequence is at "
                f"{figure(whole.credited_frequency)} a year, and misses its target of "
                f"{figure(whole.target_frequency)}."
            )

    def _layer(self, claim: Claim, on: Line | None, first: Line, key: Key, whose: str) -> None:
        """A case inherits layers that it has no row for. They are listed in its first row."""
        line = on or first
        credit = "no credit" if claim.credited_pfd == 1 else f"PFD {figure(claim.credited_pfd)}"
        claimed = f", claimed {figure(claim.claimed_pfd)}" if _lost(claim) else ""
        verdict = claim.verdict + " by waiver" * claim.waived
        line.beside.layers.append(
            f"{SIGNS[claim.verdict]} {whose}{claim.barrier}: {verdict}, {credit}{claimed}"
        )
        if _lost(claim) or claim.waived:
            line.say(whose + claim.reason, _cell_of_a_claim(on) if on else None)
        elif claim.reason:
            line.beside.asides.append(claim.reason)
        for each in self.findings[key]:
            if each.barrier == claim.barrier and each.rule not in claim.rules:
                if each.severity != "info" and each.id not in self.gaps:
                    line.beside.asides.append(each.message)

    def _unreadable(self) -> set[str]:
        """Marks the cells that could not be read, in any table. Returns the messages about them."""
        flaws = defaultdict(list)
        for found in filter(None, map(_UNREADABLE.fullmatch, self.study.graph.flaws)):
            flaws[found[1]].append(found)
        said = set()
        for rows, page in self.read_from.items():
            doubts = {page.filled(*each): each[0] for each in rows.in_question}
            by_number = {row.number: row for row in reversed(rows.rows)}
            for found in flaws[str(Origin(rows.file, rows.sheet))]:
                cell = place_of(found[4] or found[3] + found[2])
                row = by_number.get(doubts.get(cell, 0))
                if row and _holds(page, cell, found[5]):
                    page.marked.add(cell)
                    reasons, short = page.beside[page.line_at(row, cell)].reasons, f"We {found[5]}"
                    asked = next((each for each in reasons if found[0] in each), None)
                    reasons[:] = [each for each in reasons if each != asked]
                    reasons.append(
                        f"{address(cell)}: {(asked or found[0]).replace(found[0], short)}"
                    )
                    said.add(found[0])
        return said

    def _of_the_records(self, said: set[str]) -> None:
        """What the rules find in a row of any table, whichever scenario it serves."""
        lines: dict[str, dict[tuple[Page, int], Line]] = defaultdict(dict)
        for rows, page in self.read_from.items():
            for row in rows.rows:
                line = Line(page, rows, row)
                if not page.is_worksheet or page.line(row) in page.beside:
                    lines[rows.place(row)].setdefault((page, page.line(row)), line)
        for each in self.check.findings:
            if each.case is None and each.severity != "info" and each.message not in said:
                # Two files of one name, or causes side by side, share a place. It is then listed apart.
                if len(found := lines[each.source]) == 1:
                    (line,) = found.values()
                    line.beside.asides.append(each.message.removeprefix(f"{each.source}: "))
                else:
                    self.unplaced.append(each)


def _holds(page: Page, cell: Place, complaint: str) -> bool:
    """A bowtie table pairs cells of different rows, so that a message may name the wrong one."""
    return not (page.grid and page.grid.shape == "bowtie") or page.sheet.cell(*cell) in complaint


def _claimed_on(claim: Claim, lines: list[Line]) -> Line | None:
    """A layer with no tag goes by its words, to which its asset or its parts may have been added."""
    names = [
        (line, " ".join(line.rows.text(line.row, column).split()))
        for column in (TAG, DESCRIPTION)
        for line in lines
        if line.rows.place(line.row) == claim.source
    ]
    exact = (line for line, name in names if name and tag_key(name) == tag_key(claim.barrier))
    begun = (line for line, name in names if name and claim.barrier.startswith(f"{name} ("))
    return next(exact, None) or next(begun, None)


def _cell_of_a_claim(line: Line) -> Place | None:
    return line.page.cell(line.rows, [line.row], PFD, TAG, DESCRIPTION)


def _cells_asked_of(
    asked: OpenQuestion, lines: list[Line], claims: list[tuple[Claim, Line | None]]
) -> Iterator[tuple[Line, Place | None]]:
    """The cells of one scenario that raise a question."""
    if column := ASKED_OF.get(asked.rule) or ASKED_OF.get(asked.topic or ""):
        cells = ((line, line.page.cell(line.rows, [line.row], column)) for line in lines)
        yield from [each for each in cells if each[1]][:1]
    elif asked.rule == "left-open-by-the-sheet":
        for line in {(id(each.rows), each.row.number): each for each in lines[::-1]}.values():
            for each in line.rows.open_columns:
                name = each.mapping.header or f"column {each.mapping.at}"
                raised = (line.row.number, each.at) in line.rows.in_question
                if raised and (asked.topic or "").endswith(f" {name}"):
                    cell = line.page.filled(line.row.number, each.at)
                    for place in (
                        line.page.commented(line.row) if each.mapping is COMMENTS else [cell]
                    ):
                        yield line, place
    elif asked.topic:  # one with none is about an unreadable cell, which is marked as such
        for claim, on in claims:
            if on and re.search(rf"(?<![\w-]){re.escape(claim.barrier)}(?![\w-])", asked.text):
                yield on, on.page.cell(on.rows, [on.row], DESCRIPTION, TAG, PFD)


def _left_out(rows: Rows, page: Page) -> None:
    """A row with nothing beside it could pass for one with nothing wrong."""
    grid = page.grid
    if not grid or grid.shape == "form":
        return
    skipped = {number: why for why, numbers in rows.skipped.items() for number in numbers}
    subjects = [at for at in map(rows.at, (CAUSE, CONSEQUENCE, TAG, DESCRIPTION)) if at >= 0]
    for line in range(grid.last + 1, len(grid.sheet.rows)):
        if line in page.beside and page.beside[line].judged:
            continue
        if line + 1 in skipped and skipped[line + 1] != "the header again":
            if sum(map(bool, grid.sheet.rows[line])) > 1:  # a banner needs no word from us
                page.beside[line].judged.append(Judged("", pages.NOT_JUDGED))
                page.beside[line].reasons.append(f"Left out: {skipped[line + 1]}.")
        elif grid.shape == "bowtie" and any(grid.sheet.cell(line, at) for at in subjects):
            page.beside[line].reasons.append("Its verdicts stand beside the threats of its bowtie.")
