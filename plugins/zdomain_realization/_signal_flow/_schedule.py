"""What a processor does with a flow each sample. Python and C are both written from this."""

from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from zdomain_realization._signal_flow._flow import Flow, Step, assign
from zdomain_realization._signal_flow._take_over import TakeOver, take_over

# Delays. Fewer are shifted as quickly as a ring is turned.
SHORTEST_LINE = 8
# An input counts as infinite if this many times it is, so that no state comes close to overflow.
INPUT_MARGIN = Fraction(2**26)
# The bits of ``blocked``, by which an inner loop says which way its reference cannot usefully go.
RISE, FALL = 1, 2


class Line(NamedTuple):
    """Delays in a row that nothing taps, held as a ring buffer.

    The update of ``head`` goes into the ring, and comes out ``length`` samples later as that of
    the state ``tail``.
    """

    head: str
    tail: str
    length: int


@dataclass(frozen=True)
class Schedule:
    """The work of one sample.

    Attributes
    ----------
    signals, updates
        The flow's steps, with the biases, and without those that only move a line along.
    results
        A step ``>name`` for each output.
    lines
        By the names of their heads.
    states
        The delays that are not inside a line, and the biases.
    start
        The bumpless start, for those states, if there is one. A line is filled from its tail.
    """

    flow: Flow
    signals: tuple[Step, ...]
    updates: tuple[Step, ...]
    results: tuple[Step, ...]
    lines: dict[str, Line]
    states: tuple[str, ...]
    start: TakeOver | None

    @classmethod
    def of(cls, flow: Flow) -> "Schedule":
        """Return the schedule of a flow whose coefficients are already rounded."""
        start = take_over(flow) if flow.can_take_over else None
        biases = start.biases if start else {}
        lines, moved = _lines(flow)
        inside = (moved | lines.keys()) - {line.tail for line in lines.values()}
        biased = {
            entry: biases[name]
            for name, entry in zip(flow.outputs, entries(flow), strict=True)
            if name in biases
        }

        def with_bias(step: Step) -> Step:
            if step.target not in biased:
                return step
            bias = (Fraction(1), biased[step.target])
            return replace(step, terms=(*step.terms[:1], bias, *step.terms[1:]))

        if start:
            start = start._replace(states=tuple(s for s in start.states if s.target not in inside))
        return cls(
            flow=flow,
            signals=tuple(with_bias(step) for step in flow.steps if not step.delayed),
            updates=tuple(step for step in flow.steps if step.delayed and step.target not in moved),
            results=tuple(with_bias(assign(f">{name}", [(1, name)])) for name in flow.outputs),
            lines=lines,
            states=(*(name for name in flow.states if name not in inside), *biases.values()),
            start=start,
        )

    @property
    def checked(self) -> list[Step]:
        """The steps whose sum, with the inputs, must be finite for a sample to count."""
        safe = {*self.flow.inputs, *self.flow.outputs, *self.states, *entries(self.flow)}
        sums = [step for step in self.signals + self.results if step.target in entries(self.flow)]
        return sums + [step for step in self.updates if step.copied not in safe]


def entries(flow: Flow) -> list[str]:
    """Return, for each output, the sum that comes ahead of any limit."""
    return [clamp.wanted for clamp in flow.clamps] or [f">{name}" for name in flow.outputs]


def _lines(flow: Flow) -> tuple[dict[str, Line], set[str]]:
    """Return the lines, and the states whose updates only move one along."""
    reads = Counter(source for step in flow.steps for source in step.sources)
    states = flow.states
    is_state = set(states)
    following = {
        step.copied: step.target
        for step in flow.steps
        if step.delayed and step.copied in is_state and reads[step.copied] == 1
    }
    followers = set(following.values())
    lines, moved = {}, set()
    for head in (name for name in states if name not in followers):
        row = [head]
        while row[-1] in following:
            row.append(following[row[-1]])
        if len(row) >= SHORTEST_LINE:
            lines[head] = Line(head, row[-1], len(row) - 1)
            moved.update(row[1:])
    return lines, moved
