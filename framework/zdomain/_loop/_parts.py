"""Reading a loop's plant, controller, sensor and feedforward."""

import inspect
from fractions import Fraction
from typing import Any

from zdomain._errors import InputError, located
from zdomain._loop._law import ControlLaw, as_law
from zdomain._loop._stage import Linear
from zdomain._models._base import Model
from zdomain._models._convert import as_model
from zdomain._models._two_dof import Controller, TwoDofController, as_controller
from zdomain._seam import above
from zdomain.exact import RootCounts, to_float


def only_steps(controller: object) -> bool:
    """Tell a user's object that runs sample by sample, and has no linear part."""
    return callable(getattr(controller, "step", None)) and not isinstance(controller, Controller)


def has_step(controller: object) -> bool:
    """Tell a user's object with ``step(reference, measurement)``, with a linear part or none."""
    step = getattr(controller, "step", None)
    if not (callable(step) and isinstance(controller, Controller)):
        return callable(step)
    # A model's method of that name may be its step response, which needs no two arguments.
    parameters = inspect.signature(step).parameters.values()
    return sum(p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD for p in parameters) == 2


def is_users_object(value: object, dt: Fraction | None) -> bool:
    """Tell one that only steps from another tool's system, whose ``step`` is its step response."""
    return only_steps(value) and above.host().convert(value, dt) is None


def read_parts(given: dict[str, Any], dt: Fraction | None) -> tuple[dict[str, Any], Fraction]:
    """Return the parts as models, and the one period that they share.

    The controller is also returned as ``law``. Blocks have no model until they have a period.
    """
    parts: dict[str, Any] = dict.fromkeys(given)
    # Text comes last, so that text in z can take its period from another part.
    for name in sorted(given, key=lambda name: isinstance(given[name], str)):
        value = given[name]
        if value is None and name == "sensor":
            continue
        with located(name):
            if name == "controller":
                parts["law"], parts[name] = _read_controller(value, dt)
            else:
                parts[name] = as_model(value, dt)
        if parts[name] is not None:
            dt = _shared_period(parts[name], name, dt)
    if dt is None:
        raise InputError("the loop needs a sampling period; give dt")
    return parts, dt


def _read_controller(value: Any, dt: Fraction | None) -> tuple[object, Linear | None]:
    if isinstance(value, str):
        value = above.read_law(value, dt, None) or value
    if isinstance(value, ControlLaw) and value.given is not None:
        value = value.given
    if isinstance(value, ControlLaw) or is_users_object(value, dt):
        if isinstance(value, type):
            raise InputError(f"{value.__name__} is a class; give an object of it")
        return value, None
    if isinstance(value, Controller) and not isinstance(value, Model | TwoDofController):
        return value, as_controller(value.to_model(), dt)
    model = as_controller(value, dt)
    return model, model


def _shared_period(part: Linear, name: str, dt: Fraction | None) -> Fraction | None:
    if isinstance(part, Model) and part.variable == "w":
        raise InputError(f"{name} is in w; use .discretize(dt, 'tustin') to take it back to z")
    if dt is not None and part.exact_dt not in {None, dt}:
        raise InputError(
            f"{name} has dt={part.dt} but the loop has dt={to_float(dt)}; "
            f"use zdomain_sampling.resample({name}, {to_float(dt)})"
        )
    return dt or part.exact_dt


def read_feedforward(
    value: object, dt: Fraction, method: str, prewarp: Fraction | None
) -> tuple[Model | ControlLaw, Model]:
    """Return the path from the reference as it was given, and in z."""
    law = as_law(value, dt)
    given = law if law.given is None else law.given.to_model()
    if isinstance(given, Model):
        _shared_period(given, "it", dt)
        # Tustin's rule would leave a derivative ringing at the Nyquist frequency for ever.
        if not given.is_proper:
            method, prewarp = "backward", None
    sampled = law.sampled(dt, method, prewarp).model
    if isinstance(given, TwoDofController) or isinstance(sampled, TwoDofController):
        raise InputError("it acts on the reference alone, so it has one path and not two")
    if RootCounts.of(sampled.characteristic.roots()).verdict != "stable":
        raise InputError("it lies outside the loop, where nothing holds it, so it must be stable")
    return given, sampled
