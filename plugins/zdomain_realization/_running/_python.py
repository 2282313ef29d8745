"""A schedule as the source of a Python function, which does in doubles just what the C does."""

from collections.abc import Iterable
from fractions import Fraction

from zdomain.exact import to_float
from zdomain_realization._signal_flow._flow import Near, Step, signed_sum
from zdomain_realization._signal_flow._schedule import FALL, INPUT_MARGIN, RISE, Schedule, entries

# Terms in one statement. Python's compiler recurses once for each.
_MOST_TERMS = 100


def step_source(schedule: Schedule, *, arrays: bool) -> str:
    """Return ``step(self, reference, measurement, feedforward)``, a method of a loop's runner."""
    flow = schedule.flow
    lines = _reading(schedule, arrays=arrays)
    states = _tuple(schedule.states)
    lines.append(f"{states} = self._state")
    if flow.is_held or flow.direction:
        lines.append("held = self.inner._blocked if self.inner else 0")
    extra = dict(zip(entries(flow), (f"extra{i}" for i in range(len(flow.outputs))), strict=True))
    for step in (*schedule.signals, *schedule.results, *schedule.updates):
        if step.target in extra:
            step = Step(step.target, (*step.terms, (Fraction(1), extra[step.target])))
        lines += _statements(step)
    probe = [(INPUT_MARGIN, name) for name in flow.inputs]
    probe += [(Fraction(1), _local(step)) for step in schedule.checked]
    lines += _sum("probe", probe)
    lines += ["if probe - probe != 0.0:", f"    return self.control{'.copy()' if arrays else ''}"]
    for i, line in enumerate(schedule.lines.values()):
        lines.append(f"self._lines[{i}].append(next_{line.head})")
        lines.append(f"next_{line.tail} = self._lines[{i}].popleft()")
    delayed = set(flow.states)
    following = (f"next_{name}" if name in delayed else name for name in schedule.states)
    lines.append(f"self._state = {_tuple(following)}")
    lines += _reporting(schedule)
    results = [_local(step) for step in schedule.results]
    if arrays:
        lines += [f"self.control = array({_tuple(results)})", "return self.control.copy()"]
    else:
        lines += [f"self.control = {results[0]}", f"return {results[0]}"]
    head = "def step(self, reference, measurement, feedforward=0.0):"
    return "\n    ".join([head, *lines])


def _reading(schedule: Schedule, *, arrays: bool) -> list[str]:
    flow = schedule.flow
    suffixes = [name[1:] for name in flow.inputs if name[0] != "y"]
    if arrays:
        extras = [f"extra{i}" for i in range(len(flow.outputs))]
        given = {
            "reference": [f"r{j}" for j in suffixes],
            "measurement": [f"y{j}" for j in suffixes],
            "feedforward": extras,
        }
        lines = [
            f"{_tuple(names)} = samples({name}, {name!r}, {len(names)})"
            for name, names in given.items()
        ]
    else:
        [j] = suffixes
        lines = [
            "try:",
            f"    r{j}, y{j}, extra0 = float(reference), float(measurement), float(feedforward)",
            "except (TypeError, ValueError, OverflowError):",
            f"    [r{j}] = samples(reference, 'reference', 1)",
            f"    [y{j}] = samples(measurement, 'measurement', 1)",
            "    [extra0] = samples(feedforward, 'feedforward', 1)",
        ]
    if flow.inputs[0].startswith("e"):
        lines += [f"e{j} = r{j} - y{j}" for j in suffixes]
    return lines


def _reporting(schedule: Schedule) -> list[str]:
    flow, lines = schedule.flow, []
    if flow.clamps:
        tests = (f"{clamp.excess} != 0.0" for clamp in flow.clamps)
        lines.append(f"self.saturated = {' or '.join(tests)}")
    if flow.direction:
        for _, excess in flow.clamps:
            lines.append(f"held |= {RISE} if {excess} < 0.0 else {FALL} if {excess} > 0.0 else 0")
        crossed = f"(0, {FALL}, {RISE}, {RISE | FALL})[held]"
        lines.append(f"self._blocked = {'held' if flow.direction > 0 else crossed}")
    return lines


def _tuple(names: Iterable[str]) -> str:
    return f"({''.join(f'{name}, ' for name in names)})"


def _local(step: Step) -> str:
    return f"next_{step.target}" if step.delayed else step.target.replace(">", "out_")


def _literal(value: Fraction) -> str:
    return repr(to_float(value))


def _sum(name: str, terms: list[tuple[Fraction, str]]) -> list[str]:
    def product(size: Fraction, source: str) -> str:
        return source if size == 1 else f"{_literal(size)} * {source}"

    lines = [] if terms else [f"{name} = 0.0"]
    for start in range(0, len(terms), _MOST_TERMS):
        so_far = ((Fraction(1), name),) if start else ()
        part = Step(name, (*so_far, *terms[start : start + _MOST_TERMS]))
        lines.append(f"{name} = {signed_sum(part, product)}")
    return lines


def _statements(step: Step) -> list[str]:
    x, within = _local(step), step.within
    lines = _sum(x, list(step.terms))
    if step.gate:
        up, down = (RISE, FALL)[:: step.gate]
        lines.append(f"if held & ({up} if {x} > 0.0 else {down}): {x} = 0.0")
    elif isinstance(within, str):
        lines.append(f"low, high = (0.0, {within}) if {within} > 0.0 else ({within}, 0.0)")
        lines.append(f"{x} = low if {x} < low else high if {x} > high else {x}")
    elif within:
        origin, ends = "", within
        if isinstance(within, Near):
            origin, ends = f"{within.signal} + ", within.ends
        for beyond, end in zip("<>", ends, strict=True):  # type: ignore[arg-type]
            if end is not None:
                bound = origin + _literal(end)
                lines.append(f"if {x} {beyond} {bound}: {x} = {bound}")
    return lines
