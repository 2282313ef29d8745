import math
import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zdomain as zd
from zdomain import exact
from zdomain.exact import PI, Complex, Matrix, Polynomial, elementary, exact_text, rational


@pytest.mark.parametrize(
    "value", [0.1, np.float64(0.1), np.float32(0.1), "0.1", "1e-1", "1/10", Decimal("0.10")]
)
def test_a_decimal_is_exact_however_it_comes(value):
    assert rational(value) == Fraction(1, 10)


@pytest.mark.parametrize("value", [math.nan, math.inf, True, None, 1j, "1/0", "1e999999999", [1]])
def test_what_is_not_a_finite_real_number_is_refused(value):
    with pytest.raises(zd.InputError):
        rational(value)


@given(st.fractions())
def test_exact_text_reads_back(value):
    assert rational(exact_text(value)) == value


def test_exact_text_passes_the_interpreters_limit_on_digits():
    value = Fraction(3**20000, 2**30001)
    assert rational(exact_text(value)) == value


@pytest.mark.parametrize("name", ["exp", "expm1", "log", "sqrt", "sin", "cos", "tan", "atan"])
def test_elementary_functions_agree_with_mpmath(name):
    mp = exact.mp_context(220)
    value = exact.to_mp(elementary(name, Fraction(7, 10)), mp)
    assert abs(value - getattr(mp, name)(mp.mpf(7) / 10)) < mp.mpf(10) ** -190
    assert mpmath.mp.dps == 15


def test_special_values_are_exact():
    assert elementary("sin", 3 * PI) == 0
    assert elementary("cos", PI / 3) == Fraction(1, 2)
    assert elementary("sqrt", Fraction(1, 100)) == Fraction(1, 10)
    assert elementary("log", Fraction(1)) == 0


@pytest.mark.parametrize(("name", "x"), [("log", 0), ("sqrt", -1), ("exp", 10**9), ("tan", PI / 2)])
def test_a_value_that_does_not_exist_is_refused(name, x):
    with pytest.raises(zd.InputError):
        elementary(name, Fraction(x))


def test_complex_arithmetic_agrees_with_pythons():
    a, b = 1.5 - 2j, 0.25 + 3j
    x, y = Complex.of(a), Complex.of(b)
    assert complex((x * y - 1) / (2 - y) ** -3) == pytest.approx((a * b - 1) / (2 - b) ** -3)


def test_exact_values_pickle():
    for value in (Polynomial([0.1, 3]), Polynomial(), Matrix([[0.1, 2]]), Matrix.zeros(0, 2)):
        assert pickle.loads(pickle.dumps(value)) == value


def test_matrix_algebra_agrees_with_numpy():
    a = np.random.default_rng(1).integers(-9, 9, (4, 4))
    m = Matrix(a)
    assert np.allclose(m.inverse(), np.linalg.inv(a))
    assert np.allclose(m.characteristic().floats(), np.poly(a))
    assert np.allclose((m / 3).apply(Polynomial([0.5, 0, 2])), a @ a / 18 + 2 * np.eye(4))
    assert np.array_equal(m[1:, [0, 2]], a[1:, [0, 2]])
    assert np.array_equal(m**3, a @ a @ a)


def test_rank_and_null_space_are_exact():
    m = Matrix([[0.1, 0.2, 0.3], [0.4, 0.5, 0.6], [0.7, 0.8, 0.9]])
    assert m.rank() == 2
    assert m.nullspace() == Matrix([[1], [-2], [1]])
    with pytest.raises(zd.NoSolutionError):
        m.inverse()


@pytest.mark.parametrize("slope", [2, Fraction(3**3000, 7**2000)])
def test_the_reachable_subspace_is_found_with_short_or_long_numbers(slope):
    B = Matrix([[1], [slope], [1]])
    basis, pivots = exact.reachable_subspace(Matrix([[1, 0, 0], [0, 1, 0], [0, 0, 2]]), B)
    assert (basis, pivots) == (Matrix([[1, 0], [slope, 0], [0, 1]]), (0, 2))


def test_a_root_without_its_conjugate_is_refused():
    with pytest.raises(zd.InputError, match="conjugate"):
        Polynomial.from_roots([1 + 1j, 1 - 2j])


def test_rounded_work_is_as_accurate_as_asked():
    m, right = Matrix([[1, "1/3"], ["1/7", PI]]), Matrix([[1], [2]])
    assert 0 < abs((m.rounded(100) - m).floats()).max() < 2.0**-97
    assert 0 < abs((m.solve(right, bits=200) - m.solve(right)).floats()).max() < 2.0**-190


def test_a_rounded_value_is_accurate_even_beside_a_root():
    polynomial = Polynomial([1, -1]) ** 40 * Polynomial([1, 0, 1])
    point = Complex(1 + Fraction(1, 10**9), Fraction(1, 3 * 10**9))
    expected = (point - 1) ** 40 * (point * point + 1)
    assert (polynomial.at(point, 100) - expected).norm() < expected.norm() / 2**198
    assert not polynomial.at(Complex.of(1j), 100)
