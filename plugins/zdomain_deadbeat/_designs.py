"""Deadbeat designs: of least settling time, and with every pole at the origin."""

from dataclasses import replace
from fractions import Fraction

import zdomain as zd
from zdomain.exact import Polynomial, Real, to_float
from zdomain.expressions import as_number
from zdomain.formatting import factored_text
from zdomain_deadbeat._effort import MOST_STEPS, gentlest, within_limit
from zdomain_deadbeat._result import DeadbeatDesign, cautions
from zdomain_deadbeat._signals import Plan, read_reference

_ZERO = Fraction(1, 10**30)


def deadbeat(
    loop: zd.Loop,
    *,
    reference: object = "step",
    ripple_free: bool = False,
    control_limit: Real | None = None,
    extra_steps: int = 0,
    damping_factor: Real = 0,
) -> DeadbeatDesign:
    """Bring the error at the samples to zero in the fewest steps, with an internally stable loop.

    The error is the reference less the sensor's measurement.

    Parameters
    ----------
    loop
        The plant, sensor, dead time and period. Its controller is replaced.
    reference
        step, ramp (t) or parabola (t²/2); or a rational transform in z or s, such as 2/(s^2+4).
    ripple_free
        Cancel no zero of the plant, so that the control and the continuous output settle too.
    control_limit
        Take the fewest extra steps that keep the size of the control within this.
    extra_steps
        Or take this many, and make the peak of the control least.
    damping_factor
        A closed-loop pole from 0 up to 1. The error then decays by this factor in each step
        instead of ending, and the loop is more robust.

    Raises
    ------
    NoSolutionError
        If the plant has a hidden unstable mode or a zero at a pole of the reference, lacks the
        integrators for a ripple-free design, or cannot keep within the limit.
    """
    signal = read_reference(reference, loop.exact_dt)
    pole, steps = _number(damping_factor, "damping_factor"), _number(extra_steps, "extra_steps")
    limit = None if control_limit is None else _number(control_limit, "control_limit")
    if pole >= 1:
        raise zd.InputError("damping_factor must be below 1, or the loop would not be stable")
    if steps.denominator > 1 or steps > MOST_STEPS:
        raise zd.InputError(f"extra_steps is a whole number from 0 to {MOST_STEPS}")
    if steps and limit is not None:
        raise zd.InputError("control_limit chooses the extra steps; give it or extra_steps")
    above, below = signal.polynomials
    bits = 160
    while True:
        # The reference's stable zeros become poles, which takes them out of the error.
        plan = zd.current_host().service("assign_poles")(
            loop,
            above * Polynomial([1, -pole]),
            tracked=below,
            cancel_poles=True,
            cancel_zeros=not ripple_free,
            bits=bits,
        )
        if ripple_free:
            _require_modes(plan.fixed_poles)
        plan = plan.shortest()
        if limit is not None:
            plan = within_limit(plan, signal, to_float(limit))
        elif steps:
            plan = gentlest(plan, signal, int(steps))
        method = "damped " * bool(pole) + "ripple-free " * bool(ripple_free) + "deadbeat"
        settling, residual = (None, None) if pole else _settling(plan, signal)
        if residual is None or residual < _ZERO:
            return finished(plan, signal, method, settling, residual)
        bits *= 2


def characteristic_deadbeat(loop: zd.Loop, *, reference: object = None) -> DeadbeatDesign:
    """Put every closed-loop pole at the origin with the controller of lowest order.

    Nothing is cancelled, so every disturbance and initial state dies out in finitely many steps.

    Parameters
    ----------
    loop
        The plant, sensor, dead time and period. Its controller is replaced.
    reference
        Add the poles that the plant lacks to follow this, as for deadbeat. By default none are
        added, and the result describes a step.
    """
    signal = read_reference("step" if reference is None else reference, loop.exact_dt)
    one = Polynomial([1])
    tracked = one if reference is None else signal.characteristic
    plan = zd.current_host().service("assign_poles")(loop, one, tracked=tracked)
    follows = not (plan.a * plan.x) % signal.characteristic.reversed()
    settling = _settling(plan, signal) if follows else (None, None)
    design = finished(plan, signal, "characteristic deadbeat", *settling)
    offset = "With no integrator a step leaves a steady error; give reference step to add one."
    return design if follows else replace(design, notes=(*design.notes, offset))


def finished(
    plan: Plan,
    reference: zd.TransferFunction,
    method: str,
    settling: int | None,
    residual: Fraction | None,
) -> DeadbeatDesign:
    loop = plan.loop()
    notes = cautions(plan, loop)
    if residual:
        notes += ("After settling the error is below 1e-30 of its peak, but not exactly zero.",)
    bound = None if residual is None else to_float(residual)
    return DeadbeatDesign(loop.controller, loop, plan, method, reference, settling, bound, notes)


def _settling(plan: Plan, reference: zd.TransferFunction) -> tuple[int, Fraction]:
    """Return the length of the error, and a bound on what follows as a share of its peak."""
    above, below = reference.polynomials
    errors, rest = plan.finite(above.reversed(below.degree) * plan.a * plan.x // below.reversed())
    return errors.degree + 1, rest / max(map(abs, errors.coefficients))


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


def _number(value: object, name: str) -> Fraction:
    with zd.located(name):
        if (number := as_number(value)) < 0:
            raise zd.InputError("it cannot be negative")
    return number
