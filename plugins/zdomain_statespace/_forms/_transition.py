"""The transition matrix ``A**k`` in closed form."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.exact import Matrix, Root
from zdomain.expressions import as_whole_number
from zdomain.formatting import number_text
from zdomain.toolkit import echo, echoing, matrix_block, read_square
from zdomain_statespace._forms._constituents import constituents
from zdomain_statespace._precision import check_exact_work, confirmed, largest, trimmed
from zdomain_statespace._tables import LARGEST_SHOWN

# Terms with entries this large cancel all six of the digits that are shown.
_CANCELLING = 1e6
# The highest power: 50 squarings, and a count that a double still holds exactly.
_HIGHEST_POWER = 10**15
# A matrix beyond this size, or below its reciprocal, is far outside the range of doubles.
_FAR = 2**4096


@dataclass(frozen=True, eq=False)
class TransitionTerm:
    """The term ``matrix * binomial(k, order) * pole**(k - order)``, which is 0 for ``k < order``.

    Attributes
    ----------
    pole
        An eigenvalue. A complex one's conjugate has a term of its own.
    order
        From 0 to one less than the size of its largest Jordan block.
    matrix
        The complex coefficient.
    """

    pole: complex
    order: int
    matrix: NDArray[np.complex128]


@dataclass(frozen=True, eq=False)
class TransitionMatrix(zd.Result):
    """``A**k`` as a sum over the modes.

    Attributes
    ----------
    formula
        The sum in real terms, with matrices ``M_1``, ``M_2`` and so on.
    matrices
        Those real matrices.
    terms
        The same sum in complex terms.
    notes
        Cautions.
    """

    formula: str
    matrices: tuple[NDArray[np.float64], ...]
    terms: tuple[TransitionTerm, ...]
    notes: tuple[str, ...]
    _A: Matrix = field(repr=False)

    def at(self, k: int) -> NDArray[np.float64]:
        """Return ``A**k``, by squaring in high precision: the sum of the terms may cancel."""
        n = self._A.shape[0]
        count = as_whole_number(k, "k", 0, _HIGHEST_POWER)

        def compute(bits: int) -> Matrix:
            power = Matrix.identity(n)
            for digit in f"{count:b}":
                power = power @ power @ self._A if digit == "1" else power @ power
                size = largest(power)
                if size > _FAR:
                    raise zd.NoSolutionError(f"A^{count} is too large for a double")
                power = trimmed(power, bits) if size * _FAR > 1 else power * 0
            return power

        return confirmed(compute, n, f"A^{count}").floats()

    def summary(self) -> list[zd.Block]:
        blocks: list[zd.Block] = [zd.Equation("A^k", self.formula)]
        if self._A.shape[0] <= LARGEST_SHOWN:
            blocks += [matrix_block(f"M_{i}", M) for i, M in enumerate(self.matrices, 1)]
        return blocks

    def explain(self) -> list[zd.Block]:
        return [
            zd.Text(
                "The z-transform of the transition matrix is z (zI - A)^-1. Its denominator is"
            ),
            zd.Equation("ψ(z)", self._A.minimal_polynomial()),
            zd.Text(
                "the minimal polynomial. In partial fractions, each M z/(z - λ) is the transform "
                "of M λ^k, each M z/(z - λ)^2 that of M k λ^(k-1), and so on. A complex pair joins "
                "into a cosine and a sine."
            ),
        ]


@echoing
def transition_matrix(A: object) -> TransitionMatrix:
    """Find ``A**k`` in closed form, for any Jordan structure.

    Parameters
    ----------
    A
        A square matrix.

    Examples
    --------
    >>> from zdomain_statespace import transition_matrix
    >>> powers = transition_matrix("[1 0.1; 0 1]")
    >>> powers.formula, powers.matrices[1].tolist()
    ('M_1 + M_2 k', [[0.0, 0.1], [0.0, 0.0]])
    """
    a = read_square(A, "A")
    echo("A", a, "discrete, of x(k+1) = A x(k)")
    check_exact_work(a, "the closed form", growth=a.shape[0] // 4)
    parts = constituents(a)
    pieces: list[tuple[str, NDArray[np.float64]]] = []
    for part in parts:
        if part.root.point.imag > 0:
            pieces.append((_sequence(part.root, part.order, "cos"), 2 * part.matrix.real))
            pieces.append((_sequence(part.root, part.order, "sin"), 0 - 2 * part.matrix.imag))
        elif not part.root.point.imag:
            pieces.append((_sequence(part.root, part.order), part.matrix.real))
    pieces = [(text, M) for text, M in pieces if M.any()]
    size = max(np.abs(part.matrix).max() for part in parts if not part.order)
    note = (
        f"The matrices have entries up to {number_text(size, 2)}, and their sum cancels. Use at(k) "
        "for values."
    )
    return TransitionMatrix(
        formula=" + ".join(f"M_{i} {text}".strip() for i, (text, _) in enumerate(pieces, 1)),
        matrices=tuple(M for _, M in pieces),
        terms=tuple(TransitionTerm(part.root.value, part.order, part.matrix) for part in parts),
        notes=(note,) if size > _CANCELLING else (),
        _A=a,
    )


def _sequence(root: Root, order: int, wave: str = "") -> str:
    """Write ``binomial(k, order) * root**(k - order)``, or its real or imaginary part."""
    time = f"(k - {order})" if order else "k"
    if not root.point:
        return f"δ{time}" if order else "δ(k)"
    factors = [f"((k - {j})/{j + 1})" if j else "k" for j in range(order)]
    base = abs(root.value) if wave else root.value.real
    if base != 1 and (root.side != "on" or base < 0):
        text = number_text(base)
        factors.append(f"({text})^{time}" if base < 0 or "e" in text else f"{text}^{time}")
    if wave:
        factors.append(f"{wave}({number_text(root.log.imag)} {time})")
    return " ".join(factors)
