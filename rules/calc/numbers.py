"""The one way to compare figures, and the one way to write them."""

import math

TOLERANCE = 1e-9


def above(value: float, limit: float) -> bool:
    """0.1 x 0.1 x 0.01 is a hair over 1e-4 in floating point, and still meets 1e-4."""
    return value > limit * (1 + TOLERANCE)


def figure(value: float | None) -> str:
    """Three significant digits: 0.0876, 12.5, 1.05e-6, 250,000."""
    if value is None:
        return "unknown"
    if not value or not math.isfinite(value):
        return f"{value:g}"
    rounded = float(f"{value:.3g}")
    if 1000 <= abs(rounded) < 1e15:
        return f"{rounded:,.0f}"
    if 0.01 <= abs(rounded) < 1000:
        return f"{rounded:g}"
    digits, exponent = f"{value:.2e}".split("e")
    return f"{digits.rstrip('0').rstrip('.')}e{int(exponent)}"


def half_order(value: float | None) -> str:
    """To the nearest half order of magnitude, for display only: 9.49e-6 is 10^-5."""
    return f"10^{round(2 * math.log10(value)) / 2:g}" if value else figure(value)


def sil_needed(reduction: float | None) -> int | None:
    """SIL n covers a risk reduction over 10^n up to 10^(n+1). 0 is none, 5 is beyond SIL 4."""
    if reduction is None:
        return None
    return sum(above(reduction, 10.0**power) for power in range(1, 6))


def sil_of(pfd: float) -> int:
    """SIL n covers a PFD below 10^-n. 0 is none, and no PFD reaches beyond SIL 4."""
    return sum(above(10.0**-power, pfd) for power in range(1, 5))


def sil_words(sil: int) -> str:
    return {0: "below SIL 1", 5: "beyond SIL 4"}.get(sil, f"SIL {sil}")
