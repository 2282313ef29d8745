"""Reading the polynomial that a tabular test is given."""

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import TypeAlias

import zdomain as zd
from zdomain import expressions, limits
from zdomain.exact import PI, Complex, ComplexPolynomial, Polynomial, elementary
from zdomain.toolkit import echo

PolynomialLike: TypeAlias = str | Polynomial | Iterable[object]

# The entries of an exact table grow to degree × bits; this much takes some seconds.
_MOST_WORK = 5 * 10**11
_UNIT = re.compile(r"(?<![A-Za-y_])[ij](?![A-Za-y_])")
_ONE = ComplexPolynomial(Polynomial([1]))
_NAMES = {
    "z": ComplexPolynomial(Polynomial.power(1)),
    "pi": ComplexPolynomial(Polynomial([PI])),
    **dict.fromkeys("ij", ComplexPolynomial(Polynomial(), Polynomial([1]))),
}


def read_complex(p: PolynomialLike) -> ComplexPolynomial:
    """Return a nonzero polynomial in z whose table is of a size that can be worked."""
    with zd.located("polynomial"):
        polynomial = _read(p)
        if not polynomial:
            raise zd.InputError("it is zero, so every point is a root")
        _check_size(polynomial.degree, polynomial.bits * (4 if polynomial.imag else 1))
    if polynomial.imag:
        echo("polynomial", polynomial.coefficients, "in descending powers of z")
    else:
        echo("polynomial", polynomial.real)
    return polynomial


def read_real(p: PolynomialLike) -> Polynomial:
    """Return such a polynomial with real coefficients."""
    polynomial = read_complex(p)
    if polynomial.imag:
        raise zd.InputError("polynomial: it has complex coefficients; use the Schur-Cohn test")
    return polynomial.real


def _check_size(degree: int, bits: int) -> None:
    if degree**3 * bits * max(degree, bits) > _MOST_WORK:
        raise zd.InputError(
            f"an exact table of degree {degree} from {bits}-bit coefficients is too large; the "
            "stability analysis, or Polynomial.roots(), gives the same counts from certified roots"
        )


def _read(p: PolynomialLike) -> ComplexPolynomial:
    if isinstance(p, Polynomial):
        return ComplexPolynomial(p)
    if isinstance(p, zd.Model) and not p.is_discrete:
        raise zd.InputError(
            f"a model in {p.variable} is not a polynomial in z; give the .characteristic of "
            "model.discretize(dt), or of a Loop around it"
        )
    if isinstance(p, zd.Loop | zd.Model):
        raise zd.InputError(f"a {type(p).__name__} is not a polynomial; give its .characteristic")
    if isinstance(p, str):
        if other := re.search(r"(?<![A-Za-z_])[sSw](?![A-Za-z_])", p):
            command = "frequency from-w" if other[0] == "w" else "sampling discretize"
            raise zd.InputError(
                f"it is in {other[0]}, but these tests are of the unit circle; give it in z, not "
                f'by a change of letter but as the denominator of zdomain {command} "1/(...)" '
                "--dt T"
            )
        if "z" in p.lower():
            p = re.sub(r"=\s*0\s*$", "", p)
            if _UNIT.search(p):
                return _evaluate(expressions.parse(p, list("zij")))
            return ComplexPolynomial(expressions.as_polynomial(p))
    coefficients = expressions.as_vector(p)
    if not coefficients:
        raise zd.InputError("there are no coefficients")
    return ComplexPolynomial.of(coefficients)


def _evaluate(node: expressions.Node) -> ComplexPolynomial:
    """Evaluate text that has both z and the imaginary unit."""
    match node:
        case expressions.Number(value):
            return _ONE * Complex(value)
        case expressions.Name(name):
            return _NAMES[name]
        case expressions.Negation(operand):
            return _evaluate(operand) * Complex(Fraction(-1))
        case expressions.Sum(terms):
            return sum(map(_evaluate, terms[1:]), _evaluate(terms[0]))
        case expressions.Product(factors, divisors):
            numbers = [_constant(divisor) for divisor in divisors]
            if not all(numbers):
                raise zd.InputError("it divides by zero")
            return _product([*map(_evaluate, factors), *(_ONE * (1 / n) for n in numbers)])
        case expressions.Power(base, exponent):
            power = _constant(exponent)
            if power.imag or power.real.denominator > 1 or not 0 <= power.real <= limits.ORDER:
                raise zd.InputError(f"a power must be a whole number from 0 to {limits.ORDER}")
            return _product([_evaluate(base)] * int(power.real))
        case expressions.Call(function, argument):
            number = _constant(argument)
            if number.imag:
                raise zd.InputError(f"{function}() needs a real number; write a + bj instead")
            return _ONE * Complex(elementary(function, number.real))


def _constant(node: expressions.Node) -> Complex:
    value = _evaluate(node)
    if value.degree > 0:
        raise zd.InputError("it is not a polynomial: z is in a divisor, exponent or function")
    return value.coefficient(0)


def _product(factors: list[ComplexPolynomial]) -> ComplexPolynomial:
    total = _ONE
    for factor in factors:
        _check_size(max(1, total.degree + factor.degree), total.bits + factor.bits)
        total *= factor
    return total
