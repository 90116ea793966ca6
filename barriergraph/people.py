"""A study's risk to people."""

from collections.abc import Sequence

from barriergraph.money import Money
from evaluators.people.results import Managed, QraResult, RiskGrid
from kb.collector import paused_collector
from kb.errors import not_found
from kb.names import natural, tag_key
from kb.schema.releases import Release


def _names(fail: Sequence[str]) -> Sequence[str]:
    return [fail] if isinstance(fail, str) else fail


class People(Money):
    def sites_with_releases(self) -> list[str]:
        graph = self._subject.graph
        return sorted({graph.site_of(each.id) for each in graph.all(Release)}, key=natural)

    @paused_collector()
    def qra(
        self, figures: Managed = "credited", *, fail: Sequence[str] = (), cells: int = 200
    ) -> QraResult:
        """Individual and societal risk. Other figures, failures or cases reuse the footprints."""
        from evaluators.people.qra import qra

        return qra(self._subject, figures, _names(fail), cells)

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

        for each in site_risks(self._subject, figures, _names(fail), cells):
            if each.site.part == tag_key(site):
                axes = each.prints.east.tolist(), each.prints.north.tolist()
                return RiskGrid(*axes, each.grids()[each.chosen].tolist(), each.complete)
        raise not_found("site with releases called", site, self.sites_with_releases())


def geojson(result: QraResult) -> dict[str, object]:
    """The contours as a GeoJSON feature collection."""
    from evaluators.people import contours

    return contours.geojson(result)
