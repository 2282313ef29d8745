"""No result depends on what the calling program has set in the libraries that zdomain uses."""

import decimal
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest

import zdomain as zd
from tests.released.surface import COMMAND_LINES, output_of
from zdomain_response import intersample, step

# Every analysis and design, the C code, and a share of the other commands.
LINES = [
    line
    for i, line in enumerate(COMMAND_LINES)
    if line.startswith(("analyze", "design", "export")) or i % 4 == 0
]


@contextmanager
def odd_settings():
    signals = list(decimal.DefaultContext.traps)
    coarse = decimal.Context(3, decimal.ROUND_UP, -9, 9, capitals=0, traps=signals)
    with (
        pytest.MonkeyPatch.context() as patch,
        np.printoptions(legacy="1.13", precision=2, threshold=3, suppress=True),
        np.errstate(all="raise"),
        decimal.localcontext(coarse),
        mpmath.workdps(3),
    ):
        patch.setattr(flint.ctx, "prec", 20)
        patch.setattr(decimal.DefaultContext, "prec", 3)
        patch.setattr(decimal.DefaultContext, "rounding", decimal.ROUND_UP)
        patch.setitem(decimal.DefaultContext.traps, decimal.Inexact, True)
        yield


@pytest.mark.parametrize("line", LINES)
def test_a_command_gives_the_same_under_any_settings(line):
    def outputs():
        return [output_of(line, "--format", "json"), output_of(line, "--explain")]

    with odd_settings():
        found = outputs()
    assert found == outputs()


def test_a_pole_just_inside_the_circle_stays_there_under_old_print_options():
    with odd_settings():
        model = zd.tf([1], np.array([1, -0.9999999999999]), dt=np.float32(0.1))
    assert model.characteristic(1) == Fraction(1, 10**13)
    assert model.exact_dt == Fraction(1, 10)


def test_csv_and_errors_keep_every_digit_under_old_print_options():
    @dataclass(frozen=True)
    class Listed(zd.Result):
        def columns(self):
            return {"x": [np.float64(0.9999999999999)]}

    with odd_settings():
        assert Listed().render("csv") == "x\n0.9999999999999\n"
        with pytest.raises(zd.InputError, match=r'"-0\.9999999999999"'):
            zd.tf("1/z", dt=np.float64(-0.9999999999999))


@pytest.mark.parametrize("plant", ["1/((s+1)(s+700))", "exp(-3s)/(s+300)^2"])
def test_a_response_may_underflow_although_numpy_is_told_to_raise(plant):
    loop = zd.Loop(plant, 0.5, dt=1)
    with np.errstate(all="raise"):
        found = zd.analyze(loop).to_dict()
        assert loop.plant(np.array([1e200])) == 0
        assert np.geterr()["under"] == "raise"
    assert not found["failed"]
    assert {"step", "intersample"} <= found["results"].keys()


@pytest.mark.parametrize("analysis", [step, intersample])
def test_a_direct_call_may_underflow_too(analysis):
    loop = zd.Loop("1/((s+1)(s+700))", 0.5, dt=1)
    expected = analysis(loop).to_dict()
    with np.errstate(all="raise"):
        assert analysis(loop).to_dict() == expected
