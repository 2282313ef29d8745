"""Evaluating a function of z whose coefficients are complex."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import zdomain as zd
from zdomain import exact, limits
from zdomain.exact import Complex, Polynomial
from zdomain.expressions import Name, Negation, Node, Power, Product, Sum
from zdomain_ztransform._complex._transform import ComplexTransform, from_parts
from zdomain_ztransform._forward._time_function import TimeFunction
from zdomain_ztransform._sequences._algebra import Algebra
from zdomain_ztransform._sequences._numbers import LEAST_BITS, Numbers
from zdomain_ztransform._shifts import LONGEST_BITS
from zdomain_ztransform._syntax import names_in, quoted

# The bits to which an irrational constant is held.
_CONSTANT_BITS = 320
# The bits of all the coefficients of one polynomial.
_MOST_BITS = 2**22
_ZERO, _ONE = Polynomial(), Polynomial([1])


@dataclass(frozen=True)
class _Ratio:
    """``(real + j imag)/denominator``, in real polynomials."""

    real: Polynomial
    imag: Polynomial = _ZERO
    denominator: Polynomial = _ONE

    def __add__(self, other: "_Ratio") -> "_Ratio":
        return _reduced(
            self.real * other.denominator + other.real * self.denominator,
            self.imag * other.denominator + other.imag * self.denominator,
            self.denominator * other.denominator,
        )

    def __mul__(self, other: "_Ratio") -> "_Ratio":
        return _reduced(
            self.real * other.real - self.imag * other.imag,
            self.real * other.imag + self.imag * other.real,
            self.denominator * other.denominator,
        )

    def reciprocal(self) -> "_Ratio":
        if not (norm := self.real**2 + self.imag**2):
            raise zd.InputError("it divides by zero")
        return _reduced(self.real * self.denominator, -self.imag * self.denominator, norm)


def _reduced(*polynomials: Polynomial) -> _Ratio:
    real, imag, denominator = polynomials
    shared = real.gcd(imag).gcd(denominator) * denominator.leading
    reduced = [p // shared for p in polynomials]
    for p in reduced:
        terms = sum(map(bool, p.coefficients))
        too_high = terms > limits.ORDER + 1 or p.degree > limits.ORDER + limits.DELAY_SAMPLES
        if too_high or p.bits > LONGEST_BITS or terms * p.bits > _MOST_BITS:
            raise zd.InputError("its order is too high, or its numbers are too long")
    return _Ratio(*reduced)


def complex_function(
    tree: Node, parameters: Mapping[str, Fraction], dt: Fraction
) -> zd.TransferFunction | ComplexTransform:
    """Return the function of z, which is an ordinary one if its imaginary part cancels."""

    def visit(node: Node) -> _Ratio:
        if "z" not in names_in(node):
            value = _constant(TimeFunction(node, parameters, dt))
            return _Ratio(_ONE * value.real, _ONE * value.imag)
        match node:
            case Name():
                return _Ratio(Polynomial.power(1))
            case Negation(operand):
                return visit(operand) * _Ratio(-_ONE)
            case Sum(terms):
                return sum(map(visit, terms), _Ratio(_ZERO))
            case Product(factors, divisors):
                product = _Ratio(_ONE)
                for factor in [*map(visit, factors), *(visit(d).reciprocal() for d in divisors)]:
                    product *= factor
                return product
            case Power(base, exponent) if "z" not in names_in(exponent):
                count = _constant(TimeFunction(exponent, parameters, dt))
                if not count.imag and count.real.denominator == 1:
                    return _raised(visit(base), int(count.real))
        raise zd.InputError(f"it is not a ratio of polynomials in z, because of {quoted(node)}")

    with zd.located(quoted(tree)):
        ratio = visit(tree)
    real, imag = (zd.TransferFunction(p, ratio.denominator, dt) for p in (ratio.real, ratio.imag))
    return from_parts([real.minimal(), imag.minimal()])


def _raised(base: _Ratio, count: int) -> _Ratio:
    result = _Ratio(_ONE)
    for bit in f"{abs(count):b}":
        result *= result
        if bit == "1":
            result *= base
    return result if count >= 0 else result.reciprocal()


def _constant(function: TimeFunction) -> Complex:
    """Return the value, with its modulus exact if that is rational, as that of ``exp(3j)`` is."""
    numbers = Numbers(LEAST_BITS)
    value = function.terms(numbers).get(Algebra(numbers).level, numbers.context.zero)
    real, imag, modulus = (numbers.recognised(x) for x in (value.real, value.imag, abs(value)))
    if real is not None and imag is not None:
        return Complex(real, imag)
    if modulus is None:
        return Complex(*(numbers.rounded(x, _CONSTANT_BITS) for x in (value.real, value.imag)))
    # Any rational tangent of half the angle gives a point that is exactly on the circle.
    tangent = exact.rational(numbers.context.tan(numbers.context.arg(value) / 2))
    half = Complex(Fraction(1), exact.rounded(tangent, _CONSTANT_BITS))
    return half * half * (modulus / half.norm())
