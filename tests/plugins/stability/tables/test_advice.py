"""A polynomial from another plane is refused, and the advice leads to the test that was meant."""

import pytest

import zdomain as zd
from zdomain_stability import jury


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
