"""An xlsx file as its parts, of which we change as few as we can.

A library that loads and saves a workbook would drop the saved values of its formulas, which we
read, and its drawings. Here every part that is not asked for goes out as it came in.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterable

from lxml import etree
from lxml.etree import _Element

from ingest.sheets.archive import xml

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = "http://schemas.openxmlformats.org/package/2006"
KIND = "application/vnd.openxmlformats-officedocument.spreadsheetml.{}+xml"
TYPES, WORKBOOK = "[Content_Types].xml", "xl/workbook.xml"
_EMPTY = {
    TYPES: f'<Types xmlns="{PACKAGE}/content-types"><Default Extension="rels" '
    'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
    '<Default Extension="xml" ContentType="application/xml"/></Types>',
    "_rels/.rels": f'<Relationships xmlns="{PACKAGE}/relationships"><Relationship Id="rId1" '
    f'Type="{LINKS}/officeDocument" Target="{WORKBOOK}"/></Relationships>',
    WORKBOOK: f'<workbook xmlns="{MAIN}" xmlns:r="{LINKS}"><bookViews><workbookView/></bookViews>'
    "<sheets/></workbook>",
}
_FORBIDDEN_IN_A_TITLE = re.compile(r"[\[\]:*?/\\\x00-\x1f]")


def name_of(element: _Element) -> str:
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def add(parent: _Element, name: str, /, **attributes: str) -> _Element:
    """A last child, in its parent's namespace."""
    return etree.SubElement(parent, str(parent.tag).rpartition("}")[0] + "}" + name, attributes)


def add_in_order(parent: _Element, name: str, order: list[str]) -> _Element:
    """Excel refuses a file whose elements are not in the standard's order."""
    earlier = order[: order.index(name) + 1]
    at = max((n + 1 for n, each in enumerate(parent) if name_of(each) in earlier), default=0)
    parent.insert(at, new := add(parent, name))
    return new


def child(parent: _Element, name: str, order: list[str]) -> _Element:
    found = parent.find(f"{{*}}{name}")
    return add_in_order(parent, name, order) if found is None else found


def remove(elements: Iterable[_Element]) -> None:
    for each in list(elements):
        if (parent := each.getparent()) is not None:
            parent.remove(each)


class Package:
    """Takes a workbook that has been read without fault, or starts an empty one."""

    def __init__(self, data: bytes | None = None) -> None:
        self.parts = {path: text.encode() for path, text in _EMPTY.items()}
        if data:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                self.parts |= {path: archive.read(path) for path in archive.namelist()}
        self._trees: dict[str, _Element] = {}
        self.workbook = self.tree(WORKBOOK)
        self.main = etree.QName(self.workbook).namespace or MAIN
        # A "strict" workbook has namespaces of its own.
        self.link_kinds = next(
            (str(n) for n in self.workbook.nsmap.values() if n.endswith("/relationships")), LINKS
        )
        self._declare(WORKBOOK, KIND.format("sheet.main"))

    def tree(self, path: str) -> _Element:
        if path not in self._trees:
            self._trees[path] = xml(self.parts[path])
        return self._trees[path]

    def _links_of(self, path: str) -> _Element:
        folder, name = posixpath.split(path)
        links = f"{folder}/_rels/{name}.rels"
        self.parts.setdefault(links, f'<Relationships xmlns="{PACKAGE}/relationships"/>'.encode())
        return self.tree(links)

    def linked(self, path: str, kind: str = "") -> dict[str, str]:
        """The parts that one links to, by the link's id."""
        folder, name = posixpath.split(path)
        links = self._links_of(path) if f"{folder}/_rels/{name}.rels" in self.parts else ()
        return {
            link.get("Id", ""): posixpath.normpath(
                posixpath.join("/", folder, link.get("Target", ""))
            ).lstrip("/")
            for link in links
            if link.get("Type", "").endswith(f"/{kind}" if kind else "")
        }

    def _declare(self, path: str, content_type: str) -> None:
        types = self.tree(TYPES)
        remove(each for each in types if each.get("PartName") == f"/{path}")
        add(types, "Override", PartName=f"/{path}", ContentType=content_type)

    def new_part(self, owner: str, pattern: str, kind: str, content_type: str, text: str) -> str:
        """Returns the id of its owner's link to it. `pattern` has {} where a number may go."""
        paths = (pattern.format(n or "") for n in range(len(self.parts) + 1))
        path = next(each for each in paths if each not in self.parts)
        self.parts[path] = text.encode()
        self._declare(path, content_type)
        links = self._links_of(owner)
        taken = {each.get("Id") for each in links}
        id = next(f"rId{n}" for n in range(1, len(taken) + 2) if f"rId{n}" not in taken)
        target = posixpath.relpath(path, posixpath.dirname(owner))
        add(links, "Relationship", Id=id, Type=f"{self.link_kinds}/{kind}", Target=target)
        return id

    def sheets(self) -> dict[str, str]:
        """Each sheet's part, by its title."""
        parts = self.linked(WORKBOOK)
        return {
            sheet.get("name", ""): parts[link]
            for sheet in self.workbook.iterfind("{*}sheets/{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id") and link
        }

    def new_sheet(self, wanted: str) -> str:
        """Returns its title, which is as near to the one wanted as Excel allows."""
        listed = child(self.workbook, "sheets", ["sheets"])
        taken = {each.get("name", "").lower() for each in listed} | {"history"}
        stem = _FORBIDDEN_IN_A_TITLE.sub(" ", wanted)[:31].strip("' ") or "Sheet"
        titles = (stem, *(f"{stem[:25].rstrip()} ({n})" for n in range(2, len(taken) + 3)))
        title = next(each for each in titles if each.lower() not in taken)
        empty = f'<worksheet xmlns="{self.main}"><sheetData/></worksheet>'
        part = "xl/worksheets/added{}.xml", "worksheet", KIND.format("worksheet"), empty
        number = max((int(each.get("sheetId", 0)) for each in listed), default=0) + 1
        sheet = add(listed, "sheet", name=title, sheetId=str(number))
        sheet.set(f"{{{self.link_kinds}}}id", self.new_part(WORKBOOK, *part))
        return title

    def forget(self, kind: str) -> bool:
        """Drop the workbook's parts of one kind, and say whether it had any."""
        gone = self.linked(WORKBOOK, kind)
        remove(each for each in self._links_of(WORKBOOK) if each.get("Id") in gone)
        remove(e for e in self.tree(TYPES) if e.get("PartName", "").lstrip("/") in gone.values())
        for path in gone.values():
            folder, name = posixpath.split(path)
            self.parts.pop(path, None)
            self.parts.pop(f"{folder}/_rels/{name}.rels", None)
        return bool(gone)

    def to_bytes(self) -> bytes:
        """With no time in it, so that the same input gives the same file."""
        out = io.BytesIO()
        with zipfile.ZipFile(out, "w") as archive:
            for path, data in self.parts.items():
                if (tree := self._trees.get(path)) is not None:
                    data = etree.tostring(tree, xml_declaration=True, encoding="UTF-8")
                archive.writestr(zipfile.ZipInfo(path), data, zipfile.ZIP_DEFLATED)
        return out.getvalue()
