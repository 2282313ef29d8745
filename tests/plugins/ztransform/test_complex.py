"""Complex sequences, against their defining sums in doubles."""

import pickle
import re

import numpy as np
import pytest

import zdomain as zd
import zdomain_ztransform as zt
from tests.working import check_equations, evaluate


@pytest.mark.parametrize(
    ("sequence", "transform"),
    [
        ("exp(3jk)", "z/(z - exp(3j))"),
        ("j^k", "z/(z - j)"),
        ("(0.5j)^k", "z/(z - 0.5j)"),
        ("(0.5 + 0.5j)^k", "z/(z - (0.5 + 0.5j))"),
        ("(0.5j)^(k - 1) step(k - 1)", "1/(z - 0.5j)"),
    ],
)
def test_a_complex_exponential_transforms_both_ways(sequence, transform):
    assert str(zt.ztransform(sequence)) == transform
    assert zt.inverse(transform).formula == sequence
    assert zt.inverse(zt.ztransform(sequence)).formula == sequence


@pytest.mark.parametrize(
    ("text", "sample", "poles"),
    [
        ("k^2 e^(j0.3k) (0.9)^k", lambda k: k**2 * np.exp(0.3j * k) * 0.9**k, 3),
        ("1/exp(ik) + 2j", lambda k: np.exp(-1j * k) + 2j, 2),
        ("e^j2k cos(k)", lambda k: np.exp(2j * k) * np.cos(k), 2),
        ("sin((1 + 0.1j) k)", lambda k: np.sin((1 + 0.1j) * k), 2),
        ("exp(jk)(u(k) - u(k - 4))", lambda k: np.exp(1j * k) * (k < 4), 3),
        ("(-0.5 - 0.2j)^k u(k - 3)", lambda k: (-0.5 - 0.2j) ** k * (k >= 3), 3),
        (
            "exp(2pi jk/5) + cos(4pi k/5)",
            lambda k: np.exp(0.4j * np.pi * k) + np.cos(0.8 * np.pi * k),
            3,
        ),
        ("[1, 2j, 3]", lambda k: [1, 2j, 3, 0][min(k, 3)], 2),
    ],
)
def test_the_transform_is_the_sum_and_its_text_reads_back(text, sample, poles):
    pair, z = zt.transform(text), 1.2 + 1.6j
    expected = [sample(k) for k in range(90)]
    total = sum(x * z**-k for k, x in enumerate(expected))
    assert pair.transform(z) == pytest.approx(total)
    assert evaluate(str(pair.transform), {"z": z}) == pytest.approx(total, rel=1e-4)
    assert len(pair.transform.poles) == poles
    np.testing.assert_allclose(pair.samples(90), expected, atol=1e-9)
    for read_back in (zt.transform(pair.formula), zt.inverse(str(pair.transform))):
        np.testing.assert_allclose(read_back.samples(8), expected[:8], rtol=1e-4, atol=1e-4)


def test_complex_numbers_with_a_real_result_give_the_ordinary_one():
    assert zt.ztransform("exp(jk) + exp(-jk)") == zt.ztransform("2cos(k)")
    assert zt.inverse("z/((z-0.5j)(z+0.5j))") == zt.inverse("z/(z^2 + 0.25)")
    assert zt.convolve("j^k + (-j)^k", "pulse").formula == "2 cos(pi k/2)"


def test_a_small_coefficient_is_not_taken_for_rounding():
    assert zt.ztransform([1, 1e-40j]).numerator.tolist() == [1, 1e-40j]
    assert str(zt.ztransform("(1e60j)^k")).startswith("z/")


def test_a_parameter_called_j_is_no_imaginary_unit():
    assert str(zt.ztransform("j^k", parameters={"j": 2})) == "z/(z - 2)"
    assert str(zt.ztransform("(j i)^k", parameters={"j": 2})) == "z/(z - 2j)"


def test_an_unknown_function_is_no_product_with_i():
    assert zt.ztransform("sint", 1) == zt.ztransform("sin(t)", 1)
    with pytest.raises(zd.InputError, match="unknown"):
        zt.ztransform("int(k)", 1)


def test_a_method_for_real_signals_names_the_two_parts_to_give_it():
    with pytest.raises(zd.InputError, match="complex sequence") as refusal:
        zt.long_division("z/(z - j)")
    _, real, imag = re.findall(r'"([^"]+)"', str(refusal.value))
    parts = (zt.long_division(part, samples=4).values for part in (real, imag))
    assert [complex(*pair) for pair in zip(*parts, strict=True)] == [1, 1j, -1, -1j]


def test_the_working_adds_up_the_two_parts(cli):
    pair = pickle.loads(pickle.dumps(zt.transform("z/(z - 0.5j)")))
    parts = {"A": lambda z: z**2 / (z**2 + 0.25), "B": lambda z: 0.5 * z / (z**2 + 0.25)}
    symbols = {"z": 0.3 + 0.8j, "X": lambda z: z / (z - 0.5j), **parts}
    check_equations(pair, symbols, apart=["x(k)"])
    found = cli("transform", "(0.5j)^k", "--format", "json").json()
    assert found["transform"]["denominator"] == [[1, 0], [0, -0.5]]
