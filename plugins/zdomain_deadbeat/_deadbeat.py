"""Deadbeat designs: of least settling time, and with every pole at the origin."""

from fractions import Fraction
from typing import NamedTuple

import zdomain as zd
from zdomain.contracts import PoleAssignment
from zdomain.exact import Polynomial, Real, precisions, to_float
from zdomain.expressions import as_whole_number
from zdomain.formatting import factored_text
from zdomain.toolkit import echoing, read_number
from zdomain_deadbeat._effort import MOST_STEPS, gentlest, within_limit
from zdomain_deadbeat._measured import cautions
from zdomain_deadbeat._reference import read_reference
from zdomain_deadbeat._result import DeadbeatDesign

# An error that cannot end exactly has ended when it is below this share of its peak.
_ENDED = Fraction(1, 10**30)
# The first precision that is tried: 48 digits, which leaves 18 to spare.
_FIRST_BITS = 160


class _Settling(NamedTuple):
    """The length of the error, and a bound on what follows as a share of its peak."""

    steps: int
    residual: Fraction


@echoing
def deadbeat(
    loop: zd.Loop,
    *,
    reference: object = "step",
    ripple_free: bool = False,
    control_limit: Real | None = None,
    extra_steps: int = 0,
    damping_factor: Real = 0,
    frequency: Real | None = None,
) -> DeadbeatDesign:
    """Bring the error at the samples to zero in the fewest steps, with an internally stable loop.

    The error is the reference less the sensor's measurement.

    Parameters
    ----------
    loop
        The plant, sensor, dead time and period. Its controller is replaced.
    reference
        step, ramp (t), parabola (t²/2) or sine, which a number may scale, as in "5 ramp"; a
        number, for a step of that size; or a rational transform in z or s, such as 2/(s^2+4).
    ripple_free
        Cancel no zero of the plant, so that the control and the continuous output settle too.
    control_limit
        Take the fewest extra steps that keep the size of the control within this.
    extra_steps
        Or take this many, and make the peak of the control least.
    damping_factor
        A closed-loop pole from 0 up to 1. The error then decays by this factor in each step
        instead of ending, and the loop is more robust.
    frequency
        That of the sine, in rad/s or with a unit, such as 50 Hz.

    Raises
    ------
    NoSolutionError
        If the plant has a hidden unstable mode or a zero at a pole of the reference, lacks the
        integrators for a ripple-free design, or cannot keep within the limit.

    Examples
    --------
    The plant 0.5/(z - 0.5) follows a step after one sample, and a ramp after two:

    >>> import zdomain as zd
    >>> lag = zd.Loop("0.5/(z - 0.5)", dt=1)
    >>> print(zd.design("deadbeat", lag).controller)
    2(z - 0.5)/(z - 1)
    >>> zd.design("deadbeat", lag, reference="ramp").settling_steps
    2
    """
    loop = zd.as_loop(loop)
    signal = read_reference(reference, loop.exact_dt, frequency)
    pole = read_number(damping_factor, "damping_factor", at_least=0, below=1)
    steps = as_whole_number(extra_steps, "extra_steps", 0, MOST_STEPS)
    limit = None
    if control_limit is not None:
        limit = to_float(read_number(control_limit, "control_limit", at_least=0))
        if steps:
            raise zd.InputError("control_limit chooses the extra steps; give it or extra_steps")
    assign_poles = zd.current_host().service("assign_poles")
    numerator, denominator = signal.polynomials
    for bits in precisions(_FIRST_BITS):
        # The reference's stable zeros become poles, which takes them out of the error.
        plan = assign_poles(
            loop,
            numerator * Polynomial([1, -pole]),
            tracked=denominator,
            cancel_poles=True,
            cancel_zeros=not ripple_free,
            bits=bits,
        )
        if ripple_free:
            _require_modes(plan.fixed_poles)
        plan = plan.shortest()
        if limit is not None:
            plan = within_limit(plan, signal, limit)
        elif steps:
            plan = gentlest(plan, signal, steps)
        settling = None if pole else _settling(plan, signal)
        if settling is None or settling.residual < _ENDED:
            break
    method = "ripple-free deadbeat" if ripple_free else "deadbeat"
    return _finished(loop, plan, signal, f"damped {method}" if pole else method, settling)


@echoing
def characteristic_deadbeat(
    loop: zd.Loop, *, reference: object = None, frequency: Real | None = None
) -> DeadbeatDesign:
    """Put every closed-loop pole at the origin with the controller of lowest order.

    Nothing is cancelled, so every disturbance and initial state dies out in finitely many steps.

    Parameters
    ----------
    loop
        The plant, sensor, dead time and period. Its controller is replaced.
    reference
        Add the poles that the plant lacks to follow this, as for deadbeat. By default none are
        added, and the result describes a step.
    frequency
        That of a reference that is sine, in rad/s or with a unit, such as 50 Hz.

    Examples
    --------
    >>> import zdomain as zd
    >>> design = zd.design("characteristic_deadbeat", zd.Loop("1/s^2", dt=1))
    >>> print(design.controller)
    2.5(z - 0.6)/(z + 0.75)
    >>> design.settling_steps
    3
    """
    loop = zd.as_loop(loop)
    signal = read_reference("step" if reference is None else reference, loop.exact_dt, frequency)
    one = Polynomial([1])
    tracked = one if reference is None else signal.characteristic
    plan = zd.current_host().service("assign_poles")(loop, one, tracked=tracked)
    method = "characteristic deadbeat"
    follows = not (plan.a * plan.x) % signal.characteristic.reversed()
    if follows:
        return _finished(loop, plan, signal, method, _settling(plan, signal))
    offset = "With no integrator a step leaves a steady error; give reference step to add one."
    return _finished(loop, plan, signal, method, None, offset)


def _finished(
    original: zd.Loop,
    plan: PoleAssignment,
    reference: zd.TransferFunction,
    method: str,
    settling: _Settling | None,
    *further_notes: str,
) -> DeadbeatDesign:
    loop = plan.loop()
    notes = cautions(plan, loop)
    if settling is not None and settling.residual:
        notes.append("After settling the error is below 1e-30 of its peak, but not exactly zero.")
    return DeadbeatDesign(
        controller=loop.controller,
        loop=loop,
        original=original,
        _plan=plan,
        method=method,
        reference=reference,
        settling_steps=None if settling is None else settling.steps,
        residual=None if settling is None else to_float(settling.residual),
        notes=(*notes, *further_notes),
    )


def _settling(plan: PoleAssignment, reference: zd.TransferFunction) -> _Settling:
    """Return how the error ``a x/c`` times the reference ``N/D`` ends."""
    numerator, denominator = reference.polynomials
    N, D = numerator.reversed(denominator.degree), denominator.reversed()
    errors, rest = plan.finite(N * plan.a * plan.x // D)
    return _Settling(errors.degree + 1, rest / max(map(abs, errors.coefficients)))


def _require_modes(lacking: Polynomial) -> None:
    """A held control is constant, so the plant itself must make the rest of the reference."""
    count, rest = lacking.deflate(1)
    if rest.degree:
        what = f"the modes of {factored_text(rest.reversed())}"
    elif count > 1:
        what = "another integrator" if count == 2 else f"{count - 1} more integrators"
    else:
        return
    raise zd.NoSolutionError(
        f"no ripple-free design exists: under a held control the plant would need {what} to "
        "follow this reference between the samples; design for a step, or without ripple_free"
    )
