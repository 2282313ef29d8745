"""Dahlin's controller: a closed loop that is a lag with the plant's dead time."""

from dataclasses import dataclass

import zdomain as zd
from zdomain.exact import Polynomial, Real, map_poles
from zdomain.expressions import as_time
from zdomain.formatting import value_text
from zdomain_deadbeat._result import MeasuredDesign, cautions
from zdomain_deadbeat._signals import closed_loop, read_reference


@dataclass(frozen=True, eq=False)
class DahlinDesign(MeasuredDesign):
    """Dahlin's controller and its loop, measured for a step.

    Attributes
    ----------
    ringing_poles
        The poles with a negative real part that cancelling the plant's zeros gives the controller.
        They make the control alternate.
    ringing_removed
        Whether they were taken out.
    notes
        Cautions.
    """

    ringing_poles: tuple[complex, ...]
    ringing_removed: bool
    notes: tuple[str, ...]

    @property
    def title(self) -> str:
        return "Dahlin's controller"

    def _response(self, target: str, reference: zd.TransferFunction) -> zd.TransferFunction:
        if not self.ringing_removed:
            return super()._response(target, reference)
        path = self.loop.sensitivity if target == "error" else self.loop.control_sensitivity
        return (path * reference).minimal()

    def _headline(self) -> tuple[str, object]:
        return "ringing poles", value_text(self.ringing_poles) + " (removed)" * self.ringing_removed

    def _working(self) -> list[zd.Block]:
        blocks: list[zd.Block] = [
            zd.Text(
                "The closed loop is to be a lag of time constant τ and gain 1 with the plant's d "
                "samples of delay, times any zeros that cannot be cancelled."
            ),
            zd.Equation("M(z)", "(1 - α) z^-d/(1 - α z^-1)"),
            zd.Equation("α", "exp(-T/τ)"),
            *self._plan.explain(),
            *zd.describe(closed_loop(self._plan), "M"),
        ]
        removal = "Each ringing factor of R is then replaced by its value at z = 1, which alters M."
        return blocks + [zd.Text(removal)] * self.ringing_removed


def dahlin(loop: zd.Loop, *, time_constant: Real, remove_ringing: bool = False) -> DahlinDesign:
    """Make the closed loop a first-order lag with the plant's dead time, by Dahlin's method.

    Zeros on or outside the circle stay in the closed loop, and unstable poles are not cancelled.

    Parameters
    ----------
    loop
        The plant, sensor, dead time and period. Its controller is replaced.
    time_constant
        That of the closed loop, in seconds.
    remove_ringing
        Replace each factor of the controller that has a ringing pole by its value at z = 1.
    """
    with zd.located("time_constant"):
        lag = as_time(time_constant)
        if lag <= 0:
            raise zd.InputError("it must be positive; the design deadbeat is the limit at 0")
    step = read_reference("step", loop.exact_dt)
    plan = zd.current_host().service("assign_poles")(
        loop,
        map_poles(Polynomial([lag, 1]), loop.exact_dt),
        tracked=step.characteristic,
        cancel_poles=True,
        cancel_zeros=True,
    )
    zeros = plan.B.reversed().roots(plan.bits)
    inner = [
        root.point for root in zeros if root.side == "inside" for _ in range(root.multiplicity)
    ]
    ringing = [z for z in inner if z.real < 0]
    removed = bool(remove_ringing and ringing)
    designed = (plan.without(Polynomial.from_roots(ringing).reversed()) if removed else plan).loop()
    notes = cautions(plan, designed)
    if plan.y.degree:
        notes += (
            "The plant has poles that cannot be cancelled, so the closed loop has further zeros. "
            "It is not a plain lag, and may overshoot.",
        )
    if ringing and not removed:
        notes += ("The control rings, and the output with it; remove_ringing takes that out.",)
    poles = tuple(map(complex, ringing))
    return DahlinDesign(designed.controller, designed, plan, poles, removed, notes)
