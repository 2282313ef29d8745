"""What pole placement and optimal control share: the wording of faults, and a gain's rounding."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

import zdomain as zd
from zdomain.exact import Matrix, Root
from zdomain.formatting import number_text
from zdomain_statespace._modes import all_near, distances, margin, named, spectrum, unstable, values
from zdomain_statespace._reachability import Split, doubt_notes

# A pole of this modulus or less falls tenfold in each sample, so its exact place hardly matters.
_FAST = 0.1


@dataclass(frozen=True)
class Role:
    """The words for a problem of control, or for its dual, which is one of estimation."""

    quality: str
    weaker: str
    fault: str
    remedy: str
    unweighted: str
    poles: str


CONTROL = Role(
    quality="controllable",
    weaker="stabilisable",
    fault="the input cannot move",
    remedy="add or move an actuator, or change the period if sampling caused it",
    unweighted="the cost does not see {}, on the unit circle, so the best control leaves the loop "
    "marginal; add weight to Q there",
    poles="poles",
)
NAMED_WEIGHTS = replace(
    CONTROL,
    unweighted="the cost does not see {}, on the unit circle, so the best control leaves the loop "
    "marginal; raise whichever of output_weight, state_weight and integral_weight sees it",
)
ESTIMATION = Role(
    quality="observable",
    weaker="detectable",
    fault="the output does not show",
    remedy="add or move a sensor, or change the period if sampling caused it",
    unweighted="no process noise reaches {}, on the unit circle, so the filter's gain for it dies "
    "away; give process_noise there, or raise input_noise from 0",
    poles="observer poles",
)


def check_stabilisable(split: Split, role: Role) -> None:
    if modes := unstable(split.fixed_modes()):
        raise zd.NoSolutionError(
            f"the model is not {role.weaker}: {role.fault} {named(values(modes))}, on or outside "
            f"the unit circle; {role.remedy}"
        )


def stabilisability_notes(split: Split, role: Role) -> tuple[str, ...]:
    """Return a note if rounding in the matrices may be all that lets an unstable mode move."""
    return doubt_notes([z for z in split.doubtful_modes() if abs(z) > 1 - 1e-12], role.quality)


def stay_put(designed: Sequence[Root], found: Sequence[Root], share: float) -> bool:
    """Tell whether stable poles have kept their places, to a share of their margins.

    Many poles at 0 scatter under the finest rounding, so it is enough that they stay among the
    fast ones.
    """
    slow = [root for root in designed if abs(root.value) > _FAST]
    least = min(margin(root) for root in designed)
    return (
        not unstable(found)
        and all_near(slow, found, share)
        and margin(found[0]) > min(least, 1 - _FAST) * (1 - share)
    )


def rounding_effect(
    A: Matrix, B: Matrix, K: Matrix, poles: Sequence[Root]
) -> tuple[float, tuple[str, ...]]:
    """Return how far the poles move when ``K`` is rounded to doubles, and a note if it matters."""
    doubles = K.floats()
    if not np.isfinite(doubles).all():
        raise zd.NoSolutionError("the gain is too large for a double; rescale the model")
    if Matrix(doubles) == K:
        return 0.0, ()
    moved = spectrum(A - B @ Matrix(doubles))
    shift = float(max(distances(moved, poles).max(), distances(poles, moved).max()))
    if unstable(moved) and not unstable(poles):
        effect = "makes the loop unstable"
    elif not unstable(poles) and not stay_put(poles, moved, 0.01):
        effect = f"moves a pole by {number_text(shift, 2)}"
    else:
        return shift, ()
    return shift, (
        f"Rounding the gain to doubles {effect}. The poles given are those of exact_gain; a design "
        "this sensitive will not survive errors in the model.",
    )
