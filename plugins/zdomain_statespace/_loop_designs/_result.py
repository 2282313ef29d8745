"""The result of an observer-based design, and its working."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.exact import Matrix
from zdomain.toolkit import matrix_block
from zdomain_statespace._estimation._estimator import Estimator
from zdomain_statespace._estimation._kalman import KalmanFilter
from zdomain_statespace._feedback import CONTROL, ESTIMATION, stabilisability_notes
from zdomain_statespace._figures import pole_map
from zdomain_statespace._loop_designs._compensator import finished_loop
from zdomain_statespace._loop_designs._plant import DesignPlant, is_in_state_space
from zdomain_statespace._modes import named, values
from zdomain_statespace._optimal._lqr import Regulator
from zdomain_statespace._placement._result import Placement
from zdomain_statespace._reachability import Split
from zdomain_statespace._tables import model_blocks


@dataclass(frozen=True, eq=False)
class ObserverDesign(zd.DesignResult):
    """A state feedback ``u = -K x + K_i v`` that acts on an estimate of the state.

    With one channel the controller has two degrees of freedom: a constant reference is followed
    without error, and does not excite the estimator. With several it acts on ``r - y``.

    Attributes
    ----------
    gain
        ``K``.
    integral_gain
        ``K_i``, on the integral ``v`` of the error, or None without integral action.
    observer_gain
        ``L``.
    poles, observer_poles
        The loop has both sets, and more at 0 if ``predicted_samples`` is not zero.
    predicted_samples
        The dead time that is spanned by a prediction instead of by states.
    plant
        The realisation that the gains belong to. A plant in state space keeps its states, which
        are followed by those of the sensor and the dead time.
    notes
        Cautions.
    feedback, estimator
        The two halves of the design.
    tracked
        The measurements, counted from 0, whose errors are integrated.
    """

    gain: NDArray[np.float64]
    integral_gain: NDArray[np.float64] | None
    observer_gain: NDArray[np.float64]
    poles: tuple[complex, ...]
    observer_poles: tuple[complex, ...]
    predicted_samples: int
    plant: zd.StateSpace
    notes: tuple[str, ...]
    feedback: Placement | Regulator = field(repr=False)
    estimator: Estimator = field(repr=False)
    tracked: tuple[int, ...] = ()
    _weights: tuple[tuple[str, str], ...] = field(default=(), repr=False)

    @property
    def title(self) -> str:
        optimal = isinstance(self.feedback, Regulator)
        return "LQG controller" if optimal else "State feedback with an observer"

    def summary(self) -> list[zd.Block]:
        rows: list[tuple[str, object]] = [
            ("feedback poles", self.poles),
            ("observer poles", self.observer_poles),
            ("observer", self.estimator.kind),
            *self._weights,
        ]
        if isinstance(self.estimator, KalmanFilter):
            rows += self.estimator._covariances
        if self.predicted_samples:
            rows.append(("samples of dead time predicted", self.predicted_samples))
        blocks = zd.describe(self.controller, "C")
        if is_in_state_space(self.loop):
            gains = {"K": self.gain, "K_i": self.integral_gain, "L": self.observer_gain}
            blocks += [
                matrix_block(name, m) for name, m in gains.items() if m is not None and m.size
            ]
        return [*blocks, zd.Table(rows)]

    def explain(self) -> list[zd.Block]:
        words = "This is the plant from the control to the measurement"
        if not is_in_state_space(self.loop):
            words += ", in the controllable form of δ = (z - 1)/T"
        if self.predicted_samples:
            words += f", without {self.predicted_samples} samples of its dead time"
        model = [zd.Text(f"{words}."), *model_blocks(self.plant)]
        feedback = _steps(self.feedback)
        if self.integral_gain is not None:
            integral = "The integral v of the error is appended to the state; K ends in -K_i."
            feedback.insert(0, zd.Text(integral))
        blocks: list[zd.Block] = [
            zd.Section("Plant", model),
            zd.Section(self.feedback.title, feedback),
            zd.Section(self.estimator.title, _steps(self.estimator)),
        ]
        if self.predicted_samples:
            blocks += [
                zd.Text("K acts on the state d samples ahead, which the past controls determine:"),
                zd.Equation("x[k+d]", "A^d x[k] + A^(d-1) B u[k-d] + ... + B u[k-1]"),
            ]
        groups = {"feedback": self.poles, "observer": self.observer_poles}
        return [
            *blocks,
            zd.Text(
                "The estimation error does not depend on the control, so the loop has the poles "
                "of the feedback and those of the observer."
            ),
            pole_map(groups, self.plant.matrices[0]),
        ]


def _steps(half: zd.Result) -> list[zd.Block]:
    """Return the working of one half, without its own map of the poles."""
    return [b for b in (*half.summary(), *half.explain()) if not isinstance(b, zd.Figure)]


def observer_design(
    loop: zd.Loop,
    plant: DesignPlant,
    pair: tuple[Matrix, Matrix],
    feedback: Placement | Regulator,
    estimator: Estimator,
    weights: Sequence[tuple[str, str]] = (),
) -> ObserverDesign:
    """Join the two halves of a design into a controller for the loop."""
    finished, notes = finished_loop(loop, plant, pair, feedback.exact_gain, estimator)
    K, n = feedback.gain, plant.model.order
    return ObserverDesign(
        controller=finished.controller,
        loop=finished,
        original=loop,
        gain=K[:, :n],
        integral_gain=0 - K[:, n:] if K.shape[1] > n else None,
        observer_gain=estimator.gain,
        poles=feedback.poles,
        observer_poles=estimator.poles,
        predicted_samples=plant.delay,
        plant=plant.model,
        notes=_model_notes(plant.model) + notes,
        feedback=feedback,
        estimator=estimator,
        tracked=tuple(plant.tracked),
        _weights=tuple(weights),
    )


def _model_notes(model: zd.StateSpace) -> tuple[str, ...]:
    """Return cautions about the plant. The controller never holds the gains in doubles."""
    A, B, C, _ = model.matrices
    notes: tuple[str, ...] = ()
    for split, role in ((Split.of(A, B), CONTROL), (Split.of(A.T, C.T), ESTIMATION)):
        notes += stabilisability_notes(split, role)
        if fixed := [mode for mode in values(split.fixed_modes()) if mode]:
            notes += (f"The loop keeps {named(fixed)}, which {role.fault}.",)
    return notes
