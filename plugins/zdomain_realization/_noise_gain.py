"""The variance that a stable transfer function makes of white noise."""

from decimal import ROUND_HALF_EVEN, Context, Decimal, localcontext
from fractions import Fraction

import numpy as np

import zdomain as zd
from zdomain.exact import Polynomial, precisions, settled, to_float

# Decimal digits. The first precision fills two machine words, and it may double eight times.
_FIRST_DIGITS, _MOST_DIGITS = 38, 38 * 2**8


def noise_gain(numerator: Polynomial, denominator: Polynomial) -> float:
    """Return ``Σ h[k]²`` of a stable proper ratio, by Åström's recursion.

    Poles near z = 1 cancel many digits, so the precision doubles until two answers agree to 15.
    """

    def at_precision(digits: int) -> Fraction | None:
        with localcontext(Context(digits, ROUND_HALF_EVEN, traps=[])):
            return _recursion(numerator / denominator.leading, denominator.monic())

    def agree(coarse: Fraction, fine: Fraction) -> bool:
        return abs(fine - coarse) * 10**15 <= fine

    total = settled(at_precision, agree, precisions(_FIRST_DIGITS, _MOST_DIGITS))
    if total is None:
        raise zd.NoSolutionError("the poles are too near the unit circle for a variance")
    return to_float(total)


def _recursion(numerator: Polynomial, denominator: Polynomial) -> Fraction | None:
    """Lower both degrees by the mirrored denominator; return None if rounding spoils the table."""
    n, total = denominator.degree, Decimal(0)
    exact = [[p.coefficient(n - i) for i in range(n + 1)] for p in (denominator, numerator)]
    a, b = np.array([[Decimal(c.numerator) / c.denominator for c in row] for row in exact])
    for k in range(n, -1, -1):
        if a[0] <= 0:
            return None
        total += b[k] * b[k] / a[0]
        mirror = a[k:0:-1]
        a, b = a[:k] - a[k] / a[0] * mirror, b[:k] - b[k] / a[0] * mirror
    if not total.is_finite() or (numerator and not total):
        return None
    return Fraction(total)
