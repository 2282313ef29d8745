"""How far a law with rounded coefficients is from the exact one."""

import math
from fractions import Fraction
from itertools import chain

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.exact import Polynomial, to_float
from zdomain_realization._law import Law, feedback_of

# A relative change in the frequency response that is too small to mention.
FAITHFUL = 0.01
# A gain below this share of the median counts as that much, so that a notch is not a large error.
_LEAST_GAIN = 1e-3
# A path below this share of the strongest is what a design's own rounding has left of a zero.
_NO_PATH = 1e-12
# Tustin's rule puts a zero at z = -1, beside which any change is large. Radians a sample.
_BEFORE_NYQUIST = 3.0
# A numerator and a denominator, for each output and each input.
_Paths = list[list[tuple[Polynomial, Polynomial]]]


def lost_integrators(law: Law, rounded: zd.Model | zd.TwoDofController) -> int:
    """Count the poles that have left z = 1."""
    before, _ = law.denominator.deflate(1)
    after, _ = feedback_of(rounded).characteristic.deflate(1)
    return max(0, before - after)


def response_error(law: Law, rounded: zd.Model | zd.TwoDofController) -> float:
    """Return the largest relative change in the frequency response of any path."""
    paths = _paths(law.model)
    angles = law.angles[law.angles >= _slowest_corner(paths) / 100]
    if any(numerator and not numerator(-1) for numerator, _ in chain(*paths)):
        angles = angles[angles <= _BEFORE_NYQUIST]
    exact, found = _responses(paths, angles), _responses(_paths(rounded), angles)
    with np.errstate(all="ignore"):
        change = abs(found - exact) / _sizes(np.abs(exact))
    return float(np.nan_to_num(change, nan=math.inf, posinf=math.inf).max())


def _paths(model: zd.Model | zd.TwoDofController) -> _Paths:
    if isinstance(model, zd.TwoDofController):
        return [[model.feedforward.polynomials, model.feedback.polynomials]]
    if model.is_siso:
        return [[model.to_tf().polynomials]]
    whole, (outputs, inputs) = model.to_ss(), model.shape
    return [[whole[i, j].to_tf().polynomials for j in range(inputs)] for i in range(outputs)]


def _sizes(gains: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return what the change in each gain, by output, input and angle, is measured against.

    Each output and then each input is scaled so that its largest gain is 1. So the channels' units
    do not matter, and neither does a weak coupling. With one output, a gain is its own measure.
    """
    usual = np.median(gains, axis=2, keepdims=True)
    gains = np.maximum(gains, _LEAST_GAIN * usual + _NO_PATH * usual.max() + 1e-300)
    rows = gains.max(axis=1, keepdims=True)
    return np.asarray(rows * (gains / rows).max(axis=0, keepdims=True))


def _slowest_corner(paths: _Paths) -> float:
    """Estimate the least ``|z - 1|`` of a pole or zero that is not at 1, up to 1.

    It comes from the lowest three coefficients in powers of ``z - 1``, with no roots to find.
    """
    rests = [p.deflate(1)[1].shifted(1) for path in chain(*paths) for p in path if p]
    corners = [
        to_float(abs(rest.coefficient(0) / rest.coefficient(k))) ** (1 / k)
        for rest in rests
        for k in (1, 2)
        if rest.coefficient(k)
    ]
    return min([1, *corners])


def _responses(paths: _Paths, angles: NDArray[np.float64]) -> NDArray[np.complex128]:
    return np.array(
        [
            [zd.TransferFunction(*path, Fraction(1)).frequency_response(angles) for path in row]
            for row in paths
        ]
    )
