"""The options of export that give a law its limits."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import zdomain as zd
from zdomain.exact import Matrix, Polynomial, Real
from zdomain_realization._law import Law, feedback_of


class _Fractions(NamedTuple):
    """The partial fractions ``P + I z/(z - 1) + D (z - 1)/(z - pole)``."""

    P: Fraction
    I: Fraction
    D: Fraction


def limited(
    law: Law, structure: str | None, control_limits: object, anti_windup: object, time: Real | None
) -> Law:
    """Return the law with these options in place of its own, and exactly the same linear part.

    A plain law that has the form of a PID controller becomes that controller.
    """
    if control_limits is None and not (law.is_limited or law.is_held):
        raise zd.InputError("anti_windup and tracking_time need control_limits")
    controls, sensors = feedback_of(law.model).shape
    # A loop is what reads and checks these options. Any plant of the right size will do.
    plant = zd.ss([], [], [], Matrix.zeros(sensors, controls), law.dt)
    given = zd.Loop(
        plant,
        law.given or law.model,
        control_limits=control_limits,
        anti_windup=anti_windup,
        tracking_time=time,
    )
    if anti_windup is not None or time is not None:
        law = replace(law, anti_windup=given.anti_windup, tracking_time=given.tracking_time)
    if control_limits is None:
        return law
    law = replace(law, limits=given.exact_control_limits, takes_both=True)
    if structure not in (None, "pid"):
        return replace(law, pid=None)
    if law.pid or law.stage or isinstance(law.anti_windup, Polynomial | Matrix):
        return law
    options = _recovered_options(law)
    if options is None:
        return law
    return replace(law, pid=zd.current_host().service("pid")(dt=law.dt, **options))


def _recovered_options(law: Law) -> dict[str, object] | None:
    """Read the gains from the law's partial fractions; return None if it is no PID controller.

    The law does not say by which rule it integrates. The trapezoid rule is taken if it fits.
    """
    integrators, lag = law.denominator.deflate(1)
    pole = -lag.coefficient(0) if lag.degree else Fraction(0)
    if law.has_channels or integrators > 1 or lag.degree > 1 or abs(pole) >= 1:
        return None
    paths = law.numerators
    numerators = (-paths["y"], paths["r"]) if "y" in paths else (paths["e"], paths["e"])
    back, forward = (_fractions(numerator, law.denominator, pole) for numerator in numerators)
    if forward.I != back.I or (forward.D and not back.D):
        return None
    scale = law.dt / (1 - pole)
    for rule, older_weight in (("trapezoid", back.I / 2), ("backward", Fraction(0))):
        kp, weighted = back.P + older_weight, forward.P + older_weight
        if kp or not weighted:
            return {
                "kp": kp,
                "ki": back.I / law.dt,
                "kd": back.D * scale,
                "filter_time": scale - (law.dt / 2 if pole < 0 else law.dt),
                "integration": rule,
                "differentiation": "trapezoid" if pole < 0 else "backward",
                "proportional_weight": weighted / kp if kp else 1,
                "derivative_weight": forward.D / back.D if back.D else 1,
            }
    return None


def _fractions(numerator: Polynomial, denominator: Polynomial, pole: Fraction) -> _Fractions:
    def residue(at: Fraction) -> Fraction:
        return Fraction(0) if denominator(at) else numerator(at) / denominator.derivative()(at)

    I, D = residue(Fraction(1)), residue(pole) / (pole - 1)
    return _Fractions(P=numerator.coefficient(denominator.degree) - I - D, I=I, D=D)
