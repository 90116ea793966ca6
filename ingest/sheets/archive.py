"""The zip archives that xlsx and ods files are, opened with care."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from lxml import etree

from ingest import limits
from kb.errors import InputError


@contextmanager
def opened(name: str, data: bytes) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = archive.infolist()
            limits.within(name, len(parts), 10_000, "parts")
            limits.within(
                name, sum(p.file_size for p in parts), limits.UNPACKED_BYTES, "bytes once unpacked"
            )
            if any(
                p.file_size > max(limits.SMALL_PART, limits.SWELLING * p.compress_size)
                for p in parts
            ):
                raise InputError(
                    f"{name}: it swells more than {limits.SWELLING} times when unpacked."
                )
            for part in parts:  # reading one through proves that its stated size is true
                with archive.open(part) as stream:
                    while stream.read(limits.MEGABYTE):
                        pass
            yield archive
    except (
        zipfile.BadZipFile,
        zlib.error,
        etree.XMLSyntaxError,
        KeyError,
        ValueError,
        RuntimeError,
        EOFError,
    ) as error:
        raise cannot_open(name, error) from None


def cannot_open(name: str, error: BaseException) -> InputError:
    return InputError(
        f"{name}: the workbook cannot be opened ({error}). If it has a password, save a copy without one."
    )


def xml(data: bytes) -> etree._Element:
    """No entities are expanded and nothing is fetched."""
    return etree.fromstring(data, etree.XMLParser(resolve_entities=False, no_network=True))


def whole_part(name: str, archive: zipfile.ZipFile, path: str) -> bytes:
    limits.within(name, archive.getinfo(path).file_size, limits.FILE_BYTES, "bytes in one part")
    return archive.read(path)
