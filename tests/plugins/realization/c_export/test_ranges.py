"""Warnings on fixed-point ranges that were left to their defaults."""

import pytest

import zdomain as zd
from zdomain_realization import export_c

HEATER = zd.Loop("1.8/(213s+1)", "pid(0.9, 0.006)", dt=1, control_limits=(0, 100))
TWO_LAGS = zd.ss([[-1, 0], [0, -1]], [[1, 0], [0, 1]], [[1, 0], [0, 3]], [[0, 0], [0, 0]])


def warnings(subject, **options):
    notes = export_c(subject, "c", "int16", **options).notes
    return " ".join(note for note in notes if note.startswith("WARNING"))


def gains(*rows):
    return zd.ss([], [], [], rows, 0.01)


@pytest.mark.parametrize(
    "loop",
    [
        zd.Loop("1/s", 10, dt=0.01),
        zd.Loop("1/s", 10, dt=0.01, control_limits=(0, None)),
        zd.Loop("1/s", 0.5, dt=0.01, feedforward=9.5),
        zd.Loop(TWO_LAGS, gains([1, 0], [0, 10]), dt=0.01),
    ],
)
def test_a_gain_of_ten_does_not_fit_the_default_output_range(loop):
    found = warnings(loop, input_range=16)
    assert "10 % of its range saturates the output, whose range is 16 by default" in found
    assert "give output_range" in found
    assert not warnings(loop, input_range=16, output_range=16)


@pytest.mark.parametrize(
    ("loop", "reach"),
    [
        (HEATER, "180;"),
        (zd.Loop(TWO_LAGS, gains([1, 0], [0, 1]), dt=0.01, control_limits=10), "30;"),
    ],
)
def test_a_measurement_that_moves_far_does_not_fit_the_default_input_range(loop, reach):
    assert f"moves the measurement by {reach} give input_range" in warnings(loop)
    assert not warnings(loop, input_range=1)


def test_an_integrating_plant_needs_the_error_that_takes_the_control_to_its_limit():
    assert "give input_range" in warnings(zd.Loop("1/s", 0.5, dt=0.01, control_limits=10))
    assert not warnings(zd.Loop("1/s", 20, dt=0.01, control_limits=10))


def test_ranges_that_serve_are_no_warning():
    assert not warnings(zd.Loop("1/(s+1)", "pid(0.5, 1)", dt=0.01))
    assert not warnings(zd.Loop("1/(s+1)", "pid(4, 1)", dt=0.01, control_limits=2))


def test_a_table_has_the_same_warnings():
    assert "give input_range" in warnings(HEATER, table="2p2z")
    assert "give output_range" in warnings(zd.Loop("1/s", 10, dt=0.01), table="cmsis")
