"""The discrete cost that equals a continuous one when the control is held."""

import math
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.exact import Matrix, Real, transition
from zdomain.toolkit import echoing, matrix_block, read_number
from zdomain_statespace._optimal._lqr import Regulator, lqr
from zdomain_statespace._optimal._weights import read_weights
from zdomain_statespace._precision import BITS, symmetric, trimmed
from zdomain_statespace._state_model import read_state_model

# With |F t| below 2**-8, this many terms of the series leave less than 2**-280.
_SMALL, _TERMS = 8, 26


@dataclass(frozen=True, eq=False)
class DiscreteCost(zd.Result):
    """Weights whose sum over the samples equals a continuous cost, between the samples too.

    Attributes
    ----------
    Q, R, N
        The discrete weights. ``N`` is rarely zero, even if the continuous one is.
    model
        The sampled plant.
    weights
        ``Q, R, N`` beyond doubles, as exact matrices for :func:`lqr` or :func:`finite_lqr`.
    """

    Q: NDArray[np.float64]
    R: NDArray[np.float64]
    N: NDArray[np.float64]
    model: zd.StateSpace
    weights: tuple[Matrix, Matrix, Matrix] = field(repr=False)

    def summary(self) -> list[zd.Block]:
        return [
            matrix_block("Q_d", self.Q),
            matrix_block("R_d", self.R),
            matrix_block("N_d", self.N),
        ]

    def explain(self) -> list[zd.Block]:
        return [
            zd.Text(
                "While the control is held, x and u together move by exp(F t), where F has the "
                "rows [A B] and [0 0]. With W made of the rows [Q N] and [N' R], the discrete "
                "weights are the same blocks of the integral over one period of"
            ),
            zd.Equation("W(t)", "exp(F^T t) W exp(F t)"),
            zd.Text("They belong with the sampled plant:"),
            matrix_block("A_d", self.model.A),
            matrix_block("B_d", self.model.B),
        ]


@echoing
def discrete_cost(
    model: zd.Model | str, dt: Real, Q: object, R: object, N: object = None
) -> DiscreteCost:
    """Find the discrete weights that equal the integral of ``x'Qx + 2x'Nu + u'Ru``.

    Multiplying the weights by the period is only the first term of the answer.

    Parameters
    ----------
    model
        The continuous plant, driven through a zero-order hold.
    dt
        The sampling period: seconds, or with a unit, as in ``20 ms``.
    Q, R
        The continuous weights on the state and the control: a matrix, its diagonal or a number.
    N
        The continuous cross weight.

    Examples
    --------
    >>> from zdomain_statespace import discrete_cost
    >>> cost = discrete_cost("1/s", dt=3, Q=1, R=2)
    >>> cost.Q.item(), cost.N.item(), cost.R.item()
    (3.0, 4.5, 15.0)
    """
    plant, T = read_state_model(model, optional="C"), read_number(dt, "dt", "period")
    if plant.is_discrete or plant.exact_delay:
        raise zd.InputError("a continuous cost needs a continuous model without dead time")
    A, B, _, _ = plant.matrices
    n, m = B.shape
    q, r, cross = read_weights(B, Q, R, N)
    sampled = plant.discretize(T).to_ss()
    F = Matrix.block([[A, B], [Matrix.zeros(m, n + m)]])
    W = _integral(F, Matrix.block([[q, cross], [cross.T, r]]), T)
    q, r, cross = W[:n, :n], W[n:, n:], W[:n, n:]
    return DiscreteCost(
        Q=q.floats(), R=r.floats(), N=cross.floats(), model=sampled, weights=(q, r, cross)
    )


def _integral(F: Matrix, W: Matrix, T: Fraction) -> Matrix:
    """Sum the series over a short time, and double that time up to ``T``.

    Van Loan's block exponential holds ``exp(-F' T)``, which is huge for a stiff plant.
    """
    norm = sum(abs(entry) for row in F.rows for entry in row)
    halvings: int = math.ceil(norm * T * 2**_SMALL).bit_length()
    t, bits = T / (1 << halvings), 2 * BITS
    term = total = W * t
    for k in range(2, _TERMS):
        half = term @ F * (t / k)
        term = trimmed(half + half.T, bits)
        total += term
    Phi = trimmed(transition(F, t)[0], bits)
    for _ in range(halvings):
        total, Phi = symmetric(total + Phi.T @ total @ Phi, bits), trimmed(Phi @ Phi, bits)
    return total


@echoing
def sampled_lqr(
    model: zd.Model | str, dt: Real, Q: object, R: object, N: object = None
) -> Regulator:
    """Find the sampled feedback that minimises the integral of ``x'Qx + 2x'Nu + u'Ru``.

    Parameters
    ----------
    model
        The continuous plant, driven through a zero-order hold.
    dt
        The sampling period: seconds, or with a unit, as in ``20 ms``.
    Q, R
        The continuous weights on the state and the control: a matrix, its diagonal or a number.
    N
        The continuous cross weight.

    Examples
    --------
    >>> from zdomain_statespace import sampled_lqr
    >>> sampled_lqr("1/s^2", "1 us", Q=1, R=1).gain.round(4).tolist()  # continuous: 1 and √3
    [[1.0, 1.732]]
    """
    cost = discrete_cost(model, dt, Q, R, N)
    return lqr(*cost.model.matrices[:2], *cost.weights)
