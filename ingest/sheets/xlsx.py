"""xlsx and xlsm workbooks. calamine reads the values, and a quick scan finds what it passes over:
error cells, formulas with no value, units in formats, and hidden or struck-through cells."""

import html
import io
import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator
from zipfile import ZipFile

from lxml.etree import _Element
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ingest import limits
from ingest.sheets.archive import cannot_open, whole_part, xml
from ingest.sheets.sheet import (
    HIDDEN_SHEET,
    PARTLY_STRUCK,
    Formula,
    Place,
    Sheet,
    as_shown,
    clean,
    letter,
    text_of,
    unit_in,
    unstruck,
)
from ingest.values.numbers import Numeric

_FILLED = re.compile(rb"<c( [^>]*)?(?<!/)>(?!</c>)")
_PLACE = re.compile(rb"""\br=["']([A-Z]+)(\d+)""")
_ERROR = re.compile(rb"""<c( [^>]*t=["']e["'][^>]*)>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)""")
_UNSAVED = re.compile(rb"<c( [^>]*)><f[^>]*?(?:/>|>([^<]*)</f>)(?:<v ?/>|<v></v>)?</c>")
_HIDDEN = re.compile(rb"""<row( [^>]*hidden=["'](?:1|true)[^>]*)(?<!/)>""")
_SHARED = re.compile(rb"""t=["']s["'][^>]*><v>(\d+)""")
_SHARING = re.compile(rb"""<c( [^>]*t=["']s["'][^>]*)><v>(\d+)""")
_INLINE = re.compile(rb"<c( [^>]*)><(?:\w+:)?is>(.*?)</(?:\w+:)?is>", re.DOTALL)
_PREFIX = re.compile(rb"(</?)\w+:(?=(?:c|f|v|row)[ >/])")
_INDENT = re.compile(rb">\s+<")
_UNPLACED = re.compile(rb"<(?:c|row)(?! r=)[\s>/]")
_START = re.compile(rb"<(c|row)(?=[\s>/])([^>]*)")
_NUMBER = re.compile(rb"""\br=["'](\d{1,9})""")


def read_xlsx(name: str, data: bytes, archive: ZipFile) -> list[Sheet]:
    scan = _Scan(name, archive)
    paths = _paths(archive)
    sheets = {title: scan.sheet(title, path) for title, path in paths.items()}
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        found = []
        for each in (s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet):
            source = book.get_sheet_by_name(each.name)
            rows = [list(map(text_of, row)) for row in source.to_python(skip_empty_area=False)]
            sheet = Sheet(name, each.name, rows, source.merged_cell_ranges or [])
            sheet.comments = _comments(archive, paths[each.name])
            if each.visible != SheetVisibleEnum.Visible:
                sheet.notes.append(HIDDEN_SHEET)
            found.append(sheets[each.name].apply(sheet).fill_merged())
    except (CalamineError, OverflowError) as error:  # a duration too long for Python overflows
        raise cannot_open(name, error) from None
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # Rust's: no Exception, and not importable
            raise
        raise cannot_open(name, error) from None
    return found


def _paths(archive: ZipFile) -> dict[str, str]:
    links = xml(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    return {
        sheet.get("name", ""): posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/")
        for sheet in xml(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id") and link
    }


def _comments(archive: ZipFile, path: str) -> dict[Place, str]:
    """The notes that are pinned to a sheet's cells. A threaded comment has one of these too."""
    folder, name = posixpath.split(path)
    links, found = f"{folder}/_rels/{name}.rels", {}
    for link in xml(archive.read(links)) if links in archive.namelist() else ():
        part = posixpath.normpath(posixpath.join("/", folder, link.get("Target", ""))).lstrip("/")
        if link.get("Type", "").endswith("/comments") and part in archive.namelist():
            for comment in xml(archive.read(part)).iterfind(".//{*}comment"):
                if at := re.match(rb"([A-Z]+)(\d+)", comment.get("ref", "").encode()):
                    text = "".join(each.text or "" for each in comment.iterfind(".//{*}t"))
                    found[_place(*at.groups())] = clean(text)
    return found


def _place(letters: bytes, digits: bytes) -> Place:
    column = 0
    for code in letters[:4]:
        column = column * 26 + code - 64
    return int(digits[:9]) - 1, column - 1


def _places(attributes: list[bytes]) -> list[Place]:
    return [_place(*each) for each in _PLACE.findall(b"\n".join(attributes))]


class _Placer:
    """A row or cell need not say where it is: calamine then puts it after the one before."""

    def __init__(self) -> None:
        self.row = self.column = -1

    def placed(self, piece: bytes) -> bytes:
        if _UNPLACED.search(piece):
            return _START.sub(self._tag, piece)
        if last := _START.match(piece, max(piece.rfind(b"<row "), 0)):
            self._tag(last)
        return piece

    def _tag(self, tag: re.Match[bytes]) -> bytes:
        kind, attributes = tag.groups()
        if kind == b"row":
            number = _NUMBER.search(attributes)
            self.row, self.column = int(number[1]) - 1 if number else self.row + 1, -1
            added = "" if number else f'r="{self.row + 1}"'
        else:
            place = _PLACE.search(attributes)
            self.column = _place(*place.groups())[1] if place else self.column + 1
            added = "" if place else f'r="{letter(self.column)}{self.row + 1}"'
        return b"<%b %b%b" % (kind, added.encode(), attributes)


class _Found:
    """What the scan found in one sheet, to be laid over calamine's values."""

    def __init__(self) -> None:
        self.texts: dict[Place, str] = {}
        self.units: dict[Place, str] = {}
        self.partly_struck: dict[Place, str] = {}
        self.struck: list[Place] = []
        self.hidden: set[int] = set()

    def apply(self, sheet: Sheet) -> Sheet:
        sheet.hidden, sheet.struck = self.hidden, set(self.struck)
        for place, text in self.partly_struck.items():
            sheet.put(*place, text)
            sheet.notes.append(PARTLY_STRUCK)
        for place, unit in self.units.items():
            if isinstance(text := sheet.cell(*place), Numeric):
                sheet.put(*place, as_shown(float(text), unit))
        for place, text in self.texts.items():
            # A formula that only points at an earlier cell needs no spreadsheet to work it out.
            if pointer := re.fullmatch(rb"=\$?([A-Z]+)\$?(\d+)", text.encode()):
                text = sheet.cell(*_place(*pointer.groups())) or text
            sheet.put(*place, text)
        return sheet


class _Scan:
    def __init__(self, name: str, archive: ZipFile) -> None:
        self.name, self.archive = name, archive
        self.cells = self.characters = 0
        self.units, self.strike = self._styles()
        self.lengths: list[int] = []
        self.partly_struck: dict[int, str] = {}  # what is left of such shared strings
        if "xl/sharedStrings.xml" in archive.namelist():
            self._strings()

    def _styles(self) -> tuple[dict[str, re.Pattern[bytes]], re.Pattern[bytes] | None]:
        """Patterns for the cells whose style shows each unit, and for those struck through."""
        if "xl/styles.xml" not in self.archive.namelist():
            return {}, None
        root = xml(whole_part(self.name, self.archive, "xl/styles.xml"))
        units: dict[str | None, str] = {"9": "%", "10": "%"}  # built in: 0% and 0.00%
        for each in root.iterfind("{*}numFmts/{*}numFmt"):
            units[each.get("numFmtId")] = unit_in(each.get("formatCode", ""))
        fonts = {
            str(at) for at, font in enumerate(root.iterfind("{*}fonts/{*}font")) if _struck(font)
        }
        showing, struck = defaultdict(list), []
        for at, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
            if unit := units.get(style.get("numFmtId")):
                showing[unit].append(at)
            if style.get("fontId") in fonts:
                struck.append(at)
        patterns = {unit: _styled(styles) for unit, styles in showing.items()}
        return patterns, _styled(struck) if struck else None

    def _strings(self) -> None:
        data = whole_part(self.name, self.archive, "xl/sharedStrings.xml")
        self.lengths = list(map(len, re.split(rb"<(?:\w+:)?si[ >/]", data)[1:]))
        if b"strike" in data:
            for at, item in enumerate(xml(data).iterfind("{*}si")):
                if (left := _left_of(item)) is not None:
                    self.partly_struck[at] = left

    def _pieces(self, path: str) -> Iterator[bytes]:
        """Whole rows, spelt as Excel spells them: no prefixes, no indents, and every place given."""
        rest, placer = b"", _Placer()
        with self.archive.open(path) as stream:
            while chunk := stream.read(4 * limits.MEGABYTE):
                piece, end, rest = (rest + chunk).rpartition(b"row>")
                piece += end
                if not end and (cut := rest.rfind(b"<row ")) > 0:  # only empty rows
                    piece, rest = rest[:cut], rest[cut:]
                limits.within(self.name, len(rest), 64 * limits.MEGABYTE, "bytes in one row")
                if b":c>" in piece or b":c " in piece:
                    piece = _PREFIX.sub(rb"\1", piece)
                yield placer.placed(_INDENT.sub(b"><", piece) if b"\n" in piece else piece)

    def sheet(self, title: str, path: str) -> _Found:
        found, place = _Found(), f"{self.name}, sheet {title}"
        height = width = count = 0
        for piece in self._pieces(path):
            if b"</c>" not in piece:
                continue
            cells = _FILLED.findall(piece)
            count += len(cells)
            if places := _PLACE.findall(b"\n".join(cells)):
                letters, digits = (
                    max(set(each), key=lambda s: (len(s), s)) for each in zip(*places, strict=True)
                )
                row, column = _place(letters, digits)
                height, width = max(height, row + 1), max(width, column + 1)
            limits.within(
                place,
                self.cells + max(count, height * width),
                limits.CELLS,
                "cells up to its last filled one",
            )
            self.characters += sum(
                self.lengths[int(at)]
                for at in _SHARED.findall(piece)
                if int(at) < len(self.lengths)
            )
            limits.within(place, self.characters, limits.CHARACTERS, "characters")
            self._look(piece, cells, found)
        self.cells += max(count, height * width)
        return found

    def _partly_struck(self, piece: bytes) -> Iterator[tuple[bytes, str]]:
        for attributes, at in _SHARING.findall(piece) if self.partly_struck else ():
            if int(at) in self.partly_struck:
                yield attributes, self.partly_struck[int(at)]
        for attributes, inside in _INLINE.findall(piece) if b"strike" in piece else ():
            unprefixed = re.sub(rb"(</?)\w+:", rb"\1", inside)
            if (left := _left_of(xml(b"<is>%b</is>" % unprefixed))) is not None:
                yield attributes, left

    def _look(self, piece: bytes, cells: list[bytes], found: _Found) -> None:
        for unit, style in self.units.items():
            found.units |= dict.fromkeys(_places(list(filter(style.search, cells))), unit)
        if self.strike:
            found.struck += _places(list(filter(self.strike.search, cells)))
        for attributes, left in self._partly_struck(piece):
            found.partly_struck |= dict.fromkeys(_places([attributes]), left)
        # Looking for a few bytes first spares most sheets the slower patterns.
        for attributes, text in _ERROR.findall(piece) if b">#" in piece else ():
            found.texts.update(dict.fromkeys(_places([attributes]), text.decode()))
        for attributes, text in _UNSAVED.findall(piece) if b"<f" in piece else ():
            if b'"str"' not in attributes:  # that one has a value: the empty text
                formula = Formula("=" + (html.unescape(text.decode()) or "(a shared formula)"))
                found.texts.update(dict.fromkeys(_places([attributes]), formula))
        for attributes in _HIDDEN.findall(piece) if b"hidden" in piece else ():
            found.hidden.update(
                int(row) - 1 for row in re.findall(rb"""\br=["'](\d+)""", attributes)
            )


def _struck(font: _Element | None) -> bool:
    strike = None if font is None else font.find("{*}strike")
    return strike is not None and strike.get("val") not in ("0", "false")


def _left_of(item: _Element) -> str | None:
    """A text without its struck words, if it has any."""
    runs = [(_struck(r.find("{*}rPr")), r.findtext("{*}t") or "") for r in item.iterfind("{*}r")]
    return unstruck(runs) if any(struck for struck, _ in runs) else None


def _styled(styles: list[int]) -> re.Pattern[bytes]:
    return re.compile(rf"""\bs=["'](?:{"|".join(map(str, styles))})["']""".encode())
