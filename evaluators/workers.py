"""Runs one function over many sites, in turn or side by side."""

import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import msgspec
from msgspec import Struct

T = TypeVar("T")
FEWEST = 8  # sites that repay the start of other processes
_work: list[Callable[[str], Any]] = []  # a forked worker finds its job here


class Workers(Struct, frozen=True, kw_only=True):
    """How a study that is read site by site spends time and memory.

    More `processes` than one are used on Linux alone, where they are forked, so a program that runs
    threads should ask for one. `progress` is told how many sites are done, and of how many. With
    `keep`, each site's graph and verdicts stay in memory for the next analysis.
    """

    processes: int = 1
    progress: Callable[[int, int], None] | None = None
    keep: bool = False

    def map(self, work: Callable[[str], T], keys: Sequence[str], kind: type[T]) -> Iterator[T]:
        together = self.processes > 1 and len(keys) >= FEWEST and sys.platform == "linux"
        results = _forked(work, keys, kind, self.processes) if together else map(work, keys)
        for done, result in enumerate(results, 1):
            if self.progress:
                self.progress(done, len(keys))
            yield result


def _forked(
    work: Callable[[str], T], keys: Sequence[str], kind: type[T], processes: int
) -> Iterator[T]:
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    _work[:] = [work]
    pool = ProcessPoolExecutor(min(processes, len(keys)), get_context("fork"))
    try:
        yield from map(msgspec.msgpack.Decoder(kind).decode, pool.map(_packed, keys))
    finally:
        pool.shutdown(cancel_futures=True)
        _work.clear()


def _packed(key: str) -> bytes:
    return msgspec.msgpack.encode(_work[0](key), enc_hook=str)
