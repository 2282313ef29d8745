"""Printouts, each with the model that was printed. Those of Octave are its control package's."""

import zdomain as zd

LAG = zd.tf([1, 2], [1, 3, 2])
PI = zd.tf([1, -0.5], [1, -1], 0.1)
A, B, C = [[0, 1], [-2, -3]], [[0], [1]], [[1, 0]]

MATRICES = """
  A =
       x1  x2
   x1   0   1
   x2  -2  -3

  B =
       u1
   x1   0
   x2   1

  C =
       x1  x2
   y1   1   0

  D =
       u1
   y1   0

"""
OCTAVE_MATRICES = MATRICES.replace("  A", "S.a").replace("  B", "S.b").replace("  C", "S.c")
OCTAVE_MATRICES = OCTAVE_MATRICES.replace("  D", "S.d")

PRINTOUTS = {
    "bare": ("z - 0.5\n-------\n z - 1", PI),
    "first line stripped": ("z - 0.5\n      -------\n       z - 1", PI),
    "Windows line ends": ("  z - 0.5\r\n  -------\r\n   z - 1\r\n", PI),
    "drawn bar": ("z − 0.5\n───────\nz − 1", PI),
    "report": ("       z - 0.5\nC(z) = -------\n        z - 1", PI),
    "label on the first line": ("C(z) = z - 0.5\n       -------\n        z - 1", PI),
    "bar of one dash": ("       1\nG(s) = -\n       s", zd.tf([1], [1, 0])),
    "bar of one dash, bare": ("5\n-\ns", zd.tf([5], [1, 0])),
    "negative leading terms": ("-z + 2\n------\n-z - 3", zd.tf([1, -2], [1, 3], 0.1)),
    "fenced": ("```text\nz - 0.5\n-------\n z - 1\n```", PI),
    "MATLAB": (
        "C =\n \n  z - 0.5\n  -------\n   z - 1\n \nSample time: 0.1 seconds\n"
        "Discrete-time transfer function.\nModel Properties\n",
        PI,
    ),
    "MATLAB with its prompts": (
        ">> G = tf([1 2],[1 3 2])\n\nG =\n \n      s + 2\n  -------------\n  s^2 + 3 s + 2\n \n"
        "Continuous-time transfer function.\n\n>> ",
        LAG,
    ),
    "MATLAB, old": ("Transfer function:\nz - 0.5\n-------\n z - 1\n \nSampling time: 0.1\n", PI),
    "MATLAB, in a comment": (
        "% C =\n%\n%   z - 0.5\n%   -------\n%    z - 1\n%\n% Sample time: 0.1 seconds\n"
        "% Discrete-time transfer function.",
        PI,
    ),
    "MATLAB, named channels": (
        'G =\n \n  From input "volts" to output "speed":\n      s + 2\n  -------------\n'
        "  s^2 + 3 s + 2\n \nName: motor\nContinuous-time transfer function.",
        LAG,
    ),
    "MATLAB, no period": (
        "C =\n \n  z - 0.5\n  -------\n   z - 1\n \nSample time: unspecified\n"
        "Discrete-time transfer function.",
        PI,
    ),
    "MATLAB, factored": (
        "ans =\n \n        0.25 (z+1)^2\n  ---------------------------\n"
        "  z (z-0.5) (z^2 - 1.6z + 0.73)\n \nSample time: 0.1 seconds\n"
        "Discrete-time zero/pole/gain model.",
        zd.zpk([-1, -1], [0, 0.5, 0.8 + 0.3j, 0.8 - 0.3j], 0.25, 0.1),
    ),
    "MATLAB, dead time": (
        "G =\n \n                    s + 2\n  exp(-0.3*s) * -------------\n"
        "                s^2 + 3 s + 2\n \nContinuous-time transfer function.",
        zd.tf([1, 2], [1, 3, 2], delay=0.3),
    ),
    "MATLAB, samples of dead time": (
        "G =\n \n           z - 0.5\n  z^(-3) * -------\n            z - 1\n \n"
        "Sample time: 0.1 seconds\nDiscrete-time transfer function.",
        zd.tf([1, -0.5], [1, -1, 0, 0, 0], 0.1),
    ),
    "MATLAB, wrapped": (
        "G =\n \n  2 s^2 + 3 s\n \n           + 4\n \n  --------------\n \n  s^3 + 5 s^2\n \n"
        "     - 6 s + 1e-05\n \nContinuous-time transfer function.",
        zd.tf([2, 3, 4], [1, 5, -6, 1e-5]),
    ),
    "MATLAB, no denominator": (
        "C =\n \n  2 s + 3\n \nContinuous-time transfer function.",
        zd.tf([2, 3], [1]),
    ),
    "MATLAB, gain": ("K =\n \n  5\n \nStatic gain.", zd.tf(5)),
    "MATLAB, PID": (
        "C =\n \n             1            s    \n  Kp + Ki * --- + Kd * --------\n"
        "             s          Tf*s+1 \n\n  with Kp = 1, Ki = 2, Kd = 3, Tf = 0.5\n \n"
        "Continuous-time PIDF controller in parallel form.",
        zd.tf([3.5, 2, 2], [0.5, 1, 0]),
    ),
    "MATLAB, discrete PI": (
        "C =\n \n              Ts  \n  Kp + Ki * ------\n              z-1 \n\n"
        "  with Kp = 1, Ki = 5, Ts = 0.1\n \nSample time: 0.1 seconds\n"
        "Discrete-time PI controller in parallel form.",
        PI,
    ),
    "MATLAB, state space": (
        f"sys =\n{MATRICES}Continuous-time state-space model.",
        zd.ss(A, B, C),
    ),
    "MATLAB, discrete state space called C": (
        f"C =\n{MATRICES}Sample time: 0.1 seconds\nDiscrete-time state-space model.",
        zd.ss(A, B, C, 0, 0.1),
    ),
    "MATLAB, state space with no caption": (MATRICES, zd.ss(A, B, C)),
    "MATLAB, state space with dead time": (
        f"sys =\n{MATRICES}  Input delays (seconds): 0.3 \n \nContinuous-time state-space model.",
        zd.ss(A, B, C, delay=0.3),
    ),
    "MATLAB, state space with samples of dead time": (
        f"sys =\n{MATRICES}  Input delays (sampling periods): 2 \n \nSample time: 0.1 seconds\n"
        "Discrete-time state-space model.",
        zd.ss(A, B, C, 0, 0.1, delay=0.2),
    ),
    "MATLAB, plain matrices": (
        "A =\n\n   1.0e+03 *\n\n         0    0.0010\n   -0.0020   -0.0030\n\n\nB =\n\n     0\n"
        "     1\n\n\nC =\n\n  Column 1\n\n     1\n\n  Column 2\n\n     0\n",
        zd.ss(A, B, C),
    ),
    "Octave": (
        "Transfer function 'C' from input 'u1' to output ...\n\n      z - 0.5\n y1:  -------\n"
        "       z - 1 \n\nSampling time: 0.1 s\nDiscrete-time model.",
        PI,
    ),
    "Octave, in 1/z": (
        "Transfer function 'F' from input 'u1' to output ...\n\n            1 + 0.5 z^-1      \n"
        " y1:  ------------------------\n      1 - 0.3 z^-1 + 0.02 z^-2\n\nSampling time: 0.1 s\n"
        "Discrete-time model.",
        zd.tf([1, 0.5, 0], [1, -0.3, 0.02], 0.1),
    ),
    "Octave, no denominator": (
        "Transfer function 'P' from input 'u1' to output ...\n\n y1:  s + 2\n\n"
        "Continuous-time model.",
        zd.tf([1, 2], [1]),
    ),
    "Octave, state space": (
        f"{OCTAVE_MATRICES}Sampling time: 0.1 s\nDiscrete-time model.",
        zd.ss(A, B, C, 0, 0.1),
    ),
    "Octave, descriptor": (
        f"S.e =\n       x1  x2\n   x1   1   0\n   x2   0   2\n{OCTAVE_MATRICES}"
        "Continuous-time model.",
        zd.ss([[0, 1], [-1, -1.5]], [0, 0.5], C),
    ),
    "Octave, names and runs of columns": (
        "N.a =\n          speed\n   speed     -1\n   angle      1\n\n          angle\n"
        "   speed      0\n   angle      0\n\nN.b =\n          volts\n   speed      1\n"
        "   angle      0\n\nN.c =\n            speed  angle\n   rpm out      1      0\n\nN.d =\n"
        "            volts\n   rpm out      0\n\nContinuous-time model.",
        zd.ss([[-1, 0], [1, 0]], [1, 0], [1, 0]),
    ),
    "Octave, gain matrix": (
        "K.d =\n       u1  u2\n   y1   1   2\n\nStatic gain.",
        zd.as_model([[1, 2]]),
    ),
    "LaTeX": (r"$$C(z) = \frac{z - 0.5}{z - 1}$$", PI),
    "LaTeX, nested": (
        r"\frac{2\,e^{-0.5 s}}{s\left(1 + \frac{s}{4}\right)}",
        zd.tf([8], [1, 4, 0], delay=0.5),
    ),
}

LINES = {
    "tf([1 2], [1 3 2])": LAG,
    "G = tf([1, 2],[1, 3, 2]);": LAG,
    "`tf([1 2], [1 3 2])`": LAG,
    "```matlab\nG = tf([1 2], ...  % zeros\n  [1 3 2]);\n```": LAG,
    "tf([1 2], conv([1 1], [1 2]))": LAG,
    "tf(poly(-2), poly([-1 -2]))": LAG,
    "tf([1 2], [1 3 2], 0)": LAG,
    "tf(1, [1 1]) * tf([1 2], [1 2])": LAG,
    "series(tf(1, [1 1]), tf([1 2], [1 2]))": LAG,
    "2*tf(1, [1 1])^2": zd.tf([2], [1, 2, 1]),
    "1 + tf(2, [1 0])": zd.tf([1, 2], [1, 0]),
    "num = [1 2]; den = [1 3 2];": LAG,
    "num = [1 2];\nden = [1 3 2];\nsys = tf(num, den)\nstep(sys)": LAG,
    "K = 2; num = K*[0.5 1]; den = [1 3 K]": LAG,
    "num = 1; den = [1 1]": zd.tf([1], [1, 1]),
    "clear all; clc\ns = tf('s');\nG = (s + 2)/(s^2 + 3*s + 2) % the plant": LAG,
    "s = tf('s'); T = 5; G = exp(-0.4*s)/(T*s + 1)": zd.tf([1], [5, 1], delay=0.4),
    "K = 2\nT = 5\nG(s) = K/(Ts + 1)": zd.tf([2], [5, 1]),
    "L = 10u; R = 2; 1/(L s + R)": zd.tf([1], [1e-5, 2]),
    "zpk(-2, [-1 -2], 1)": LAG,
    "z = -2; p = [-1; -2]; k = 1; zpk(z, p, k)": LAG,
    "zpk([], [-1+2i, -1-2i], 5)": zd.tf([5], [1, 2, 5]),
    "zpk(tf([1 2], [1 3 2]))": LAG,
    "tf([1 2], [1 3 2], 'InputDelay', 0.3)": zd.tf([1, 2], [1, 3, 2], delay=0.3),
    "G = tf([1 2], [1 3 2]); G.InputDelay = 0.3;": zd.tf([1, 2], [1, 3, 2], delay=0.3),
    "tf([1 -0.5], [1 -1], 0.1)": PI,
    "tf([1 -0.5], [1 -1], -1)": PI,
    "Ts = 1/10; C = tf([1 -0.5], [1 -1], Ts)": PI,
    "num = [1 -0.5]; den = [1 -1]; Ts = 0.1;": PI,
    "z = tf('z', 0.1); C = (z - 0.5)/(z - 1)": PI,
    "(z - 0.5)/(z - 1), dt=0.1": PI,
    "zpk(0.5, 1, 1, 0.1)": PI,
    "tf(1, [1 -1], 0.1)": zd.tf([1], [1, -1], 0.1),
    "tf(1, [1 -1], 0.1, 'Variable', 'z^-1')": zd.tf([1, 0], [1, -1], 0.1),
    "filt([0 1], [1 -1 0.5], 0.1)": zd.tf([1, 0], [1, -1, 0.5], 0.1),
    "tf(1, [1 -1], 0.1, 'ioDelay', 2)": zd.tf([1], [1, -1, 0, 0], 0.1),
    "c2d(tf(1, [1 0]), 0.1)": zd.tf([0.1], [1, -1], 0.1),
    "G = tf(1, [1 0]); Gd = c2d(G, 0.1, 'tustin')": zd.tf([0.05, 0.05], [1, -1], 0.1),
    "G = tf(1, [1 0]); C = 4; feedback(C*G, 1)": zd.tf([4], [1, 4]),
    "feedback(tf(1, [1 0]), 2, +1)": zd.tf([1], [1, -2]),
    "ss([0 1; -2 -3], [0; 1], [1 0], 0)": zd.ss(A, B, C),
    "ss([0 1; -2 -3], [0 1]', eye(1, 2), [], 0.1)": zd.ss(A, B, C, 0, 0.1),
    "A = [0 1\n -2 -3];\nB = [0; 1];\nC = [1 0];\nD = 0;\nsys = ss(A,B,C,D);": zd.ss(A, B, C),
    "A = [0 1; -2 -3]; B = [0; 1]; C = eye(2); D = zeros(2,1);": zd.ss(A, B, [[1, 0], [0, 1]]),
    "A = [0 1; -2 -3]; B = [0; 1]; C = B'": zd.ss(A, B, [0, 1]),
    "m = 2; A = [0 1; -4/m -6/m]; B = [0; 2]/m; C = [1 0]": zd.ss(A, B, C),
    "A = [0 1; -2 -3]; B = [0; 1]; C = [1 0]; Ts = 0.1": zd.ss(A, B, C, 0, 0.1),
    "A = [0 1; -2 -3], B = [0; 1], C = [1 0], dt = 10 Hz": zd.ss(A, B, C, 0, 0.1),
    "dss([0 1; -4 -6], [0; 2], [1 0], 0, diag([1 2]))": zd.ss(A, B, C),
    "tf(ss([0 1; -2 -3], [0; 1], [1 0], 0))": zd.tf([1], [1, 3, 2]),
    "import control as ct\nC = ct.tf([1, -0.5], [1, -1], dt=0.1)  # PI": PI,
    "control.ss(np.array([[0, 1],\n [-2, -3]]), [[0], [1]], [[1, 0]], 0)": zd.ss(A, B, C),
    'zd.tf("(z-0.5)/(z-1)", dt="10 Hz")': PI,
    "eye(2)": zd.as_model([[1, 0], [0, 1]]),
}
