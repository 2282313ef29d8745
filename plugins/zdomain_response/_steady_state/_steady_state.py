"""System type, static error constants and steady-state errors, all exact."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import zdomain as zd
from zdomain.exact import to_float
from zdomain.formatting import number_text
from zdomain.toolkit import echoing
from zdomain_response._settling import instability
from zdomain_response._subjects import read_loop

# The highest order of an open loop that is written out, as elsewhere in a report.
_MOST_SHOWN = 12


@dataclass(frozen=True)
class SteadyState(zd.Result):
    """The limits of a loop's error, the reference less the output, at the samples.

    The constants belong to the open loop ``L``. The errors come from the closed loop, so they are
    right with a sensor or a controller of two degrees of freedom, where ``1/kv`` and the like are
    not. An error that grows is infinite, with its sign. If the loop is not stable, all are None.

    Attributes
    ----------
    system_type
        The number of poles of ``L`` at z = 1, less its zeros there, and at least 0.
    kp, kv, ka
        The limits at z = 1 of ``L``, ``(z - 1) L/T`` and ``(z - 1)² L/T²``.
    step_error, ramp_error, parabola_error
        For the references 1, t and t²/2.
    disturbance_error
        For a unit step added to the control, with no reference.
    notes
        Cautions.
    """

    system_type: int
    kp: float
    kv: float
    ka: float
    step_error: float | None = None
    ramp_error: float | None = None
    parabola_error: float | None = None
    disturbance_error: float | None = None
    notes: tuple[str, ...] = ()
    loop: zd.Loop = field(kw_only=True, repr=False, compare=False)
    arrangement: str = field(default="C(z) GH(z)", repr=False, compare=False)

    @property
    def title(self) -> str:
        return "Steady state"

    def summary(self) -> Sequence[zd.Block]:
        def listed(**values: float | None) -> str:
            return ", ".join(f"{n} {number_text(x, 4)}" for n, x in values.items() if x is not None)

        rows = [
            ("type", str(self.system_type)),
            ("open loop", listed(Kp=self.kp, Kv=self.kv, Ka=self.ka)),
        ]
        errors = listed(
            step=self.step_error,
            ramp=self.ramp_error,
            parabola=self.parabola_error,
            disturbance=self.disturbance_error,
        )
        if errors:
            rows.append(("errors", errors))
        return [zd.Table(rows)]

    def explain(self) -> Sequence[zd.Block]:
        open_loop = self.loop.pulse.open_loop
        integrators, constant = open_loop.low_frequency()
        blocks: list[zd.Block] = [
            self._equation("L(z)", self.arrangement, open_loop),
            zd.Text(
                f"Near z = 1 the open loop is c/(z - 1)^n, with n = {integrators} and "
                f"c = {number_text(constant)}. The constants are these limits at z = 1:"
            ),
            zd.Equation("K_p", "lim L(z)", self.kp),
            zd.Equation("K_v", "lim (z - 1) L(z)/T", self.kv),
            zd.Equation("K_a", "lim (z - 1)^2 L(z)/T^2", self.ka),
        ]
        return blocks if self.step_error is None else blocks + self._errors_working()

    def _errors_working(self) -> list[zd.Block]:
        error = self.loop.pulse.transfer("reference", "error")
        if error == self.loop.sensitivity:
            formula, rules = "1/(1 + L(z))", ("1/(1 + Kp)", "1/Kv", "1/Ka")
        else:
            formula, rules = "1 - Y(z)/R(z)", ("W(z)", "T W(z)/(z - 1)", "T^2 W(z)/(z - 1)^2")
        references = ("step, 1", "ramp, t", "parabola, t^2/2")
        errors = (self.step_error, self.ramp_error, self.parabola_error)
        return [
            zd.Text(
                "The loop is stable, so the error tends to the limit of (z - 1) W(z) R(z) at "
                "z = 1, where W(z) leads from the reference R(z) to the error."
            ),
            self._equation("W(z)", formula, error),
            zd.Table(
                list(zip(references, rules, errors, strict=True)),
                ("reference", "limit of", "error"),
            ),
        ]

    def _equation(self, name: str, formula: str, model: zd.TransferFunction) -> zd.Equation:
        if self.loop.pulse.open_loop.order > _MOST_SHOWN:
            return zd.Equation(name, formula)
        return zd.Equation(name, formula, model)


@echoing
def steady_state(loop: zd.Loop) -> SteadyState:
    """Find the system type, the error constants and the steady-state errors.

    Examples
    --------
    >>> import zdomain as zd
    >>> from zdomain_response import steady_state
    >>> result = steady_state(zd.Loop("10/(s(s+0.5))", dt=0.1))
    >>> result.system_type, result.kv, result.ramp_error
    (1, 20.0, 0.05)
    """
    loop = read_loop(loop, "For an open loop use error_constants, and for a final value, step")
    pulse = loop.pulse
    integrators, _ = pulse.open_loop.low_frequency()
    kp, kv, ka = (_limit(pulse.open_loop, power) for power in range(3))
    result = SteadyState(
        system_type=max(integrators, 0),
        kp=kp,
        kv=kv,
        ka=ka,
        loop=loop,
        arrangement="C(z) G(z)" if loop.sensor is None else "C(z) GH(z)",
    )
    if instability(pulse.characteristic):
        return replace(result, notes=("The loop is not stable, so it has no steady-state errors.",))
    errors = _errors(pulse.transfer("reference", "error"))
    step, ramp, parabola = errors
    notes = [] if errors == _errors(loop.sensitivity) else [_unlike_the_rules(loop)]
    if loop.is_limited:
        notes.append("These errors hold only if the control that they need is within the limits.")
    return replace(
        result,
        step_error=step,
        ramp_error=ramp,
        parabola_error=parabola,
        disturbance_error=_limit(pulse.transfer("disturbance", "error"), 0),
        notes=tuple(notes),
    )


def _limit(model: zd.TransferFunction, power: int) -> float:
    """Return the limit of ``((z - 1)/T)**power * model`` as z falls to 1."""
    limit = model.error_constant(power)
    return to_float(limit) if isinstance(limit, Fraction) else limit


def _errors(error: zd.TransferFunction) -> list[float]:
    """Return the limits of the response to a step, a ramp and a parabola."""
    return [_limit(error, -power) for power in range(3)]


def _unlike_the_rules(loop: zd.Loop) -> str:
    causes = []
    if isinstance(loop.sampled_controller, zd.TwoDofController) or loop.feedforward is not None:
        causes.append("feedforward")
    if loop.sensor is not None:
        causes.append("a sensor")
    return f"With {' and '.join(causes)}, the errors do not follow from Kp, Kv and Ka."
