"""A graph with the policy, case and date by which it is judged. Every analysis is a method.

One that needs numpy is imported when it is called, so that a command starts quickly.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from datetime import date, timedelta
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack

from barriergraph import exchange
from barriergraph.editor import Editor
from evaluators import (
    bowtie,
    check,
    depends,
    diff,
    dossier,
    explain,
    impact,
    independence,
    register,
    risk,
    shared,
    sil,
)
from evaluators.answers import answers
from evaluators.direct_causes import direct_causes
from evaluators.management import results as managed
from evaluators.money import results as money
from evaluators.money.results import Figures
from evaluators.network import NetworkResult, network
from evaluators.outage import outage
from evaluators.people.results import Managed, QraResult, RiskGrid
from evaluators.portfolio import Portfolio
from evaluators.scope import Scope
from evaluators.trees import results as trees
from evaluators.workers import Workers
from evaluators.workshop import compare, delphi
from ingest.account import Account
from ingest.source import Files
from ingest.values.numbers import Unreadable, hours
from kb.collector import paused_collector
from kb.cypher.answers import Answers
from kb.cypher.projection import projection
from kb.cypher.query import asked
from kb.cypher.results import QueryResult
from kb.errors import InputError, not_found
from kb.graph import Graph, site_keys_of
from kb.names import count, natural, tag_key
from kb.schema.conventions import ColumnName
from kb.schema.losses import Costly
from kb.schema.releases import Release
from kb.schema.scenarios import Consequence
from kb.schema.trees import DamageState
from kb.source import InMemory, Source
from kb.stores.history import Revision
from kb.views import is_template
from rules.facts.library import Generic
from rules.policy.settings import Policy, load_policy

if TYPE_CHECKING:
    from evaluators.levers import Model
    from evaluators.money.outlook import Outlook
    from evaluators.trees.event_trees import Plant
    from kb.cypher.memory import Engine


class Settings(TypedDict, total=False):
    """`policy` is "default", "strict", a TOML file or a Policy. `as_of` defaults to today."""

    sites: Sequence[str] | str
    case: str
    policy: Policy | str | PathLike[str] | None
    as_of: date | str | None


class Study:
    """It never changes, and remembers its verdicts, so a second analysis is quick."""

    def __init__(
        self,
        graph: Graph | Source,
        *,
        revision: int | None = None,
        accounts: tuple[Account, ...] = (),
        workers: Workers | None = None,
        **settings: Unpack[Settings],
    ) -> None:
        if unknown := settings.keys() - Settings.__annotations__.keys():
            raise TypeError(f"Unknown setting: {', '.join(sorted(unknown))}")
        source = InMemory(graph) if isinstance(graph, Graph) else graph
        self.revision, self._accounts = revision, accounts
        self._history: Sequence[Revision] = ()
        self.policy, self.as_of = load_policy(settings.get("policy")), day_of(settings.get("as_of"))
        keys, case = site_keys_of(site_list(settings), source.sites), settings.get("case", "base")
        workers = workers or Workers(keep=True)
        self._portfolio = Portfolio(source, workers, keys, self.policy, self.as_of, case)
        self.case = self._portfolio.case

    def __repr__(self) -> str:
        return f"<Study of {count(len(self.sites), 'site')}, case {self.case}, as of {self.as_of}>"

    @property
    def graph(self) -> Graph:
        return self._portfolio.graph

    @property
    def _scope(self) -> Scope:
        return self._portfolio.whole

    @cached_property
    def accounts(self) -> tuple[Account, ...]:
        """What became of each sheet that was read for it."""
        source = self._portfolio.source
        return source.accounts() if isinstance(source, Files) else self._accounts

    @property
    def sites(self) -> list[str]:
        return list(self._portfolio.sites.values())

    @property
    def cases(self) -> list[str]:
        return list(self._portfolio.case_names)

    @property
    def column_names(self) -> dict[str, str]:
        """The company's own headers, with what each means."""
        return {each.name: each.means or "" for each in self.graph.all(ColumnName)}

    def using(self, **settings: Unpack[Settings]) -> Study:
        """The same graph, or some of its sites, under other settings."""
        ours = self._portfolio
        sites = site_list(settings) or (self.sites if ours.keys else [])
        site_keys_of(sites, ours.sites)
        now: Settings = {"case": self.case, "policy": self.policy, "as_of": self.as_of}
        now |= settings | Settings(sites=sites)
        other = Study(
            ours.source,
            revision=self.revision,
            accounts=self._accounts,
            workers=ours.workers,
            **now,
        )
        other._history = self._history
        return other

    @paused_collector()
    def check(self) -> check.CheckResult:
        """The verdict on every claim, and every finding."""
        return check.check(self._portfolio)

    @paused_collector()
    def risk(self, rank: risk.Rank = "likelihood") -> risk.RiskResult:
        """Frequencies against targets, with totals, ranked by "likelihood", "loss" or "gap"."""
        return risk.risk(self._portfolio, rank)

    def explain(self, scenario: str, site: str | None = None) -> explain.ExplainResult:
        """One scenario, factor by factor."""
        return explain.explain(self._portfolio.around(site), scenario, site)

    def bowtie(self, scenario: str, site: str | None = None) -> bowtie.Bowtie:
        """The bowtie that a scenario runs through."""
        return bowtie.bowtie(self._portfolio.around(site), scenario, site)

    @paused_collector()
    def dossier(self) -> dossier.Dossier:
        """Every scenario's LOPA sheet, with the sources, answers and actions that a report cites."""
        return dossier.dossier(self._portfolio)

    def compare_stated(self) -> list[str]:
        """Where a worksheet's own result differs from the product of its figures."""
        return risk.stated_differences(self._portfolio)

    def search(self, text: str) -> list[depends.Thing]:
        """Components, barriers, models and management systems by a part of their name."""
        return depends.search(self.graph, text)

    @paused_collector()
    def depends(self, name: str) -> depends.DependsResult:
        """What a thing needs and what needs it. Write "Site/Name" where several sites have one."""
        return depends.depends(self._scope, name)

    @paused_collector()
    def network(
        self, name: str | None = None, after: impact.ImpactResult | None = None
    ) -> NetworkResult:
        """The dependency graph with its verdicts: all of it, or what one thing needs and what needs
        it. Given this study's `impact` of a failure, it also says what becomes of each node."""
        return network(self._scope, name, after)

    @paused_collector()
    def impact(self, *fail: str, duration: str | timedelta | None = None) -> impact.ImpactResult:
        """Every scenario before and after these things fail. With a `duration` such as "3 days", it
        also says whether that time fits each scenario's budget."""
        if duration is None:
            return impact.impact(self._scope, fail)
        return outage(self._scope, fail, _hours(duration))

    @paused_collector()
    def register(self) -> register.RegisterResult:
        """Every barrier's health, what is at stake if it slips, and the bypasses."""
        return register.register(self._portfolio)

    @paused_collector()
    def shared(self) -> shared.SharedResult:
        """What ties barriers together, and the critical controls, each by risk."""
        return shared.shared(self._scope)

    @paused_collector()
    def independence(self) -> independence.IndependenceResult:
        """How much of each site's independence is derived, and what would settle the rest."""
        return independence.independence(self._portfolio)

    @cached_property
    def _answers(self) -> list[Answers]:
        return answers(self._portfolio, self.revision)

    @cached_property
    def _engine(self) -> Engine:
        from kb.cypher.memory import Engine

        return Engine(projection(self.graph, self._answers, self._history))

    @paused_collector()
    def cypher(
        self,
        query: str,
        *,
        timeout: float = 30,
        limit: int = 1000,
        parameters: Mapping[str, Any] | None = None,
    ) -> QueryResult:
        """Run a query that only reads, on the graph and its answers. `timeout` is in seconds."""
        one = asked(query, parameters, timeout, limit)
        return one.answered(self._engine.run(one.text, one.parameters, one.seconds, one.rows))

    @paused_collector()
    def to_graphml(self) -> bytes:
        """The graph and its answers, for Gephi or yEd."""
        from kb.cypher.graphml import graphml

        return graphml(projection(self.graph, self._answers))

    @paused_collector()
    def diff(self, after: Study) -> diff.DiffResult:
        """What changes from this study to another, and what that does to the risk."""
        return diff.diff(self._scope, after._scope)

    def _model(self, scenario: str | None = None, site: str | None = None) -> Model:
        from evaluators.levers import Model

        if not scenario:
            return self._whole_model
        return Model(self._scope.one("Weighing management"), self._scope.find(scenario, site)[0][1])

    @cached_property
    def _whole_model(self) -> Model:
        from evaluators.levers import Model

        return Model(self._scope.one("Weighing management"))

    @paused_collector()
    def management(
        self, scenario: str | None = None, site: str | None = None
    ) -> managed.ManagementResult:
        """Scores, qualities, importance and common mode, for everything or for one scenario."""
        from evaluators.management.overview import management

        return management(self._model(scenario, site), self._plant, self._scope.basis)

    @paused_collector()
    def what_if(
        self, *changes: managed.ScoreChange, scenario: str | None = None
    ) -> managed.WhatIfResult:
        """The adjusted risk with other scores. After the first call it is immediate."""
        from evaluators.management.change import what_if

        return what_if(self._model(scenario), self._plant, changes, self._scope.basis)

    @paused_collector()
    def projection(
        self,
        years: float = 5,
        method: Literal["loop", "trend"] = "loop",
        scenario: str | None = None,
    ) -> managed.ProjectionResult:
        """Scores and risk month by month, by the loop model or by the trend of past audits."""
        from evaluators.management.change import projection

        return projection(self._model(scenario), self._plant, method, years, self._scope.basis)

    def base_events(self) -> list[managed.BaseEvent]:
        """Every cause, credited barrier and basic event, grouped by management system."""
        from evaluators.management.overview import base_events

        return base_events(self._scope.one("The base-event table"), self._plant)

    def scoring_sheet(self, *, boxes: bool = False) -> bytes:
        """An xlsx workbook for auditors to fill in, which then imports as it is."""
        loop = self.policy.management.loop
        return exchange.scoring_sheet(self.graph, loop.numbers if boxes else [None])

    @cached_property
    def _plant(self) -> Plant:
        from evaluators.levers import Levers
        from evaluators.trees.event_trees import Plant

        return Plant(Levers(self._scope.assessments[0].manager))

    def top_events(self) -> list[tuple[str, str]]:
        """The site and name of each event that is no gate's input."""
        from evaluators.trees.fault_trees import tops

        graph = self.graph
        return [(graph.site_of(each.id), each.name) for each in tops(graph)]

    @paused_collector()
    def fault_trees(
        self,
        top: str | None = None,
        *,
        cut_sets: int = 0,
        importance: bool = False,
        samples: int = 0,
        seed: int = 1,
    ) -> trees.FaultTreeResult:
        """Each top event's exact probability. Cut sets are worked out only if some are to be listed."""
        from evaluators.trees.fault_trees import solved

        found, stopped = solved(self._scope.facts.trees, top, cut_sets, importance, samples, seed)
        warnings = (*stopped, *self.fault_tree_warnings())
        return trees.FaultTreeResult(tuple(found), warnings, **self._scope.basis)

    def fault_tree_warnings(self) -> tuple[str, ...]:
        """What a reader of any fault tree's figures must know."""
        from evaluators.trees.fault_trees import forest_warnings

        return (*forest_warnings(self._scope.facts.trees.as_drawn), *self.graph.flaws)

    def fault_tree_view(
        self, top: str, site: str | None = None, toggled: Collection[str] = ()
    ) -> trees.Branch:
        """A tree to draw, two gates deep, but with the toggled gates folded or unfolded."""
        from evaluators.trees.fault_trees import branch, tops

        return branch(self._scope.facts.trees.as_drawn, tops(self.graph, top, site)[0], toggled)

    @paused_collector()
    def event_trees(self, *, rare_events: bool = False) -> trees.EventTreeResult:
        """Every sequence and damage state."""
        from evaluators.trees.event_trees import event_trees

        return event_trees(self._plant, self._scope.assessments[0], rare_events, self._scope.basis)

    @paused_collector()
    def exact(self, scenario: str | None = None, site: str | None = None) -> trees.ExactResult:
        """The scenarios whose components have failure data, or whose layers' trees overlap, solved as trees."""
        from evaluators.trees.bridge import exact

        return exact(self._scope, scenario, site)

    @paused_collector()
    def sil(self, barrier: str | None = None) -> sil.SilResult:
        """The PFDavg and the SIL of each function that has subsystems, or of one."""
        return sil.sil(self._scope, barrier)

    def direct_causes(self) -> list[trees.CauseCoverage]:
        """For each asset, each way of losing containment, and whether it has been considered."""
        return direct_causes(self._scope)

    def to_mef(self) -> bytes:
        """One site's trees as an Open-PSA file."""
        from barriergraph.mef import mef_of

        return mef_of(self._scope.facts.trees.as_drawn)

    def _outlook(self, analysis: str, figures: Figures) -> Outlook:
        from evaluators.money.outlook import Outlook

        _check_figures(figures)
        return Outlook(self._scope.one(analysis), figures)

    @paused_collector()
    def cba(
        self, figures: Figures = "credited", discount_rate: float | None = None
    ) -> money.CbaResult:
        """Every open action: mandatory, worth its cost, or not."""
        from evaluators.money.cba import cba

        rate = self.policy.cost_benefit.discount_rate if discount_rate is None else discount_rate
        return cba(self._outlook("Cost-benefit", figures), rate, self._scope.basis)

    @paused_collector()
    def var(
        self,
        figures: Figures = "credited",
        *,
        years: float = 1,
        confidences: Sequence[float] = (),
        by: money.Level = "site",
        without: Sequence[str] = (),
        unit: str | None = None,
        shape: money.Shape | None = None,
    ) -> money.VarResult:
        """Value at risk. Each of `without` is a removal to compare; `shape` overrides every loss's."""
        from evaluators.money.var import CONFIDENCES, Asked, var

        _check_figures(figures)
        asked = Asked(
            figures, years, tuple(confidences) or CONFIDENCES, by, tuple(without), unit, shape
        )
        return var(self._scope, self._plant, asked)

    def loss_units(self) -> list[str]:
        """The currency, and any damage index that a loss is in."""
        graph = self.graph
        nodes: list[Costly] = [*graph.all(Consequence), *graph.all(DamageState)]
        currency = self.policy.currency
        return sorted(
            {each.loss_unit or currency for each in nodes},
            key=lambda unit: (unit != currency, unit),
        )

    @paused_collector()
    def plan(
        self,
        budget: float | None = None,
        figures: Figures = "credited",
        *,
        life_cycle: bool = False,
        curve: bool = False,
    ) -> money.PlanResult:
        """The actions that cut the most risk for a capital budget; with none, the cheapest that meet the targets."""
        from evaluators.money.plan import plan

        _check_figures(figures)
        today = self._scope.one("A plan")
        return plan(today, figures, budget, life_cycle, curve, self._scope.basis)

    @paused_collector()
    def interlocks(self, figures: Figures = "credited") -> money.InterlockResult:
        """The set of interlocks with the lowest expected loss that keeps every target."""
        from evaluators.money.interlocks import interlocks

        _check_figures(figures)
        return interlocks(self._scope.one("Weighing interlocks"), figures, self._scope.basis)

    def sites_with_releases(self) -> list[str]:
        graph = self.graph
        return sorted({graph.site_of(each.id) for each in graph.all(Release)}, key=natural)

    @paused_collector()
    def qra(
        self, figures: Managed = "credited", *, fail: Sequence[str] = (), cells: int = 200
    ) -> QraResult:
        """Individual and societal risk. Other figures, failures or cases reuse the footprints."""
        from evaluators.people.qra import qra

        return qra(self._scope, figures, _listed(fail), cells)

    def risk_grid(
        self,
        site: str,
        figures: Managed = "credited",
        *,
        fail: Sequence[str] = (),
        cells: int = 200,
    ) -> RiskGrid:
        """The individual risk at each point behind one site's contours."""
        from evaluators.people.qra import site_risks

        for each in site_risks(self._scope, figures, _listed(fail), cells):
            if each.site.site_key == tag_key(site):
                axes = each.prints.east.tolist(), each.prints.north.tolist()
                return RiskGrid(*axes, each.grids()[each.chosen].tolist(), each.complete)
        raise not_found("site with releases called", site, self.sites_with_releases())

    @property
    def templates(self) -> list[str]:
        return [
            name for site_key, name in self.graph.sites.items() if is_template(self.graph, site_key)
        ]

    def library(self) -> list[Generic]:
        """The built-in generic figures, with the company's own."""
        return list(self._scope.facts.library.entries.values())

    def suggest(self, failures: int, demands: int) -> delphi.Suggestion:
        """A cautious value from a site's records."""
        return delphi.from_records(self.policy, failures, demands)

    def suggest_for_task(self, times_a_year: float) -> delphi.Suggestion:
        """The chance of a human error each time that a task is done."""
        return delphi.from_task(self._scope.facts.library, times_a_year)

    def workshop(self) -> delphi.WorkshopResult:
        """Every question that has ballots, round by round, with no names."""
        return delphi.workshop(self._scope)

    def comparable(self) -> list[str]:
        """The ids of the scenarios that are most worth comparing."""
        return compare.comparable(self._scope)

    def compare(self, scenario: str | None = None, years: float = 10) -> compare.CompareResult:
        """One scenario across the sites, or across the cases of the only site."""
        return compare.compare(self._scope, scenario, years)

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
        """Write the graph as a workbook (.xlsx) or a folder of CSV files; with its answers as
        GraphML (.graphml); or its trees as MEF (.xml)."""
        if made := {".xml": self.to_mef, ".graphml": self.to_graphml}.get(
            Path(path).suffix.lower()
        ):
            return exchange.write_files({Path(path): made()}, overwrite=overwrite)
        return exchange.export(self.graph, path, overwrite=overwrite)


def _check_figures(figures: str) -> None:
    if figures not in ("credited", "adjusted"):
        raise InputError(f'Figures are "credited" or "adjusted", not "{figures}".')


def _hours(duration: str | timedelta) -> float:
    try:
        return duration / timedelta(hours=1) if isinstance(duration, timedelta) else hours(duration)
    except Unreadable:
        raise InputError(
            f'"{duration}" is no length of time. Write it as "3 days" or "8 h".'
        ) from None


def _listed(names: Sequence[str]) -> Sequence[str]:
    return [names] if isinstance(names, str) else names


def site_list(settings: Settings) -> list[str]:
    return list(_listed(settings.get("sites") or []))


def day_of(given: date | str | None) -> date:
    if not isinstance(given, str):
        return date.fromordinal((given or date.today()).toordinal())
    try:
        return date.fromisoformat(given)
    except ValueError:
        raise InputError(f'"{given}" is not a date. Write it as 2026-12-01.') from None
