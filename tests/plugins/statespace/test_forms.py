from math import comb

import numpy as np
import pytest
from scipy.linalg import block_diag, eigvals

import zdomain as zd
from tests.cases import plants
from zdomain.exact import Matrix, Polynomial
from zdomain_statespace import (
    canonical_form,
    resolvent,
    similarity,
    transfer_matrix,
    transition_matrix,
)

A = [[0, 1], [-0.16, -1]]
PAIR = np.array([[0.5, 0.25], [-0.25, 0.5]])
ROOT_TWO = np.array([[0, 1], [2, 0]])


def jordan(value, size):
    value = np.atleast_2d(value)
    return np.kron(np.eye(size), value) + np.eye(size * len(value), k=len(value))


def disguised(*blocks):
    J, random = block_diag(*blocks), np.random.default_rng(len(blocks))
    lower = Matrix(np.tril(random.integers(-2, 3, J.shape), -1) + np.eye(len(J)))
    T = lower @ lower.T
    B, C = random.integers(-9, 9, (len(J), 2)), random.integers(-9, 9, (2, len(J)))
    return zd.ss(T @ Matrix(J) @ T.inverse(), B, C, dt=1)


STRUCTURES = {
    "real": ([jordan(0.5, 3), jordan(0.5, 1), jordan(0, 2)], [(0.5, 3), (0.5, 1), (0, 2)]),
    "equal": ([jordan(1, 2), jordan(1, 2), jordan(-0.5, 1)], [(1, 2), (1, 2), (-0.5, 1)]),
    "complex": ([jordan(PAIR, 2), PAIR], [(0.5 + 0.25j, 2), (0.5 + 0.25j, 1)]),
    "irrational": ([jordan(ROOT_TWO, 2), PAIR], [(2**0.5, 2), (-(2**0.5), 2), (0.5 + 0.25j, 1)]),
}


def assert_similar(model, result):
    T, new = result.T.floats(), result.model
    assert pytest.approx(model.A @ T, rel=1e-9, abs=1e-9) == T @ new.A
    assert pytest.approx(model.B, abs=1e-9) == T @ new.B
    assert pytest.approx(model.C @ T, abs=1e-9) == new.C


def test_the_four_forms_of_a_transfer_function_are_the_textbooks():
    def form(name, text="(z+1)/(z^2+1.3z+0.4)"):
        model = canonical_form(text, 1, form=name).model
        return model.A.tolist(), model.B.ravel().tolist(), model.C.ravel().tolist()

    assert form("controllable") == ([[0, 1], [-0.4, -1.3]], [0, 1], [1, 1])
    assert form("observable") == ([[0, -0.4], [1, -1.3]], [1, 1], [0, 1])
    assert form("diagonal") == ([[-0.8, 0], [0, -0.5]], [1, 1], [-2 / 3, 5 / 3])
    assert form("jordan", "(z+1)/(z-0.5)^2") == ([[0.5, 1], [0, 0.5]], [0, 1], [1.5, 1])


@pytest.mark.parametrize("name", STRUCTURES)
def test_the_jordan_form_recovers_the_blocks(name):
    blocks, expected = STRUCTURES[name]
    result = canonical_form(model := disguised(*blocks), form="jordan")
    assert np.array(result.jordan_blocks) == pytest.approx(np.array(expected))
    assert_similar(model, result)


@pytest.mark.parametrize("form", ["controllable", "observable", "diagonal", "jordan"])
@pytest.mark.parametrize("dt", [None, 0.1])
def test_every_form_is_similar_to_a_model_with_several_channels(form, dt):
    random = np.random.default_rng(4)
    model = zd.ss(*(random.integers(-4, 5, shape) for shape in ((5, 5), (5, 2), (2, 5))))
    assert_similar(model.discretize(dt) if dt else model, canonical_form(model, dt, form=form))


def test_the_diagonal_form_keeps_undamped_modes_on_the_circle():
    model = canonical_form("1/(s(s^2+2)(s+1))", 1e-5, form="diagonal").model
    assert [root.side for root in model.characteristic.roots()] == ["on"] * 3 + ["inside"]


def test_a_missing_form_names_the_mode():
    with pytest.raises(zd.NoSolutionError, match=r"too few eigenvectors for the mode at z = 1"):
        canonical_form("1/s^2", 1, form="diagonal")
    with pytest.raises(zd.NoSolutionError, match=r"no observable form.*z = 0\.5"):
        canonical_form("(z-0.5)/((z-0.5)(z-1))", 1, form="observable")


def test_a_similarity_is_exact_and_needs_a_basis():
    model = zd.ss(A, [0, 1], [1, 0], dt=1)
    assert similarity(model, T="[1 1; -0.2 -0.8]").model.A.tolist() == [[-0.2, 0], [0, -0.8]]
    with pytest.raises(zd.InputError, match="singular"):
        similarity(model, T="[1 2; 2 4]")


def test_leverrier_gives_the_adjugate_and_both_polynomials():
    a = disguised(jordan(0.5, 2), jordan(0.5, 1), jordan(2, 1)).matrices[0]
    result = resolvent(a)
    adjugate = Matrix([[result.adjugate(i, j)(3) for j in range(4)] for i in range(4)])
    assert result.characteristic == Polynomial.from_roots([0.5, 0.5, 0.5, 2])
    assert result.minimal == Polynomial.from_roots([0.5, 0.5, 2])
    assert adjugate / result.characteristic(3) == (Matrix.identity(4) * 3 - a).inverse()


def test_the_transition_matrix_of_the_worked_example():
    result = transition_matrix(A)
    assert result.formula == "M_1 (-0.8)^k + M_2 (-0.2)^k"
    assert result.matrices[0] * 3 == pytest.approx(np.array([[-1, -5], [0.8, 4]]))
    assert result.matrices[1] * 3 == pytest.approx(np.array([[4, 5], [-0.8, -1]]))


def test_the_formula_has_real_terms_for_pairs_ramps_and_pulses():
    result = transition_matrix(block_diag(jordan(1, 2), [[0, 0.5], [-0.5, 0]], jordan(0, 2)))
    assert result.formula == (
        "M_1 + M_2 k + M_3 0.5^k cos(1.5708 k) + M_4 0.5^k sin(1.5708 k) + M_5 δ(k) + M_6 δ(k - 1)"
    )
    assert result.matrices[3][2:4, 2:4].tolist() == [[0, 1], [-1, 0]]


@pytest.mark.parametrize("name", STRUCTURES)
@pytest.mark.parametrize("k", [0, 1, 2, 9])
def test_the_terms_sum_to_the_power(name, k):
    a = disguised(*STRUCTURES[name][0]).matrices[0]
    result, power = transition_matrix(a), (a**k).floats()
    terms = [t for t in result.terms if t.order <= k]
    total = sum(t.matrix * comb(k, t.order) * t.pole ** (k - t.order) for t in terms)
    assert total == pytest.approx(power, abs=1e-8)
    assert result.at(k) == pytest.approx(power, rel=1e-15)


def test_a_transmission_zero_need_not_be_a_zero_of_any_entry():
    model = zd.ss(np.diag([0.5, 0.2]), [[1, 0], [0, 1]], np.eye(2), [[0, 1], [1, 0]], dt=1)
    result = transfer_matrix(model)
    assert result.entries[0] == (zd.tf("1/(z-0.5)", dt=1), zd.tf("1", dt=1))
    assert result.zeros == pytest.approx(np.roots([1, -0.7, 0.1 - 1]))
    assert not result.minimum_phase


@pytest.mark.parametrize("seed", range(6))
def test_square_zeros_are_the_eigenvalues_of_the_system_pencil(seed):
    random = np.random.default_rng(seed)
    a, b, c, d = (random.normal(size=s) for s in ((5, 5), (5, 2), (2, 5), (2, 2)))
    d[: seed % 3] = 0
    pencil = eigvals(np.block([[a, b], [c, d]]), np.diag([1] * 5 + [0] * 2))
    zeros = zd.ss(a, b, c, d, dt=1).zeros
    assert len(zeros) == 5 - seed % 3
    assert all(np.abs(pencil - zero).min() < 1e-8 * (1 + abs(zero)) for zero in zeros)


def test_tall_wide_and_rank_deficient_matrices_have_their_common_zeros():
    column = zd.ss(np.diag([0.1, 0.2]), [1, 1], np.eye(2), dt=1) * zd.tf("(z-3)/(z-0.7)", dt=1)
    a, b, c, _ = column.matrices
    row = zd.ss(a.T, c.T, b.T, dt=1)
    assert column.zeros.tolist() == row.zeros.tolist() == [3]
    product = transfer_matrix(column * row)
    assert (product.zeros, product.normal_rank) == ((3, 3), 1)


def test_a_hidden_mode_is_not_a_transmission_zero():
    model = zd.ss(np.diag([0.1, 0.2, 0.3]), np.eye(3, 2), np.ones((2, 3)) + np.eye(2, 3), dt=1)
    assert model.zeros.tolist() == []


@pytest.mark.parametrize("path", plants("ctdsx_1_07*"))
def test_the_transfer_matrix_of_a_benchmark_plant_loses_rank_at_its_zeros(path):
    model = zd.load_model(path).discretize(1)
    singular = np.array([np.linalg.svd(model(zero), compute_uv=False) for zero in model.zeros])
    assert len(singular) == 8
    assert (singular[:, -1] < 1e-7 * singular[:, 0]).all()


def test_a_rotation_in_doubles_has_no_power_of_one_in_its_formula():
    powers = transition_matrix([[np.cos(2), np.sin(2)], [-np.sin(2), np.cos(2)]])
    assert powers.formula == "M_1 cos(2 k) + M_2 sin(2 k)"
    with pytest.raises(zd.InputError, match="0 or more"):
        powers.at(-1)


def test_matrices_for_a_model_and_a_model_for_matrices_are_explained():
    with pytest.raises(zd.InputError, match="as one model"):
        canonical_form(np.eye(2), np.ones((2, 1)))
    with pytest.raises(zd.InputError, match="not a model"):
        transition_matrix(zd.tf("1/(z-1)", dt=1))
