import numpy as np
import pytest

import zdomain as zd
import zdomain_ztransform as zt
from tests.plugins.ztransform.sums import K, Z, summed
from tests.working import blocks_of, check_equations, check_shows

EQUATION = "2y(k+2) - 1.4y(k+1) + 0.6y(k) = 3u(k+1) - 0.5u(k)"


def u(k):
    return (-0.7) ** k if k >= 0 else 0


def run(known, forcing):
    """Return the samples by k, from two in a row and the equation with 0.4^k on its right."""
    y = dict(known)
    for k in range(min(known), len(K)):
        y[k + 2] = (3 * u(k + 1) - 0.5 * u(k) + forcing(k) + 1.4 * y[k + 1] - 0.6 * y[k]) / 2
    return y


@pytest.mark.parametrize("known", [{0: 1.5, 1: -2.5}, {-2: 4.0, -1: 0.3}, {}])
def test_the_transformed_equation_holds(known):
    result = zt.solve_difference(f"{EQUATION} + 0.4^k", input="(-0.7)^k", initial=known)

    def forcing(k):
        return 0.4**k if k >= min(known, default=0) else 0

    y = run(known or {-2: 0, -1: 0}, forcing)
    A, Y = 2 - 1.4 / Z + 0.6 / Z**2, summed(y.get)
    F = (3 / Z - 0.5 / Z**2) * summed(u) + summed(lambda k: forcing(k - 2))
    symbols = {"z": Z, "k": 4, "y": y.get, "A(z)": A, "Y(z)": Y, "U(z)": summed(u), "F(z)": F}
    check_equations(result, symbols | {"C(z)": np.round(A * Y - F, 12)})
    for k, value in known.items():
        check_shows(result, f"y({k}) = {{}}", value)


def test_both_forms_of_an_equation_and_of_its_transfer_function_hold():
    gain = (3 * Z - 0.5) / (2 * Z**2 - 1.4 * Z + 0.6)
    # The input z^k gives the output G(z) z^k.
    symbols = {"z": Z, "G(z)": gain, "k": 4, "u": lambda k: Z**k, "y": lambda k: gain * Z**k}
    result = zt.difference_equation(EQUATION, 0.3)
    check_equations(result, symbols)
    assert len(blocks_of(result, zd.Equation)) == 4
