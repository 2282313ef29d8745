"""Quadratic optimal control over a finite number of samples."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.exact import Matrix, settled, to_float
from zdomain.expressions import as_whole_number
from zdomain.toolkit import echoing, matrix_block, read_matrix
from zdomain_statespace._figures import sequence_panel
from zdomain_statespace._optimal._lqr import riccati_equations
from zdomain_statespace._optimal._riccati import Riccati
from zdomain_statespace._optimal._weights import read_weight, read_weights
from zdomain_statespace._precision import agree, largest, precisions_for, symmetric, trimmed
from zdomain_statespace._state_model import read_pair
from zdomain_statespace._tables import LARGEST_SHOWN, both_ends

# The most entries in all the P[k], with each sample counted as 100 more for its overhead.
_MOST_ENTRIES = 1_000_000
# The most states whose P[k] fits on one line of a table.
_LARGEST_TABULATED = 3


@dataclass(frozen=True, eq=False)
class FiniteRegulator(zd.Result):
    """The feedback ``u[k] = -K[k] x[k]`` of least quadratic cost over a finite horizon.

    Attributes
    ----------
    gains
        ``K[k]`` for each sample from 0; the first axis is the sample.
    P
        ``P[k]``, with one more than there are gains. The least cost from ``x`` at sample ``k`` to
        the end is ``x'P[k]x``.
    cost
        The least cost from the initial state, or None if none was given.
    states, controls
        The optimal motion from that state, a row for each sample, or None.
    """

    gains: NDArray[np.float64]
    P: NDArray[np.float64]
    cost: float | None
    states: NDArray[np.float64] | None
    controls: NDArray[np.float64] | None
    _cross: bool = field(repr=False)

    @property
    def title(self) -> str:
        return f"Linear-quadratic regulator over {len(self.gains)} samples"

    def summary(self) -> list[zd.Block]:
        blocks: list[zd.Block] = [zd.Equation("u[k]", "-K[k] x[k]")]
        if self.gains[0].size <= LARGEST_SHOWN:
            blocks.append(both_ends(list(enumerate(self.gains)), ("k", "K[k]")))
        else:
            blocks.append(matrix_block("K[0]", self.gains[0]))
        blocks.append(matrix_block("P[0]", self.P[0]))
        return blocks if self.cost is None else [*blocks, zd.Table([("least cost", self.cost)])]

    def explain(self) -> list[zd.Block]:
        count, m, n = self.gains.shape
        panels = [sequence_panel(self.gains.reshape(count, m * n), "K", "gain", held=True)]
        if self.states is not None and self.controls is not None:
            panels.append(sequence_panel(self.states, "x", "state"))
            panels.append(sequence_panel(self.controls, "u", "control", held=True))
        blocks: list[zd.Block] = [
            zd.Text("Start from the terminal weight as the last P, and work backwards:"),
            *riccati_equations("P[k]", "P[k+1]", "K[k]", cross=self._cross),
        ]
        if n <= _LARGEST_TABULATED:
            blocks.append(both_ends(list(enumerate(self.P))[::-1], ("k", "P[k]")))
        return [*blocks, zd.Figure("Optimal control", tuple(panels))]


class _Plan(NamedTuple):
    """``K[k]`` and ``P[k]`` from sample 0 on, and the precision at which they were found."""

    gains: list[Matrix]
    costs: list[Matrix]
    bits: int


@echoing
def finite_lqr(
    A: object,
    B: object,
    Q: object,
    R: object,
    N: object = None,
    *,
    samples: int,
    terminal_weight: object = 0,
    initial_state: object = None,
) -> FiniteRegulator:
    """Find the gains of least quadratic cost over a finite number of samples.

    The cost is the sum of ``x'Qx + 2x'Nu + u'Ru`` over the samples from 0, plus ``x'Sx`` at the
    end. Books that put 1/2 in front get the same gains and half the cost.

    Parameters
    ----------
    A, B
        The discrete plant's matrices. It need not be stabilisable.
    Q, R
        The weights on the state and the control: a matrix, its diagonal or a number.
    N
        The cross weight.
    samples
        How many controls there are.
    terminal_weight
        S, the weight on the final state.
    initial_state
        The state from which to give the least cost and the motion.

    Examples
    --------
    >>> from zdomain_statespace import finite_lqr
    >>> plan = finite_lqr(1, 1, 1, 1, samples=2, terminal_weight=1, initial_state=1)
    >>> plan.gains.ravel().tolist(), plan.cost
    ([0.6, 0.5], 1.6)
    """
    a, b = read_pair(A, B)
    n = a.shape[0]
    problem = Riccati(a, b, *read_weights(b, Q, R, N))
    count = as_whole_number(samples, "samples", 1, _MOST_ENTRIES // (n * n + 100))
    last = read_weight(terminal_weight, "terminal_weight", n)
    x = None if initial_state is None else read_matrix(initial_state, "initial_state", n, 1)
    plan = settled(
        lambda bits: _backwards(problem.rounded(bits), last, count, bits),
        lambda old, new: agree(old.costs[0], new.costs[0]),
        precisions_for(n),
    )
    if plan is None:
        raise zd.NoSolutionError("the Riccati recursion is too ill-conditioned to follow")
    cost = states = controls = None
    if x is not None:
        cost = to_float((x.T @ plan.costs[0] @ x)[0, 0])
        states, controls = _motion(problem.rounded(plan.bits), plan, x)
    return FiniteRegulator(
        gains=np.array([K.floats() for K in plan.gains]),
        P=np.array([P.floats() for P in plan.costs]),
        cost=cost,
        states=states,
        controls=controls,
        _cross=bool(problem.N),
    )


def _backwards(problem: Riccati, last: Matrix, count: int, bits: int) -> _Plan:
    gains: list[Matrix] = []
    costs = [last]
    for k in reversed(range(count)):
        try:
            gains.append(problem.gain(costs[-1], bits))
        except zd.NoSolutionError:
            raise zd.NoSolutionError(
                f"the best control at sample {k} is not unique, since R + B'PB is singular there; "
                "make R positive definite"
            ) from None
        costs.append(symmetric(problem.step(costs[-1], gains[-1]), bits))
        if not np.isfinite(costs[-1].floats()).all():
            raise zd.NoSolutionError(
                f"the cost over {count - k} samples is too large for a double; shorten the horizon"
            )
        change = costs[-1] - costs[-2]
        if not change or largest(change) * (1 << bits - 16) < largest(costs[-1]):
            # The recursion has reached its steady state.
            gains, costs = gains + gains[-1:] * k, costs + costs[-1:] * k
            break
    return _Plan(gains[::-1], costs[::-1], bits)


def _motion(
    problem: Riccati, plan: _Plan, x: Matrix
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return the states and the controls from ``x``, with a row for each sample."""
    states, controls = [x.floats()], []
    for K in plan.gains:
        u = -K @ x
        x = trimmed(problem.A @ x + problem.B @ u, plan.bits)
        states.append(x.floats())
        controls.append(u.floats())
    return np.array(states)[..., 0], np.array(controls)[..., 0]
