import cmath
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import zdomain as zd
import zdomain_sampling
from zdomain_sampling import sampling_effects


def effects(plant, dt, **options):
    return sampling_effects(zd.Loop(plant, dt=dt, **options))


def test_the_rate_is_judged_against_the_crossover_and_the_bandwidth():
    found = effects("1/(s(s+1))", 1)

    def closed(w):
        z, a = cmath.exp(1j * w), math.exp(-1)
        return abs((a * z + 1 - 2 * a) / (z * z - z + 1 - a)) - 0.5**0.5

    bandwidth = optimize.brentq(closed, 0.9, 3)
    assert found.crossover == pytest.approx(0.7717340281)
    assert found.bandwidth == pytest.approx(bandwidth)
    assert found.hold_lag == pytest.approx(math.degrees(0.7717340281 / 2))
    assert_allclose(found.recommended_periods, math.tau / bandwidth / np.array([30, 10]))
    assert [effects("1/(s(s+1))", dt).rate for dt in (1, 0.3, 0.01)] == ["slow", "adequate", "fast"]


def test_a_resonance_above_the_nyquist_frequency_is_noted():
    assert "at 1.283 rad/s" in effects("1/(s^2+0.1s+25.0025)", 1).notes[0]


@pytest.mark.parametrize("plant", ["1/(z-0.5)", "0/(s+1)", "2", "exp(-0.35s)", "(s+2)/(s+1)"])
def test_an_awkward_plant_is_reported_briefly(plant):
    found = effects(plant, 0.1)
    assert not [zero for zero in found.zeros if zero.origin == "sampling"]
    assert len(str(found).partition("\n\nUnderstood as")[0].splitlines()) <= 8
    assert "rule of thumb" in found.render(explain=True)


def test_without_the_margins_analysis_the_rest_is_still_reported():
    report = zd.Host(disable=["wplane"]).analyze(zd.Loop("1/s^2", dt=1), "sampling")
    assert report["sampling"].rate is None
    assert report["sampling"].zeros[0].value == -1
    assert "margins" in report["sampling"].notes[0]


@pytest.mark.parametrize("name", ["sampling_effects", "compare_methods", "redesign"])
def test_a_plant_in_place_of_a_loop_is_refused(name):
    with pytest.raises(zd.InputError, match="a Loop is needed"):
        getattr(zdomain_sampling, name)("1/(s+1)")
