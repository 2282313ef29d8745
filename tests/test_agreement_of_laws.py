"""Every analysis and design takes cascades, blocks and feedforward, and a cascade is sampled right.

``python -m tests.test_agreement_of_laws FIRST LAST`` tries a wider range of seeds.
"""

import contextlib
import math
import random
import sys
import traceback
import warnings
from fractions import Fraction

import numpy as np
import pytest
from scipy import signal

import zdomain as zd
from tests.test_agreement import check_agreement
from zdomain_rootlocus import period_loci
from zdomain_sampling import compare_methods

PLANTS = ["1/s", "2/(s+1)", "3/(s-0.5)", "4/(s^2+s+4)", "(s+3)/(s+1)", "exp(-0.13s)/(s+2)", "0.5"]
PLANTS += ["1/(s(s+2))", "0.2/(z-0.8)"]
LAWS = ["0.5", "2", "pid(0.8, 0.3)", "pid(1, 0.2, 0.1, 0.05, proportional_weight=0.5)", "1 + 0.2/s"]
LAWS += ["pid(0.5, 0.2) * notch(2, 0.05, 0.5)", "0.7 + resonant(0.1, 1)", "type2(0.3, 1, 9)"]
LAWS += ["lead_lag(1, 5) * 0.5z/(z-0.5)", "smith(pid(0.5, 0.5), exp(-0.13s)/(s+2))"]
SENSORS = [None, None, None, "2", "20/(s+20)", "1/z", "exp(-0.04s)"]
FEEDFORWARDS = [None, None, "0.5", "0.2s", "1/(s+1)", "0.1/(z-0.9)", "lead_lag(1, 4)"]
DESIGNS = {
    "characteristic_deadbeat": {},
    "dahlin": {"time_constant": 1},
    "deadbeat": {"ripple_free": True},
    "direct_synthesis": {"model": "0.5/(z^4(z-0.5))"},
    "lqg": {"integral": True},
    "model_matching": {"model": "0.5/(z^4(z-0.5))", "keep_zeros": True, "observer_poles": [0.2]},
    "pid": {"crossover": 1, "phase_margin": 50},
    "pole_placement": {"poles": [0.5, 0.6], "observer_poles": [0.2], "integral": True},
    "redesign": {},
    "root_locus": {"damping": 0.6, "natural_frequency": 1},
    "state_feedback": {"poles": [0.5, 0.6, 0.7], "integral": True},
    "w_plane": {"phase_margin": 40},
}
# These promise that the measurement settles at a constant reference.
FOLLOWING = {"dahlin", "deadbeat", "direct_synthesis", "lqg", "model_matching", "pole_placement"}


def random_loop(rng, dt=Fraction(1, 5), depth=0):
    while True:
        inner = None
        if rng.random() < (0.65, 0.15, 0)[depth]:
            inner = random_loop(rng, dt / rng.choice([1, 2, 5]), depth + 1)
        with contextlib.suppress(zd.ZDomainError):
            return zd.Loop(
                rng.choice(PLANTS),
                rng.choice(LAWS),
                dt,
                rng.choice(SENSORS),
                computation_delay=dt * Fraction(rng.choice([0, 0, 3, 10]), 10),
                feedforward=rng.choice(FEEDFORWARDS),
                control_limits=rng.choice([None, 5]),
                inner=inner,
            )


def check_laws(seed, designs=None):
    rng = random.Random(seed)
    loop = random_loop(rng)
    check_agreement(loop)
    for command in (compare_methods, lambda loop: period_loci(loop, [0.2, 0.4])):
        with contextlib.suppress(zd.ZDomainError):
            command(loop).render(explain=True)
    for name in rng.sample(sorted(DESIGNS), designs or len(DESIGNS)):
        try:
            design = zd.design(name, loop, **DESIGNS[name])
        except zd.ZDomainError:
            continue
        design.to_dict()
        design.render()
        assert design.loop.inner == loop.inner
        assert design.loop.control_limits == loop.control_limits
        if name in FOLLOWING:
            assert design.loop.feedforward is None
            gain = design.loop.pulse.transfer("reference", "measurement").dc_gain
            assert gain == pytest.approx(1)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5, 21])
def test_every_analysis_and_design_takes_a_random_law(seed):
    check_laws(seed, designs=3)


class Filter:
    """A discrete model, run sample by sample."""

    def __init__(self, model):
        above, self.below = (part.floats() for part in model.to_tf().polynomials)
        self.above = np.pad(above, (len(self.below) - len(above), 0))
        self.state = np.zeros(len(self.below) - 1)

    def __call__(self, x):
        if not len(self.state):
            return self.above[0] * x
        (y,), self.state = signal.lfilter(self.above, self.below, [x], zi=self.state)
        return y


def simulated(loop, tick, samples):
    """Return a cascade's step response, by SciPy's hold at a tick that divides every time."""
    inner, one = loop.inner, zd.tf(1)

    def driven(*models):
        product = math.prod((model.to_tf() for model in models if model), start=one)
        above, below = (part.floats() for part in product.polynomials)
        A, B, C, _, _ = signal.cont2discrete(signal.tf2ss(above, below), tick)
        return A, B[:, 0], C[0], round((product.delay + inner.computation_delay) / tick)

    paths = [
        driven(inner.plant, inner.sensor),
        driven(inner.plant, loop.plant, loop.sensor),
        driven(inner.plant, loop.plant),
    ]
    states = [np.zeros(len(A)) for A, *_ in paths]
    outer_law, inner_law = Filter(loop.sampled_controller), Filter(inner.sampled_controller)
    ahead = Filter(inner.sampled_feedforward or zd.tf(0))
    slow, fast, late = (round(time / tick) for time in (loop.dt, inner.dt, loop.computation_delay))
    commands, controls, outputs = [], [], []
    command = control = 0.0
    for k in range(samples * slow):
        inner_y, outer_y, y = (C @ x for (_, _, C, _), x in zip(paths, states, strict=True))
        if k % slow == 0:
            command = outer_law(1 - outer_y)
            outputs.append(y)
        commands.append(command)
        if k % fast == 0:
            reference = commands[k - late] if k >= late else 0.0
            control = inner_law(reference - inner_y) + ahead(reference)
        controls.append(control)
        states = [
            A @ x + B * (controls[k - wait] if k >= wait else 0.0)
            for (A, B, _, wait), x in zip(paths, states, strict=True)
        ]
    return outputs


@pytest.mark.parametrize(
    ("outer", "inner", "tick"),
    [
        ({}, {}, 0.02),
        ({}, {"dt": 0.1}, 0.1),
        ({}, {"dt": 0.0001, "computation_delay": 0.0001}, 0.0001),
        ({"sensor": "8/(s+8)"}, {"sensor": "50/(s+50)"}, 0.02),
        ({"sensor": "exp(-0.035s)"}, {"sensor": "exp(-0.015s)"}, 0.005),
        ({"plant": "exp(-0.235s)/s"}, {"plant": "exp(-0.025s)/(s+1)"}, 0.005),
        ({"computation_delay": 0.03}, {"computation_delay": 0.005}, 0.005),
        ({"computation_delay": 0.14}, {"feedforward": "2/(s+3)"}, 0.02),
        ({"plant": "2"}, {"plant": "1/(s-2)"}, 0.02),
        ({"plant": "1/(s+1)"}, {"plant": "1/(s-2)", "controller": "1"}, 0.02),
        ({"plant": "(s+1)/(s^2+9)"}, {"plant": "1/(s(s+1))", "sensor": "1 + 0.5s"}, 0.02),
        ({"plant": "s/(s+1)"}, {"plant": "1/s", "controller": "5 + resonant(3, 4)"}, 0.02),
    ],
)
def test_a_cascade_has_the_step_response_of_a_plain_simulation(outer, inner, tick):
    fast = zd.Loop(**{"plant": "1/(s+1)", "controller": "pid(6, 8)", "dt": 0.02} | inner)
    loop = zd.Loop(**{"plant": "1/s", "controller": "pid(1, 0.4)", "dt": 0.1} | outer, inner=fast)
    step = Filter(loop.closed_loop)
    assert [step(1) for _ in range(12)] == pytest.approx(simulated(loop, tick, 12), abs=1e-9)
    flat = zd.Loop(loop.pulse.measured_plant, loop.sampled_controller)
    ours, theirs = (zd.analyze(each, ["stability", "margins"]) for each in (loop, flat))
    assert ours["stability"].gain_ranges == theirs["stability"].gain_ranges
    assert ours["margins"].phase_margin == theirs["margins"].phase_margin


@pytest.mark.parametrize(("outer", "inner"), [("0.3/(z-0.5)", "0.2/(z-0.9)"), ("1/s", "0.5/z")])
def test_a_discrete_plant_is_seen_at_its_own_samples(outer, inner):
    loop = zd.Loop(outer, 1, 0.1, inner=zd.Loop(inner, "pid(1, 3)", 0.02))
    closed = Filter(loop.inner.closed_loop)
    driving = np.array([closed(1) for _ in range(50)])
    if loop.plant.is_discrete:
        expected = list(map(Filter(loop.plant), driving[::5]))
    else:
        expected = (0.02 * (np.cumsum(driving) - driving))[::5]
    step = Filter(loop.pulse.plant)
    assert [step(1) for _ in range(10)] == pytest.approx(expected, abs=1e-12)


if __name__ == "__main__":
    warnings.simplefilter("error")
    for seed in range(*map(int, sys.argv[1:])):
        try:
            check_laws(seed)
        except Exception:
            print(seed, traceback.format_exc(-3), flush=True)
