"""`annotate` gives the user's sheets back with the right verdict beside each row. openpyxl, which
takes no part in the writing, reads what it wrote."""

import csv
import io
import os
import random
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
import xlwt
from hypothesis import given, settings
from odf import table, text
from odf.opendocument import OpenDocumentSpreadsheet

import barriergraph as bg
from ingest.sheets.annotated import CREDITED, HEADERS, LAYERS, REASON, SCENARIO, VERDICT
from tests.helpers import TANK_FARM, TODAY, as_csv, as_xlsx, close, tables
from tests.ingest.written import as_file, sheets, studies, styles

MEETS, MISSES, NOT_SHOWN, NOT_JUDGED = "✓ meets", "✗ misses", "? not shown", "– not judged"
HEAD = ["Scenario", "Cause", "Consequence", "Cause frequency", "Target frequency", "Barrier tag", "Type", "PFD"]  # fmt: skip
ROWS = [
    HEAD,
    ["A", "Outlet blocked", "Vessel bursts", 0.1, 1e-3, "PSV-1", "relief", 0.01],
    ["B", "Seal leaks", "Pool fire", 0.1, 1e-4, "DK-1", "dike", 0.01],
    ["", "", "", "", "", "TRN-1", "training", 0.1],
]


def annotate(*files, **more):
    return bg.annotate(*files, as_of=TODAY, **more)


def upload(done):
    return bg.Upload("checked.xlsx", done.data)


def book_of(done, **more):
    return openpyxl.load_workbook(io.BytesIO(done.data), **more)


def margins(sheet):
    """Our cells by the number of their row, or of their column where we added rows."""
    rows = list(sheet.values)
    for lines, mark in ((rows, ""), (list(zip(*rows, strict=True)), ":")):
        for head in (each for each in lines if REASON + mark in each):
            ours = {h: head.index(h + mark) for h in HEADERS if h + mark in head}
            return {
                number: {h: line[at] for h, at in ours.items()}
                for number, line in enumerate(lines, 1)
                if line is not head and any(line[at] for at in ours.values())
            }
    return {}


def column(done, header, sheet=0):
    return {at: each[header] for at, each in margins(book_of(done).worksheets[sheet]).items()}


def marked(done, sheet=0):
    formats = book_of(done).worksheets[sheet].conditional_formatting
    ours = [each for each in formats if "barriergraph" in str(each.rules[0].formula)]
    return {cell for each in ours for cell in str(each.sqref).split()}


def verdicts(study):
    return [
        (e.site, e.id, e.case, e.meets_target, e.credited_frequency, len(e.open_questions))
        for e in sorted(study.risk().scenarios, key=lambda e: (e.site, e.id, e.case))
    ]


def assert_stable(done, **more):
    """Checked again it says the same, and annotated again it holds the same."""
    again = annotate(upload(done), **more)
    assert verdicts(again.study) == verdicts(done.study)
    assert [q.topic for q in again.study.check().open_questions] == [
        q.topic for q in done.study.check().open_questions
    ]
    first, second = book_of(done), book_of(again)
    assert second.sheetnames == first.sheetnames
    for at, (one, other) in enumerate(zip(first.worksheets[:-1], second, strict=False)):
        if VERDICT in next(iter(margins(one).values()), ()):
            assert other.dimensions == one.dimensions
            assert column(again, VERDICT, at) == column(done, VERDICT, at)
        assert marked(again, at) == marked(done, at)


def edited(done, change):
    book, out = book_of(done), io.BytesIO()
    change(book.worksheets[0])
    book.save(out)
    return bg.Upload("edited.xlsx", out.getvalue())


@settings(max_examples=30)
@given(studies(), styles)
def test_in_every_shape_a_verdict_stands_beside_its_own_cause_and_layers(cases, style):
    done = annotate(as_file(sheets(cases, style)))
    seen = set()
    for sheet in book_of(done).worksheets[:-1]:
        rows, beside = list(sheet.values), margins(sheet)
        across = any(REASON + ":" in row for row in rows)
        lines = list(zip(*rows, strict=True)) if across else rows
        for case in cases:
            meets = case.frequency <= 10.0**-case.target
            for number, line in enumerate(lines, 1):
                for word in {case.cause, *case.layers} & set(line):
                    # A form that opens with its cause has our headers there.
                    ours = beside[2 if REASON in line else number]
                    seen.add(word)
                    assert ours[VERDICT] == (MEETS if meets else MISSES)
                    assert ours[CREDITED] == close(case.frequency)
                    assert word == case.cause or word in ours[LAYERS]
                    assert ours[REASON]
    assert seen >= {case.cause for case in cases}
    assert done.notes == ()
    assert_stable(done)


@pytest.mark.parametrize("seed", range(5))
def test_titles_blank_rows_and_scattered_scenarios_shift_no_verdict(seed):
    chance = random.Random(seed)
    body = [
        [f"S{n}", f"Cause {n}", f"Harm {n}", 10.0**-n, 3e-6, f"{tag}-{n}", kind, 0.1]
        for n in range(1, 7)
        for tag, kind in (("PSV", "relief"), ("DK", "dike"))
    ]
    chance.shuffle(body)
    for extra in ([], [], HEAD):
        body.insert(chance.randrange(1, len(body)), extra)
    rows = [["Study of the east plant"], *[[]] * chance.randrange(3), HEAD, *body]
    done = annotate(as_xlsx({"LOPA": rows}) if seed % 2 else as_csv(rows))
    assert column(done, VERDICT) == {
        at: MEETS if row[3] * 0.01 < 3e-6 else MISSES
        for at, row in enumerate(rows, 1)
        if len(row) > 1 and row != HEAD
    }
    assert_stable(done)


def test_the_tank_farm_is_as_its_expected_answers_say():
    done = annotate(TANK_FARM)
    sheet = book_of(done)["lopa"]
    with (Path(__file__).parents[1] / "validation" / "tank-farm-expected.csv").open() as file:
        expected = {row["Scenario"]: row["Credited"] for row in csv.DictReader(file)}
    at, name = [cell.value for cell in sheet[1]].index("Scenario"), ""
    for number, beside in margins(sheet).items():
        name = sheet.cell(number, at + 1).value or name
        assert beside[SCENARIO] == name
        known = expected[name] not in ("", "unknown")
        assert beside[CREDITED] == (close(float(expected[name]), 1e-3) if known else "unknown")
    assert len(margins(sheet)) == sheet.max_row - 1
    assert_stable(done)


@pytest.mark.parametrize("name", sorted({*bg.example_names()} - {"company"}))
def test_an_example_reads_the_same_from_its_annotated_workbook(name):
    done = annotate(bg.example_path(name), case="all")
    assert done.notes == ()
    assert verdicts(bg.read(upload(done), as_of=TODAY, case="all")) == verdicts(done.study)


@pytest.mark.slow
def test_other_peoples_worksheets(outside):
    paths = [*outside.glob("worksheets/[0-9]*"), outside / "bare-worksheet" / "lopa.csv"]
    for path in (each for each in paths if not each.name.startswith("25")):
        done = annotate(path)
        named = "\n".join(filter(None, column(done, SCENARIO).values()))
        assert [e.id for e in done.study.risk().scenarios if e.id not in named] == [], path
        assert_stable(done)


def test_doubtful_cells_are_marked_and_named():
    rows = [
        [*HEAD, "Zeta"],
        *ROWS[1:],
        ["C", "Hose bursts", "Toxic cloud", "often", 1e-3, "PSV-2", "relief", 0.01],
        ["D", "Cooling lost", "Runaway", 0.1, 1e-3, "PSV-3", "relief", 0.01, 40.5],
    ]
    done = annotate(as_csv(rows))
    assert column(done, VERDICT) == {2: MEETS, 3: MISSES, 4: MISSES, 5: NOT_SHOWN, 6: NOT_SHOWN}
    assert column(done, CREDITED)[5] == "unknown"
    assert marked(done) == {"H4", "D5", "I6"}
    reasons = column(done, REASON)
    assert "H4: TRN-1" in reasons[4] and "Lost credit: TRN-1" in reasons[3]
    assert (
        'D5: Open question: We cannot read "often"' in reasons[5]
        and "I6: Open question" in reasons[6]
    )
    assert_stable(done)


def test_a_lost_claim_is_marked_in_its_own_group_of_columns_and_under_its_own_cause():
    rows = [
        ["Cause", "Consequence", "Frequency", "Target", "IPL 1", "IPL 1 PFD", "IPL 2", "IPL 2 PFD"],
        ["Outlet blocked", "Burst", 0.1, 1e-3, "Relief valve", 0.01, "Operator training", 0.1],
        ["Seal leaks", "Fire", 0.1, 1e-3, "Trip (to be added)", 0.01, "Dike", 0.01],
        ["Hose bursts", "Cloud", 0.1, 1e-3, "Blast wall", 0.01, "", ""],
    ]
    assert marked(annotate(as_csv(rows))) == {"H2", "F3"}
    assert marked(annotate(as_csv(zip(*rows, strict=True)))) == {"B8", "C6"}


def test_a_waiver_is_never_a_plain_meets():
    files = tables("""
        Site,Scenario,Cause,Consequence,Cause frequency,Target frequency,Barrier tag,Type,PFD,Components
        North,A,Outlet blocked,Burst,0.1,1e-3,SIF-1,sif,0.1,PLC-1
        North,A,,,,,SIF-2,sif,0.1,PLC-1

        Site,Scenario,Barrier tag,Rule,Reason,Owner,Approved by,Granted,Expiry
        North,A,SIF-2,shares-with-layer,Separate cards,Site engineer,Plant manager,2026-10-20,2027-04-30
    """)
    done = annotate(*files)
    assert column(done, VERDICT) == dict.fromkeys((2, 3), "▲ meets by waiver")
    assert marked(done) == {"I3"} and "Separate cards" in column(done, REASON)[3]
    assert column(annotate(files[0]), VERDICT) == dict.fromkeys((2, 3), MISSES)


def test_each_cause_says_that_their_sum_misses():
    rows = [HEAD, *([n, f"Cause {n}", "Burst", 0.08, 1e-3, "PSV-1", "relief", 0.01] for n in "AB")]
    reasons = column(annotate(as_csv(rows)), REASON)
    assert ["1.6e-3 a year, and misses" in each for each in reasons.values()] == [True, True]


def test_a_row_of_another_case_or_site_or_struck_through_takes_no_verdict():
    rows = [
        [*HEAD, "Case", "Site"],
        [*ROWS[2], "", "North"],
        ["B", "", "", "", "", "PSV-9", "relief", 0.01, "proposed", "North"],
        [*ROWS[1], "", "North"],
        [*ROWS[1], "", "South"],
    ]

    def strike(book):
        book["LOPA"]["B4"].font = openpyxl.styles.Font(strike=True)

    file = as_xlsx({"LOPA": rows}, touch=strike)
    assert column(annotate(file, sites="North"), VERDICT) == {
        2: MISSES,
        **dict.fromkeys((3, 4, 5), NOT_JUDGED),
    }
    every = column(annotate(file, case="all"), VERDICT)
    assert every == {2: MISSES, 3: MEETS, 4: NOT_JUDGED, 5: MEETS}


def test_a_row_with_two_kinds_of_harm_has_both_verdicts():
    head = ["Cause", "Consequence", "Frequency", "Safety target", "Environmental target"]
    done = annotate(as_csv([head, ["Outlet blocked", "Burst", 1e-3, 1e-2, 1e-5]]))
    safety, environment = column(done, VERDICT)[2].splitlines()
    assert safety.startswith(MEETS) and environment.startswith(MISSES) and "envir" in environment


def test_a_bowtie_table_has_each_threats_verdicts_beside_it():
    (file,) = tables("""
        Top event,Threat,Frequency,Preventive barrier,Consequence,Target,Mitigating barrier
        Overfill,Wrong tank,0.1,High level trip,Fire,1e-2,
        ,Gauge sticks,1e-3,,Spill,1e-4,
    """)
    found = {at: each.split("\n") for at, each in column(annotate(file), VERDICT).items()}
    assert {at: [e[0] for e in some] for at, some in found.items()} == {2: [*"✗✗"], 3: [*"✓✗"]}


def styled_workbook(name="study.xlsx", pfd=0.01):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        sheet, other = book.add_worksheet("LOPA"), book.add_worksheet("Sums")
        green = book.add_format({"bg_color": "#00FF00", "italic": True, "num_format": "0.0000"})
        sheet.merge_range("A1:J1", "Study of the east plant")
        for at, row in enumerate(ROWS, 1):
            sheet.write_row(at, 0, row)
        sheet.write_formula("D3", "=Sums!A1/10", green, 0.1)
        sheet.write_formula("H3", f"={pfd}*1", green, pfd)
        sheet.write_comment("F3", "Removed in 2020")
        sheet.conditional_format("D3:D5", {"type": "no_blanks", "format": green})
        sheet.autofilter("A2:H5")
        sheet.set_column("I:XFD", None, None, {"hidden": True})
        other.write("A1", 1)
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=LOPA!$D$3:$D$4"})
        other.insert_chart("C3", chart)
    return bg.Upload(name, out.getvalue())


def test_a_workbook_keeps_all_that_it_had():
    file = styled_workbook()
    done = annotate(file)
    before, after = (zipfile.ZipFile(io.BytesIO(each.data)) for each in (file, done))
    changed = {n for n in before.namelist() if before.read(n) != after.read(n)}
    assert not [n for n in changed if "chart" in n or "drawing" in n or "comment" in n]
    assert "xl/worksheets/sheet2.xml" not in changed
    sheet = book_of(done)["LOPA"]
    assert (sheet["D3"].value, book_of(done, data_only=True)["LOPA"]["D3"].value) == (
        "=Sums!A1/10",
        0.1,
    )
    assert sheet["D3"].font.i and sheet["D3"].fill.fgColor.rgb == "FF00FF00"
    assert sheet.merged_cells.ranges == {openpyxl.worksheet.cell_range.CellRange("A1:J1")}
    assert sheet["K2"].value == SCENARIO and not sheet.column_dimensions["K"].hidden
    assert sheet.column_dimensions["I"].hidden and sheet.column_dimensions["Q"].hidden
    assert sheet.auto_filter.ref == "A2:P5"  # or a sort would part the rows from their verdicts
    assert "D3:D5" in {str(each.sqref) for each in sheet.conditional_formatting}
    assert marked(done) == {"F3", "H5"}  # the comment's cell, and the claim for training
    assert done.notes == () and done.data == annotate(file).data
    assert_stable(done)


@pytest.mark.parametrize("beside_the_table", ["", "A remark"])
def test_a_table_takes_in_our_columns_or_the_user_is_warned(beside_the_table):
    def add_table(book):
        book["LOPA"].add_table(openpyxl.worksheet.table.Table(displayName="T", ref="A1:H4"))

    done = annotate(as_xlsx({"LOPA": [[*HEAD, beside_the_table], *ROWS[1:]]}, touch=add_table))
    for each in (done, annotate(upload(done))):
        found = book_of(each)["LOPA"].tables["T"]
        whole = [column.name for column in found.tableColumns] == [*HEAD, *HEADERS]
        assert whole == (found.ref == "A1:N4") == (not beside_the_table)
        assert any("do not sort" in note for note in each.notes) != whole


def test_our_figures_stay_out_of_the_users_formulas():
    rows = [[*HEAD, "Notes"], [*ROWS[1], "=PRODUCT(J2:Z2)"]]
    assert column(annotate(as_xlsx({"LOPA": rows})), CREDITED) == {2: "1.00E-03"}


def test_after_an_edit_no_old_verdict_or_mark_is_left():
    def mend(sheet):
        sheet.insert_rows(2)
        sheet.insert_cols(1)
        sheet["E3"] = 1  # A's frequency
        sheet["F4"] = 1e-2  # B's target
        for cell in sheet[5][:9]:  # the claim for training
            cell.value = None
        sheet["P1"], sheet["P3"] = "Owner", "Operations"

    done = annotate(as_xlsx({"LOPA": ROWS}))
    assert column(done, VERDICT) == {2: MEETS, 3: MISSES, 4: MISSES} and marked(done) == {"H4"}
    again = annotate(edited(done, mend))
    assert column(again, VERDICT) == {3: MISSES, 4: MEETS} and marked(again) == set()
    assert [cell.value for cell in book_of(again)["LOPA"][1]] == [None, *HEAD, *HEADERS, "Owner"]
    third = annotate(upload(again))
    assert annotate(upload(third)).data == third.data


def test_text_stays_text():
    texts = ["=1+1", "+SUM(A1)", "@x", "-2+3", "<b>&amp;</b>", "_x0041_", "1/10"]
    rows = [HEAD, *([t, f"{t} leaks", t, 0.1, 1e-3, f"{t} V", "training", 0.1] for t in texts)]
    done = annotate(as_csv(rows, name="=cmd|'x'!A1 [of a very long name indeed].csv"))
    with zipfile.ZipFile(io.BytesIO(done.data)) as archive:
        assert not [n for n in archive.namelist() if b"<f>" in archive.read(n)]
    cells = [cell for sheet in book_of(done) for row in sheet for cell in row if cell.value]
    assert all(cell.quotePrefix for cell in cells if isinstance(cell.value, str))
    again = bg.read(upload(done))
    assert {each.consequence for each in again.risk().scenarios} == set(texts)


def as_xls(rows):
    book, out = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("LOPA")
    formats = {(1, 3): 'General" per month"', (2, 7): "0%"}
    for row, cells in enumerate(rows):
        for at, cell in enumerate(cells):
            sheet.write(row, at, cell, xlwt.easyxf(num_format_str=formats.get((row, at))))
    book.save(out)
    return bg.Upload("old.xls", out.getvalue())


def as_ods(rows):
    book, sheet, out = OpenDocumentSpreadsheet(), table.Table(name="LOPA"), io.BytesIO()
    for cells in rows:
        sheet.addElement(row := table.TableRow())
        for cell in cells:
            typed = {"valuetype": "float", "value": cell} if isinstance(cell, float) else {}
            row.addElement(new := table.TableCell(**typed))
            new.addElement(text.P(text=str(cell)))
    book.spreadsheet.addElement(sheet)
    book.write(out)
    return bg.Upload("open.ods", out.getvalue())


@pytest.mark.parametrize(("written", "first"), [(as_xls, MISSES), (as_ods, MEETS)])
def test_other_workbooks_keep_their_values_and_units_and_say_what_they_lose(written, first):
    done = annotate(written(ROWS))
    assert [[c or "" for c in row[:8]] for row in book_of(done)["LOPA"].values] == ROWS
    assert column(done, VERDICT) == {2: first, 3: MISSES, 4: MISSES}
    assert len(done.notes) == 1 and "but not its formulas" in done.notes[0]
    assert_stable(done)


def test_several_files_keep_their_sites_formats_and_comments():
    files = styled_workbook("north.xlsx"), styled_workbook("south.xlsx", 0.1), as_csv(ROWS)
    done = annotate(*files)
    book = book_of(done)
    assert book.sheetnames == ["LOPA", "Sums", "LOPA (2)", "t", "Sums (2)", "barriergraph"]
    assert column(done, VERDICT, 2)[3] == MISSES and column(done, VERDICT, 3)[2] == MEETS
    south = book["LOPA (2)"]
    assert (south["D3"].value, south["H3"].value) == (0.1, "=0.1*1")
    assert south["D3"].number_format == "0.0000" and south["D3"].fill.fgColor.rgb == "FF00FF00"
    assert south["F3"].comment.text == "Removed in 2020"
    assert [note.partition(":")[0] for note in done.notes] == ["south.xlsx"]
    assert_stable(done)


def test_two_files_of_one_name_each_get_their_own_verdicts():
    files = [as_csv([["Site", *HEAD], [site, *row]]) for site, row in zip("NS", ROWS[1:], strict=False)]  # fmt: skip
    done = annotate(*files)
    assert [column(done, VERDICT, at) for at in (0, 1)] == [{2: MEETS}, {2: MISSES}]


def test_macros_are_dropped_and_the_user_is_told():
    out = io.BytesIO()
    Path("macros.bin").write_bytes(b"not run")
    with xlsxwriter.Workbook(out) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate(ROWS):
            sheet.write_row(at, 0, row)
        book.add_vba_project("macros.bin")
    done = annotate(bg.Upload("study.xlsm", out.getvalue()))
    with zipfile.ZipFile(io.BytesIO(done.data)) as archive:
        assert "xl/vbaProject.bin" not in archive.namelist()
        assert b"macroEnabled" not in archive.read("[Content_Types].xml")
    assert "macros are not kept" in done.notes[0]


def test_a_file_that_is_no_spreadsheet_is_named_as_left_out():
    trees = bg.read(bg.example_path("lpg-scrubber")).to_mef()
    done = annotate(as_csv(ROWS), bg.Upload("trees.xml", trees))
    assert done.notes[0].startswith("trees.xml: it was read, but")
    with pytest.raises(bg.InputError, match="no worksheet to annotate"):
        annotate(bg.Upload("trees.xml", trees))


def test_the_command_never_touches_an_original(cli):
    original = as_xlsx({"LOPA": ROWS}).data
    Path("in").mkdir()
    Path("in/lopa.xlsx").write_bytes(original)
    Path("soft.xlsx").symlink_to("in/lopa.xlsx")
    os.link("in/lopa.xlsx", "hard.xlsx")
    for source in ("in", "in/lopa.xlsx", "soft.xlsx"):
        for target in ("in/lopa.xlsx", "in/../in/lopa.xlsx", "soft.xlsx", "hard.xlsx"):
            done = cli("check", source, "--annotate", target, "--force")
            assert done.code == 2 and "never changed" in done.err
    assert Path("in/lopa.xlsx").read_bytes() == original


def test_the_command_checks_as_ever_and_writes_what_the_function_gives(cli):
    Path("lopa.csv").write_bytes(as_csv(ROWS).data)
    Path("out.xlsx").write_text("mine")
    plain, command = cli("check", "lopa.csv"), ("check", "lopa.csv", "--annotate", "out.xlsx")
    assert "--force" in cli(*command).err and Path("out.xlsx").read_text() == "mine"
    done = cli(*command, "--force")
    assert (done.code, done.out) == (1, plain.out)
    assert Path("out.xlsx").read_bytes() == bg.annotate(as_csv(ROWS, "lopa.csv")).data
    assert "ends in .xlsx" in cli("check", "lopa.csv", "--annotate", "out.csv").err
    assert "name them" in cli("check", "--annotate", "other.xlsx").err
    Path("out.xlsx").unlink()
    assert "out of its folder" in cli("check", ".", "--annotate", "out.xlsx").err


def test_rows_and_cells_that_do_not_say_where_they_are():
    out = io.BytesIO()
    rows = [[cell or "-" for cell in row] for row in ROWS[:3]]
    with (
        zipfile.ZipFile(io.BytesIO(as_xlsx({"LOPA": rows}).data)) as old,
        zipfile.ZipFile(out, "w") as new,
    ):
        for name in old.namelist():
            data = old.read(name)
            new.writestr(name, re.sub(rb' r="\w+"', b"", data) if "worksheets/" in name else data)
    done = annotate(bg.Upload("bare.xlsx", out.getvalue()))
    assert column(done, VERDICT) == {2: MEETS, 3: MISSES}
    assert [list(row[:8]) for row in book_of(done)["LOPA"].values] == rows


def test_a_mapping_that_was_made_for_the_original_fits_the_copy():
    file = as_csv([[*HEAD[:-1], "Zeta"], *ROWS[1:]])
    mapping = bg.survey(file)[0].mapping.with_role(7, "PFD")
    options = bg.ReadOptions(mappings=(mapping,))
    done = annotate(file, options=options)
    assert column(done, VERDICT) == {2: MEETS, 3: MISSES, 4: MISSES} and done.notes == ()
    assert_stable(done, options=options)


@pytest.mark.slow
def test_a_workbook_that_lacks_some_verdicts_says_so(outside):
    study = outside / "real-files" / "texas_city_node1_LOPA_Worksheet.xls"  # Open PHA's own export
    assert "does not give the verdicts" in annotate(as_csv(ROWS), study).notes[-1]
