"""Choosing the inputs of a self-test, and finding the controls that they must give.

A vector holds its inputs for some samples and keeps only the last control, so that a few of them,
which fit in a small processor's memory, cover integrators and dead times.
"""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from zdomain.exact import to_float
from zdomain_realization._arithmetic._fixed_point import Program
from zdomain_realization._arithmetic._formats import Format
from zdomain_realization._arithmetic._runner import Runner
from zdomain_realization._law import Law
from zdomain_realization._signal_flow._flow import Flow
from zdomain_realization._signal_flow._linear import unlimited
from zdomain_realization._signal_flow._schedule import Schedule

# Inputs, in units of the one that just drives the control to its largest size.
_GENTLE, _HARD = 0.1, 5.0
# The share of an input that is left when it eases by just more than rounding could.
_EASED = 0.999
# The samples that a long vector lasts beyond the controller's delays.
_LONG = 8
# The patterns of the channels' signs that are tried, to find one that reaches a limit.
_MOST_TRIES = 16
# The largest unit of an input in floating point, well short of what counts as infinite.
_LARGEST_UNIT = 1e25
# Inputs that the code must treat as infinite.
_HUGE = {"float": 1e38, "double": 1e308}
# A tolerance is so many times the scatter from rounding, and so many roundings of the peak.
_SCATTERS, _ROUNDINGS = 16, 64


@dataclass(frozen=True)
class Level:
    """One loop's code: its flow, with the coefficients rounded, and its arithmetic."""

    name: str
    law: Law
    flow: Flow
    form: Format
    program: Program | None

    @cached_property
    def limits(self) -> list[list[float]]:
        """For each control, those of its limits that are not open."""
        pairs = self.law.limits
        return [
            [to_float(end) for end in pairs[i % len(pairs)] if end is not None]
            for i in range(len(self.flow.outputs))
        ]

    @cached_property
    def unit(self) -> float:
        """The input whose first samples drive the control, unlimited, to its largest size."""
        runner = Runner(unlimited(self.flow, feedforward=True), Format.named("double"), None)
        inputs = [-0.5 if name[0] == "y" else 1.0 for name in self.flow.inputs]
        gain = max(np.abs(runner.step(*inputs)).max() for _ in range(len(self.flow.states) + 2))
        rates = [abs(end) for pair in self.law.rates for end in pair if end]
        sizes = [abs(end) for ends in self.limits for end in ends if end]
        sizes = sizes or [to_float(_LONG * rate * self.law.dt) for rate in rates]
        if self.program is None:
            return min(max(sizes, default=1.0) / float(gain), _LARGEST_UNIT) if gain else 1.0
        top = 2 ** (self.form.bits - 1)
        size, largest = (
            max(sizes, default=self.program.output_step * top),
            self.program.input_step * top,
        )
        return float(min(size / gain, largest)) if gain else largest

    def held(self, value: float, *, is_control: bool = False) -> float:
        """Return the nearest value that the code's input, or its control, can have."""
        if self.program is None:
            return float(np.float32(value)) if self.form.name == "float" else value
        step = self.program.output_step if is_control else self.program.input_step
        top = 2 ** (self.form.bits - 1) - 1
        return min(max(round(value / step), -top), top) * step


class Vector(NamedTuple):
    """Each level's inputs and, after ``samples``, its controls. With no samples, it is a start."""

    samples: int
    inputs: list[list[float]]
    controls: list[list[float]]


def vectors(levels: Sequence[Level]) -> list[Vector]:
    """Return vectors that run every level gently, then hard, then into each limit and out."""
    maker = _Maker(levels)
    # The fourth vector ends just as the first three come out of the longest dead time.
    rings = [x.length for level in levels for x in Schedule.of(level.flow).lines.values()]
    plan = [
        (1, 1),
        (1, -0.7),
        (3, 2),
        (max(rings, default=3) - 2, -0.4),
        (maker.long, 0.5),
        (2, -1.3),
    ]
    found = [maker.vector(samples, [size * _GENTLE] * len(levels)) for samples, size in plan]
    if huge := _HUGE.get(levels[0].form.name):
        inputs = [[level.held(huge)] * len(level.flow.inputs) for level in levels]
        found.append(Vector(1, inputs, []))
    plan = [(1, _GENTLE), (1, _HARD), (2, -_HARD), (maker.long, _GENTLE)]
    found += [maker.vector(samples, [size] * len(levels)) for samples, size in plan]
    found.append(maker.start([-_GENTLE] * len(levels)))
    found.append(maker.vector(2, [_GENTLE] * len(levels)))
    found = _run(levels, found)
    for place, level in enumerate(levels):
        for channel, ends in enumerate(level.limits):
            for end in ends:
                found += maker.at_limit(place, channel, end)
    return found


def tolerances(levels: Sequence[Level], found: Sequence[Vector]) -> list[float]:
    """Return how far each control may be off if a compiler fuses or reorders operations.

    That changes the roundings, and so does moving the inputs by a few units in the last place.
    """
    chance, rounding = random.Random(0), 2.0 ** -levels[0].form.bits

    def moved(vector: Vector) -> Vector:
        inputs = [
            [x * (1 + chance.uniform(-4, 4) * rounding) for x in row] for row in vector.inputs
        ]
        return vector._replace(inputs=inputs)

    def controls(some: Sequence[Vector]) -> np.ndarray:
        return np.array([np.concatenate(vector.controls) for vector in some])

    expected = controls(found)
    others = [controls(_run(levels, [moved(vector) for vector in found])) for _ in range(3)]
    scatter = abs(others - expected).max(axis=(0, 1))
    return list(map(float, _SCATTERS * scatter + _ROUNDINGS * rounding * abs(expected).max(axis=0)))


class _Maker:
    """Makes vectors whose values are irregular, but the same at every export."""

    def __init__(self, levels: Sequence[Level]) -> None:
        self._levels, self._chance = levels, random.Random(0)
        self.long = _LONG + max(len(level.flow.states) for level in levels)

    def vector(self, samples: int, sizes: Sequence[float], signs: Sequence[int] = (1,)) -> Vector:
        """Return inputs of about these sizes, one for each level; ``signs`` are by channel."""
        inputs = []
        for level, size in zip(self._levels, sizes, strict=True):
            row = []
            for name in level.flow.inputs:
                weight = signs[int(name[1:] or 0) % len(signs)] * (-0.5 if name[0] == "y" else 1)
                value = weight * size * level.unit * self._chance.uniform(0.7, 1)
                row.append(level.held(float(f"{value:.3g}")))
            inputs.append(row)
        return Vector(samples, inputs, [])

    def start(self, sizes: Sequence[float], signs: Sequence[int] = (1,)) -> Vector:
        """Return a start with each control midway between its limits."""
        controls = [
            [level.held(float(np.mean(ends or 0)), is_control=True) for ends in level.limits]
            for level in self._levels
        ]
        return self.vector(0, sizes, signs)._replace(controls=controls)

    def at_limit(self, place: int, channel: int, end: float) -> list[Vector]:
        """Start one control at its limit, press it there, and let it go.

        The other levels go gently both ways meanwhile, which shows whether they are held.
        """
        levels, level = self._levels, self._levels[place]
        plan = [
            (self.long, _HARD, _GENTLE),
            (self.long, _HARD, -_GENTLE),
            (1, -_GENTLE, _GENTLE),
            (self.long, -_GENTLE, _GENTLE),
        ]
        near = 2 * level.program.output_step if level.program else 1e-6 * abs(end)
        for attempt in range(_MOST_TRIES):
            signs = [(-1) ** attempt, *(self._chance.choice((1, -1)) for _ in level.flow.inputs)]
            start = self.start([1 if x is level else _GENTLE for x in levels], signs)
            start.controls[place][channel] = level.held(end, is_control=True)
            # With the input all but unchanged, only an integrator takes the control to the limit.
            eased = [
                [x.held(_EASED * value) for value in row]
                for x, row in zip(levels, start.inputs, strict=True)
            ]
            rest = [
                self.vector(samples, [own if x is level else other for x in levels], signs)
                for samples, own, other in plan
            ]
            case = _run(levels, [start, Vector(1, eased, []), *rest])
            if abs(case[2].controls[place][channel] - end) <= near:
                break
        return case


def _run(levels: Sequence[Level], found: Sequence[Vector]) -> list[Vector]:
    """Return the vectors with the controls that the code gives."""
    runners, done = _at_rest(levels), []
    for vector in found:
        if not vector.samples:
            runners = _at_rest(levels)
            for runner, inputs, controls in zip(
                runners, vector.inputs, vector.controls, strict=True
            ):
                if (runner._program or runner._schedule).start is not None:
                    runner._take_over(controls, inputs)
            done.append(vector)
            continue
        for _ in range(vector.samples):
            given = [r.step(*inputs) for r, inputs in zip(runners, vector.inputs, strict=True)]
        done.append(vector._replace(controls=[np.atleast_1d(u).tolist() for u in given]))
    return done


def _at_rest(levels: Sequence[Level]) -> list[Runner]:
    runners = [Runner(level.flow, level.form, level.program) for level in levels]
    for outer, inner in pairwise(runners):
        outer.inner = inner
    return runners
