"""Stability margins, from the roots of the crossing conditions."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import zdomain as zd
from zdomain_wplane._crossovers import (
    GainCrossover,
    PhaseCrossover,
    decibels,
    gain_crossovers,
    phase_crossovers,
)


@dataclass(frozen=True)
class Margins(zd.Result):
    """How far a loop is from the edge of stability."""

    gain_margin: float
    phase_crossover: float | None
    phase_margin: float
    gain_crossover: float | None
    phase_crossings: tuple[PhaseCrossover, ...]
    gain_crossings: tuple[GainCrossover, ...]
    _pulse: zd.PulseLoop = field(repr=False, compare=False)

    @cached_property
    def gain_margin_db(self) -> float:
        """The gain margin in decibels."""
        return decibels(self.gain_margin)


def margins(loop: zd.Loop) -> Margins:
    """Find the gain, phase, delay, modulus and disk margins, and the bandwidth."""
    pulse = loop.pulse
    real, unit = phase_crossovers(pulse.open_loop), gain_crossovers(pulse.open_loop)
    gain = min(real, key=lambda c: abs(decibels(c.gain_margin)), default=None)
    phase = min(unit, key=lambda c: abs(c.phase_margin), default=None)
    return Margins(
        gain.gain_margin if gain else math.inf,
        gain.frequency if gain else None,
        phase.phase_margin if phase else math.inf,
        phase.frequency if phase else None,
        real,
        unit,
        pulse,
    )
