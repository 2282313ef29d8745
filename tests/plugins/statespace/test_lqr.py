import json
import math

import numpy as np
import pytest
from scipy.integrate import quad_vec
from scipy.linalg import expm, solve_continuous_are, solve_discrete_are

import zdomain as zd
from tests.cases import plants
from tests.plugins.statespace.benchmarks import lq_problem
from zdomain.exact import Matrix
from zdomain_statespace import discrete_cost, finite_lqr, lq_servo, lqr, sampled_lqr, servo


def random_problem(seed, n=4, m=2):
    random = np.random.default_rng(seed)
    root = random.normal(size=(n + m, n + m))
    W = root @ root.T
    return random.normal(size=(n, n)), random.normal(size=(n, m)), W[:n, :n], W[n:, n:], W[:n, n:]


def residual(A, B, Q, R, P):
    K = np.linalg.solve(R + B.T @ P @ B, B.T @ P @ A)
    return np.linalg.norm(A.T @ P @ A - P - A.T @ P @ B @ K + Q) / np.linalg.norm(P)


def test_the_worked_example():
    result = lqr([[0, 0], [-0.5, 1]], [[1], [0]], np.diag([1, 0.5]), 1)
    P = np.array([[1.56639111, -1.13278222], [-1.13278222, 2.76556444]])
    assert result.gain == pytest.approx(np.array([[0.22069555, -0.44139111]]), abs=1e-8)
    assert pytest.approx(P, abs=1e-8) == result.P
    assert result.cost([2, 2]) == pytest.approx(4 * P.sum())


@pytest.mark.parametrize("seed", range(10))
def test_a_cross_term_agrees_with_scipy(seed):
    A, B, Q, R, N = random_problem(seed)
    P, result = solve_discrete_are(A, B, Q, R, s=N), lqr(A, B, Q, R, N)
    assert pytest.approx(P, rel=1e-8) == result.P
    assert result.gain == pytest.approx(np.linalg.solve(R + B.T @ P @ B, B.T @ P @ A + N.T))


@pytest.mark.parametrize("path", plants("darex_*"))
def test_darex_problems_have_a_small_residual_and_a_stable_loop(path):
    data = json.loads(path.read_text())
    A, B, Q, R = (np.array(data[name], dtype=float) for name in "ABQR")
    result = lqr(A, B, Q, R)
    assert residual(A, B, Q, R, result.P) < 1e-11
    assert result.residual < 1e-11
    assert np.abs(np.linalg.eigvals(A - B @ result.gain)).max() < 1


@pytest.mark.slow
@pytest.mark.parametrize("path", plants("ctdsx_*"))
def test_every_continuous_benchmark_plant_is_stabilised(path):
    sampled, Q, R = lq_problem(zd.load_model(path))
    result = lqr(*sampled.matrices[:2], Q, R)
    assert result.residual < 1e-11
    assert np.abs(np.linalg.eigvals(sampled.A - sampled.B @ result.gain)).max() < 1


@pytest.mark.parametrize("dt", [1e-5, 1e-9, 1e-18])
def test_the_gain_tends_to_the_continuous_one_at_fast_sampling(dt):
    plant = zd.tf("1/(s(s-1)(s+2)(s^2+s+9))").to_ss()
    expected = plant.B.T @ solve_continuous_are(plant.A, plant.B, np.eye(5), np.eye(1))
    result = lqr(*plant.discretize(dt).matrices[:2], 1, 1)
    assert result.gain == pytest.approx(expected, rel=max(10 * dt, 1e-11))


def test_coordinates_that_doubles_cannot_hold_give_the_same_poles():
    plant = zd.tf("720/((s-1)(s+2)(s+3)(s+4)(s+5)(s+6))")
    forms = plant.discretize(1e-5).to_ss(), plant.to_ss().discretize(1e-5)
    bad, good = (lqr(A, B, C.T @ C, 1) for A, B, C, _ in (form.matrices for form in forms))
    assert np.log(bad.poles) == pytest.approx(np.log(good.poles), rel=1e-9)
    assert "Rounding the gain to doubles" in bad.notes[-1]


def test_an_unstable_mode_that_the_cost_does_not_see_is_mirrored():
    result = lqr(2, 1, 0, 1)
    assert (result.P.item(), result.gain.item(), *result.poles) == pytest.approx((3, 1.5, 0.5))


def test_no_weight_on_a_stable_plant_gives_no_gain():
    assert not lqr([[0.5, 1], [0, 0.2]], [0, 1], 0, 1).gain.any()


def test_free_control_gives_deadbeat():
    assert lqr([[0, 1], [-0.16, -1]], [0, 1], 1, 0).gain[0] == pytest.approx([-0.16, -1])


def test_a_tiny_weight_on_an_integrator_is_resolved():
    # P = q/2 + sqrt(q + q**2/4)
    assert lqr(1, 1, 1e-24, 1).P.item() == pytest.approx(1e-12 + 5e-25, rel=1e-15, abs=0)


def test_a_weight_that_is_semidefinite_only_to_rounding_is_taken():
    A, B, *_ = random_problem(3)
    C = np.random.default_rng(0).normal(size=(1, 4))
    assert pytest.approx(solve_discrete_are(A, B, C.T @ C, np.eye(2))) == lqr(A, B, C.T @ C, 1).P


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (([[1.5, 0], [0, 0.5]], [0, 1], 1, 1), r"not stabilisable.*z = 1\.5"),
        (([[0, 1], [-1, 0]], [0, 0], 1, 1), r"not stabilisable.*z = 0 ± 1j"),
        (([[1, 0.1], [0, 1]], [0, 1], [0, 1], 1), "cost does not see the mode at z = 1"),
        ((2, 1, 1, 1, 1), "cost does not see the mode at z = 1"),
        (([[0, 1], [0, 0]], [0, 1], [[1, 1], [1, 1]], 0), "singular"),
        ((0.5, 1, 0, 0), "singular"),
    ],
)
def test_a_problem_with_no_stabilising_solution_is_refused_with_the_cause(problem, words):
    with pytest.raises(zd.NoSolutionError, match=words):
        lqr(*problem)


def test_a_pathological_period_is_refused_with_its_mode():
    sampled = zd.tf("1/(s^2+1)").to_ss().discretize("pi")
    with pytest.raises(zd.NoSolutionError, match="z = -1"):
        lqr(*sampled.matrices[:2], 1, 1)


@pytest.mark.parametrize(
    ("weights", "words"),
    [
        (([[1, 2], [0, 1]], 1), "Q is not symmetric"),
        (([1, -1], 1), "Q has a negative eigenvalue"),
        (([1e14, -1], 1), "Q has a negative eigenvalue"),
        ((1, -1), "R has a negative"),
        (([1, 2, 3], 1), "Q is 1×3"),
        ((1, 1, [5, 5]), "N is too large"),
        ((1, math.inf), "R"),
    ],
)
def test_bad_weights_are_named(weights, words):
    with pytest.raises(zd.InputError, match=words):
        lqr([[1, 1], [0, 1]], [0, 1], *weights)


def test_a_finite_horizon_matches_the_least_squares_solution():
    A, B, Q, R, N = random_problem(0, 3, 2)
    x0, S, count = np.array([1.0, -2, 0.5]), np.diag([1.0, 2, 3]), 5
    # Each state and control is linear in [x0; U], so the cost is one quadratic form.
    pick = np.eye(3 + 2 * count)
    x, H = pick[:3], 0
    for k in range(count):
        u = pick[3 + 2 * k : 5 + 2 * k]
        H, x = H + x.T @ Q @ x + x.T @ N @ u + u.T @ N.T @ x + u.T @ R @ u, A @ x + B @ u
    H += x.T @ S @ x
    best = np.concatenate([x0, -np.linalg.solve(H[3:, 3:], H[3:, :3] @ x0)])
    result = finite_lqr(A, B, Q, R, N, samples=count, terminal_weight=S, initial_state=x0)
    assert result.controls.ravel() == pytest.approx(best[3:])
    assert result.cost == pytest.approx(best @ H @ best)
    assert result.states[-1] == pytest.approx(x @ best)
    assert result.gains.shape == (5, 2, 3)


def test_a_long_horizon_starts_with_the_steady_gain():
    result = finite_lqr([[0, 0], [-0.5, 1]], [1, 0], [1, 0.5], 1, samples=200)
    assert result.gains[0, 0] == pytest.approx([0.22069555, -0.44139111])
    assert not result.gains[-1].any()


@pytest.mark.parametrize("samples", [0, -1, 2.5, 10**9, True])
def test_a_bad_horizon_is_refused(samples):
    with pytest.raises(zd.InputError, match="samples"):
        finite_lqr(1, 1, 1, 1, samples=samples)


def test_the_discrete_cost_of_an_integrator_is_the_textbooks():
    cost = discrete_cost("1/s", 3, 1, 2)
    assert (cost.Q.item(), cost.N.item(), cost.R.item()) == (3, 3**2 / 2, 3**3 / 3 + 2 * 3)


@pytest.mark.parametrize("fast", [1, 2000])
def test_the_discrete_cost_is_the_integral_even_for_a_stiff_plant(fast):
    A, B, Q, R, N = random_problem(1, 2, 1)
    A[0, 0] = -fast
    F, W = np.block([[A, B], [np.zeros((1, 3))]]), np.block([[Q, N], [N.T, R]])
    integral = quad_vec(lambda t: expm(F.T * t) @ W @ expm(F * t), 0, 0.5, epsrel=1e-11)[0]
    cost = discrete_cost(zd.ss(A, B, [1, 0]), 0.5, Q, R, N)
    assert np.block([[cost.Q, cost.N], [cost.N.T, cost.R]]) == pytest.approx(integral, rel=1e-9)


def test_the_sampled_regulator_costs_a_little_more_than_the_continuous_one():
    plant = zd.tf("1/s^2").to_ss()
    extra = sampled_lqr(plant, 0.01, 1, 1).P - np.array([[3**0.5, 1], [1, 3**0.5]])
    assert 0 < np.linalg.eigvalsh(extra)[0] < np.linalg.eigvalsh(extra)[1] < 1e-4


def test_a_servo_follows_a_step_with_the_gains_that_it_reports():
    plant = zd.ss([[0, 1], [-0.16, -1]], [0, 1], [1, 0.5], 0.2, dt=0.5)
    result = servo(plant, poles=[0, 0, 0])
    x, v = np.zeros(2), np.zeros(1)
    for _ in range(4):
        u = -result.gain @ x + result.integral_gain @ v
        y = plant.C @ x + plant.D @ u
        x, v = plant.A @ x + plant.B @ u, v + 0.5 * (1 - y)
    assert y == pytest.approx([1])
    assert result.closed_loop.dc_gain == 1


def test_the_lq_servo_is_the_regulator_of_the_augmented_plant():
    A, B, *_ = random_problem(2, 3, 2)
    C = np.eye(2, 3)
    result = lq_servo(zd.ss(A, B, C, dt=0.1), state_weight=2, integral_weight=[5, 7])
    a, b = (
        np.block([[A, np.zeros((3, 2))], [-0.1 * C, np.eye(2)]]),
        np.vstack([B, np.zeros((2, 2))]),
    )
    P = solve_discrete_are(a, b, np.diag([2, 2, 2, 5, 7]), np.eye(2))
    K = np.linalg.solve(np.eye(2) + b.T @ P @ b, b.T @ P @ a)
    assert np.hstack([result.gain, -result.integral_gain]) == pytest.approx(K)
    assert Matrix(result.closed_loop.dc_gain) == Matrix.identity(2)


def test_integral_action_is_refused_where_it_cannot_work():
    with pytest.raises(zd.NoSolutionError, match="zero at z = 1"):
        servo("s/((s+1)(s+2))", 0.1, poles=[0, 0, 0])
    with pytest.raises(zd.NoSolutionError, match="2 outputs needs as many inputs"):
        lq_servo(zd.ss(np.eye(2, k=1), [0, 1], np.eye(2)), 0.1)
