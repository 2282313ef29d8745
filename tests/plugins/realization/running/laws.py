"""Random loops with limits, of every kind of law, and ways to run them that share no code."""

from collections import deque
from functools import cache

import numpy as np
from scipy import signal

import zdomain as zd

DT = 0.05


def _number(random, low, high):
    return f"{random.uniform(low, high):.3f}"


def _pid(random):
    options = random.choice(
        [
            "",
            ", anti_windup=tracking",
            ", form=velocity",
            ", proportional_weight=0.6, derivative_weight=0",
            ", integration=backward",
        ]
    )
    gains = _number(random, 0.4, 1), _number(random, 0.3, 0.8), _number(random, 0.01, 0.05)
    return f"pid({', '.join(gains)}, 0.08{options})"


def _filter(random):
    w = _number(random, 12, 30)
    return random.choice([f"lowpass({w})", f"notch({w}, 0.1, 0.6)", f"lead_lag(9, {w})"])


def _rst(random):
    R, S = "((z - 1)(z - 0.3))", f"{_number(random, 0.6, 1)}(z - 0.96)(z - 0.4)"
    back = zd.tf(f"{S}/{R}", dt=DT)
    forward = zd.tf("(z - 0.7)(z - 0.5)", dt=DT) * (back.polynomials[0](1) * 20 / 3)
    return zd.TwoDofController(back, forward / zd.tf(R, dt=DT))


def _matrices(random):
    B = np.round(random.uniform(0.02, 0.04, (2, 1)), 3)
    return zd.ss([[1, 0], [0.01, 0.6]], B, [[1, 2]], [[0.5]], dt=DT)


LAWS = {
    "pid": _pid,
    "series": lambda random: f"{_filter(random)} * {_pid(random)} * {_filter(random)}",
    "resonators": lambda random: f"{_pid(random)} + resonant(0.3, 2) + resonant(0.2, 3, 0.01)",
    "type3": lambda random: f"type3({_number(random, 0.4, 0.9)}, 1, 3, 20, 30)",
    "lag": lambda random: f"{_number(random, 5, 9)} * lead_lag(0.5, 0.05)",
    "two_integrators": lambda random: f"{_pid(random)} * pid(1, 0.05)",
    "unstable": lambda random: f"{_number(random, 1, 2)}(s + 1)/(s - 0.02)",
    "zero_outside": lambda random: f"{_number(random, 0.4, 0.8)}(s + 1)(20 - s)/(s(s + 20))",
    "rst": _rst,
    "state_space": _matrices,
    "predictor": lambda random: f"smith({_pid(random)}, exp(-0.62s)/(s + 1))",
    "dahlin": lambda random: f"{_number(random, 0.5, 1)}(z - 0.95)z^12/(z^13 - 0.95z^12 - 0.05)",
    "delayed": lambda random: f"{_pid(random)} * z^-9",
}
KINDS = (*LAWS, "cascade", "deep_cascade")


@cache
def random_loop(kind, seed):
    """Return a stable loop whose limits act on a step of 1."""
    random = np.random.default_rng([seed, KINDS.index(kind)])
    options = {"control_limits": (-0.6, float(_number(random, 0.7, 0.9)))}
    if random.random() < 0.5:
        options["rate_limit"] = (-3, float(_number(random, 2, 4)))
    if random.random() < 0.5:
        options["feedforward"] = str(random.choice(["0.4", "0.5(s + 2)/(s + 3)"]))
    if kind in LAWS:
        law = LAWS[kind](random)
        if kind == "state_space" and seed % 2:
            options["anti_windup"] = [[0.2], [0.1]]
        delay = 0.6 if kind in ("predictor", "dahlin") else 0
        return zd.Loop(f"exp(-{delay}s)/(s + 1)", law, dt=DT, **options)
    # Both gains of this loop are negative, so its limits act the other way round.
    inner = zd.Loop("-2/(0.05s + 1)", "-pid(0.3, 8)", dt=DT / 4, control_limits=(-0.3, 0.2))
    if kind == "deep_cascade":
        inner = zd.Loop("1/(0.1s + 1)", "type2(4, 10, 60)", dt=DT / 2, inner=inner)
    law = random.choice([_pid, _rst, LAWS["series"]])(random)
    return zd.Loop("1/(s + 1)", law, dt=DT, computation_delay=DT / 2, inner=inner, **options)


class Filter:
    """A pulse transfer function, by SciPy, that gives its next output."""

    def __init__(self, model):
        b, self.a = (p.floats() for p in model.polynomials)
        self.b = np.r_[np.zeros(len(self.a) - len(b)), b][1:]
        self.state = np.zeros(len(self.a) - 1)

    def step(self, u):
        [y], self.state = signal.lfilter(self.b, self.a, [u], zi=self.state)
        return y


def closed(loop, references, noise=None, runner=None):
    """Return the measurement and the control of a loop with no inner loop."""
    runner, plant, y, rows = runner or loop.start(), Filter(loop.pulse.measured_plant), 0.0, []
    for k, r in enumerate(references):
        u = runner.step(r, y + (0 if noise is None else noise[k]))
        rows.append((y, u))
        y = plant.step(u)
    return np.array(rows).T


def closed_cascade(loop, references):
    """Return the same for loops whose plants are in s, with delays of whole inner samples."""
    loops, runners = [loop], [loop.start()]
    while loops[-1].inner:
        loops.append(loops[-1].inner)
        runners.append(runners[-1].inner)
    dt, plants, path = loops[-1].exact_dt, [], zd.tf(1)
    for level in reversed(loops):
        path *= level.plant
        plants.insert(0, Filter(path.delayed(loops[-1].exact_computation_delay).discretize(dt)))
    lates = [0] + [int(o.exact_computation_delay / o.inner.exact_dt) for o in loops[:-1]]
    lines, y, rows = [deque([0.0] * late) for late in lates], [0.0] * len(loops), []
    for r in references:
        measured = y[0]
        for tick in range(int(loop.exact_dt / dt)):
            passed = r
            for i, runner in enumerate(runners):
                if tick % (loops[i].exact_dt / dt) == 0:
                    lines[i].append(passed)
                    runner.step(lines[i].popleft(), y[i])
                passed = runner.control
            y = [plant.step(passed) for plant in plants]
        rows.append((measured, runners[0].control))
    return np.array(rows).T
