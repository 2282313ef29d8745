"""What the plugin registers."""

from collections.abc import Callable

import zdomain as zd
from zdomain import contracts
from zdomain_response._intersample._continuous_output import continuous_output
from zdomain_response._intersample._intersample import intersample
from zdomain_response._nonlinear._linearize import linear_model
from zdomain_response._nonlinear._plant import NonlinearPlant
from zdomain_response._simulation._loop_simulation import simulate_loop
from zdomain_response._simulation._model_simulation import simulate
from zdomain_response._steady_state._arrangements import error_constants
from zdomain_response._steady_state._steady_state import steady_state
from zdomain_response._step._results import StepResponses
from zdomain_response._step._step import step

# These have mypy hold the results to what other plugins rely on.
_STEP: Callable[[zd.Loop], contracts.StepResponse | StepResponses] = step
_INTERSAMPLE: Callable[[zd.Loop], contracts.Intersample] = intersample
_STEADY_STATE: Callable[[zd.Loop], contracts.SteadyState] = steady_state
_CONTINUOUS_OUTPUT: Callable[[zd.Loop], contracts.ContinuousOutput] = continuous_output


@zd.hookimpl
def zdomain_analyses() -> list[zd.Analysis]:
    return [
        zd.Analysis("step", step, position=30),
        zd.Analysis("intersample", intersample, position=35),
        zd.Analysis("steady_state", steady_state, position=40),
    ]


@zd.hookimpl
def zdomain_commands() -> list[zd.Command]:
    return [
        zd.Command("response simulate", simulate),
        zd.Command("response simulate-loop", simulate_loop),
        zd.Command("response continuous-output", continuous_output),
        zd.Command("response linearize", linear_model),
        zd.Command("response error-constants", error_constants),
    ]


@zd.hookimpl
def zdomain_services() -> list[zd.Service]:
    return [
        zd.Service("simulate", simulate),
        zd.Service("continuous_output", continuous_output),
        zd.Service("nonlinear_plant", NonlinearPlant),
    ]
