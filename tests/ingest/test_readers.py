"""Where calamine and xlrd leave off, and what we make of it."""

import io
import zipfile

import openpyxl
import pytest
import xlrd
import xlwt

from ingest import limits
from ingest.sheets.sheet import Formula
from ingest.sheets.workbook import read_workbook
from kb.errors import InputError


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def xls(value, number_format):
    book = xlwt.Workbook()
    book.add_sheet("Sheet").write(0, 0, value, xlwt.easyxf(num_format_str=number_format))
    return saved(book)


def xlsx(value, number_format):
    book = openpyxl.Workbook()
    book.active.cell(1, 1, value).number_format = number_format
    return saved(book)


def sheet_of(rows):
    """From this XML, in which style 1 is a percentage."""
    space = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    text = f'<worksheet xmlns="{space}"><sheetData>{rows}</sheetData></worksheet>'
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(xlsx(1, "0%"))) as old, zipfile.ZipFile(stream, "w") as new:
        for part in old.namelist():
            new.writestr(part, text if part.endswith("sheet1.xml") else old.read(part))
    return read_workbook("book", stream.getvalue())[0]


@pytest.mark.parametrize("form", [xls, xlsx])
@pytest.mark.parametrize(
    ("value", "number_format", "text"),
    [
        (0.05, "0%", "5%"),
        (5, '0"%"', "5"),
        (5, "0\\%", "5"),
        (5, "0_%", "5"),
        (1.5, "[h]:mm", "129600 s"),
        (0.01, "[mm]:ss", "864 s"),
        (45000, "yyyy-mm-dd", "2023-03-15"),
    ],
)
def test_both_kinds_of_workbook_read_a_format_alike(form, value, number_format, text):
    assert read_workbook("book", form(value, number_format))[0].rows == [[text]]


@pytest.mark.parametrize(("value", "number_format"), [(1e10, "[h]:mm"), (-1e20, "yyyy-mm-dd")])
def test_a_time_that_calamine_cannot_hold_is_refused_plainly(value, number_format):
    with pytest.raises(InputError, match="cannot be opened"):
        read_workbook("book", xlsx(value, number_format))


def test_an_xls_cell_whose_font_is_missing_is_refused_plainly(monkeypatch):
    book = xlrd.open_workbook(file_contents=xls(1, "0"), formatting_info=True)
    book.font_list.clear()
    monkeypatch.setattr(xlrd, "open_workbook", lambda **_: book)
    with pytest.raises(InputError, match="cannot be opened"):
        read_workbook("book", b"")


def test_indented_xml_keeps_its_errors_and_unsaved_formulas():
    sheet = sheet_of(
        '<row r="1">\n <c r="A1" t="e">\n  <v>#REF!</v>\n </c>\n <c r="B1">\n  <f>1+1</f>\n </c>\n</row>'
    )
    assert sheet.rows == [["#REF!", "=1+1"]]
    assert isinstance(sheet.cell(0, 1), Formula)


def test_cells_that_do_not_give_their_place_follow_the_one_before():
    sheet = sheet_of(
        '<row><c s="1"><v>0.5</v></c><c/><c t="e"><v>#REF!</v></c></row>'
        '<row r="3"><c r="B3"><v>2</v></c><c s="1"><v>0.1</v></c></row>'
        '<row hidden="1"><c><v>3</v></c></row>'
    )
    assert sheet.rows == [["50%", "", "#REF!"], ["", "", ""], ["", "2", "10%"], ["3", "", ""]]
    assert sheet.hidden == {3}


def test_such_cells_count_towards_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 100)
    with pytest.raises(InputError, match="more than 100 cells"):
        sheet_of('<row r="1"><c r="Z1"><v>1</v></c></row><row r="9"><c><v>1</v></c></row>')


def test_rows_are_counted_across_the_pieces_of_a_long_sheet(monkeypatch):
    monkeypatch.setattr(limits, "MEGABYTE", 16)
    assert sheet_of('<row><c s="1"><v>0.5</v></c></row>' * 50).rows == [["50%"]] * 50
