"""Arithmetic beyond doubles, for work in which exact fractions would grow too long."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Final

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.exact import Matrix

BITS: Final = 192
"""The precision at which work starts. It is doubled until the answer stops changing."""

_MOST_BITS = 8192
_WORK = 2_000_000


def precisions(size: int) -> list[int]:
    """Return the precisions to try on matrices of this size: fewer for large ones."""
    most = max(2 * BITS, min(_MOST_BITS, 2 * _WORK // size**2))
    return [BITS << k for k in range(8) if BITS << k <= most]


def largest(matrix: Matrix) -> Fraction:
    """Return a power of two near the largest entry, or 1 for a matrix of zeros."""
    if 1e-300 < (size := np.abs(matrix.floats()).max(initial=0)) < math.inf:
        return Fraction(2) ** (math.frexp(size)[1] - 1)
    sizes = (_exponent(entry) for row in matrix.rows for entry in row if entry)
    return Fraction(2) ** max(sizes, default=0)


def _exponent(value: Fraction) -> int:
    return value.numerator.bit_length() - value.denominator.bit_length()


def normalised(matrix: Matrix) -> NDArray[np.float64]:
    """Return the matrix scaled to entries of about 1 at most, as doubles."""
    return (matrix / largest(matrix)).floats()


def trimmed(matrix: Matrix, bits: int | None) -> Matrix:
    """Round to ``bits`` bits, unless that is None.

    Entries that are vanishingly small beside the largest become zero: in a high power of a matrix
    their exponents alone would fill the memory.
    """
    if bits is None:
        return matrix
    matrix = matrix.rounded(bits)
    if matrix.bits <= 5 * bits:
        return matrix
    floor = _exponent(largest(matrix)) - 4 * bits
    return Matrix([[e if _exponent(e) > floor else 0 for e in row] for row in matrix.rows])


def solved(matrix: Matrix, right: Matrix, bits: int | None) -> Matrix:
    """Return ``matrix**-1 @ right`` to ``bits`` bits, or exactly."""
    return trimmed(matrix.solve(right, bits=bits), bits)


def symmetric(matrix: Matrix, bits: int | None) -> Matrix:
    return trimmed((matrix + matrix.T) / 2, bits)


def converged(old: Matrix, new: Matrix) -> Matrix | None:
    """Return ``new`` if ``old`` has the same entries to 80 bits, and otherwise None.

    An entry that is negligible beside the largest and on which the two disagree is the rounding
    noise of a zero, and is returned as zero.
    """
    scale = largest(new)
    change, size = (np.abs((m / scale).floats()) for m in (new - old, new))
    if (change > 2.0**-80 * size + 2.0**-150).any():
        return None
    noise = (change > size) & (size > 0)
    if not noise.any():
        return new
    return Matrix(np.where(noise, 0, np.array(new.rows, dtype=object)))


def settled(compute: Callable[[int], Matrix | None], size: int, what: str) -> Matrix:
    """Return ``compute(bits)`` at the first precision that confirms the one before it."""
    old = None
    for bits in precisions(size):
        new = compute(bits)
        if old is not None and new is not None and (answer := converged(old, new)) is not None:
            return answer
        old = new
    raise zd.NoSolutionError(
        f"{what} does not settle in {precisions(size)[-1]}-bit arithmetic; the problem is "
        "singular or very nearly so"
    )


def check_exact_work(A: Matrix, what: str, growth: Fraction | int = 1) -> None:
    """Refuse work whose exact fractions would take minutes; ``growth`` scales the estimate."""
    n = A.shape[0]
    if n**3 * max(A.bits, 16) * growth > 30 * _WORK:
        raise zd.NotApplicableError(
            f"{what} is worked in exact fractions, and {n} states with entries of {A.bits} bits "
            "are too many; use a smaller model, or one with rounded entries"
        )
