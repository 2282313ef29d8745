"""How large each signal in a flow becomes, and how much its rounding matters.

This is L∞ scaling: a signal's size is the peak of its frequency response.
"""

import math

import numpy as np
from numpy.typing import NDArray

from zdomain.exact import to_float
from zdomain_realization._law import Law
from zdomain_realization._signal_flow._elimination import Rows
from zdomain_realization._signal_flow._flow import Flow
from zdomain_realization._signal_flow._gains import LARGEST_GAIN, gains, holds_poles
from zdomain_realization._signal_flow._linear import saturated, unlimited

Floats = NDArray[np.float64]
# How many times its range a sinusoid may drive the output. It costs inner signals eight bits.
_MOST_OVERDRIVE = 256


def _amplitudes(flow: Flow, forward: Rows, ratio: float) -> dict[str, Floats]:
    """Return the largest sinusoid to allow for at each input, as a share of the input's range.

    An integrator's gain has no bound, so where the gain falls from z = 1 the sinusoid is only
    as large as fills the output's range, which is ``ratio`` times the input's. Above that, it
    may overdrive the output, so that a lead recovers from saturation as the linear law does.
    """
    amplitudes = {}
    for name in flow.inputs:
        paths = [forward[output][name] for output in flow.outputs if name in forward[output]]
        gain = np.max(paths, axis=0) + 1e-300 if paths else np.ones(1)
        risen = gain > 1.01 * np.minimum.accumulate(gain)
        turn = max(0, int(risen.argmax()) - 1) if risen.any() else -1
        ceiling = min(gain[turn:].max(), _MOST_OVERDRIVE * max(gain[turn], ratio))
        amplitudes[name] = max(ratio, ceiling) / np.maximum(gain, max(ratio, ceiling))
    return amplitudes


def _peaks(forward: Rows, amplitudes: dict[str, Floats]) -> dict[str, float]:
    return {
        name: sum(float((gain * amplitudes[source]).max()) for source, gain in row.items())
        for name, row in forward.items()
    }


def peaks(flow: Flow, angles: Floats, ratio: float) -> dict[str, float]:
    """Return the largest amplitude of each signal, for inputs within 1.

    A signal that only a limit drives may have none.
    """
    linear = unlimited(flow)
    forward = gains(linear, angles)
    found = _peaks(forward, _amplitudes(linear, forward, ratio))
    excesses = {clamp.excess for clamp in flow.clamps}
    if any(source in excesses for step in flow.steps for source in step.sources):
        # At a limit the anti-windup sets the poles, and no feedback keeps the inputs small.
        whole = np.ones(len(angles))
        amplitudes = dict.fromkeys(flow.inputs, whole) | dict.fromkeys(flow.outputs, ratio * whole)
        for name, peak in _peaks(gains(saturated(flow), angles), amplitudes).items():
            if name in found:
                found[name] = min(max(found[name], peak), _MOST_OVERDRIVE * found[name])
    return found


def peak_exponent(peak: float) -> int:
    """Return the least ``n`` with ``peak <= 2**n``, forgiving 0.1 % as the peak's own error."""
    _, n = math.frexp(peak * 0.999)
    return n


def amplification(flow: Flow, law: Law) -> float:
    """Estimate the error at the output if each sum has a relative error of 1 in its terms.

    It is the sum over steps of the size of the terms times the peak gain to the output. It
    serves to compare structures of one controller, and grows with coefficient sensitivity too.
    It is infinite if even doubles lose the poles, since the gains found would then mean nothing.
    """
    angles = law.angles
    if not holds_poles(flow, angles, law.denominator):
        return math.inf
    forward, backward = gains(flow, angles), gains(flow, angles, transposed=True)
    direct = [abs(gain[-1]) for name in flow.outputs for gain in forward[name].values()]
    amplitudes = _amplitudes(flow, forward, max([1.0, *direct]))
    sizes = _peaks(forward, amplitudes) | dict.fromkeys(flow.inputs, 1.0)
    weight = np.min(np.broadcast_arrays(*amplitudes.values()), axis=0)
    return sum(
        sum(min(abs(to_float(c)), LARGEST_GAIN) * sizes[source] for c, source in step.terms)
        * float((gain * weight).max())
        for step in flow.steps
        for gain in backward[step.target].values()
    )
