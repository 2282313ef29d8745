"""The Jacobian of a plant's function: exact where it can be, and otherwise by differences."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

import zdomain as zd
from zdomain.exact import to_float
from zdomain_response._arrays import Floats
from zdomain_response._nonlinear._equations import Function

# The steps of the differences, as shares of a variable's size. Each is a quarter of the last.
_STEPS = [2.0**-7 / 4**k for k in range(17)]
# Two estimates that agree to this share have converged.
_AGREED = 1e-10
# The rounding of a value, as a share of its greatest change over the longest steps.
_ROUNDING = 1e-13
# A change below this share of that has too few digits left.
_FAINT = 1e-5


class Slope(NamedTuple):
    """A partial derivative. At a ``corner`` or a ``jump`` it is the mean of those on each side."""

    value: Fraction | None
    flaw: str = ""


def values_at(function: Function, point: Sequence[float]) -> Floats | None:
    """Return the values, or None if they are not all defined."""
    try:
        with np.errstate(all="ignore"):
            values = np.array(function(point))
    except zd.ZDomainError:
        raise
    except (ArithmeticError, ValueError):
        return None
    return values if np.isfinite(values).all() else None


def slopes_at(function: Function, point: Sequence[Fraction]) -> list[list[Slope]]:
    """Return a row for each value of the function, which must be defined at the point."""
    centre = [to_float(x) for x in point]
    sizes = [abs(x) or 1.0 for x in centre]
    level = np.array(function(centre))
    exact = function.slopes(point) or [[None] * len(point)] * len(level)

    @cache
    def change(j: int, step: float) -> Floats:
        moved = values_at(function, [x + step * (i == j) for i, x in enumerate(centre)])
        return np.full(len(level), np.nan) if moved is None else moved - level

    def by_differences(i: int, j: int) -> Slope:
        changes = [abs(change(k, _STEPS[0] * size)[i]) for k, size in enumerate(sizes)]
        greatest = float(np.nanmax([*changes, abs(level[i]) / 100]))
        # A variable that is all but zero says nothing of its scale.
        size = max(sizes[j], 1) if changes[j] <= _FAINT * greatest else sizes[j]
        value, flaw = _slope(lambda step: float(change(j, step * size)[i]), _ROUNDING * greatest)
        return Slope(None if value is None else Fraction(f"{value / size:.10e}"), flaw)

    return [
        [by_differences(i, j) if slope is None else Slope(slope) for j, slope in enumerate(row)]
        for i, row in enumerate(exact)
    ]


def _slope(f: Callable[[float], float], rounding: float) -> tuple[float | None, str]:
    """Return the slope at 0 of a function that is 0 there, and what keeps it from being one."""
    central = _limit(lambda h: (f(h) - f(-h)) / (2 * h), rounding)
    if central is None:
        return _limit(lambda h: (f(2 * h) - f(h) + f(-h) - f(-2 * h)) / (2 * h), rounding), "jump"
    bend = _limit(lambda h: (f(h) + f(-h)) / h, 100 * rounding)
    return (None, "") if bend is None else (central, "corner" if bend else "")


def _limit(quotient: Callable[[float], float], rounding: float) -> float | None:
    """Return the limit of a difference quotient as its step shrinks, by Richardson's rule."""
    before = math.nan
    for step in _STEPS:
        estimate = (16 * quotient(step / 4) - quotient(step)) / 15
        tolerance = _AGREED * abs(estimate) + 4 * rounding / step
        if abs(estimate - before) <= tolerance:
            return 0.0 if abs(estimate) <= 4 * tolerance else estimate
        shrinking, before = abs(estimate) < 0.9 * abs(before), estimate
    return 0.0 if shrinking else None
