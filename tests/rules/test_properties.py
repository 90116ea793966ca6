from fractions import Fraction
from itertools import combinations
from math import prod

from hypothesis import given
from hypothesis import strategies as st

import barriergraph as bg
from tests.helpers import TODAY, as_csv, close

PARTS = [f"P-{n}" for n in range(9)]
FLOORS = {"bpcs": "0.1", "alarm": "0.1", "relief": "0.01", "other": "0.0001", "training": "1"}
parts = st.sets(st.sampled_from(PARTS), max_size=2).map(sorted)
layer = st.tuples(
    st.sampled_from(list(FLOORS)), st.sampled_from(["0.5", "0.1", "0.01", "0.001"]), parts
)
link = st.tuples(st.sampled_from(PARTS), st.sampled_from(PARTS), st.booleans())
plants = st.fixed_dictionaries(
    {
        "cause": st.sampled_from(["bpcs", "human"]),
        "failed": parts,
        "layers": st.lists(layer, min_size=1, max_size=7),
        "links": st.lists(link, max_size=5, unique_by=lambda each: each[:2]),
    }
)


def judged(plant, shuffle=list):
    head = ["S", "Upset", plant["cause"], "0.01", ";".join(plant["failed"]), "Fire"]
    rows = [
        [*head, f"B{at}", kind, pfd, ";".join(needs)]
        for at, (kind, pfd, needs) in enumerate(plant["layers"])
    ]
    header = "Scenario,Cause,Cause type,Frequency,Cause components,Consequence,Tag,Barrier type,PFD"
    links = [[one, other, "yes" if safe else "no"] for one, other, safe in plant["links"]]
    files = [
        as_csv([[*header.split(","), "Components"], *shuffle(rows)]),
        as_csv([["Component", "Depends on", "Fail-safe"], *shuffle(links)], "c.csv"),
    ]
    return bg.read(*shuffle(files), as_of=TODAY)


def brute_force(plant):
    """The method written out again, in exact fractions, trying every subset."""

    def reach(start):
        found = set(start)
        for _ in PARTS:
            found |= {other for one, other, safe in plant["links"] if one in found and not safe}
        return found

    usable = [
        (
            f"B{at}",
            max(Fraction(pfd), Fraction(FLOORS[kind])),
            reach(needs),
            kind in ("bpcs", "alarm"),
        )
        for at, (kind, pfd, needs) in enumerate(plant["layers"])
        if kind != "training" and not reach(needs) & reach(plant["failed"])
    ]
    return min(
        (prod(each[1] for each in some), tuple(each[0] for each in some))
        for size in range(len(usable) + 1)
        for some in combinations(usable, size)
        if sum(each[3] for each in some) <= (1 if plant["cause"] == "bpcs" else 2)
        and not any(one[2] & other[2] for one, other in combinations(some, 2))
    )


@given(plants)
def test_chosen_layers_equal_a_brute_force_search(plant):
    product, tags = brute_force(plant)
    found = judged(plant)
    (row,) = found.risk().scenarios
    assert row.credited_layers == tags
    assert row.credited_frequency == close(
        float(product) * (0.0876 if plant["cause"] == "bpcs" else 0.01)
    )
    assert all(claim.reason for claim in found.check().claims if claim.verdict == "rejected")


@given(plants)
def test_credited_is_never_below_claimed(plant):
    (row,) = judged(plant).risk().scenarios
    assert row.credited_frequency >= row.claimed_frequency


@given(plants, st.randoms())
def test_row_and_file_order_never_matter(plant, random):
    one, other = judged(plant), judged(plant, lambda rows: random.sample(rows, len(rows)))
    assert one.risk() == other.risk()
    said = [[(f.id, f.message) for f in each.check().findings] for each in (one, other)]
    assert said[0] == said[1]


@given(plants, link)
def test_a_new_dependency_never_lowers_risk(plant, new):
    before = judged(plant).risk().scenarios[0].credited_frequency
    after = judged(plant | {"links": [*plant["links"], new]}).risk().scenarios[0].credited_frequency
    assert after >= before * (1 - 1e-12)
