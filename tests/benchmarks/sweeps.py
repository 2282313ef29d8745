"""Variants of a third-order loop, with the verdict and margins of each."""

import math

import control
import numpy as np

import zdomain as zd
from tests.benchmarks.measure import faster, race
from tests.benchmarks.operations import growth
from zdomain_sweep import sweep

DT = 0.05
# Both parameters are drawn, so no two points share a sampled plant.
SOURCE = zd.LoopFile(
    {
        "plant": "k/(s(tau*s+1)(0.05s+1))",
        "dt": DT,
        "parameters": {"k": 10, "tau": 0.1},
        "tolerances": {"k": [1, 25], "tau": "50%"},
    }
)


def peer(k, tau):
    open_loop = control.c2d(control.tf([k], [0.05 * tau, tau + 0.05, 1, 0]), DT)
    stable = abs(control.feedback(open_loop).poles()).max() < 1
    return stable, *control.margin(open_loop)[:2]


def speed(points=10_000):
    drawn = sweep(SOURCE, samples=points, fields=[]).parameters
    # Our time includes starting the worker processes.
    times, (ours, theirs) = race(
        lambda: sweep(SOURCE, samples=points),
        lambda: list(map(peer, drawn["k"], drawn["tau"])),
        budget=10,
        most=3,
    )
    stable, gain, phase = np.array(theirs).T
    assert ours.passed == tuple(stable)
    # The peer now and then misses a crossing, and then reports an infinite margin.
    for name, expected in (("gain_margin", gain), ("phase_margin", phase)):
        found = expected != math.inf
        assert found.mean() > 0.9
        values = np.array(ours.values[f"margins.{name}"])
        assert np.allclose(values[found], expected[found], rtol=1e-3, atol=1e-2)
    yield faster(f"{points:,} third-order variants, verdict and margins", *times, 10)
    # In one process, so that both sizes run alike and all the memory is counted.
    yield from growth("sweep points", lambda n: sweep(SOURCE, samples=n, workers=1), points // 10)
