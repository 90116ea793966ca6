"""Signs that a file was not meant the way that it reads."""

from __future__ import annotations

import re
from collections.abc import Iterator
from math import isclose
from typing import TYPE_CHECKING

from kb.graph import named_id
from kb.model import Node
from kb.names import COMPANY, ROUNDING, key_of, listed, tag_key
from kb.schema.barriers import Barrier
from kb.schema.plant import Component
from kb.schema.scenarios import Claims, Scenario, StartsWith
from kb.views import bowtie_of, ends_of
from rules.checks.questions import reproduced
from rules.numbers import above, figure
from rules.rule import Found, about, rule

if TYPE_CHECKING:
    from rules.assessment import Assessment
    from rules.credit import Assessed, Credit
    from rules.lopa import Context

_JOINER = re.compile(r" (?:and|or|with|via|plus|to) |[/+&|>→]")


@rule(
    "IM01",
    "scenario",
    "warning",
    "Look for a column that was not read, or for a slip in the formula.",
    about(StartsWith, "stated"),
)
def stated_differs(assessment: Assessment, at: int) -> Iterator[str]:
    """The worksheet's own result should be the product of its figures, or the sum of those over
    the consequence's causes. A sum that misses its target must not pass cause by cause."""
    assessed = assessment.scenarios[at]
    stated, claimed = assessed.lopa.start.stated, assessed.claimed
    if stated and not (claimed and isclose(stated, claimed, rel_tol=ROUNDING)):
        if not reproduced(assessment, at):
            yield f"The worksheet states {figure(stated)} a year, and its figures give {figure(claimed)}."
        elif (
            (target := assessed.lopa.target)
            and above(stated, target)
            and assessment.as_credited[at].meets
        ):
            yield (
                f"The worksheet sums this consequence's causes to {figure(stated)} a year, above its "
                'target. To judge the sum, set targets_per = "consequence" in the policy.'
            )


@rule("IM02", "records", "warning", "If they are one device, give both rows the same tag.")
def likely_duplicate(assessment: Assessment) -> Found:
    """One device under two names counts as two, and hides what its users share."""
    graph = assessment.context.graph
    for kind in (Barrier, Component):
        first: dict[str, Node] = {}
        for node in graph.all(kind):
            # Without leading zeros and gaps, LT-001 meets LT-1, and P-SV-1 meets PSV-1.
            squeezed = node.id.replace(" 00", "").replace(" 0", "").replace(" ", "")
            other = first.setdefault(squeezed, node)
            if other is not node and _same_numbers(other, node):
                one, two = sorted((other, node), key=lambda each: each.id)
                yield one, f"{one.name} and {two.name} may be one {kind.__name__.lower()}."
    for barrier in graph.all(Barrier):
        if " " not in barrier.name:
            continue
        for tag in set(re.findall(r"\b[A-Z]{2,5}-?\d+[A-Z]?\b", barrier.name)):
            twin = graph.get(Barrier, f"Barrier|{barrier.part}|{tag_key(tag)}")
            if twin and twin is not barrier:
                yield twin, f'{twin.name} and "{barrier.name}" may be one barrier.'


def _same_numbers(one: Node, other: Node) -> bool:
    numbers = [[int(run) for run in key_of(n.id).split() if run.isdecimal()] for n in (one, other)]
    return numbers[0] == numbers[1]


@rule(
    "IM03",
    "claim",
    "warning",
    "Claim no more than the rating, or bring the register up to date.",
    about(Barrier, "rated_pfd"),
)
def better_than_rated(context: Context, assessed: Assessed, credit: Credit) -> str | None:
    """A scenario cannot get more from a barrier than its own design supports."""
    rated = credit.layer.device.barrier.rated_pfd
    if rated and above(rated, credit.pfd):
        return f"{credit.layer.name} is credited at {figure(credit.pfd)}, but rated at {figure(rated)}."
    return None


@rule("IM04", "scenario", "warning", "Write the target as a frequency, such as 1e-4.")
def target_above_one(assessment: Assessment, at: int) -> Iterator[str]:
    """A target of 4 is more likely an exponent than four accidents a year."""
    if (target := assessment.scenarios[at].lopa.target) and target > 1:
        yield f"Its target is {figure(target)} a year."


@rule("IM05", "records", "warning", "If it is a list, put semicolons between its parts.")
def list_as_one_name(assessment: Assessment) -> Found:
    """A list that is read as one component hides the parts that it shares."""
    graph = assessment.context.graph
    for component in graph.all(Component):
        if _JOINER.search(component.name) and not component.declared:
            for piece in filter(str.strip, _JOINER.split(component.name)):
                ids = (named_id(Component, part, piece) for part in (component.part, COMPANY))
                other = next(filter(None, (graph.get(Component, id) for id in ids)), component)
                if other is not component:
                    yield (
                        component,
                        f'"{component.name}" is one component, apart from {other.name}.',
                    )


@rule("IM06", "records", "warning", "Give each device a tag, or import the files together.")
def untagged_twins(assessment: Assessment) -> Found:
    """Barriers with no tag go by their words. Imported apart, two relief valves become one, and
    the test of either passes for both."""
    graph = assessment.context.graph
    for barrier in graph.all(Barrier):
        if len(barrier.origins) > 1 and tag_key(barrier.description or "") == key_of(barrier.id):
            scenarios = graph.sources(barrier.id, Claims, Scenario)
            assets = {bowtie_of(graph, ends_of(graph, each)[0])[0].name for each in scenarios}
            if len(assets) > 1:
                yield (
                    barrier,
                    f'"{barrier.name}" has no tag, and is one barrier at {listed(sorted(assets))}.',
                )
