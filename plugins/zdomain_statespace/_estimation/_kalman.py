"""The steady-state Kalman filter."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.exact import Matrix, Real
from zdomain.formatting import number_text
from zdomain.toolkit import echoing, matrix_block, read_choice
from zdomain_statespace._estimation._estimator import Estimator, full_order
from zdomain_statespace._feedback import ESTIMATION
from zdomain_statespace._figures import pole_map
from zdomain_statespace._optimal._lqr import regulate
from zdomain_statespace._optimal._riccati import Riccati
from zdomain_statespace._optimal._weights import read_weight, weight_text
from zdomain_statespace._precision import precision_of, solved
from zdomain_statespace._state_model import read_state_model

FilterKind = Literal["current", "prediction"]


@dataclass(frozen=True, eq=False)
class KalmanFilter(Estimator):
    """The :class:`Estimator` whose error has the least variance.

    Attributes
    ----------
    P
        The covariance of the error before a measurement is used.
    updated_covariance
        The covariance of the error after it is used.
    residual
        The relative residual of the Riccati equation, as for a :class:`Regulator`.
    """

    P: NDArray[np.float64]
    updated_covariance: NDArray[np.float64]
    residual: float
    _noises: Riccati = field(repr=False)
    _drift: Matrix = field(repr=False)
    _covariances: tuple[tuple[str, str], ...] = field(default=(), repr=False)

    @property
    def title(self) -> str:
        return "Kalman filter" if self.kind == "current" else "Kalman predictor"

    def summary(self) -> list[zd.Block]:
        rows = [("poles", self.poles), ("relative residual", number_text(self.residual, 2))]
        return [
            *self._equations(self._drift),
            matrix_block("L", self.gain),
            matrix_block("P", self.P),
            zd.Table([*rows, *self._covariances]),
        ]

    def explain(self) -> list[zd.Block]:
        weight = "(C P C^T + V)^-1"
        update, predictor = f"P C^T {weight}", f"A P C^T {weight}"
        blocks: list[zd.Block] = [
            zd.Text(
                "White noise of covariance W is added to the state at each sample, and white "
                "noise of covariance V to the output."
            )
        ]
        riccati = "A Z A^T + W"
        if self._noises.N:
            predictor = f"(A P C^T + S) {weight}"
            riccati = f"A P A^T + W - {predictor} (C P A^T + S^T)"
            blocks += [
                zd.Text(
                    "The noise on the control reaches the output through D. So it is a part of "
                    "both, and they have the cross covariance S."
                ),
                matrix_block("W", self._noises.Q),
                matrix_block("V", self._noises.R),
                matrix_block("S", self._noises.N),
            ]
            if self.kind == "current":
                blocks.append(zd.Equation("M", f"S {weight}"))
        return [
            *blocks,
            zd.Text(
                "In the steady state, the covariance P of the error before a measurement solves "
                "the regulator's Riccati equation, transposed:"
            ),
            zd.Equation("P", riccati),
            zd.Equation("Z", f"P - {update} C P"),
            zd.Equation("L", update if self.kind == "current" else predictor),
            zd.Text("Z is the covariance once the measurement has been used."),
            matrix_block("Z", self.updated_covariance),
            pole_map({"filter": self.poles}, self._plant.matrices[0]),
        ]


@echoing
def kalman(
    model: zd.Model | str,
    dt: Real | None = None,
    *,
    process_noise: object = None,
    input_noise: object = None,
    measurement_noise: object = 1,
    kind: FilterKind = "current",
) -> KalmanFilter:
    """Design the steady-state Kalman filter.

    The plant is ``x[k+1] = A x + B (u + d) + w`` and ``y = C x + D (u + d) + v``, with
    independent white noises. Each covariance is that of one sample, not a spectral density: a
    matrix, its diagonal, or a number that multiplies ``I``.

    Parameters
    ----------
    model
        The plant. ``B`` may be left out if ``process_noise`` is given.
    dt
        The period at which a continuous plant is sampled, or that of text in z: seconds, or with a
        unit, as in ``20 ms``.
    process_noise
        The covariance of w, which is added to the state.
    input_noise
        The covariance of d, which enters the state and the output as the control does. It is 1 if
        neither noise is given.
    measurement_noise
        The covariance of v.
    kind
        Whether the estimate uses the current output, or is a prediction from those before it.

    Raises
    ------
    NoSolutionError
        If the output does not show an unstable mode, or no noise reaches one on the unit circle.

    Examples
    --------
    >>> from zdomain_statespace import kalman
    >>> walk = kalman("1/(z-1)", dt=1)
    >>> round(walk.P.item(), 6), round(walk.gain.item(), 6)  # the golden ratio and its reciprocal
    (1.618034, 0.618034)
    """
    read_choice(kind, "kind", FilterKind)
    plant = read_state_model(model, dt, time="discrete", optional="B")
    W = None if process_noise is None else read_weight(process_noise, "process_noise", plant.order)
    return estimate(plant, W, input_noise, measurement_noise, kind)


def estimate(
    plant: zd.StateSpace, W: Matrix | None, input_noise: object, noise: object, kind: str
) -> KalmanFilter:
    A, B, C, D = plant.matrices
    V = read_weight(noise, "measurement_noise", plant.shape[0])
    by_default = input_noise is None
    if by_default:
        input_noise = 1 if W is None else 0
    U = read_weight(input_noise, "input_noise", plant.shape[1])
    covariances = (
        ("input noise covariance", weight_text(U) + (", by default" if by_default else "")),
        ("process noise covariance", "0, by default" if W is None else weight_text(W)),
        ("measurement noise covariance", weight_text(V)),
    )
    notes: tuple[str, ...] = ()
    if U and not B:
        if W is None:
            raise zd.InputError(
                "B is zero or was left out, so no noise on the control reaches the state; give "
                "process_noise, the covariance of the noise that is added to the state"
            )
        notes = ("B is zero or was left out, so input_noise does not reach the state.",)
    total = B @ U @ B.T if W is None else B @ U @ B.T + W
    # Through D, the noise on the control is in the output too, and so ties the two noises.
    V, S = V + D @ U @ D.T, B @ U @ D.T
    dual = regulate(Riccati(A=A.T, B=C.T, Q=total, R=V, N=S), ESTIMATION)
    P = dual.exact_P
    update, drift = (solved(C @ P @ C.T + V, m, precision_of(P)).T for m in (C @ P, S.T))
    L = update if kind == "current" else dual.exact_gain.T
    return KalmanFilter(
        kind=kind,
        gain=L.floats(),
        poles=dual.poles,
        model=full_order(plant, L, kind, drift),
        notes=notes + dual.notes,
        exact_gain=L,
        _plant=plant,
        P=dual.P,
        updated_covariance=(P - update @ C @ P).floats(),
        residual=dual.residual,
        _noises=dual._problem,
        _drift=drift,
        _covariances=covariances,
    )
