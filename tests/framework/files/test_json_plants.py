import json
from fractions import Fraction

import control
import pytest

import zdomain as zd

MATRICES = {"A": [[0.5]], "B": [[1]], "C": [[2]]}
IN_S, IN_Z = zd.ss(0.5, 1, 2), zd.ss(0.5, 1, 2, dt=0.1)


@pytest.fixture
def saved(tmp_path):
    def save(fields):
        (tmp_path / "plant.json").write_text(json.dumps(fields))
        return tmp_path / "plant.json"

    return save


def plant_of(path, **table):
    return zd.LoopFile({"plant": {"file": str(path), **table}, "dt": 0.1}).loop().plant


@pytest.mark.parametrize(
    "timing",
    [
        {"dt": 0.1},
        {"Ts": 0.1},
        {"sample_time": "100 ms"},
        {"Sampling Period": 0.1},
        {"fs": 10},
        {"discrete": True},
        {"is_discrete": 1},
        {"time": "discrete"},
        {"domain": "z"},
        {"continuous": False},
        {"dt": True},
        {"Ts": -1},
    ],
)
def test_a_plant_with_a_period_or_a_mark_is_discrete_and_says_so(saved, timing):
    plant = plant_of(saved(MATRICES | timing))
    assert plant == IN_Z
    assert "discrete" in plant.notes[0]


@pytest.mark.parametrize(
    "fields", [{}, {"dt": None}, {"Ts": 0}, {"discrete": False}, {"title": "x", "time": [0, 1]}]
)
def test_a_plant_with_no_period_is_continuous(saved, fields):
    plant = plant_of(saved(MATRICES | fields))
    assert (plant, plant.notes) == (IN_S, ())


def test_a_doubt_is_noted_and_the_user_can_settle_it(saved):
    path = saved(MATRICES | {"T": 0.1})
    assert "although it comes with T" in plant_of(path).notes[0]
    assert (plant_of(path, discrete=True), plant_of(path, discrete=True).notes) == (IN_Z, ())
    assert plant_of(saved(MATRICES | {"ts": 4}), discrete=False) == IN_S
    plant = plant_of(saved(MATRICES | {"time": "continuous", "dt": 0.1}))
    assert plant == IN_S
    assert "dt is not used" in plant.notes[0]


@pytest.mark.parametrize(
    ("fields", "model"),
    [
        (MATRICES | {"E": [[2]]}, zd.ss(0.25, 0.5, 2)),
        (MATRICES | {"delay": 0.25}, zd.ss(0.5, 1, 2, delay=0.25)),
        (MATRICES | {"InputDelay": [0.25], "OutputDelay": 0.5}, zd.ss(0.5, 1, 2, delay=0.75)),
        (MATRICES | {"Ts": 0.1, "InputDelay": 2}, IN_Z.delayed(0.2)),
        (MATRICES | {"Ts": 0.1, "delay": 0.2}, IN_Z.delayed(0.2)),
        ({"num": [1], "den": [1, 2]}, zd.tf([1], [1, 2])),
        ({"num": [1], "den": [1, 2], "Ts": 0.1, "Variable": "z^-1"}, zd.tf([1, 0], [1, 2], 0.1)),
        ({"zeros": [], "poles": [[-1, 2], [-1, -2]], "gain": 3}, zd.tf([3], [1, 2, 5])),
    ],
)
def test_keys_that_change_the_model_are_honoured(saved, fields, model):
    assert zd.load_model(saved(fields)) == model


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"E": [[0]]}, "singular"),
        ({"dt": 0.1, "Ts": 0.2}, "disagree"),
        ({"dt": 0.1, "delay": 2}, "2 seconds or 2 samples"),
        ({"InternalDelay": 1}, "not read"),
        ({"delay": [1, 2]}, "the same for every channel"),
        ({"discrete": True}, "needs a sampling period"),
    ],
)
def test_keys_that_cannot_be_honoured_are_refused(saved, fields, message):
    with pytest.raises(zd.InputError, match=message):
        zd.load_model(saved(MATRICES | fields))


def test_a_loop_file_s_delay_is_not_added_to_the_same_one_in_the_plant_s_file(saved):
    plant = plant_of(saved(MATRICES | {"delay": 0.25}), delay=0.25)
    assert plant.delay == 0.25
    assert "replaces" in plant.notes[0]


def test_a_file_s_period_is_never_overridden(saved):
    with pytest.raises(zd.InputError, match=r"its period is 0\.2 s, not 0\.1 s"):
        zd.load_model(saved(MATRICES | {"dt": 0.2}), 0.1)


@pytest.mark.parametrize("rate", [3, 30, 7, 44100])
def test_a_period_that_went_through_a_double_is_the_same_period(rate):
    theirs, ours = control.tf(1, [1, -0.5], 1 / rate), zd.tf("1/z", dt=f"{rate} Hz")
    rounded = zd.tf([1], [1, -0.5], 1 / rate)
    law = zd.TwoDofController(rounded, rounded)
    for loop in (zd.Loop(theirs, dt=f"{rate} Hz"), zd.Loop(ours, rounded), zd.Loop(ours, law)):
        assert loop.exact_dt == loop.closed_loop.exact_dt == Fraction(1, rate)
    assert (ours * rounded).exact_dt == Fraction(1, rate)
    with pytest.raises(zd.InputError, match="but the loop has"):
        zd.Loop(ours, dt=1 / rate * (1 + 1e-12))
