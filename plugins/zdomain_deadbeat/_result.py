"""What a deadbeat design achieves, and what it costs."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

import zdomain as zd
from zdomain.exact import Polynomial
from zdomain.formatting import number_text, polynomial_text
from zdomain_deadbeat import _signals
from zdomain_deadbeat._signals import Plan

_MOST_POINTS = 80
_MOST_DRAWN = 3000
_MOST_MEASURED = 250


def _is_too_long(plan: Plan) -> bool:
    """Tell whether the loop is a rounded ring of poles whose margins would take minutes."""
    return bool(plan.b.degree > _MOST_MEASURED and not plan.exact)


def cautions(plan: Plan, loop: zd.Loop) -> tuple[str, ...]:
    """Return the notes that every measured design has."""
    slow = "With this much dead time the margins and ripple are too slow to measure."
    return (*plan.notes(loop), *[slow] * _is_too_long(plan))


@dataclass(frozen=True)
class Tracking:
    """The error at the samples for one standard reference.

    Attributes
    ----------
    reference
        ``step``, ``ramp`` (t) or ``parabola`` (t²/2).
    peak_error, final_error
        Its greatest size and its limit; infinite if it grows without bound.
    """

    reference: str
    peak_error: float
    final_error: float | None


@dataclass(frozen=True, eq=False)
class MeasuredDesign(zd.DesignResult):
    """A design with its weaknesses, which are measured when they are first read."""

    _plan: Plan = field(repr=False)

    def _headline(self) -> tuple[str, object]:
        raise NotImplementedError

    def _working(self) -> list[zd.Block]:
        raise NotImplementedError

    @property
    def _input(self) -> zd.TransferFunction:
        return _signals.read_reference("step", self.loop.exact_dt)

    def _response(self, target: str, reference: zd.TransferFunction) -> zd.TransferFunction:
        # The design's own polynomials have no ring of poles from rounding, and so are far cheaper.
        plan = self._plan
        if target == "error":
            return _signals.error(plan, reference)
        return _signals.control(plan, reference, plan.y)

    def _analysis(self, name: str) -> Any:
        if _is_too_long(self._plan):
            return None
        try:
            return zd.analyze(self.loop, only=[name]).results.get(name)
        except zd.PluginError:
            return None

    @cached_property
    def _margins(self) -> Any:
        return self._analysis("margins")

    @cached_property
    def peak_control(self) -> float:
        """The greatest size of the control, for the reference that was designed for."""
        return _signals.peak(self._response("control", self._input))

    @cached_property
    def ripple(self) -> float | None:
        """The step response's ripple in percent, as the analysis ``intersample`` measures it.

        It is None if that analysis is absent or does not apply, as for a discrete plant.
        """
        return getattr(self._analysis("intersample"), "ripple", None)

    @cached_property
    def gain_margin(self) -> float | None:
        """The gain margin as a ratio; None without the analysis ``margins``, or as a note says."""
        return getattr(self._margins, "gain_margin", None)

    @cached_property
    def phase_margin(self) -> float | None:
        """The phase margin in degrees; None without the analysis ``margins``, or as a note says."""
        return getattr(self._margins, "phase_margin", None)

    @cached_property
    def tracking(self) -> tuple[Tracking, ...]:
        """The error for a step, a ramp and a parabola, whichever was designed for."""
        dt = self.loop.exact_dt
        errors = {
            n: self._response("error", _signals.read_reference(n, dt)) for n in _signals.NAMES
        }
        return tuple(
            Tracking(n, _signals.peak(e), _signals.final_value(e)) for n, e in errors.items()
        )

    def summary(self) -> list[zd.Block]:
        measured = (
            ("peak control", self.peak_control, ""),
            ("ripple after a step", self.ripple, " %"),
            ("gain margin", self.gain_margin, ""),
            ("phase margin", self.phase_margin, "°"),
        )
        rows = [(name, number_text(x) + unit) for name, x, unit in measured if x is not None]
        return [*zd.describe(self.controller, "C"), zd.Table([self._headline(), *rows])]

    def explain(self) -> list[zd.Block]:
        rows = [(row.reference, row.peak_error, row.final_error) for row in self.tracking]
        table = zd.Table(rows, ("reference", "peak error", "final error"), "Error at the samples")
        return [*self._working(), table, *self._figure()]

    def _figure(self) -> list[zd.Figure]:
        error, control = (self._response(name, self._input) for name in ("error", "control"))
        count = min(_signals.span(error, _MOST_DRAWN) // 4 + error.order + 7, _MOST_DRAWN)
        time = np.arange(count) * self.loop.dt
        r, e, u = (_signals.samples(x, count) for x in (self._input, error, control))
        if not np.isfinite([r, e, u]).all():
            return []
        style: Any = "points" if count <= _MOST_POINTS else "line"
        label = "samples" if self.loop.sensor is None else "measurement"
        series = [zd.Series(time, r - e, label, style), zd.Series(time, r, "reference", "guide")]
        try:
            between = zd.current_host().service("continuous_output")(
                self.loop, zd.RationalSignal(self._input), samples=count - 1
            )
            series.insert(0, zd.Series(between.time, between.output, "output"))
        except (zd.PluginError, zd.NotApplicableError):
            pass  # The samples are drawn alone.
        panels = (
            zd.Panel(tuple(series), "time (s)", "output"),
            zd.Panel((zd.Series(time, u, style="stairs"),), "time (s)", "control"),
        )
        return [zd.Figure("Response to the reference", panels)]


@dataclass(frozen=True, eq=False)
class DeadbeatDesign(MeasuredDesign):
    """A deadbeat controller and its loop, which is proved internally stable.

    Attributes
    ----------
    method
        The kind of design.
    reference
        The z-transform of the reference.
    settling_steps
        The first k from which the error at the samples is zero; None if it never is.
    residual
        A bound on the error from then on, as a share of its peak: 0 if it is exactly zero, and
        otherwise below 1e-30.
    notes
        Cautions.
    """

    method: str
    reference: zd.TransferFunction
    settling_steps: int | None
    residual: float | None
    notes: tuple[str, ...]

    @property
    def title(self) -> str:
        return f"{self.method.capitalize()} design"

    @property
    def _input(self) -> zd.TransferFunction:
        return self.reference

    def _headline(self) -> tuple[str, object]:
        if (steps := self.settling_steps) is None:
            return "error zero from", "never exactly"
        return "error zero from", f"sample {steps}, at {number_text(steps * self.loop.exact_dt)} s"

    def _working(self) -> list[zd.Block]:
        blocks = [
            *zd.describe(self.reference, "r"),
            zd.Text(
                "The closed loop b y/c must keep the plant's delay and every zero that is not "
                "cancelled. The error function a x/c must vanish at the poles of the reference and "
                "at every pole that is not cancelled. Nothing on or outside the circle may be "
                "cancelled. The least x gives the shortest error; each further term of x is an "
                "extra step."
            ),
            *self._plan.explain(),
            zd.Text("The closed loop is"),
            *zd.describe(_signals.closed_loop(self._plan), "M"),
        ]
        if self.settling_steps is not None and self.settling_steps <= 20:
            errors = _signals.samples(self._response("error", self.reference), self.settling_steps)
            blocks.append(zd.Equation("e(z)", polynomial_text(Polynomial(errors[::-1]), "z^-1")))
        return blocks
