"""Pole placement: the controller R u = T r - S y with given closed-loop poles."""

from typing import Literal

import zdomain as zd
from zdomain.toolkit import echoing, read_choice
from zdomain_polynomial._assignment import assign_poles
from zdomain_polynomial._closed_loop import with_observer
from zdomain_polynomial._equations import equations
from zdomain_polynomial._result import PolynomialDesign
from zdomain_polynomial._stable_factors import ONE
from zdomain_polynomial._targets import INTEGRATOR, Plane, fixed_factor, wanted_poles

_Form = Literal["rst", "regulator"]


@echoing
def pole_placement(
    loop: zd.Loop,
    *,
    poles: object,
    observer_poles: object = None,
    plane: Plane = "z",
    form: _Form = "rst",
    integral: bool = False,
    fixed_poles: object = None,
    fixed_zeros: object = None,
) -> PolynomialDesign:
    """Place the loop's poles by solving A R + B S = Am Ao, cancelling nothing.

    Parameters
    ----------
    loop
        The plant, sensor, dead time and period. Its controller is replaced.
    poles
        The roots of Am, the poles of the response to the reference, or that polynomial as text.
    observer_poles
        Likewise for the observer polynomial Ao. All poles not given go to the origin.
    plane
        Whether those two are given in z, or in s and mapped by exp(s dt).
    form
        rst is R u = T r - S y, where T cancels Ao and makes the steady-state gain 1. regulator
        acts on the error alone.
    integral
        Put an integrator in the controller.
    fixed_poles, fixed_zeros
        Roots that R or S must have: a pole rejects a disturbance of its frequency, and a zero
        ignores noise of it. A list is in z, whatever the plane; a polynomial may be in z or in s.

    References
    ----------
    "Diophantine Equation Solver", MATLAB Central File Exchange, states the equation in powers of
    1/z: https://mathworks.com/matlabcentral/fileexchange/56143-diophantine-equation-solver

    Examples
    --------
    >>> import zdomain as zd
    >>> integrator = zd.Loop("1/(z - 1)", dt=1)
    >>> design = zd.design("pole_placement", integrator, poles=[0.5, 0.6], integral=True)
    >>> print(design.loop.pulse.controller)
    0.9(z - 0.777778)/(z - 1)
    """
    loop = zd.as_loop(loop)
    plane, form = read_choice(plane, "plane", Plane), read_choice(form, "form", _Form)
    Am = wanted_poles(poles, "poles", plane, loop.exact_dt)
    Ao = wanted_poles(observer_poles, "observer_poles", plane, loop.exact_dt)
    integrator = INTEGRATOR if integral else ONE
    R_f, pole_notes = fixed_factor(fixed_poles, "fixed_poles", plane, loop.exact_dt)
    S_f, zero_notes = fixed_factor(fixed_zeros, "fixed_zeros", plane, loop.exact_dt)
    plan = assign_poles(loop, Am * Ao, fixed_poles=R_f * integrator, fixed_zeros=S_f)
    working = [
        zd.Text("The wanted poles and the observer's make up c = A_m A_o."),
        *equations({"A_m": Am.reversed(), "A_o": Ao.reversed()}),
        *plan.explain(),
    ]
    T = None
    if form == "rst":
        if not plan.B(1):
            raise zd.NoSolutionError(
                "the plant has a zero at z = 1, so it cannot follow a step; use form regulator"
            )
        T = Ao.reversed() * (Am(1) / plan.B(1))
        working.append(zd.Text("T = A_o A_m(1)/B(1) hides the observer and makes the gain 1."))
        working += equations({"T": T})
    designed = with_observer(plan.loop(T), Ao)
    if form == "regulator" and loop.feedforward is not None:
        # This form promises nothing of the response to the reference.
        designed = designed.replace(feedforward=loop.feedforward)
    notes = (*plan.notes(designed), *pole_notes, *zero_notes)
    return PolynomialDesign(
        designed.controller,
        designed,
        method="pole placement",
        notes=notes,
        _working=tuple(working),
        original=loop,
    )
