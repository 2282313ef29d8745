"""The state of a controller in C, and the two functions that set it."""

from fractions import Fraction

from zdomain_realization._c_export._step_function import Statements


def members(c: Statements, *, has_inner: bool) -> list[str]:
    """Return the declarations inside ``NAME_state``."""
    T, schedule, program = c.signal_type, c.schedule, c.program
    lines, offsets = [], biases(c)
    for name in schedule.states:
        remarks = (
            ["added to the control; init_from sets it, and it stays"] if name in offsets else []
        )
        if program:
            remarks.append(f"one count is 2^{program.exponents[name]}")
        lines.append(f"{T} {name}; /* {'; '.join(remarks)} */" if remarks else f"{T} {name};")
    for line in schedule.lines.values():
        lines.append(
            f"{T} {line.tail}_ring[{line.length}]; /* the dead time ahead of {line.tail} */"
        )
        lines.append(f"unsigned {line.tail}_at;")
    if program is None:
        size = f"[{len(c.flow.outputs)}]" if c.takes_arrays else ""
        lines.append(f"{T} control{size}; /* the last, to give again if an input is not finite */")
    if c.flow.direction:
        lines.append(
            "int blocked; /* 1 if a higher reference would not be followed, 2 if a lower */"
        )
    if has_inner:
        lines.append(f"{c.name}_inner_state inner;")
    return lines or [f"{T} unused; /* C has no empty struct */"]


def init_body(c: Statements, *, has_inner: bool) -> list[str]:
    """Return the body of ``NAME_init``, which puts the controller at rest."""
    lines = [f"s->{name} = 0;" for name in c.schedule.states] + _filling(c)
    if c.program is None:
        limits = {step.target: step.within for step in c.schedule.signals}
        for i, name in enumerate(c.flow.outputs):
            ends = limits[name]
            low, high = ends if isinstance(ends, tuple) else (None, None)
            rest = Fraction(0) if low is None else max(low, Fraction(0))
            rest = rest if high is None else min(rest, high)
            lines.append(f"{c.last_control(i)} = {c.literal(rest) if rest else 0};")
    if c.flow.direction:
        lines.append("s->blocked = 0;")
    if has_inner:
        lines.append(f"{c.name}_inner_init(&s->inner);")
    return lines or ["s->unused = 0;"]


def can_start(c: Statements) -> bool:
    """Tell whether there is a bumpless start."""
    return (c.program or c.schedule).start is not None


def biases(c: Statements) -> list[str]:
    """Return the members in which a bumpless start leaves what no integrator can hold."""
    return list(c.schedule.start.biases.values()) if c.schedule.start else []


def start_prototype(c: Statements) -> str:
    """Return the type, name and parameters of ``NAME_init_from``."""
    T = c.word_type
    control = f"const {T} u[{len(c.flow.outputs)}]" if c.takes_arrays else f"{T} u"
    return f"void {c.name}_init_from({c.name}_state *s, {control}, {c.parameters()})"


def start_body(c: Statements) -> list[str]:
    """Return the body of ``NAME_init_from``, which takes over from ``u`` without a bump."""
    start, program, flow = c.schedule.start, c.program, c.flow
    assert start is not None
    c.read.clear()
    own = c.places
    c.places = own | {
        name: f"u[{i}]" if c.takes_arrays else "u" for i, name in enumerate(flow.outputs)
    }
    lines = [f"{c.name}_init(s);"]
    if program is None:
        lines += [f"if (!{c.finite([*flow.outputs, *flow.inputs], [])}) {{", "    return;", "}"]
    for step in (program.start or ()) if program else (*start.signals, *start.states):
        if not step.delayed:
            lines.append(f"const {c.signal_type} {step.target} = {c.value(step)};")
        elif step.terms:
            lines.append(f"s->{step.target} = {c.value(step)};")
    lines += _filling(c)
    if program is None:
        outputs = {step.target: step for step in c.schedule.signals}
        for i, name in enumerate(flow.outputs):
            lines.append(f"{c.last_control(i)} = {c.limited(c.signal(name), outputs[name])};")
    lines += c.unread([*flow.outputs, *flow.inputs, *(step.target for step in start.signals)])
    c.places = own
    return lines


def _filling(c: Statements) -> list[str]:
    """Return the statements that fill each ring with the value of the state after it."""
    lines = []
    for _, tail, length in c.schedule.lines.values():
        lines.append(f"for (unsigned i = 0; i < {length}u; i++) {{")
        lines += [f"    s->{tail}_ring[i] = s->{tail};", "}", f"s->{tail}_at = 0;"]
    return lines
