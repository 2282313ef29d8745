"""Reading linear difference equations."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import zdomain as zd
from zdomain import expressions, limits
from zdomain.exact import Polynomial
from zdomain.expressions import Call, Negation, Node, Number, Product, Sum
from zdomain_ztransform._ambiguity import check_time_function
from zdomain_ztransform._difference._statements import INDEXES, signal_names
from zdomain_ztransform._forward._time_function import TimeFunction
from zdomain_ztransform._sequences._algebra import Algebra, Shape
from zdomain_ztransform._sequences._numbers import LEAST_BITS, Numbers
from zdomain_ztransform._syntax import (
    distribute,
    names_in,
    quoted,
    read_tree,
    walk,
    written,
)


@dataclass(frozen=True)
class Relation:
    """``sum(weights[x][i] x(k + i)) = forcing``, over the sequences x in the order of the text."""

    text: str
    weights: Mapping[str, Mapping[int, Fraction]]
    forcing: TimeFunction | None

    @property
    def subject(self) -> str:
        """The sequence that the equation is taken to be for."""
        return next(iter(self.weights))

    def without_cancelled(self) -> "Relation":
        return replace(self, weights={name: x for name, x in self.weights.items() if x})

    def in_delays(self, name: str, newest: int) -> Polynomial:
        """Return the polynomial in 1/z that multiplies a sequence, with ``k + newest`` as k."""
        weights = self.weights.get(name, {})
        return Polynomial(
            weights.get(i, 0) for i in range(min(weights, default=newest), newest + 1)
        )


@dataclass(frozen=True)
class LinearEquation:
    """The left side, ``sum(a[i] y(k + i))``, of an equation in one unknown."""

    output: str
    input: str | None
    a: Mapping[int, Fraction]

    @property
    def newest(self) -> int:
        return max(self.a)

    @property
    def order(self) -> int:
        return max(self.a) - min(self.a)

    @property
    def characteristic(self) -> Polynomial:
        """The polynomial in 1/z that multiplies the output's transform."""
        return Polynomial(self.a.get(i, 0) for i in range(min(self.a), self.newest + 1))


def _tree(text: str, parameters: Mapping[str, Fraction], signals: list[str]) -> Node:
    """Return the left side less the right."""
    sides = text.split("=")
    if len(sides) != 2 or not all(map(str.strip, sides)):
        raise zd.InputError(
            f'{quoted(text)} needs two sides and one "=", as in "y(k) = 0.5y(k-1) + u(k)"; write '
            "each equation on one line"
        )
    left, right = (read_tree(side, {*INDEXES, "T"}, parameters, signals) for side in sides)
    return Sum((left, Negation(right)))


def has_varying_step(texts: Sequence[str], parameters: Mapping[str, Fraction]) -> bool:
    """Tell whether u stands as in ``k u(k)``, where it can only be the unit step."""

    def is_u(node: Node) -> bool:
        return isinstance(node, Call) and node.function == "u"

    named = [signal_names(text, parameters) for text in texts]
    if any(signals[:1] == ["u"] for signals in named):
        return False
    for text, signals in zip(texts, named, strict=True):
        for product in distribute(_tree(text, parameters, signals), is_u) if "u" in signals else ():
            others = tuple(factor for factor in product.factors if not is_u(factor))
            varies = names_in(Product(others, product.divisors)) & INDEXES - parameters.keys()
            if varies and len(others) < len(product.factors):
                return True
    return False


def read_relation(
    text: str, dt: Fraction, parameters: Mapping[str, Fraction], *, u_is_step: bool
) -> Relation:
    signals = [name for name in signal_names(text, parameters) if not (u_is_step and name == "u")]
    if not signals and "=" in text:
        raise zd.InputError(
            f"{quoted(text)} must name an unknown sequence, such as y(k), but it names none; a "
            "letter's value is given as a parameter (--set a=2)"
        )
    tree = _tree(text, parameters, signals)
    check_time_function(text, parameters, signals)
    if {"k", "n"} <= names_in(tree) - parameters.keys():
        raise zd.InputError(f"{quoted(text)} has both k and n; use one")
    collected, free = _collect(tree, text, signals, dt, parameters)
    weights = {name: {i: c for i, c in collected[name].items() if c} for name in signals}
    shifts = [i for own in weights.values() for i in own] or [0]
    if max(shifts) - min(shifts) > limits.DELAY_SAMPLES:
        raise zd.InputError(f"the equation spans more than {limits.DELAY_SAMPLES} samples")
    return Relation(text, weights, TimeFunction(Sum(tuple(free)), parameters, dt) if free else None)


def _collect(
    tree: Node, text: str, signals: list[str], dt: Fraction, parameters: Mapping[str, Fraction]
) -> tuple[dict[str, dict[int, Fraction]], list[Node]]:
    """Sort out ``tree = 0``: each signal's weights by shift, and the other terms, moved right."""

    def is_signal(node: Node) -> bool:
        return isinstance(node, Call) and node.function in signals

    weights: dict[str, dict[int, Fraction]] = defaultdict(lambda: defaultdict(Fraction))
    free: list[Node] = []
    for product in distribute(tree, is_signal):
        calls = [node for node in walk(product) if isinstance(node, Call) and is_signal(node)]
        if not calls:
            free.append(Negation(product))
            continue
        sample = calls[0]
        others = tuple(factor for factor in product.factors if factor is not sample)
        weight = Product(others or (Number(Fraction(1)),), product.divisors)
        if len(calls) > 1 or len(others) == len(product.factors):
            inner = [call for call in calls if call is not sample and call in walk(sample)]
            hint = f"; if {sample.function} is a factor, give it a value as a parameter"
            raise zd.InputError(
                f"{quoted(text)} is not linear in {quoted(sample)}{hint if inner else ''}"
            )
        if names_in(weight) & INDEXES - parameters.keys():
            hint = (
                "; if u is the unit step, write step for it, with no input"
                if sample.function == "u"
                else ""
            )
            raise zd.InputError(
                f"{quoted(text)} has a varying coefficient on {quoted(sample)}; the z-transform "
                f"needs constant ones{hint}"
            )
        value = expressions.as_complex(written(weight), {"T": dt, **parameters})
        if value.imag:
            raise zd.InputError(
                f"{quoted(text)} has a complex coefficient; write it as two real equations, for "
                "the real and the imaginary part"
            )
        weights[sample.function][_shift(sample, dt, parameters)] += value.real
    return weights, free


def _shift(call: Call, dt: Fraction, parameters: Mapping[str, Fraction]) -> int:
    """Return the 2 of ``x(k + 2)``, ``x((k + 2)T)`` or ``x(t + 2T)``."""
    numbers = Numbers(LEAST_BITS)
    terms = TimeFunction(call.argument, parameters, dt).terms(numbers)
    level = Algebra(numbers).level
    slope, intercept = terms.pop(Shape(level.mode, 1), 0), terms.pop(level, 0)
    unit = dt if names_in(call.argument) & {"t", "T"} - parameters.keys() else 1
    is_real = not (slope.imag or intercept.imag)
    if is_real and not terms and slope and not numbers.add(slope, -numbers.number(Fraction(unit))):
        shift = numbers.fraction(intercept / slope)
        if shift.denominator == 1 and abs(shift) <= limits.DELAY_SAMPLES:
            return int(shift)
    raise zd.InputError(
        f"{quoted(call)} must be at k plus or minus a whole number, up to "
        f"{limits.DELAY_SAMPLES}; give initial conditions apart, after a comma"
    )
