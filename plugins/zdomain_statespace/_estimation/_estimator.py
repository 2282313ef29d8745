"""What every estimator of the state has: a gain, and a model driven by the control and output."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.exact import Matrix
from zdomain.formatting import bracketed
from zdomain.toolkit import matrix_block


@dataclass(frozen=True, eq=False)
class Estimator(zd.Result):
    """What an :class:`Observer` and a :class:`KalmanFilter` share.

    Attributes
    ----------
    kind
        ``prediction``, which estimates ``x[k]`` from the outputs up to ``y[k-1]``; ``current``,
        which uses ``y[k]`` too; or ``minimum-order``, which estimates only what ``y[k]`` leaves
        unknown.
    gain
        ``L``, with a column for each output.
    poles
        The poles of the estimation error, the least stable first.
    model
        The estimator. Its inputs are the plant's inputs and then its outputs, and its outputs are
        the estimates of all the states.
    notes
        Cautions.
    exact_gain
        ``L`` as an exact matrix.
    """

    kind: str
    gain: NDArray[np.float64]
    poles: tuple[complex, ...]
    model: zd.StateSpace
    notes: tuple[str, ...]
    exact_gain: Matrix = field(repr=False)
    _plant: zd.StateSpace = field(repr=False)

    def _equations(self, drift: Matrix | None = None) -> list[zd.Block]:
        y = "y[k] - D u[k]" if self._plant.matrices[3] else "y[k]"
        if self.kind == "prediction":
            return [zd.Equation("x_e[k+1]", f"A x_e[k] + B u[k] + L ({y} - C x_e[k])")]
        if self.kind == "current":
            update = zd.Equation("x_e[k]", f"x_p[k] + L ({y} - C x_p[k])")
            if not drift:
                return [update, zd.Equation("x_p[k+1]", "A x_e[k] + B u[k]")]
            step = zd.Equation("x_p[k+1]", f"A x_e[k] + B u[k] + M ({y} - C x_p[k])")
            return [update, step, matrix_block("M", drift.floats())]
        F, G, _, _ = self.model.matrices
        m = self._plant.shape[1]
        return [
            zd.Equation("x_b[k]", f"η[k] + L {bracketed(y)}"),
            zd.Equation("η[k+1]", "F η[k] + G_u u[k] + G_y y[k]"),
            matrix_block("F", F),
            matrix_block("G_u", G[:, :m]),
            matrix_block("G_y", G[:, m:]),
        ]


def full_order(
    plant: zd.StateSpace, L: Matrix, kind: str, drift: Matrix | None = None
) -> zd.StateSpace:
    """Return the estimator of all the states.

    ``drift`` times the error in the predicted output estimates the noise on the next state. A
    prediction's ``L`` already holds it.
    """
    A, B, C, _ = plant.matrices
    I = Matrix.identity(plant.order)
    if kind == "prediction":
        return estimator_model(plant, A - L @ C, B, L, I, L * 0)
    ahead = A @ L + drift if drift else A @ L
    return estimator_model(plant, A - ahead @ C, B, ahead, I - L @ C, L)


def estimator_model(
    plant: zd.StateSpace, F: Matrix, Gu: Matrix, Gy: Matrix, H: Matrix, J: Matrix
) -> zd.StateSpace:
    """Return the estimator that is driven by ``u`` and ``y - D u``."""
    D = plant.matrices[3]
    inputs, direct = Matrix.block([[Gu - Gy @ D, Gy]]), Matrix.block([[-J @ D, J]])
    return zd.StateSpace(F, inputs, H, direct, plant.exact_dt)
