import pickle

import pytest

from tests.plugins.realization.controllers import SERVO
from zdomain_realization import quantization_noise, recommend, simulate_rounded, word_length


def test_a_loop_is_shown_and_exported_as_a_header_from_the_command_line(cli, tmp_path):
    loop = ("--plant", "1/s", "--dt", 1, "--controller", "0.5z/(z-0.25)")
    assert "u[k] = 0.5 e[k]" in cli("realization", "show-loop", *loop).out
    assert cli("export", *loop, "-o", tmp_path / "law.h").status == 0
    assert "controller_step" in (tmp_path / "law.h").read_text()


def test_results_pickle_and_explain_themselves():
    results = word_length(SERVO), recommend(SERVO), quantization_noise(SERVO, dtype="int16")
    for result in (*results, simulate_rounded(SERVO, samples=20)):
        assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
        assert result.title in result.render(explain=True)


@pytest.mark.parametrize(
    ("words", "field"),
    [
        ("word-length --dtype int8", "verdict"),
        ("recommend", "candidates"),
        ("fewest-bits --phase-margin 30", "bits"),
        ("noise --adc-bits 12", "variance"),
        ("simulate-loop --samples 20", "overflows"),
    ],
)
def test_the_commands_take_a_loop(cli, words, field):
    loop = "--plant", "1/(s+1)", "--controller", "1+1/s", "--dt", "0.1", "--format", "json"
    assert field in cli("realization", *words.split(), *loop).json()


@pytest.mark.parametrize("group", [("realization", "--dtype", "double"), ("response",)])
@pytest.mark.parametrize(
    ("reference", "expected"),
    [(["2"], [0, 1, 1.5, 1.75]), (["sine", "--frequency", "0.25 Hz"], [0, 0, 0.5, 0.25])],
)
def test_both_simulations_read_a_reference_alike(cli, group, reference, expected):
    loop = "--plant", "0.5/(z-1)", "--dt", 1, "--samples", 4, "--format", "json"
    found = cli(group[0], "simulate-loop", *group[1:], *loop, "--reference", *reference).json()
    assert found["output"] == pytest.approx(expected, abs=1e-12)


def test_sections_are_understood_as_the_filter_and_not_as_gains(cli):
    found = cli("realization", "show", "[0 1 0 1 -0.5 0]", "--dt", 1, "--format", "json").json()
    assert found["understood"]["controller"].startswith("1/(z - 0.5), discrete")


@pytest.mark.parametrize(
    "words",
    [
        ["1/(z-0.9)"],
        ["--controller", "1/(z-0.9)"],
        ["1/(z-a)", "--set", "a=0.9"],
        ["[0 1 0 1 -0.9 0]"],
    ],
)
def test_a_filter_is_rounded_with_no_plant(cli, words):
    options = "--dt", 1, "--dtype", "q7", "--structure", "direct"
    assert f"0.9    {115 / 128:.6g}" in cli("realization", "word-length", *words, *options).out


@pytest.mark.parametrize("command", ["export", "realization recommend", "realization fewest-bits"])
def test_other_commands_need_no_plant_either(cli, command):
    assert cli(*command.split(), "--controller", "1/(z-0.9)", "--dt", 1).status == 0
    assert "needs a plant" in cli(*command.split(), "1/(z-0.9)", "--dt", 1, "--sensor", 2).err
