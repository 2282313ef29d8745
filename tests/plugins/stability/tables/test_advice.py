"""What is not a plain polynomial in z is read, or the advice leads to the test that was meant."""

import re

import pytest

import zdomain as zd
from zdomain_stability import jury, routh, schur_cohn


@pytest.mark.parametrize(
    ("letter", "command", "field"),
    [("s", "sampling discretize", "model"), ("w", "frequency from-w", "in_z")],
)
def test_a_polynomial_in_another_plane_is_told_which_command_maps_it(cli, letter, command, field):
    text = f"{letter}^2 + 3{letter} + 2"
    refused = cli("stability", "jury", text)
    assert f"zdomain {command}" in " ".join(refused.err.split())
    mapped = cli(*command.split(), f"1/({text})", "--dt", "0.1", "--format", "json").json()
    assert jury(mapped[field]["denominator"]).verdict == "stable"


def test_a_continuous_model_is_told_to_be_sampled_first():
    model = zd.tf("1/(s^2 + 3s + 2)")
    with pytest.raises(zd.InputError, match=r"model\.discretize\(dt\)"):
        jury(model)
    assert jury(model.discretize(0.1).characteristic).verdict == "stable"


@pytest.mark.parametrize("test", [jury, routh, schur_cohn])
@pytest.mark.parametrize(
    ("text", "counts"),
    [
        ("1 - 2.5z^-1 + z^-2", (1, 0, 1)),
        ("A(z^-1) = (1 - z^-1)(1 - 0.5z^-1)", (1, 1, 0)),
        ("1 - 2/z", (0, 0, 1)),
        ("1 + 0.5/(z-1) = 0", (1, 0, 0)),
        ("1 + 1/(z-1) + 2/(z-1) = 0", (0, 0, 1)),
        ("0.5/(z-1) = -1", (1, 0, 0)),
        ("1 + 0.5(z-2)/((z-2)(z-1)) = 0", (1, 0, 1)),
        ("z = 2", (0, 0, 1)),
        ("P(z) = z^2 - 1 = 0", (0, 2, 0)),
    ],
)
def test_an_equation_or_powers_of_one_over_z_are_cleared_of_fractions(test, text, counts):
    found = test(text)
    assert (found.inside, found.on, found.outside) == counts


def test_a_complex_polynomial_may_be_in_one_over_z():
    found = schur_cohn("(1 - 2j z^-1)(1 - 0.5/z)")
    assert (found.inside, found.on, found.outside) == (1, 0, 1)


@pytest.mark.parametrize(("gain", "verdict"), [(1.9, "stable"), (2, "marginal"), (3, "unstable")])
def test_a_characteristic_equation_takes_parameters(cli, gain, verdict):
    line = ("stability", "jury", "1 + K/(z-1) = 0", "--set", f"K={gain}", "--format", "json")
    found = cli(*line).json()
    assert found["verdict"] == verdict
    assert "multiplying by z - 1" in found["understood"]["polynomial"]


@pytest.mark.parametrize(
    ("ratio", "verdicts"),
    [
        ("(z-0.1)/(z-1.5)", ["unstable", "stable", "stable"]),
        ("(z-2)/z", ["stable", "unstable", "marginal"]),
    ],
)
def test_a_ratio_is_offered_its_poles_its_zeros_and_its_closed_loop(ratio, verdicts):
    with pytest.raises(zd.InputError, match="a ratio") as refusal:
        jury(ratio)
    assert [jury(text).verdict for text in re.findall('"(.*?)"', str(refusal.value))] == verdicts


def test_a_fraction_before_z_is_not_guessed():
    with pytest.raises(zd.InputError, match=r'write "/2\*z"'):
        jury("1 - 1/2 z^-1")
    assert jury("1 - 1/2*z^-1").verdict == "stable"
