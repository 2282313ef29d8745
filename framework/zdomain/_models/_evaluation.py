"""A transfer function at many points, in doubles, in forms that stay well conditioned."""

from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zdomain.exact import Polynomial, to_float

_Points = NDArray[np.complex128]
_Reals = NDArray[np.float64]
# Each distinct root: its value, or if it is near z = 1 its offset from there, and its multiplicity.
_Factors = list[tuple[complex, bool, int]]
# Factors that are multiplied between two rescalings: few enough that no product overflows.
_RESCALE_EVERY = 8
# Past this degree Horner's rule seldom stays within the condition number below.
_HORNER_DEGREE = 16
# The sum of the terms' sizes over the size of their sum: eight bits may cancel.
_HORNER_CONDITION = 256
_BILINEAR = Polynomial([1, 1]), Polynomial([-1, 1])


class Evaluation:
    """A ratio of coprime polynomials, in z if ``dt`` is given and otherwise in s."""

    def __init__(self, polynomials: tuple[Polynomial, Polynomial], dt: float | None) -> None:
        self._polynomials, self._dt = polynomials, dt
        (zeros, numerator), (poles, denominator) = (
            (0, p) if dt is None else p.deflate(0) for p in polynomials
        )
        self._advance, self._rest = zeros - poles, (numerator, denominator)
        self._degree = max(numerator.degree, denominator.degree)

    @cached_property
    def _on_axis(self) -> list[_Reals]:
        parts = self._rest
        if self._dt is not None:
            parts = (
                parts[0].substitute(*_BILINEAR, self._degree),
                parts[1].substitute(*_BILINEAR, self._degree),
            )
        ascending = [part.floats()[::-1] for part in parts]
        return [c * np.resize([1, 1, -1, -1], len(c)) for c in ascending]

    @cached_property
    def _factors(self) -> list[_Factors]:
        return [_factors_of(p, discrete=self._dt is not None) for p in self._polynomials]

    def at_frequencies(self, omega: _Reals) -> _Points:
        """Return the ratio at ``s = j*omega`` or ``z = exp(j*omega*dt)``.

        Horner's rule in s, or in w = (z - 1)/(z + 1), needs no roots. Where it would lose more
        than eight bits, as at a sharp resonance, the factors are used instead.
        """
        dt = self._dt
        values, doubtful = np.empty(omega.shape, dtype=complex), np.ones(omega.shape, dtype=bool)
        if self._degree <= _HORNER_DEGREE:
            v = omega if dt is None else np.tan(omega * (dt / 2))
            with np.errstate(all="ignore"):
                (top, top_good), (bottom, bottom_good) = (_horner(c, v) for c in self._on_axis)
                values, doubtful = np.divide(top, bottom, out=top), ~(top_good & bottom_good)
                if dt is not None and self._advance:
                    values *= np.exp(1j * (self._advance * dt) * omega)
        if doubtful.any():
            s: Any = 1j * omega[doubtful]
            with np.errstate(under="ignore"):
                offsets = s if dt is None else np.expm1(s * dt)
            values[doubtful] = self.at_points(s if dt is None else offsets + 1, offsets)
        return values

    def at_points(self, points: _Points, offsets: _Points) -> _Points:
        """Return the ratio at ``points``; in z, ``offsets`` is ``points - 1`` to full accuracy."""
        numerator, denominator = self._rest
        if not numerator:
            return np.zeros_like(points)
        gain = numerator.leading / denominator.leading
        # The gain of a quickly sampled plant of high order is beyond the range of doubles.
        power = gain.numerator.bit_length() - gain.denominator.bit_length()
        with np.errstate(all="ignore"):
            (top, top_scale), (bottom, bottom_scale) = (
                _product(factors, points, offsets) for factors in self._factors
            )
            value = top / bottom * to_float(gain / Fraction(2) ** power)
            if self._advance:
                value *= points**self._advance
            value *= np.exp2(top_scale - bottom_scale + power)
        at_pole = (bottom == 0) | (points == 0) if self._advance < 0 else bottom == 0
        return np.where(at_pole, complex(np.inf, 0), value)


def _factors_of(polynomial: Polynomial, *, discrete: bool) -> _Factors:
    factors = []
    for root in polynomial.roots(boundary="circle" if discrete else "axis"):
        if root.point or not discrete:
            near_one = discrete and root.value.real > 0.5
            factors.append((root.offset if near_one else root.value, near_one, root.multiplicity))
    return factors


def _horner(signed: _Reals, v: _Reals) -> tuple[_Points, NDArray[np.bool_]]:
    """Return the values at ``j*v``, and whether each is well conditioned and within range."""
    values, square = np.empty(v.shape, dtype=complex), v * v
    values.real = _polyval(signed[0::2], square)
    values.imag = _polyval(signed[1::2], square) * v
    bound = _polyval(abs(signed), abs(v))
    return values, (bound < _HORNER_CONDITION * abs(values)) & (bound > 1e-150) & (bound < 1e150)


def _polyval(ascending: _Reals, x: _Reals) -> _Reals:
    total = np.full(x.shape, ascending[-1] if len(ascending) else 0.0)
    for coefficient in ascending[-2::-1]:
        total *= x
        total += coefficient
    return total


def _product(
    factors: _Factors, points: _Points, offsets: _Points
) -> tuple[_Points, _Reals | float]:
    """Return a monic polynomial's values as a mantissa and a power of two."""
    total, count = np.ones_like(points), 0
    scale: _Reals | float = 0.0
    for root, near_one, multiplicity in factors:
        factor = (offsets if near_one else points) - root
        for _ in range(multiplicity):
            total *= factor
            count += 1
            if count % _RESCALE_EVERY == 0:
                exponent = np.frexp(abs(total))[1].astype(float)
                total, scale = total * np.exp2(-exponent), scale + exponent
    return total, scale
