"""What a user can tell the reader when a file does not say it."""

from typing import Literal

from msgspec import Struct

from ingest.mapping import SheetMapping


class ReadOptions(Struct, frozen=True, kw_only=True):
    """Each is worked out from the file when left as None."""

    site: str | None = None
    dates: Literal["dmy", "mdy"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    mission_time: float | None = None  # in hours, for Open-PSA files; a year by default
    mappings: tuple[SheetMapping, ...] = ()  # each is followed for the sheets that have its headers


class Upload(Struct, frozen=True):
    """A file that is already in memory. If it came from a `folder`, it may include others there."""

    name: str
    data: bytes
    folder: str | None = None
