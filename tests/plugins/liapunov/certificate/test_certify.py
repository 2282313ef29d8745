import json
import math
import pickle
import subprocess
import sys

import numpy as np
import pytest

import zdomain as zd
from tests.cases import LOOPS, plants
from tests.plugins.statespace.benchmarks import lq_problem, regulated
from zdomain.exact import Matrix
from zdomain_liapunov import (
    certify,
    liapunov,
)
from zdomain_statespace import lqr


def is_definite(M):
    return all(M[:k, :k].det() > 0 for k in range(1, M.shape[0] + 1))


def check(result, A):
    """Repeat the proof by another method: Sylvester's minors, in exact arithmetic."""
    P, T, r, x = result.exact_P, result.exact_T, result.exact_rate, result.exact_witness
    moved = T @ A @ T.inverse()
    assert P == P.T
    assert is_definite(P * r**2 - moved.T @ P @ moved)
    if result.verdict == "stable":
        assert r < 1
        assert is_definite(P)
    else:
        assert r > 1
        assert (x.T @ T.T @ P @ T @ x)[0, 0] < 0


@pytest.mark.parametrize("case", LOOPS)
def test_every_loop_has_a_certificate_of_its_true_verdict(case):
    loop, expected = zd.Loop(case["plant"], case["controller"], case["dt"]), case["expected"]
    result = liapunov(loop)
    assert result.verdict == expected["stability"]["verdict"]
    check(result, loop.state_space.matrices[0])
    share = math.log(result.rate) / math.log(expected["stability"]["spectral_radius"])
    assert 0.5 < share < 1


@pytest.mark.parametrize(("gain", "verdict"), [(720, "stable"), (72000, "unstable")])
def test_a_companion_form_sampled_at_a_megahertz(gain, verdict):
    loop = zd.Loop(f"{gain}/((s+1)(s+2)(s+3)(s+4)(s+5)(s+6))", "1 + 0.1/s", 1e-6)
    result = liapunov(loop)
    assert result.verdict == verdict
    check(result, loop.state_space.matrices[0])


@pytest.mark.parametrize(
    "A",
    [
        "[0 1 0; 0 0 1; 0 0 0]",
        "[2 0; 0 0.5]",
        "[-2 1 0; 0 1 1; 0 0 1]",
        "[0.999999999999999999999999 1; 0 0.999999999999999999999999]",
        "[0.5 1e200; 0 -0.5]",
        "[1e100 1; 0 -0.99999999999]",
        "[-0.99999999999999999999 1; 0 0.99999999999999999999]",
    ],
)
def test_awkward_spectra(A):
    result = certify(A)
    assert result.verdict == ("stable" if A[1] == "0" or A[1:3] == "-0" else "unstable")
    check(result, zd.expressions.as_matrix(A))


@pytest.mark.parametrize("repeats", [1, 2])
@pytest.mark.parametrize("rest", ["[-1]", "[0.5 1; 0 0.5]"])
def test_modes_on_the_circle_without_a_jordan_block_are_marginal(repeats, rest):
    parts = [Matrix([[0, 1], [-1, 0.3]]), Matrix([[1]])] * repeats
    A = Matrix.block_diagonal(*parts, zd.expressions.as_matrix(rest))
    S = Matrix(np.random.default_rng(1).integers(-9, 9, A.shape))
    result = certify(A := S @ A @ S.inverse())
    V = result.exact_T.T @ result.exact_P @ result.exact_T
    assert (result.verdict, result.rate, len(result.notes)) == ("marginal", 1, repeats - 1)
    assert is_definite(V)
    signs = (A.T @ V @ A - V).characteristic().coefficients
    assert min(signs) >= 0  # so no eigenvalue of the change is positive


@pytest.mark.parametrize("plant", ["1/s^2", "1/((s^2+1)^2 (s+1))"])
def test_a_jordan_block_on_the_circle_comes_with_a_state_that_grows(plant):
    loop = zd.Loop(plant, 0, 1)
    result, A = liapunov(loop), loop.state_space.matrices[0]
    assert (result.verdict, result.P) == ("unstable", None)
    assert np.abs((A.rounded(100) ** 256 @ result.exact_witness).floats()).max() > 20


@pytest.mark.parametrize(
    ("plant", "controller", "dt", "verdict"),
    [
        ("1/(s(s+1)^29)", 0, 1e-3, "marginal"),
        ("s/((s+1)(s+2)(s+3))", "1/s", 1e-6, "marginal"),
        ("exp(-0.00002s)/(s+1)^8", 1, 1e-6, "stable"),
        ("1/((z-2)(z-0.3))", "0.2(z-2)/z", 1, "unstable"),
    ],
)
def test_hidden_modes_and_dead_time_in_companion_forms(plant, controller, dt, verdict):
    assert liapunov(zd.Loop(plant, controller, dt)).verdict == verdict


def test_a_rate_that_rounds_to_one_is_shown_by_its_distance_from_one():
    assert "(1 - 9e-21)" in str(certify("0.99999999999999999999"))


def test_a_loop_with_several_channels_has_a_certificate_and_a_cost():
    loop = zd.Loop(zd.ss([[0, 1], [-2, 0.5]], np.eye(2), np.eye(2), np.zeros((2, 2))), 2, 0.1)
    result = liapunov(loop, initial_state="1, -1", cost_weight=[1, 3])
    check(result, loop.state_space.matrices[0])
    motion = [np.linalg.matrix_power(loop.state_space.A, k) @ [1, -1] for k in range(500)]
    assert result.cost == pytest.approx(np.sum(np.square(motion) * [1, 3]), rel=1e-12)
    assert result.decay_rate == pytest.approx(-math.log(result.rate) / 0.1)


def test_an_unstable_system_has_no_cost():
    result = certify(2, initial_state=1)
    assert result.cost is None
    assert "No cost" in result.notes[0]


@pytest.mark.parametrize(
    ("plant", "reason"), [("3.5exp(-s)/(10s+1)", "1001 states"), ("0.5", "no states")]
)
def test_a_loop_is_skipped_with_the_reason(plant, reason):
    assert reason in zd.analyze(zd.Loop(plant, dt=0.001), only=["liapunov"]).skipped["liapunov"]


@pytest.mark.parametrize("A", ["[0.5 1; 0 0.2]", "[2 1; 0 0]", "[1 1; 0 0.5]", "[1 1; 0 1]"])
def test_results_pickle_and_explain_themselves(A):
    result = pickle.loads(pickle.dumps(certify(A)))
    assert json.loads(result.render("json"))["verdict"] == result.verdict
    assert "x[k+1] = A x[k]" in result.render(explain=True)


@pytest.mark.slow
def test_the_analysis_imports_nothing_heavy():
    code = (
        "import sys, zdomain as zd, zdomain_liapunov as L;"
        "L.liapunov(zd.Loop('1/(s+1)^6', dt=1e-6));"
        "sys.exit('scipy' in sys.modules or 'mpmath' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.slow
@pytest.mark.parametrize("path", plants("ctdsx_*"))
def test_lq_stabilises_every_continuous_plant_with_a_verified_certificate(path):
    sampled, regulator = regulated(path)
    A, B = sampled.matrices[:2]
    closed = A - B @ regulator.exact_gain
    result = certify(closed)
    assert result.verdict == "stable"
    assert np.abs(np.linalg.eigvals(closed.floats())).max() < result.rate < 1
    if sampled.order <= 9:
        check(result, closed)


def test_a_plant_that_cannot_be_stabilised_is_refused_with_its_mode():
    sampled, Q, R = lq_problem(zd.ss([[-1, 0], [0, 1]], [[1], [0]], [[1, 1]], 0))
    with pytest.raises(zd.NoSolutionError, match=r"2\.71828"):
        lqr(*sampled.matrices[:2], Q, R)


def test_a_system_for_a_matrix_or_a_plant_for_a_loop_is_explained():
    with pytest.raises(zd.InputError, match="a matrix is needed"):
        certify(zd.tf("1/(s+2)"))
    with pytest.raises(zd.InputError, match="Loop"):
        liapunov("1/(s+1)")


@pytest.mark.parametrize(
    ("plant", "controller", "dt", "sensor"),
    [
        ("(s^2+4)/((s^2+4)(s+1))", 1, 0.1, "5/(s+5)"),
        ("1/(s^2+1)", 0, 0.1, 2),
        ("1/(s^2+pi^2)", 0, 1, None),
        ("1/(s^2+pi^2)", 0, 1, 2),
        ("1/(s^2+pi^2)", 0, 1, "exp(-0.3s)"),
        ("1/(s^2+pi^2)", 0, 1, "1 + 0.5s"),
        ("1/(s^2+pi^2)", -1, 1, None),
        ("exp(-0.5s)/(s^2+pi^2)", 0, 1, None),
        ("A = [0 1; -pi^2 0], B = [0; 1], C = [1 0]", -1, 1, None),
        ("1/(s(s^2+4pi^2))", 0, 1, None),
        ("1/((s^2+1)(s^2+(1+2pi)^2))", 0, 1, None),
        ("1/(s^2+pi^2/4)", "0.1(z^2+1)/z^2", 1, 1),
    ],
)
def test_an_undamped_mode_that_the_feedback_misses_is_marginal(plant, controller, dt, sensor):
    assert liapunov(zd.Loop(plant, controller, dt, sensor)).verdict == "marginal"


@pytest.mark.parametrize("plant", ["1/(s^2+pi^2)^2", "1/(s^2(s^2+4pi^2))"])
def test_a_plants_own_jordan_block_survives_a_pathological_period(plant):
    assert liapunov(zd.Loop(plant, 0, 1)).verdict == "unstable"
