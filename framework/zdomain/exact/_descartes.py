"""The positive roots of a squarefree integer polynomial, by Descartes' rule and bisection.

Unlike a solver for all the roots, this is not slowed by tight clusters away from the positive
axis, which the sampling zeros of a plant of high relative degree make. It is the
Vincent-Collins-Akritas method, as the documentation of ``alkahest_cas::poly::real_roots`` on
docs.rs describes it.
"""

from itertools import pairwise

from flint import arb, arb_poly, fmpq, fmpq_poly, fmpz_poly

from zdomain.exact._balls import Flint, magnitude, precision


def sign_changes(polynomial: Flint) -> int:
    """Return the number of changes of sign along the coefficients."""
    return sum(a != b for a, b in pairwise(c > 0 for c in polynomial.coeffs() if c))


def positive_balls(factor: Flint, bits: int) -> list[Flint]:
    """Return a real ball around each positive root. The polynomial must not vanish at 0."""
    backwards = fmpz_poly(factor.coeffs()[::-1])
    found, pending = [], [(1 / _root_bound(backwards), _root_bound(factor))]
    while pending:
        low, high = pending.pop()
        # This substitution takes the interval to the whole positive axis.
        scaled = fmpq_poly(factor)(fmpq_poly([low, high - low])).numer()
        count = sign_changes(fmpz_poly(scaled.coeffs()[::-1])(fmpz_poly([1, 1])))
        if count == 1:
            found.append(_refine(factor, low, high, bits))
        elif count:
            middle = _between(low, high)
            while not factor(middle):
                middle = (middle + high) / 2
            pending += [(low, middle), (middle, high)]
    return found


def _root_bound(polynomial: Flint) -> Flint:
    """Return a power of two above the modulus of every root, by Fujiwara's bound."""
    *rest, top = (c.bit_length() for c in polynomial.coeffs())
    return fmpq(2) ** (
        2 + max(-((top - 1 - size) // (len(rest) - k)) for k, size in enumerate(rest))
    )


def _between(low: Flint, high: Flint) -> Flint:
    octaves = (high / low).floor().bit_length() - 1
    return low * 2 ** (octaves // 2) if octaves > 1 else (low + high) / 2


def _refine(factor: Flint, low: Flint, high: Flint, bits: int) -> Flint:
    """Shrink an interval that holds one simple root, until Newton's method proves a ball."""
    rising, working = factor(high) > 0, bits + 3 * factor.degree()
    while True:
        with precision(working):
            values = arb_poly(factor)
            slopes, x = values.derivative(), arb(_between(low, high)).mid()
            for _ in range(bits.bit_length() + 6):
                step = values(x) / slopes(x)
                x = (x - step).mid()
                if not (step.is_finite() and arb(low) < x < arb(high)):
                    break
                if magnitude(step) < magnitude(x) - bits - 4:
                    radius = arb(2) ** (magnitude(x) - bits - 1)
                    inside = arb(low) < x - radius and x + radius < arb(high)
                    if inside and values(x - radius) * values(x + radius) < 0:
                        return arb(x, radius)
                    break
        middle, working = _between(low, high), working + working // 8
        if not (value := factor(middle)):
            with precision(working) as held:
                return held.run(arb, middle)
        low, high = (low, middle) if (value > 0) == rising else (middle, high)
