import itertools
import json
import pickle
import random
from collections import Counter
from fractions import Fraction as F

import pytest

import zdomain as zd
from zdomain.exact import Complex, Polynomial
from zdomain_stability import jury, routh, schur_cohn

each_test = pytest.mark.parametrize("test", [jury, schur_cohn, routh])


def counts(result):
    return result.verdict, result.inside, result.on, result.outside


def expected_of(roots):
    sizes = [root.norm() for root in roots]
    outside, on = sum(size > 1 for size in sizes), sizes.count(1)
    repeated = any(n > 1 and root.norm() == 1 for root, n in Counter(roots).items())
    verdict = "unstable" if outside or repeated else "marginal" if on else "stable"
    return verdict, len(roots) - on - outside, on, outside


def random_roots(rng):
    """Roots from a small pool, so that repeats, reciprocals and zero pivots are common."""
    radii = [F(1, 2), F(1, 3), F(1), 1 - F(1, 10**20), F(0), F(2), F(3), 1 + F(1, 10**20)]
    radii = radii[: rng.choice([2, 3, 5, 8, 8])]
    turns = [(1, 0), (-1, 0), (0, 1), (0, -1), (F(3, 5), F(4, 5)), (F(-5, 13), F(12, 13))]
    return [
        Complex(*map(F, rng.choice(turns))) * rng.choice(radii) for _ in range(rng.randint(1, 5))
    ]


def tables(blocks):
    return [block.rows for block in blocks if isinstance(block, zd.Table)]


@each_test
@pytest.mark.parametrize(
    ("p", "expected"),
    [
        ("z^2 - z + 0.6321", ("stable", 2, 0, 0)),
        ([1, -1.2, 0.07, 0.3, -0.08], ("stable", 4, 0, 0)),
        ("[1 -1.1 -0.1 0.2]", ("marginal", 2, 1, 0)),
        (Polynomial([1, -1.3, -0.08, 0.24]), ("unstable", 2, 0, 1)),
        ("-3(z + 1)(z - 0.5)", ("marginal", 1, 1, 0)),
        ("(z - 1)^2", ("unstable", 0, 2, 0)),
        ("(z + 1)^2 z", ("unstable", 1, 2, 0)),
        ("(z^2 + 1)^2", ("unstable", 0, 4, 0)),
        ("z^8 - 1", ("marginal", 0, 8, 0)),
        ("(z - 2)(z - 0.5)", ("unstable", 1, 0, 1)),
        ("(z - 2)(z + 0.5)(z^2 + 1)", ("unstable", 1, 2, 1)),
        ("z^5", ("stable", 5, 0, 0)),
        ([0, 0, 2, 1], ("stable", 1, 0, 0)),
        ("7", ("stable", 0, 0, 0)),
    ],
)
def test_worked_and_singular_cases_are_counted_and_explained(test, p, expected):
    result = test(p)
    assert counts(result) == expected
    assert (result.failed is None) == (expected[0] == "stable")
    assert expected[0].capitalize() in result.render(explain=True)
    assert pickle.loads(pickle.dumps(result)) == result
    assert json.loads(result.render("json"))["on"] == expected[2]


@each_test
def test_polynomials_built_from_known_roots_are_counted(test):
    rng = random.Random(1)
    verdicts = Counter()
    for _ in range(400):
        roots = random_roots(rng)
        roots += [root.conjugate() for root in roots if root.imag]
        result = test(Polynomial.from_roots(roots) * rng.choice([1, -2, F(1, 7)]))
        assert counts(result) == expected_of(roots), roots
        verdicts[result.verdict] += 1
    assert min(verdicts[name] for name in ("stable", "marginal", "unstable")) > 30


def test_complex_polynomials_built_from_known_roots_are_counted():
    rng = random.Random(2)
    for _ in range(600):
        roots, coefficients = random_roots(rng), [Complex(F(2), F(-1))]
        for root in roots:
            pairs = zip([*coefficients, Complex(F(0))], [0, *coefficients], strict=True)
            coefficients = [a - root * b for a, b in pairs]
        assert counts(schur_cohn(coefficients)) == expected_of(roots), roots


@pytest.mark.slow
def test_the_three_tests_agree_with_the_roots_of_every_small_polynomial():
    # Coefficients of 0 and ±1 make nearly every table singular, many of them several times.
    for tail in itertools.product([-1, 0, 1], repeat=6):
        p = Polynomial([1, *tail])
        sides = Counter(root.side for root in p.roots() for _ in range(root.multiplicity))
        found = {counts(test(p)) for test in (jury, schur_cohn, routh)}
        assert [each[1:] for each in found] == [(sides["inside"], sides["on"], sides["outside"])]


@each_test
def test_a_quickly_sampled_plant_of_order_12_has_its_poles_where_they_were_in_s(test):
    stable = "".join(f"(s+{k})" for k in range(1, 9))
    plant = zd.tf(f"1/({stable} s (s^2+4)(s-0.1))").discretize(1e-4)
    assert counts(test(plant.characteristic)) == ("unstable", 8, 3, 1)


def test_the_jury_table_has_the_textbook_entries():
    table, conditions = tables(jury([1, -1.2, 0.07, 0.3, -0.08]).explain())
    assert table[2] == ("b", "-0.9936", "1.176", "-0.0756", "-0.204", "")
    assert table[4] == ("c", "0.945625", "-1.1839", "0.31502", "", "")
    assert [holds for *_, holds in conditions] == [True] * 5


def test_each_test_names_the_condition_that_fails():
    p = "z^3 - 1.3z^2 - 0.08z + 0.24"
    assert jury(p).failed == "P(1) > 0, which reads -0.14 > 0"
    assert schur_cohn("z^2 + 1.5").failed == "|k| < 1 in row P0, where |k| = 1.5"
    assert "row w^1 starts with -1" in routh("z^2 + 1.5").failed


def test_a_close_comparison_shows_the_digits_that_decide_it():
    assert "1.00000000000000000001 < 1" in jury("z^2 + 1.00000000000000000001").failed


def test_the_bilinear_transformation_is_the_textbook_one():
    assert routh("z^2 - z + 0.6321").transformed == Polynomial([0.6321, 0.7358, 2.6321])


def test_reflection_coefficients_are_the_constant_terms_of_the_rows():
    assert schur_cohn([1, -1, 0.5]).reflection_coefficients == (0.5, -2 / 3)


@pytest.mark.parametrize(
    "p", ["(z - 0.5j)(z - i)(2z + 4)/2", "[1, 2-1.5j, -0.5-3j, -1]", [1, 2 - 1.5j, -0.5 - 3j, -1]]
)
def test_complex_coefficients_may_be_text_or_numbers(p):
    assert counts(schur_cohn(p)) == ("unstable", 1, 1, 1)


@each_test
@pytest.mark.parametrize(
    ("p", "message"),
    [
        ([0, 0], "zero"),
        ([], "no coefficients"),
        ([1, float("nan")], "finite"),
        ("s^2 + 3s + 2", "give it in z"),
        ("1/z", "not a polynomial"),
        ("j/z", "not a polynomial"),
        ("(z + j)^0.5", "whole number"),
        ("z + j/0", "divides by zero"),
        ("z^2 + (", "polynomial: "),
        (None, "a number is missing"),
        ("z^2000 + 0.123456789z + 0.5", "too large"),
        ("((z + j)^200)^200", "too large"),
    ],
)
def test_bad_input_is_refused_with_its_cause(test, p, message):
    with pytest.raises(zd.InputError, match=message):
        test(p)


@pytest.mark.parametrize("test", [jury, routh])
def test_the_real_tests_point_to_schur_cohn_for_complex_coefficients(test):
    with pytest.raises(zd.InputError, match="Schur-Cohn"):
        test([1, 0.5j])


@pytest.mark.parametrize("verb", ["jury", "schur-cohn", "routh"])
def test_each_test_is_a_command(cli, verb):
    fields = cli("stability", verb, "1 -1.3 -0.08 0.24", "--format", "json").json()
    assert (fields["verdict"], fields["outside"]) == ("unstable", 1)
    assert cli("stability", verb, "junk").status == 2


def test_a_characteristic_equation_may_be_typed_with_its_right_side():
    assert jury("z^2 - 2.5z + 1 = 0").outside == 1
    assert jury("z^2 = 0.5").inside == 2
