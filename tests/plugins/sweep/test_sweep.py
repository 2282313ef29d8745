import json
import pickle

import pytest

from tests.plugins.sweep.probe import INTEGRATOR, source
from zdomain_sweep import sweep


def test_a_grid_gives_the_verdicts_and_margins_of_the_formula():
    found = sweep(source(), {"k": "5..25:5", "dt": ["50 ms", "10 Hz"]})
    products = [k * dt for k in (5, 10, 15, 20, 25) for dt in (0.05, 0.1)]
    assert found.values["margins.gain_margin"] == pytest.approx([2 / p for p in products])
    assert found.passed == tuple(p < 2 for p in products)
    assert (found.share, found.ok) == (0.8, True)
    assert (found.worst["k"], found.worst["dt"]) == (25, 0.1)
    cells = found.figures()[0].panels[0].series[-1]
    assert [cells.labels[int(i)] for i in cells.values[1]][2:] == ["stable", "marginal", "unstable"]
    assert {len(column) for column in found.columns().values()} == {10}
    assert pickle.loads(pickle.dumps(found)) == found


def test_the_worst_stable_point_has_the_least_phase_margin():
    assert sweep(source(), {"k": [1, 9, 4]}).worst["k"] == 9


def test_a_parameter_called_gain_is_that_parameter():
    found = sweep(source(text=INTEGRATOR.replace("k", "gain")), {"gain": [10]})
    assert found.values["margins.gain_margin"] == pytest.approx([2])


def test_monte_carlo_is_seeded_and_uniform():
    loop = source("[tolerances]\nk = [5, 25]")
    found = sweep(loop, samples=300, fields=[])
    assert found.passed == tuple(k < 20 for k in found.parameters["k"])
    assert found.share == pytest.approx(0.75, abs=0.075)  # three standard deviations
    same, other = (sweep(loop, samples=3, seed=seed).parameters["k"] for seed in (0, 1))
    assert same == found.parameters["k"][:3] != other
    assert sweep(loop, {"gain": [1, 2]}, samples=3).parameters["k"] == same * 2


def test_only_the_named_fields_are_read_and_a_failure_is_recorded(third_party):
    found = sweep(source(), {"k": [13, 2]}, fields="probe")
    assert found.values["probe.K"] == (None, 2)
    assert found.reasons == ("probe failed: ZeroDivisionError: unlucky", "")
    assert (found.failures, found.ok) == (1, False)


def test_a_loop_that_cannot_be_built_is_recorded():
    found = sweep(source(text=INTEGRATOR.replace("k/s", "1/(k*s)")), {"k": [0, 1]})
    assert (found.passed, found.failures) == ((False, True), 1)
    assert "At k = 0" in found.notes[0]


@pytest.mark.parametrize(("values", "kept"), [("1,2,14,3", [1, 2]), ("14,3", [])])
def test_an_interrupt_writes_what_is_done(cli, third_party, tmp_path, monkeypatch, values, kept):
    monkeypatch.chdir(tmp_path)
    loop, out = tmp_path / "loop.toml", tmp_path / "out.json"
    loop.write_text(INTEGRATOR)
    arguments = ("sweep", loop, "--vary", f"k={values}", "--fields", "probe.k")
    assert cli(*arguments, "-o", out).status == 1
    assert json.loads(out.read_text())["values"]["probe.K"] == kept
    assert f"Interrupted after {len(kept)}" in cli(*arguments, "--explain").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "nothing to sample"),
        (["--vary", "k"], "NAME=VALUES"),
        (["--vary", "gian=1"], 'mean "gain"'),
        (["--vary", "k=1:2:9"], "FIRST..LAST"),
        (["--vary", "k=1...9"], "FIRST..LAST"),
        (["--vary", "k=0..9 log"], "cross 0"),
        (["--vary", "k=1..2:2000", "--vary", "gain=1..2:2000"], "past the limit"),
        (["--vary", "dt=1,2"], "by the parameter T"),
        (["--vary", "k=1", "--fields", "step.overshot"], 'mean "overshoot"'),
        (["--vary", "k=1", "--workers", "0"], "whole number"),
    ],
)
def test_bad_input_is_refused(cli, arguments, message):
    loop = ("--plant", "k/s", "--dt", "T", "--set", "k=1", "--set", "T=1")
    shown = cli("sweep", *loop, *arguments)
    assert shown.status == 2
    assert message in shown.err
