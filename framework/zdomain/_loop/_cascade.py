"""A plant that is driven through a faster inner loop, as the outer loop sees it."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING

from zdomain._errors import InputError
from zdomain._loop._lifting import lifted
from zdomain._models._operands import is_static
from zdomain._models._transfer import TransferFunction
from zdomain.exact import nearest_whole, to_float
from zdomain.formatting import number_text

if TYPE_CHECKING:
    from zdomain._forward import Loop

# Inner samples in one outer period. Lifting runs the inner loop for that many, once a pole.
_LARGEST_RATIO = 10_000


def check_cascade(outer: Loop, inner: Loop) -> None:
    ratio = outer.exact_dt / inner.exact_dt
    if ratio.denominator != 1:
        nearest = inner.exact_dt * max(1, round(ratio))
        raise InputError(
            f"the outer period must be a whole multiple of the inner one, not "
            f"{to_float(ratio):.12g} times it; the nearest is dt = {number_text(nearest, 15)}"
        )
    if ratio > _LARGEST_RATIO:
        raise InputError(f"the inner loop is past the limit of {_LARGEST_RATIO} times as fast")
    if not (outer.is_siso and inner.is_siso):
        raise InputError("each loop of a cascade has one input and one output; pick a channel")
    if outer.hold != "zoh":
        raise InputError("an inner loop holds its reference, so the outer hold must be zoh")


def through_inner(model: TransferFunction, outer: Loop, inner: Loop) -> TransferFunction:
    """Return the model from the outer control to its own output, with the inner loop closed."""
    ratio, late = int(outer.exact_dt / inner.exact_dt), inner_delay(outer, inner)
    if model.is_discrete:
        return model * lifted(inner.pulse.closed_loop, ratio, late)
    # Whole outer periods of dead time need not be counted in inner samples.
    periods = model.exact_delay // outer.exact_dt
    rest = TransferFunction(*model.polynomials, delay=model.exact_delay - periods * outer.exact_dt)
    return lifted(_driven(rest, inner), ratio, late).delayed(periods * outer.exact_dt)


def inner_delay(outer: Loop, inner: Loop) -> int:
    """Return the inner samples that pass before the outer control is the inner reference."""
    samples = outer.exact_computation_delay / inner.exact_dt
    whole = nearest_whole(samples)
    return math.ceil(samples) if whole is None else whole


def _driven(model: TransferFunction, inner: Loop) -> TransferFunction:
    """Return the path from the inner reference to the model's output, at the inner rate."""
    plant = inner.plant.to_tf()
    if plant.is_discrete and not is_static(model):
        path = model.discretize(inner.exact_dt).to_tf() * inner.pulse.plant
    else:
        path = inner._sample(model * plant).to_tf()
    control = inner.pulse.transfer("reference", "control")
    # The inner plant's poles are zeros of the control: they are its states, and counted once.
    shared = path.characteristic.gcd(inner.pulse.measured_plant.characteristic)
    shared = shared.gcd(inner.pulse.plant.characteristic)
    return TransferFunction(
        path.polynomials[0] * (control.polynomials[0] // shared),
        path.characteristic // shared * control.characteristic,
        inner.exact_dt,
    )


def cascade_notes(outer: Loop, inner: Loop) -> list[str]:
    notes = []
    waited: Fraction = inner_delay(outer, inner) * inner.exact_dt
    if nearest_whole(outer.exact_computation_delay / inner.exact_dt) is None:
        notes.append(
            f"The inner loop takes its reference at its next sample, so the outer computation "
            f"delay acts as {number_text(waited)} s."
        )
    if inner.plant.is_discrete and not (outer.plant.is_discrete or is_static(outer.plant)):
        notes.append("The inner plant is discrete, so its output is held between its samples.")
    return notes + [f"Inner loop: {note}" for note in inner.notes]
