"""Time the response plugin: ``python -m tests.benchmarks.response``."""

import time
from functools import partial

import numpy as np
from scipy import signal

import zdomain as zd
from tests.cases import LOOP_CASES
from zdomain_response import intersample, simulate, step


def milliseconds(make, run, repeats=7):
    """Return the least processor time, on a fresh subject each time."""
    times = []
    for _ in range(repeats):
        subject = make()
        start = time.process_time()
        run(subject)
        times.append(time.process_time() - start)
    return 1000 * min(times)


def lags(order):
    return zd.tf("1/(" + "".join(f"(s/{k}+1)" for k in range(1, order + 1)) + ")").discretize(1e-5)


def with_poles(case):
    loop = zd.Loop(case["plant"], case["controller"], case["dt"])
    loop.characteristic.roots()
    return loop


def main():
    u = np.random.default_rng(0).normal(size=10**6)
    for order in (3, 8):
        peer = milliseconds(
            partial(signal.butter, order, 0.1, output="sos"), partial(signal.sosfilt, x=u)
        )
        own, tenth = (
            milliseconds(partial(lags, order), partial(simulate, u=x)) for x in (u, u[: 10**5])
        )
        longer = milliseconds(partial(lags, order), partial(simulate, u=np.tile(u, 10)), 3)
        print(
            f"order {order}: 1e5 samples {tenth:.1f} ms, 1e6 {own:.1f} ms, 1e7 {longer:.0f} ms; "
            f"sosfilt at 1e6 {peer:.1f} ms"
        )
    stable = [case for case in LOOP_CASES if "step" in case["expected"]]
    for analysis in (step, intersample):
        times = [milliseconds(partial(with_poles, case), analysis, 3) for case in stable]
        print(f"{analysis.__name__}: median {np.median(times):.1f} ms, most {max(times):.1f} ms")
    errors = [
        abs(step(with_poles(c)).overshoot - c["expected"]["step"]["overshoot"]) for c in stable
    ]
    print(f"overshoot of {len(stable)} loops: within {max(errors):.0e} points")


if __name__ == "__main__":
    main()
