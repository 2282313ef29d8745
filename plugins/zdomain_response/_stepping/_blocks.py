"""The plants and sensors of a loop and of those inside it, with the values at which they rest."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

import zdomain as zd
from zdomain_response._arrays import Floats
from zdomain_response._nonlinear._plant import NonlinearPlant


class Rest(NamedTuple):
    """A constant input, and the output that a block can hold with it."""

    input: Floats
    output: Floats


@dataclass(frozen=True, eq=False)
class Block:
    """A plant or a sensor. ``source`` is the block that drives it, or None for the control."""

    model: zd.Model
    rest: Rest
    source: "Block | None" = None
    nonlinear: NonlinearPlant | None = None
    initial_state: Floats | None = None

    @property
    def width(self) -> int:
        """How many signals it gives: its outputs, and then the states of a nonlinear plant."""
        return self.model.shape[0] + (0 if self.nonlinear is None else self.model.order)

    @property
    def is_shifted(self) -> bool:
        return bool(self.rest.input.any() or self.rest.output.any())


def nested(loop: zd.Loop) -> list[zd.Loop]:
    """Return the loop and those inside it, the outermost first."""
    return [loop] if loop.inner is None else [loop, *nested(loop.inner)]


def nonlinear_plant(loop: zd.Loop) -> NonlinearPlant | None:
    return loop.given_plant if isinstance(loop.given_plant, NonlinearPlant) else None


def operating_rest(plant: NonlinearPlant) -> Rest:
    point = list(plant.operating_point.values())
    return Rest(np.array(point[len(plant.states) :]), np.array(plant._equations.outputs(point)))


def blocks_of(
    loops: Sequence[zd.Loop], initial_state: Floats | None, *, linear: bool
) -> list[tuple[Block, Block]]:
    """Return each loop's plant and what it measures, which is the plant if it has no sensor."""
    plants = [None if linear else nonlinear_plant(loop) for loop in loops]
    found: list[tuple[Block, Block]] = []
    source = None
    for loop, nonlinear, rest in reversed(
        list(zip(loops, plants, _rests(loops, plants), strict=True))
    ):
        state = initial_state if loop is loops[0] else None
        source = measured = Block(loop.plant, rest, source, nonlinear, state)
        if (sensor := loop.sensor) is not None:
            if sensor.is_siso and len(rest.output) > 1:
                sensor = sensor.to_ss().repeated(len(rest.output))
            measured = Block(sensor, _driven_by(sensor, rest.output), source)
        found.insert(0, (source, measured))
    return found


def _rests(loops: Sequence[zd.Loop], plants: Sequence[NonlinearPlant | None]) -> list[Rest]:
    """A linear plant gives what a nonlinear one outside it needs, or follows one inside it."""
    known = [None if plant is None else operating_rest(plant) for plant in plants]
    for i, loop in enumerate(loops):
        if i and known[i] is None and (outer := known[i - 1]) is not None:
            known[i] = _giving(loop.plant, outer.input)
    rests: list[Rest] = []
    for loop, rest in zip(reversed(loops), reversed(known), strict=True):
        drive = rests[0].output if rests else np.zeros(loop.plant.shape[1])
        rests.insert(0, rest or _driven_by(loop.plant, drive))
    return rests


def _driven_by(model: zd.Model, drive: Floats) -> Rest:
    if drive.any() and np.isfinite(gain := np.atleast_2d(model.dc_gain)).all():
        return Rest(drive, gain @ drive)
    return Rest(np.zeros(model.shape[1]), np.zeros(model.shape[0]))


def _giving(model: zd.Model, output: Floats) -> Rest:
    return Rest(output / model.dc_gain, output) if model.dc_gain else Rest(0 * output, 0 * output)


def split_delay(delay: Fraction, dt: Fraction) -> tuple[int, Fraction]:
    """Return ``samples, early`` with ``delay == samples*dt - early`` and ``0 <= early < dt``."""
    samples = math.ceil(delay / dt)
    return samples, samples * dt - delay
