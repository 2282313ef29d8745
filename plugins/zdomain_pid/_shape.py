"""The PID gains whose digital response has a given value at one frequency."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

# The times that are searched, over 1/|s|: nine decades each way, at 200 points a decade.
_SPAN = np.geomspace(1e-9, 1e9, 3601)
# Halvings of one step of that grid. A double has fewer bits.
_BISECTIONS = 60


@dataclass(frozen=True)
class Shape:
    """The response ``1 + 1/(Ti s) + Td s/(Td s/N + 1)`` at one frequency, as a function of a time.

    That time is Td if there is a derivative, and otherwise Ti.

    Attributes
    ----------
    integral_s, derivative_s
        What each part's rule makes of s there; None for a part that is absent.
    time_ratio, filter_ratio
        Ti/Td and N.
    """

    integral_s: complex | None
    derivative_s: complex | None
    time_ratio: float
    filter_ratio: float

    def times(self, time: float) -> tuple[float | None, float | None]:
        """Return Ti and Td."""
        if self.derivative_s is None:
            return time, None
        if self.integral_s is None:
            return None, time
        return self.time_ratio * time, time

    def __call__(self, time: NDArray[np.float64]) -> NDArray[np.complex128]:
        total = np.ones_like(time, dtype=complex)
        if self.integral_s is not None:
            total += 1 / (self.integral_s * time * (self.time_ratio if self.derivative_s else 1))
        if self.derivative_s is not None:
            total += 1 / (1 / (self.derivative_s * time) + 1 / self.filter_ratio)
        return total

    def _span(self) -> NDArray[np.float64]:
        return _SPAN / abs(self.integral_s or self.derivative_s or 1)

    def reach(self) -> tuple[float, float]:
        """Return the least and the greatest phase in degrees."""
        phases = np.degrees(np.angle(self(self._span())))
        return float(phases.min()), float(phases.max())

    def solve(self, wanted: complex) -> Iterator[tuple[float, float]]:
        """Yield each gain and time, the shortest first, whose product with the shape is wanted.

        The gain is real, so the time must turn the shape into line with ``wanted``. Each change of
        side on a grid of times is refined by bisection.
        """
        turn = wanted.conjugate() / abs(wanted)
        times = self._span()
        leads = (self(times) * turn).imag > 0
        at = np.flatnonzero(leads[1:] != leads[:-1])
        if not len(at):
            return
        low, high = times[at], times[at + 1]
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            same = ((self(middle) * turn).imag > 0) == leads[at]
            low, high = np.where(same, middle, low), np.where(same, high, middle)
        yield from zip((wanted / self(low)).real.tolist(), low.tolist(), strict=True)
