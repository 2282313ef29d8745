"""The unwrapped phase, from the poles and zeros.

Unwrapping samples of the phase guesses that neighbours differ by less than half a turn, which
fails at a sharp resonance, with dead time and at scattered frequencies. The angle of each factor
is continuous in the frequency, so their sum gives the number of turns at any one frequency.
"""

import math

import numpy as np

import zdomain as zd
from zdomain.exact import Polynomial
from zdomain_wplane._grid import Complexes, Floats


def magnitude_db(response: Complexes) -> Floats:
    """Return the modulus in decibels."""
    with np.errstate(divide="ignore"):
        return 20 * np.log10(abs(response))


def unwrapped_phase(model: zd.TransferFunction, frequencies: Floats, response: Complexes) -> Floats:
    """Return the phase in degrees, NaN at a pole or zero.

    It starts from -90° for each integrator, and 180° lower if the gain there is negative. A root
    on the stability boundary counts as just inside it.
    """
    above, below = model.minimal().polynomials
    if model.dt is None:
        turned = _along_axis(above, frequencies) - _along_axis(below, frequencies)
        turned -= model.delay * frequencies
    else:
        angles = frequencies * model.dt
        turned = _round_circle(above, angles) - _round_circle(below, angles)
    turned -= math.pi * (model.low_frequency()[1] < 0)
    return np.where(np.isfinite(response) & (response != 0), np.degrees(turned), np.nan)


def _round_circle(polynomial: Polynomial, angles: Floats) -> Floats:
    total = np.zeros_like(angles)
    for root in polynomial.roots():
        if not root.point:
            turned = angles
        elif root.side == "outside":
            turned = np.angle(-np.expm1(1j * angles - root.log))
        else:
            turned = angles + np.angle(-np.expm1(root.log - 1j * angles))
        total += root.multiplicity * turned
    return total


def _along_axis(polynomial: Polynomial, frequencies: Floats) -> Floats:
    total = np.zeros_like(frequencies)
    for root in polynomial.roots(boundary="axis"):
        distance = 0.0 if root.side == "on" else abs(root.value.real)
        sign = -1 if root.side == "outside" else 1
        total += sign * root.multiplicity * np.arctan2(frequencies - root.value.imag, distance)
    return total
