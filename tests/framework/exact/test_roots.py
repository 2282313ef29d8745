import cmath
import math
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

from zdomain.exact import Complex, Polynomial, partial_fractions

TINY = Fraction(1, 10**40)


def sides(polynomial, boundary="circle"):
    counts = Counter()
    for root in polynomial.roots(boundary=boundary):
        counts[root.side] += root.multiplicity
    return counts


@pytest.mark.parametrize("seed", range(40))
def test_sides_are_right_for_polynomials_built_from_known_roots(seed):
    rng = random.Random(seed)
    polynomial, expected = Polynomial([1]), Counter()
    for _ in range(rng.randint(1, 12)):
        radius = rng.choice([Fraction(1, 2), 1 - TINY, 1, 1, 1 + TINY, 2, Fraction(9, 10)])
        cosine = Fraction(rng.randint(-99, 99), 100)
        pair, single = [1, -2 * radius * cosine, radius**2], [1, rng.choice([-1, 1]) * radius]
        factor = Polynomial(rng.choice([pair, single])) ** rng.choice([1, 1, 1, 2])
        polynomial *= factor
        expected["on" if radius == 1 else "inside" if radius < 1 else "outside"] += factor.degree
    assert sides(polynomial) == expected


def test_sides_of_the_imaginary_axis_are_exact():
    polynomial = Polynomial([1, 0, 2]) * Polynomial([1, TINY, 2]) * Polynomial([1, 0, -3, 0])
    assert sides(polynomial, "axis") == {"on": 3, "inside": 3, "outside": 1}


@pytest.mark.parametrize("count", [3, 8, 24])
def test_clusters_at_one_and_at_zero_both_keep_their_relative_accuracy(count):
    small = [Fraction(k, 10**9) for k in range(1, count + 1)]
    roots = Polynomial.from_roots([1 - x for x in small] + small).roots()
    expected = [float(x) for x in small]
    assert [-r.offset.real for r in roots[:count]] == pytest.approx(expected, rel=1e-15, abs=0)
    assert [r.value.real for r in roots[count:]] == pytest.approx(expected[::-1], rel=1e-15, abs=0)
    assert roots[0].log.real == pytest.approx(math.log1p(-1e-9), rel=1e-15, abs=0)


def test_a_long_sparse_polynomial_with_a_root_on_the_circle():
    # z^301 - 0.9 z^300 - 0.1: on the circle |z - 0.9| >= 0.1, with equality only at 1.
    polynomial = Polynomial([1, -0.9]) * Polynomial.power(300) - Fraction(1, 10)
    assert sides(polynomial) == {"on": 1, "inside": 300}
    values = np.array([root.value for root in polynomial.roots()])
    assert abs(values**300 * (values - 0.9) - 0.1).max() < 1e-12


def test_roots_of_unity_are_all_on_the_circle():
    roots = (Polynomial.power(100) - 1).roots()
    assert {root.side for root in roots} == {"on"}
    turns = sorted(cmath.phase(root.value) * 50 / math.pi for root in roots)
    assert turns == pytest.approx(range(-49, 51), abs=1e-12)


def test_nearly_equal_real_roots_are_told_from_a_complex_pair():
    assert len(Polynomial([1, -2, 1 - TINY]).real_roots()) == 2
    assert Polynomial([1, -2, 1 + TINY]).real_roots() == ()


def test_partial_fractions_with_a_repeated_pole():
    # 1/((x - 2)²(x - 1)) = -1/(x - 2) + 1/(x - 2)² + 1/(x - 1)
    terms = partial_fractions(Polynomial([1]), Polynomial.from_roots([2, 2, 1]))
    assert [(root.value, parts) for root, parts in terms] == [
        (2, (Complex.of(-1), Complex.of(1))),
        (1, (Complex.of(1),)),
    ]


def test_threads_asking_for_different_precisions_get_what_they_would_alone():
    def roots(bits):
        return Polynomial([1, -1, 0.3, 0.2, -0.7]).roots(bits)

    precisions = [64, 500, 100, 2000] * 8
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(roots, precisions)) == list(map(roots, precisions))


def test_real_roots_at_a_high_degree_beside_a_tight_complex_cluster():
    real = [Fraction(k**3, 64) for k in range(-10, 21)] + [1 + TINY, Fraction(1, 3 * 10**30)]
    cluster = (Polynomial([1, 3]) ** 30) + TINY**20
    found = (Polynomial.from_roots(real) * cluster).real_roots(200)
    assert len(found) == len(real)
    assert all(abs(x - y) <= abs(y) / 2**200 for x, y in zip(found, sorted(real), strict=True))


def test_roots_that_doubles_cannot_hold_or_tell_apart_at_a_high_degree():
    far = Fraction(10) ** 500
    awkward = [
        far,
        2,
        2 + TINY,
        Fraction(1, 3),
        Complex(1 / far, 1 / far),
        Complex(1 / far, -1 / far),
    ]
    roots = (Polynomial.from_roots(awkward) * (Polynomial.power(150) - Fraction(1, 2))).roots(200)
    assert len(roots) == 156
    for wanted in map(Complex.of, awkward):
        assert any((root.point - wanted).norm() < wanted.norm() / 2**390 for root in roots)


@pytest.mark.parametrize("degree", [2, 3, 5, 9])
@pytest.mark.parametrize("spread", [0.5, 3, 20])
def test_roots_of_low_degree_have_the_bits_asked_for_at_any_spread(degree, spread):
    rng = random.Random(f"{degree} {spread}")
    for _ in range(10):
        sizes = [rng.choice([-1, 1]) * 10 ** rng.uniform(-spread, spread) for _ in range(degree)]
        for i in range(0, 2 * rng.randint(0, degree // 2), 2):
            sizes[i : i + 2] = complex(*sizes[i : i + 2]), complex(sizes[i], -sizes[i + 1])
        found = Polynomial.from_roots(sizes).roots(100)
        assert len(found) == degree
        for wanted in map(Complex.of, sizes):
            assert any((root.point - wanted).norm() < wanted.norm() / 2**198 for root in found)
