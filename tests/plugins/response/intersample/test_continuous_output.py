import numpy as np
import pytest

import zdomain as zd
from tests.cases import plants
from tests.plugins.response.cases import LOOPS, SERVO
from tests.plugins.response.oracles import integrate
from zdomain_response import continuous_output


@pytest.mark.parametrize("name", LOOPS)
def test_the_output_between_samples_agrees_with_an_ode_solver(name):
    loop = LOOPS[name]
    reference = np.random.default_rng(1).normal(size=10)
    found = continuous_output(loop, reference, points=7)
    assert found.output == pytest.approx(integrate(loop, reference, 7), abs=1e-9)
    ramp = continuous_output(loop, "ramp", samples=8, points=4)
    assert ramp.output == pytest.approx(integrate(loop, np.arange(8) * loop.dt, 4), abs=1e-9)


def test_a_named_reference_is_the_function_of_time():
    loop = zd.Loop("1/s^2", "2(5z-3)/(4z+3)", dt=1)
    result = zd.current_host().service("continuous_output")(loop, "ramp", samples=8)
    assert abs(result.output - result.reference)[3 * result.points :].max() < 1e-12


@pytest.mark.slow
@pytest.mark.parametrize("path", plants("ctdsx_1_0[36]*"))
def test_a_benchmark_plant_agrees_with_the_matrix_exponential(path):
    from scipy.linalg import expm

    plant = zd.load_model(path)[0, 0]
    result = continuous_output(zd.Loop(plant, 1e-3, dt=0.01), samples=30, points=5)
    n = plant.order
    held = expm(np.block([[plant.A, plant.B], [np.zeros((1, n + 1))]]) * 0.002)
    x, wanted = np.zeros(n + 1), []
    for i in range(150):
        wanted.append(plant.C[0] @ x[:n])
        x[n] = x[n] if i % 5 else 1e-3 * (1 - wanted[-1])
        x = held @ x
    assert result.output == pytest.approx(wanted, abs=1e-9 * np.abs(wanted).max())


@pytest.mark.slow
def test_a_plant_of_high_order_is_not_spoiled_by_interpolation():
    from scipy.special import gammainc

    loop = zd.Loop("1/(s+1)^70", dt=1)
    result = continuous_output(loop, samples=120, points=37, open_loop=True)
    assert result.output == pytest.approx(gammainc(70, result.time), abs=1e-12)


def test_a_large_plant_with_a_hugely_growing_mode_is_refused():
    with pytest.raises(zd.NotApplicableError, match="grows"):
        continuous_output(zd.Loop("1/((s-600)(s+1)^9)", dt=1), samples=1)


def test_a_sine_in_hertz_is_that_function_of_time():
    result = continuous_output(SERVO, "sine", frequency="0.15 Hz", samples=4)
    assert result.reference == pytest.approx(np.sin(0.3 * np.pi * result.time))


@pytest.mark.parametrize(
    ("reference", "function"),
    [
        ("-3 sine", lambda t: -3 * np.sin(2 * t)),
        ("ramp/4", lambda t: t / 4),
        ("6*parabola", lambda t: 3 * t**2),
    ],
)
def test_a_scaled_signal_is_that_function_of_time(reference, function):
    result = continuous_output(SERVO, reference, frequency=2, samples=4)
    assert result.reference == pytest.approx(function(result.time))
