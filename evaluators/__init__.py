"""Graph in, typed result out, with no I/O: one module or folder for each analysis."""

import rules.checks  # noqa: F401  (rules join the engine by being imported)
