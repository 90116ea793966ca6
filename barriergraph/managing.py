"""A study's management analyses, over its scenarios and its damage states."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Literal

from barriergraph import exchange
from barriergraph.trees import Trees
from evaluators.management import results
from kb.collector import paused_collector

if TYPE_CHECKING:
    from evaluators.management.model import Model


class Managing(Trees):
    def _model(self, scenario: str | None = None, site: str | None = None) -> Model:
        from evaluators.management.model import Model

        if not scenario:
            return self._whole_model
        return Model(
            self._subject.one("Weighing management"), self._subject.find(scenario, site)[0][1]
        )

    @cached_property
    def _whole_model(self) -> Model:
        from evaluators.management.model import Model

        return Model(self._subject.one("Weighing management"))

    @paused_collector()
    def management(
        self, scenario: str | None = None, site: str | None = None
    ) -> results.ManagementResult:
        """Scores, qualities, importance and common mode, for everything or for one scenario."""
        from evaluators.management.overview import management

        return management(self._model(scenario, site), self._plant, self._subject.basis)

    @paused_collector()
    def what_if(
        self, *changes: results.ScoreChange, scenario: str | None = None
    ) -> results.WhatIfResult:
        """The adjusted risk with other scores. After the first call it is immediate."""
        from evaluators.management.change import what_if

        return what_if(self._model(scenario), self._plant, changes, self._subject.basis)

    @paused_collector()
    def projection(
        self,
        years: float = 5,
        method: Literal["loop", "trend"] = "loop",
        scenario: str | None = None,
    ) -> results.ProjectionResult:
        """Scores and risk month by month, by the loop model or by the trend of past audits."""
        from evaluators.management.change import projection

        return projection(self._model(scenario), self._plant, method, years, self._subject.basis)

    def base_events(self) -> list[results.BaseEvent]:
        """Every cause, credited barrier and basic event, grouped by management system."""
        from evaluators.management.overview import base_events

        return base_events(self._subject.one("The base-event table"), self._plant)

    def scoring_sheet(self, *, boxes: bool = False) -> bytes:
        """An xlsx workbook for auditors to fill in, which then imports as it is."""
        loop = self._subject.policy.management.loop
        return exchange.scoring_sheet(self._subject.graph, loop.numbers if boxes else [None])
