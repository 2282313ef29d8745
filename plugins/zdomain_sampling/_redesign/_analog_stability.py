"""Whether a continuous loop is stable, with or without dead time.

With no dead time the roots of ``D + N`` decide, exactly. As a dead time τ grows from 0, roots of
``D + N exp(-τs)`` cross the axis only where ``|N| = |D|``: to the right where the loop's gain falls
through 1, and to the left where it rises. This is the direct method of Walton and Marshall. The
crossings are counted in doubles.
"""

import cmath
import math

import zdomain as zd
from zdomain.exact import Polynomial, RootCounts, to_float

# A phase margin below this many radians is that of a root on the axis, rounded.
_ON_AXIS = 1e-12


def unit_gain_frequencies(open_loop: zd.TransferFunction) -> list[tuple[float, int]]:
    """Return each ω with ``N(jω)N(-jω) = D(jω)D(-jω)``, and 1 if the gain falls there, or -1."""
    N, D = open_loop.minimal().polynomials
    minus = Polynomial([-1, 0])
    even = D * D(minus) - N * N(minus)
    if not even:
        return []
    excess = Polynomial(even.coefficients[::2])(minus)
    slope = excess.derivative()
    return [
        (math.sqrt(to_float(square)), 1 if slope(square) > 0 else -1)
        for square in excess.real_roots()
        if square > 0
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
    for frequency, direction in unit_gain_frequencies(prompt):
        margin = cmath.phase(-prompt(1j * frequency))
        if abs(margin) < _ON_AXIS:
            # These roots start on the axis, so they are not among those counted as outside.
            margin = 0 if direction > 0 else math.tau
        elif margin < 0:
            margin += math.tau
        crossings = math.ceil((frequency * open_loop.delay - margin) / math.tau)
        unstable += 2 * direction * crossings
    return unstable == 0
