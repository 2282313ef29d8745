import ctypes
import subprocess
from functools import cache

import numpy as np
import pytest
from scipy import signal

import zdomain as zd
from tests.plugins.realization.c_export.compiler import gcc
from tests.plugins.realization.controllers import (
    CHANNELS,
    LOOP,
    PIDS,
    PLAIN,
    SINGLE,
    TWO_DOF,
    response,
    run,
)
from zdomain_pid import PID
from zdomain_realization import export_c, realize, recommend

STRUCTURES = "direct standard transposed series parallel ladder fir nested".split()
EVERYTHING = {
    **SINGLE,
    **PIDS,
    **{f"as_{name}": realize(PLAIN, structure=name) for name in STRUCTURES},
    "two_dof": TWO_DOF,
    "channels": CHANNELS,
}
TYPES = {"double": "double", "float": "float", "int16": "int16_t", "int32": "int32_t"}
RANDOM = np.random.default_rng(3)
# Noise, then both ends of the range for long enough to saturate, then rest.
DRIVE = np.r_[RANDOM.uniform(-1, 1, (100, 2)), [[1, -1]] * 60, [[-1, 1]] * 60, np.zeros((80, 2))]


@cache
def realized(name):
    """Choose each default structure once, since that takes longer than the export."""
    return realize(EVERYTHING[name])


def inputs_of(name):
    return 2 if name in {*PIDS, "two_dof", "channels"} else 1


def compiled_outputs(folder, dtype, drive, *flags):
    """Run every controller in one program, and return the outputs by name."""
    T, calls = TYPES[dtype], []
    for name in EVERYTHING:
        step = f"u[0] = {name}_step(&s, {', '.join(['e[k][0]', 'e[k][1]'][: inputs_of(name)])})"
        step = f"{name}_step(&s, e[k], u)" if name == "channels" else step
        calls.append(
            f"{{ {name}_state s; {name}_init(&s); for (int k = 0; k < {len(drive)}; k++) {{"
            f"{T} u[3] = {{0}}; {step};"
            f'for (int i = 0; i < 3; i++) printf("%a ", (double)u[i]); }} }}'
        )
    table = ",".join(f"{{({T}){a!r}, ({T}){b!r}}}" for a, b in drive.tolist())
    source = "".join(export_c(realized(name), name, dtype) for name in EVERYTHING)
    source += f"#include <stdio.h>\nstatic const {T} e[][2] = {{{table}}};\n"
    program = gcc(folder, source + f"int main(void) {{ {' '.join(calls)} return 0; }}\n", *flags)
    printed = subprocess.run([program], capture_output=True, text=True, check=True).stdout
    values = np.array(list(map(float.fromhex, printed.split()))).reshape(-1, len(drive), 3)
    return {n: u if n == "channels" else u[:, 0] for n, u in zip(EVERYTHING, values, strict=True)}


@pytest.mark.slow
@pytest.mark.parametrize("bits", [16, 32])
def test_fixed_point_equals_the_simulation_bit_for_bit_with_no_undefined_behaviour(tmp_path, bits):
    top, dtype = 2 ** (bits - 1), f"int{bits}"
    counts = np.clip(np.rint(DRIVE * top), -top, top - 1).astype(np.int64)
    flags = "-fsanitize=undefined", "-fno-sanitize-recover=all"
    for name, output in compiled_outputs(tmp_path, dtype, counts, *flags).items():
        runner = realized(name).start(dtype)
        expected = [runner.step_counts(*row[: inputs_of(name)]) for row in counts.tolist()]
        assert np.array_equal(output, expected), name


def test_q15_code_equals_its_simulation_bit_for_bit(tmp_path):
    exact = realize("0.1/(z^2 - 1.6z + 0.7)", dt=1, structure="direct")
    step = step_function(tmp_path, export_c(exact, "c", "q15"), ctypes.c_int16)
    runner, counts = exact.start("q15"), np.rint(DRIVE[:, 0] * 9000).astype(int).tolist()
    assert [step(e) for e in counts] == [runner.step_counts(e) for e in counts]


def test_float_equals_the_simulation_bit_for_bit(tmp_path):
    for name, output in compiled_outputs(tmp_path, "float", DRIVE).items():
        runner = realized(name).start("float")
        assert np.array_equal(output, run(runner, *DRIVE.T[: inputs_of(name)])), name


def test_double_agrees_with_the_exact_model_and_with_the_pid_runner(tmp_path):
    outputs, (r, y) = compiled_outputs(tmp_path, "double", DRIVE), DRIVE.T
    expected = {name: response(model, r) for name, model in SINGLE.items()}
    expected |= {name: run(pid.start(), r, y) for name, pid in PIDS.items()}
    expected["two_dof"] = response(TWO_DOF.feedforward, r) - response(TWO_DOF.feedback, y)
    matrices = CHANNELS.A, CHANNELS.B, CHANNELS.C, CHANNELS.D
    expected["channels"] = signal.dlsim((*matrices, 1), DRIVE)[1]
    for name, exact in expected.items():
        assert abs(outputs[name] - exact).max() <= 1e-9 * abs(exact).max(), name


@pytest.mark.parametrize("name", ["plain", "fir", "deadbeat", "fast", "resonant", *PIDS])
@pytest.mark.parametrize(("dtype", "error"), [("int16", 2e-3), ("int32", 1e-5)])
def test_fixed_point_follows_doubles_while_in_range(name, dtype, error):
    drive = DRIVE.T[: inputs_of(name)] * 0.2
    exact = run(realized(name).start(), *drive)
    peak = abs(exact).max()
    runner = realized(name).start(dtype, input_range=0.25, output_range=max(2 * peak, 2))
    assert abs(run(runner, *drive) - exact).max() < error * peak
    assert not runner.overflows


@pytest.mark.parametrize(
    "pid",
    [
        PID(0.01, 0.1, control_limits=(50, 60)),
        PID(1, 0.1, control_limits=(50, 60)),
        PID(90, 0.1, control_limits=1, form="velocity"),
        PID(2, 1e-6, ki=0.1, kd=0.01, filter_time=1e-4, control_limits=1),
    ],
)
def test_a_fixed_point_pid_has_room_for_its_limits(pid):
    drive = DRIVE.T * 0.4
    assert run(realize(pid).start("int32"), *drive) == pytest.approx(
        run(pid.start(), *drive), abs=1e-4
    )


def step_function(folder, source, kind):
    library = ctypes.CDLL(str(gcc(folder, source, "-shared", "-fPIC")))
    state = (ctypes.c_double * 64)()
    library.c_init(state)
    library.c_step.restype, library.c_step.argtypes = kind, [ctypes.c_void_p, kind]
    return lambda e: library.c_step(state, e)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["fast", "repeated", "low_pass", "two_integrators"])
def test_double_stays_accurate_over_a_second_at_100_khz(tmp_path, name):
    model = SINGLE[name]
    step = step_function(tmp_path, export_c(model, "c"), ctypes.c_double)
    exact = zd.as_signal(model * zd.tf("z/(z-1)", dt=model.dt)).samples(100_000)
    assert abs([step(1) for _ in exact] - exact).max() < 1e-9 * abs(exact).max()


def closed(step, samples):
    """Close LOOP around its plant, which SciPy samples in modal form."""
    modes = np.diag([-1.0, -2, -30]), np.ones((3, 1)), np.array([[1 / 29, -1 / 28, 1 / 812]]), 0
    A, B, C, _, _ = signal.cont2discrete(modes, 1e-4)
    x, y = np.zeros(3), [0.0]
    while len(y) < samples and abs(y[-1]) < 100:
        x = A @ x + B[:, 0] * step(1 - y[-1])
        y.append(C[0] @ x)
    return np.array(y)


@pytest.fixture(scope="module")
def exact_step():
    return zd.as_signal(LOOP.closed_loop * zd.tf("z/(z-1)", dt=1e-4)).samples(20_000)


@pytest.mark.slow
@pytest.mark.parametrize(("dtype", "error"), [("double", 1e-9), ("int16", 1e-3), ("int32", 1e-4)])
def test_the_compiled_controller_closes_the_loop(tmp_path, exact_step, dtype, error):
    if dtype == "double":
        step = step_function(tmp_path, export_c(LOOP, "c"), ctypes.c_double)
    else:
        source = export_c(LOOP, "c", dtype, input_range=2, output_range=512)
        counts = step_function(tmp_path, source, getattr(ctypes, f"c_{dtype}"))
        top = 2 ** (int(dtype[3:]) - 1)

        def step(e):
            return counts(round(e * top / 2)) * 512 / top

    assert abs(closed(step, len(exact_step)) - exact_step).max() < error


@pytest.mark.slow
def test_at_10_khz_the_direct_form_fails_in_float_and_the_recommended_one_works(
    tmp_path_factory, exact_step
):
    with pytest.raises(zd.NoSolutionError, match=r"makes the loop unstable.*delta in float"):
        export_c(LOOP, "c", "float", structure="direct")
    errors = []
    for structure in ("direct", recommend(LOOP, dtype="float").structure):
        source = export_c(LOOP, "c", "float", structure=structure, check=False)
        assert ("WARNING" in source) == (structure == "direct")
        y = closed(step_function(tmp_path_factory.mktemp("c"), source, ctypes.c_float), 20_000)
        errors.append(abs(y - exact_step[: len(y)]).max())
    assert errors[0] > 10
    assert errors[1] < 1e-4
