"""Timing, memory, and the rows that a benchmark reports."""

import gc
import os
import subprocess
import sys
import time
import tracemalloc
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    work: str
    measured: str
    ratio: float
    at_least: float | None = None
    at_most: float | None = None
    unit: str = "×"

    def cells(self):
        met = self.ratio >= self.at_least if self.at_least else self.ratio <= self.at_most
        target = f"≥ {self.at_least:g}" if self.at_least else f"≤ {self.at_most:g}"
        figure = f"{self.ratio:.3g}" if self.ratio < 1000 else f"{self.ratio:,.0f}"
        return (
            self.work,
            self.measured,
            figure + self.unit,
            target + self.unit,
            "met" if met else "MISSED",
        )


def shown(seconds):
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def faster(work, ours, peer, target):
    return Row(work, f"{shown(ours)} against {shown(peer)}", peer / ours, at_least=target)


def within(work, ours, other, target):
    return Row(work, f"{shown(ours)} against {shown(other)}", ours / other, at_most=target)


def race(*functions, budget=2.0, most=200, clock=time.perf_counter):
    """Return each function's best time and its answer. They take turns, to share any drift."""
    best, spent, answers = [float("inf")] * len(functions), [0.0] * len(functions), {}
    gc.collect()
    for _ in range(most):
        for i, function in enumerate(functions):
            if spent[i] < budget:
                start = clock()
                answers[i] = function()
                taken = clock() - start
                best[i], spent[i] = min(best[i], taken), spent[i] + taken
    return best, [answers[i] for i in range(len(functions))]


def peak_memory(function):
    """Return the most bytes that Python and NumPy hold for the call at once."""
    gc.collect()
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


# A child's peak memory starts at its parent's, so a small process starts the one that is measured.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run([sys.executable, *sys.argv[1:]], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def process(*arguments, repeats=5):
    """Return the best time of a whole Python process, and its peak memory in MB."""
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    command = [sys.executable, "-c", _LAUNCHER, *arguments]
    runs = [
        subprocess.run(command, stdout=subprocess.PIPE, check=True, env=environment).stdout.split()
        for _ in range(repeats)
    ]
    per_mb = 10**6 if sys.platform == "darwin" else 10**6 / 1024
    return min(float(run[0]) for run in runs), max(int(run[1]) for run in runs) / per_mb
