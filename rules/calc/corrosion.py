"""A wall that corrodes through states of damage to a leak, and that inspections may restore.

I-Risk uses such a multistate Markov model, but gives no equations. These are our assumption.
"""

from functools import lru_cache
from math import ceil, log


@lru_cache(maxsize=1024)
def leak_frequency(
    rates: tuple[float, ...], life: float, interval: float | None, found: float
) -> float:
    """The mean over its life. Rates are per year, from sound to the leak, and times are in years.
    Each inspection restores a damaged wall with the chance `found`."""
    import numpy as np
    from scipy.linalg import expm

    drift = np.diag([*np.negative(rates), 0.0]) + np.diag(rates, 1)
    inspection = np.eye(len(drift))
    inspection[1:-1] *= 1 - found
    inspection[1:-1, 0] = found
    step = min(interval or life, life)
    inspections = ceil(life / step - 1e-9) - 1
    rounds = np.linalg.matrix_power(expm(drift * step) @ inspection, inspections)
    states = (rounds @ expm(drift * (life - inspections * step)))[0]
    if states[-1] < 0.5:
        return float(-np.log1p(-states[-1])) / life
    return -log(max(float(states[:-1].sum()), 1e-300)) / life
