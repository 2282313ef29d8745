import math
import pickle
import random

import numpy as np
import pytest
from scipy import signal

import zdomain as zd
from zdomain_pid import tune

LAGS = zd.Loop("1/(s+1)^3", dt=0.1)


def assert_tuned(design, crossover, phase_margin):
    value = design.loop.open_loop.frequency_response([crossover])[0]
    assert -value == pytest.approx(np.exp(1j * math.radians(phase_margin)), rel=1e-8)
    assert {root.side for root in design.loop.characteristic.roots()} == {"inside"}
    assert design.phase_margin >= phase_margin
    assert design.controller == design.pid.to_model()


@pytest.mark.parametrize(("terms", "crossover"), [("pi", 0.4), ("pd", 1.5), ("pid", 1)])
@pytest.mark.parametrize(
    "rules",
    [{}, {"integration": "forward", "differentiation": "trapezoid"}],
    ids=["usual", "other"],
)
def test_the_margin_holds_on_a_plant_sampled_by_scipy(terms, crossover, rules):
    design = zd.design("pid", LAGS, crossover=crossover, phase_margin=55, terms=terms, **rules)
    above, below, _ = signal.cont2discrete(([1], [1, 3, 3, 1]), 0.1)
    z = np.exp(0.1j * crossover)
    value = design.controller(z) * np.polyval(above[0], z) / np.polyval(below, z)
    assert (abs(value), np.angle(-value, deg=True)) == pytest.approx((1, 55))
    assert (bool(design.pid.ki), bool(design.pid.kd)) == ("i" in terms, "d" in terms)


def test_fast_sampling_gives_the_analog_gains():
    # (kp + ki/s)/(s + 1) is 2/s, with a margin of 90° at 2 rad/s, for kp = ki = 2.
    pid = tune(zd.Loop("1/(s+1)", dt=1e-8), crossover=2, phase_margin=90, terms="pi").pid
    assert (float(pid.kp), float(pid.ki)) == pytest.approx((2, 2))


def test_the_ratios_are_kept():
    pid = tune(LAGS, crossover=1, time_ratio=5, filter_ratio=8).pid
    Ti, Td = pid.kp / pid.ki, pid.kd / pid.kp
    assert (float(Ti / Td), float(Td / pid.filter_time)) == pytest.approx((5, 8))


@pytest.mark.parametrize(
    ("loop", "crossover"),
    [
        pytest.param(zd.Loop("-2/(s+1)^2", dt=0.1), 2, id="reversed"),
        pytest.param(zd.Loop("1/(s^2-1)", dt=0.01), 6, id="unstable"),
        pytest.param(zd.Loop("exp(-2.05s)/(s+1)", dt=0.1), 0.4, id="dead time"),
        pytest.param(zd.Loop("1/s", 5, 0.1, "3/(s+3)", computation_delay=0.04), 2, id="sensor"),
    ],
)
def test_awkward_plants_are_tuned(loop, crossover):
    assert_tuned(tune(loop, crossover=crossover, phase_margin=45), crossover, 45)


def test_weights_give_two_paths_with_the_same_margin():
    design = tune(LAGS, crossover=1, proportional_weight=0.5, derivative_weight=0)
    assert isinstance(design.controller, zd.TwoDofController)
    assert_tuned(design, 1, 60)


@pytest.mark.slow
def test_seeded_designs_have_their_margin_at_the_worst_crossing():
    rng, solved = random.Random(7), 0
    for _ in range(40):
        plant = (
            f"exp(-{rng.randint(0, 9) / 10}s)/((s+{rng.randint(0, 3)})(s^2+{rng.random():.2f}s+9))"
        )
        crossover, margin = rng.uniform(0.1, 1.5), rng.uniform(30, 70)
        terms = rng.choice(["pi", "pid", "pid"])
        try:
            design = tune(
                zd.Loop(plant, dt=0.1), crossover=crossover, phase_margin=margin, terms=terms
            )
        except zd.NoSolutionError:
            continue
        solved += 1
        assert_tuned(design, crossover, margin)
        assert zd.analyze(design.loop, "margins")["margins"].phase_margin == pytest.approx(margin)
    assert solved >= 10


@pytest.mark.parametrize(
    ("plant", "options", "message"),
    [
        ("1/(s+1)^3", {"crossover": 3, "terms": "pi"}, r"needs \+103.3°.*works with crossover="),
        ("1/(s+1)", {"crossover": 0.01, "phase_margin": 30}, "works with phase_margin=90"),
        ("1/(s(s^2+0.01s+4))", {"crossover": 0.5, "terms": "pi"}, "not stable"),
        ("0", {"crossover": 1}, "gain at 1 rad/s is 0"),
    ],
)
def test_a_miss_is_an_error_that_says_why(plant, options, message):
    with pytest.raises(zd.NoSolutionError, match=message):
        tune(zd.Loop(plant, dt=0.1), **options)


@pytest.mark.parametrize(
    "options",
    [
        {"crossover": 0},
        {"crossover": 32},
        {"crossover": math.nan},
        {"phase_margin": 180},
        {"terms": "p"},
        {"terms": "pi", "time_ratio": 4},
        {"filter_ratio": 0},
        {"integration": "simpson"},
    ],
)
def test_a_bad_specification_is_refused(options):
    with pytest.raises(zd.InputError):
        tune(LAGS, **{"crossover": 1} | options)


def test_a_design_pickles_and_is_explained():
    design = tune(LAGS, crossover=1)
    assert pickle.loads(pickle.dumps(design)).to_dict() == design.to_dict()
    assert design.figures()[0].title == "Open loop and its margins"


def test_tuning_works_without_the_margins_analysis():
    with zd.Host(disable=["wplane"]).activate():
        design = zd.design("pid", LAGS, crossover=1)
        assert design.gain_margin_db is None
        assert "margins analysis" in design.render(explain=True)


def test_the_command_tunes(cli):
    asked = ["--crossover", 1, "--phase-margin", 50, "--format", "json"]
    found = cli("design", "pid", "--plant", "1/(s+1)^3", "--dt", 0.1, *asked).json()
    assert (found["crossover"], found["phase_margin"]) == pytest.approx((1, 50))


def test_a_model_in_place_of_a_loop_is_bad_input():
    with pytest.raises(zd.InputError, match="Loop"):
        tune(zd.tf("1/(z-0.5)", dt=1), crossover=1)


def test_a_refusal_counts_whole_turns_of_the_plant_with_no_other_plugin():
    # Thirty samples of delay lag by 532.9° at 3.1 rad/s.
    with zd.Host(disable=["wplane"]).activate(), pytest.raises(zd.NoSolutionError) as refusal:
        tune(zd.Loop("z^-30", dt=0.1), crossover=3.1, phase_margin=50, terms="pi")
    assert "needs +402.9°" in str(refusal.value)


def test_a_refusal_gives_its_frequency_in_the_unit_of_the_loop():
    with pytest.raises(zd.InputError, match="Nyquist frequency, 5 Hz"):
        zd.design("pid", LAGS.replace(frequency_unit="Hz"), crossover="6 Hz")


def test_a_crossover_may_be_in_hertz():
    assert tune(LAGS, crossover="0.2 Hz", phase_margin=45).crossover == pytest.approx(0.4 * math.pi)
