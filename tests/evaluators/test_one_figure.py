"""A barrier has one figure in every analysis, and nothing that gets worse makes a figure better."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import barriergraph as bg
from tests.helpers import AUDITS, TODAY, audit, close, messages, study, tables

TREES = {
    "valves": "SIF-1,and,XV-1; XV-2,,,,\nXV-1,,,1e-5/h,12 months,,\nXV-2,,,1e-5/h,6 months,,",
    "operator": "SIF-1,,,,,0.05,0.5",
    "mixed": "SIF-1,or,XV-1; Slip,,,,\nXV-1,,,1e-6/h,12 months,,\nSlip,,,,,0.01,0.1",
    "subsystems": None,
}
plants = st.fixed_dictionaries(
    {
        "tree": st.sampled_from(list(TREES)),
        "kind": st.sampled_from(["sif,2", "sif,3", "alarm,"]),
        "rated": st.sampled_from(["", "0.02"]),
        "bounds": st.sampled_from([",", "1e-4,", ",0.5"]),
        "scores": st.lists(st.integers(1, 10), min_size=8, max_size=8),
        "audited": st.sampled_from(["2026-06-01", "2016-06-01"]),
    }
)


def accident(tree, kind, rated, bounds, scores, audited, tested="2026-06-01,", state="", needs=""):
    """One accident, as a scenario and as an event tree, each with a release."""
    model = (
        f"Event,Logic,Inputs,lambda,T,Qo1,Qo2\n{TREES[tree]}"
        if TREES[tree]
        else "Barrier tag,Subsystem,Voting,Lambda DU\nSIF-1,Valves,1oo2,3000 FIT"
    )
    return study(
        "Scenario,Cause,Freq,Cause components,Consequence,Loss,Target frequency,Barrier tag,"
        "Barrier type,SIL,Rated PFD,Best PFD,Worst PFD,Last tested,Last test result,Test interval,"
        "Availability,Components,Management system\n"
        f"S-1,Blocked outlet,0.1,Air,Rupture,1e6,1e-4,SIF-1,{kind},{rated},{bounds},{tested},"
        f"12 months,{state},Logic{needs},Team\n\n{model}\n\nEvent tree,fi\nBlocked,0.1\n\n"
        "Event tree,Sequence,Works,Fails,Damage state\nBlocked,1,SIF-1,,Safe\nBlocked,2,,SIF-1,Burst\n\n"
        "Damage state,Loss\nSafe,0\nBurst,1e6\n\n"
        "Release,Scenario,Damage state,Effect model,Substance,Mass kg,Pressure bar,East m,North m\n"
        "Ball,S-1,Burst,fireball,propane,1000,10,0,0\nNone,,Safe,harmless,,,,,\n\n"
        "Weather,Stability,Wind speed,Weather probability\nD5,D,5,1\n\n"
        "Population area,East m,North m,People by day,People by night\nYard,10,0,1,1\n\n"
        "Action,Scenario,Layer,Layer type,New PFD,Layer components,Capital cost\n"
        f"Add relief,S-1,PSV-1,relief,0.01,Relief valve,1e9\n\n{AUDITS}{audit('Team', scores, audited)}"
    )


def both_ways(found):
    row, state = found.risk().scenarios[0], found.event_trees().damage_states[1]
    managed = "adjusted_frequency", "best_managed_frequency", "worst_managed_frequency"
    return (
        [row.credited_frequency, *(getattr(row, each) for each in managed)],
        [state.frequency, *(getattr(state, each) for each in managed)],
    )


def every_figure(found):
    return [
        *(each for way in both_ways(found) for each in way),
        found.exact("S-1").scenarios[0].exact_frequency,
        found.management().risk,
        found.var("adjusted", confidences=[0.99]).variants[0].expected_loss,
        found.plan(0, "adjusted").risk_before,
        found.qra("adjusted", cells=20).pll,
        found.cba("adjusted").actions[0].verdict == "mandatory",
    ]


@settings(max_examples=40)
@given(plants, st.sampled_from(["2026-06-01,", "2020-01-01,", "2026-06-01,fail"]))
def test_a_scenario_and_its_event_tree_agree_and_pass_no_floor(plant, tested):
    lopa, tree = both_ways(accident(**plant, tested=tested))
    assert tree == close(lopa, 1e-6)
    floor = {"sif,2": 1e-3, "sif,3": 1e-4, "alarm,": 0.1}[plant["kind"]]
    assert min(lopa) >= 0.1 * max(floor, float(plant["rated"] or 0)) * (1 - 1e-9)
    assert tested == "2026-06-01," or lopa == close([0.1] * 4)
    if max(plant["scores"]) <= 5 or plant["audited"] < "2020":
        assert lopa[1] >= lopa[0] * (1 - 1e-9)


@settings(max_examples=20)
@given(
    plants, st.sampled_from(["score", "stale", "late", "outage", "dependency"]), st.integers(0, 7)
)
def test_nothing_that_gets_worse_lowers_any_figure(plant, change, at):
    lower = [each - (n == at) for n, each in enumerate(plant["scores"])]
    worse = {
        "score": {"scores": lower},
        "stale": {"audited": "2016-06-01"},
        "late": {"tested": "2020-01-01,"},
        "outage": {"state": "bypassed"},
        "dependency": {"needs": "; Air"},
    }[change]
    before, after = (np.array(every_figure(accident(**each))) for each in (plant, plant | worse))
    assert all(after >= before * (1 - 1e-9))


@settings(max_examples=20)
@given(plants, st.integers(0, 10))
def test_what_if_gives_what_such_an_audit_would(plant, score):
    plant |= {"audited": "2026-06-01"}
    supposed = accident(**plant).what_if(bg.ScoreChange("Team", to=score))
    audited = accident(**plant | {"scores": score}).risk().scenarios[0]
    assert supposed.sites[0].after == close(audited.adjusted_frequency * 1e6, 1e-6)


def test_a_good_audit_excuses_nothing_and_its_warning_follows_its_figures():
    plant = {"tree": "valves", "kind": "alarm,", "rated": "", "bounds": ",", "scores": 9}
    found = accident(**plant, audited="2016-06-01")
    assert found.cba("adjusted").actions[0].verdict == "mandatory"
    assert [each.name for each in found.plan(None, "adjusted").actions] == ["Add relief"]
    results = found.cba(), found.plan(), found.var("adjusted"), found.event_trees(), found.qra()
    assert all("126 months old" in str(each.warnings) for each in results)


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(st.sampled_from([1, 3, 6, 12, 18, 24]), st.integers(0, 11), st.integers(1, 40)),
        min_size=2,
        max_size=4,
    ),
    st.integers(1, 4),
)
def test_the_cycle_average_is_that_of_a_plain_sum_over_the_hours(channels, k):
    k = min(k, len(channels))
    rows = [f"C{n},,,,{r}e-6/h,{t} months,{o} months" for n, (t, o, r) in enumerate(channels)]
    inputs = ";".join(f"C{n}" for n in range(len(channels)))
    text = f"Event,Logic,K,Inputs,lambda,T,Test offset\nTop,k of n,{k},{inputs},,,\n"
    hours = np.arange(0.5, 72 * 730)
    failed = [np.ones_like(hours)]  # the chance that just so many have
    for months, offset, rate in channels:
        q = -np.expm1(-rate * 1e-6 * ((hours - offset * 730) % (months * 730)))
        failed = [a * (1 - q) + b * q for a, b in zip([*failed, 0], [0, *failed], strict=True)]
    (top,) = study(text + "\n".join(rows)).fault_trees(cut_sets=9).tops
    assert top.probability == close(sum(failed[k:]).mean(), 1e-4)
    assert top.rare_event_sum >= top.probability * (1 - 1e-9)


SIF = """Scenario,Cause,Freq,Consequence,Target frequency,Barrier tag,Barrier type,SIL,PFD,Last tested,Test interval
S-1,Blocked outlet,0.1,Rupture,1e-3,SIF-1,sif,2,{},2026-06-01,12 months

SIF,Sensors,Voting,Final elements
SIF-1,PT-1A; PT-1B; PT-1C,2oo3,XV-1

Component,Model
PT-1A,P1
PT-1B,P1
PT-1C,P1

Model,Lambda DU (FIT)
P1,2500

Barrier tag,Subsystem,Lambda DU,Beta,Repair time
SIF-1,Transmitters,,0,0
SIF-1,Valve,1e-6/h,,0"""
VALVE = 1 + np.expm1(-8760e-6) / 8760e-6


def test_a_sif_list_and_a_model_fill_in_the_subsystems(store):
    store.import_files(*tables(SIF.format("")))
    found = store.study(as_of=TODAY)
    (function,) = found.sil().functions
    shares = {each.name: (each.voting, each.pfd) for each in function.subsystems}
    assert list(shares.values()) == [("2oo3", close(4.6670e-4, 1e-4)), ("1oo1", close(VALVE))]
    assert found.check().claims[0].credited_pfd == close(4.6670e-4 + VALVE, 1e-3)
    assert found.explain("S-1").explanations[0].verifications == (function,)
    again = bg.read(bg.Upload("all.xlsx", found.to_workbook()), as_of=TODAY)
    assert again.graph == found.graph
    assert again.sil().functions == (function,)


def test_the_longest_interval_just_meets_the_target():
    days = study(SIF.format("")).sil().functions[0].longest_test_interval_days
    meets = [
        study(SIF.format("").replace("12 months", f"{each:g} days"))
        .risk()
        .scenarios[0]
        .meets_target
        for each in (days, days + 1)
    ]
    assert meets == [True, False]


def test_a_lost_leg_leaves_a_weaker_vote():
    (row,) = study(SIF.format("")).impact("PT-1A").scenarios
    two_of_two = 1 + np.expm1(-8760 * 6e-6) / (8760 * 6e-6)  # in series with the valve
    assert (row.after, row.weakened) == (close(0.1 * two_of_two, 1e-6), ("SIF-1",))


def test_a_verification_in_part_caps_a_claim_but_supports_none():
    partial = SIF.replace("P1,2500", "P9,2500")
    assert study(partial.format("1e-3")).check().claims[0].credited_pfd == close(VALVE)
    assert study(partial.format("")).check().claims[0].credited_pfd == 1
    assert messages(study(partial.format("0.01")), "partly-verified")


def test_more_inspection_is_an_action_with_an_effect():
    found = study(
        "Scenario,Cause,Freq,Consequence,Loss\nS-1,It corrodes through,,Leak,1e6\n\n"
        "Corrosion loop,Scenario,Damage rates,Service life,Inspection interval,Chance of finding\n"
        "Piping,S-1,0.02; 0.1; 0.5,30 years,5 years,90%\n\n"
        "Action,Scenario,New inspection interval,Capital cost\nInspect more,S-1,2 years,100"
    )
    (effect,) = found.cba().actions[0].effects
    assert (effect.without, effect.with_it) == close((2.6177e-3, 7.1256e-4), 1e-4)


@pytest.mark.parametrize("name", ["1oo2-average", "two-layers-average"])
def test_exact_averages_over_the_cycle(outside, name):
    found = bg.read(outside / "figure-cases" / name, as_of=TODAY)
    assert found.exact().scenarios[0].exact_frequency == close(1.197e-4, 1e-3)
    assert found.check().errors == 1
