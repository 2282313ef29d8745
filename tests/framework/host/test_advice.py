"""The advice in a refusal, when it is followed, leads to the right answer."""

import math
import re
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.signal

import zdomain as zd
from zdomain._cli._spelling import Spelling
from zdomain_sampling import resample
from zdomain_ztransform import inverse, transform, ztransform

LAG = "1/(s + 1)"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def refusal(cli):
    def told(line):
        outcome = cli(*shlex.split(line))
        assert outcome.status
        return " ".join(outcome.err.split())

    return told


@pytest.fixture
def answer(cli):
    return lambda line: cli(*shlex.split(line), "--format", "json").json()


@pytest.mark.parametrize(
    ("typed", "advice", "mended", "understood"),
    [
        ("1/(Ts+1)", "T times s, give T a value", "1/(Ts+1) --set T=1", LAG),
        ("1/(sT+1)", "with --set T=", "1/(sT+1) --set T=1", LAG),
        ("1/(taus+1)", "tau times s", "1/(taus+1) --set tau=1", LAG),
        ("1/(Ts*s+1)", "with --set Ts=", "1/(Ts*s+1) --set Ts=1", LAG),
        ("1/(s2+1)", "write s^2", "1/(s^2+1)", "1/(s^2 + 1)"),
        ("1/(p+1)", "write s or z for it", "1/(s+1)", LAG),
        ("1/(1-0.5q^-1)", "write z for it", "1/(1-0.5z^-1)", "z/(z - 0.5)"),
        ("heaviside(t)", "as 1/s is for a step", "1/s", "1/s"),
        ("PID", '"pid(2, 1)"', "'pid(2, 1)'", "2(s + 0.5)/s"),
        ("if a>1\nG=1/(s+1)\nend", "only the lines that make", "G=1/(s+1)", LAG),
    ],
)
def test_an_unknown_name_is_told_what_it_probably_is(
    refusal, answer, typed, advice, mended, understood
):
    assert advice in refusal(f"response simulate {shlex.quote(typed)} step --dt 1 --samples 1")
    found = answer(f"response simulate {mended} step --dt 1 --samples 1")
    assert found["understood"]["model"].startswith(understood + ",")


@pytest.mark.parametrize(
    ("text", "advice"),
    [("syms a", "leave out its statement"), ("figure", "leave out its"), ("ct.x", 'out "ct."')],
)
def test_a_word_of_a_program_is_not_called_a_parameter(text, advice):
    with pytest.raises(zd.InputError, match=advice):
        zd.expressions.parse(text, "s")


@pytest.mark.parametrize(
    ("name", "word", "samples"), [("heaviside", "step", [0, 1, 1]), ("dirac", "delta", [0, 1, 0])]
)
def test_another_tool_s_name_for_a_signal_is_given_this_one_s(refusal, name, word, samples):
    assert f"write {word} " in refusal(f"transform {name}(k-1)")
    assert inverse(ztransform(f"{word}(k-1)")).samples(3).tolist() == samples


@pytest.mark.parametrize("text", ["y(k)=0.5y(k-1)+u(k-1)", "y[n]-0.5y[n-1]=u[n-1]"])
def test_a_difference_equation_as_a_model_is_sent_to_its_command(refusal, answer, text):
    assert "what zdomain signal equation makes" in refusal(f"analyze --plant {text} --dt 1")
    assert zd.as_model(answer(f"signal equation {text}")["model"]).poles.tolist() == [0.5]


@pytest.mark.parametrize("latex", [r"\frac{1}{s+1}", r"1\times\frac{1}{s+1}", r"\tfrac{1}{s+1}"])
def test_latex_in_double_quotes_is_told_to_have_single_ones(refusal, latex):
    Path("loop.toml").write_text(f'dt = 1\nplant = "{latex}"')
    assert "'single quotes'" in refusal("analyze loop.toml")
    Path("loop.toml").write_text(f"dt = 1\nplant = '{latex}'")
    assert str(zd.load("loop.toml").plant) == LAG


def test_a_script_s_name_is_a_file_s_name(refusal):
    assert "No such file" in refusal("analyze --plant p.m --dt 1")
    assert "No such file" in refusal("sampling discretize p.m --dt 1")


def test_a_signal_as_the_input_is_sent_to_the_simulation(refusal, answer):
    told = refusal("analyze --plant 1/s --dt 1 --input ramp")
    command, option = re.search(r"use zdomain (.*) with (.*)", told).groups()
    assert answer(f"{command} --plant 1/s --dt 1 --samples 4 {option}")["output"] == [0, 0, 1, 2]


def test_a_file_as_the_output_is_sent_to_its_option(refusal, cli):
    told = refusal("analyze --plant 1/s --dt 1 --output r.txt")
    cli(*f"analyze --plant 1/s --dt 1 --only stability {told.partition('use ')[2]}".split())
    assert "Stable" in Path("r.txt").read_text()


def test_a_plant_in_place_of_a_loop_file_is_given_its_option(refusal, answer):
    option = re.search(r'--plant ".*"', refusal("analyze 1/(s+1)"))[0]
    found = answer(f"analyze {option} --dt 1 --only stability")
    assert found["results"]["stability"]["verdict"] == "stable"


@pytest.mark.parametrize("typed", ["jury", "state jury"])
def test_a_command_outside_its_group_is_told_the_group(refusal, answer, typed):
    command = refusal(f"{typed} z-2").partition("use zdomain ")[2]
    assert answer(f"{command} z-2")["verdict"] == "unstable"


def test_an_expression_that_the_shell_cut_up_is_told_to_have_quotes(refusal):
    assert "Put quotes around" in refusal("stability jury z - 2")


@pytest.mark.parametrize("controller", ["num=[1 0]; den=[1 -1]", "[1 0],[1 -1]"])
def test_discrete_beside_a_controller_s_numbers_does_not_blame_the_plant(refusal, controller):
    told = refusal(f"analyze --plant 1/s --dt 0.1 --discrete --controller '{controller}'")
    assert not told.startswith("error: plant")
    example = re.search(r'"(num.*?)"', told)[1]
    assert str(zd.Loop("1/s", controller=example, dt=0.1).controller) == "z/(z - 1)"


def test_discrete_says_that_it_left_the_controller_in_s(cli):
    blocks = ("--plant", "num=1; den=[1 0]", "--controller", "num=1; den=[1 2]")
    outcome = cli("analyze", *blocks, "--dt", 1, "--discrete", "--only", "stability")
    assert outcome.status == 0
    assert "the controller's numbers are in s" in outcome.err


def test_a_keyword_is_spelled_as_the_option_that_works(refusal, answer):
    line = "design pole_placement --plant 1/s --dt 1 --poles -2"
    option = re.search(r"or (--plane s) ", refusal(line))[1]
    controller = answer(f"{line} {option}")["controller"]
    assert zd.Loop("1/s", controller=controller, dt=1).poles[0] == pytest.approx(math.exp(-2))


def test_a_value_with_a_unit_stays_one_word(refusal, answer):
    line = "design pid --plant 1/(s(s+1)^2) --dt 0.1 --phase-margin 60"
    option = refusal(f"{line} --crossover 5").partition("it works with ")[2]
    assert option.startswith('--crossover "')
    assert answer(f"{line} {option}")["phase_margin"] == pytest.approx(60, abs=0.01)


@pytest.mark.parametrize("flag", ["--process-noise", "--process_noise"])
def test_an_argument_s_name_is_spelled_as_its_option(refusal, answer, flag):
    line = "state kalman 'A=1, C=1' --dt 1 --discrete"
    assert "give --process-noise," in refusal(line)
    assert answer(f"{line} {flag} 1")["P"][0][0] == pytest.approx((1 + math.sqrt(5)) / 2)


def test_a_function_is_spelled_as_its_command(refusal, answer):
    assert refusal("sampling resample 1/(z-0.5) --dt 2").endswith("give --original-dt")
    told = refusal("analyze --plant 1/s --dt 2 --controller 'num=1; den=[1 -0.5]; dt=1'")
    command = re.search(r"use zdomain ([a-z ]+)$", told)[1]
    found = answer(f"{command} 1/(z-0.5) --dt 2 --original-dt 1")
    assert zd.as_model(found["model"]).poles[0] == pytest.approx(0.25)


def test_a_note_is_respelled_on_the_command_line_alone(cli):
    assert "give zdomain transform --two-sided." in cli("transform", "step(k+1)").out
    assert "two_sided=True" in str(transform("step(k+1)"))


@pytest.mark.parametrize(
    ("message", "respelled"),
    [
        ("try filter_ratio=100 and loud=True", "try --filter-ratio 100 and --loud"),
        ("with loud=False; leave dt out", "with --no-loud; leave --dt out"),
        ('"filter_ratio=2" has dt=0.1', None),
        ("cannot read logs/filter_ratio.csv or filter_ratio.txt", None),
        ("give loud poles, other_name=1 or zd.tf(x, loud=True)", None),
        ("give it as a parameter (--set a=2)", None),
        ("use zdomain_absent.resample(model)", None),
        ("computation_delay is too long", None),
    ],
)
def test_only_what_the_command_has_is_respelled(message, respelled):
    names = ("filter_ratio", "loud", "dt", "computation_delay")
    flags = {name: "--" + name.replace("_", "-") for name in names}
    assert Spelling(flags, frozenset({"computation_delay"}))(message) == (respelled or message)


def test_sections_as_a_controller_are_told_how_to_become_one():
    sos = scipy.signal.butter(4, 0.2, output="sos")
    with pytest.raises(zd.InputError, match=r"zd\.tf\(\*scipy\.signal\.sos2tf\(sos\), dt\)"):
        zd.Loop(LAG, controller=sos, dt=1)
    loop = zd.Loop(LAG, controller=zd.tf(*scipy.signal.sos2tf(sos), 1), dt=1)
    expected = scipy.signal.butter(4, 0.2, output="zpk")[1]
    assert np.sort_complex(loop.controller.poles) == pytest.approx(np.sort_complex(expected))


@pytest.mark.parametrize("make", [zd.tf, zd.ss])
def test_a_period_in_the_wrong_place_is_shown_the_right_one(make):
    with pytest.raises(zd.InputError, match=r'\("1/\(z-.5\)", dt=0.1\)'):
        make("1/(z-.5)", 0.1)
    in_z = make("1/(z-.5)", dt=0.1)
    with pytest.raises(zd.InputError, match=r"zdomain_sampling.resample\(model, 0.2\)"):
        make(in_z, dt=0.2)
    assert resample(in_z, 0.2).poles[0] == pytest.approx(0.25)
    with pytest.raises(zd.InputError, match=r"leave dt out and, .* \.discretize\(0.1\)"):
        make(LAG, dt=0.1)
    assert make(LAG).discretize(0.1).poles[0] == pytest.approx(math.exp(-0.1))


@pytest.mark.parametrize("name", ["loop.toml", Path("loop.toml")])
def test_a_file_s_name_as_a_loop_is_told_to_be_loaded(name):
    Path(name).write_text('dt = 1\nplant = "1/s"')
    with pytest.raises(zd.InputError, match=r"zd\.load\(.loop\.toml.\)"):
        zd.analyze(name)
    with pytest.raises(zd.InputError, match="the method comes first"):
        zd.design(zd.load(name), "deadbeat")
    assert zd.analyze(zd.load(name), only="stability")["stability"].verdict == "stable"


INTERRUPTING = """
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
class Interrupt:
    def find_spec(self, name, *rest):
        if name == "numpy":
            signal.raise_signal(signal.SIGINT)
sys.meta_path.insert(0, Interrupt())
from zdomain._cli import main
main()
"""


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs POSIX signals")
@pytest.mark.parametrize(("program", "is_quiet"), [("zdomain", True), ("mine.py", False)])
def test_ctrl_c_during_the_imports_is_quiet_in_the_program_alone(program, is_quiet, tmp_path):
    (tmp_path / program).write_text(INTERRUPTING)
    line = [sys.executable, tmp_path / program, "plugins"]
    done = subprocess.run(line, capture_output=True, text=True, check=False)
    if is_quiet:
        assert (done.returncode, done.stderr) == (130, "interrupted\n")
    else:
        assert "KeyboardInterrupt" in done.stderr


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        (["--plant", "k/s", "--set", "K=2"], 'did you mean "k"?'),
        (["--plant", "[1 2 3]"], "num = [1 0]; den = [1 -1]"),
        (["--plant", "1/s", "--input", "first"], "numbered 0 to 0"),
        (["--plant", "s + 1"], "add the fast lag"),
    ],
)
def test_a_slip_in_a_loops_flags_is_named(cli, flags, advice):
    assert advice in cli("analyze", "--dt", "0.1", *flags).err


def test_a_models_file_given_as_a_loop_file_leads_to_load_model(tmp_path):
    path = tmp_path / "plant.json"
    path.write_text('{"num": [1], "den": [1, 2]}')
    with pytest.raises(zd.InputError, match="load_model"):
        zd.load(path)
    assert zd.load_model(path) == zd.tf("1/(s + 2)")


def test_marking_a_listing_as_discrete_keeps_the_note_on_what_it_does_not_use(cli):
    text = "A = 0.5; B = 1; C = 1; Q = 4"
    assert "does not use Q" in cli("state", "kalman", text, "--discrete", "--dt", "1").out
