"""Every real K for which K times the open loop N/D is stable.

A root of ``D + K N`` is on the unit circle only where ``N/D = -1/K`` is real, so the phase
crossings give every gain at which the number of roots outside can change, and the slope of the
phase says which way. That number is known at K = 1 and near K = 0, and is carried from there
across the crossings. Roots are found afresh only in an interval that this leaves in doubt.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import zdomain as zd
from zdomain.exact import Crossing, Polynomial, rounded, to_float
from zdomain_stability._counts import Counts

# Crossing gains are known to 64 bits. Closer than this they are one gain, as they are in doubles.
_SAME = Fraction(1, 2**56)
# The slope is a double, so a smaller imaginary part says nothing about the direction.
_GLANCING = 1e-9


@dataclass(frozen=True)
class Limit:
    """A gain with a root on the circle at ``angle``.

    As K rises through it, the number of roots outside changes by ``least`` to ``most``.
    """

    gain: Fraction
    angle: float | None
    least: int
    most: int


@dataclass(frozen=True)
class Interval:
    """The gains between two limits, None being infinity, and the bounds on the roots outside."""

    low: Limit | None
    high: Limit | None
    least: int
    most: int

    @property
    def gains(self) -> tuple[float, float]:
        """The two ends."""
        return (
            to_float(self.low.gain) if self.low else -math.inf,
            to_float(self.high.gain) if self.high else math.inf,
        )

    def frequencies(self, dt: float) -> tuple[float | None, float | None]:
        """Return the frequency of the root on the circle at each end."""
        low, high = (
            None if end is None or end.angle is None else end.angle / dt
            for end in (self.low, self.high)
        )
        return low, high


def gain_intervals(loop: zd.Loop) -> tuple[Interval, ...]:
    """Divide the real line into intervals, each stable throughout or nowhere.

    There are none where the form of the open loop rules out every gain.
    """
    open_loop = loop.pulse.open_loop
    above, below = open_loop.polynomials
    hidden = above.gcd(below)
    if hidden.degree:
        if Counts.of(hidden.roots()).verdict != "stable":
            return ()
        above, below = above // hidden, below // hidden
    if not above:
        return (Interval(None, None, 0, 0),)
    if not below.degree:
        # A static loop has no root to cross the circle, but has no solution at one gain.
        ill_posed = Limit(-1 / above.leading, None, 0, 0)
        return Interval(None, ill_posed, 0, 0), Interval(ill_posed, None, 0, 0)
    crossings = open_loop.phase_crossings()
    if crossings is None:
        # Then L(z) = L(1/z), and at any gain the roots come in reciprocal pairs.
        return ()
    limits = [_limit(crossing, below.degree) for crossing in crossings]
    poles = Counts.of(below.roots())
    if poles.on:
        limits.append(_limit_at_zero(above, below))
    tally = _Tally(_merged(limits))
    for known, counts in ((0, poles), (1, Counts.of(loop.characteristic.roots()))):
        tally.learn(Fraction(known), counts.outside, counts.outside + counts.on)
    while (gain := tally.doubtful_gain()) is not None:
        characteristic = below + above * gain
        # A biproper loop loses a root at one gain: it is passing through infinity, and outside.
        outside = below.degree - Counts.of(characteristic.roots()).inside
        tally.learn(gain, outside, outside)
    return tally.intervals()


def _limit(crossing: Crossing, order: int) -> Limit:
    """Return the limit at a crossing; as ``abs(K)`` grows, a falling phase lets roots out."""
    gain, slope = -1 / crossing.value.real, crossing.slope
    if crossing.multiplicity > 1 or not abs(slope.imag) > _GLANCING * abs(slope.real):
        return Limit(gain, crossing.angle, -order, order)
    roots = 1 if crossing.angle in {0, math.pi} else 2
    change = roots if (slope.imag < 0) == (gain > 0) else -roots
    return Limit(gain, crossing.angle, change, change)


def _limit_at_zero(above: Polynomial, below: Polynomial) -> Limit:
    """Return the limit K = 0, where a simple pole p on the circle moves by ``-K N(p)/D'(p)``."""
    poles = [root for root in below.roots() if root.side == "on"]
    change = doubt = 0
    for pole in poles:
        if pole.multiplicity == 1 and not pole.point.imag:
            z = pole.point.real
            change += 1 if z * above(z) * below.derivative()(z) < 0 else -1
        else:
            doubt += pole.multiplicity
    angle = min(abs(pole.log.imag) for pole in poles)
    return Limit(Fraction(0), angle, change - doubt, change + doubt)


def _merged(limits: list[Limit]) -> list[Limit]:
    """Sort the limits, and join those at one gain under the lowest of their frequencies."""
    merged: list[Limit] = []
    for limit in sorted(limits, key=lambda limit: (to_float(limit.gain), limit.gain)):
        if merged and limit.gain - merged[-1].gain <= _SAME * abs(limit.gain):
            other = merged.pop()
            lower = min(other, limit, key=lambda limit: limit.angle or 0)
            limit = Limit(
                lower.gain, lower.angle, other.least + limit.least, other.most + limit.most
            )
        merged.append(limit)
    return merged


class _Tally:
    """Bounds on the number of roots outside, in each interval between sorted limits."""

    def __init__(self, limits: list[Limit]) -> None:
        self.limits = limits
        self.ends = list(pairwise([None, *limits, None]))
        self.least = [0] * len(self.ends)
        self.most = [2**31] * len(self.ends)

    def learn(self, gain: Fraction, least: int, most: int) -> None:
        """Take in bounds that hold at a gain or, if it is the limit 0, on both sides of it."""
        first = bisect_left(self.limits, gain, key=lambda limit: limit.gain)
        gaps = [abs(gain - near.gain) for near in self.ends[first] if near]
        at_limit = any(gap <= abs(gain) * _SAME / 4 for gap in gaps)
        if at_limit and gain:
            return  # The limit is rounded, so the gain may lie on either side of it.
        for i in range(first, first + 1 + at_limit):
            self._narrow(i, least, most)
        for i, limit in enumerate(self.limits):
            self._narrow(i + 1, self.least[i] + limit.least, self.most[i] + limit.most)
        for i, limit in reversed(list(enumerate(self.limits))):
            self._narrow(i, self.least[i + 1] - limit.most, self.most[i + 1] - limit.least)

    def _narrow(self, i: int, least: int, most: int) -> None:
        self.least[i], self.most[i] = max(self.least[i], least), min(self.most[i], most)

    def doubtful_gain(self) -> Fraction | None:
        """Return a gain in an interval that may or may not be stable, if there is one."""
        for ends, least, most in zip(self.ends, self.least, self.most, strict=True):
            if not least and most:
                return _between(*ends)
        return None

    def intervals(self) -> tuple[Interval, ...]:
        """Return the intervals with what is known of each."""
        known = zip(self.ends, self.least, self.most, strict=True)
        return tuple(Interval(*ends, least, most) for ends, least, most in known)


def _between(low: Limit | None, high: Limit | None) -> Fraction:
    """Return a gain of few bits well inside an interval."""
    if low and high:
        middle = (low.gain + high.gain) / 2
        short = rounded(middle, 16)
        return short if abs(short - middle) * 1000 < high.gain - low.gain else middle
    if end := low or high:
        return rounded(end.gain + (abs(end.gain) or 1) * (2 if low else -2), 16)
    return Fraction(1)
