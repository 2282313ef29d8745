"""Making a transfer function from its coefficients, or from its zeros, poles and gain."""

from fractions import Fraction

from zdomain._errors import InputError, located, quote, suggest
from zdomain._models._from_text import Parameters, from_text, within_limits
from zdomain._models._transfer import TransferFunction
from zdomain.exact import Polynomial
from zdomain.expressions import as_number, as_polynomial, as_vector
from zdomain.expressions._lists import coefficients, is_list

_VARIABLES = ("s", "z", "z^-1", "w")


def check_variable(variable: str | None, dt: Fraction | None) -> None:
    if variable is not None and variable not in _VARIABLES:
        raise InputError(
            f"unknown variable {quote(variable)}; {suggest(str(variable), _VARIABLES)}"
        )
    if variable is not None and variable.startswith("z") != (dt is not None):
        raise InputError(f"a model in {variable} {'takes no' if dt else 'needs a'} period dt")


def from_coefficients(
    numerator: object,
    denominator: object,
    dt: Fraction | None,
    variable: str | None,
    parameters: Parameters,
) -> TransferFunction:
    """Return the model; :func:`zdomain.tf` says what the coefficients may be."""
    check_variable(variable, dt)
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
    return within_limits(
        TransferFunction(polynomials[0], polynomials[1], dt, variable=variable or "s")
    )


def from_roots(
    zeros: object, poles: object, gain: object, dt: Fraction | None, parameters: Parameters
) -> TransferFunction:
    with located("zeros"):
        numerator = Polynomial.from_roots(as_vector(zeros, parameters))
    with located("poles"):
        denominator = Polynomial.from_roots(as_vector(poles, parameters))
    with located("gain"):
        numerator *= as_number(gain, parameters)
    return within_limits(TransferFunction(numerator, denominator, dt))
