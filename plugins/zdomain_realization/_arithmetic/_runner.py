"""Running a structure one sample at a time, in the arithmetic of a processor."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any, Literal, TypeVar

import numpy as np

import zdomain as zd
from zdomain.exact import to_float
from zdomain_realization._arithmetic._fixed_point import Operation, Program, shifted
from zdomain_realization._arithmetic._formats import Format, nearest_count
from zdomain_realization._signal_flow._flow import Flow

Overflow = Literal["saturate", "wrap"]
_Number = TypeVar("_Number", int, float)

# An input of more counts than this is far beyond any word, and might be infinite.
_MOST_COUNTS = 1e18


class Runner:
    """A structure with its state, at rest at first. :meth:`Realization.start` makes one.

    Attributes
    ----------
    state
        The value of each delay by name; in fixed point, in counts.
    input_step, output_step
        What one count is worth in fixed point; None in floating point.
    overflows
        How often each signal has left its range, with ``input`` and ``output`` for those words.
    """

    def __init__(
        self, flow: Flow, form: Format, program: Program | None, *, wrap: bool = False
    ) -> None:
        self._flow, self._bits, self._program, self._wrap = flow, form.bits, program, wrap
        floating = np.float32 if form.name == "float" else float
        self._number: Any = int if program else floating
        self.state: dict[str, Any] = dict.fromkeys(flow.states, self._number(0))
        self.input_step = program.input_step if program else None
        self.output_step = program.output_step if program else None
        self.overflows: Counter[str] = Counter()
        self._terms = [
            [(self._number(to_float(c)), source) for c, source in step.terms]
            for step in (() if program else flow.steps)
        ]

    def step(self, *inputs: float) -> Any:
        """Return the control for this sample: a number, or a tuple for several outputs.

        The inputs are the error; or the reference and the measurement; or one for each channel.
        In fixed point they are rounded to counts, and the counts that result are scaled back.
        """
        self._check(inputs)
        if program := self._program:
            scaled = (float(x) / program.input_step for x in inputs)
            finite = (min(max(x, -_MOST_COUNTS), _MOST_COUNTS) for x in scaled)
            counts = [self._fit("input", int(nearest_count(x)), self._bits) for x in finite]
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

    def _floating(self, inputs: Sequence[float]) -> list[float]:
        number, flow = self._number, self._flow
        values = self.state | dict(zip(flow.inputs, map(number, inputs), strict=True))
        for step, terms in zip(flow.steps, self._terms, strict=True):
            total = number(0)
            # The built-in sum compensates for rounding, which C does not.
            for c, source in terms:
                total += c * values[source]
            if isinstance(step.within, str):
                total = _between(total, number(0), values[step.within])
            elif step.within:
                low, high = step.within
                total = total if low is None else max(total, number(to_float(low)))
                total = total if high is None else min(total, number(to_float(high)))
            (self.state if step.delayed else values)[step.target] = total
        return [float(values[name]) for name in flow.outputs]

    def _fixed(self, program: Program, counts: Sequence[int]) -> list[int]:
        values = self.state | dict(zip(self._flow.inputs, counts, strict=True))
        for op in program.operations:
            (self.state if op.delayed else values)[op.target] = self._result(op, op.target, values)
        return [self._result(op, "output", values) for op in program.results]

    def _result(self, op: Operation, name: str, values: dict[str, int]) -> int:
        total = sum(shifted(m * values[s], n) if n else m * values[s] for m, s, n in op.terms)
        total = shifted(total, op.shift)
        if op.within is None:
            return self._fit(name, total, op.bits)
        ends = (0, values[op.within]) if isinstance(op.within, str) else op.within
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
