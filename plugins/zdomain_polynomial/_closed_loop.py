"""The plant that a design starts from, and the loop that it ends with."""

import zdomain as zd
from zdomain.exact import Polynomial
from zdomain.formatting import factored_text
from zdomain_polynomial._stable_factors import has_outer_root, is_stable, unstable_roots_text


def backward(model: zd.TransferFunction) -> tuple[Polynomial, Polynomial]:
    """Return the numerator and denominator in q = 1/z, in lowest terms."""
    numerator, denominator = model.minimal().polynomials
    return numerator.reversed(denominator.degree), denominator.reversed()


def plant_of(loop: zd.Loop) -> zd.TransferFunction:
    """Return the measured plant, unless no controller could stabilise it."""
    plant = loop.pulse.measured_plant
    if not plant.polynomials[0]:
        raise zd.NoSolutionError("the plant is zero: the control does not reach the measurement")
    hidden = plant.hidden_factor
    if not is_stable(hidden):
        modes = unstable_roots_text(hidden)
        raise zd.NoSolutionError(
            f"the sampled plant has a hidden mode at {modes}, where a zero cancels a pole, so no "
            "controller can stabilise it; change the plant, its sensor or the period"
        )
    return plant


def closed(loop: zd.Loop, R: Polynomial, S: Polynomial, T: Polynomial | None = None) -> zd.Loop:
    """Return the loop under ``R u = T r - S y``, in q, having proved it internally stable.

    That is the whole law: a feedforward would spoil the designed response, and is dropped.
    """
    order = max(R.degree, S.degree, (T or S).degree)
    back, forward = (
        zd.TransferFunction(p.reversed(order), R.reversed(order), loop.exact_dt)
        for p in (S, S if T is None else T)
    )
    law = back if T is None else zd.TwoDofController(back, forward)
    loop = loop.replace(controller=law, feedforward=None)
    if not is_stable(loop.characteristic):
        poles = unstable_roots_text(loop.characteristic)
        raise zd.NoSolutionError(
            f"the designed loop would be unstable, with poles at {poles}; ask for a slower response"
        )
    return loop


def with_observer(loop: zd.Loop, observer: Polynomial) -> zd.Loop:
    """Return a limited loop with the observer's poles, in z, as its controller's at a limit.

    A scheme that the loop names is kept. So is the default, if no observer was chosen or it has
    more poles than the controller.
    """
    missing = loop.pulse.controller.order - observer.degree
    has_scheme = loop.anti_windup is not None or loop.tracking_time is not None
    if has_scheme or not loop.is_limited or not observer.degree or missing < 0:
        return loop
    return loop.replace(anti_windup=observer * Polynomial.power(missing))


def loop_notes(loop: zd.Loop, original: zd.Loop) -> tuple[str, ...]:
    """Return the cautions that hold for a designed loop whatever the method."""
    notes = []
    if original.feedforward is not None and loop.feedforward is None:
        notes.append(
            "The loop's feedforward was dropped, since this design sets the response to the "
            "reference."
        )
    _, hidden = loop.pulse.measured_plant.hidden_factor.deflate(0)
    if hidden.degree:
        notes.append(
            f"The samples do not show the plant's modes at {factored_text(hidden)} = 0. They stay "
            "in the loop, and the output may still move with them once the samples have settled."
        )
    if loop.sensor is not None:
        notes.append("It is the sensor's measurement that follows the reference, not the output.")
    if not loop.pulse.open_loop.relative_degree:
        notes.append(
            "The plant and the controller both have direct feedthrough, so each sample depends on "
            "the control computed from it. A computation delay gives a design without that."
        )
    if has_outer_root(loop.pulse.controller.characteristic):
        notes.append("The controller is itself unstable: it must not run with the loop open.")
    return tuple(notes)
