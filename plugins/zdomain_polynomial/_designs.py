"""Pole placement, model matching and direct synthesis."""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.exact import Polynomial, map_poles
from zdomain.expressions import as_polynomial, as_vector
from zdomain_polynomial._arithmetic import ONE, unstable
from zdomain_polynomial._assignment import (
    assign_poles,
    backward,
    closed,
    equations,
    loop_notes,
    plant_of,
)

_INTEGRATOR = Polynomial([1, -1])
_VARIABLE = re.compile(r"(?<![A-Za-z])[sz](?![A-Za-z])")


@dataclass(frozen=True, eq=False)
class PolynomialDesign(zd.DesignResult):
    """A controller ``R u = T r - S y`` whose loop is proved internally stable.

    ``loop.pulse.controller`` is ``S/R``, and ``loop.pulse.feedforward`` is ``T/R``.

    Attributes
    ----------
    method
        How it was designed.
    notes
        Cautions.
    """

    method: str
    notes: tuple[str, ...]
    _working: tuple[zd.Block, ...] = field(repr=False)

    @property
    def title(self) -> str:
        return self.method.capitalize()

    @cached_property
    def poles(self) -> NDArray[np.complex128]:
        """The poles of the finished loop, cancelled ones included."""
        return self.loop.poles

    def summary(self) -> list[zd.Block]:
        poles = [z if z.imag else z.real for z in self.poles.tolist()]
        return [*zd.describe(self.controller, "C"), zd.Table([("closed-loop poles", poles)])]

    def explain(self) -> list[zd.Block]:
        try:
            step = zd.analyze(self.loop, only=["step"]).results.get("step")
        except zd.PluginError:
            step = None
        return [*self._working, *(step.figures()[:1] if step else ())]


def pole_placement(
    loop: zd.Loop,
    *,
    poles: object,
    observer_poles: object = None,
    plane: Literal["z", "s"] = "z",
    form: Literal["rst", "regulator"] = "rst",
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
        Roots or a polynomial in z that R or S must have: a pole rejects a disturbance of its
        frequency, and a zero ignores noise of it.
    """
    for word, known in ((plane, ("z", "s")), (form, ("rst", "regulator"))):
        if word not in known:
            raise zd.InputError(f"{word!r} is not a choice; {zd.suggest(str(word), known)}")
    period = loop.exact_dt if plane == "s" else None
    Am, Ao = _stable(poles, "poles", period), _stable(observer_poles, "observer_poles", period)
    plan = assign_poles(
        loop,
        Am * Ao,
        fixed_poles=_factor(fixed_poles, "fixed_poles") * (_INTEGRATOR if integral else ONE),
        fixed_zeros=_factor(fixed_zeros, "fixed_zeros"),
    )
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
    designed = plan.loop(T)
    notes = plan.notes(designed)
    return PolynomialDesign(designed.controller, designed, "pole placement", notes, tuple(working))


def model_matching(
    loop: zd.Loop,
    *,
    model: object,
    observer_poles: object = None,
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
        The roots of the observer polynomial, or that polynomial as text in z.
    integral
        Put an integrator in the controller.
    keep_zeros
        Multiply the model by the plant's zeros on or outside the circle that it lacks, keeping its
        steady-state gain, instead of refusing.
    """
    wanted = _wanted(model, loop)
    (above, below), (Bm, Am) = wanted.polynomials, backward(wanted)
    Ao = _stable(observer_poles, "observer_poles", None)
    fixed = _INTEGRATOR if integral else ONE
    plan = assign_poles(loop, below * Ao, fixed_poles=fixed, kept_zeros=above, cancel_zeros=True)
    left = plan.B // plan.cancelled_zeros
    shared = left.gcd(Bm)
    lacking = left // shared
    if lacking.degree and not (keep_zeros and lacking(1)):
        raise _cancelled_zeros(lacking.reversed(), ", or give keep_zeros" * bool(lacking(1)))
    T = Ao.reversed() * (Bm // shared) * (plan.near(1) / lacking(1))
    working = (
        zd.Text("The model is B_m/A_m. Its poles and the observer's go into c."),
        *equations({"B_m": Bm, "A_m": Am, "A_o": Ao.reversed()}),
        *plan.explain(),
        zd.Text("T cancels the observer and supplies the zeros of the model that the plant lacks."),
        *equations({"T": T}),
    )
    designed = plan.loop(T)
    notes = plan.notes(designed)
    if lacking.degree:
        kept = unstable(lacking.reversed())
        notes += (f"The closed loop is the model times the plant's zeros at {kept}.",)
    return PolynomialDesign(designed.controller, designed, "model matching", notes, working)


def direct_synthesis(loop: zd.Loop, *, model: object) -> PolynomialDesign:
    """Find the controller M/(G (1 - M)) on the error that gives the closed loop M.

    Parameters
    ----------
    loop
        The plant, sensor, dead time and period. Its controller is replaced.
    model
        The wanted closed loop M. One in s is sampled through a zero-order hold.
    """
    wanted = _wanted(model, loop)
    (Bm, Am), (B, A) = backward(wanted), backward(plant_of(loop))
    error = Am - Bm
    if not error(0):
        raise zd.NoSolutionError(
            "the model passes the reference at once and whole, which takes infinite gain; give "
            "it a sample of delay"
        )
    if unstable(lacking := (B // B.gcd(Bm)).reversed()):
        raise _cancelled_zeros(lacking, ", or use model_matching with keep_zeros")
    if poles := unstable((A // A.gcd(error)).reversed()):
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
    notes = loop_notes(designed)
    return PolynomialDesign(designed.controller, designed, "direct synthesis", notes, working)


def _cancelled_zeros(factor: Polynomial, way_out: str) -> zd.NoSolutionError:
    return zd.NoSolutionError(
        f"the controller would cancel the plant's zeros at {unstable(factor)}, on or outside the "
        f"unit circle, and the control would not settle; put them in the model exactly{way_out}"
    )


def _wanted(model: object, loop: zd.Loop) -> zd.TransferFunction:
    """Return a stable closed loop that a causal controller could give, in lowest terms."""
    least = plant_of(loop).relative_degree
    with zd.located("model"):
        given = zd.as_model(model, loop.exact_dt)
        if not given.is_siso or given.exact_dt not in {None, loop.exact_dt}:
            raise zd.InputError(f"it must have one channel and the loop's period, dt={loop.dt}")
        wanted = (given if given.is_discrete else given.discretize(loop.exact_dt)).to_tf().minimal()
        if not wanted.polynomials[0]:
            raise zd.InputError("it is zero")
        if poles := unstable(wanted.characteristic):
            raise zd.InputError(f"it is not stable, with poles at {poles}")
    if (missing := least - wanted.relative_degree) > 0:
        raise zd.NoSolutionError(
            f"the model answers after {wanted.relative_degree} samples and the plant only after "
            f"{least}, so the controller would not be causal; multiply the model by z^-{missing}"
        )
    return wanted


def _factor(value: object, name: str, variable: str = "z") -> Polynomial:
    """Return a monic polynomial from its roots, from text in the variable, or from itself."""
    with zd.located(name):
        letters = set(_VARIABLE.findall(value)) if isinstance(value, str) else set()
        if letters - {variable}:
            raise zd.InputError(f"the polynomial must be in {variable}, the plane that is chosen")
        if not letters and not isinstance(value, Polynomial):
            return Polynomial.from_roots(() if value is None else as_vector(value))
        if not (polynomial := as_polynomial(value)):
            raise zd.InputError("the polynomial is zero")
        return polynomial.monic()


def _stable(value: object, name: str, period: Fraction | None) -> Polynomial:
    """Return the polynomial in z; it is given in s if there is a period to map it with."""
    polynomial = _factor(value, name, "z" if period is None else "s")
    with zd.located(name):
        polynomial = polynomial if period is None else map_poles(polynomial, period)
        if roots := unstable(polynomial):
            raise zd.InputError(f"{roots} is not stable; give poles inside the unit circle")
    return polynomial
