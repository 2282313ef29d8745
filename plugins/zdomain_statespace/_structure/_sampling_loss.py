"""The periods at which sampling destroys controllability or observability."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

import zdomain as zd
from zdomain.exact import Complex, Matrix, Real, pathological_periods, share_image, to_float
from zdomain.formatting import number_text
from zdomain.toolkit import echoing, read_number
from zdomain_statespace._forms._jordan import jordan_chains
from zdomain_statespace._modes import named
from zdomain_statespace._precision import BITS, normalised
from zdomain_statespace._reachability import Split
from zdomain_statespace._state_model import read_state_model
from zdomain_statespace._tables import both_ends

# Directions of the inputs that are this close, when compared in doubles, are taken as the same.
_DEPENDENT = 1e-13
# The most periods that are examined. Each takes a test of every mode.
_MOST_PERIODS = 1000


@dataclass(frozen=True)
class PathologicalPeriod:
    """A period at which sampling loses something.

    Attributes
    ----------
    dt
        The period.
    uncontrollable, unobservable
        The continuous modes of which some combination is lost to the input, or to the output.
    """

    dt: float
    uncontrollable: tuple[complex, ...]
    unobservable: tuple[complex, ...]


@dataclass(frozen=True)
class SamplingLoss(zd.Result):
    """The periods at which the sampled model is less controllable or observable than the model.

    Attributes
    ----------
    periods
        Those periods, the shortest first.
    up_to
        The longest period searched.
    """

    periods: tuple[PathologicalPeriod, ...]
    up_to: float

    @property
    def title(self) -> str:
        return "Loss of controllability and observability through sampling"

    def summary(self) -> list[zd.Block]:
        if not self.periods:
            return [zd.Text(f"No period up to {number_text(self.up_to)} s loses either.")]
        rows = [(p.dt, _cell(p.uncontrollable), _cell(p.unobservable)) for p in self.periods]
        return [both_ends(rows, ("period (s)", "not controllable", "not observable"))]

    def explain(self) -> list[zd.Block]:
        return [
            zd.Text("Two modes land on the same point of the z-plane when, for a whole number k,"),
            zd.Equation("(s_1 - s_2) T", "2 π k j"),
            zd.Text(
                "One input or output cannot then tell them apart; several can, if they act on the "
                "modes in independent directions. A hold does not excite an undamped mode at all "
                "when the period is a whole number of its cycles. Near such a period the model is "
                "controllable, but only by large inputs."
            ),
        ]


def _cell(modes: Sequence[complex]) -> str:
    return named(modes, "s") if modes else ""


@echoing
def sampling_loss(model: zd.Model | str, *, up_to: Real) -> SamplingLoss:
    """Find the periods at which a zero-order hold loses controllability or observability.

    Parameters
    ----------
    model
        A continuous model. Modes that it lacks control or sight of already are left out.
    up_to
        The longest period to consider: seconds, or with a unit, as in ``500 ms``.

    Examples
    --------
    >>> from zdomain_statespace import sampling_loss
    >>> [round(period.dt, 4) for period in sampling_loss("4/(s^2+4)", up_to=4).periods]
    [1.5708, 3.1416]
    """
    A, B, C, _ = read_state_model(model, time="continuous").matrices
    longest = read_number(up_to, "up_to", "period")
    unreached = _losses(*Split.of(A, B).reached, longest, held=True)
    unseen = _losses(*Split.of(A.T, C.T).reached, longest, held=False)
    periods = tuple(
        PathologicalPeriod(
            dt=dt, uncontrollable=unreached.get(dt, ()), unobservable=unseen.get(dt, ())
        )
        for dt in sorted(unreached | unseen)
    )
    return SamplingLoss(periods=periods, up_to=to_float(longest))


def _losses(
    A: Matrix, B: Matrix, longest: Fraction, *, held: bool
) -> dict[float, tuple[complex, ...]]:
    """Return each period at which a controllable pair loses rank, with the modes involved."""
    modes = [root.point for root in A.characteristic().roots(BITS, "axis")]
    periods: dict[float, Fraction] = {}
    for T in pathological_periods(modes, longest):
        periods[to_float(T)] = T
        if len(periods) > _MOST_PERIODS:
            raise zd.InputError(f"up_to takes in over {_MOST_PERIODS} such periods; lower it")
    # Only modes that decay alike can ever meet, and they are those that do at a period of 0.
    peers = {a: [b for b in modes if share_image(a, b, Fraction(0))] for a in modes}
    directions = _directions(A, B, modes) if periods and B.rank() > 1 else None

    def is_lost(mode: Complex, T: Fraction) -> bool:
        if held and share_image(mode, Complex(Fraction(0)), T):
            # The hold excites none of the modes that land on z = 1, except an integrator.
            return bool(mode)
        group = [other for other in peers[mode] if share_image(mode, other, T)]
        return len(group) > 1 and (directions is None or _dependent(group, directions))

    lost = {dt: tuple(complex(m) for m in modes if is_lost(m, T)) for dt, T in periods.items()}
    return {dt: found for dt, found in lost.items() if found}


def _directions(
    A: Matrix, B: Matrix, modes: Sequence[Complex]
) -> dict[Complex, list[list[complex]]]:
    """Return ``w B`` for each mode's left eigenvectors ``w``: how the inputs act on it."""
    found: dict[Complex, list[list[complex]]] = {mode: [] for mode in modes}
    for chain in jordan_chains(A.T, "axis", 2 * BITS):
        parts = normalised(B.T @ chain.vectors[0])
        row = parts[:, 0] + 1j * parts[:, 1] if chain.pole.imag else parts[:, 0] + 0j
        for pole, direction in {chain.pole: row, chain.pole.conjugate(): row.conj()}.items():
            found[min(modes, key=lambda mode: (mode - pole).norm())].append(direction.tolist())
    return found


def _dependent(group: Sequence[Complex], directions: dict[Complex, list[list[complex]]]) -> bool:
    rows = np.array([row for mode in group for row in directions[mode]])
    sizes = np.abs(rows).max(axis=0)
    rows = rows / np.where(sizes > 2.0**-BITS, sizes, 1)
    return bool(np.linalg.matrix_rank(rows, _DEPENDENT) < len(rows))
