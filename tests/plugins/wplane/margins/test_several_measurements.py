"""One control and several measurements: the loop is broken at the plant's input."""

import numpy as np
import pytest
from scipy.linalg import expm

import zdomain as zd
from zdomain_wplane import margins

DT = 0.02
A = np.array([[0, 1, 0, 0], [0, 0, -7, 0], [0, 0, 0, 1], [0, 0, 0, -20]])
B, C = np.array([[0], [0], [0], [30]]), np.eye(4)[[0, 2]]
BALL = zd.ss(A, B, C)
# A lead on the ball's position, and a gain on the beam's angle.
LAW = [
    np.array(m)
    for m in (
        [[0.5]],
        [[1, 0]],
        [
            [
                12.5,
            ]
        ],
        [[-26, 3.4]],
    )
]


def open_loop(omega, delay=0):
    z = np.exp(1j * DT * np.atleast_1d(omega))[:, None, None]
    held = expm(DT * np.block([[A, B], [np.zeros((1, 5))]]))
    plant = C @ np.linalg.inv(z * np.eye(4) - held[:4, :4]) @ held[:4, 4:]
    a, b, c, d = LAW
    return ((c * b / (z - a) + d) @ plant / z**delay).ravel()


@pytest.mark.parametrize("delay", [0, 2])
def test_the_margins_are_those_of_the_frequency_response_at_the_input(delay):
    found = margins(zd.Loop(BALL, zd.ss(*LAW, dt=DT), computation_delay=delay * DT))
    assert found.stable
    turned = -np.exp(1j * np.radians(found.phase_margin))
    assert open_loop(found.gain_crossover, delay) == pytest.approx(turned)
    assert open_loop(found.phase_crossover, delay) == pytest.approx(-1 / found.gain_margin)
    L = open_loop(np.geomspace(0.05, np.pi / DT, 20_000), delay)
    assert len(found.gain_crossings) == np.count_nonzero(np.diff(abs(L) > 1))
    assert found.modulus_margin == pytest.approx(abs(1 + L).min(), rel=1e-6)
    assert found.disk_margin == pytest.approx((2 * abs((1 + L) / (1 - L))).min(), rel=1e-6)
    assert (found.bandwidth, found.resonant_peak, found.resonant_frequency) == (None,) * 3
    assert "broken at the plant's input" in found.notes[0]
    text = found.render(explain=True)
    assert "bandwidth" not in text
    assert "reference to output" not in text


def test_a_sensor_that_mixes_the_outputs_gives_the_margins_of_the_mixed_plant():
    mixed = margins(zd.Loop(zd.ss(A, B, [[-1, -1, 3, 0]]), dt=DT))
    found = margins(zd.Loop(zd.ss(A, B, np.eye(4)), sensor=[[-1, -1, 3, 0]], dt=DT))
    assert found.phase_margin == pytest.approx(mixed.phase_margin)
    assert found.gain_margin == pytest.approx(mixed.gain_margin)


@pytest.mark.parametrize(("hidden", "stable"), [(0.9, True), (1, False), (1.1, False)])
def test_a_hidden_mode_decides_the_verdict_and_moves_no_margin(hidden, stable):
    plant = zd.ss(np.diag([0.5, hidden]), [[1], [0]], np.eye(2), dt=1)
    found = margins(zd.Loop(plant, [[0.25, 1]]))
    assert (found.stable, found.gain_margin) == (stable, 6)


def test_an_unstable_pole_that_both_sensors_see_is_counted_once():
    found = margins(zd.Loop(zd.ss(2, 1, [[1], [1]], dt=1), [[1, 1]]))
    # L = 2/(z - 2), and the closed-loop pole is at 2 - 2k.
    assert found.stable
    assert [c.gain_margin for c in found.phase_crossings] == [0.5, 1.5]
    assert found.modulus_margin == pytest.approx(1 / 3)


def test_several_controls_are_refused():
    with pytest.raises(zd.NotApplicableError, match="one input and one output"):
        margins(zd.Loop(zd.ss(-np.eye(2), np.eye(2), np.eye(2)), dt=1))
