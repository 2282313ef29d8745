import json
import math
import pickle

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import zdomain as zd
from tests.plugins.deadbeat.cases import LAGS, SERVO
from tests.plugins.deadbeat.oracles import floats, is_internally_stable
from zdomain_response import continuous_output

N = [0.3678794412, 0.1353352832]


def pulses(design, count=5):
    return zd.RationalSignal(design.loop.closed_loop).samples(count)


def assert_controller(design, gain, zeros, poles):
    assert design.controller.numerator == approx(gain * np.poly(zeros), rel=2e-9)
    assert design.controller.denominator == approx(np.poly(poles), rel=2e-9)


@pytest.mark.parametrize(
    ("reference", "closed"), [("step", [1, 0, 0]), ("ramp", [2, -1, 0]), ("parabola", [3, -3, 1])]
)
def test_a_plain_plant_gets_the_textbook_closed_loops(reference, closed):
    design = zd.design("deadbeat", LAGS, reference=reference)
    assert pulses(design) == approx([0, *closed, 0])
    assert (design.settling_steps, design.residual) == (np.count_nonzero(closed), 0)
    assert design.ripple > 1


def test_the_controllers_for_two_lags():
    assert_controller(zd.design("deadbeat", LAGS), 2.502650301, N, [1, -N[0]])
    ramp = zd.design("deadbeat", LAGS, reference="ramp")
    assert_controller(ramp, 5.005300602, [0.5, *N], [1, 1, -N[0]])


def test_an_irrational_outer_zero_stays_in_the_closed_loop():
    design = zd.design("deadbeat", SERVO)
    assert pulses(design) == approx([0, 0.4692488736, 0.5307511264, 0, 0], abs=1e-10)
    assert_controller(design, 0.6162061967, [N[1], 0.01831563889], [-0.04610593757, -0.5307511264])
    assert 0 < design.residual < 1e-30
    assert "not exactly zero" in str(design)
    assert "0.469249(z + 1.13107)" in design.render(explain=True)


def test_the_ripple_free_cases():
    design = zd.design("deadbeat", SERVO, ripple_free=True)
    assert pulses(design) == approx([0, 0.4485672595, 0.5280404841, 0.02339225639, 0], abs=1e-10)
    assert (design.settling_steps, design.residual, design.ripple) == (3, 0, 0)
    lag = zd.design("deadbeat", zd.Loop("1/(s+2)", dt=1), ripple_free=True)
    assert_controller(lag, 2.313035285, [N[1]], [1])
    assert floats(lag, count=3, signal="control") == approx([2.313035285, 2, 2])
    assert lag.peak_control == approx(2.313035285)


@pytest.mark.parametrize("dt", [1, 0.1])
def test_all_poles_of_a_double_integrator_go_to_the_origin(dt):
    design = zd.design("characteristic_deadbeat", zd.Loop("1/s^2", dt=dt))
    assert_controller(design, 2.5 / dt**2, [0.6], [-0.75])
    assert floats(design) == approx([1, -1 / 4, -3 / 4, 0, 0, 0])
    assert design.settling_steps == 3
    assert not design.loop.poles.any()


def test_the_lowest_order_controller_says_that_it_leaves_an_offset():
    design = zd.design("characteristic_deadbeat", LAGS)
    assert (design.controller.order, design.settling_steps) == (1, None)
    assert "steady error" in str(design)


def test_the_weaknesses_of_the_one_step_loop():
    design = zd.design("deadbeat", zd.Loop("1/(s+1)", dt=0.5))
    assert (design.gain_margin, design.phase_margin) == approx((2, 60))
    errors = [(row.peak_error, row.final_error) for row in design.tracking]
    assert errors == [(1, 0), (0.5, 0.5), (math.inf, math.inf)]


@pytest.mark.parametrize(
    ("plant", "reference", "errors"),
    [
        ("(z-0.2)/(z-0.5)", "step", [1]),  # infinite gain would be shorter
        ("(z-2)/(z-0.5)", "step", [2]),
        ("3", "step", [1]),
        ("3", "(z-0.5)(z-0.2)/(z(z-1))", [1]),
        ("1/z^3", "step", [1, 1, 1]),
        ("1/(z-2)", "step", [1, -2]),
        ("z/(z-1)^2", "step", [1, -1]),
        ("(z+1)^2/(z^2(z-0.5))", "step", [1, 0.75, 0.25]),
        ("z/(z^2+1)", "step", [1, 0, 1]),
        ("1/(z-0.5)", "pulse", [1]),
        ("1/(z-0.5)", "z/(z-0.5)", [1]),
        ("1/(z-0.5)", "(z-0.3)/(z-1)", [1]),  # a stable zero of the reference costs no step
        ("1/(z-0.5)", "(z-3)/(z-1)", [1, -3]),
        ("1/(z-0.5)", "(z^2+z-1)/(z(z-1))", [1, (1 + 5**0.5) / 2]),
        ("1/(z-0.5)", "z/(z^2-z+1)", [0, 1]),
        ("(z-0.3)/((z-0.3)(z-0.5))", "step", [1]),
    ],
)
def test_awkward_plants_and_references_have_the_errors_found_by_hand(plant, reference, errors):
    design = zd.design("deadbeat", zd.Loop(plant, dt=1), reference=reference)
    assert design.settling_steps == len(errors)
    assert floats(design, reference, len(errors) + 4) == approx([*errors, 0, 0, 0, 0], abs=1e-15)
    assert is_internally_stable(design.loop)
    assert json.dumps(design.to_dict(), allow_nan=False)
    assert len(design.figures()) == 1


def test_a_plant_with_the_sinusoids_mode_follows_it_between_the_samples():
    loop = zd.Loop("1/((s^2+4)(s+1))", dt=0.3)
    design = zd.design("deadbeat", loop, reference="2/(s^2+4)", ripple_free=True)
    run = continuous_output(design.loop, "sine", frequency=2, samples=20)
    assert np.abs(run.reference - run.output)[design.settling_steps * run.points :].max() < 1e-12


def test_it_is_the_measurement_that_settles():
    design = zd.design("deadbeat", zd.Loop("1/(s+1)", dt=0.5, sensor="2/(s+4)"))
    assert floats(design) == approx([1, 0, 0, 0, 0, 0])
    assert design.loop.closed_loop.dc_gain == approx(2)
    assert "measurement" in str(design)


def test_a_damping_factor_makes_the_error_geometric_and_widens_the_margin():
    design = zd.design("deadbeat", LAGS, damping_factor=0.5)
    assert floats(design) == approx(0.5 ** np.arange(6))
    assert (design.settling_steps, design.gain_margin) == (None, approx(4))


@pytest.mark.parametrize(
    ("plant", "options", "reason"),
    [
        ("s/(s+1)^2", {}, "z - 1"),
        ("(z^2+1)/z^3", {"reference": "z/(z^2+1)"}, r"z\^2 \+ 1"),
        ("(s-1)/((s-1)(s+2))", {}, "hidden mode at z = 2.718"),
        ("0", {}, "plant is zero"),
        ("1/(s+1)", {"reference": "ramp", "ripple_free": True}, "another integrator"),
        ("1/(s+1)", {"reference": "parabola", "ripple_free": True}, "2 more integrators"),
        ("1/s", {"reference": "1/(s^2+1)", "ripple_free": True}, "the modes of"),
        ("1/(s+2)", {"control_limit": 1}, "takes a control of 2"),
        ("1/(s+2)", {"reference": "ramp", "control_limit": 9}, "without bound"),
        ("1/s", {"control_limit": 0.001}, "256 extra steps"),
    ],
)
def test_what_cannot_be_done_is_refused_with_the_reason(plant, options, reason):
    with pytest.raises(zd.NoSolutionError, match=reason):
        zd.design("deadbeat", zd.Loop(plant, dt=1), **options)


@pytest.mark.parametrize(
    "options",
    [
        *({"reference": x} for x in ("stair", [1, 2], 0, None, "0/z", "z^2", zd.tf("1/z", dt=2))),
        *({"damping_factor": x} for x in (1, -0.1, math.nan)),
        *({"extra_steps": x} for x in (1.5, 10**6, "many")),
        {"extra_steps": 1, "control_limit": 1},
    ],
)
def test_bad_options_are_named(options):
    with pytest.raises(zd.InputError, match=next(iter(options))):
        zd.design("deadbeat", LAGS, **options)


@pytest.mark.parametrize("flags", [[], ["--ripple-free"]])
def test_the_file_of_a_quickly_sampled_design_loads_back_exactly(cli, tmp_path, flags):
    source, target = tmp_path / "loop.toml", tmp_path / "designed.toml"
    source.write_text('dt = 1e-4\nplant = "720/((s+1)(s+2)(s+3)(s-4)(s+5)(s+6))"\n')
    assert cli("design", "deadbeat", source, *flags, "-o", target).status == 0
    design = zd.design("deadbeat", zd.load(source), ripple_free=bool(flags))
    assert zd.load(target) == design.loop == pickle.loads(pickle.dumps(design)).loop
    assert cli("design", "deadbeat", source, "--control-limit", 0.5, "-o", target).status == 1
    assert zd.load(target) == design.loop


@pytest.mark.parametrize(
    ("plant", "dt", "steps"),
    [
        ("1/((s+1)(s+2)(s+3)(s+4))", 1e-4, 2),
        ("exp(-s)/((s+1)(s+2)(s+3))", 0.01, 102),
        pytest.param("exp(-0.4s)/((s-1)(s+2))", 0.01, 42, marks=pytest.mark.slow),
    ],
)
def test_every_analysis_runs_on_a_designed_loop(plant, dt, steps):
    design = zd.design("deadbeat", zd.Loop(plant, dt=dt))
    report = zd.analyze(design.loop)
    assert not report.to_dict()["failed"]
    assert (report["stability"].verdict, design.settling_steps) == ("stable", steps)
    assert report["step"].settling_time == approx(steps * dt)


def test_a_mode_that_the_sensor_hides_is_pointed_out():
    loop = zd.Loop("1/((s+1)(s+2))", dt=1, sensor="(s+1)/(s+5)")
    assert "modes at z - 0.367879 = 0" in zd.design("deadbeat", loop, ripple_free=True).notes[0]


def test_an_unstable_plant_with_a_long_dead_time_says_what_it_leaves_unmeasured():
    design = zd.design("deadbeat", zd.Loop("exp(-s)/(s-1)", dt=1 / 320))
    assert (design.settling_steps, design.gain_margin) == (322, None)
    assert "too slow to measure" in " ".join(design.notes)
    assert "itself unstable" in design.render()
