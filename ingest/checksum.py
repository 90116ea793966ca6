"""A worksheet's own results are its checksum: a right reading of its figures gives them again."""

from collections import Counter, defaultdict
from math import isclose, prod

from msgspec import Struct

from kb.graph import Graph
from kb.names import ROUNDING, text_key
from kb.schema.scenarios import BASE, Assumes, Claims, EndsIn, LeadsTo, Scenario, StartsWith

COUNTED = ("scenarios", "results", "reproduced")


class Counts(Struct):
    """Of the `results` that a sheet states, its figures give those that are `reproduced`."""

    file: str
    sheet: str
    scenarios: int = 0
    results: int = 0
    reproduced: int = 0


def counts(graph: Graph) -> list[Counts]:
    """A result may be its scenario's product, or the sum of those over its consequence's causes."""
    sheets = Counter((o.file, o.sheet) for each in graph.all(Scenario) for o in each.origins)
    found = {source: Counts(*source, scenarios) for source, scenarios in sheets.items()}
    starts = [each for each in graph.all(StartsWith) if each.case == BASE]
    products = {e: _product(graph, e) for e in starts} if any(e.stated for e in starts) else {}
    sums: dict[object, float] = defaultdict(float)
    for start, product in products.items():
        sums[_consequence(graph, start)] += product
    for start, product in products.items():
        if start.stated and not start.entry:  # the library is the rules' business
            sheet = found[start.origins[0].file, start.origins[0].sheet]
            ours = product, sums[_consequence(graph, start)]
            sheet.results += 1
            sheet.reproduced += any(isclose(start.stated, each, rel_tol=ROUNDING) for each in ours)
    return list(found.values())


def _product(graph: Graph, start: StartsWith) -> float:
    counted = (start.items or 1) * (start.times or 0) * (start.per_time or 1)
    factors = [
        e.pfd for e in graph.out(start.source, Claims) if e.case == BASE and e.ipl is not False
    ]
    factors += [e.probability for e in graph.out(start.source, Assumes) if e.case == BASE]
    return (start.frequency or counted) * (start.multiplier or 1) * prod(filter(None, factors))


def _consequence(graph: Graph, start: StartsWith) -> tuple[str, str]:
    harm = graph.node(graph.out(start.source, EndsIn)[0].target)
    return graph.out(start.target, LeadsTo)[0].target, text_key(harm.name)
