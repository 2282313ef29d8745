"""How far a law with rounded coefficients is from the exact one."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.exact import to_float
from zdomain_realization._law import Law, feedback_of

# A relative change in the frequency response that is too small to mention.
FAITHFUL = 0.01
# A gain below this share of the median counts as that much, so that a notch is not a large error.
_LEAST_GAIN = 1e-3
# Tustin's rule puts a zero at z = -1, beside which any change is large. Radians a sample.
_BEFORE_NYQUIST = 3.0


def lost_integrators(law: Law, rounded: zd.Model | zd.TwoDofController) -> int:
    """Count the poles that have left z = 1."""
    before, _ = law.denominator.deflate(1)
    after, _ = feedback_of(rounded).characteristic.deflate(1)
    return max(0, before - after)


def response_error(law: Law, rounded: zd.Model | zd.TwoDofController) -> float | None:
    """Return the largest relative change in the frequency response; None for several channels."""
    if law.has_channels:
        return None
    angles = law.angles[law.angles >= _slowest_corner(law) / 100]
    if any(numerator and not numerator(-1) for numerator in law.numerators.values()):
        angles = angles[angles <= _BEFORE_NYQUIST]
    errors = []
    for exact, found in zip(
        _responses(law, angles), _responses(Law(rounded, law.dt), angles), strict=True
    ):
        least = _LEAST_GAIN * np.median(abs(exact)) + 1e-300
        with np.errstate(all="ignore"):
            change = abs(found - exact) / np.maximum(abs(exact), least)
        errors.append(float(np.nan_to_num(change, nan=math.inf, posinf=math.inf).max()))
    return max(errors)


def _slowest_corner(law: Law) -> float:
    """Estimate the least ``|z - 1|`` of a pole or zero that is not at 1, up to 1.

    It comes from the lowest three coefficients in powers of ``z - 1``, with no roots to find.
    """
    rests = [p.deflate(1)[1].shifted(1) for p in (law.denominator, *law.numerators.values()) if p]
    corners = [
        to_float(abs(rest.coefficient(0) / rest.coefficient(k))) ** (1 / k)
        for rest in rests
        for k in (1, 2)
        if rest.coefficient(k)
    ]
    return min([1, *corners])


def _responses(law: Law, angles: NDArray[np.float64]) -> list[NDArray[np.complex128]]:
    return [
        zd.TransferFunction(numerator, law.denominator, Fraction(1)).frequency_response(angles)
        for numerator in law.numerators.values()
    ]
