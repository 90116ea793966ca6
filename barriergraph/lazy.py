"""Lets a user write `bg.reports` without importing that module by name first."""

from functools import cache
from importlib import import_module
from types import ModuleType


@cache  # which also keeps mypy from accepting every misspelt name in the package
def __getattr__(name: str) -> ModuleType:
    """`reports` stands above the package's other modules, so the package must not import it."""
    if name != "reports":
        raise AttributeError(f"module 'barriergraph' has no attribute {name!r}")
    return import_module("barriergraph.reports")
