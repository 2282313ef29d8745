"""Coefficient tables, run by routines written from the libraries' documented equations."""

import re
import subprocess
from fractions import Fraction

import numpy as np
import pytest
from scipy import signal

import zdomain as zd
from tests.plugins.realization.c_export.compiler import gcc
from tests.plugins.realization.controllers import CHANNELS, LOOP, SINGLE, TWO_DOF, response, tustin
from zdomain_realization import export_c

TYPE_3 = tustin("3320.9(1+s/14570)^2/(s(1+s/609670)^2)", 5e-6)
TYPE_2 = tustin("3000(1+s/9000)/(s(1+s/250000))", 5e-6)
ERROR = np.random.default_rng(5).uniform(-0.05, 0.05, 60) + 0.02
# CMSIS-DSP's direct form I. Its q15 routine skips a zero after b0 and saturates; all add a1 and a2.
ROUTINES = r"""
#include <stdio.h>
#define BIQUADS(N, T, WIDE, PAD, FINISH) static T N##_run(T x) { \
    static const T table[] = N##_COEFFICIENTS; \
    static T past[N##_STAGES][4]; \
    for (int i = 0; i < N##_STAGES; i++) { \
        const T *c = table + (5 + PAD) * i; \
        T *p = past[i]; \
        WIDE sum = (WIDE)c[0] * x; \
        for (int j = 0; j < 4; j++) sum += (WIDE)c[1 + PAD + j] * p[j]; \
        p[1] = p[0]; p[0] = x; p[3] = p[2]; \
        x = p[2] = (T)(FINISH); \
    } \
    return x; }
#define POLES_AND_ZEROS(N, T, WIDE, ORDER, FINISH) static T N##_run(T x) { \
    static const T c[2 * ORDER + 1] = N##_COEFFICIENTS; \
    static T e[ORDER + 1], u[ORDER + 1]; \
    WIDE sum = (WIDE)c[0] * x; \
    for (int j = ORDER; j > 0; j--) { \
        e[j] = e[j - 1]; u[j] = u[j - 1]; \
        sum += (WIDE)c[j] * e[j] + (WIDE)c[ORDER + j] * u[j]; \
    } \
    e[0] = x; \
    return u[0] = (T)(FINISH); }
"""
# The C type, that of a sum, and the error allowed as a share of the response's peak.
TYPES = {
    "double": ("double", "double", 1e-10),
    "float": ("float", "float", 1e-4),
    "q31": ("int32_t", "int64_t", 1e-5),
    "q15": ("int16_t", "int64_t", 0.01),
}
CASES = {
    "cmsis": [TYPE_2, TYPE_3, *(SINGLE[x] for x in "gain delay fir plain deadbeat".split())],
    "2p2z": [TYPE_2, zd.tf("(z - 0.9)/(z - 1)", dt=1), zd.tf("0.4/(z - 0.5)", dt=1)],
    "3p3z": [TYPE_2, TYPE_3, SINGLE["plain"]],
}


def numbers(code, macro):
    text = re.search(rf"#define c_{macro} ((?:.*\\\n)*.*)", code)[1]
    return [float(x) for x in re.findall(r"-?\d[\d.e+-]*", text)]


@pytest.mark.parametrize("dtype", TYPES)
def test_a_librarys_routine_gives_the_controllers_response(tmp_path, dtype):
    T, wide, allowed = TYPES[dtype]
    cases = [(table, model) for table, models in CASES.items() for model in models]
    ranges = {"input_range": 0.125, "output_range": 0.5} if dtype[0] == "q" else {}
    source, calls = ROUTINES, []
    for i, (table, model) in enumerate(cases):
        finish, scale_in, scale_out = "sum", "1", "1"
        if ranges:
            finish = f"sum >> ({dtype[1:]} - c{i}_POST_SHIFT)"
            scale_in, scale_out = f"c{i}_INPUT_STEP", f"c{i}_OUTPUT_STEP"
        source += export_c(model, f"c{i}", dtype, table=table, **ranges).header
        if table == "cmsis":
            source += f"BIQUADS(c{i}, {T}, {wide}, {int(dtype == 'q15')}, {finish})\n"
        else:
            source += f"POLES_AND_ZEROS(c{i}, {T}, {wide}, {table[0]}, {finish})\n"
        calls.append(f'printf("%a ", (double)c{i}_run(({T})(e[k] / {scale_in})) * {scale_out});')
    source += f"static const double e[] = {{{', '.join(map(repr, ERROR.tolist()))}}};\n"
    source += f"int main(void) {{ for (int k = 0; k < {len(ERROR)}; k++) {{ {''.join(calls)} }} }}"
    printed = subprocess.check_output([gcc(tmp_path, source)], text=True, timeout=60)
    outputs = np.array(list(map(float.fromhex, printed.split()))).reshape(len(ERROR), -1).T
    # Truncation loses under a count of the output in each of two sums, which an integrator keeps.
    truncated = 2 * len(ERROR) * 0.5 / 2 ** int(dtype[1:]) if ranges else 0
    for (table, model), output in zip(cases, outputs, strict=True):
        exact = response(model, ERROR)
        assert abs(output - exact).max() < allowed * abs(exact).max() + truncated, (table, model)


def test_a_biquad_is_scipys_with_a1_and_a2_negated():
    b, a = signal.butter(2, 0.2)
    code = export_c(zd.tf(b, a, dt=0.1), "c", table="cmsis")
    assert numbers(code, "COEFFICIENTS") == pytest.approx([*b, -a[1], -a[2]], rel=1e-14)


def test_a_q15_biquad_has_a_zero_after_b0_and_the_least_post_shift():
    code = export_c("(0.25z^2 + 0.5z - 0.125)/(z^2 - 1.5z + 0.75)", "c", "q15", dt=1, table="cmsis")
    assert numbers(code, "COEFFICIENTS") == [4096, 0, 8192, -2048, 24576, -12288]
    assert numbers(code, "POST_SHIFT") == numbers(code, "STAGES") == [1]


@pytest.mark.parametrize("dtype", ["float", "double", "q15", "q31"])
def test_rounding_never_moves_an_integrator(dtype):
    for p, q in np.random.default_rng(2).uniform(-0.9, 0.99, (10, 2)).tolist():
        code = export_c(f"z^3/((z-1)(z-({p}))(z-({q})))", "c", dtype, dt=1, table="3p3z")
        weights = [numbers(code, f"A{k}")[0] for k in (1, 2, 3)]
        if dtype == "float":
            weights = np.float32(weights).tolist()
        one = 2 ** (int(dtype[1:]) - numbers(code, "POST_SHIFT")[0]) if dtype[0] == "q" else 1
        assert sum(map(Fraction, weights)) == one


def test_a_table_that_costs_the_loop_its_stability_is_refused():
    with pytest.raises(zd.NoSolutionError, match=r"q15, the table cmsis makes the loop"):
        export_c(LOOP, "c", "q15", table="cmsis")
    assert "WARNING: Rounding to q15" in export_c(LOOP, "c", "q15", table="cmsis", check=False)
    assert "loop is stable" in export_c(LOOP, "c", "double", table="cmsis")


def test_the_stated_dead_band_is_where_a_truncating_integrator_stalls():
    # An error below 256 counts adds less than one count to u[k] = u[k-1] + e[k]/256.
    code = export_c("z/(256(z - 1))", "c", "q15", dt=1, table="2p2z")
    assert "up to 256 counts" in " ".join(code.replace(" * ", " ").split())
    assert not code.notes
    (warning,) = export_c("z/(1024(z - 1))", "c", "q15", dt=1, table="2p2z").notes
    assert "stall on 3.1 %" in warning


def test_limits_are_rounded_inward_and_a_biquad_warns_that_it_has_none():
    options = {"dt": 1, "control_limits": (-0.3, 0.9), "output_range": 1}
    code = export_c("(z - 0.9)/(z - 1)", "c", "q15", table="2p2z", **options)
    assert numbers(code, "MIN") + numbers(code, "MAX") == [-9830, 29491]
    assert "has no limits" in export_c("(z - 0.9)/(z - 1)", "c", "q15", table="cmsis", **options)


def test_a_table_names_what_it_leaves_out_of_a_loop():
    inner = zd.Loop("1/(s+1)", "pid(2, 2)", dt=0.01)
    loop = zd.Loop("1/s", "lead_lag(1, 3)", dt=0.1, inner=inner, rate_limit=5, feedforward=1)
    warning = "WARNING: The table leaves out the rate limit and the feedforward and the inner loop."
    assert export_c(loop, "c", table="cmsis").notes[-1] == warning


@pytest.mark.parametrize(
    ("controller", "options", "message"),
    [
        (TYPE_3, {"table": "2p2z"}, 'has 3; use table="3p3z"'),
        (SINGLE["fast"], {"table": "3p3z"}, 'has 4; use table="cmsis"'),
        (TWO_DOF, {"table": "cmsis"}, "has one input"),
        (CHANNELS, {"table": "cmsis"}, "has one input"),
        (TYPE_2, {"table": "biquad"}, "cmsis"),
        (TYPE_2, {"table": "cmsis", "structure": "delta"}, "leave structure out"),
        (TYPE_2, {"table": "cmsis", "dtype": "q12"}, "use q15"),
        ("z^2/((z-1)(z-1e9))", {"table": "2p2z", "dtype": "float", "dt": 1}, "too large"),
        ("1e6", {"table": "cmsis", "dtype": "q15"}, "larger output_range"),
    ],
)
def test_what_no_table_can_hold_is_refused(controller, options, message):
    with pytest.raises(zd.ZDomainError, match=message):
        export_c(controller, "c", **options)


def test_the_command_line_saves_a_table_as_a_pair_that_compiles(cli, tmp_path):
    law = ("realization", "code", "(z-0.9)/(z-1)", "--dt", 1, "--dtype", "float")
    assert cli(*law, "--table", "2p2z", "-o", tmp_path / "pi.c").status == 0
    gcc(tmp_path, '#include "pi.h"\n#include "pi.c"\nfloat b1 = controller_B1;\n', "-c")
