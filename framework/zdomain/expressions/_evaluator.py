"""The value of a tree as a ratio of real polynomials with a dead time."""

from dataclasses import dataclass
from fractions import Fraction

from zdomain import limits
from zdomain._errors import InputError
from zdomain.exact import Polynomial, elementary
from zdomain.expressions._tree import Call, Name, Negation, Node, Number, Power, Product, Sum

_ONE = Polynomial([1])
# The longest coefficient, and the bits of all the coefficients that one expression may make. They
# admit a model of the highest order with coefficients of 200 digits, and refuse 9^9^9 at once.
LARGEST_BITS = 2**17
_MOST_BITS_IN_ALL = 2**26


@dataclass(frozen=True, slots=True)
class Ratio:
    numerator: Polynomial
    denominator: Polynomial = _ONE
    delay: Fraction = Fraction(0)

    @property
    def constant(self) -> Fraction | None:
        if self.numerator.degree > 0 or self.denominator.degree > 0 or self.delay:
            return None
        return self.numerator.leading / self.denominator.leading


_VARIABLE = Ratio(Polynomial.power(1))


class Evaluator:
    """Factors that were typed are never cancelled; those that clearing fractions adds are."""

    def __init__(self, values: dict[str, Fraction]) -> None:
        self.values = values
        self.variable: str | None = None
        self.negative_powers = False
        self.work = 0

    def cleared(self, ratio: Ratio) -> Ratio:
        """Return the ratio without the powers of z that writing it in 1/z put above and below."""
        if self.negative_powers and self.variable == "z" and ratio.numerator:
            shared = Polynomial.power(
                min(ratio.numerator.deflate(0)[0], ratio.denominator.deflate(0)[0])
            )
            return Ratio(ratio.numerator // shared, ratio.denominator // shared)
        return ratio

    def visit(self, node: Node) -> Ratio:
        match node:
            case Number(value):
                return Ratio(_ONE * value)
            case Name(name):
                return self.name(name)
            case Negation(operand):
                inner = self.visit(operand)
                return Ratio(-inner.numerator, inner.denominator, inner.delay)
            case Sum(terms):
                total = self.visit(terms[0])
                for term in terms[1:]:
                    total = self.add(total, self.visit(term))
                return total
            case Product(factors, divisors):
                top = self.product(factors)
                return self.divide(top, self.product(divisors)) if divisors else top
            case Power(base, exponent):
                return self.power(self.visit(base), self.visit(exponent).constant)
            case Call(function, argument):
                return self.call(function, self.visit(argument))

    def name(self, name: str) -> Ratio:
        if name in self.values:
            return Ratio(_ONE * self.values[name])
        if self.variable not in {None, name}:
            raise InputError(f"mixes {self.variable} and {name}; a model has one variable")
        self.variable = name
        return _VARIABLE

    def admit(self, degree: int, terms: int, bits: int) -> None:
        """Refuse, before it is computed, a polynomial that is past the limits."""
        most = limits.ORDER + (limits.DELAY_SAMPLES if self.variable == "z" else 0)
        if degree > most or terms > limits.ORDER + 1:
            limit = f"order {limits.ORDER}"
            if self.variable == "z":
                limit += f", and {limits.DELAY_SAMPLES} samples of dead time"
            raise InputError(f"is past the limit of {limit}")
        self.work += max(1, terms) * bits
        if bits > LARGEST_BITS or self.work > _MOST_BITS_IN_ALL:
            raise InputError("holds numbers too large or too long to work with")

    def times(self, a: Polynomial, b: Polynomial) -> Polynomial:
        if a is _ONE or b is _ONE:
            return b if a is _ONE else a
        degree = a.degree + b.degree
        terms = degree + 1 if degree <= limits.ORDER else min(degree + 1, _terms(a) * _terms(b))
        self.admit(degree, terms, a.bits + b.bits)
        return a * b

    def product(self, nodes: tuple[Node, ...]) -> Ratio:
        total = self.visit(nodes[0])
        for factor in map(self.visit, nodes[1:]):
            total = Ratio(
                self.times(total.numerator, factor.numerator),
                self.times(total.denominator, factor.denominator),
                total.delay + factor.delay if factor.delay else total.delay,
            )
        return total

    def add(self, a: Ratio, b: Ratio) -> Ratio:
        if a.delay != b.delay and a.numerator and b.numerator:
            raise InputError("adds terms with different dead times; a model has just one")
        a_only, b_only = _unshared(a.denominator, b.denominator)
        numerator = self.times(a.numerator, b_only) + self.times(b.numerator, a_only)
        return Ratio(numerator, self.times(a.denominator, b_only), (a if a.numerator else b).delay)

    def divide(self, a: Ratio, b: Ratio) -> Ratio:
        if not b.numerator:
            raise InputError("divides by zero")
        a_only, b_only = _unshared(a.denominator, b.denominator)
        return Ratio(
            self.times(a.numerator, b_only), self.times(a_only, b.numerator), a.delay - b.delay
        )

    def power(self, base: Ratio, exponent: Fraction | None) -> Ratio:
        if exponent is None:
            raise InputError("has the variable in an exponent; only exp(-delay*s) may have that")
        if exponent.denominator != 1:
            if (value := base.constant) is None:
                raise InputError("has a power that is not a whole number")
            if exponent.denominator == 2:
                return self.power(self.call("sqrt", base), exponent * 2)
            logarithm = self.call("log", Ratio(_ONE * value))
            return self.call("exp", Ratio(logarithm.numerator * exponent))
        count = abs(exponent.numerator)
        for part in (base.numerator, base.denominator):
            degree = max(0, part.degree) * count
            terms = 1 if _terms(part) <= 1 else min(degree + 1, _terms(part) ** min(count, 9))
            self.admit(degree, terms, part.bits * count)
        raised = Ratio(base.numerator**count, base.denominator**count, base.delay * count)
        if exponent >= 0:
            return raised
        self.negative_powers |= base.numerator.degree > 0
        return self.divide(Ratio(_ONE), raised)

    def call(self, function: str, argument: Ratio) -> Ratio:
        linear = (
            argument.numerator.degree == 1
            and argument.denominator.degree == 0
            and not argument.delay
        )
        if function == "exp" and linear and self.variable == "s":
            line = argument.numerator / argument.denominator.leading
            scale = self.call("exp", Ratio(_ONE * line.coefficient(0)))
            return Ratio(scale.numerator, _ONE, -line.coefficient(1))
        if (value := argument.constant) is None:
            raise InputError(
                f"has {self.variable} inside {function}(); a model is a ratio of polynomials, "
                "times exp(-delay*s) if it is in s"
            )
        self.admit(0, 16, 1024)
        try:
            return Ratio(_ONE * elementary(function, value))
        except InputError as error:
            raise InputError(f"cannot be evaluated: {error}") from None


def _unshared(a: Polynomial, b: Polynomial) -> tuple[Polynomial, Polynomial]:
    if a is _ONE or b is _ONE:
        return a, b
    shared = a.gcd(b)
    return a // shared, b // shared


def _terms(polynomial: Polynomial) -> int:
    rest = polynomial.deflate(0)[1]
    return rest.degree + 1 if rest.degree < 2 else sum(map(bool, rest.coefficients))
