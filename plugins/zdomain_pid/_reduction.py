"""The simple model that a tuning rule is given: a gain, up to two lags, and a dead time."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

import zdomain as zd
from zdomain.exact import Polynomial, Root, rational, to_float
from zdomain.formatting import frequency_text, number_text
from zdomain.toolkit import Kept

# The phase in degrees at which a fit matches the plant. The rules cross over a little below it.
_FITTED_PHASE = -135
# Radians a sample at which that phase is looked for: twelve decades, at 100 points a decade.
_ANGLES = math.pi * np.geomspace(1e-12, 1 - 1e-9, 1201)
# Halvings of one step of that grid. A double has fewer bits.
_BISECTIONS = 50
# A gain there that is this many times the model's greatest is a resonance, or a slow zero.
_RESONANT = 1.05
# Poles this close to the real axis, for their size, are a repeated lag that rounding has split.
_NEARLY_REAL = 1e-3
_WAY_OUT = "give a crossover in place of the rule"


@dataclass(frozen=True)
class Reduced:
    """``gain exp(-dead_time s)/((lag s + 1)(second_lag s + 1))``, and how it was found.

    If it ``integrates``, ``1/s`` stands in place of the first lag. The dead time has the
    computation delay in it, and nothing for the hold.
    """

    gain: float
    integrates: bool
    lag: float
    second_lag: float
    dead_time: float
    origin: str

    def to_model(self) -> zd.TransferFunction:
        first = Polynomial([1, 0] if self.integrates else [rational(self.lag), 1])
        poles = first * Polynomial([rational(self.second_lag), 1])
        gain = Polynomial([rational(self.gain)])
        return zd.TransferFunction(gain, poles, delay=rational(self.dead_time))

    def __str__(self) -> str:
        factors = ["s"] if self.integrates else []
        factors += [f"({number_text(lag)} s + 1)" for lag in (self.lag, self.second_lag) if lag]
        text = number_text(self.gain)
        if self.dead_time:
            text += f" exp(-{number_text(self.dead_time)} s)"
        if len(factors) > 1:
            return f"{text}/({''.join(factors)})"
        return f"{text}/{factors[0]}" if factors else text


def reduced(kept: Kept, *, second_lag: bool) -> Reduced:
    """Return the model by the half rule where that applies, and otherwise by a fit."""
    integrators = _check(kept.plant)
    loop = kept.loop
    parts = [part.to_tf() for part in (loop.plant, loop.sensor) if part is not None]
    if not (loop.inner or kept.laws or any(part.is_discrete for part in parts)):
        plant = parts[0] * parts[1] if len(parts) > 1 else parts[0]
        if model := _by_half_rule(plant.minimal(), second_lag=second_lag):
            return replace(model, dead_time=model.dead_time + loop.computation_delay)
    return _fitted(kept.plant, integrators, loop.dt)


def _check(plant: zd.TransferFunction) -> int:
    """Return the number of integrators of a sampled plant that the rules apply to."""
    integrators, gain = plant.low_frequency()
    if not gain or integrators < 0:
        raise zd.NoSolutionError("the plant has no gain at DC, so no integral can hold its output")
    others = plant.characteristic.deflate(1)[1].deflate(0)[1]
    if integrators > 1 or any(root.side != "inside" for root in others.roots()):
        raise zd.NoSolutionError(
            f"the rule is for a plant that is stable, apart from one integrator at most; {_WAY_OUT}"
        )
    return integrators


def _times(roots: tuple[Root, ...]) -> list[float] | None:
    """Return ``-1/root`` for each, the longest first, or None if any is complex."""
    if any(abs(root.value.imag) > _NEARLY_REAL * abs(root.value) for root in roots):
        return None
    times = [-1 / root.value.real for root in roots for _ in range(root.multiplicity)]
    return sorted(times, reverse=True)


def _by_half_rule(plant: zd.TransferFunction, *, second_lag: bool) -> Reduced | None:
    """Skogestad's half rule, for real poles, and real zeros in the right half-plane.

    Half of the longest lag that is left out goes to the shortest that stays. Its other half, the
    shorter lags and the zeros go to the dead time.
    """
    zeros, lags = (_times(p.deflate(0)[1].roots(boundary="axis")) for p in plant.polynomials)
    if zeros is None or lags is None or any(time > 0 for time in zeros):
        return None
    integrators, gain = plant.low_frequency()
    lags = [math.inf] * integrators + lags
    count = 2 if second_lag else 1
    staying, dropped = lags[:count], lags[count:]
    dead_time = plant.delay - sum(zeros)
    if dropped:
        staying[-1] += dropped[0] / 2
        dead_time += dropped[0] / 2 + sum(dropped[1:])
    first, second = [*staying, 0.0, 0.0][:2]
    return Reduced(
        gain=to_float(gain),
        integrates=bool(integrators),
        lag=0.0 if integrators else first,
        second_lag=second,
        dead_time=dead_time,
        origin="the plant reduced by the half rule" if dropped or zeros else "the plant itself",
    )


def _fitted(plant: zd.TransferFunction, integrators: int, dt: float) -> Reduced:
    """Match the sampled plant's gain at DC, and its response where its phase is -135°."""
    gain = Fraction(plant.error_constant(integrators))
    unit = plant * (1 / gain)
    frequency = _first_at_phase(unit, dt)
    size = float(abs(unit.frequency_response([frequency])[0])) * frequency**integrators
    where = f"{frequency_text(frequency, 4)}, where its phase is {_FITTED_PHASE}°"
    if size > _RESONANT:
        raise zd.NoSolutionError(
            f"no lag with dead time is like the plant: at {where}, its gain is {size:.3g} times "
            f"the most that one could have; {_WAY_OUT}"
        )
    lag = 0.0 if integrators else math.sqrt(max(0, size**-2 - 1)) / frequency
    explained = math.pi / 2 if integrators else math.atan(frequency * lag)
    dead_time = (math.radians(-_FITTED_PHASE) - explained) / frequency
    matched = "phase" if integrators else "gain and phase"
    return Reduced(
        gain=to_float(gain),
        integrates=bool(integrators),
        lag=lag,
        second_lag=0.0,
        dead_time=max(0.0, dead_time - dt / 2),
        origin=f"fitted to the sampled plant's gain at DC, and its {matched} at {where}",
    )


def _first_at_phase(plant: zd.TransferFunction, dt: float) -> float:
    frequencies = _ANGLES / dt
    past = np.flatnonzero(plant.phase(frequencies) <= _FITTED_PHASE)
    if not len(past) or not past[0]:
        raise zd.NoSolutionError(
            f"the sampled plant's phase does not pass {_FITTED_PHASE}°, so no lag with dead time "
            f"is like it; {_WAY_OUT}"
        )
    low, high = frequencies[past[0] - 1], frequencies[past[0]]
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (low, middle) if plant.phase([middle])[0] <= _FITTED_PHASE else (middle, high)
    return float(high)
