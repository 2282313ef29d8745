"""A loop's own law in simulation, against loops that are written out here."""

import numpy as np
import pytest
from scipy import signal

import zdomain as zd
from tests.plugins.response.cases import LOOPS
from zdomain_pid import PID
from zdomain_realization import simulate_rounded
from zdomain_response import simulate, simulate_loop, step

R, D, N = np.random.default_rng(5).normal(size=(3, 50))


def closed_by(controller, plant, dt, reference, late=0):
    """Return the output and control of a plant, sampled by SciPy, with a running controller."""
    A, B, C, _, _ = signal.cont2discrete(signal.tf2ss(*plant), dt)
    x, y, u = np.zeros(len(A)), [], [0.0] * late
    for r in reference:
        y.append((C @ x).item())
        u.append(controller(r, y[-1]))
        x = A @ x + B[:, 0] * u[-1 - late]
    return np.array(y), np.array(u[late:])


def test_a_heater_peaks_alike_in_every_simulator():
    pid = PID(1.273, 1, integral_time=213, control_limits=(0, 100))
    loop = zd.Loop("1.8exp(-28s)/((210s+1)(20s+1))", pid)
    y, u = closed_by(pid.start().step, ([1.8], [4200, 230, 1]), 1, [100] * 1500, late=28)
    run = simulate_loop(loop, 100, samples=1500)
    assert run.output == pytest.approx(y, abs=1e-9)
    assert run.saturated_samples == np.count_nonzero(u == 100) > 10
    rounded = simulate_rounded(loop, reference=100, samples=1500, dtype="double")
    assert rounded.output.max() == pytest.approx(y.max(), abs=1e-9)


@pytest.mark.parametrize("name", LOOPS)
def test_until_its_limits_act_a_loop_is_its_linear_part(name):
    inputs = {"reference": R, "disturbance": D, "noise": N}
    linear = simulate_loop(LOOPS[name], **inputs)
    limited = simulate_loop(LOOPS[name].replace(control_limits=1e9), **inputs)
    for field in ("output", "control", "measurement"):
        wanted = getattr(linear, field)
        assert getattr(limited, field) == pytest.approx(wanted, abs=1e-9 * abs(wanted).max())


def test_a_rate_limit_and_an_actuator_that_clips_further_both_act():
    loop = zd.Loop("1/s", 10, dt=1, rate_limit=0.5)
    run = simulate_loop(loop, 50, samples=5, control_limits=1.2)
    assert run.control.tolist() == [0.5, 1, 1.2, 1.2, 1.2]
    assert run.saturated_samples == 5


class Thermostat:
    def __init__(self):
        self.on = False

    def step(self, reference, measurement):
        self.on = measurement < reference + (0.1 if self.on else -0.1)
        return 5.0 * self.on


def test_a_users_object_runs_inside_the_loops_limits_and_is_left_as_it_was():
    own, twin = Thermostat(), Thermostat()
    loop = zd.Loop("1/(s+1)^2", own, 0.1, control_limits=3, computation_delay=0.2)
    y, u = closed_by(lambda *x: min(twin.step(*x), 3), ([1], [1, 2, 1]), 0.1, [1] * 80, late=2)
    run = simulate_loop(loop, samples=80)
    assert run.output == pytest.approx(y)
    assert run.control.tolist() == u.tolist()
    assert not own.on
    assert "Thermostat" in run.render(explain=True)
    with pytest.raises(zd.NotApplicableError, match="only be simulated"):
        step(loop)


class Gain:
    def step(self, reference, measurement):
        return 3 * (reference - measurement)


@pytest.mark.parametrize("controller", [3, Gain()])
def test_feedthrough_around_a_limited_loop_is_solved_for(controller):
    run = simulate_loop(zd.Loop(2, controller, dt=1, control_limits=0.4), R)
    assert run.control == pytest.approx(np.clip(3 * R / 7, -0.4, 0.4))
    assert run.output == pytest.approx(2 * run.control)


class Faulty:
    def step(self, reference, measurement):
        return 1.0 if measurement < 1.5 else np.nan


def test_a_users_control_that_is_not_finite_is_not_hidden():
    inner = zd.Loop("1/s", Faulty(), dt=1)
    for loop in (inner, zd.Loop("1/s", 1, dt=2, inner=inner)):
        with pytest.raises(zd.NoSolutionError, match="gave nan at its sample 2"):
            simulate_loop(loop, samples=5)


def test_a_relay_around_a_feedthrough_has_no_solution():
    with pytest.raises(zd.InputError, match="computation_delay"):
        simulate_loop(zd.Loop(2, Thermostat(), dt=1), samples=3)


MATRICES = [[-1, 2], [0, -3]], [[1, 0], [0.5, 1]], [[1, 0], [0.3, 1]], np.zeros((2, 2))
K = np.array([[2, -0.5], [0.3, 1.5]])


def test_each_of_several_controls_keeps_its_own_limits():
    limits = [(-0.2, 0.2), (-1, 0.5)]
    loop = zd.Loop(zd.ss(*MATRICES), K, dt=0.1, control_limits=limits, computation_delay=0.05)
    A, B, C, _, _ = signal.cont2discrete(tuple(map(np.array, MATRICES)), 0.05)
    r, d, n = (x.reshape(-1, 2) for x in (R, D, N))
    x, held, rows = np.array([1.0, -1]), np.zeros(2), []
    for k in range(len(r)):
        u = np.clip(K @ (r[k] - C @ x - n[k]), *np.transpose(limits))
        rows.append([*C @ x, *u])
        x = A @ (A @ x + B @ held) + B @ (u + d[k])
        held = u + d[k]
    run = simulate_loop(loop, r, disturbance=d, noise=n, initial_state=[1, -1])
    assert np.c_[run.output, run.control] == pytest.approx(np.array(rows))
    assert [panel.y_label for panel in run.figures()[0].panels] == [
        "output 0",
        "output 1",
        "control",
    ]


@pytest.mark.parametrize(
    "options",
    [
        {"sensor": "1/(0.1s+1)", "computation_delay": 0.13},
        {"sensor": "0.5/(z-0.5)", "feedforward": "0.3/(s+1)"},
        {"hold": "foh"},
        {"plant": zd.ss(*MATRICES[:3], np.eye(2) / 3)},
        {"plant": zd.ss(*MATRICES).discretize(0.1), "computation_delay": 0.2},
    ],
)
def test_several_channels_without_limits_follow_the_closed_loop(options):
    loop = zd.Loop(**{"plant": zd.ss(*MATRICES), "controller": "1+2/s", "dt": 0.1} | options)
    r = R.reshape(-1, 2)
    assert simulate_loop(loop, r).output == pytest.approx(simulate(loop, r).output, abs=1e-9)


@pytest.mark.parametrize(
    ("reference", "wanted"),
    [
        (2, [2, 0]),
        ([2, 3], [2, 3]),
        ("2, ramp", [2, 0.2]),
        ("[0, 3]", [0, 3]),
        ("step", [1, 0]),
        ("2 -3", [2, -3]),
    ],
)
def test_a_reference_is_given_for_each_channel_or_for_the_first(reference, wanted):
    run = simulate_loop(zd.Loop(zd.ss(*MATRICES), dt=0.1), reference, samples=3)
    assert run.reference[2] == pytest.approx(wanted)
    assert any("channel 0" in note for note in run.notes) == (reference in (2, "step"))


def test_a_reference_with_too_many_channels_is_refused():
    with pytest.raises(zd.InputError, match="reference: it has 3 channels"):
        simulate_loop(zd.Loop(zd.ss(*MATRICES), dt=0.1), np.ones((4, 3)))


class DeadZone:
    def to_model(self):
        return zd.tf([1], [1])

    def step(self, reference, measurement):
        error = reference - measurement
        return error if abs(error) > 0.3 else 0.0


def test_an_object_with_a_linear_model_and_a_step_is_simulated_by_its_step():
    loop = zd.Loop("1/s", DeadZone(), dt=0.5)
    run = simulate_loop(loop, samples=5)
    assert run.output == pytest.approx([0, 0.5, 0.75, 0.75, 0.75])
    assert loop.start().step(1, 0.75) == 0
    assert loop.poles == pytest.approx([0.5])
    assert any("to_model()" in note for note in run.notes)


def test_a_step_response_method_is_not_taken_for_a_controllers_step():
    class Wrapped(DeadZone):
        def step(self, samples=10):
            raise AssertionError

    run = simulate_loop(zd.Loop("1/s", Wrapped(), dt=0.5), samples=4)
    assert run.output == pytest.approx([0, 0.5, 0.75, 0.875])
