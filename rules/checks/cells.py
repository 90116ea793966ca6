"""Cells that cannot be read, or that disagree."""

from collections.abc import Iterator
from math import isclose

from kb.names import ROUNDING
from kb.schema.scenarios import (
    StartsWith,
)
from rules.calc.numbers import above, figure
from rules.engine.assessment import Assessment
from rules.engine.rule import Found, about, rule


def _flaws(assessment: Assessment, *kinds: str) -> Found:
    for item in assessment.facts.graph.flawed:
        yield from ((item, flaw.message) for flaw in item.flaws if flaw.kind in kinds)


@rule("DA01", "records", "error", "Correct the cell, or leave it blank.")
def unreadable_cell(assessment: Assessment) -> Found:
    """A cell that cannot be read counts as unknown. Its text is kept, and exported again."""
    return _flaws(assessment, "unreadable")


@rule("DA02", "records", "error", "Make the rows agree, or tag the devices apart if they are two.")
def rows_disagree(assessment: Assessment) -> Found:
    """Two rows give different values for one fact. The more cautious one is used."""
    return _flaws(assessment, "contradiction")


@rule("DA03", "records", "warning", "Delete one row, or give the second device its own tag.")
def claimed_twice(assessment: Assessment) -> Found:
    """One barrier is one layer, however often it is listed."""
    return _flaws(assessment, "repeated")


@rule(
    "IM01",
    "scenario",
    "warning",
    "Look for a column that was not read, or for a slip in the formula.",
    about(StartsWith, "stated"),
    caveat="stated",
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


def reproduced(assessment: Assessment, at: int) -> bool:
    """Whether a stated result is the scenario's product, or the sum over its consequence's causes."""
    assessed = assessment.scenarios[at]
    stated = assessed.lopa.start.stated or 0
    if assessed.claimed and isclose(stated, assessed.claimed, rel_tol=ROUNDING):
        return True
    summed = sum(assessment.scenarios[each].claimed or 0 for each in assessment.siblings[at])
    return isclose(stated, summed, rel_tol=ROUNDING)
