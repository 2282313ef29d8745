"""Expressions and their derivatives, on fractions, intervals or arrays of doubles.

A fraction stays one for as long as the result is exact, and then becomes an interval.
Derivatives are by forward-mode automatic differentiation, with dual numbers.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from zdomain.exact import elementary
from zdomain.expressions import Call, Name, Negation, Node, Number, Power, Product, Sum
from zdomain_liapunov._maps._interval import PI, Interval
from zdomain_liapunov._maps._slope import Slope

Field = Callable[[Sequence[Any]], list[Any]]
"""A function from the states to a list of values."""

# The most bits in a fraction that stays exact. Each squaring doubles them.
_LONGEST = 10_000
# A whole power below this is taken by squaring, which allows a negative base.
_HIGHEST_POWER = 2**20
_PIECEWISE: dict[str, Callable[[Any], Any]] = {
    "abs": abs,
    "square": lambda x: x * x,
    "inverse": lambda x: 1 / x,
    "sat": lambda x: (abs(x + 1) - abs(x - 1)) / 2,
    "sign": lambda x: x / abs(x),
    "kink": lambda x: 0 / x,
}
_FLOATS: dict[str, Callable[[Any], Any]] = _PIECEWISE | {
    "sat": lambda x: np.clip(x, -1, 1),
    "sign": np.sign,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
}
_DERIVATIVES: dict[str, Callable[[Any, Any], Any]] = {
    "exp": lambda x, y: y,
    "log": lambda x, y: call("inverse", x),
    "sqrt": lambda x, y: call("inverse", 2 * y),
    "sin": lambda x, y: call("cos", x),
    "cos": lambda x, y: -call("sin", x),
    "tan": lambda x, y: 1 + call("square", y),
    "sinh": lambda x, y: call("cosh", x),
    "cosh": lambda x, y: call("sinh", x),
    "tanh": lambda x, y: 1 - call("square", y),
    "asin": lambda x, y: call("inverse", call("sqrt", 1 - call("square", x))),
    "acos": lambda x, y: -call("inverse", call("sqrt", 1 - call("square", x))),
    "atan": lambda x, y: call("inverse", 1 + call("square", x)),
    "square": lambda x, y: 2 * x,
    "inverse": lambda x, y: -call("square", y),
    # At a corner the slope is any between its two sides, and there is no second derivative.
    "abs": lambda x, y: call("sign", x),
    "sat": lambda x, y: (call("sign", x + 1) - call("sign", x - 1)) * _half(x),
    "sign": lambda x, y: call("kink", x),
    "kink": lambda x, y: y,
}


class Dual:
    """A value and its partial derivatives. One made of others holds second derivatives."""

    __slots__ = ("partials", "value")
    __array_ufunc__ = None

    def __init__(self, value: Any, partials: Sequence[Any]) -> None:
        self.value, self.partials = value, partials

    def __neg__(self) -> Dual:
        return Dual(-self.value, [-d for d in self.partials])

    def __add__(self, other: Any) -> Dual:
        if not isinstance(other, Dual):
            return Dual(self.value + other, self.partials)
        pairs = zip(self.partials, other.partials, strict=True)
        return Dual(self.value + other.value, [a + b for a, b in pairs])

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __mul__(self, other: Any) -> Dual:
        if not isinstance(other, Dual):
            return Dual(self.value * other, [d * other for d in self.partials])
        pairs = zip(self.partials, other.partials, strict=True)
        return Dual(self.value * other.value, [a * other.value + b * self.value for a, b in pairs])

    __rmul__ = __mul__


def in_doubles(x: Any) -> bool:
    return in_doubles(x.value) if isinstance(x, Dual) else isinstance(x, np.ndarray | float)


def _half(x: Any) -> Any:
    return 0.5 if in_doubles(x) else Fraction(1, 2)


def call(name: str, x: Any) -> Any:
    if isinstance(x, Dual):
        value = call(name, x.value)
        slope = _DERIVATIVES[name](x.value, value)
        return Dual(value, [slope * d for d in x.partials])
    if isinstance(x, Slope):
        values = call(name, x.range)
        slope = _DERIVATIVES[name](x.range, values)
        return Slope(call(name, x.centre), values, [slope * s for s in x.slopes])
    if in_doubles(x):
        return (_FLOATS.get(name) or getattr(np, name))(x)
    if isinstance(x, Fraction) and x.numerator.bit_length() + x.denominator.bit_length() < _LONGEST:
        exact = _exact_value(name, x)
        if exact is not None:
            return exact
    return Interval.of(x).apply(name)


def _exact_value(name: str, x: Fraction) -> Any:
    """Return a function's value if it is rational, and otherwise None."""
    if name in _PIECEWISE:
        defined = x != 0 or name in {"abs", "square", "sat"}
        return _PIECEWISE[name](x) if defined else None
    if name == "sqrt":
        if x != 0 and not 1e-300 < x < 1e300:
            return None
        root = elementary(name, x)
        return root if root**2 == x else None
    # Each of the others is rational at just one rational point.
    point = 1 if name in {"log", "acos"} else 0
    return elementary(name, x) if x == point else None


def evaluate(node: Node, values: Mapping[str, Any], *, doubles: bool) -> Any:
    """Return the expression's value, with its numbers as doubles or else exact."""

    def visit(node: Node) -> Any:
        match node:
            case Number(value):
                return constant(value, doubles=doubles)
            case Name(name) if name in values:
                return values[name]
            case Name():
                return np.float64(math.pi) if doubles else PI
            case Negation(operand):
                return -visit(operand)
            case Sum(terms):
                return sum(map(visit, terms))
            case Product(factors, divisors):
                return math.prod(
                    [*map(visit, factors), *(call("inverse", visit(d)) for d in divisors)]
                )
            case Call("sign", argument):
                # The slope of abs at 0 is any from -1 to 1, but the user's sign(0) is 0.
                x = visit(argument)
                return x if isinstance(x, Fraction) and not x else call("sign", x)
            case Call(function, argument):
                return call(function, visit(argument))
            case Power(base, exponent):
                return _power(visit(base), visit(exponent), doubles)

    return visit(node)


def _power(x: Any, k: Any, doubles: bool) -> Any:
    if not (
        isinstance(k, Fraction | float) and -_HIGHEST_POWER < k < _HIGHEST_POWER and k == int(k)
    ):
        return _real_power(x, k)
    power = constant(Fraction(1), doubles=doubles)
    for place, digit in enumerate(f"{abs(int(k)):b}"):
        if place:
            power = call("square", power)
        if digit == "1":
            power = power * x
    return call("inverse", power) if k < 0 else power


def _real_power(x: Any, k: Any) -> Any:
    """Return ``exp(k log x)``, which is also defined at x = 0 if ``k`` is positive."""
    if not (isinstance(k, Fraction | float | Interval) and np.all(Interval.of(k).lo > 0)):
        return call("exp", k * call("log", x))
    if isinstance(x, Dual):
        slope = k * _real_power(x.value, k - 1)
        return Dual(_real_power(x.value, k), [slope * d for d in x.partials])
    if isinstance(x, Slope):
        slope = k * _real_power(x.range, k - 1)
        centre, values = _real_power(x.centre, k), _real_power(x.range, k)
        return Slope(centre, values, [slope * s for s in x.slopes])
    if isinstance(x, Fraction) and not x:
        return x
    if not isinstance(x, Interval):
        return call("exp", k * call("log", x))
    # The power rises, so from 0 its range ends where that of any positive part of the box does.
    from_zero, top = x.lo == 0, np.maximum(x.hi, math.ulp(0))
    positive = Interval(np.where(from_zero, top, x.lo), top)
    power = call("exp", k * call("log", positive))
    return Interval(np.where(from_zero, 0, power.lo), power.hi)


def constant(value: Any, *, doubles: bool) -> Any:
    return np.float64(Interval.of(value).mid) if doubles else value


def _seeded(x: Sequence[Any]) -> list[Dual]:
    return [Dual(value, [int(i == j) for j in range(len(x))]) for i, value in enumerate(x)]


def jacobian(function: Field, x: Sequence[Any]) -> tuple[list[Any], list[list[Any]]]:
    """Return the values and their derivatives, which are unknown wherever the value is."""
    values, rows = [], []
    for y in function(_seeded(x)):
        value, partials = (y.value, y.partials) if isinstance(y, Dual) else (y, [0] * len(x))
        values.append(value)
        rows.append([d + value * 0 for d in partials])
    return values, rows


def hessians(function: Field, x: Sequence[Any]) -> list[list[list[Any]]]:
    """Return the matrix of second derivatives of each value."""
    n = len(x)
    _, rows = jacobian(lambda x: [d for row in jacobian(function, x)[1] for d in row], x)
    return [rows[i : i + n] for i in range(0, len(rows), n)]


def slopes_about(function: Field, centre: Sequence[Any], box: Sequence[Any]) -> list[list[Any]]:
    """Return each value's slopes about the centre, over boxes that must hold the centre."""
    n = len(box)
    states = [
        Slope(c, x, [Fraction(i == j) for j in range(n)])
        for i, (c, x) in enumerate(zip(centre, box, strict=True))
    ]
    # Where a value is unknown, so are its slopes.
    return [
        [s + y.range * 0 for s in y.slopes] if isinstance(y, Slope) else [y * 0] * n
        for y in function(states)
    ]


def enclose(function: Field, box: Sequence[Interval]) -> list[Interval]:
    """Bound each value over each box: directly, and by the mean value theorem about its centre."""
    centre = [Interval.of(x.mid) for x in box]
    bounds = []
    for direct, slopes, middle in zip(*jacobian(function, box), function(centre), strict=True):
        terms = ((x - c) * slope for x, c, slope in zip(box, centre, slopes, strict=True))
        a, b = Interval.of(direct), Interval.of(sum(terms, middle))
        # Where only the slope is unknown, the direct bound stands alone.
        bounds.append(Interval(np.fmax(a.lo, b.lo) + 0 * a.lo + 0 * box[0].lo, np.fmin(a.hi, b.hi)))
    return bounds
