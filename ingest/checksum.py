"""A worksheet's own results are its checksum: a right reading of its figures gives them again."""

from collections import Counter, defaultdict
from math import isclose, prod

from kb.graph import Graph
from kb.names import ROUNDING, text_key
from kb.schema.scenarios import BASE, Assumes, Claims, EndsIn, LeadsTo, StartsWith

Source = tuple[str, str]  # a file and a sheet


def reproduced(graph: Graph) -> dict[Source, tuple[int, int]]:
    """For each sheet, how many of its results its figures give, and how many it states.

    A result may be its scenario's product, or the sum of those over its consequence's causes.
    """
    starts = [each for each in graph.all(StartsWith) if each.case == BASE]
    if not any(each.stated for each in starts):
        return {}
    products = {start: _product(graph, start) for start in starts}
    sums: dict[object, float] = defaultdict(float)
    for start, product in products.items():
        sums[_consequence(graph, start)] += product
    right: Counter[Source] = Counter()
    stated: Counter[Source] = Counter()
    for start, product in products.items():
        if start.stated and not start.entry:  # the library is the rules' business
            source = start.origins[0].file, start.origins[0].sheet
            ours = product, sums[_consequence(graph, start)]
            stated[source] += 1
            right[source] += any(isclose(start.stated, each, rel_tol=ROUNDING) for each in ours)
    return {source: (right[source], count) for source, count in stated.items()}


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
