import math

import numpy as np
import pytest

import zdomain as zd
from tests.plugins.realization.controllers import LOOP, PLAIN, SERVO
from zdomain_realization import fewest_bits, recommend, word_length


def test_float_rounding_is_numpys():
    rounded = word_length(PLAIN, structure="direct").controller
    assert np.array_equal(rounded.denominator, PLAIN.denominator.astype(np.float32))
    assert np.array_equal(rounded.numerator, PLAIN.numerator.astype(np.float32))


def test_a_q_format_has_one_binary_point():
    result = word_length("1/(z-0.9)", 1, dtype="q0.3", structure="direct")
    assert result.poles == ((pytest.approx(0.9), 0.875),)
    assert result.pole_shift == pytest.approx(0.025)
    assert result.response_error == pytest.approx(0.2, rel=1e-3)
    with pytest.raises(zd.NoSolutionError, match="does not fit"):
        word_length("3/(z-0.9)", 1, dtype="q1.3")


def test_the_margins_are_those_of_the_rounded_loop():
    result = word_length(zd.Loop("1/(z-0.5)", 0.27, dt=1), dtype="q0.2")
    assert result.gain_margin_db == pytest.approx(20 * math.log10(6))


def test_the_direct_form_is_reported_to_fail_at_10_khz():
    result = word_length(LOOP, structure="direct")
    assert (result.exact_verdict, result.verdict, result.phase_margin) == (
        "stable",
        "unstable",
        None,
    )
    advice = recommend(LOOP)
    assert advice.structure in {"delta", "nested"}
    assert {c.structure: c.verdict for c in advice.candidates}["direct"] == "unstable"


def test_without_the_margins_analysis_the_verdict_remains():
    with zd.Host(disable=["wplane", "stability"]).activate():
        result = word_length(SERVO)
        assert (result.verdict, result.phase_margin) == ("stable", None)
        with pytest.raises(zd.NotApplicableError, match="margins"):
            fewest_bits(SERVO, phase_margin=30)


def two_lags(B, C):
    return zd.ss([[0.5, 0], [0, "0.9"]], B, C, [[0, 0], [0, 0]], 1)


@pytest.mark.parametrize("unit", [1, 64])
def test_several_channels_have_the_error_of_the_worst_in_any_units(unit):
    # The pole 0.9 becomes 7/8, so the steady gain of 10 becomes 8. The coupling is lost.
    law = two_lags([[unit, 0], ["1e-6", 1]], [[1, 0], [0, 1]])
    result = word_length(law, dtype="q7.3", structure="state_space")
    assert result.response_error == pytest.approx(0.2, rel=1e-3)
    assert "The frequency response is off by up to 20 %." in result.notes


def test_a_rounded_feedforward_has_its_own_note():
    loop = zd.Loop("1/(z-0.5)", 0.25, dt=1, feedforward="0.3")
    assert word_length(loop, dtype="q0.2").notes[-1] == (
        "The feedforward's frequency response is off by up to 16.7 %."
    )


@pytest.mark.parametrize("dtype", ["double", "float", "q15"])
@pytest.mark.parametrize("lag", ["exp(-0.3s)/(213s+1)", "exp(-9.3s)/((213s+1)(9s+1))"])
def test_a_predictor_keeps_its_integrator_with_any_dead_time(lag, dtype):
    result = word_length(zd.Loop(lag, f"smith(pid(1.27, 0.006), {lag})", dt=1), dtype=dtype)
    assert result.loop.sensitivity.dc_gain == 0
    assert not result.lost_integrators


def test_a_lost_integrator_has_its_steady_error_and_advice_that_works():
    # z³ - 1.4z² + 0.43z - 0.03 rounds to z³ - 1.375z² + 0.4375z, so the steady gain is 2.
    loop = zd.Loop("1/z", "0.125z^3/((z-1)(z-0.3)(z-0.1))", dt=1)
    (note, *_) = word_length(loop, dtype="q2.4", structure="direct").notes
    assert "steady error of 33 % of a step; the structure delta keeps it" in note
    assert not word_length(loop, dtype="q2.4", structure="delta").lost_integrators
