"""Loops of the kinds that firmware runs: limits, a dead time, several channels, a cascade."""

from functools import cache

import zdomain as zd
from tests.plugins.realization.controllers import CHANNELS, PIDS
from zdomain_realization import realize


@cache
def shipped():
    """Return each realization, with the ranges of its input and its output."""
    buck = zd.Loop(
        "23571.4(s + 227273)/(s^2 + 7522.73s + 4.52516e8)",
        "type3(3320.9, 14570, 14570, 609670, 609670)",
        dt="200 kHz",
        control_limits=(0, 0.9),
    )
    current = zd.Loop("1/(0.0012s+0.5)", "pid(5.9, 6900)", dt="20 kHz", control_limits=27)
    drive = zd.Loop(
        "333/s",
        "pid(0.72, 80) * notch(300 Hz, 0.03, 0.5)",
        dt="2 kHz",
        control_limits=10,
        inner=current,
    )
    oven = zd.Loop(
        "1.8exp(-12s)/(20s+1)",
        "smith(pid(1, 0.05), 1.8exp(-12s)/(20s+1))",
        dt=1,
        control_limits=(0, 100),
        rate_limit=20,
        feedforward=0.3,
    )
    return {
        "buck": (realize(buck), 1, 1),
        "drive": (realize(drive), 32, 16),
        "oven": (realize(oven), 128, 128),
        "pid": (realize(PIDS["tracking"]), 1, 2),
        "channels": (realize(CHANNELS), 1, 16),
    }


def ranges(name, dtype):
    _, input_range, output_range = shipped()[name]
    is_fixed = dtype not in ("float", "double")
    return {"input_range": input_range, "output_range": output_range} if is_fixed else {}
