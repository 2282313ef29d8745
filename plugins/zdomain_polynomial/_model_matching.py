"""Model matching: a given response to the reference, with two degrees of freedom."""

import zdomain as zd
from zdomain.toolkit import echoing, read_choice
from zdomain_polynomial._assignment import assign_poles
from zdomain_polynomial._closed_loop import backward, with_observer
from zdomain_polynomial._equations import equations
from zdomain_polynomial._result import PolynomialDesign
from zdomain_polynomial._stable_factors import ONE, unstable_roots_text
from zdomain_polynomial._targets import INTEGRATOR, Plane, cannot_cancel, wanted_model, wanted_poles


@echoing
def model_matching(
    loop: zd.Loop,
    *,
    model: object,
    observer_poles: object = None,
    plane: Plane = "z",
    integral: bool = False,
    keep_zeros: bool = False,
) -> PolynomialDesign:
    """Make the response to the reference that of a model, with two degrees of freedom.

    Parameters
    ----------
    loop
        The plant, sensor, dead time and period. Its controller is replaced.
    model
        The wanted closed loop. One in s is sampled through a zero-order hold.
    observer_poles
        The roots of the observer polynomial, or that polynomial as text.
    plane
        Whether those are given in z, or in s and mapped by exp(s dt).
    integral
        Put an integrator in the controller.
    keep_zeros
        Multiply the model by the plant's zeros on or outside the circle that it lacks, keeping its
        steady-state gain, instead of refusing.

    Examples
    --------
    >>> import zdomain as zd
    >>> motor = zd.Loop("1/(s(s+1))", dt=0.5)
    >>> design = zd.design("model_matching", motor, model="0.5z/(z^2 - z + 0.5)")
    >>> print(design.loop.closed_loop.minimal())
    0.5z/(z^2 - z + 0.5)
    """
    loop, plane = zd.as_loop(loop), read_choice(plane, "plane", Plane)
    wanted = wanted_model(model, loop)
    numerator, denominator = wanted.polynomials
    Bm, Am = backward(wanted)
    Ao = wanted_poles(observer_poles, "observer_poles", plane, loop.exact_dt)
    plan = assign_poles(
        loop,
        denominator * Ao,
        fixed_poles=INTEGRATOR if integral else ONE,
        kept_zeros=numerator,
        cancel_zeros=True,
    )
    left = plan.B // plan.cancelled_zeros
    shared = left.gcd(Bm)
    lacking = left // shared
    if not lacking(1):
        raise cannot_cancel(lacking.reversed())  # Keeping it would leave no steady-state gain.
    if lacking.degree and not keep_zeros:
        raise cannot_cancel(lacking.reversed(), ", or give keep_zeros")
    T = Ao.reversed() * (Bm // shared) * (plan.near(1) / lacking(1))
    working = (
        zd.Text("The model is B_m/A_m. Its poles and the observer's go into c."),
        *equations({"B_m": Bm, "A_m": Am, "A_o": Ao.reversed()}),
        *plan.explain(),
        zd.Text("T cancels the observer and supplies the zeros of the model that the plant lacks."),
        *equations({"T": T}),
    )
    designed = with_observer(plan.loop(T), Ao)
    notes = plan.notes(designed)
    if lacking.degree:
        kept = unstable_roots_text(lacking.reversed())
        notes += (f"The closed loop is the model times the plant's zeros at {kept}.",)
    return PolynomialDesign(
        designed.controller,
        designed,
        method="model matching",
        notes=notes,
        _working=working,
        original=loop,
    )
