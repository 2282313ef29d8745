import math
import re

import numpy as np
import pytest

import zdomain as zd
from zdomain.formatting import frequencies_in
from zdomain_sampling import explain_discretize, resample

NOTCH = zd.tf("(s^2 + 0.04*600pi*s + (600pi)^2)/(s^2 + 600pi*s + (600pi)^2)")
RESONANT = zd.tf("10 + 1000s/(s^2 + (100pi)^2)")
T = 5e-4


def moves(thing):
    return [note for note in thing.notes if "more than its width" in note]


def frequency_of(roots, dt=T):
    return abs(np.log(max(roots, key=lambda root: root.imag))) / dt


@pytest.mark.parametrize("form", [NOTCH, NOTCH.to_ss()])
@pytest.mark.parametrize("method", ["tustin", "forward", "backward", "zoh", "extrapolating"])
def test_a_method_that_moves_a_notch_says_where_to_and_its_advice_keeps_it(form, method):
    moved = form.discretize(T, method)
    [note] = moves(moved)
    before, after = map(float, re.search(r"notch at (\S+) rad/s to (\S+) rad/s", note).groups())
    assert (before, after) == pytest.approx((600 * math.pi, frequency_of(moved.zeros)), rel=1e-6)
    kept = form.discretize(T, "tustin", prewarp=re.search(r'prewarp="(.*)"', note)[1])
    assert not moves(kept)
    assert abs(kept.frequency_response("300 Hz")) == pytest.approx(0.04)


def test_a_resonance_is_moved_by_prewarping_elsewhere_and_the_note_is_in_the_chosen_unit():
    with frequencies_in("Hz"):
        [note] = moves(RESONANT.discretize(1e-4, "tustin", prewarp="530 Hz"))
    assert "resonance at 50 Hz to 50.46" in note


def test_the_note_reaches_a_loop_and_the_conversion():
    assert moves(zd.Loop("1/(s+1)", NOTCH, T))
    assert moves(zd.Loop("1/(s+1)", zd.TwoDofController(NOTCH, 1), T))
    assert moves(explain_discretize(NOTCH, T, method="tustin"))
    assert not moves(zd.Loop("1/(s+1)", NOTCH, T, prewarp="300 Hz"))


@pytest.mark.parametrize(
    ("model", "dt", "method"),
    [
        (NOTCH, 1e-4, "tustin"),
        (NOTCH, T, "matched"),
        ("(s^2+100)/(s^2+10s+100)", 0.003, "tustin"),
        (RESONANT, 1e-4, "matched"),
        (RESONANT, 1e-6, "tustin"),
        ("1/(s^2+0.01s+4)", 1, "zoh"),
        ("(s+1)^14/(s+30)^14", 1, "tustin"),
        ("A=[1 1 0; 0 1 1; -1 -3 -2], B=[0; 0; 1], C=[1 0 0]", 0.1, "backward"),
    ],
)
def test_a_move_within_the_width_has_no_note(model, dt, method):
    assert not moves(zd.as_model(model).discretize(dt, method))


def test_two_notches_are_sent_to_matching_which_keeps_both():
    both = NOTCH * "(s^2+10s+9e6)/(s+3000)^2"
    assert "use matched" in moves(both.discretize(T, "tustin"))[0]
    assert not moves(both.discretize(T, "matched"))


@pytest.mark.parametrize("method", ["zoh", "impulse", "matched", "tustin"])
def test_a_resonance_beyond_the_nyquist_frequency_needs_a_shorter_period(method):
    [note] = moves(zd.tf("1/(s^2+0.1s+100)").discretize(0.5, method))
    assert "a period below 0.3142 s" in note


def test_resampling_judges_a_notch_by_where_the_old_period_had_it():
    old = NOTCH.discretize(T, "tustin", prewarp="300 Hz")
    [note] = moves(resample(old, 2 * T, "tustin"))
    assert float(re.search(r"notch at (\S+)", note)[1]) == pytest.approx(frequency_of(old.zeros))
    assert not moves(resample(old, 2 * T, "tustin", prewarp=re.search(r'="(.*)"', note)[1]))
