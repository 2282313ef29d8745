"""The tuning rules, against their formulas worked by hand."""

import math

import pytest

import zdomain as zd
from tests.working import check_equations
from zdomain_pid import tune

HEATER = zd.Loop("1.8 exp(-46.5s)/(213s+1)", dt=1)
TWO_LAGS = "1.8 exp(-28s)/((210s+1)(20s+1))"


def gains(design):
    pid = design.pid
    return float(pid.kp), float(pid.kp / pid.ki), float(pid.kd / pid.kp)


@pytest.mark.parametrize(
    ("plant", "options", "expected"),
    [
        (HEATER.plant, {}, (213 / 1.8 / 93, 213, 0)),
        (HEATER.plant, {"count_hold": True}, (213 / 1.8 / 94, 213, 0)),
        (HEATER.plant, {"rule": "lambda", "time_constant": "2 min"}, (213 / 1.8 / 166.5, 213, 0)),
        (HEATER.plant, {"rule": "lambda"}, (213 / 1.8 / 259.5, 213, 0)),
        ("-exp(-5s)/(100s+1)", {}, (-10, 40, 0)),
        (TWO_LAGS, {"terms": "pi"}, (220 / 1.8 / 76, 220, 0)),
        (TWO_LAGS, {}, (230 / 1.8 / 56, 230, 4200 / 230)),
        ("(1-3s)exp(-s)/((20s+1)(10s+1)(2s+1))", {"terms": "pi"}, (25 / 22, 25, 0)),
        ("0.2 exp(-10s)/s", {}, (0.25, 80, 0)),
        ("0.2 exp(-10s)/(s(20s+1))", {}, (0.3125, 100, 16)),
        ("0.2 exp(-10s)/s", {"rule": "lambda", "time_constant": 40}, (0.18, 90, 0)),
        ("1/(10s+1)", {}, (10, 4, 0)),
    ],
)
def test_a_rule_gives_the_textbooks_gains(plant, options, expected):
    design = tune(zd.Loop(plant, dt=1), **{"rule": "simc"} | options)
    assert gains(design) == pytest.approx(expected, rel=2e-5)
    assert design.phase_margin == pytest.approx(
        zd.analyze(design.loop, "margins")["margins"].phase_margin
    )
    assert design.figures()


def test_the_computation_delay_and_the_sensor_count_and_the_result_says_so():
    loop = zd.Loop("0.9 exp(-45s)/(213s+1)", dt=1, sensor="2 exp(-s)", computation_delay=0.5)
    design = tune(loop, rule="simc")
    assert design.model == HEATER.plant
    shown = " ".join(str(design).split())
    assert "46.5 s, with nothing for the hold and with the computation delay" in shown


@pytest.mark.parametrize("plant", ["1.8 exp(-46.5s)/(213s+1)", "0.2 exp(-10s)/s"])
def test_the_fit_to_a_discrete_plant_finds_the_model_that_was_sampled(plant):
    loop = zd.Loop(plant, dt=1)
    fitted = tune(zd.Loop(loop.sampled_plant), rule="simc")
    assert gains(fitted) == pytest.approx(gains(tune(loop, rule="simc")), rel=1e-3)
    assert "fitted" in str(fitted)


def test_a_rule_on_an_outer_loop_counts_the_inner_one_and_the_kept_block():
    # The inner loop is nearly 1/(0.5s + 1), and the prewarped filter's lag is 0.25/tan(1).
    inner = zd.Loop("1/s", 2, dt=0.01)
    loop = zd.Loop("exp(-5s)/(30s+1)", "lowpass(4)", 0.5, inner=inner, control_limits=2)
    design = tune(loop, rule="simc", keep="lowpass")
    assert design.model.delay == pytest.approx(5.5 + 0.25 / math.tan(1), abs=0.03)
    assert design.loop.replace(controller=loop.law) == loop


def test_ziegler_nichols_starts_from_the_sampled_loops_oscillation():
    # z^2 - z + K has its roots at exp(±jπ/3) when K is 1.
    loop = zd.Loop("1/(z(z-1))", dt=2)
    pi, pid = (tune(loop, rule="ziegler_nichols", terms=terms) for terms in ("pi", "pid"))
    assert (pi.ultimate_gain, pi.ultimate_period) == pytest.approx((1, 12))
    assert (gains(pi), gains(pid)) == (pytest.approx((0.45, 10, 0)), pytest.approx((0.6, 6, 1.5)))
    fast = tune(zd.Loop("-1/(s+1)^3", dt=1e-4), rule="ziegler_nichols")
    expected = (-8, math.tau / math.sqrt(3))
    assert (fast.ultimate_gain, fast.ultimate_period) == pytest.approx(expected, rel=1e-3)


def test_an_unstable_result_is_refused_with_a_time_constant_that_works():
    loop = zd.Loop("exp(-0.1s)/(s+1)", dt=1)
    with pytest.raises(zd.NoSolutionError, match=r"not stable.*time_constant=") as refusal:
        tune(loop, rule="simc", count_hold=False)
    slower = str(refusal.value).rpartition("=")[2]
    assert abs(tune(loop, rule="simc", count_hold=False, time_constant=slower).loop.poles[0]) < 1


@pytest.mark.parametrize(
    ("plant", "rule", "message"),
    [
        ("1/(s-1)", "simc", "plant that is stable"),
        ("1/s^2", "lambda", "one integrator"),
        ("s/(s+1)^2", "simc", "no gain at DC"),
        ("1/(s^2+0.2s+1)", "simc", "no lag with dead time"),
        ("1/(s-1)", "ziegler_nichols", "no ultimate gain"),
        ("exp(-s)", "ziegler_nichols", "not stable"),
    ],
)
def test_a_plant_that_a_rule_does_not_fit_is_refused(plant, rule, message):
    with pytest.raises(zd.NoSolutionError, match=message):
        tune(zd.Loop(plant, dt=0.1), rule=rule)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"rule": "cohen_coon"},
        {"rule": "simc", "crossover": 1},
        {"rule": "simc", "phase_margin": 45},
        {"rule": "simc", "terms": "pd"},
        {"rule": "simc", "time_constant": 0},
        {"rule": "ziegler_nichols", "time_constant": 3},
        {"crossover": 0.01, "count_hold": True},
    ],
)
def test_options_that_do_not_go_together_are_refused(options):
    with pytest.raises(zd.InputError):
        tune(HEATER, **options)


@pytest.mark.parametrize("rule", ["simc", "lambda"])
@pytest.mark.parametrize(("plant", "lag"), [("2 exp(-3s)/(40s+1)", 40), ("2 exp(-3s)/s", None)])
def test_the_equations_of_a_rule_hold(rule, plant, lag):
    design = tune(zd.Loop(plant, dt=0.1), rule=rule, time_constant=5)
    kp, integral_time, _ = gains(design)
    symbols = {"K": 2, "τ": lag, "θ": 3, "λ": 5, "K_c": kp, "T_i": integral_time, "min": min}
    own = [block for block in design.explain() if isinstance(block, zd.Equation)]
    check_equations(own, symbols | {"G": zd.tf(plant), "s": 0.1j})
