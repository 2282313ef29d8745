"""A control law in z, with the structure in which it runs."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Literal

from zdomain._errors import InputError
from zdomain._models._base import Model
from zdomain._models._operands import at_period
from zdomain._models._two_dof import TwoDofController

Linear = Model | TwoDofController


@dataclass(frozen=True)
class Stage:
    """A discrete control law, or one part of it, as :attr:`Loop.sampled_law` gives it.

    Attributes
    ----------
    model
        Its linear part in z, with nothing cancelled.
    kind
        A ``block`` has no parts. The parts of a ``series`` are multiplied and those of a
        ``parallel`` added. A ``predictor`` has three: a controller, a model without its dead time
        and the model with it. The control drives both models, and their difference is added to the
        controller's measurement.
    parts
        Those stages.
    name
        The text of the block.
    source
        What the block was before it was discretised: a model, or an object such as a PID
        controller.
    rule, prewarp
        The method by which it was discretised, if it was continuous, and where that is exact.
    """

    model: Linear
    kind: Literal["block", "series", "parallel", "predictor"] = "block"
    parts: tuple[Stage, ...] = ()
    name: str = ""
    source: object = None
    rule: str = ""
    prewarp: Fraction | None = None

    def blocks(self) -> Iterator[Stage]:
        """Yield the stages that have no parts, in the order in which they were written."""
        if not self.parts:
            yield self
        for part in self.parts:
            yield from part.blocks()


def behaviour(stage: Stage) -> tuple[object, ...]:
    """Return all that decides how a stage runs at a limit, and nothing of how it was written."""
    own_scheme = stage.source if hasattr(stage.source, "control_limits") else None
    return stage.kind, stage.model, own_scheme, tuple(map(behaviour, stage.parts))


def paths_of(model: Linear) -> tuple[Model, Model]:
    """Return the paths from the measurement and from the reference."""
    if isinstance(model, TwoDofController):
        return model.feedback, model.feedforward
    return model, model


def discretized(model: Linear, dt: Fraction, method: str, prewarp: Fraction | None) -> Stage:
    """Return a model in z, which it may be in already."""
    sampled = at_period(model, dt) if isinstance(model, Model) else model
    stage = Stage(sampled, source=model)
    if sampled.exact_dt is None:
        options = {} if prewarp is None else {"prewarp": prewarp}
        sampled = sampled.discretize(dt, method, **options)
        stage = Stage(sampled, source=model, rule=method, prewarp=prewarp)
    if not all(path.is_proper for path in paths_of(sampled)):
        fault = "it has more zeros than poles in z, so it would need future samples"
        raise InputError(". ".join([fault, *paths_of(model)[0].notes]))
    return stage


def connected(kind: Literal["series", "parallel"], models: Sequence[Linear]) -> Linear:
    """Return the product or the sum, with the notes of all the models."""
    two_paths = sum(isinstance(model, TwoDofController) for model in models)
    if kind == "series" and two_paths > 1:
        raise InputError(
            "two parts in series both treat the reference apart from the measurement; only one can"
        )
    operation: Callable[[Model, Model], Model] = operator.mul if kind == "series" else operator.add
    backs, forwards = zip(*map(paths_of, models), strict=True)
    notes = dict.fromkeys(note for path in backs for note in path.notes)
    feedback: Model = reduce(operation, (path.to_tf() for path in backs)).with_notes(*notes)
    if not two_paths:
        return feedback
    return TwoDofController(feedback, reduce(operation, (path.to_tf() for path in forwards)))
