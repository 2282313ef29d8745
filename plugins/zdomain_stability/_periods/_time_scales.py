"""A loop's time scales, and the periods at which they make the search for stable ranges start."""

import math
from dataclasses import dataclass
from itertools import pairwise

import zdomain as zd
from zdomain import limits
from zdomain.exact import Complex, pathological_periods, rational
from zdomain.formatting import frequency_text, number_text
from zdomain_stability._controller import controller_parts

# A mode that decays by exp(-20) in a period no longer makes stability come and go.
_DIED_OUT = 20
# Periods in the first grid for each cycle of the quickest mode that has not died out.
_STEPS_A_CYCLE = 8
# The grid goes this many decades below a period that is quick for every mode.
_DECADES_DOWN = 9
# Or down to the period that makes the dead time this many samples, each of which is a pole.
_DELAY_SAMPLES = 256
# The corners at 1 to this many samples of dead time are the sharpest, and are always probed.
_FIRST_CORNERS = 8
# Ten times the shortest period that a model may have.
_SHORTEST_PERIOD = 1e-29
# Periods that differ by less than this share differ only by the rounding of doubles.
_ROUNDING = 1e-14


def _arguments(law: zd.ControlLaw) -> list[zd.Model]:
    """Return the continuous models that are arguments of blocks, as a predictor's is."""
    given = (value for block in law.blocks() for value in block.arguments.values())
    return [model for model in given if isinstance(model, zd.Model) and not model.is_discrete]


@dataclass(frozen=True)
class TimeScales:
    """What sets how quickly a loop changes with its period.

    Attributes
    ----------
    modes
        The distinct poles in s of the continuous blocks.
    delay
        All the dead time. The loop has a corner wherever this is a whole number of periods.
    feedthrough
        Whether the input reaches the measurement directly, which turns each corner into a jump.
    """

    modes: tuple[complex, ...]
    delay: float
    feedthrough: bool

    @classmethod
    def of(cls, loop: zd.Loop) -> "TimeScales":
        """Read them from the loop's continuous blocks."""
        blocks = [b for b in (loop.plant, loop.sensor) if b is not None and not b.is_discrete]
        laws = [model for _, model in controller_parts(loop)]
        modes = (complex(s) for b in (*blocks, *laws) if not b.is_discrete for s in b.poles)
        direct = all(
            bool(b.matrices[3]) if isinstance(b, zd.StateSpace) else b.to_tf().relative_degree <= 0
            for b in blocks
        )
        delay = loop.computation_delay + sum(block.delay for block in blocks)
        if isinstance(loop.law, zd.ControlLaw):
            # A predictor's dead time runs beside the plant's, and is not added to it.
            delay = max([delay, *(model.delay for model in _arguments(loop.law))])
        delay += sum(law.delay for law in laws)
        return cls(tuple(dict.fromkeys(modes)), delay, direct)

    def ringing(self, period: float) -> float:
        """Return the highest frequency of a mode that outlasts the period, or 0."""
        return max((s.imag for s in self.modes if -s.real * period < _DIED_OUT), default=0.0)

    def folds(self, low: float, high: float) -> bool:
        """Tell whether, between two periods, a mode is near or past the Nyquist frequency."""
        return self.ringing(low) * high > 2

    def corner_between(self, low: float, high: float) -> float | None:
        """Return the corner nearest the middle of two periods, if one lies between them."""
        samples = 2 * self.delay / (low + high)
        corners = [self.delay / k for k in (math.floor(samples), math.ceil(samples)) if k]
        inside = [corner for corner in corners if low < corner < high]
        return min(inside, key=lambda corner: abs(2 * corner - low - high), default=None)

    def jumps_at(self, period: float) -> bool:
        """Tell whether the poles jump at this period."""
        samples = self.delay / period
        return self.feedthrough and abs(samples - round(samples)) < _ROUNDING * samples

    def pathological(self, up_to: float) -> list[float]:
        """Return the periods that sample two undamped poles to one point, which hides a mode."""
        undamped = [Complex.of(s) for s in self.modes if not s.real]
        found = pathological_periods(undamped, rational(up_to * (1 + _ROUNDING)))
        periods = sorted(min(float(period), up_to) for period in found)
        return [
            period
            for before, period in pairwise([0, *periods])
            if period > before * (1 + 10 * _ROUNDING)
        ]

    def grid(self, up_to: float, most: int) -> list[float]:
        """Return periods fine enough to follow each mode, or refuse if that takes over ``most``."""
        fastest = max(map(abs, self.modes), default=0.0)
        quick = min(up_to, 1 / fastest if fastest else up_to) / 16
        floor = max(
            quick / 10**_DECADES_DOWN,
            min(self.delay / _DELAY_SAMPLES, up_to / 4),
            self.delay / (limits.DELAY_SAMPLES - 1),
            _SHORTEST_PERIOD,
        )
        periods = [up_to]
        while (period := periods[-1]) > floor:
            shorter = period / (1.5 if period > quick or self.delay else 10)
            if ringing := self.ringing(shorter):
                shorter = max(shorter, period - 2 * math.pi / ringing / _STEPS_A_CYCLE)
            shorter = max(shorter, floor)
            corner = self.corner_between(shorter, shorter + (period - shorter) / 4)
            periods.append(corner if corner and shorter > floor else shorter)
            if len(periods) > most:
                raise zd.InputError(
                    f"up_to: the plant rings at {frequency_text(ringing)}, which is too many "
                    f"cycles to follow up to {number_text(up_to)} s; search a shorter range"
                )
        corners = (self.delay / k for k in range(1, _FIRST_CORNERS + 1))
        return periods + [corner for corner in corners if floor < corner < up_to]
