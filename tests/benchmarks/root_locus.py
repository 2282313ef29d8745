"""Time the root locus beside python-control: ``python tests/benchmarks/root_locus.py``."""

import time

import control
import numpy as np

import zdomain as zd
from zdomain_rootlocus import construction, root_locus

PLANTS = {3: "10/(s(s+1)(s+2))", 8: "40320/((s+1)(s+2)(s+3)(s+4)(s+5)(s+6)(s+7)(s+8))"}


def best(make, work, repeats=5):
    """Return the least processor time in ms, on a fresh subject each time."""
    times = []
    for _ in range(repeats):
        subject, start = make(), time.process_time()
        work(subject)
        times.append(time.process_time() - start)
    return 1000 * min(times)


def beside_control(order, count):
    gains, plant = np.geomspace(1e-3, 1e3, count), PLANTS[order]
    model = zd.Loop(plant, dt=0.1).open_loop
    ours = best(lambda: zd.Loop(plant, dt=0.1), lambda loop: root_locus(loop, gains))
    theirs = best(
        lambda: control.tf(model.numerator, model.denominator, 0.1),
        lambda system: control.root_locus_map(system, gains),
        repeats=3 if count < 10_000 else 1,
    )
    print(f"order {order}, {count} gains: {ours:.0f} ms, {theirs:.0f} ms, {theirs / ours:.0f}x")


def with_dead_time(dt):
    def make():
        return zd.Loop("3.5exp(-s)/(10s+1)", dt=dt)

    locus, built = best(make, root_locus, 3), best(make, construction, 3)
    print(f"{1 / dt:.0f} samples of dead time: locus {locus:.0f} ms, construction {built:.0f} ms")


if __name__ == "__main__":
    for order in PLANTS:
        for count in (2000, 20_000):
            beside_control(order, count)
    for dt in (0.01, 0.001):
        with_dead_time(dt)
