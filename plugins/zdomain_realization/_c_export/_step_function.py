"""A flow as the statements of C functions: one sample, and the ways to start."""

from collections.abc import Iterable
from fractions import Fraction

from zdomain_realization._arithmetic._fixed_point import Operation, Product, Program, Reach
from zdomain_realization._arithmetic._formats import MOST_BITS, Format
from zdomain_realization._c_export._code import float_literal
from zdomain_realization._signal_flow._flow import Flow, Near, Step, joined, signed_sum
from zdomain_realization._signal_flow._schedule import FALL, INPUT_MARGIN, RISE, Schedule


class Statements:
    """How C spells a flow's signals and sums: in floating point or, with a program, in fixed.

    Attributes
    ----------
    word_type, signal_type
        The C types of the inputs and outputs, and of the inner signals and the states.
    takes_arrays
        Whether the inputs and the outputs are arrays.
    """

    def __init__(self, name: str, flow: Flow, form: Format, program: Program | None) -> None:
        self.name, self.flow, self.program, self._form = name, flow, program, form
        self.schedule = Schedule.of(flow)
        self.word_type = f"int{form.bits}_t" if program else form.name
        self.signal_type = "int32_t" if program else form.name
        self.takes_arrays = flow.outputs != ("u",) and len(flow.inputs + flow.outputs) > 2
        # How C spells each signal that is not a local variable of the same name.
        self.places = {state: f"s->{state}" for state in self.schedule.states}
        if self.takes_arrays:
            self.places |= {name: f"{name[0]}[{name[1:]}]" for name in flow.inputs}
        elif len(flow.inputs) == 1:
            self.places[flow.inputs[0]] = "e"
        self.read: set[str] = set()

    def parameters(self) -> str:
        """Return the declarations of the inputs."""
        T, inputs = self.word_type, self.flow.inputs
        if not self.takes_arrays:
            return ", ".join(f"{T} {self.places.get(name, name)}" for name in inputs)
        kinds = [name[0] for name in inputs]
        return ", ".join(f"const {T} {kind}[{kinds.count(kind)}]" for kind in dict.fromkeys(kinds))

    def last_control(self, index: int) -> str:
        """Return the member that holds the last control, in floating point."""
        return f"s->control[{index}]" if self.takes_arrays else "s->control"

    def signal(self, name: str) -> str:
        """Return a signal's spelling, and note that it is read."""
        self.read.add(name)
        return self.places.get(name, name)

    def unread(self, names: Iterable[str]) -> list[str]:
        """Cast to void what is never read, so that no compiler warns of it."""
        return [f"(void){self.signal(name)};" for name in names if name not in self.read]

    def literal(self, value: Fraction) -> str:
        """Return a constant of floating point."""
        return float_literal(value, self._form)

    def finite(self, inputs: Iterable[str], others: Iterable[str]) -> str:
        """Return the test that these inputs, and these other values, are all finite."""
        terms = [f"{self.literal(INPUT_MARGIN)} * {self.signal(name)}" for name in inputs]
        return f"{self.name}_finite({' + '.join([*terms, *others])})"

    def value(self, step: Step | Operation) -> str:
        """Return the expression of a step in floating point, or of an operation in fixed."""
        if step.gate:
            # It has one term, in its own format.
            x = self.signal(step.terms[0][1])
            up, down = (RISE, FALL)[:: step.gate]
            return f"(s->inner.blocked & ({x} > 0 ? {up} : {down})) ? 0 : {x}"
        return self._floating(step) if isinstance(step, Step) else self._fixed(step)

    def limited(self, total: str, step: Step) -> str:
        """Return an expression of floating point within the step's limits."""
        within = step.within
        if within is None:
            return total
        if isinstance(within, str):
            return f"{self.name}_between({total}, 0, {self.signal(within)})"
        text, ends = "", within.ends if isinstance(within, Near) else within
        for beyond, end in zip("<>", ends, strict=True):
            if end is None:
                continue
            bound = self.literal(end)
            if isinstance(within, Near):
                bound = joined(
                    [(False, self.signal(within.signal)), (end < 0, self.literal(abs(end)))]
                )
            text += f"{total} {beyond} {bound} ? {bound} : "
        return text + total

    def _floating(self, step: Step) -> str:
        def product(size: Fraction, source: str) -> str:
            signal = self.signal(source)
            return signal if size == 1 else f"{self.literal(size)} * {signal}"

        return self.limited(signed_sum(step, product), step)

    def _fixed(self, op: Operation) -> str:
        def size_of(term: Product) -> str:
            text = f"(int64_t){self.signal(term.source)}"
            if abs(term.multiplier) != 1:
                text = f"{abs(term.multiplier)} * {text}"
            return self._shifted(text, term.shift)

        total, within = joined((term.multiplier < 0, size_of(term)) for term in op.terms), op.within
        if within is None and op.bits == MOST_BITS:
            return f"{self.name}_store({total}, {op.shift})"
        if isinstance(within, Reach):
            origin = f"(int64_t){self.signal(within.signal)}"
            ends = f"{origin} - {-within.low}, {origin} + {within.high}"
        elif isinstance(within, str):
            ends = f"0, {self.signal(within)}"
        else:
            ends = ", ".join(map(str, within or (f"INT{op.bits}_MIN", f"INT{op.bits}_MAX")))
        return f"(int{op.bits}_t){self.name}_between({self._shifted(total, op.shift)}, {ends})"

    def _shifted(self, text: str, n: int) -> str:
        return f"{self.name}_shift({text}, {n})" if n else text


def step_prototype(c: Statements) -> str:
    """Return the type, name and parameters of ``NAME_step``."""
    start = f"{c.name}_step({c.name}_state *s, {c.parameters()}"
    if c.takes_arrays:
        return f"void {start}, {c.word_type} u[{len(c.flow.outputs)}])"
    return f"{c.word_type} {start})"


def step_body(c: Statements) -> list[str]:
    """Return the body of ``NAME_step``. No state changes until the whole sample is known."""
    schedule, program = c.schedule, c.program
    c.read.clear()
    steps = program.operations if program else (*schedule.signals, *schedule.updates)
    lines = [f"const {c.signal_type} {_local(step)} = {c.value(step)};" for step in steps]
    results = [c.value(step) for step in (program.results if program else schedule.results)]
    if program is None:
        lines += _guard(c, results)
    for head, line in schedule.lines.items():
        ring, at = f"s->{line.tail}_ring", f"s->{line.tail}_at"
        lines.append(f"s->{line.tail} = {ring}[{at}];")
        lines.append(f"{ring}[{at}] = next_{head};")
        lines.append(f"{at} = {at} < {line.length - 1}u ? {at} + 1u : 0u;")
    stored = (step.target for step in schedule.updates if step.target not in schedule.lines)
    lines += [f"s->{name} = next_{name};" for name in stored]
    lines += _report(c)
    lines += c.unread([*c.flow.inputs, *(step.target for step in schedule.signals)])
    if program is None:
        lines += [f"{c.last_control(i)} = {result};" for i, result in enumerate(results)]
        results = [c.last_control(i) for i in range(len(results))]
    elif not (schedule.states or c.flow.direction):
        lines.append("(void)s;")
    return lines + _giving(c, results)


def _local(step: Step | Operation) -> str:
    return f"next_{step.target}" if step.delayed else step.target


def _giving(c: Statements, controls: list[str]) -> list[str]:
    if c.takes_arrays:
        return [f"u[{i}] = {control};" for i, control in enumerate(controls)]
    return [f"return {controls[0]};"]


def _guard(c: Statements, results: list[str]) -> list[str]:
    """Return the statements that give the last control again if anything is not finite."""
    sums = {step.target: text for step, text in zip(c.schedule.results, results, strict=True)}
    checked = [
        f"({sums[step.target]})"
        if " " in sums.get(step.target, "")
        else sums.get(step.target, _local(step))
        for step in c.schedule.checked
    ]
    leaving = _giving(c, [c.last_control(i) for i in range(len(results))])
    if c.takes_arrays:
        leaving.append("return;")
    return [f"if (!{c.finite(c.flow.inputs, checked)}) {{", *(f"    {x}" for x in leaving), "}"]


def _report(c: Statements) -> list[str]:
    """Return the statements that tell the loop around this one which ways it must not push."""
    direction = c.flow.direction
    if not direction:
        return []
    up, down = (RISE, FALL)[::direction]
    parts = []
    for clamp in c.flow.clamps:
        excess = c.signal(clamp.excess)
        parts.append(f"({excess} < 0 ? {up} : {excess} > 0 ? {down} : 0)")
    if c.flow.is_held and direction > 0:
        parts.append("s->inner.blocked")
    elif c.flow.is_held:
        parts += [
            f"(s->inner.blocked & {bit} ? {to} : 0)" for bit, to in ((RISE, up), (FALL, down))
        ]
    return [f"s->blocked = {' | '.join(parts)};"]
