import math

import numpy as np
import pytest
from scipy import signal

import zdomain as zd
from tests.plugins.response.cases import LOOPS
from zdomain_response import simulate_loop

SIGNALS = ("output", "error", "control", "measurement")
R, D, N = np.random.default_rng(3).normal(size=(3, 60))


def by_hand(x0=(0, 0), low=-math.inf, high=math.inf, adc=None, dac=None):
    """Run a PI controller on an unstable plant, from SciPy's hold equivalent."""
    A, B, *_ = signal.cont2discrete((PLANT.A, PLANT.B, PLANT.C, PLANT.D), 0.1)
    x, total, rows = np.array(x0, float), 0.0, []
    for r, d, n in zip(R, D, N / 10, strict=True):
        m = x[0] + n if adc is None else adc * round((x[0] + n) / adc)
        total += 0.2 * (r - m)
        v = 4 * (r - m) + total
        u = min(max(v if dac is None else dac * round(v / dac), low), high)
        rows.append((x[0], r - x[0], u, m))
        x = A @ x + B[:, 0] * (u + d)
    return np.array(rows).T


PLANT = zd.ss([[0, 1], [0.5, -3]], [[0], [1]], [[1, 0]], 0)
LOOP = zd.Loop(PLANT, "4 + 0.2z/(z-1)", dt=0.1)


@pytest.mark.parametrize(
    ("options", "same"),
    [
        ({}, {}),
        ({"initial_state": [1, -2]}, {"x0": (1, -2)}),
        ({"control_limits": (-1, 2)}, {"low": -1, "high": 2}),
        ({"control_limits": (0, math.inf)}, {"low": 0}),
        ({"adc_step": "10/2^8", "dac_step": 0.3}, {"adc": 10 / 256, "dac": 0.3}),
        ({"control_limits": 3, "initial_state": "1, -2"}, {"low": -3, "high": 3, "x0": (1, -2)}),
    ],
)
def test_every_signal_agrees_with_a_loop_written_by_hand(options, same):
    result = simulate_loop(LOOP, R, disturbance=D, noise=N / 10, **options)
    for name, wanted in zip(SIGNALS, by_hand(**same), strict=True):
        assert getattr(result, name) == pytest.approx(wanted, abs=1e-10), name


OTHERS = {
    "feedthrough around the loop": zd.Loop("(s+2)/(s+1)", "1+1/s", dt=0.2),
    "unstable controller": zd.Loop("1/(z-0.2)", "0.9(z-0.3)/(z-1.5)", dt=1),
    "controller with memory": zd.Loop("1/(s+1)", "(z^2+0.3z+0.1)/(z^2(z-0.2))", dt=1),
    "sensor that looks ahead": zd.Loop("1/(s+1)", 0.3, dt=1, sensor="z", computation_delay=2),
    "static": zd.Loop(2, 3, dt=1),
    "quick sampling": zd.Loop("1/(s+1)^4", "1+0.2/s", dt=1e-5),
}


@pytest.mark.parametrize("name", LOOPS | OTHERS)
def test_a_limit_that_is_never_reached_changes_nothing(name):
    loop = (LOOPS | OTHERS)[name]
    linear = simulate_loop(loop, R, disturbance=D, noise=N)
    limited = simulate_loop(loop, R, disturbance=D, noise=N, control_limits=1e9)
    for field in SIGNALS:
        wanted = getattr(linear, field)
        assert getattr(limited, field) == pytest.approx(wanted, abs=1e-10 * abs(wanted).max())
    assert limited.saturated_samples == 0


def test_an_unstable_plant_released_from_a_state_comes_back_for_good():
    loop = LOOP.replace(sensor="1/(0.05s+1)")
    result = simulate_loop(loop, 0, samples=100_000, initial_state=[1, 0])
    assert result.output[0] == pytest.approx(1)
    assert abs(result.output[5000:]).max() < 1e-12


def test_a_saturated_integrator_climbs_at_the_limit():
    result = simulate_loop(zd.Loop("1/s", 1, dt=1), 5, samples=8, control_limits=1.5)
    assert result.output == pytest.approx([0, 1.5, 3, 4.5, 5, 5, 5, 5])
    assert result.saturated_samples == 3


def test_the_converter_cannot_see_past_its_range():
    result = simulate_loop(zd.Loop("1/s", 1, dt=1), 5, samples=4, measurement_limits=4)
    assert result.output == pytest.approx([0, 5, 6, 7])


def test_a_quantiser_in_an_algebraic_loop_is_refused():
    with pytest.raises(zd.InputError, match="computation_delay"):
        simulate_loop(OTHERS["static"], samples=3, adc_step=0.1)


def test_a_runaway_is_an_error():
    with pytest.raises(zd.NoSolutionError, match="outgrows"):
        simulate_loop(zd.Loop("1/(z-9)", 9, dt=1), samples=400, control_limits=1, dac_step=0.1)


@pytest.mark.parametrize(
    "options",
    [
        {"control_limits": (1, -1)},
        {"control_limits": -1},
        {"control_limits": (0, math.nan)},
        {"control_limits": [[1, 2], [3]]},
        {"measurement_limits": "1, 2, 3"},
        {"adc_step": 0},
        {"reference_rate": 0},
        {"dac_step": "junk"},
        {"noise": np.ones((3, 2))},
        {"initial_state": [1]},
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(zd.InputError, match=next(iter(options))):
        simulate_loop(LOOP, samples=3, **options)


def test_a_limit_of_none_leaves_that_side_open():
    loop = zd.Loop("1/z", 2, dt=1)
    assert simulate_loop(loop, samples=3, control_limits=(0, None)).control.tolist() == [2, 0, 2]
    assert simulate_loop(loop, samples=2, control_limits=(None, 1.5)).control.tolist() == [1.5, -1]


def test_a_feedforward_with_poles_of_its_own_is_kept_with_a_quantiser():
    loop = zd.Loop("0.3/(z-0.6)", "0.5z/(z-1)", dt=1, feedforward="0.4/(z-0.2)")
    forward, y, total, wanted = signal.lfilter([0, 0.4], [1, -0.2], R), 0, 0, []
    for r, extra in zip(R, forward, strict=True):
        total += 0.5 * (r - y)
        wanted.append(0.01 * round((total + extra) / 0.01))
        y = 0.6 * y + 0.3 * wanted[-1]
    assert simulate_loop(loop, R, dac_step=0.01).control == pytest.approx(wanted)


def test_a_limited_unstable_plant_released_from_a_state_comes_back_for_good():
    run = simulate_loop(LOOP, 0, samples=4000, initial_state=[1, 0], control_limits=3)
    assert abs(run.output[-100:]).max() < 1e-12


@pytest.mark.parametrize("sensor", ["exp(-0.13s)/(0.1s+1)", "1+0.1s", "0.5/(z-0.5)", "exp(-0.2s)"])
def test_an_initial_state_reaches_any_sensor_as_in_the_linear_loop(sensor):
    loop = LOOP.replace(sensor=sensor, computation_delay=0.14)
    linear, limited = (
        simulate_loop(loop, R, initial_state=[1, -2], control_limits=x) for x in (None, 1e9)
    )
    assert limited.measurement == pytest.approx(linear.measurement, abs=1e-10)


@pytest.mark.parametrize(
    ("reference", "rate", "wanted"),
    [
        (1, 4, [0, 0.4, 0.8, 1, 1, 1]),
        (-0.3, 1, [0, -0.1, -0.2, -0.3, -0.3, -0.3]),
        ([1, 1, -0.1, -0.1, -0.1, -0.1], 2, [0, 0.2, 0.4, 0.2, 0, -0.1]),
    ],
)
def test_a_reference_rate_makes_a_ramp_that_stops(reference, rate, wanted):
    run = simulate_loop(LOOP, reference, samples=6, reference_rate=rate)
    assert run.reference == pytest.approx(wanted)
    assert run.output == pytest.approx(simulate_loop(LOOP, wanted).output)


def test_limits_that_the_controller_does_not_know_of_say_how_to_tell_it():
    run = simulate_loop(LOOP, 5, samples=20, control_limits=1)
    assert "give them to the loop" in run.notes[0]
