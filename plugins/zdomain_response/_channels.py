"""The transfer functions of every channel of a model, over one denominator."""

import math
from fractions import Fraction

import zdomain as zd
from zdomain.exact import Matrix, Polynomial


def channels(model: zd.Model) -> list[list[zd.TransferFunction]]:
    """Return the channels as ``table[output][input]``.

    A numerator is the polynomial part of the characteristic polynomial times the series
    ``D + C B/z + C A B/z**2 + ...``, so all of them come from one pass over the powers of ``A``.
    """
    if not isinstance(model, zd.StateSpace):
        return [[model.to_tf()]]
    # Sampling a large plant gives entries of tens of thousands of bits, and exact work on those
    # takes minutes. These bits allow for the cancellation among poles near z = 1, and leave more
    # than the whole range of a double.
    bits = 1200 + 24 * model.order
    long = model.is_discrete and model.order > 12 and model.matrices[0].bits > 1200

    def short(matrix: Matrix) -> Matrix:
        if not long or not matrix:
            return matrix
        top = max(abs(x) for row in matrix.rows for x in row)
        unit = Fraction(2) ** (top.numerator.bit_length() - top.denominator.bit_length() - bits)
        return Matrix([[round(x / unit) for x in row] for row in matrix.rows]) * unit

    A, reached, C, D = map(short, model.matrices)
    below, terms = model.characteristic, [D]
    if long:
        # Factor by factor, so that repeated poles stay repeated.
        factors = ((Matrix([f.coefficients]), count) for f, count in below.squarefree())
        below = math.prod((Polynomial(short(f).rows[0]) ** n for f, n in factors), start=below**0)
    for _ in range(model.order):
        terms.append(C @ reached)
        reached = short(A @ reached)

    def channel(i: int, j: int) -> zd.TransferFunction:
        above = below * Polynomial(term[i, j] for term in terms) // Polynomial.power(model.order)
        if long and below(1) and abs(gain := above(1) / below(1)) < Fraction(1, 2**1000):
            above -= below * gain  # It was zero before the rounding.
        return zd.TransferFunction(above, below, model.exact_dt, model.exact_delay)

    return [[channel(i, j) for j in range(D.shape[1])] for i in range(D.shape[0])]
