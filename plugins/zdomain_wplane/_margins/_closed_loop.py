"""Peaks and bandwidth of a stable loop's frequency responses.

They have only the closed-loop poles and a feedforward's, so one grid resolves them. They are
evaluated through the open loop, which has few factors even when a dead time gives the closed loop
a thousand.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

import zdomain as zd
from zdomain_wplane._grid import resolving_angles, root_logs
from zdomain_wplane._margins._peaks import exact_bandwidth, exact_peak, highest
from zdomain_wplane._response import Complexes, Floats, period_of

# The bandwidth's bracket is cut at these shares, this many times, and then interpolated.
_SECTIONS = np.linspace(0, 1, 65)
_CUTS = 3
# Doubles lose digits on a peak narrower than this share of its frequency.
_NARROW = 1e-9
# The exact peak needs the roots of a polynomial of four times the order: past this, too slow.
_LARGEST_EXACT_ORDER = 40
# Past this sensitivity, 1 + L has lost five digits to cancellation; the closed-loop poles have not.
_STEEP = 1e5


class ClosedLoopResponse:
    """The responses on a grid. Peaks and the bandwidth come with frequencies in rad/s.

    Attributes
    ----------
    angles
        The grid.
    unresolved
        Whether a resonance is too narrow for the grid, in a loop too large to do without it.
    """

    def __init__(self, pulse: zd.PulseLoop) -> None:
        self._pulse, self._dt = pulse, period_of(pulse.plant)
        own = pulse.feedforward is pulse.controller and pulse.plant is pulse.measured_plant
        self._forward = pulse.open_loop if own else pulse.feedforward * pulse.plant
        # The zeros matter for the bandwidth, which a narrow notch can set.
        outside = pulse.feedforward.characteristic // pulse.controller.characteristic
        poles = np.concatenate([root_logs(pulse.characteristic), root_logs(outside)])
        order = pulse.characteristic.degree + outside.degree
        logs = np.concatenate([poles, root_logs(self._forward.minimal().polynomials[0])])
        self.angles = resolving_angles(logs, 8 * order + 1)
        narrow = bool((abs(poles.real) < _NARROW * poles.imag).any())
        self._exact = narrow and order <= _LARGEST_EXACT_ORDER
        self._narrowest = float(abs(poles.real).min(initial=1))
        self.unresolved = narrow and not self._exact

    def _open_loop(self, angles: Floats) -> Complexes:
        return self._pulse.open_loop.frequency_response(angles / self._dt)

    def sensitivity(self, angles: Floats) -> Complexes:
        """Return ``1/(1 + L)``."""
        open_loop = self._open_loop(angles)
        with np.errstate(all="ignore"):
            values = np.where(np.isinf(open_loop), 0, 1 / (1 + open_loop))
        steep = ~(abs(values) < _STEEP)
        if steep.any():
            values[steep] = self._factored.frequency_response(angles[steep] / self._dt)
        return values

    @cached_property
    def _factored(self) -> zd.TransferFunction:
        numerator, denominator = self._pulse.open_loop.polynomials
        scale, dt = (numerator + denominator).leading, self._pulse.plant.exact_dt
        return zd.TransferFunction(denominator / scale, self._pulse.characteristic, dt)

    def gain(self, angles: Floats) -> Floats:
        """Return the modulus of the response from the reference to the output."""
        with np.errstate(all="ignore"):
            gains: Floats = np.abs(self._forward.frequency_response(angles / self._dt))
            gains *= abs(self.sensitivity(angles))
        gains[angles == 0] = self._dc_gain
        at_pole = ~np.isfinite(gains)
        if at_pole.any():
            closed = self._pulse.closed_loop
            gains[at_pole] = abs(closed.frequency_response(angles[at_pole] / self._dt))
        return gains

    @cached_property
    def _dc_gain(self) -> float:
        return abs(self._pulse.closed_loop.dc_gain)

    @cached_property
    def _sensitivities(self) -> Complexes:
        return self.sensitivity(self.angles)

    @cached_property
    def _gains(self) -> Floats:
        return self.gain(self.angles)

    def _peak(self, function: Callable[[Floats], Floats], values: Floats) -> tuple[float, float]:
        angle, value = highest(function, self.angles, values)
        return value, angle / self._dt

    def sensitivity_peak(self, offset: float) -> tuple[float, float]:
        """Return the largest ``|S - offset|`` and its frequency."""
        if self._exact:
            return exact_peak(self._factored - offset, self._narrowest)
        return self._peak(
            lambda angles: np.abs(self.sensitivity(angles) - offset),
            np.abs(self._sensitivities - offset),
        )

    def resonance(self) -> tuple[float, float]:
        """Return the largest gain and its frequency."""
        if self._exact:
            return exact_peak(self._pulse.closed_loop, self._narrowest)
        return self._peak(self.gain, self._gains)

    def bandwidth(self) -> float | None:
        """Return where the gain first falls to ``1/√2`` of its value at zero frequency."""
        level = self._dc_gain / math.sqrt(2)
        if not level:
            return None
        if self._exact:
            return exact_bandwidth(self._pulse.closed_loop)
        angles, gains = self.angles, self._gains
        fallen: float | None = None
        while True:
            below = gains < level
            if below.any():
                count = int(np.argmax(below))
                fallen, angles, gains = angles[count], angles[:count], gains[:count]
            # A dip may just reach the level between two points.
            dips = (gains[1:-1] < gains[:-2]) & (gains[1:-1] <= gains[2:])
            if not dips.any():
                break
            angle, depth = highest(lambda x: -self.gain(x), angles, -gains)
            if -depth >= level:
                break
            fallen, angles, gains = angle, angles[angles < angle], gains[angles < angle]
        return math.inf if fallen is None else self._fall(angles[-1], fallen, level) / self._dt

    def _fall(self, low: float, high: float, level: float) -> float:
        """Return the first angle in a bracket at which the gain falls to the level."""
        for _ in range(_CUTS):
            angles = low + (high - low) * _SECTIONS
            excess = self.gain(angles) - level
            k = 1 + int(np.argmax(np.append(excess[1:-1] < 0, True)))
            low, high = angles[k - 1], angles[k]
        drop = excess[k - 1] - excess[k]
        return float(low + (high - low) * (excess[k - 1] / drop if drop > 0 else 0))
