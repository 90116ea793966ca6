"""The survey's mapping: printed, corrected, followed and remembered."""

from collections import defaultdict
from pathlib import Path

import pytest
from msgspec.structs import replace

import barriergraph as bg
from ingest.survey.vocabulary import listed_terms, stems
from kb.schema.worksheet import WORKSHEET
from tests.helpers import TODAY, as_csv, close, credited, study, tables

EXPONENTS = "Scenario,Cause,Consequence,Target,Frequency,IPL,Credits\n1,A,B,5,1,Relief valve,2"


def corrected(text, change):
    (file,) = tables(text)
    (found,) = bg.survey(file)
    return bg.read(file, options=bg.ReadOptions(mappings=(change(found.mapping),)), as_of=TODAY)


def test_no_entry_of_the_vocabulary_has_two_meanings():
    meanings = defaultdict(set)
    for entry, term in listed_terms():
        meanings[stems(entry)].add(term)
    assert {entry: terms for entry, terms in meanings.items() if len(terms) > 1} == {}


@pytest.mark.parametrize("column", WORKSHEET.columns, ids=lambda column: column.header)
def test_every_header_in_the_manual_keeps_its_column(column):
    others = [each for each in ("Cause", "Consequence", "Barrier tag") if each != column.header]
    for header in (column.header, *column.aliases):
        (found,) = bg.survey(as_csv([[*others, header], ["A"] * len(others)]))
        assert found.mapping.columns[-1].role == column.header, header


def test_the_three_layouts_of_the_example():
    found = bg.read(bg.example_path("own-layouts"), as_of=TODAY)
    assert {r.id: (r.claimed_frequency, r.meets_target) for r in found.risk().scenarios} == {
        "1": (close(0.1 * 0.1 * 0.1 * 0.1 * 0.01), None),
        "2": (close(0.01 * 0.1 * 0.01), True),
        "F-1": (close(0.1 * 0.5 * 0.5 * 0.01), False),
        "F-2": (close(0.01 * 0.1 * 0.1), True),
        "IE1": (close(0.02 * 0.3 * 0.1 * 0.01), True),
        "IE2": (close(0.05 * 0.3 * 0.1 * 0.01), True),
    }
    assert found.sites == ["Solvent works"]
    assert [(e.reproduced, e.results) for e in found.accounts] == [(2, 2)] * 3


def test_a_scale_is_set_in_the_file_and_the_store_remembers_it(cli, address):
    Path("a.csv").write_text(EXPONENTS)
    assert cli("check", "a.csv").code == 1
    printed = cli("mapping", "a.csv").out
    Path("m.toml").write_text(
        printed.replace('scale = "?"', 'scale = "exponent"'), encoding="utf-8"
    )
    assert cli("import", "a.csv", "--mapping", "m.toml", "--store", address).code == 0
    Path("b.csv").write_text("A title,,,,,,\n" + EXPONENTS.replace("5,1,", "4,2,"))
    assert "the store remembers" in cli("import", "b.csv", "--store", address).err
    rows = cli("risk", "--store", address, "--format", "json").json["scenarios"]
    assert [(r["credited_frequency"], r["target_frequency"], r["meets_target"]) for r in rows] == [
        (close(1e-3), close(1e-5), False),
        (close(1e-4), close(1e-4), True),
    ]


def test_ranks_are_unknown_until_each_is_given():
    text = "Scenario,Cause,Consequence,Likelihood,Severity,Risk\n1,A,B,2,4,8\n2,C,D,3,4,12"
    assert credited(study(text)) == {"1": None, "2": None}
    found = corrected(text, lambda m: m.with_column(3, scale="rank", values={"2": "1e-3"}))
    assert credited(found) == {"1": close(1e-3), "2": None}


def test_a_role_or_ignoring_closes_the_question():
    text = "Scenario,Cause,Consequence,Frequency,TMEL,Zorb\n1,A,B,1e-4,1e-3,18"
    (row,) = corrected(text, lambda m: m.with_role(5, "Multiplier")).risk().scenarios
    assert (row.credited_frequency, row.meets_target) == (close(1.8e-3), False)
    (row,) = corrected(text, lambda m: m.with_role(5, "ignore")).risk().scenarios
    assert (row.credited_frequency, row.meets_target) == (close(1e-4), True)


def test_the_sheets_own_results_choose_the_reading(cli):
    header = "Scenario,Cause,Consequence,Frequency,Zorb,IPL,PFD,Mitigated frequency"
    Path("t.csv").write_text(
        f"{header}\n1,A,B,0.01,18,Dike,0.01,1.8e-3\n2,C,D,0.1,2,Dike,0.01,2e-3"
    )
    assert credited(bg.read("t.csv")) == {"1": close(1.8e-3), "2": close(2e-3)}
    assert "reproduces 2 of 2 of your results" in cli("check", "t.csv").err


def test_the_account_is_in_the_json(cli):
    Path("t.csv").write_text("Cause,Consequence,Frequency,Rev,Zorb\nA,B,0.1,3,18")
    (account,) = cli("check", "t.csv", "--format", "json").json["accounts"]
    assert account["cells"] == {
        "filled": 10,
        "used": 8,
        "ignored": 1,
        "open": 1,
        "reasons": {"it gives a revision": 1},
    }
    assert [each["fate"] for each in account["columns"][2:]] == ["used", "ignored", "open question"]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("Cause,Consequence,Aa,Bb,Cc\nA,B,x1,y1,z1", "3 of its 5 columns would go unused"),
        ("Tag,Barrier type,Owner,Zorb,TMEL\nPSV-1,relief,Lead,Pump runs dry,1e-5", "orksheet"),
    ],
)
def test_a_sheet_in_doubt_is_asked_about_and_not_stored(store, text, says):
    with pytest.raises(bg.UnknownColumnsError, match=says):
        store.import_files(*tables(text))
    assert store.revision() == 0


def test_no_target_is_suggested_and_nothing_that_does_not_parse():
    text = (
        "Cause,Consequence,Frequency,IPL,PFD,Targt frequncy,Last testd\nA,B,0.1,Dike,0.1,1e-4,soon"
    )
    assert study(text).accounts[0].suggestions == {}


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ('role = "Cause"', 'role = "Casue"', "Did you mean: Case, Cause?"),
        ('scale = "?"', 'scale = "powers"', "powers"),
        ('scale = "?"', 'scael = "exponent"', "scael"),
        ('header = "Credits"', 'header = "Other"', "fits no sheet"),
        ('role = "Consequence"', 'role = "Cause"', 'are both "Cause"'),
        ("[[sheet]]", "[[sheet]", "line"),
    ],
)
def test_a_faulty_mapping_is_refused(cli, old, new, says):
    Path("a.csv").write_text(EXPONENTS)
    Path("m.toml").write_text(cli("mapping", "a.csv").out.replace(old, new), encoding="utf-8")
    done = cli("check", "a.csv", "--mapping", "m.toml")
    assert done.code == 2 and says in done.err


def test_a_data_row_is_never_taken_for_more_of_the_header():
    (account,) = study("Component,Depends on,Fail-safe\nP-2,P-3,no").accounts
    assert account.rows_read == 1


@pytest.mark.parametrize(
    ("headers", "cells", "frequency"),
    [
        ("Frequency,Unit", "0.1,per month", 1.2),
        ("Frequency (oc./ano)", "0.1", 0.1),
        ("Frequency (typically a rate)", "0.1", 0.1),
        ("Frequency (1 in X years)", "20", 0.05),
        ("Frequency (x 1e-3 /yr)", "5", 5e-3),
        ("Error probability per operation,Transfers per month", "0.001,2", 0.024),
        ('Frequency,Process design,"Additional mitigation, restricted access"', "1,0.1,0.5", 0.05),
        ("Frequency,BPCS control action", "0.5,0.1", 0.05),
    ],
)
def test_headers_as_people_write_them(headers, cells, frequency):
    (row,) = study(f"Cause,Consequence,{headers}\nA,B,{cells}").risk().scenarios
    assert (row.claimed_frequency, row.open_questions) == (close(frequency), ())


def test_causes_across_with_a_title_block_and_a_column_of_reasons():
    rows = [
        ["Site:", "North", "", "Date:", "2025-03-14"],
        ["Consequence", "Overfill"],
        ["", "IE1", "IE2", "IE3", "Justification"],
        ["Initiating event", "Gauge sticks", "Wrong tank", "Wrong ullage"],
        ["Initiating event frequency", 0.1, 0.3, 0.2, "Site data"],
        ["PL1 High level alarm", 0.1, "No credit", 0.1],
    ]
    found = bg.read(as_csv([row + [""] * (5 - len(row)) for row in rows]))
    assert found.sites == ["North"]
    assert credited(found) == {"IE1": close(0.01), "IE2": 0.3, "IE3": close(0.02)}


def test_a_header_that_the_user_deepens_is_read_so():
    text = "Scenario,Cause,Consequence,Frequency\nsee note,,,as surveyed\n1,A,B,0.1"
    found = corrected(text, lambda m: replace(m, header=(1, 2)))
    assert found.accounts[0].rows_read == 1
