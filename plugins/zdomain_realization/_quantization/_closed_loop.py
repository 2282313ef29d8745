"""Running a structure against its plant, or a cascade of them against theirs."""

import math
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.exact import Polynomial
from zdomain_realization._arithmetic._runner import Runner
from zdomain_realization._law import Law
from zdomain_realization._realization import of_law

Floats = NDArray[np.float64]
# A run ends where a signal passes this, well before it overflows a float.
DIVERGED = 1e30


class Run(NamedTuple):
    """The samples of a run, and for how many last samples the controller's state has not moved."""

    output: Floats
    control: Floats
    still: int


@dataclass
class _Level:
    """One loop of a cascade: its law, and what it measures at the fastest rate.

    ``every`` is its period in fastest samples. ``waiting`` holds the references that the
    computation delay of the loop around it has not yet let through.
    """

    runner: Runner
    plant: Runner | None
    every: int
    waiting: deque[float]
    measurement: float = 0.0
    control: float = 0.0

    def step(self, reference: float) -> None:
        self.waiting.append(reference)
        r, y = self.waiting.popleft(), self.measurement
        takes_both = len(self.runner._flow.inputs) == 2
        self.control = self.runner.step(r, y) if takes_both else self.runner.step(r - y)


def nested_loops(law: Law) -> list[zd.Loop]:
    """Return the law's loop and those inside it, the outermost first."""
    loops, loop = [], law.loop
    while loop is not None:
        loops.append(loop)
        loop = loop.inner
    return loops


def run(law: Law, runner: Runner, drive: Floats) -> Run:
    """Return the samples at the law's own rate. With no loop, the measurement is 0."""
    levels = _levels(law, runner)
    outer = levels[0]
    outputs: list[float] = []
    controls: list[float] = []
    still = 0
    for r in drive.tolist():
        y, before = outer.measurement, [dict(level.runner.state) for level in levels]
        is_bounded = _one_period(levels, r)
        u = outer.control
        if not (abs(u) < DIVERGED and abs(y) < DIVERGED):
            break
        is_still = [level.runner.state for level in levels] == before
        still = still + 1 if controls and controls[-1] == u and is_still else 0
        outputs.append(y if outer.plant else u)
        controls.append(u)
        if not is_bounded:
            break
    return Run(output=np.array(outputs), control=np.array(controls), still=still)


def _one_period(levels: list[_Level], reference: float) -> bool:
    """Advance by a period of the outermost loop, and tell whether every signal stayed bounded."""
    for tick in range(levels[0].every):
        passed = reference
        for level in levels:
            if tick % level.every == 0:
                level.step(passed)
            passed = level.control
        for level in levels:
            level.measurement = level.plant.step(passed) if level.plant else 0.0
            if not (abs(level.measurement) < DIVERGED and abs(level.control) < DIVERGED):
                return False
    return True


def _levels(law: Law, runner: Runner) -> list[_Level]:
    loops = nested_loops(law)
    if not loops:
        return [_Level(runner, None, 1, deque())]
    levels, late = [], 0
    for i, loop in enumerate(loops):
        every = int(loop.exact_dt / loops[-1].exact_dt)
        levels.append(
            _Level(runner, _start_plant(_measured(loops[i:])), every, deque([0.0] * late))
        )
        if loop.inner is not None and runner.inner is not None:
            late, runner = loop.inner_delay_samples, runner.inner
    return levels


def _measured(loops: list[zd.Loop]) -> zd.TransferFunction:
    """Return the path from the innermost control to the first loop's measurement."""
    *around, innermost = loops
    if not around:
        return innermost.pulse.measured_plant
    parts = [loop.plant for loop in loops] + [around[0].sensor or zd.tf(1)]
    if any(part.is_discrete and part.order for part in parts):
        reason = "has a plant or an outer sensor in z"
    elif any(pole.real > 0 for loop in loops[1:] for pole in loop.plant.poles.tolist()):
        # Each measurement has its own copy of that plant, and no loop would hold the others.
        reason = "has an unstable inner plant"
    else:
        plant = math.prod((loop.plant.to_tf() for loop in around), start=innermost.plant.to_tf())
        opened = innermost.replace(plant=plant, controller=0, sensor=around[0].sensor)
        return opened.pulse.measured_plant
    raise zd.NotApplicableError(
        f"this cascade {reason}; simulate it in doubles with zdomain_response.simulate_loop, or "
        "round its inner loop alone"
    )


def _start_plant(measured: zd.TransferFunction) -> Runner:
    """Return the plant one sample ahead, so that a step gives the next measurement."""
    numerator, denominator = measured.polynomials
    if numerator.degree == denominator.degree:
        raise zd.NotApplicableError(
            "the plant answers within the sample, so the controller would need its own "
            "output; give the loop a computation_delay of one period"
        )
    ahead = zd.TransferFunction(numerator * Polynomial([1, 0]), denominator, measured.exact_dt)
    assert ahead.exact_dt is not None
    return of_law(Law(ahead, ahead.exact_dt), None).start()
