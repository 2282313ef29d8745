"""The largest step of the reference for which no limit acts, and a linear response is true."""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

import zdomain as zd
from zdomain.exact import Matrix, Polynomial, to_float
from zdomain.formatting import number_text
from zdomain_response._channels import channels
from zdomain_response._modal._mesh import Mesh
from zdomain_response._modal._transient import step_transient
from zdomain_response._stepping._linear_cascade import linear_record, samples_to_decay, unit_step
from zdomain_response._stepping._machine import Machine

# An excursion below this share of the largest is rounding.
_ROUNDING = 1e-9
# A cascade is followed until its slowest mode has fallen to this share.
_FOLLOWED = 1e-4
_UNKNOWN = "These figures leave out the limits; simulate_loop applies them."


class _Swing(NamedTuple):
    """How far a limited signal goes each way after a unit step, and how far it may."""

    limit: str
    reach: tuple[float, float]
    room: tuple[float, float]

    def largest_step(self, sign: int) -> float:
        least, greatest = sorted(sign * x for x in self.reach)
        floor = _ROUNDING * max(-least, greatest)
        below, above = self.room
        if not below <= 0 <= above:
            return 0.0
        return min(
            below / least if -least > floor else math.inf,
            above / greatest if greatest > floor else math.inf,
        )


def limit_notes(loop: zd.Loop) -> tuple[str, ...]:
    """Return a note of the steps at which a limit begins to act on a stable loop."""
    if not loop.is_limited:
        return ()
    machine = Machine(loop)
    resting = [rest["control"].tolist() for rest in machine.at_rest()]
    try:
        if loop.inner is not None:
            return _notes({"the reference": list(_of_cascade(loop, resting))})
        columns = list(zip(*_to_controls(loop), strict=True))
        swings = {
            f"reference {j}" if len(columns) > 1 else "the reference": list(
                _of_paths(loop, column, resting[0])
            )
            for j, column in enumerate(columns)
        }
        return _notes(swings)
    except zd.NotApplicableError:
        return (_UNKNOWN,)


def _notes(swings: Mapping[str, Sequence[_Swing]]) -> tuple[str, ...]:
    found = "".join(_sentence(each, subject) for subject, each in swings.items())
    opening = "These figures hold while no limit acts; simulate_loop applies the limits."
    return (opening + found,) if found else ()


def _sentence(swings: Sequence[_Swing], subject: str) -> str:
    up, down = (min((one.largest_step(sign), one.limit) for one in swings) for sign in (1, -1))
    if up[0] == down[0] == math.inf:
        return ""

    def words(size: float, limit: str, way: str) -> str:
        step = f"a step {way}of more than {number_text(size, 4)}" if size else f"any step {way}"
        return f"{limit} acts on {step.strip()}"

    if up == down:
        found = [words(*up, "")]
    else:
        found = [
            words(*one, way) for one, way in ((up, "up "), (down, "down ")) if one[0] < math.inf
        ]
    return f" With {subject} starting from rest, {', and '.join(found)}."


def _to_controls(loop: zd.Loop) -> list[list[zd.TransferFunction]]:
    """Return the closed loop as ``table[control][reference]``."""
    if loop.is_siso:
        return [[loop.pulse.transfer("reference", "control")]]
    plant, law, forward = (
        loop.measured_state_space,
        loop.sampled_controller,
        loop.sampled_feedforward,
    )
    assert isinstance(law, zd.Model)
    measured, controls = plant.shape
    law = law.to_ss().repeated(measured) if law.is_siso else law.to_ss()
    closed = law.feedback(plant)
    if forward is not None:
        unit = zd.ss([], [], [], Matrix.identity(controls), loop.exact_dt)
        closed += unit.feedback(law * plant) * forward
    return channels(closed)


def _of_paths(
    loop: zd.Loop, paths: Sequence[zd.TransferFunction], resting: Sequence[float]
) -> Iterator[_Swing]:
    difference = zd.TransferFunction(Polynomial([1, -1]), Polynomial([1, 0]), loop.exact_dt)
    for i, path in enumerate(paths):
        name = f"control {i}" if len(paths) > 1 else "the control"
        if any(end is not None for end in loop.exact_control_limits[i]):
            room = _room(loop.exact_control_limits[i], 1, resting[i])
            yield _Swing(f"the limit on {name}", _reach(path), room)
        if any(end is not None for end in loop.exact_rate_limit[i]):
            room = _room(loop.exact_rate_limit[i], loop.exact_dt, 0)
            yield _Swing(f"the rate limit on {name}", _reach((path * difference).to_tf()), room)


def _of_cascade(loop: zd.Loop, resting: Sequence[Sequence[float]]) -> Iterator[_Swing]:
    machine = Machine(loop, linear=True)
    record = linear_record(machine, unit_step(machine, samples_to_decay(loop, _FOLLOWED)))
    for depth, (own, signals) in enumerate(zip(machine.loops, record.loops, strict=True)):
        name = f"the control of inner loop {depth}" if depth else "the outer control"
        name = "the inner control" if depth and len(machine.loops) == 2 else name
        control = signals.control[:, 0]
        change = np.diff(control, prepend=0)
        room = _room(own.exact_control_limits[0], 1, resting[depth][0])
        yield _Swing(f"the limit on {name}", (control.min(), control.max()), room)
        room = _room(own.exact_rate_limit[0], own.exact_dt, 0)
        yield _Swing(f"the rate limit on {name}", (change.min(), change.max()), room)


def _room(
    ends: tuple[Fraction | None, Fraction | None], scale: Fraction | int, rest: float
) -> tuple[float, float]:
    low, high = ends
    return (
        -math.inf if low is None else to_float(low * scale) - rest,
        math.inf if high is None else to_float(high * scale) - rest,
    )


def _reach(model: zd.TransferFunction) -> tuple[float, float]:
    """Return the least and the greatest sample of the step response, its limit included."""
    response = step_transient(model)
    departures = [0.0]
    if size := response.modes.size:
        mesh = Mesh(response.modes, size * 1e-10)
        mesh.resolve(mesh.greatest(size * 1e-8), mesh.least(-size * 1e-8))
        departures += [mesh.value.min(), mesh.value.max()]
    values = response.output(np.array(departures))
    return float(values.min()), float(values.max())
