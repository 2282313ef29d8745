"""Making models from text, coefficients, roots and matrices."""

import re
from collections.abc import Mapping
from fractions import Fraction

from zdomain import limits
from zdomain._errors import InputError, located, quote, suggest
from zdomain._models._state_space import StateSpace
from zdomain._models._transfer import TransferFunction
from zdomain.exact import Matrix, Polynomial, Real
from zdomain.expressions import as_matrix, as_number, as_period, as_polynomial, as_time, as_vector
from zdomain.expressions._lists import coefficients, is_list
from zdomain.expressions._rational import evaluate

Parameters = Mapping[str, object] | None
_NAMED = re.compile(r"\b([ABCD]|dt|delay) *=")
_VARIABLES = ("s", "z", "z^-1", "w")


def optional_period(dt: object, parameters: Parameters = None) -> Fraction | None:
    with located("dt"):
        return None if dt is None else as_period(dt, parameters)


def _delay(delay: object, parameters: Parameters) -> Fraction:
    with located("delay"):
        return as_time(delay, parameters)


def from_text(
    text: str, dt: Fraction | None, parameters: Parameters, variables: tuple[str, ...] = ("s", "z")
) -> tuple[TransferFunction, str | None]:
    """Return the model that the text describes, and its variable. Text in z takes ``dt``."""
    ratio, variable = evaluate(text, variables, parameters)
    if variable == "z" and dt is None:
        raise InputError(f"{quote(text)} is in z, so it needs a sampling period; give dt")
    if ratio.delay < 0:
        raise InputError(
            f"{quote(text)} has a negative dead time; write exp(-delay*s) in the numerator, or "
            "after a * (a product without * stays under the fraction bar)"
        )
    period = dt if variable == "z" else None
    model = TransferFunction(ratio.above, ratio.below, period, ratio.delay, variable or "s")
    return _within_limits(model), variable


def named_matrices(text: str) -> dict[str, str] | None:
    """Return the parts of ``"A = [0 1; -2 -3], B = [0; 1], C = [1 0]"``; None for other text."""
    before, *pieces = _NAMED.split(text)
    if before.strip() or len(pieces) < 4:
        return None
    table = {
        name: part.strip(" \t\r\n,;") for name, part in zip(pieces[::2], pieces[1::2], strict=True)
    }
    if 2 * len(table) < len(pieces) or not table.keys() >= set("ABC"):
        raise InputError(f"{quote(text)} must give each of the matrices A, B and C once")
    return table


def _within_limits(model: TransferFunction) -> TransferFunction:
    most = limits.ORDER + limits.DELAY_SAMPLES * model.is_discrete
    if max(p.degree for p in model.polynomials) > most:
        raise InputError(f"the model is past the limit of order {limits.ORDER}")
    return model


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
    if variable is not None and variable not in _VARIABLES:
        raise InputError(
            f"unknown variable {quote(variable)}; {suggest(str(variable), _VARIABLES)}"
        )
    if variable is not None and variable.startswith("z") != (period is not None):
        raise InputError(f"a model in {variable} {'takes no' if period else 'needs a'} period dt")
    if denominator is not None:
        model = _from_parts(numerator, denominator, period, variable, parameters)
    else:
        model = _from_one(numerator, period, variable, parameters)
    time = _delay(delay, parameters)
    return model.delayed(time) if time else model


def _from_one(
    value: object, dt: Fraction | None, variable: str | None, parameters: Parameters
) -> TransferFunction:
    from zdomain._models._convert import as_model, at_period

    if isinstance(value, list | tuple) or (
        isinstance(value, str) and value.count("[") == 1 and is_list(value)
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


def _from_parts(
    numerator: object,
    denominator: object,
    dt: Fraction | None,
    variable: str | None,
    parameters: Parameters,
) -> TransferFunction:
    parts = {"numerator": numerator, "denominator": denominator}
    polynomials = []
    for name, part in parts.items():
        with located(name):
            if variable == "z^-1":
                polynomials.append(Polynomial(coefficients(part, parameters)[::-1]))
                continue
            if isinstance(part, str) and not is_list(part) and variable != "w":
                used = from_text(part, dt, parameters)[1]
                if used == "s" and dt is not None:
                    raise InputError(f"{quote(part)} is in s, so it takes no period dt")
            polynomials.append(as_polynomial(part, parameters))
    if variable == "z^-1":
        degree = max(p.degree for p in polynomials)
        polynomials = [p.reversed(degree) for p in polynomials]
    return _within_limits(
        TransferFunction(polynomials[0], polynomials[1], dt, variable=variable or "s")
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
    """Make ``gain * prod(x - zeros) / prod(x - poles)``; the options are those of :func:`tf`."""
    with located("zeros"):
        above = Polynomial.from_roots(as_vector(zeros, parameters))
    with located("poles"):
        below = Polynomial.from_roots(as_vector(poles, parameters))
    with located("gain"):
        above *= as_number(gain, parameters)
    return tf(above, below, dt, delay=delay, parameters=parameters)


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
    """
    if B is None and C is None:
        from zdomain._models._convert import as_model

        model, period = as_model(A, dt, parameters), optional_period(dt, parameters)
        if period not in {None, model.exact_dt}:
            raise InputError("this is not a model in z with that period; use .discretize(dt)")
        return model.to_ss().delayed(_delay(delay, parameters))
    matrices = []
    for name, value in zip("ABCD", (A, B, C, D), strict=True):
        with located(name):
            matrices.append(as_matrix(value, parameters))
    a, b, c, d = matrices
    n = a.shape[0]
    if max(n, *d.shape) > limits.ORDER:
        raise InputError(f"the model is past the limit of {limits.ORDER} states or channels")
    if 0 in a.shape:
        a, b, c = Matrix.zeros(0, 0), Matrix.zeros(0, d.shape[1]), Matrix.zeros(d.shape[0], 0)
    elif b.shape == (1, n):
        b = b.T
    shape = (c.shape[0], b.shape[1])
    if d.shape == (1, 1) and not d:
        d = Matrix.zeros(*shape)
    elif d.shape == shape[::-1] and shape[1] == 1:
        d = d.T
    return StateSpace(a, b, c, d, optional_period(dt, parameters)).delayed(
        _delay(delay, parameters)
    )
