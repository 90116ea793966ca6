import random
from itertools import combinations
from math import exp, log, prod, sqrt

import numpy as np
import openpyxl
import pytest

import barriergraph as bg
from tests.helpers import AUDITS, TANK_FARM, TODAY, as_csv, audit, close, policy, study

LOPA = """Scenario,Cause,Frequency,Modifier probability,Cause components,Consequence,Loss,TMEL,Tag,PFD,Components,Managed by
1,A,0.01,,Pump,Fire,1e7,1e-4,X,0.1,Air,M
2,B,0.01,0.01,,Spill,1e6,1e-4,X,0.1,Air,M

"""


def weighed(text, **more):
    return {each.name: each for each in study(LOPA + text).cba(**more).actions}


def test_a_layer_that_is_not_independent_earns_nothing(tank_farm):
    found = {each.name: each for each in tank_farm.cba().actions}
    shared = weighed("Action,Scenario,Layer,New PFD,Layer components,Cost\nNew,1,Y,0.01,Pump,1")[
        "New"
    ]
    assert (shared.benefit, shared.verdict) == (
        0,
        "not justified",
    ) and "shares Pump" in shared.notes[0]
    # NT-03 gets SIF-202 back: 5e-6 falls to 2.5e-7.
    assert found["Feed the air compressor from its own generator"].benefit == close(
        4.75e-6 * 1e8 * 25
    )
    assert found["Upgrade the pump trip to SIL 2"].benefit == close(8.76e-4 * 0.8 * 1e7 * 25)


def test_two_actions_on_one_scenario_are_not_counted_twice():
    found = weighed("Action,Scenario,Layer,New PFD,Cost\nOne,1,Y,0.1,10\nTwo,1,Z,0.1,20")
    assert found["One"].benefit + found["Two"].benefit == close(1e7 * (1e-3 - 1e-5) * 25)
    assert (found["Two"].after, found["Two"].benefit_alone) == (("One",), found["One"].benefit)


def test_what_cost_may_never_excuse():
    text = (
        LOPA
        + "Action,Scenario,Layer,New PFD,Cost,Duty\nNeeded,1,Y,0.1,1e9,\nMore,1,Z,0.1,2e9,\nLaw,2,W,0.1,1e9,statutory"
    ).replace("1,A,0.01", "1,A,0.1")
    found = {each.name: each.verdict for each in study(text).cba().actions}
    assert found == {"Needed": "mandatory", "Law": "mandatory", "More": "not justified"}
    plan = study(text).plan(5)
    assert {each.name for each in plan.actions} == {
        "Needed",
        "Law",
    } and "over the budget" in plan.warnings[0]


def test_life_cycle_cost_and_discounting():
    text = "Action,Scenario,Layer,New PFD,Cost,Upkeep,Savings,Replacement cost,Replaced every,Lost production,Life in years\nA,1,Y,0.1,1000,30,10,500,10 years,7,30"
    assert weighed(text)["A"].cost == 1007 + 20 * 30 + 2 * 500
    yearly = sum(1.05**-n for n in range(1, 31))
    found = weighed(text, discount_rate=0.05)["A"]
    assert (found.cost, found.benefit) == close(
        (1007 + 20 * yearly + 500 * (1.05**-10 + 1.05**-20), 9000 * yearly)
    )


def test_flags_and_unknowns():
    found = weighed(
        "Action,Scenario,Layer,New PFD,Cost\nClose,1,Y,0.1,1.5e6\nLucky,2,Z,0.1,1e4\nUnpriced,1,W,0.1,"
    )
    assert (found["Close"].close_call, found["Close"].rests_on_modifiers) == (True, False)
    assert (found["Lucky"].rests_on_modifiers, found["Unpriced"].verdict) == (True, "undecided")


def test_a_score_moves_adjusted_figures_only():
    text = f"Action,Managed by,Delivery system,New score,Cost\nSpares,M,spares,10,1\n\n{AUDITS}{audit('M', 5)}"
    assert weighed(text)["Spares"].verdict == "undecided"
    assert weighed(text, figures="adjusted")["Spares"].benefit == close(
        (1e4 + 10) * (1 - 10**-0.28) * 25
    )


def test_study_sheets_and_the_alarp_list(cli):
    assert (
        cli("cba", TANK_FARM, "--as-of", TODAY, "--sheets", "s.html", "--alarp", "a.xlsx").code == 0
    )
    assert open("s.html", encoding="utf-8").read().count("Risk owner") == 5  # noqa: PTH123, SIM115
    assert openpyxl.load_workbook("a.xlsx")["ALARP list"].max_row == 6


SPREAD = [
    (3, 1e3, 0, "fixed"),
    (0.5, 5e4, 2e4, "uniform"),
    (0.05, 1e6, 2e6, "lognormal"),
    (0.004, 3e7, 1e7, "normal"),
    (3e-4, 1e9, 5e8, "beta"),
]


@pytest.mark.parametrize("years", [1, 10])
def test_total_loss_agrees_with_a_simulation(years):
    rows = [[f"Cause {n}", f, f"Harm {n}", *loss] for n, (f, *loss) in enumerate(SPREAD)]
    found = bg.read(
        as_csv([["Cause", "Frequency", "Consequence", "Loss", "Loss spread", "Loss shape"], *rows])
    )
    levels = [0.5, 0.9, 0.99, 0.999, 0.9999]
    (ours,) = found.var(years=years, confidences=levels).variants
    draw, size = np.random.default_rng(1), 1_000_000
    total = 1e3 * draw.poisson(3 * years, size)
    for f, centre, spread, shape in SPREAD[1:]:
        n, sigma = draw.poisson(f * years * size), sqrt(log(1 + (spread / centre) ** 2))
        losses = {
            "uniform": draw.uniform(centre - spread, centre + spread, n),
            "lognormal": draw.lognormal(log(centre) - sigma**2 / 2, sigma, n),
            "normal": np.maximum(draw.normal(centre, spread, n), 0),
            "beta": centre + spread * (2 * draw.beta(2, 2, n) - 1),
        }[shape]
        total += np.bincount(draw.integers(size, size=n), losses, size)
    for level, each in zip(levels, ours.quantiles, strict=True):
        noise = 4 * sqrt(level * (1 - level) / size)
        assert (
            (total > each.total_loss * 1.001).mean() - noise
            <= 1 - level
            <= (total >= each.total_loss * 0.999).mean() + noise
        )
        assert each.expected_shortfall == close(np.sort(total)[round(level * size) :].mean(), 0.12)


def test_the_far_tail_of_one_outcome_is_the_poisson_quantile():
    # With 2 expected, P(more than 10) is 8.3e-6 and P(more than 9) is 4.6e-5.
    (found,) = (
        study("Cause,Frequency,Consequence,Loss\nA,2,B,1234.5").var(confidences=[0.99999]).variants
    )
    assert (found.quantiles[0].total_loss, found.quantiles[0].worst_loss) == (12345, 1234.5)


def test_consequences_of_one_cause_occur_together():
    (found,) = (
        study("Cause,Frequency,Consequence,Loss\nA,0.02,Fire,100\nA,0.02,Spill,300").var().variants
    )
    assert (found.quantiles[0].worst_loss, found.expected_loss) == (400, close(8))
    assert [each.share for each in found.tail] == close([0.75, 0.25])


def test_units_never_mix_and_the_unknown_is_said():
    found = study(
        "Scenario,Cause,Frequency,Consequence,Loss,Loss unit\n1,A,1,B,5,points\n2,C,1,D,7,\n3,E,,F,9,"
    )
    with pytest.raises(bg.InputError, match="do not add up"):
        found.var()
    result = found.var(unit="usd")
    assert (result.variants[0].expected_loss, result.complete) == (
        7,
        False,
    ) and "truth is higher" in result.sentence
    assert found.risk().portfolio[0].loss_complete is False


def test_management_uncertainty_raises_the_expected_loss():
    found = study(
        f"Cause,Frequency,Consequence,Loss,Tag,PFD,Managed by\nA,1,B,1e6,X,0.01,M\n,,,,Y,0.01,M\n\n{AUDITS}{audit('M', 5)}"
    )
    plain, uncertain = found.var("adjusted").variants
    assert uncertain.expected_loss / plain.expected_loss == close(
        exp((2 * log(100) / 10) ** 2 / 2), 1e-3
    )


@pytest.mark.parametrize("seed", range(12))
def test_plans_agree_with_exhaustive_search(seed):
    pick = random.Random(seed)
    size, losses = pick.choice([6, 10, 14]), [pick.choice([1e5, 1e7, 1e9]) for _ in range(4)]
    actions = [
        {
            "on": pick.sample(range(4), pick.randint(1, 2)),
            "pfd": pick.choice([0.5, 0.2, 0.1]),
            "part": pick.randrange(size),
            "cost": pick.randint(1, 99),
            "group": pick.choice("AB----"),
            "needs": pick.choice([None] * 4 + [*range(n)][:2]),
        }
        for n in range(size)
    ]
    files = [
        as_csv(
            [
                ["Scenario", "Cause", "Frequency", "Consequence", "Loss", "TMEL"],
                *([s, s, 0.01, "Fire", loss, 0.002] for s, loss in enumerate(losses)),
            ]
        ),
        as_csv(
            [
                [
                    "Action",
                    "Scenario",
                    "Layer",
                    "New PFD",
                    "Layer components",
                    "Cost",
                    "Alternatives",
                    "Requires",
                ],
                *(
                    [
                        f"A{n}",
                        ";".join(map(str, a["on"])),
                        f"L{n}",
                        a["pfd"],
                        f"P{a['part']}",
                        a["cost"],
                        a["group"].strip("-"),
                        "" if a["needs"] is None else f"A{a['needs']}",
                    ]
                    for n, a in enumerate(actions)
                ),
            ],
            "a.csv",
        ),
    ]

    def frequency(s, chosen):  # of the layers that share a part, only the best counts
        mine = [actions[n] for n in chosen if s in actions[n]["on"]]
        return 0.01 * prod(
            min(a["pfd"] for a in mine if a["part"] == part) for part in {a["part"] for a in mine}
        )

    allowed = [
        (sum(actions[n]["cost"] for n in chosen), [frequency(s, chosen) for s in range(4)])
        for count in range(size + 1)
        for chosen in combinations(range(size), count)
        if all(actions[n]["needs"] in (None, *chosen) for n in chosen)
        and all(sum(actions[n]["group"] == g for n in chosen) < 2 for g in "AB")
    ]
    found, budget = bg.read(*files), pick.randint(20, 300)
    plan, cheapest = found.plan(budget), found.plan()
    assert plan.proven and plan.cost <= budget
    assert plan.risk_after == close(
        min(np.dot(rates, losses) for cost, rates in allowed if cost <= budget), 1e-7
    )
    assert (len(cheapest.still_missing), cheapest.cost) == min(
        (sum(f > 0.0020001 for f in rates), cost) for cost, rates in allowed
    )


def test_an_interlock_that_a_target_needs_is_kept():
    text = "Cause,Frequency,Consequence,Loss,TMEL,Tag,PFD,Trip cost,Spurious trips\nA,0.01,B,1000,{},X,0.01,1e5,1"
    kept = [
        study(text.format(target)).interlocks().interlocks[0].keep for target in ("1e-3", "", "0.1")
    ]
    assert kept == [True, True, False]


def test_a_mandatory_choice_takes_the_alternative_that_is_enough_and_typos_are_named():
    found = study("""
        Site,Scenario,Cause,Frequency,Consequence,Loss,Target frequency
        A,S1,Leak,1e-3,Fire,€1000000,1e-5

        Site,Action,Scenario,New cause frequency,Cost,Alternatives
        A,Cheap,S1,5e-4,100,leak
        A,Minor,S1,1e-4,1000,leak
        A,Full,S1; S02,1e-5,20000,leak
    """)
    assert [each.name for each in found.cba().actions if each.verdict == "mandatory"] == ["Minor"]
    assert [each.name for each in found.plan().actions] == ["Full"]
    assert all(
        "scenario S02" in " ".join(each.warnings)
        for each in (found.cba(), found.plan(), found.var())
    )
    assert "marked €" in found.accounts[0].notes[0]


@pytest.mark.parametrize(("frequency", "loss"), [("", "1e9"), ("0.1", "")])
def test_interlocks_name_a_scenario_that_their_figures_leave_out(frequency, loss):
    result = study(
        "Site,Scenario,Cause,Frequency,Consequence,Loss,Tag,PFD,Trip cost,Spurious trips\n"
        f"P,S1,A,{frequency},B,{loss},X,0.01,1e5,1"
    ).interlocks()
    assert result.interlocks[0].keep and "P S1" in " ".join(result.warnings)


def test_an_unknown_cause_does_not_excuse_a_consequence_that_is_already_intolerable(tmp_path):
    text = """
        Scenario,Cause,Frequency,Top event,Consequence,Loss,TMEL
        1,A,0.1,Leak,Fire,1000,1e-5
        2,B,,Leak,Fire,1000,1e-5

        Action,Scenario,Layer,New PFD,Cost
        Trip,1,Y,0.1,1e9
    """
    found = study(text, policy=policy(tmp_path, 'targets_per = "consequence"'))
    assert found.cba().actions[0].verdict == "mandatory"


@pytest.mark.parametrize("asked", [{"shape": "log-normal"}, {"by": "sites"}])
def test_a_misspelt_choice_is_refused_and_not_taken_for_another(asked):
    with pytest.raises(bg.InputError):
        study("Cause,Frequency,Consequence,Loss,Loss spread\nA,1,B,100,300").var(**asked)


def test_var_says_when_a_removal_sets_off_a_cause():
    found = study(
        "Site,Scenario,Cause,IEF,Cause components,Effect,Loss,Tag,PFD,Components\nN,1,A,0.1,Pump,F,100,X,0.1,Valve"
    )
    assert "Losing Pump sets off the cause of N 1." in found.var(without=["Pump"]).warnings[0]
    assert found.var(without=["Valve"]).warnings == ()
