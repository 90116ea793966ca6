"""A master logic diagram as a checklist: which ways of losing containment has each asset considered?"""

import re
from collections import defaultdict

from evaluators.scope import Scope
from evaluators.trees.results import CauseCoverage
from kb.names import natural, tag_key
from kb.schema.plant import Asset
from kb.schema.scenarios import Scenario
from kb.schema.trees import DIRECT_CAUSES, CauseReview, Reviews
from kb.views import is_template

WORDS = {
    "corrosion": r"corro",
    "erosion": r"erosion|erode",
    "overpressure": r"over-?pressur|high pressure|runaway|blocked outlet",
    "overfilling": r"overfill|overflow|high level",
    "vacuum": r"vacuum|under-?pressur|implo",
    "high temperature": r"high temperature|overheat|external fire|loss of cooling",
    "low temperature": r"low temperature|brittle|freez",
    "vibration": r"vibrat|fatigue",
    "external load": r"impact|collision|earthquake|flood|dropped|drives off",
    "left open": r"left open|not (coupled|connected|closed)",
    "opened in service": r"opened|wrong (line|flange)|breaks? containment",
}


def direct_causes(scope: Scope) -> list[CauseCoverage]:
    """Those not considered come first."""
    graph, stories = scope.graph, defaultdict(list)
    for lopa in (each.scenarios[at].lopa for each, at in scope.shown()):
        story = f"{lopa.threat.name} {lopa.top.name}".lower()
        story += " corrosion" * bool(lopa.corrosion)
        stories[lopa.asset.id].append((lopa.scenario.name, story))
    found = []
    for asset in sorted(
        graph.all(Asset), key=lambda each: (natural(graph.site_of(each.id)), natural(each.name))
    ):
        if is_template(graph, asset.site_key):
            continue
        reviews = {
            tag_key(each.name): each for each in graph.sources(asset.id, Reviews, CauseReview)
        }
        for cause, meaning in DIRECT_CAUSES.items():
            remarks = [name for name, story in stories[asset.id] if re.search(WORDS[cause], story)]
            status = "inferred" if remarks else "not considered"
            if review := reviews.get(cause):
                covering = [each.name for each in graph.targets(review.id, Reviews, Scenario)]
                if evidence := [*covering, *filter(None, [review.reason])]:
                    status, remarks = "reviewed", evidence
            found.append(
                CauseCoverage(
                    graph.site_of(asset.id), asset.name, cause, meaning, status, ", ".join(remarks)
                )
            )
    return sorted(found, key=lambda each: each.status != "not considered")
