"""The PID controller as a block of an expression."""

from collections.abc import Sequence
from fractions import Fraction

import zdomain as zd
from zdomain.exact import Polynomial, Real
from zdomain_pid._pid import PID, AntiWindup, Form
from zdomain_pid._rules import Differentiation, Integration

# Any period will do where only the gains are wanted, if no tracking time can be shorter.
_ANY_PERIOD = Fraction(1, 10**30)


def pid(
    kp: Real,
    ki: Real | None = None,
    kd: Real | None = None,
    filter_time: Real = 0,
    *,
    dt: Fraction | None = None,
    integral_time: Real | None = None,
    derivative_time: Real | None = None,
    integration: Integration = "trapezoid",
    differentiation: Differentiation = "backward",
    proportional_weight: Real = 1,
    derivative_weight: Real = 1,
    control_limits: Sequence[Real | None] | Real | None = None,
    form: Form = "positional",
    anti_windup: AntiWindup | None = None,
    tracking_time: Real | None = None,
) -> zd.Controller:
    """``kp + ki/s + kd s/(filter_time s + 1)``, with the options of :class:`zdomain_pid.PID`."""
    controller = PID(
        kp,
        dt or _ANY_PERIOD,
        ki=None if ki == 0 else ki,
        kd=None if kd == 0 else kd,
        integral_time=integral_time,
        derivative_time=derivative_time,
        filter_time=filter_time,
        integration=integration,
        differentiation=differentiation,
        proportional_weight=proportional_weight,
        derivative_weight=derivative_weight,
        control_limits=control_limits,
        form=form,
        anti_windup=anti_windup,
        tracking_time=tracking_time,
    )
    if dt is not None:
        return controller
    feedback = _analog(controller, Fraction(1), Fraction(1))
    forward = _analog(controller, controller.proportional_weight, controller.derivative_weight)
    return feedback if forward == feedback else zd.TwoDofController(feedback, forward)


def _analog(
    controller: PID, proportional_weight: Fraction, derivative_weight: Fraction
) -> zd.TransferFunction:
    total = zd.TransferFunction(Polynomial([proportional_weight * controller.kp]), Polynomial([1]))
    if controller.ki:
        total += zd.TransferFunction(Polynomial([controller.ki]), Polynomial([1, 0]))
    if gain := derivative_weight * controller.kd:
        total += zd.TransferFunction(Polynomial([gain, 0]), Polynomial([controller.filter_time, 1]))
    return total
