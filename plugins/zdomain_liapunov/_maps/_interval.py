"""Interval arithmetic on many boxes at once, rounded outwards.

IEEE arithmetic is within half a unit in the last place, so one step outwards is enough. NumPy's
functions promise nothing, so the kernel's certified ones are used. NaN means "perhaps undefined",
and fails every comparison.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

import zdomain as zd
from zdomain.exact import elementary, to_float

_DOMAINS = {"log": (0, math.inf), "sqrt": (0, math.inf), "asin": (-1, 1), "acos": (-1, 1)}


class Interval:
    """The real numbers from ``lo`` to ``hi``, which are arrays with an entry for each box."""

    __slots__ = ("hi", "lo")
    __array_ufunc__ = None

    def __init__(self, lo: Any, hi: Any) -> None:
        unknown = 0 * lo + 0 * hi
        self.lo: Any = np.add(lo, unknown)
        self.hi: Any = np.add(hi, unknown)

    @staticmethod
    def of(x: Any) -> Interval:
        """Enclose a fraction, or take doubles at their exact binary values."""
        if isinstance(x, Interval):
            return x
        if not isinstance(x, Fraction | int):
            return Interval(x, x)
        near = to_float(Fraction(x))
        return Interval(near, near) if near == x else _outward(near, near)

    @property
    def mid(self) -> Any:
        return self.lo / 2 + self.hi / 2

    def __neg__(self) -> Interval:
        return Interval(-self.hi, -self.lo)

    def __add__(self, other: Any) -> Any:
        if isinstance(other, Fraction | int) and not other:
            return self
        if not isinstance(other, _OPERANDS):
            return NotImplemented
        other = Interval.of(other)
        total = _outward(self.lo + other.lo, self.hi + other.hi)
        return total._not_negative((self.lo >= 0) & (other.lo >= 0))

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, Fraction | int) and other in {0, 1}:
            if other:
                return self
            return Fraction(0) if np.isfinite(self.lo).all() else Interval(0 * self.lo, 0)
        if not isinstance(other, _OPERANDS):
            return NotImplemented
        other = Interval.of(other)
        products = [a * b for a in (self.lo, self.hi) for b in (other.lo, other.hi)]
        product = _outward(np.minimum.reduce(products), np.maximum.reduce(products))
        return product._not_negative((self.lo >= 0) & (other.lo >= 0))

    __rmul__ = __mul__

    def _not_negative(self, where: Any) -> Interval:
        """Undo rounding below 0, which would put a sum of squares outside a root's domain."""
        self.lo = np.where(where, np.maximum(self.lo, 0), self.lo)[()]
        return self

    def apply(self, name: str) -> Interval:
        """Return an enclosure of a function's range."""
        lo, hi = self.lo, self.hi
        if name == "inverse":
            return _outward(np.where((lo > 0) | (hi < 0), 1 / hi, np.nan), 1 / lo)
        if name == "abs":
            return Interval(np.maximum(np.maximum(lo, -hi), 0), np.maximum(-lo, hi))
        if name == "square":
            size = self.apply("abs")
            return size * size  # type: ignore[no-any-return]
        if name == "sat":
            return Interval(np.clip(lo, -1, 1), np.clip(hi, -1, 1))
        if name == "sign":
            return Interval(np.where(lo > 0, 1, -1) + 0 * lo, np.where(hi < 0, -1, 1))
        if name == "kink":
            return Interval(np.where((lo > 0) | (hi < 0), 0, np.nan), 0)
        if name == "tan":
            return self.apply("sin") * self.apply("cos").apply("inverse")  # type: ignore[no-any-return]
        if name == "cosh":
            size = self.apply("abs")
            lo, hi = size.lo, size.hi
        ends = _certified(name, np.array([lo, hi]))
        least, most = ends.min(axis=0), ends.max(axis=0)
        if name in {"sin", "cos"}:
            least = np.where(self._passes(0.75 if name == "sin" else 0.5), -1 + 0 * lo, least)
            most = np.where(self._passes(0.25 if name == "sin" else 0), 1, most)
        bounds = _outward(least, most)
        return bounds.apply("sat") if name in {"sin", "cos", "tanh"} else bounds

    def _passes(self, turn: float) -> Any:
        """Tell whether the angle may be ``turn`` plus a whole number of turns."""
        turns = self * PI.apply("inverse") * 0.5 - turn
        return ~(np.ceil(turns.lo) > turns.hi)


# Anything else is a dual number, whose own reflected method takes the interval as a constant.
_OPERANDS = (Interval, Fraction, int, float, np.ndarray, np.generic)


def _outward(lo: Any, hi: Any) -> Interval:
    return Interval(np.nextafter(lo, -np.inf), np.nextafter(hi, np.inf))


def _certified(name: str, points: Any) -> Any:
    def value(x: float) -> float:
        try:
            # Far below this, exp is still within one step of 0.
            return to_float(elementary(name, Fraction(max(x, -800) if name == "exp" else x), 64))
        except (zd.InputError, ValueError):
            return math.nan

    least, most = _DOMAINS.get(name, (-math.inf, math.inf))
    defined = np.where((least <= points) & (points <= most), points, np.nan)
    distinct, places = np.unique(defined, return_inverse=True)
    return np.array([value(x) for x in distinct.tolist()])[places].reshape(points.shape)


PI = _outward(math.pi, math.pi)


def is_positive_definite(M: Sequence[Sequence[Any]]) -> Any:
    """Tell for each box whether every symmetric matrix in ``M`` is proved positive definite.

    It is if every pivot of Gaussian elimination, carried out on the intervals, is positive.
    """
    rows, proved = [[Interval.of(x) for x in row] for row in M], np.True_
    while rows:
        (pivot, *top), *rest = rows
        proved, inverse = proved & (pivot.lo > 0), pivot.apply("inverse")
        rows = [
            [
                x - inverse * (a.apply("square") if i == j else a * top[j])
                for j, x in enumerate(row[1:])
            ]
            for i, (a, row) in enumerate(zip(top, rest, strict=True))
        ]
    return proved
