"""A loop whose PI controller saturates, with tracking anti-windup in both tools."""

import time

import control
import numpy as np

import zdomain as zd
from tests.benchmarks.measure import faster, race
from tests.benchmarks.operations import PLANTS
from zdomain_pid import PID
from zdomain_response import simulate_loop

DT, KP, KI, TRACKING, LIMIT = 0.01, 0.5, 0.3, 0.5, 1.1
# A square wave, each edge of which drives the control into a limit.
REFERENCE = np.repeat(np.resize([3.0, -3.0, 1.0, -1.0], 20), 500)


def ours(plant):
    options = {"anti_windup": "tracking", "tracking_time": TRACKING, "integration": "forward"}
    pid = PID(KP, DT, ki=KI, control_limits=LIMIT, **options)
    return simulate_loop(zd.Loop(zd.tf(*plant), pid), REFERENCE).output


def update(_time, x, u, _parameters):
    error = u[0] - u[1]
    asked = KP * error + x[0]
    return x + KI * DT * error + DT / TRACKING * (min(max(asked, -LIMIT), LIMIT) - asked)


def answer(_time, x, u, _parameters):
    return min(max(KP * (u[0] - u[1]) + x[0], -LIMIT), LIMIT)


def theirs(plant):
    held = control.ss(control.c2d(control.ss(control.tf(*plant)), DT), inputs="u", outputs="y")
    law = control.nlsys(update, answer, states=1, inputs=["r", "y"], outputs="u", dt=DT)
    loop = control.interconnect([held, law], inputs="r", outputs="y")
    return control.input_output_response(loop, np.arange(len(REFERENCE)) * DT, REFERENCE).outputs


def speed():
    for order, plant in PLANTS.items():
        times, (a, b) = race(
            lambda plant=plant: ours(plant),
            lambda plant=plant: theirs(plant),
            budget=6,
            most=10,
            clock=time.process_time,
        )
        assert abs(a - b).max() < 1e-8 * abs(a).max()
        yield faster(f"10⁴ samples with limits and anti-windup, order {order}", *times, 30)
