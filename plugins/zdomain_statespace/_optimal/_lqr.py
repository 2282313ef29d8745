"""The steady-state linear-quadratic regulator."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.exact import Matrix, Root, to_float
from zdomain.formatting import number_text
from zdomain.toolkit import echoing, matrix_block, read_matrix
from zdomain_statespace._feedback import (
    CONTROL,
    Role,
    check_stabilisable,
    rounding_effect,
    stabilisability_notes,
)
from zdomain_statespace._figures import pole_map
from zdomain_statespace._modes import named, spectrum, unstable, values
from zdomain_statespace._optimal._riccati import Riccati
from zdomain_statespace._optimal._weights import read_weights
from zdomain_statespace._precision import precision_of
from zdomain_statespace._reachability import Split
from zdomain_statespace._state_model import read_pair


@dataclass(frozen=True, eq=False)
class Regulator(zd.Result):
    """The feedback ``u = -K x`` of least quadratic cost among those that stabilise.

    Attributes
    ----------
    gain
        ``K``, with a row for each input.
    P
        The solution of the Riccati equation. The least cost from ``x`` is ``x'Px``.
    poles
        The eigenvalues of ``A - B K``, the least stable first.
    spectral_radius
        The largest of their moduli.
    residual
        The residual of the Riccati equation at ``P`` as given here, in doubles, relative to ``P``
        in the Frobenius norm.
    notes
        Cautions.
    exact_gain, exact_P
        ``K`` and ``P`` to more than 80 bits, as exact matrices.
    closed_loop
        ``A - B @ exact_gain``, exactly.
    """

    gain: NDArray[np.float64]
    P: NDArray[np.float64]
    poles: tuple[complex, ...]
    spectral_radius: float
    residual: float
    notes: tuple[str, ...]
    exact_gain: Matrix = field(repr=False)
    exact_P: Matrix = field(repr=False)
    closed_loop: Matrix = field(repr=False)
    _problem: Riccati = field(repr=False)

    @property
    def title(self) -> str:
        return "Linear-quadratic regulator"

    def cost(self, initial_state: object) -> float:
        """Return the least cost from an initial state."""
        x = read_matrix(initial_state, "initial_state", len(self.P), 1)
        return to_float((x.T @ self.exact_P @ x)[0, 0])

    def summary(self) -> list[zd.Block]:
        rows = [
            ("poles", self.poles),
            ("spectral radius", self.spectral_radius),
            ("relative residual", number_text(self.residual, 2)),
        ]
        return [
            zd.Equation("u", "-K x"),
            matrix_block("K", self.gain),
            matrix_block("P", self.P),
            zd.Table(rows),
        ]

    def explain(self) -> list[zd.Block]:
        p = self._problem
        weights = [matrix_block("Q", p.Q), matrix_block("R", p.R)]
        if p.N:
            weights.append(matrix_block("N", p.N))
        return [
            zd.Text("The cost is the sum over k = 0, 1, 2, ... of"),
            zd.Equation("c", "x^T Q x + 2 x^T N u + u^T R u" if p.N else "x^T Q x + u^T R u"),
            *weights,
            zd.Text(
                "If the least cost from any state is a quadratic form with the matrix P, then "
                "minimising over one step gives the gain, and P must reproduce itself:"
            ),
            *riccati_equations("P", "P", "K", cross=bool(p.N)),
            zd.Text("Of that equation's solutions, P is the one that makes the loop stable:"),
            matrix_block("A - B K", self.closed_loop.floats()),
            pole_map({"closed loop": self.poles}, p.A),
        ]


def riccati_equations(new: str, old: str, gain: str, *, cross: bool) -> list[zd.Block]:
    right = f"(B^T {old} A + N^T)" if cross else f"B^T {old} A"
    left = f"(A^T {old} B + N)" if cross else f"A^T {old} B"
    return [
        zd.Equation(gain, f"(R + B^T {old} B)^-1 {right}"),
        zd.Equation(new, f"Q + A^T {old} A - {left} {gain}"),
    ]


@echoing
def lqr(A: object, B: object, Q: object, R: object, N: object = None) -> Regulator:
    """Find the stabilising feedback ``u = -K x`` of least quadratic cost.

    The plant is ``x[k+1] = A x[k] + B u[k]``, and the cost is the sum of ``x'Qx + 2x'Nu + u'Ru``
    over all samples. For a quickly sampled plant pass ``model.matrices[:2]``: ``model.A`` is
    nearly ``I``, and has lost digits that matter.

    Parameters
    ----------
    A, B
        The discrete plant's matrices.
    Q, R
        The weights on the state and the control, positive semidefinite: a matrix, its diagonal,
        or a number that multiplies ``I``.
    N
        The cross weight, with a row for each state and a column for each input.

    Raises
    ------
    NoSolutionError
        If the input cannot move an unstable mode, or the cost does not see a mode on the unit
        circle. The message names the mode.

    Examples
    --------
    >>> from zdomain_statespace import lqr
    >>> lqr("[0 0; -0.5 1]", [1, 0], [1, 0.5], 1).gain.round(6).tolist()
    [[0.220696, -0.441391]]
    """
    a, b = read_pair(A, B)
    return regulate(Riccati(a, b, *read_weights(b, Q, R, N)), CONTROL)


def regulate(problem: Riccati, role: Role) -> Regulator:
    A, B = problem.A, problem.B
    split = Split.of(A, B)
    check_stabilisable(split, role)
    _check_weights(problem, role)
    P, K, closed, poles = _stabilising(problem)
    if not np.isfinite(P.floats()).all():
        raise zd.NoSolutionError("P is too large for a double; rescale the model or the weights")
    return Regulator(
        gain=K.floats(),
        P=P.floats(),
        poles=values(poles),
        spectral_radius=abs(poles[0].value),
        residual=problem.residual(Matrix(P.floats())),
        notes=stabilisability_notes(split, role) + rounding_effect(A, B, K, poles)[1],
        exact_gain=K,
        exact_P=P,
        closed_loop=closed,
        _problem=problem,
    )


def _check_weights(problem: Riccati, role: Role) -> None:
    if problem.R.det():
        A, Q = problem.without_cross_term()
        if modes := [m for m in Split.of(A.T, Q).fixed_modes() if m.side == "on"]:
            raise zd.NoSolutionError(role.unweighted.format(named(values(modes))))


def _stabilising(problem: Riccati) -> tuple[Matrix, Matrix, Matrix, tuple[Root, ...]]:
    """Return ``P``, ``K``, the closed loop and its poles, which are checked to be stable."""
    reason = "the solution of the Riccati equation does not stabilise the loop"
    for method in (problem.by_newton, problem.by_doubling):
        try:
            P = method()
            if P is None:
                continue
            K = problem.gain(P, precision_of(P))
        except zd.NoSolutionError as error:
            reason = str(error)
            continue
        closed = problem.A - problem.B @ K
        poles = spectrum(closed)
        if not unstable(poles):
            return P, K, closed, poles
    if not problem.R.det():
        reason += "; the weight on the control (or the measurement noise) is singular, so raise it"
    raise zd.NoSolutionError(reason)
