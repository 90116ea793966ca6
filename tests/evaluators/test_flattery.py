"""Figures that could look safer than they are: bad news must reach every analysis.

Every expected figure is worked out by hand from the rows beside it.
"""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import barriergraph as bg
from tests.helpers import TODAY, close, credited, study, tables

ON = {"as_of": TODAY}
HEAD = (
    "Site,Scenario,Cause,Frequency,Consequence,Target,Loss,Tag,Barrier type,PFD,Components,"
    "Last tested,Test interval,Cause components\n"
)
FRESH, LATE = "2026-06-01,12 months", "2024-06-01,12 months"
BYPASSES = "Site,Bypassed,From,Until,Reason,Approved by,Restored\n"
WAIVERS = "Site,Scenario,Barrier tag,Rule,Reason,Owner,Approved by,Expiry,Granted\n"
TESTS = "Site,Barrier tag,Test date,Result\n"
PARTS = "Site,Component,Depends on,Works with\n"
BARRIERS = "Site,Barrier tag,Barrier type,Last tested,Test interval,Availability\n"
TREE = "Site,Event,Logic,Inputs,Probability\n"


def sheet(
    needs="LT-1", *, pfd=0.01, target=1e-5, tested=FRESH, relief="Line 1", site="N", id="S-1"
):
    """0.1 x 0.01 x 0.01 is just the target."""
    start = f"{site},{id},Overfill {id},0.1,Fire {id},{target},1e7"
    return (
        f"{start},SIF-1,sif,{pfd},{needs},{tested},Pump\n"
        f"{start},PSV-1,relief,0.01,{relief},{FRESH},Pump\n"
    )


def joined(rows, *more):
    return "\n\n".join(each.strip() for each in (HEAD + rows, *more) if each)


def bypass(*names, site="N"):
    return BYPASSES + "\n".join(
        f"{site},{each},{TODAY},2026-12-03,Repair,Manager," for each in names
    )


def waiver(rule, *tags, reason="Agreed", granted=""):
    rows = (f"N,S-1,{tag},{rule},{reason},Engineer,Manager,2027-03-01,{granted}" for tag in tags)
    return WAIVERS + "\n".join(rows)


def first(found):
    return next(each for each in found.risk().scenarios if (each.site, each.id) == ("N", "S-1"))


VOTE = PARTS + "N,Sensors,LT-1; LT-2,1"
LEGS = BARRIERS + f"N,LT-1,other,{FRESH},\nN,LT-2,other,{FRESH},"
BOTH_FAIL = TREE + "N,SIF-1,and,LT-1; LT-2,\nN,LT-1,,,0.1\nN,LT-2,,,0.1"
SUBSYSTEM = "Site,Barrier tag,Subsystem,Voting,Lambda DU,Beta,Test interval,Channels\n"
# Each has what SIF-1 needs, more tables, and what is taken out so that SIF-1 cannot work.
DEFEATS = {
    "itself": ("LT-1", [], ["SIF-1"]),
    "its part": ("LT-1", [], ["LT-1"]),
    "another spelling": ("LT-1", [], ["lt 1"]),
    "a part's part": ("LT-1", [PARTS + "N,LT-1,UPS,\nN,UPS,Feeder,"], ["Feeder"]),
    "a company-wide part": ("Grid", [PARTS + ",Grid,,"], ["Grid"]),
    "below a company-wide part": ("Grid", [PARTS + ",Grid,Substation,"], ["Substation"]),
    "a barrier that it needs": ("ESD-1", [BARRIERS + f"N,ESD-1,sif,{FRESH},"], ["ESD-1"]),
    "both legs": ("Sensors", [VOTE], ["LT-1", "LT-2"]),
    "two of three": ("Sensors", [PARTS + "N,Sensors,LT-1; LT-2; LT-3,2"], ["LT-1", "LT-3"]),
    "both events": ("Box", [BOTH_FAIL, PARTS + "N,LT-1,,\nN,LT-2,,"], ["LT-1", "LT-2"]),
    "both channels": (
        "Box",
        [
            SUBSYSTEM + "N,SIF-1,Sensors,1oo2,1e-6/h,10%,12 months,LT-1; LT-2",
            PARTS + "N,LT-1,,\nN,LT-2,,",
        ],
        ["LT-1", "LT-2"],
    ),
    "both channels, with no rates": (
        "Box",
        [SUBSYSTEM + "N,SIF-1,Sensors,1oo2,,,,LT-1; LT-2", PARTS + "N,LT-1,,\nN,LT-2,,"],
        ["LT-1", "LT-2"],
    ),
    "channels that are no components": (
        "Box",
        [SUBSYSTEM + "N,SIF-1,Sensors,1oo2,1e-6/h,10%,12 months,LT-1; LT-2"],
        ["LT-1", "LT-2"],
    ),
    "events that are no components": ("Box", [BOTH_FAIL], ["LT-1", "LT-2"]),
}


@pytest.mark.parametrize("kind", DEFEATS)
def test_a_bypass_reaches_every_analysis(kind):
    needs, more, names = DEFEATS[kind]
    assert first(study(joined(sheet(needs), *more))).meets_target
    found = study(joined(sheet(needs), *more, bypass(*names)))
    assert credited(found)["S-1"] == close(1e-3)
    assert found.var().variants[0].expected_loss == close(1e4, 1e-6)
    assert found.exact("S-1").scenarios[0].exact_frequency == close(1e-3)
    assert found.management().risk == close(1e4)
    assert [*found.cypher("MATCH (r:Risk) RETURN r.standing").rows[0]] == ["misses"]


@pytest.mark.parametrize("kind", [each for each in DEFEATS if not each.startswith("events")])
def test_a_bypass_that_is_only_proposed_gives_the_same(kind):
    needs, more, names = DEFEATS[kind]
    result = study(joined(sheet(needs), *more)).impact(*names, duration="4 days")
    assert result.scenarios[0].after == close(1e-3)
    assert result.outage.allowed_hours == close(8760 / 99) and not result.outage.within_budget


def test_a_bypass_holds_in_a_store_that_is_read_site_by_site(store):
    for at, (needs, more, names) in enumerate(DEFEATS.values()):
        text = joined(sheet(needs), *more, bypass(*names)).replace("\nN,", f"\nN{at},")
        store.import_files(*tables(text, f"site {at} "))
    assert store.study(workers=bg.Workers(), **ON).check().miss == len(DEFEATS)


def test_one_channel_of_two_leaves_the_other():
    """Alone, a channel fails 1e-5 x 8760 / 2 of the time, to first order."""
    rates = SUBSYSTEM + "N,SIF-1,Sensors,1oo2,1e-5/h,10%,12 months,LT-1; LT-2"
    found = study(joined(sheet("Box"), rates, bypass("LT-1")))
    assert credited(found)["S-1"] == close(0.1 * 0.01 * 1e-5 * 8760 / 2, 0.05)


def test_a_channel_that_cannot_be_spared_is_a_part_like_any_other():
    rows = sheet("Box").replace(",Pump", ",LT-1")
    assert credited(study(joined(rows, SUBSYSTEM + "N,SIF-1,Sensors,1oo1,,,,LT-1")))[
        "S-1"
    ] == close(1e-3)
    assert first(study(joined(rows, SUBSYSTEM + "N,SIF-1,Sensors,1oo1,,,,LT-2"))).meets_target


FORMS = ("10-{}", "{}A", "Trip {} (tank 1)", "{} / XV-77", "{}.")


@given(st.sampled_from(FORMS), st.sampled_from(["SIF-1", "LT-1", "LT-001"]), st.booleans())
def test_bad_news_under_another_spelling_counts_and_good_news_does_not(form, tag, as_a_test):
    name = form.format(tag)
    news = TESTS + f"N,{name},2026-11-01,fail" if as_a_test else bypass(name)
    assert not first(study(joined(sheet(), news))).meets_target
    assert first(study(joined(sheet(), news.replace(tag, "LT-12")))).meets_target
    passed = TESTS + f"N,10-{tag},2026-11-01,pass"
    assert not first(study(joined(sheet(tested=LATE), passed))).meets_target


def with_column(table, header, cell):
    head, row = table.split("\n")
    return f"{head},{header}\n{row},{cell}"


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Status", "Rejected"), ("Status", "Draft"), ("Valid?", "No"), ("Revoked on", "2026-10-01")],
)
def test_a_waiver_that_was_refused_or_taken_back_waives_nothing(header, cell):
    row = waiver("NC04", "SIF-1")
    assert first(
        study(joined(sheet(tested=LATE), with_column(row, "Status", "Approved")))
    ).meets_target
    assert not first(study(joined(sheet(tested=LATE), with_column(row, header, cell)))).meets_target


ENDED = BYPASSES + "N,SIF-1,2026-11-01,2026-11-03,Repair,Manager,2026-11-02"
PASSED = TESTS + "N,SIF-1,2026-11-01,pass"
LISTED = BARRIERS + f"N,SIF-1,sif,{FRESH},"


@pytest.mark.parametrize(
    ("table", "header", "harmless", "telling"),
    [
        (ENDED, "Status", "Closed", "Still on"),
        (ENDED, "Active?", "No", "Yes"),
        (PASSED, "Remarks", "As expected", "Valve stuck open"),
        (PASSED, "Defects found", "No", "Yes"),
        (LISTED, "Inhibited?", "No", "Yes"),
        (LISTED, "Remarks", "Renewed in 2025", "Override applied"),
    ],
)
def test_an_unread_column_that_belies_its_row_holds_up_the_verdict(
    table, header, harmless, telling
):
    assert first(study(joined(sheet(), with_column(table, header, harmless)))).meets_target
    assert not first(study(joined(sheet(), with_column(table, header, telling)))).meets_target


def test_the_end_of_one_bypass_is_not_that_of_another_on_the_same_day():
    again = ENDED + "\nN,SIF-1,2026-11-01,2026-12-03,Repair,Manager,"
    assert credited(study(joined(sheet(), again)))["S-1"] == close(1e-3)


@pytest.mark.parametrize(
    ("note", "meets"),
    [
        ("Note: SIF-1 is not yet installed", False),
        ("Note: SIF-12 is not yet installed", True),
        ("Note: all frequencies are per month", False),
        ("Note: all frequencies are per year", True),
    ],
)
def test_a_note_below_the_table_is_read(note, meets):
    assert bool(first(study(HEAD + sheet() + note)).meets_target) == meets


def test_an_achieved_sil_below_the_claim_holds_up_the_verdict():
    for sil, meets in ((3, True), (1, False)):
        sif, relief = sheet(pfd=0.001, target=1e-6).splitlines()
        text = f"{HEAD.strip()},SIL verified as\n{sif},{sil}\n{relief},"
        assert bool(first(study(text)).meets_target) == meets


def test_a_log_of_overrides_is_not_taken_for_a_register():
    log = bg.Upload("Override log.csv", b"Site,Tag,Description\nN,SIF-1,High level trip")
    with pytest.raises(bg.InputError, match="lists bypasses"):
        bg.read(*tables(joined(sheet())), log, **ON)


def test_two_subsystems_of_one_name_are_refused():
    rows = "".join(f"N,SIF-1,Valve,1oo1,{rate}/h,,12 months,\n" for rate in (1e-6, 2e-6))
    with pytest.raises(bg.InputError, match="would count only once"):
        study(joined(sheet(), SUBSYSTEM + rows))


@given(
    st.sampled_from(["Qty", "Count", "Items", "No.", "Number", "Nr", "Lines", "Hoses"]),
    st.sampled_from(["Frequency", "IE frequency (per year)"]),
    st.integers(2, 40),
)
def test_a_count_beside_the_frequency_is_used_or_asked_about(header, frequency, count):
    head = f"Cause,{frequency},{header},Consequence,Target,Safeguard,PFD\n"
    row = "Hose splits,0.01,{},Fire,1e-3,Bund,0.1"
    assert study(head + row.format(1)).risk().scenarios[0].meets_target
    assert not study(head + row.format(count)).risk().scenarios[0].meets_target
