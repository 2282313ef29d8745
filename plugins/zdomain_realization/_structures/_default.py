"""Choosing a structure that stays accurate at the controller's sampling rate."""

import math
from contextlib import suppress
from typing import NamedTuple

import zdomain as zd
from zdomain_realization._arithmetic._fidelity import FAITHFUL, lost_integrators, response_error
from zdomain_realization._arithmetic._formats import Format
from zdomain_realization._arithmetic._scaling import amplification
from zdomain_realization._law import Law
from zdomain_realization._signal_flow._flow import Flow
from zdomain_realization._signal_flow._transfer import exact_model
from zdomain_realization._structures._catalogue import build
from zdomain_realization._structures._chains import dead_time

# A later candidate must amplify rounding this many times less, four bits' worth, to be preferred.
_CLEARLY_BETTER = 16
# The order up to which each candidate is rounded and solved exactly, which is slow beyond it.
_MOST_TRIED = 20


class _Damage(NamedTuple):
    """What rounding to float does, the graver first. An error too small to matter is FAITHFUL."""

    lost_integrators: float
    response_error: float


_UNHARMED = _Damage(0, FAITHFUL)


def default_structure(law: Law) -> tuple[str, Flow]:
    """Return the first candidate that amplifies rounding about as little as any of them.

    The choice is among those that survive rounding to float, so that it suits every type.
    """
    if not law.has_channels and not law.denominator.degree:
        name = "nested" if len(law.numerators) > 1 else "delta"
        return name, build(law, name)
    if not law.has_channels and dead_time(law.numerators, law.denominator):
        return "nested", build(law, "nested")
    flows = _built(law, _candidates(law))
    if not law.has_channels and law.denominator.degree <= _MOST_TRIED:
        flows = _least_damaged(law, flows)
    if len(flows) == 1:
        return flows.popitem()
    costs = {name: amplification(flow, law) for name, flow in flows.items()}
    best = min(costs.values())
    name = next(name for name, cost in costs.items() if not cost > _CLEARLY_BETTER * best)
    return name, flows[name]


def _candidates(law: Law) -> list[str]:
    if law.has_channels:
        return ["state_space", "delta"]
    delays, _ = law.denominator.deflate(0)
    if delays > 2:
        # Taps and delays are best left as they are, not factored.
        return ["nested", "delta", "transposed"]
    return ["delta", "nested", "transposed"]


def _built(law: Law, names: list[str]) -> dict[str, Flow]:
    flows = {}
    for name in names:
        with suppress(zd.NoSolutionError):
            flows[name] = build(law, name)
    return flows


def _least_damaged(law: Law, flows: dict[str, Flow]) -> dict[str, Flow]:
    """Return those that float harms least. If it harms them all, parallel is tried too."""
    damage = {name: _damage(law, flow) for name, flow in flows.items()}
    if min(damage.values()) > _UNHARMED:
        last_resort = _built(law, ["parallel"])
        flows = flows | last_resort
        damage |= {name: _damage(law, flow) for name, flow in last_resort.items()}
    least = min(damage.values())
    return {name: flow for name, flow in flows.items() if damage[name] == least}


def _damage(law: Law, flow: Flow) -> _Damage:
    try:
        rounded = exact_model(flow.rounded(Format.named("float").round), law.dt)
    except zd.NoSolutionError:  # a coefficient is beyond a float's range
        return _Damage(math.inf, math.inf)
    return _Damage(lost_integrators(law, rounded), max(FAITHFUL, response_error(law, rounded)))
