"""Analyses and export take the whole law: its blocks, its feedforward and its inner loops."""

import ctypes

import numpy as np
import pytest

import zdomain as zd
from tests.plugins.realization.c_export.compiler import gcc
from tests.plugins.realization.controllers import response, run
from tests.plugins.realization.running.test_anti_windup import COUPLED, DRIVE, PAIR, SPEED, limited
from zdomain_pid import PID
from zdomain_realization import export_c, realize, simulate_rounded, word_length


def test_blocks_with_no_loop_are_each_discretised_on_their_own():
    exact = realize("10 + resonant(300, 550 Hz)", dt="10 kHz")
    pole = exact.to_model("float").poles[0]
    assert exact.structure == "blocks"
    assert abs(np.angle(pole)) * 10_000 / (2 * np.pi) == pytest.approx(550, rel=1e-6)


@pytest.mark.parametrize("structure", [None, "direct", "series", "parallel", "nested", "delta"])
def test_every_block_takes_the_structure_that_is_asked_for(structure):
    loop = limited("pid(2, 3) * notch(20, 0.1, 0.5) + lowpass(5)", control_limits=1000)
    runner = realize(loop, structure=structure).start()
    assert run(runner, DRIVE[0]) == pytest.approx(response(loop.controller, DRIVE[0]), abs=1e-10)


@pytest.mark.parametrize("structure", ["direct", "delta", "state_space"])
def test_a_pid_acts_alike_at_its_limits_in_any_structure(structure):
    pid = PID(2, 0.05, ki=3, kd=0.2, filter_time=0.1, control_limits=(-1, 2))
    runner = realize(zd.Loop("1/(s+1)", pid), structure=structure).start()
    assert run(runner, DRIVE[0] - DRIVE[1]) == pytest.approx(run(pid.start(), *DRIVE), abs=1e-12)


def test_word_length_rounds_the_feedforward_and_the_inner_loop_too():
    inner = zd.Loop("1/z", 0.97, dt=1)
    trial = word_length(zd.Loop(1, 0.001, dt=1, feedforward=0.3, inner=inner), dtype="int5")
    # Five bits make 0.97 into 1, and 0.3 into 10/32. The pole is then at -1.001.
    assert (trial.loop.inner.controller.dc_gain, trial.loop.feedforward.dc_gain) == (1, 10 / 32)
    assert (trial.exact_verdict, trial.verdict) == ("stable", "unstable")


@pytest.mark.parametrize(
    ("subject", "options", "signature"),
    [
        (limited("pid(2, 3)"), {}, "double e)"),
        (limited("pid(2, 3, proportional_weight=0.5)"), {}, "double r, double y)"),
        (limited("pid(2, 3)", feedforward=1), {}, "double r, double y)"),
        (limited("type2(1, 2, 9)"), {"anti_windup": "z^2"}, "double e)"),
        (limited("type3(1, 2, 2, 9, 9)"), {"control_limits": 1}, "double r, double y)"),
        ("pid(1, 2) * notch(20, 0.1, 0.5)", {"dt": 0.05}, "double e)"),
        (COUPLED, {}, "const double e[2], double u[2])"),
        (COUPLED.replace(feedforward=1), {}, "const double r[2], const double y[2], double u[2])"),
    ],
)
def test_a_step_takes_the_error_unless_it_needs_both_signals(subject, options, signature):
    assert f"c_step(c_state *s, {signature};" in export_c(subject, "c", **options)


def test_code_for_several_channels_equals_the_runner(tmp_path):
    loop = COUPLED.replace(rate_limit=8, feedforward="0.5/(s + 1)")
    library = ctypes.CDLL(str(gcc(tmp_path, export_c(loop, "c"), "-shared", "-fPIC")))
    pair, state = ctypes.c_double * 2, (ctypes.c_double * 32)()
    library.c_init_from(state, pair(1, 0.2), pair(1, 2), pair(0.5, 2))
    runner, u = loop.start(control=[1, 0.2], reference=[1, 2], measurement=[0.5, 2]), pair()
    for r, y in [*zip(DRIVE.T, DRIVE.T[::-1], strict=True), ([0, np.nan], [0, 0])]:
        library.c_step(state, pair(*r), pair(*y), u)
        assert list(u) == runner.step(r, y).tolist()


def test_the_code_of_a_long_dead_time_is_as_short_as_that_of_a_brief_one():
    def lines(delay):
        law = f"smith(pid(1, 1), exp(-{delay}s)/(s + 1))"
        code = export_c(law, "c", "float", dt=0.1, control_limits=1)
        return code.partition("#ifndef")[2].count(";")

    assert lines(1) == lines(30) < 80


def test_what_cannot_be_run_as_asked_is_refused():
    with pytest.raises(zd.NoSolutionError, match="once for each"):
        export_c(zd.Loop(PAIR, "pid(2, 3)", control_limits=[(0, 1), (0, 2)]), "c")
    with pytest.raises(zd.NoSolutionError, match="less than one count"):
        export_c(limited("pid(2, 3)", rate_limit=1e-12), "c", "int16")
    with pytest.raises(zd.NotApplicableError, match="unstable inner plant"):
        simulate_rounded(SPEED.replace(inner=SPEED.inner.replace(plant="1/(0.0012s - 0.5)")))


def test_an_anti_windup_gain_that_rounds_to_nothing_is_a_fault():
    loop = limited("pid(2, 3)", tracking_time=50)
    assert not any("winds up" in note for note in word_length(loop, dtype="int8").notes)
    assert any("winds up" in note for note in word_length(loop, dtype="q2.7").notes)


def test_a_limit_at_the_end_of_the_word_is_no_overflow():
    ran = simulate_rounded(limited("pid(2, 3)", control_limits=1), amplitude=3, input_range=4)
    assert (ran.control.max(), ran.overflows) == (1 - 2**-15, ())


def test_a_controller_checked_in_a_loop_keeps_within_the_limits_of_both():
    code = export_c(PID(2, 0.05, control_limits=(0, 5)), "c", loop=limited(1, rate_limit=3))
    assert "Limits of the control: 0, 2." in code
    assert "rate, a second: -3, 3." in code


def test_the_zero_that_tustins_rule_puts_at_minus_one_is_no_error_of_rounding():
    law = "type3(250.785, 5267.29, 5267.29, 592633, 592633)"
    loop = zd.Loop("1/(0.001s + 1)", law, "200 kHz", control_limits=(0, 0.9))
    # Each coefficient is right to 2^-15, and the law is a sum of a few well-scaled terms.
    assert word_length(loop, dtype="int16").response_error < 1e-3
