"""What every analysis is given: a site or several, judged by a policy, in a case, on a date."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, TypedDict

from msgspec import Struct

from kb.errors import InputError, not_found
from kb.names import tag_key
from kb.schema.scenarios import BASE, DEFAULT
from rules.engine.assessment import Assessment
from rules.engine.credit import Assessed
from rules.facts.cases import ALL
from rules.facts.site import Facts

if TYPE_CHECKING:
    from pandas import DataFrame


class Result(Struct, frozen=True, kw_only=True):
    """Every result says what it was judged by, and shows as tables in a notebook."""

    as_of: date
    policy: str
    case: str

    def to_frame(self, table: str | None = None) -> "DataFrame":
        """Its main table, or the one in this field, as a pandas data frame. Unknown is missing."""
        from evaluators.tabular import Tables

        return Tables(self).to_frame(table)

    def _repr_html_(self) -> str:
        from evaluators.tabular import Tables

        return Tables(self)._repr_html_()


class Basis(TypedDict):
    as_of: date
    policy: str
    case: str


class Scope:
    """`cases` are those that `case` stands for. `judged` gives the scenarios of each of them, if
    they have been assessed before."""

    def __init__(
        self,
        facts: Facts,
        case: str,
        cases: Sequence[str],
        judged: Callable[[], Sequence[list[Assessed]]] | None = None,
    ) -> None:
        self.facts, self.graph, self.policy = facts, facts.graph, facts.policy
        self.case, self.cases, self._judged = case, cases, judged

    @property
    def basis(self) -> Basis:
        return {"as_of": self.facts.as_of, "policy": self.policy.name, "case": self.case}

    @cached_property
    def assessments(self) -> list[Assessment]:
        judged = self._judged() if self._judged else [None] * len(self.cases)
        return [Assessment(self.facts, *each) for each in zip(self.cases, judged, strict=True)]

    def owns(self, site_key: str) -> bool:
        """A site reports on itself. What has no scenario is reported once, apart from the sites."""
        return site_key in self.graph.busy if self.graph.busy else True

    def one(self, analysis: str) -> Assessment:
        if self.case == ALL:
            raise InputError(
                f"{analysis} needs one case: figures of different cases do not add up."
            )
        return self.assessments[0]

    def shows(self, assessment: Assessment, assessed: Assessed) -> bool:
        """Across all cases, a scenario appears only in those that say something of it."""
        if self.case != ALL:
            return True
        lopa = assessed.lopa
        # The template's own row shows the default case.
        if lopa.case == DEFAULT and lopa.scenario.template:
            return assessment.case == BASE
        return tag_key(lopa.case) == tag_key(assessment.case)

    def shown(self) -> Iterator[tuple[Assessment, int]]:
        for assessment in self.assessments:
            for at, assessed in enumerate(assessment.scenarios):
                if self.shows(assessment, assessed):
                    yield assessment, at

    def find(self, scenario: str, site: str | None) -> list[tuple[Assessment, int]]:
        """One scenario, in each case that is shown."""
        lopas = [(assessment, at, assessment.scenarios[at].lopa) for assessment, at in self.shown()]
        lopas = [each for each in lopas if not site or tag_key(each[2].site) == tag_key(site)]
        key = f"|{tag_key(scenario)}"
        found = [each for each in lopas if each[2].scenario.id.endswith(key)]
        if not found:
            what = f"scenario in the {self.case} case" if self.case != ALL else "scenario"
            raise not_found(f"{what} called", scenario, {each[2].scenario.name for each in lopas})
        if len(sites := sorted({lopa.site for _, _, lopa in found})) > 1:
            raise InputError(f"{scenario} exists at {', '.join(sites)}. Choose one (--site).")
        return [(assessment, at) for assessment, at, _ in found]
