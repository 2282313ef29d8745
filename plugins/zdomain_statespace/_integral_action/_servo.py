"""State feedback with integral action."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.exact import Matrix, Real
from zdomain.toolkit import echoing, matrix_block
from zdomain_statespace._feedback import CONTROL, NAMED_WEIGHTS
from zdomain_statespace._integral_action._integrators import (
    cost_problem,
    read_tracked,
    with_integrators,
)
from zdomain_statespace._optimal._lqr import Regulator, regulate
from zdomain_statespace._optimal._weights import read_weight
from zdomain_statespace._placement._place import assign
from zdomain_statespace._placement._result import Placement
from zdomain_statespace._placement._wanted import Plane, wanted_poles
from zdomain_statespace._state_model import period_of, read_state_model


@dataclass(frozen=True, eq=False)
class Servo(zd.Result):
    """The law ``u = -K x + K_i v``, where ``v[k+1] = v[k] + dt (r[k] - y[k])``.

    Attributes
    ----------
    gain
        ``K``.
    integral_gain
        ``K_i``, for each second: the gain on the plain sum of the errors is ``K_i dt``.
    poles
        The closed loop's, the least stable first.
    closed_loop
        From the references to all the outputs, with the states ``x`` and then ``v``. Its gain at
        z = 1 to the tracked outputs is exactly ``I``.
    tracked
        The outputs, counted from 0, that have a reference and an integrator.
    notes
        Cautions.
    feedback
        The design for the plant with its integrators, whose gain is ``[K, -K_i]``.
    """

    gain: NDArray[np.float64]
    integral_gain: NDArray[np.float64]
    poles: tuple[complex, ...]
    closed_loop: zd.StateSpace
    notes: tuple[str, ...]
    feedback: Placement | Regulator = field(repr=False)
    _pair: tuple[Matrix, Matrix] = field(repr=False)
    tracked: tuple[int, ...] = ()

    @property
    def title(self) -> str:
        return "Servo with integral action"

    def summary(self) -> list[zd.Block]:
        rows: list[tuple[str, object]] = [("poles", self.poles)]
        if len(self.tracked) < self.closed_loop.shape[0]:
            rows.append(("outputs in y, counted from 0", self.tracked))
        return [
            zd.Equation("u[k]", "-K x[k] + K_i v[k]"),
            zd.Equation("v[k+1]", "v[k] + T (r[k] - y[k])"),
            matrix_block("K", self.gain),
            matrix_block("K_i", self.integral_gain),
            zd.Table(rows),
        ]

    def explain(self) -> list[zd.Block]:
        return [
            zd.Text(
                "In a steady state v is constant, so the error is zero whatever the gains. With v "
                "appended to the state, the design is that of a regulator with the gain [K, -K_i] "
                "for the pair"
            ),
            matrix_block("A", self._pair[0].floats()),
            matrix_block("B", self._pair[1].floats()),
            *self.feedback.explain(),
        ]


@echoing
def servo(
    model: zd.Model | str,
    dt: Real | None = None,
    *,
    poles: object,
    plane: Plane = "z",
    tracked: object = None,
) -> Servo:
    """Place the poles of a plant with an integrator on each output's error.

    Parameters
    ----------
    model
        The plant, whose whole state is measured.
    dt
        The period at which a continuous plant is sampled, or that of text in z: seconds, or with a
        unit, as in ``20 ms``.
    poles
        One for each state and one for each tracked output; or the polynomial that has them.
    plane
        With s, the poles are continuous ones, which z = exp(s dt) maps.
    tracked
        The outputs that get an integrator, counted from 0; by default all.

    Raises
    ------
    NoSolutionError
        If the plant cannot hold its outputs at any constant values, or is not stabilisable.

    Examples
    --------
    >>> from zdomain_statespace import servo
    >>> result = servo("1/s", dt=0.5, poles=[0, 0])
    >>> result.gain.item(), result.integral_gain.item()
    (4.0, 4.0)
    """
    plant = read_state_model(model, dt, time="discrete")
    outputs = read_tracked(tracked, plant.shape[0])
    pair = with_integrators(plant, outputs)
    wanted = wanted_poles(poles, "poles", plane, period_of(plant))
    return _servo(plant, outputs, pair, assign(*pair, wanted, CONTROL))


@echoing
def lq_servo(
    model: zd.Model | str,
    dt: Real | None = None,
    *,
    state_weight: object = None,
    output_weight: object = None,
    control_weight: object = 1,
    integral_weight: object = 1,
    tracked: object = None,
) -> Servo:
    """Find the servo with integral action of least quadratic cost.

    The cost is a sum over the samples of the weighted squares of the distances from the steady
    state. Each weight is a matrix, its diagonal, or a number that multiplies ``I``.

    Parameters
    ----------
    model
        The plant, whose whole state is measured.
    dt
        The period at which a continuous plant is sampled, or that of text in z: seconds, or with a
        unit, as in ``20 ms``.
    state_weight
        On the state.
    output_weight
        On the output. It is 1 if neither this nor the state's is given.
    control_weight
        On the control.
    integral_weight
        On the integral of the error.
    tracked
        The outputs that get an integrator, counted from 0; by default all.

    Examples
    --------
    >>> from zdomain_statespace import lq_servo
    >>> result = lq_servo("1/s", "1 us", output_weight=5, integral_weight=4)
    >>> round(result.gain.item(), 4), round(result.integral_gain.item(), 4)
    (3.0, 2.0)
    """
    plant = read_state_model(model, dt, time="discrete")
    outputs = read_tracked(tracked, plant.shape[0])
    pair = with_integrators(plant, outputs)
    Q = None if state_weight is None else read_weight(state_weight, "state_weight", plant.order)
    problem = cost_problem(plant, pair, Q, output_weight, control_weight, integral_weight)
    return _servo(plant, outputs, pair, regulate(problem, NAMED_WEIGHTS))


def _servo(
    plant: zd.StateSpace,
    tracked: list[int],
    pair: tuple[Matrix, Matrix],
    feedback: Placement | Regulator,
) -> Servo:
    _, _, C, D = plant.matrices
    n, p, T = plant.order, len(tracked), period_of(plant)
    no_path = Matrix.zeros(plant.shape[0], p)
    closed = zd.StateSpace(
        feedback.closed_loop,
        Matrix.block([[Matrix.zeros(n, p)], [Matrix.identity(p) * T]]),
        Matrix.block([[C, no_path]]) - D @ feedback.exact_gain,
        no_path,
        T,
    )
    K = feedback.gain
    return Servo(
        gain=K[:, :n],
        integral_gain=0 - K[:, n:],
        poles=feedback.poles,
        closed_loop=closed,
        notes=feedback.notes,
        feedback=feedback,
        _pair=pair,
        tracked=tuple(tracked),
    )
