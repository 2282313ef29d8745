import numpy as np
import pytest
from scipy.linalg import solve_discrete_are

import zdomain as zd
from tests.plugins.statespace.estimation.plants import DOUBLE, random_plant
from zdomain_statespace import kalman


def test_the_kalman_filter_of_a_random_walk_has_the_golden_ratio():
    golden, result = (1 + 5**0.5) / 2, kalman("1/(z-1)", 1)
    assert (result.P.item(), result.gain.item()) == pytest.approx((golden, 1 / golden))
    assert result.updated_covariance.item() == pytest.approx(1 / golden)


@pytest.mark.parametrize("seed", range(3))
def test_the_kalman_gains_agree_with_scipy(seed):
    plant, V = random_plant(seed), np.diag([0.5, 2])
    A, B, C, D = plant.A, plant.B, plant.C, plant.D
    R, S = V + 3 * D @ D.T, 3 * B @ D.T
    P = solve_discrete_are(A.T, C.T, 0.1 * np.eye(4) + 3 * B @ B.T, R, s=S)
    L, M = (m @ np.linalg.inv(C @ P @ C.T + R) for m in (P @ C.T, S))
    noises = {"process_noise": 0.1, "input_noise": 3, "measurement_noise": V}
    assert kalman(plant, **noises).gain == pytest.approx(L)
    assert kalman(plant, **noises, kind="prediction").gain == pytest.approx(A @ L + M)
    assert pytest.approx(A - (A @ L + M) @ C) == kalman(plant, **noises).model.A


def test_without_noise_on_the_control_the_feedthrough_leaves_the_gain_alone():
    plant = random_plant(0)
    A, C = plant.A, plant.C
    P = solve_discrete_are(A.T, C.T, np.eye(4), np.eye(2))
    L = P @ C.T @ np.linalg.inv(C @ P @ C.T + np.eye(2))
    assert kalman(plant, process_noise=1).gain == pytest.approx(L)


@pytest.mark.parametrize("observer", ["current", "prediction"])
def test_lqg_passes_the_noise_on_the_control_through_the_feedthrough(observer):
    # The plant is x[k+1] = x/2 + u, y = x/2 + u.
    P = solve_discrete_are([[0.5]], [[0.5]], [[1]], [[2]], s=[[1]]).item()
    pole = 0.5 - 0.5 * (0.25 * P + 1) / (0.25 * P + 2)
    design = zd.design("lqg", zd.Loop("z/(z-0.5)", dt=1), observer=observer)
    assert pole == pytest.approx(0.234436, abs=1e-6)
    assert design.observer_poles == pytest.approx([pole])
    assert design.loop.poles == pytest.approx([pole, pole])


@pytest.mark.parametrize("B", ["B=[0; 0], ", ""])
def test_a_filter_needs_no_input_matrix_but_then_needs_process_noise(cli, B):
    command = ("state", "kalman", f"A=[1 0.1; 0 1], {B}C=[1 0], dt=0.1")
    refused = cli(*command)
    assert refused.status == 2
    assert "process" in refused.err
    A, C = np.array([[1, 0.1], [0, 1]]), np.array([[1, 0]])
    P = solve_discrete_are(A.T, C.T, np.eye(2), 1)
    found = cli(*command, "--process-noise", "1", "--format", "json").json()
    assert found["gain"] == pytest.approx(P @ C.T / (P[0, 0] + 1))


def test_noise_on_a_control_that_moves_nothing_is_not_passed_over():
    with pytest.raises(zd.InputError, match="B is zero or was left out"):
        kalman("A=0.5, C=1, dt=1", input_noise=2)
    notes = kalman("A=0.5, C=1, dt=1", input_noise=2, process_noise=1).notes
    assert any("input_noise does not reach the state" in note for note in notes)


def test_a_marginal_mode_that_no_noise_reaches_is_named():
    with pytest.raises(zd.NoSolutionError, match="no process noise reaches the mode at z = 1"):
        kalman(DOUBLE, process_noise=[1, 0])
