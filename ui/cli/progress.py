"""A line on the terminal for work that lasts. It is wiped before anything else is printed."""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

PATIENCE, TICK = 2.0, 0.25  # seconds


class _Line:
    def __init__(self) -> None:
        self.lock, self.over = threading.Lock(), threading.Event()
        self.sites, self.width = "", 0

    def write(self, text: str) -> None:
        if text or self.width:  # straight to the terminal, so that a fork finds no stream locked
            os.write(2, f"\r{text:{self.width}}\r".encode())
            self.width = len(text)

    def tick(self) -> None:
        start = time.monotonic()
        self.over.wait(PATIENCE - TICK)
        while not self.over.wait(TICK):
            with self.lock:
                if not self.over.is_set():
                    self.write(f"Working: {self.sites}{time.monotonic() - start:.0f} s")


_LINE = _Line()


@contextmanager
def shown() -> Iterator[None]:
    _LINE.over.clear()
    if sys.stderr.isatty():
        threading.Thread(target=_LINE.tick, daemon=True).start()
    try:
        yield
    finally:
        stop()


def sites_done(done: int, of: int) -> None:
    _LINE.sites = f"{done:,} of {of:,} sites, "


def wipe() -> None:
    with _LINE.lock:
        _LINE.write("")


def stop() -> None:
    _LINE.over.set()
    wipe()
