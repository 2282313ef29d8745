"""How many digits the way back to continuous time needs, and how many of them mean anything."""

import math
from collections.abc import Callable
from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from typing import Any, Final, TypeVar

import zdomain as zd
from zdomain.exact import mp_context, precisions, rounded, settled

KEPT_BITS: Final = 160
"""A result is rounded to this, which is finer than sampling rounds to."""

NOISE_BITS: Final = 90
"""What is this far below its neighbours is the rounding of an earlier sampling."""

TYPED_NOISE_BITS: Final = 20
"""The same for typed decimals and doubles, which are rounded far more coarsely."""

# Working precisions. The first leaves room above KEPT_BITS; the last is six doublings on.
_FIRST_BITS, _MOST_BITS = 256, 2**14
# A number counts as typed if it is a decimal of this many digits, or a ratio with a denominator up
# to this, to this many bits (30 digits). The 9 digits between make a chance match rare.
_SHORT_DIGITS, _SHORT_DENOMINATOR, _SHORT_BITS = 21, 10**9, 100
_Value = TypeVar("_Value")


def context_for(bits: int) -> Any:
    """Return an mpmath context that carries at least this many bits."""
    return mp_context(bits // 3 + 10)


def converged(compute: Callable[[int], _Value], agree: Callable[[_Value, _Value], bool]) -> _Value:
    """Return the result at a precision high enough to trust, or refuse the conversion."""
    result = settled(compute, agree, precisions(_FIRST_BITS, _MOST_BITS))
    if result is None:
        raise zd.NoSolutionError(
            f"the poles are too close together to convert in {_MOST_BITS} bits; use tustin"
        )
    return result


def dropped_note(bits: float) -> str:
    """Tell of terms that were dropped, the largest of which had the relative size ``2**bits``."""
    return (
        "Terms of the numerator that change the response by about 1 part in "
        f"1e{round(-bits * math.log10(2))} were taken for rounding and dropped."
    )


def short(value: Fraction) -> Fraction | None:
    """Return the number of few digits that this one equals to 30 digits, if there is one.

    Such a match is chance about once in 10⁹ times, and harmless then. Otherwise it is the number
    that was typed before the model was sampled.
    """
    context = Context(_SHORT_DIGITS, ROUND_HALF_EVEN, traps=[])
    decimal = context.divide(Decimal(value.numerator), value.denominator)
    candidates = [Fraction(decimal)]
    if abs(value) < _SHORT_DENOMINATOR:
        candidates.append(value.limit_denominator(_SHORT_DENOMINATOR))
    return next((c for c in candidates if abs(c - value) * 2**_SHORT_BITS <= abs(value)), None)


def tidy(value: Fraction, bits: int = KEPT_BITS) -> Fraction:
    """Return :func:`short` of the number, or else the number rounded."""
    value = rounded(value, bits)
    return short(value) or value
