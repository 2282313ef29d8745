"""How many digits a closed form needs.

Close poles have large terms that nearly cancel, and the rounding of a pole grows with k. Both
are measured against the signal itself, at sample numbers that spread over all its time scales.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

import zdomain as zd
from zdomain import exact
from zdomain.exact import Root
from zdomain_ztransform._expansion._partial_fractions import Expansion, Piece
from zdomain_ztransform._expansion._poles import Pole
from zdomain_ztransform._formulas import exact_base_text
from zdomain_ztransform._terms import Evaluator, Term

if TYPE_CHECKING:
    from mpmath import MPContext, mpf

# The digits of the original that a sampled model holds, in its 128 bits.
SAMPLED_DIGITS = 38
# A term that stays this many digits below the signal is what that rounding left of nothing.
_NOISE_DIGITS = 30
# The bits kept beyond those that are asked for, and the loss that the first try allows for.
_SPARE_BITS, _FIRST_LOSS_BITS = 256, 128
# A limit on the time: the bits times the order, where any order below 10 counts as 10.
_MOST_WORK = 1_000_000
# The samples to look ahead. It is a million seconds at the shortest period.
_LONGEST_HORIZON = 10**36
# A binary fraction of more bits than this is no double, which has 53, and was not typed.
_SAMPLED_BITS = 100


@dataclass(frozen=True)
class Solution:
    """Terms, the digits to write them with, and the partial fractions that they came from.

    ``horizon`` is the number of samples that the slowest mode takes to show itself.
    """

    terms: tuple[Term, ...]
    shown: int
    poles: tuple[Pole, ...]
    pieces: tuple[Piece, ...]
    horizon: int


def looks_sampled(transform: zd.TransferFunction) -> bool:
    """Tell whether the coefficients are long binary fractions, as sampling here leaves them.

    They are right to :data:`SAMPLED_DIGITS`. Doubles are far shorter, and do not count.
    """
    return any(
        _is_long_binary(c)
        for polynomial in transform.polynomials
        if polynomial.bits > _SAMPLED_BITS
        for c in polynomial.coefficients
    )


def _is_long_binary(c: Fraction) -> bool:
    is_binary = c.denominator % 2**_SAMPLED_BITS == 0
    is_decimal = c.denominator % 10**_SAMPLED_BITS == 0
    return c.numerator.bit_length() > _SAMPLED_BITS and is_binary and not is_decimal


def closed_form_of(transform: zd.TransferFunction, digits: int) -> Solution:
    """Return the closed form, whose values as written are right to about ``digits`` digits."""
    expansion = Expansion(transform)
    pieces = tuple(expansion.pieces)
    least = math.ceil(max(digits, _NOISE_DIGITS) * math.log2(10)) + _SPARE_BITS
    bits = least + _FIRST_LOSS_BITS
    while True:
        poles = expansion.poles(bits)
        terms = [*expansion.impulses(), *(t for p in poles for t in p.terms if t.coefficient)]
        horizon = _horizon(poles)
        if not poles:
            return Solution(
                terms=tuple(terms), shown=digits, poles=(), pieces=pieces, horizon=horizon
            )
        # Enough to see any cancellation that these bits could not bear.
        context = exact.mp_context(math.ceil((bits - least + _SPARE_BITS) * math.log10(2)))
        shares, lost = _shares(transform, terms, expansion.order, horizon, context)
        # Once for the cancellation, and once for what close poles cost their coefficients.
        needed = least + 2 * math.ceil(lost * math.log2(10))
        if bits >= needed:
            break
        bits = max(needed, 2 * bits)
        if bits * max(10, expansion.order) > _MOST_WORK:
            raise zd.NotApplicableError("its terms would cancel to too many thousands of digits")
    if looks_sampled(transform) or not all(map(exact_base_text, terms)):
        terms = _without_noise(terms, shares, context.mpf(10) ** -max(_NOISE_DIGITS, digits + 2))
    shown = digits + max(0, math.ceil(lost - math.log10(2)))
    return Solution(
        terms=tuple(terms), shown=shown, poles=tuple(poles), pieces=pieces, horizon=horizon
    )


def _horizon(poles: Sequence[Pole]) -> int:
    """Return the number of samples that the slowest mode takes to show itself."""
    longest = 1.0
    for pole in poles:
        log = Root(pole.point, 1, "on" if abs(pole.terms[0].base) == 1 else "inside").log
        rate = -log.real if log.real < 0 else abs(log)
        if rate:
            # Four time constants, and one more for each repeat of the pole.
            longest = max(longest, (4 + len(pole.coefficients)) / rate)
    return math.ceil(min(longest, _LONGEST_HORIZON))


def _shares(
    transform: zd.TransferFunction, terms: list[Term], order: int, horizon: int, context: MPContext
) -> tuple[list[mpf], float]:
    """Return each term's largest size beside the signal, and the digits that their sum loses.

    The signal's size at k is its largest value up to ``k + order``: so many samples in a row
    cannot all vanish.
    """
    steps = {*range(6), order, *(2**n for n in range(max(64, horizon).bit_length() + 1))}
    points = {t.delay + step for t in terms if t.kind != "impulse" for step in steps}
    points |= {term.delay for term in terms}
    evaluator = Evaluator(terms, context)
    ahead = sorted(points, reverse=True)
    # The error that each sample adds, in units of the last digit: from a base and an angle rounded.
    drifts = [(0 if exact_base_text(term) else 1) + exact.to_float(term.angle) for term in terms]
    # Sizes need few digits.
    rough = Evaluator(terms, exact.mp_context(60))
    numerator, _ = transform.polynomials
    scale = abs(exact.to_mp(numerator.leading, context))
    shares, worst = [context.zero] * len(terms), context.one
    for k in sorted(points):
        while ahead and ahead[-1] <= k + order:
            scale = max(scale, abs(evaluator.value(ahead.pop())))
        sizes = [abs(context.mpf(size)) / scale for size in rough.envelopes(k)]
        shares = list(map(max, shares, sizes))
        errors = (
            size * (1 + drift * (k - term.delay))
            for term, size, drift in zip(terms, sizes, drifts, strict=True)
        )
        worst = max(worst, context.fsum(errors))
    return shares, float(context.log10(worst))


def _without_noise(terms: list[Term], shares: list[mpf], floor: mpf) -> list[Term]:
    """Drop the terms that only rounding made. Each pole keeps its largest highest power."""
    leading: dict[tuple[Fraction, Fraction], tuple[int, mpf]] = {}
    for term, share in zip(terms, shares, strict=True):
        pole = term.base, term.angle
        if term.kind != "impulse":
            leading[pole] = max(leading.get(pole, (-1, 0)), (term.power, share))
    return [
        term
        for term, share in zip(terms, shares, strict=True)
        if share > floor or leading.get((term.base, term.angle)) == (term.power, share)
    ]
