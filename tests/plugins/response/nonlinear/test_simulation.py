"""Nonlinear plants in time, against closed forms and other integrators."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import zdomain as zd
from tests.cases import ROOT
from zdomain_realization import simulate_rounded
from zdomain_response import NonlinearPlant, simulate, simulate_loop

TANK = NonlinearPlant("h' = u - 0.5 sqrt(h)", operating_point={"h": 4})


def moved(f, x, u, time):
    return solve_ivp(lambda _, x: f(x, u), (0, time), x, "DOP853", rtol=1e-12, atol=1e-14).y[:, -1]


def ball(x, u):
    return [x[1], 5 / 7 * (x[0] * x[3] ** 2 - 9.81 * np.sin(x[2])), x[3], -20 * x[3] + 30 * u]


@pytest.mark.slow
def test_a_ball_on_a_beam_is_brought_to_its_place():
    loop = zd.load(ROOT / "docs/examples/ball-and-beam.toml").replace(control_limits=0.3)
    loop = zd.design("lqg", loop, tracked=[0], output_weight=[100, 1], integral_weight=1000).loop
    runner, x, states = loop.start(), np.zeros(4), []
    for _ in range(500):
        states.append(x)
        x = moved(ball, x, runner.step([0.2, 0], x[[0, 2]]).item(), 0.01)
    run = simulate_loop(loop, 0.2, samples=500)
    assert run.state == pytest.approx(np.array(states), abs=1e-8)
    assert run.saturated_samples
    assert run.output[-1] == pytest.approx([0.2, 0], abs=1e-3)


def test_signals_and_limits_are_whole_values_with_delays_that_split_the_period():
    plant = NonlinearPlant("h' = u - 0.5 sqrt(h)", operating_point={"h": 4}, delay=0.4)
    loop = zd.Loop(plant, 2, dt=0.5, computation_delay=0.3, control_limits=(0, 3))
    h, controls, levels = [3.0], [1, 1], []
    for _ in range(20):
        levels.append(h[0])
        controls.append(np.clip(1 + 2 * (6 - h[0]), 0, 3))
        for u, time in ((controls[-3], 0.2), (controls[-2], 0.3)):
            h = moved(lambda h, u: u - 0.5 * np.sqrt(h), h, u, time)
    run = simulate_loop(loop, 6, samples=20, initial_state=[3])
    assert run.output == pytest.approx(levels, abs=1e-8)
    assert run.control == pytest.approx(controls[2:], abs=1e-8)


LAG = zd.Loop("2/(0.1s+1)", "1+5/s", dt=0.05)
ABOUT_A_POINT = {
    "proportional": zd.Loop(TANK, 2, dt=0.5),
    "blocks": zd.Loop(TANK, "pid(2, 1) * lowpass(5)", dt=0.5, rate_limit=1, feedforward=0.3),
    "sensor": zd.Loop(TANK, "1+0.2/s", dt=0.5, sensor="2exp(-0.7s)/(0.3s+1)"),
    "discrete sensor": zd.Loop(TANK, 1, dt=0.5, sensor="1.5/(z-0.5)"),
    "outer": zd.Loop(TANK, "1+0.2/s", dt=0.2, inner=LAG, computation_delay=0.1),
    "inner": zd.Loop("exp(-0.3s)/(3s+1)", "1+0.3/s", dt=1, inner=zd.Loop(TANK, 2, dt=0.5)),
    "feedthrough": zd.Loop(
        NonlinearPlant("u - x^3", outputs="x + x u", operating_point=[1]), 1, dt=0.1
    ),
}


@pytest.mark.parametrize("name", ABOUT_A_POINT)
def test_a_small_step_from_the_operating_point_follows_the_linear_analysis(name):
    loop = ABOUT_A_POINT[name]
    rest = simulate_loop(loop, 0, samples=1, reference_rate=1)
    run = simulate_loop(loop, rest.reference[0] + 1e-4, samples=15)
    linear = simulate(loop.closed_loop, "step", samples=15).output
    assert (run.output - rest.output[0]) / 1e-4 == pytest.approx(linear, abs=1e-3)


def test_states_that_are_not_named_start_at_the_operating_point():
    loop = zd.Loop(NonlinearPlant("a'' = u - sin(a)", operating_point={"a": 1}), 0, dt=1)
    assert simulate_loop(loop, samples=1, initial_state="a'=2").state.tolist() == [[1, 2]]
    with pytest.raises(zd.InputError, match="initial_state: u is an input"):
        simulate_loop(loop, samples=1, initial_state={"u": 2})


def test_a_plant_alone_is_integrated():
    run = simulate(NonlinearPlant("x' = u - x^2"), 1, dt=0.5, samples=8)
    assert run.output == pytest.approx(np.tanh(run.time), abs=1e-9)


def test_a_tiny_state_keeps_its_digits():
    run = simulate(NonlinearPlant("x' = u - 1e9 x^2"), 1e-9, dt=0.5, samples=8)
    assert run.output * 1e9 == pytest.approx(np.tanh(run.time), abs=1e-6)


def test_a_stiff_plant_is_followed():
    plant = NonlinearPlant("x' = u - y^2; y' = 1e9 (x - y)", outputs="y")
    run = simulate(plant, 1, dt=0.5, samples=8)
    assert run.output == pytest.approx(np.tanh(run.time), abs=1e-8)


def test_dry_friction_stops_a_mass_and_the_chatter_is_noted():
    plant = NonlinearPlant("x'' = u - sign(x')")
    run = simulate(plant, 0, dt=0.3, samples=7, initial_state=[0, 1])
    assert run.output[-1] == pytest.approx([0.5, 0], abs=5e-3)
    assert "dry friction" in run.notes[1]


@pytest.mark.parametrize(
    ("plant", "state", "message"),
    [
        (NonlinearPlant("x' = x^2 + u"), 1, r"t = 0\.9 s.*fewer samples"),
        (NonlinearPlant("x' = exp(x) - 1 + u"), 1, "fewer samples"),
        (TANK, 0.01, r"not defined soon after t = 0\.3 s"),
        (
            NonlinearPlant(lambda x, u: u - 0.5 * np.sqrt(x), 1, operating_point=[4]),
            0.01,
            "not defined",
        ),
    ],
)
def test_a_plant_that_cannot_be_followed_says_where(plant, state, message):
    with pytest.raises(zd.NoSolutionError, match=message):
        simulate(plant, 0, dt=0.3, samples=9, initial_state=[state])


@pytest.mark.parametrize(
    ("options", "message"), [({"hold": "foh"}, "zero-order"), ({"sensor": "s+1"}, "outputs")]
)
def test_what_cannot_be_integrated_is_refused(options, message):
    with pytest.raises(zd.NotApplicableError, match=message):
        simulate_loop(zd.Loop(TANK, dt=1, **options), samples=2)


def test_the_unit_step_from_an_operating_point_says_where_it_goes():
    loop = zd.Loop(TANK, "pid(2, 0.5)", dt=0.5)
    assert any("from 4 to 1" in note for note in simulate_loop(loop, samples=2).notes)
    assert not any("from 4" in note for note in simulate_loop(loop, 5, samples=2).notes)


def test_a_rounded_run_does_not_apply_whole_limits_to_deviations():
    loop = zd.Loop(TANK, "pid(2, 0.5)", dt=0.5, control_limits=(0, 2))
    with pytest.raises(zd.NotApplicableError, match="control_limits as deviations"):
        simulate_rounded(loop, reference=-1, dtype="double")
    advised = loop.replace(plant=loop.plant, control_limits=1)
    assert simulate_rounded(advised, reference=-1, dtype="double").output[-1] == pytest.approx(-1)
    free = simulate_rounded(loop.replace(control_limits=None), dtype="double", samples=5)
    assert any("signals are deviations" in note for note in free.notes)
