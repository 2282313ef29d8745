"""A discrete linear system in doubles, taken one sample at a time."""

from collections.abc import Sequence
from typing import Self

import numpy as np

import zdomain as zd
from zdomain.exact import Matrix, Polynomial
from zdomain_response._arrays import Floats
from zdomain_response._modal._convolution import pulse_modes


class Recursion:
    """``x[k+1] - x[k] = F x + G v`` and ``y = C x + J v``.

    ``v`` stacks the latest inputs, the oldest first and the present one last. States advance by
    their increments, which keeps them accurate near z = 1.
    """

    def __init__(self, F: Floats, G: Floats, C: Floats, J: Floats, inputs: int) -> None:
        self._order, self._inputs = len(F), inputs
        self._increments, self._outputs = np.hstack([F, G]), np.hstack([C, J])
        self._vector = np.zeros(self._outputs.shape[1])
        self._has_past = J.shape[1] > inputs
        self.is_direct = bool(J[:, -inputs:].any())

    @classmethod
    def of_paths(cls, paths: Sequence[zd.TransferFunction], horizon: int) -> Self:
        """Return the paths from one input, on shared modes."""
        return cls(*_on_modes(paths, horizon), inputs=1)

    @classmethod
    def of_sum(cls, paths: Sequence[zd.TransferFunction], horizon: int) -> Self:
        """Return the sum of the paths, each from its own input: the transpose of those."""
        F, G, C, J = _on_modes(paths, horizon)
        # There the input reaches the states late. Here the inputs must, and not the output.
        late = np.zeros((len(F), J.size))
        late[:, : len(paths)] = C.T
        return cls(F.T, late, G[:, :1].T, J.T.reshape(1, -1), inputs=len(paths))

    @classmethod
    def of_states(cls, model: zd.StateSpace, lag: int, state: Floats | None) -> Self:
        """Return a model in its own states, with its input ``lag`` samples late."""
        A, B, C, D = model.matrices
        F, later = A - Matrix.identity(model.order), ((0, 0), (0, lag * model.shape[1]))
        G, J = np.pad(B.floats(), later), np.pad(D.floats(), later)
        recursion = cls(F.floats(), G, C.floats(), J, inputs=model.shape[1])
        if state is not None:
            recursion._vector[: len(state)] = state
        return recursion

    @property
    def spectral_radius(self) -> float:
        return float(
            np.abs(1 + np.linalg.eigvals(self._increments[:, : self._order])).max(initial=0)
        )

    def over(self, samples: int) -> tuple[Floats, Floats, Floats]:
        """Return the state's increment over some samples, the outputs at each, and a vector.

        Both act on that vector: the state, the past inputs and then those of these samples. There
        must be one input.
        """
        order, width = self._order, len(self._vector) + samples - 1
        F, C = self._increments[:, :order], self._outputs[:, :order]
        increment, outputs = np.zeros((order, width)), np.zeros((samples, len(C), width))
        for k in range(samples):
            state, inputs = (
                np.eye(order, width) + increment,
                slice(order + k, len(self._vector) + k),
            )
            outputs[k] = C @ state
            outputs[k, :, inputs] += self._outputs[:, order:]
            increment += F @ state
            increment[:, inputs] += self._increments[:, order:]
        return increment, outputs, np.append(self._vector, np.zeros(samples - 1))

    def output(self, u: list[float]) -> list[float]:
        if self.is_direct:
            self._vector[-self._inputs :] = u
        y: list[float] = self._outputs.dot(self._vector).tolist()
        return y

    def advance(self, u: list[float]) -> None:
        vector, order, inputs = self._vector, self._order, self._inputs
        vector[-inputs:] = u
        vector[:order] += self._increments.dot(vector)
        if self._has_past:
            vector[order:-inputs] = vector[order + inputs :]


def _on_modes(
    paths: Sequence[zd.TransferFunction], horizon: int
) -> tuple[Floats, Floats, Floats, Floats]:
    """Return F, G, C and J. The states are the real and imaginary parts of those of the modes."""
    common = Polynomial([1])
    for path in paths:
        common *= path.characteristic // path.characteristic.gcd(common)
    ratios = (path.polynomials for path in paths)
    numerators = [numerator * (common // denominator) for numerator, denominator in ratios]
    direct, modes = pulse_modes(numerators, common, horizon)
    [start] = modes.states(np.array([0]))
    change = modes.difference(np.eye(len(start), dtype=complex)).T
    F = np.block([[change.real, -change.imag], [change.imag, change.real]])
    J = np.hstack([modes.head[:, ::-1], direct[:, None]])
    G = np.zeros((len(F), J.shape[1]))
    G[:, 0] = np.concatenate([start.real, start.imag])
    return F, G, np.hstack([modes.weights.real, -modes.weights.imag]), J


class LinearLaw:
    """A single loop's controller and feedforward with no limits, run as a loop's runner is."""

    saturated = False

    def __init__(self, loop: zd.Loop, horizon: int, *, is_open: bool = False) -> None:
        pulse = loop.pulse
        feedback = pulse.controller * (0 if is_open else -1)
        self._recursion = Recursion.of_sum([pulse.feedforward, feedback.to_tf()], horizon)
        self.inner = None
        if loop.inner is not None:
            self.inner = LinearLaw(loop.inner, horizon * int(loop.exact_dt / loop.inner.exact_dt))

    def step(self, reference: float, measurement: float) -> float:
        inputs = [reference, measurement]
        [control] = self._recursion.output(inputs)
        self._recursion.advance(inputs)
        return control
