"""Notes, titles and unused columns that belie a worksheet. As it stands, 0.1 x 0.01 just meets 1e-3."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.comments import Comment

import barriergraph as bg
from tests.helpers import TODAY, as_xlsx

HEAD = "Scenario,Cause,Consequence,Frequency,Target,IPL,PFD"
ROW = "S1,Outlet blocked,Vessel bursts,0.1,1e-3,PSV-101,0.01"
MEETS = f"{HEAD}\n{ROW}\n"
MISSES = MEETS.replace("1e-3", "1e-4")  # unless something else gives a further 0.1


def meets(sheet):
    upload = bg.Upload("a.csv", sheet.encode()) if isinstance(sheet, str) else sheet
    return bool(bg.read(upload, as_of=TODAY).risk().scenarios[0].meets_target)


def plus(headers, cells, text=MEETS):
    head, row = text.splitlines()
    return f"{head},{headers}\n{row},{cells}\n"


PLACES = ("{}\n@", "@\nNote: {}", "@\nNotes:\n1. {}", "@\nNotes:\n{}", "@\nNote:,{}", "@\n{}")
NOTES = {
    "PSV-101 is not yet installed": "PSV-102 is not yet installed",
    "PSV-101 is out of service": "PSV-101 is never bypassed",
    "All IPLs are proposed and not yet installed": "All IPLs are in place today",
    "IPLs are not yet installed": "All IPLs are tested and none are bypassed",
    "The relief valve is out of service": "PSV-101 is credited; the alarm is not credited",
    "Frequencies are per batch, with 200 batches a year": "Inspection frequency is quarterly",
    "Frequencies are per month": "Frequencies are per year",
    "Frequencies are monthly": "The feed rate is in kg/h",
    "Tolerable frequency is 1E-5 per year": "Tolerable frequency is 1E-3 per year",
}


@given(
    st.sampled_from(PLACES),
    st.sampled_from(list(NOTES)),
    st.sampled_from(["PSV-101", "Relief valve PSV-101"]),
    st.sampled_from(["0.1", "1/10", "10^-1"]),
)
def test_a_note_counts_wherever_it_stands(place, note, layer, frequency):
    sheet = place.replace("@", MEETS.replace("PSV-101", layer).replace(",0.1,", f",{frequency},"))
    assert not meets(sheet.format(note))
    assert meets(sheet.format(NOTES[note]))


@pytest.mark.parametrize(
    "sheet",
    [
        MEETS.replace("PSV-101", "Relief valve") + "\nNote: Relief valve is out of service",
        MEETS.replace("PSV-101", "PSV-101*") + "\n* not yet installed",
        plus("Remarks", "See note 1") + "\nNote 1: not yet installed",
        "LOPA - proposed design\n" + MEETS,
        "LOPA - Unit 200 Crude Distillation - Proposed design - Rev B\n" + MEETS,
        *(MEETS.replace("PSV-101", name) for name in ("None identified", "No relief valve")),
        *(MEETS.replace("PSV-101", name) for name in ("Non-SIL trip", "PSV-101 (RRF 10)")),
        MEETS.replace("PSV-101", "PSV-101B (spare)"),
        plus("Occupancy,Probability of presence", "0.3,0.3", MISSES),
        plus("Recommended IPL,PFD 2", "PZT-2,0.1", MISSES.replace("IPL,PFD", "IPL 1,PFD 1")),
        "Case: Proposed\n" + MEETS,
        MISSES + "\nProposed design\nS1,Outlet blocked,Vessel bursts,0.1,1e-4,PZT-2,0.1",
        plus("Remarks", "Target should be 1e-5"),
        plus("Immediate ignition probability,Delayed ignition probability", "0.1,0.3", MISSES),
        plus("Occupancy (day),Occupancy (night)", "0.5,0.1", MISSES),
        plus("Occupancy (proposed)", "0.1", MISSES),
        plus("Modifier,Modifier probability", "Proposed access restriction,0.1", MISSES),
        plus("Recommendation,SIF PFD", "Add high pressure trip,0.1", MISSES),
        *(f"{MISSES},,,,,{row}" for row in ("Total for S1,0.01", "TMEL,1e-4", "Gap,0.1")),
    ],
)
def test_what_is_not_there_today_meets_nothing(sheet):
    assert not meets(sheet)


@pytest.mark.parametrize(
    ("header", "harmless", "telling"),
    [
        ("Revised PFD", "0.01", "0.1"),
        ("Revised PFD", "0.01", "1"),
        ("Target met?", "Met", "Not met"),
        ("Additional RRF required", "1", "100"),
        ("Existing / Proposed", "E", "P"),
        ("Recommendation", "Install a trip upstream of PSV-101", "Install PSV-101"),
        ("MOC", "MOC 12 closed", "MOC-12 not yet installed"),
        ("Cause basis", "Site history", "Per batch; 200 batches per year"),
        ("Remarks", "Test frequency monthly", "Applies to each of 6 vessels"),
        ("Remarks", "PSV-101 is sized for this case", "PSV-101 undersized"),
        ("Defects", "No defects found", "Seat damaged"),
        ("Final PFD", "0.01", "0.1"),
        ("Revised frequency", "0.1", "0.5"),
        ("Approved as IPL", "Yes", "No"),
        ("Independence criteria met", "Yes", "No"),
        ("Capacity adequate?", "Yes", "No"),
        ("To be installed", "No", "Yes"),
        ("PSV bypassed?", "Not bypassed", "Yes"),
        ("Common cause", "None identified", "Shared header"),
        ("Shared with BPCS?", "No - separate", "Yes"),
        ("Installed", "1", "0"),
        ("Remarks", "Tested once per month", "Not installed"),
        ("Remarks", "PFD recommended by CCPS", "Recommended by the HAZOP"),
    ],
)
def test_an_unused_column_holds_up_the_verdict_only_if_it_belies_the_row(header, harmless, telling):
    assert meets(plus(header, harmless))
    assert not meets(plus(header, telling))


def test_modifiers_of_different_kinds_are_multiplied_without_a_question():
    assert meets(plus("Ignition probability,Occupancy", "0.5,0.2", MISSES))


def test_the_name_of_a_sheet_and_a_comment_on_a_cell_count_too():
    rows = [line.split(",") for line in MEETS.splitlines()]
    assert meets(as_xlsx({"LOPA with IPLs": rows}))
    assert not meets(as_xlsx({"LOPA (proposed)": rows}))

    def pinned(book):
        book.active["D2"].comment = Comment("per month", "Engineer")

    assert not meets(as_xlsx({"LOPA": rows}, touch=pinned))


def test_layers_under_a_heading_that_claims_nothing_are_refused():
    with pytest.raises(bg.InputError, match="claim nothing"):
        meets(f"{MISSES},,,,,Non-IPL safeguards:,\n,,,,,PZT-2,0.1")


@pytest.mark.parametrize("name", ["No flow trip", "PSV-101 (RRF 100)", "PSV-101 with spare"])
def test_a_name_that_only_sounds_like_a_denial_keeps_its_credit(name):
    assert meets(MEETS.replace("PSV-101", name))


DENYING = ("is out of service", "has not been installed", "was removed in 2024")
SUBJECTS = {
    "PSV-101": "PSV-102",
    "The relief valve": "The high level alarm",
    "The bursting disc": "The deluge",
    "The safety valve on V-100": "The trip on V-100",
}


@given(st.sampled_from(list(SUBJECTS)), st.sampled_from(DENYING), st.booleans())
def test_a_note_names_its_subject_by_tag_or_kind_and_may_go_on_about_it(subject, words, later):
    def note(about):
        return f"{about} was sized in 2019. It {words}" if later else f"{about} {words}"

    assert not meets(f"{MEETS}\nNote: {note(subject)}")
    assert meets(f"{MEETS}\nNote: {note(SUBJECTS[subject])}")


@pytest.mark.parametrize(
    ("denying", "harmless"),
    [
        ("Tank No. 4 LOPA (proposed)\n" + MEETS, "No proposed changes\n" + MEETS),
        (plus("Remarks", "Not credited because PT-100 is shared"), plus("Remarks", "Credited")),
        (plus("Installed?", "No - due in 2027"), plus("Bypass installed?", "No")),
        (plus("Additional IPLs required", "1"), plus("Exceeds MAWP?", "Yes")),
        (
            MEETS + "\nNote: PSV-101 is not yet installed and will be tested every year",
            MEETS + "\nNote: PSV-101 is tested every year. No credit is taken for occupancy.",
        ),
        (plus("Gap closed?", "No"), plus("Gap closed?", "Yes")),
        (plus("Risk gap", "10"), plus("Risk gap", "None")),
        (plus("Result", "Not met"), plus("Result", "Acceptable")),
        (plus("Additional IPL required?", "Yes"), plus("Additional IPL required?", "No")),
        (plus("Remarks", "Add PSV-101"), plus("Remarks", "Add PSV-102")),
        tuple(
            plus("Occupancy,Consequence type", f"0.1,{e}", MISSES)
            for e in ("Environment", "Safety")
        ),
        tuple(
            MEETS.replace("101", e) + "\nKey: (E) existing; (P) proposed"
            for e in ("101 (P)", "101")
        ),
        (MEETS + "\nNote: IPL 1 is not yet installed", MEETS + "\nNote: Two IPLs are required"),
        tuple(MEETS.replace("101", f"101 (PFD {e})") for e in ("2 x 10-1", "1/100")),
        (
            plus("SIL achieved", "0", MEETS.replace("PSV", "SIF")),
            plus("SIL achieved", "2", MEETS.replace("PSV", "SIF")),
        ),
        (plus("Exceeds target?", "Yes"), plus("Exceeds target?", "No")),
        (plus("Available", "No"), plus("Spares available", "No")),
        (MEETS.replace("PSV-101", "None identified."), MEETS),
        *(
            (plus("Recommendation", asks), plus("Recommendation", other))
            for asks, other in [
                ("Design and install PSV-101", "Provide PSV-101 test procedure"),
                ("PSV-101 is undersized", "Additional relief valve required"),
                ("Install PSV-101 and add it to the test schedule", "Add PSV-101 to the PM plan"),
                ("1) Install PSV-101", "Add PSV-101 to the CMMS"),
                ("Projects to install PSV-101", "Test PSV-101 at the next shutdown"),
            ]
        ),
        (
            MEETS.replace("PSV-101", '"PSV-101 (PFD 0.1, by the vendor)"'),
            MEETS.replace("PSV-101", "PSV-101 (required RRF 10)"),
        ),
        (
            MEETS.replace("PSV-101", "Spare PSV-101"),
            MEETS.replace("PSV-101", "PSV-101 on the standby pump"),
        ),
    ],
)
def test_words_that_deny_are_told_from_their_harmless_twins(denying, harmless):
    assert not meets(denying)
    assert meets(harmless)


@pytest.mark.parametrize("words", ["PFD 0.1 in service", "PFD 0.1 - vendor", "[PFD 0.1]"])
def test_a_layer_s_own_worse_figure_counts_whatever_follows_it(words):
    assert not meets(MEETS.replace("PSV-101", f"PSV-101 {words}"))
    assert meets(MEETS.replace("PSV-101", "PSV-101 PFD 1 in 100"))


def with_a_tab(rows, sheet=MEETS):
    return as_xlsx({"LOPA": [each.split(",") for each in sheet.splitlines()], "Notes": rows})


@given(
    st.sampled_from(["PSV-101", "Relief valve PSV-101"]),
    st.sampled_from(["PSV-101", "PSV 101", "10-PSV-101"]),
    st.sampled_from(["{} is out of service", "3|{}|not yet installed", "A-1|Install {}|Engineer"]),
)
def test_a_note_on_another_tab_counts_for_the_layer_whose_tag_it_gives(layer, tag, note):
    sheet = MEETS.replace("PSV-101", layer)
    assert not meets(with_a_tab([["Assumptions"], note.format(tag).split("|")], sheet))
    assert meets(with_a_tab([["Assumptions"], note.format("PSV-102").split("|")], sheet))


@pytest.mark.parametrize(
    "note",
    [
        "A relief valve in fouling service is not credited",
        "PSV-101 is never bypassed",
        "Add PSV-101 to the register",
    ],
)
def test_guidance_on_another_tab_denies_nothing(note):
    assert meets(with_a_tab([[note]]))


@given(
    st.sampled_from(["Use {} for fouling service", "{}", "PSV-101 has {}"]),
    st.sampled_from(["Remarks", "Zorb"]),
)
def test_a_worse_figure_in_a_remark_counts(remark, header):
    for worse, same in (("PFD 0.1", "PFD 0.01"), ("RRF 10", "RRF 100"), ("PFD = 5e-2", "PFD 101")):
        assert not meets(plus(header, remark.format(worse)))
        assert meets(plus(header, remark.format(same)))


@pytest.mark.parametrize("mark", ["{}.", "{})", "({})", "Note {}:"])
def test_a_row_may_point_to_any_of_the_numbered_notes_in_one_cell(mark):
    notes = f"\nNotes: {mark.format(1)} Sized for fire {mark.format(2)} Not yet installed"
    notes += f" {mark.format(3)} Tested yearly"
    assert not meets(plus("Remarks", "See note 2") + notes)
    assert meets(plus("Remarks", "See note 3") + notes)


@pytest.mark.parametrize(
    ("advice", "holds"),
    [
        ("Install a SIL 2 trip", False),
        ("Provide a new high pressure SIF", False),
        ("Install a second trip", True),
        ("Install trip PZT-7", True),
        ("Install a relief valve", True),
    ],
)
def test_advice_to_install_a_layer_of_its_kind_may_be_about_the_one_with_credit(advice, holds):
    assert meets(plus("Recommendation", advice, MEETS.replace("PSV-101", "SIF-1"))) is holds


def test_a_gap_of_one_is_a_credit_unless_it_is_a_ratio():
    assert not meets(plus("LOPA gap", "1"))
    assert meets(plus("LOPA gap", "0"))
    assert meets(plus("RRF gap", "1"))


def test_a_title_for_the_plant_after_a_change_heads_a_proposal():
    assert not meets("Post-modification case\n" + MEETS)


WIDE = (
    "Scenario,Cause,Consequence,Frequency,Target,IPL 1,IPL 1 PFD,IPL 2,IPL 2 PFD\n"
    "S1,Outlet blocked,Vessel bursts,0.1,1e-4,PSV-101,0.01,PAH-102 alarm,0.1\n"
)


@given(
    st.sampled_from(["", "of ", "should be ", "increased to ", "revised from 0.001 to ", "> "]),
    st.sampled_from([("0.1", "0.01"), ("1 in 10", "1 in 100"), ("1/10", "1/100"), ("10%", "1%")]),
    st.sampled_from(
        ["PSV-101 PFD {}", "Use PFD {} for the relief valve", "The PSV is spring loaded. PFD {}"]
    ),
    st.sampled_from(["", ", alarm PFD 0.1"]),
)
def test_each_figure_in_a_remark_is_of_the_layer_that_it_speaks_of(link, figures, remark, more):
    worse, same = (f'"{remark.format(link + each)}{more}"' for each in figures)
    assert not meets(plus("Remarks", worse, WIDE))
    assert meets(plus("Remarks", same, WIDE))


@pytest.mark.parametrize(("variable", "holds"), [("pressure", False), ("temperature", True)])
def test_advice_to_trip_on_another_variable_is_about_another_layer(variable, holds):
    sheet = MEETS.replace("PSV-101", "SIF-1 high pressure trip")
    assert meets(plus("Recommendation", f"Install a high {variable} trip", sheet)) is holds


@pytest.mark.parametrize(("said", "holds"), [("out of service", False), ("not credited", True)])
def test_another_worksheet_s_footnote_counts_if_it_tells_of_the_plant(said, holds):
    other = f"{HEAD}\nS2,Fire,Tank bursts,0.1,1e-3,PSV-202,0.01\n\nNote: PSV-101 is {said}"
    assert meets(with_a_tab([each.split(",") for each in other.splitlines()])) is holds
