"""The value of a tree that holds the imaginary unit."""

from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from zdomain import limits
from zdomain._errors import InputError
from zdomain.exact import Complex, ComplexPolynomial, Polynomial, elementary
from zdomain.expressions._evaluator import Evaluator, Ratio
from zdomain.expressions._tree import Call, Name, Negation, Node, Power, Product, Sum, names_in

_ONE = ComplexPolynomial(Polynomial([1]))


class ComplexRatio(NamedTuple):
    numerator: ComplexPolynomial
    denominator: ComplexPolynomial = _ONE
    delay: Fraction = Fraction(0)

    @property
    def constant(self) -> Complex | None:
        if self.numerator.degree > 0 or self.denominator.degree > 0 or self.delay:
            return None
        return self.numerator.coefficient(0) / self.denominator.coefficient(0)

    def real(self) -> Ratio:
        scale = 1 / self.denominator.coefficient(self.denominator.degree)
        numerator, denominator = self.numerator * scale, self.denominator * scale
        if numerator.imag or denominator.imag:
            raise InputError(
                "is not real; a complex root needs its conjugate, and if i or j is not the "
                "imaginary unit, give it a value"
            )
        return Ratio(numerator.real, denominator.real, self.delay)


class ComplexEvaluator:
    """Leaves every part without one of the ``units`` to the real evaluator, and keeps its rules."""

    def __init__(self, real: Evaluator, units: frozenset[str]) -> None:
        self.real, self.units = real, units

    def visit(self, node: Node) -> ComplexRatio:
        if self.units.isdisjoint(names_in(node)):
            ratio = self.real.visit(node)
            parts = map(ComplexPolynomial, (ratio.numerator, ratio.denominator))
            return ComplexRatio(next(parts), next(parts), ratio.delay)
        match node:
            case Negation(operand):
                return self.times(_number(Complex(Fraction(-1))), self.visit(operand))
            case Sum(terms):
                return reduce(self.add, map(self.visit, terms))
            case Product(factors, divisors):
                top = reduce(self.times, map(self.visit, factors))
                bottom = reduce(self.times, map(self.visit, divisors), ComplexRatio(_ONE))
                return self.divide(top, bottom)
            case Power(base, exponent):
                return self.power(self.visit(base), self.visit(exponent).constant)
            case Call(function, argument):
                return self.call(function, self.visit(argument).constant)
        assert isinstance(node, Name)
        return _number(Complex(Fraction(0), Fraction(1)))

    def product(self, a: ComplexPolynomial, b: ComplexPolynomial) -> ComplexPolynomial:
        degree = a.degree + b.degree
        self.real.admit(degree, min(degree, limits.ORDER) + 1, a.bits + b.bits)
        return a * b

    def times(self, a: ComplexRatio, b: ComplexRatio) -> ComplexRatio:
        return ComplexRatio(
            self.product(a.numerator, b.numerator),
            self.product(a.denominator, b.denominator),
            a.delay + b.delay,
        )

    def add(self, a: ComplexRatio, b: ComplexRatio) -> ComplexRatio:
        if a.delay != b.delay:
            raise InputError("adds terms with different dead times; a model has just one")
        a_only, b_only = _unshared(a.denominator, b.denominator)
        numerator = self.product(a.numerator, b_only) + self.product(b.numerator, a_only)
        return ComplexRatio(numerator, self.product(a.denominator, b_only), a.delay)

    def divide(self, a: ComplexRatio, b: ComplexRatio) -> ComplexRatio:
        if not b.numerator:
            raise InputError("divides by zero")
        a_only, b_only = _unshared(a.denominator, b.denominator)
        return ComplexRatio(
            self.product(a.numerator, b_only), self.product(a_only, b.numerator), a.delay - b.delay
        )

    def power(self, base: ComplexRatio, exponent: Complex | None) -> ComplexRatio:
        if exponent is None or exponent.imag or exponent.real.denominator != 1:
            raise InputError("has a complex number in a power that is not a whole number")
        if abs(exponent.real) > limits.ORDER:
            raise InputError(f"is past the limit of order {limits.ORDER}")
        raised = reduce(self.times, [base] * abs(int(exponent.real)), ComplexRatio(_ONE))
        return raised if exponent.real >= 0 else self.divide(ComplexRatio(_ONE), raised)

    def call(self, function: str, argument: Complex | None) -> ComplexRatio:
        if argument is None or (argument.imag and function != "exp"):
            raise InputError(f"has a complex value inside {function}(); write it as a + bj")
        size = self.real.call(function, Ratio(Polynomial([argument.real]))).numerator.leading
        return _number(_on_circle(argument.imag) * size)


def _number(value: Complex) -> ComplexRatio:
    return ComplexRatio(_ONE * value)


def _on_circle(angle: Fraction) -> Complex:
    """Return exp(j angle) with a modulus of exactly 1, so that an undamped pair stays undamped."""
    cosine, sine = elementary("cos", angle), elementary("sin", angle)
    if cosine**2 + sine**2 == 1:
        return Complex(cosine, sine)
    tangent = elementary("tan", abs(angle) / 2) * (1 if angle > 0 else -1)
    return Complex(1 - tangent**2, 2 * tangent) / (1 + tangent**2)


def _unshared(
    a: ComplexPolynomial, b: ComplexPolynomial
) -> tuple[ComplexPolynomial, ComplexPolynomial]:
    shared = a.gcd(b)
    return divmod(a, shared)[0], divmod(b, shared)[0]
