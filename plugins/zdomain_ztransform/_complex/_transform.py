"""The transform of a sequence with complex values."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, reduce
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

import zdomain as zd
from zdomain import formatting
from zdomain.exact import Complex, ComplexPolynomial, Polynomial
from zdomain_ztransform._complex._formulas import factor_text, times
from zdomain_ztransform._complex._modes import modes_of, size_of, without_noise
from zdomain_ztransform._formulas import power_text, signed_sum

# The digits that the text shows.
_DIGITS = 6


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
        return np.array([complex(c) for c in _coefficients(self._denominator, self._sizes)])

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
        poles = [(mode.pole, len(mode.weights)) for mode in modes_of(ratios, _DIGITS)]
        return [(Complex(Fraction(0)), at_origin), *poles] if at_origin else poles

    @cached_property
    def _denominator(self) -> ComplexPolynomial:
        product = ComplexPolynomial(Polynomial([1]))
        for pole, count in self._poles:
            for _ in range(count):
                product *= ComplexPolynomial.of([Complex(Fraction(1)), -pole])
        return product

    @cached_property
    def _numerator(self) -> list[Complex]:
        # The denominator times the series of X in 1/z, of which only the polynomial part is left.
        order = self._denominator.degree
        shift = Polynomial.power(order)
        a, b = (x.polynomials[0] * shift // x.characteristic for x in (self.real, self.imag))
        sizes = Polynomial(map(abs, a.coefficients)) + Polynomial(map(abs, b.coefficients))
        product = ComplexPolynomial(a, b) * self._denominator
        return _coefficients(product.shifted(-order), sizes * self._sizes // shift)

    @cached_property
    def _sizes(self) -> Polynomial:
        """What the denominator's coefficients would be if nothing in them cancelled."""
        factors = (Polynomial([1, size_of(pole)]) ** count for pole, count in self._poles)
        return reduce(operator.mul, factors, Polynomial([1]))

    def __call__(self, point: ArrayLike) -> Any:
        """Return the value at a point, or at each of several."""
        z = np.asarray(point)
        return np.polyval(self.numerator, z) / np.prod(z[..., np.newaxis] - self.poles, axis=-1)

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


def _coefficients(polynomial: ComplexPolynomial, sizes: Polynomial) -> list[Complex]:
    """Return them in descending powers, without what is only rounding beside their ``sizes``."""
    return [
        without_noise(polynomial.coefficient(n), sizes.coefficient(n))
        for n in range(max(0, polynomial.degree), -1, -1)
    ]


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
