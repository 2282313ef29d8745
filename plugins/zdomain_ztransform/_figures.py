"""Drawing a sequence."""

import numpy as np
from numpy.typing import ArrayLike

import zdomain as zd

# The samples that are drawn when nothing calls for more, and the most that stems can tell apart.
STEMS, _MOST_STEMS = 40, 120
# The zeros that are drawn before a sequence that starts late.
_LEAD_IN = 5
# Past this a plotting library's own arithmetic overflows.
_LARGEST_DRAWN = 1e300


def first_drawn(transform: zd.TransferFunction) -> int:
    """Return 0 or, after a long delay, a sample just before the first that is not zero."""
    numerator, _ = transform.polynomials
    first = transform.relative_degree if numerator else 0
    return first - _LEAD_IN if first > STEMS // 2 else 0


def samples_figure(signal: zd.RationalSignal, name: str = "x", count: int = STEMS) -> zd.Figure:
    start = first_drawn(signal.transform)
    values = signal.samples(start + count)[start:]
    return sequence_figure(range(start, start + count), values, name)


def sequence_panel(k: ArrayLike, values: ArrayLike, label: str) -> zd.Panel:
    y = np.array(values, dtype=float)
    y[~(np.abs(y) < _LARGEST_DRAWN)] = np.nan
    series = zd.Series(
        np.array(k, dtype=float), y, style="line" if len(y) > _MOST_STEMS else "stem"
    )
    return zd.Panel((series,), "sample k", label)


def sequence_figure(k: ArrayLike, values: ArrayLike, name: str) -> zd.Figure:
    caption = "The samples are too close to draw one by one." if np.size(k) > _MOST_STEMS else ""
    return zd.Figure("The sequence", (sequence_panel(k, values, f"{name}(k)"),), caption)
