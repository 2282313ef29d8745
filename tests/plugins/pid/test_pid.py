import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from scipy import signal

import zdomain as zd
from zdomain_pid import PID

SCIPY_NAMES = {"forward": "euler", "backward": "backward_diff", "trapezoid": "bilinear"}


def filtered(model, values):
    above = np.concatenate([np.zeros(model.relative_degree), model.numerator])
    return signal.lfilter(above, model.denominator, values)


def close_loop(pid, reference, samples, pole=0.9):
    """Run the controller on y[k+1] = pole*y[k] + (1 - pole)*u[k]."""
    runner, outputs, controls = pid.start(), [0.0], []
    for _ in range(samples):
        controls.append(runner.step(reference, outputs[-1]))
        outputs.append(pole * outputs[-1] + (1 - pole) * controls[-1])
    return np.array(outputs), np.array(controls)


def test_the_textbook_positional_controller():
    pid = PID(1, 1, ki=0.2, kd=0.2, integration="backward")
    step = filtered(zd.Loop("1/(s(s+1))", pid).closed_loop, np.ones(5))
    assert step == pytest.approx([0, 0.51503122, 1.32421224, 1.70789794, 1.52662631])


def test_the_textbook_gains_from_analog_times_are_exact():
    K, Ti, Td, T = Fraction(2), Fraction(3), Fraction(1, 4), Fraction(1, 10)
    pid = PID(2, 0.1, integral_time=3, derivative_time="250 ms")
    assert pid.positional_gains == (K - K * T / Ti / 2, K * T / Ti, K * Td / T)


@pytest.mark.parametrize("integration", SCIPY_NAMES)
@pytest.mark.parametrize("differentiation", ["backward", "trapezoid"])
def test_each_rule_agrees_with_scipy(integration, differentiation):
    rules = {"integration": integration, "differentiation": differentiation}
    pid, z = PID(2, 0.1, ki=3, kd=0.5, filter_time=0.07, **rules), 0.3 + 0.8j
    expected = 2
    for part, rule in ((([3], [1, 0]), integration), (([0.5, 0], [0.07, 1]), differentiation)):
        above, below, _ = signal.cont2discrete(part, 0.1, SCIPY_NAMES[rule])
        expected += np.polyval(above[0], z) / np.polyval(below, z)
    assert pid.to_model()(z) == pytest.approx(expected)


def test_an_absent_part_adds_no_pole():
    assert PID(2, 1).to_model() == zd.tf("2", dt=1)
    assert PID(2, 1, kd=1).to_model() == zd.tf("(3z-1)/z", dt=1)
    assert PID(2, 1, ki=1, filter_time=5, derivative_weight=0).to_model().order == 1


def test_weights_change_the_reference_path_alone():
    weighted = PID(2, 0.1, ki=1, kd=0.3, proportional_weight=0, derivative_weight=0)
    law = weighted.to_model()
    assert isinstance(weighted, zd.Controller)
    assert isinstance(law, zd.TwoDofController)
    assert law.feedback == PID(2, 0.1, ki=1, kd=0.3).to_model()
    assert law.feedforward.minimal() == zd.tf("0.05(z+1)/(z-1)", dt=0.1)
    assert zd.Loop("1/(s+1)", weighted).closed_loop.dc_gain == 1


@pytest.mark.parametrize("form", ["positional", "velocity"])
@pytest.mark.parametrize("integration", SCIPY_NAMES)
def test_the_runner_follows_the_transfer_functions(form, integration):
    weights = {"proportional_weight": 0.6, "derivative_weight": 0.2}
    pid = PID(2, 0.1, ki=3, kd=0.5, filter_time=0.07, integration=integration, form=form, **weights)
    r, y = np.random.default_rng(1).normal(size=(2, 100))
    runner, law = pid.start(), pid.to_model()
    controls = [runner.step(*sample) for sample in zip(r, y, strict=True)]
    assert controls == pytest.approx(filtered(law.feedforward, r) - filtered(law.feedback, y))


def test_the_velocity_form_adds_increments_to_the_limited_control():
    options = {"ki": 3, "kd": 0.2, "integration": "backward", "control_limits": (-1, 2)}
    runner = PID(2, 0.1, form="velocity", **options).start()
    u, e = 0, [0, 0, *np.random.default_rng(2).normal(size=100)]
    for k in range(2, len(e)):
        last = u
        u += 2 * (e[k] - e[k - 1]) + 0.3 * e[k] + 2 * (e[k] - 2 * e[k - 1] + e[k - 2])
        u = min(max(u, -1), 2)
        assert (runner.step(e[k], 0), runner.increment) == pytest.approx((u, u - last))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    "options", [{}, {"anti_windup": "tracking"}, {"tracking_time": 0.1}, {"form": "velocity"}]
)
def test_anti_windup_removes_most_of_the_overshoot(options, sign):
    wound, _ = close_loop(PID(3, 0.1, ki=6, control_limits=1.2, anti_windup="none"), sign, 200)
    outputs, controls = close_loop(PID(3, 0.1, ki=6, control_limits=1.2, **options), sign, 200)
    assert abs(controls).max() == 1.2
    assert outputs[-1] == pytest.approx(sign)
    assert abs(outputs).max() - 1 < (abs(wound).max() - 1) / 3


def test_conditional_integration_goes_as_far_as_the_limit_and_leaves_it_at_once():
    runner = PID(0, 1, ki=0.4, integration="backward", control_limits=(None, 1)).start()
    controls = [runner.step(e, 0) for e in (1, 1, 1, 1, -1, -10)]
    assert controls == pytest.approx([0.4, 0.8, 1, 1, 0.6, -3.4])


def test_tracking_holds_the_excess_at_ki_times_the_tracking_time():
    runner = PID(1, 0.1, ki=2, control_limits=1, tracking_time=0.5).start()
    for _ in range(300):
        runner.step(3, 0)
    # Before the correction, which takes back a fifth of it, the excess is ki*Tt*e = 3.
    assert runner.saturated
    assert 3 + runner.integral - 1 == pytest.approx(0.8 * 3)


def test_a_runner_takes_over_without_a_bump():
    pid = PID(2, 0.1, ki=3, kd=1, proportional_weight=0.5, derivative_weight=0)
    assert pid.start(control=7, reference=4, measurement=4).step(4, 4) == pytest.approx(7)


@pytest.mark.parametrize("bad", [math.nan, math.inf, "1", None, 1e308])
def test_a_bad_sample_is_refused_and_leaves_the_state(bad):
    pid = PID(2, 0.1, ki=3, kd=1)
    runner = pid.start()
    with pytest.raises(zd.InputError):
        runner.step(1, bad)
    assert runner.step(1, 0) == pid.start().step(1, 0)


@pytest.mark.parametrize(
    ("given", "limits"),
    [(2, (-2, 2)), ("-1, 3", (-1, 3)), ((0, None), (0, None)), ([-math.inf, 1], (None, 1))],
)
def test_limits_are_read_in_each_form(given, limits):
    assert PID(1, 1, control_limits=given).control_limits == limits


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kp": math.nan}, "kp"),
        ({"dt": 0}, "dt"),
        ({"ki": 1, "integral_time": 1}, "not both"),
        ({"kd": 1, "derivative_time": 1}, "not both"),
        ({"integral_time": 0}, "integral_time"),
        ({"filter_time": -1}, "filter_time"),
        ({"integration": "trapezium"}, "trapezoid"),
        ({"kd": 1, "differentiation": "trapezoid"}, "z = -1"),
        ({"control_limits": (2, 1)}, "lower limit"),
        ({"control_limits": [1, 2, 3]}, "control_limits"),
        ({"form": "velocity", "anti_windup": "none"}, "cannot wind up"),
        ({"ki": 1, "tracking_time": 0.01}, "one sampling period"),
        ({"tracking_time": 1}, "needs an integral"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(zd.InputError, match=message):
        PID(**{"kp": 1, "dt": 0.1} | options)


def test_a_description_is_an_immutable_value():
    pid = PID(2, 0.1, ki=1, control_limits=3)
    assert {pickle.loads(pickle.dumps(pid))} == {
        PID("2", "10 Hz", integral_time=2, control_limits=3)
    }
    with pytest.raises(AttributeError):
        pid.kp = 3


def test_a_loop_says_that_it_leaves_the_limits_out():
    loop = zd.Loop("1/(s+1)", PID(2, 0.1, ki=1, control_limits=3, proportional_weight=0))
    assert any("limits are left out" in note for note in loop.notes)


@pytest.mark.parametrize("extra", [[], ["--form", "velocity"], ["--anti-windup", "tracking"]])
def test_the_command_shows_the_gains_and_the_equations(cli, extra):
    arguments = ["pid", "make", 2, "--dt", 0.1, "--ki", 1, "--kd", 0.3, "--control-limits", "-1,2"]
    assert cli(*arguments, *extra, "--format", "json").json()["positional_gains"] == [1.95, 0.1, 3]
    assert "D(k) = 3 (d(k) - d(k - 1))" in cli(*arguments, *extra, "--explain").out


@pytest.mark.parametrize("gains", [{"kp": 0}, {"kp": 0, "ki": 1}, {"kp": 0, "kd": 1}, {"kp": -1}])
def test_a_single_term_can_be_explained(gains):
    assert "u(k)" in PID(dt=1, **gains).render(explain=True)
