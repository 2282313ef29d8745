import cmath
import math

import numpy as np
import pytest
from matplotlib.path import Path

import zdomain as zd
from zdomain_sampling import specification_region


def test_specifications_become_bounds_on_the_poles():
    found = specification_region(0.1, overshoot=100 * math.exp(-math.pi / 3**0.5), settling_time=2)
    assert (found.damping, found.radius) == pytest.approx((0.5, math.exp(-0.2)))
    assert found.contains([0, cmath.exp(0.1 * (-3 + 5j))])
    assert not found.contains(cmath.exp(0.1 * (-3 + 5.3j)))
    assert not found.contains([0, 0.82])


@pytest.mark.parametrize(
    "wanted",
    [{"damping": 0.3}, {"rise_time": 0.2, "settling_time": 2}, {"peak_time": 0.5, "damping": 0.2}],
)
def test_the_outline_encloses_just_the_allowed_points(wanted):
    region = specification_region(0.1, **wanted)
    points = np.random.default_rng(1).uniform(-1, 1, (300, 2))
    inside = Path(np.c_[region.boundary.real, region.boundary.imag]).contains_points(points)
    assert inside.tolist() == [region.contains(complex(*point)) for point in points]


@pytest.mark.parametrize(
    "wanted", [{"peak_time": 0.5}, {"settling_time": 1e-320}, {"rise_time": 1e-300}]
)
def test_a_response_well_within_one_period_is_impossible(wanted):
    with pytest.raises(zd.NoSolutionError, match="sample faster"):
        specification_region(1, **wanted)


def test_quick_sampling_adds_a_close_view():
    assert [len(specification_region(dt, settling_time=2).figures()) for dt in (0.1, 1e-3)] == [
        1,
        2,
    ]


def test_a_damping_that_rounds_to_one_leaves_the_positive_real_axis():
    region = specification_region(0.1, damping="0.99999999999999999999")
    assert (region.contains(0.5), region.contains(0.5 + 0.01j)) == (True, False)


def test_a_settling_time_may_have_a_unit():
    assert specification_region(0.1, settling_time="4000 ms").radius == pytest.approx(
        math.exp(-0.1)
    )
