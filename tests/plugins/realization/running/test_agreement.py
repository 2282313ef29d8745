"""One law, whoever runs it: the runner, the simulations and compiled C, over random loops."""

import subprocess
from functools import cache

import numpy as np
import pytest

import zdomain as zd
from tests.plugins.realization.c_export.compiler import gcc
from tests.plugins.realization.running.laws import KINDS, closed, closed_cascade, random_loop
from zdomain_realization import export_c, realize, simulate_rounded
from zdomain_response import simulate_loop

CASES = [(kind, seed) for kind in KINDS for seed in range(2)]
REFERENCE = np.repeat([1.6, -0.4, 0.2], 50)
TYPES = {"double": "double", "float": "float", "int16": "int16_t", "q31": "int32_t"}
_RANDOM = np.random.default_rng(14)
# Reference and measurement: levels that saturate both ways, under noise.
DRIVE = np.repeat(_RANDOM.uniform(-0.45, 0.45, (8, 2)), 25, axis=0)
DRIVE += _RANDOM.uniform(-0.04, 0.04, DRIVE.shape)
TAKEN_OVER = 0.375, 0.25, 0.125


def by_runner(loop, references):
    return closed_cascade(loop, references) if loop.inner else closed(loop, references)


@pytest.mark.parametrize(("kind", "seed"), CASES)
def test_the_runner_and_both_simulations_agree_at_the_limits(kind, seed):
    loop = random_loop(kind, seed)
    y, u = by_runner(loop, REFERENCE)
    low, high = loop.control_limits
    assert low <= u.min() <= u.max() <= high
    assert abs(y - by_runner(loop, REFERENCE / 100)[0] * 100).max() > 0.01, "no limit acted"
    if loop.rate_limit:
        fall, rise = np.array(loop.rate_limit) * loop.dt
        assert fall - 1e-12 <= np.diff(u).min() <= np.diff(u).max() <= rise + 1e-12
    options = {"reference": REFERENCE, "samples": len(REFERENCE)}
    rounded = simulate_rounded(loop, dtype="double", **options)
    assert rounded.control == pytest.approx(u, abs=1e-8)
    assert rounded.output == pytest.approx(y, abs=1e-8)
    assert simulate_loop(loop, **options).output == pytest.approx(y, abs=1e-8)


@pytest.mark.parametrize(("kind", "seed"), CASES)
def test_while_no_limit_acts_the_runner_is_the_linear_loop(kind, seed):
    loop = random_loop(kind, seed)
    y, _ = by_runner(loop, np.full(80, 0.01))
    exact = zd.as_signal(loop.closed_loop * zd.tf("0.01z/(z-1)", dt=loop.dt)).samples(80)
    assert y == pytest.approx(exact, abs=1e-11)


@pytest.mark.parametrize("kind", KINDS)
def test_fixed_point_follows_doubles_through_the_limits(kind):
    options = {"reference": REFERENCE, "samples": len(REFERENCE), "input_range": 4}
    ran = simulate_rounded(random_loop(kind, 0), dtype="int32", **options)
    assert ran.largest_error < 1e-5
    assert not ran.overflows


@cache
def realized(case):
    return realize(random_loop(*case))


def levels(case):
    """Yield each loop's suffix in C, the path to its state, and its count of inputs."""
    suffix, path, exact = "", "s", realized(case)
    while exact:
        yield suffix, path, len(exact._flow.inputs)
        suffix, path, exact = f"{suffix}_inner", f"{path}.inner", exact._inner


def compiled(folder, dtype, drive, taken_over, *flags):
    """Run every loop's code on the same samples, from a bumpless start, in one program."""
    T, source, calls = TYPES[dtype], "", []
    u, r, y = (f"({T}){value!r}" for value in taken_over)
    for case in CASES:
        name = "{}{}".format(*case)
        source += export_c(realized(case), name, dtype, check=False)
        [(_, _, count), *_] = levels(case)
        steps = "".join(
            f'printf("%a ", (double){name}{suffix}_step(&{path}, '
            + ("in[k][0], in[k][1]));" if inputs == 2 else f"({T})(in[k][0] - in[k][1])));")
            for suffix, path, inputs in levels(case)
        )
        inputs = f"{r}, {y}" if count == 2 else f"({T})({r} - {y})"
        calls.append(
            f"{{ {name}_state s; {name}_init_from(&s, {u}, {inputs});"
            f'for (int k = 0; k < {len(drive)}; k++) {{ {steps} }} puts(""); }}'
        )
    words = {"nan": "NAN", "inf": "INFINITY", "-inf": "-INFINITY"}
    rows = ([f"({T}){words.get(repr(x), repr(x))}" for x in row] for row in drive.tolist())
    table = ",".join(f"{{{a}, {b}}}" for a, b in rows)
    source += f"#include <math.h>\n#include <stdio.h>\nstatic volatile {T} in[][2] = {{{table}}};\n"
    program = gcc(folder, source + f"int main(void) {{ {' '.join(calls)} return 0; }}\n", *flags)
    printed = subprocess.run([program], capture_output=True, text=True, check=True).stdout
    return [list(map(float.fromhex, line.split())) for line in printed.splitlines()]


def chain(runner):
    return [runner, *chain(runner.inner)] if runner.inner else [runner]


@pytest.mark.slow
@pytest.mark.parametrize(("dtype", "bits"), [("int16", 16), ("q31", 32)])
def test_compiled_fixed_point_equals_python_bit_for_bit(tmp_path, dtype, bits):
    top = 2 ** (bits - 1)
    counts, first = np.rint(DRIVE * top).astype(int), [int(x * top) for x in TAKEN_OVER]
    flags = "-fsanitize=undefined", "-fno-sanitize-recover=all"
    for case, found in zip(CASES, compiled(tmp_path, dtype, counts, first, *flags), strict=True):
        u, r, y = TAKEN_OVER
        runners = chain(realized(case).start(dtype, control=u, reference=r, measurement=y))
        expected = [
            runner.step_counts(*([r, y] if inputs == 2 else [r - y]))
            for r, y in counts.tolist()
            for runner, (_, _, inputs) in zip(runners, levels(case), strict=True)
        ]
        assert found == expected, case


@pytest.mark.slow
def test_compiled_float_equals_python_bit_for_bit(tmp_path):
    drive = DRIVE.astype(np.float32)
    for case, found in zip(CASES, compiled(tmp_path, "float", drive, TAKEN_OVER), strict=True):
        u, r, y = TAKEN_OVER
        runners = chain(realized(case).start("float", control=u, reference=r, measurement=y))
        expected = [
            runner.step(*([r, y] if inputs == 2 else [r - y]))
            for r, y in drive
            for runner, (_, _, inputs) in zip(runners, levels(case), strict=True)
        ]
        assert found == expected, case


@pytest.mark.slow
@pytest.mark.parametrize(("flags", "error"), [((), 0), (("-O2", "-ffast-math"), 1e-9)])
def test_compiled_double_equals_the_runner_even_on_samples_that_are_not_finite(
    tmp_path, flags, error
):
    drive = DRIVE.copy()
    drive[[0, 30, 31, 90], 1] = np.nan, np.inf, np.nan, -np.inf
    drive[[60, 120], 0] = np.inf, 1.7e308
    outputs = compiled(tmp_path, "double", drive, TAKEN_OVER, *flags)
    for case, found in zip(CASES, outputs, strict=True):
        u, r, y = TAKEN_OVER
        at_rest = {"reference": 0, "measurement": 0}
        runner = random_loop(*case).start(
            control=u, reference=r, measurement=y, inner=at_rest if "cascade" in case[0] else None
        )
        expected = [level.step(r, y) for r, y in drive.tolist() for level in chain(runner)]
        assert np.isfinite(found).all()
        assert abs(np.subtract(found, expected)).max() <= error, case
