"""Risk to people, over every site that has releases."""

from collections.abc import Sequence

import numpy as np

from evaluators.people import results, substances
from evaluators.people.footprints import DEATHS
from evaluators.people.frequencies import FIGURES, Frequencies
from evaluators.people.site_risk import SiteRisk, fn_curve
from evaluators.scope import Scope
from kb.errors import InputError
from kb.lookup import find
from kb.names import listed, natural
from kb.schema.plant import Site
from kb.schema.releases import Release
from rules.engine.assessment import total
from rules.engine.findings import as_trees, caveats, on_trust


def site_risks(scope: Scope, figures: str, fail: Sequence[str], cells: int) -> list[SiteRisk]:
    if figures not in FIGURES:
        raise InputError(f'Figures are {", ".join(FIGURES)}; not "{figures}".')
    if not 20 <= cells <= 1000:
        raise InputError("The grid has from 20 to 1,000 points a side.")
    graph, frequencies = scope.graph, Frequencies(scope.one("Risk to people"))
    ids = [node.id for name in fail for node in find(graph, name)]
    failed = scope.facts.barriers.felled_by(ids)
    site_keys = {each.site_key for each in graph.all(Release)}
    sites = sorted(
        (each for each in graph.all(Site) if each.site_key in site_keys),
        key=lambda s: natural(s.name),
    )
    return [SiteRisk(site, frequencies, failed, figures, cells) for site in sites]


def qra(
    scope: Scope, figures: results.Managed, fail: Sequence[str], cells: int
) -> results.QraResult:
    risks = site_risks(scope, figures, fail, cells)
    sites = tuple(each.result() for each in risks)
    warnings = [f"{site.name}: {each}" for site in sites for each in site.warnings]
    studied = {site.name for site in sites}
    if bare := [name for name in scope.graph.sites.values() if name not in studied]:
        note = f"Sites with no releases are in none of these figures, nor are their people: {listed(bare)}."
        warnings.insert(0, note)
    warnings += [
        *substances.unused(scope.graph),
        *on_trust(scope.assessments[0], {node.id for each in risks for node in each.origins}),
        *as_trees(scope.assessments[0]),
        *caveats(scope.assessments[0], other_cases=True, audits=True),
    ]
    return results.QraResult(
        figures,
        tuple(fail),
        all(site.complete and site.pll is not None for site in sites),
        total([site.pll for site in sites]),
        fn_curve(sum((each.tally for each in risks), np.zeros(len(DEATHS)))),
        sites,
        tuple(warnings),
        **scope.basis,
    )
