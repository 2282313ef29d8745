"""A progress file gives back the values that it was given, and runs nothing."""

import json
import math
import signal
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import pytest

import zdomain as zd
from tests.plugins.sweep.probe import Plugin, source
from zdomain.exact import Matrix, Polynomial
from zdomain.toolkit import field_names
from zdomain_sweep import sweep
from zdomain_sweep._progress._values import decode, encode


class Pair(NamedTuple):
    low: float
    high: float


@dataclass(frozen=True)
class Odd(zd.Result):
    value: object


@pytest.mark.parametrize(
    "value",
    [
        (None, True, 1, 1.0, -0.0, math.inf, 0.1 + 0.2, "inf", ("tuple",), 1 - 2j),
        {1: [Fraction(-1, 3)], "a": Pair(1, 2)},
        Odd(np.array([[1j, 2]])),
        (np.float32(0.1), np.bool_(True), signal.SIGINT),
        (Polynomial([1, Fraction(1, 3)]), Matrix([[1, 2]])),
    ],
)
def test_a_value_comes_back_with_its_type(value):
    assert repr(decode(json.loads(json.dumps(encode(value))))) == repr(value)


@pytest.mark.parametrize("kind", ["record", "member", "named tuple"])
@pytest.mark.parametrize("name", ["pathlib:Path", "this:s", "builtins:print"])
def test_a_file_can_name_only_a_loaded_class_of_plain_data(kind, name, capsys):
    with pytest.raises((LookupError, TypeError, ValueError)):
        decode([kind, name, "text"])
    assert not capsys.readouterr().out


def test_every_bundled_field_is_kept(tmp_path, monkeypatch):
    loop = zd.Loop("1/(s(s+1))", "2(z-0.5)/(z-0.5)", dt=0.3)
    results = zd.analyze(loop).results
    fields = [f"{n}.{f}" for n in results for f in field_names(type(results[n])) if f != "notes"]
    call = {"vary": {"gain": [1, 50]}, "fields": fields, "workers": 1, "resume": tmp_path / "kept"}
    first = sweep(loop, **call)
    monkeypatch.setattr("zdomain_sweep._job.Job.row", None)
    assert sweep(loop, **call) == first


def test_a_value_that_cannot_be_kept_is_computed_again(tmp_path, caplog):
    with zd.Host([Plugin(lambda loop: Odd(range(3)))]).activate():
        for _ in range(2):
            found = sweep(source(), {"k": [1]}, fields="probe", resume=tmp_path / "kept")
            assert found.values["probe.value"] == (range(3),)
    assert "a range cannot be kept" in caplog.text
