"""Tustin's rule with each factor of a controller prewarped at a frequency of its own.

Prewarping ``C(s)`` is plain Tustin of ``C(k s)``. That leaves the gain at s = 0 alone, so the
factors can be scaled apart and the loop keeps its error constants.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import zdomain as zd
from zdomain.exact import Polynomial, rational, to_float
from zdomain_sampling._discretize._resonances import features_of, is_moved, move_notes
from zdomain_sampling._discretize._substitution import Rule, warped_step
from zdomain_sampling._to_continuous._precision import tidy

# A root that is split off is found finely enough for tidy() to tell a typed number.
_ROOT_BITS = 192
# A resonance or notch with no more damping than this is always kept in its place.
_SHARP = 0.1
# Pairs whose natural frequencies agree to this share are the two halves of one notch or resonator.
_SAME_FREQUENCY = 1e-3


class Section(NamedTuple):
    """A factor of a controller, and the frequency in rad/s at which it is to be exact."""

    model: zd.TransferFunction
    frequency: float


def split_pi(
    law: zd.TransferFunction, frequency: float
) -> tuple[zd.TransferFunction, zd.TransferFunction]:
    """Return the PI part and the rest, whose product has exactly the law's gain at DC."""
    numerator, denominator = law.polynomials
    integrators, rest = denominator.deflate(0)
    slow = Polynomial([1])
    for root in sorted(numerator.roots(_ROOT_BITS, "axis"), key=lambda root: abs(root.value)):
        if not root.point.imag and abs(root.value) < frequency:
            count = min(root.multiplicity, integrators - slow.degree)
            slow *= Polynomial([1, -tidy(root.point.real)]) ** count
    return (
        zd.TransferFunction(slow, Polynomial.power(integrators)),
        zd.TransferFunction(_quotient(numerator, slow), rest, None, law.exact_delay),
    )


def _quotient(whole: Polynomial, factor: Polynomial) -> Polynomial:
    """Divide by a factor whose roots may be rounded, and keep the lowest term exact."""
    (order, rest), (taken, divisor) = whole.deflate(0), factor.deflate(0)
    quotient = rest // divisor
    if quotient(0):
        quotient *= rest(0) / (divisor(0) * quotient(0))
    return quotient * Polynomial.power(order - taken)


def kept_frequencies(law: zd.TransferFunction, dt: Fraction, crossover: float) -> list[float]:
    """Return the natural frequencies of the resonances and notches to be prewarped on their own.

    They are those that are sharp, or that prewarping at the crossover would move too far.
    """
    at_crossover = Rule.named("tustin", dt, crossover)
    kept: list[float] = []
    for feature in sorted(features_of(law), key=lambda feature: feature.damping):
        frequency = abs(feature.root)
        matters = feature.damping <= _SHARP or is_moved(feature, at_crossover.image(feature))
        is_new = not any(_is_same(frequency, other) for other in kept)
        if matters and is_new and frequency * dt < math.pi:
            kept.append(frequency)
    return sorted(kept)


def _is_same(frequency: float, other: float) -> bool:
    return math.isclose(frequency, other, rel_tol=_SAME_FREQUENCY)


def sections(model: zd.TransferFunction, crossover: float, kept: Sequence[float]) -> list[Section]:
    """Return what is prewarped at the crossover, and then the factor for each kept frequency."""
    numerator, denominator = model.polynomials
    found = []
    for frequency in kept:
        zeros, poles = (_pairs_at(part, frequency) for part in (numerator, denominator))
        numerator, denominator = _quotient(numerator, zeros), _quotient(denominator, poles)
        found.append(Section(zd.TransferFunction(zeros, poles), frequency))
    rest = zd.TransferFunction(numerator, denominator, None, model.exact_delay)
    return [Section(rest, crossover), *found]


def _pairs_at(polynomial: Polynomial, frequency: float) -> Polynomial:
    """Return the factors ``s² + 2ζωs + ω²`` that have this natural frequency, for any ζ."""
    found, reals = Polynomial([1]), []
    for root in polynomial.roots(_ROOT_BITS, "axis") if polynomial else ():
        real, imag = root.point.real, root.point.imag
        if not imag:
            reals += [real] * root.multiplicity
        elif imag > 0 and _is_same(abs(root.value), frequency):
            linear = 0 if root.side == "on" else tidy(-2 * real)
            found *= Polynomial([1, linear, tidy(real**2 + imag**2)]) ** root.multiplicity
    for a, b in combinations(reals, 2):
        if a * b > 0 and _is_same(math.sqrt(to_float(a * b)), frequency):
            return found * Polynomial([1, tidy(-a - b), tidy(a * b)])
    return found


def split_prewarp(
    law: zd.Model | zd.TwoDofController, dt: Fraction, crossover: float
) -> zd.Model | zd.TwoDofController:
    """Return the law in z: its PI part plain, its resonances in place, the rest prewarped."""
    if isinstance(law, zd.Model):
        return _path(law.to_tf(), dt, crossover, kept_frequencies(law.to_tf(), dt, crossover))
    kept = kept_frequencies(law.feedback, dt, crossover)
    back, forward = (_path(path, dt, crossover, kept) for path in (law.feedback, law.feedforward))
    return zd.TwoDofController(back, forward)


def _path(
    law: zd.TransferFunction, dt: Fraction, crossover: float, kept: Sequence[float]
) -> zd.Model:
    warped, rest = split_pi(law, crossover)
    for model, frequency in sections(rest, crossover, kept):
        scaled = Polynomial([dt / warped_step(rational(frequency), dt), 0])
        numerator, denominator = (polynomial(scaled) for polynomial in model.polynomials)
        warped *= zd.TransferFunction(numerator, denominator, None, model.exact_delay)
    beyond = [feature for feature in features_of(law) if abs(feature.root) * dt >= math.pi]
    image = Rule.named("tustin", dt, crossover).image
    notes = move_notes(beyond, image, "Tustin's rule", to_float(dt))
    return Rule.named("tustin", dt).apply(warped).with_notes(*notes)
