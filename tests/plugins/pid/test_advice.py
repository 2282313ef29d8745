import re
import shlex

import pytest

import zdomain as zd
from zdomain_pid import tune


def changes_in(message):
    """Return each way out that a refusal names, as options."""
    ways = message.partition("it works with ")[2].split(", or with ")
    return [
        {name: value.strip('"') for name, value in re.findall(r'(\w+)=("[^"]*"|\d+)', way)}
        | ({"time_ratio": None} if "no time_ratio" in way else {})
        for way in ways
    ]


@pytest.mark.parametrize(
    ("plant", "options", "named"),
    [
        ("1/s^2", {"crossover": 1, "phase_margin": 70}, "filter_ratio=100"),
        ("1/s^2", {"crossover": 1, "phase_margin": 40, "terms": "pi"}, 'terms="pid"'),
        ("1/s^2", {"crossover": 1, "phase_margin": 50, "time_ratio": 0.25}, "no time_ratio"),
        ("1/s^2", {"crossover": 1, "phase_margin": 70, "terms": "pi"}, "together"),
        ("1/(s+1)^3", {"crossover": 3, "terms": "pi"}, "crossover="),
        ("exp(-2s)/(s+1)", {"crossover": 3}, "crossover="),
        ("1/(s(s^2+0.01s+4))", {"crossover": 0.5, "terms": "pi"}, "crossover="),
    ],
)
def test_every_change_that_a_refusal_names_succeeds(plant, options, named):
    loop = zd.Loop(plant, dt=0.1)
    with pytest.raises(zd.NoSolutionError, match=named) as refusal:
        tune(loop, **options)
    for change in changes_in(str(refusal.value)):
        assert abs(tune(loop, **options | change).loop.poles).max() < 1


def test_advice_in_hertz_can_be_typed_on_the_command_line(cli):
    line = "design", "pid", "--plant", "1/(s+1)^3", "--dt", 0.1, "--terms", "pi", "--hz"
    advice = shlex.split(cli(*line, "--crossover", "0.5 Hz").err.partition("it works with ")[2])
    assert (advice[0], advice[1][-3:]) == ("--crossover", " Hz")
    assert cli(*line, *advice).status == 0


def test_a_plant_that_no_pid_controller_stabilises_is_sent_to_a_design_that_does():
    loop = zd.Loop("1/s^4", dt=0.1)
    with pytest.raises(zd.NoSolutionError, match="such as pole_placement"):
        tune(loop, crossover=1)
    assert abs(zd.design("pole_placement", loop, poles=[0.9] * 7).poles).max() < 1
