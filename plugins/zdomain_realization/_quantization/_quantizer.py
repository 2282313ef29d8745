"""A/D and D/A converters."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import zdomain as zd
from zdomain.exact import Real, to_float
from zdomain.expressions import as_whole_number
from zdomain_realization._arithmetic._formats import nearest_count, read_range

# The longest word that a processor reads, and longer than any converter's.
MOST_CONVERTER_BITS = 64


@dataclass(frozen=True)
class Quantizer(zd.Result):
    """A converter. Calling it on values rounds them to its levels, a tie away from zero.

    Attributes
    ----------
    bits, full_scale
        Its length ``n`` and the whole width ``F`` of its range.
    step
        ``Q = F/2**n``.
    error_bound, variance
        ``Q/2`` and ``Q²/12``, while it does not saturate.
    low, high
        The levels at which it saturates.
    """

    bits: int
    full_scale: float
    step: float
    error_bound: float
    variance: float
    low: float
    high: float

    def __call__(self, values: ArrayLike) -> Any:
        """Return the nearest levels."""
        try:
            given = np.asarray_chkfinite(values, dtype=float)
        except (TypeError, ValueError):
            raise zd.InputError("a converter takes finite real numbers") from None
        return nearest_count(np.clip(given, self.low, self.high) / self.step) * self.step


def quantizer(bits: int, full_scale: Real, *, unipolar: bool = False) -> Quantizer:
    """Describe an A/D or D/A converter: its step, error bound, noise variance and limits.

    Parameters
    ----------
    bits
        Its word length.
    full_scale
        The whole width of its range: 20 for ±10 V.
    unipolar
        The range starts at 0, and is not centred there.

    Examples
    --------
    >>> from zdomain_realization import quantizer
    >>> adc = quantizer(3, 8)
    >>> adc.step, adc([0.4, -1.7, 9]).tolist()
    (1.0, [0.0, -2.0, 3.0])
    """
    bits = as_whole_number(bits, "bits", 1, MOST_CONVERTER_BITS)
    width = to_float(read_range(full_scale, "full_scale"))
    step = width / 2**bits
    low = 0.0 if unipolar else -width / 2
    return Quantizer(
        bits=bits,
        full_scale=width,
        step=step,
        error_bound=step / 2,
        variance=step**2 / 12,
        low=low,
        high=low + width - step,
    )
