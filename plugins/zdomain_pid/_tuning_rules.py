"""The gains of the SIMC, lambda and Ziegler-Nichols rules, each with its working."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import zdomain as zd
from zdomain.formatting import number_text
from zdomain.toolkit import Kept
from zdomain_pid._reduction import Reduced, reduced

Rule = Literal["simc", "lambda", "ziegler_nichols"]
RULE_NAMES = {"simc": "SIMC", "lambda": "lambda", "ziegler_nichols": "Ziegler-Nichols"}
# Leaving out the hold gets a caution if half a period is more than this share of the dead time.
_NOTICEABLE = 0.1


@dataclass(frozen=True)
class Setting:
    """The gains of the parallel form that a rule gives, and what it took them from."""

    kp: float
    ki: float
    kd: float
    facts: tuple[tuple[str, str], ...]
    working: tuple[zd.Block, ...]
    notes: tuple[str, ...] = ()
    model: zd.TransferFunction | None = None
    time_constant: float | None = None
    ultimate_gain: float | None = None
    ultimate_period: float | None = None


def from_model(
    kept: Kept,
    rule: Rule,
    *,
    derivative: bool,
    time_constant: float | None,
    count_hold: bool | None,
) -> Setting:
    """Apply SIMC or the lambda rule. Both cancel a second lag by a derivative in series.

    SIMC is from Skogestad, "Simple analytic rules for model reduction and PID controller tuning".
    """
    loop = kept.loop
    model = reduced(kept, second_lag=derivative)
    if count_hold is None:
        count_hold = model.dead_time < loop.dt * (1 - 1e-9)
    if count_hold:
        model = replace(model, dead_time=model.dead_time + loop.dt / 2)
    wanted = _usual_time_constant(rule, model) if time_constant is None else time_constant
    if not wanted + model.dead_time:
        raise zd.InputError("the model has no dead time to set the speed; give a time_constant")
    kp, ki, working = _series_pi(rule, model, wanted)
    if model.second_lag:
        working += [
            zd.Equation("T_d", "τ_2", model.second_lag),
            zd.Text("That is the series form, which is multiplied out to give the gains:"),
            zd.Equation("C(s)", "K_c (1 + 1/(T_i s))(1 + T_d s)"),
        ]
    counted = ["with half a period for the hold" if count_hold else "with nothing for the hold"]
    if loop.computation_delay:
        counted.append("with the computation delay")
    notes = []
    if not count_hold and loop.dt / 2 > _NOTICEABLE * (model.dead_time + wanted) / 2:
        notes.append(
            f"The hold acts as {number_text(loop.dt / 2)} s more of dead time, which the rule was "
            "not told of; count_hold=True adds it."
        )
    return Setting(
        kp=kp + ki * model.second_lag,
        ki=ki,
        kd=kp * model.second_lag,
        facts=(
            ("model", f"{model}, {model.origin}"),
            ("dead time", f"{number_text(model.dead_time)} s, {' and '.join(counted)}"),
            ("time constant", f"{number_text(wanted)} s, wanted of the closed loop"),
        ),
        working=(*_symbols(model, wanted), *working),
        notes=tuple(notes),
        model=model.to_model(),
        time_constant=wanted,
    )


def _usual_time_constant(rule: Rule, model: Reduced) -> float:
    if rule == "simc":
        return model.dead_time
    return 3 * model.dead_time if model.integrates else max(model.lag, model.dead_time)


def _symbols(model: Reduced, wanted: float) -> list[zd.Block]:
    values = {"K": model.gain, "τ": model.lag, "τ_2": model.second_lag, "θ": model.dead_time}
    return [
        zd.Text("The rule takes this model's gain, lags and dead time, and a time constant λ."),
        zd.Equation("G(s)", str(model)),
        *(zd.Equation(name, value) for name, value in values.items() if value or name == "θ"),
        zd.Equation("λ", wanted),
    ]


def _series_pi(rule: Rule, model: Reduced, wanted: float) -> tuple[float, float, list[zd.Block]]:
    """Return the proportional and the integral gain, and their equations."""
    K, lag, span = model.gain, model.lag, wanted + model.dead_time
    if model.integrates and rule == "simc":
        gain, time = 1 / (K * span), 4 * span
        formulas = "1/(K (λ + θ))", "4 (λ + θ)"
    elif model.integrates:
        gain, time = (span + wanted) / (K * span**2), span + wanted
        formulas = "(2 λ + θ)/(K (λ + θ)^2)", "2 λ + θ"
    elif not lag:
        ki = 1 / (K * span)
        return 0.0, ki, [zd.Equation("k_i", "1/(K (λ + θ))", ki)]
    elif rule == "simc":
        gain, time = lag / (K * span), min(lag, 4 * span)
        formulas = "τ/(K (λ + θ))", "min(τ, 4 (λ + θ))"
    else:
        gain, time = lag / (K * span), lag
        formulas = "τ/(K (λ + θ))", "τ"
    working: list[zd.Block] = [
        zd.Equation("K_c", formulas[0], gain),
        zd.Equation("T_i", formulas[1], time),
    ]
    return gain, gain / time, working


def from_ultimate_gain(kept: Kept, *, derivative: bool) -> Setting:
    """Apply Ziegler and Nichols's rule to the gain at which the sampled loop oscillates."""
    gain, period = _ultimate(kept.plant, kept.loop.dt)
    share, divisor = (0.6, 2) if derivative else (0.45, 1.2)
    kp, integral_time = share * gain, period / divisor
    working: list[zd.Block] = [
        zd.Text("Under a plain gain, the sampled loop first oscillates at this gain and period:"),
        zd.Equation("K_u", gain),
        zd.Equation("P_u", period),
        zd.Equation("k_p", f"{share} K_u", kp),
        zd.Equation("T_i", f"P_u/{divisor}", integral_time),
    ]
    if derivative:
        working.append(zd.Equation("T_d", "P_u/8", period / 8))
    notes = []
    if math.isclose(period, 2 * kept.loop.dt):
        notes.append("That oscillation is at the Nyquist frequency: the sampling alone sets it.")
    return Setting(
        kp=kp,
        ki=kp / integral_time,
        kd=kp * period / 8 if derivative else 0.0,
        facts=(
            ("ultimate gain", f"{number_text(gain)}, of the sampled loop with all its delay"),
            ("ultimate period", f"{number_text(period)} s"),
        ),
        working=tuple(working),
        notes=tuple(notes),
        ultimate_gain=gain,
        ultimate_period=period,
    )


def _ultimate(plant: zd.TransferFunction, dt: float) -> tuple[float, float]:
    """Return the least gain that puts a pole on the circle, if all lower ones are stable."""
    numerator, denominator = plant.polynomials
    sign = 1 if plant.low_frequency()[1] > 0 else -1
    crossings = [c for c in plant.phase_crossings() or () if c.angle and c.value.real * sign < 0]
    if crossings:
        first = max(crossings, key=lambda crossing: abs(crossing.value.real))
        gain = -1 / first.value.real
        if all(root.side == "inside" for root in (denominator + numerator * (gain / 2)).roots()):
            return float(gain), math.tau * dt / first.angle
    raise zd.NoSolutionError(
        "the loop has no ultimate gain, below which it is stable and at which it oscillates; give "
        "a crossover in place of the rule"
    )
