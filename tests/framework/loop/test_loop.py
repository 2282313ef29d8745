import math
import pickle

import numpy as np
import pytest
from scipy.linalg import expm

import zdomain as zd
from tests.cases import LOOPS

Z = 0.4 + 0.9j


@pytest.mark.parametrize("case", LOOPS)
def test_the_spectral_radius_matches_the_reference(case):
    loop = zd.Loop(case["plant"], case["controller"], case["dt"])
    expected = case["expected"]["stability"]["spectral_radius"]
    assert abs(loop.poles[0]) == pytest.approx(expected, rel=1e-14)


def test_a_continuous_sensor_is_sampled_with_the_plant():
    loop = zd.Loop("1/(s+1)", dt=1, sensor="1/(s+2)")
    # 1/(s(s+1)(s+2)) = 0.5/s - 1/(s+1) + 0.5/(s+2)
    a, b = math.exp(-1), math.exp(-2)
    GH = 0.5 - (Z - 1) / (Z - a) + 0.5 * (Z - 1) / (Z - b)
    assert loop.open_loop(Z) == pytest.approx(GH)
    assert loop.closed_loop(Z) == pytest.approx((1 - a) / (Z - a) / (1 + GH))


def test_a_computation_delay_is_dead_time_in_the_plant():
    loop = zd.Loop("1/(s+1)", dt=0.3, computation_delay="400 ms")
    assert loop.sampled_plant.numerator == pytest.approx([0.1812692469, 0.0779125324])
    assert loop.sampled_plant.denominator == pytest.approx([1, -0.7408182207, 0, 0])


def test_every_closed_loop_transfer_function():
    law = zd.TwoDofController("(2z-1)/(z-1)", "z/(z-1)", dt=1)
    loop = zd.Loop("(z+2)/(z-0.5)", law, sensor="0.5/(z-0.1)")
    G, H, C, F = (Z + 2) / (Z - 0.5), 0.5 / (Z - 0.1), (2 * Z - 1) / (Z - 1), Z / (Z - 1)
    S = 1 / (1 + C * G * H)
    for source, into_plant in {"reference": F * S, "disturbance": S, "noise": -C * S}.items():
        expected = {
            "output": G * into_plant,
            "measurement": H * G * into_plant,
            "error": (source == "reference") - G * into_plant,
            "control": into_plant - (source == "disturbance"),
        }
        for target, value in expected.items():
            assert loop.pulse.transfer(source, target)(Z) == pytest.approx(value)
    four = "sensitivity", "complementary_sensitivity", "load_sensitivity", "control_sensitivity"
    assert [getattr(loop, name)(Z) for name in four] == pytest.approx([S, 1 - S, G * S, C * S])
    assert loop.characteristic.degree == 3
    assert loop.state_space.to_tf() == loop.closed_loop


def test_a_cancelled_pole_stays_in_the_characteristic_polynomial():
    assert 2 in zd.Loop("1/(z-2)", "0.5(z-2)/z", dt=1).poles


@pytest.mark.parametrize("sensor", [None, 2, "1/(0.1s+1)", "0.5/(z-0.5)", "exp(-0.07s)", "s+1"])
@pytest.mark.parametrize("delay", [0, 0.25])
def test_the_state_space_and_polynomial_routes_agree(sensor, delay):
    plant = zd.ss("[0 1; -2 -3]", [0, 1], [1, 0], delay=delay)
    loop = zd.Loop(plant, "2 + 1/s", 0.1, sensor)
    assert isinstance(loop.sampled_plant, zd.StateSpace)
    assert loop.state_space(Z) == pytest.approx(loop.closed_loop(Z), rel=1e-14)
    assert loop.measured_state_space(Z) == pytest.approx(loop.pulse.measured_plant(Z), rel=1e-14)


def test_a_loop_with_several_channels_has_the_eigenvalues_of_its_matrix():
    A, B = np.array([[0, 1, 0], [-1, -1, 1], [0, 0, -2]]), np.array([[0, 0], [1, 0], [0, 1]])
    K = np.array([[1, 2, 0], [0, 1, 3]])
    loop = zd.Loop(zd.ss(A, B, np.eye(3)), K, dt=0.1)
    both = expm(0.1 * np.block([[A, B], [np.zeros((2, 5))]]))
    closed = both[:3, :3] - both[:3, 3:] @ K
    assert pytest.approx(closed) == loop.closed_loop.A
    assert np.sort_complex(loop.poles) == pytest.approx(np.sort_complex(np.linalg.eigvals(closed)))
    assert loop.open_loop.shape == (3, 3)
    assert pytest.approx(both[:3, :3]) == loop.replace(controller=0).closed_loop.A
    with pytest.raises(zd.NotApplicableError, match="stability and step take the loop"):
        _ = loop.pulse


def test_a_users_own_classes_serve_as_plant_and_controller():
    class Motor:
        def to_model(self):
            return zd.tf("1/s")

    class Gain:
        def to_model(self):
            return zd.tf(0.5)

    assert isinstance(Motor(), zd.Plant)
    assert zd.Loop(Motor(), Gain(), dt=1).poles.tolist() == [0.5]


def test_a_loop_says_how_its_controller_was_discretised_and_pickles():
    loop = zd.Loop("1/(s+1)", "1/s", dt=0.2)
    assert loop.sampled_controller == zd.tf("0.1(z+1)/(z-1)", dt=0.2)
    assert "Tustin" in loop.notes[0]
    assert pickle.loads(pickle.dumps(loop)) == loop


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"plant": "1/s"}, "needs a sampling period"),
        ({"plant": "1/s", "dt": 0}, "dt: the sampling period must be positive"),
        ({"plant": "s", "dt": 1}, "plant is improper"),
        ({"plant": "1/s", "controller": "z", "dt": 1}, "future samples"),
        ({"plant": "1/s", "controller": zd.tf("1/z", dt=0.1), "dt": 0.2}, "resample"),
        ({"plant": "-z/(z-0.5)", "dt": 1}, "algebraic loop"),
        ({"plant": "1/z", "sensor": "1/(s+1)", "dt": 1}, "continuous sensor"),
        ({"plant": "exp(-1e9s)/s", "dt": 1}, "limit of 2000 samples"),
        ({"plant": zd.ss(-1, [[1, 2]], 1), "dt": 1}, "pick a channel"),
        ({"plant": zd.ss(-1, [[1, 2]], 1), "controller": [[1, 2]], "dt": 1}, "controller has"),
    ],
)
def test_a_bad_loop_is_refused_when_it_is_made(arguments, message):
    with pytest.raises(zd.InputError, match=message):
        zd.Loop(**arguments)


@pytest.mark.parametrize(
    "sensor", [2, "5/(s+5)", "(s+3)/(s+4)", "1+0.5s", "exp(-0.2s)", "z/(2z-1)"]
)
@pytest.mark.parametrize(
    "hold", ["zoh", "foh", "extrapolating", "impulse", "matched", "tustin", "forward", "backward"]
)
def test_every_hold_with_every_sensor_has_one_loop_in_both_forms(hold, sensor):
    plant = zd.tf("1/((s+1)(s+2))")
    for form in (plant, plant.to_ss()):
        loop = zd.Loop(form, "(z-0.5)/(z-1)", 0.1, sensor, hold=hold)
        assert loop.state_space(Z) == pytest.approx(loop.closed_loop(Z))
        assert loop.measured_state_space(Z) == pytest.approx(loop.pulse.measured_plant(Z))
        assert loop.state_space.order == loop.characteristic.degree


def test_matched_poles_with_a_continuous_sensor_are_the_images_of_both():
    loop = zd.Loop("1/(s+1)", 0, 0.1, "5/(s+5)", hold="matched")
    assert loop.state_space.poles == pytest.approx(np.exp([-0.1, -0.5]))
