"""Continuous blocks that drive one another, as one system without their dead times."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np

import zdomain as zd
from zdomain.exact import Matrix, Polynomial, to_float, transition
from zdomain_response._arrays import Floats
from zdomain_response._stepping._blocks import Block
from zdomain_response._stepping._integration import Integrator

Motion: TypeAlias = Callable[[Floats, list[float]], Floats]
"""From a state and a held input to the state some time later."""


class LinearChain:
    """Linear blocks, which move by their exact transition matrices."""

    notes: tuple[str, ...] = ()

    def __init__(self, blocks: Sequence[Block]) -> None:
        parts = [_proper_part(block.model) for block in blocks]
        order, inputs = sum(model.order for model, _ in parts), blocks[0].model.shape[1]
        # Every signal is a matrix that acts on the states and then the inputs.
        unit, first = Matrix.identity(order + inputs), 0
        rates = Matrix.zeros(order, order + inputs)
        signals: dict[Block | None, Matrix] = {}
        self.rest = np.zeros(order)
        self.start = np.zeros(order)
        for block, (model, derivatives) in zip(blocks, parts, strict=True):
            A, B, C, D = model.matrices
            own, drive = (
                unit[first : first + model.order, :],
                signals.get(block.source, unit[order:, :]),
            )
            rates += own[:, :order].T @ (A @ own + B @ drive)
            signals[block] = C @ own + D @ drive
            for power in range(derivatives.degree + 1):
                signals[block] += drive * derivatives.coefficient(power)
                drive = drive[:, :order] @ rates
            if block.initial_state is not None:
                self.start[first : first + model.order] = block.initial_state
            first += model.order
        outputs = Matrix.block([[signal] for signal in signals.values()])
        self.model = zd.StateSpace(
            rates[:, :order], rates[:, order:], outputs[:, :order], outputs[:, order:]
        )
        self._outputs = outputs.floats()
        self.is_direct = bool(self._outputs[:, order:].any())

    def signals(self, x: Floats, u: list[float]) -> list[float]:
        values: list[float] = self._outputs.dot(np.concatenate([x, u])).tolist()
        return values

    def motion(self, duration: Fraction) -> Motion:
        A, B, _, _ = self.model.matrices
        _, integral = transition(A, duration, 1)
        increments = (integral @ Matrix.block([[A, B]])).floats()
        return lambda x, u: x + increments.dot(np.concatenate([x, u]))


def _proper_part(model: zd.Model) -> tuple[zd.StateSpace, Polynomial]:
    """Split off the polynomial in s of a sensor such as a tachometer."""
    if model.is_proper:
        return model.to_ss(), Polynomial()
    numerator, denominator = model.to_tf().polynomials
    derivatives, rest = divmod(numerator, denominator)
    return zd.TransferFunction(rest, denominator).to_ss(), derivatives


class _Stage:
    """One block of a nonlinear chain. Its functions take its states and inputs in one list."""

    rates: Callable[[list[float]], list[float]]
    outputs: Callable[[list[float]], list[float]]

    def __init__(self, block: Block, source: int, first: int) -> None:
        self.source, self.states = source, slice(first, first + block.model.order)
        self.shows_states = block.nonlinear is not None
        if (plant := block.nonlinear) is not None:
            self.rates, self.outputs = plant._equations.rates, plant._equations.outputs
            self.rest = [plant.operating_point[state] for state in plant.states]
            self.names = list(plant.states)
            return
        if not block.model.is_proper:
            raise zd.NotApplicableError(
                "a sensor with more zeros than poles cannot follow a nonlinear plant; make the "
                "derivative one of the plant's outputs"
            )
        model = block.model.to_ss()
        self.rest, self.names = [0.0] * model.order, [""] * model.order
        origin, level = np.concatenate([self.rest, block.rest.input]), block.rest.output
        AB, CD = np.hstack([model.A, model.B]), np.hstack([model.C, model.D])
        self.rates = lambda point: AB.dot(point - origin).tolist()
        self.outputs = lambda point: (CD.dot(point - origin) + level).tolist()


class NonlinearChain:
    """Blocks of any kind, which SciPy integrates together."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        self._stages: list[_Stage] = []
        rest: list[float] = []
        start: list[float] = []
        for block in blocks:
            source = blocks.index(block.source) + 1 if block.source in blocks else 0
            stage = _Stage(block, source, len(rest))
            self._stages.append(stage)
            rest += stage.rest
            start += stage.rest if block.initial_state is None else block.initial_state.tolist()
        self.rest, self.start = np.array(rest), np.array(start)
        # Whether an output depends on the input may change with the state, so it is looked at then.
        self.is_direct = True
        names = [name for stage in self._stages for name in stage.names]
        alone = self._stages[0].rates
        self._integrator = Integrator(
            (lambda x, u: alone(x + u)) if len(blocks) == 1 else self._rates, names
        )

    @property
    def notes(self) -> tuple[str, ...]:
        return self._integrator.notes

    def _points(self, x: list[float], u: list[float]) -> list[tuple[list[float], list[float]]]:
        """Return the states and inputs of each stage, and its outputs."""
        found = [(u, u)]
        for stage in self._stages:
            point = x[stage.states] + found[stage.source][1]
            found.append((point, stage.outputs(point)))
        return found[1:]

    def _rates(self, x: list[float], u: list[float]) -> list[float]:
        pairs = zip(self._stages, self._points(x, u), strict=True)
        return [rate for stage, (point, _) in pairs for rate in stage.rates(point)]

    def signals(self, x: Floats, u: list[float]) -> list[float]:
        return self._integrator.checked(self._signals, x.tolist(), u, "outputs")

    def _signals(self, x: list[float], u: list[float]) -> list[float]:
        values = []
        for stage, (_, outputs) in zip(self._stages, self._points(x, u), strict=True):
            values += outputs + x[stage.states] if stage.shows_states else outputs
        return values

    def motion(self, duration: Fraction) -> Motion:
        seconds = to_float(duration)
        return lambda x, u: self._integrator.advanced(x, u, seconds)
