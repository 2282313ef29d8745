"""The Smith predictor as a block and as a design, against a lag sampled by hand."""

import math

import numpy as np
import pytest

import zdomain as zd
from zdomain_blocks import design_smith
from zdomain_pid import PID

INNER = zd.Loop("1/(0.1s+1)", "pid(1, 10)", dt=0.05)


def radius(controller, gain, lag, delay, dt):
    """Return the spectral radius with a lag and a dead time, by the modified z-transform."""
    whole = math.floor(delay / dt + 1e-9)
    a, b = math.exp(-dt / lag), math.exp(-((whole + 1) * dt - delay) / lag)
    above, below = gain * np.array([1 - b, b - a]), [1, -a] + [0] * (whole + 1)
    s, r = (part.floats() for part in controller.polynomials)
    return abs(np.roots(np.polyadd(np.polymul(r, below), np.polymul(s, above)))).max()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lag", "delay", "controller"),
    [
        (10, 5, "pid(2, 0.2)"),
        (10, 7.3, "pid(3.3, 0.33)"),
        (3, 12.5, "pid(0.75, 0.25)"),
        (17.71, 2.47, "pid(6.119, 0.12)"),
        (1.4, 12.85, "pid(1.115, 0.45)"),
        (0.96, 1.64, "pid(0.481, 0.216)"),
        (0.71, 2.33, "pid(0.346, 0.214)"),
        (1.39, 9.34, "pid(0.157, 0.148)"),
    ],
)
def test_the_loop_is_stable_for_the_dead_times_given_and_not_beyond(lag, delay, controller):
    loop = zd.Loop(f"2 exp(-{delay}s)/({lag}s+1)", controller, dt=1)
    design = design_smith(loop)
    low, high = design.stable_dead_times
    radii = [radius(design.controller, 2, lag, x, 1) for x in np.linspace(low, high, 150)]
    assert max(radii) < 1
    assert radius(design.controller, 2, lag, high + 1e-3 * (high - delay), 1) > 1
    assert low == 0 or radius(design.controller, 2, lag, low - 1e-3 * (delay - low), 1) > 1
    assert "(searched)" in str(design)


def test_for_a_discrete_plant_the_interval_is_in_whole_samples():
    design = design_smith(zd.Loop("0.1/(z^9 (z - 0.9))", "pid(6, 0.6)", dt=1))
    stable = [n for n in range(30) if radius(design.controller, 1, -1 / math.log(0.9), n, 1) < 1]
    low, high = map(round, design.stable_dead_times)
    assert (design.dead_time, low > 0) == (9, True)
    assert set(range(low, high + 1)) <= set(stable)
    assert not {low - 1, high + 1} & set(stable)
    assert "proved" in str(design)


def test_a_loop_whose_gain_stays_below_one_takes_any_dead_time():
    assert design_smith(zd.Loop("exp(-s)/(s+1)", 0.2, 0.5)).stable_dead_times == (0, math.inf)


def test_the_response_is_that_without_dead_time_but_later(tmp_path):
    own = PID(1, 0.1, ki=0.4, control_limits=(0, 5), proportional_weight=0.5)
    loop = zd.Loop("2 exp(-0.4s)/(3s+1)", own, computation_delay=0.1)
    design = zd.design("smith", loop)
    without = zd.Loop("2/(3s+1)", own).closed_loop
    assert design.loop.closed_loop.minimal() == without.delayed(0.5)
    assert (design.loop.control_limits, design.dead_time) == ((0, 5), 0.5)
    assert "replaced" not in str(design)
    design.save(tmp_path / "x.toml")
    law = "smith(pid(1, 0.4, proportional_weight=0.5), 2*exp(-0.5*s)/(3*s + 1))"
    assert law in (tmp_path / "x.toml").read_text()
    assert zd.load(tmp_path / "x.toml") == design.loop


def test_a_second_design_does_not_nest_predictors_and_keeps_a_block_inside():
    first = design_smith(zd.Loop("exp(-2s)/(3s+1)", "pid(1, 0.3) * lowpass(5)", 0.2))
    assert design_smith(first.loop).loop == first.loop
    second = design_smith(first.loop, crossover=0.5, phase_margin=70, keep="lowpass")
    free = zd.Loop("1/(3s+1)", second.primary, 0.2).open_loop.frequency_response([0.5])[0]
    assert free == pytest.approx(-np.exp(1j * math.radians(70)))
    assert str(second.primary).endswith("* lowpass(5)")


@pytest.mark.parametrize(
    "loop",
    [
        zd.Loop("exp(-2s)/(3s+1)", dt=0.2, inner=INNER, control_limits=2, feedforward=0.5),
        zd.Loop("exp(-2s)/(3s+1)", dt=0.2, sensor="exp(-0.3s)/(s+1)"),
        zd.Loop("-exp(-2s)/(3s+1)", dt=0.2, sensor="0.5z/(z-0.5)"),
        zd.Loop("2 exp(-s)", dt=0.2),
    ],
)
def test_the_model_is_the_plant_that_the_controller_sees(loop, tmp_path):
    design = design_smith(loop)
    late = design.loop.sampled_law.parts[2].model
    expected = loop.pulse.measured_plant.frequency_response([0.01, 1, 5])
    assert late.frequency_response([0.01, 1, 5]) == pytest.approx(expected, rel=1e-7)
    assert design.loop.replace(controller=1) == loop
    assert design.stable_dead_times[0] < design.dead_time < design.stable_dead_times[1]
    design.save(tmp_path / "x.toml")
    assert zd.load(tmp_path / "x.toml") == design.loop


@pytest.mark.parametrize(
    ("plant", "controller", "message"),
    [
        ("exp(-s)/s", 1, "integrates"),
        ("exp(-s)/(s-0.1)", 1, "not stable"),
        ("exp(-s)/(s^2+1)", 1, "not stable"),
        ("1/(s+1)", 1, "no dead time"),
        ("exp(-s)/(s+1)", "pid(100, 1)", "even without its dead time"),
    ],
)
def test_a_loop_that_no_predictor_helps_is_refused(plant, controller, message):
    with pytest.raises(zd.NoSolutionError, match=message):
        design_smith(zd.Loop(plant, controller, 0.2))


@pytest.mark.parametrize("plant", ["exp(-s)/(s-0.1)", "exp(-s)/s"])
def test_the_block_leaves_the_models_poles_in_the_loop(plant):
    loop = zd.Loop(plant, f"smith(pid(1, 0.1), {plant})", 0.2)
    assert not loop.characteristic % loop.pulse.plant.characteristic.deflate(0)[1]
