"""Text whose raised parts came down to the line when it was copied."""

import re

import pytest

import zdomain as zd
from zdomain.expressions import as_matrix, as_polynomial, parse


def readings(function, *arguments):
    with pytest.raises(zd.InputError, match="could mean") as error:
        function(*arguments)
    return re.findall('"([^"]*)"', str(error.value))[-2:]


@pytest.mark.parametrize(
    ("text", "first", "second"),
    [
        ("1/(1-0.5z-1)", "z/(z - 0.5)", "-2/z"),
        ("1/(1 − 0.5 z −1)", "z/(z - 0.5)", "-2/z"),
        ("1/(1 − 0.5z− 1)", "z/(z - 0.5)", "-2/z"),
        ("1/(1 − 0.5z\u2009−1)", "z/(z - 0.5)", "-2/z"),
        ("e− 2s/(s+1)", "exp(-2s)/(s+1)", "e - 2s/(s+1)"),
        ("2×10− 3/s", "0.002/s", "20 - 3/s"),
        ("G(s) = 10\ns(s + 2)", "10/(s^2 + 2s)", "10s(s + 2)"),
        ("G = 10\ns(s + 2);", "10/(s^2 + 2s)", "10s(s + 2)"),
        ("G(s) = 10\ns^2\n+ 2s", "10/(s^2 + 2s)", "10s(s + 2)"),
        ("G(s) = 10 ---- s + 2", "10/(s + 2)", "s + 12"),
        ("(1-0.5z-1)/(1-z-1)", "(z - 0.5)/(z - 1)", "0.5z/z"),
        ("H(z) = z-1/(1-0.5z-1)", "1/(z - 0.5)", "(z^2 + 2)/z"),
        ("0.5z-1 + 0.25z-2", "(0.5z + 0.25)/z^2", "0.75z - 3"),
        ("  1\n---------\n1 - 0.5z-1", "z/(z - 0.5)", "-2/z"),
        ("e-2s/(s+1)", "exp(-2s)/(s+1)", "e - 2s/(s+1)"),
        ("3e−s/(s+1)", "3exp(-s)/(s+1)", "3e - s/(s+1)"),
        ("3 e -0.5s/(s+1)", "3exp(-0.5s)/(s+1)", "3e - 0.5s/(s+1)"),
        ("2×10-3/s", "0.002/s", "20 - 3/s"),
        ("1/(s+1)   (3)", "1/(s+1)", "1/(3s+3)"),
        ("1/(s+1)\t(2.5)", "1/(s+1)", "0.4/(s+1)"),
        ("      1\nG = -----      (4)\n    s + 1", "1/(s+1)", "4/(s+1)"),
        ("z - 0.5\n- z + 1", "(z - 0.5)/(1 - z)", "0.5 + 0z"),
    ],
)
def test_both_readings_are_shown_and_each_can_be_typed(text, first, second):
    found = [zd.as_model(reading, 1) for reading in readings(zd.as_model, text, 1)]
    assert found == [zd.as_model(first, 1), zd.as_model(second, 1)]


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("te-2t", "t exp(-2t)"),
        ("1 - e-at", "1 - exp(-a t)"),
        ("e-t sin(2t)", "exp(-t) sin(2t)"),
        ("e-2tcos(t)", "exp(-2t) cos(t)"),
        ("e-(t-1)", "exp(-(t-1))"),
        ("e-t/2", "exp(-t/2)"),
    ],
)
def test_a_function_of_time_is_refused_too(text, meant):
    raised, _ = readings(parse, text, ["t", "a"])
    assert parse(raised, ["t", "a"]) == parse(meant, ["t", "a"])


def test_a_polynomial_and_a_script_are_refused_too():
    assert readings(as_polynomial, "1-0.5z-1")[0] == "1-0.5z^-1"
    assert readings(zd.as_model, "K = 2; G = K/(1-z-1)", 1)[0] == "K/(1-z^-1)"


@pytest.mark.parametrize(
    ("text", "numerator", "denominator"),
    [
        ("z/(z-1)", [1, 0], [1, -1]),
        ("(2z-1)/(z-1)", [2, -1], [1, -1]),
        ("1/(z^2-z-1)", [1], [1, -1, -1]),
        ("1 + z/(z-1)", [2, -1], [1, -1]),
        ("1/(1+z-2z^2)", [1], [-2, 1, 1]),
        ("(z-1)^2/z", [1, -2, 1], [1, 0]),
        ("1/(1e-3z+1)", [1], [0.001, 1]),
        ("1/z + (3)", [3, 1], [1, 0]),
    ],
)
def test_ordinary_text_is_read_with_no_note(text, numerator, denominator):
    model = zd.as_model(text, 1)
    assert (model, model.notes) == (zd.tf(numerator, denominator, 1), ())


@pytest.mark.parametrize(
    ("text", "same", "hint"),
    [
        ("z-1", "z - 1", "z^-1"),
        ("z− 2", "z - 2", "z^-2"),
        ("z-2", "z - 2", "z^-2"),
        ("0.2z-1/(z-0.8)", "0.2z - 1/(z - 0.8)", "z^-1"),
        ("1/(0.5z-1 + 2)", "1/(0.5z + 1)", "z^-1"),
        ("5e-2s/(s+1)", "0.05s/(s+1)", "5exp(-2s)"),
        ("(1-e-1)/s", "-e/s", "e^-1"),
        ("1/(s+1)2", "0.5/(s+1)", ")^2"),
        ("1/(s+1) (2)", "0.5/(s+1)", "number of an equation"),
        ("z^2\n- z + 1", "z^2 - z + 1", "denominator"),
    ],
)
def test_text_that_somebody_may_mean_keeps_its_meaning_with_a_note(text, same, hint):
    model = zd.as_model(text, 1)
    assert model == zd.as_model(same, 1)
    assert hint in " ".join(model.notes)


@pytest.mark.parametrize("text", ["2e−0.5s/(5s + 1)", "2e-0.5*s/(5s + 1)", "2e-0.5 s/(5s + 1)"])
def test_a_power_of_ten_with_a_point_in_it_is_a_dead_time(text):
    with pytest.raises(zd.InputError, match=r"2 exp\(-0\.5") as error:
        zd.as_model(text)
    assert zd.as_model(str(error.value).split('"')[-2]) == zd.tf([2], [5, 1], delay=0.5)


@pytest.mark.parametrize(
    "text",
    [
        r"G(s) = \frac{1}{s+1} \tag{3}",
        r"$$G(s) = \frac{1}{s+1}, \tag*{(3.1)}$$",
        r"1/(s+1) \label{eq:plant} \nonumber",
        "\\begin{equation}\n\\label{eq:1}\nG(s) = \\frac{1}{s+1}.\n\\end{equation}",
        r"\begin{align*} G(s) &= \frac{1}{s+1} \end{align*}",
    ],
)
def test_an_equation_s_tag_and_label_are_dropped(text):
    assert zd.as_model(text) == zd.tf([1], [1, 1])


@pytest.mark.parametrize("text", ["signal.lfilter(1, 2, 3)", "tag(3)", "gain/s", "np.interp(1)"])
def test_another_word_is_not_taken_for_a_slip(text):
    with pytest.raises(zd.InputError) as error:
        zd.as_model(text)
    assert not re.search("did you mean|leave out", str(error.value))


@pytest.mark.parametrize("text", ["myblock(3)", "pid(1, 2)*myblock(3, 4)"])
def test_an_unknown_block_points_to_plugins(text):
    with pytest.raises(zd.InputError, match=r"install or enable the plugin.*notch"):
        zd.Loop("1/s", text, dt=0.1)


def test_a_parameter_called_e_is_not_euler_s_number():
    assert zd.tf("1/(e-2s)", parameters={"e": 3}) == zd.tf([1], [-2, 3])


def test_matlab_s_dotted_operators_work_entry_by_entry():
    assert as_matrix("[1 2; 3 4].^2").floats().tolist() == [[1, 4], [9, 16]]
    assert as_matrix("[1 2; 3 4].*[1 0; 2 1]").floats().tolist() == [[1, 0], [6, 4]]
    assert as_matrix("1./[1 2]").floats().tolist() == [[1, 0.5]]
