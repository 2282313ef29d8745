import math

import pytest


def test_transform_goes_forward_and_explains(cli):
    arguments = "transform", "t*exp(-2t)", "--dt", "0.1"
    found, a = cli(*arguments, "--format", "json").json()["transform"], math.exp(-0.2)
    assert found["numerator"] == pytest.approx([0.1 * a, 0])
    assert found["denominator"] == pytest.approx([1, -2 * a, a * a])
    assert "Z[k x(k)] = -z X'(z)" in cli(*arguments, "--explain").out


def test_transform_shows_partial_fractions_and_residues_of_a_function_of_s(cli):
    out = cli("transform", "1/(s(s+1))", "--dt", "1", "--explain").out
    assert "-1/(s + 1)" in out
    assert "Residues" in out


def test_transform_inverts_text_in_z_and_explains(cli):
    out = cli("transform", "z/((z-1)(z-a))", "--set", "a=0.5", "--explain").out
    assert "x(k) = 2 - 2(0.5)^k" in out
    assert "X(z)/z = 2/(z - 1) - 2/(z - 0.5)" in out


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["transform", "-1(t)"], None),
        (["transform", "t", "--dt", "1", "--digits", "9"], None),
        (["signal", "final-value", "2^k"], None),
        (["transform", "-1(k)"], "-z"),
        (["transform", "t", "--dt", "1", "--m", "0.5"], "0.5(z + 1)"),
        (["signal", "advance", "2^k", "--samples", "3"], "y(k) = 8(2)^k"),
        (["signal", "delay", "2^k", "--samples", "1"], "y(k) = 2^(k - 1) step(k - 1)"),
        (["signal", "combine", "k", "2^k", "--weights", "3,-1"], "y(k) = -2^k + 3k"),
        (["signal", "convolve", "step", "step"], "y(k) = 1 + k"),
        (["signal", "multiply-by-k", "k"], "y(k) = k^2"),
        (["signal", "multiply-by-power", "k", "--base", "2"], "y(k) = k (2)^k"),
        (["signal", "initial-value", "3z/(z-1)"], "x(0) = 3"),
        (["signal", "final-value", "2/(s(s+1))", "--dt", "1 ms"], "x(∞) = 2"),
        (["signal", "long-division", "z/(z-3)", "--samples", "4"], "3  27"),
        (["signal", "recursion", "z/(z-3)"], "3  27"),
        (["signal", "inversion-integral", "z/(z-3)"], "3  27"),
        (["signal", "equation", "1/(z-0.5)"], "y(k) = 0.5 y(k - 1) + u(k - 1)"),
        (["signal", "solve", "x(k+1) = 2x(k)", "--initial", "x(0)=3"], "x(k) = 3(2)^k"),
        (["signal", "solve", "y[k] = y[k-1] + u[k]", "--input", "step"], "y(k) = 1 + k"),
    ],
)
def test_each_command_answers_or_exits_with_status_2(cli, arguments, expected):
    outcome = cli(*arguments, "--explain")
    if expected is None:
        assert (outcome.status, outcome.out) == (2, "")
        return
    assert expected in outcome.out
    assert max(map(len, outcome.out.splitlines())) <= 80
    assert cli(*arguments, "--format", "json").json()
