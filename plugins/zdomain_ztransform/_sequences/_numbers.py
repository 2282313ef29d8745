"""Scalars with hundreds of digits, in which identities such as sin(πk) = 0 can be seen."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING

import zdomain as zd
from zdomain import exact, limits
from zdomain_ztransform._sequences._algebra import Mode

if TYPE_CHECKING:
    from mpmath import mpf

# The precision to start from: about 300 digits, so that numbers do not agree by chance.
LEAST_BITS = 1024
# A fraction of up to this many bits was meant as one, even among irrational numbers.
SHORT_BITS = 128
# The largest binary exponent of a coefficient, which is that of one typed in a model.
_LARGEST_BITS = 2**17
# A larger angle, power or binary exponent would use up the spare digits in being reduced.
_LARGEST_ARGUMENT = 2**100
# A fraction must fit this many more bits than it has, or any number would pass for one.
_CONFIRMING_BITS = 64
_TOO_LARGE = "holds numbers too large or too small to work with"


class Numbers:
    """Reals of ``bits`` bits. Two that agree to three quarters of those are the same number.

    Half a turn is :data:`zdomain.exact.PI`, which is what a typed ``pi`` means everywhere.
    """

    largest_order: int = limits.ORDER

    def __init__(self, bits: int) -> None:
        # In whole hundreds, so that few contexts are made.
        digits = 100 * math.ceil(bits * math.log10(2) / 100)
        self.context = exact.mp_context(digits)
        self.trusted: int = 3 * self.context.prec // 4
        self.spread = 0
        """The largest binary exponent met, which says how many bits a sum may need."""
        self.pi = exact.to_mp(exact.PI, self.context)
        self._modes: dict[tuple[mpf, mpf], tuple[Mode[mpf], int]] = {}

    def number(self, value: Fraction) -> mpf:
        return exact.to_mp(value, self.context)

    def size(self, x: mpf) -> float:
        """Return about ``log2(abs(x))``."""
        return float(self.context.mag(x)) if x else -math.inf

    def settled(self, x: mpf, size: float) -> mpf:
        """Return ``x``, or 0 if it is only what rounding left of numbers near ``2**size``."""
        return x if self.size(x) > size - self.trusted else self.context.zero

    def add(self, a: mpf, b: mpf) -> mpf:
        return self._admit(self.settled(a + b, max(self.size(a), self.size(b))))

    def _admit(self, x: mpf) -> mpf:
        if x.imag or not self.context.isfinite(x):
            raise zd.InputError("has a value that is not a finite real number")
        if x:
            exponent = self.context.mag(x)
            if abs(exponent) > _LARGEST_ARGUMENT:
                raise zd.InputError(_TOO_LARGE)
            self.spread = max(self.spread, abs(exponent))
        return x

    def call(self, function: str, x: mpf) -> mpf:
        if function == "abs":
            return abs(x)
        if abs(x) > _LARGEST_ARGUMENT and function not in {"sqrt", "log", "atan"}:
            raise zd.InputError(_TOO_LARGE)
        if function == "tan":
            return self.call("sin", x) * self.power(self.call("cos", x), -self.context.one)
        if function in {"sin", "cos"}:
            value = getattr(self.context, f"{function}pi")(x / self.pi)
            return self.settled(value, self.size(x))
        if function in {"log", "asin", "acos"} and not self.add(abs(x), -self.context.one):
            x = self.context.sign(x)
        value = getattr(self.context, function)(x)
        if function in {"asin", "acos", "atan"}:
            value = value * self.pi / self.context.pi
        return self._admit(value)

    def power(self, base: mpf, exponent: mpf) -> mpf:
        if abs(exponent) > _LARGEST_ARGUMENT:
            raise zd.InputError(_TOO_LARGE)
        if not base and exponent < 0:
            raise zd.InputError("divides by zero")
        count = self.recognised(exponent, SHORT_BITS)
        if count is not None and count.denominator == 1:
            return self._admit(base ** int(count))
        if base < 0:
            raise zd.InputError("raises a negative number to a power that is not whole")
        return self._admit(base**exponent)

    def recognised(self, x: mpf, bits: int | None = None) -> Fraction | None:
        """Return the fraction of at most ``bits`` bits that ``x`` is, if there is one.

        It is the best approximation with a bounded denominator, from the continued fraction.
        """
        bits = bits or self.trusted - _CONFIRMING_BITS
        if not x:
            return Fraction(0)
        if abs(self.size(x)) > bits:
            return None
        value = exact.rational(x)
        short = value.limit_denominator(1 << (bits - int(self.size(x))) // 2)
        return short if abs(short - value) * (1 << self.trusted) <= abs(value) else None

    def rounded(self, x: mpf, bits: int) -> Fraction:
        """Return ``x`` to ``bits`` bits. What is far below any double becomes 0."""
        if self.size(x) > _LARGEST_BITS:
            raise zd.InputError("the signal holds numbers too large to work with")
        tiny = self.size(x) < -_LARGEST_BITS
        return Fraction(0) if tiny else exact.rounded(exact.rational(x), bits)

    def fraction(self, x: mpf) -> Fraction:
        short = self.recognised(x)
        return self.rounded(x, self.trusted) if short is None else short

    def direction(self, x: mpf) -> int:
        return 1 if x > 0 else -1

    def mode(self, radius: mpf, angle: mpf) -> tuple[Mode[mpf], int]:
        if (radius, angle) not in self._modes:
            self._modes[radius, angle] = self._standard(radius, angle)
        return self._modes[radius, angle]

    def _standard(self, radius: mpf, angle: mpf) -> tuple[Mode[mpf], int]:
        context = self.context
        if not radius:
            raise zd.InputError("raises zero to a varying power; write δ(k) for an impulse")
        if abs(angle) > _LARGEST_ARGUMENT:
            raise zd.InputError(_TOO_LARGE)
        # A negative radius is half a turn more. The angle is then folded into 0 to π.
        half_turns = (angle / self.pi + (1 if radius < 0 else 0)) % 2
        turn, half_turns = (-1, 2 - half_turns) if half_turns > 1 else (1, half_turns)
        steps = int(context.nint(context.ldexp(half_turns, self.trusted)))
        is_real = steps in {0, 1 << self.trusted}
        radius = abs(radius) if self.settled(abs(radius) - 1, 0) else context.one
        # The factor keeps simple radii away from the powers of two, where the exponent jumps.
        mantissa, exponent = context.frexp(radius * self.pi)
        key = int(context.nint(context.ldexp(mantissa, self.trusted))), exponent, steps
        if is_real:
            half_turns = 1 if steps else 0
        return Mode(key, radius, self.pi * half_turns, is_real), turn
