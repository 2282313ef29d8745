"""The discrete and continuous Liapunov equations, real or complex."""

from fractions import Fraction

import numpy as np

import zdomain as zd
from zdomain.exact import Matrix, Polynomial, solve_liapunov, to_float
from zdomain.formatting import value_text
from zdomain.toolkit import echo, echoing, read_complex_square
from zdomain_liapunov._equation._solution import LiapunovSolution
from zdomain_liapunov._equation._verdict import judge
from zdomain_liapunov._hermitian import (
    complex_rows,
    embedded,
    is_complex,
    read_hermitian,
    unembedded,
)
from zdomain_liapunov._rounding import boundary_notes, singular_notes

# Arbitrary amounts by which to turn a complex spectrum. Only a coincidence defeats any one.
_TURNS = (Fraction(37, 101), Fraction(59, 101), Fraction(83, 101))


@echoing
def solve(A: object, Q: object, *, continuous: bool = False) -> LiapunovSolution:
    """Solve ``A'PA - P = -Q``, and judge ``x[k+1] = A x[k]`` by the sign of ``P``.

    SciPy's ``solve_discrete_lyapunov`` solves the transposed equation. A semidefinite ``Q`` is
    enough if it sees every mode. The verdict is that of the exact solution, even where ``P`` in
    doubles has lost its sign.

    Parameters
    ----------
    A
        A square matrix, real or complex. For a quickly sampled model pass ``model.matrices[0]``.
    Q
        A symmetric or Hermitian matrix, its diagonal, or a number that multiplies ``I``.
    continuous
        Solve ``A'P + PA = -Q`` for ``dx/dt = A x``.

    Raises
    ------
    NoSolutionError
        If an eigenvalue times the conjugate of one is 1 (continuous: their sum is 0), so that
        there is no unique solution. The message names them.

    Examples
    --------
    >>> from zdomain_liapunov import solve
    >>> result = solve([[0, 1], [-0.5, -1]], 1)
    >>> result.P.tolist(), result.verdict
    ([[2.2, 1.6], [1.6, 4.8]], 'stable')
    """
    given = read_complex_square(A, "A")
    n = len(given)
    time = "continuous, of dx/dt = A x" if continuous else "discrete, of x(k+1) = A x(k)"
    echo("A", np.array(given, dtype=object), time)
    weight = read_hermitian(Q, "Q", n)
    doubled = is_complex(given + weight)
    a, q = embedded(given, doubled=doubled), embedded(weight, doubled=doubled)
    regular = _regular(a, n, continuous)
    P = solve_liapunov(regular, q, continuous=continuous)
    if not np.isfinite(P.floats()).all():
        raise zd.NoSolutionError("P is too large for a double; rescale the states or Q")
    rows = complex_rows(P, n)
    error = q + (regular.T @ P + P @ regular if continuous else regular.T @ P @ regular - P)
    exact_rows = rows if doubled else P.rows
    verdict, reason = judge(a, q, continuous)
    if verdict == "inconclusive":
        notes = singular_notes(q, "Q")
    else:
        notes = boundary_notes(a, continuous=continuous)
    return LiapunovSolution(
        P=unembedded(P, n),
        verdict=verdict,
        reason=reason,
        residual=to_float(_largest(error) / _largest(q)) if error else 0.0,
        continuous=continuous,
        fractions=None if error else exact_rows,
        _A=a,
        _Q=q,
        _rows=rows,
        notes=notes,
    )


def _largest(M: Matrix) -> Fraction:
    return max(abs(entry) for row in M.rows for entry in row)


def _regular(A: Matrix, n: int, continuous: bool) -> Matrix:
    """Return a matrix with the same equation as ``A`` and a unique solution, or name the fault.

    The real double of a complex matrix has the conjugate eigenvalues too, which may pair off where
    the true ones do not. Turning the spectrum parts those pairs, and leaves the equation as it is.
    """
    shared = _mirrored(A, continuous)
    if not shared.degree:
        return A
    if A.shape[0] == n:
        roots = shared.roots(boundary="axis" if continuous else "circle")
        raise _singular([r.value if r.point.imag else r.value.real for r in roots], continuous)
    # J is the real double of j I, and (1 - t² + 2jt)/(1 + t²) is on the unit circle.
    I, O = Matrix.identity(n), Matrix.zeros(n, n)
    J, I = Matrix.block([[O, -I], [I, O]]), Matrix.identity(2 * n)
    for t in _TURNS:
        turned = A + J * t if continuous else A @ (I * (1 - t * t) + J * 2 * t) / (1 + t * t)
        if not _mirrored(turned, continuous).degree:
            return turned
    z = np.linalg.eigvals(unembedded(A, n))
    gaps = np.abs(z.conj()[:, None] + z if continuous else np.outer(z.conj(), z) - 1)
    nearest_pair = sorted(set(divmod(int(gaps.argmin()), n)))
    raise _singular(z[nearest_pair].round(12).tolist(), continuous)


def _singular(eigenvalues: list[complex], continuous: bool) -> zd.NoSolutionError:
    noun = "eigenvalues" if len(eigenvalues) > 1 else "eigenvalue"
    if continuous:
        fault = "plus the conjugate of one is 0"
    else:
        fault = "times the conjugate of one is 1; certify judges such a matrix"
    return zd.NoSolutionError(
        f"there is no unique solution: A has the {noun} {value_text(eigenvalues)}, and an "
        f"eigenvalue {fault}"
    )


def _mirrored(A: Matrix, continuous: bool) -> Polynomial:
    """Return the factor whose roots have their mirror images among the eigenvalues too."""
    a = A.characteristic()
    return a.gcd(a(Polynomial([-1, 0])) if continuous else a.reversed())
