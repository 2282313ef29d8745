"""What each way of discretising an analog controller costs in margin."""

import math
from collections import defaultdict
from dataclasses import dataclass, field

import zdomain as zd
from zdomain.formatting import frequency_unit, in_frequency_unit
from zdomain.toolkit import echoing
from zdomain_sampling._redesign._analog import (
    analog_controller,
    analog_crossing,
    analog_fault,
    controller_figure,
    digital_margins,
    feedback_path,
    is_stable,
)
from zdomain_sampling._redesign._warping import split_prewarp

_METHODS = ("tustin", "prewarped", "redesign", "matched", "foh", "zoh", "backward", "forward")


@dataclass(frozen=True)
class MethodOutcome:
    """The loop that one discretisation of the controller makes.

    Attributes
    ----------
    method
        A method's name, ``prewarped`` for Tustin's rule prewarped at the crossover,
        ``redesign`` for :func:`redesign`, or ``blocks`` for a law of blocks as the loop runs it.
    controller
        The discrete controller; None if the method does not apply, as are the fields below.
    stable
        Whether the loop is stable.
    phase_margin, gain_margin_db, crossover
        Its margins in degrees and decibels, and the frequency of the phase margin.
    reason
        Why the method does not apply, or None.
    """

    method: str
    controller: zd.Model | zd.TwoDofController | None = None
    stable: bool | None = None
    phase_margin: float | None = None
    gain_margin_db: float | None = None
    crossover: float | None = None
    reason: str | None = None


@dataclass(frozen=True)
class MethodComparison(zd.Result):
    """The margins that each discretisation of an analog controller leaves.

    Attributes
    ----------
    analog_crossover, analog_phase_margin
        Those of the continuous loop, with no hold and no computation delay. With no crossing
        they are None and infinite.
    expected_phase_margin
        That margin less the lag of half a period and of the computation delay.
    outcomes
        One for each method.
    best
        The method that leaves a stable loop with the largest phase margin, or None.
    analog_stable
        Whether the continuous loop is stable.
    """

    analog_crossover: float | None
    analog_phase_margin: float
    expected_phase_margin: float
    outcomes: tuple[MethodOutcome, ...]
    best: str | None
    _loop: zd.Loop = field(repr=False)
    analog_stable: bool = True

    @zd.lazy_field
    def notes(self) -> tuple[str, ...]:
        """Cautions: that the analog loop is not stable, and what methods do to the controller."""
        methods = defaultdict(list)
        for outcome in self.outcomes:
            if outcome.reason is None:
                # Made anew, so that its notes are in this result's unit.
                digital = _discretized(self._loop, outcome.method, self.analog_crossover)
                for note in feedback_path(digital).notes:
                    methods[note].append(outcome.method)
        notes = [f"With {', '.join(names)}: {note}" for note, names in methods.items()]
        if fault := analog_fault(self._loop):
            notes.insert(0, f"{fault[0].upper()}{fault[1:]}.")
        return tuple(notes)

    def summary(self) -> list[zd.Block]:
        def shown(crossover: float | None) -> float | None:
            return None if crossover is None else in_frequency_unit(crossover)

        rows = [
            (
                "analog",
                self.analog_stable,
                self.analog_phase_margin,
                "",
                shown(self.analog_crossover),
            ),
            ("analog, delayed", "", self.expected_phase_margin, "", shown(self.analog_crossover)),
            *(
                (o.method, o.stable, o.phase_margin, o.gain_margin_db, shown(o.crossover))
                for o in self.outcomes
                if o.reason is None
            ),
        ]
        crossover = f"crossover ({frequency_unit()})"
        header = ("method", "stable", "phase margin (°)", "gain margin (dB)", crossover)
        blocks: list[zd.Block] = [zd.Table(rows, header)]
        if refused := [o.method for o in self.outcomes if o.reason]:
            blocks.append(zd.Text(f"These do not apply: {', '.join(refused)}."))
        return blocks

    def explain(self) -> list[zd.Block]:
        blocks: list[zd.Block] = [
            zd.Text(
                "The hold delays the control by half a period on average, whatever the method. "
                "The delayed analog row takes that lag and any computation delay from the analog "
                "margin; a method that departs from it distorts the controller at the crossover."
            )
        ]
        for outcome in self.outcomes:
            law = outcome.controller
            shown = [zd.Text(f"{outcome.reason}.")] if law is None else zd.describe(law, "C")
            blocks.append(zd.Section(outcome.method, shown))
        models = {o.method: feedback_path(o.controller) for o in self.outcomes if o.controller}
        return [*blocks, controller_figure(self._loop, models, self.analog_crossover)]


@echoing
def compare_methods(loop: zd.Loop) -> MethodComparison:
    """Compare the margins that each method leaves a controller.

    The loop's plant, controller and sensor must be continuous.

    Examples
    --------
    The analog loop crosses over at 1 rad/s with 45°, and half a period takes 2.86° of that.

    >>> import zdomain as zd
    >>> from zdomain_sampling import compare_methods
    >>> found = compare_methods(zd.Loop("1/s", "sqrt(2)/(s + 1)", dt=0.1))
    >>> round(found.analog_phase_margin, 2), round(found.expected_phase_margin, 2)
    (45.0, 42.14)
    """
    loop = zd.as_loop(loop)
    analog_controller(loop)  # refuses a loop that is not analog
    crossover, margin = analog_crossing(loop)
    methods = ("blocks", *_METHODS) if isinstance(loop.law, zd.ControlLaw) else _METHODS
    outcomes = tuple(_outcome(loop, method, crossover) for method in methods)
    best = max((o for o in outcomes if o.stable), key=lambda o: o.phase_margin or 0, default=None)
    lag = math.degrees((crossover or 0) * (loop.dt / 2 + loop.computation_delay))
    return MethodComparison(
        analog_crossover=crossover,
        analog_phase_margin=margin,
        expected_phase_margin=margin - lag,
        outcomes=outcomes,
        best=None if best is None else best.method,
        _loop=loop,
        analog_stable=analog_fault(loop) is None,
    )


def _discretized(
    loop: zd.Loop, method: str, crossover: float | None
) -> zd.Model | zd.TwoDofController:
    if method == "blocks":
        return loop.sampled_controller
    law = analog_controller(loop)
    if method not in {"prewarped", "redesign"}:
        return law.discretize(loop.exact_dt, method)
    if crossover is None:
        raise zd.InputError("the analog loop has no crossover to prewarp at")
    if method == "prewarped":
        return law.discretize(loop.exact_dt, "tustin", prewarp=crossover)
    return split_prewarp(law, loop.exact_dt, crossover)


def _outcome(loop: zd.Loop, method: str, crossover: float | None) -> MethodOutcome:
    try:
        digital = _discretized(loop, method, crossover)
        finished = loop.replace(controller=digital)
        margins = digital_margins(finished)
    except zd.InputError as error:
        return MethodOutcome(method, reason=str(error))
    return MethodOutcome(
        method,
        controller=digital,
        stable=is_stable(finished),
        phase_margin=margins.phase_margin,
        gain_margin_db=margins.gain_margin_db,
        crossover=margins.gain_crossover,
    )
