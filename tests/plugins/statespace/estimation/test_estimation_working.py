import numpy as np
import pytest
from scipy.linalg import solve_discrete_are

import zdomain as zd
from tests.plugins.statespace.examples import DT, PLANT, A, B, C, D, I, U, X, Z, draws, power
from tests.working import check_equations, check_shows
from zdomain_statespace import kalman, observer

POLES = np.array([0.3 + 0.4j, 0.3 - 0.4j, -0.2])
Y = np.array([[1.6]])


def step(result, state):
    """Return the estimate and the next state, by the estimator's own model."""
    model, signals = result.model, np.vstack([U, Y])
    return model.C @ state + model.D @ signals, model.A @ state + model.B @ signals


def running(result, d):
    """Return the symbols of one step of a full-order estimator."""
    estimate, following = step(result, X)
    symbols = {"A": A, "B": B, "C": C, "D": d, "L": result.gain, "u[k]": U, "y[k]": Y}
    if result.kind == "prediction":
        return symbols | {"x_e[k]": X, "x_e[k+1]": following}
    return symbols | {"x_p[k]": X, "x_e[k]": estimate, "x_p[k+1]": following}


def dual_placement(a, b, poles):
    """Return the symbols of Ackermann's formula for a pair."""
    n = len(a)
    M = np.hstack([power(a, k) @ b for k in range(n)])
    phi = sum(c * power(a, n - k) for k, c in enumerate(np.poly(poles)))
    q = np.linalg.inv(M)[-1:]
    symbols = {"M": M, "q": q, "φ(A)": phi, "K": q @ phi, "(A, B, K)": (a, b, q @ phi)}
    return symbols | {"z": Z, "φ(z)": np.prod(Z - poles)}


@pytest.mark.parametrize("d", [D, 0 * D], ids=["D", "no D"])
@pytest.mark.parametrize("kind", ["prediction", "current"])
def test_a_full_order_observer_obeys_its_equations(kind, d):
    result = observer(zd.ss(A, B, C, d, dt=DT), poles=POLES, kind=kind)
    # With the plant at rest, the error is the estimate.
    F, H = result.model.A, result.model.C
    errors = {"e[k]": H @ X, "e[k+1]": H @ F @ X}
    seen = C @ A if kind == "current" else C
    check_equations(result, running(result, d) | errors | dual_placement(A.T, seen.T, POLES))
    assert draws(result, "observer", POLES)
    assert draws(result, "plant", np.linalg.eigvals(A))


@pytest.mark.parametrize("d", [D, 0 * D], ids=["D", "no D"])
def test_a_minimum_order_observer_obeys_its_equations(d):
    result = observer(zd.ss(A, B, C, d, dt=DT), poles=POLES[:2], kind="minimum-order")
    check_shows(result, "x2, x3 as x_b")
    T = np.vstack([C, I[1:]])
    moved = T @ A @ np.linalg.inv(T)
    A_bb, A_ab, eta = moved[1:, 1:], moved[:1, 1:], X[1:]
    estimate, following = step(result, eta)
    F, G = result.model.A, result.model.B
    symbols = {"A_bb": A_bb, "A_ab": A_ab, "D": d, "L": result.gain, "u[k]": U, "y[k]": Y}
    symbols |= {"F": F, "G_u": G[:, :1], "G_y": G[:, 1:], "e[k]": eta, "e[k+1]": F @ eta}
    symbols |= {"η[k]": eta, "η[k+1]": following, "x_b[k]": estimate[1:]}
    check_equations(result, symbols | dual_placement(A_bb.T, A_ab.T, POLES[:2]))


@pytest.mark.parametrize("U", [0, 1.7])
@pytest.mark.parametrize("kind", ["prediction", "current"])
def test_the_kalman_filter_obeys_its_equations(kind, U):
    result = kalman(PLANT, process_noise=0.3, input_noise=U, measurement_noise=0.6, kind=kind)
    W, V, S = 0.3 * I + U * B @ B.T, 0.6 + U * D @ D.T, U * B @ D.T
    P = solve_discrete_are(A.T, C.T, W, V, s=S)
    updated, M = np.linalg.inv(np.linalg.inv(P) + C.T @ C / V), S / (C @ P @ C.T + V)
    symbols = {"P": P, "W": W, "V": V, "S": S, "M": M, "Z": updated}
    check_equations(result, running(result, D) | symbols)
    assert draws(result, "filter", np.linalg.eigvals(A - A @ updated @ C.T @ C / V - M @ C))
