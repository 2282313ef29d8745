"""Text with two readings is refused with both, and advice works when it is followed."""

import re

import pytest

import zdomain as zd
import zdomain_ztransform as zt


def quotations(function, *arguments, **options):
    with pytest.raises(zd.InputError) as refusal:
        function(*arguments, **options)
    return re.findall(r'"([^"]+)"', str(refusal.value))


@pytest.mark.parametrize(
    ("text", "first", "second"),
    [
        ("1/2 (0.5)^k", "0.5*0.5^k", "0.5*2^k"),
        ("0.5^2k", "0.25^k", "0.25k"),
        ("e^-2|k|", "exp(-2k)", "exp(-2) k"),
        ("2^k-1 u(k-1)", "0.5*2^k u(k-1)", "2^k - u(k-1)"),
        ("1/(1 - 1/2z^-1)", "z/(z - 0.5)", "2/(2 - z)"),
        ("1/(2 − 0.5z− 1)", "z/(2z - 0.5)", "2/(2 - z)"),
        ("1/(2-0.5z-1)", "z/(2z - 0.5)", "2/(2 - z)"),
    ],
)
def test_both_readings_are_shown_and_each_can_be_typed(text, first, second):
    _, *readings = quotations(zt.transform, text)
    found = [zt.transform(reading).transform for reading in readings]
    assert found == [zt.transform(meant).transform for meant in (first, second)]


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("y(k) = 1/2 y(k-1) + 1", "y(k)=1/2*y(k-1)+1"),
        ("y(k) = 0,5y(k-1) + 1", "0.5"),
        ("y_k+1 = 2y_k", "y(k+1)"),
    ],
)
def test_an_equation_with_two_readings_is_refused(text, meant):
    assert quotations(zt.solve_difference, text)[1].replace(" ", "") == meant


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("1/2 u(k-1)", "0.5u(k-1)"),
        ("k^2/2", "0.5k^2"),
        ("1/2^k", "0.5^k"),
        ("z/(z-1+0.5)", "0.5^k"),
    ],
)
def test_text_with_one_reading_is_taken(text, same):
    assert zt.transform(text).transform == zt.ztransform(same)


def test_a_ramp_that_may_be_a_decay_has_a_note():
    found = zt.transform("2e-2t", dt=1)
    assert found.transform == zd.tf([0.02, 0], [1, -2, 1], 1)
    assert "2exp(-2t)" in found.notes[0]
    assert not zt.transform("2e-2*t", dt=1).notes


def test_a_prompt_starts_no_region():
    session = ">> X = tf([1 0], [1 -0.5], 1);\n>> X = 2*X;"
    assert zt.transform(session).transform == zd.tf([2, 0], [1, -0.5], 1)


def test_a_product_of_two_steps_points_to_convolution():
    assert "convolve" in zt.transform("0.5^n u[n] * u[n]").notes[0]


def test_the_region_advised_for_an_improper_function_gives_its_sequence():
    _, region = quotations(zt.inverse, "z^2/(z - 0.5)")
    assert zt.inverse("z^2/(z - 0.5)", region=region).samples(3, start=-2).tolist() == [0, 1, 0.5]


def test_a_letter_joined_to_the_unknown_is_pointed_out():
    with pytest.raises(zd.InputError, match="give a a value"):
        zt.solve_difference("y(k) = ay(k-1) + 1")
    assert zt.solve_difference("y(k) = ay(k-1) + 1", parameters={"a": 1}).formula == "1 + k"


def test_a_second_input_can_be_given_by_the_advised_equation():
    text = "y(k) = u(k) + v(k)"
    (extra,) = quotations(zt.solve_difference, text, input="ramp")
    assert zt.solve_difference(text + extra, input="ramp").formula == "1 + k"


def test_a_parameter_serves_in_a_base_and_in_weights(cli):
    out = cli("signal", "multiply-by-power", "step", "--base", "a", "--set", "a=2").out
    assert "y(k) = 2^k" in out
    assert zt.combine("k", "1", weights="a, 0", parameters={"a": 2}).formula == "2k"


STACKED = "     z\n  -------\n  z - 0.5\n"


@pytest.mark.parametrize(
    "text",
    [
        f"X =\n\n{STACKED}\nSample time: 0.1 seconds\nDiscrete-time transfer function.",
        f"<TransferFunction>: sys[2]\nInputs (1): ['u[0]']\n\n{STACKED}\ndt = 0.1",
        "tf([1 0], [1 -0.5], 0.1)",
        "A = [0.5], B = [1], C = [0.5], D = [1], dt = 0.1",
    ],
)
def test_a_pasted_model_is_a_function_of_z_with_its_own_period(text):
    expected = zd.tf("z/(z - 0.5)", dt=0.1)
    for read in (zt.transform, zt.inverse, zt.long_division, zt.final_value):
        assert read(text).transform == expected
    assert zt.difference_equation(text).model == expected
    assert zt.inverse(f"```\n{text}\nROC: |z| < 0.5\n```").formula_before == "-0.5^k"


def test_an_equation_may_go_on_in_the_next_line():
    for text in ("y(k) = y(k-1) +\n 1", "y(k) = y(k-1)\n + 1\n-x(k) = y(k)"):
        assert zt.solve_difference(text).formula == "1 + k"


def test_a_function_of_z_with_two_readings_has_no_equation():
    _, meant, _ = quotations(zt.difference_equation, "1/(1 - 1/2z^-1)")
    assert zt.difference_equation(meant).backward == "y(k) = 0.5 y(k - 1) + u(k)"


def test_a_term_that_is_ahead_is_kept_by_the_advised_shift():
    assert "with k for k + 1" in zt.solve_difference("y(k+1) = y(k) + step(k+1)").notes[0]
    found = zt.solve_difference("y(k) = y(k-1) + step(k)")
    assert (found.formula, found.notes) == ("1 + k", ())
