"""The free response, from an initial state or from past samples, as an exact transform."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

import zdomain as zd
from zdomain.exact import Matrix, Polynomial, to_float
from zdomain.expressions import as_vector
from zdomain.formatting import list_text
from zdomain.toolkit import read_numbers
from zdomain_response._arrays import Floats
from zdomain_response._channels import channels
from zdomain_response._nonlinear._equilibrium import read_point
from zdomain_response._nonlinear._plant import NonlinearPlant
from zdomain_response._starred import sampled


def free_responses(
    model: zd.Model, dt: Fraction, state: object, outputs: object, inputs: object
) -> list[zd.TransferFunction]:
    """Return the z-transform of each output with no input, or none if the model is at rest."""
    if outputs is not None or inputs is not None:
        if state is not None or not isinstance(model, zd.TransferFunction) or not model.is_discrete:
            raise zd.InputError(
                "past_outputs and past_inputs are for a discrete transfer function, and "
                "initial_state for a state-space model"
            )
        return [_from_past(model, outputs, inputs)]
    if state is None:
        return []
    return [y if y.is_discrete else sampled(y, dt) for y in _from_state(model, state)]


def read_state(plant: zd.Model | NonlinearPlant, state: object) -> Floats | None:
    """Return the state. Any of a nonlinear plant that is not named is at its operating point."""
    if state is None:
        return None
    is_named = isinstance(state, Mapping) or (isinstance(state, str) and "=" in state)
    if not (is_named and isinstance(plant, NonlinearPlant)):
        return np.array([to_float(x) for x in _entries(plant.to_model(), state)])
    with zd.located("initial_state"):
        given = read_point(state, plant._equations, plant._parameters)
        for name in given.keys() - set(plant.states):
            raise zd.InputError(f"{name} is an input; the states are {list_text(plant.states)}")
    values = plant.operating_point | {name: to_float(x) for name, x in given.items()}
    return np.array([values[name] for name in plant.states])


def _entries(model: zd.Model, state: object) -> tuple[Fraction, ...]:
    if not isinstance(model, zd.StateSpace):
        raise zd.InputError(
            "initial_state needs a state-space model, since a transfer function does not say what "
            "its states are; use zdomain.ss or .to_ss()"
        )
    entries = read_numbers(state, "initial_state")
    if len(entries) != model.order:
        raise zd.InputError(f"initial_state has {len(entries)} entries for {model.order} states")
    return entries


def _from_state(model: zd.Model, state: object) -> list[zd.TransferFunction]:
    """Return the transform, in s or z, of each output of a model that is left to itself."""
    entries = _entries(model, state)
    A, _, C, _ = model.to_ss().matrices
    free = zd.StateSpace(A, Matrix([entries]).T, C, Matrix.zeros(C.shape[0], 1), model.exact_dt)
    # The transform is C (sI - A)^-1 x, or C z (zI - A)^-1 x.
    shift = Polynomial.power(1 if model.is_discrete else 0)
    ratios = (row[0].polynomials for row in channels(free))
    return [
        zd.TransferFunction(numerator * shift, denominator, model.exact_dt)
        for numerator, denominator in ratios
    ]


def _from_past(model: zd.TransferFunction, outputs: object, inputs: object) -> zd.TransferFunction:
    """Return the terms that the shift theorem adds to the transform of the difference equation."""
    numerator, denominator = model.polynomials
    y, u = _past(outputs, "past_outputs", model.order), _past(inputs, "past_inputs", model.order)
    terms = (numerator * u - denominator * y) % Polynomial.power(model.order)
    return zd.TransferFunction(terms * Polynomial.power(1), denominator, model.exact_dt)


def _past(given: object, name: str, order: int) -> Polynomial:
    """Return ``x[-1] + x[-2] z + ...`` for the values that are given, if there are any."""
    with zd.located(name):
        if given is None or not as_vector(given):
            return Polynomial()
    values = read_numbers(given, name)
    if len(values) > order:
        raise zd.InputError(
            f"{name} has {len(values)} values, but the model looks back only {order}"
        )
    return Polynomial(values[::-1])


class FreeMotion(NamedTuple):
    """The z-transforms of a loop's signals if its plant had no input."""

    output: zd.TransferFunction
    measurement: zd.TransferFunction


def free_motion(loop: zd.Loop, state: object) -> FreeMotion:
    """Return what the plant does from its initial state, which may be None."""
    dt, sensor = loop.exact_dt, loop.sensor
    if state is None:
        nothing = zd.TransferFunction(Polynomial(), Polynomial([1]), dt)
        return FreeMotion(nothing, nothing)
    if loop.hold != "zoh" and not loop.plant.is_discrete:
        raise zd.InputError(f"initial_state needs a zero-order hold, not {loop.hold}")
    [free] = _from_state(loop.plant, state)
    output = free if free.is_discrete else sampled(free, dt)
    if sensor is None:
        return FreeMotion(output, output)
    if free.is_discrete or sensor.is_discrete:
        return FreeMotion(output, sensor.to_tf() * output)
    # A sensor that differentiates gives an impulse at the start, which no sample shows.
    numerator, denominator = (sensor.to_tf() * free).polynomials
    sensed = zd.TransferFunction(numerator % denominator, denominator, None, sensor.exact_delay)
    return FreeMotion(output, sampled(sensed, dt))
