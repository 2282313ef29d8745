"""Direct synthesis: the controller on the error that gives a wanted closed loop."""

import zdomain as zd
from zdomain.toolkit import echoing
from zdomain_polynomial._closed_loop import backward, closed, loop_notes, plant_of
from zdomain_polynomial._equations import equations
from zdomain_polynomial._result import PolynomialDesign
from zdomain_polynomial._stable_factors import is_stable, unstable_roots_text
from zdomain_polynomial._targets import cannot_cancel, wanted_model


@echoing
def direct_synthesis(loop: zd.Loop, *, model: object) -> PolynomialDesign:
    """Find the controller M/(G (1 - M)) on the error that gives the closed loop M.

    Parameters
    ----------
    loop
        The plant, sensor, dead time and period. Its controller is replaced.
    model
        The wanted closed loop M. One in s is sampled through a zero-order hold.

    Examples
    --------
    >>> import zdomain as zd
    >>> lag = zd.Loop("0.25/(z - 0.8)", dt=1)
    >>> print(zd.design("direct_synthesis", lag, model="0.5/(z - 0.5)").controller)
    2(z - 0.8)/(z - 1)
    """
    loop = zd.as_loop(loop)
    Bm, Am = backward(wanted_model(model, loop))
    B, A = backward(plant_of(loop))
    error = Am - Bm
    if not error(0):
        raise zd.NoSolutionError(
            "the model passes the reference at once and whole, which takes infinite gain; give "
            "it a sample of delay"
        )
    cancelled_zeros = (B // B.gcd(Bm)).reversed()
    if not is_stable(cancelled_zeros):
        # Keeping a zero at z = 1 would leave no steady-state gain.
        other_way = ", or use model_matching with keep_zeros" if cancelled_zeros(1) else ""
        raise cannot_cancel(cancelled_zeros, other_way)
    cancelled_poles = (A // A.gcd(error)).reversed()
    if not is_stable(cancelled_poles):
        poles = unstable_roots_text(cancelled_poles)
        raise zd.NoSolutionError(
            f"the controller would cancel the plant's poles at {poles}, and the loop would not be "
            "internally stable; make the model exactly 1 there, or use model_matching"
        )
    common = (Bm * A).gcd(B * error)
    designed = closed(loop, B * error // common, Bm * A // common)
    working = (
        zd.Text("The plant is G = B/A and the wanted closed loop is M = B_m/A_m."),
        *equations({"B": B, "A": A, "B_m": Bm, "A_m": Am}),
        zd.Equation("C", "M/(G (1 - M))", "(A B_m)/(B (A_m - B_m))"),
        zd.Text(
            "C is causal because M has the plant's delay. The loop is internally stable because M "
            "is stable and has the plant's zeros on or outside the circle, and 1 - M has such "
            "poles of the plant as zeros."
        ),
    )
    notes = loop_notes(designed, loop)
    return PolynomialDesign(
        designed.controller,
        designed,
        method="direct synthesis",
        notes=notes,
        _working=working,
        original=loop,
    )
