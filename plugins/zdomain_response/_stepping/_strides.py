"""The commonest loop, one linear plant with no feedthrough, a stride of samples at a time.

A call to NumPy costs as much as the whole law. So NumPy gives the plant's free response for a
stride, and within it each measurement is that plus a short convolution of the controls so far.
"""

import math
from array import array
from collections import deque
from operator import mul
from typing import Any

import numpy as np

from zdomain_response._arrays import Floats
from zdomain_response._stepping._recursion import Recursion
from zdomain_response._stepping._samplers import Surroundings

# The samples of a stride, which balances the convolution against the calls.
_LONGEST = 16
# The factor by which an unstable mode, and so the rounding that it cancels, may grow in a stride.
_MOST_GROWTH = 16


def in_strides(plant: Recursion, sensed: int, runner: Any, around: Surroundings) -> Floats:
    """Return a row a sample: the measurement, control and saturation, then the plant's signals.

    ``sensed`` is the signal that is measured. The rows end early if the response overflows.
    """
    growth = math.log(max(plant.spectral_radius, 1.001))
    length = max(1, min(_LONGEST, int(math.log(_MOST_GROWTH) / growth)))
    increments, outputs, vector = plant.over(length)
    order, count = len(increments), len(around.reference)
    to_sensed, to_signals = outputs[:, sensed, :-length].copy(), outputs.reshape(-1, len(vector))
    pulse_response = outputs[1:, sensed, -length].tolist()
    reference, disturbance, noise = (np.ascontiguousarray(x[:, 0]).data for x in around[:3])
    adc, dac = (None if one.is_ideal else one for one in around[3:])
    signals = np.zeros((-(-count // length), len(to_signals)))
    log, step = array("d"), runner.step
    known, states, applied = vector[:-length], vector[:order], vector[::-1][:length]
    for stride, start in enumerate(range(0, count, length)):
        now = slice(start, start + length)
        free = to_sensed.dot(known).tolist()
        latest: deque[float] = deque()
        rows: list[float] = []
        for r, d, n, measurement in zip(
            reference[now], disturbance[now], noise[now], free, strict=False
        ):
            measurement = sum(map(mul, pulse_response, latest), measurement) + n
            if adc:
                measurement = adc(measurement)
            control = step(r, measurement)
            if dac:
                control = dac(control)
            latest.appendleft(control + d)
            rows += measurement, control, runner.saturated
        log.fromlist(rows)
        applied[length - len(latest) :] = list(latest)
        to_signals.dot(vector, out=signals[stride])
        states += increments.dot(vector)
        vector[order:-length] = vector[order + length :]
        if not math.isfinite(free[0]):
            break
    own = np.frombuffer(log).reshape(-1, 3)
    return np.hstack([own, signals.reshape(-1, outputs.shape[1])[: len(own)]])
