"""Turning whatever stands for a model into one."""

from collections.abc import Mapping
from fractions import Fraction
from numbers import Number

import numpy as np

from zdomain._errors import InputError, quote
from zdomain._models._base import Model, check_periods
from zdomain._models._build import from_text, named_matrices, optional_period, ss, tf
from zdomain._models._state_space import StateSpace
from zdomain._models._transfer import TransferFunction
from zdomain._plugins._current import current_host
from zdomain._protocols import Plant
from zdomain.exact import Matrix, Polynomial, Real, rational
from zdomain.expressions._lists import is_list


def as_model(
    value: object, dt: Real | None = None, parameters: Mapping[str, object] | None = None
) -> Model:
    """Return a model from a model, text, a gain, a :class:`Plant` or another tool's system.

    ``dt`` is the period for text in z, and for a foreign discrete system that records none.
    Text in s stays continuous. A matrix is a static gain with several channels. Text such as
    ``"A = [0 1; -2 -3], B = [0; 1], C = [1 0]"`` is in state space, and continuous unless it
    goes on ``dt = 0.1``.
    """
    if isinstance(value, Model):
        return value
    if isinstance(value, Number | np.number):
        return TransferFunction(Polynomial([rational(value)]), Polynomial([1]))
    period = optional_period(dt)
    if isinstance(value, str) and "=" in value and (matrices := named_matrices(value)):
        return ss(**matrices, parameters=parameters)
    if isinstance(value, str) and not (value.lstrip().startswith("[") and _is_matrix(value)):
        return from_text(value, period, parameters)[0]
    if isinstance(value, str | list | np.ndarray | Matrix):
        return ss([], [], [], value, parameters=parameters)
    model = value.to_model() if isinstance(value, Plant) else current_host().convert(value, period)
    if model is None and hasattr(type(value), "open_loop"):
        raise InputError("a loop is not a model; give its open_loop or its closed_loop")
    if not isinstance(model, Model):
        raise InputError(
            f"{quote(value)} is not a model; give text, a number, tf(...), zpk(...) or ss(...)"
        )
    return model


def _is_matrix(text: str) -> bool:
    return is_list(text) and text.rstrip().endswith("]") and "/" not in text.partition("]")[2]


def is_static(model: Model) -> bool:
    """Tell whether the model is a plain gain, which belongs to any kind of time."""
    return not model.order and model.is_proper and not model.exact_delay


def at_period(model: Model, dt: Fraction | None, variable: str = "s") -> Model:
    """Give a plain gain that has no period this one. Any other model is returned as it is."""
    if model.is_discrete or not is_static(model):
        return model
    if isinstance(model, StateSpace):
        return StateSpace(*model.matrices, dt)
    return TransferFunction(*model.to_tf().polynomials, dt, variable=variable)


def _variable(model: Model) -> str:
    return getattr(model, "variable", "z" if model.is_discrete else "s")


def operands(a: Model, other: object) -> tuple[Model, Model]:
    """Return two models of one kind and period: in state space if either is and both can be."""
    if _variable(a) == "w" and isinstance(other, str):
        other = tf(other, variable="w")
    b = as_model(other, a.exact_dt)
    variable = "w" if "w" in {_variable(a), _variable(b)} else "s"
    a, b = at_period(a, b.exact_dt, variable), at_period(b, a.exact_dt, variable)
    check_periods(a.exact_dt, b.exact_dt)
    if _variable(a) != _variable(b):
        raise InputError("a model in s does not combine with one in w")
    if StateSpace in {type(a), type(b)} and a.is_proper and b.is_proper:
        return a.to_ss(), b.to_ss()
    return a.to_tf(), b.to_tf()
