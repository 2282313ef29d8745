"""Whole scripts in MATLAB and Python, as homework has them, and fields under other names."""

import json
import re

import numpy as np
import pytest
from scipy import signal

import zdomain as zd
from tests.framework.models.printouts import LAG, PRINTOUTS

G = "G = ct.tf([1], [1, 0])\n"
HOMEWORK = """clear all; close all; clc
syms t
num = [1 2]; den = [1 3 2];
G = tf(num, den)
t = 0:0.1:5;
u = sin(t);
figure(1)
subplot(2,1,1), step(G, t), grid on
p = pole(G)
K = dcgain(G)
err = 1/(1 + K)
[Gm,Pm] = margin(G)
fprintf('gain %f, margin %f\\n', K, Pm);
plot(t, lsim(G, u, t), 'r--'); xlabel('time, s')
num
"""
NOTEBOOK = """import control as cs
import matplotlib.pyplot as plt
from control import tf, step_response
s = cs.TransferFunction.s
G = (s + 2)/(s**2 + 3*s + 2)
t = np.linspace(0, 5, 100)
t, y = cs.step_response(G, T=t)
print(G.poles())
plt.plot(t, y, label="step")
plt.show()
"""
SCRIPTS = {
    HOMEWORK: LAG,
    NOTEBOOK: LAG,
    G + "T = G.feedback(2)": zd.tf([1], [1, 2]),
    G + "T = G.feedback()": zd.tf([1], [1, 1]),
    G + "T = G.feedback(2, sign=1)": zd.tf([1], [1, -2]),
    G + "T = 2*(3*G).feedback(1)": zd.tf([6], [1, 3]),
    G + "D = G.sample(0.1).feedback(1)": zd.tf([0.1], [1, -0.9], 0.1),
    G + "D = G.sample(0.1, method='bilinear')": zd.tf([0.05, 0.05], [1, -1], 0.1),
    G + "D = G.sample(Ts=0.1)": zd.tf([0.1], [1, -1], 0.1),
    G + "D = ct.sample_system(G, 0.1)": zd.tf([0.1], [1, -1], 0.1),
    "ct.tf([1, 2], [1, 3, 2]).minreal()": zd.tf([1], [1, 1]),
    "Ts=0.1; A=[1 Ts;0 1];B=[0;1];C=[1 0]": zd.ss([[1, 0.1], [0, 1]], [0, 1], [1, 0], 0, 0.1),
    "Ts=0.1; num=[Ts]; den=[1 -1]": zd.tf([0.1], [1, -1], 0.1),
    "fs=10; num=1/fs; den=[1 -1]": zd.tf([0.1], [1, -1], 0.1),
    "num=[1 2]; den=[1 3 2]; twice=2*num": LAG,
    "num=[1 2]; den=[1 3 2];\nfigure(1)\nsubplot(2,1,1)": LAG,
    "A=-1; B=1; C=2; K=lqr(A,B,1,1)": zd.ss([[-1]], [1], [2]),
    "a, b = 3, 2\nG = ct.tf([1, b], [1, a, b])": LAG,
    "ss([0 1\n -2 -3], 2*[0\n 1], [1 0], 0)": zd.ss([[0, 1], [-2, -3]], [0, 2], [1, 0]),
    "G = tf(1, [1 0]); title('Bob''s 5% band')": zd.tf([1], [1, 0]),
    "G = tf(1, [1 0]); title('a) it''s; #1'); G = 2*G % Bob's": zd.tf([2], [1, 0]),
    G + "plt.title(f'within 5% band')\nG = 2*G": zd.tf([2], [1, 0]),
    G + "plt.title('Bob\\'s 5% band')\nG = 2*G": zd.tf([2], [1, 0]),
    "% plant\n% -----\nG = tf(1, [1 0]);": zd.tf([1], [1, 0]),
    "G = tf(1, [1 0]); set(G,'InputDelay',2)": zd.tf([1], [1, 0], delay=2),
    "G = tf(1, [1 0]); set(G, 'Name', 'a, b', 'ioDelay', 2)": zd.tf([1], [1, 0], delay=2),
    "G = tf(1, [1 0]); step(G); set(gca, 'FontSize', 12)": zd.tf([1], [1, 0]),
    "G = 1/s\nfigure(1)": zd.tf([1], [1, 0]),
    "G = 1/s; S = stepinfo(G); S.Overshoot; syms t; f = t^2": zd.tf([1], [1, 0]),
    "% *** see control.tf() ***\ntf(1, [1 2]*[1 0; 1 1])": zd.tf([1], [3, 2]),
    "A = [1 1; 0 1]**2; tf(1, [1 0]*A)": zd.tf([1], [1, 2]),
    "ct.tf([1], [1]+[0]*2)": zd.tf([1], [1, 0, 0]),
    "a = [1]\nb = a + [2, 3]\nct.tf(a, b)": zd.tf([1], [1, 2, 3]),
    "a = 3\nct.tf([1], [1, a -1, 3])": zd.tf([1], [1, 2, 3]),
    "a = 3;\ntf([1], [1, a -1, 3]);": zd.tf([1], [1, 3, -1, 3]),
    "ct.tf([1, 2], [1, 3,\n   2])": LAG,
    "tf(1, [1 2] + [0 1]*2)": zd.tf([1], [1, 4]),
    "tf(2*[1, 2], [1, 3])": zd.tf([2, 4], [1, 3]),
    "ct.tf(2*np.array([1, 2]), np.array([1, 2]) + np.array([0, 1]))": zd.tf([2, 4], [1, 3]),
    "K = 2^3^2; tf(K, [1 1])": zd.tf([64], [1, 1]),
    "num = 2^3^2; den = [1 1]": zd.tf([64], [1, 1]),
    "K = 2^(3^2); tf(K, [1 2^-1^2])": zd.tf([512], [1, 0.25]),
    "K = 2**3**2\nct.tf(K, [1, 1])": zd.tf([512], [1, 1]),
    "2^3^2/(s + 1)": zd.tf([512], [1, 1]),
    "s = tf('s'); G = 1./(s.^2 + 1)": zd.tf([1], [1, 0, 1]),
    "tf([1 2].*[3 4], [1 2 3].^2)": zd.tf([3, 8], [1, 4, 9]),
    "ct.tf([1, 2], np.convolve([1, 1], [1, 2]))": LAG,
    "num = [1, 2]\nden = np.polymul([1, 1], [1, np.sqrt(4)])": LAG,
    "signal.lti([1, 2], [1, 3, 2])": LAG,
    "signal.lti([-2], [-1, -2], 1)": LAG,
    "signal.dlti([1], [1, -1], dt=0.1)": zd.tf([1], [1, -1], 0.1),
    "z = ct.TransferFunction.z\nG = 1/(z - 1)": zd.tf([1], [1, -1], 0.1),
    "tf(1,[1,5 2])": zd.tf([1], [1, 5, 2]),
    "tf([1 2], [1 3 2], 'TimeUnit', 'seconds')": LAG,
    "C = pid(1,2,3); G = tf(1, [1 1]); L = C*G": zd.tf([3, 1, 2], [1, 1, 0]),
    "T = feedback(pid(0, 2), 1)": zd.tf([2], [1, 2]),
    "Tf = 0.5; C = pid(1, 2, 3, Tf)": PRINTOUTS["MATLAB, PID"][1],
    "T = 0.1; C = pid(1, 5, 'Ts', T)": PRINTOUTS["MATLAB, discrete PI"][1],
    "T = 0.1; C = pid(0, 0, 3, 0.2, T)": zd.tf([15, -15], [1, -0.5], 0.1),
    "tf(pid(0, 2, 0, 0, 0.1, 'IFormula', 'Trapezoidal'))": zd.tf([0.1, 0.1], [1, -1], 0.1),
}


@pytest.mark.parametrize("text", SCRIPTS)
def test_a_script_is_the_model_that_its_own_language_makes(text):
    assert zd.as_model(text, 0.1) == SCRIPTS[text]


@pytest.mark.parametrize(
    "expression", ["A*A", "A@A", "A**2", "2*A*A", "A@A/2", "2*A@A", "A/A", "1/A", "A*np.eye(2)"]
)
def test_numpy_s_arrays_have_numpy_s_arithmetic(expression):
    expected = eval(expression, {"A": np.array([[1.0, 2], [4, 8]]), "np": np})
    text = f"A = np.array([[1, 2], [4, 8]])\nct.ss({expression}, [[0], [1]], [[1, 0]], 0)"
    assert np.array_equal(zd.as_model(text).A, expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (G + "T = G.damp_it(1)", "the method damp_it is not read"),
        (G + "T = H.feedback(1)", "H in .* is neither a model"),
        (G + "K = dcgain(G)\nT = feedback(G/K, 1)", r'depends on K, and "K = dcgain\(G\)"'),
        (G + "K = 2\nK = dcgain(G)\nJ = 2*K\nT = G*J", r'depends on J, and "K = dcgain\(G\)"'),
        (G + "K = 2\nK += 1\nT = K*G", "depends on K"),
        (G + "H = 2*Gp", 'unknown name "Gp"'),
        ("syms s K\nG = K/s", "depends on K, and syms gives it no value"),
        ("num = 1; den = [1 1]; [n, d] = c2dm(num, den, 1)", "give a whole model"),
        ("ct.tf([1, 2]*[1, 3], [1, 1])", "does not multiply or divide two lists"),
        ("tf([} 2], [1 3])", "brackets that do not match"),
        ("1/s\n[1 1; 0 1]**2; tf(1, [1 0])", "makes 2 models"),
        ("G = tf(1, [1 0]); set(G, 'Ts', 1)", "this property is not read"),
        (G + "y = signal.lfilter(G, 1, u)", "signal.lfilter is not read here"),
        (G + "G *= 2", "only a whole value"),
        (G + "P = pade(G, 1)", "pade is not read"),
        (G + "d2c(G)", "d2c is not read"),
        (G + "H = 1/(s + q)", 'unknown name "q"'),
        (G + "for k = 1:3\nG = 2*G\nend", '"for" is not followed'),
        ("den = [1, 2]\nden.append(0)\nct.tf([1], den)", "append is not read"),
        ("A = eye(2); A(1,2) = 3; B = [0; 1]; C = [1 0]", "depends on A"),
        ("A = -1; B = 1; C = 1; Ts = 1; A = expm(A)", "depends on A|once"),
        ("num = 1; den = [1 -1]; x = 2; Ts = mystery(x)", "depends on Ts"),
        ("[num, den] = butter(2, 0.1); tf(num, den, 1)", "depends on num"),
        ("tf([1], [1]+[0]*2)", "repeated in Python"),
        ("tf([1], [1, 2]+[0, 1])", "Python joins them"),
        ("ct.tf(2*[1, 2], [1, 3])", "repeated in Python"),
        ("a = 3\ntf([1], [1, a -1, 3])", r'"\[1, a, -1, 3\]" or "\[1, a - 1, 3\]"'),
        ("tf([1], [1, 3,\n 2, 4])", "one row in Python and several in MATLAB"),
        ("A = np.ones((2, 2))\nct.ss(A*A@A, [0, 1], [1, 0], 0)", "are mixed"),
        ("num = [1,5 2]; den = [1 1 1]", "decimal commas"),
        ("K = 5; num = 1; den = [1 1]", r"K\*numerator/denominator, or numerator/denominator"),
    ],
)
def test_a_script_that_cannot_be_followed_says_why(text, message):
    with pytest.raises(zd.InputError, match=message):
        zd.as_model(text, 0.1)


INTEGRATOR = "num = 1; den = [1 0]; Ts = 0.5;\n"
MASS = "A = [0 1; 0 0]; B = [0; 1]; Ts = 1;\n"
SAMPLED_MASS = [[1, 1], [0, 1]], [0.5, 1]


@pytest.mark.parametrize(
    ("before", "line", "model"),
    [
        (INTEGRATOR, "[numd,dend]=c2dm(num,den,Ts,'zoh')", zd.tf([0.5], [1, -1], 0.5)),
        ("", "[n,d]=c2dm(1,[1 0],2,'tustin')", zd.tf([1, 1], [1, -1], 2)),
        (MASS, "[Ad,Bd]=c2d(A,B,Ts)", zd.ss(*SAMPLED_MASS, np.eye(2), dt=1)),
        (MASS + "C = [1 0];", "[Ad,Bd]=c2d(A,B,Ts)", zd.ss(*SAMPLED_MASS, [1, 0], dt=1)),
        (MASS, "[F,G,H,J]=c2dm(A,B,[1 0],0,Ts)", zd.ss(*SAMPLED_MASS, [1, 0], dt=1)),
        (INTEGRATOR, "[n,d]=cloop(num,den)", zd.tf([1], [1, 1])),
        (INTEGRATOR, "[n,d]=feedback(num,den,2,1,+1)", zd.tf([1], [1, -2])),
        (INTEGRATOR, "[n,d]=series(num,den,2,[1 1])", zd.tf([2], [1, 1, 0])),
        (
            "",
            "signal.cont2discrete(([1], [1, 0]), 2, method='bilinear')",
            zd.tf([1, 1], [1, -1], 2),
        ),
        (INTEGRATOR, "n, d, T = signal.cont2discrete((num, den), Ts)", zd.tf([0.5], [1, -1], 0.5)),
    ],
)
def test_a_call_on_bare_coefficients_is_given_the_line_that_works(before, line, model):
    with pytest.raises(zd.InputError) as error:
        zd.as_model(before + line)
    advised = re.search('write "(.*)" in place', str(error.value))[1]
    assert zd.as_model(before + advised) == model


def test_skipped_lines_are_named():
    note = zd.as_model(HOMEWORK).notes[-1]
    assert all(line in note for line in ("t = 0:0.1:5", "pole(G)", "[Gm,Pm] = margin(G)"))


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("T=0.1; num=T; den=[1 -1]", "continuous, although it comes with T"),
        ("Ts=0.1; num=Ts; den=[1 -1]", "Ts is taken to give the sampling period"),
        ("A=-1; B=1; C=1; K=3", "does not use K"),
        ("tf(1, [1,5 2])", "separate entries"),
    ],
)
def test_a_choice_that_was_made_for_a_script_is_noted(text, note):
    assert note in " ".join(zd.as_model(text).notes)


@pytest.mark.parametrize("dt", [{}, {"dt": 0.1}])
def test_scipy_s_factored_printout_reads_back(dt):
    system = signal.TransferFunction([2], [1, 3, 2], **dt).to_zpk()
    assert zd.as_model(str(system)) == zd.tf([2], [1, 3, 2], **dt)


def test_a_list_of_numpy_s_numbers_reads_back():
    assert zd.tf(str(list(np.array([1, 2]))), str(list(np.array([1.0, 3, 2])))) == LAG


@pytest.mark.parametrize("model", [zd.tf("2exp(-s)/(s + 1)"), zd.ss([[0.5]], [1], [2], dt=0.1)])
def test_a_printed_dictionary_reads_back(model):
    assert zd.as_model(str(model.to_dict())) == model


def test_a_dictionary_that_would_run_code_is_refused():
    with pytest.raises(zd.InputError, match="not a whole dictionary"):
        zd.as_model("{'num': print(1), 'den': [1]}")


@pytest.mark.parametrize("name", ["MATLAB, PID", "MATLAB, discrete PI", "MATLAB, gain"])
def test_a_caption_needs_no_full_stop(name):
    text, model = PRINTOUTS[name]
    assert zd.as_model(text.removesuffix(".")) == model


def from_file(tmp_path, **fields):
    (tmp_path / "plant.json").write_text(json.dumps({"num": [1], "den": [1, -0.5]} | fields))
    return zd.load_model(tmp_path / "plant.json")


@pytest.mark.parametrize(
    "fields",
    [
        {"tsam": 0.02},
        {"dt_ms": 20},
        {"Ts_ms": 20},
        {"Ts [ms]": 20},
        {"dt_s": 0.02},
        {"sampleTimeUs": 20000},
        {"period_in_seconds": 0.02},
        {"fs_hz": 50},
        {"sample_rate_kHz": 0.05},
        {"dt": 0.02, "dt_ms": 20, "gain": 1},
    ],
)
def test_a_period_is_known_by_its_other_names_and_in_their_units(tmp_path, fields):
    assert from_file(tmp_path, **fields) == zd.tf([1], [1, -0.5], 0.02)


def test_a_dead_time_is_in_the_unit_that_its_name_gives(tmp_path):
    assert from_file(tmp_path, delay_ms=300).delay == 0.3
    assert from_file(tmp_path, dt=0.1, delay_samples=2) == zd.tf([1], [1, -0.5, 0, 0], 0.1)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"gain": 5}, "gain beside the coefficients could mean"),
        ({"K": 5}, "K beside the coefficients could mean"),
        ({"dt": 20, "dt_unit": "ms"}, "put the unit after the number"),
        ({"dt": 0.1, "dt_ms": 20}, "disagree"),
        ({"numerator": [2]}, "given twice"),
    ],
)
def test_a_key_that_may_change_the_model_is_refused(tmp_path, fields, message):
    with pytest.raises(zd.InputError, match=message):
        from_file(tmp_path, **fields)


@pytest.mark.parametrize(
    "fields", [{"dc_gain": 2}, {"step_size": 0.1}, {"Ts_fs": 3}, {"meta": {"dt": 0.1}}]
)
def test_a_key_that_looks_like_part_of_the_model_is_noted(tmp_path, fields):
    assert next(iter(fields)) in " ".join(from_file(tmp_path, **fields).notes)
