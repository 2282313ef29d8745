"""A third-party plugin with an analysis, a design method and a discretisation method."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

import zdomain as zd
from zdomain.exact import Polynomial, rational

ZDOMAIN_API = 1


@dataclass(frozen=True)
class ControlEffort(zd.Result):
    """The largest control after a unit step in the reference, and the samples searched."""

    peak: float
    control: tuple[float, ...]

    def summary(self) -> list[zd.Block]:
        return [zd.Table([(f"largest control in {len(self.control)} samples", self.peak)])]

    def explain(self) -> list[zd.Block]:
        held = zd.Series(np.arange(len(self.control)), self.control, "control", "stairs")
        return [
            zd.Equation("U(z)", "C(z) R(z)/(1 + L(z))"),
            zd.Figure("Control after a step", (zd.Panel((held,), "sample", "control"),)),
        ]


def effort(loop: zd.Loop, *, effort_samples: int = 30) -> ControlEffort:
    """Find the largest control that a unit step calls for.

    Parameters
    ----------
    effort_samples
        How many samples to search.
    """
    if effort_samples < 1:
        raise zd.InputError("effort_samples must be at least 1")
    if any(root.side != "inside" for root in loop.characteristic.roots()):
        raise zd.NotApplicableError("the loop is not stable")
    transform = loop.pulse.transfer("reference", "control") * "z/(z-1)"
    control = zd.as_signal(transform).samples(effort_samples)
    return ControlEffort(float(max(abs(control))), tuple(control.tolist()))


@dataclass(frozen=True)
class ProportionalDesign(zd.DesignResult):
    """A plain gain."""

    gain: float


def proportional(loop: zd.Loop, *, share: float = 0.5) -> ProportionalDesign:
    """Choose a gain that is a share of the largest stable one.

    Parameters
    ----------
    share
        The rule of Ziegler and Nichols is one half.
    """
    if not 0 < share < 1:
        raise zd.InputError("share must be between 0 and 1")
    ranges = zd.analyze(loop.replace(controller=1), only=["stability"])["stability"].gain_ranges
    for low, high in ranges or ():
        if max(low, 0) < share * high < high:
            designed = loop.replace(controller=share * high)
            return ProportionalDesign(designed.pulse.controller, designed, share * high)
    raise zd.NoSolutionError("no stable gain is that share of a finite gain limit")


def blend(model: zd.Model, dt: Fraction, *, weight: float = 0.75) -> zd.Model:
    """Integrate with ``weight`` on the new sample: 0.5 is Tustin's rule, 1 backward difference."""
    parts, new = model.to_tf().polynomials, rational(weight)
    degree = max(part.degree for part in parts)
    difference, average = Polynomial([1, -1]), Polynomial([new, 1 - new]) * dt
    above, below = (part.substitute(difference, average, degree) for part in parts)
    return zd.tf(above, below, dt, delay=model.exact_delay)


@zd.hookimpl
def zdomain_analyses() -> list[zd.Analysis]:
    return [zd.Analysis("effort", effort)]


@zd.hookimpl
def zdomain_designs() -> list[zd.Design]:
    return [zd.Design("proportional", proportional)]


@zd.hookimpl
def zdomain_discretizers() -> list[zd.Discretizer]:
    return [zd.Discretizer("blend", blend)]
