"""The input of least energy that takes the state to a target."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.exact import Matrix, Real, to_float
from zdomain.expressions import as_whole_number
from zdomain.toolkit import echoing, read_matrix
from zdomain_statespace._chains import indices, krylov
from zdomain_statespace._figures import sequence_panel
from zdomain_statespace._modes import named, values
from zdomain_statespace._precision import BITS, confirmed, largest, solved, trimmed
from zdomain_statespace._reachability import Split, doubt_notes
from zdomain_statespace._state_model import read_state_model
from zdomain_statespace._tables import LARGEST_SHOWN, both_ends

# The most entries of [A^(N-1) B, ..., B], with each sample counted as 20 more for its overhead.
_MOST_ENTRIES = 200_000
# The most bits in an entry of the exact A**N, which decides whether a target can be reached.
_EXACT_BITS = 2_000_000


@dataclass(frozen=True, eq=False)
class Steering(zd.Result):
    """The input of least energy that reaches a state.

    Attributes
    ----------
    controls
        ``u[k]``, a row for each sample.
    states
        ``x[k]``, from the initial state to the target.
    energy
        The sum of ``u'u``.
    notes
        A caution if rounding in the matrices may be all that lets the input reach a mode.
    """

    controls: NDArray[np.float64]
    states: NDArray[np.float64]
    energy: float
    notes: tuple[str, ...]
    _reaches_all: bool = field(default=True, repr=False)

    @property
    def title(self) -> str:
        return "Input of least energy"

    def summary(self) -> list[zd.Block]:
        if self.states.shape[1] <= LARGEST_SHOWN // 2:
            rows = [(k, u, self.states[k + 1]) for k, u in enumerate(self.controls)]
            table = both_ends(rows, ("k", "u[k]", "x[k+1]"))
        else:
            table = both_ends(list(enumerate(self.controls)), ("k", "u[k]"))
        return [table, zd.Table([("energy", self.energy)])]

    def explain(self) -> list[zd.Block]:
        panels = (
            sequence_panel(self.states, "x", "state"),
            sequence_panel(self.controls, "u", "control", held=True),
        )
        shortest = "Of all solutions the shortest is a combination of the rows of M:"
        if not self._reaches_all:
            shortest = f"Some of these rows follow from the others, so drop them. {shortest}"
        return [
            zd.Text("With the N controls in a column U, and M = [A^(N-1) B, ..., AB, B],"),
            zd.Equation("x[N]", "A^N x[0] + M U"),
            zd.Text(shortest),
            zd.Equation("U", "M^T (M M^T)^-1 (x[N] - A^N x[0])"),
            zd.Figure("Steering", panels),
        ]


@echoing
def steer(
    model: zd.Model | str,
    dt: Real | None = None,
    *,
    target: object,
    initial_state: object = 0,
    samples: int | None = None,
) -> Steering:
    """Find the input with the least sum of squares that takes the state to a target.

    Parameters
    ----------
    model
        The plant. It need not be controllable, if this target can be reached.
    dt
        The period at which a continuous plant is sampled, or that of text in z: seconds, or with a
        unit, as in ``20 ms``.
    target
        The final state.
    initial_state
        The state at sample 0.
    samples
        How many controls to use. By default, the fewest that reach every reachable state.

    Raises
    ------
    NoSolutionError
        If the target cannot be reached, or not so soon.

    Examples
    --------
    >>> from zdomain_statespace import steer
    >>> steer("1/s^2", dt=1, target=[1, 0]).controls.tolist()
    [[1.0], [-1.0]]
    """
    A, B, _, _ = read_state_model(model, dt, time="discrete", optional="C").matrices
    n, m = B.shape
    goal = read_matrix(target, "target", n, 1)
    start = read_matrix(initial_state, "initial_state", n, 1)
    split = Split.of(A, B)
    count = enough = max(1, *indices(split))
    if samples is not None:
        count = as_whole_number(samples, "samples", 1, _MOST_ENTRIES // (n * m + 20))
    if count >= enough:
        rows = _rows_reached(split, start, goal, count)
    else:
        rows = _rows_reached_early(split, start, goal, count, enough)
    both = confirmed(partial(_motion, A, B, rows, start, goal, count), n, "the input")
    X, U = both[:n, :], both[n:, :]
    return Steering(
        controls=U.floats().T,
        states=np.vstack([start.floats().T, X.floats().T]),
        energy=to_float((U @ U.T).trace()),
        notes=doubt_notes(split.doubtful_modes(), "controllable"),
        _reaches_all=len(rows) == n,
    )


def _rows_reached(split: Split, start: Matrix, goal: Matrix, count: int) -> tuple[int, ...]:
    """Return the states that the input sets freely, or raise if the rest miss the goal."""
    if _drifted(split.unreached, split.annihilator @ start, count) != split.annihilator @ goal:
        modes = named(values(split.fixed_modes()))
        raise zd.NoSolutionError(f"the target cannot be reached: the input cannot move {modes}")
    return split.pivots


def _rows_reached_early(
    split: Split, start: Matrix, goal: Matrix, count: int, enough: int
) -> tuple[int, ...]:
    """Do as :func:`_rows_reached` for fewer samples than reach every reachable state."""
    rows, pivots = Matrix.block([krylov(split.A, split.B, count)]).T.rref()
    early = Split(split.A, split.B, rows[: len(pivots), :].T, pivots)
    if early.annihilator @ (goal - _drifted(split.A, start, count)):
        time = f"{count} samples" if count > 1 else "1 sample"
        raise zd.NoSolutionError(
            f"the target cannot be reached in {time}; reaching every reachable state takes {enough}"
        )
    return pivots


def _drifted(A: Matrix, x: Matrix, count: int) -> Matrix:
    if x and A.bits * count > _EXACT_BITS:
        raise zd.NotApplicableError(
            f"whether the target can be reached is decided exactly, and {count} samples are too "
            "many for that; use fewer"
        )
    return A**count @ x if x else x


def _motion(
    A: Matrix, B: Matrix, rows: tuple[int, ...], start: Matrix, goal: Matrix, count: int, bits: int
) -> Matrix | None:
    """Return a column for each sample: the next state, and below it the control."""
    A, B, m = trimmed(A, bits), trimmed(B, bits), B.shape[1]
    gap = goal - krylov(A, start, count + 1, bits)[-1]
    M = Matrix.block([krylov(A, B, count, bits)[::-1]])[rows, :]
    try:
        U = trimmed(M.T @ solved(M @ M.T, gap[rows, :], bits), bits) if rows else M.T @ gap[rows, :]
    except zd.NoSolutionError:
        return None
    controls = [U[k * m : (k + 1) * m, :] for k in range(count)]
    states = [start]
    for u in controls:
        states.append(trimmed(A @ states[-1] + B @ u, bits))
    miss = states[-1] - goal
    if miss and largest(miss) * 2 ** (BITS // 2) > largest(Matrix.block([[start, goal]])):
        return None
    return Matrix.block([[*states[1:-1], goal], controls])
