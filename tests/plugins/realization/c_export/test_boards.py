"""Exported code on an emulated Cortex-M4 and an AVR, whose int has 16 bits and double 24."""

import numpy as np
import pytest

from tests.plugins.realization.c_export.boards import BOARDS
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
