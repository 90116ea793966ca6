"""The tank farm, saved in every form, gives the same results or says why not."""

import io
import subprocess
import sys
import zipfile
from datetime import date
from pathlib import Path

import pytest
import xlwt
from odf import opendocument, style, table, text
from openpyxl.styles import Font, PatternFill

import barriergraph as bg
from tests.helpers import TANK_FARM, TODAY, as_csv, as_xlsx, close, credited, farm_rows, messages

HEADER, *ROWS = farm_rows()
SCENARIOS = {
    id: [row for row in ROWS if row[4] == id] for id in dict.fromkeys(row[4] for row in ROWS)
}
EXPECTED = {
    "NT-01": 1e-6,
    "NT-02": 1e-4,
    "NT-03": 5e-6,
    "NT-04": 8.76e-4,
    "NT-05": None,
    "ST-01": 1e-5,
    "ST-02": 5e-5,
}


def read(file):
    return bg.read(file, TANK_FARM / "components.csv", as_of=TODAY)


def typed(rows):
    def cell(text):
        for kind in (float, date.fromisoformat):
            try:
                return kind(text)
            except ValueError:
                pass
        return text

    return [[cell(each) for each in row] for row in rows]


def as_xls(rows, struck=()):
    book = xlwt.Workbook()
    sheet = book.add_sheet("LOPA")
    styles = {
        name: xlwt.easyxf(*how)
        for name, how in {
            "": (),
            "date": ("", "YYYY-MM-DD"),
            "struck": ("font: struck_out on",),
        }.items()
    }
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            sheet.write(
                down,
                across,
                cell,
                styles["struck" if down in struck else "date" * isinstance(cell, date)],
            )
    out = io.BytesIO()
    book.save(out)
    return bg.Upload("misnamed.xlsx", out.getvalue())


def as_ods(rows, struck=()):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="LOPA")
    strike = style.Style(name="struck", family="table-cell")
    strike.addElement(style.TextProperties(textlinethroughstyle="solid"))
    book.automaticstyles.addElement(strike)
    for down, cells in enumerate(rows):
        sheet.addElement(row := table.TableRow())
        for each in cells:
            how = {"valuetype": "float", "value": each} if isinstance(each, float) else {}
            row.addElement(
                cell := table.TableCell(**how, **({"stylename": strike} if down in struck else {}))
            )
            cell.addElement(text.P(text=str(each)))
    sheet.addElement(rest := table.TableRow(numberrowsrepeated=1_048_000))
    rest.addElement(table.TableCell(numbercolumnsrepeated=1024))
    book.spreadsheet.addElement(sheet)
    out = io.BytesIO()
    book.save(out)
    return bg.Upload("misnamed.csv", out.getvalue())


def struck_xlsx(rows, struck):
    def strike(book):
        for down in struck:
            for cell in book["LOPA"][down + 1]:
                cell.font = Font(strike=True)

    return as_xlsx({"LOPA": rows}, touch=strike)


def encoded(encoding, **how):
    return bg.Upload(
        "t.txt",
        as_csv([HEADER, *ROWS], **how).data.decode().replace("Tank T", "Cuve é").encode(encoding),
    )


def wide(numbered):
    layer = HEADER[15:]
    labels = [f"IPL {n} {word}" if numbered else word for n in (1, 2, 3, 4) for word in layer]
    rows = [
        [*some[0][:15], *(cell for row in some for cell in row[15:])] for some in SCENARIOS.values()
    ]
    return [[*HEADER[:15], *labels], *rows]


def two_rows():
    top = [*HEADER[:15], *(f"IPL {n}" if at == 0 else "" for n in (1, 2, 3, 4) for at in range(9))]
    return [top, [""] * 15 + HEADER[15:] * 4, *wide(False)[1:]]


def with_figures(header, write):
    return [
        [header if word == "PFD" else word for word in HEADER],
        *([*r[:18], write(float(r[18])), *r[19:]] for r in ROWS),
    ]


def crowded():
    """Every layer of a scenario in one cell, but for their components, which a register has."""
    rows = [
        [*some[0][:15], *("\n".join(row[at] for row in some) for at in (15, 18))]
        for some in SCENARIOS.values()
    ]
    register = [[row[0], *row[15:18], *row[19:]] for row in [HEADER, *ROWS]]
    return as_xlsx({"LOPA": [[*HEADER[:15], "IPL tag", "PFD"], *rows], "Register": register})


def dressed():
    rows = [
        ["LOPA of the terminals"],
        ["Date:", "2026-06-01"],
        [],
        [word.upper() for word in HEADER],
    ]
    rows += [
        *ROWS[:6],
        [],
        ["Spheres"],
        [word.upper() for word in HEADER],
        *ROWS[6:],
        [],
        ["Prepared by the study team"],
    ]

    def dress(book):
        book["LOPA"].merge_cells("A12:X12")
        book["LOPA"].row_dimensions[5].hidden = True

    return as_xlsx({"Cover": [["Site", "Both"]], "LOPA": rows}, touch=dress)


FORMS = {
    "utf-16, tabs": lambda: encoded("utf-16", delimiter="\t"),
    "utf-16 with no mark": lambda: encoded("utf-16-le"),
    "cp1252, semicolons, CR": lambda: encoded("cp1252", delimiter=";", lineterminator="\r"),
    "xlsx": lambda: as_xlsx({"LOPA": typed([HEADER, *ROWS])}),
    "xls": lambda: as_xls(typed([HEADER, *ROWS])),
    "ods": lambda: as_ods(typed([HEADER, *ROWS])),
    "a sheet for each site": lambda: as_xlsx(
        {"N": [HEADER, *ROWS[:12]], "S": [HEADER, *ROWS[12:]]}
    ),
    "wide, numbered": lambda: as_xlsx({"LOPA": wide(True)}),
    "wide, repeated": lambda: as_xlsx({"LOPA": wide(False)}),
    "wide, two rows": lambda: as_xlsx({"LOPA": two_rows()}),
    "RRF": lambda: as_csv(with_figures("RRF", lambda p: 1 / p)),
    "percent": lambda: as_csv(with_figures("PFD (%)", lambda p: 100 * p)),
    "decimal commas": lambda: as_csv(with_figures("PFD", lambda p: f"{p:.1E}".replace(".", ","))),
    "several in a cell": crowded,
    "titles, banners, a footer, a hidden row": dressed,
}


@pytest.mark.parametrize("form", FORMS)
def test_the_same_results(form):
    found = read(FORMS[form]())
    assert credited(found) == {id: f and close(f) for id, f in EXPECTED.items()}
    assert not found.graph.flaws


@pytest.mark.parametrize("save", [struck_xlsx, as_xls, as_ods])
def test_a_struck_layer_earns_nothing_and_is_accounted_for(save):
    found = read(save([HEADER, *ROWS], {3}))
    assert credited(found)["NT-01"] == close(1e-4)
    assert found.accounts[0].skipped == (bg.Skipped("struck through", (4,)),)


def test_the_layers_of_a_struck_scenario_do_not_join_the_one_above():
    rows = [["Cause", "Consequence", "Tag"], ["A", "B", "X"], ["C", "D", "Y"], ["", "", "Z"]]
    with pytest.raises(bg.InputError, match="row 4: it belongs to no scenario"):
        bg.read(struck_xlsx(rows, {2}))


def test_formulas_errors_and_percent_cells():
    rows = [
        ["Scenario", "Cause", "Consequence", "Frequency", "Modifier probability (%)", "TMEL"],
        [1, "A", "B", "=1/10", 0.5, "#REF!"],
        [2, "C", "=C2", "=SUM(D2:D2)", 50],
    ]
    found = bg.read(
        as_xlsx({"S": rows}, touch=lambda b: setattr(b["S"]["E2"], "number_format", "0%"))
    )
    assert credited(found) == {"1": close(0.05), "2": None}
    said = " ".join(messages(found, "unreadable-cell"))
    assert '"#REF!"' in said and "no saved value" in said
    with pytest.raises(bg.InputError, match=r"column A .*no usable value"):
        bg.read(as_xlsx({"S": [["Cause", "Consequence"], ["#N/A", "B"]]}))


def test_a_column_for_each_type_of_layer():
    rows = [
        [
            "Impact event",
            "Initiating cause",
            "Initiation likelihood",
            "General process design",
            "BPCS",
            "Alarms, etc.",
            "IPL relief (credits)",
            "Probability of ignition",
            "SIF PFD",
            "Mitigated event likelihood",
        ],
        ["Fire", "Loss of cooling", 0.1, 0.1, 0.1, "TAH-1 (0.1)", 2, 0.5, 0.01, 5e-9],
        ["Fire", "Loss of cooling", 0.1, 1, "", "N/A", 0, 0.5, 0.01, 5e-5],
    ]
    risk = bg.read(as_xlsx({"S": rows})).risk()
    assert [row.claimed_frequency for row in risk.scenarios] == close([5e-4, 5e-9])
    assert (
        len(risk.warnings) == 1
        and "states 5e-5 a year, and its figures give 5e-4" in risk.warnings[0]
    )


def test_a_hazop_keeps_safeguards_and_recommendations_but_claims_nothing():
    header = [
        "Guide word",
        "Parameter",
        "Causes",
        "Effect",
        "Protective Systems",
        "Recommendations",
    ]
    first = [
        "More",
        "Flow",
        "Valve fails open",
        "Overflow",
        "• Level alarm\n• Overflow line,\nto the sump",
        "1. Add a trip",
    ]
    found = bg.read(
        as_xlsx(
            {
                "Node 1": [header, first, ["", "", "Wrong setpoint", "", "None"]],
                "Node 2": [header, first],
            }
        )
    )
    rows = found.risk().scenarios
    assert {(r.asset, r.top_event, r.consequence, r.credited_frequency) for r in rows} == {
        (node, "More Flow", "Overflow", None) for node in ("Node 1", "Node 2")
    }
    claims = found.check().claims
    assert len(rows) == 3 and [c.credited_pfd for c in claims] == [1] * 4
    assert {c.description for c in claims} == {"Level alarm", "Overflow line, to the sump"}
    assert any(
        node["name"] == "Add a trip" for _, node in found.graph.to_networkx().nodes(data=True)
    )


def test_a_bowtie_table_pairs_every_threat_with_every_consequence():
    rows = [
        ["Hazard", "Undesired event", "Threats", "Barriers", "Consequences", "Mitigations"],
        ["Fuel", "Spill", "Overfill", "Gauge; Trip", "Fire", "Foam"],
        ["", "", "", "Round", "Pollution", "Bund"],
        ["", "", "Corrosion", "Coating", "", "Boom"],
    ]
    found = bg.read(as_xlsx({"Scratch": [["to do"]], "Bowtie": rows}))
    bowtie = found.bowtie(found.risk().scenarios[0].id)
    assert len(found.risk().scenarios) == 4
    assert {
        lane.name: [b.claim.barrier for b in lane.barriers]
        for lane in bowtie.threats + bowtie.consequences
    } == {
        "Overfill": ["Gauge", "Trip", "Round"],
        "Corrosion": ["Coating"],
        "Fire": ["Foam"],
        "Pollution": ["Bund", "Boom"],
    }


@pytest.mark.parametrize("turned", [False, True])
def test_audit_scores_in_a_matrix(turned):
    scores = farm_rows("audits")[1:]
    systems = [[scores[at][0], *(row[4] for row in scores[at : at + 8])] for at in range(0, 32, 8)]
    rows = [
        ["Delivery system" if turned else "Team", *(d.title() for d in bg.DELIVERY_SYSTEMS)],
        *systems,
    ]
    title = [["Date:", "2026-06-15"], ["Auditor: Auditor 1"]]
    found = bg.read(as_xlsx({"S": [*title, *(zip(*rows, strict=True) if turned else rows)]}))
    assert found.graph == bg.read(TANK_FARM / "audits.csv").graph


def test_unknown_headers_get_suggestions():
    with pytest.raises(bg.UnknownColumnsError, match="Initiating evnt,Cause") as refused:
        bg.read(as_csv([["Initiating evnt", "Consequnces"], ["A", "B"]]))
    assert refused.value.accounts[0].suggestions["Consequnces"] == "Consequence"


def rezipped(upload, change):
    out = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(upload.data)) as old,
        zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name))
    return out.getvalue()


def formatted_to_the_end():
    rows = "".join(f'<row r="{n}"><c r="A{n}" s="1"/></row>' for n in range(3, 1_048_577)).encode()
    small = as_xlsx(
        {"S": [["Cause", "Consequence"], ["A", "B"]]},
        touch=lambda b: setattr(b["S"]["A1"], "fill", PatternFill("solid")),
    )
    return rezipped(small, lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>"))


SMALL = {"S": [["Cause", "Consequence"], ["A", "B"]]}
HEAVY = {
    "formatted to the end": (formatted_to_the_end, "no frequency"),
    "a zip that swells": (
        lambda: rezipped(as_xlsx(SMALL), lambda xml: xml + b" " * 100_000_000),
        "swells",
    ),
    "a far corner": (
        lambda: as_xlsx(SMALL, touch=lambda b: b["S"].cell(1_048_576, 16_384, "x")).data,
        "cells",
    ),
    "deep JSON": (lambda: b'{"a":' * 100_000, "nested"),
    "deep HTML": (lambda: b"<html>" + b"<table><tr><td kxskey='a'>" * 100_000, "nesting"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="it caps memory and time with Linux's limits")
@pytest.mark.parametrize("kind", HEAVY)
def test_heavy_files_under_a_cap_on_memory_and_time(kind):
    make, said = HEAVY[kind]
    Path("heavy.xlsx").write_bytes(make())
    capped = "import resource as r; r.setrlimit(r.RLIMIT_AS, (2**30,) * 2); r.setrlimit(r.RLIMIT_CPU, (30, 30))"
    code = f"{capped}; from ui.cli.main import main; main(['risk', 'heavy.xlsx'])"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert done.returncode == (0 if said == "no frequency" else 2) and said in done.stderr


@pytest.mark.parametrize(
    "header",
    [
        "PFD without SIF",
        "Likelihood without SIS",
        "SIF PFD req'd",
        "Gap SIF RRF",
        "SIF PFD (proposed)",
        "Recommended SIF PFD",
        "Individual risk of fatality",
        "Combined modifier (ignition x occupancy)",
    ],
)
def test_a_result_or_a_proposal_in_a_column_is_no_layer(header):
    found = bg.read(
        as_csv(
            [
                ["Scenario", "Cause", "Freq", "Consequence", "Relief", header],
                [1, "A", 0.1, "B", 0.01, 0.01],
            ]
        )
    )
    assert credited(found) == {"1": close(1e-3)} and found.accounts[0].unused_columns == (header,)


START = ["Scenario", "Cause", "Freq", "Consequence"]
ONE = [1, "A", 0.1, "B"]
LONG = [[*START, "Tag", "PFD"], [*ONE, "X", 0.01], ["", "", "", "", "Y", 0.01]]


@pytest.mark.parametrize(
    "sheets",
    [
        {
            "S": [
                ["", "", "", "", "Existing IPLs", "", "Proposed IPLs", ""],
                [*START, "IPL", "PFD", "IPL", "PFD"],
                [*ONE, "X", 0.01, "Y", 0.01],
            ]
        },
        {"S": [[*START, "Relief", "SIF PFD", "SIF status"], [*ONE, 0.01, 0.01, "Proposed"]]},
        {"S": [[*START, "IPL", "PFD"], [*ONE, "X", 0.01], ["", "", "", "", "Total PFD", 0.01]]},
        {
            "S": LONG,
            "T": [["Tag", "Test date", "Result"], ["Y", "2026-10-01", "Fail"], ["Y", "2026-11-01"]],
        },
        {
            "S": LONG,
            "T": [
                ["Tag", "Last test date", "Test interval (months)", "Result"],
                ["Y", "2026-10-01", 12, "Fail"],
            ],
        },
        {"S": LONG, "T": [["Tag", "Test date", "Test interval (months)"], ["Y", "2020-10-01", 12]]},
        {"S": LONG, "T": [["Control ID", "Owner", "Status"], ["Y", "Shift lead", "Bypassed"]]},
    ],
)
def test_a_second_layer_that_the_file_takes_away_earns_nothing(sheets):
    assert credited(bg.read(as_xlsx(sheets), as_of=TODAY)) == {"1": close(1e-3)}


def test_a_struck_name_in_a_wide_sheet_takes_its_pfd_along():
    rows = [[*START, "IPL 1", "PFD 1", "IPL 2", "PFD 2"], [*ONE, "X", 0.01, "Y", 0.01]]
    file = as_xlsx(
        {"S": rows}, touch=lambda book: setattr(book["S"]["G2"], "font", Font(strike=True))
    )
    assert credited(bg.read(file)) == {"1": close(1e-3)}


def test_a_second_site_title_starts_another_site():
    rows = [["Site: North"], *LONG[:2], [], ["Site: South"], LONG[0], [*ONE, "Y", 0.01]]
    assert [
        (r.site, r.credited_frequency) for r in bg.read(as_xlsx({"S": rows})).risk().scenarios
    ] == [("North", 1e-3), ("South", 1e-3)]


def test_a_chance_for_each_opportunity_is_no_frequency():
    assert credited(
        bg.read(as_csv([["Scenario", "Cause", "IEF (per opportunity)", "Consequence"], ONE]))
    ) == {"1": None}
