"""A loop and those inside it, run together at the rate of the fastest."""

import copy
import math
from array import array
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

import zdomain as zd
from zdomain_response._arrays import Floats, in_range
from zdomain_response._stepping._algebraic import consistent
from zdomain_response._stepping._blocks import blocks_of, nested
from zdomain_response._stepping._flow import Flow
from zdomain_response._stepping._recursion import Recursion
from zdomain_response._stepping._samplers import (
    ChannelsSampler,
    InnerSampler,
    OuterSampler,
    Slots,
    Surroundings,
)
from zdomain_response._stepping._strides import in_strides
from zdomain_response._stepping._wiring import Wiring, runs_of

MOST_TICKS = 10_000_000
"""The samples of the fastest loop, which Python takes one at a time: minutes."""

_Sampler = OuterSampler | ChannelsSampler | InnerSampler


class Signals(NamedTuple):
    """A loop's signals, with a row for each of its own samples and a column for each channel."""

    reference: Floats
    output: Floats
    state: Floats
    measurement: Floats
    control: Floats
    saturated: Floats


class Record(NamedTuple):
    """The signals of each loop, the outermost first; those of the probes; and any cautions."""

    loops: list[Signals]
    probes: Floats
    notes: tuple[str, ...]


class Machine:
    """The plants and sensors of a loop. If ``linear``, a nonlinear plant is its linear model."""

    def __init__(self, loop: zd.Loop, state: Floats | None = None, *, linear: bool = False) -> None:
        self.loops = nested(loop)
        self.blocks = blocks_of(self.loops, state, linear=linear)
        self.runs = runs_of(self.loops, self.blocks)
        self.outer_run = next(run for run in self.runs if self.blocks[0][0] in run.blocks)
        self.ticks_a_period = int(loop.exact_dt / self.loops[-1].exact_dt)

    def at_rest(self) -> list[dict[str, Floats]]:
        """Return the control, reference and measurement that each loop has had until the start."""
        measured = [sensor.rest.output for _, sensor in self.blocks]
        controls = [*measured[1:], self.blocks[-1][0].rest.input]
        return [
            {"control": control, "reference": level, "measurement": level}
            for control, level in zip(controls, measured, strict=True)
        ]

    def run(
        self, runner: Any, around: Surroundings, probes: Sequence[zd.TransferFunction] = ()
    ) -> Record:
        """Simulate. The ``probes`` are further paths from the input of the :attr:`outer_run`."""
        ticks = len(around.reference) * self.ticks_a_period
        wiring = Wiring(self.runs, self.loops[-1].exact_dt, ticks)
        for run in self.runs:
            if run is self.outer_run:
                probed, probed_every = wiring.add(run, probes), wiring.parts[-1].every
            else:
                wiring.add(run)
        if not probes and (signals := self._in_strides(wiring, runner, around)):
            return Record([signals], np.zeros((ticks, 0)), ())
        samplers = self._samplers(wiring, around)
        with np.errstate(all="ignore"):
            table = _stepped(wiring, samplers, runner, ticks, self.ticks_a_period)
        loops = [
            Signals(
                *(table[:: one.every, getattr(one.slots, name)].copy() for name in Signals._fields)
            )
            for one in samplers
        ]
        flows = [part.system for part in wiring.parts if isinstance(part.system, Flow)]
        notes = tuple(note for flow in flows for note in flow.notes)
        return Record(loops, table[::probed_every, probed].copy(), notes)

    def _in_strides(self, wiring: Wiring, runner: Any, around: Surroundings) -> Signals | None:
        """Return the signals by the quick way, if the loop allows it."""
        (system, _, _, target), *others = wiring.parts
        if others or len(self.loops) > 1 or not self.loops[0].is_siso:
            return None
        if not isinstance(system, Recursion) or system.is_direct:
            return None
        sensed = wiring.outputs[self.blocks[0][1]].start - target.start
        with np.errstate(all="ignore"):
            table = in_range(in_strides(system, sensed, runner, around))
        measurement, control, saturated, output = (table[:, [i]] for i in range(4))
        return Signals(
            reference=around.reference,
            output=output,
            state=table[:, :0],
            measurement=measurement,
            control=control,
            saturated=saturated,
        )

    def _samplers(self, wiring: Wiring, around: Surroundings) -> list[_Sampler]:
        samplers: list[_Sampler] = []
        rests = self.at_rest()
        for i, (loop, (plant, sensor)) in enumerate(zip(self.loops, self.blocks, strict=True)):
            measured, controls = sensor.model.shape[0], plant.model.shape[1]
            slots = Slots(
                output=wiring.outputs[plant],
                state=wiring.states[plant],
                sensed=wiring.outputs[sensor],
                reference=wiring.reserve(measured),
                measurement=wiring.reserve(measured),
                control=wiring.reserve(controls),
                saturated=wiring.reserve(1),
                command=wiring.outputs[None] if loop.inner is None else wiring.reserve(1),
            )
            every = int(loop.exact_dt / self.loops[-1].exact_dt)
            if i:
                late, before = self.loops[i - 1].inner_delay_samples, rests[i]["reference"]
                samplers.append(InnerSampler(every, slots, samplers[-1].slots, late, before.item()))
            elif loop.is_siso:
                samplers.append(OuterSampler(every, slots, around))
            else:
                samplers.append(ChannelsSampler(slots, around))
        return samplers


def _stepped(
    wiring: Wiring, samplers: Sequence[_Sampler], runner: Any, ticks: int, ticks_a_period: int
) -> Floats:
    """Return every signal at every tick."""
    values, log = wiring.values, array("d")
    is_direct, laws = wiring.parts[0].system.is_direct, _with_runners(samplers, runner)
    for tick in range(ticks):
        if tick:
            wiring.advance(tick - 1)
        wiring.read(tick)
        if is_direct:
            _settle(wiring, samplers, runner, tick)
        for sample, every, own in laws:
            if not tick % every:
                sample(tick // every, values, own)
        if is_direct:
            wiring.read(tick)
        if not math.isfinite(sum(values)):
            raise zd.NoSolutionError(
                f"the response outgrows double precision near sample {tick // ticks_a_period}; "
                "ask for fewer samples"
            )
        log.fromlist(values)
    return np.frombuffer(log).reshape(ticks, -1)


def _with_runners(samplers: Sequence[_Sampler], runner: Any) -> list[tuple[Any, int, Any]]:
    laws = []
    for sampler in samplers:
        laws.append((sampler.sample, sampler.every, runner))
        runner = runner.inner
    return laws


def _settle(wiring: Wiring, samplers: Sequence[_Sampler], runner: Any, tick: int) -> None:
    """If the plant's input reaches a sensor at once, find it by trials on copies of the law."""
    values, drive = wiring.values, wiring.outputs[None]
    last = values[drive]

    def sensed(u: list[float]) -> list[list[float]]:
        values[drive] = u
        wiring.read(tick)
        return [values[sampler.slots.sensed] for sampler in samplers]

    def answer(u: list[float]) -> list[float]:
        sensed(u)
        for sample, every, own in _with_runners(samplers, _copy_of(runner)):
            if not tick % every:
                sample(tick // every, values, own)
        return values[drive]

    before = [values[sampler.slots.sensed] for sampler in samplers]
    # Unequal nudges, so that those of several inputs do not cancel.
    nudged = [u + (abs(u) + 1) / (i + math.pi) for i, u in enumerate(last)]
    if sensed(nudged) != before:
        sensed(consistent(answer, last))


def _copy_of(runner: Any) -> Any:
    try:
        return copy.deepcopy(runner)
    except (TypeError, copy.Error) as error:
        raise zd.NotApplicableError(
            f"the plant feeds through directly, and the controller cannot be copied to try its "
            f"answer ({error}); add a computation_delay of one period"
        ) from error
