"""Exact transfer functions within a flow, found as ratios of polynomials in ``q = 1/z``."""

from __future__ import annotations

from fractions import Fraction

import zdomain as zd
from zdomain.exact import Polynomial
from zdomain_realization._signal_flow._elimination import eliminate, rows_of
from zdomain_realization._signal_flow._flow import Flow
from zdomain_realization._signal_flow._linear import matrices

_ONE = Polynomial([1])


class _Ratio:
    """A ratio of polynomials in ``q``, in its lowest terms."""

    def __init__(self, numerator: Polynomial, denominator: Polynomial = _ONE) -> None:
        if denominator.degree:
            common = numerator.gcd(denominator) * denominator.leading
            numerator, denominator = numerator // common, denominator // common
        self.numerator, self.denominator = numerator, denominator

    def __add__(self, other: _Ratio) -> _Ratio:
        numerator = self.numerator * other.denominator + other.numerator * self.denominator
        return _Ratio(numerator, self.denominator * other.denominator)

    def __rsub__(self, other: int) -> _Ratio:
        return _Ratio(other * self.denominator - self.numerator, self.denominator)

    def __mul__(self, other: _Ratio) -> _Ratio:
        return _Ratio(self.numerator * other.numerator, self.denominator * other.denominator)

    def __truediv__(self, other: _Ratio) -> _Ratio:
        return _Ratio(self.numerator * other.denominator, self.denominator * other.numerator)


def _exact(c: Fraction, delayed: bool) -> _Ratio:
    return _Ratio(Polynomial([c, 0] if delayed else [c]))


def _in_z(
    denominator: Polynomial, numerators: list[Polynomial], dt: Fraction
) -> list[zd.TransferFunction]:
    """Return paths in q as transfer functions in z, all of one order."""
    order = max(p.degree for p in (denominator, *numerators))
    return [
        zd.TransferFunction(p.reversed(order), denominator.reversed(order), dt) for p in numerators
    ]


def _determinant(pivots: list[_Ratio]) -> Polynomial:
    determinant = _Ratio(_ONE)
    for pivot in pivots:
        determinant *= pivot
    return determinant.numerator


def characteristic(flow: Flow) -> Polynomial:
    """Return the polynomial in z of the flow's poles, other than those at z = 0."""
    _, pivots = eliminate(rows_of(flow, _exact, transposed=False), 0)
    return _determinant(pivots).reversed()


def exact_model(flow: Flow, dt: Fraction) -> zd.Model | zd.TwoDofController:
    """Return what the flow computes, with its hidden modes other than those at z = 0."""
    if flow.outputs != ("u",):
        A, B, C, D = matrices(flow)
        # Where references and measurements are apart, the references come first.
        errors = len(flow.inputs) // 2 if flow.inputs[0] == "r0" else len(flow.inputs)
        return zd.StateSpace(A, B[:, :errors], C, D[:, :errors], dt)
    rows = rows_of(flow, _exact, transposed=False)
    solved, pivots = eliminate(rows, len(flow.steps) - len(flow.states))
    denominator = _determinant(pivots)
    paths = [solved["u"].get(name, _Ratio(Polynomial())) for name in flow.inputs]
    numerators = [path.numerator * denominator // path.denominator for path in paths]
    models = _in_z(denominator, numerators, dt)
    if len(models) == 1:
        return models[0]
    from_reference, from_measurement = models
    return zd.TwoDofController(-from_measurement, from_reference)


def to_output(flow: Flow, dt: Fraction) -> dict[str, zd.TransferFunction]:
    """Return the exact transfer function from an error in each signal to the single output."""
    solved, _ = eliminate(rows_of(flow, _exact, transposed=True))
    return {
        name: _in_z(path.denominator, [path.numerator], dt)[0]
        for name, row in solved.items()
        for path in row.values()
    }
