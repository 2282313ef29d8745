import ctypes

import numpy as np
import pytest

import zdomain as zd
from tests.plugins.realization.c_export.compiler import gcc
from zdomain_pid import PID
from zdomain_realization import export_c

DRIVE = np.repeat(np.random.default_rng(1).uniform(-2, 2, (12, 2)), 15, axis=0).tolist()
GAINS = {
    "p": {},
    "pi": {"ki": 3},
    "pd": {"kd": 0.2, "filter_time": 0.1},
    "pid": {"ki": 3, "kd": 0.2},
    "weighted": {"ki": 3, "kd": 0.2, "proportional_weight": 0.5, "derivative_weight": 0},
    "ringing": {"ki": 3, "kd": 0.2, "filter_time": 0.01, "differentiation": "trapezoid"},
}


@pytest.mark.parametrize("scheme", ["conditional", "tracking"])
@pytest.mark.parametrize("gains", GAINS.values(), ids=GAINS)
def test_limits_on_a_linear_law_give_the_code_of_its_pid(gains, scheme):
    limits = {"control_limits": (-1, 2), "anti_windup": scheme}
    recovered = export_c(PID(2, 0.05, **gains).to_model(), "c", **limits)
    assert recovered == export_c(PID(2, 0.05, **gains, **limits), "c")
    assert recovered == export_c(PID(2, 0.05, **gains), "c", **limits)


def test_a_designed_pid_loop_is_exported_with_limits(cli, tmp_path):
    path, wanted = tmp_path / "designed.toml", {"crossover": 0.6, "phase_margin": 60}
    design = zd.design("pid", zd.Loop("1/(s+1)^3", dt=0.1), **wanted)
    design.save(path)
    source = cli("export", path, "--control-limits", "-0.5,1.5").out
    library = ctypes.CDLL(str(gcc(tmp_path, source, "-shared", "-fPIC")))
    library.controller_step.restype = ctypes.c_double
    state = (ctypes.c_double * 8)()
    gains = {name: getattr(design.pid, name) for name in ("ki", "kd", "filter_time")}
    runner = PID(design.pid.kp, 0.1, **gains, control_limits=(-0.5, 1.5)).start()
    found = [library.controller_step(state, *map(ctypes.c_double, pair)) for pair in DRIVE]
    assert found == pytest.approx([runner.step(*pair) for pair in DRIVE], abs=1e-12)
    assert (min(found), max(found)) == (-0.5, 1.5)


@pytest.mark.parametrize("law", ["z^2/(z-1)^2", "1/(z^2+0.5)", "z/(z-2)"])
def test_a_law_that_is_no_pid_takes_limits_too(law, tmp_path):
    source = export_c(law, "c", dt=1, control_limits=1)
    library = ctypes.CDLL(str(gcc(tmp_path, source, "-shared", "-fPIC")))
    library.c_step.restype = ctypes.c_double
    state = (ctypes.c_double * 16)()
    found = [library.c_step(state, *map(ctypes.c_double, pair)) for pair in DRIVE]
    assert (min(found), max(found)) == (-1, 1)


@pytest.mark.parametrize(
    "options",
    [
        {"anti_windup": "tracking"},
        {"control_limits": "2,1"},
    ],
)
def test_limits_that_make_no_sense_are_bad_input(options):
    with pytest.raises(zd.InputError, match="control_limits"):
        export_c("z/(z-1)", "c", dt=1, **options)
