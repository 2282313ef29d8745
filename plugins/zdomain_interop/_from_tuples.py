"""Models from the tuples that SciPy's functions take and return.

A tuple does not say what it is, nor whether it is in s or in z: SciPy leaves that to the function
that is called. So each reading that is in doubt is refused, or carries a note with the other one.
"""

from fractions import Fraction
from typing import Any

import numpy as np

import zdomain as zd
from zdomain.exact import to_float
from zdomain.expressions import as_number, as_vector
from zdomain_interop._from_systems import (
    from_scipy,
    has_dynamics,
    is_unspecified,
    period_of,
    ratio,
    with_period_note,
)


def from_scipy_or_tuple(system: Any, dt: Fraction | None) -> zd.Model | None:
    """Convert an lti or dlti of SciPy, or a tuple that stands for one."""
    return _from_tuple(system, dt) if isinstance(system, tuple) else from_scipy(system, dt)


def _from_tuple(parts: tuple[Any, ...], dt: Fraction | None) -> zd.Model | None:
    try:
        axes = [np.ndim(part) for part in parts]
    except ValueError:
        raise zd.InputError("an array in the tuple has rows of different lengths") from None
    match axes:
        case [0 | 1 | 2, 1]:
            return _taken_in_s(ratio(parts[0], parts[1], None), "num, den", dt)
        case [0 | 1 | 2, 1, 0]:
            return _from_three(parts[0], parts[1], parts[2], dt)
        case [1, 1, 0, 0] if parts[3]:
            return _from_roots_and_period(parts, dt)
        case [_, _, _, _]:
            return _taken_in_s(zd.ss(*parts), "A, B, C, D", dt)
        case [_, _, _, _, 0]:
            A, B, C, D, own = parts
            return with_period_note(zd.ss(A, B, C, D, period_of(own, dt)), own)
    return None


def _taken_in_s(model: zd.Model, items: str, dt: Fraction | None) -> zd.Model:
    """Add a note if the call has a period, which its user may expect to make the tuple discrete."""
    if dt is None or not has_dynamics(model):
        return model
    period = to_float(dt)
    # SciPy's filters ascend in 1/z, which differs from descending in z if the lengths differ.
    discrete = {
        "num, den": f'zdomain.tf(b, a, {period}, variable="z^-1")',
        "zeros, poles, gain": f"zdomain.zpk(zeros, poles, gain, {period})",
        "A, B, C, D": f"zdomain.ss(A, B, C, D, {period})",
    }
    return model.with_notes(
        f"The tuple ({items}) has no period of its own, so it was taken as continuous, in s. If "
        f"it is discrete, as a digital filter from SciPy is, give {discrete[items]}."
    )


def _from_three(first: Any, second: Any, last: Any, dt: Fraction | None) -> zd.Model:
    """Tell ``(zeros, poles, gain)`` from ``(num, den, dt)``."""
    if np.ndim(first) != 1 or is_unspecified(last):
        return with_period_note(ratio(first, second, period_of(last, dt)), last)
    tops, bottoms = as_vector(list(first)), as_vector(list(second))
    number = as_number(last)
    # No numerator is empty, no coefficient complex, no denominator zero and no period negative.
    if not tops or not any(bottoms) or any(x.imag for x in (*tops, *bottoms)) or number < 0:
        model = zd.zpk(first, second, number)
        noted = model.with_notes("The tuple was read as (zeros, poles, gain).")
        return _taken_in_s(noted, "zeros, poles, gain", dt)
    is_period = dt is not None and to_float(number) == to_float(dt)
    by_roots = zd.zpk(first, second, number)
    by_powers = zd.tf(first, second, dt if is_period else number or None)
    as_roots = f"(zeros, poles, gain), which is {by_roots}"
    as_powers = f"(num, den, dt), which is {by_powers}"
    # A gain of 1 before stable poles is too common to be taken for a period of one second.
    if is_period and (number != 1 or any(x.real > 0 for x in bottoms)):
        return by_powers.with_notes(
            f"The tuple was read as (num, den, dt), since it ends in the period. For {as_roots}, "
            "give zdomain.zpk(*it)."
        )
    # A denominator seldom starts below zero, and stable poles do.
    if bottoms[0].real <= 0 or not number:
        noted = by_roots.with_notes(
            f"The tuple was read as (zeros, poles, gain). For {as_powers}, give "
            f"zdomain.tf({'*it' if number else '*it[:2]'})."
        )
        return _taken_in_s(noted, "zeros, poles, gain", dt)
    raise zd.InputError(
        f"the tuple may be {as_roots}, or {as_powers}; say which with zdomain.zpk(*it) or "
        "zdomain.tf(*it)"
    )


def _from_roots_and_period(parts: tuple[Any, ...], dt: Fraction | None) -> zd.Model:
    zeros, poles, gain, own = parts
    model = with_period_note(zd.zpk(zeros, poles, gain, period_of(own, dt)), own)
    if len(zeros) == len(poles) == 1 and not is_unspecified(own):
        return model.with_notes(
            "The tuple was read as (zeros, poles, gain, dt). For (A, B, C, D) with one state, "
            "give zdomain.ss(*it)."
        )
    return model
