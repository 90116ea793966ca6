"""A graph with the policy, case and date by which it is judged. Every analysis is a method."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TypedDict, Unpack

from barriergraph import exchange
from barriergraph.editor import Editor
from barriergraph.people import People
from evaluators import bowtie, check, depends, diff, explain, impact, risk, shared
from evaluators.subject import Subject
from evaluators.workshop import compare, delphi
from ingest.account import Account
from ingest.files import File
from ingest.options import ReadOptions
from ingest.read import read as read_files
from ingest.surveying import Survey, surveys
from kb.collector import paused_collector
from kb.errors import InputError
from kb.graph import Graph, site_parts
from kb.names import count, tag_key
from kb.schema.conventions import ColumnName
from kb.settle import derived
from kb.update import updated
from kb.views import is_template
from rules.cases import case_names
from rules.library import Generic
from rules.policy import Policy, load_policy


class Settings(TypedDict, total=False):
    """`policy` is "default", "strict", a TOML file or a Policy. `as_of` defaults to today."""

    sites: Sequence[str] | str
    case: str
    policy: Policy | str | PathLike[str] | None
    as_of: date | str | None


class Study(People):
    """It never changes, and remembers its verdicts, so a second analysis is quick."""

    def __init__(
        self,
        graph: Graph,
        *,
        revision: int | None = None,
        accounts: tuple[Account, ...] = (),
        idle: Graph | None = None,
        **settings: Unpack[Settings],
    ) -> None:
        if unknown := settings.keys() - Settings.__annotations__.keys():
            raise TypeError(f"Unknown setting: {', '.join(sorted(unknown))}")
        sites = site_list(settings)
        self.graph = graph.only(sites) if sites else graph
        self.revision, self.accounts = revision, accounts
        self.policy = load_policy(settings.get("policy"))
        self.as_of = _day(settings.get("as_of"))
        self._idle = graph.idle() if idle is None else idle
        case = settings.get("case", "base")
        self._subject = Subject(self.graph, self.policy, self.as_of, case, self._idle)
        self.case = self._subject.case

    def __repr__(self) -> str:
        return f"<Study of {count(len(self.sites), 'site')}, case {self.case}, as of {self.as_of}>"

    @property
    def sites(self) -> list[str]:
        return list(self.graph.sites.values())

    @property
    def cases(self) -> list[str]:
        return case_names(self.graph)

    @property
    def column_names(self) -> dict[str, str]:
        """The company's own headers, with what each means."""
        return {each.name: each.means or "" for each in self.graph.all(ColumnName)}

    def using(self, **settings: Unpack[Settings]) -> Study:
        """The same graph, or some of its sites, under other settings."""
        now: Settings = {"case": self.case, "policy": self.policy, "as_of": self.as_of}
        return Study(
            self.graph,
            revision=self.revision,
            accounts=self.accounts,
            idle=self._idle,
            **now | settings,
        )

    @paused_collector()
    def check(self) -> check.CheckResult:
        """The verdict on every claim, and every finding."""
        return check.check(self._subject)

    @paused_collector()
    def risk(self, rank: risk.Rank = "likelihood") -> risk.RiskResult:
        """Frequencies against targets, with totals, ranked by "likelihood", "loss" or "gap"."""
        return risk.risk(self._subject, rank)

    def explain(self, scenario: str, site: str | None = None) -> explain.ExplainResult:
        """One scenario, factor by factor."""
        return explain.explain(self._subject, scenario, site)

    def bowtie(self, scenario: str, site: str | None = None) -> bowtie.Bowtie:
        """The bowtie that a scenario runs through."""
        return bowtie.bowtie(self._subject, scenario, site)

    def compare_stated(self) -> list[str]:
        """Where a worksheet's own result differs from the product of its figures."""
        return risk.stated_differences(self._subject)

    def search(self, text: str) -> list[depends.Thing]:
        """Components, barriers, models and management systems by a part of their name."""
        return depends.search(self.graph, text)

    @paused_collector()
    def depends(self, name: str) -> depends.DependsResult:
        """What a thing needs and what needs it. Write "Site/Name" where several sites have one."""
        return depends.depends(self._subject, name)

    @paused_collector()
    def impact(self, *fail: str) -> impact.ImpactResult:
        """Every scenario before and after these things fail."""
        return impact.impact(self._subject, fail)

    @paused_collector()
    def shared(self) -> shared.SharedResult:
        """What ties barriers together, and the critical controls, each by risk."""
        return shared.shared(self._subject)

    @paused_collector()
    def diff(self, after: Study) -> diff.DiffResult:
        """What changes from this study to another, and what that does to the risk."""
        return diff.diff(self._subject, after._subject)

    @property
    def templates(self) -> list[str]:
        return [name for part, name in self.graph.sites.items() if is_template(self.graph, part)]

    def library(self) -> list[Generic]:
        """The built-in generic figures, with the company's own."""
        return list(self._subject.context.library.entries.values())

    def suggest(self, failures: int, demands: int) -> delphi.Suggestion:
        """A cautious value from a site's records."""
        return delphi.from_records(self.policy, failures, demands)

    def suggest_for_task(self, times_a_year: float) -> delphi.Suggestion:
        """The chance of a human error each time that a task is done."""
        return delphi.from_task(self._subject.context.library, times_a_year)

    def workshop(self) -> delphi.WorkshopResult:
        """Every question that has ballots, round by round, with no names."""
        return delphi.workshop(self._subject)

    def comparable(self) -> list[str]:
        """The ids of the scenarios that are most worth comparing."""
        return compare.comparable(self._subject)

    def compare(self, scenario: str | None = None, years: float = 10) -> compare.CompareResult:
        """One scenario across the sites, or across the cases of the only site."""
        return compare.compare(self._subject, scenario, years)

    @paused_collector()
    def editor(self, *sites: str) -> Editor:
        """The rows of these sites, to change. A site may be new."""
        return Editor(self.graph.only(name for name in sites if tag_key(name) in self.graph.sites))

    @paused_collector()
    def to_workbook(self) -> bytes:
        """The graph as an xlsx file that imports back to the same graph."""
        return exchange.workbook_of(self.graph)

    @paused_collector()
    def export(self, path: str | PathLike[str], *, overwrite: bool = False) -> list[str]:
        """Write the graph as a workbook (.xlsx) or a folder of CSV files; or its trees as MEF (.xml)."""
        if Path(path).suffix.lower() == ".xml":
            return exchange.write_files({Path(path): self.to_mef()}, overwrite=overwrite)
        return exchange.export(self.graph, path, overwrite=overwrite)


@paused_collector()
def read(*files: File, options: ReadOptions | None = None, **settings: Unpack[Settings]) -> Study:
    """A study of files and folders, with no store."""
    reading = read_files(files, options or ReadOptions())
    graph, _ = updated(Graph(), reading.said, reading.files)
    return Study(graph, accounts=reading.accounts, **settings)


def survey(*files: File, options: ReadOptions | None = None) -> list[Survey]:
    """How each sheet of these files would be read. Correct a mapping, and pass it in the options."""
    return surveys(files, options or ReadOptions())


def compared(before: Graph, after: Graph, settings: Settings) -> diff.DiffResult:
    """A site or a case need exist on only one side."""
    sites, case = site_list(settings), settings.get("case", "base")
    site_parts(sites, before.sites | after.sites)
    has_case = [tag_key(case) in map(tag_key, case_names(graph)) for graph in (before, after)]
    studies = [
        Study(
            graph.only(name for name in sites if tag_key(name) in graph.sites) if sites else graph,
            **settings | Settings(sites=(), case=case if has or not any(has_case) else "base"),
        )
        for graph, has in zip(map(derived, (before, after)), has_case, strict=True)
    ]
    return studies[0].diff(studies[1])


def site_list(settings: Settings) -> list[str]:
    sites = settings.get("sites") or []
    return [sites] if isinstance(sites, str) else list(sites)


def _day(given: date | str | None) -> date:
    if not isinstance(given, str):
        return date.fromordinal((given or date.today()).toordinal())
    try:
        return date.fromisoformat(given)
    except ValueError:
        raise InputError(f'"{given}" is not a date. Write it as 2026-12-01.') from None
