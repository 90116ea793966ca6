import pytest

import barriergraph as bg
from tests.helpers import close, study


def test_unknown_ranks_first_and_makes_totals_incomplete(tank_farm):
    risk = tank_farm.risk()
    assert [row.id for row in risk.scenarios[:3]] == ["NT-05", "NT-04", "NT-02"]
    north, south = risk.sites
    assert (north.complete, north.unknown_frequency, south.complete) == (False, 1, True)
    assert north.credited_frequency == close(1e-6 + 1e-4 + 5e-6 + 8.76e-4)
    assert south.expected_loss == close(1e-5 * 1e8 + 5e-5 * 1e7)


def test_ranking_by_loss_weighs_severity(tank_farm):
    assert [row.id for row in tank_farm.risk("loss").scenarios[:3]] == ["NT-05", "NT-02", "NT-04"]


@pytest.mark.parametrize(
    ("frequency", "sil", "cell", "band"),
    [
        ("1e-4", None, "C2-P5", "insignificant"),
        ("1.1e-4", 0, "C2-P4", "minor"),
        ("1e-3", 0, "C2-P4", "minor"),
        ("1.1e-3", 1, "C2-P3", "significant"),
        ("0.01", 1, "C2-P3", "significant"),
        ("0.1", 2, "C2-P2", "intolerable"),
        ("20", 5, "C2-P1", "intolerable"),
    ],
)
def test_sil_cell_and_band(frequency, sil, cell, band):
    (row,) = study(f"Cause,Frequency,Consequence,Severity\nA,{frequency},B,c2").risk().scenarios
    assert (row.sil_needed, row.matrix_cell, row.band) == (sil, cell, band)


def test_an_unreadable_target_does_not_fall_back_on_a_laxer_one():
    (row,) = study("Cause,Frequency,Consequence,Severity,TMEL\nA,1e-3,B,C5,1e-x").risk().scenarios
    assert (row.target_frequency, row.meets_target) == (None, None)


def test_explain_multiplies_out_and_names_rule_and_row(tank_farm):
    (found,) = tank_farm.explain("nt 04").explanations
    assert [(f.name, f.claimed, f.credited, f.rules, f.source) for f in found.factors] == [
        ("Pressure control loop fails", 0.01, 0.0876, ("cause-floor",), "lopa.csv, row 11"),
        ("PSV-205", 0.01, 1, ("test-overdue",), "lopa.csv, row 11"),
        ("SIF-206", 0.002, 0.01, ("pfd-floor",), "lopa.csv, row 12"),
    ]
    assert found.factors[-1].running == close(8.76e-4)


def test_explain_asks_which_site():
    found = study("Site,Scenario,Cause,Consequence\nN,1,A,B\nS,1,A,B")
    with pytest.raises(bg.InputError, match="exists at N, S"):
        found.explain("1")
    assert found.explain("1", "s").explanations[0].scenario.site == "S"


def test_a_bowtie_has_its_barriers_in_order_on_their_side(tank_farm):
    bowtie = tank_farm.bowtie("NT-01")
    assert [[b.claim.barrier for b in lane.barriers] for lane in bowtie.threats] == [
        ["LAH-101", "SIF-102"],
        ["LAH-105", "TRN-1", "SIF-102"],
        ["SIF-102"],
    ]
    (dike,) = bowtie.consequences[0].barriers
    assert dike.degradation[0].controls == ("Drain check on every shift round",)


def test_the_graph_copies_to_networkx(tank_farm):
    graph = tank_farm.graph.to_networkx()
    assert sum(kind == "Claims" for *_, kind in graph.edges(data="kind")) == 18


def test_a_stated_sum_above_its_target_does_not_pass_cause_by_cause():
    rows = "".join(f"{n},Cause {n},8e-5,Fire,1e-4,2.4e-4\n" for n in range(3))
    found = study(f"Scenario,Cause,Frequency,Consequence,TMEL,Mitigated frequency\n{rows}")
    assert "sums this consequence's causes to 2.4e-4" in found.risk().warnings[0]
