"""The response of a model to any input."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

import zdomain as zd
from zdomain.exact import Polynomial, Real
from zdomain.formatting import number_text
from zdomain.toolkit import echo, echoing, read_model, read_number, read_signal
from zdomain_response._arrays import Floats
from zdomain_response._channels import channels
from zdomain_response._drawing import TIME, curve, listing, named, sequence
from zdomain_response._nonlinear._plant import INTEGRATED, NonlinearPlant
from zdomain_response._simulation._initial_conditions import free_responses, read_state
from zdomain_response._simulation._sources import (
    Source,
    is_zero,
    length_of,
    sources,
    times,
    values_of,
)
from zdomain_response._simulation._superposition import respond
from zdomain_response._stepping._blocks import Block, operating_rest
from zdomain_response._stepping._flow import Flow
from zdomain_response._subjects import without_limits

_NAMED = re.compile(r"(?<![^\W\d])(pulse|step|ramp|parabola|sine|s|z)\b", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Simulation(zd.Result):
    """A model's response at its samples.

    Attributes
    ----------
    time
        The times of the samples in seconds, from 0.
    input, output
        One value a sample for one channel; for several, one row a sample and a column for each.
    notes
        Cautions.
    """

    time: Floats
    input: Floats
    output: Floats
    model: zd.Model = field(repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)

    def summary(self) -> Sequence[zd.Block]:
        inputs, outputs = named("input", self.input), named("output", self.output)
        return [listing({TIME: self.time} | inputs | outputs)]

    def explain(self) -> Sequence[zd.Block]:
        outputs = (sequence(self.time, y, name) for name, y in named("output", self.output).items())
        inputs = (
            curve(self.time, u, name, held=True) for name, u in named("input", self.input).items()
        )
        panels = (zd.Panel(tuple(outputs), TIME, "output"), zd.Panel(tuple(inputs), TIME, "input"))
        if INTEGRATED in self.notes:
            return [zd.Figure("Response", panels)]
        blocks: list[zd.Block] = [
            zd.Text("From rest, the output is the input convolved with the pulse response g."),
            zd.Equation("y_k", "g_0 u_k + g_1 u_(k-1) + ... + g_k u_0"),
        ]
        if isinstance(self.model, zd.TransferFunction):
            blocks.append(zd.Equation(f"G({self.model.variable})", self.model))
        return [*blocks, zd.Figure("Response", panels)]


@echoing
def simulate(
    model: zd.Model | zd.Loop | zd.DesignResult | NonlinearPlant,
    u: ArrayLike | zd.Signal | str,
    *,
    dt: Real | None = None,
    samples: int | None = None,
    frequency: Real | None = None,
    initial_state: ArrayLike | str | None = None,
    past_outputs: ArrayLike | str | None = None,
    past_inputs: ArrayLike | str | None = None,
) -> Simulation:
    """Simulate a model's response to an input, at any sampling rate.

    Parameters
    ----------
    model
        A model or text. A continuous one is driven through a zero-order hold. A loop or a design
        stands for its linear closed loop from the reference to the output. A
        :class:`NonlinearPlant` is integrated, from its operating point.
    u
        The samples, one row each if there are several inputs; a transform in z or s, or a Signal;
        a number, for a step of that size; or pulse, step, ramp (t), parabola (t²/2) or sine, which
        a number may scale, as in "20 sine". A formula in t is not read. For several
        inputs it may be a list with one of these for each, or 0 for none at all.
    dt
        The sampling period of a continuous model or text in z, in seconds or with a unit, such as
        20 ms.
    samples
        How many to compute. The default is as many as u has; past its end u is zero.
    frequency
        That of the sine, in rad/s or with a unit, such as 50 Hz.
    initial_state
        x[0] of a state-space model, or of a loop's state_space.
    past_outputs, past_inputs
        The values at k = -1, -2 and so on, in the difference equation of a discrete transfer
        function. Those left out are zero.

    Raises
    ------
    NoSolutionError
        If an unstable response outgrows double precision.

    Notes
    -----
    Other plugins get this function as the service ``simulate``.

    Examples
    --------
    >>> from zdomain_response import simulate
    >>> simulate("0.5/(z - 0.5)", "step", dt=1, samples=4).output.round(6)
    array([0.   , 0.5  , 0.75 , 0.875])
    """
    nonlinear = model if isinstance(model, NonlinearPlant) else None
    notes: tuple[str, ...] = ()
    if isinstance(model, zd.Loop | zd.DesignResult | zd.Report):
        loop = zd.as_loop(model)
        notes = without_limits(loop)
        model = loop.closed_loop if initial_state is None else loop.state_space
    model, period = _with_period(model, dt)
    inputs = model.shape[1]
    signals = [read_signal(x, "u", period, frequency=frequency) for x in _each_input(u, inputs)]
    count = length_of(signals, samples)
    drives = [source for signal in signals for source in sources(signal, count)]
    if len(drives) == 1 and is_zero(drives[0]):
        drives *= inputs
    if len(drives) != inputs:
        needed = "1 input" if inputs == 1 else f"{inputs} inputs"
        raise zd.InputError(
            f"the model has {needed} but u has {len(drives)}; give one row a sample and one column "
            "an input, or a list such as ['step', 0]"
        )
    applied = [values_of(drive, count) for drive in drives]
    if nonlinear is not None and past_outputs is None and past_inputs is None:
        outputs, notes = _of_nonlinear(nonlinear, np.column_stack(applied), period, initial_state)
        responses = list(outputs.T)
    else:
        unforced = free_responses(model, period, initial_state, past_outputs, past_inputs)
        responses = _of_linear(model, drives, unforced, period, count)
    return Simulation(
        time=times(count, period),
        input=_table(applied),
        output=_table(responses),
        model=model,
        notes=notes,
    )


def _of_linear(
    model: zd.Model,
    drives: Sequence[Source],
    unforced: Sequence[zd.TransferFunction],
    dt: Fraction,
    count: int,
) -> list[Floats]:
    one = zd.TransferFunction(Polynomial([1]), Polynomial([1]), dt)
    responses = []
    for i, row in enumerate(channels(model)):
        held = (path if path.is_discrete else path.discretize(dt).to_tf() for path in row)
        paths = list(zip(held, drives, strict=True))
        if unforced:
            paths.append((one, unforced[i]))
        responses.append(respond(paths, count))
    return responses


def _each_input(u: object, inputs: int) -> Sequence[object]:
    """Return a list that has a signal for each input as it is, and anything else as one signal."""
    if inputs > 1 and isinstance(u, str) and "," in u and _NAMED.search(u):
        # The list as it is typed on a command line.
        return [word.strip(" '\"") for word in u.strip(" []").split(",")]
    if (
        inputs > 1
        and isinstance(u, list | tuple)
        and any(isinstance(x, str | zd.Signal) for x in u)
    ):
        return u
    return [u]


def _table(columns: Sequence[Floats]) -> Floats:
    return columns[0] if len(columns) == 1 else np.column_stack(columns)


def _of_nonlinear(
    plant: NonlinearPlant, u: Floats, dt: Fraction, state: object
) -> tuple[Floats, tuple[str, ...]]:
    """Return the outputs, one row a sample, and any cautions."""
    model = plant.to_model()
    block = Block(model, operating_rest(plant), None, plant, read_state(plant, state))
    flow, rows = Flow([block], dt, Fraction(0)), []
    with np.errstate(all="ignore"):
        for k, row in enumerate(u.tolist()):
            rows.append(flow.output(row)[: model.shape[0]])
            if k + 1 < len(u):
                flow.advance(row)
    return np.array(rows), (INTEGRATED, *flow.notes)


def _with_period(given: object, dt: Real | None) -> tuple[zd.Model, Fraction]:
    model = read_model(given, dt)
    if model.exact_dt is None and dt is None:
        raise zd.InputError("the model is continuous; give dt, the period of its hold")
    if not model.is_proper:
        raise zd.InputError("the model has more zeros than poles, so it would need future samples")
    period = model.exact_dt or read_number(dt, "dt", "period")
    if not model.is_discrete:
        echo("model", model, f"sampled every {number_text(period)} s through a zero-order hold")
    return model, period
