import numpy as np
import pytest
from numpy.testing import assert_allclose

from zdomain_sampling import (
    reconstruct,
)


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("zoh", [1, 3, 7]),
        ("extrapolating", [1.5, 4, 7]),
        ("foh", [2, 2.5, 7]),
        ("polygonal", [0.5, 2, 2]),
    ],
)
def test_each_hold_fills_the_period_in_its_own_way(method, expected):
    found = reconstruct([1, 3, 2, 7], 0.1, method=method, times=[0.05, 0.15, 0.3])
    assert_allclose(found.output, expected)


def test_sinc_reconstruction_recovers_a_band_limited_signal():
    def bump(t):
        return np.exp(-(((t - 10) / 1.5) ** 2)) * np.cos(4 * t)

    found = reconstruct(bump(0.2 * np.arange(101)), 0.2)
    assert_allclose(found.output, bump(found.times), atol=1e-13)


def test_a_number_is_one_sample():
    assert reconstruct(2.5, 0.1, samples=3).samples.tolist() == [2.5, 0, 0]


@pytest.mark.parametrize("number", [2, "2"])
def test_a_number_is_one_pulse_and_the_note_shows_how_to_give_a_step(number):
    pulse = reconstruct(number, 1, samples=3)
    assert pulse.samples.tolist() == [2, 0, 0]
    assert 'give "2/s"' in pulse.notes[0]
    step = reconstruct("2/s", 1, samples=3)
    assert (step.samples.tolist(), step.notes) == ([2, 2, 2], ())
    assert reconstruct([2], 1).notes == reconstruct("[2]", 1).notes == ()


def test_a_sine_takes_the_frequency_that_it_asks_for():
    found = reconstruct("sine", 1, samples=4, frequency="0.25 Hz")
    assert found.samples == pytest.approx([0, 1, 0, -1], abs=1e-12)
