"""Dahlin's controller: a closed loop that is a lag with the plant's dead time."""

from dataclasses import dataclass

import zdomain as zd
from zdomain.exact import Polynomial, Real, map_poles
from zdomain.formatting import value_text
from zdomain.toolkit import echoing, read_number
from zdomain_deadbeat._measured import MeasuredDesign, cautions
from zdomain_deadbeat._reference import read_reference
from zdomain_deadbeat._responses import closed_loop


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

    # Once ringing poles are removed, the equation of the design no longer describes the loop.
    def _error(self, reference: zd.TransferFunction) -> zd.TransferFunction:
        if self.ringing_removed:
            return (self.loop.sensitivity * reference).minimal()
        return super()._error(reference)

    def _control(self, reference: zd.TransferFunction) -> zd.TransferFunction:
        if self.ringing_removed:
            return (self.loop.control_sensitivity * reference).minimal()
        return super()._control(reference)

    def _headline(self) -> tuple[str, object]:
        poles = value_text(self.ringing_poles)
        return "ringing poles", f"{poles} (removed)" if self.ringing_removed else poles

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
        return [*blocks, zd.Text(removal)] if self.ringing_removed else blocks


@echoing
def dahlin(loop: zd.Loop, *, time_constant: Real, remove_ringing: bool = False) -> DahlinDesign:
    """Make the closed loop a first-order lag with the plant's dead time, by Dahlin's method.

    Zeros on or outside the circle stay in the closed loop, and unstable poles are not cancelled.

    Parameters
    ----------
    loop
        The plant, sensor, dead time and period. Its controller is replaced.
    time_constant
        That of the closed loop, in seconds or with a unit, such as 200 ms. The design deadbeat is
        the limit at 0.
    remove_ringing
        Replace each factor of the controller that has a ringing pole by its value at z = 1.

    References
    ----------
    "Dahlin controller", Dynamics and Control:
    https://dynamics-and-control.readthedocs.io/en/latest/2_Control/6_Discrete_control_and_analysis/Dahlin%20controller.html

    Examples
    --------
    The closed loop has the plant's three samples of delay, and the pole exp(-1/2):

    >>> import zdomain as zd
    >>> design = zd.design("dahlin", zd.Loop("2exp(-2s)/(5s+1)", dt=1), time_constant="2 s")
    >>> print(design.loop.closed_loop.minimal())
    0.393469/(z^2(z - 0.606531))
    """
    loop = zd.as_loop(loop)
    lag = read_number(time_constant, "time_constant", "time", above=0)
    step = read_reference("step", loop.exact_dt)
    plan = zd.current_host().service("assign_poles")(
        loop,
        map_poles(Polynomial([lag, 1]), loop.exact_dt),
        tracked=step.characteristic,
        cancel_poles=True,
        cancel_zeros=True,
    )
    ringing = [
        zero.point
        for zero in plan.B.reversed().roots(plan.bits)
        if zero.side == "inside" and zero.point.real < 0
        for _ in range(zero.multiplicity)
    ]
    removed = bool(remove_ringing and ringing)
    final = plan.without(Polynomial.from_roots(ringing).reversed()) if removed else plan
    designed = final.loop()
    notes = cautions(plan, designed)
    if plan.y.degree:
        notes.append(
            "The plant has poles that cannot be cancelled, so the closed loop has further zeros. "
            "It is not a plain lag, and may overshoot."
        )
    if ringing and not removed:
        notes.append("The control rings, and the output with it; remove_ringing takes that out.")
    return DahlinDesign(
        controller=designed.controller,
        loop=designed,
        original=loop,
        _plan=plan,
        ringing_poles=tuple(map(complex, ringing)),
        ringing_removed=removed,
        notes=tuple(notes),
    )
