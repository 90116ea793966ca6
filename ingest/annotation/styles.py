"""Adds our few looks to a workbook's styles, after its own and never twice."""

from copy import deepcopy
from functools import cache

from lxml.etree import _Element
from msgspec import Struct

from ingest.annotation.package import KIND, WORKBOOK, Package, add, child, name_of
from ingest.sheets.archive import xml

ORDER = (  # noqa: SIM905
    "numFmts fonts fills borders cellStyleXfs cellXfs cellStyles dxfs tableStyles colors extLst"
).split()
FIRST_OWN_FORMAT = 164  # those below are built into Excel
# What every workbook starts with. Excel takes the first two fills to be these, whatever they say.
_USUAL = {
    "fonts": ['<font><sz val="11"/><name val="Calibri"/></font>'],
    "fills": [f'<fill><patternFill patternType="{each}"/></fill>' for each in ("none", "gray125")],
    "borders": ["<border><left/><right/><top/><bottom/><diagonal/></border>"],
    "cellStyleXfs": ['<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>'],
    "cellXfs": ['<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>'],
    "cellStyles": ['<cellStyle name="Normal" xfId="0" builtinId="0"/>'],
}
_LISTS = {"fontId": "fonts", "fillId": "fills", "borderId": "borders"}


class Look(Struct, frozen=True):
    """`fill` is a colour such as "FFC7CE"."""

    bold: bool = False
    struck: bool = False
    fill: str = ""
    boxed: bool = False
    number_format: str = ""


def _border(colour: str) -> str:
    sides = ("left", "right", "top", "bottom")
    lines = "".join(f'<{s} style="thin"><color rgb="FF{colour}"/></{s}>' for s in sides)
    return f"<border>{lines}</border>"


def _meaning(element: _Element) -> tuple[object, ...]:
    return name_of(element), *sorted(element.items()), *map(_meaning, element)


class Styles:
    def __init__(self, package: Package) -> None:
        self.main = package.main
        if not package.linked(WORKBOOK, "styles"):
            empty = f'<styleSheet xmlns="{self.main}"/>'
            package.new_part(WORKBOOK, "xl/styles{}.xml", "styles", KIND.format("styles"), empty)
        self.root = package.tree(next(iter(package.linked(WORKBOOK, "styles").values())))
        self._known: dict[str, dict[tuple[object, ...], int]] = {}
        for name, usual in _USUAL.items():
            for text in usual[len(self._entries(name)) :]:
                self._append(name, self._parsed(text))
        self.of = cache(self._of)

    def _entries(self, name: str) -> list[_Element]:
        return list(self.root.iterfind(f"{{*}}{name}/{{*}}*"))

    def _parsed(self, text: str) -> _Element:
        return xml(f'<list xmlns="{self.main}">{text}</list>'.encode())[0]

    def _append(self, name: str, entry: _Element) -> int:
        listed = child(self.root, name, ORDER)
        listed.append(entry)
        listed.set("count", str(count := len(self._entries(name))))
        return count - 1

    def _place(self, name: str, entry: _Element) -> str:
        """Where the entry is in a list, which it joins if it is new."""
        if name not in self._known:
            self._known[name] = {_meaning(e): at for at, e in enumerate(self._entries(name))}
        known = self._known[name]
        if (meaning := _meaning(entry)) not in known:
            known[meaning] = self._append(name, entry)
        return str(known[meaning])

    def _format(self, code: str) -> str:
        formats = {e.get("formatCode"): int(e.get("numFmtId", 0)) for e in self._entries("numFmts")}
        if code not in formats:
            ids = [int(each.get("numFmtId", 0)) for each in self.root.iter("{*}numFmt")]
            formats[code] = max([FIRST_OWN_FORMAT - 1, *ids]) + 1
            entry = self._parsed(f'<numFmt numFmtId="{formats[code]}"/>')
            entry.set("formatCode", code)
            self._append("numFmts", entry)
        return str(formats[code])

    def _of(self, look: Look, is_text: bool) -> str:
        """Text has the mark that keeps it text even when someone edits the cell."""
        weight = "<b/>" * look.bold + "<strike/>" * look.struck
        font = f'<font>{weight}<sz val="11"/><name val="Calibri"/></font>'
        fill = f'<fill><patternFill patternType="solid"><fgColor rgb="FF{look.fill}"/></patternFill></fill>'
        entry = self._parsed(
            '<xf xfId="0" applyNumberFormat="1" applyFont="1" applyFill="1" applyBorder="1" '
            'applyAlignment="1"/>'
        )
        entry.set("numFmtId", self._format(look.number_format) if look.number_format else "0")
        entry.set("fontId", self._place("fonts", self._parsed(font)))
        entry.set("fillId", self._place("fills", self._parsed(fill)) if look.fill else "0")
        box = self._place("borders", self._parsed(_border("BFBFBF"))) if look.boxed else "0"
        entry.set("borderId", box)
        if is_text:
            entry.set("quotePrefix", "1")
        add(entry, "alignment", horizontal="left", vertical="top", wrapText="1")
        return self._place("cellXfs", entry)

    def wrapping(self) -> set[str]:
        """The styles that wrap their text."""
        aligned = (each.find("{*}alignment") for each in self._entries("cellXfs"))
        return {
            str(at)
            for at, each in enumerate(aligned)
            if each is not None and each.get("wrapText") in ("1", "true")
        }

    def mark(self, fill: str) -> str:
        """For a conditional format. It is boxed and bold too, so that it shows with no colour."""
        entry = (
            '<dxf><font><b/><i/><color rgb="FF000000"/></font><fill><patternFill patternType="solid">'
            f'<bgColor rgb="FF{fill}"/></patternFill></fill>{_border("000000")}</dxf>'
        )
        return self._place("dxfs", self._parsed(entry))

    def adopted(self, other: "Styles", name: str, at: int) -> str:
        """Another workbook's entry in "cellXfs" or "dxfs", as one of ours."""
        entries = other._entries(name)
        if at >= len(entries):
            return "0"
        entry = deepcopy(entries[at])
        if name == "cellXfs":
            entry.set("xfId", "0")
            for key, listed in _LISTS.items():
                some = other._entries(listed)
                theirs = some[min(int(entry.get(key, 0)), len(some) - 1)]
                entry.set(key, self._place(listed, deepcopy(theirs)))
            codes = {e.get("numFmtId"): e.get("formatCode") for e in other._entries("numFmts")}
            if code := codes.get(entry.get("numFmtId")):
                entry.set("numFmtId", self._format(code))
        return self._place(name, entry)
