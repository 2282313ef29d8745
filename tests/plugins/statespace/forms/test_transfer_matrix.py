import numpy as np
import pytest
from scipy.linalg import eigvals

import zdomain as zd
from tests.cases import plants
from zdomain_statespace import (
    transfer_matrix,
)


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
    assert model.invariant_zeros.tolist() == [0.3]


def test_one_channel_has_the_same_kinds_of_zeros_as_several():
    model = zd.ss("[0.5 0; 0 2]", "[1; 0]", "[1 1]", 0, dt=1)
    assert model.transmission_zeros.tolist() == []
    assert transfer_matrix(model).zeros == ()
    assert model.zeros.tolist() == model.invariant_zeros.tolist() == [2]
    assert model.repeated(2).invariant_zeros.tolist() == [2, 2]
    ratio = model.to_tf()
    assert ratio.zeros.tolist() == ratio.invariant_zeros.tolist() == [2]
    assert ratio.transmission_zeros.tolist() == []


@pytest.mark.parametrize("seed", range(40))
def test_the_invariant_zeros_are_where_the_system_matrix_loses_rank(seed):
    random = np.random.default_rng(seed)
    p, m = random.integers(1, 4, 2)
    a = np.diag([1, 2, 3])
    b, c, d = (
        random.random(s) < share for s, share in (((3, m), 0.4), ((p, 3), 0.4), ((p, m), 0.1))
    )

    def rank(z):
        return np.linalg.matrix_rank(np.block([[a - z * np.eye(3), b], [c, d]]), tol=1e-9)

    zeros = zd.ss(a, 1 * b, 1 * c, 1 * d, dt=1).invariant_zeros
    assert all(rank(zero) < rank(np.pi) for zero in zeros)
    assert all(mode in zeros for mode in (1, 2, 3) if rank(mode) < rank(np.pi))


@pytest.mark.parametrize("path", plants("ctdsx_1_07*"))
def test_the_transfer_matrix_of_a_benchmark_plant_loses_rank_at_its_zeros(path):
    model = zd.load_model(path).discretize(1)
    singular = np.array([np.linalg.svd(model(zero), compute_uv=False) for zero in model.zeros])
    assert len(singular) == 8
    assert (singular[:, -1] < 1e-7 * singular[:, 0]).all()
