"""The discrete and continuous Liapunov equations.

References
----------
"scipy.linalg.solve_discrete_lyapunov", for the bilinear map between the two equations:
https://docs.scipy.org/doc/scipy/reference/generated/scipy.linalg.solve_discrete_lyapunov.html

F. Poloni, "Iterative and doubling algorithms for Riccati-type matrix equations: a comparative
introduction", for doubling: https://ar5iv.arxiv.org/html/2005.08903
"""

import math
import operator
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import partial, reduce

import numpy as np
from flint import arb, arb_mat, fmpq_mat

from zdomain._errors import InputError, NoSolutionError
from zdomain.exact._balls import Flint, precision
from zdomain.exact._matrix import Matrix, wrap_matrix

_Method = Callable[[Matrix, Matrix, bool], Matrix | None]

_DOUBLE_BITS = 53
# The most of n³ × the bits of an entry that is solved in exact fractions: 13 states with short
# entries. Beyond that, the solution's fractions are too long to be of use.
_EXACT_WORK = 40_000
# The most of n⁴ × the precision for the Cayley-Hamilton method, which takes 2n products of
# matrices: 90 states at 512 bits.
_ROUNDED_WORK = 2**35
# The bits to which a solution is refined, which leaves some to spare beyond a double's.
_ACCURACY = 64
# A correction that gains fewer bits than this has too low a precision to get there.
_LEAST_GAIN = 4
# These sum 2**400 terms, which is enough for a pole within 1e-115 of the circle.
_DOUBLINGS = 400
# A power of A with an entry beyond 2**1024, the range of doubles, is taken to grow for ever.
_GROWN_BITS = 1024


def solve_liapunov(
    A: Matrix, Q: Matrix, *, continuous: bool = False, bits: int | None = None
) -> Matrix:
    """Return the symmetric ``P`` with ``A'PA - P = -Q``.

    SciPy's ``solve_discrete_lyapunov`` solves the transposed equation. A small problem is solved
    exactly. A larger one is refined against its exact residual, until that is below ``2**-64`` of
    ``Q`` and the last correction is below ``2**-64`` of ``P``.

    Parameters
    ----------
    A, Q
        Square, and ``Q`` symmetric. ``A`` need not be stable, and may be very near ``I``.
    continuous
        Solve ``A'P + PA = -Q``.
    bits
        Solve just once, in floating point of this precision; 53 is doubles. As in
        :meth:`Matrix.solve`, the answer is then unchecked. It is for a caller that corrects or
        confirms it, as :func:`settled` does.

    Raises
    ------
    NoSolutionError
        If the equation is singular, or too nearly so. It is singular when two eigenvalues of ``A``
        multiply to 1 (continuous: sum to 0). One that is large, singular and has many solutions
        may give one of them instead.

    Examples
    --------
    >>> from zdomain.exact import Matrix, solve_liapunov
    >>> solve_liapunov(Matrix([[0, 1], [-0.5, -1]]), Matrix.identity(2))
    Matrix([[2.2, 1.6], [1.6, 4.8]])
    """
    n = A.shape[0]
    if A.shape != (n, n) or Q.shape != (n, n) or Q != Q.T:
        raise InputError("A must be square, and Q a symmetric matrix of the same size")
    if not n:
        return Q
    P = _checked(A, Q, continuous) if bits is None else _unchecked(A, Q, continuous, bits)
    if P is None:
        raise NoSolutionError(
            f"the equation is singular, or too ill conditioned to solve with {n} states; rescale "
            "the states, or use a modal form in place of a companion form"
        )
    return P


def _checked(A: Matrix, Q: Matrix, continuous: bool) -> Matrix | None:
    if A.shape[0] ** 3 * max(A.bits, 16) <= _EXACT_WORK:
        return _by_cayley_hamilton(A, Q, continuous, None)
    methods: list[_Method] = [_by_schur]
    methods += [partial(_by_cayley_hamilton, bits=bits) for bits in (512, 2048, 8192)]
    for method in methods:
        P = _refined(method, A, Q, continuous)
        if P is not None:
            return P
    return None


def _unchecked(A: Matrix, Q: Matrix, continuous: bool, bits: int) -> Matrix | None:
    if bits <= _DOUBLE_BITS:
        return _by_schur(A, Q, continuous)
    P = _by_doubling(A, Q, continuous, bits)
    return _by_cayley_hamilton(A, Q, continuous, bits) if P is None else P


def _refined(method: _Method, A: Matrix, Q: Matrix, continuous: bool) -> Matrix | None:
    """Solve by iterative refinement: the method's answer for the exact residual corrects ``P``."""
    P, residual = Matrix.zeros(*A.shape), Q
    while residual:
        correction = method(A, residual, continuous)
        if correction is None:
            return None
        P += correction
        before = _magnitude(residual)
        residual = Q + (A.T @ P + P @ A if continuous else A.T @ P @ A - P)
        after = _magnitude(residual)
        if max(after - _magnitude(Q), _magnitude(correction) - _magnitude(P)) < -_ACCURACY:
            break
        if after > before - _LEAST_GAIN:
            return None
    return P


def _by_schur(A: Matrix, Q: Matrix, continuous: bool) -> Matrix | None:
    """Solve in doubles by the Bartels-Stewart method, once the states are balanced."""
    from scipy.linalg import (  # type: ignore[import-untyped,unused-ignore]
        matrix_balance,
        solve_sylvester,
    )

    I, size = Matrix.identity(A.shape[0]), _unit(Q)
    # SciPy, and Matrix too, raise a ValueError at a singular matrix or one that is not finite.
    with np.errstate(all="ignore"), suppress(ValueError):
        # Taking I from the exact A keeps the digits of a quickly sampled model.
        offset = A if continuous else A - I
        F, (scales, _) = matrix_balance(offset.floats(), permute=False, separate=True)
        outer = np.outer(scales, scales)
        W = (Q / size).floats() * outer
        if not continuous:
            G = np.linalg.inv((A + I).floats() * scales / scales[:, None])
            F, W = F @ G, 2 * G.T @ W @ G
        return _symmetric(Matrix(solve_sylvester(F.T, F, -W) / outer)) * size
    return None


def _by_cayley_hamilton(A: Matrix, Q: Matrix, continuous: bool, bits: int | None) -> Matrix | None:
    """Solve exactly or at ``bits``, as ``F'P + PF = -W``, by the Cayley-Hamilton theorem.

    The characteristic polynomial ``a`` of ``F`` takes ``[F' W; 0 -F]`` to ``[0 PY; 0 Y]``, where
    ``Y = a(-F)``. The bilinear map ``F = (A - I)(A + I)^-1`` gives the discrete equation that form.
    """
    n = A.shape[0]
    if bits and n**4 * bits > _ROUNDED_WORK:
        return None

    def short(M: Matrix) -> Matrix:
        return M.rounded(bits) if bits else M

    I = Matrix.identity(n)
    with suppress(NoSolutionError):
        if continuous:
            F, W = short(A), short(Q)
        else:
            G = (A + I).solve(I, bits=bits)
            F, W = short(short(A - I) @ G), short(2 * G.T @ short(Q) @ G)
        X = Y = Matrix.zeros(n, n)
        for coefficient in F.characteristic().coefficients:
            X, Y = short(F.T @ X + W @ Y), short(short(I * coefficient) - F @ Y)
        return _symmetric(Y.T.solve(X.T, bits=bits))
    return None


def _by_doubling(A: Matrix, Q: Matrix, continuous: bool, bits: int) -> Matrix | None:
    """Sum ``A'^k Q A^k`` by Smith's doubling, or return None if the powers do not die away.

    Each entry keeps its own relative accuracy however the states are scaled, and the work grows
    only as n³.
    """
    n = A.shape[0]
    with precision(bits) as held, suppress(ZeroDivisionError):

        def floating(M: Matrix) -> Flint:
            return held.run(arb_mat, M._flint).mid()

        def product(*factors: Flint) -> Flint:
            return held.run(reduce, operator.mul, factors).mid()

        power, total = floating(A), floating(Q)
        if continuous:
            # The bilinear map (c + A)/(c - A) gives a discrete equation with the same solution.
            I = Matrix.identity(n)
            shift = I * _unit(A)
            G = held.run(floating(shift - A).solve, floating(I), algorithm="approx").mid()
            power = product(floating(shift + A), G)
            total = product(floating(2 * shift), G.transpose(), total, G)
        negligible, grown = arb(2) ** -bits, arb(2) ** _GROWN_BITS
        for _ in range(_DOUBLINGS):
            size = max(map(abs, power.entries()))
            if size < negligible:
                entries = [entry.fmpq() for entry in total.entries()]
                return _symmetric(wrap_matrix(fmpq_mat(n, n, entries)))
            if size > grown:
                break
            total = held.run(operator.add, total, product(power.transpose(), total, power)).mid()
            power = product(power, power)
    return None


def _symmetric(M: Matrix) -> Matrix:
    return (M + M.T) / 2


def _magnitude(M: Matrix) -> float:
    """Return ``log2`` of the largest entry to within 1; ``-inf`` for a matrix of zeros."""
    sizes = (x.p.bit_length() - x.q.bit_length() for x in M._flint.entries() if x)
    return max(sizes, default=-math.inf)


def _unit(M: Matrix) -> Fraction:
    """Return a power of two near the largest entry, or 1 for a matrix of zeros."""
    return Fraction(2) ** int(_magnitude(M)) if M else Fraction(1)
