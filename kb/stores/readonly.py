"""Reading an SQLite file that we may not write, without leaving anything beside it.

SQLite's own read-only mode makes -wal and -shm files. It cannot in a read-only folder, and elsewhere
they block the owner's next write. So we read without locks, and again if the file changed meanwhile.
"""

import os
import shutil
import time
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

from kb.errors import StoreError

T = TypeVar("T")
Stamp = tuple[int, int, int]
LOGS = ("-wal", "-journal")


def obstacle(path: Path) -> Path | None:
    """The file or folder that keeps us from writing the store."""
    path = path.resolve()
    needed = [path, path.parent, *(Path(f"{path}{end}") for end in (*LOGS, "-shm"))]
    # Another process's log comes and goes, so it must be there both before and after.
    return next(
        (p for p in needed if p.exists() and not os.access(p, os.W_OK) and p.exists()), None
    )


def logs(path: Path) -> tuple[tuple[str, Stamp], ...]:
    """The logs that hold something. While there is one, the file alone is not the store."""
    stamps = ((end, _stamp(Path(f"{path.resolve()}{end}"))) for end in LOGS)
    return tuple((end, stamp) for end, stamp in stamps if stamp[0])


def read_untouched(path: Path, work: Callable[[str], T], seconds: float) -> T:
    """`work` gets an address for SQLite to open. It may be run again."""
    path, deadline = path.resolve(), time.monotonic() + seconds
    while time.monotonic() < deadline:
        before = _stamp(path)
        try:
            if not (pending := logs(path)):
                result = work(f"{path.as_uri()}?immutable=1")
            elif folder := _copy(path, before, pending):
                return work(Path(folder.name, "store").as_uri())
            else:
                time.sleep(0.05)
                continue
        except Exception:
            if _stamp(path) == before:  # otherwise it only looked damaged
                raise
        else:
            if _stamp(path) == before:
                return result
    raise StoreError(f"Cannot read the store {path}: somebody keeps writing to it. Try again.")


@lru_cache(maxsize=2)
def _copy(
    path: Path, stamp: Stamp, pending: tuple[tuple[str, Stamp], ...]
) -> "TemporaryDirectory[str] | None":
    """Only a writer can take a log in, so we do that on a copy. None if a writer is at work."""
    folder = TemporaryDirectory(prefix="barriergraph-")
    try:
        for end in ("", *dict(pending)):
            shutil.copyfile(f"{path}{end}", Path(folder.name, f"store{end}"))
    except FileNotFoundError:
        pass
    if (_stamp(path), logs(path)) == (stamp, pending):
        return folder
    folder.cleanup()
    return None


def _stamp(path: Path) -> Stamp:
    try:
        found = path.stat()
    except FileNotFoundError:
        return 0, 0, 0
    return found.st_size, found.st_mtime_ns, found.st_ino
