"""Print the tables of the benchmark plants: ``python -m tests.benchmarks.plants [FOLDER]``."""

import json
import os
import sys
import time
from pathlib import Path

import zdomain as zd
from tests.plugins.statespace.benchmarks import lq_problem
from zdomain.formatting import number_text
from zdomain_liapunov import certify
from zdomain_statespace import lqr


def continuous(path):
    sampled, Q, R = lq_problem(zd.load_model(path))
    return (*sampled.matrices[:2], Q, R), sampled.dt


def darex(path):
    data = json.loads(path.read_text())
    return [data[name] for name in "ABQR"], 1


def row(path, read):
    start = time.process_time()
    problem, dt = read(path)
    name = path.stem.partition("_")[2]
    try:
        design = lqr(*problem)
    except zd.NoSolutionError as error:
        return f'{name}, "refused: {error}"'
    proof = certify(design.closed_loop)
    inputs, states = design.gain.shape
    numbers = f"{design.residual:.0e}, {number_text(design.spectral_radius)}"
    found = f"{proof.verdict}, {number_text(proof.rate)}, {time.process_time() - start:.2f}"
    return f"{name}, {states}, {inputs}, {dt:g}, {numbers}, {found}"


if __name__ == "__main__":
    if not (folder := sys.argv[1] if sys.argv[1:] else os.environ.get("ZDOMAIN_PLANTS")):
        sys.exit("name the folder of the plants, or set ZDOMAIN_PLANTS")
    # So that no row is charged for loading the plugins and SciPy.
    lqr(*lq_problem(zd.ss(1, 1, 1, 0))[0].matrices[:2], 1, 1)
    for pattern, read in (("ctdsx_*.json", continuous), ("darex_*.json", darex)):
        print("\nplant, states, inputs, dt, residual, spectral radius, verdict, rate, seconds")
        for path in sorted(Path(folder).glob(pattern)):
            print(row(path, read), flush=True)
