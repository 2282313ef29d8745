"""Reading the weights of a quadratic cost, and covariances, which obey the same rules."""

import numpy as np

import zdomain as zd
from zdomain.exact import Matrix
from zdomain.formatting import number_text, value_text
from zdomain.toolkit import read_matrix, read_square
from zdomain_statespace._precision import normalised

# A weight such as C'C, formed in doubles, is symmetric and semidefinite only to rounding.
_ROUNDING = 1e-12
# The rows of a full matrix that still fits a line or two.
_LARGEST_WRITTEN = 4


def read_weight(value: object, name: str, size: int) -> Matrix:
    """Return a symmetric semidefinite matrix, from a matrix, its diagonal or a multiple of I."""
    matrix = read_square(value, name, size)
    entries = normalised(matrix)
    if np.abs(entries - entries.T).max() > _ROUNDING:
        raise zd.InputError(f"{name} is not symmetric")
    if not _is_semidefinite(matrix):
        raise zd.InputError(f"{name} has a negative eigenvalue; it must be positive semidefinite")
    return (matrix + matrix.T) / 2


def weight_text(weight: Matrix) -> str:
    """Write a weight or a covariance on one line, in the shortest form that it can be given in."""
    size = weight.shape[0]
    diagonal = [row[i] for i, row in enumerate(weight.rows)]
    if not weight:
        return "0"
    if weight == Matrix.identity(size) * diagonal[0]:
        return number_text(diagonal[0]) + (" times I" if size > 1 else "")
    if not any(x for i, row in enumerate(weight.rows) for x in row[i + 1 :]):
        return f"diag({value_text(diagonal)})"
    return value_text(weight) if size <= _LARGEST_WRITTEN else f"{size}×{size}, as given"


def read_weights(B: Matrix, Q: object, R: object, N: object) -> tuple[Matrix, Matrix, Matrix]:
    """Return the weights of ``x'Qx + 2x'Nu + u'Ru``, which must never be negative."""
    n, m = B.shape
    q, r, cross = read_weight(Q, "Q", n), read_weight(R, "R", m), read_matrix(N, "N", n, m)
    if cross and not _is_semidefinite(Matrix.block([[q, cross], [cross.T, r]])):
        raise zd.InputError(
            "N is too large for Q and R: [Q N; N' R] must be positive semidefinite, or the cost "
            "of a step can be negative"
        )
    return q, r, cross


def _is_semidefinite(matrix: Matrix) -> bool:
    """Tell whether a symmetric matrix is positive semidefinite, but for rounding in doubles."""
    entries = normalised(matrix)
    # A large weight on one state must not excuse a negative one on another.
    scale = np.sqrt(np.maximum(entries.diagonal(), 1e-3))
    return bool(np.linalg.eigvalsh(entries / np.outer(scale, scale))[0] >= -_ROUNDING)
