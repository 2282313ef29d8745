"""The state from which a flow takes over without a bump.

It is the state that the flow would have if its inputs and its controls had long been constant, with
its integrators standing still at whatever gives those controls. That state is linear in the inputs
and the controls, so it is itself a list of steps.
"""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from zdomain_realization._signal_flow._flow import Flow, Step, assign

# A sum of signals that equals 0, or that equals another signal.
_Row = dict[str, Fraction]


class TakeOver(NamedTuple):
    """A bumpless start.

    Attributes
    ----------
    signals
        Steps that need only the inputs, and that the others read.
    states
        A step for each state and each bias. It reads the inputs, ``signals`` and the flow's
        outputs, which stand for the controls that are taken over.
    biases
        The name of the constant that each output with no integrator gets.
    """

    signals: tuple[Step, ...]
    states: tuple[Step, ...]
    biases: dict[str, str]


def take_over(flow: Flow) -> TakeOver:
    """Solve for the state, by sparse Gaussian elimination in exact numbers."""
    known, signals = {*flow.inputs}, []
    for step in flow.steps:
        is_plain = not (step.delayed or step.within or step.gate)
        is_special = step.target in flow.increments or step.target in flow.outputs
        if is_plain and not is_special and known.issuperset(step.sources):
            known.add(step.target)
            signals.append(step)
    biases = {name: f"bias{name.removeprefix('u')}" for name in flow.outputs}
    # A bias enters ahead of the limits, and so is no part of what they take off.
    zero = {*flow.increments, *(clamp.excess for clamp in flow.clamps)}
    solved: dict[str, _Row] = {}
    controls = {f">{name}": name for name in flow.outputs}
    given = known | controls.keys()
    # An integrator's own equation says nothing of its value, and is passed over.
    for step in sorted(flow.steps, key=lambda step: step.delayed and step.copied is None):
        if step.target not in known:
            terms = () if step.target in zero else step.terms
            _solve([(Fraction(-1), step.target), *terms], solved, given)
    for name, bias in biases.items():
        equation = [(Fraction(1), name), (Fraction(1), bias), (Fraction(-1), f">{name}")]
        _solve(equation, solved, given, last_resort=biases.values())
    values: dict[str, _Row] = {name: {name: Fraction(1)} for name in given}
    for name, row in reversed(solved.items()):
        values[name] = _sum(
            (c * weight, source)
            for other, c in row.items()
            for source, weight in values.get(other, {}).items()
        )
    biases = {name: bias for name, bias in biases.items() if bias in solved}
    if flow.clamps:
        # The last control is the one that is taken over, with its bias.
        for step in flow.steps:
            if step.delayed and step.copied in flow.outputs:
                values[step.target] = {f">{step.copied}": Fraction(1)}
    states = [
        assign(
            name,
            [(c, controls.get(s, s)) for s, c in sorted(values.get(name, {}).items())],
            delayed=True,
        )
        for name in (*flow.states, *biases.values())
    ]
    return TakeOver(tuple(_needed(signals, states)), tuple(states), biases)


def _sum(terms: Iterable[tuple[Fraction, str]]) -> _Row:
    row: _Row = defaultdict(Fraction)
    for c, name in terms:
        row[name] += c
    return {name: c for name, c in row.items() if c}


def _solve(
    terms: Iterable[tuple[Fraction, str]],
    solved: dict[str, _Row],
    given: set[str],
    last_resort: Iterable[str] = (),
) -> None:
    """Solve ``Σ terms = 0`` for its first unknown, if one is left."""
    row = _sum(terms)
    while (name := next((name for name in row if name in solved), None)) is not None:
        factor = row.pop(name)
        for other, c in solved[name].items():
            row[other] = row.get(other, 0) + factor * c
    late = set(last_resort)
    unknowns = [name for name, c in row.items() if c and name not in given]
    if unknowns:
        name = min(unknowns, key=lambda name: name in late)
        pivot = row.pop(name)
        solved[name] = {other: -c / pivot for other, c in row.items() if c}


def _needed(signals: list[Step], states: list[Step]) -> list[Step]:
    read, needed = {source for step in states for source in step.sources}, []
    for step in reversed(signals):
        if step.target in read:
            read.update(step.sources)
            needed.append(step)
    return needed[::-1]
