"""A Liapunov certificate as a result, and its working."""

from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.exact import Matrix, Verdict
from zdomain.formatting import number_text
from zdomain.toolkit import matrix_block
from zdomain_liapunov._equation._definiteness import definiteness
from zdomain_liapunov._hermitian import LARGEST_SHOWN


@dataclass(frozen=True, eq=False)
class Certificate(zd.Result):
    """A function ``V = (Tx)'P(Tx)`` for which ``V[k+1] <= rate² V[k]`` has been proved.

    Attributes
    ----------
    verdict
        ``stable`` (asymptotically): ``V`` is positive and ``rate`` is below 1. ``marginal``
        (stable in Liapunov's sense only): ``V`` is positive and ``rate`` is 1. ``unstable``: ``V``
        takes negative values and ``rate`` is above 1, or there is a Jordan block on the circle.
    rate
        The guaranteed factor for each sample: on the decay of ``sqrt(V)``, or on the growth of
        ``sqrt(-V)`` from the ``witness``. None for a Jordan block.
    decay_rate
        ``-ln(rate)/dt`` for a stable system: in 1/s for a loop, and per sample for a matrix.
    P, T
        In doubles; None for a Jordan block. ``T`` is ``I`` unless the given states are ill
        conditioned or a pole is on the circle.
    witness
        For an unstable system, a state from which the motion grows without bound.
    cost
        The sum of ``x'Qx`` from the ``initial_state``, if one was given and the system is stable.
    notes
        Cautions.
    exact_P, exact_T, exact_rate, exact_witness
        The numbers that the proof is about. Rounded to doubles they may prove nothing.
    """

    verdict: Verdict
    rate: float | None = None
    decay_rate: float | None = None
    P: NDArray[np.float64] | None = None
    T: NDArray[np.float64] | None = None
    witness: tuple[float, ...] | None = None
    cost: float | None = None
    notes: tuple[str, ...] = ()
    exact_P: Matrix | None = field(default=None, repr=False)
    exact_T: Matrix | None = field(default=None, repr=False)
    exact_rate: Fraction | None = field(default=None, repr=False)
    exact_witness: Matrix | None = field(default=None, repr=False)
    _A: Matrix = field(default_factory=Matrix, repr=False)
    _loop: zd.Loop | None = field(default=None, repr=False)
    _own_states: bool = field(default=True, repr=False)

    @property
    def title(self) -> str:
        return "Liapunov certificate"

    def summary(self) -> list[zd.Block]:
        rate = _rate_text(self.exact_rate)
        if self.verdict == "stable":
            text = "Asymptotically stable: a quadratic V is proved to be positive and to fall."
        elif self.verdict == "marginal":
            text = "Stable, but not asymptotically: a positive V is proved never to rise."
        elif self.exact_rate is None:
            text = "Unstable: a Jordan block on the circle makes the state grow like a power of k."
        else:
            text = (
                "Unstable: a quadratic V is proved to fall, and it takes negative values. From "
                f"there the state grows at least as fast as {rate}^k."
            )
        rows: list[tuple[str, object]] = []
        if self.decay_rate is not None:
            decay = f"a factor of {rate} a sample"
            if self._loop is not None:
                decay += f", or {number_text(self.decay_rate, 3)} 1/s"
            rows.append(("guaranteed decay", decay))
        if self.cost is not None:
            rows.append(("quadratic cost", self.cost))
        return [zd.Text(text), zd.Table(rows)] if rows else [zd.Text(text)]

    def explain(self) -> list[zd.Block]:
        A, P, T, r = self._A, self.exact_P, self.exact_T, self.exact_rate
        motion = "The free motion is x[k+1] = A x[k]."
        if self._loop is not None and self._own_states:
            motion = f"The states are those of loop.state_space, the plant's first. {motion}"
        blocks = [zd.Text(motion), matrix_block("A", A.floats())]
        witness = self.exact_witness
        start = [] if witness is None else [matrix_block("x_0", witness.floats())]
        if P is None or T is None or r is None:
            text = (
                "Let p have the poles on the circle as simple roots. From this state, p(A) x is "
                "not zero but p(A)² x is, exactly, so the motion has a term k λ^k with |λ| = 1."
            )
            return [*blocks, zd.Text(text), *start]
        if Matrix.identity(A.shape[0]) != T:
            why = "These states are ill conditioned, so use scaled differences of them"
            if self.verdict == "marginal":
                why = "Split off the modes on the circle"
            blocks.append(zd.Text(f"{why}: from here on x stands for T x, and A for T A T^-1."))
            blocks.append(matrix_block("T", T.floats()))
        blocks += [
            zd.Equation("V(x)", "x^T P x"),
            matrix_block("P", P.floats()),
            zd.Equation("r", r),
        ]
        blocks.append(zd.Equation("Q", "r^2 P - A^T P A"))
        if A.shape[0] <= LARGEST_SHOWN:
            moved = T @ A @ T.inverse()
            Q = P * r**2 - moved.T @ P @ moved
            for name, form in (("P", definiteness(P)), ("Q", definiteness(Q))):
                blocks.append(zd.Section(f"The sign of {name}", form.summary()[:2]))
        ending = {
            "stable": "With V positive, sqrt(V) and the state decay at least as fast as r^k.",
            "marginal": "With V positive the state is bounded. On the circle V is constant.",
            "unstable": "V is negative at this state (before any T), so it falls without bound:",
        }
        text = "The signs are proved against the exact A. They give V[k+1] <= r² V[k]. "
        return [*blocks, zd.Text(text + ending[self.verdict]), *start]


def _rate_text(rate: Fraction | None) -> str:
    """Write the rate, by its distance from 1 if it would otherwise read as 1."""
    text = number_text(rate)
    if rate is None or rate == 1 or text != "1":
        return text
    return f"(1 {'-' if rate < 1 else '+'} {number_text(abs(rate - 1))})"
