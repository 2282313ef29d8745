"""Evaluating an expression as a number, or as a ratio of polynomials with a dead time."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from zdomain import limits
from zdomain._errors import InputError, located, quote
from zdomain.exact import PI, Polynomial, elementary, rational, to_float
from zdomain.expressions._parser import parse
from zdomain.expressions._tree import Call, Name, Negation, Node, Number, Power, Product, Sum

_ONE = Polynomial([1])
_LARGEST_BITS = 2**17
_WORK = 2**26


@dataclass(frozen=True, slots=True)
class Ratio:
    above: Polynomial
    below: Polynomial = _ONE
    delay: Fraction = Fraction(0)

    @property
    def constant(self) -> Fraction | None:
        if self.above.degree > 0 or self.below.degree > 0 or self.delay:
            return None
        return self.above.leading / self.below.leading


_VARIABLE = Ratio(Polynomial.power(1))


def evaluate(
    text: str, variables: tuple[str, ...], parameters: Mapping[str, object] | None = None
) -> tuple[Ratio, str | None]:
    """Return the value of the text, and which one of ``variables`` it uses, if any."""
    values = {name: as_number(value) for name, value in (parameters or {}).items()}
    if clash := set(values) & set(variables):
        raise InputError(f"a parameter cannot be called {clash.pop()}, which is the variable")
    tree = parse(text, [*variables, *values])
    evaluator = _Evaluator({"pi": PI} | values)
    try:
        return evaluator.whole(tree), evaluator.variable
    except InputError as error:
        raise InputError(f"{quote(text)} {error}") from None


def as_number(value: object, parameters: Mapping[str, object] | None = None) -> Fraction:
    """Return a real number exactly. Text may be an expression, such as ``"pi/4"``."""
    if not isinstance(value, str):
        return rational(value)
    try:
        return rational(value)
    except InputError:
        if value.strip().lstrip("+-").lower() in {"nan", "inf", "infinity"}:
            raise
    ratio, _ = evaluate(value, (), parameters)
    return ratio.above.leading / ratio.below.leading


def as_whole_number(value: object, name: str, least: int, most: int) -> int:
    """Return a whole number within limits. ``name`` is what an error calls it."""
    with located(name):
        number = as_number(value)
    if number.denominator != 1 or not least <= number <= most:
        raise InputError(
            f"{name} must be a whole number from {least} to {most}, not {to_float(number):g}"
        )
    return int(number)


class _Evaluator:
    """Factors that were typed are never cancelled; those that clearing fractions adds are."""

    def __init__(self, values: dict[str, Fraction]) -> None:
        self.values = values
        self.variable: str | None = None
        self.negative_powers = False
        self.work = 0

    def whole(self, tree: Node) -> Ratio:
        ratio = self.visit(tree)
        if self.negative_powers and self.variable == "z" and ratio.above:
            shared = Polynomial.power(min(ratio.above.deflate(0)[0], ratio.below.deflate(0)[0]))
            return Ratio(ratio.above // shared, ratio.below // shared)
        return ratio

    def visit(self, node: Node) -> Ratio:
        match node:
            case Number(value):
                return Ratio(_ONE * value)
            case Name(name):
                return self.name(name)
            case Negation(operand):
                inner = self.visit(operand)
                return Ratio(-inner.above, inner.below, inner.delay)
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
            delay = f", and {limits.DELAY_SAMPLES} samples of dead time" * (self.variable == "z")
            raise InputError(f"is past the limit of order {limits.ORDER}{delay}")
        self.work += max(1, terms) * bits
        if bits > _LARGEST_BITS or self.work > _WORK:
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
                self.times(total.above, factor.above),
                self.times(total.below, factor.below),
                total.delay + factor.delay if factor.delay else total.delay,
            )
        return total

    def add(self, a: Ratio, b: Ratio) -> Ratio:
        if a.delay != b.delay and a.above and b.above:
            raise InputError("adds terms with different dead times; a model has just one")
        a_only, b_only = _unshared(a.below, b.below)
        above = self.times(a.above, b_only) + self.times(b.above, a_only)
        return Ratio(above, self.times(a.below, b_only), (a if a.above else b).delay)

    def divide(self, a: Ratio, b: Ratio) -> Ratio:
        if not b.above:
            raise InputError("divides by zero")
        a_only, b_only = _unshared(a.below, b.below)
        return Ratio(self.times(a.above, b_only), self.times(a_only, b.above), a.delay - b.delay)

    def power(self, base: Ratio, exponent: Fraction | None) -> Ratio:
        if exponent is None:
            raise InputError("has the variable in an exponent; only exp(-delay*s) may have that")
        if exponent.denominator != 1:
            if (value := base.constant) is None:
                raise InputError("has a power that is not a whole number")
            if exponent.denominator == 2:
                return self.power(self.call("sqrt", base), exponent * 2)
            logarithm = self.call("log", Ratio(_ONE * value))
            return self.call("exp", Ratio(logarithm.above * exponent))
        count = abs(exponent.numerator)
        for part in (base.above, base.below):
            degree = max(0, part.degree) * count
            terms = 1 if _terms(part) <= 1 else min(degree + 1, _terms(part) ** min(count, 9))
            self.admit(degree, terms, part.bits * count)
        raised = Ratio(base.above**count, base.below**count, base.delay * count)
        if exponent >= 0:
            return raised
        self.negative_powers |= base.above.degree > 0
        return self.divide(Ratio(_ONE), raised)

    def call(self, function: str, argument: Ratio) -> Ratio:
        linear = argument.above.degree == 1 and argument.below.degree == 0 and not argument.delay
        if function == "exp" and linear and self.variable == "s":
            line = argument.above / argument.below.leading
            scale = self.call("exp", Ratio(_ONE * line.coefficient(0)))
            return Ratio(scale.above, _ONE, -line.coefficient(1))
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
