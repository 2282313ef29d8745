import pytest

SERVO = ("--plant", "1/(s(s+1))", "--dt", 1)
JSON = ("--format", "json")


def test_analyze_gives_the_fixed_fields(cli):
    only = ("--only", "step,intersample,steady_state")
    results = cli("analyze", *SERVO, *only, "--settling-band", 5, *JSON).json()["results"]
    assert results["step"]["settling_time"] == results["intersample"]["ripple_from"] == 12
    assert results["intersample"]["overshoot"] == pytest.approx(44.8844795)
    assert [results["steady_state"][name] for name in ("kp", "kv", "ka")] == ["inf", 1, 0]


@pytest.mark.parametrize(
    ("words", "field", "wanted"),
    [
        (("simulate", "1/(z-1)", "1, 2, 3", "--dt", 1), "output", [0, 1, 3]),
        (("simulate", "1/s", "-2", "--dt", 1, "--samples", 3), "output", [0, -2, -4]),
        (("simulate-loop", *SERVO, "--samples", 2, "--control-limits", 0.5), "control", [0.5] * 2),
        (("continuous-output", *SERVO, "--samples", 1, "--points", 2), "output", [0, 0.10653066]),
        (("error-constants", "2/s", "--dt", 0.1, "--sensor", "3/(s+2)"), "kv", 3),
    ],
)
def test_each_command_answers_and_explains(cli, words, field, wanted):
    assert cli("response", *words, *JSON).json()[field] == pytest.approx(wanted)
    shown = cli("response", *words, "--explain")
    assert shown.status == 0
    assert max(map(len, shown.out.splitlines())) <= 80


def test_bad_input_exits_with_status_2(cli):
    outcome = cli("response", "simulate", "1/(s+1)", "step", "--samples", 3)
    assert (outcome.status, "give --dt" in outcome.err) == (2, True)
