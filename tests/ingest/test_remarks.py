"""Free text beside a layer. As it stands, 0.1 x 0.01 just meets 1e-3."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import barriergraph as bg
from tests.helpers import TODAY, as_csv, as_xlsx

SHEET = [
    ["Site", "Scenario", "Cause", "Consequence", "Frequency", "Target", "Barrier tag", "Barrier", "PFD"],
    ["N", "S1", "Outlet blocked", "Vessel bursts", "0.1", "1e-3", "SIF-1", "High pressure trip", "0.01"],
]  # fmt: skip
ORDER = ["Site", "Work order", "Tag", "Description", "Status", "Actual finish", "Result"]


def order(text, day="2026-11-01", tag="SIF-1", work="Proof test", result="Pass", name="o.csv"):
    row = ["N", f"W{day}", tag, work, "Closed", day, result, text]
    return as_csv([[*ORDER, "Long text"], row], name)


def record(head, *rows):
    return as_csv([["Site", "Barrier tag", *head], *(["N", "SIF-1", *e] for e in rows)], "r.csv")


PLACES = {
    "a remark": lambda text: [as_csv([[*SHEET[0], "Remarks"], [*SHEET[1], text]])],
    "a tab": lambda text: [as_xlsx({"LOPA": SHEET, "Notes": [[f"SIF-1: {text}"]]})],
    "a register": lambda text: [as_csv(SHEET), record(["Owner", "Comments"], ["Engineer", text])],
    "a test": lambda text: [
        as_csv(SHEET),
        record(["Test date", "Result", "Remarks"], ["2026-11-01", "pass", text]),
    ],
    "an order": lambda text: [as_csv(SHEET), order(text)],
}
ANYWHERE = st.sampled_from(list(PLACES.values()))


def meets(*files, **settings):
    return bg.read(*files, **{"as_of": TODAY, **settings}).risk().scenarios[0].meets_target


@given(ANYWHERE, st.sampled_from(["corroded", "undersized", "leaking", "inhibited", "overdue"]))
def test_trouble_counts_unless_it_is_denied_supposed_or_mended(place, trouble):
    assert not meets(*place(f"It is {trouble} at the inlet"))
    assert not meets(*place(f"No rust, but it is {trouble} at the inlet"))
    assert not meets(*place(f"It is {trouble} at the inlet. Ladder repaired"))
    assert not meets(*place(f"It is {trouble} at the inlet, not repaired"))
    assert meets(*place(f"It is not {trouble} at the inlet"))
    assert meets(*place(f"Tell the shift if it is {trouble} at the inlet"))
    assert meets(*place("Was corroded in 2019 and repaired"))


@given(ANYWHERE, st.sampled_from(["tested", "wired", "calibrated", "adequate", "independent"]))
def test_what_is_wanted_counts_when_it_is_denied(place, wanted):
    assert meets(*place(f"It is {wanted} as agreed"))
    for no in ("is not", "isn't", "was never"):
        assert not meets(*place(f"It {no} {wanted} as agreed"))


@given(ANYWHERE, st.integers(1, 300))
def test_a_time_is_held_against_the_limit_beside_it(place, seconds):
    assert bool(meets(*place(f"Closes in {seconds} s, limit 100 s"))) is (seconds <= 110)


@given(
    st.sampled_from([PLACES[each] for each in ("a remark", "a tab", "a register")]),
    st.sampled_from([("PFD 0.1", "PFD 0.01"), ("0.1 PFD", "0.01 PFD"), ("RRF 20", "RRF 200")]),
)
def test_a_worse_figure_counts_wherever_it_stands(place, figures):
    assert meets(*place(f"The vendor gives {figures[0]}")) is None
    assert meets(*place(f"The vendor gives {figures[1]}"))


@pytest.mark.parametrize(
    ("header", "one", "two"), [("Architecture", "1oo1", "1oo2"), ("HFT", 0, 1)]
)
def test_a_vote_in_an_unread_column_limits_the_sil(header, one, two):
    """A claim of 5e-4 is SIL 3, which needs a channel to spare."""
    sheet = [SHEET[0], [*SHEET[1][:5], "5e-5", *SHEET[1][6:8], "5e-4"]]
    for cell, verdict in ((one, None), (two, True)):
        assert meets(as_csv(sheet), record(["Owner", header], ["Engineer", cell])) is verdict
        assert meets(as_csv([[*sheet[0], header], [*sheet[1], cell]])) is verdict
        assert meets(as_csv(SHEET), record(["Owner", header], ["Engineer", cell]))


@pytest.mark.parametrize(
    "remark",
    [
        "Outlet blocked by wax",
        "The relief valve is corroded",
        "Cause frequency from obsolete data",
        "No cracks, leaks or missing bolts",
        "Defects: none",
        "No further action required",
    ],
)
def test_trouble_with_something_else_doubts_no_layer(remark):
    assert meets(*PLACES["a remark"](remark))


@pytest.mark.parametrize(
    ("note", "holds"),
    [
        (["The trip is jumpered out"], False),
        (["A trip that is degraded gets no credit"], True),
        (["The relief valve is gagged"], True),
        (["7", "Install SIF-1", "Open"], False),
        (["7", "Install SIF-1", "Completed 2021"], True),
    ],
)
def test_a_note_on_another_tab_needs_no_tag(note, holds):
    assert bool(meets(as_xlsx({"LOPA": SHEET, "Notes": [note]}))) is holds


@pytest.mark.parametrize(
    "key", ["Yellow cells = proposed", "Items in italics are not yet installed"]
)
def test_a_key_to_colours_may_be_about_any_layer(key):
    assert meets(as_csv([*SHEET, [], [f"Note: {key}"]])) is None
    assert meets(as_csv([*SHEET, [], ["Note: Yellow cells are inputs"]]))


@given(ANYWHERE)
def test_a_policy_may_have_a_person_read_every_remark(tmp_path_factory, place):
    policy = tmp_path_factory.mktemp("policy") / "ours.toml"
    policy.write_text("confirm_remarks = true")
    assert meets(*place("Zorb has flumped again"))
    assert meets(*place("Zorb has flumped again"), policy=policy) is None
    assert meets(as_csv(SHEET), policy=policy)


def test_only_a_pass_that_has_happened_clears_a_remark():
    fault = order("Stem is bent", "2026-10-01")
    for day, verdict in (("2026-09-01", None), ("2026-11-01", True), ("2027-11-01", None)):
        assert (
            meets(as_csv(SHEET), fault, record(["Test date", "Result"], [day, "pass"])) is verdict
        )


def test_the_long_text_of_any_order_counts():
    assert meets(as_csv(SHEET), order("Stem is bent", work="Paint it", result="")) is None
    assert meets(as_csv(SHEET), order("Two coats", work="Paint it", result=""))


def test_an_answer_covers_no_later_remark_and_outlasts_an_export(store, tmp_path):
    head, rows = ["Test date", "Result", "Remarks"], [["2026-10-01", "pass", "Stem is bent"]]
    store.import_files(as_csv(SHEET), record(head, *rows))
    (asked,) = store.study(as_of=TODAY).check().open_questions
    assert "Stem is bent" in asked.text
    store.save(store.draft_confirm(asked.topic, reason="It is the spare stem", as_of=TODAY))
    store.study(as_of=TODAY).export(tmp_path / "all.xlsx")
    assert meets(tmp_path / "all.xlsx")
    store.import_files(record(head, *rows, ["2026-11-01", "pass", "Stem is bent"]))
    assert store.study(as_of=TODAY).risk().scenarios[0].meets_target is None


def test_a_fault_waits_for_the_part_that_is_imported_later(store):
    def verdict():
        return store.study(as_of=TODAY).risk().scenarios[0].meets_target

    fault = order("", tag="WKS-U1-XV-7", work="Valve stuck open", result="")
    store.import_files(as_csv(SHEET), fault)
    assert verdict()
    store.import_files(record(["Components"], ["XV-7"]))
    assert verdict() is None
    store.import_files(fault)
    assert verdict() is False
    store.import_files(order("", "2026-11-20", tag="XV-7", name="later.csv"))
    assert verdict()


@pytest.mark.parametrize(
    ("header", "harmless", "telling"),
    [
        ("Next due", "2027-01-10", "2025-01-10"),
        ("Test type", "Proof test", "Calibration"),
        ("Status", "Done", "Void"),
    ],
)
def test_a_test_s_other_columns_count(header, harmless, telling):
    for cell, verdict in ((harmless, True), (telling, None)):
        test = record(["Test date", "Result", header], ["2024-01-10", "pass", cell])
        assert meets(as_csv(SHEET), test) is verdict
