"""The transfer function of MATLAB's ``pid(Kp, Ki, Kd, Tf, Ts)``."""

from fractions import Fraction

from zdomain._errors import InputError, quote, suggest
from zdomain._models._base import Model
from zdomain._models._transfer import TransferFunction
from zdomain.exact import Polynomial

# The numerator of each integrator, over (z - 1)/Ts.
_FORMULAS: dict[str, list[int | Fraction]] = {
    "forwardeuler": [0, 1],
    "backwardeuler": [1, 0],
    "trapezoidal": [Fraction(1, 2), Fraction(1, 2)],
}


def parallel_pid(
    gains: list[Fraction], dt: Fraction | None, integral_formula: str, derivative_formula: str
) -> Model:
    """Return ``Kp + Ki I + Kd/(Tf + I)``, where I is ``1/s`` or a formula's integrator in z."""
    Kp, Ki, Kd, Tf = [*gains, *[Fraction(0)] * (4 - len(gains))]
    model: Model = TransferFunction(Polynomial([Kp]), Polynomial([1]), dt)
    if Ki:
        numerator, denominator = _integrator(integral_formula, dt)
        model += TransferFunction(numerator * Ki, denominator, dt)
    if Kd:
        numerator, denominator = _integrator(derivative_formula, dt)
        model += TransferFunction(denominator * Kd, denominator * Tf + numerator, dt)
    return model


def _integrator(formula: str, dt: Fraction | None) -> tuple[Polynomial, Polynomial]:
    if formula.lower() not in _FORMULAS:
        raise InputError(
            f"the formula {quote(formula)} is not known; {suggest(formula, _FORMULAS)}"
        )
    if dt is None:
        return Polynomial([1]), Polynomial.power(1)
    return Polynomial(_FORMULAS[formula.lower()]) * dt, Polynomial([1, -1])
