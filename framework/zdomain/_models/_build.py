"""Making models from text, coefficients, roots and matrices."""

import re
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
from zdomain.exact import Real, to_float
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
        _check_not_a_period(numerator, denominator, dt, "tf")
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
    _check_period(model, dt)
    return model


def _check_period(model: Model, dt: Fraction | None) -> None:
    if dt is None or model.exact_dt == dt:
        return
    if model.is_discrete:
        raise InputError(
            f"{quote(str(model))} has dt={model.dt}; leave dt out, or use "
            f"zdomain_sampling.resample(model, {to_float(dt)})"
        )
    raise InputError(
        f"{quote(str(model))} is continuous, and dt is the period of a model in z; leave dt out "
        f"and, to sample the model, call its .discretize({to_float(dt)})"
    )


def _check_not_a_period(first: object, second: object, dt: Real | None, maker: str) -> None:
    """Refuse ``tf("1/(z - 0.5)", 0.1)``, where the period stands in another argument's place."""
    is_in_z = isinstance(first, str) and re.search(r"(?<![A-Za-z_])[zZ](?![A-Za-z_])", first)
    if is_in_z and dt is None and isinstance(second, int | float | Fraction):
        raise InputError(
            f"the second argument is not the period; give that by name, as "
            f"zd.{maker}({quote(first, 200)}, dt={float(second)})"
        )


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
        _check_period(model, period)
        return model.to_ss().delayed(read_delay(delay, parameters))
    _check_not_a_period(A, B, dt, "ss")
    if B is None or C is None:
        raise InputError(
            "a state-space model needs A, B and C; to see every state, give the identity as C"
        )
    return from_matrices(A, B, C, D, dt, delay, parameters)


def read_operand(value: object, beside: Model) -> Model:
    """Return what is added to a model or multiplies it, in that model's variable if it is text."""
    if beside.variable == "w" and isinstance(value, str):
        return tf(value, variable="w")
    return as_model(value, beside.exact_dt)
