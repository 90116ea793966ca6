"""Worksheets whose plain reading would look safer than they are. Cells are parted by |."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.styles import Font

import barriergraph as bg
from tests.helpers import TODAY, as_csv, as_xlsx, close

HEAD = "Scenario|Cause|IEF|Consequence|TMEL|IPL|PFD"


def cells(text):
    return [line.split("|") for line in text.split("\n")]


def rows(sheet):
    upload = as_csv(cells(sheet)) if isinstance(sheet, str) else sheet
    return sorted(bg.read(upload, as_of=TODAY).risk().scenarios, key=lambda each: each.id)


def meet(sheet):
    return all(each.meets_target for each in rows(sheet))


@given(
    st.sampled_from(["Severity", "Class", "Consequence category", "Zorb"]),
    st.sampled_from(["TMEL", "Tolerable frequency", "Limit"]),
    st.sampled_from(["1e-5", "0.00001", "1 in 100,000"]),
)
def test_a_target_on_another_sheet_holds_up_its_severity(severity, target, strict):
    lopa = cells("Cause|IEF|Consequence|Severity|IPL|PFD\nLeak|0.01|One fatality|C2|Dike|0.01")
    for figure, holds in ((strict, False), ("1e-4", True)):
        criteria = cells(f"{severity}|Text|{target}\nC1|Several deaths|1e-6\nC2|Death|{figure}")
        assert meet(as_xlsx({"LOPA": lopa, "Criteria": criteria})) is holds


@given(
    st.sampled_from(
        [
            ("Operator training", "other", 0.1),
            ("Operator training", "administrative", 0.1),
            ("Dike", "passive", 0.001),
            ("DCS interlock", "sif", 0.01),
            ("High level alarm", "other", 0.01),
            ("Grand total", "other", 0.01),
        ]
    )
)
def test_no_type_gives_a_layer_more_than_its_words_allow(layer):
    words, kind, pfd = layer
    sheet = f"{HEAD}|IPL type\n1|Leak|0.1|Fire|{0.1 * pfd:g}|{{}}|{pfd}|{kind}"
    assert not meet(sheet.format(words))
    assert meet(sheet.format("Zorb"))


def test_a_control_loop_keeps_its_floor_under_another_type():
    sheet = f"{HEAD}|Cause type\n1|{{}}|0.01|Fire|1e-4|Dike|0.01|Equipment failure"
    assert not meet(sheet.format("Level control loop fails"))
    assert meet(sheet.format("Gasket fails"))


@given(st.lists(st.sampled_from([1, 0.1, 0.01]), min_size=2, max_size=2))
def test_a_one_beside_pfds_is_no_credit(figures):
    head = "Scenario|Cause|IEF|Consequence|TMEL|Dike credit|Relief credit"
    sheet = f"{head}\n1|Leak|0.1|Fire|1e-4|{figures[0]}|{figures[1]}\n2|Surge|0.1|Burst|1e-4|1|0.01"
    assert rows(sheet)[0].credited_frequency == close(0.1 * figures[0] * figures[1])


@pytest.mark.parametrize("targets", ["TMEL safety|TMEL environment", "TMEL|TMEL Env"])
@pytest.mark.parametrize(("modifier", "holds"), [("Occupancy", False), ("Ignition", True)])
def test_nobody_need_be_there_for_the_river_to_be_harmed(targets, modifier, holds):
    head = f"Scenario|Cause|IEF|Consequence|{targets}|Conditional modifier|Modifier probability"
    assert meet(f"{head}\n1|Leak|0.001|Spill|1e-4|1e-4|{modifier}|0.1") is holds


@given(st.sampled_from(["V-102 Drum", "Start-up"]), st.booleans())
def test_rows_under_two_headings_do_not_pool_their_layers(banner, with_ids):
    lines = [HEAD, "1|Blocked|0.1|Burst|1e-4|PSV-101|0.01", "1|Blocked|0.1|Burst|1e-4|PSV-102|0.01"]
    lines = [each if with_ids else each.partition("|")[2] for each in lines]
    assert meet("\n".join(lines))
    assert not meet("\n".join([*lines[:2], banner, lines[2]]))


@given(st.integers(2, 500))
def test_a_factor_above_one_is_not_taken_as_one(count):
    head = f"{HEAD}|Enabling condition|Enabling factor"
    assert not meet(f"{head}\n1|Hose|0.01|Fire|1e-4|Dike|0.01|Hoses in use|{count}")
    assert meet(f"{head}\n1|Hose|0.01|Fire|{count}e-4|Dike|0.01|Hoses in use|{count}")


def test_a_blank_count_of_operations_is_not_one():
    head = "Scenario|Cause|Probability per operation|Operations per year|Consequence|TMEL"
    found = rows(f"{head}\n1|Wrong valve|1e-5|2|Fire|1e-4\n2|Hose left off|1e-5||Fire|1e-4")
    assert [each.meets_target for each in found] == [True, None]


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("IEF|Units", "1e-5|failures/{}"),
        ("IEF (events per operating {})", "1e-5"),
        ("Frequency unit|IEF", "per {}|1e-5"),
    ],
)
def test_a_rate_for_an_hour_is_not_one_for_a_year(head, row):
    sheet = f"Scenario|Cause|{head}|Consequence|TMEL\n1|Seal|{row}|Fire|1e-4"
    assert not meet(sheet.format("hour"))
    assert meet(sheet.format("year"))


@given(st.sampled_from(['"', "ditto", "Same as above", "As above", "-do-"]))
def test_a_ditto_is_the_cell_above(ditto):
    sheet = (
        f"{HEAD}\n1|Surge|0.1|Fire|1e-2|LIC-101 level control|0.1\n2|LIC-101 fails|0.1|Fire|1e-2|"
    )
    typed, repeated = (rows(f"{sheet}{each}|0.1") for each in ("LIC-101 level control", ditto))
    assert [each.credited_frequency for each in repeated] == [close(0.01), close(0.1)]
    assert [each.meets_target for each in typed] == [each.meets_target for each in repeated]


@given(
    st.sampled_from(
        [
            ("PSV-101", "10-PSV-101"),
            ("PSV-101", "PSV-0101"),
            ("PSV-101", "Rupture disc upstream of PSV-101"),
            ("PSV-1A (50% capacity)", "PSV-1B (50% capacity)"),
            ("Dike", "Bund"),
        ]
    ).flatmap(st.permutations)
)
def test_one_layer_under_two_names_counts_once(names):
    sheet = f"{HEAD}\n1|Blocked|0.1|Burst|1e-5|{{}}|0.01\n|||||{{}}|0.01"
    assert not meet(sheet.format(*names))
    assert meet(sheet.format("PSV-101", "Dike"))


def test_a_modifier_that_is_the_product_of_the_others_counts_once():
    sheet = f"{HEAD}|Ignition probability|Occupancy|Conditional modifier"
    sheet += "\n1|Leak|0.1|Fire|1e-5|Dike|0.01|0.3|0.1|{}"
    assert not meet(sheet.format(0.03))
    assert meet(sheet.format(0.02))


@pytest.mark.parametrize(
    ("header", "enough", "more"), [("IPL credits required", 2, 3), ("Required RRF", 100, 1000)]
)
def test_the_layers_must_give_what_the_sheet_itself_requires(header, enough, more):
    sheet = f"Cause|IEF|Consequence|Severity|{header}|IPL|PFD\nLeak|0.1|Spill|C3|{{}}|Dike|0.01"
    assert meet(sheet.format(enough))
    assert not meet(sheet.format(more))


def test_a_second_consequence_is_not_lost():
    head = "Cause|IEF|Consequence 1|Severity 1|Consequence 2|Severity 2|IPL|PFD"
    assert not meet(f"{head}\nLeak|0.1|Spill|C3|Fire|C1|Dike|0.01")
    assert meet(f"{head}\nLeak|0.1|Spill|C3|||Dike|0.01")


@pytest.mark.parametrize("cell", ["G1", "H2", "I1"])
def test_what_is_struck_through_earns_nothing(cell):
    sheet = cells(f"{HEAD}|Conditional modifier|Modifier probability")
    sheet += cells("1|Leak|0.1|Fire|1e-4|Dike|0.01|Ignition|0.1")

    def strike(book):
        book.active[cell].font = Font(strike=True)

    assert meet(as_xlsx({"LOPA": sheet}))
    assert not meet(as_xlsx({"LOPA": sheet}, touch=strike))


def test_a_letter_for_a_harm_is_no_unit():
    assert meet("Cause|IEF|Consequence|TMEL (S)|TMEL (E)\nOverfill|1e-3|Spill|1e-2|1e-2")
