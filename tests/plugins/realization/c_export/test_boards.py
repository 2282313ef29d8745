"""Exported code on an emulated Cortex-M4 and an AVR, whose int has 16 bits and double 24."""

from functools import cache

import numpy as np
import pytest

from tests.plugins.realization.c_export.boards import BOARDS
from tests.plugins.realization.c_export.shipped import ranges, shipped
from zdomain_realization import export_c

SKETCH = """
#include "board.h"
#include "lag.h"
#include "pi.h"
void run(void)
{
    lag_state a;
    pi_state b;
    lag_init(&a);
    pi_init(&b);
    for (int k = 0; k < 3; k++) {
        const float u[] = {lag_step(&a, 1), pi_step(&b, 1, 0)};
        SHOW(u);
    }
}
"""
# Each sample, every step function gets its inputs from one row of the table. A cascade's inner
# step runs three times for each outer step, with the outer control in its error.
PROGRAM = """
#include "board.h"
#include "buck.h"
#include "channels.h"
#include "drive.h"
#include "oven.h"
#include "pid.h"
static const signed char table[][2] = {TABLE};
void run(void)
{
    buck_state buck;
    channels_state channels;
    drive_state drive;
    oven_state oven;
    pid_state pid;
    buck_init(&buck);
    channels_init(&channels);
    drive_init(&drive);
    oven_init(&oven);
    pid_init(&pid);
    for (unsigned k = 0; k < sizeof table / sizeof table[0]; k++) {
        const WORD a = (WORD)table[k][0], b = (WORD)table[k][1];
#define IN(x, unit) ((WORD)(x * (WORD)(unit)))
        const WORD e[] = {IN(a, UNIT_channels), IN(b, UNIT_channels)};
        WORD u[10];
        u[0] = buck_step(&buck, IN(a, UNIT_buck));
        u[1] = oven_step(&oven, IN(a, UNIT_oven), IN(b, UNIT_oven));
        u[2] = pid_step(&pid, IN(a, UNIT_pid), IN(b, UNIT_pid));
        channels_step(&channels, e, &u[3]);
        u[6] = drive_step(&drive, IN(a, UNIT_drive));
        for (int i = 7; i < 10; i++)
            u[i] = drive_inner_step(&drive.inner, (WORD)(u[6] - IN(b, UNIT_drive / 8)));
        SHOW(u);
    }
}
"""
WORDS = {"float": "<f4", "double": "<f8", "q15": "<i2", "q31": "<i4"}
C_TYPES = {"q15": "int16_t", "q31": "int32_t"}
NOISE = np.random.default_rng(4).integers(-12, 13, (2, 25, 2))
# In 128ths of the range: noise, far enough each way to reach every limit, and noise again.
TABLE = np.r_[NOISE[0], [[110, -60]] * 20, [[-110, 60]] * 20, NOISE[1]].tolist()
CASES = [
    (board, dtype) for board in BOARDS for dtype in WORDS if (board, dtype) != ("avr", "double")
]


def unit(name, dtype):
    """Return what 1 in the table is, as a signal or in counts."""
    return 2 ** (int(dtype[1:]) - 7) if dtype in C_TYPES else shipped()[name][1] / 128


@cache
def code_of(name, dtype, self_test=False):
    return export_c(shipped()[name][0], name, dtype, self_test=self_test, **ranges(name, dtype))


@cache
def in_python(dtype):
    """Do what the program does, with the Python runners."""
    runners = {
        name: law.start(dtype, **ranges(name, dtype)) for name, (law, _, _) in shipped().items()
    }
    runners["inner"] = runners["drive"].inner
    step = {name: x.step_counts if dtype in C_TYPES else x.step for name, x in runners.items()}
    rows = []
    for row in TABLE:
        a, b = ({name: x * unit(name, dtype) for name in shipped()} for x in row)
        u = [step["buck"](a["buck"]), *(step[x](a[x], b[x]) for x in ("oven", "pid"))]
        u += [*step["channels"](a["channels"], b["channels"]), step["drive"](a["drive"])]
        error = np.array(u[6] - b["drive"] / 8).astype(WORDS[dtype]).item()
        rows.append(u + [step["inner"](error) for _ in range(3)])
    return np.array(rows)


@pytest.mark.slow
@pytest.mark.parametrize(("board", "dtype"), CASES)
def test_a_board_gives_the_controls_of_the_python_runner_bit_for_bit(tmp_path, board, dtype):
    for name in shipped():
        code_of(name, dtype).save(tmp_path / f"{name}.c")
    table = ", ".join(f"{{{a}, {b}}}" for a, b in TABLE)
    program = PROGRAM.replace("TABLE", table).replace("WORD", C_TYPES.get(dtype, dtype))
    for name in shipped():
        program = program.replace(f"UNIT_{name}", repr(unit(name, dtype)))
    (tmp_path / "main.c").write_text(program)
    files = ["main.c", *(f"{name}.c" for name in shipped())]
    shown = np.frombuffer(BOARDS[board].run(tmp_path, files), WORDS[dtype])
    assert np.array_equal(shown.reshape(len(TABLE), -1), in_python(dtype))


def test_the_table_reaches_every_limit():
    limited = in_python("double")[:, [0, 1, 2, 6, 9]]
    assert limited.min(axis=0).tolist() == [0, 0, -0.7, -10, -27]
    assert limited.max(axis=0).tolist() == [0.9, 100, 1.3, 10, 27]


@pytest.mark.slow
@pytest.mark.parametrize("dtype", ["float", "q15"])
@pytest.mark.parametrize("board", BOARDS)
def test_the_self_test_passes_on_a_board_that_may_fuse_operations(tmp_path, board, dtype):
    names = "buck", "drive", "oven"
    for name in names:
        code_of(name, dtype, self_test=True).save(tmp_path / f"{name}.h")
    includes = "".join(f'#include "{name}.h"\n' for name in ("board", *names))
    calls = ", ".join(f"{name}_self_test()" for name in names)
    sketch = f"{includes}void run(void) {{ const int32_t found[] = {{{calls}}}; SHOW(found); }}\n"
    (tmp_path / "sketch.cpp").write_text(sketch)
    assert BOARDS[board].run(tmp_path, ["sketch.cpp"], "-ffp-contract=fast") == bytes(12)


@pytest.mark.parametrize("saved", ["c", "h"])
@pytest.mark.parametrize("board", BOARDS)
def test_a_cpp_sketch_runs_two_controllers(tmp_path, board, saved):
    export_c("2z/(z - 0.5)", "lag", "float", dt=1).save(tmp_path / f"lag.{saved}")
    pi = export_c("z/(z - 1)", "pi", "float", dt=1, control_limits=2.5)
    pi.save(tmp_path / f"pi.{saved}")
    (tmp_path / "sketch.cpp").write_text(SKETCH)
    files = ["sketch.cpp", *(path.name for path in tmp_path.glob("*.c"))]
    shown = np.frombuffer(BOARDS[board].run(tmp_path, files), "<f4")
    assert shown.tolist() == [2, 1, 3, 2, 3.5, 2.5]


@pytest.mark.parametrize("file", ["x.c", "sketch.cpp"])
def test_double_code_does_not_compile_for_an_avr_and_says_what_to_do(tmp_path, file):
    export_c("2z/(z - 0.5)", "lag", dt=1).save(tmp_path / "x.c")
    (tmp_path / "sketch.cpp").write_text('#include "x.h"\n')
    with pytest.raises(AssertionError, match=r"#error.*53 bits.*--dtype float"):
        BOARDS["avr"].compile(tmp_path, file)
