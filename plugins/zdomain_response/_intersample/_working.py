"""The working and the close view of the output between the samples."""

import math

import numpy as np

import zdomain as zd
from zdomain_response._drawing import TIME, curve
from zdomain_response._intersample._cascade_output import CascadeOutput
from zdomain_response._intersample._continuous_step import ContinuousStep

# The periods in a close view, and how many of them come before the one that is marked.
_PERIODS, _BEFORE = 6, 2


def modified_transform(loop: zd.Loop) -> list[zd.Block]:
    fastest = zd.Text(
        "The loops are run together at the rate of the fastest. Below, the period and the control "
        "are those of that loop, and the plant is all the plants in series."
    )
    return [
        *([] if loop.inner is None else [fastest]),
        zd.Text(
            "The output a share m of the period after each sample has the transform Y(z, m). "
            "G(z, m) is the hold and the plant sampled that much later, and U(z) is the control."
        ),
        zd.Equation("Y(z, m)", "G(z, m) U(z)"),
    ]


def close_view(
    step: ContinuousStep | CascadeOutput, dt: float, time: float, what: str
) -> zd.Figure:
    """Return the few periods around a time, at which ``what`` is marked."""
    period, instant = divmod(time / dt, 1)
    k = np.arange(_PERIODS + 1) + max(math.floor(period) - _BEFORE, 0)
    periods, output = step.output(k[:-1], step.instants)
    _, level = step.output(np.array([math.floor(period)]), np.array([instant]))
    series = (
        curve(periods * dt, output, "output"),
        zd.Series(k * dt, step.samples(k), "samples", "points"),
        zd.Series([time], level, what, "mark"),
    )
    return zd.Figure(f"The step response around its {what}", (zd.Panel(series, TIME, "output"),))
