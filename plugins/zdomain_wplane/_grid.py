"""Points on the unit circle that resolve a rational function, and its peak over them.

A rational function changes on the scale of the distance to its nearest pole or zero. So the
spacing here is a fixed share of that distance, and however sharp a resonance is, several points
lie on it.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from zdomain.exact import Polynomial

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]

_ZOOM = np.linspace(0, 1, 33)
_NEIGHBOURS = np.arange(-1, 2)
_ZOOMS = 3
_ROUNDING = 1e-13
# Doubles resolve no finer share of an angle.
_FINEST = 1e-14


def root_logs(*polynomials: Polynomial) -> Complexes:
    """Return ``ln z`` of the roots in the upper half-plane, without those at 0 and 1."""
    logs = [
        root.log
        for polynomial in polynomials
        for root in polynomial.roots()
        if root.point and root.point.imag >= 0
    ]
    return np.array([log for log in logs if log], dtype=complex)


def resolving_angles(logs: Complexes, uniform: int, *, reach: int = 8) -> Floats:
    """Return angles from 0 to π that crowd towards each ``ln z``.

    They lie on one binary lattice, so those of neighbouring roots coincide and never almost do.

    Parameters
    ----------
    uniform
        The least number of evenly spaced ones, for dead time.
    reach
        The spacing is about the distance from the nearest root divided by this.
    """
    roots = logs / math.pi
    widths = np.maximum(np.maximum(abs(roots.real), _FINEST * roots.imag), 1e-290)
    depths = np.ceil(np.log2(reach / widths))
    first = max(4, math.ceil(math.log2(uniform)))
    steps = np.arange(-2 * reach, 2 * reach + 1)
    parts = [np.linspace(0, 1, 2**first + 1)]
    for level in range(first + 1, int(depths.max(initial=0)) + 1):
        centres = np.round(roots.imag[depths >= level] * 2.0**level)
        parts.append((centres[:, None] + steps).ravel() / 2.0**level)
    points = np.unique(np.concatenate(parts))
    return math.pi * points[(points >= 0) & (points <= 1)]


def highest(
    function: Callable[[Floats], Floats], angles: Floats, values: Floats
) -> tuple[float, float]:
    """Return the angle and the value of a function's maximum, from its values on such a grid.

    Every local maximum that could be the highest is narrowed down, all at once. Of maxima that
    differ only by rounding, the first is returned.
    """
    padded = np.concatenate([[-np.inf], values, [-np.inf]])
    at = np.flatnonzero((values > padded[:-2]) & (values >= padded[2:]))
    around = np.clip(at[:, None] + _NEIGHBOURS, 0, len(angles) - 1)
    x, y = angles[around], values[around]
    for _ in range(_ZOOMS):
        top = y[:, 1].max()
        # A smooth peak rises above its highest sample by less than that sample's neighbours fall.
        x = x[np.flatnonzero(2 * y[:, 1] - y.min(axis=1) >= top - _ROUNDING * abs(top))]
        x = x[:, :1] + (x[:, 2:] - x[:, :1]) * _ZOOM
        y = function(x)
        around = np.clip(y.argmax(axis=1)[:, None] + _NEIGHBOURS, 0, len(_ZOOM) - 1)
        x, y = np.take_along_axis(x, around, 1), np.take_along_axis(y, around, 1)
    top = y[:, 1].max()
    level = top - _ROUNDING * abs(top)
    if values[0] >= level:
        return float(angles[0]), float(values[0])
    best = int(np.argmax(y[:, 1] >= level))
    (left, middle, right), (before, peak, after) = x[best].tolist(), y[best].tolist()
    if values[-1] >= level and right >= angles[-2]:
        return float(angles[-1]), float(values[-1])
    bend = 2 * peak - before - after
    if bend > 0 and left < middle < right:
        shift = (after - before) / (2 * bend)
        return middle + shift * (right - middle), peak + bend * shift**2 / 2
    return middle, peak
