"""Polynomials with exact complex coefficients."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from zdomain.exact._complex import Complex
from zdomain.exact._polynomial import Polynomial


@dataclass(frozen=True)
class ComplexPolynomial:
    """``real(z) + j*imag(z)``, with ``+ - *`` and ``divmod``."""

    real: Polynomial
    imag: Polynomial = field(default_factory=Polynomial)

    @classmethod
    def of(cls, coefficients: Sequence[Complex]) -> ComplexPolynomial:
        """Return the polynomial with these coefficients, in descending powers."""
        return cls(
            Polynomial(c.real for c in coefficients), Polynomial(c.imag for c in coefficients)
        )

    @property
    def degree(self) -> int:
        """The highest power, or -1 for the zero polynomial."""
        return max(self.real.degree, self.imag.degree)

    @property
    def bits(self) -> int:
        """The length of the longest coefficient."""
        return max(self.real.bits, self.imag.bits)

    @property
    def coefficients(self) -> list[Complex]:
        """The coefficients in descending powers."""
        return [self.coefficient(power) for power in range(self.degree, -1, -1)]

    def coefficient(self, power: int) -> Complex:
        """Return the coefficient of ``z**power``."""
        return Complex(self.real.coefficient(power), self.imag.coefficient(power))

    def monic(self) -> ComplexPolynomial:
        """Return the polynomial over its leading coefficient."""
        if not self.imag:
            return ComplexPolynomial(self.real.monic()) if self.real else self
        return self * (1 / self.coefficient(self.degree))

    def mirrored(self) -> ComplexPolynomial:
        """Return ``p*``, the conjugate coefficients reversed: each root mirrored in the circle."""
        return ComplexPolynomial(self.real.reversed(self.degree), -self.imag.reversed(self.degree))

    def derivative(self) -> ComplexPolynomial:
        """Return the derivative."""
        return ComplexPolynomial(self.real.derivative(), self.imag.derivative())

    def shifted(self, places: int) -> ComplexPolynomial:
        """Return ``z**places`` times the polynomial, without the negative powers."""
        power = Polynomial.power(abs(places))
        if places < 0:
            return ComplexPolynomial(self.real // power, self.imag // power)
        return ComplexPolynomial(self.real * power, self.imag * power)

    def gcd(self, other: ComplexPolynomial) -> ComplexPolynomial:
        """Return the monic greatest common divisor."""
        first, second = self, other
        while second:
            first, second = second, divmod(first, second)[1].monic()
        return first.monic()

    def __divmod__(self, other: ComplexPolynomial) -> tuple[ComplexPolynomial, ComplexPolynomial]:
        # Times its conjugate the divisor is real, and the quotient is the same.
        conjugate = ComplexPolynomial(other.real, -other.imag)
        dividend, divisor = self * conjugate, (other * conjugate).real
        quotient = ComplexPolynomial(dividend.real // divisor, dividend.imag // divisor)
        return quotient, self - quotient * other

    def __bool__(self) -> bool:
        return self.degree >= 0

    def __add__(self, other: ComplexPolynomial) -> ComplexPolynomial:
        return ComplexPolynomial(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: ComplexPolynomial) -> ComplexPolynomial:
        return ComplexPolynomial(self.real - other.real, self.imag - other.imag)

    def __mul__(self, other: ComplexPolynomial | Complex) -> ComplexPolynomial:
        return ComplexPolynomial(
            self.real * other.real - self.imag * other.imag,
            self.real * other.imag + self.imag * other.real,
        )
