"""Time responses: simulation, step metrics, the output between samples, steady-state errors."""

from zdomain_response._intersample._continuous_output import ContinuousOutput, continuous_output
from zdomain_response._intersample._intersample import Intersample, intersample
from zdomain_response._nonlinear._linearize import linearize
from zdomain_response._nonlinear._plant import NonlinearPlant
from zdomain_response._simulation._loop_result import LoopSimulation
from zdomain_response._simulation._loop_simulation import simulate_loop
from zdomain_response._simulation._model_simulation import Simulation, simulate
from zdomain_response._steady_state._arrangements import error_constants
from zdomain_response._steady_state._steady_state import SteadyState, steady_state
from zdomain_response._step._results import StepResponse, StepResponses
from zdomain_response._step._step import step

__all__ = [
    "ContinuousOutput",
    "Intersample",
    "LoopSimulation",
    "NonlinearPlant",
    "Simulation",
    "SteadyState",
    "StepResponse",
    "StepResponses",
    "continuous_output",
    "error_constants",
    "intersample",
    "linearize",
    "simulate",
    "simulate_loop",
    "steady_state",
    "step",
]
