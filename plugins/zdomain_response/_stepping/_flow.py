"""Continuous blocks behind a zero-order hold, with dead times that need not be whole periods.

A dead time ahead of the first block delays the input. Any other is moved behind the blocks that it
drives, which changes nothing so long as they start at rest. So one system is integrated, and a
delayed signal is read from it part of the way through an earlier period.
"""

from collections import deque
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import zdomain as zd
from zdomain_response._stepping._blocks import Block, split_delay
from zdomain_response._stepping._chains import LinearChain, Motion, NonlinearChain


class _Late(NamedTuple):
    """Signals that are read ``offset`` into each period, and wait in a queue."""

    signals: slice
    offset: Fraction
    queue: deque[list[float]]


class _Piece(NamedTuple):
    """A part of the period: which of the waiting inputs acts, and what is read as it begins."""

    input: int
    readings: list[_Late]
    motion: Motion


class Flow:
    """The blocks, driven ``delay`` late and seen every ``dt``."""

    def __init__(self, blocks: Sequence[Block], dt: Fraction, delay: Fraction) -> None:
        is_linear = not any(block.nonlinear or block.is_shifted for block in blocks)
        self._chain = chain = LinearChain(blocks) if is_linear else NonlinearChain(blocks)
        self._state, at_rest = chain.start, blocks[0].rest.input.tolist()
        samples, early = split_delay(delay + blocks[0].model.exact_delay, dt)
        self._waiting = deque([at_rest] * samples)
        self.is_direct = chain.is_direct and not samples
        self._late = _late_signals(blocks, dt, chain.signals(chain.rest, at_rest))
        change = dt - early
        times = sorted({Fraction(0), change, dt, *(late.offset for late in self._late)})
        self._pieces = [
            _Piece(
                input=int(start >= change),
                readings=[late for late in self._late if late.offset == start],
                motion=chain.motion(end - start),
            )
            for start, end in pairwise(times)
        ]

    @property
    def notes(self) -> tuple[str, ...]:
        return self._chain.notes

    def output(self, u: list[float]) -> list[float]:
        values = self._chain.signals(self._state, self._waiting[0] if self._waiting else u)
        for late in self._late:
            values[late.signals] = late.queue[0]
        return values

    def advance(self, u: list[float]) -> None:
        self._waiting.append(u)
        for piece in self._pieces:
            acting = self._waiting[piece.input]
            for late in piece.readings:
                late.queue.append(self._chain.signals(self._state, acting)[late.signals])
                late.queue.popleft()
            self._state = piece.motion(self._state, acting)
        self._waiting.popleft()


def _late_signals(blocks: Sequence[Block], dt: Fraction, at_rest: list[float]) -> list[_Late]:
    delays: dict[Block | None, Fraction] = {blocks[0]: Fraction(0)}
    found, first = [], blocks[0].width
    for block in blocks[1:]:
        delays[block] = delays[block.source] + block.model.exact_delay
        if delays[block] and block.initial_state is not None:
            raise zd.NotApplicableError(
                "initial_state cannot be used with a dead time between the plants of a cascade; "
                "give the dead time to the innermost plant, or start at rest"
            )
        if delays[block]:
            samples, offset = split_delay(delays[block], dt)
            signals = slice(first, first + block.width)
            found.append(_Late(signals, offset, deque([at_rest[signals]] * samples)))
        first += block.width
    return found
