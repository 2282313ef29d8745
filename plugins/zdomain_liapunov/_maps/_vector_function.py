"""Nonlinear expressions for other plugins: quick values in doubles, and exact slopes."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from zdomain.exact import exact_text, to_float
from zdomain.expressions import Call, Name, Negation, Node, Number, Power, Product, Sum
from zdomain_liapunov._maps._calculus import evaluate, jacobian
from zdomain_liapunov._maps._interval import Interval
from zdomain_liapunov._maps._map import read_trees

_Quick = Callable[[Sequence[float]], float]
_PIECEWISE: dict[str, Callable[[float], float]] = {
    "abs": abs,
    "sat": lambda x: min(max(x, -1.0), 1.0),
    "sign": lambda x: float((x > 0) - (x < 0)),
}
# Bounds on a slope that are wider than this share of it span a corner, and not mere rounding.
_CORNER = 1e-9


@dataclass(frozen=True)
class VectorFunction:
    """Expressions in some named variables, with the values of any parameters written in."""

    names: tuple[str, ...]
    trees: tuple[Node, ...]

    @property
    def texts(self) -> tuple[str, ...]:
        return tuple(_written(tree, {}) for tree in self.trees)

    @cached_property
    def _quick(self) -> list[_Quick]:
        return [_compiled(tree, self.names) for tree in self.trees]

    def __call__(self, point: Sequence[float]) -> list[float]:
        return [function(point) for function in self._quick]

    def slopes(self, point: Sequence[Fraction]) -> list[list[Fraction | None]]:
        def values(x: Sequence[Any]) -> list[Any]:
            named = dict(zip(self.names, x, strict=True))
            return [evaluate(tree, named, doubles=False) for tree in self.trees]

        with np.errstate(all="ignore"):
            return [[_simplest(slope) for slope in row] for row in jacobian(values, point)[1]]

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.names, self.trees)


def vector_function(
    expressions: Sequence[str], names: Sequence[str], parameters: Mapping[str, Fraction]
) -> VectorFunction:
    """Read expressions in the named variables, as a :class:`zdomain.contracts.VectorFunction`."""
    trees = read_trees(expressions, tuple(names), parameters)
    texts = [_written(tree, parameters) for tree in trees]
    return VectorFunction(tuple(names), read_trees(texts, tuple(names), {}))


def _simplest(slope: Any) -> Fraction | None:
    """Return the shortest decimal within a slope's bounds, so that a zero or a one is exact."""
    if not isinstance(slope, Interval):
        return Fraction(slope)
    low, high = float(slope.lo), float(slope.hi)
    if not high - low <= _CORNER * max(abs(low + high), 1) < math.inf:
        return None
    if low <= 0 <= high:
        return Fraction(0)
    decimals = (f"{(low + high) / 2:.{digits}e}" for digits in range(17))
    return Fraction(next(text for text in decimals if low <= float(text) <= high))


def _compiled(node: Node, names: tuple[str, ...]) -> _Quick:
    """Return the tree as nested closures, which are many times quicker than walking it."""

    def joined(operation: Callable[[float, float], float], left: _Quick, node: Node) -> _Quick:
        right = visit(node)
        return lambda x: operation(left(x), right(x))

    def applied(function: Callable[[float], float], node: Node) -> _Quick:
        inner = visit(node)
        return lambda x: function(inner(x))

    def visit(node: Node) -> _Quick:
        match node:
            case Number(value):
                number = to_float(value)
                return lambda x: number
            case Name(name):
                return (
                    operator.itemgetter(names.index(name)) if name in names else lambda x: math.pi
                )
            case Negation(operand):
                return applied(operator.neg, operand)
            case Call(function, argument):
                return applied(_PIECEWISE.get(function) or getattr(math, function), argument)
            case Power(base, exponent):
                return joined(math.pow, visit(base), exponent)
            case Sum(terms):
                total = visit(terms[0])
                for term in terms[1:]:
                    total = joined(operator.add, total, term)
                return total
            case Product(factors, divisors):
                total = visit(factors[0])
                for factor in factors[1:]:
                    total = joined(operator.mul, total, factor)
                for divisor in divisors:
                    total = joined(operator.truediv, total, divisor)
                return total

    return visit(node)


def _written(node: Node, parameters: Mapping[str, Fraction]) -> str:
    """Return text for the tree, with the parameters as numbers."""

    def text(node: Node, *bracketed: type) -> str:
        written = _written(node, parameters)
        return f"({written})" if isinstance(node, bracketed) else written

    loose = (Sum, Product, Negation)
    match node:
        case Number(value):
            digits = exact_text(value)
            return f"({digits})" if value < 0 or "/" in digits else digits
        case Name(name):
            return text(Number(Fraction(parameters[name]))) if name in parameters else name
        case Negation(operand):
            return "-" + text(operand, *loose)
        case Call(function, argument):
            return f"{function}({text(argument)})"
        case Power(base, exponent):
            return f"{text(base, *loose, Power)}^{text(exponent, *loose, Power)}"
        case Sum(terms):
            return text(terms[0], Sum) + "".join(
                f" - {text(term.operand, Sum, Negation)}"
                if isinstance(term, Negation)
                else f" + {text(term, Sum)}"
                for term in terms[1:]
            )
        case Product(factors, divisors):
            above = "*".join(text(factor, *loose) for factor in factors)
            return "/".join([above, *(text(divisor, *loose) for divisor in divisors)])
