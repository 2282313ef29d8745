"""Splitting polynomials at the unit circle, and solving for a controller with short numbers.

Only :func:`split`, :func:`unstable` and :func:`has_outer_root` take polynomials in z. The rest work
in q = 1/z, where any solution is causal and a dead time is a factor.
"""

import math
from fractions import Fraction

from zdomain.exact import Polynomial
from zdomain.formatting import value_text
from zdomain_polynomial._diophantine import sylvester

ONE = Polynomial([1])

# An exact controller is kept up to these sizes, in bits: of one coefficient, and of them all.
_LONGEST = 16_384
_LARGEST = 2_000_000


def unstable(p: Polynomial) -> str:
    """Name the roots on or outside the circle; the text is empty if there are none."""
    roots = [r.value if r.point.imag else r.point.real for r in p.roots() if r.side != "inside"]
    return f"z = {value_text(roots)}" if roots else ""


def has_outer_root(p: Polynomial) -> bool:
    """Tell whether a root lies outside the circle.

    The product or the sign often proves it, which spares isolating the ring of a long dead time.
    """
    p = p.deflate(0)[1].deflate(1)[1].monic()
    return abs(p(0)) > 1 or p(1) < 0 or any(root.side == "outside" for root in p.roots())


def split(p: Polynomial, bits: int) -> tuple[Polynomial, Polynomial]:
    """Return the roots inside the circle as two polynomials in q, each with constant term 1.

    The first divides ``p`` exactly. The second has, rounded, the inner roots of the irreducible
    factors that also have other roots, and so cannot be split in rational numbers.
    """
    p = p.deflate(0)[1].monic()
    if not unstable(p):
        return p.reversed(), ONE
    exact = near = ONE
    for factor, count in p.factors():
        if not unstable(factor):
            exact *= factor.reversed() ** count
        elif inner := [root.point for root in factor.roots(bits) if root.side == "inside"]:
            part = Polynomial.from_roots(inner).reversed()
            near *= on_grid(part, bits + lost_bits(part)) ** count
    return exact, near


def lost_bits(p: Polynomial) -> int:
    """Return n such that ``abs(p) >= 2**-n`` on the circle, for a stable p with ``p(0) = 1``."""
    gaps = ((-math.expm1(root.log.real), root.multiplicity) for root in p.reversed().roots())
    return math.ceil(-sum(count * math.log2(gap or 5e-324) for gap, count in gaps))


def norm(p: Polynomial) -> Fraction:
    """Return the sum of the sizes of the coefficients, which bounds ``p`` on the circle."""
    return sum(map(abs, p.coefficients), Fraction(0))


def on_grid(p: Polynomial, places: int) -> Polynomial:
    return Polynomial(_rounded(c, places) for c in p.coefficients)


def _rounded(x: Fraction, places: int | None) -> Fraction:
    return x if places is None else Fraction(round(x * (1 << places)), 1 << places)


def series(above: Polynomial, below: Polynomial, count: int, places: int | None) -> Polynomial:
    """Return ``count`` terms of ``above/below``, where ``below(0) = 1``.

    Each is rounded before the next is found, so ``below`` times the answer matches ``above`` to
    those binary places however fast the terms grow.
    """
    taps = below.coefficients[-2::-1]
    terms: list[Fraction] = []
    for k in range(count):
        known = sum(tap * term for tap, term in zip(taps, reversed(terms), strict=False))
        terms.append(_rounded(above.coefficient(k) - known, places))
    return Polynomial(terms[::-1])


def solve(a: Polynomial, b: Polynomial, c: Polynomial, bits: int) -> tuple[Polynomial, Polynomial]:
    """Solve ``a x + b y = c`` for coprime a and b, with y of least degree and ``a(0) = 1``.

    The exact answer grows by the length of a's coefficients with every sample of dead time. If it
    would be long it is rounded, so that the two sides agree to ``bits`` bits all round the circle.
    """
    delay, rest = b.deflate(0)
    growth = a.bits if any(k.denominator > 1 for k in a.coefficients) else 0
    length = b.degree * growth + a.degree * rest.bits
    exact = not growth or length <= min(_LONGEST, _LARGEST / (1 + a.degree + b.degree))
    bits += lost_bits(c)
    places = bits + math.ceil((norm(a) + norm(b)) * (a.degree + b.degree + 2)).bit_length()
    head = series(c, a, delay, None if exact else places)
    matrix, right = sylvester(a, rest, (c - a * head) // Polynomial.power(delay))
    count, working = matrix.shape[0] - a.degree, 2 * places
    while True:
        values = [row[0] for row in matrix.solve(right, bits=None if exact else working).rows]
        x, y = (
            head + Polynomial.power(delay) * Polynomial(values[:count]),
            Polynomial(values[count:]),
        )
        if exact:
            return x, y
        x, y = on_grid(x, places), on_grid(y, places)
        if norm(a * x + b * y - c) * 2**bits <= 1:
            return x, y
        working *= 2
