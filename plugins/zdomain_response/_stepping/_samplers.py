"""What each loop's processor does at a sample: read, step the law, and write."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from zdomain_response._arrays import Floats


@dataclass(frozen=True)
class Converter:
    """Rounds to the nearest multiple of ``step``, halves away from zero, and then limits."""

    step: float = 0.0
    low: float = -math.inf
    high: float = math.inf

    def __call__(self, value: float) -> float:
        # A larger double is a whole number of steps already. Adding 0.0 turns -0.0 into 0.0.
        if self.step and abs(value) < self.step * 2.0**52:
            part, whole = math.modf(value / self.step)
            value = (whole + math.trunc(2 * part)) * self.step + 0.0
        return self.low if value < self.low else self.high if value > self.high else value

    @property
    def is_ideal(self) -> bool:
        return self == Converter()


class Surroundings(NamedTuple):
    """What acts on the outermost loop. Each signal has a row a sample and a column a channel."""

    reference: Floats
    disturbance: Floats
    noise: Floats
    adc: Converter = Converter()
    dac: Converter = Converter()


class Slots(NamedTuple):
    """Where a loop's signals are. ``command`` is its control with the disturbance added."""

    output: slice
    state: slice
    sensed: slice
    reference: slice
    measurement: slice
    control: slice
    saturated: slice
    command: slice


class OuterSampler:
    """The outermost loop, with one channel."""

    def __init__(self, every: int, slots: Slots, around: Surroundings) -> None:
        self.every, self.slots = every, slots
        self._reference, self._disturbance, self._noise = (
            np.ascontiguousarray(signal[:, 0]).data for signal in around[:3]
        )
        self._adc, self._dac = (None if one.is_ideal else one for one in around[3:])
        self._own = slice(slots.reference.start, slots.saturated.stop)
        self._sensed, self._command = slots.sensed.start, slots.command.start

    def sample(self, k: int, values: list[float], runner: Any) -> None:
        reference, measurement = self._reference[k], values[self._sensed] + self._noise[k]
        if self._adc:
            measurement = self._adc(measurement)
        control = runner.step(reference, measurement)
        if self._dac:
            control = self._dac(control)
        values[self._own] = reference, measurement, control, runner.saturated
        values[self._command] = control + self._disturbance[k]


class ChannelsSampler:
    """A loop with several channels."""

    every = 1

    def __init__(self, slots: Slots, around: Surroundings) -> None:
        self.slots, self._around = slots, around

    def sample(self, k: int, values: list[float], runner: Any) -> None:
        slots, around = self.slots, self._around
        measurement = list(map(around.adc, (around.noise[k] + values[slots.sensed]).tolist()))
        asked = runner.step(around.reference[k].copy(), np.array(measurement))
        control = list(map(around.dac, np.ravel(asked).tolist()))
        values[slots.reference], values[slots.measurement] = (
            around.reference[k].tolist(),
            measurement,
        )
        values[slots.control], values[slots.saturated] = control, [runner.saturated]
        values[slots.command] = (around.disturbance[k] + control).tolist()


class InnerSampler:
    """A loop whose reference is the command of the one around it, ``late`` of its samples late."""

    def __init__(self, every: int, slots: Slots, outer: Slots, late: int, at_rest: float) -> None:
        self.every, self.slots = every, slots
        self._own = slice(slots.reference.start, slots.saturated.stop)
        self._outer, self._late = outer.command.start, late
        # A ring that is written by the sample's number, so that a sample may be tried again.
        self._commands = [at_rest] * (late + 1)

    def sample(self, k: int, values: list[float], runner: Any) -> None:
        commands, measurement = self._commands, values[self.slots.sensed.start]
        commands[k % len(commands)] = values[self._outer]
        reference = commands[(k - self._late) % len(commands)]
        control = runner.step(reference, measurement)
        values[self._own] = reference, measurement, control, runner.saturated
        values[self.slots.command.start] = control
