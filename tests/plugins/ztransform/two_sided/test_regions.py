"""Two-sided transforms, against Cauchy's integral and against the defining sum."""

import pickle
import random
import re

import numpy as np
import pytest

import zdomain as zd
import zdomain_ztransform as zt
from tests.working import check_equations, evaluate, series_of

X = "1/((1 - 2z^-1)(1 - 0.5z^-1))"
K = range(-8, 9)


def by_contour(text, radius):
    """Return x(k) for each k in K, by the trapezoidal rule on a circle."""
    z = radius * np.exp(2j * np.pi * np.arange(512) / 512)
    heights = np.array([evaluate(text, {"z": point}) for point in z])
    return np.array([np.mean(heights * z**k) for k in K])


def by_formula(pair):
    texts = (pair.formula_before if k < 0 else pair.formula for k in K)
    return [evaluate(t.replace("jk", "j k"), {"k": k}) for t, k in zip(texts, K, strict=True)]


def assert_is_the_sequence(pair, expected):
    scale = max(abs(np.array(expected)))
    np.testing.assert_allclose(pair.samples(len(K), start=K[0]), expected, atol=1e-9 * scale)
    np.testing.assert_allclose(by_formula(pair), expected, atol=1e-4 * scale)


@pytest.mark.parametrize(
    "tail",
    [
        ", 0.5 < |z| < 2",
        "; 1/2 < abs(z) < 2",
        " for 2 > |z| > 0.5",
        ", ROC: |z| > 0.5 and |z| < 2",
        " (ROC: 0.9 ≤ |z| ≤ 1.1)",
        "\nregion of convergence is 0.5<z<2",
        " |z| = 1",
        ", stable",
    ],
)
def test_a_ring_between_two_poles_gives_a_two_sided_sequence(tail):
    pair = zt.inverse(X + tail)
    assert (pair.formula_before, pair.formula) == ("-(4/3)(2)^k", "-(1/3)(0.5)^k")
    assert pair.region == zt.Region(0.5, 2, "0.5 < |z| < 2")
    assert (pair.causal, pair.holds_unit_circle) == (False, True)
    assert pair.value(-2) == pytest.approx(-1 / 3)


@pytest.mark.parametrize(
    ("text", "region", "radius", "shown", "causal"),
    [
        (X, "|z| > 2", 3, "|z| > 2", True),
        (X, "causal", 3, "|z| > 2", True),
        (X, "|z| < 0.5", 0.3, "|z| < 0.5", False),
        (X, "anticausal", 0.3, "|z| < 0.5", False),
        ("z^3/(z - 0.5)", "|z| > 0.5", 1, "0.5 < |z| < ∞", False),
        ("z^5/(z - 2)^2", "|z| < 2", 1, "|z| < 2", False),
        ("z^-3/(1 - 2z^-1)", "|z| < 2", 1, "0 < |z| < 2", False),
        ("z^2 + 1 + z^-1", "0 < |z| < ∞", 1, "0 < |z| < ∞", False),
        ("3", "all z", 1, "all z", True),
        ("z^2/(z^2 - z + 0.5)^2", "|z| < sqrt(2)/2", 0.5, "|z| < sqrt(2)/2", False),
        ("z/(z^2 - z - 1)", "stable", 1, "0.618034 < |z| < 1.61803", False),
        ("z/(z^2 - z - 1)", "|z| < 0.5", 0.4, "|z| < 0.618034", False),
        ("(z + 1)/((z - 2j)^2 (z - 0.5))", "0.5 < |z| < 2", 1, "0.5 < |z| < 2", False),
        ("z^4/(z - 2 exp(j))", "|z| < 2", 1, "|z| < 2", False),
    ],
)
def test_the_inverse_is_the_integral_round_a_circle_in_the_region(
    text, region, radius, shown, causal
):
    pair = zt.transform(text, region=region)
    assert_is_the_sequence(pair, by_contour(text, radius))
    assert (pair.region.text, pair.causal) == (shown, causal)
    assert pair.holds_unit_circle == (radius == 1)


@pytest.mark.parametrize("seed", range(4))
def test_every_region_that_an_error_lists_can_be_typed_back(seed):
    rng = random.Random(seed)
    cubic = f"z^3 + ({rng.randint(-5, 5)})z + {rng.randint(1, 5)}"
    pole = f"{rng.randint(1, 9)}/4" + rng.choice(["", "*j"])
    text = f"(z^{rng.randint(0, 7)} + 2)/(z^{rng.randint(0, 2)} ({cubic})(z - {pole})^2)"
    with pytest.raises(zd.InputError, match="holds a pole") as refusal:
        zt.inverse(text, region="|z| > 0")
    regions = re.findall(r'"([^"]+)"', str(refusal.value).partition("possible")[2])
    assert len(regions) > 1
    for pair in (zt.inverse(text, region=region) for region in regions):
        inner, outer = pair.region.inner, pair.region.outer
        if outer > 1.15 * inner:
            radius = np.sqrt((inner or outer / 1.5) * min(outer, 1.5 * inner or outer))
            assert_is_the_sequence(pair, by_contour(text, radius))


def test_a_region_that_holds_a_pole_is_refused_with_those_that_are_possible():
    message = 'at |z| = 2; the possible regions are "|z| < 0.5", "0.5 < |z| < 2", "|z| > 2"'
    for region in ("|z| > 1", "|z| >= 2"):
        with pytest.raises(zd.InputError, match=re.escape(message)):
            zt.inverse(X, region=region)


def test_sides_are_decided_beyond_the_reach_of_doubles():
    text = "z/((z - 1)(z - 1 - 1e-40))"
    between = zt.inverse(text, region="1 < |z| < 1 + 1e-40")
    assert between.samples(2, start=-1) == pytest.approx([-1e40, -1e40])
    assert not between.holds_unit_circle
    assert zt.inverse("z/(z - 1 - 1e-40), |z| < 1").holds_unit_circle
    with pytest.raises(zd.InputError, match="holds a pole"):
        zt.inverse(text, region="|z| > 1")


def test_a_rounded_pole_lies_on_the_edge_that_names_it():
    sampled = zt.ztransform("exp(-t)", 1)
    assert zt.inverse(sampled, region="|z| > exp(-1)").causal
    assert not zt.inverse(sampled, region="|z| < exp(-1)").causal
    assert not zt.inverse("z/(z - a), |z| < |a|", parameters={"a": -2}).causal


@pytest.mark.parametrize(
    ("text", "sample", "shown"),
    [
        ("2^n u(-n)", lambda k: 2.0**k * (k <= 0), "|z| < 2"),
        ("-2^n u[-n-1]", lambda k: -(2.0**k) * (k < 0), "|z| < 2"),
        ("0.5^|k|", lambda k: 0.5 ** abs(k), "0.5 < |z| < 2"),
        ("k*0.5^abs(k - 2) cos(k)", lambda k: k * 0.5 ** abs(k - 2) * np.cos(k), "0.5 < |z| < 2"),
        ("exp(-|t|)", lambda k: np.exp(-abs(k)), "0.367879 < |z| < 2.71828"),
        ("u(k+2) - u(k-2)", lambda k: float(-2 <= k < 2), "0 < |z| < ∞"),
        ("3^k u(-k-4) + δ(k+1)", lambda k: 3.0**k * (k <= -4) + (k == -1), "|z| < 3"),
        ("exp(jk) (0.5)^|k|", lambda k: np.exp(1j * k) * 0.5 ** abs(k), "0.5 < |z| < 2"),
        ("1/2^k u(k)", lambda k: 0.5**k * (k >= 0), "|z| > 0.5"),
    ],
)
def test_the_forward_transform_is_the_sum_over_both_sides(text, sample, shown):
    pair, z = zt.transform(text, 1, two_sided=True), 0.6 + 0.8j
    assert pair.transform(z) == pytest.approx(sum(sample(k) * z**-k for k in range(-80, 80)))
    assert pair.region.text == shown
    assert_is_the_sequence(pair, [sample(k) for k in K])
    assert zt.transform(f"{text}, |z| = 1", 1).transform == pair.transform


def test_sides_that_were_rounded_apart_leave_no_false_zero():
    assert zt.transform("exp(-|t|)", 0.1, two_sided=True).transform.zeros.tolist() == [0]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("2^|k|", {"two_sided": True}, "need |z| > 2, and those before need |z| < 0.5"),
        ("sin(k)", {"two_sided": True}, "no two-sided transform"),
        ("a^k", {"two_sided": True, "symbolic": True}, "no two-sided transform"),
        ("2^n u(-n), |z| > 2", {}, "converges for |z| < 2"),
        (X, {"two_sided": True}, "needs its region"),
        (X + ", |z| > 2", {"region": "|z| < 0.5"}, "two regions"),
        (X + ", 2 < |z| < 0.5", {}, "is empty"),
        (X + ", |z - 1| < 2", {}, "not a ring"),
        (X + ", |z| > -1", {}, "is negative"),
        (X + " 0,5 < |z| < 2", {}, "not clear where the region starts"),
        ("z^2/(z - 1), causal", {}, "no causal sequence"),
        ("0.5^k, k >= 0", {}, "multiply by a step"),
        ("exp(-|t|)", {"two_sided": True, "dt": 1, "m": 0.5}, "is one-sided"),
        ("z/((z-a)(z-b)), |z| > |a|", {"symbolic": True}, "may hold the pole at |z| = |b|"),
    ],
)
def test_what_has_no_answer_on_two_sides_is_refused(text, options, message):
    if options.get("symbolic"):
        pytest.importorskip("sympy")
    with pytest.raises(zd.InputError, match=re.escape(message)):
        zt.transform(text, **options)


@pytest.mark.parametrize(
    ("text", "formula", "region"),
    [
        ("-a^n u(-n-1), |z| < |a|", "z/(z - a)", "|z| < |a|"),
        ("1/(1 - a z^-1), |z| < |a|", "-a^k step(-k - 1)", "|z| < |a|"),
        ("1/(1 - a z^-1), |z| > |a|", "a^k step(k)", "|z| > |a|"),
    ],
)
def test_the_pairs_of_a_table_come_out_in_letters(text, formula, region):
    pytest.importorskip("sympy")
    found = zt.symbolic_transform(text)
    assert (found.formula, found.region) == (formula, region)


@pytest.mark.parametrize(
    "method",
    [
        zt.long_division,
        zt.recursion,
        zt.inversion_integral,
        zt.initial_value,
        zt.final_value,
        zt.multiply_by_k,
        zt.difference_equation,
    ],
)
def test_a_one_sided_method_takes_a_causal_region_and_refuses_any_other(method):
    assert method("z/(z - 0.5), |z| > 0.5") == method("z/(z - 0.5)")
    with pytest.raises(zd.InputError, match="starts before k = 0"):
        method("z/(z - 0.5), |z| < 0.5")


def test_a_pair_keeps_its_region_when_it_is_handed_on():
    assert zt.convolve(zt.inverse("z/(z - 2), |z| > 2"), "pulse").formula == "2^k"
    with pytest.raises(zd.InputError, match="starts before k = 0"):
        zt.convolve(zt.inverse("z/(z - 2), |z| < 2"), "pulse")
    with pytest.raises(zd.InputError, match="no place for a region"):
        zt.ztransform("2^n u(-n), |z| < 2")


def test_the_working_splits_the_transform_and_draws_the_region():
    pair, z = pickle.loads(pickle.dumps(zt.inverse(X, region="stable"))), 0.3 + 0.8j
    sides = {"R": lambda z: -z / 3 / (z - 0.5), "L": lambda z: 4 / 3 * z / (z - 2)}
    check_equations(pair, {"z": z, "X": lambda z: evaluate(X, {"z": z}), **sides}, apart=["x(k)"])
    ((x, y),) = series_of(pair, "region of convergence")
    assert set(np.hypot(x, y).round(9)) == {0.5, 2}


def test_the_command_line_shows_the_region_in_text_and_json(cli):
    out = cli("transform", X + ", 0.5 < |z| < 2").out
    assert re.search(r"region of convergence +0.5 < \|z\| < 2", out)
    assert "x(k) = -(4/3)(2)^k" in out
    found = cli("transform", "2^n u(-n)", "--two-sided", "--format", "json").json()
    assert found["region"] == {"inner": 0, "outer": 2, "text": "|z| < 2"}
    assert found["central_samples"]["-2"] == 0.25
    assert cli("transform", X, "--region", "|z| > 2", "--format", "json").json()["causal"]
