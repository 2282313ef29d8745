"""Each field of each registered analysis takes the units of what it measures."""

import math
import typing

import numpy as np
import pytest

import zdomain as zd
from zdomain.toolkit import field_names
from zdomain_sweep import check

# Between them they give every frequency and every time a value: the second meets -1 exactly.
LOOPS = [("9/((s+1)(s^2+3.1s+17))", "0.6z/(z-1)"), ("1.5/(z-0.5)", 1)]
SPEED = 2.5
# These change with the scale of time, but are gains, errors and an exponent.
NEITHER = {"steady_state.kv", "steady_state.ramp_error", "liapunov.decay_rate"}


def fields():
    for name, analysis in zd.current_host().offerings("analyses").items():
        returned = typing.get_type_hints(analysis.function)["return"]
        kind = (typing.get_args(returned) or [returned])[0]
        yield from ((name, field) for field in field_names(kind))


def numbers_in(value):
    if isinstance(value, tuple):
        return [number for entry in value for number in numbers_in(entry)]
    return [value] if isinstance(value, float) and 1e-9 < abs(value) < math.inf else []


@pytest.fixture(scope="module")
def measured():
    """Find the frequencies and the times, as the fields that change when a loop is sped up."""
    found = {SPEED: set(), 1 / SPEED: set()}
    for plant, controller in LOOPS:
        slow = zd.analyze(zd.Loop(plant, controller, dt=0.3))
        faster = plant.replace("s", f"(s/{SPEED})")
        fast = zd.analyze(zd.Loop(faster, controller, dt=0.12))
        for name, field in fields():
            if name in slow:
                before, after = (numbers_in(getattr(r[name], field)) for r in (slow, fast))
                for ratio, names in found.items():
                    if before and after == pytest.approx(np.multiply(before, ratio)):
                        names.add(f"{name}.{field}")
    return {"frequency": found[SPEED] - NEITHER, "time": found[1 / SPEED] - NEITHER}


def bound_read(field, text):
    """Return the number that a requirement makes of the text, or None if it is refused."""
    source = zd.LoopFile({"plant": "0.5/z", "dt": 1, "requirements": {field: {"min": text}}})
    try:
        return float(check(source).nominal[-1].requirement.split()[-1])
    except zd.InputError:
        return None


@pytest.mark.parametrize(
    ("quantity", "text", "value", "among"),
    [
        ("frequency", "3 kHz", 6000 * math.pi, "nyquist.through_minus_one"),
        ("time", "40 ms", 0.04, "sampling.pathological_period"),
    ],
)
def test_the_fields_that_take_a_unit_are_those_that_scale_like_it(
    measured, quantity, text, value, among
):
    read = {f"{name}.{field}": bound_read(f"{name}.{field}", text) for name, field in fields()}
    taken = {field: number for field, number in read.items() if number is not None}
    assert among in measured[quantity]
    assert taken == pytest.approx(dict.fromkeys(measured[quantity], value))


@pytest.mark.parametrize(
    ("names", "text", "value"),
    [
        ("margins.phase_margin hold_lag asymptote_angles", "0.5 rad", math.degrees(0.5)),
        ("gain_margin_db", "6 dB", 6),
        ("kp kv ka gain_margin resonant_peak", "40 dB", 100),
        ("step.overshoot undershoot intersample.overshoot ripple settling_band", "7 %", 7),
        ("stability.damping", "70 %", 0.7),
    ],
)
def test_angles_gains_and_shares_take_their_units(names, text, value):
    for field in names.split():
        assert bound_read(field, text) == pytest.approx(value), field
