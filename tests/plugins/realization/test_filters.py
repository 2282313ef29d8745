import numpy as np
import pytest
from scipy import signal

import zdomain as zd
from zdomain_realization import (
    export_c,
    fewest_bits,
    realize,
    recommend,
    simulate_rounded,
    word_length,
)
from zdomain_wplane import to_w

FUNCTIONS = [realize, word_length, recommend, fewest_bits, simulate_rounded]
PULSE = np.eye(30)[0]


def pulse_response(controller):
    runner = realize(controller, dt=0.1).start()
    return [runner.step(e) for e in PULSE]


@pytest.mark.parametrize("order", [1, 2, 4, 5])
@pytest.mark.parametrize("form", [np.array, np.ndarray.tolist, lambda sos: str(sos.tolist())])
def test_second_order_sections_are_the_filter_that_scipy_runs(order, form):
    sos = signal.butter(order, 0.2, output="sos")
    assert pulse_response(form(sos)) == pytest.approx(signal.sosfilt(sos, PULSE), abs=1e-14)


def test_exported_sections_have_one_input_and_say_how_they_were_read():
    sos = signal.butter(4, 0.2, output="sos")
    source = export_c(sos, "f", dt=0.1)
    assert "double f_step(f_state *s, double e)" in source
    assert "second-order sections" in source
    assert "const double e[" in export_c(zd.ss([], [], [], sos), "f", dt=0.1)
    with pytest.raises(zd.InputError, match="second-order sections, which need a period"):
        export_c(sos, "f")


@pytest.mark.parametrize("function", FUNCTIONS)
def test_every_function_says_how_it_read_sections_and_tuples(function):
    assert "second-order sections" in function(signal.butter(2, 0.2, output="sos"), 0.1).notes[0]
    with pytest.warns(UserWarning, match="read in s") as caught:
        found = function(([1], [1, 1]), 0.1)
    assert found.notes[0] == str(caught[0].message)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("output", ["ba", "zpk"])
def test_a_digital_filter_with_no_period_warns_and_the_advice_gives_the_filter(output):
    parts = signal.butter(2, 0.2, output=output)
    with pytest.warns(UserWarning, match=r"give \(b, a, dt\), \(z, p, k, dt\)"):
        assert "The tuple has no period" in export_c(parts, "f", dt=0.1)
    expected = signal.lfilter(*signal.butter(2, 0.2), PULSE)
    assert pulse_response((*parts, 0.1)) == pytest.approx(expected, abs=1e-14)


def test_taps_that_are_read_as_gains_warn_and_the_advice_gives_the_filter():
    taps = signal.firwin(5, 0.2)
    with pytest.warns(UserWarning, match=r"zdomain.tf\(taps, \[1\] \+ \[0\] \* 4, dt=dt\)"):
        export_c(taps, "f", dt=0.1)
    assert pulse_response(zd.tf(taps, [1] + [0] * 4, dt=0.1))[:5] == pytest.approx(taps)


def test_b_and_a_in_a_list_are_a_gain_with_a_note():
    assert "give (b, a, dt)" in realize(list(signal.butter(2, 0.2)), 0.1).notes[0]


def test_a_filter_needs_the_bits_that_keep_it_stable():
    # Five bits round 0.97 up to 1, and six to 31/32.
    assert fewest_bits("1/(z-0.97)", 1, structure="direct").bits == 6


def test_a_design_may_be_the_loop_that_a_controller_is_checked_in():
    design = zd.design("deadbeat", zd.Loop("1/s", dt=1))
    with pytest.raises(zd.NoSolutionError, match="unstable"):
        export_c(3, "f", loop=design)


def test_a_filter_that_was_made_a_model_in_s_by_mistake_has_a_note():
    b, a = signal.butter(2, 0.2)
    assert "zdomain.tf(b, a, dt)" in realize(zd.tf(b, a), 0.1).notes[0]
    assert realize(zd.tf(b, a, 0.1)).notes == ()
    with pytest.raises(zd.InputError, match=r"if it is a digital filter, give \(b, a, dt\)"):
        realize((b, a))


def test_a_controller_in_w_is_taken_back_to_z():
    lag = zd.tf("0.5/(z-0.5)", dt=0.1)
    assert pulse_response(to_w(lag))[:4] == pytest.approx([0, 0.5, 0.25, 0.125])
