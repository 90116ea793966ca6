import pytest

import barriergraph as bg
from tests.helpers import close, credited, messages, policy, study, verdicts

HEAD = "Scenario,Cause,Cause frequency,Consequence,Barrier tag,Barrier type,SIL,PFD\n"


@pytest.mark.parametrize(
    ("kind", "sil", "floor"),
    [
        *((kind, "", 0.1) for kind in ("bpcs", "alarm", "independent alarm", "check valve", "ppe")),
        *((kind, "", 0.01) for kind in ("procedure", "relief", "dike")),
        ("fire suppression", "", 0.1),
        ("passive", "", 1e-3),
        ("composite", "", 10**-2.5),
        ("other", "", 1e-4),
        ("sif", "", 1e-4),
        *(("sif", sil, 10 ** -(sil + 1)) for sil in (1, 2, 3, 4)),
    ],
)
def test_floors(kind, sil, floor):
    (claim,) = study(f"{HEAD}S,A,1,B,X,{kind},{sil},1e-9").check().claims
    assert (claim.verdict, claim.credited_pfd) == ("capped", close(floor))


@pytest.mark.parametrize(
    ("day", "verdict"), [("2026-08-28", "credited"), ("2026-08-27", "rejected")]
)
def test_a_test_may_be_a_quarter_late(day, verdict):
    # 76 days and a quarter are 95, and 28 August is 95 days before 1 December.
    found = study(f"""
        Cause,Consequence,Barrier tag,PFD,Components,Last tested,Test interval
        A,B,PSV-1,0.01,Seat,{day},76 days
    """)
    assert verdicts(found) == {"PSV-1": verdict}


def test_a_test_after_the_as_of_date_does_not_hide_an_overdue_one():
    found = study("""
        Cause,Consequence,Barrier tag,PFD,Last tested,Test interval
        A,B,PSV-1,0.01,2020-01-01,1 year

        Barrier tag,Test date
        PSV-1,2027-01-01
    """)
    assert verdicts(found) == {"PSV-1": "rejected"}
    assert verdicts(found.using(as_of="2027-01-02")) == {"PSV-1": "unverified"}


def test_strict_policy_rejects_what_is_unverified():
    found = study(f"{HEAD}S,A,1,B,X,relief,,0.01")
    assert credited(found) == {"S": 0.01}
    strict = found.using(policy="strict")
    assert credited(strict) == {"S": 1}
    assert strict.check().errors == 2


def test_independence_prints_both_paths_and_the_remedy(tank_farm):
    (finding,) = (each for each in tank_farm.check().findings if each.rule == "shares-with-layer")
    assert finding.paths == (
        ("SIF-202", "XV-202", "Air header", "Air compressor", "Switchboard 2"),
        ("SIF-201", "XV-201", "Hydraulic unit", "Switchboard 2"),
    )
    assert finding.source == "lopa.csv, row 9"
    assert "Separate" in finding.remedy


def test_a_loop_of_dependencies_is_survived():
    found = study("""
        Cause,Cause components,Consequence,Barrier tag,PFD,Components
        A,P,B,X,0.1,Q

        Component,Depends on
        P,Q
        Q,P
    """)
    assert verdicts(found) == {"X": "rejected"}
    assert messages(found, "shares-with-cause") == ["X shares Q with the cause."]


@pytest.mark.parametrize(
    "cell",
    [
        "lt101",
        "XV-1, LT-101",
        "Operator / LT-101",
        "LT-101 (level)",
        "DCS + LT-101 + XV-1",
        "XV-1\nLT-101",
        "ＬＴ－１０１",
    ],
)
def test_no_spelling_hides_a_shared_part(cell):
    found = study(
        f'Cause,Cause components,Consequence,Tag,PFD,Components\nA,LT-101,B,X,0.1,"{cell}"'
    )
    assert verdicts(found) == {"X": "rejected"}


def test_a_barrier_that_is_the_failed_component_earns_nothing():
    found = study("Cause,Cause components,Consequence,Barrier tag,PFD\nA,LIC-1,B,LIC-1,0.1")
    assert verdicts(found) == {"LIC-1": "rejected"}


def test_a_tag_belongs_to_its_site():
    found = study("""
        Site,Scenario,Cause,Cause frequency,Cause components,Consequence,Barrier tag,PFD,Components
        N,N1,A,1,Pump,B,X,0.1,LT-1
        S,S1,A,1,Pump,B,X,0.1,LT-1

        Site,Component,Depends on
        N,LT-1,Pump
    """)
    assert credited(found) == {"N1": 1, "S1": 0.1}


def test_two_modest_layers_beat_the_best_one_that_excludes_both():
    found = study("""
        Cause,Consequence,Barrier tag,PFD,Components
        A,B,X,0.01,P; Q
        ,,Y,0.05,P
        ,,Z,0.05,Q
    """)
    assert verdicts(found) == {"X": "rejected", "Y": "unverified", "Z": "unverified"}


WAIVED = """
    Scenario,Cause,Cause frequency,Consequence,Barrier tag,Barrier type,PFD,Components
    S,A,1,B,X,alarm,0.01,P
    ,,,,Y,sif,0.001,P

    Scenario,Barrier tag,Rule,Reason,Owner,Expiry
    S,X,IN02,Studied,Site manager,2026-12-01
"""


def test_a_waiver_keeps_the_credit_against_its_own_rule_only_and_stays_visible():
    found = study(WAIVED)
    assert credited(found) == {"S": close(0.1 * 0.001)}
    (finding,) = (each for each in found.check().findings if each.rule == "shares-with-layer")
    assert finding.severity == "info"
    assert finding.waiver == "Waived by Site manager until 2026-12-01: Studied"
    assert [claim.waived for claim in found.check().claims] == [True, False]


@pytest.mark.parametrize(
    ("old", "new"), [("2026-12-01", "2026-11-30"), ("Site manager", ""), ("IN02", "IN99")]
)
def test_a_void_waiver_keeps_nothing(old, new):
    found = study(WAIVED.replace(old, new))
    assert credited(found) == {"S": close(0.001)}
    assert messages(found, "waiver-void")


CASES = """
    Scenario,Case,Cause,Cause frequency,Consequence,Barrier tag,PFD,Status
    S,,A,1,B,X,0.1,
    S,,,,,Y,0.1,
    S,Upgrade,,,,Z,0.01,proposed
    S,Trim,,0.5,,Y,,removed
    T,,C,1,D,X,0.1,

    Case,Parent
    Trim,Upgrade
"""


@pytest.mark.parametrize(("case", "frequency"), [("base", 0.01), ("upgrade", 1e-4), ("Trim", 5e-4)])
def test_a_case_holds_only_what_differs(case, frequency):
    assert credited(study(CASES, case=case)) == {"S": close(frequency), "T": 0.1}


def test_cases_that_loop_or_do_not_exist_are_refused():
    with pytest.raises(bg.InputError, match="lead back to base"):
        study(CASES + "    Upgrade,Trim", case="Trim").risk()
    with pytest.raises(bg.InputError, match="Did you mean: Upgrade"):
        study(CASES, case="Upgrad")


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("Relief valve PSV-101 opens to flare", "relief"),
        ("High level alarm with operator response", "alarm"),
        ("LAHH-12 and operator closes valve", "alarm"),
        ("High-high pressure trips the pump", "sif"),
        ("FIC-7 throttles the feed", "bpcs"),
        ("Operator training on alarm response", "training"),
        ("Relief valve (yearly inspection)", "relief"),
        ("Operator trips the pump", "procedure"),
        ("DCS interlock LSHH-101", "bpcs"),
        ("Tank stands in a bund", "dike"),
    ],
)
def test_a_bare_worksheet_gets_types_and_says_they_are_inferred(text, kind):
    (claim,) = study(f"Cause,Consequence,IPL,PFD\nA,B,{text},0.1").check().claims
    assert (claim.type, claim.type_inferred) == (kind, True)


def test_policy_switches(tmp_path):
    text = """
        Scenario,Cause,Cause frequency,Modifier probability,Consequence,Target frequency
        S,A,6e-4,0.1,Fire,1e-4
        T,B,6e-4,0.1,Fire,1e-4
    """
    assert [row.meets_target for row in study(text).risk().scenarios] == [True, True]
    summed = study(text, policy=policy(tmp_path, 'targets_per = "consequence"')).risk()
    assert [row.risk_reduction_needed for row in summed.scenarios] == [close(1.2)] * 2
    bare = study(text, policy=policy(tmp_path, "credit_conditions = false")).risk().scenarios[0]
    assert (bare.claimed_frequency, bare.credited_frequency) == (close(6e-5), 6e-4)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("test_grase = 1", "test_grase"),
        ("[floors]\nalarm = 0", "floors"),
        ("[floors]\nalram = 0.1", "alram is no barrier type"),
        ("test_grace = nan", "test_grace"),
        ("= 3", "line 1"),
        ('silenced = ["test-overdue"]', "cannot be silenced"),
    ],
)
def test_a_bad_policy_is_refused(tmp_path, text, said):
    with pytest.raises(bg.InputError, match=said):
        study("Cause,Consequence\nA,B", policy=policy(tmp_path, text)).check()


def test_a_sil_in_the_text_sets_the_floor():
    (claim,) = study("Cause,Consequence,IPL,PFD\nA,B,SIL 1 high level trip,1e-4").check().claims
    assert claim.credited_pfd == 0.01


def test_a_failed_test_with_an_unclear_date_denies_credit():
    found = study("Cause,Consequence,Tag,PFD\nA,B,X,0.1\n\nTag,Test date,Result\nX,05/11/2026,fail")
    assert verdicts(found) == {"X": "rejected"}


def test_a_company_wide_component_reaches_the_sites_one_of_that_name():
    found = study("""
        Site,Cause,Cause components,Consequence,Barrier tag,PFD,Components
        N,A,Air,B,X,0.1,XV-1

        Site,Component,Depends on
        N,Air,Compressor
        ,XV-1,Air
    """)
    assert verdicts(found) == {"X": "rejected"}


def test_a_consequence_is_summed_even_if_its_rows_give_different_losses():
    found = study("Cause,Frequency,Consequence,Loss\nA,1,Fire,5\nB,2,Fire,")
    assert [each.credited_frequency for each in found.risk().consequences] == [3]


def test_a_case_inherits_that_a_count_was_not_read():
    found = study("""
        Scenario,Case,Cause,Number of items,Times a year,Consequence,Tag,PFD
        1,,A,twelve,1,F,,
        1,New,A,,,F,X,0.1
    """)
    assert credited(found) == credited(found.using(case="New")) == {"1": None}


@pytest.mark.parametrize(("status", "verdict"), [("", "rejected"), ("existing", "unverified")])
def test_a_case_inherits_a_denial_that_was_not_read(status, verdict):
    found = study(f"""
        Scenario,Case,Cause,Frequency,Consequence,Tag,PFD,Status
        1,,A,1,F,X,0.1,scrapped
        1,New,A,,F,X,0.01,{status}
    """)
    assert verdicts(found.using(case="New")) == {"X": verdict}


@pytest.mark.parametrize("failed", ["P1", "P2"])
def test_a_member_of_a_common_cause_group_stays_failed(failed):
    found = study(f"""
        Event,Logic,Inputs,Probability
        Top,and,P1; P2,
        P1,,,0.01
        P2,,,0.01

        Common cause group,Members,Factors
        Pumps,P1; P2,0.1

        Barrier tag,Availability
        {failed},out of service
    """)
    # What is left is the other pump, which fails alone or by the common cause.
    assert found.fault_trees().tops[0].probability == close(1 - (1 - 0.009) * (1 - 0.001))


def test_a_count_of_items_multiplies_a_library_entry():
    found = study(
        "Cause,Cause library entry,Number of items,Consequence\nBurst,Hose fails,10,Spill"
    )
    assert found.risk().scenarios[0].credited_frequency == close(10 * 0.1)


@pytest.mark.parametrize(("parts", "frequency"), [("Gauge", 0.1), ("Gauge; Loop", 0.1 * 0.1)])
def test_a_component_that_is_a_barrier_needs_what_that_barrier_needs(parts, frequency):
    found = study(
        "Scenario,Cause,Cause frequency,Cause components,Consequence,Barrier tag,PFD,Components\n"
        "1,A,0.1,Loop,F,Trip,0.1,Gauge\n"
        f"2,B,0.1,Pump,F,Loop,0.1,{parts}"
    )
    (row,) = (each for each in found.risk().scenarios if each.id == "1")
    assert row.credited_frequency == close(frequency)
    assert bg.read(bg.Upload("out.xlsx", found.to_workbook())).graph == found.graph


TRIP = "Scenario,Case,Cause,Cause frequency,Consequence,Barrier tag,PFD,{}\n"


@pytest.mark.parametrize(
    ("column", "today", "proposed"),
    [
        ("Target frequency", "", "0.01"),
        ("Cause type", "", "equipment"),
        ("Last tested", "", "2026-06-01"),
        ("Management system", "Workshop", "Vendor"),
    ],
)
def test_a_proposal_does_not_change_the_base_case_unseen(column, today, proposed):
    def sheet(base):
        return TRIP.format(column) + f"1,base,A,0.1,F,X,0.1,{base}\n1,P,A,0.1,F,X,0.01,{proposed}"

    (message,) = messages(study(sheet(today)), "rows-disagree")
    assert f'{column} is "{proposed}" at t.csv, row 3, for the case P alone' in message
    assert message in study(sheet(today)).risk().warnings
    assert not messages(study(sheet(proposed)), "rows-disagree")


@pytest.mark.parametrize(
    ("columns", "rows", "case", "frequency"),
    [
        ("Status", "1,base,A,0.1,F,X,0.1,proposed\n1,P,A,0.5,F,,,", "P", 0.5),
        ("Status", "1,base,A,0.1,F,X,0.1,proposed\n1,P,A,0.5,F,X,,", "P", 0.5 * 0.1),
        ("Barrier type,Most points", "1,,A,0.1,F,X,0.01,composite,1", "base", 0.1 * 0.1),
        ("Barrier type,SIL", "1,,A,0.1,F,X,0.001,other,1", "base", 0.1 * 0.01),
        (
            "Components,Availability",
            "1,,A,0.1,F,X,0.1,Y,\n2,,B,0.1,F,Y,0.1,,out of service",
            "base",
            0.1,
        ),
    ],
)
def test_a_cell_beside_the_claim_limits_its_credit(columns, rows, case, frequency):
    assert credited(study(TRIP.format(columns) + rows, case=case))["1"] == close(frequency)


@pytest.mark.parametrize(("best", "worst", "at_zero"), [(0.2, 0.001, 0.2), ("", 0.001, 0.1)])
def test_mistaken_bounds_do_not_switch_an_audit_off(best, worst, at_zero):
    sheet = (
        TRIP.format("Management system,Best PFD,Worst PFD") + f"1,,A,1,F,X,0.01,M,{best},{worst}"
    )
    assert study(sheet).risk().scenarios[0].worst_managed_frequency == close(at_zero)


def test_a_templates_base_rows_are_named_as_left_out():
    found = study("Site,Scenario,Cause,Consequence\nA,1,X,F\nB,2,Y,F\n\nSite,Is template\nB,yes")
    assert any("2 is left out: B is a template" in each for each in found.risk().warnings)


def test_a_claim_that_most_points_caps_is_told_so():
    found = study(
        "Cause,Consequence,Barrier tag,Barrier type,PFD,Most points\nLeak,Fire,PSV-1,relief,0.001,1"
    )
    assert messages(found, "pfd-floor") == [
        "PSV-1 claims a PFD of 1e-3, but the best for its Most points of 1 is 0.1."
    ]
