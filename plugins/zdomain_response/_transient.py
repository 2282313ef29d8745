"""The step response of a stable system, less its final value."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import zdomain as zd
from zdomain.exact import Polynomial, to_float
from zdomain.formatting import number_text
from zdomain_response._modes import Modes, expand

RESOLUTION = 1e-10
"""An overshoot, undershoot or ripple below this share of the response counts as none."""


def instability(characteristic: Polynomial) -> str | None:
    """Return why a loop is not stable, or None if it is."""
    worst = next(iter(characteristic.roots()), None)
    if worst is None or worst.side == "inside":
        return None
    pole = number_text(worst.value)
    if worst.side == "outside":
        return f"the loop is unstable, with a pole outside the unit circle at z = {pole}"
    repeated = any(root.side == "on" and root.multiplicity > 1 for root in characteristic.roots())
    verdict = "unstable, with a repeated pole" if repeated else "marginal, with a pole"
    return f"the loop is {verdict} on the unit circle at z = {pole}"


def require_stable(characteristic: Polynomial) -> None:
    if reason := instability(characteristic):
        raise zd.NotApplicableError(f"{reason}, so it does not settle")


@dataclass(frozen=True)
class Transient:
    """Step responses ``y[k] = final + unit*modes[k]``.

    The unit is the final value, so that an overshoot is positive whatever the sign of the gain.
    If the final value is zero, it is 1.
    """

    final: Fraction
    unit: Fraction
    modes: Modes


def transient(numerators: Sequence[Polynomial], denominator: Polynomial) -> Transient:
    """Return the step responses of stable transfer functions, in the unit of the first.

    Each is taken less its own final value.
    """
    finals = [above(1) / denominator(1) for above in numerators]
    decaying = [
        (above - denominator * final) // Polynomial([1, -1])
        for above, final in zip(numerators, finals, strict=True)
    ]
    unit = finals[0] or Fraction(1)
    modes = expand([above / unit for above in decaying], denominator, scale=float(bool(finals[0])))
    if not math.isfinite(abs(modes.weights).sum() + abs(modes.head).sum() + to_float(unit)):
        raise zd.NotApplicableError("the response is out of the range of double precision")
    return Transient(finals[0], unit, modes)
