"""The whole check of a loop, over the reference loops: speed and accuracy."""

import math
import statistics

import control
import numpy as np

import zdomain as zd
from tests.benchmarks.measure import faster, race
from tests.cases import LOOP_CASES

FIELDS = ("verdict", "gain_margin", "phase_margin", "overshoot")
# python-control has no dead time for a continuous plant, so those loops are not compared.
SHARED = [case for case in LOOP_CASES if not case["coefficients"]["delay"]]
LONGEST_STEP = 10**6


def ours(case):
    given = case["coefficients"]
    plant = zd.tf(*given["plant"], delay=given["delay"])
    loop = zd.Loop(plant, zd.tf(*given["controller"]), case["dt"])
    report = zd.analyze(loop, only=["stability", "margins", "step"])
    found = {
        "verdict": report["stability"].verdict,
        "gain_margin": report["margins"].gain_margin,
        "phase_margin": report["margins"].phase_margin,
    }
    if "step" in report:
        step = report["step"]
        found |= {"overshoot": step.overshoot, "times": (step.rise_time, step.settling_time)}
    return found


def peer_loop(case, form):
    given, dt = case["coefficients"], case["dt"]
    plant, controller = (form(control.tf(*given[name])) for name in ("plant", "controller"))
    return control.c2d(controller, dt, "tustin") * control.c2d(plant, dt)


def attempt(function):
    try:
        return function()
    except Exception:  # an error counts as a wrong answer
        return {}


def peer_margins(open_loop, **options):
    gain_margin, phase_margin, *_ = control.stability_margins(open_loop, **options)
    return {"gain_margin": gain_margin, "phase_margin": phase_margin}


def peer_step(closed):
    return {"overshoot": control.step_info(closed)["Overshoot"]}


def peer(case, form=control.tf):
    """Check a loop in the usual way: c2d, feedback, poles, stability_margins, step_info."""
    open_loop = peer_loop(case, form)
    closed = control.feedback(open_loop)
    radius = max(abs(closed.poles()))
    found = {"verdict": "stable" if radius < 1 else "unstable"}
    found |= attempt(lambda: peer_margins(open_loop))
    if radius < 1:
        found |= attempt(lambda: peer_step(closed))
    return found


def peer_at_its_best(case):
    """State space throughout, with a dense frequency response and a step response long enough."""
    open_loop = peer_loop(case, control.ss)
    closed, omega = control.feedback(open_loop), np.geomspace(1e-4, math.pi / case["dt"], 4000)
    radius = max(abs(closed.poles()))
    found = {"verdict": "stable" if radius < 1 else "unstable"}
    found |= attempt(lambda: peer_margins(control.frd(open_loop, omega, smooth=True)))
    if radius < 1:
        # step_info stops at 5,000 samples unless it is told otherwise.
        times = np.arange(min(10 / (1 - radius), LONGEST_STEP)) * case["dt"]
        output = control.step_response(closed, times).outputs
        found["overshoot"] = 100 * max(0, (output / closed.dcgain()).max() - 1)
    return found


def right(case, found, tolerance):
    """Return which of the fields that the case has are right."""
    expected = {k: v for group in case["expected"].values() for k, v in group.items()}
    marks = {"verdict": found.get("verdict") == expected["verdict"]}
    for name in FIELDS[1:]:
        if name in expected:
            floor = 100 * tolerance if name == "overshoot" else 0
            value = found.get(name, math.nan)
            marks[name] = math.isclose(
                value, float(expected[name]), rel_tol=tolerance, abs_tol=floor
            )
    return marks


def speed():
    # Neither tool's first call, with its imports, is timed.
    ours(SHARED[0]), peer(SHARED[0])
    times = []
    for case in SHARED:
        best, (answer, _) = race(lambda c=case: ours(c), lambda c=case: peer(c), budget=0.3, most=5)
        assert all(right(case, answer, 1e-6).values()), case
        times.append(best)
    mine, theirs = zip(*times, strict=True)
    yield faster(f"whole check, total of {len(times)} loops", sum(mine), sum(theirs), 10)
    yield faster("whole check, median", statistics.median(mine), statistics.median(theirs), 1)


def accuracy():
    """Return the table of how many loops each tool gets right."""
    routes = {
        "transfer functions": [right(c, peer(c), 1e-3) for c in SHARED],
        "state space": [right(c, peer(c, control.ss), 1e-3) for c in SHARED],
        "state space, with dense grids": [right(c, peer_at_its_best(c), 1e-3) for c in SHARED],
    }
    routes["the best of those for each figure"] = [
        {name: any(marks[name] for marks in each) for name in each[0]}
        for each in zip(*routes.values(), strict=True)
    ]
    scores = {
        "zdomain, to 1e-6, all loops": [right(c, ours(c), 1e-6) for c in LOOP_CASES],
        "zdomain, to 1e-6": [right(c, ours(c), 1e-6) for c in SHARED],
    } | {f"python-control, to 0.1 %: {name}": marks for name, marks in routes.items()}
    rows = [("tool", "verdict", "gain margin", "phase margin", "overshoot", "all four")]
    for tool, marks in scores.items():
        columns = [[m[name] for m in marks if name in m] for name in FIELDS]
        columns.append([all(m.values()) for m in marks])
        rows.append((tool, *(f"{sum(column)}/{len(column)}" for column in columns)))
    return rows
