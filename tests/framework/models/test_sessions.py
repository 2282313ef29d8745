"""Commands and printouts together, as they are copied from a terminal or a notebook."""

import control
import pytest

import zdomain as zd
from tests.framework.models.printouts import PRINTOUTS, A, B, C


def printed(name, numerator, denominator, period=None):
    caption = f"Sample time: {period} seconds\nDiscrete" if period else "Continuous"
    fraction = f"    {numerator}\n  -----\n  {denominator}"
    return f"\n{name} =\n\n{fraction}\n\n{caption}-time transfer function.\n\n"


def octave(name, numerator, denominator):
    return (
        f"\nTransfer function '{name}' from input 'u1' to output ...\n\n        {numerator}\n"
        f" y1:  -----\n      {denominator}\n\nContinuous-time model.\n"
    )


G = printed("G", 1, "s + 1")
MATLAB = ">> G = tf(1,[1 1])\n" + G
OCTAVE = "octave:1> G = tf(1,[1 1])\n" + octave("G", 1, "s + 1")
SYSTEM = control.tf(1, [1, 1])
LAG, FIVE, CLOSED = zd.tf([1], [1, 1]), zd.tf([5], [1, 1]), zd.tf([1], [1, 2])
SAMPLED = printed("Gd", 0.09516, "z - 0.9048", 0.1)
STATES = PRINTOUTS["MATLAB, state space"][0]

STARTS = {
    "MATLAB": MATLAB,
    "printout alone": G,
    "Octave": OCTAVE,
    "Octave's printout alone": octave("G", 1, "s + 1"),
    "unread command": ">> load plant\n>> G\n" + G,
    "Python": f">>> G = ct.tf(1, [1, 1])\n>>> print(G)\n{SYSTEM}\n",
    "Python's repr": f">>> G\n{SYSTEM!r}\n",
    "IPython": f"In [1]: G = ct.tf(1,\n   ...:   [1, 1])\n\nIn [2]: G\nOut[2]:\n{SYSTEM!r}\n",
    "zdomain": f">>> G = zd.tf('1/(s+1)')\n>>> G\n{LAG!r}\n",
}
ENDS = {
    ">> G = 5*G;": FIVE,
    "G = 5*G;": FIVE,
    "G = 5*G": FIVE,
    "5*G": FIVE,
    ">>> G = 5*G": FIVE,
    "In [3]: G = 5*G": FIVE,
    ">> T=feedback(G,1);": CLOSED,
    "feedback(G,1)": CLOSED,
    ">> K = 5;\n>> G = K* ...\nG;\n>> step(G)\n>> ": FIVE,
    ">> G.InputDelay = 2;": zd.tf([1], [1, 1], delay=2),
    "set(G,'InputDelay',2)": zd.tf([1], [1, 1], delay=2),
    ">> Gd=c2d(G,0.1);": LAG.discretize(0.1),
    "dt = 0.1\nGd = c2d(G, dt);": LAG.discretize(0.1),
    ">> step(G)\n>> bode(G), grid on": LAG,
    "step(G)": LAG,
    ">>": LAG,
}


@pytest.mark.parametrize("start", STARTS)
def test_the_commands_after_a_printout_are_followed(start):
    for end, model in ENDS.items():
        if not (end.startswith("dt") and start == "Python"):  # there it is the printout's last line
            assert zd.as_model(STARTS[start] + end) == model, end


SESSIONS = {
    "two printouts": (MATLAB + ">> T = feedback(G,1)\n" + printed("T", 1, "s + 2"), CLOSED),
    "one name twice": (MATLAB + ">> G = 5*G\n" + printed("G", 5, "s + 1"), FIVE),
    "ans": (">> tf(1,[1 1])\n" + printed("ans", 1, "s + 1") + ">> 5*ans;", FIVE),
    "entered together": (">> G = tf(1,[1 1])\nG = 5*G;\n" + G, FIVE),
    "on one line": (">> G = tf(1,[1 1]), G = 5*G;\n" + G, FIVE),
    "printed together": ("G = tf(1,[1 1])\nG = 5*G\n" + G + printed("G", 5, "s + 1"), FIVE),
    "one cell": (f"In [1]: G = ct.tf(1, [1, 1])\nprint(G)\nG = 5*G\n{SYSTEM}", FIVE),
    "a printed expression": (f">>> print(ct.tf(1, [1, 1]))\n{SYSTEM}\n>>> ", LAG),
    "no printout": ("In [1]: G = ct.tf(1, [1, 1])\nIn [2]: G = 5*G", FIVE),
    "exact commands": (MATLAB + ">> Gd = c2d(G,0.1)\n" + SAMPLED, LAG.discretize(0.1)),
    "an unread command": (
        MATLAB + ">> Gd = c2d(G,0.1,'matched')\n" + SAMPLED + ">> Gd = 2*Gd;",
        zd.tf([0.19032], [1, -0.9048], 0.1),
    ),
    "a printout that differs": (">> G = tf(3,[1 1])\n" + G + ">> G = 5*G;", FIVE),
    "a printout cut short": (
        MATLAB + ">> Gd = c2d(G,0.1)\n" + SAMPLED.partition("Sample")[0],
        LAG.discretize(0.1),
    ),
    "a prompt alone": (">> 1/(s+1)", LAG),
    "a loop": (">> G = tf(1,[1 1]);\n>> for k = 1:2\nG = 2*G;\nend\n>> G\n" + G, LAG),
    "the variable": (
        ">> s = tf('s')\n\ns =\n\n  s\n\nContinuous-time transfer function.\n>> G = 1/(s+1);",
        LAG,
    ),
    "numbers": (
        ">> num = 1\n\nnum =\n\n     1\n\n>> den = [1 1]\n\nden =\n\n     1     1\n\n"
        ">> G = tf(num,den)\n" + G + ">> pole(G)\n\nans =\n\n    -1\n\n>> G = 5*G;",
        FIVE,
    ),
    "a printed result": (MATLAB + ">> K = dcgain(5*G)\n\nK =\n\n     5\n\n>> G = K*G;", FIVE),
    "Octave's numbers": (
        OCTAVE + ">> pole(G)\nans = -1\n>> K = 1/3\nK = 0.3333\n>> G = 15*K*G;",
        FIVE,
    ),
    "a table": (
        MATLAB + ">> damp(G)\n  Pole   Damping\n -1.00e+00  1.00e+00\nSample time: 0\n>> G = 5*G;",
        FIVE,
    ),
    "a structure": (
        MATLAB + ">> stepinfo(G)\n\nans = \n\n  struct with fields:\n\n    RiseTime: 2.1970\n",
        LAG,
    ),
    "a mended slip": (">> G = tff(1)\nUnrecognized function 'tff'.\n" + MATLAB, LAG),
    "state space": (STATES + "\n>> sys.InputDelay = 2;", zd.ss(A, B, C, delay=2)),
    "a matrix's name": (STATES + "\nC = 2;\nG = tf(C*sys);", zd.tf([2], [1, 3, 2])),
    "Python's state space": (
        f">>> print(P)\n{control.ss(A, B, C, 0, 0.1)}\n>>> G = ct.tf(2*P)",
        zd.tf([2], [1, 3, 2], 0.1),
    ),
    "in a comment": ("\n".join("% " + x for x in (MATLAB + ">> G = 5*G;").split("\n")), FIVE),
}


@pytest.mark.parametrize("name", SESSIONS)
def test_a_session_is_the_model_that_it_ends_with(name):
    text, model = SESSIONS[name]
    assert zd.as_model(text) == model


@pytest.mark.parametrize("name", [name for name in PRINTOUTS if name.startswith(("MATLAB", "Oct"))])
def test_a_harmless_command_changes_no_printout(name):
    text, model = PRINTOUTS[name]
    end = "\n% >> clc" if "comment" in name else "\n>> clc"
    assert zd.as_model(text + end, 0.1) == model


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MATLAB + ">> C = tf(2,[1 0]);", "makes 2 models, G, C"),
        (MATLAB + ">> C = tf(2,[1 0])\n" + printed("C", 2, "s"), "makes 2 models, G, C"),
        (MATLAB + ">> T = feedback(G,1);\n>> G.InputDelay = 2;", "makes 2 models, T, G"),
        (MATLAB + ">> G = pade(G,1);", "pade is not read"),
        (MATLAB + ">> G.Ts = 0.1;", "property is not read"),
        (MATLAB + ">> load other", "not followed"),
        (MATLAB + ">> G = 5*G;\nError using *\n", "shows the error"),
        (">> K = 1;\n>> load gains\n" + MATLAB + ">> G = K*G;", "depends on K"),
        (f"{SYSTEM}\n>> set(G,'InputDelay',2)", "put its name above the printout"),
        ("set(G,'InputDelay',2)", "G is not a model that an earlier line made"),
        (f"{SYSTEM}\n>>> G = 5*G", "put its name above the printout"),
    ],
)
def test_a_session_that_cannot_be_followed_says_why(text, message):
    with pytest.raises(zd.InputError, match=message):
        zd.as_model(text)


def test_a_printout_takes_the_name_that_is_put_above_it():
    assert zd.as_model(f"G =\n{SYSTEM}\n>>> G = 5*G") == FIVE


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (MATLAB + ">> step(G)", 'skipped: "step(G)"'),
        (">> C = tf(2,[1 0]);\n" + MATLAB, "does not use C"),
        (SESSIONS["a printout that differs"][0], "the commands make another"),
        (SESSIONS["a printed result"][0], "K is taken as it was printed"),
        (printed("G", 1, "z^2 - 1.368 z + 0.3679", 1) + ">> G = 5*G;", "rounds its coefficients"),
    ],
)
def test_what_a_session_leaves_out_or_rounds_is_noted(text, note):
    assert note in " ".join(zd.as_model(text).notes)
