from datetime import date

import pytest

import barriergraph as bg
from tests.helpers import TANK_FARM, TODAY, close, credited, messages, study

TEMPLATE = "Acid tank template"


@pytest.fixture(scope="module")
def arsine():
    return bg.read(bg.example_path("arsine"), as_of=TODAY)


def exponents(result):
    return [
        [-next(s.exponent for s in row.steps if s.name == name) for name, _ in result.steps[1:]]
        if row.steps
        else None
        for row in result.rows
    ]


DEFAULT, SMELTER_3 = [2.5, 0, 0, 0, 2, 1, 1.5, 0.5], [0, 0, 0, 0, 0, 1, 1, 0.5]


def test_figure_1_of_hlouschko(arsine):
    result = arsine.compare()
    assert [row.site for row in result.rows] == [TEMPLATE, "Smelter 1", "Smelter 2", "Smelter 3"]
    assert exponents(result) == [
        DEFAULT,
        [3, 1, 0, 0, 0, 0, 1, 0.5],
        [0, 0, 0, 0, 2, 2.5, 1.5, 0.5],
        SMELTER_3,
    ]
    assert [row.steps[0].value for row in result.rows] == [1, 3, 3, 10]
    assert result.rows[3].chance == close(0.271, 1e-3) and result.warnings == ()
    gap = next(
        each for each in result.gaps if (each.worse, each.better) == ("Smelter 3", "Smelter 1")
    )
    assert gap.steps[0] == ("Feed assay", 3)
    gains = {each.step: each.orders for each in result.adoptions if each.site == "Smelter 3"}
    assert gains == close(
        {"Feed assay": 3, "Metal ban": 2, "Ventilation": 1.5, "Turnover": 1, "Cleaning": 0.5}
    )


def test_figure_2_has_its_empty_verification(arsine):
    result = arsine.using(sites="Smelter 3").compare()
    assert [row.case for row in result.rows] == ["default", "base", "proposed", "verification"]
    assert exponents(result) == [DEFAULT, SMELTER_3, [0, 0, 0, 0, 1.5, 2.5, 1, 0.5], None]
    assert credited(arsine.using(sites="Smelter 3", case="verification")) == {"AS-1": None}


def test_the_example_is_built_from_one_template_and_keeps_the_method(arsine):
    room = bg.Workshop(arsine.editor())
    room.start("Smelter 2", arsine, TEMPLATE)
    theirs = arsine.editor("Smelter 2")
    for title in ("Worksheet", "Conditions"):
        assert bg.Editor(room.editor.graph()).rows(title) == theirs.rows(title, Case="default")
    assert [
        f.message for f in arsine.using(case="all").check().findings if f.code.startswith("WS")
    ] == []
    assert TEMPLATE not in [site.name for site in arsine.risk().sites]


@pytest.fixture
def room(arsine):
    found = bg.Workshop(arsine.editor("Smelter 3"), as_of=TODAY)
    found.start("New", arsine, TEMPLATE)
    return found


def test_different_templates_are_warned_of(room):
    room.editor.rows("Conditions", Site="New", Condition="Contact")[0]["Probability"] = "1"
    assert "different templates" in room.study().compare().warnings[0]


@pytest.mark.parametrize(
    ("value", "reason", "in_place", "said"),
    [
        (0.001, "Trust", True, "floor stops it"),
        (0.05, "Logs", True, "half orders"),
        (0.1, " ", True, "reason"),
        (0.01, "Soon", False, "only intended"),
    ],
)
def test_what_the_method_forbids_is_refused_and_leaves_no_trace(
    room, value, reason, in_place, said
):
    before = room.editor.graph()
    with pytest.raises(bg.InputError, match=said):
        room.set_value("New", "AS-1", "base", "Cleaning", value, reason, in_place=in_place)
    assert room.editor.graph() == before


def test_a_verification_counts_only_what_was_found(room):
    room.set_value("Smelter 3", "AS-1", "verification", "Metal ban", 10**-1.5, "Audited")
    found = room.study("verification").using(sites="Smelter 3")
    assert credited(found) == {"AS-1": close(1e-3)}
    assert messages(found, "promise-not-kept") == [
        "Ventilation was promised at 3.16e-3 in proposed, and found at 0.1."
    ]


@pytest.mark.parametrize(
    ("rounds", "status", "value"),
    [
        ([[0.01] * 9 + [0.1]], "consensus", 0.01),
        ([[0.01] * 8 + [0.1] * 2], "open", None),
        ([[0.01] * 7 + [1] * 3, [0.01] * 8 + [0.1] * 2], "stable dissent", 0.1),
        ([[0.01] * 5 + [0.1] * 5, [0.1] * 10], "consensus", 0.1),
        ([[0.01] * 5 + [0.1] * 5, [0.01] * 3], "open", None),
    ],
)
def test_delphi_never_averages(room, rounds, status, value):
    for number, estimates in enumerate(rounds, 1):
        for seat, estimate in enumerate(estimates):
            room.vote("New", "AS-1", "base", "Cleaning", number, f"Seat {seat}", estimate)
    (question,) = room.study().workshop().questions
    assert (question.status, question.value) == (status, value and close(value))
    assert "Seat" not in repr(question)
    if value:
        room.settle(question)
        assert credited(room.study().using(sites="New")) == {"AS-1": close(1e-6 * value)}
        assert [row["Due"] for row in room.editor.rows("Actions")] == [str(date(2027, 5, 30))] * (
            status != "consensus"
        )


def test_records_and_tasks_suggest_cautiously(arsine):
    # With no failure in n demands, the bound is 1 - 0.1^(1/n): 0.37, 0.023 and 0.0023.
    assert [bg.half_order(arsine.suggest(0, n).value) for n in (5, 100, 1000)] == [
        "10^0",
        "10^-1.5",
        "10^-2.5",
    ]
    assert [bg.half_order(arsine.suggest_for_task(n).value) for n in (365, 1)] == [
        "10^-2.5",
        "10^-2",
    ]


def test_the_library_can_be_extended():
    found = study("""
        Scenario,Cause,Cause library entry,Times a year,Consequence,Tag,Library entry
        1,A,Human error,100,B,X,Dike

        Entry,Generic probability,Basis
        Dike,0.05,Our own survey
    """)
    assert credited(found) == {"1": 0.05}


def edit(store, barrier, **cells):
    editor = store.study().editor("North Terminal")
    for row in editor.rows("Worksheet", Barrier_tag=barrier):
        row.update(cells)
    return editor


def test_two_editors_lose_nothing(store):
    store.import_files(TANK_FARM)
    one, other, rival = (
        edit(store, "SIF-201", PFD="0.002"),
        edit(store, "DIKE-1", PFD="0.1"),
        edit(store, "SIF-201", PFD="0.009"),
    )
    assert len(store.draft_edit(one).differences()) == 1
    store.save(store.draft_edit(one))
    store.save(store.draft_edit(other))
    found = credited(store.study(as_of=TODAY))
    assert (found["NT-03"], found["NT-01"], found["ST-01"]) == close((2e-6, 1e-5, 1e-5))
    with pytest.raises(bg.InputError, match="NT-03 → SIF-201"):
        store.draft_edit(rival)


def test_removing_a_dependency_restores_credit_and_keeps_other_origins(store):
    store.import_files(TANK_FARM)
    store.save(store.draft_edit(edit(store, "LAH-101", Components="LT-999; Panel operator")))
    found = store.study(as_of=TODAY)
    assert credited(found)["NT-01"] == close(1e-7)
    assert found.explain("NT-01").explanations[0].factors[0].source == "lopa.csv, row 2"


def test_a_cell_that_rows_repeat_changes_in_all_of_them(tank_farm):
    editor = tank_farm.editor("North Terminal")
    row = editor.rows("Worksheet", Scenario="NT-01")[0]
    before = dict(row)
    row["Cause frequency"] = "0.09"
    assert editor.repeat(before, row)
    assert credited(bg.Study(editor.graph(), as_of=TODAY))["NT-01"] == close(9e-7)


def test_an_editor_cannot_overwrite_a_site_that_it_did_not_open(store):
    store.import_files(TANK_FARM)
    editor = store.study().editor("North Terminal")
    editor.add("Worksheet", *store.study().editor("South Terminal").rows("Worksheet"))
    with pytest.raises(bg.InputError, match="South Terminal is stored already"):
        store.draft_edit(editor)


def test_a_site_starts_with_all_that_its_templates_figures_rest_on():
    source = study("""
        Site,Is template
        T,yes

        Site,Scenario,Case,Cause,Frequency,Consequence,Severity,Tag,PFD
        T,1,default,Overfill,0.01,Spill,C2,SIF-9,0.01

        Site,Event,Probability
        T,SIF-9,0.05

        Site,Scenario,Loss item,Unit cost
        T,1,Cleanup,9e7

        Site,Severity class,Target frequency
        T,C2,1e-6
    """)
    room = bg.Workshop(source.editor(), as_of=TODAY)
    room.start("New", source, "T")
    (row,) = room.study().risk().scenarios
    assert (row.credited_frequency, row.target_frequency) == (close(5e-4), 1e-6)
    assert row.expected_loss == close(45_000)
    own = {"Site": "Old", "Scenario": "9", "Cause": "A", "Consequence": "B", "Severity": "C2"}
    room.editor.add("Worksheet", own)
    with pytest.raises(bg.InputError, match="would change the targets"):
        room.start("Old", source, "T")


def test_a_ballot_does_not_put_a_proposed_layer_in_place():
    found = study("""
        Site,Scenario,Cause,Frequency,Consequence,Tag,PFD,Status
        A,1,Overfill,0.01,Spill,SIF-9,0.01,proposed

        Site,Scenario,Step,Round,Participant,Estimate
        A,1,SIF-9,1,Seat 1,0.01
        A,1,SIF-9,1,Seat 2,0.01
    """)
    with pytest.raises(bg.InputError, match="only proposed"):
        bg.Workshop(found.editor("A"), as_of=TODAY).settle(found.workshop().questions[0])
