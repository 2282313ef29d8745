import copy
import math
import threading

import numpy as np
import pytest

import zdomain as zd
from tests.plugins.realization.controllers import run
from tests.plugins.realization.running.laws import LAWS, random_loop
from tests.plugins.realization.running.test_anti_windup import COUPLED, DRIVE, PAIR, SPEED, limited
from zdomain_pid import PID


@pytest.mark.parametrize("kind", [kind for kind in LAWS if kind != "unstable"])
@pytest.mark.parametrize("seed", [0, 1])
def test_a_bumpless_start_at_the_set_point_stays_where_it_is(kind, seed):
    runner = random_loop(kind, seed).start(control=0.4, reference=0.3, measurement=0.3)
    assert run(runner, [0.3] * 40, [0.3] * 40) == pytest.approx(0.4, abs=1e-12)


@pytest.mark.parametrize("kind", LAWS)
@pytest.mark.parametrize("is_limited", [True, False])
def test_away_from_the_set_point_the_control_moves_off_smoothly(kind, is_limited):
    loop = random_loop(kind, 0).replace(rate_limit=None)
    loop = loop if is_limited else loop.replace(control_limits=None)
    runner = loop.start(control=0.1, reference=0.6, measurement=0.1)
    u = np.r_[0.1, run(runner, [0.6] * 15, [0.1] * 15)]
    # A sample integrates less than a tenth of the error. A bump would be at least 0.4 of it.
    assert abs(np.diff(u)).max() < 0.1 * 0.5


def test_several_channels_and_inner_loops_start_without_a_bump_too():
    runner = COUPLED.start(control=[1, -0.2], reference=[1, 2], measurement=[1, 2])
    assert runner.step([1, 2], [1, 2]) == pytest.approx([1, -0.2])
    runner = SPEED.start(control=2, reference=50, measurement=50, inner={"control": 1})
    assert runner.inner.step(runner.step(50, 50), 2) == pytest.approx(1)


@pytest.mark.parametrize("bad", [math.nan, math.inf, -1e308])
def test_a_sample_that_is_not_finite_is_passed_over(bad):
    loop = limited("pid(2, 3, 0.2) * lowpass(20)", control_limits=(0.5, 2))
    runner, clean = loop.start(), loop.start()
    assert runner.step(bad, 0) == 0.5
    for r, y in DRIVE.T:
        u = clean.step(r, y)
        assert (runner.step(r, y), runner.step(r, bad), runner.step(r, y, math.nan)) == (u, u, u)


def test_a_term_given_to_step_goes_ahead_of_the_limits():
    by_hand, own = limited("pid(2, 3)").start(), limited("pid(2, 3)", feedforward=0.5).start()
    assert run(by_hand, *DRIVE, DRIVE[0] / 2) == pytest.approx(run(own, *DRIVE), abs=1e-12)


def test_a_copy_of_a_runner_has_its_own_state():
    runner = random_loop("predictor", 0).start()
    run(runner, *DRIVE)
    twin = copy.deepcopy(runner)
    assert np.array_equal(run(runner, *DRIVE), run(twin, *DRIVE))


def test_one_controller_runs_on_each_channel_with_that_channel_s_limits():
    F = np.array([[0.5, 0.1], [0, 0.2]])
    runner = zd.Loop(PAIR, "pid(2, 3)", control_limits=[(-1, 2), (0, 1)], feedforward=F).start()
    singles = [limited("pid(2, 3)", control_limits=ends).start() for ends in [(-1, 2), (0, 1)]]
    for r, y in zip(DRIVE.T, DRIVE.T[::-1], strict=True):
        expected = [one.step(*row) for one, *row in zip(singles, r, y, F @ r, strict=True)]
        assert runner.step(r, y) == pytest.approx(expected, abs=1e-12)


class Summing:
    total = 0.0

    def step(self, reference, measurement):
        self.total += reference - measurement
        return self.total


def test_a_copy_of_a_user_s_object_runs_inside_the_limits():
    own = Summing()
    loop = limited(own, control_limits=3, rate_limit=20, feedforward=0.25)
    assert run(loop.start(), [2, 0, 0, 2, math.nan], [0] * 5).tolist() == [1, 2, 2, 3, 3]
    assert own.total == 0
    assert loop.start(control=2.5, reference=2).step(0, 0) == 1.5


def test_an_object_that_cannot_be_copied_runs_as_it_is():
    own = Summing()
    own.lock = threading.Lock()
    assert (limited(own).start().step(1, 0), own.total) == (1, 1)


def test_a_pid_s_own_runner_can_be_a_loop_s_controller():
    pid = PID(2, 0.05, ki=3)
    runner = zd.Loop("1/(s+1)", pid.start(), dt=0.05).start()
    assert np.array_equal(run(runner, *DRIVE), run(pid.start(), *DRIVE))


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda: limited(1).start().step(None, 0), "reference: None is not a number"),
        (lambda: limited(1).start().step(0, [1, 2]), "measurement: it has 2 values, and needs 1"),
        (lambda: COUPLED.start().step([1, 2, 3], [0, 0]), "reference: it has 3 values"),
        (lambda: limited(1).start(control=math.nan), "control: nan is not finite"),
        (lambda: limited(1).start(output=1), "no 'output'"),
        (lambda: limited(1).start(inner={"control": 1}), "for a cascade"),
        (lambda: limited(Summing(), anti_windup="tracking").start(), "its own step method"),
    ],
)
def test_bad_input_is_named(call, reason):
    with pytest.raises(zd.InputError, match=reason):
        call()


class Reversed:
    def step(self, reference, measurement):
        return -2 * (reference - measurement)


@pytest.mark.parametrize(
    ("plant", "sensor"), [("-1/(0.05s+1)", None), ("1/(0.05s+1)", -1), ("-0.3/(z-0.7)", None)]
)
def test_an_outer_integrator_is_held_around_an_own_controller_that_acts_in_reverse(plant, sensor):
    def controls(inner_law):
        inner = zd.Loop(plant, inner_law, 0.02, sensor, control_limits=0.7)
        runner = zd.Loop("2/(2s+1)", "pid(1, 0.5)", dt=0.1, inner=inner).start()
        found = []
        for _ in range(50):
            found += [runner.step(5, 0), runner.inner.step(runner.control, 0)]
        return found

    assert controls(Reversed()) == controls(-2)
    assert controls(Reversed())[-2:] == [pytest.approx(5.25, abs=0.3), -0.7]


@pytest.mark.parametrize(
    ("law", "needs_limits"),
    [
        ("pid(1, 0.5)", False),
        ("pid(1, 0.5) * lowpass(10)", False),
        ("1 + resonant(1, 2)", True),
        ("(z - 0.5)/(z - 1.2)", True),
        ("z^3 (z - 0.9)/(z^4 - 1)", True),
        ("smith(pid(1, 0.5), 2 exp(-s)/(2s+1))", True),
    ],
)
def test_an_outer_law_that_an_inner_limit_cannot_hold_is_told_to_have_limits(law, needs_limits):
    inner = zd.Loop("1/(0.05s+1)", "pid(1, 20)", dt=0.02, control_limits=0.7)
    loop = zd.Loop("2 exp(-s)/(2s+1)", law, dt=0.1, inner=inner)
    assert any("control_limits too" in note for note in loop.start().notes) == needs_limits
    assert "control_limits too" not in str(loop.replace(control_limits=1).start().notes)


def test_a_limited_chain_of_three_integrators_gets_a_caution():
    def notes(plant):
        return " ".join(zd.Loop(plant, dt=0.1, control_limits=1).start().notes)

    assert "more than two integrators" in notes("1/s^3")
    assert "integrators" not in notes("1/s^2")
