"""Plant documents: what they say, and how they join a worksheet."""

import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st

import barriergraph as bg
from kb.schema.plant import Component
from tests.helpers import TODAY, as_csv, close, messages, study, tables, verdicts

SITE = bg.ReadOptions(site="Works")
CANAL = sorted(bg.example_path("company").glob("canal-*.csv"))


def read(text):
    return study(text, options=SITE)


def needs(found, tag):
    return {each.name for each in found.depends(tag).needs}


def test_other_peoples_documents(outside):
    folder = outside / "plant-documents"
    with (folder / "expected.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    studies = {name: bg.read(folder / name) for name in {row["file"] for row in rows}}
    for row in rows:
        found = studies[row["file"]].depends(row["tag"]).needs
        if row["note"].startswith("NOT directly"):
            found = [each for each in found if len(each.path) == 2]
        has = row["needs"] in {each.name for each in found}
        assert has != row["note"].startswith("NOT"), row


def lopa(cause, *layers):
    rows = "".join(f"S1,{cause},0.1,Fire,1e-2,{each},0.1\n" for each in layers)
    return f"Scenario,Cause,Frequency,Consequence,Target,Safeguard,PFD\n{rows}\n"


def test_an_io_list_gives_components_and_no_barriers():
    found = read("Tag,I/O type,Cabinet,Rack,Slot,Channel\nLT-1,AI,A,1,3,0\nLT-2,AI,B,1,3,0")
    assert not found.shared().barriers and len(needs(found, "LT-1")) == 3
    assert needs(found, "LT-1").isdisjoint(needs(found, "LT-2"))
    rows = {each.name: each.origins[0].row for each in found.graph.all(Component)}
    assert (rows["LT-1"], rows["LT-2"]) == (2, 3)


def test_a_card_breaks_independence_and_a_housing_warns(tmp_path):
    text = lopa("LT-1 reads low", "Trip on LT-2") + "Tag,I/O type,Card,JB\nLT-1,AI,C1,JB-1\n"
    assert list(verdicts(read(f"{text}LT-2,AI,C1,JB-2")).values()) == ["rejected"]
    housed = read(f"{text}LT-2,AI,C2,JB-1")
    assert list(verdicts(housed).values()) == ["unverified"]
    assert "JB-1" in messages(housed, "weakened-together")[0]
    assert housed.impact("JB-1").scenarios[0].after == close(0.1)
    (tmp_path / "policy.toml").write_text("warn_only_kinds = []")
    strict = study(f"{text}LT-2,AI,C2,JB-1", options=SITE, policy=tmp_path / "policy.toml")
    assert list(verdicts(strict).values()) == ["rejected"]


@pytest.mark.parametrize(
    ("action", "position", "verdict"),
    [
        ("closes", "FC", "unverified"),
        ("closes", "FO", "rejected"),
        ("opens", "FO", "unverified"),
        ("opens", "FC", "rejected"),
        ("closes", "FL", "rejected"),
        ("closes", "", "rejected"),
        ("uses", "FC", "rejected"),
    ],
)
def test_a_fail_position_is_safe_only_where_the_layer_needs_it(action, position, verdict):
    text = lopa("Air compressor K-1 stops", f"Trip {action} XV-2")
    text += f"Tag,I/O type,Air supply,Fail position\nXV-2,DO,K-1,{position}\n\n"
    assert list(verdicts(read(f"{text}Equipment tag,Fed from\nK-1,MCC-1")).values()) == [verdict]


def test_one_of_two_supplies_is_enough():
    text = lopa("Tanker overfills", "Standby pump P-2 starts")
    found = read(
        f"{text}Load,Fed from,Alternative supply\nP-2,MCC-1,MCC-2\nMCC-1,Grid,\nMCC-2,Grid,"
    )
    after = [found.impact(*e).scenarios[0].after for e in (["MCC-1"], ["MCC-1", "MCC-2"], ["Grid"])]
    assert after == [close(0.01), close(0.1), close(0.1)]


@given(st.data(), st.integers(1, 4))
def test_a_vote_is_lost_when_too_few_legs_are_left(data, n):
    enough = data.draw(st.integers(1, n))
    legs = [f"PT-{at}0" for at in range(1, n + 1)]
    lost = data.draw(st.lists(st.sampled_from(legs), min_size=1, unique=True))
    text = f"SIF,Sensors,Voting,Final elements\nSIF-1,{'; '.join(legs)},{enough}oo{n},XV-1"
    found = read(lopa("Upset", "Trip SIF-1") + text)
    defeated = n - len(lost) < enough
    assert found.impact(*lost).scenarios[0].after == close(0.1 if defeated else 0.01)
    by_the_cause = read(lopa(f"{' and '.join(lost)} fail", "Trip SIF-1") + text)
    assert ("rejected" in verdicts(by_the_cause).values()) == defeated


@given(
    st.lists(
        st.lists(st.sampled_from(["X", "S(2)", "", " ", "-"]), min_size=3, max_size=3),
        min_size=2,
        max_size=4,
    ).filter(lambda rows: all("X" in each for each in zip(*rows, strict=True)))
)
def test_a_matrix_links_just_what_is_marked(marks):
    effects = ["XV-1", "XV-2", "P-3"]
    rows = [[f"LSHH-{at}0", "High level", *row] for at, row in enumerate(marks, 1)]
    found = bg.read(as_csv([["Cause tag", "Description", *effects], *rows]), options=SITE)
    for tag, _, *row in rows:
        if marked := {e for e, mark in zip(effects, row, strict=True) if mark.strip(" -")}:
            assert needs(found, tag) == marked


def test_a_trip_needs_its_effects_and_an_alarm_does_not():
    matrix = "Cause tag,Description,XV-1,XV-2\nLT-5,High level,X,\nPT-6,High pressure,,X"
    for layer, verdict in (("Trip on LT-5", "rejected"), ("Alarm on LT-5", "unverified")):
        assert list(verdicts(read(lopa("XV-1 sticks open", layer) + matrix)).values()) == [verdict]


def test_a_near_match_is_joined_once_it_is_confirmed(store):
    text = lopa("LT-101 reads low", "Alarm on LT-202")
    text += "Tag,I/O type,Card\n30-LT-101,AI,C1\nLT-202,AI,C1"
    store.import_files(*tables(text), options=SITE)
    before = store.study().independence()
    (near,) = before.unjoined[0].near
    assert near.listed_as == ("30-LT-101",) and before.steps[0].topic == near.topic
    assert (before.sites[0].joined, before.sites[0].derived, before.steps[0].would_miss) == (
        1,
        0,
        1,
    )
    store.save(store.draft_confirm(near.topic))
    assert list(verdicts(store.study()).values()) == ["rejected"]
    assert store.study().independence().sites[0].derived == 1


def test_the_demo_site(store, tmp_path):
    for file in CANAL:  # one at a time, as people get hold of them
        store.import_files(file)
    found = store.study(as_of=TODAY)
    found.export(tmp_path / "out")
    assert found.graph == bg.read(*CANAL).graph == bg.read(tmp_path / "out").graph
    shared = [each.message for each in found.check().findings if each.code in ("IN01", "IN02")]
    assert len(shared) == 2 and "LT-301" in shared[0] and "MCC-3" in shared[1]


def test_commands(cli, address):
    assert "PIC-320" in cli("import", *CANAL, "--store", address).out
    (question,) = cli("independence", "--store", address, "--format", "json").json["likely_shared"]
    assert cli("dismiss", question["topic"], "--store", address).code == 2
    assert cli("dismiss", question["topic"], "--why", "Two people", "--store", address).code == 0
    assert not cli("independence", "--store", address, "--format", "json").json["likely_shared"]


@pytest.mark.parametrize(
    ("text", "tag", "expected"),
    [
        (
            "TAG_NO,SERVICE,CTRL_SYS,AIR_SUPPLY,FAIL_POS\nFV-1,Feed,DCS,IAH-1,FC\nXV-2,Feed,ESD,IAH-1,FO",
            "FV-1",
            {"DCS", "IAH-1"},
        ),
        ('Tag,Signal,PLC,JB\nPT-1,AI,PLC-1,JB-1\nPT-2,AI,"""",ditto', "PT-2", {"PLC-1", "JB-1"}),
        ("Consumer,Load (kW),Fed from\nP-1,2,MCC-1\nP-2,3,MCC-2", "P-1", {"MCC-1"}),
        (
            "Load tag,Rated kW,Feeder\nSwitchboard: A,,\nP-1,2,F01\nSwitchboard: B,,\nP-2,2,F01",
            "P-2",
            {"B"},
        ),
        (
            "Equipment No.,Rating,Supply,\n,,Normal,Alternative\nP-1,5,MCC-1,MCC-2",
            "P-1",
            {"MCC-1 or MCC-2", "MCC-1", "MCC-2"},
        ),
        (
            "Interlock,Cause tag,XV-1,XV-2,P-3\nI-10,PT-1,C,O,-\nI-20,LT-2,X (Note 1),TD 5s,T",
            "I-10",
            {"PT-1", "XV-1", "XV-2"},
        ),
        (
            "Id,Tag,Service,E1,E2\nC1,PSHH-1,Drum,S,\nC2,LSLL-2,Drum,S,S\nE1,XV-1,Close,,\nE2,P-2,Stop,,",
            "PSHH-1",
            {"XV-1"},
        ),
        (
            "SIF,Initiator,Voting,XV-1,P-2\nSIF-1,PT-1,1oo2,X,\nSIF-1,PT-2,1oo2,X,\nSIF-2,TT-3,1oo1,,X",
            "SIF-1",
            {"Vote of PT-1 PT-2", "PT-1", "PT-2", "XV-1"},
        ),
        ("Trip No,Cause Tag,Effect Tag\nI-10,PT-1,XV-1\nI-20,LT-2,P-2", "I-10", {"PT-1", "XV-1"}),
        (
            "SIF number,SIF-1,SIF-2\nSensors,PT-1,FT-2\nLogic solver,SIS-4,SIS-4\nFinal elements,XV-1,XV-2",
            "SIF-2",
            {"FT-2", "SIS-4", "XV-2"},
        ),
    ],
)
def test_layouts(text, tag, expected):
    assert needs(read(text), tag) - {tag} == expected
