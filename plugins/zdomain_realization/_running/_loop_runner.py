"""The service ``runner``: a loop's law, one sample at a time, in doubles."""

import copy
import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np

import zdomain as zd
from zdomain.exact import to_float
from zdomain_realization._arithmetic._formats import Format
from zdomain_realization._law import Law, law_of
from zdomain_realization._running._assembly import assemble
from zdomain_realization._running._python import step_source
from zdomain_realization._running._scheme import Scheme, cautions
from zdomain_realization._signal_flow._flow import Limits
from zdomain_realization._signal_flow._schedule import Schedule

_STATE = ("control", "reference", "measurement", "inner")


class LoopRunner(ABC):
    """A loop's law with its state. :meth:`zdomain.Loop.start` makes one.

    Attributes
    ----------
    control
        The last control, within the limits.
    saturated
        Whether a limit on its size or rate acted on it.
    inner
        The runner of the inner loop, or None.
    anti_windup
        The name of the scheme.
    """

    control: Any
    saturated: bool = False
    inner: "LoopRunner | None" = None
    anti_windup: str
    _law: Law
    _scheme: Scheme
    # Which ways its reference cannot usefully go, for the loop around it.
    _blocked: int = 0

    @abstractmethod
    def step(self, reference: Any, measurement: Any, feedforward: Any = 0.0) -> Any:
        """Return the control for this sample, with ``feedforward`` added ahead of the limits.

        An input that is not finite leaves the state alone, and gives the last control again.
        """

    @property
    def notes(self) -> tuple[str, ...]:
        """Which anti-windup it has, and why that may not be trusted."""
        inner = self.inner.notes if self.inner else ()
        return (*cautions(self._law, self._scheme), *(f"Inner loop: {note}" for note in inner))


class _Generated(LoopRunner):
    """The base of the classes whose ``step`` is written from a schedule."""

    _schedule: ClassVar[Schedule]

    def __init__(
        self, control: object, reference: object, measurement: object, feedforward: float = 0.0
    ) -> None:
        schedule, law = self._schedule, self._law
        flow = schedule.flow
        suffixes = [name[1:] for name in flow.inputs if name[0] != "y"]
        r = finite(reference, "reference", len(suffixes))
        y = finite(measurement, "measurement", len(suffixes))
        controls = finite(control, "control", len(flow.outputs))
        values = {name: u - feedforward for name, u in zip(flow.outputs, controls, strict=True)}
        for j, r_j, y_j in zip(suffixes, r, y, strict=True):
            values |= {f"r{j}": r_j, f"y{j}": y_j, f"e{j}": r_j - y_j}
        state = dict.fromkeys(schedule.states, 0.0)
        if schedule.start and any(values.values()):
            for step in (*schedule.start.signals, *schedule.start.states):
                total = 0.0
                for c, source in step.terms:
                    total += to_float(c) * values[source]
                (state if step.delayed else values)[step.target] = total
        if "last_u" in state:
            state["last_u"] = controls[0]
        self._state = tuple(state.values())
        self._lines = [deque([state[line.tail]] * line.length) for line in schedule.lines.values()]
        last = [_clipped(u, law.limits[i % len(law.limits)]) for i, u in enumerate(controls)]
        self.control = np.array(last) if law.has_channels else last[0]


class _Composed(LoopRunner):
    """One runner for each control, behind a user's object or beside a matrix of feedforward."""

    def __init__(
        self, loop: zd.Loop, law: Law, control: object, reference: object, measurement: object
    ) -> None:
        self._own = None if law.loop else _copied(loop.law)
        count, forward = loop.plant.shape[1], loop.sampled_feedforward
        self._is_single = loop.is_siso
        # This undoes the law's gain, whose sign only tells the outer loop which way it acts.
        self._sign = 1.0 if self._own is None else to_float(law.direct_gain)
        self._forward, steady = None, [0.0] * count
        if forward is not None:
            if forward.is_siso and count > 1:
                forward = forward.to_ss().repeated(count)
            references = finite(reference, "reference", forward.shape[1])
            steady = (np.atleast_2d(forward.dc_gain) @ references).tolist()
            self._forward = _runner_type(Law(forward, law.dt))(steady, references, 0)
        controls = finite(control, "control", count)
        if self._own is None:
            r = finite(reference, "reference", count)
            y = finite(measurement, "measurement", count)
        else:
            # The object gives the whole control, so what limits it must start with no bias.
            r, y = (self._sign * np.subtract(controls, steady)).tolist(), [0.0] * count
        self._channels = []
        for i, u in enumerate(controls):
            one = replace(law, limits=(law.limits[i],), rates=(law.rates[i],), feedforward=None)
            self._channels.append(_runner_type(one)(u, r[i], y[i], steady[i]))
        self._law, self._scheme = law, self._channels[0]._scheme
        self.anti_windup = self._channels[0].anti_windup
        self._collect()

    def step(self, reference: Any, measurement: Any, feedforward: Any = 0.0) -> Any:
        count = len(self._channels)
        r, y = samples(reference, "reference"), samples(measurement, "measurement")
        extra = samples(feedforward, "feedforward", count)
        if not math.isfinite(sum(r) + sum(y) + sum(extra)):
            return copy.copy(self.control)
        if self._own is None:
            r = samples(reference, "reference", count)
            y = samples(measurement, "measurement", count)
        else:
            wanted = samples(self._own.step(reference, measurement), "the controller's step", count)
            r, y = [self._sign * u for u in wanted], [0.0] * count
        if self._forward is not None:
            extra = (extra + np.atleast_1d(self._forward.step(reference, 0.0))).tolist()
        for channel, *inputs in zip(self._channels, r, y, extra, strict=True):
            channel.inner = self.inner
            channel.step(*inputs)
        self._collect()
        return copy.copy(self.control)

    def _collect(self) -> None:
        controls = [channel.control for channel in self._channels]
        self.control = controls[0] if self._is_single else np.array(controls)
        self.saturated = any(channel.saturated for channel in self._channels)
        self._blocked = self._channels[0]._blocked


def start(
    loop: zd.Loop,
    *,
    control: object = 0,
    reference: object = 0,
    measurement: object = 0,
    inner: Mapping[str, Any] | None = None,
    **unknown: object,
) -> LoopRunner:
    """Return a loop's running law, as if these had long been its values.

    ``inner`` has the same values for the inner loop, whose reference and measurement are by
    default this control.
    """
    state = {"control": control, "reference": reference, "measurement": measurement}
    return _started(loop, state | unknown | {"inner": inner}, is_inner=False)


def _started(loop: zd.Loop, state: Mapping[str, Any], *, is_inner: bool) -> LoopRunner:
    for name in state.keys() - set(_STATE):
        raise zd.InputError(f"a runner has no {name!r}; it starts from {', '.join(_STATE)}")
    control, reference, measurement, inner = (state.get(name, 0) for name in _STATE)
    if inner and (loop.inner is None or not isinstance(inner, Mapping)):
        raise zd.InputError(
            'inner: it is for a cascade, and holds the inner loop\'s values, as {"control": 2.5}'
        )
    runner: LoopRunner
    if loop.has_own_step:
        law, is_whole = _limits_of(loop, is_inner=is_inner), False
    else:
        law = replace(law_of(loop), is_inner=is_inner)
        is_whole = loop.is_siso or law.has_channels
    if is_whole:
        runner = _runner_type(law)(control, reference, measurement)
    else:
        runner = _Composed(loop, law, control, reference, measurement)
    if loop.inner is not None:
        followed = {"reference": control, "measurement": control}
        with zd.located("inner"):
            runner.inner = _started(loop.inner, followed | dict(inner or {}), is_inner=True)
    return runner


def _limits_of(loop: zd.Loop, *, is_inner: bool) -> Law:
    """Return a gain of ±1 with the loop's limits, to follow a user's object."""
    if loop.anti_windup not in (None, "none") or loop.tracking_time:
        raise zd.InputError(
            "anti_windup: it cannot reach the state of a controller that has its own step method; "
            "leave it out, and limit that state in the method"
        )
    return Law(
        zd.tf([_direction(loop) if is_inner else 1], [1], dt=loop.exact_dt),
        loop.exact_dt,
        limits=loop.exact_control_limits,
        rates=loop.exact_rate_limit,
        is_held=loop.inner is not None and loop.inner.is_limited,
        is_inner=is_inner,
    )


def _direction(loop: zd.Loop) -> int:
    """Return the sign that a controller needs to make this loop stable.

    The characteristic polynomial is then positive at s = 0, or at z = 1.
    """
    sign = 1
    for part in (loop.plant, loop.sensor):
        if part is not None and (numerator := part.to_tf().polynomials[0]):
            point = int(part.is_discrete)
            sign *= 1 if numerator.deflate(point)[1](point) > 0 else -1
    return sign


def _runner_type(law: Law) -> type[_Generated]:
    flow, _, scheme = assemble(law)
    flow = replace(flow.rounded(Format.named("double").round), can_take_over=True)
    schedule = Schedule.of(flow)
    members = {
        "step": _compiled(step_source(schedule, arrays=law.has_channels)),
        "anti_windup": scheme.name,
        "_schedule": schedule,
        "_law": law,
        "_scheme": scheme,
    }
    return type("LoopRunner", (_Generated,), members)


@lru_cache(maxsize=64)
def _compiled(source: str) -> Any:
    # The source holds only numbers, and names that this package made up.
    names: dict[str, Any] = {"samples": samples, "array": np.array}
    exec(compile(source, "<control law>", "exec"), names)
    names["step"].__doc__ = LoopRunner.step.__doc__
    return names["step"]


def samples(value: object, name: str, count: int | None = None) -> list[float]:
    """Return a sample of each channel. One number stands for all of them."""
    try:
        if value is None:
            raise TypeError
        array = np.asarray(value, float)
    except (TypeError, ValueError, OverflowError):
        raise zd.InputError(f"{name}: {value!r:.60} is not a number, or a list of them") from None
    values: list[float] = array.ravel().tolist()
    if count is None or len(values) == count:
        return values
    if array.ndim:
        raise zd.InputError(f"{name}: it has {len(values)} values, and needs {count}")
    return values * count


def finite(value: object, name: str, count: int) -> list[float]:
    """Return a value for each channel, of a state to start from."""
    values = samples(value, name, count)
    if not all(map(math.isfinite, values)):
        raise zd.InputError(f"{name}: {value!r:.60} is not finite")
    return values


def _clipped(value: float, limits: Limits) -> float:
    low, high = limits
    value = value if low is None else max(value, to_float(low))
    return value if high is None else min(value, to_float(high))


def _copied(controller: Any) -> Any:
    """Return a copy of a user's object, so that every run starts alike; failing that, itself."""
    try:
        return copy.deepcopy(controller)
    except Exception:
        return controller
