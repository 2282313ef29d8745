"""Reading whatever stands for a controller."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain import contracts
from zdomain.exact import Polynomial, Real, RootCounts, Verdict, to_float
from zdomain.toolkit import read_model, read_number
from zdomain_realization._filters import as_filter

Subject: TypeAlias = zd.Model | zd.Controller | zd.Loop | zd.Result | Real
# Poles whose angles join the grid. Each adds a frequency to every later solution of a flow.
_MOST_RESONANCES = 200


@dataclass(frozen=True)
class Law:
    """A discrete control law, with its loop and its PID description if it has them.

    ``readings`` are those of the ``notes`` that say how a controller with no loop was read.
    """

    model: zd.Model | zd.TwoDofController
    dt: Fraction
    loop: zd.Loop | None = None
    pid: contracts.PID | None = None
    notes: tuple[str, ...] = ()
    readings: tuple[str, ...] = ()

    @property
    def has_channels(self) -> bool:
        """Whether it is a state-space model with several inputs or outputs."""
        return isinstance(self.model, zd.Model) and not self.model.is_siso

    @property
    def control_limits(self) -> tuple[Fraction | None, Fraction | None]:
        """The lower and the upper limit; None is an open end."""
        return self.pid.control_limits if self.pid else (None, None)

    @property
    def is_limited(self) -> bool:
        """Whether the control has a limit at either end."""
        return self.control_limits != (None, None)

    @property
    def denominator(self) -> Polynomial:
        """The monic polynomial of its poles."""
        return feedback_of(self.model).characteristic

    @property
    def numerators(self) -> dict[str, Polynomial]:
        """The numerator of the path from each input, by the input's name."""
        if isinstance(self.model, zd.TwoDofController):
            T, S = self.model.feedforward.polynomials[0], self.model.feedback.polynomials[0]
            return {"r": T, "y": -S}
        return {"e": self.model.to_tf().polynomials[0]}

    @property
    def verdict(self) -> Verdict:
        """That of its loop or, if it has none, of its own poles."""
        poles = self.loop.characteristic if self.loop else self.denominator
        return RootCounts.of(poles.roots()).verdict

    @cached_property
    def angles(self) -> NDArray[np.float64]:
        """A rising grid of ``ωT`` that includes each resonance, but no pole on the circle."""
        peaks = [r.log.imag * (1.001 if r.side == "on" else 1) for r in self.denominator.roots()]
        grid = np.r_[
            np.geomspace(1e-12, 3.14, 120), np.linspace(0.05, 3.1, 63), peaks[:_MOST_RESONANCES]
        ]
        return np.unique(grid[(grid > 0) & (grid <= 3.1415)])


def feedback_of(model: zd.Model | zd.TwoDofController) -> zd.Model:
    """Return the path that sets a loop's stability."""
    return model.feedback if isinstance(model, zd.TwoDofController) else model


def read_law(subject: object, dt: Real | None = None, loop: zd.Loop | None = None) -> Law:
    """Return the law of a model, text, a filter, a PID controller, a loop or a design."""
    period = None if dt is None else read_number(dt, "dt", "period")
    if loop is not None:
        with zd.located("loop"):
            loop = zd.as_loop(loop)
    pid = subject if isinstance(subject, contracts.PID) else None
    readings: tuple[str, ...] = ()
    if isinstance(subject, zd.Loop | zd.DesignResult | zd.Report):
        own = zd.as_loop(subject)
        model, notes = own.sampled_controller, own.notes
        loop = own if loop is None else loop.replace(controller=model)
    else:
        period = period or (loop.exact_dt if loop else None)
        with zd.located("controller"):
            given = subject.to_model() if isinstance(subject, zd.Controller) else subject
            if isinstance(given, zd.TwoDofController):
                model = given
            else:
                model, readings = as_filter(given, zd.as_model(given, period), period)
                # A model in w is welcome here, since Tustin's rule is its way back to z.
                own_dt = None if model.variable == "w" else period
                model = read_model(model, own_dt, name="controller")
            model, notes = _discrete(model, period)
        readings, notes = (*readings, *notes), ()
        loop = loop.replace(controller=model) if loop else None
    if period and model.exact_dt not in {None, period}:
        raise zd.InputError(
            f"the controller has dt={model.dt}, not {to_float(period)}; leave dt out, or use "
            "zdomain_sampling.resample"
        )
    # The PID controller's own caution about its limits does not apply to code that has them.
    if pid:
        readings, notes = (), pid.notes
    return Law(
        model,
        dt=model.exact_dt or period or Fraction(1),
        loop=loop,
        pid=pid,
        notes=(*readings, *notes),
        readings=readings,
    )


def _discrete(
    model: zd.Model | zd.TwoDofController, dt: Fraction | None
) -> tuple[zd.Model | zd.TwoDofController, tuple[str, ...]]:
    notes: tuple[str, ...] = ()
    paths = [model] if isinstance(model, zd.Model) else [model.feedback, model.feedforward]
    if model.exact_dt is None and any(p.order or p.delay or not p.is_proper for p in paths):
        if dt is None:
            raise zd.InputError("it is continuous; give dt, or discretise it first")
        model = model.discretize(dt, "tustin")
        notes = ("The continuous controller was discretised by Tustin's rule.",)
    elif not all(path.is_proper for path in paths):
        raise zd.InputError(
            "it has more zeros than poles in z, so it would need future samples; if its "
            "coefficients are in powers of 1/z, pad the denominator with zeros to the same length"
        )
    return model, notes + feedback_of(model).notes
