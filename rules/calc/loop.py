"""The management loop as matrices: y = (I - (I - K) C)^-1 K x, and dx/dt = A x + B y."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Loop(Protocol):
    """Each box has its `own` weight, and its `inputs`, `drift` and `pull` by the others' numbers."""

    @property
    def boxes(self) -> Sequence[Any]: ...
    @property
    def numbers(self) -> list[int]: ...
    @property
    def score_box(self) -> int: ...


def _matrix(loop: Loop, field: str) -> Array:
    return np.array([[getattr(box, field).get(n, 0.0) for n in loop.numbers] for box in loop.boxes])


def outputs(loop: Loop) -> Array:
    """The matrix that takes the boxes' states to their outputs."""
    one, own = np.eye(len(loop.boxes)), np.diag([box.own for box in loop.boxes])
    return np.asarray(np.linalg.solve(one - (one - own) @ _matrix(loop, "inputs"), own))


def score_weights(loop: Loop) -> Array:
    """What each box's state adds to the score of its delivery system."""
    return np.asarray(outputs(loop)[loop.numbers.index(loop.score_box)])


def drift(loop: Loop) -> Array:
    """M in dx/dt = M x, per year."""
    toward_outputs, toward_states = _matrix(loop, "drift"), _matrix(loop, "pull")
    leaving = np.diag((toward_outputs + toward_states).sum(axis=1))
    return np.asarray(toward_states - leaving + toward_outputs @ outputs(loop))
