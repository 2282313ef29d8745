"""The ``sampling`` analysis: whether the period is short enough, and what it did to the plant."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import zdomain as zd
from zdomain.exact import Polynomial
from zdomain.formatting import frequency_text, frequency_unit, in_frequency_unit, number_text
from zdomain.toolkit import echoing, optional_result
from zdomain_sampling._effects import _working
from zdomain_sampling._effects._hidden_modes import HiddenMode, hidden_modes
from zdomain_sampling._effects._zeros import SampledZero, classify_zeros, limit_polynomial

# The rule of thumb: samples in one cycle of the loop's crossover or bandwidth.
_FEWEST, _MOST = 10, 30
# Of a plant whose zeros are traced: that takes the certified roots of three such polynomials.
_LARGEST_ORDER = 100
# The other methods approximate the plant rather than sample it.
_SAMPLING_METHODS = frozenset({"zoh", "foh", "extrapolating"})


class _PlantEffects(NamedTuple):
    """What sampling did to the plant. The defaults are those of a plant that was given in z."""

    modes: tuple[HiddenMode, ...] = ()
    zeros: tuple[SampledZero, ...] = ()
    limit: Polynomial = Polynomial([1])
    pathological_period: float | None = None
    aliased_frequency: float | None = None
    is_too_large: bool = False


@dataclass(frozen=True)
class SamplingEffects(zd.Result):
    """How the sampling rate compares with the loop's speed, and what sampling did to the plant.

    The plant here includes a continuous sensor. A plant given in z has no modes or zeros to
    compare, so those fields are empty.

    Attributes
    ----------
    nyquist_frequency
        ``π/dt`` in rad/s.
    crossover
        The highest frequency at which the open loop's gain is 1, or None.
    bandwidth
        The closed loop's, without any feedforward, in rad/s: infinite if beyond the Nyquist
        frequency, and None if the loop is not stable or has no DC gain.
    sampling_ratio
        The sampling frequency over the larger of those two; None if neither exists.
    rate
        ``slow`` if that is below 10, ``fast`` if above 30, or else ``adequate``. It is ``slow``
        too if the closed loop's gain has not fallen by the Nyquist frequency.
    recommended_periods
        The periods in seconds that give ratios of 30 and 10, a rule of thumb.
    hold_lag
        The phase in degrees that a zero-order hold costs at the crossover.
    pathological
        Whether sampling merges distinct poles.
    pathological_period
        The shortest period that merges a conjugate pair, or None. No shorter one merges any.
    hidden_modes
        The poles that are merged, or nearly.
    zeros
        The sampled plant's zeros, with their origins.
    """

    nyquist_frequency: float
    crossover: float | None
    bandwidth: float | None
    sampling_ratio: float | None
    rate: str | None
    recommended_periods: tuple[float, float] | None
    hold_lag: float | None
    pathological: bool
    pathological_period: float | None
    hidden_modes: tuple[HiddenMode, ...]
    zeros: tuple[SampledZero, ...]
    _loop: zd.Loop = field(repr=False, compare=False)
    _plant: _PlantEffects = field(repr=False)
    _has_margins: bool = field(repr=False)

    @zd.lazy_field
    def notes(self) -> tuple[str, ...]:
        """Cautions."""
        notes = []
        if not self._has_margins:
            notes.append("The rate was not judged, since that needs the margins analysis.")
        if self._loop.inner is not None:
            notes.append(
                "This is of the outer loop's rate and its own plant's modes. The zeros were not "
                "traced, since the inner loop lies between the hold and the plant."
            )
        if self._plant.is_too_large:
            notes.append(f"The zeros were not traced: the order is above {_LARGEST_ORDER}.")
        if self.hidden_modes:
            notes.append(_working.mode_note(self.hidden_modes))
        elif self._plant.aliased_frequency is not None:
            notes.append(_working.alias_note(self._plant.aliased_frequency, self._loop.dt))
        return tuple(notes)

    @property
    def title(self) -> str:
        return "Sampling"

    def summary(self) -> list[zd.Block]:
        rows = [("Nyquist frequency", frequency_text(self.nyquist_frequency))]
        if self.sampling_ratio is not None:
            by_bandwidth = (self.crossover or 0) < (self.bandwidth or 0) < math.inf
            speed = "bandwidth" if by_bandwidth else "crossover"
            ratio = number_text(self.sampling_ratio, 3)
            rows.append(("sampling rate", f"{self.rate}: {ratio} times the {speed}"))
        elif self.rate:
            rows.append(("sampling rate", "slow: the gain has not fallen by the Nyquist frequency"))
        if self.recommended_periods:
            low, high = (number_text(period, 3) for period in self.recommended_periods)
            rows.append(("recommended period", f"{low} to {high} s"))
        if made := [zero for zero in self.zeros if zero.origin == "sampling"]:
            rows.append(("sampling zeros", _working.zeros_text(made)))
        return [zd.Table(rows)]

    def explain(self) -> list[zd.Block]:
        speeds = [("crossover", self.crossover), ("bandwidth", self.bandwidth)]
        rows = [
            (name, in_frequency_unit(speed), speed / self.nyquist_frequency)
            for name, speed in speeds
            if speed and speed < math.inf
        ]
        blocks: list[zd.Block] = [
            zd.Text(
                f"A rule of thumb samples {_FEWEST} to {_MOST} times as fast as the loop "
                "responds. Slower, the hold's lag of half a period takes much of the phase "
                "margin; faster gains little."
            )
        ]
        if rows:
            blocks.append(zd.Table(rows, ("", frequency_unit(), "part of the Nyquist frequency")))
        if self.hold_lag is not None:
            blocks.append(zd.Equation("lag", "ω_c T/2", f"{number_text(self.hold_lag, 4)}°"))
        if self.pathological_period is not None:
            blocks += _working.explain_modes(self.hidden_modes, self.pathological_period)
        if self.zeros:
            blocks += _working.explain_zeros(self.zeros, self._plant.limit)
        return blocks


@echoing
def sampling_effects(loop: zd.Loop) -> SamplingEffects:
    """Judge the sampling rate, and find the modes that it hides and the zeros that it makes.

    Examples
    --------
    >>> import zdomain as zd
    >>> from zdomain_sampling import sampling_effects
    >>> found = sampling_effects(zd.Loop("1/(s(s + 1))", dt=1))
    >>> found.rate, found.zeros[0].origin, round(found.zeros[0].value.real, 4)
    ('slow', 'sampling', -0.7183)
    """
    loop = zd.as_loop(loop)
    pulse, dt = loop.pulse, loop.dt
    crossover = bandwidth = ratio = rate = recommended = None
    feedback = loop if loop.feedforward is None else loop.replace(feedforward=None)
    margins = optional_result("margins", feedback)
    if margins is not None:
        crossover = max((c.frequency for c in margins.gain_crossings), default=0) or None
        bandwidth = margins.bandwidth
    speed = max((w for w in (crossover, bandwidth) if w and w < math.inf), default=None)
    if speed is not None:
        ratio = math.tau / (dt * speed)
        rate = _rate(ratio)
        recommended = math.tau / (_MOST * speed), math.tau / (_FEWEST * speed)
    elif bandwidth == math.inf and pulse.open_loop.order:
        rate = "slow"
    plant = _PlantEffects() if loop.plant.is_discrete else _effects_on_plant(loop)
    return SamplingEffects(
        nyquist_frequency=math.pi / dt,
        crossover=crossover,
        bandwidth=bandwidth,
        sampling_ratio=ratio,
        rate=rate,
        recommended_periods=recommended,
        hold_lag=None if crossover is None else math.degrees(crossover * dt / 2),
        pathological=any(mode.exact for mode in plant.modes),
        pathological_period=plant.pathological_period,
        hidden_modes=plant.modes,
        zeros=plant.zeros,
        _loop=loop,
        _plant=plant,
        _has_margins=margins is not None,
    )


def _rate(ratio: float) -> str:
    if ratio < _FEWEST:
        return "slow"
    return "fast" if ratio > _MOST else "adequate"


def _effects_on_plant(loop: zd.Loop) -> _PlantEffects:
    plant, sampled, dt = loop.plant.to_tf(), loop.pulse.plant, loop.dt
    if loop.sensor is not None and not loop.sensor.is_discrete:
        plant, sampled = loop.sensor.to_tf() * plant, loop.pulse.measured_plant
    fastest = float(max(abs(plant.poles.imag), default=0))
    # A mode rings if it outlasts a period.
    aliased = [p.imag for p in plant.poles if p.imag * dt > math.pi and p.real * dt > -1]
    effects = _PlantEffects(
        pathological_period=math.pi / fastest if fastest else None,
        aliased_frequency=min(aliased, default=None),
    )
    if loop.hold not in _SAMPLING_METHODS:
        return effects
    modes = hidden_modes(plant.characteristic, loop.exact_dt)
    if loop.inner is not None:
        return effects._replace(modes=modes)
    if plant.order > _LARGEST_ORDER:
        return effects._replace(modes=modes, is_too_large=True)
    limit = limit_polynomial(plant.delayed(loop.exact_computation_delay), loop.exact_dt, loop.hold)
    zeros = classify_zeros(plant, sampled, limit, dt)
    return effects._replace(modes=modes, zeros=zeros, limit=limit)
