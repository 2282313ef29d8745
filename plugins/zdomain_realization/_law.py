"""Reading whatever stands for a controller."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.exact import Polynomial, Real, to_float
from zdomain.expressions import as_number, as_period

Subject: TypeAlias = zd.Model | zd.Controller | zd.Loop | zd.Result | Real
_PID = "proportional_gain integral_gains derivative_gain filter_pole tracking_gain".split()


@dataclass(frozen=True)
class Law:
    """A discrete control law, with its loop and its PID description if it has them."""

    model: zd.Model | zd.TwoDofController
    dt: Fraction
    loop: zd.Loop | None = None
    pid: Any = None
    notes: tuple[str, ...] = ()

    @property
    def has_channels(self) -> bool:
        """Whether it is a state-space model with several inputs or outputs."""
        return isinstance(self.model, zd.Model) and not self.model.is_siso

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

    @cached_property
    def angles(self) -> NDArray[np.float64]:
        """A rising grid of ``ωT`` that includes each resonance, but no pole on the circle."""
        peaks = [r.log.imag * (1.001 if r.side == "on" else 1) for r in self.denominator.roots()]
        grid = np.r_[np.geomspace(1e-12, 3.14, 120), np.linspace(0.05, 3.1, 63), peaks[:200]]
        return np.unique(grid[(grid > 0) & (grid <= 3.1415)])


def feedback_of(model: zd.Model | zd.TwoDofController) -> zd.Model:
    """Return the path that sets a loop's stability."""
    return model.feedback if isinstance(model, zd.TwoDofController) else model


def read_law(subject: object, dt: Real | None = None, loop: zd.Loop | None = None) -> Law:
    """Return the law of a model, text, a PID controller, a loop or a design."""
    with zd.located("dt"):
        period = None if dt is None else as_period(dt)
    if loop is not None and not isinstance(loop, zd.Loop):
        raise zd.InputError(f"loop: a Loop is needed, not {type(loop).__name__}")
    pid = subject if all(hasattr(subject, name) for name in _PID) else None
    if isinstance(subject, zd.DesignResult):
        subject = subject.loop
    if isinstance(subject, zd.Loop):
        model, notes = subject.sampled_controller, subject.notes
        loop = subject if loop is None else loop.replace(controller=model)
    else:
        with zd.located("controller"):
            period = period or (loop.exact_dt if loop else None)
            given = subject.to_model() if isinstance(subject, zd.Controller) else subject
            model = given if isinstance(given, zd.TwoDofController) else zd.as_model(given, period)
            model, notes = _discrete(model, period)
        loop = loop and loop.replace(controller=model)
    if period and model.exact_dt not in {None, period}:
        raise zd.InputError(f"the controller has dt={model.dt}, not {to_float(period)}")
    # The PID controller's own caution about its limits does not apply to code that has them.
    notes = pid.notes if pid else notes  # type: ignore[attr-defined]
    return Law(model, model.exact_dt or period or Fraction(1), loop, pid, tuple(notes))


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
        raise zd.InputError("it has more zeros than poles in z, so it would need future samples")
    return model, notes + feedback_of(model).notes


def positive(name: str, value: object) -> Fraction:
    """Read a positive number of a size that doubles can square."""
    with zd.located(name):
        if not 1e-100 < (number := as_number(value)) < 1e100:
            raise zd.InputError(f"it must be from 1e-100 to 1e100, not {to_float(number):g}")
    return number


def whole(name: str, value: object, least: int, most: int) -> int:
    """Read a whole number within bounds."""
    with zd.located(name):
        if (number := as_number(value)).denominator != 1 or not least <= number <= most:
            raise zd.InputError(f"it must be a whole number from {least} to {most}, not {value}")
    return int(number)
