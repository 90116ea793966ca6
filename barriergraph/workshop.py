"""The steps of a workshop, as changes to an editor's rows. Each refuses what the method forbids."""

from datetime import date, timedelta
from math import log10
from typing import Unpack

from barriergraph.editor import Editor, Row, rows_of
from barriergraph.study import Settings, Study
from evaluators.workshop.compare import CAUSE
from evaluators.workshop.delphi import Question
from kb.errors import InputError, not_found
from kb.names import tag_key
from kb.schema.scenarios import BASE, DEFAULT, is_verification
from rules.calc.numbers import half_order
from rules.facts.cases import ALL

STORY = ("Site", "Asset", "Hazard", "Top event", "Scenario", "Cause", "Consequence")
# All that a template's figures rest on. Records, such as tests and waivers, are each site's own.
COPIED = (
    *("Worksheet", "Conditions", "Points", "Degradation", "Components", "Barriers"),
    *("Severities", "Losses", "Fault trees", "Common causes", "Bounds", "Questions"),
    *("Subsystems", "Corrosion", "Sharing"),
)


class Workshop:
    """Works on one editor. Nothing is stored until its draft is saved."""

    def __init__(self, editor: Editor, **settings: Unpack[Settings]) -> None:
        self.editor = editor
        self._settings = settings | Settings(sites=())

    def study(self, case: str = BASE) -> Study:
        """As things stand now."""
        return Study(self.editor.graph(), **self._settings | Settings(case=case))

    def adopt_template(self, source: Study, template: str) -> None:
        """Bring in a template from elsewhere, such as an example."""
        for title, rows in rows_of(source.using(sites=template).graph).items():
            self.editor.add(title, *(row for row in rows if "Site" in row))

    def start(self, site: str, source: Study, template: str) -> None:
        """Give a site its own copy of a template, as its default case. Later edits of the template
        do not move a site's figures."""
        if tag_key(template) not in map(tag_key, source.templates):
            raise not_found("template", template, source.templates)
        if not site.strip() or tag_key(site) in map(tag_key, source.templates):
            raise InputError("The site needs a name of its own.")
        tables = rows_of(source.using(sites=template).graph)
        if taken := [
            row
            for row in tables["Worksheet"]
            if self.editor.rows("Worksheet", Site=site, Scenario=row["Scenario"])
        ]:
            raise InputError(f"{site} already has a scenario {taken[0]['Scenario']}.")
        for code in (row["Severity class"] for row in tables["Severities"]):
            used = self.editor.rows("Worksheet", Site=site, Severity=code)
            if any(tag_key(row.get("Template", "")) != tag_key(template) for row in used):
                raise InputError(
                    f"{template} has its own severity {code}, which would change the targets of the "
                    f"scenarios that {site} already has. Give it another name in the template."
                )
        for title in COPIED:
            own = {"Site": site}
            if title in ("Worksheet", "Conditions"):
                own["Case"] = DEFAULT
            if title == "Worksheet":
                own["Template"] = template
            self.editor.add(title, *(row | own for row in tables[title] if "Site" in row))

    def add_case(self, site: str, name: str, parent: str = BASE, due: date | None = None) -> None:
        """A proposal; or a verification, whose parent is the proposal that it checks."""
        if (
            not name.strip()
            or tag_key(name) in (BASE, DEFAULT, ALL)
            or self.editor.rows("Cases", Site=site, Case=name)
        ):
            raise InputError(f'"{name}" cannot be the name of a new case.')
        self.editor.add(
            "Cases", {"Site": site, "Case": name, "Parent": parent, "Due": str(due or "")}
        )

    def set_value(
        self,
        site: str,
        scenario: str,
        case: str,
        step: str,
        value: float,
        reason: str,
        *,
        in_place: bool = True,
    ) -> None:
        """Set the cause, a condition or a layer. `in_place` is false for what is only intended."""
        if not reason.strip():
            raise InputError("A departure from the default needs a reason or evidence.")
        if not (value > 0 and abs(2 * log10(value) - round(2 * log10(value))) < 0.1):
            raise InputError(
                "Values move in half orders of magnitude: 1, 0.3, 0.1, 0.03 and so on."
            )
        if tag_key(case) == DEFAULT or (
            not in_place and (tag_key(case) == BASE or is_verification(case))
        ):
            raise InputError(
                f"What is only intended cannot enter the {case} case, and nothing changes the default. Use a proposal."
            )
        before = {title: [dict(row) for row in rows] for title, rows in self.editor.tables.items()}
        try:
            self._put(site, scenario, case, step, half_order(value), reason, in_place)
            self._check_floor(site, scenario, case, step)
        except InputError:
            self.editor.tables = before
            raise

    def _put(
        self,
        site: str,
        scenario: str,
        case: str,
        step: str,
        value: str,
        reason: str,
        in_place: bool,
    ) -> None:
        editor, where = self.editor, {"Site": site, "Scenario": scenario}
        rows = editor.rows("Worksheet", **where)
        if not rows:
            raise not_found(
                f"scenario at {site} called",
                scenario,
                (row["Scenario"] for row in editor.rows("Worksheet", Site=site)),
            )
        head = {column: rows[0][column] for column in STORY if column in rows[0]} | {"Case": case}
        if not editor.rows("Worksheet", **where, Case=case):
            editor.add("Worksheet", dict(head))
        if tag_key(step) == tag_key(CAUSE):
            changed = editor.rows("Worksheet", **where, Case=case)
            cells = {"Cause frequency": value, "Cause basis": reason}
            if any("Multiplier" in row for row in rows):  # what is agreed is the whole frequency
                cells["Multiplier"] = "1"
        elif editor.rows("Conditions", **where, Condition=step):
            changed = self._own("Conditions", where | {"Case": case, "Condition": step}, {})
            cells = {"Probability": value, "Basis": reason}
        elif editor.rows("Worksheet", **where, Barrier_tag=step):
            changed = self._own("Worksheet", where | {"Case": case, "Barrier tag": step}, head)
            cells = {
                "PFD": value,
                "Features": "",
                "Basis": reason,
                "Status": "existing" if in_place else "proposed",
            }
        else:
            raise not_found("step", step, [CAUSE, *(row.get("Barrier tag", "") for row in rows)])
        for row in changed:
            row.update(cells)

    def _own(self, table: str, key: Row, more: Row) -> list[Row]:
        if not self.editor.rows(table, **key):
            self.editor.add(table, more | key)
        return self.editor.rows(table, **key)

    def _check_floor(self, site: str, scenario: str, case: str, step: str) -> None:
        study = self.study(case)
        if flaws := study.graph.flaws:
            raise InputError(flaws[0])
        for finding in study.explain(scenario, site).explanations[0].findings:
            about = tag_key(finding.barrier or CAUSE) == tag_key(step)
            if about and finding.code.startswith("FL") and finding.severity == "error":
                raise InputError(
                    f"The floor stops it. {finding.message} To go lower, add an independent layer."
                )

    def vote(
        self,
        site: str,
        scenario: str,
        case: str,
        step: str,
        round: int,
        participant: str,
        estimate: float,
        reason: str = "",
    ) -> None:
        """A second ballot from one participant in one round replaces the first."""
        if not participant.strip():
            raise InputError("A ballot needs a participant: a seat number will do.")
        key = {
            "Site": site,
            "Scenario": scenario,
            "Case": case,
            "Step": step,
            "Round": str(round),
            "Participant": participant,
        }
        self._own("Ballots", key, {})[0].update({"Estimate": repr(estimate), "Reason": reason})

    def settle(self, question: Question, owner: str = "") -> None:
        """Take a question's outcome as the value. Stable dissent also opens an action."""
        if question.value is None:
            raise InputError(f"{question.step} is still open. {question.reason}")
        in_place = question.case == BASE or is_verification(question.case)
        where = question.site, question.scenario, question.case, question.step
        keys = {"Site": question.site, "Scenario": question.scenario, "Barrier_tag": question.step}
        if in_place and self.editor.rows(
            "Worksheet", **keys, Case=question.case, Status="proposed"
        ):
            raise InputError(
                f"{question.step} is only proposed, and a ballot cannot put it in place. Give the "
                "ballots a proposal as their Case."
            )
        self.set_value(*where, question.value, question.reason, in_place=in_place)
        name = f"Gather evidence on {question.step} in {question.scenario}"
        if question.status == "stable dissent" and not self.editor.rows(
            "Actions", Site=question.site, Action=name
        ):
            study = self.study()
            due = study.as_of + timedelta(study.policy.workshop.evidence_days)
            self.editor.add(
                "Actions",
                {
                    "Site": question.site,
                    "Action": name,
                    "Scenario": question.scenario,
                    "Owner": owner,
                    "Due": str(due),
                    "Status": "open",
                },
            )
