"""Whether a continuous loop is stable, with or without dead time.

With no dead time the roots of ``D + N`` decide, exactly. As a dead time τ grows from 0, roots of
``D + N exp(-τs)`` cross the axis only where ``|N| = |D|``: to the right where the loop's gain falls
through 1, to the left where it rises, and not at all where it only touches 1. This is the direct
method of Walton and Marshall. The crossings are counted in doubles.
"""

import cmath
import math
from fractions import Fraction
from itertools import pairwise

import zdomain as zd
from zdomain.exact import Polynomial, RootCounts, to_float

# A phase margin below this many radians is that of a root on the axis, rounded.
_ON_AXIS = 1e-12


def unit_gain_frequencies(open_loop: zd.TransferFunction) -> list[tuple[float, bool, bool]]:
    """Return each ω at which the gain is 1, and whether it is above 1 just before and after."""
    N, D = open_loop.minimal().polynomials
    minus = Polynomial([-1, 0])
    even = D * D(minus) - N * N(minus)
    if not even:
        return []
    excess = Polynomial(even.coefficients[::2])(minus)
    squares = [square for square in excess.real_roots() if square > 0]
    ends = [Fraction(0), *squares, *(2 * last for last in squares[-1:])]
    is_above = [excess((low + high) / 2) < 0 for low, high in pairwise(ends)]
    return [
        (math.sqrt(to_float(square)), before, after)
        for square, (before, after) in zip(squares, pairwise(is_above), strict=True)
    ]


def is_analog_stable(open_loop: zd.TransferFunction) -> bool:
    """Tell whether negative feedback around a continuous model is internally stable."""
    N, D = open_loop.polynomials
    if not N + D:
        return False
    counts = RootCounts.of((N + D).roots(boundary="axis"))
    if not open_loop.exact_delay or not N:
        return counts.verdict == "stable"
    hidden = RootCounts.of(open_loop.hidden_factor.roots(boundary="axis"))
    # With a gain of 1 or more at infinite frequency, any dead time makes endless unstable roots.
    rolls_off = N.degree < D.degree or (N.degree == D.degree and abs(N.leading) < abs(D.leading))
    if hidden.verdict != "stable" or not rolls_off or not (N + D)(0):
        return False
    prompt, unstable = zd.TransferFunction(N, D), counts.outside
    for frequency, is_above_before, is_above_after in unit_gain_frequencies(prompt):
        margin = cmath.phase(-prompt(1j * frequency))
        if abs(margin) < _ON_AXIS:
            # These roots start on the axis, so they are not among those counted as outside.
            # Any dead time takes them there if the gain comes down to 1.
            unstable += 2 * is_above_before
            margin = math.tau
        elif margin < 0:
            margin += math.tau
        crossings = math.ceil((frequency * open_loop.delay - margin) / math.tau)
        unstable += 2 * (is_above_before - is_above_after) * crossings
    return unstable == 0
