"""A flow as operations on whole numbers, which both the simulation and the C code carry out."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import zdomain as zd
from zdomain.exact import Real, to_float
from zdomain_realization._arithmetic._formats import MOST_BITS, TWO, Format, exponent, read_range
from zdomain_realization._arithmetic._scaling import peak_exponent, peaks
from zdomain_realization._law import Law
from zdomain_realization._signal_flow._flow import Flow, Limits, Near, Step
from zdomain_realization._signal_flow._schedule import Schedule, entries

# An inner signal's range over its peak under a sinusoid, for the sake of transients.
_HEADROOM = 4
# The bits of a sum: 64, less one for the sign and one for the half that rounding adds.
_ACCUMULATOR = 62
# The bits by which a sum's range may be below that of a term, which must fit in the accumulator.
_MOST_CANCELLED = 26


class Product(NamedTuple):
    """``shifted(multiplier * source, shift)``."""

    multiplier: int
    source: str
    shift: int


class Reach(NamedTuple):
    """Limits in counts on the distance from a signal."""

    signal: str
    low: int
    high: int


@dataclass(frozen=True)
class Operation:
    """``shifted(Σ terms, shift)``, saturated to ``bits`` or kept ``within`` limits in counts."""

    target: str
    terms: tuple[Product, ...]
    shift: int
    bits: int
    delayed: bool
    within: Reach | tuple[int, int] | str | None
    gate: int


@dataclass(frozen=True)
class Program:
    """A schedule in counts. One count is worth ``2**exponents[name]``.

    Attributes
    ----------
    operations, results
        Those of a sample, and those that make its outputs.
    start
        Those of a bumpless start, if there is one that the ranges can hold.
    """

    operations: tuple[Operation, ...]
    results: tuple[Operation, ...]
    exponents: dict[str, int]
    input_step: float
    output_step: float
    start: tuple[Operation, ...] | None


def shifted(value: int, n: int) -> int:
    """Divide by ``2**n`` and round, a tie away from zero."""
    half = (1 << n) >> 1
    return -((half - value) >> n) if value < 0 else (value + half) >> n


def plan(
    law: Law,
    flow: Flow,
    form: Format,
    input_range: Real | None,
    output_range: Real | None,
    signal_bits: int = MOST_BITS,
) -> Program:
    """Choose each signal's binary point, for a flow whose coefficients are already rounded."""
    input_top, output_top = word_tops(law, input_range, output_range)
    tops = _with_shared_formats(flow, _signal_tops(law, flow, input_top, output_top))
    schedule = Schedule.of(flow)
    tops |= {step.target: output_top for step in schedule.results}
    bits = dict.fromkeys(tops, form.bits) | {step.target: signal_bits for step in flow.steps}
    exponents = {name: top - bits[name] + 1 for name, top in tops.items()}
    for output, entry in zip(flow.outputs, entries(flow), strict=True):
        if bias := schedule.start and schedule.start.biases.get(output):
            exponents[bias], bits[bias] = exponents[entry], MOST_BITS
    steps = (*schedule.signals, *schedule.updates)
    return Program(
        operations=tuple(_operation(step, exponents, bits) for step in steps),
        results=tuple(_operation(step, exponents, bits) for step in schedule.results),
        start=_start(schedule, exponents, bits),
        exponents=exponents,
        input_step=to_float(TWO ** (input_top - form.bits + 1)),
        output_step=to_float(TWO ** (output_top - form.bits + 1)),
    )


def word_tops(law: Law, input_range: Real | None, output_range: Real | None) -> tuple[int, int]:
    """Return the top of the input and of the output. A signal lies within ``±2**top``."""
    limits = [abs(end) for end in law.control_limits if end]
    input_size = read_range(1 if input_range is None else input_range, "input_range")
    if output_range is None:
        is_bounded = limits and None not in law.control_limits
        # No argument sets an inner loop's range, so it must hold the first answer to any input.
        gain = max(Fraction(1), abs(law.direct_gain) if law.is_inner else Fraction(1))
        output_range = max(limits) if is_bounded else max([input_size * gain, *limits])
    output_top = exponent(read_range(output_range, "output_range"))
    if max(limits, default=0) > TWO**output_top:
        raise zd.InputError("output_range: it must hold the controller's control_limits")
    return exponent(input_size), output_top


def _signal_tops(law: Law, flow: Flow, input_top: int, output_top: int) -> dict[str, int]:
    tops = dict.fromkeys(flow.inputs, input_top)
    for name, peak in peaks(flow, law.angles, 2.0 ** (output_top - input_top)).items():
        tops[name] = input_top + peak_exponent(_HEADROOM * peak)
    for step in flow.steps:
        tops.setdefault(step.target, output_top + peak_exponent(_HEADROOM))
    tops |= {step.target: tops[step.like] for step in flow.steps if step.like}
    for step in flow.steps:
        # A sum whose terms cancel has no peak to go by, and a limit may lie beyond the peak.
        floors = [tops[source] + exponent(c) - _MOST_CANCELLED for c, source in step.terms]
        if step.target in flow.outputs and step.within:
            floors.append(output_top + peak_exponent(_HEADROOM))
        elif isinstance(step.within, tuple):
            floors += (exponent(_HEADROOM * end) for end in step.within if end)
        name = step.like or step.target
        tops[name] = max([tops[name], *floors])
    return tops


def _with_shared_formats(flow: Flow, own_tops: dict[str, int]) -> dict[str, int]:
    """Give a copy the top of its source, so that it is exact, and a step that of its ``like``."""
    likes = {step.target: step.like for step in flow.steps if step.like}
    copies = {
        step.target: source
        for step in flow.steps
        if len(step.terms) == 1 and step.target not in likes.values()
        for c, source in step.terms
        if abs(c) == 1
    }
    follows, tops = copies | likes, dict(own_tops)
    for name in follows:
        source, seen = name, set()
        while source in follows and source not in seen:
            seen.add(source)
            source = follows[source]
        tops[name] = tops[source]
    return tops


def _start(
    schedule: Schedule, exponents: dict[str, int], bits: dict[str, int]
) -> tuple[Operation, ...] | None:
    """Return the bumpless start. It runs once, so its coefficients have 32 bits in any format."""
    if schedule.start is None:
        return None
    # There, an output's name stands for the word that is taken over.
    words = {name: f">{name}" for name in schedule.flow.outputs}
    exponents = exponents | {name: exponents[word] for name, word in words.items()}
    bits = bits | {name: bits[word] for name, word in words.items()}
    rule = Format.named("int32").round
    try:
        return tuple(
            _operation(
                replace(step, terms=tuple((rule(c), s) for c, s in step.terms)), exponents, bits
            )
            for step in (*schedule.start.signals, *schedule.start.states)
        )
    except zd.NoSolutionError:
        return None


def _operation(step: Step, exponents: dict[str, int], bits: dict[str, int]) -> Operation:
    """Line the products up in an accumulator that no values of the sources can overflow."""
    own, terms = exponents[step.target], []
    for c, source in step.terms:
        # A rounded coefficient is an odd number times this power of two.
        power = (c.numerator & -c.numerator).bit_length() - c.denominator.bit_length()
        terms.append((int(c / TWO**power), source, power + exponents[source]))
    largest = sum((abs(m) * TWO ** (power + bits[s] - 1) for m, s, power in terms), Fraction(0))
    finest = min([own, *(power for _, _, power in terms)])
    point = max(finest, own - _ACCUMULATOR, exponent(largest) - _ACCUMULATOR if terms else own)
    if point > own:
        raise zd.NoSolutionError(
            f"the terms of {step.target.lstrip('>')} are too large for its range in a 64-bit "
            "accumulator; give a larger output_range or a smaller input_range, or use another "
            "structure"
        )
    products = tuple(
        Product(m << max(0, power - point), source, shift=max(0, point - power))
        for m, source, power in terms
        if point - power <= _ACCUMULATOR
    )
    within: Reach | tuple[int, int] | str | None
    if isinstance(step.within, Near):
        within = _reach(step.within, TWO**own)
    elif isinstance(step.within, tuple) and step.delayed:
        low, high = (int((end or 0) / TWO**own) for end in step.within)
        within = low, high
    elif isinstance(step.within, tuple):
        within = _in_counts(step.within, step.target, exponents, bits)
    else:
        within = step.within
    return Operation(
        target=step.target,
        terms=products,
        shift=own - point,
        bits=bits[step.target],
        delayed=step.delayed,
        within=within,
        gate=step.gate,
    )


def _reach(near: Near, count: Fraction) -> Reach:
    """Round a limit on a signal's change inward."""
    widest = 2**MOST_BITS
    fall, rise = (widest if end is None else min(widest, abs(end) // count) for end in near.ends)
    if not (fall and rise):
        raise zd.NoSolutionError(
            "rate_limit allows less than one count a sample; give smaller ranges, or use float"
        )
    return Reach(near.signal, -fall, rise)


def _in_counts(
    limits: Limits, name: str, exponents: dict[str, int], bits: dict[str, int]
) -> tuple[int, int]:
    """Round a signal's limits inward to what the output can show, so that it never passes them."""
    own, output = exponents[name], f">{name}"
    grid = TWO ** max(own, exponents[output])
    reach = TWO ** (exponents[output] + bits[output] - 1)
    low, high = limits
    first = math.ceil((-reach if low is None else low) / grid)
    highest = reach - TWO ** exponents[output]
    last = math.floor((highest if high is None else min(high, highest)) / grid)
    if first > last:
        raise zd.NoSolutionError("no count of the output is within control_limits; add bits")
    top = 1 << (bits[name] - 1)
    least, most = (min(max(int(end * grid / TWO**own), -top), top - 1) for end in (first, last))
    return least, most


def inner_range(program: Program, form: Format) -> Fraction:
    """Return the input range of the loop inside this one, so that counts pass to it as they are."""
    return Fraction(program.output_step) * TWO ** (form.bits - 1)
