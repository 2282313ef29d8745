"""The transform of a sequence with complex values."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

import zdomain as zd
from zdomain import formatting
from zdomain.exact import Complex, Polynomial
from zdomain_ztransform._complex._expansion import modes_of, size_of, without_noise
from zdomain_ztransform._complex._formulas import factor_text, times
from zdomain_ztransform._formulas import power_text, signed_sum

# The precision of the poles, and the digits that the text shows.
_BITS, _DIGITS = 320, 6


@dataclass(frozen=True, repr=False)
class ComplexTransform:
    """A ratio of polynomials in z with complex coefficients. Calling it gives its values.

    It is no :class:`zdomain.Model`, since those are real.

    Attributes
    ----------
    real, imag
        The transforms of the sequence's real and imaginary parts: ``X = real + j imag``.
    notes
        Cautions.
    """

    real: zd.TransferFunction
    imag: zd.TransferFunction
    notes: tuple[str, ...] = field(default=(), compare=False)

    @property
    def dt(self) -> float | None:
        """The sampling period."""
        return self.real.dt

    @property
    def poles(self) -> NDArray[np.complex128]:
        """The poles, each as often as it is repeated."""
        return np.array([complex(p) for p, count in self._poles for _ in range(count)], complex)

    @property
    def numerator(self) -> NDArray[np.complex128]:
        """The coefficients in descending powers, in lowest terms."""
        return np.array([complex(c) for c in self._numerator])

    @property
    def denominator(self) -> NDArray[np.complex128]:
        """The coefficients in descending powers, the first being 1."""
        return np.array([complex(c) for c in _coefficients(*self._denominator)])

    @cached_property
    def _poles(self) -> list[tuple[Complex, int]]:
        ratios, at_origin = [], 0
        for part in (self.real, self.imag):
            numerator, denominator = part.polynomials
            count, off_origin = denominator.deflate(0)
            at_origin = max(at_origin, count)
            # Modulo the other poles, dividing by a power of z is multiplying by its inverse.
            _, inverse, _ = Polynomial.power(count).xgcd(off_origin)
            ratios.append((numerator * inverse % off_origin, off_origin))
        poles = [(mode.pole, len(mode.weights)) for mode in modes_of(ratios, _BITS)]
        return [(Complex(Fraction(0)), at_origin), *poles] if at_origin else poles

    @cached_property
    def _denominator(self) -> tuple[Polynomial, Polynomial]:
        real, imag = Polynomial([1]), Polynomial()
        for pole, count in self._poles:
            factor = Polynomial([1, -pole.real])
            for _ in range(count):
                real, imag = real * factor + imag * pole.imag, imag * factor - real * pole.imag
        return real, imag

    @cached_property
    def _numerator(self) -> list[Complex]:
        (a, p), (b, q) = self.real.polynomials, self.imag.polynomials
        c, d = self._denominator
        return _coefficients(a * c // p - b * d // q, a * d // p + b * c // q)

    def __call__(self, point: ArrayLike) -> Any:
        """Return the value at a point, or at each of several."""
        return np.polyval(self.numerator, point) / np.polyval(self.denominator, point)  # type: ignore[arg-type]

    def __str__(self) -> str:
        highest = len(self._numerator) - 1
        numerator = signed_sum(
            times(c, power_text("z", highest - n), _DIGITS)
            for n, c in enumerate(self._numerator)
            if c
        )
        factors = [
            power_text(factor_text(pole, _DIGITS) if pole else "z", count)
            for pole, count in self._poles
        ]
        if not factors:
            return numerator
        denominator = factors[0] if len(factors) == 1 else f"({''.join(factors)})"
        return f"{formatting.bracketed(numerator)}/{denominator}"

    def __repr__(self) -> str:
        return f"<ComplexTransform {self}, dt={self.dt}>"

    def to_dict(self) -> dict[str, Any]:
        """Return the text, and each coefficient as its real and its imaginary part."""
        return {
            "text": str(self),
            "numerator": [[c.real, c.imag] for c in self.numerator.tolist()],
            "denominator": [[c.real, c.imag] for c in self.denominator.tolist()],
            "dt": self.dt,
        }


def _coefficients(real: Polynomial, imag: Polynomial) -> list[Complex]:
    powers = range(max(0, real.degree, imag.degree), -1, -1)
    found = [Complex(real.coefficient(n), imag.coefficient(n)) for n in powers]
    scale = max(map(size_of, found))
    return [without_noise(c, scale if n else size_of(c)) for n, c in enumerate(found)]


Transform: TypeAlias = zd.TransferFunction | ComplexTransform


def parts_of(transform: Transform) -> tuple[zd.TransferFunction, ...]:
    """Return the transform of the real part, and of the imaginary part if there is one."""
    if isinstance(transform, ComplexTransform):
        return transform.real, transform.imag
    return (transform,)


def from_parts(parts: Sequence[zd.TransferFunction], notes: Sequence[str] = ()) -> Transform:
    real, *imag = parts
    if imag and imag[0].polynomials[0]:
        return ComplexTransform(real, imag[0], tuple(notes))
    return real.with_notes(*notes)
