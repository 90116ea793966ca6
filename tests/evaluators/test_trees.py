from itertools import product
from math import exp, prod

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import barriergraph as bg
from rules.calc import cut_sets
from tests.helpers import AUDITS, as_csv, audit, close, credited, policy, study

CHANCES = {f"e{n}": p for n, p in enumerate((0.11, 0.23, 0.5, 0.07, 0.9, 0.31))}


@st.composite
def trees(draw):
    gates = {}
    for n in range(draw(st.integers(1, 8))):
        logic = draw(st.sampled_from(["and", "or", "and", "or", "k of n", "not", "xor"]))
        size = {"not": 1, "xor": 2}.get(logic) or draw(st.integers(2, 4))
        inputs = draw(
            st.lists(
                st.sampled_from([*gates, *gates, *CHANCES]),
                min_size=size,
                max_size=size,
                unique=True,
            )
        )
        gates[f"g{n}"] = logic, draw(st.integers(1, size)) if logic == "k of n" else "", inputs
    return gates


def truth(gates, failed):
    state = {name: name in failed for name in CHANCES}
    for name, (logic, k, inputs) in gates.items():
        n = sum(state[each] for each in inputs)
        state[name] = {"and": n == len(inputs), "or": n > 0, "not": n == 0, "xor": n == 1}.get(
            logic, k and n >= k
        )
    return state[name]


@settings(max_examples=250)
@given(trees())
def test_random_trees_agree_with_their_truth_tables(gates):
    rows = [[name, logic, k, ";".join(inputs), ""] for name, (logic, k, inputs) in gates.items()]
    rows += [[name, "", "", "", p] for name, p in CHANCES.items()]
    found = bg.read(as_csv([["Event", "Logic", "K", "Inputs", "Probability"], *rows]))
    (top,) = found.fault_trees(list(gates)[-1], cut_sets=100, importance=True).tops
    states = [
        frozenset(n for n, bit in zip(CHANCES, bits, strict=True) if bit)
        for bits in product((0, 1), repeat=6)
    ]
    true = [state for state in states if truth(gates, state)]

    def chance(**other):
        return sum(
            prod(p if name in state else 1 - p for name, p in (CHANCES | other).items())
            for state in true
        )

    minimal = {state for state in true if not any(other < state for other in true)}
    products = sorted((prod(CHANCES[name] for name in state) for state in minimal), reverse=True)
    assert top.probability == pytest.approx(chance())
    assert ({frozenset(each.events) for each in top.cut_sets}, top.cut_set_count) == (
        minimal,
        len(minimal),
    )
    assert [each.probability for each in top.cut_sets] == pytest.approx(products)
    assert top.rare_event_sum == pytest.approx(sum(products))
    for each in top.importance if true else ():
        failed, perfect = chance(**{each.name: 1}), chance(**{each.name: 0})
        assert (each.birnbaum, each.achievement_worth) == pytest.approx(
            (failed - perfect, failed / chance())
        )
        assert each.fussell_vesely == pytest.approx(1 - perfect / chance())
        assert each.reduction_worth == (pytest.approx(chance() / perfect) if perfect else None)


def test_the_other_models_and_a_house_event():
    found = study("""
        Event,Unavailability,lambda,Tp,Tr,Qo1,Qo2,State
        A,untested,1e-3/h,1000 h,,,,
        B,monitored,1e-3/h,1000 h,,,,
        C,,1e-3/h,,10 h,,,
        D,,,,,0.1,0.5,
        E,,,,,,,yes
    """)
    assert [top.probability for top in found.fault_trees().tops] == close(
        [exp(-1), 1 - exp(-1), 1 / 101, 0.05, 1]
    )


def test_probability_alone_never_makes_cut_sets(monkeypatch):
    monkeypatch.setattr(cut_sets.CutSets, "__init__", None)
    assert bg.read(bg.example_path("lpg-scrubber")).fault_trees().tops[0].cut_set_count is None


@pytest.mark.parametrize("shared", ["", "; e0"])
def test_a_tree_5000_gates_deep(shared):
    rows = [
        [f"g{n}", "or" if n % 2 else "and", f"g{n + 1}; e{n}{shared * (n == 4999)}", ""]
        for n in range(5000)
    ]
    rows += [[name, "", "", 0.5] for name in ("g5000", *(f"e{n}" for n in range(5000)))]
    (top,) = (
        bg.read(as_csv([["Event", "Logic", "Inputs", "Probability"], *rows]))
        .fault_trees(cut_sets=1)
        .tops
    )
    assert top.probability == close(1 / 3)  # p = (1 + p) / 4
    assert top.cut_sets[0].events == ("e0", "e1")


def test_a_tree_that_outgrows_the_memory_limit(tmp_path):
    rows = [
        [f"g{n}", "and", "; ".join(f"e{n * k % 61}" for k in (1, 7, 23)), ""] for n in range(1, 61)
    ]
    rows += [
        ["top", "or", ";".join(row[0] for row in rows), ""],
        *([f"e{n}", "", "", 0.1] for n in range(1, 61)),
    ]
    file = as_csv([["Event", "Logic", "Inputs", "Probability"], *rows])
    with pytest.raises(bg.InputError, match="top cannot be solved exactly within"):
        bg.read(file, policy=policy(tmp_path, "[trees]\nmegabytes = 0.1")).fault_trees()


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("A,or,B,\nB,or,A,", "loop: A → B → A"),
        ("A,or,B; C,\nB,,,0.1", "C is not defined"),
        ("A,xor,B,\nB,,,0.1", "two for xor"),
        ("A,nand,B,\nB,,,0.1", "none of"),
        ("A,,,often", "cannot read"),
    ],
)
def test_a_faulty_tree_is_refused_by_name(rows, said):
    with pytest.raises(bg.InputError, match=said):
        study(f"Event,Logic,Inputs,Probability\n{rows}").fault_trees()


@pytest.mark.parametrize(
    ("xml", "said"),
    [
        (
            '<opsa-mef><define-substitution name="s"/></opsa-mef>',
            "<define-substitution> is not supported",
        ),
        (
            '<opsa-mef>\n<define-gate name="g"><or><event name="x"/></or></define-gate></opsa-mef>',
            "line 2: x is not defined",
        ),
        (
            '<opsa-mef><define-basic-event name="e"><float value="2"/></define-basic-event></opsa-mef>',
            "no probability",
        ),
        ('<!DOCTYPE a [<!ENTITY b "c">]><opsa-mef>&b;</opsa-mef>', "entities"),
        ("<opsa-mef>", "not valid XML"),
    ],
)
def test_a_faulty_file_is_refused_by_name(xml, said):
    with pytest.raises(bg.InputError, match=said):
        bg.read(bg.Upload("model.xml", xml.encode()))


def test_sampling_is_seeded_and_has_the_stated_spread():
    found = study("Event,Probability,Error factor\nA,1e-3,3")
    one, again, other = (
        found.fault_trees(samples=50_000, seed=seed).tops[0].uncertainty for seed in (1, 1, 2)
    )
    assert one == again != other
    assert (one.mean, one.p95 / one.median) == close((1e-3, 3), 0.03)


BRIDGE = """
    Scenario,Cause,Frequency,Consequence,Tag,PFD,Components
    1,A,0.5,B,X,0.1,Air; LT-1
    ,,,,Y,0.01,Air

    Event,Probability
    Air,0.002
    LT-1,0.03
"""


def test_a_shared_part_costs_what_it_costs():
    (row,) = study(BRIDGE).exact().scenarios
    alone = (0.1 - 0.002) / 0.998 * (0.01 - 0.002) / 0.998
    assert (row.claimed_frequency, row.credited_frequency) == close((5e-4, 5e-3))
    assert row.exact_frequency == close(0.5 * (0.002 + 0.998 * alone))
    assert row.cut_sets == (bg.CutSet(("Air",), close(0.001)),)


def test_a_shared_part_with_no_data_gives_no_exact_figure():
    (row,) = study(BRIDGE.replace("    Air,0.002\n", "")).exact().scenarios
    assert row.exact_frequency is None and "Air" in row.notes[0]


@pytest.mark.parametrize(
    ("claim", "tree", "pfd"), [("", 0.03, 0.03), ("0.01", 0.03, 0.03), ("", 1e-5, 0.01)]
)
def test_a_barriers_tree_gives_or_limits_its_pfd_above_the_floor(claim, tree, pfd):
    found = study(
        f"Scenario,Cause,Freq,Consequence,Tag,PFD\n1,A,1,B,PSV-1,{claim}\n\nEvent,Probability\nPSV-1,{tree}"
    )
    assert credited(found) == {"1": close(pfd)}


MANAGED = """Event,Qo1,Qo2,Managed by
Slip,0.01,0.5,M

Event,Parameter,Best,Worst
Slip,Qo2,0.5,0.5

Event tree,fi,Managed by
Upset,2,M

Event tree,Sequence,Fails,Damage state
Upset,1,Slip,Leak

"""


def test_audits_act_on_each_parameter_of_a_damage_state():
    found = study(MANAGED + AUDITS + audit("M", 7.5))
    result = found.event_trees()
    (state,) = result.damage_states
    figures = (
        state.frequency,
        state.adjusted_frequency,
        state.best_managed_frequency,
        state.worst_managed_frequency,
    )
    assert figures == close((0.01, 0.001, 1e-4, 1))
    assert "Some outcomes are missing" in result.warnings[0]
    first = found.management().damage_states[0].importance[0]
    assert (first.delivery, first.risk_at_10) == (
        "procedures",
        close(0.001 * 10 ** (-2.5 * 0.58 / 5)),
    )
    assert found.what_if(bg.ScoreChange("M", to=5)).damage_states[0].after == close(0.01)
    assert list(found.projection(1).moments[-1].damage_states.values()) == close([0.001])


def test_direct_causes(tank_farm):
    status = {
        (each.site, each.asset, each.cause): each.status for each in tank_farm.direct_causes()
    }
    assert status["North Terminal", "Tank T-101", "overfilling"] == "inferred"
    assert status["North Terminal", "Tank T-101", "corrosion"] == "not considered"
    reviewed = [
        each.cause
        for each in bg.read(bg.example_path("lpg-scrubber")).direct_causes()
        if each.status == "reviewed"
    ]
    assert reviewed == ["corrosion", "overpressure", "vacuum", "high temperature"]


def test_layers_that_come_back_in_the_exact_figure_keep_the_limit_on_bpcs_layers():
    found = study("""
        Scenario,Cause,Frequency,Consequence,Tag,Barrier type,PFD,Components
        1,A,1,B,X,bpcs,0.1,Air
        ,,,,Y,bpcs,0.1,Air
        ,,,,Z,bpcs,0.1,Air

        Event,Probability
        Air,0.001
    """)
    (row,) = found.exact().scenarios
    assert row.exact_frequency == close(0.001 + 0.999 * (0.099 / 0.999) ** 2)
    assert row.notes == ("As in LOPA, no credit goes to Z.",)


def test_cut_sets_with_no_cause_frequency_say_that_they_are_per_demand():
    (row,) = study(BRIDGE.replace("1,A,0.5", "1,A,")).exact().scenarios
    assert row.exact_frequency is None and "per demand" in row.notes[0]
