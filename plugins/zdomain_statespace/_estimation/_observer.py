"""Observers: models that estimate the state from the control and the output."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import zdomain as zd
from zdomain.exact import Complex, Matrix, Real
from zdomain.toolkit import echoing, matrix_block, read_choice
from zdomain_statespace._estimation._estimator import Estimator, estimator_model, full_order
from zdomain_statespace._feedback import ESTIMATION, check_stabilisable
from zdomain_statespace._figures import pole_map
from zdomain_statespace._modes import named, values
from zdomain_statespace._placement._place import assign
from zdomain_statespace._placement._result import Placement, achieved, working
from zdomain_statespace._placement._wanted import Plane, wanted_poles
from zdomain_statespace._reachability import Split
from zdomain_statespace._state_model import period_of, read_state_model

Kind = Literal["prediction", "current", "minimum-order"]


@dataclass(frozen=True, eq=False)
class Observer(Estimator):
    """An :class:`Estimator` whose error has chosen poles.

    Attributes
    ----------
    estimated_states
        The states, counted from 0, that the rows of ``L`` belong to: all of them, unless the
        observer is of minimum order.
    """

    estimated_states: tuple[int, ...]
    _dual: Placement | None = field(repr=False)

    @zd.lazy_field
    def sensitivity(self) -> tuple[float | None, ...]:
        """That of each pole, as for a :class:`Placement`."""
        return self._dual.sensitivity if self._dual else ()

    @property
    def title(self) -> str:
        return f"{self.kind.capitalize()} observer"

    def summary(self) -> list[zd.Block]:
        if self._dual is None:
            return [zd.Text("The outputs give the whole state, so no observer is needed.")]
        return [*self._equations(), matrix_block("L", self.gain), *achieved(self._dual)]

    def explain(self) -> list[zd.Block]:
        if self._dual is None:
            return []
        error, A, B = {
            "prediction": ("A - L C", "A^T", "C^T"),
            "current": ("A - L C A", "A^T", "(C A)^T"),
            "minimum-order": ("A_bb - L A_ab", "A_bb^T", "A_ab^T"),
        }[self.kind]
        blocks: list[zd.Block] = []
        if self.kind == "minimum-order":
            states = ", ".join(f"x{i + 1}" for i in self.estimated_states)
            partition = (
                f"Take the outputs as the states x_a, and {states} as x_b. The next output then "
                "measures x_b through the block A_ab of the state matrix."
            )
            blocks.append(zd.Text(partition))
        return [
            *blocks,
            zd.Text("Whatever the control, the estimation error obeys"),
            zd.Equation("e[k+1]", f"({error}) e[k]"),
            zd.Text("Transposed, this is pole placement by state feedback, with"),
            zd.Equation("(A, B, K)", f"({A}, {B}, L^T)"),
            *working(self._dual),
            pole_map({"observer": self.poles}, self._plant.matrices[0]),
        ]


@echoing
def observer(
    model: zd.Model | str,
    dt: Real | None = None,
    *,
    poles: object,
    kind: Kind = "prediction",
    plane: Plane = "z",
) -> Observer:
    """Design an observer whose estimation error has the chosen poles.

    Parameters
    ----------
    model
        The plant. ``B`` may be left out.
    dt
        The period at which a continuous plant is sampled, or that of text in z: seconds, or with a
        unit, as in ``20 ms``.
    poles
        One for each state; for minimum order, one fewer for each independent output. Stable modes
        that the output does not show may be left out. A polynomial stands for its roots.
    kind
        A current observer uses the newest output, and a prediction observer does not. One of
        minimum order takes the outputs as they are, noise and all.
    plane
        With s, the poles are continuous ones, which z = exp(s dt) maps.

    Raises
    ------
    NoSolutionError
        If a mode that the output does not show is unstable, or is asked to move.

    Examples
    --------
    >>> from zdomain_statespace import observer
    >>> observer("1/s^2", dt=0.2, poles=[0, 0]).gain.tolist()
    [[2.0], [5.0]]
    """
    read_choice(kind, "kind", Kind)
    plant = read_state_model(model, dt, time="discrete", optional="B")
    return observe(plant, wanted_poles(poles, "poles", plane, period_of(plant)), kind)


def observer_order(plant: zd.StateSpace, kind: str) -> int:
    """Return how many of an observer's poles can be chosen."""
    A, _, C, _ = plant.matrices
    if kind == "minimum-order":
        return Split.of(A.T, C.T).rank - C.rank()
    return Split.of(A.T, (C @ A if kind == "current" else C).T).rank


def observe(plant: zd.StateSpace, poles: Sequence[Complex], kind: str) -> Observer:
    A, _, C, _ = plant.matrices
    split = Split.of(A.T, C.T)
    check_stabilisable(split, ESTIMATION)
    if kind == "minimum-order":
        dual, L, states, model = _minimum_order(plant, poles)
    else:
        if kind == "current":
            poles = _without_forced_zeros(plant, poles)
        dual = assign(A.T, (C @ A if kind == "current" else C).T, poles, ESTIMATION)
        L, states = dual.exact_gain.T, list(range(plant.order))
        model = full_order(plant, L, kind)
    notes = dual.notes if dual else ()
    if hidden := values(split.fixed_modes()):
        notes += (f"The output does not show {named(hidden)}; no observer changes that.",)
    return Observer(
        kind=kind,
        gain=L.floats(),
        poles=dual.poles if dual else (),
        model=model,
        notes=notes,
        exact_gain=L,
        _plant=plant,
        estimated_states=tuple(states),
        _dual=dual,
    )


def _without_forced_zeros(plant: zd.StateSpace, poles: Sequence[Complex]) -> list[Complex]:
    """Leave out the poles that stay at 0 because ``(I - L C) A`` is singular when ``A`` is."""
    left, free = list(poles), observer_order(plant, "current")
    if len(left) <= free:
        return left
    forced = observer_order(plant, "prediction") - free
    if sum(not pole for pole in left) < forced:
        raise zd.NoSolutionError(
            f"A is singular, so {forced} of a current observer's poles must be at z = 0; put them "
            "there, or use a prediction observer"
        )
    if not forced or len(left) == plant.order:
        return left
    zeros_first = sorted(left, key=bool)
    return zeros_first[forced:]


def _minimum_order(
    plant: zd.StateSpace, poles: Sequence[Complex]
) -> tuple[Placement | None, Matrix, list[int], zd.StateSpace]:
    A, B, C, _ = plant.matrices
    n, measured = plant.order, C.rref()[1]
    if not measured:
        raise zd.InputError("C is zero, so there is nothing to observe the state with")
    states = [i for i in range(n) if i not in measured]
    independent = Matrix.identity(C.shape[0])[C.T.rref()[1], :]
    others = Matrix.identity(n)[states, :]
    inverse = Matrix.block([[independent @ C], [others]]).inverse()
    # x = from_y y + from_b x_b
    from_y, from_b = inverse[:, : len(measured)] @ independent, inverse[:, len(measured) :]
    dual, L = None, Matrix.zeros(0, C.shape[0])
    if states:
        dual = assign((others @ A @ from_b).T, (C @ A @ from_b).T, poles, ESTIMATION)
        L = dual.exact_gain.T
    elif poles:
        raise zd.InputError("observer poles: the outputs give the whole state, so none are needed")
    eta, direct = others - L @ C, from_y + from_b @ L
    model = estimator_model(plant, eta @ A @ from_b, eta @ B, eta @ A @ direct, from_b, direct)
    return dual, L, states, model
