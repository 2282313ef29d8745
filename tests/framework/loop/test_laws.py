"""Blocks in expressions, and the loop that keeps them."""

import math
import pickle
import types

import numpy as np
import pytest
from scipy import signal

import zdomain as zd
import zdomain.toolkit
from zdomain_pid import PID

LCL = "(2*5e-6 s + 1)/((0.002s + 0.05)(0.001s + 0.05) 5e-6 s + (0.003s + 0.1)(2*5e-6 s + 1))"
RESONATORS = (
    "10 + resonant(1000, 50 Hz) + resonant(300, 250 Hz) + resonant(300, 350 Hz)"
    " + resonant(300, 550 Hz)"
)


def test_resonators_in_parallel_each_stay_at_their_frequency():
    loop = zd.Loop(LCL, RESONATORS, "10 kHz", computation_delay="100 us")
    hertz = sorted(np.angle(loop.controller.poles) * 1e4 / math.tau)[4:]
    assert hertz == pytest.approx([50, 250, 350, 550], rel=1e-12)
    report = zd.analyze(loop, ["stability", "margins"])
    assert report["margins"].phase_margin == pytest.approx(47.4, abs=0.05)
    gains = report["stability"].to_dict()["gain_ranges"][-1]
    assert gains == pytest.approx([0.4915, 2.108], rel=3e-4)


def test_a_notch_in_series_has_its_depth_at_its_frequency():
    loop = zd.Loop("1/s", "2 * notch(300 Hz, 0.03, 0.5)", "2 kHz")
    assert loop.controller.frequency_response(300 * math.tau) == pytest.approx(2 * 0.06)


@pytest.mark.parametrize("order", [1, 2, 3, 6])
def test_a_lowpass_is_scipys_digital_butterworth(order):
    model = zd.Loop("1/s", f"lowpass(120 Hz, {order})", "1 kHz").controller
    numerator, denominator = signal.butter(order, 120, fs=1000)
    assert model.numerator == pytest.approx(numerator)
    assert model.denominator == pytest.approx(denominator)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("lead_lag(2, 20)", "(1 + s/2)/(1 + s/20)"),
        ("type2(3, 2, 20)", "3/s * (1 + s/2)/(1 + s/20)"),
        ("type3(3, 2, 4, 20, 40)", "3/s * (1 + s/2)(1 + s/4)/((1 + s/20)(1 + s/40))"),
        ("resonant(5, 3, 0.1)", "5s/(s^2 + 0.6s + 9)"),
        ("notch(frequency=3, pole_damping=50 %, zero_damping=0)", "(s^2 + 9)/(s^2 + 3s + 9)"),
        ("pid(1, 2, 3, 0.1)", "1 + 2/s + 3s/(0.1s + 1)"),
        ("C(s) = pid(2, integral_time=2 min)", "2 + 1/(60s)"),
        ("3 lead_lag(2, 20)^2/s", "3(1 + s/2)^2/(s(1 + s/20)^2)"),
        ("1 - lowpass(1k)", "s/(s + 1000)"),
        ("lowpass(2) * tf(1, [1 1]) * exp(-2s)", "2exp(-2s)/((s + 2)(s + 1))"),
    ],
)
def test_a_block_as_a_model_is_its_formula_in_s(text, plain):
    assert zd.as_model(text) == zd.tf(plain)
    assert zd.as_law(str(zd.as_law(text))) == zd.as_law(text)


def test_a_sensor_block_is_an_analog_filter():
    assert zd.Loop("1/s", 1, 0.1, "lowpass(5)") == zd.Loop("1/s", 1, 0.1, "5/(s + 5)")


def test_blocks_without_a_frequency_take_the_loops_rule():
    plain = "3320.9/s * (1 + s/14570)^2/(1 + s/609670)^2"
    blocks = "type3(3320.9, 14570, 14570, 609670, 609670)"
    a, b = (
        zd.Loop("1/s", law, "200 kHz", prewarp="15 kHz").sampled_controller
        for law in (plain, blocks)
    )
    assert a == b


def test_a_rule_that_no_block_takes_is_noted():
    loop = zd.Loop("1/s", "pid(1, 2) * lowpass(5)", 0.1, controller_method="backward")
    assert any("No block takes" in note for note in loop.notes)


def test_the_pid_block_is_the_pid_controller_with_its_options():
    options = {"integration": "backward", "proportional_weight": 0.5, "control_limits": (0, None)}
    pid = PID(2, 0.1, ki=3, kd=0.2, filter_time=0.15, tracking_time=0.4, **options)
    text = (
        "pid(2, 3, 0.2, 150 ms, integration=backward, proportional_weight=0.5, "
        "control_limits=[0, inf], tracking_time=0.4)"
    )
    for written in (text, pid.to_expression()):
        assert zd.Loop("1/s", written, 0.1).sampled_law.source == pid


def test_the_loop_keeps_what_it_was_given():
    pid = PID(2, 0.1, ki=3, control_limits=(0, 100))
    loop = zd.Loop("1/(s+1)", pid, control_limits=(-5, 80))
    assert loop.law is pid
    assert loop.controller == zd.tf("2 + 0.15(z + 1)/(z - 1)", dt=0.1)
    assert loop.control_limits == (0, 80)
    assert loop.replace(title="again").law is pid


def test_blocks_are_discretised_again_at_another_period():
    loop = zd.Loop("1/s", "pid(2, 3)", 0.1).replace(dt=0.2)
    assert loop.controller == zd.tf("2 + 0.3(z + 1)/(z - 1)", dt=0.2)
    assert pickle.loads(pickle.dumps(loop)) == loop


def test_a_weighted_pid_in_series_keeps_its_two_paths():
    law = zd.Loop("1/s", "pid(2, 3, proportional_weight=0) * z^-1", 0.1).controller
    assert law.feedforward == zd.tf("0.15(z + 1)/(z(z - 1))", dt=0.1)
    assert law.feedback == zd.tf("(2.15z - 1.85)/(z(z - 1))", dt=0.1)


def test_with_a_true_model_a_predictor_only_delays_the_loop_without_dead_time():
    plant = "2exp(-0.5s)/(3s + 1)"
    with_predictor = zd.Loop(plant, f"smith(pid(1, 0.4), {plant})", 0.1).closed_loop
    without = zd.Loop("2/(3s + 1)", "pid(1, 0.4)", 0.1).closed_loop
    assert with_predictor.minimal() == without.delayed(0.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("notch(300 Hz, 0.03)", r"pole_damping is missing from notch\(frequency, zero_d"),
        ("notch(3 kHz, 0.03, 0.5)", "not below the Nyquist frequency"),
        ("lowpass(1, 2, 3)", "too many arguments"),
        ("pid(1, Ki=2)", 'did you mean "ki"'),
        ("pid(1, kp=2)", "given twice"),
        ("pid(1, dt=2)", "period from the loop"),
        ("pid(kq)", "unknown name"),
        ("PID(1, 2)", "the block pid"),
        ("pid(1) * low_pass(5)", "the block lowpass"),
        ("2 * lead(1, 10)", "the block lead_lag"),
        ("pid(1, 2 Hz)", "ki"),
        ("1/s lowpass(5)", "divides by a block"),
        ("exp(lowpass(5))", "no argument of a function"),
        ("(s + 1) * lowpass(5)", "more zeros than poles"),
        ("pid(1, 2, control_limits=3) * lowpass(5)", "loop's control_limits"),
        ("pid(1, 2, proportional_weight=0)^2", "only one can"),
        ("smith(1, 1/(s + 1))", "no dead time"),
        ("pid(1, 2, control_limits=[3 -1])", "commas"),
    ],
)
def test_a_faulty_law_is_refused_with_its_cause(text, message):
    with pytest.raises(zd.InputError, match=message):
        zd.Loop("1/s", text, "2 kHz")


def test_a_parameter_hides_the_block_of_its_name():
    assert zd.tf("notch(s + 1)", parameters={"notch": 2}) == zd.tf("2s + 2")


def test_a_third_partys_block_is_prewarped_at_the_argument_that_it_names():
    def allpass(corner):
        w = zd.toolkit.read_number(corner, "corner", "frequency")
        return zd.tf([-1, w], [1, w])

    blocks = zd.hookimpl(lambda: [zd.ControlBlock("allpass", allpass, prewarp="corner")])
    with zd.Host([types.SimpleNamespace(zdomain_blocks=blocks)]).activate():
        law = zd.Loop("1/s", "2 allpass(300 Hz)", "1 kHz").controller
    assert law.frequency_response(300 * math.tau) == pytest.approx(-2j)


def test_feedforward_changes_the_path_from_the_reference_and_no_pole_of_the_loop():
    plain = zd.Loop("1/s", 5, 0.1)
    loop = plain.replace(feedforward="s")
    assert loop.characteristic == plain.characteristic
    # u = (5 + (z - 1)/(0.1 z)) r - 5 y on 0.1/(z - 1).
    expected = zd.tf("(1.5z - 1)/(z(z - 0.5))", dt=0.1)
    assert loop.closed_loop == expected
    assert loop.state_space.to_tf() == expected
    assert loop.pulse.transfer("reference", "error") == 1 - expected


def test_feedforward_that_would_drift_is_refused():
    with pytest.raises(zd.InputError, match="must be stable"):
        zd.Loop("1/s", 5, 0.1, feedforward="1/s")


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (None, None),
        (3, (-3, 3)),
        ("0, 0.9", (0, 0.9)),
        ((0, None), (0, math.inf)),
        ([(0, 1), (-2, 2)], ((0, 1), (-2, 2))),
        ("[0 1; -2 2]", ((0, 1), (-2, 2))),
        (np.array([[0, 1], [0, 1]]), (0, 1)),
    ],
)
def test_limits_are_one_pair_for_all_controls_or_one_for_each(given, expected):
    plant = zd.ss("[-1 0; 0 -2]", "eye(2)", "eye(2)")
    assert zd.Loop(plant, 1, 0.1, control_limits=given).control_limits == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"control_limits": (1, 0)}, "lower limit must be below"),
        ({"control_limits": [(0, 1), (0, 2)]}, "2 pairs for 1 controls"),
        ({"rate_limit": (1, 2)}, "a negative and a positive rate"),
        ({"anti_windup": "traking"}, 'did you mean "tracking"'),
        ({"anti_windup": "z - 1"}, "inside the unit circle"),
        ({"anti_windup": "none", "tracking_time": 1}, "leave one of them out"),
        ({"tracking_time": 0.01}, "at least 0.1 s"),
    ],
)
def test_faulty_limits_are_refused(options, message):
    with pytest.raises(zd.InputError, match=message):
        zd.Loop("1/s", 1, 0.1, **options)


def test_an_object_that_only_steps_is_kept_and_every_analysis_says_why_it_is_skipped():
    relay = types.SimpleNamespace(step=lambda reference, measurement: 1.0)
    loop = zd.Loop("1/s", relay, 0.1)
    report = zd.analyze(loop)
    assert loop.law is relay
    assert not report.failed
    assert "can only be simulated" in report.skipped["stability"]
    assert "SimpleNamespace" in str(report)


def test_matlabs_digital_pid_keeps_its_forward_integral():
    loop = zd.Loop("1/s", "C = pid(1, 5, 0, 0, 0.1)")
    assert loop.controller == zd.tf("1 + 0.5/(z - 1)", dt=0.1)


def test_a_delay_that_lost_its_raised_power_is_refused_with_that_reading():
    with pytest.raises(zd.InputError, match=r"future samples.*z\^-2"):
        zd.Loop("1/s", "z-2", 0.1)


@pytest.mark.parametrize("key", ["control_limits", "rate_limit"])
@pytest.mark.parametrize("text", ["0.9 Vmax", "2 pi", "100 Vmax", "12 V", "0.5 (Vmax - 1)"])
def test_a_limit_that_may_be_a_product_or_a_pair_is_refused(key, text):
    document = {"plant": "1/(s+1)", "dt": 0.1, key: text, "parameters": {"Vmax": 24}}
    with pytest.raises(zd.InputError, match="could be one size for both signs"):
        zd.LoopFile(document).loop()


@pytest.mark.parametrize(
    ("text", "limits"),
    [
        ("0.9*Vmax", (-21.6, 21.6)),
        ("0.9, Vmax", (0.9, 24)),
        ("0 Vmax", (0, 24)),
        ("-Vmax Vmax", (-24, 24)),
        ("1 inf", (1, math.inf)),
        ("1 2", (1, 2)),
    ],
)
def test_a_limit_with_one_reading_is_read(text, limits):
    document = {"plant": "1/(s+1)", "dt": 0.1, "control_limits": text, "parameters": {"Vmax": 24}}
    assert zd.LoopFile(document).loop().control_limits == limits


@pytest.mark.parametrize("wider", [5, None])
def test_a_controllers_own_limits_are_named_where_they_overrule_the_loops(wider):
    loop = zd.Loop("1/(s+1)", "pid(2, 2, control_limits=3)", dt=0.1)
    assert any("therefore -3 to 3" in note for note in loop.replace(control_limits=wider).notes)
    assert not any("therefore" in note for note in loop.replace(control_limits=2).notes)


@pytest.mark.parametrize("word", ["tracking.", "back-calculation", "ｔｒａｃｋｉｎｇ"])
def test_a_misspelt_scheme_is_not_read_as_a_matrix(word):
    with pytest.raises(zd.InputError, match="there is no scheme"):
        zd.Loop("1/(s+1)", "pid(1, 1)", dt=0.1, control_limits=1, anti_windup=word)
