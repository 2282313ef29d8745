"""Time responses: simulation, step metrics, the output between samples, steady-state errors."""

from zdomain_response._step import StepResponse, step

__all__ = ["StepResponse", "step"]
