"""Slopes about a centre: bounds on an ``S`` with ``f(x) - f(c) = S (x - c)`` for each x of a box.

Unlike a derivative, a slope needs nothing of a factor but its size where another factor vanishes
at the centre. So ``x sign(x)``, ``x sqrt(abs(x))`` and the like have bounded slopes about 0.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from zdomain_liapunov._maps._interval import Interval


class Slope:
    """A function's value at the centre, its range over boxes that hold it, and its slopes."""

    __slots__ = ("centre", "range", "slopes")
    __array_ufunc__ = None

    def __init__(self, centre: Any, range: Any, slopes: Sequence[Any]) -> None:
        self.centre, self.range, self.slopes = centre, range, slopes

    @property
    def vanishes(self) -> bool:
        """Whether the value at the centre is exactly zero."""
        return isinstance(self.centre, Fraction | int) and not self.centre

    def __neg__(self) -> Slope:
        return Slope(-self.centre, -self.range, [-s for s in self.slopes])

    def __add__(self, other: Any) -> Slope:
        if not isinstance(other, Slope):
            return Slope(self.centre + other, self.range + other, self.slopes)
        slopes = [a + b for a, b in zip(self.slopes, other.slopes, strict=True)]
        return Slope(self.centre + other.centre, self.range + other.range, slopes)

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __mul__(self, other: Any) -> Slope:
        if not isinstance(other, Slope):
            return Slope(self.centre * other, self.range * other, [s * other for s in self.slopes])
        slopes = _first_known(_product_slopes(self, other), _product_slopes(other, self))
        return Slope(self.centre * other.centre, self.range * other.range, slopes)

    __rmul__ = __mul__


def _product_slopes(u: Slope, v: Slope) -> list[Any]:
    """Apply ``u v - u(c) v(c) = (u - u(c)) v + u(c) (v - v(c))``."""
    if u.vanishes:
        return [s * v.range for s in u.slopes]
    return [a * v.range + u.centre * b for a, b in zip(u.slopes, v.slopes, strict=True)]


def _first_known(first: list[Any], second: list[Any]) -> list[Any]:
    """Choose, for each box, one whole row of slopes. Entries of the two must not be mixed."""
    unknown = np.isnan(sum(Interval.of(s).lo for s in first))
    if not unknown.any():
        return first
    return [
        Interval(np.where(unknown, b.lo, a.lo), np.where(unknown, b.hi, a.hi))
        for a, b in zip(map(Interval.of, first), map(Interval.of, second), strict=True)
    ]
