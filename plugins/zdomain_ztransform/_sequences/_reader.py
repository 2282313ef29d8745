"""Multiplying out an expression in t or k into terms."""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import NoReturn

import zdomain as zd
from zdomain import limits
from zdomain.expressions import Call, Name, Negation, Node, Number, Power, Product, Sum
from zdomain_ztransform._sequences._algebra import Algebra, Scalar, Scalars, Shape, Terms
from zdomain_ztransform._syntax import quoted


class Reader(Algebra[Scalar]):
    """Turns a tree into terms, given each name as a slope and an intercept in k."""

    def __init__(
        self, scalars: Scalars[Scalar], names: Mapping[str, tuple[Scalar, Scalar]]
    ) -> None:
        super().__init__(scalars)
        self.names = names
        self.edges: list[Fraction] = []
        """Where each step that was read switches, in samples."""
        self.speaks_of_the_past = False
        """Whether a step, an impulse or a modulus that was read tells what comes before k = 0."""
        # The run of samples that is being read, over which no |...| changes its sign.
        self._start = 0
        self._end: int | None = None

    def whole(self, tree: Node) -> Terms[Scalar]:
        try:
            return self._run_by_run(tree)
        except zd.InputError as error:
            raise zd.InputError(f"{quoted(tree)} {error}") from None

    def _run_by_run(self, tree: Node) -> Terms[Scalar]:
        self._start, self._end = 0, None
        runs: list[tuple[Shape[Scalar], Scalar]] = []
        while True:
            terms = self.visit(tree)
            if not self._start and self._end is None:
                return terms
            window = {replace(self.level, start=self._start): self.one}
            if self._end is not None:
                window[replace(self.level, start=self._end)] = -self.one
            runs += self.times(terms, window).items()
            if self._end is None:
                return self.total(runs)
            self._start, self._end = self._end, None

    def visit(self, node: Node) -> Terms[Scalar]:
        match node:
            case Number(value):
                return self.constant(self.scalars.number(value))
            case Name(name):
                return self.line(*self.names[name])
            case Negation(operand):
                return {shape: -c for shape, c in self.visit(operand).items()}
            case Sum(terms):
                return self.total(part for term in terms for part in self.visit(term).items())
            case Product(factors, divisors):
                product = self.constant(self.one)
                for factor in factors:
                    product = self.times(product, self.visit(factor))
                for divisor in divisors:
                    product = self.times(product, self.raised(self.visit(divisor), -self.one, node))
                return product
            case Power(base, exponent):
                slope, intercept = self.linear(exponent, node)
                if slope == self.zero:
                    return self.raised(self.visit(base), intercept, node)
                return self.geometric(base, slope, intercept, node)
            case Call(function, argument):
                return self.call(function, *self.linear(argument, node), node)

    def refuse(self, node: Node) -> NoReturn:
        raise zd.InputError(
            f"has no rational z-transform as written, because of {quoted(node)}; use sums and "
            "products of impulses, steps, whole powers, exponentials, sines and cosines"
        )

    def linear(self, node: Node, within: Node) -> tuple[Scalar, Scalar]:
        terms = self.visit(node)
        slope = terms.pop(replace(self.level, power=1), self.zero)
        intercept = terms.pop(self.level, self.zero)
        if terms:
            self.refuse(within)
        return slope, intercept

    def exponential(self, radius: Scalar, size: Scalar) -> Terms[Scalar]:
        return self.total(self.wave(self.level, radius, self.zero, size, self.zero))

    def raised(self, base: Terms[Scalar], exponent: Scalar, node: Node) -> Terms[Scalar]:
        power, count = self.scalars.power, self.scalars.fraction(exponent)
        if base.keys() <= {self.level}:
            return self.constant(power(base.get(self.level, self.zero), exponent))
        if count is not None and count.denominator == 1 and count >= 0:
            # By repeated squaring.
            result = self.constant(self.one)
            for bit in f"{count.numerator:b}":
                result = self.times(result, result)
                if bit == "1":
                    result = self.times(result, base)
            return result
        (shape, c), *others = base.items()
        if others or shape != Shape(shape.mode) or not shape.mode.is_real:
            self.refuse(node)
        radius = shape.mode.radius * self.scalars.call("cos", shape.mode.angle)
        return self.exponential(power(radius, exponent), power(c, exponent))

    def geometric(self, base: Node, slope: Scalar, intercept: Scalar, node: Node) -> Terms[Scalar]:
        varies, value = self.linear(base, node)
        if varies != self.zero:
            self.refuse(node)
        if value == self.zero and intercept == self.zero and self.scalars.direction(slope) == 1:
            return {replace(self.level, wave="impulse"): self.one}
        power = self.scalars.power
        return self.exponential(power(value, slope), power(value, intercept))

    def call(self, function: str, slope: Scalar, intercept: Scalar, node: Node) -> Terms[Scalar]:
        call = self.scalars.call
        if function in {"step", "δ"}:
            return self.switch(function, slope, intercept, node)
        if slope == self.zero:
            return self.constant(call(function, intercept))
        if function == "abs":
            return self.modulus(slope, intercept, node)
        if function == "exp":
            return self.exponential(call("exp", slope), call("exp", intercept))
        if function in {"sin", "cos"}:
            cos, sin = call("cos", intercept), call("sin", intercept)
            pair = (cos, -sin) if function == "cos" else (sin, cos)
            return self.total(self.wave(self.level, self.one, slope, *pair))
        if function not in {"sinh", "cosh"}:
            self.refuse(node)
        sign = 1 if function == "cosh" else -1
        rising = self.exponential(call("exp", slope), call("exp", intercept) / 2)
        falling = self.exponential(call("exp", -slope), sign * call("exp", -intercept) / 2)
        return self.total([*rising.items(), *falling.items()])

    def modulus(self, slope: Scalar, intercept: Scalar, node: Node) -> Terms[Scalar]:
        """Return ``|slope k + intercept|`` over this run, which ends where that changes sign."""
        corner, sign = self.scalars.fraction(-intercept / slope), self.scalars.direction(slope)
        if corner is None or sign is None:
            raise zd.InputError(f"does not tell where {quoted(node)} turns, as |k - 2| does")
        if corner > limits.DELAY_SAMPLES:
            raise zd.InputError(f"is delayed past the limit of {limits.DELAY_SAMPLES} samples")
        self.speaks_of_the_past = True
        if corner > self._start:
            end = math.ceil(corner)
            self._end, sign = min(end, self._end or end), -sign
        return self.line(sign * slope, sign * intercept)

    def switch(self, function: str, slope: Scalar, intercept: Scalar, node: Node) -> Terms[Scalar]:
        """Return a step, which is 1 where its argument is 0, or a unit pulse."""
        edge = self.scalars.fraction(-intercept / slope if slope != self.zero else intercept)
        if edge is None:
            raise zd.InputError(
                f"needs the delay of {quoted(node)} in periods, as in step(t - 2T) or step(k - 2)"
            )
        if slope == self.zero:
            is_on = edge >= 0 if function == "step" else edge == 0
            return self.constant(self.one if is_on else self.zero)
        if edge > limits.DELAY_SAMPLES:
            raise zd.InputError(f"is delayed past the limit of {limits.DELAY_SAMPLES} samples")
        if function == "δ":
            if edge.denominator != 1:
                raise zd.InputError(
                    f"has {quoted(node)} between two samples; an impulse is a unit pulse, and "
                    "must fall on a sampling instant"
                )
            if edge < 0:
                self.speaks_of_the_past = True
                return {}
            return {replace(self.level, wave="impulse", start=int(edge)): self.one}
        self.edges.append(edge)
        direction = self.scalars.direction(slope)
        if direction is None:
            raise zd.InputError(f"does not tell whether {quoted(node)} rises or falls")
        self.speaks_of_the_past |= direction < 0 or edge <= 0
        if direction > 0:
            return {replace(self.level, start=max(0, math.ceil(edge))): self.one}
        after = replace(self.level, start=max(0, math.floor(edge) + 1))
        return self.total([(self.level, self.one), (after, -self.one)])
