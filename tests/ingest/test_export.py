import io

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import barriergraph as bg
from ingest.export.files import csv_files
from ingest.export.tables import exported
from kb.change import differences
from tests.helpers import as_csv, credited, study


def returns_whole(found):
    workbook = [bg.Upload("out.xlsx", found.to_workbook())]
    folder = [bg.Upload(*each) for each in csv_files(exported(found.graph)).items()]
    for files in (workbook, folder):
        assert differences(found.graph, bg.read(*files).graph) == []
    return True


@pytest.mark.parametrize("name", bg.example_names())
def test_examples_import_back_to_the_same_graph(name):
    assert returns_whole(bg.read(bg.example_path(name)))


@pytest.mark.parametrize("rule", bg.list_rules(), ids=lambda rule: rule.name)
def test_faulty_records_import_back_too(rule):
    assert returns_whole(study(rule.fails))


words = st.text("ab Z9é水=+-@'\",;<>&_\n", min_size=1, max_size=8).filter(str.strip)
optional = st.just("") | words
figure = st.sampled_from(["", "0.1", "10^-2.5", "1/3", "low"])
row = st.tuples(
    *(words, optional, optional, optional, words, figure, optional, words, optional),
    *(words.map(lambda tag: f"T{tag}"), optional, figure, optional),
    st.sampled_from(["", "2026-01-05", "soon"]),
    st.sampled_from(["", "6 months", "100 days", "7"]),
    st.sampled_from(["", "Option A"]),
)
HEADER = (
    "Site,Asset,Top event,Scenario,Cause,Cause frequency,Cause components,Consequence,Severity,"
    "Barrier tag,Barrier,PFD,Components,Last tested,Test interval,Case"
)


@given(st.lists(row, min_size=1, max_size=4, unique_by=lambda each: each[9]))
def test_any_worksheet_imports_back(rows):
    assert returns_whole(bg.read(as_csv([HEADER.split(","), *rows], quoting=1)))


def test_formulas_stay_text(tmp_path):
    found = study("Cause,Consequence,Barrier\n=1+1,@SUM(A1),-2+3")
    sheet = openpyxl.load_workbook(io.BytesIO(found.to_workbook()))["Worksheet"]
    kinds = {cell.value: cell.data_type for cell in sheet[2]}
    assert [kinds[text] for text in ("=1+1", "@SUM(A1)", "-2+3")] == ["s"] * 3
    found.export(tmp_path / "out")
    assert "'=1+1,'@SUM(A1),'-2+3" in (tmp_path / "out/worksheet.csv").read_text()


def test_an_export_over_an_older_one_leaves_no_stale_table(tmp_path, tank_farm):
    tank_farm.export(tmp_path / "out")
    small = study("Cause,Consequence\nA,B")
    with pytest.raises(bg.InputError, match="exists"):
        small.export(tmp_path / "out")
    small.export(tmp_path / "out", overwrite=True)
    assert bg.read(tmp_path / "out").graph == small.graph


def test_the_template_has_drop_downs_and_can_be_filled_in():
    book = openpyxl.load_workbook(io.BytesIO(bg.template()))
    sheet = book["Worksheet"]
    at = {cell.value: cell for cell in sheet[1]}
    lists = [rule for rule in sheet.data_validations.dataValidation if rule.type == "list"]
    assert any(f"{at['Barrier type'].column_letter}2" in rule for rule in lists)
    for header, text in {
        "Scenario": "1",
        "Cause": "A",
        "Consequence": "B",
        "Cause frequency": "1/10",
    }.items():
        sheet.cell(2, at[header].column, text)
    out = io.BytesIO()
    book.save(out)
    found = bg.read(bg.Upload("filled.xlsx", out.getvalue()))
    assert credited(found) == {"1": 0.1}
    assert [each.table for each in found.accounts] == book.sheetnames[:-2]


@pytest.mark.parametrize("stray", ["A,R01", "Aa,R1"])
def test_lethality_rows_of_an_unknown_release_import_back(stray):
    releases = "Site,Release,Effect model\nA,R1,table"
    assert returns_whole(study(f"{releases}\n\nSite,Release,Distance m,Lethality\n{stray},0,1"))


@pytest.mark.parametrize(
    ("header", "good"), [("Independent", "yes"), ("Status", "existing"), ("Loss", "1000")]
)
def test_an_unread_cell_is_exported_though_another_row_gave_a_value(header, good):
    found = study(
        f"Scenario,Cause,Frequency,Consequence,Barrier tag,PFD,{header}\n"
        f"S-1,Leak,0.1,Fire,SIF-1,0.01,{good}\nS-1,Leak,0.1,Fire,SIF-1,,see note"
    )
    (row,) = bg.read(bg.Upload("out.xlsx", found.to_workbook())).risk().scenarios
    if header == "Loss":
        assert row.expected_loss is None
    else:
        assert row.credited_frequency == 0.1
    assert returns_whole(found)


def test_an_unread_cell_of_a_register_is_exported_though_another_row_gave_a_value():
    found = study("Event,Logic,Inputs,Probability\nTOP,or,X,\nX,,,0.01\nX,,,high")
    with pytest.raises(bg.InputError, match='cannot read "high"'):
        bg.read(bg.Upload("out.xlsx", found.to_workbook())).fault_trees()


def test_an_unread_condition_is_exported_though_another_row_gave_a_value():
    found = study("""
        Scenario,Cause,Frequency,Consequence,Modifier,Modifier probability,Barrier tag
        1,Leak,0.1,Fire,Ignition,0.1,X
        1,Leak,0.1,Fire,Ignition,high,Y
    """)
    assert returns_whole(found)
    again = bg.read(bg.Upload("out.xlsx", found.to_workbook()))
    assert any('cannot read "high"' in each for each in again.risk().warnings)
