"""Cascades in time, against one written out on a fine grid, and against the lifted loop."""

import re

import numpy as np
import pytest
from scipy.linalg import expm

import zdomain as zd
from tests.working import series_of
from zdomain_response import continuous_output, intersample, simulate, simulate_loop, step

CURRENT = zd.Loop("1/(0.1s+1)", 3, dt=0.02, computation_delay=0.01)
SPEED = zd.Loop("2/s", 4, dt=0.06, inner=CURRENT, computation_delay=0.02)
POSITION = zd.Loop("1/(s-0.5)", 4, dt=0.12, inner=SPEED, feedforward=0.5)
FINE = 1e-4


def by_hand(periods, level=1.0, limits=(np.inf,) * 3):
    """Return position, speed, current and the three controls, every 0.1 ms."""
    rates = np.array([[0.5, 1, 0, 0], [0, 0, 2, 0], [0, 0, -10, 10], [0, 0, 0, 0]])
    move, x, rows = expm(rates * FINE), np.zeros(4), []
    speed = current = waiting = voltage = 0
    for i in range(1200 * periods):
        if i % 1200 == 0:
            speed = np.clip(4 * (level - x[0]) + 0.5 * level, -limits[0], limits[0])
        if i % 200 == 0:
            current = waiting
        if i % 600 == 0:
            waiting = np.clip(4 * (speed - x[1]), -limits[1], limits[1])
        if i % 200 == 0:
            voltage = np.clip(3 * (current - x[2]), -limits[2], limits[2])
        if i % 200 == 100:
            x[3] = voltage
        rows.append([*x[:3], speed, waiting, voltage])
        x = move @ x
    return np.array(rows).T


LINEAR = by_hand(40)


def limited(outer, middle, inner):
    inside = SPEED.replace(control_limits=middle, inner=CURRENT.replace(control_limits=inner))
    return POSITION.replace(control_limits=outer, inner=inside)


def test_three_limited_loops_give_their_signals_each_at_its_own_rate():
    wanted = by_hand(15, 2, (3, 5, 6))
    run = simulate_loop(limited(3, 5, 6), 2, samples=15)
    levels = (run, run.inner, run.inner.inner)
    for i, (one, every) in enumerate(zip(levels, (1200, 600, 200), strict=True)):
        assert one.time == pytest.approx(np.arange(0, 18000, every) * FINE)
        assert one.output == pytest.approx(wanted[i, ::every], abs=1e-9)
        assert one.control == pytest.approx(wanted[3 + i, ::every], abs=1e-9)
        assert one.saturated_samples > 0
    labels = [panel.y_label for panel in run.figures()[0].panels]
    assert labels == ["output", "inner output", "inner 2 output", "inner 2 control"]
    assert len(run.to_dict()["inner"]["inner"]["control"]) == 90


def cascade(inner=None, middle=None, outer=None):
    fast = zd.Loop(**{"plant": "1/(0.1s+1)", "controller": "1+9/s", "dt": 0.02} | (inner or {}))
    speed = {"plant": "2/(s+1)", "controller": "1+1/s", "dt": 0.06, "inner": fast}
    position = {"plant": "1/s", "controller": 0.5, "dt": 0.12}
    return zd.Loop(**position | {"inner": zd.Loop(**speed | (middle or {}))} | (outer or {}))


KINDS = {
    "dead times": cascade(
        {"plant": "exp(-0.007s)/(0.1s+1)"},
        {"plant": "2exp(-0.031s)/(s+1)", "computation_delay": 0.03},
        {"plant": "exp(-0.25s)/s", "computation_delay": 0.2},
    ),
    "sensors": cascade({"sensor": "1/(0.01s+1)"}, {"sensor": "0.6/(z-0.4)"}, {"sensor": "1+0.1s"}),
    "discrete innermost": cascade({"plant": "0.2/(z-0.8)", "computation_delay": 0.02}),
    "discrete middle": cascade(middle={"plant": "0.1/(z-0.95)", "sensor": 1.1}),
    "discrete outer": cascade(outer={"plant": "0.1z/(z-1)"}),
    "feedthrough": cascade({"plant": "(0.02s+1)/(0.1s+1)"}, {"plant": 2}, {"plant": "(s+3)/(s+1)"}),
    "another hold": cascade({"hold": "extrapolating"}),
    "feedforward": cascade({"feedforward": 0.5}, {"feedforward": "1/(s+4)"}, {"feedforward": "s"}),
}
R, D = np.random.default_rng(2).normal(size=(2, 12))


@pytest.mark.parametrize("kind", KINDS)
def test_a_cascade_without_limits_follows_its_lifted_model(kind):
    loop = KINDS[kind]
    wanted = simulate(loop.closed_loop, R).output + simulate(loop.load_sensitivity, D).output
    assert simulate_loop(loop, R, disturbance=D).output == pytest.approx(wanted, abs=1e-10)


@pytest.mark.parametrize("kind", ["dead times", "sensors", "discrete middle", "feedforward"])
def test_between_its_samples_a_cascade_is_one_whose_output_is_read_earlier(kind):
    loop = KINDS[kind]
    found = continuous_output(loop, R, points=5)
    earlier = loop.replace(plant=loop.plant.delayed("0.12*3/5")).pulse.plant
    wanted = simulate(earlier, found.control[::5]).output
    assert found.output[2::5][:-1] == pytest.approx(wanted[1:], abs=1e-10)


def test_the_outer_plant_of_a_cascade_starts_from_its_initial_state():
    loop = POSITION.replace(plant=zd.ss(0.5, 1, 1, 0), controller=0, feedforward=None)
    run = simulate_loop(loop, 0, samples=9, initial_state=[2])
    assert run.output == pytest.approx(2 * np.exp(0.5 * run.time))


def test_the_continuous_output_of_a_cascade_is_that_on_a_fine_grid():
    found = continuous_output(POSITION, samples=40, points=24)
    assert found.output == pytest.approx(LINEAR[0, ::50], abs=1e-9)
    assert found.control == pytest.approx(LINEAR[3, ::50], abs=1e-9)


def test_the_peak_and_ripple_of_a_cascade_are_those_on_a_fine_grid():
    found, y, final = intersample(POSITION), LINEAR[0], step(POSITION).final_value
    assert found.peak == pytest.approx(y.max(), abs=1e-7)
    assert found.peak_time == pytest.approx(y.argmax() * FINE, abs=FINE)
    gaps = y - np.interp(np.arange(len(y)), np.arange(0, len(y), 1200), y[::1200])
    ripple = 100 * abs(gaps[round(found.ripple_from / FINE) : -1200]).max() / final
    assert found.ripple == pytest.approx(ripple, rel=1e-5)
    [(time, drawn)] = series_of(step(POSITION), "output")
    assert drawn == pytest.approx(np.interp(time, np.arange(len(y)) * FINE, y), abs=1e-6)
    assert found.figures()


def test_a_cascade_that_is_too_slow_to_search_says_what_to_use():
    slow = zd.Loop("1/s", 1e-4, dt=0.06, inner=CURRENT)
    with pytest.raises(zd.NotApplicableError, match="continuous_output"):
        intersample(slow)


@pytest.mark.parametrize("which", range(3))
def test_the_step_response_says_when_a_limit_inside_begins_to_act(which):
    [note] = step(limited(*(2 if i == which else None for i in range(3)))).notes
    size = float(re.search(r"more than ([\d.]+\d)", note)[1])
    assert size == pytest.approx(2 / abs(LINEAR[3 + which]).max(), rel=1e-3)
