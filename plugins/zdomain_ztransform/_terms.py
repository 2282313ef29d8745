"""The terms of a closed form, and their values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Literal, TypeAlias

from zdomain import exact

if TYPE_CHECKING:
    from mpmath import MPContext, mpf

# The digits to which a formula's values are right, unless more are asked for.
DIGITS = 6

Kind: TypeAlias = Literal["impulse", "real", "cos", "sin"]


@dataclass(frozen=True)
class Term:
    """``coefficient * m**power * base**m * wave(angle*m)`` for ``m = k - delay >= 0``.

    The numbers are fractions: exact if they are rational, and otherwise good to more digits
    than the closed form shows.

    Attributes
    ----------
    kind
        ``real``, with no wave; ``cos`` or ``sin``; or ``impulse``, which is the coefficient at
        ``k = delay`` alone.
    coefficient, power, delay
        As above.
    base
        A real pole, with its sign, or the modulus of a complex pair.
    angle
        The angle of a complex pair, in radians a sample.
    """

    kind: Kind
    coefficient: Fraction
    power: int = 0
    base: Fraction = Fraction(1)
    angle: Fraction = Fraction(0)
    delay: int = 0
    # The size of the coefficient, and the base, where they can be written with a square root.
    surds: tuple[str | None, str | None] = field(default=(None, None), repr=False, compare=False)


class Evaluator:
    """Gives the values of terms in an mpmath context."""

    def __init__(self, terms: Sequence[Term], context: MPContext) -> None:
        self.terms, self.context = terms, context
        self.numbers = [
            [exact.to_mp(x, context) for x in (term.coefficient, term.base, term.angle)]
            for term in terms
        ]
        self.turns = [context.expj(angle) if angle else 1 for _, _, angle in self.numbers]

    def envelopes(self, k: int) -> list[mpf]:
        """Return each term at ``k`` without its wave."""
        return [
            c * (k - term.delay) ** term.power * base ** (k - term.delay)
            if k == term.delay or (k > term.delay and term.kind != "impulse")
            else self.context.zero
            for term, (c, base, _) in zip(self.terms, self.numbers, strict=True)
        ]

    def value(self, k: int) -> mpf:
        total = self.context.zero
        for term, size, turn in zip(self.terms, self.envelopes(k), self.turns, strict=True):
            if size:
                wave = turn ** (k - term.delay)
                total += size * (wave.imag if term.kind == "sin" else wave.real)
        return total
