"""Making models from text, coefficients, roots and matrices."""

from fractions import Fraction

from zdomain._errors import InputError, quote
from zdomain._models._base import Model
from zdomain._models._convert import as_model
from zdomain._models._from_coefficients import check_variable, from_coefficients, from_roots
from zdomain._models._from_matrices import from_matrices
from zdomain._models._from_text import (
    Parameters,
    from_text,
    optional_period,
    read_delay,
)
from zdomain._models._operands import at_period
from zdomain._models._state_space import StateSpace
from zdomain._models._transfer import TransferFunction
from zdomain.exact import Real
from zdomain.expressions._lists import is_list


def tf(
    numerator: object,
    denominator: object = None,
    dt: Real | None = None,
    *,
    delay: Real = 0,
    variable: str | None = None,
    parameters: Parameters = None,
) -> TransferFunction:
    """Make a transfer function from an expression, or from coefficients in descending powers.

    Parameters
    ----------
    numerator
        An expression in s or z, such as ``"10/(s(s+1))"`` or ``"exp(-0.4s)/(s+1)"``; a model to
        convert; or the numerator's coefficients.
    denominator
        The denominator's coefficients.
    dt
        The sampling period of a discrete model.
    delay
        Dead time in seconds: for a discrete model, a whole number of periods.
    variable
        ``"z^-1"`` if the coefficients are of ascending powers of 1/z; ``"w"`` for the w-plane.
    parameters
        Values of the names in the text.

    Examples
    --------
    >>> import zdomain as zd
    >>> print(zd.tf("k/(s(0.1s+1))", parameters={"k": 2}))
    20/(s(s + 10))
    """
    period = optional_period(dt, parameters)
    check_variable(variable, period)
    if denominator is not None:
        model = from_coefficients(numerator, denominator, period, variable, parameters)
    else:
        model = _from_one(numerator, period, variable, parameters)
    time = read_delay(delay, parameters)
    return model.delayed(time) if time else model


def _from_one(
    value: object, dt: Fraction | None, variable: str | None, parameters: Parameters
) -> TransferFunction:
    if isinstance(value, list | tuple) or (
        isinstance(value, str)
        and value.lstrip()[:1] == "["
        and value.count("[") == 1
        and is_list(value)
    ):
        raise InputError("coefficients need a denominator too: tf(numerator, denominator)")
    if isinstance(value, str) and variable == "w":
        return at_period(from_text(value, None, parameters, ("w",))[0], None, "w").to_tf()
    model = at_period(as_model(value, dt, parameters), dt).to_tf()
    if dt is not None and model.exact_dt != dt:
        way = "zdomain_sampling.resample" if model.is_discrete else "leave out dt, then .discretize"
        raise InputError(
            f"{quote(str(model))} is not a model in z with this period; use {way}(...)"
        )
    return model


def zpk(
    zeros: object,
    poles: object,
    gain: Real,
    dt: Real | None = None,
    *,
    delay: Real = 0,
    parameters: Parameters = None,
) -> TransferFunction:
    """Make ``gain * prod(x - zeros) / prod(x - poles)``; the options are those of :func:`tf`.

    Examples
    --------
    >>> import zdomain as zd
    >>> print(zd.zpk([0.5], "0.8±0.3j", 2, dt="10 ms"))
    2(z - 0.5)/(z^2 - 1.6z + 0.73)
    """
    model = from_roots(zeros, poles, gain, optional_period(dt, parameters), parameters)
    return model.delayed(read_delay(delay, parameters))


def ss(
    A: object,
    B: object = None,
    C: object = None,
    D: object = 0,
    dt: Real | None = None,
    *,
    delay: Real = 0,
    parameters: Parameters = None,
) -> StateSpace:
    """Make a state-space model; the options are those of :func:`tf`.

    Each matrix is a list of rows, an array, or text such as ``"[0 1; -2 -3]"``. A flat ``B`` is a
    column and a flat ``C`` a row. ``D = 0`` is a zero matrix of the right size. A model
    given alone is converted.

    Examples
    --------
    >>> import zdomain as zd
    >>> print(zd.ss("[0 1; -2 -3]", [0, 1], [1, 0]).to_tf())
    1/((s + 1)(s + 2))
    """
    if B is None and C is None:
        model, period = as_model(A, dt, parameters), optional_period(dt, parameters)
        if period not in {None, model.exact_dt}:
            raise InputError("this is not a model in z with that period; use .discretize(dt)")
        return model.to_ss().delayed(read_delay(delay, parameters))
    return from_matrices(A, B, C, D, dt, delay, parameters)


def read_operand(value: object, beside: Model) -> Model:
    """Return what is added to a model or multiplies it, in that model's variable if it is text."""
    if beside.variable == "w" and isinstance(value, str):
        return tf(value, variable="w")
    return as_model(value, beside.exact_dt)
