import io
from datetime import date, timedelta
from math import exp, log

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import barriergraph as bg
from tests.helpers import AUDITS, TODAY, audit, close, messages, policy, study, tables

WORKSHEET = """Scenario,Cause,IE type,IEF,Cause management system,Effect,TMEL,Tag,IPL type,PFD,Managed by
1,A,bpcs,0.1,M,F,1e-3,X,alarm,0.2,M
,,,,,,,Y,sif,0.01,M; N
,,,,,,,Z,relief,0.05,N (Qo1); M
2,B,human,0.1,N,F,2e-3,Y,sif,0.01,M; N
"""
eight = st.lists(st.integers(0, 20).map(lambda n: n / 2), min_size=8, max_size=8)


def scored(m, n=5, **more):
    return study(f"{WORKSHEET}\n{AUDITS}{audit('M', m)}{audit('N', n)}", **more)


def adjusted(found):
    return [row.adjusted_frequency for row in sorted(found.risk().scenarios, key=lambda r: r.id)]


def test_all_scores_at_5_change_nothing():
    assert adjusted(scored(5)) == close([0.1 * 0.2 * 0.01 * 0.05, 1e-3])


def test_floors_ceilings_and_shared_parameters():
    assert adjusted(scored(10, 10))[0] == close(0.0876 * 0.1 * 0.001 * 0.01)
    assert adjusted(scored(0, 10))[0] == close(1 * 1 * 0.01 * 0.5)


@given(eight, eight, st.integers(0, 7))
def test_a_higher_score_never_raises_risk_and_no_floor_is_passed(m, n, at):
    higher = [min(10, y + 1.5) if place == at else y for place, y in enumerate(m)]
    rows = sorted(scored(m, n).risk().scenarios, key=lambda row: row.id)
    for row, better in zip(rows, adjusted(scored(higher, n)), strict=True):
        assert row.best_managed_frequency * 0.999999 <= better <= row.adjusted_frequency * 1.000001
        assert row.adjusted_frequency <= row.worst_managed_frequency * 1.000001
    assert rows[0].adjusted_frequency >= 0.0876 * 0.1 * 1e-4 * 0.01


@settings(max_examples=15)
@given(eight, eight)
def test_importance_and_what_if_equal_reading_other_scores(m, n):
    found = scored(m, n)
    result = found.management()
    for each in [row for row in result.importance if row.system == "M"][:3]:
        at = list(bg.DELIVERY_SYSTEMS).index(each.delivery)

        def risk(score, at=at):
            return sum(adjusted(scored([*m[:at], score, *m[at + 1 :]], n)))

        slope = (risk(m[at] * (1 - 1e-5)) / result.risk - 1) / -1e-5
        assert each.elasticity == pytest.approx(slope, abs=1e-3)
        assert (each.risk_at_10, each.risk_at_0) == close((risk(10), risk(0)), 1e-7)
        assert found.what_if(bg.ScoreChange("m", each.delivery, by=-2)).risk_after == close(
            risk(max(m[at] - 2, 0))
        )


@settings(max_examples=10)
@given(st.integers(1, 9))
def test_the_common_mode_factor_agrees_with_sampling(score):
    m = np.clip(score + np.random.default_rng(1).standard_normal(400_000), 0, 10)
    x, y, z = (
        np.clip(pfd * 10 ** ((5 - quality) / 5), floor, 1)
        for pfd, floor, quality in ((0.2, 0.1, m), (0.01, 1e-4, m), (0.05, 0.01, m))
    )
    found = study(f"{WORKSHEET.replace('M; N', 'M')}\n{AUDITS}{audit('M', score)}")
    factor = (x * y * z).mean() / (x.mean() * y.mean() * z.mean())
    assert found.management().common_mode[0].factor == close(factor, 0.01)


def test_the_watch_list_gives_the_level_at_which_a_target_goes():
    # Scenario 2 may double. Procedures weigh 0.4 in its cause and half of 0.16 in its layer.
    first = scored(5).management().watch[0]
    assert (first.system, first.delivery, first.scenario) == ("N", "procedures", "2")
    assert first.threshold == pytest.approx(5 - 5 * log(2, 10) / 0.48, abs=2e-3)


def test_only_the_latest_audit_counts_and_its_auditors_are_averaged():
    rows = (
        audit("M", 1, "2025-01-01")
        + audit("M", 4)
        + audit("M", 7, auditor="B")
        + audit("M", 9, "2027-01-01")
    )
    result = study(AUDITS + rows).management()
    assert set(result.systems[0].scores.values()) == {5.5}
    assert len(result.disagreements) == 8


def test_a_score_out_of_range_is_named_and_earns_nothing():
    found = scored([9, 9, 9, 9, 9, 9, 9, 11])
    assert "from 0 to 10" in messages(found, "unreadable-cell")[0]
    assert any("no score for spares: 5 stands in" in each for each in found.risk().warnings)


def test_with_no_audit_nothing_changes_and_it_says_so():
    risk = study(WORKSHEET).risk()
    assert all(
        r.adjusted_frequency == r.credited_frequency and not r.audited for r in risk.scenarios
    )
    assert f"M has no audit on or before {TODAY}." in risk.warnings


def test_own_bounds():
    text = (
        "Cause,Freq,Consequence,Tag,PFD,Best PFD,Worst PFD,Managed by\nA,1,B,X,0.01,0.005,0.5,M\n\n"
    )
    (row,) = study(text + AUDITS + audit("M", 5)).risk().scenarios
    figures = row.best_managed_frequency, row.adjusted_frequency, row.worst_managed_frequency
    assert figures == close((0.005, 0.01, 0.5))


@settings(max_examples=20)
@given(st.lists(st.integers(0, 10), min_size=9, max_size=9))
def test_projected_scores_stay_between_the_lowest_and_highest_box(states):
    boxes = zip((1, 2, 4, 7, 8, 9, 10, 11, 12), states, strict=True)
    found = study(AUDITS + "".join(f"M,2026-06-01,A,all,{box},{x}\n" for box, x in boxes))
    means = [moment.mean_scores["M"] for moment in found.projection(30).moments]
    assert min(states) - 1e-9 <= min(means) <= max(means) <= max(states) + 1e-9


ONE_LAYER = (
    "Scenario,Cause,Frequency,Consequence,TMEL,Tag,PFD,Managed by\n1,A,1,B,0.01,X,0.01,M\n\n"
    + AUDITS
)


def test_the_loop_gives_the_day_on_which_a_target_is_crossed(tmp_path):
    # The score is 2 + 6 exp(-t), which is 5 after ln 2 years.
    loop = "[management.loop]\nscore_box = 2\nboxes = [{box = 1, own = 1}, {box = 2, own = 1, drift = {1 = 1}}]"
    found = study(
        f"{ONE_LAYER}M,{TODAY},A,all,1,2\nM,{TODAY},A,all,2,8", policy=policy(tmp_path, loop)
    )
    result = found.projection()
    assert result.moments[12].mean_scores["M"] == close(2 + 6 * exp(-1), 1e-3)
    assert abs(result.crossings[0].day - date(2026, 12, 1) - timedelta(log(2) * 365.25)).days <= 1
    assert {each.box for each in found.management().box_importance} == {"2"}


def test_the_trend_gives_one_too():
    found = study(ONE_LAYER + audit("M", 8, "2024-12-01") + audit("M", 6, TODAY))
    assert found.management().systems[0].trend == close(-1, 1e-3)
    assert abs(found.projection(method="trend").crossings[0].day - date(2027, 12, 1)).days <= 1


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[management.weights]\nfi = [1, 1, 0, 0, 0, 0, 0, 0]", "sum to 1"),
        ("[management.weights]\nfi = [2, -1, 0, 0, 0, 0, 0, 0]", "weights"),
        ("[management]\nspread = 0.5", "spread"),
        ("[management.loop]\nscore_box = 8\nboxes = [{box = 1, own = 1}]", "no box 8"),
        ("[management.loop]\nscore_box = 1\nboxes = [{box = 1, own = 0.5}]", "must sum to 1"),
    ],
)
def test_weights_bounds_and_loops_are_validated(tmp_path, text, said):
    with pytest.raises(bg.InputError, match=said):
        bg.load_policy(policy(tmp_path, text))


def test_a_filled_scoring_sheet_imports_and_parameters_survive_export():
    found = study(WORKSHEET)
    assert bg.read(bg.Upload("x.xlsx", found.to_workbook())).graph == found.graph
    book = openpyxl.load_workbook(io.BytesIO(found.scoring_sheet()))
    sheet = book["Audits"]
    sheet["B2"] = sheet["B10"] = date(2026, 6, 1)
    for row in range(2, 18):
        sheet[f"F{row}"] = 3
    book.save("filled.xlsx")
    assert adjusted(bg.read(*tables(WORKSHEET), "filled.xlsx", as_of=TODAY)) == adjusted(
        scored(3, 3)
    )


def test_risk_that_lacks_a_frequency_is_marked_as_a_lower_bound():
    found = study("Scenario,Cause,IEF,Effect\n1,A,0.1,F\n2,B,,G")
    assert (found.management().risk, found.management().complete) == (close(0.1), False)
    assert found.management("1").complete and not found.management("2").complete
    assert not found.what_if().complete and not found.projection().complete


def test_a_misspelt_method_or_ranking_is_refused():
    with pytest.raises(bg.InputError, match="Did you mean: trend"):
        study(WORKSHEET).projection(method="trends")
    with pytest.raises(bg.InputError, match="Did you mean: loss"):
        study(WORKSHEET).risk("losses")


def test_visits_a_day_apart_make_no_trend():
    visits = audit("Workshop", 3, "2026-06-01") + audit("Workshop", 3.5, "2026-06-02", "B")
    found = visited(visits)
    assert found.management().systems[0].trend is None
    assert {each.mean_scores["Workshop"] for each in found.projection(method="trend").moments} == {
        3.5
    }


def visited(visits):
    sheet = "Cause,Frequency,Consequence,Tag,PFD,Management system\nA,0.1,B,SIF-1,0.01,Workshop"
    return study(f"{sheet}\n\n{AUDITS}{visits}")


def test_a_score_that_only_stands_in_is_in_no_trend():
    found = visited("Workshop,2024-12-01,A,availability,,8\n" + audit("Workshop", 6, "2026-12-01"))
    assert found.management().systems[0].trend == close(-1 / 8, 1e-2)  # one of eight loses 1 a year


def test_a_partial_audit_does_not_lift_the_scores_that_it_leaves_out():
    found = visited(audit("Workshop", 2, "2025-06-01") + "Workshop,2026-06-01,A,availability,,8")
    assert sorted(found.management().systems[0].scores.values()) == [2] * 7 + [8]


def test_a_low_direct_score_goes_on_counting_while_the_boxes_improve():
    boxes = "".join(
        f"Workshop,2026-06-01,A,all,{box},{5 if box in (4, 7, 8) else 9}\n"
        for box in visited("").policy.management.loop.numbers
    )
    moments = visited(audit("Workshop", 4) + boxes).projection(3).moments
    assert {each.mean_scores["Workshop"] for each in moments} == {4}
