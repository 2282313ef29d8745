"""Multiplying out an expression that has the imaginary unit in it.

The terms keep their real shapes, ``k^n r^k cos(θk)`` and the like, and take complex coefficients.
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING

from zdomain.expressions import Node
from zdomain_ztransform._sequences._algebra import Mode, Shape, Terms
from zdomain_ztransform._sequences._numbers import SHORT_BITS, Numbers
from zdomain_ztransform._sequences._reader import Reader

if TYPE_CHECKING:
    from mpmath import mpc, mpf


class ComplexNumbers:
    """Complex scalars, whose two parts are :class:`Numbers`. One that is real is held as a real."""

    def __init__(self, reals: Numbers) -> None:
        self.reals, self.largest_order = reals, reals.largest_order
        self.j = reals.context.mpc(0, 1)

    def number(self, value: Fraction) -> mpf:
        return self.reals.number(value)

    def add(self, a: mpc, b: mpc) -> mpc:
        reals = self.reals
        size = max(reals.size(a), reals.size(b))
        real = reals.settled(reals.add(a.real, b.real), size)
        imag = reals.settled(reals.add(a.imag, b.imag), size)
        return reals.context.mpc(real, imag) if imag else real

    def settled(self, x: mpc) -> mpc:
        """Return ``x`` without a part that is only rounding beside the other."""
        return self.add(x, self.reals.context.zero)

    def angle(self, x: mpc) -> mpf:
        context = self.reals.context
        return context.arg(x) * self.reals.pi / context.pi

    def call(self, function: str, x: mpc) -> mpc:
        x, j, real_call = self.settled(x), self.j, self.reals.call
        if not x.imag and (x >= 0 or function not in {"sqrt", "log"}):
            return real_call(function, x)
        match function:
            case "exp":
                turn = real_call("cos", x.imag) + j * real_call("sin", x.imag)
                value = real_call("exp", x.real) * turn
            case "log":
                value = real_call("log", abs(x)) + j * self.angle(x)
            case "sqrt":
                value = self.call("exp", self.call("log", x) / 2)
            case "cosh":
                value = self.add(self.call("exp", x), self.call("exp", -x)) / 2
            case "sinh":
                value = self.add(self.call("exp", x), -self.call("exp", -x)) / 2
            case "cos":
                value = self.call("cosh", j * x)
            case "sin":
                value = self.call("sinh", j * x) / j
            case _:
                value = real_call(function, x)
        return self.settled(value)

    def power(self, base: mpc, exponent: mpc) -> mpc:
        base, exponent = self.settled(base), self.settled(exponent)
        if not base or (not base.imag and base > 0 and not exponent.imag):
            return self.reals.power(base, exponent.real)
        return self.call("exp", exponent * self.call("log", base))

    def fraction(self, x: mpc) -> Fraction | None:
        x = self.settled(x)
        return None if x.imag else self.reals.fraction(x)

    def direction(self, x: mpc) -> int | None:
        x = self.settled(x)
        return None if x.imag else self.reals.direction(x)

    def mode(self, radius: mpf, angle: mpf) -> tuple[Mode[mpf], int]:
        return self.reals.mode(radius, angle)


class ComplexReader(Reader["mpc"]):
    """A reader in which the ``units`` are the square root of -1."""

    def __init__(
        self, reals: Numbers, names: Mapping[str, tuple[mpf, mpf]], units: set[str]
    ) -> None:
        self.complexes = ComplexNumbers(reals)
        unit = reals.context.zero, self.complexes.j
        super().__init__(self.complexes, {**names, **dict.fromkeys(units, unit)})

    def exponential(self, radius: mpc, size: mpc) -> Terms[mpc]:
        radius = self.complexes.settled(radius)
        if not radius.imag:
            return super().exponential(radius, size)
        angle, j = self.complexes.angle(radius), self.complexes.j
        return self.total(self.wave(self.level, abs(radius), angle, size, j * size))

    def raised(self, base: Terms[mpc], exponent: mpc, node: Node) -> Terms[mpc]:
        count = None if exponent.imag else self.complexes.reals.recognised(exponent, SHORT_BITS)
        if len(base) == 2 and count is not None and count.denominator == 1:
            mode, j = next(iter(base)).mode, self.complexes.j
            cosine, sine = base.get(Shape(mode)), base.get(Shape(mode, wave="sin"))
            for turn in (j, -j):
                if cosine and sine and not self.scalars.add(sine, -turn * cosine):
                    # The two waves are one exponential, which may therefore divide.
                    pole = mode.radius * self.scalars.call("exp", turn * mode.angle)
                    power = self.scalars.power
                    return self.exponential(power(pole, exponent), power(cosine, exponent))
        return super().raised(base, exponent, node)

    def call(self, function: str, slope: mpc, intercept: mpc, node: Node) -> Terms[mpc]:
        if function not in {"sin", "cos"} or not slope.imag:
            return super().call(function, slope, intercept, node)
        j = self.complexes.j
        terms = super().call(f"{function}h", j * slope, j * intercept, node)
        return terms if function == "cos" else self.times(terms, self.constant(-j))
