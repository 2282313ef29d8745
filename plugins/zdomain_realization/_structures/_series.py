"""Sections in series, in z or in the delta form."""

import math
from fractions import Fraction
from itertools import count
from typing import NamedTuple

import numpy as np

import zdomain as zd
from zdomain.exact import Polynomial
from zdomain_realization._arithmetic._formats import TWO
from zdomain_realization._arithmetic._scaling import peak_exponent
from zdomain_realization._law import Law
from zdomain_realization._signal_flow._flow import Flow
from zdomain_realization._structures._sections import Factor, crowds_one, real_factors, section

_ONE = Polynomial([1])


class _Pair(NamedTuple):
    """The zeros and the poles of one section, and ``z - 1`` of its slowest pole."""

    numerator: Polynomial
    denominator: Polynomial
    offset: complex


def series(law: Law, *, delta: bool = False) -> Flow:
    """Return paired sections, scaled by powers of two to peak gains of about 1 between them.

    With ``delta``, a section that has a pole or a zero near z = 1 is written in ``z - 1``.
    """
    pairs = paired(law.numerators["e"], law.denominator)
    gain, numbers = law.numerators["e"].leading, count(1)
    steps, source, response = [], "e", np.ones(len(law.angles))
    for i, (numerator, denominator, _) in enumerate(pairs, 1):
        output, scale = "u", gain
        if i < len(pairs):
            output, scale = f"w{i}", Fraction(1)
            if denominator(1):
                part = zd.TransferFunction(numerator, denominator, Fraction(1))
                response *= abs(part.frequency_response(law.angles))
                scale = TWO ** -peak_exponent(response.max())
                response *= float(scale)
        near = delta and (crowds_one(numerator) or crowds_one(denominator))
        steps += section(output, {source: numerator * scale}, denominator, numbers, delta=near)
        source, gain = output, gain / (scale or 1)
    return Flow.of("e", "u", steps)


def paired(numerator: Polynomial, denominator: Polynomial) -> list[_Pair]:
    """Give each zero to the nearest poles that have room for it; the slowest poles come last.

    Pairing by nearness keeps each section's peak gain low, as in "scipy.signal.zpk2sos",
    https://docs.scipy.org/doc/scipy/reference/generated/scipy.signal.zpk2sos.html.
    """
    poles, pairs = real_factors(denominator), []
    zeros = real_factors(numerator) if numerator else []
    for zero in _of_degree(2, zeros):
        # An integrator is exact in any format while it has a section to itself.
        poles.sort(key=lambda pole: (not pole.offset, abs(pole.offset - zero.offset)))
        taken = _first_two(poles)
        for pole in taken:
            poles.remove(pole)
        product = math.prod((pole.polynomial for pole in taken), start=_ONE)
        pairs.append(_Pair(zero.polynomial, product, min((pole.offset for pole in taken), key=abs)))
    pairs += [_Pair(_ONE, pole.polynomial, pole.offset) for pole in poles]
    for zero in _of_degree(1, zeros):
        room = [
            i for i, pair in enumerate(pairs) if pair.numerator.degree < pair.denominator.degree
        ]
        i = min(room, key=lambda i: abs(pairs[i].offset - zero.offset))
        pairs[i] = pairs[i]._replace(numerator=pairs[i].numerator * zero.polynomial)
    pairs.sort(key=lambda pair: -abs(pair.offset))
    return pairs or [_Pair(_ONE, _ONE, 0)]


def _first_two(poles: list[Factor]) -> list[Factor]:
    """Return two real poles or a complex pair, whichever comes first, sparing an integrator."""
    two_real, conjugates = _of_degree(1, poles)[:2], _of_degree(2, poles)[:1]
    if not conjugates:
        return two_real
    if len(two_real) == 2 and poles[0] in two_real and all(pole.offset for pole in two_real):
        return two_real
    return conjugates


def _of_degree(degree: int, factors: list[Factor]) -> list[Factor]:
    return [factor for factor in factors if factor.polynomial.degree == degree]
