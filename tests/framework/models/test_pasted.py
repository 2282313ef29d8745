import json
import random
import re
from dataclasses import dataclass
from fractions import Fraction

import control
import numpy as np
import pytest
from scipy import signal

import zdomain as zd
from tests.framework.models.printouts import LINES, PI, PRINTOUTS


@pytest.mark.parametrize("name", PRINTOUTS)
def test_a_printout_is_the_model_that_was_printed(name):
    text, model = PRINTOUTS[name]
    assert zd.as_model(text, 0.1) == model


@pytest.mark.parametrize("text", LINES)
def test_lines_of_code_are_the_model_that_they_make(text):
    assert zd.as_model(text, 0.1) == LINES[text]


def test_a_controller_pasted_from_a_report_gives_the_loop_that_was_reported(cli, tmp_path):
    pasted = "  z - 0.5\n  -------\n   z - 1"
    (tmp_path / "loop.toml").write_text(
        f'dt = 0.1\nplant = "1/(s+1)"\ncontroller = """\n{pasted}"""'
    )
    flags = ("--plant", "1/(s+1)", "--dt", 0.1, "--controller", pasted)
    for source in (flags, [tmp_path / "loop.toml"]):
        found = cli("analyze", *source, "--only", "stability", "--format", "json").json()
        assert found["loop"]["controller"]["numerator"] == [1, -0.5]
        assert found["results"]["stability"]["verdict"] == "stable"


def test_a_printout_brings_its_own_period():
    text = PRINTOUTS["MATLAB"][0]
    assert zd.Loop("1/s", text).dt == 0.1
    with pytest.raises(zd.InputError, match=r"has dt=0\.1 but the loop has dt=0\.12"):
        zd.Loop("1/s", text, dt=0.12)
    with pytest.raises(zd.InputError, match="its period is not shown; give dt"):
        zd.as_model(PRINTOUTS["MATLAB, no period"][0])


def test_a_period_that_a_printout_rounded_is_the_loop_s():
    text = PRINTOUTS["MATLAB"][0].replace("0.1 seconds", "0.033333 seconds")
    assert zd.Loop("1/s", text, dt="30 Hz").controller.exact_dt == Fraction(1, 30)
    with pytest.raises(zd.InputError, match="but the loop has"):
        zd.Loop("1/s", text, dt=0.0334)


def test_rounded_coefficients_in_z_come_with_a_note():
    text = "0.3679 z + 0.2642\n---\nz^2 - 1.368 z + 0.3679\n\nSample time: 1 seconds"
    assert "rounds its coefficients" in zd.as_model(text).notes[0]
    assert not zd.as_model(PRINTOUTS["MATLAB"][0]).notes


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("z - 0.5\nz - 1", ["(z - 0.5)/(z - 1)", "(z - 0.5)*(z - 1)"]),
        ("(z - 0.5)\n(z - 1)", ["((z - 0.5))/((z - 1))", "((z - 0.5))*((z - 1))"]),
        ("10\ns(s + 1)", ["(10)/(s(s + 1))", "(10)*(s(s + 1))"]),
        ("1\n-s + 1", ["(1)/(-s + 1)", "1 -s + 1"]),
        ("z - 0.5 ------- z - 1", ["(z - 0.5)/(z - 1)", "z - 0.5 - z - 1"]),
        ("1 -- s", ["(1)/(s)", "1 + s"]),
    ],
)
def test_text_that_could_mean_two_things_shows_both_and_each_can_be_read(text, readings):
    with pytest.raises(zd.InputError) as error:
        zd.as_model(text, 1)
    assert re.findall('"([^"]*)"', str(error.value))[-2:] == readings
    assert zd.as_model(readings[0], 1) != zd.as_model(readings[1], 1)


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("1/(s - -2)", "1/(s + 2)"),
        ("1/(s+-2)", "1/(s - 2)"),
        ("1/(s+1)\n + 2/s", "1/(s+1) + 2/s"),
        ("1/(s+1) -\n 2/s", "1/(s+1) - 2/s"),
        ("1/((s+1)\n(s+2))", "1/((s+1)(s+2))"),
        ("G(s) =\n 1/(s+1)\n", "1/(s+1)"),
        ("1/(s+1) ...\n * 2", "2/(s+1)"),
    ],
)
def test_signs_and_line_breaks_with_one_meaning_are_read(text, same):
    assert zd.tf(text) == zd.tf(same)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("G = tf(1, [1 1]); C = tf(2, [1 0])", "makes 2 models, G, C"),
        (PRINTOUTS["MATLAB"][0] * 2, "more than one model"),
        ("1\n---\ns\n\n2\n---\ns + 1", "fractions on several lines"),
        (str(control.tf([[[1], [2]]], [[[1, 1], [1, 2]]])), "several channels"),
        (" y1:  5\n\n        1\n y2:  -----\n      s + 1\n\nContinuous-time model.", "several"),
        ("tf({1, 2}, {[1 1], [1 2]})", "several channels"),
        ("1\n---\ns\n\nSample time: 0.1 seconds", "caption says that it is discrete"),
        ("1\n---\nz\n\nContinuous-time transfer function.", "caption says that it is continuous"),
        ("1\n---\ns\nInternal delays (seconds): 2\nStatic gain.", "internal delays"),
        ("tf(1, [1 1], 'TimeUnit', 'minutes')", "TimeUnit is minutes.*chgTimeUnit"),
        ("G = tf(1, [1 1]); G.Ts = 0.1", "this property is not read"),
        ("c2d(tf(1, [1 1]), 0.1, 'matched')", "tools differ"),
        ("K = 2; G = 1,5/(s+K)", "decimal commas"),
        ("K = 2; G = K/(s+1)\n+ 3", "may belong to the last"),
        ("p = [1 2]; tf(p(1), [1 1])", "picks a part of p"),
        ("num = [1 2]; den = [1 3]; den = [1 4]", "once"),
        ("zpk([], [-1+2j], 1)", "conjugate"),
        ("A = eye(2); " + "A = 3*A*A; " * 40 + "ss(A, [0; 1], [1 0], 0)", "too large"),
        ("G = tf(1, [1 1]); " + "G = G*G; " * 40, "past the limit"),
        ("tf(" * 200 + "1" + ")" * 200, "deeper than the limit"),
        ("ss(zeros(2000), 1, 1, 0)", "past the limit"),
        (str(zd.ss(np.eye(7), np.ones(7), np.ones(7))), "only sums up a large model"),
    ],
)
def test_what_is_not_one_model_that_can_be_read_is_refused(text, message):
    with pytest.raises(zd.InputError, match=message):
        zd.as_model(text, 0.1)


def test_a_line_that_the_model_does_not_use_is_named():
    model = zd.as_model("Ts = 0.1; G = tf(1, [1 -0.5])")
    assert model.notes == ("The model is continuous, and does not use Ts.",)
    model = zd.as_model("A = 0.5; B = 1; C = 1; T = 0.1")
    assert not model.is_discrete
    assert "If that is its sampling period, call it dt" in model.notes[0]


def test_a_line_cannot_quietly_override_a_parameter():
    with pytest.raises(zd.InputError, match="K is given as a parameter too"):
        zd.tf("K = 2; tf(K, [1 1])", parameters={"K": 3})
    assert zd.tf("tf(K, [1 1])", parameters={"K": 3}) == zd.tf([3], [1, 1])


def test_a_parameter_hides_a_function_of_its_name():
    assert zd.tf("1/(tf(s + 1))", parameters={"tf": 2}) == zd.tf([1], [2, 2])


def test_discrete_applies_to_bare_coefficients_but_not_to_a_continuous_call(cli):
    flags = ("--dt", 0.1, "--discrete", "--only", "stability", "--format", "json")
    found = cli("analyze", "--plant", "num = [1 -0.5]; den = [1 -1]", *flags).json()
    assert found["loop"]["plant"] == PI.to_dict()
    assert "marked as discrete" in cli("analyze", "--plant", "tf(1, [1 1])", *flags).err


def random_roots(rng, count, discrete):
    roots = []
    while len(roots) < count:
        size = rng.uniform(0.05, 1.2) if discrete else 10 ** rng.uniform(-3, 5)
        if count - len(roots) > 1 and rng.random() < 0.4:
            root = size * np.exp(1j * rng.uniform(0.3, 2.8))
            roots += [root, root.conjugate()]
        else:
            roots.append(rng.choice([-size, size, round(size, 1), int(discrete)]))
    return roots


def random_model(seed):
    rng = random.Random(seed)
    dt = rng.choice([None, None, 0.1, 1e-5, Fraction(1, 30), 2])
    delay = rng.choice([0, 0, 2]) * (dt or 0.35)
    if seed % 3:
        n = rng.randint(0, 9)
        zeros, poles = (
            random_roots(rng, count, dt is not None) for count in (rng.randint(0, n), n)
        )
        gain = rng.choice([-1, 1, 1, 10 ** rng.uniform(-9, 9), -rng.random()])
        return zd.zpk(zeros, poles, gain, dt, delay=delay)
    n, inputs, outputs = rng.randint(0, 6), rng.randint(1, 3), rng.randint(1, 3)

    def matrix(height, width):
        sizes = [0, 1, -1, 1e-7 * rng.random(), -1e8 * rng.random(), Fraction(1, 3)]
        entries = [rng.choice(sizes) * rng.choice([1, rng.random()]) for _ in range(height * width)]
        return np.array(entries, dtype=object).reshape(height, width)

    sizes = ((n, n), (n, inputs), (outputs, n), (outputs, inputs))
    return zd.ss(*(matrix(*size) for size in sizes), dt, delay=0 if dt else delay)


def assert_same(found, model, digits):
    """Compare matrices entry by entry, and transfer functions by their gain and their response."""
    assert found.shape == model.shape
    assert found.order == model.order
    assert found.delay == pytest.approx(model.delay, rel=10.0 ** (1 - digits))
    if model.order:
        assert found.exact_dt == model.exact_dt
    if isinstance(model, zd.StateSpace):
        for name in "ABCD":
            expected = getattr(model, name)
            np.testing.assert_allclose(getattr(found, name), expected, rtol=10.0 ** (1 - digits))
        return
    for part in ("numerator", "denominator"):
        mine, theirs = getattr(found, part), getattr(model, part)
        # A coefficient is a sum of products of roots, and is as accurate as those products.
        scale = abs(theirs[0]) * np.atleast_1d(np.poly(-abs(np.roots(theirs))))
        assert len(mine) == len(theirs)
        assert (abs(mine - theirs) <= len(theirs) * 10.0 ** (1 - digits) * scale).all()


@dataclass(frozen=True)
class Shown(zd.Result):
    model: object
    title = ""

    def summary(self):
        return zd.describe(self.model)


@pytest.mark.parametrize("seed", range(150))
def test_a_model_s_own_text_report_and_json_read_back_as_that_model(seed, tmp_path, monkeypatch):
    model = random_model(seed)
    monkeypatch.setenv("COLUMNS", str(40 + seed % 70))
    for text in (str(model), repr(model), Shown(model).render(), Shown(model).render("markdown")):
        assert_same(zd.as_model(text, model.exact_dt), model, digits=6)
    (tmp_path / "model.json").write_text(saved := json.dumps(model.to_dict()))
    for found in (
        zd.load_model(tmp_path / "model.json"),
        zd.as_model(saved),
        zd.as_model(model.to_dict()),
    ):
        assert found.dt == model.dt
        assert_same(zd.as_model(found, model.exact_dt), model, digits=15)
    if model.order:
        assert zd.as_model(repr(model)).dt == model.dt


@pytest.mark.parametrize("seed", range(60))
def test_what_python_control_and_scipy_print_reads_back(seed):
    model = random_model(seed)
    while model.delay or not model.order:
        model = random_model(seed := seed + 100)
    period = {"dt": model.dt} if model.is_discrete else {}
    if isinstance(model, zd.StateSpace):
        parts = model.A, model.B, model.C, model.D
        texts = [control.ss(*parts, **period), signal.StateSpace(*parts, **period)]
        texts.append(repr(texts[0]))
    else:
        system = control.tf(model.numerator, model.denominator, **period)
        texts = [system, repr(system)]
    for text in map(str, texts):
        assert_same(zd.as_model(text, model.exact_dt), model, digits=4)


def test_python_control_s_factored_printout_has_complex_roots():
    system = control.zpk([0.5], [0.8 + 0.3j, 0.8 - 0.3j, 0], 2, 0.1, display_format="zpk")
    assert zd.as_model(str(system)) == zd.tf([2, -1], [1, -1.6, 0.73, 0], 0.1)


@pytest.mark.parametrize("paths", [("(2z-1)/(z-1)", "z/(z-1)"), ("2", "3")])
def test_a_law_with_two_paths_reads_back_from_its_text_report_and_json(paths):
    law = zd.TwoDofController(*(zd.tf(path, dt=0.1) for path in paths))
    for given in (str(law), repr(law), Shown(law).render(), law.to_dict()):
        assert zd.Loop("1/s", given, dt=0.1).sampled_controller == law


def test_a_model_in_w_does_not_come_back_in_s():
    model = zd.tf("1/(w + 2)", variable="w")
    assert zd.as_model(model.to_dict()) == model
