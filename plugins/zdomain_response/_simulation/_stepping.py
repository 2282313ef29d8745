"""A loop with limits and quantisers, run one sample at a time."""

import math
from dataclasses import dataclass

import numpy as np

import zdomain as zd
from zdomain_response._arrays import Floats
from zdomain_response._modal._convolution import pulse_modes


@dataclass(frozen=True)
class Converter:
    """Rounds to the nearest multiple of ``step``, halves away from zero, and then limits."""

    step: float
    low: float
    high: float

    def __call__(self, value: float) -> float:
        # A larger double is a whole number of steps already. Adding 0.0 turns -0.0 into 0.0.
        if self.step and abs(value) < self.step * 2.0**52:
            part, whole = math.modf(value / self.step)
            value = (whole + math.trunc(2 * part)) * self.step + 0.0
        return min(max(value, self.low), self.high)

    @property
    def is_ideal(self) -> bool:
        return not self.step and (self.low, self.high) == (-math.inf, math.inf)


def run(
    pulse: zd.PulseLoop, drives: Floats, adc: Converter, dac: Converter, free: Floats
) -> tuple[Floats, Floats, Floats]:
    """Return the output, what the controller measured and the control.

    ``drives`` has a row each for the reference, the disturbance and the noise, and ``free`` one
    each for the output and the measurement that the initial state causes. States advance by their
    increments, which keeps them accurate near z = 1.
    """
    count = drives.shape[1]
    N, D = pulse.plant.polynomials
    B, A = pulse.measured_plant.polynomials
    common = D * A // D.gcd(A)
    through, plant = pulse_modes([N * (common // D), B * (common // A)], common, count)
    S, R = pulse.controller.polynomials
    T, _ = pulse.feedforward.polynomials
    # The controller is the transpose of a system with two outputs, so its paths share states.
    direct, law = pulse_modes([T, -S], R, count)
    around = -float(direct[1] * through[1])
    if around and (not adc.is_ideal or dac.step or around < -1):
        raise zd.InputError(
            "the plant and the controller both feed through directly, so with this quantiser or "
            "limit the loop has no single solution; add a computation_delay of one period"
        )
    # Each block is a few taps on its past inputs, and then modes, whose states are x and w.
    lag, memory = plant.head.shape[1] + 1, law.head.shape[1] + 1
    applied, seen = np.zeros(count + lag), np.zeros((count + memory, 2))
    plant_taps = np.hstack([np.zeros((2, 1)), plant.head[:, ::-1]])
    law_taps = np.vstack([np.zeros((1, 2)), law.head.T[::-1]]).ravel()
    into_plant, from_law = plant.states(np.array([0])), law.states(np.array([0]))[0]
    x, w = np.zeros_like(into_plant), np.zeros_like(from_law)
    increments = law.difference(np.eye(len(w), dtype=complex))
    signals = np.full((count, 3), np.nan)
    to_output, to_measurement = through.tolist()
    from_r, from_m = direct.tolist()
    with np.errstate(all="ignore"):
        for k in range(count):
            r, d, n = drives[:, k].tolist()
            x += plant.difference(x) + into_plant * applied[k]
            w += increments @ w + seen[k] @ law.weights
            y, m = (
                free[:, k] + (plant.weights @ x[0]).real + plant_taps @ applied[k : k + lag]
            ).tolist()
            v = float((from_law @ w).real + law_taps @ seen[k : k + memory].ravel()) + from_r * r
            m += n + to_measurement * d
            u = dac((v + from_m * adc(m)) / (1 + around))
            y, m = y + to_output * (u + d), adc(m + to_measurement * u)
            if not math.isfinite(y + v):
                break
            applied[k + lag], seen[k + memory], signals[k] = u + d, (r, m), (y, m, u)
    output, measurement, control = signals.T
    return output, measurement, control
