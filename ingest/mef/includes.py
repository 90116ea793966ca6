"""XInclude, for files beside or below the one given. Nothing else is ever opened."""

import posixpath
import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import unquote

from lxml import etree
from lxml.etree import _Element

from ingest import limits
from ingest.options import Upload
from ingest.xml import parsed
from kb.errors import InputError

INCLUDE = "{http://www.w3.org/2001/XInclude}include"
FROM = "{barriergraph}from"  # on an included element: the name of its file
MOST_INCLUDED = 1000


def file_of(element: _Element) -> str:
    names = (each.get(FROM) for each in (element, *element.iterancestors()))
    return next(filter(None, names), str(element.getroottree().docinfo.URL))


class Includer:
    """`given` are the files read together. One in memory can include only others among those."""

    def __init__(self, given: Sequence[Upload]) -> None:
        self.given = given
        self.used: list[Upload] = []

    def whole(self, file: Upload) -> _Element:
        """A file, with all that it includes in place."""
        return self._expanded(file, file, (file.name,))

    def is_part(self, file: Upload) -> bool:
        """Whether another file includes it, so that it is no model by itself."""
        return any(file.data == each.data for each in self.used)

    def _expanded(self, top: Upload, file: Upload, within: tuple[str, ...]) -> _Element:
        root = parsed(file)
        for include in list(root.iter(INCLUDE)):
            place, href = (
                f"{file.name}, line {include.sourceline}",
                unquote(include.get("href", "")),
            )
            name = posixpath.normpath(posixpath.join(posixpath.dirname(within[-1]), href))
            parent = include.getparent()
            if name in within or len(within) > 20 or len(self.used) >= MOST_INCLUDED:
                raise InputError(f'{place}: including "{href}" forms a loop, or includes too much.')
            if parent is None or include.get("parse", "xml") != "xml":
                raise InputError(f'{place}: "{href}" can be included only as XML, inside a model.')
            other = self._opened(top, name, href, place)
            self.used.append(other)
            size = sum(len(each.data) for each in self.used)
            limits.within(top.name, size, limits.FILE_BYTES, "bytes with what it includes")
            for element in _pointed(self._expanded(top, other, (*within, name)), include, place):
                element.set(FROM, file_of(element))
                include.addprevious(element)
            parent.remove(include)
        return root

    def _opened(self, top: Upload, name: str, href: str, place: str) -> Upload:
        outside = f'{place}: "{href}" is not included. Only files beside or below {top.name} are.'
        if top.folder is None:
            for each in self.given:
                if each.name in (name, posixpath.basename(name)):
                    return Upload(name, each.data)
            raise InputError(f'{place}: it includes "{href}". Give that file too.')
        if not href or re.search(r"[:\\\0]", href) or re.match(r"/|\.\.(/|$)", name):
            raise InputError(outside)
        path = Path(top.folder, name).resolve()
        if not path.is_relative_to(Path(top.folder).resolve()):  # as a link may lead
            raise InputError(outside)
        if not path.is_file():
            raise InputError(f'{place}: it includes "{href}", and there is no such file.')
        try:
            with path.open("rb") as stream:
                return Upload(name, stream.read(limits.FILE_BYTES + 1))
        except OSError as error:
            raise InputError(f'{place}: "{href}" cannot be included: {error.strerror}.') from None


def _pointed(root: _Element, include: _Element, place: str) -> list[_Element]:
    """What an include takes. A whole model stands for what it holds."""
    found, pointer = [root], include.get("xpointer")
    if pointer:
        path = re.fullmatch(r"xpointer\((.*)\)", pointer.strip())
        try:
            picked = root.getroottree().xpath(path[1]) if path else None
        except etree.XPathError:
            picked = None
        found = [e for e in picked if isinstance(e, _Element)] if isinstance(picked, list) else []
        if not found:
            raise InputError(
                f'{place}: the xpointer "{pointer}" is not understood, or finds nothing.'
            )
    return [inner for each in found for inner in (each if each.tag == "opsa-mef" else [each])]
