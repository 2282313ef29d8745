"""Solving for the gains that meet a request, and checking their loop exactly."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import zdomain as zd
from zdomain.formatting import frequency_text, number_text
from zdomain.toolkit import Kept, checked_margin
from zdomain_pid._pid import PID
from zdomain_pid._rules import Differentiation, Integration, rule_at
from zdomain_pid._shape import Shape
from zdomain_pid._tuning_result import PIDDesign

Terms = Literal["pi", "pd", "pid"]

# Ti/Td, in the order tried. At 4 the analog controller's two zeros coincide.
_TIME_RATIOS = (4, 6, 10, 2, 20, 1, 50, 0.5, 200, 0.25)
# The significant digits of a gain: few enough to read, and to keep the exact check quick.
_DIGITS = 12
# Aimed for on top of the margin, in degrees, so that rounding the gains cannot leave it short.
_SPARE = 1e-8
# The greatest size of the plant's gain at the crossover, or of its reciprocal. It keeps the gains
# within the range of doubles.
_LARGEST_GAIN = 1e150
# The relative distance within which a crossing of the finished loop is the one that was asked for.
_SAME_CROSSING = 1e-6


@dataclass(frozen=True)
class Request:
    """The options of :func:`tune`, as they were read."""

    crossover: float
    phase_margin: float
    terms: Terms
    time_ratio: float | None
    filter_ratio: float
    integration: Integration
    differentiation: Differentiation
    proportional_weight: Fraction
    derivative_weight: Fraction

    def shapes(self, dt: float) -> list[Shape]:
        """Return the controllers that are allowed, in the order in which they are tried."""
        ratios = _TIME_RATIOS if self.terms == "pid" else (1,)
        integral_s = rule_at(self.integration, self.crossover, dt)
        derivative_s = rule_at(self.differentiation, self.crossover, dt)
        return [
            Shape(
                integral_s=integral_s if "i" in self.terms else None,
                derivative_s=derivative_s if "d" in self.terms else None,
                time_ratio=ratio,
                filter_ratio=self.filter_ratio,
            )
            for ratio in (ratios if self.time_ratio is None else (self.time_ratio,))
        ]


class Search:
    """The search for the gains that meet one request on one loop."""

    def __init__(self, kept: Kept, request: Request) -> None:
        self._kept, self._request = kept, request
        self._plant = kept.plant
        self._shapes = request.shapes(kept.loop.dt)
        self._response = complex(self._plant.frequency_response([request.crossover])[0])
        self._in_range = 1 / _LARGEST_GAIN < abs(self._response) < _LARGEST_GAIN
        # The characteristic polynomial of a stable loop is positive at 1, which sets the sign.
        numerator, _ = self._plant.polynomials
        _, other_zeros = numerator.deflate(1)
        self._sign = 1 if other_zeros(1) > 0 else -1

    def outcome(self) -> PIDDesign | str:
        """Return the first design that passes its check, or else why there is none."""
        request = self._request
        where = frequency_text(request.crossover)
        if not self._in_range:
            return (
                f"the sampled plant's gain at {where} is {abs(self._response):g}, so no "
                "controller makes it 1"
            )
        faults = []
        for pid in self.candidates():
            checked = self.checked(pid)
            if isinstance(checked, PIDDesign):
                return checked
            if self.has_usual_sign(pid):
                faults.append(f"with kp = {number_text(pid.kp)}, {checked}")
        asked = f"a phase margin of {request.phase_margin:g}° at {where}"
        controller = f"a {request.terms.upper()} controller"
        if faults:
            return f"{controller} can give {asked}, but {faults[0]}"
        lows, highs = zip(*(shape.reach() for shape in self._shapes), strict=True)
        # Adding 0 turns -0.0 into 0.0.
        low, high = round(min(lows), 1) + 0, round(max(highs), 1) + 0
        return (
            f"{asked} needs {self.needed_phase():+.1f}° from the controller, and "
            f"{controller} gives only {low:+.1f}° to {high:+.1f}° there"
        )

    def needed_phase(self) -> float:
        """Return the phase in degrees that the controller must have, whole turns included."""
        phase = (self._plant * self._sign).phase([self._request.crossover])[0]
        alone = self._request.phase_margin - 180 - float(phase)
        if not (self._kept.parallel.polynomials[0] and self._in_range):
            return alone
        turned = math.degrees(cmath.phase(self._wanted() * self._sign))
        return alone + math.remainder(turned - alone, 360)

    def _wanted(self) -> complex:
        open_loop = -cmath.rect(1, math.radians(self._request.phase_margin + _SPARE))
        return self._kept.needed(open_loop, self._request.crossover)

    def candidates(self) -> Iterator[PID]:
        """Yield the controllers that have the wanted response at the crossover."""
        if not self._in_range:
            return
        request = self._request
        wanted = self._wanted()
        if not cmath.isfinite(wanted):
            return
        for shape in self._shapes:
            for gain, time in shape.solve(wanted):
                Ti, Td = shape.times(time)
                yield PID(
                    _short(gain),
                    self._kept.loop.exact_dt,
                    ki=_short(gain / Ti) if Ti else 0,
                    kd=_short(gain * Td) if Td else 0,
                    filter_time=_short(Td / shape.filter_ratio) if Td else 0,
                    integration=request.integration,
                    differentiation=request.differentiation,
                    proportional_weight=request.proportional_weight,
                    derivative_weight=request.derivative_weight,
                )

    def has_usual_sign(self, pid: PID) -> bool:
        """Tell whether the gain has the sign that a stable loop with an integrator needs."""
        return pid.kp * self._sign > 0

    def checked(self, pid: PID) -> PIDDesign | str:
        """Return the design, or what is wrong with its loop."""
        finished = self._kept.finished(pid.to_expression())
        try:
            reached, at = checked_margin(finished)
        except zd.NoSolutionError as fault:
            return str(fault)
        is_asked = math.isclose(at, self._request.crossover, rel_tol=_SAME_CROSSING)
        if reached < self._request.phase_margin or not is_asked:
            return f"the gain is also 1 at {frequency_text(at)}, where the margin is {reached:.4g}°"
        return PIDDesign(
            controller=finished.sampled_controller,
            loop=finished,
            pid=pid,
            crossover=at,
            phase_margin=reached,
            _kept=self._kept,
        )


def _short(value: float) -> str:
    return f"{value:.{_DIGITS}g}"
