"""A design stands for its loop, and a user's plant for its model, in the analysing plugins."""

import inspect

import pytest

import zdomain as zd
import zdomain_liapunov
import zdomain_rootlocus
import zdomain_stability
import zdomain_statespace
import zdomain_wplane

PLUGINS = (
    zdomain_liapunov,
    zdomain_rootlocus,
    zdomain_stability,
    zdomain_statespace,
    zdomain_wplane,
)
OPTIONS = {
    "discrete_cost": {"Q": 1, "R": 1},
    "gain_at": {"point": 0.5},
    "gain_for_damping": {"damping": 0.5},
    "observer": {"poles": [0, 0]},
    "period_loci": {"periods": [0.1]},
    "period_ranges": {"up_to": 0.2},
    "sampled_lqr": {"Q": 1, "R": 1},
    "sampling_loss": {"up_to": 1},
    "servo": {"poles": [0, 0, 0]},
    "similarity": {"T": "[1 1; 0 1]"},
    "state_feedback": {"poles": [0.5, 0.6]},
    "steady_sinusoid": {"frequency": 1},
    "steer": {"target": [1, 0]},
    "w_plane": {"phase_margin": 45, "crossover": "0.2 Hz"},
}


def taking(first):
    members = [getattr(plugin, name) for plugin in PLUGINS for name in plugin.__all__]
    functions = filter(inspect.isfunction, members)
    return [f for f in functions if next(iter(inspect.signature(f).parameters)) == first]


@pytest.mark.parametrize("function", taking("loop"))
def test_a_design_stands_for_its_loop(function):
    loop = zd.Loop("1/((s+1)(s+2))", 2, dt=0.1)
    design = zd.DesignResult(controller=loop.controller, loop=loop)
    options = OPTIONS.get(function.__name__, {})
    assert function(design, **options).to_dict() == function(loop, **options).to_dict()


@pytest.mark.parametrize("function", taking("model"))
def test_a_users_plant_stands_for_its_model(function):
    model = zd.tf("1/(w+1)", variable="w") if function.__name__ == "from_w" else zd.tf("1/(s+1)^2")

    class Plant:
        def to_model(self):
            return model

    options = dict(OPTIONS.get(function.__name__, {}))
    if "dt" in inspect.signature(function).parameters:
        options["dt"] = 0.1
    assert function(Plant(), **options).to_dict() == function(model, **options).to_dict()
