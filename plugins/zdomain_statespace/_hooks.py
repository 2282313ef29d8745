"""What the plugin registers."""

from collections.abc import Callable

import zdomain as zd
import zdomain_statespace as state
from zdomain_statespace._forms._zeros import invariant_zeros, transmission_zeros

_VERBS: dict[str, Callable[..., zd.Result]] = {
    "form": state.canonical_form,
    "similarity": state.similarity,
    "resolvent": state.resolvent,
    "transition": state.transition_matrix,
    "transfer-matrix": state.transfer_matrix,
    "controllability": state.controllability,
    "observability": state.observability,
    "sampling-loss": state.sampling_loss,
    "gramians": state.gramians,
    "minimal": state.minimal_realization,
    "steer": state.steer,
    "place": state.place,
    "observer": state.observer,
    "servo": state.servo,
    "lqr": state.lqr,
    "finite-lqr": state.finite_lqr,
    "lq-servo": state.lq_servo,
    "discrete-cost": state.discrete_cost,
    "sampled-lqr": state.sampled_lqr,
    "kalman": state.kalman,
}


@zd.hookimpl
def zdomain_commands() -> list[zd.Command]:
    return [zd.Command(f"state {verb}", function) for verb, function in _VERBS.items()]


@zd.hookimpl
def zdomain_designs() -> list[zd.Design]:
    return [zd.Design("state_feedback", state.state_feedback), zd.Design("lqg", state.lqg)]


@zd.hookimpl
def zdomain_services() -> list[zd.Service]:
    return [
        zd.Service("transmission_zeros", transmission_zeros),
        zd.Service("invariant_zeros", invariant_zeros),
    ]
