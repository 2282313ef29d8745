import math

import numpy as np
import pytest
from scipy.linalg import block_diag, solve_continuous_lyapunov, solve_discrete_lyapunov

import zdomain as zd
from tests.cases import plants
from zdomain_statespace import (
    controllability,
    gramians,
    minimal_realization,
    observability,
    sampling_loss,
    steer,
)

# One mode of each kind: 0.5 is reached and seen, 2 only seen, 0.2 only reached, -0.3 neither.
T = np.array([[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 1], [0, 0, 0, 1]])
INVERSE = np.linalg.inv(T).round()
KALMAN = zd.ss(
    (T @ np.diag([0.5, 2, 0.2, -0.3]) @ INVERSE).round(9),
    T @ [1, 0, 1, 0],
    [1, 1, 0, 0] @ INVERSE,
    dt=1,
)


def test_the_modes_at_fault_are_named():
    reach, sight = controllability(KALMAN), observability(KALMAN)
    assert (reach.rank, reach.uncontrollable_modes, reach.stabilisable) == (2, (2, -0.3), False)
    assert (sight.rank, sight.unobservable_modes, sight.detectable) == (2, (-0.3, 0.2), True)
    assert reach.output_controllable
    assert not reach.controllable
    assert not sight.observable


def test_the_minimal_realisation_accounts_for_what_it_removes():
    result = minimal_realization(KALMAN)
    assert result.model.to_tf() == zd.tf("1/(z-0.5)", dt=1)
    assert (result.uncontrollable_modes, result.unobservable_modes) == ((2, -0.3), (0.2,))
    assert "hides the mode at z = 2" in result.notes[0]


def test_stability_of_a_fixed_mode_depends_on_the_kind_of_time():
    matrices = np.diag([1, -2]), [1, 0], [1, 1]
    assert controllability(zd.ss(*matrices)).stabilisable
    assert not controllability(zd.ss(*matrices, dt=1)).stabilisable


def test_an_uncontrollable_delay_can_still_be_brought_to_zero():
    result = controllability(zd.ss(np.diag([2, 0]), [1, 0], np.eye(2), dt=1))
    assert (result.controllable, result.null_controllable) == (False, True)
    assert not result.output_controllable


def test_feedthrough_counts_for_output_controllability():
    assert controllability(zd.ss(0.5, 0, 1, 1, dt=1)).output_controllable


def test_a_pair_whose_controllability_matrix_defeats_doubles_is_controllable():
    model = zd.ss(np.diag(-np.arange(1, 11)), np.ones(10), np.ones(10)).discretize(1e-6)
    M = np.hstack([np.linalg.matrix_power(model.A, k) @ model.B for k in range(10)])
    result = controllability(model)
    assert np.linalg.matrix_rank(M) < 10
    assert (result.controllable, result.notes) == (True, ())


@pytest.mark.parametrize("A", [np.diag([0.5, 0.7, 0.9]), 0.9 * np.eye(3) + np.eye(3, k=1)])
def test_rounding_that_could_flip_the_verdict_is_noted(A):
    basis = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
    result = controllability(zd.ss(basis @ A @ basis.T, basis @ [1, 1, 0], np.ones(3), dt=1))
    assert result.controllable
    assert "z = 0.9 not controllable" in result.notes[0]


@pytest.mark.parametrize("path", plants("ctdsx_1_09*"))
def test_the_airliner_has_seven_stable_uncontrollable_modes(path):
    result = controllability(zd.load_model(path))
    assert (result.rank, result.stabilisable, sum(result.indices)) == (48, True, 48)


def test_an_oscillator_is_lost_at_multiples_of_half_its_cycle():
    periods = sampling_loss("4/(s^2+4)", up_to="pi").periods
    assert [p.dt for p in periods] == pytest.approx([math.pi / 2, math.pi])
    assert periods[0].uncontrollable == periods[0].unobservable == (2j, -2j)
    assert controllability("4/(s^2+4)", "pi/2").uncontrollable_modes == (-1,)
    assert controllability("4/(s^2+4)", "pi").uncontrollable_modes == (1, 1)
    assert "not controllable" in controllability("4/(s^2+4)", math.pi / 2).notes[0]


def test_a_damped_pair_is_lost_too_but_real_modes_never_are():
    assert [p.dt for p in sampling_loss("1/((s+1)(s^2+2s+5))", up_to=2).periods] == [math.pi / 2]
    assert not sampling_loss("1/(s(s+1))", up_to=100).periods


def test_two_inputs_survive_half_a_cycle_but_not_a_whole_one():
    model = zd.ss([[0, 1], [-1, 0]], np.eye(2), np.eye(2))
    (lost,) = sampling_loss(model, up_to=7).periods
    assert (lost.dt, lost.uncontrollable, lost.unobservable) == (2 * math.pi, (1j, -1j), ())


def test_two_inputs_that_act_alike_on_a_pair_lose_it():
    model = zd.ss(block_diag([[-1, 1], [-1, -1]], -3), [[1, 2], [0, 0], [0, 1]], np.eye(3))
    (lost,) = sampling_loss(model, up_to=4).periods
    assert (lost.dt, lost.uncontrollable, lost.unobservable) == (math.pi, (-1 + 1j, -1 - 1j), ())


def test_gramians_agree_with_scipy_in_either_kind_of_time():
    A, B, C = np.array([[-0.5, 0.4], [-0.3, -0.2]]), np.array([[1], [2]]), np.array([[1, -1]])
    discrete, continuous = gramians(zd.ss(A, B, C, dt=1)), gramians(zd.ss(A, B, C))
    Wc, Wo = solve_discrete_lyapunov(A, B @ B.T), solve_discrete_lyapunov(A.T, C.T @ C)
    assert discrete.controllability == pytest.approx(Wc)
    assert discrete.observability == pytest.approx(Wo)
    assert discrete.hankel_values == pytest.approx(sorted(np.linalg.eigvals(Wc @ Wo) ** 0.5)[::-1])
    assert continuous.observability == pytest.approx(solve_continuous_lyapunov(A.T, -C.T @ C))


def test_hankel_values_do_not_depend_on_the_coordinates_at_fast_sampling():
    plant = zd.tf("720/((s+1)(s+2)(s+3)(s+4)(s+5)(s+6))")
    found = gramians(plant.discretize(1e-6)).hankel_values
    assert found == pytest.approx(gramians(plant).hankel_values, rel=1e-4)


@pytest.mark.parametrize("samples", [1, 2, 7, 12])
def test_a_finite_gramian_is_a_geometric_sum(samples):
    assert gramians("1/(z-2)", 1, samples=samples).controllability.item() == (4**samples - 1) / 3


def test_an_infinite_gramian_names_its_mode():
    with pytest.raises(zd.NoSolutionError, match="z = 1"):
        gramians("1/s", 0.1)


@pytest.mark.parametrize("samples", [None, 2, 9])
def test_steering_is_the_least_squares_solution(samples):
    random = np.random.default_rng(0)
    A, B, start, goal = (random.normal(size=size) for size in ((3, 3), (3, 2), 3, 3))
    count, power = samples or 2, np.linalg.matrix_power
    U = np.linalg.pinv(np.hstack([power(A, k) @ B for k in reversed(range(count))]))
    U = U @ (goal - power(A, count) @ start)
    result = steer(zd.ss(A, B, np.eye(3), dt=1), target=goal, initial_state=start, samples=samples)
    assert result.controls.ravel() == pytest.approx(U)
    assert result.energy == pytest.approx(U @ U)
    assert result.states[-1] == pytest.approx(A @ result.states[-2] + B @ result.controls[-1])


def test_a_target_may_be_reachable_though_the_model_is_not_controllable():
    model = zd.ss(np.diag([1, 0.5]), [1, 0], [1, 1], dt=1)
    assert (
        steer(model, target=[4, 1], initial_state=[0, 4], samples=2).controls.tolist() == [[2]] * 2
    )
    with pytest.raises(zd.NoSolutionError, match=r"z = 0\.5"):
        steer(model, target=[4, 1])


def test_too_few_samples_reach_only_some_targets():
    assert steer("1/s^2", 1, target=[1, 2], samples=1).controls.tolist() == [[2]]
    with pytest.raises(zd.NoSolutionError, match="takes 2"):
        steer("1/s^2", 1, target=[1, 0], samples=1)


def test_steering_through_rounding_alone_gets_a_note():
    turn = np.array([[math.cos(1), math.sin(1)], [-math.sin(1), math.cos(1)]])
    model = zd.ss(turn @ np.diag([0.5, 2]) @ turn.T, turn[:, :1], [1, 0], 0, dt=1)
    assert "z = 2 not controllable" in steer(model, target=[1, 0]).notes[0]
    assert not steer("1/s^2", 0.5, target=[1, 0]).notes
