"""The plants and sensors as discrete systems, each at its own rate, on one list of signals.

Continuous blocks that drive one another are one system, sampled at the rate of the held signal that
drives the first. A discrete block is a system of its own.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol

import numpy as np

import zdomain as zd
from zdomain_response._stepping._blocks import Block, Rest
from zdomain_response._stepping._chains import LinearChain
from zdomain_response._stepping._flow import Flow
from zdomain_response._stepping._recursion import Recursion


class System(Protocol):
    is_direct: bool

    def output(self, u: list[float]) -> list[float]:
        """Return this sample's signals. They depend on ``u`` only if it ``is_direct``."""

    def advance(self, u: list[float]) -> None:
        """Go on to the next sample."""


class Part(NamedTuple):
    """A system that runs once in ``every`` ticks, and where its input and its signals are."""

    system: System
    every: int
    source: slice
    target: slice


class Run(NamedTuple):
    """Blocks that are one system, and the loop at whose rate it is sampled."""

    blocks: list[Block]
    loop: zd.Loop

    @property
    def delay(self) -> Fraction:
        """The computation delay, if the control drives these blocks."""
        return self.loop.exact_computation_delay if self.blocks[0].source is None else Fraction(0)

    @property
    def hold(self) -> str:
        """The loop's hold, if the control drives these blocks; otherwise one of zero order."""
        return self.loop.hold if self.blocks[0].source is None else "zoh"

    def path_to(self, block: Block) -> zd.TransferFunction:
        """Return the model from the held input to a block's output."""
        own = block.model.to_tf()
        if block.source in self.blocks:
            return (own * self.path_to(block.source)).to_tf()
        return own.delayed(self.delay) if self.delay else own


def _looks_ahead(block: Block) -> bool:
    """Tell a sensor in z that is causal only together with its plant."""
    return block.model.is_discrete and not block.model.is_proper


def runs_of(loops: Sequence[zd.Loop], blocks: Sequence[tuple[Block, Block]]) -> list[Run]:
    """Return the runs in an order in which each comes after what drives it."""
    runs: list[Run] = []
    for loop, pair in zip(reversed(loops), reversed(blocks), strict=True):
        for block in dict.fromkeys(pair):
            feeding = next((run for run in runs if block.source in run.blocks), None)
            if feeding is not None and _looks_ahead(block):
                feeding.blocks.append(block)
            elif feeding is None or block.model.is_discrete:
                runs.append(Run([block], loop))
            elif feeding.blocks[0].model.is_discrete:
                runs.append(Run([block], feeding.loop))
            else:
                feeding.blocks.append(block)
    return runs


class Wiring:
    """The parts, and the place of each block's signals. The control's is that of None."""

    def __init__(self, runs: Sequence[Run], tick: Fraction, ticks: int) -> None:
        self.values: list[float] = runs[0].blocks[0].rest.input.tolist()
        self.outputs: dict[Block | None, slice] = {None: slice(0, len(self.values))}
        self.states: dict[Block, slice] = {}
        self.parts: list[Part] = []
        self._tick, self._ticks = tick, ticks

    def reserve(self, count: int) -> slice:
        self.values += [0.0] * count
        return slice(len(self.values) - count, len(self.values))

    def add(self, run: Run, probes: Sequence[zd.TransferFunction] = ()) -> slice:
        """Add a run, with further paths in z from its input, and return the place of those."""
        first, every = len(self.values), int(run.loop.exact_dt / self._tick)
        for block in run.blocks:
            self.outputs[block] = self.reserve(block.model.shape[0])
            self.states[block] = self.reserve(block.width - block.model.shape[0])
        probed = self.reserve(len(probes))
        system = system_of(run, self._ticks // every + 1, probes)
        source = self.outputs[run.blocks[0].source]
        self.parts.append(Part(system, every, source, slice(first, len(self.values))))
        return probed

    def read(self, tick: int) -> None:
        values = self.values
        for system, every, source, target in self.parts:
            if not tick % every:
                values[target] = system.output(values[source])

    def advance(self, tick: int) -> None:
        values = self.values
        for system, every, source, _ in self.parts:
            if not tick % every:
                system.advance(values[source])


def system_of(run: Run, horizon: int, probes: Sequence[zd.TransferFunction] = ()) -> System:
    blocks, dt, hold, first = run.blocks, run.loop.exact_dt, run.hold, run.blocks[0]
    is_discrete = first.model.is_discrete
    is_nonlinear = any(block.nonlinear or block.is_shifted for block in blocks) and not is_discrete
    has_state = any(block.initial_state is not None for block in blocks)
    system: System
    if hold != "zoh" and not is_discrete and (is_nonlinear or has_state):
        if has_state:
            raise zd.InputError(f"initial_state needs a zero-order hold, not {hold}")
        raise zd.NotApplicableError(f"a nonlinear plant needs a zero-order hold, not {hold}")
    if not (is_nonlinear or has_state) and all(block.model.is_siso for block in blocks):
        sampled = [_sampled(run, block) for block in blocks]
        system = Recursion.of_paths([*sampled, *probes], horizon)
    elif any(map(_looks_ahead, blocks)):
        raise _needs_future_samples()
    elif is_discrete:
        system = Recursion.of_states(
            first.model.to_ss(), round(run.delay / dt), first.initial_state
        )
    elif hold == "zoh":
        return Flow(blocks, dt, run.delay)
    else:
        model = LinearChain(blocks).model.delayed(run.delay + first.model.exact_delay)
        system = Recursion.of_states(model.discretize(dt, hold).to_ss(), 0, None)
    return _Shifted(system, first.rest) if first.is_shifted else system


def _sampled(run: Run, block: Block) -> zd.TransferFunction:
    dt = run.loop.exact_dt
    if block.source is not None and _looks_ahead(block):
        if block.model.exact_dt != dt:
            raise _needs_future_samples()
        return (block.model.to_tf() * _sampled(run, block.source)).to_tf()
    path = run.path_to(block)
    return path if path.is_discrete else path.discretize(dt, run.hold).to_tf()


def _needs_future_samples() -> zd.NotApplicableError:
    return zd.NotApplicableError(
        "the sensor has more zeros than poles in z, which can be followed only for a single linear "
        "plant that starts at rest; move the delay that makes it causal into the sensor"
    )


class _Shifted:
    """A linear system that has long been at rest with signals that are not zero."""

    def __init__(self, system: System, rest: Rest) -> None:
        self._system, self._rest, self.is_direct = system, rest, system.is_direct

    def output(self, u: list[float]) -> list[float]:
        deviation = self._system.output(np.subtract(u, self._rest.input).tolist())
        values: list[float] = np.add(deviation, self._rest.output).tolist()
        return values

    def advance(self, u: list[float]) -> None:
        self._system.advance(np.subtract(u, self._rest.input).tolist())
