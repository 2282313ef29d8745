"""The error constants of the classical arrangements of samplers, holds and blocks."""

from dataclasses import replace
from typing import Literal, NamedTuple

import zdomain as zd
from zdomain.exact import Real
from zdomain.toolkit import echoing, read_choice, read_model, read_number
from zdomain_response._starred import sampled
from zdomain_response._steady_state._steady_state import SteadyState, steady_state

_Holds = Literal["each", "first", "none"]


class _Stage(NamedTuple):
    """The blocks from one sampler to the next, and their transform as the working writes it."""

    model: zd.TransferFunction
    symbol: str


@echoing
def error_constants(
    forward: zd.Model | str,
    dt: Real,
    *,
    second: zd.Model | str | None = None,
    sensor: zd.Model | str | None = None,
    sensor_sampled: bool = False,
    holds: _Holds = "each",
) -> SteadyState:
    """Find the error constants of a classical arrangement of samplers.

    A sampler takes the actuating error, the reference less the sensor's output, and the errors
    reported are of that signal. Blocks with no sampler between them are transformed together. So
    the open loop is G(z), GH(z), G(z) H(z), G1(z) G2H(z) or G1(z) G2(z) H(z).

    Parameters
    ----------
    forward
        The block after the sampler of the error, G or G1. Any block may be in z already.
    dt
        The sampling period, in seconds or with a unit, such as 20 ms.
    second
        A further forward block G2, with a sampler before it.
    sensor
        The block H in the feedback path.
    sensor_sampled
        There is a sampler before H.
    holds
        Which samplers are followed by a zero-order hold. The others give impulses.

    Examples
    --------
    A hold keeps the constants of the continuous loop, here 2/s times 3/2:

    >>> from zdomain_response import error_constants
    >>> result = error_constants("2/s", "100 ms", sensor="3/(s+2)")
    >>> result.system_type, round(result.kv, 9)
    (1, 3.0)
    """
    period = read_number(dt, "dt", "period")
    read_choice(holds, "holds", _Holds)
    if sensor_sampled and sensor is None:
        raise zd.InputError("sensor_sampled needs a sensor; give sensor")
    first = read_model(forward, dt, form="tf", name="forward")
    stages = [_Stage(first, "G(z)" if second is None else "G_1(z)")]
    if second is not None:
        stages.append(_Stage(read_model(second, dt, form="tf", name="second"), "G_2(z)"))
    if sensor is not None:
        H = read_model(sensor, dt, form="tf", name="sensor")
        if sensor_sampled or H.is_discrete:
            stages.append(_Stage(H, "H(z)"))
        else:
            with zd.located("sensor"):
                joined = stages.pop().model * H
            stages.append(_Stage(joined, "GH(z)" if second is None else "(G_2 H)(z)"))
    open_loop = zd.tf(1, dt=period)
    for place, (model, _) in enumerate(stages):
        if model.is_discrete:
            open_loop *= model
        elif holds == "each" or (holds == "first" and place == 0):
            open_loop *= model.discretize(period).to_tf()
        else:
            open_loop *= sampled(model, period)
    return replace(
        steady_state(zd.Loop(open_loop)),
        disturbance_error=None,
        arrangement=" ".join(stage.symbol for stage in stages),
    )
