import json
import math
import pickle
import random
from math import pi

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.signal import tf2ss

import zdomain as zd
from zdomain_stability import period_ranges


def ranges(plant, controller, up_to, **options):
    return np.array(period_ranges(zd.Loop(plant, controller, 1, **options), up_to).ranges)


def near(expected):
    return pytest.approx(np.array(expected, dtype=float), rel=1e-10, abs=0)


def radius(A, B, C, delay, gain, T):
    """The spectral radius under a static gain, from SciPy's matrix exponential."""
    n, (whole, part) = len(A), divmod(delay, T)
    whole = int(whole)
    held = np.vstack([np.hstack([A, B]), np.zeros(n + 1)])
    late, early = expm(held * (T - part)), expm(held * part)
    # The states are x and the past controls, the newest first; `controls` adds the present one.
    controls = np.eye(whole + 2, n + whole + 1, n - 1)
    controls[0, :n] = -gain * C[0]
    moved = np.outer(late[:n, n], controls[whole])
    moved += np.outer(late[:n, :n] @ early[:n, n], controls[whole + 1])
    moved[:, :n] += (late @ early)[:n, :n]
    return abs(np.linalg.eigvals(np.vstack([moved, controls[:-1]]))).max()


def check_against_scipy(plant, gain, up_to, periods):
    plant = zd.tf(plant)
    result = period_ranges(zd.Loop(plant, gain, 1), up_to)
    A, B, C, _ = tf2ss(plant.numerator, plant.denominator)
    limits = [T for pair in result.ranges for T in pair if 0 < T < up_to]
    for T in [*periods, *(T * (1 + side) for T in limits for side in (-1e-8, 1e-8))]:
        if abs((found := radius(A, B, C, plant.delay, gain, T)) - 1) > 1e-13:
            assert (found < 1) == any(a < T <= b for a, b in result.ranges), (plant, gain, T)
    assert not result.notes
    return result.ranges


def test_the_servo_is_stable_up_to_the_period_at_which_a_root_leaves_through_minus_one():
    result = period_ranges(zd.Loop("1/(s(s+1))", dt=1), 10)
    [(low, high)], [frequencies] = result.ranges, result.limit_frequencies
    assert (low, high) == (0, pytest.approx(3.922359503, abs=5e-10))
    assert frequencies == (None, pytest.approx(pi / high))


@pytest.mark.parametrize(
    ("plant", "controller", "up_to", "expected"),
    [
        ("1/(s-1)", 2, 10, [(0, math.log(3))]),
        ("1/s", 4, "1 min", [(0, 0.5)]),
        ("1/(s+1)", 0.5, 10, [(0, 10)]),
        ("1/s^2", 1, 10, []),
        ("1/(s(s+1))", "s/(s+1)", 10, []),
        # Tustin's rule gives (1 + T/2)z + T/2 - 1 = 0, inside at every period.
        ("1", "1/s", 10, [(0, 10)]),
        # Here (1 - T/2)z - 1 - T/2 = 0: always outside, and with no solution at T = 2.
        ("1", "-1/s", 2, []),
    ],
)
def test_simple_loops_have_the_ranges_found_by_hand(plant, controller, up_to, expected):
    assert ranges(plant, controller, up_to) == near(expected)


def test_a_limit_far_below_the_time_scale_of_the_plant_is_found():
    # The hold's lag of T/2 takes T/2 from the coefficient of s.
    assert ranges("1/(s^2+2e-9s+1)", 1, 1) == near([(0, 4e-9)])


def test_each_pathological_period_splits_the_ranges_of_an_undamped_plant():
    assert ranges("1/(s^2+1)", -0.1, 7) == near([(0, pi), (pi, 2 * pi), (2 * pi, 7)])


def test_a_narrow_unstable_window_at_a_resonance_is_found():
    found = check_against_scipy("s/(s^2+2e-6s+1)", 1e-4, 3.2, np.linspace(3.141, 3.142, 50))
    assert 0 < found[1][0] - found[0][1] < 3e-4


def test_a_window_where_two_modes_fold_onto_each_other_is_found():
    # The modes at 1 and 2.5 rad/s meet at T = 2π/3.5.
    plant = "1/(s^2+2e-4s+1) + 1/(s^2+2e-4s+6.25)"
    found = check_against_scipy(plant, 2e-4, 2, np.linspace(1.794, 1.796, 200))
    assert found[0][0] == 0


def test_dead_time_can_make_a_longer_period_stable_again():
    assert len(check_against_scipy("exp(-s)/(s+1)", 1.8, 4, np.linspace(0.1, 4, 100))) == 2


@pytest.mark.slow
def test_the_ripple_of_a_fractional_dead_time_opens_a_narrow_window_beside_a_limit():
    periods = np.linspace(0.031, 0.034, 300)
    assert len(check_against_scipy("3.5exp(-s)/(10s+1)", 4.6, 1, periods)) == 2


@pytest.mark.slow
def test_a_limit_below_the_search_is_noted():
    result = period_ranges(zd.Loop("3.5exp(-s)/(10s+1)", 4.667, 1), 1)
    assert "seems to change below" in result.notes[0]


@pytest.mark.slow
def test_random_lightly_damped_loops_agree_with_a_grid_that_crowds_their_resonances():
    rng = random.Random(4)
    for _ in range(4):
        w, damping = rng.uniform(1.2, 3), 10 ** rng.uniform(-4, -2)
        plant = f"(s+{rng.uniform(-2, 2):.2f})/((s^2+{damping:.2g}s+1)(s^2+{damping:.2g}s+{w * w}))"
        folds = [pi, pi / w, 2 * pi / w, 2 * pi / (w + 1)]
        periods = [T + d for T in folds for d in np.linspace(-20, 20, 60) * damping if T + d < 4]
        gain = round(damping * rng.uniform(-6, 6), 6)
        check_against_scipy(plant, gain, 4, [*periods, *np.linspace(0.01, 4, 100)])


@pytest.mark.slow
def test_feedthrough_behind_a_dead_time_is_searched_across_its_jumps():
    # |G| ≤ 0.9 at every frequency and its pulse response keeps one sign, so sampling keeps that.
    result = period_ranges(zd.Loop("(s+2)exp(-s)/(s+1)", 0.45, 1), 3)
    assert (result.ranges, result.notes) == (((0, 3),), ())


def test_a_discrete_controller_keeps_its_coefficients_and_says_so():
    # z(z - 1) + T has its roots on the circle at T = 1.
    for controller in (
        "1/z",
        zd.TwoDofController("1/z", "0.5/z", 0.1),
        zd.tf("1/z", dt=0.1).to_ss(),
    ):
        result = period_ranges(zd.Loop("1/s", controller, 0.1), 3)
        assert np.array(result.ranges) == near([(0, 1)])
        assert "keeps its coefficients" in result.notes[0]


def test_a_loop_with_several_channels_is_limited_by_its_fastest():
    plant = zd.ss(np.zeros((2, 2)), np.diag([1, 4]), np.eye(2), np.zeros((2, 2)))
    assert ranges(plant, 1, 1) == near([(0, 0.5)])


def test_a_discrete_plant_has_no_other_periods():
    with pytest.raises(zd.NotApplicableError, match="to_continuous"):
        period_ranges(zd.Loop("1/(z-0.5)", dt=1), 10)


@pytest.mark.parametrize(
    ("plant", "up_to", "message"),
    [
        ("1/s", 0, "up_to"),
        ("1/s", math.inf, "up_to"),
        ("1/s", "soon", "up_to"),
        ("1/(s^2+100)", 1e6, "too many cycles"),
        ("exp(-s)/s", 1e-6, "at a period of"),
        ("1/(s-1)", 1000, "at a period of"),
    ],
)
def test_a_search_that_cannot_be_made_is_refused(plant, up_to, message):
    with pytest.raises(zd.InputError, match=message):
        ranges(plant, 1, up_to)


def test_a_search_that_runs_out_of_work_says_so(monkeypatch):
    monkeypatch.setattr("zdomain_stability._periods._search._BUDGET", 60)
    assert "unsettled" in period_ranges(zd.Loop("1/(s^2+1)", -0.1, 1), 7).notes[0]


def test_the_result_says_what_is_proved_and_draws_the_radius():
    result = pickle.loads(pickle.dumps(period_ranges(zd.Loop("1/s", dt=1), 4)))
    assert "not a proof" in " ".join(str(result).split())
    assert json.loads(result.render("json"))["ranges"] == [[0, pytest.approx(2)]]
    curve = next(s for s in result.figures()[0].panels[0].series if s.label == "spectral radius")
    assert curve.y == pytest.approx(abs(1 - curve.x))


def test_the_command_needs_no_period(cli):
    outcome = cli("stability", "periods", "--plant", "1/(s(s+1))", "--up-to", 10)
    assert "0 < T < 3.922359503" in outcome.out
    assert cli("stability", "periods", "--plant", "1/(s", "--up-to", 10).status == 2


def test_blocks_are_discretised_at_each_period():
    loop = zd.Loop("1/(s+1)", "pid(2, 3)", dt=0.1, feedforward="1/z", control_limits=1)
    expected = period_ranges(zd.Loop("1/(s+1)", "2 + 3/s", dt=0.1), 2)
    found = period_ranges(loop, 2)
    assert found.ranges[0] == pytest.approx(expected.ranges[0])
    assert not found.notes


def test_the_search_stops_before_a_notch_reaches_the_nyquist_frequency():
    found = period_ranges(zd.Loop("1/(s+1)", "0.5 notch(5 Hz, 0.1, 0.5)", dt=0.01), 2)
    assert found.up_to == pytest.approx(0.099)
    assert "Nyquist" in found.notes[0]


def test_a_cascade_has_no_ranges_of_period():
    loop = zd.Loop("1/s", dt=0.1, inner=zd.Loop("5/s", dt=0.05))
    with pytest.raises(zd.NotApplicableError, match=r"dt=0\.05, 0\.1, 0\.25"):
        period_ranges(loop, 2)
