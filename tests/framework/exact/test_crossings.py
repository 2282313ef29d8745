import math

import numpy as np
import pytest

import zdomain as zd


@pytest.mark.parametrize("delay", [0, 3, 60])
def test_crossings_are_those_that_a_fine_grid_shows(delay):
    model = zd.tf("0.4(z+0.3)/((z-1)(z^2-1.2z+0.97))", dt=1, delay=delay)
    angles = np.linspace(1e-4, math.pi - 1e-4, 200_001)
    z = np.exp(1j * angles)
    values = 0.4 * (z + 0.3) / ((z - 1) * (z * z - 1.2 * z + 0.97)) * z**-delay
    for found, signs in (
        (model.phase_crossings(), values.imag > 0),
        (model.gain_crossings(), abs(values) > 1),
    ):
        inner = [c for c in found if 0 < c.angle < math.pi]
        changes = np.flatnonzero(np.diff(signs))
        assert [c.angle for c in inner] == pytest.approx(angles[changes], abs=2e-5)
        assert [complex(c.value) for c in inner] == pytest.approx(values[changes], rel=5e-3)
        slopes = np.log(values[changes + 1] / values[changes]) / (angles[1] - angles[0])
        assert [c.slope for c in inner] == pytest.approx(slopes, rel=5e-3)


def test_the_ends_of_the_circle_are_exact():
    crossings = zd.tf("0.25/(z-0.5)", dt=1).phase_crossings()
    assert [(c.angle, 6 * c.value.real) for c in crossings] == [(0, 3), (math.pi, -1)]


def test_poles_and_zeros_on_the_circle_are_not_crossings():
    model = zd.tf("(z^2+1)/((z^2-z+1)(z-0.5))", dt=1)
    assert [c.angle for c in model.phase_crossings()] == [0, math.pi]


def test_a_condition_that_holds_everywhere_gives_none():
    assert zd.tf("z/(z-1)^2", dt=1).phase_crossings() is None
    assert zd.tf("(1-0.5z)/(z-0.5)", dt=1).gain_crossings() is None


def test_a_curve_that_touches_has_an_even_multiplicity():
    # |z² + 0.5| is least, 0.5, at z = j.
    (touch,) = zd.tf("0.5/(z^2+0.5)", dt=1).gain_crossings()
    assert (touch.angle, touch.multiplicity) == (pytest.approx(math.pi / 2), 2)
