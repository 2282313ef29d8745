import random
from fractions import Fraction

import numpy as np
import pytest

import zdomain as zd
from zdomain.exact import PI, Matrix, Polynomial, map_poles, mp_context, starred, to_mp, transition

mp = mp_context(150)
TENTH = Fraction(1, 10)


def in_mp(matrix):
    return mp.matrix([[to_mp(entry, mp) for entry in row] for row in matrix.rows])


@pytest.mark.parametrize("seed", range(12))
def test_the_transform_agrees_with_a_matrix_exponential_to_thirty_digits(seed):
    rng = random.Random(seed)
    below = Polynomial([1])
    for _ in range(rng.randint(1, 3)):
        a, b = (Fraction(rng.randint(-5, 40), 10) for _ in "ab")
        factor = rng.choice([[1, a], [1, 0], [1, 0, b], [1, a, b], [1, a, b, 1]])
        below *= Polynomial(factor) ** (rng.randint(1, 2) if below.degree < 3 else 1)
    above = Polynomial([rng.randint(1, 9) for _ in range(rng.randint(1, below.degree))])
    dt = Fraction(1, 10 ** rng.randint(0, 6))
    offset = rng.choice([0, dt * 3 / 10])
    N, D = starred(above, below, dt, offset)
    A, B, C, _ = map(in_mp, zd.tf(above, below).to_ss().matrices)
    step, first = mp.expm(A * to_mp(dt, mp)), mp.expm(A * to_mp(offset, mp)) * B
    for z in (1 + dt * 7 / 3, Fraction(-3), Fraction(1, 7)):
        expected = (C * mp.lu_solve(to_mp(z, mp) * mp.eye(A.rows) - step, first))[0]
        assert abs(to_mp(N(z) / D(z), mp) / expected - 1) < 1e-30


def test_structure_survives_the_map():
    s, undamped, lag = Polynomial([1, 0]), Polynomial([1, 0, 3, 0, 1]), Polynomial([1, 2])
    roots = map_poles(s**2 * undamped * lag**3, Fraction(1, 10**6)).roots()
    assert [(r.side, r.multiplicity) for r in roots] == [("on", 2), *[("on", 1)] * 4, ("inside", 3)]
    assert roots[0].point.real == 1


def test_the_slightest_damping_stays_off_the_circle():
    roots = map_poles(Polynomial([1, "1e-60", 1]), TENTH).roots()
    assert roots[0].log.real == pytest.approx(-0.5e-61, rel=1e-14, abs=0)


def test_a_pole_shared_by_two_models_is_still_shared():
    a, b = (zd.tf(text).discretize(0.1) for text in ("1/(s+1)", "1/((s+1)(s+2)(s^2+s+1))"))
    assert (a + b).minimal().order == 4


@pytest.mark.parametrize("dt", [1e-6, 0.01, 3])
def test_the_dc_gain_and_the_velocity_constant_are_exact(dt):
    assert zd.tf("(s+7)exp(-s/1000)/((s+1)(s^2+s+3))").discretize(dt).low_frequency() == (
        0,
        Fraction(7, 3),
    )
    sampled = zd.tf("10/(s(s+3))").discretize(dt)
    assert sampled.low_frequency() == (1, Fraction(10, 3) * sampled.exact_dt)


def test_the_sampled_zeros_of_an_undamped_plant_stay_on_the_circle():
    sampled = zd.tf("(s^2+2)/(s^2(s^2+5))").discretize(0.1)
    assert {root.side for root in sampled.polynomials[0].roots()} == {"on"}


def test_pathological_sampling_hides_a_mode_exactly():
    assert zd.tf("4/(s^2+4)").discretize(PI / 2).minimal() == zd.tf("2/(z+1)", dt=PI / 2)
    assert zd.tf("1/((s^2+pi^2)(s+1))").discretize(1).minimal().order == 2
    assert zd.tf("1/((s+1)^2+pi^2)").discretize(1).minimal().order == 1
    assert not zd.tf("4/(s^2+4)").discretize(PI).polynomials[0]
    assert zd.tf("s^2/(s^2+4)").discretize(PI).minimal() == zd.tf(1, dt=PI)


def test_modes_too_fast_for_a_double_are_handled_or_refused():
    assert zd.tf("1e9/(s+1e9)").discretize(1) == zd.tf("1/z", dt=1)
    with pytest.raises(zd.InputError, match="sample faster"):
        zd.tf("1/(s-1000)").discretize(1)


@pytest.mark.parametrize("dt", [Fraction(1, 10**6), TENTH, Fraction(20)])
def test_the_matrix_exponential_is_accurate_and_keeps_its_structure(dt):
    blocks = [[0, 1], [0, 0]], [[0, 2], [-3, 0]], [[0, 1], [-7, 0]], [[-1, 1], [0, -1]]
    basis = Matrix(np.random.default_rng(2).integers(-3, 4, (8, 8)))
    A = basis @ Matrix.block_diagonal(*map(Matrix, blocks)) @ basis.inverse()
    Phi, Psi = transition(A, dt, 1)
    assert mp.mnorm(in_mp(Phi) - mp.expm(in_mp(A * dt)), 1) < 1e-34 * min(1, dt)
    assert Phi == Matrix.identity(8) + A @ Psi
    found = sorted((r.side, r.multiplicity) for r in Phi.characteristic().roots())
    assert found == [("inside", 2), *[("on", 1)] * 4, ("on", 2)]


def test_repeated_integrals_of_a_nilpotent_matrix_are_exact():
    T = TENTH
    assert transition(Matrix([[0, 1], [0, 0]]), T, 2) == (
        Matrix([[1, T], [0, 1]]),
        Matrix([[T, T**2 / 2], [0, T]]),
        Matrix([[T**2 / 2, T**3 / 6], [0, T**2 / 2]]),
    )


def test_half_a_turn_in_a_period_is_exactly_a_change_of_sign():
    assert transition(Matrix([[0, 1], [-(PI**2), 0]]), Fraction(1))[0] == -Matrix.identity(2)


@pytest.mark.parametrize(
    ("poles", "distinct"),
    [
        ("s (s^2+4pi^2) (s+300)", 2),
        ("((s+1)^2+pi^2)^2 (s^2+2)", 3),
        ("(s+1)^2 ((s+1)^2+4pi^2) ((s+1)^2+pi^2)", 2),
        ("(s^2+1)^2 (s^2+(2pi-1)^2) (s^2+(1+4pi)^2)", 2),
    ],
)
def test_poles_that_a_period_folds_together_share_one_accurate_image(poles, distinct):
    A = zd.tf(f"1/({poles})").to_ss().matrices[0]
    Phi, Psi = transition(A, Fraction(1), 1)
    assert len(Phi.characteristic().roots()) == distinct
    assert Matrix.identity(A.shape[0]) + A @ Psi == Phi
    true = mp.expm(in_mp(A))
    assert mp.norm(in_mp(Phi) - true) < 1e-33 * mp.norm(true)


def test_a_pair_that_is_sampled_at_its_nodes_is_wholly_hidden():
    # The ramp response is (t - sin(πt)/π)/π², whose samples are those of a plain gain.
    sampled = zd.tf("1/(s^2+pi^2)").discretize(1, "foh")
    assert sampled.hidden_factor == Polynomial([1, 1]) ** 2
