"""Single operations at orders 3 and 8. Each repeat starts afresh, so nothing is cached."""

import control
import numpy as np
from scipy import signal

import zdomain as zd
from tests.benchmarks.measure import Row, faster, peak_memory, race, within
from zdomain_response import simulate
from zdomain_rootlocus import root_locus

# At this period the peer's polynomials are still accurate enough to compare answers.
DT = 0.1
PLANTS = {
    3: ([2000.0], [1.0, 30.0, 200.0, 0.0]),
    8: ([40320.0], np.poly(-np.arange(1.0, 9)).tolist()),
}


def fresh(model):
    """Return an equal model that has computed nothing yet."""
    return zd.TransferFunction(*(1 * part for part in model.polynomials), model.exact_dt)


def peer_sampled(plant):
    return control.c2d(control.tf(*plant), DT)


def hold_and_frequency_response(order, plant):
    times, (ours, theirs) = race(lambda: zd.tf(*plant).discretize(DT), lambda: peer_sampled(plant))
    assert np.allclose(ours.denominator, theirs.den[0][0], rtol=1e-9)
    yield within(f"hold equivalent, order {order}", *times, 1.5)
    omega = np.geomspace(0.01, 31, 10_000)
    times, (a, b) = race(
        lambda: fresh(ours).frequency_response(omega),
        lambda: control.frequency_response(theirs, omega),
    )
    assert np.allclose(a, b.complex, rtol=1e-4)
    yield within(f"frequency response at 10,000 points, order {order}", *times, 1.5)


def simulation(order, plant):
    u = np.random.default_rng(0).normal(size=10**6)
    ours = (zd.tf(*plant).discretize(DT) / 10).feedback()
    theirs = control.feedback(peer_sampled(plant) / 10)
    sections = signal.zpk2sos(ours.zeros, ours.poles, ours.numerator[0])
    (mine, peer, sosfilt), (a, b, _) = race(
        lambda: simulate(fresh(ours), u).output,
        lambda: control.forced_response(theirs, U=u).outputs,
        lambda: signal.sosfilt(sections, u),
        most=20,
    )
    assert abs(a - b).max() < 1e-5 * abs(a).max()
    yield faster(f"10⁶ samples, order {order}", mine, peer, 100)
    yield within(f"10⁶ samples against sosfilt, order {order}", mine, sosfilt, 5)
    # A held step gives the continuous step response, which is well conditioned at t = 0, 1, ... 9.
    fast = simulate(zd.tf(*plant).discretize(1e-5), np.ones(10**6)).output[:: 10**5]
    expected = signal.step(plant, T=np.arange(10.0))[1]
    error = abs(fast - expected).max() / abs(expected).max()
    yield Row(
        f"10⁶ samples at dt = 1e-5, order {order}", "relative error", error, at_most=1e-9, unit=""
    )


def locus(order, plant):
    gains, theirs = np.linspace(0.005, 10, 2000), peer_sampled(plant)
    times, (a, b) = race(
        lambda: root_locus(zd.Loop(zd.tf(*plant), dt=DT), gains).branches,
        lambda: control.root_locus_map(theirs, gains).loci,
    )
    assert abs(a[:, :, None] - b[:, None, :]).min(axis=2).max() < 1e-4
    yield faster(f"root locus at 2,000 gains, order {order}", *times, 10)


def growth(work, run, size):
    """Compare a run with one ten times as large."""
    (small, large), _ = race(lambda: run(size), lambda: run(10 * size), most=7, budget=10)
    yield within(f"ten times the {work}: time", large, small, 12)
    small, large = (peak_memory(lambda n=n: run(n)) for n in (size, 10 * size))
    sizes = f"{large / 1e6:.3g} MB against {small / 1e6:.3g} MB"
    yield Row(f"ten times the {work}: memory", sizes, large / small, at_most=12)


def speed():
    for measure in (simulation, locus, hold_and_frequency_response):
        for order, plant in PLANTS.items():
            yield from measure(order, plant)
    loop = zd.Loop(zd.tf(*PLANTS[8]), dt=DT)
    yield from growth("samples", lambda n: simulate(fresh(loop.closed_loop), np.ones(n)), 10**6)
    yield from growth("gains", lambda n: root_locus(loop.replace(), np.linspace(0.01, 10, n)), 2000)
