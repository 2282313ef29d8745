"""What a design is asked to reach, closed-loop poles or a whole model, and whether it can."""

import re
from fractions import Fraction
from typing import Literal

import zdomain as zd
from zdomain.exact import Polynomial, RootCounts, map_poles
from zdomain.formatting import number_text
from zdomain.toolkit import read_characteristic, read_model
from zdomain_polynomial._closed_loop import plant_of
from zdomain_polynomial._stable_factors import is_stable, unstable_roots_text

Plane = Literal["z", "s"]
INTEGRATOR = Polynomial([1, -1])


def wanted_poles(value: object, name: str, plane: str, dt: Fraction) -> Polynomial:
    """Return a stable polynomial in z, from poles that are given in z or in s."""
    given = read_characteristic(value, name, plane)
    with zd.located(name):
        polynomial = map_poles(given, dt) if plane == "s" else given
        if is_stable(polynomial):
            return polynomial
        if plane == "s":
            way = "give poles in the left half of the s-plane"
        elif RootCounts.of(given.roots(boundary="axis")).verdict == "stable":
            way = 'give poles inside the unit circle, or plane="s" if these are in the s-plane'
        else:
            way = "give poles inside the unit circle"
        raise zd.InputError(f"{unstable_roots_text(polynomial)} is not stable; {way}")


def fixed_factor(
    value: object, name: str, plane: str, dt: Fraction
) -> tuple[Polynomial, tuple[str, ...]]:
    """Return a factor of the controller in z, with a note if its roots may be meant in s."""
    if _is_in("s", value):
        with zd.located(name):
            return map_poles(read_characteristic(value, name, "s"), dt), ()
    factor = read_characteristic(value, name)
    if plane == "z" or not factor.degree or _is_in("z", value):
        return factor, ()
    return factor, (
        f"The {name} were read in z, since plane is for poles and observer_poles. To give them "
        'in s, write their polynomial, such as "s^2 + 4".',
    )


def _is_in(variable: str, value: object) -> bool:
    """Tell whether a value is text that uses the variable."""
    alone = rf"(?<![a-z_]){variable}(?![a-z_])"
    return isinstance(value, str) and re.search(alone, value.lower()) is not None


def wanted_model(model: object, loop: zd.Loop) -> zd.TransferFunction:
    """Return a stable closed loop that a causal controller could give, in lowest terms."""
    delay = plant_of(loop).relative_degree
    with zd.located("model"):
        given = zd.as_model(model, loop.exact_dt)
        if not given.is_siso or given.exact_dt not in {None, loop.exact_dt}:
            raise zd.InputError(f"it must have one channel and the loop's period, dt={loop.dt}")
        wanted = read_model(given, loop.exact_dt, sample=True).to_tf().minimal()
        if not wanted.polynomials[0]:
            raise zd.InputError("it is zero")
        if not is_stable(wanted.characteristic):
            poles = unstable_roots_text(wanted.characteristic)
            raise zd.InputError(f"it is not stable, with poles at {poles}")
    missing = delay - wanted.relative_degree
    if missing > 0:
        wait = f"z^-{missing}"
        if not given.is_discrete and given.order:
            wait = f"exp(-{number_text(missing * loop.exact_dt, 15)}s)"
        raise zd.NoSolutionError(
            f"the model answers after {wanted.relative_degree} samples and the plant only after "
            f"{delay}, so the controller would not be causal; multiply the model by {wait}"
        )
    return wanted


def cannot_cancel(zeros: Polynomial, other_way: str = "") -> zd.NoSolutionError:
    """Return the refusal of a model that lacks unstable zeros of the plant."""
    return zd.NoSolutionError(
        f"the controller would cancel the plant's zeros at {unstable_roots_text(zeros)}, on or "
        "outside the unit circle, and the control would not settle; put them in the model "
        f"exactly{other_way}"
    )
