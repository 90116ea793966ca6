"""Workbooks, told apart by what is inside them."""

from ingest.sheets.archive import opened
from ingest.sheets.sheet import Sheet
from kb.errors import InputError


def read_workbook(name: str, data: bytes) -> list[Sheet]:
    if not data.startswith(b"PK"):
        from ingest.sheets.xls import read_xls

        return read_xls(name, data)
    with opened(name, data) as archive:
        if "xl/workbook.xml" in archive.namelist():
            from ingest.sheets.xlsx import read_xlsx

            return read_xlsx(name, data, archive)
        if "content.xml" in archive.namelist():
            from ingest.sheets.ods import read_ods

            return read_ods(name, archive)
    raise InputError(f"{name}: it is a zip archive, but no xlsx or ods workbook. Save it as xlsx.")
