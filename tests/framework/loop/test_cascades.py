"""Loops within loops, against a plain simulation at the fastest rate."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import signal

import zdomain as zd
from zdomain._loop._lifting import lifted
from zdomain.exact import Polynomial

CURRENT = zd.Loop("1/(0.0012s + 0.5)", "(6.05z - 5.7)/(z - 1)", 5e-5)
SPEED = zd.Loop("333/s", "(0.74z - 0.7)/(z - 1)", 5e-4, inner=CURRENT)


def step_response(model, samples):
    numerator = np.r_[np.zeros(model.relative_degree), model.numerator]
    return signal.lfilter(numerator, model.denominator, np.ones(samples))


def test_the_drives_cascade_has_its_known_radius_and_margin():
    report = zd.analyze(SPEED, ["stability", "margins"])
    assert report["stability"].spectral_radius == pytest.approx(0.9395402101, abs=1e-10)
    assert report["margins"].phase_margin == pytest.approx(62.50935069, abs=1e-7)
    assert report["margins"].gain_crossover == pytest.approx(262.0995941, abs=1e-6)
    assert SPEED.characteristic.degree == 4


def test_an_integrator_and_its_gain_survive_exactly():
    assert SPEED.sampled_plant.error_constant(1) == 333


@pytest.mark.parametrize("late", [0, 3])
def test_three_loops_deep_agree_with_a_run_at_the_fastest_rate(late):
    speed = SPEED.replace(computation_delay=late * 5e-5, feedforward=0.2)
    position = zd.Loop("1/s", 50, 1e-3, inner=speed)
    A = [[-0.5 / 0.0012, 0, 0], [333, 0, 0], [0, 1, 0]]
    chain = (np.array(A), np.array([[1 / 0.0012], [0], [0]]), np.eye(3), np.zeros((3, 1)))
    Phi, Gamma, *_ = signal.cont2discrete(chain, 5e-5)
    x, positions, pending = np.zeros(3), [], [0.0] * late
    volts = current_error = speed_error = feedback = 0.0
    for k in range(20 * 40):
        if k % 20 == 0:
            positions.append(x[2])
            wanted_speed = 50 * (1 - x[2])
        if k % 10 == 0:
            feedback += 0.74 * (wanted_speed - x[1]) - 0.7 * speed_error
            speed_error, amperes = wanted_speed - x[1], feedback + 0.2 * wanted_speed
        pending.append(amperes)
        error = pending.pop(0) - x[0]
        volts, current_error = volts + 6.05 * error - 5.7 * current_error, error
        x = Phi @ x + Gamma[:, 0] * volts
    assert step_response(position.closed_loop, 40) == pytest.approx(positions, abs=1e-9)


@pytest.mark.parametrize("seed", range(30))
def test_a_lifted_model_has_every_nth_sample_of_the_step_response(seed):
    rng = np.random.default_rng(seed)
    ratio, delay = int(rng.integers(1, 8)), int(rng.integers(0, 9))
    factors = ["z", "z - 1", "z + 1", "z - 1.1", "z^2 - 1.2z + 1", "z^2 - z + 0.5", "z - 0.3"]
    below = "".join(f"({factor})" for factor in rng.choice(factors, 4))
    above = "".join(f"({factor})" for factor in rng.choice(factors, 2))
    fast = zd.tf(f"0.7{above}/({below})", dt=1)
    slow = lifted(fast, ratio, delay)
    expected = step_response(fast.delayed(delay), 12 * ratio)[::ratio]
    assert step_response(slow, 12) == pytest.approx(expected, rel=1e-7, abs=1e-7)
    sides = [
        sorted(
            r.side for r in m.characteristic.deflate(0)[1].roots() for _ in range(r.multiplicity)
        )
        for m in (fast, slow)
    ]
    assert sides[0] == sides[1]


def test_lifting_is_right_at_any_sampling_rate():
    plant = zd.tf("(s + 3)/((s + 1)(s + 2)(s^2 + s + 4)(s + 0.1))")
    fast, slow = plant.discretize(Fraction(1, 10**9)), plant.discretize(Fraction(1, 10**6))
    frequencies = [0.01, 1, 100, 1e6]
    found = lifted(fast, 1000).frequency_response(frequencies)
    assert found == pytest.approx(slow.frequency_response(frequencies), rel=1e-12, abs=0)


def test_a_mode_that_the_inner_loop_hides_decides_the_whole_verdict():
    inner = zd.Loop("0.1/(z - 1.01)", "(z - 1.01)/(z - 1)", 0.1)
    outer = zd.Loop(1, "0.01/(z - 1)", 1, inner=inner)
    assert zd.analyze(outer, "stability")["stability"].spectral_radius == pytest.approx(1.01**10)


def test_an_inner_zero_at_one_hides_the_outer_integrator_exactly():
    inner = zd.Loop("s/((s + 1)(s + 2))", 1, 0.1)
    outer = zd.Loop("1/(s + 1)", "pid(0.1, 0.1)", 0.7, inner=inner)
    assert not outer.characteristic % Polynomial([1, -1])


def test_an_outer_delay_waits_for_the_next_inner_sample():
    between, whole = (SPEED.replace(computation_delay=delay) for delay in ("60 us", "100 us"))
    assert between.characteristic == whole.characteristic
    assert any("acts as 0.0001 s" in note for note in between.notes)


def test_rates_that_are_no_whole_multiple_are_refused_with_the_nearest_that_is():
    with pytest.raises(zd.InputError, match=r"whole multiple.*dt = 0\.00035"):
        zd.Loop("333/s", 1, "3 kHz", inner=CURRENT)


@pytest.mark.parametrize(("delay", "samples"), [(0, 0), (0.25, 3), (3 * 0.1, 3), (0.31, 4)])
def test_the_outer_control_waits_for_the_next_inner_sample(delay, samples):
    inner = zd.Loop("1/(s+1)", dt=0.1)
    outer = zd.Loop("1/s", dt=1, computation_delay=delay, inner=inner)
    assert outer.inner_delay_samples == samples
    assert inner.replace(computation_delay=delay).inner_delay_samples == 0
