"""Resonances and notches, and the note for a method that moves one by more than its width.

A resonance is a lightly damped pair of poles, and a notch such a pair of zeros. The pair
``-σ ± jω`` keeps the gain within 3 dB of its extreme over a band of ``2σ``, which is its width.
"""

import cmath
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

import zdomain as zd
from zdomain.exact import Polynomial, to_float
from zdomain.formatting import frequency_text, list_text, number_text

# A pair with more damping than this makes no peak or dip to speak of.
_MOST_DAMPING = 0.5
# The least width, as a share of the frequency: a smaller move does not show in six digits.
_NARROWEST = 1e-6
# An undamped notch counts as wide as it is where it is 40 dB deep: this share of its full width.
_DEEP = 0.01
# Up to this degree, roots in doubles are far more accurate than any width.
_DOUBLES_DEGREE = 12
# Past these orders, finding the zeros would take longer than the discretisation.
_LARGEST_RATIO, _LARGEST_STATES = 40, 12
# The moves that a note lists.
_MOST_LISTED = 3


class Feature(NamedTuple):
    """A resonance or a notch: its root in the upper half of the s-plane, and its width in rad/s."""

    kind: Literal["resonance", "notch"]
    root: complex
    width: float

    @property
    def damping(self) -> float:
        return abs(self.root.real) / abs(self.root)


Image: TypeAlias = Callable[[Feature], complex]
"""Where a feature is in a discrete model, as ``ln(z)/dt``."""


def features_of(model: zd.Model) -> list[Feature]:
    """Return the resonances of a continuous model and, if it has one channel, its notches."""
    if isinstance(model, zd.StateSpace):
        poles = _eigenvalues(model)
        has_zeros = model.is_siso and 2 <= model.order <= _LARGEST_STATES
    else:
        poles, has_zeros = _roots(model.characteristic), True
    zeros = _roots(model.to_tf().polynomials[0]) if has_zeros else []
    found = [Feature("resonance", pole, _width(pole)) for pole in poles if _is_sharp(pole)]
    for zero in filter(_is_sharp, zeros):
        full_width = 2 * min((abs(pole - zero) for pole in poles), default=0)
        found.append(Feature("notch", zero, max(_width(zero), _DEEP * min(full_width, abs(zero)))))
    return found


def _eigenvalues(model: zd.StateSpace) -> list[complex]:
    if model.order < 2 or not np.isfinite(model.A).all():
        return []
    values = np.linalg.eigvals(model.A).astype(complex)
    # Rounding scatters a repeated pole at 0 to about this share of the matrix, in any direction.
    dust = _NARROWEST * float(abs(model.A).max()) if not model.characteristic(0) else 0
    return [value for value in values.tolist() if abs(value) > dust]


def _roots(polynomial: Polynomial) -> list[complex]:
    """Return the roots other than 0; or none, if they are too few for a pair or too many."""
    if not 2 <= polynomial.degree <= _LARGEST_RATIO:
        return []
    _, *lower = polynomial.monic().floats().tolist()
    while lower and not lower[-1]:
        lower.pop()
    if len(lower) < 2:
        return []
    if len(lower) > _DOUBLES_DEGREE or not all(map(math.isfinite, lower)):
        values = (root.value for root in polynomial.roots(boundary="axis"))
        return [value for value in values if value and cmath.isfinite(value)]
    # Every loop of a sweep comes here, and numpy.roots takes a tenth of the time of building one.
    if len(lower) == 2:
        middle = -lower[0] / 2
        half_gap = cmath.sqrt(middle * middle - lower[1])
        return [middle + half_gap, middle - half_gap]
    companion = np.eye(len(lower), k=-1)
    companion[0] = [-coefficient for coefficient in lower]
    return [complex(value) for value in np.linalg.eigvals(companion).tolist()]


def _is_sharp(root: complex) -> bool:
    return root.imag > 0 and abs(root.real) < _MOST_DAMPING * abs(root)


def _width(root: complex) -> float:
    return max(2 * abs(root.real), _NARROWEST * abs(root))


def is_moved(feature: Feature, place: complex) -> bool:
    """Tell whether a root at this place is further from the feature's than that is wide."""
    return abs(place - feature.root) > feature.width


def aliased(root: complex, dt: float) -> complex:
    """Return the alias of a root that is at or below the Nyquist frequency."""
    return complex(root.real, abs(math.remainder(root.imag, math.tau / dt)))


def mapped_image(dt: Fraction, sampled: zd.Model | None = None) -> Image:
    """Return the places under ``z = exp(s dt)``; for notches, the nearest zeros of ``sampled``."""

    def image(feature: Feature) -> complex:
        period = to_float(dt)
        mapped = aliased(feature.root, period)
        if feature.kind == "resonance" or sampled is None:
            return mapped
        numerator, _ = sampled.to_tf().polynomials
        zeros = [root.log for root in numerator.roots() if root.point] if numerator else []
        places = [complex(zero.real, abs(zero.imag)) / period for zero in zeros]
        return min(places, key=lambda place: abs(place - mapped), default=mapped)

    return image


def with_moves(sampled: zd.Model, model: zd.Model, method: str, image: Image) -> zd.Model:
    """Return the discrete model, with a note if it has a feature of the continuous one astray."""
    if model.variable != "s" or not (features := features_of(model)):
        return sampled
    return sampled.with_notes(*move_notes(features, image, method, sampled.dt or 1))


def move_notes(features: Sequence[Feature], image: Image, method: str, dt: float) -> list[str]:
    """Return one note on the features that are moved, with the way out; or none."""
    places = [(feature, image(feature)) for feature in features]
    moved = [(feature, place) for feature, place in places if is_moved(feature, place)]
    if not moved:
        return []
    moves = list(dict.fromkeys(_move_text(feature, place) for feature, place in moved))
    by = "by more than its width" if len(moves) == 1 else "each by more than its width"
    way = _way_out(features, [feature for feature, _ in moved], dt)
    return [f"{method} moves {list_text(moves, _MOST_LISTED)}, {by}. {way}"]


def _move_text(feature: Feature, place: complex) -> str:
    before, after = frequency_text(abs(feature.root), 7), frequency_text(abs(place), 7)
    text = f"the {feature.kind} at {before} to {after}"
    if abs(place.real - feature.root.real) <= feature.width / 2:
        return text
    damping = -place.real / abs(place) if place else 0
    return f"{text} with a damping of {number_text(damping, 3)}"


def _way_out(features: Sequence[Feature], moved: Sequence[Feature], dt: float) -> str:
    highest = max(abs(feature.root) for feature in moved)
    if highest * dt >= math.pi:
        return (
            "No method keeps what is beyond the Nyquist frequency; that takes a period below "
            f"{number_text(math.pi / highest, 4)} s."
        )
    sharpest = min(moved, key=lambda feature: feature.width)
    frequency = abs(sharpest.root)
    if all(abs(abs(feature.root) - frequency) <= feature.width for feature in features):
        way = f'use tustin with prewarp="{frequency_text(frequency, 8)}"'
    else:
        way = "use matched; in a loop, write each as a block, resonant(...) or notch(...)"
    return f"If this is a controller or a filter, {way}."
