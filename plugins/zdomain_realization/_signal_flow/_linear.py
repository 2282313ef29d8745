"""The linear systems in a flow: what it is while no limit acts, and while one does."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction

from zdomain.exact import Matrix
from zdomain_realization._signal_flow._flow import Flow, Step


def _reached(starts: Iterable[str], links: Mapping[str, list[str]]) -> set[str]:
    seen = set(starts)
    waiting = list(seen)
    while waiting:
        fresh = set(links.get(waiting.pop(), ())) - seen
        seen |= fresh
        waiting += fresh
    return seen


def without(flow: Flow, cut: Collection[str]) -> Flow:
    """Return the flow with no limits, these signals at 0, and only what joins input to output."""
    steps = [step for step in flow.steps if step.target not in cut]
    readers = defaultdict(list)
    for step in steps:
        for _, source in step.terms:
            readers[source].append(step.target)
    sources = {step.target: [source for _, source in step.terms] for step in steps}
    kept = _reached(flow.inputs, readers) & _reached(flow.outputs, sources) | {*flow.outputs}
    linear = (
        Step(step.target, tuple(t for t in step.terms if t[1] in kept), step.delayed)
        for step in steps
        if step.target in kept
    )
    return Flow(flow.inputs, flow.outputs, tuple(linear))


def unlimited(flow: Flow, *, feedforward: bool = True) -> Flow:
    """Return what the flow is while no limit acts, with or without its feedforward."""
    cut = [clamp.excess for clamp in flow.clamps]
    # A state with limits of its own holds only what the control's limits took away.
    cut += (step.target for step in flow.steps if step.delayed and step.within)
    if not feedforward:
        cut += flow.feedforward
    return without(flow, cut) if cut else flow


def saturated(flow: Flow) -> Flow:
    """Return a limited flow with its controls as further inputs, and its integrators held."""
    held = {step.target for step in flow.steps if isinstance(step.within, str)}
    free = replace(
        flow,
        inputs=(*flow.inputs, *flow.outputs),
        outputs=tuple(clamp.excess for clamp in flow.clamps),
    )
    return without(free, {*held, *flow.outputs})


def matrices(flow: Flow) -> tuple[Matrix, Matrix, Matrix, Matrix]:
    """Return A, B, C and D, for the flow's states in their order."""
    names, n = [*flow.states, *flow.inputs], len(flow.states)
    now: dict[str, dict[str, Fraction]] = {name: {name: Fraction(1)} for name in names}
    later: dict[str, dict[str, Fraction]] = {}
    for step in flow.steps:
        row: dict[str, Fraction] = defaultdict(Fraction)
        for c, source in step.terms:
            for name, weight in now[source].items():
                row[name] += c * weight
        (later if step.delayed else now)[step.target] = row
    rows = [*later.values(), *(now[name] for name in flow.outputs)]
    M = Matrix([row.get(name, 0) for name in names] for row in rows)
    return M[:n, :n], M[:n, n:], M[n:, :n], M[n:, n:]
