"""Shared parts that only a worksheet's words and tags show."""

import csv
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import barriergraph as bg
from kb.words.tags import tags_in
from tests.helpers import TODAY, as_csv, close, messages, study, tables, verdicts

HEADER = ["Site", "Scenario", "Cause", "Frequency", "Consequence", "Target", "Safeguard", "PFD"]


def sheet(cause, *layers, target="1e-2"):
    rows = [["Works", "S1", cause, "0.1", "Fire", target, each, "0.1"] for each in layers]
    return as_csv([HEADER, *rows], "lopa.csv")


def checked(cause, *layers, more=(), **options):
    return bg.read(sheet(cause, *layers, **options), *more, as_of=TODAY).check()


def tags(text):
    return [tag.text for tag, _, _ in tags_in(text)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Level transmitter LT-101 reads low", ["LT-101"]),
        ("10-LT-101 and LT-10-205", ["10-LT-101", "LT-10-205"]),
        ("45PIC1032 fails, and D-20PSV0002 lifts", ["45PIC1032", "D-20PSV0002"]),
        ("10LAB10 CL001 trips 10LAB10AA101", ["10LAB10 CL001", "10LAB10AA101"]),
        ("PICSA4712.02 closes PV4712.02", ["PICSA4712.02", "PV4712.02"]),
        ("TT-310A/B/C", ["TT-310A", "TT-310B", "TT-310C"]),
        ("Sized to API 521 and IEC 61511, SIL 2, set at 100 barg, DN 50", []),
    ],
)
def test_tags(text, expected):
    assert tags(text) == expected


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("LAH-101", "10-LT-101", True),
        ("45PAH1032", "45PIC1032", True),
        ("LT-10-101", "LT-10-205", False),
        ("PI4712.01", "PICSA4712.02", False),
        ("LT-101A", "LT-101B", False),
        ("LT-101", "PT-101", False),
    ],
)
def test_a_loop_is_not_a_system_number(one, other, same):
    assert tags_in(one)[0][0].in_the_loop_of(tags_in(other)[0][0]) is same


def test_a_tag_that_both_use_takes_the_credit_and_is_quoted():
    result = checked("Inlet valve XV-7 sticks open", "High level trip closes XV-7")
    (finding,) = (each for each in result.findings if each.code == "IN01")
    assert "XV-7 sticks open" in finding.message and "trip closes XV-7" in finding.message
    assert result.claims[0].verdict == "rejected"


@pytest.mark.parametrize(
    ("cause", "layer"),
    [
        ("Level transmitter reads low", "High level alarm from the same transmitter"),
        ("LIC-622 fails", "High level alarm LAH-622"),
        ("The board operator leaves the pump running", "Alarm, answered by the board operator"),
        ("The DCS freezes", "High flow alarm in the DCS"),
        ("Inlet valve sticks open", "High level trip closes the inlet valve"),
        ("Loss of instrument air", "Trip closes the feed valve, which fails open"),
    ],
)
def test_what_is_only_likely_holds_up_a_verdict_and_takes_no_credit(cause, layer):
    found = bg.read(sheet(cause, layer), as_of=TODAY)
    (claim,), (row,) = found.check().claims, found.risk().scenarios
    assert [each.with_whom for each in claim.may_share] == ["the cause"]
    assert row.credited_frequency == close(0.01) and row.meets_target is None
    assert bg.read(sheet(cause, layer, target="0.1")).risk().scenarios[0].meets_target


@pytest.mark.parametrize(
    ("cause", "layer"),
    [
        ("LT-101 reads low", "High level switch LSH-205, independent of LT-101"),
        ("Level transmitter reads low", "High level alarm from a separate transmitter"),
        ("FV-3 sticks open", "Trip closes XV-4 upstream of FV-3"),
        ("Loss of instrument air", "Trip closes XV-4, which fails closed on loss of air"),
        ("The tanker driver overfills", "Alarm, answered by the board operator"),
        ("LT-10-101 reads low", "High level trip from LT-10-205"),
    ],
)
def test_what_the_words_set_apart_is_not_questioned(cause, layer):
    (claim,) = checked(cause, layer).claims
    assert claim.verdict != "rejected" and claim.may_share == ()


@given(
    st.sampled_from(["{l}-{n}", "{l}{n}", "20-{l}-{n}", "{l}-20-{n}", "20{l}{n}", "{l}-{n}A"]),
    st.sampled_from(["LT", "PT", "XV", "FV", "TT"]),
    st.integers(100, 9998),
    st.sampled_from(["{} fails", "Failure of {}", "Stuck {}", "{} is faulty"]),
    st.sampled_from(["Trip using {}", "SIF ({})", "Interlock: {}"]),
)
def test_any_tag_that_both_use_is_shared_and_its_neighbour_is_not(
    form, letters, number, cause, layer
):
    tag, neighbour = (form.format(l=letters, n=n) for n in (number, number + 1))
    assert checked(cause.format(tag), layer.format(tag)).claims[0].verdict == "rejected"
    (claim,) = checked(cause.format(tag), layer.format(neighbour)).claims
    assert claim.verdict != "rejected" and claim.may_share == ()


def test_a_company_adds_its_own_words():
    sides = "The Leitwart opens the wrong line", "Alarm, answered by the Leitwart"
    words = tables("Our words,Stands for\nLeitwart,board operator")
    assert not checked(*sides).claims[0].may_share
    assert checked(*sides, more=words).claims[0].may_share


def test_the_bare_worksheet(outside):
    folder = outside / "bare-worksheet"
    claims = bg.read(folder / "lopa.csv", as_of=TODAY).check().claims
    cut = {each.scenario for each in claims if any("shares-with" in r for r in each.rules)}
    noticed = cut | {each.scenario for each in claims if each.may_share}
    with (folder / "expected.csv").open(encoding="utf-8") as file:
        dependent = {row["scenario"] for row in csv.DictReader(file) if row["dependent"] == "yes"}
    assert len(dependent) == 24 and noticed == dependent


LIKELY = "Level transmitter reads low", "High level alarm from the same transmitter"


def asked(store, *sides):
    store.import_files(sheet(*sides, target="1e-3" if sides[2:] else "1e-2"))
    (question,) = store.study().independence().likely_shared
    return question.topic


@pytest.mark.parametrize(
    "sides",
    [
        LIKELY,
        ("Agitator stops", "Current alarm; board operator acts", "Heat alarm; board operator acts"),
    ],
)
def test_confirming_makes_a_dependency(store, sides, tmp_path):
    store.save(store.draft_confirm(asked(store, *sides), by="Process engineer"))
    store.study().export(tmp_path / "out")
    for found in (store.study(), bg.read(tmp_path / "out")):
        assert "rejected" in verdicts(found).values()
        assert found.risk().scenarios[0].meets_target is False
        assert not found.independence().likely_shared


def test_dismissing_needs_a_reason_and_is_not_asked_again(store, tmp_path):
    topic = asked(store, *LIKELY)
    with pytest.raises(bg.InputError, match="reason"):
        store.draft_dismiss(topic, reason="n/a")
    store.save(store.draft_dismiss(topic, reason="It has had its own since the revamp"))
    store.import_files(sheet(*LIKELY))
    store.study().export(tmp_path / "out")
    for found in (store.study(), bg.read(tmp_path / "out")):
        assert found.risk().scenarios[0].meets_target and not found.check().claims[0].may_share


VOTED = """
    Site,Scenario,Cause,Frequency,Cause components,Consequence,Barrier tag,PFD,Components
    Works,S1,Upset,0.1,{cause},Fire,SIF-1,0.1,"{parts}"

    Site,Component,Depends on
    Works,LT-1,Card 1
    Works,LT-2,Card 1; Card 3
    Works,LT-3,Card 2; Card 3
"""


@pytest.mark.parametrize(
    ("parts", "cause", "verdict"),
    [
        ("any one of LT-1, LT-3", "LT-1", "unverified"),
        ("LT-1 or LT-3", "LT-1", "unverified"),
        ("either LT-1 or LT-2", "Card 1", "rejected"),
        ("any one of LT-1, LT-2, LT-3", "Card 1", "unverified"),
        ("2 of LT-1, LT-2, LT-3", "Card 2", "unverified"),
        ("2 of LT-1, LT-2, LT-3", "Card 3", "rejected"),
        ("2 of LT-1, LT-2, LT-3", "LT-1; LT-3", "rejected"),
        ("LT-1, LT-2", "LT-1", "rejected"),
    ],
)
def test_any_one_of_these(parts, cause, verdict, tmp_path):
    found = study(VOTED.format(parts=parts, cause=cause))
    assert verdicts(found) == {"SIF-1": verdict}
    assert bool(messages(found, "weakened-together")) == (verdict == "unverified")
    found.export(tmp_path / "out")
    assert bg.read(tmp_path / "out").graph == found.graph


@given(st.data())
def test_two_votes_share_their_legs_if_what_defeats_one_can_defeat_the_other(data):
    votes = []
    for _ in range(2):
        legs = data.draw(st.sets(st.sampled_from(["A-1", "A-2", "A-3", "A-4"]), min_size=2))
        votes.append((legs, data.draw(st.integers(1, len(legs) - 1))))
    rows = [
        [
            "W",
            "S1",
            "Upset",
            "0.1",
            "Fire",
            f"SIF-{at}",
            "0.1",
            f"{enough} of {', '.join(sorted(legs))}",
        ]
        for at, (legs, enough) in enumerate(votes)
    ]
    found = bg.read(as_csv([[*HEADER[:5], "Barrier tag", "PFD", "Components"], *rows]))
    shared = any(
        len(theirs - set(lost)) < enough
        for (ours, needed), (theirs, enough) in (votes, votes[::-1])
        for lost in combinations(ours, len(ours) - needed + 1)
    )
    assert ("rejected" in verdicts(found).values()) == shared
