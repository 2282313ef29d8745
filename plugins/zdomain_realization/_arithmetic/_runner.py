"""Running a structure one sample at a time, in the arithmetic of a processor."""

import math
from collections import Counter, deque
from collections.abc import Sequence
from typing import Any, Literal, TypeVar

import numpy as np

import zdomain as zd
from zdomain.exact import to_float
from zdomain_realization._arithmetic._fixed_point import Operation, Program, Reach, shifted
from zdomain_realization._arithmetic._formats import Format, nearest_count
from zdomain_realization._signal_flow._flow import Flow, Near, Step
from zdomain_realization._signal_flow._schedule import FALL, INPUT_MARGIN, RISE, Schedule

Overflow = Literal["saturate", "wrap"]
_Number = TypeVar("_Number", int, float)

# An input of more counts than this is far beyond any word, and might be infinite.
_MOST_COUNTS = 1e18


class Runner:
    """A structure with its state, at rest at first. :meth:`Realization.start` makes one.

    Attributes
    ----------
    state
        The value of each delay by name; in fixed point, in counts. Of a dead time that is held
        as a ring buffer, it has only the last delay.
    input_step, output_step
        What one count is worth in fixed point; None in floating point.
    overflows
        How often each signal has left its range, with ``input`` and ``output`` for those words.
        In floating point, ``sample`` counts the samples that were passed over for overflowing.
    inner
        In a cascade, the runner of the inner loop, whose reference is this one's control.
    """

    def __init__(
        self, flow: Flow, form: Format, program: Program | None, *, wrap: bool = False
    ) -> None:
        self._flow, self._bits, self._program, self._wrap = flow, form.bits, program, wrap
        floating = np.float32 if form.name == "float" else float
        self._number: Any = int if program else floating
        self._schedule = schedule = Schedule.of(flow)
        self.state: dict[str, Any] = dict.fromkeys(schedule.states, self._number(0))
        self.input_step = program.input_step if program else None
        self.output_step = program.output_step if program else None
        self.overflows: Counter[str] = Counter()
        self.inner: Runner | None = None
        steps = () if program else (*schedule.signals, *schedule.results, *schedule.updates)
        self._steps = [(step, self._terms(step)) for step in steps]
        self._probe = [(self._number(INPUT_MARGIN.numerator), name) for name in flow.inputs]
        self._checked = schedule.checked
        self._lines: dict[str, deque[Any]] = {}
        self._fill_lines()
        self._last = self._within_limits([0.0] * len(flow.outputs))
        # Which ways its reference cannot usefully go, for the loop around it.
        self._blocked = 0

    def step(self, *inputs: float) -> Any:
        """Return the control for this sample: a number, or a tuple for several outputs.

        The inputs are the error; or the reference and the measurement; or one for each channel.
        In fixed point they are rounded to counts, and the counts that result are scaled back.
        """
        self._check(inputs)
        if program := self._program:
            counts = [self._count(x, program.input_step, "input") for x in inputs]
            outputs = [count * program.output_step for count in self._fixed(program, counts)]
        else:
            with np.errstate(all="ignore"):
                outputs = self._floating(inputs)
        return outputs[0] if len(outputs) == 1 else tuple(outputs)

    def step_counts(self, *inputs: int) -> Any:
        """Do what the exported fixed-point function does: take counts, and return counts."""
        self._check(inputs)
        top = 1 << (self._bits - 1)
        if self._program is None or any(x != int(x) or not -top <= x < top for x in inputs):
            raise zd.InputError("step_counts needs a fixed-point dtype, and counts that fit in it")
        outputs = self._fixed(self._program, [int(x) for x in inputs])
        return outputs[0] if len(outputs) == 1 else tuple(outputs)

    def _check(self, inputs: Sequence[float]) -> None:
        try:
            if len(inputs) == len(self._flow.inputs) and all(map(math.isfinite, inputs)):
                return
        except (TypeError, OverflowError):
            pass
        raise zd.InputError(f"a step takes one finite number for {', '.join(self._flow.inputs)}")

    def _take_over(self, controls: Sequence[float], inputs: Sequence[float]) -> None:
        """Do what the exported ``NAME_init_from`` does."""
        program, start, flow = self._program, self._schedule.start, self._flow
        if start is None:
            raise zd.InputError("a filter has no control to take over; give its loop, or limits")
        names = (*flow.outputs, *flow.inputs)
        if program is None:
            values = dict(zip(names, map(self._number, (*controls, *inputs)), strict=True))
            for step in (*start.signals, *start.states):
                total = self._sum(self._terms(step), values)
                (self.state if step.delayed else values)[step.target] = total
            self._last = self._within_limits(controls)
        elif program.start is None:
            raise zd.NoSolutionError("the states' ranges are too small for a bumpless start")
        else:
            counts = [self._count(u, program.output_step, "output") for u in controls]
            counts += [self._count(x, program.input_step, "input") for x in inputs]
            values = dict(zip(names, counts, strict=True))
            for op in program.start:
                (self.state if op.delayed else values)[op.target] = self._result(
                    op, op.target, values
                )
        self._fill_lines()

    def _count(self, value: float, step: float, word: str) -> int:
        finite = min(max(float(value) / step, -_MOST_COUNTS), _MOST_COUNTS)
        return self._fit(word, int(nearest_count(finite)), self._bits)

    def _fill_lines(self) -> None:
        for head, line in self._schedule.lines.items():
            self._lines[head] = deque([self.state[line.tail]] * line.length)

    def _within_limits(self, controls: Sequence[float]) -> list[float]:
        if self._program:
            return []
        steps = {step.target: step for step in self._schedule.signals}
        pairs = zip(self._flow.outputs, controls, strict=True)
        return [float(self._limited(steps[name], self._number(u), {})) for name, u in pairs]

    def _terms(self, step: Step) -> list[tuple[Any, str]]:
        return [(self._number(to_float(c)), source) for c, source in step.terms]

    def _sum(self, terms: list[tuple[Any, str]], values: dict[str, Any]) -> Any:
        total = self._number(0)
        # The built-in sum compensates for rounding, which C does not.
        for c, source in terms:
            total += c * values[source]
        return total

    def _floating(self, inputs: Sequence[float]) -> list[float]:
        values = self.state | dict(zip(self._flow.inputs, map(self._number, inputs), strict=True))
        updates: dict[str, Any] = {}
        for step, terms in self._steps:
            total = self._limited(step, self._sum(terms, values), values)
            (updates if step.delayed else values)[step.target] = total
        probe = self._sum(self._probe, values)
        for step in self._checked:
            probe += (updates if step.delayed else values)[step.target]
        if math.isfinite(probe):
            self._advance(updates, values)
            self._last = [float(values[step.target]) for step in self._schedule.results]
        else:
            self.overflows["sample"] += 1
        return self._last

    def _limited(self, step: Step, total: Any, values: dict[str, Any]) -> Any:
        number, within = self._number, step.within
        if step.gate:
            return number(0) if self._is_held(total, step.gate) else total
        if isinstance(within, str):
            return _between(total, number(0), values[within])
        if within is None:
            return total
        origin = values[within.signal] if isinstance(within, Near) else number(0)
        low, high = within.ends if isinstance(within, Near) else within
        total = total if low is None else max(total, origin + number(to_float(low)))
        return total if high is None else min(total, origin + number(to_float(high)))

    def _is_held(self, change: float, gate: int) -> bool:
        held = self.inner._blocked if self.inner else 0
        return bool(held & (RISE if change * gate > 0 else FALL))

    def _advance(self, updates: dict[str, Any], values: dict[str, Any]) -> None:
        for head, line in self._schedule.lines.items():
            self._lines[head].append(updates.pop(head))
            updates[line.tail] = self._lines[head].popleft()
        self.state.update(updates)
        if direction := self._flow.direction:
            held = self.inner._blocked if self.inner else 0
            for _, excess in self._flow.clamps:
                if values[excess]:
                    held |= RISE if values[excess] < 0 else FALL
            self._blocked = held if direction > 0 else (0, FALL, RISE, RISE | FALL)[held]

    def _fixed(self, program: Program, counts: Sequence[int]) -> list[int]:
        values = self.state | dict(zip(self._flow.inputs, counts, strict=True))
        updates: dict[str, int] = {}
        for op in program.operations:
            (updates if op.delayed else values)[op.target] = self._result(op, op.target, values)
        self._advance(updates, values)
        return [self._result(op, "output", values) for op in program.results]

    def _result(self, op: Operation, name: str, values: dict[str, int]) -> int:
        total = sum(shifted(m * values[s], n) if n else m * values[s] for m, s, n in op.terms)
        total, within = shifted(total, op.shift), op.within
        if op.gate and self._is_held(total, op.gate):
            return 0
        if within is None:
            return self._fit(name, total, op.bits)
        if isinstance(within, Reach):
            origin = values[within.signal]
            return _between(total, origin + within.low, origin + within.high)
        ends = (0, values[within]) if isinstance(within, str) else within
        return _between(total, *ends)

    def _fit(self, name: str, value: int, bits: int) -> int:
        top = 1 << (bits - 1)
        if -top <= value < top:
            return value
        self.overflows[name] += 1
        # A converter saturates whatever the processor does.
        wraps = self._wrap and name != "input"
        return (value + top) % (2 * top) - top if wraps else min(max(value, -top), top - 1)


def _between(value: _Number, one_end: _Number, other_end: _Number) -> _Number:
    """Keep a value between two ends, whichever of them is the larger."""
    _, median, _ = sorted((one_end, value, other_end))
    return median
