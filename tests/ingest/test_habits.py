"""Habits of real worksheets, each of which could lend a scenario credit that it has not earned."""

import io

import pytest
import xlsxwriter
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.style import Style, TextProperties
from odf.table import Table, TableCell, TableRow
from odf.text import P
from openpyxl.styles import Font

import barriergraph as bg
from tests.helpers import as_csv, as_xlsx, close, credited, study, verdicts

LONG = ["Scenario", "Cause", "Frequency", "Consequence", "Barrier tag", "PFD"]


@pytest.mark.parametrize(
    ("parts", "shared"),
    [
        ("1. DCS\n2. XV-1", "DCS"),
        ("1) XV-1 2) DCS", "DCS"),
        ("LT-101/102", "LT-102"),
        ("LT-101, 102", "LT-102"),
        ("LT-3/DCS/XV-3", "DCS"),
        ("LT-1+DCS+XV-1", "DCS"),
        ("DCS/SIS", "DCS"),
        ("LT-101A/101B", "LT-101B"),
        ("LT-101A and B", "LT-101B"),
        ("2oo3 LT-101A/B/C", "LT-101B"),
        ("LT-101A/B (1oo2)", "LT-101B"),
        ("LT-1 -> PLC-1 → XV-1", "PLC-1"),
        ("UPS-10, 24V", "24V"),
        ("Instrument air and UPS", "UPS"),
    ],
)
def test_a_shared_part_is_found_in_any_kind_of_list(parts, shared):
    header = [*LONG, "Cause components", "Components"]
    found = bg.read(as_csv([header, ["1", "A", "1", "B", "SIF-1", "0.1", shared, parts]]))
    assert verdicts(found) == {"SIF-1": "rejected"}


@pytest.mark.parametrize(
    "name",
    [
        "I/O card",
        "LT-101/2",
        "Fire and gas system",
        "E&I crew",
        "PLC-1/CPU",
        "Train 1/2 header",
        "o ring",
    ],
)
def test_a_name_that_only_looks_like_a_list_stays_whole(name):
    found = bg.read(as_csv([[*LONG, "Components"], ["1", "A", "1", "B", "SIF-1", "0.1", name]]))
    assert found.editor("t").tables["Worksheet"][0]["Components"] == name


@pytest.mark.parametrize("text", ["1/100", "1 in 100", "1%", "0.01 events", "0.12 per year"])
def test_the_headers_period_applies_to_any_figure_that_names_none(text):
    assert credited(study(f"Scenario,Cause,Frequency (per month),Consequence\n1,A,{text},B")) == {
        "1": close(0.12)
    }


@pytest.mark.parametrize("text", ["1 in 100 demands", "1/100 times"])
def test_a_chance_for_each_demand_is_no_frequency(text):
    assert credited(study(f"Scenario,Cause,Frequency,Consequence\n1,A,{text},B")) == {"1": None}


@pytest.mark.parametrize("period", ["per month", "events/month", "(failures per month)"])
def test_a_period_may_stand_above_the_header(period):
    found = study(f",,{period},\nScenario,Cause,Frequency,Consequence\n1,A,0.01,B")
    assert credited(found) == {"1": close(0.12)}


def test_a_period_may_stand_in_the_cells_format():
    def per_month(book):
        book["L"]["C2"].number_format = '0.00" times per month"'

    rows = [LONG[:4], ["1", "A", 0.01, "B"]]
    assert credited(bg.read(as_xlsx({"L": rows}, touch=per_month))) == {"1": close(0.12)}
    style = xlwt.easyxf(num_format_str='0.00"/month"')
    assert credited(bg.read(_xls(rows, (1, 2), lambda s: s.write(1, 2, 0.01, style)))) == {
        "1": close(0.12)
    }


def _xls(rows, special, write):
    book, out = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("L")
    for down, row in enumerate(rows):
        for at, cell in enumerate(row):
            if (down, at) != special:
                sheet.write(down, at, cell)
    write(sheet)
    book.save(out)
    return bg.Upload("t.xls", out.getvalue())


@pytest.mark.parametrize("kind", ["shared strings", "inline strings", "xls"])
def test_struck_words_go_from_their_own_cell_alone(kind):
    rows = [
        [*LONG, "Cause components", "Components"],
        ["1", "A", "1", "B", "SIF-1", "0.1", "DCS", "DCS; XV-1"],
        ["2", "C", "1", "B", "SIF-2", "0.1", "DCS", "DCS; XV-1"],
    ]
    if kind == "xls":
        runs = [("DCS; ", xlwt.easyfont("struck_out on")), ("XV-1", xlwt.easyfont(""))]
        file = _xls(rows, (1, 7), lambda sheet: sheet.write_rich_text(1, 7, runs))
    else:
        out = io.BytesIO()
        with xlsxwriter.Workbook(out, {"constant_memory": kind == "inline strings"}) as book:
            sheet, struck = book.add_worksheet(), book.add_format({"font_strikeout": True})
            for down, row in enumerate(rows):
                sheet.write_row(down, 0, row[:7] if down == 1 else row)
                if down == 1:
                    sheet.write_rich_string(1, 7, struck, "DCS; ", "XV-1")
        file = bg.Upload("t.xlsx", out.getvalue())
    assert verdicts(bg.read(file)) == {"SIF-1": "unverified", "SIF-2": "rejected"}


def test_a_pfd_merged_over_two_rows_of_a_wide_sheet_counts_once():
    rows = [
        [*LONG[:4], "IPL 1", "PFD 1", "IPL 2", "PFD 2"],
        ["1", "A", 0.1, "B", "LAH-1 alarm", 0.1],
        ["", "", "", "", "Operator closes the inlet"],
    ]
    file = as_xlsx({"L": rows}, touch=lambda book: book["L"].merge_cells("F2:F3"))
    assert credited(bg.read(file)) == {"1": close(0.01)}


@pytest.mark.parametrize(
    "banner", ["Site: South,", "Site:,South", "Site,South", "Site: South,Unit: 2"]
)
def test_a_second_site_banner_applies_in_a_register(banner):
    found = study(f"""
        Site,Scenario,Cause,Frequency,Consequence,Barrier tag,PFD
        North,N,A,0.1,B,SIF-1,0.1
        South,S,A,0.1,B,SIF-1,0.1

        Site: North,,
        Barrier tag,Status,Owner
        SIF-2,in service,Operations
        {banner},
        SIF-1,bypassed,Operations
    """)
    assert credited(found) == {"N": close(0.01), "S": 0.1}


@pytest.mark.parametrize(
    "rest",
    [
        "IPL,PFD\n1,A,0.1,B,PSV-1,0.01\n,,,,Total risk reduction,0.01",
        "IPL,PFD\n1,A,0.1,B,PSV-1,0.01\n,,,,Mitigated frequency (per year),0.001",
        "Safeguards,IPL 1,PFD 1,IPL 2,PFD 2,RRF\n1,A,0.1,B,Gauge,PSV-1,0.01,,,100",
        "IPL,PFD\n1,A,0.1,B,PSV-1,0.01\n,,,,PFD total =,0.01\n,,,,Sum of IPLs,0.01",
        "BPCS,Relief,SIF PFD (reqd)\n1,A,0.1,B,,0.01,0.01",
    ],
)
def test_a_result_is_no_layer(rest):
    assert credited(study(f"Scenario,Cause,Frequency,Consequence,{rest}")) == {"1": close(1e-3)}


@pytest.mark.parametrize("group", ["Recommendations", "To be installed", "New IPLs"])
def test_layers_that_are_yet_to_be_built_earn_nothing(group):
    found = study(f"""
        ,,,,Existing IPLs,,{group},
        Scenario,Cause,Frequency,Consequence,IPL,PFD,IPL,PFD
        1,A,0.1,B,PSV-1,0.01,SIF-9,0.01
    """)
    assert credited(found) == {"1": close(1e-3)}


def test_a_banner_of_recommendations_is_refused_only_over_layers():
    def under_it(row):
        rows = [LONG, ["1", "A", 0.1, "B", "PSV-1", 0.01], ["Recommendations"], row]
        return bg.read(as_xlsx({"L": rows}, touch=lambda book: book["L"].merge_cells("A3:F3")))

    with pytest.raises(bg.InputError, match="layers that may not exist"):
        under_it(["", "", "", "", "SIF-1", 0.01])
    assert credited(under_it(["2", "C", 1, "B", "PSV-2", 0.01])) == {"1": close(1e-3), "2": 0.01}


def test_a_figure_beside_none_is_refused():
    with pytest.raises(bg.InputError, match="names no barrier"):
        study("Cause,Frequency,Consequence,IPL 1,PFD 1,IPL 2,PFD 2\nA,0.1,B,PSV-1,0.01,None,0.1")


def test_a_blank_cause_is_not_taken_from_above_a_struck_scenario():
    def strike(book):
        book["L"]["D3"].font = Font(strike=True)

    rows = [
        LONG[:4],
        ["1", "Rupture", 0.001, "Fire"],
        ["2", "Trip", 1, "Spill"],
        ["3", "", "", "Blast"],
    ]
    assert credited(bg.read(as_xlsx({"L": rows}, touch=strike))) == {"1": 0.001, "3": None}


def test_a_row_with_its_own_words_inherits_no_figure_for_them():
    found = study("""
        Scenario,Cause,Frequency,Enabling condition,Enabling probability,Consequence,Severity,Target
        1,Leak,0.1,Winter,0.1,Freeze,C4,1e-2
        2,,,None,,Fire,C4,1e-2
        3,Rupture,0.1,,,,C1,
    """)
    assert credited(found) == {"1": close(0.01), "2": 0.1, "3": 0.1}
    assert {row.id: row.target_frequency for row in found.risk().scenarios}["3"] == 1e-5


def test_an_ambiguous_comma_stays_unknown_through_an_export(tmp_path):
    found = study(
        '''Scenario,Cause,Frequency,Consequence,Barrier tag,RRF\n1,A,1/10,B,SIF-1,"1,000"'''
    )
    found.export(tmp_path / "out")
    assert credited(bg.read(tmp_path / "out")) == credited(found) == {"1": 0.1}


def test_an_rrf_of_ten_is_no_date():
    found = study(
        "Scenario,Cause,Frequency,Consequence,IPL 1,RRF 1,IPL 2,RRF 2\n1,A,1,B,LAH-1,10,PSV-1,100"
    )
    assert credited(found) == {"1": close(1e-3)}


def test_two_tables_that_differ_on_last_tested_are_noted():
    found = study("""
        Cause,Consequence,Barrier tag,Last tested
        A,B,SIF-1,2026-06-01

        Barrier tag,Last tested,Owner
        SIF-1,2022-05-01,Operations
    """)
    assert "They count as two tests." in found.accounts[1].notes[-1]


def test_a_unit_in_the_format_of_a_plain_number_changes_nothing():
    def days(book):
        book["Losses"]["C2"].number_format = '0" days"'

    sheets = {
        "L": [LONG[:4], ["1", "A", 0.1, "B"]],
        "Losses": [["Scenario", "Loss item", "Quantity", "Unit cost"], ["1", "Downtime", 30, 1000]],
    }
    assert bg.read(as_xlsx(sheets, touch=days)).risk().scenarios[0].expected_loss == close(3000)


WIDE = "Scenario,Cause,Frequency,Consequence,IPL 1,PFD 1,IPL 2,PFD 2"


def test_a_group_header_needs_no_other_beside_it():
    found = study(f",,,,,,Proposed,\n{WIDE}\n1,A,0.1,B,PSV-1,0.01,SIF-2,0.01")
    assert credited(found) == {"1": close(1e-3)}


@pytest.mark.parametrize("banner", ["Proposed safeguards,,,,", ",,,,Proposed:"])
def test_an_unmerged_banner_over_proposed_layers_is_refused(banner):
    with pytest.raises(bg.InputError, match="layers that may not exist"):
        study(f"{WIDE}\n1,A,0.1,B,PSV-1,0.01,,\n{banner},,,\n,,,,SIF-2,0.01,,")


def test_a_denial_that_belongs_to_no_layer_is_refused():
    assert credited(study(f"{WIDE},Status\n1,A,1,B,SIF-1,0.1,,,closed")) == {"1": 0.1}
    with pytest.raises(bg.InputError, match='"proposed" may deny a layer its credit'):
        study(f"{WIDE},Status\n1,A,1,B,SIF-1,0.1,,,proposed")


def test_a_consequence_with_a_colon_is_no_banner():
    found = study("Cause,Consequence\nSeal fails,Safety: fire\n,Asset: pump destroyed\nTrip,Spill")
    assert len(found.risk().scenarios) == 3


def test_a_named_style_strikes_a_cell_in_ods():
    book = OpenDocumentSpreadsheet()
    deleted = Style(name="Deleted", family="table-cell")
    deleted.addElement(TextProperties(textlinethroughstyle="solid"))
    book.styles.addElement(deleted)
    book.automaticstyles.addElement(
        Style(name="ce1", family="table-cell", parentstylename="Deleted")
    )
    sheet = Table(name="L")
    for texts in (LONG, ["1", "A", "0.1", "B", "PSV-1", "0.01"], ["", "", "", "", "SIF-2", "0.01"]):
        sheet.addElement(row := TableRow())
        for text in texts:
            row.addElement(cell := TableCell(**({"stylename": "ce1"} if text == "SIF-2" else {})))
            cell.addElement(P(text=text))
    book.spreadsheet.addElement(sheet)
    book.write(out := io.BytesIO())
    assert credited(bg.read(bg.Upload("t.ods", out.getvalue()))) == {"1": close(1e-3)}


@pytest.mark.parametrize("header", ["Result", "Last test result"])
def test_a_failed_test_may_stand_in_the_worksheet(header):
    sheet = f"{','.join(LONG)},Last tested,{header}\n1,A,1,B,SIF-1,0.1,2026-06-01,"
    assert [credited(study(sheet + result))["1"] for result in ("pass", "fail")] == [0.1, 1]


def test_an_event_may_be_called_na():
    found = study("Event,Logic,Inputs,Probability\nTop,or,NA;NB,\nNA,,,0.1\nNB,,-,0.001")
    assert found.fault_trees("Top").tops[0].probability == close(1 - 0.9 * 0.999)


def test_a_foreign_unit_in_a_header_is_not_passed_over():
    found = study("Weather,Stability,Wind speed (knots),Wind direction (to)\nD5,D,9.7,90")
    assert 'cannot read "9.7 knots"' in found.graph.flaws[0]
    assert found.accounts[0].unused_columns == ("Wind direction (to)",)


@pytest.mark.parametrize(
    ("header", "cells"), [("Ann,Out of", "2,10"), ("Previous audit,Ann", "8,2/10")]
)
def test_only_scores_count_in_an_audit_matrix(header, cells):
    rows = "".join(f"{each},{cells}\n" for each in bg.DELIVERY_SYSTEMS)
    found = study(
        f"Management system: Workshop,,\nDate: 2026-05-01,,\nDelivery system,{header}\n{rows}"
    )
    assert set(found.management().systems[0].scores.values()) == {2}


@pytest.mark.parametrize(
    "text",
    [
        "Cause,Frequency,Consequence,IPL,PFD\nA,1,B,PSV-1,0.1\nSite: flooding,1,C,,",
        "Cause,Frequency,Consequence,IPL,PFD\nA,1,B,PSV-1,0.1\nD,1,C,Overall protection,0.1",
        "Rev 2,Recommendations closed out,,,\nCause,Frequency,Consequence,IPL,PFD\nA,1,B,PSV-1,0.1\nD,1,C,,",
        "Cause,Frequency,Consequence,IPL,PFD,Last tested,Result\nA,1,B,PSV-1,0.1,2026-06-01,Tolerable\nD,1,C,,,,",
        "Cause,Frequency,Consequence,IPL 1,PFD 1,Recommendation,Status\nA,1,B,PSV-1,0.1,Do,Planned\nD,1,C,,,,",
    ],
)
def test_words_that_only_resemble_a_banner_a_total_or_a_denial_lose_nothing(text):
    assert sorted(credited(study(text)).values()) == [0.1, 1]
