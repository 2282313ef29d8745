"""What plugins may rely on in one another, as protocols that a type checker holds them to.

A plugin never imports another. It gets an analysis from :func:`zdomain.toolkit.optional_result`
and a service from :meth:`zdomain.Host.service`, and both are typed by these. A plugin that
replaces a bundled one meets the same protocol. Times are in seconds and frequencies in rad/s.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, Protocol, Self, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from zdomain._loop._loop import Loop
from zdomain._models._transfer import TransferFunction
from zdomain._models._two_dof import TwoDofController
from zdomain._results._blocks import Block
from zdomain._results._figures import Figure
from zdomain.exact import Polynomial, Verdict

__all__ = [
    "PID",
    "AssignPoles",
    "ContinuousOutput",
    "GainCrossing",
    "Intersample",
    "LoopRunner",
    "Margins",
    "PoleAssignment",
    "Stability",
    "SteadyState",
    "StepResponse",
    "Tabular",
    "VectorFunction",
]


class Stability(Protocol):
    """The result of the analysis ``stability``."""

    @property
    def verdict(self) -> Verdict:
        """``stable``, ``marginal`` or ``unstable``."""

    @property
    def spectral_radius(self) -> float:
        """The largest modulus of a closed-loop pole."""


class GainCrossing(Protocol):
    """A point at which the open loop's gain is 1."""

    @property
    def frequency(self) -> float:
        """Where it is."""


class Margins(Protocol):
    """The result of the analysis ``margins``."""

    @property
    def gain_margin(self) -> float:
        """As a ratio; infinite if the phase never reaches -180°."""

    @property
    def gain_margin_db(self) -> float:
        """The same in decibels."""

    @property
    def phase_crossover(self) -> float | None:
        """The frequency of the gain margin."""

    @property
    def phase_margin(self) -> float:
        """In degrees; infinite if the gain is never 1."""

    @property
    def gain_crossover(self) -> float | None:
        """The frequency of the phase margin."""

    @property
    def gain_crossings(self) -> Sequence[GainCrossing]:
        """Every point at which the gain is 1."""

    @property
    def bandwidth(self) -> float | None:
        """The closed loop's: infinite beyond the Nyquist frequency, and None if it has none."""


class StepResponse(Protocol):
    """The result of the analysis ``step``, for a loop with one channel."""

    @property
    def overshoot(self) -> float | None:
        """In percent, at the samples."""

    @property
    def settling_time(self) -> float | None:
        """The time from which the samples stay in the band."""

    @property
    def settling_band(self) -> float:
        """That band, in percent."""

    def figures(self) -> list[Figure]:
        """Return its figures, the response first, as every result does."""


class Intersample(Protocol):
    """The result of the analysis ``intersample``."""

    @property
    def overshoot(self) -> float | None:
        """In percent, between the samples too."""

    @property
    def ripple(self) -> float | None:
        """In percent, once the samples have settled."""


class SteadyState(Protocol):
    """The result of the analysis ``steady_state``."""

    @property
    def system_type(self) -> int:
        """The number of integrators in the open loop."""

    @property
    def kp(self) -> float:
        """The position error constant."""

    @property
    def kv(self) -> float:
        """The velocity error constant."""

    @property
    def ka(self) -> float:
        """The acceleration error constant."""


class ContinuousOutput(Protocol):
    """What the service ``continuous_output`` returns."""

    @property
    def time(self) -> NDArray[np.float64]:
        """Instants at and between the samples."""

    @property
    def output(self) -> NDArray[np.float64]:
        """The plant's output at each."""


@runtime_checkable
class PID(Protocol):
    """What the service ``pid`` returns: a controller with its limits, as code runs it."""

    @property
    def kp(self) -> Fraction:
        """The proportional gain of the continuous law."""

    @property
    def ki(self) -> Fraction:
        """Its integral gain."""

    @property
    def kd(self) -> Fraction:
        """Its derivative gain."""

    @property
    def filter_time(self) -> Fraction:
        """The time constant of the derivative's filter."""

    @property
    def integration(self) -> str:
        """The rule that discretises the integral."""

    @property
    def differentiation(self) -> str:
        """The rule that discretises the derivative."""

    @property
    def form(self) -> str:
        """``positional`` or ``velocity``."""

    @property
    def anti_windup(self) -> str:
        """``conditional``, ``tracking`` or ``none``."""

    @property
    def proportional_weight(self) -> Fraction:
        """The share of the reference in the proportional term."""

    @property
    def derivative_weight(self) -> Fraction:
        """Its share in the derivative term."""

    @property
    def control_limits(self) -> tuple[Fraction | None, Fraction | None]:
        """The lower and the upper limit; None is an open end."""

    @property
    def proportional_gain(self) -> Fraction:
        """The proportional coefficient of the difference equation."""

    @property
    def integral_gains(self) -> tuple[Fraction, Fraction]:
        """The weights of this error and the last in the integral."""

    @property
    def derivative_gain(self) -> Fraction:
        """The weight of the latest difference in the derivative."""

    @property
    def filter_pole(self) -> Fraction:
        """The weight of the last derivative in this one."""

    @property
    def tracking_gain(self) -> Fraction:
        """The share of the excess control that is taken off the integral."""

    @property
    def notes(self) -> tuple[str, ...]:
        """Cautions."""

    def to_model(self) -> TransferFunction | TwoDofController:
        """Return the linear part."""


class LoopRunner(Protocol):
    """What the service ``runner``, and so :meth:`zdomain.Loop.start`, returns."""

    @property
    def inner(self) -> "LoopRunner | None":
        """The runner of the inner loop, whose reference is this one's control."""

    @property
    def control(self) -> Any:
        """The last control."""

    @property
    def saturated(self) -> bool:
        """Whether a limit on its size or rate acted on it."""

    @property
    def anti_windup(self) -> str:
        """The name of the scheme that acts at a limit."""

    @property
    def notes(self) -> tuple[str, ...]:
        """That name, and why the scheme may not be trusted, for this loop and those inside it."""

    def step(self, reference: Any, measurement: Any, feedforward: Any = 0.0) -> Any:
        """Return the control for this sample: a number, or an array for several channels.

        ``feedforward`` is one more term ahead of the limits.
        """


class VectorFunction(Protocol):
    """What the service ``vector_function(expressions, names, parameters)`` returns.

    It is equal to another with the same names and ``texts``, and it hashes and pickles.
    """

    @property
    def texts(self) -> tuple[str, ...]:
        """The expressions, with the values of the parameters written in."""

    def __call__(self, point: Sequence[float]) -> list[float]:
        """Return the values. Where one is undefined it raises as :mod:`math` does."""

    def slopes(self, point: Sequence[Fraction]) -> list[list[Fraction | None]]:
        """Return the Jacobian, exact where it is rational, with None where the chain rule fails."""


class PoleAssignment(Protocol):
    """A solution of ``a x + b y = c`` and the controller ``S/R`` that it gives, in q = 1/z.

    The error function is ``a x/c`` and the closed loop ``b y/c``. ``R`` is ``x`` times the fixed
    poles and the cancelled zeros; ``S`` is ``y`` times the fixed zeros and the cancelled poles.
    """

    @property
    def original(self) -> Loop:
        """The loop that was designed for."""

    @property
    def A(self) -> Polynomial:
        """The plant's denominator."""

    @property
    def B(self) -> Polynomial:
        """Its numerator."""

    @property
    def cancelled_zeros(self) -> Polynomial:
        """The stable factor of ``B`` that the controller cancels."""

    @property
    def fixed_poles(self) -> Polynomial:
        """The tracked poles that the plant lacks, and ``R`` supplies."""

    @property
    def fixed_zeros(self) -> Polynomial:
        """1, or a sample of delay in ``S`` where the gain would otherwise be infinite."""

    @property
    def near(self) -> Polynomial:
        """The factor of ``c`` that cancels stable roots only to ``bits`` bits."""

    @property
    def a(self) -> Polynomial:
        """What is left of ``A``, times the fixed poles."""

    @property
    def b(self) -> Polynomial:
        """What is left of ``B``, times the fixed zeros."""

    @property
    def c(self) -> Polynomial:
        """The characteristic polynomial, less what is cancelled."""

    @property
    def x(self) -> Polynomial:
        """The free factor of ``R``."""

    @property
    def y(self) -> Polynomial:
        """The free factor of ``S``."""

    @property
    def bits(self) -> int:
        """The precision of whatever had to be rounded."""

    @property
    def exact(self) -> bool:
        """Whether the equation holds exactly."""

    def shortest(self) -> Self:
        """Return the solution whose ``x``, rather than ``y``, has the least degree."""

    def moved(self, t: Polynomial) -> Self:
        """Return the solution ``x + b t, y - a t``."""

    def without(self, factor: Polynomial) -> Self:
        """Return the controller with a stable factor of ``R`` replaced by its value at z = 1."""

    def finite(self, numerator: Polynomial, /) -> tuple[Polynomial, Fraction]:
        """Return the polynomial that this one over ``c`` nearly is, and a bound on the rest."""

    def loop(self) -> Loop:
        """Return the loop with ``S/R`` on its error, proved internally stable."""

    def notes(self, loop: Loop) -> tuple[str, ...]:
        """Return cautions about the finished loop."""

    def explain(self) -> list[Block]:
        """Return the working, from the plant to the controller."""


class AssignPoles(Protocol):
    """The service ``assign_poles``: the least controller that gives a loop the ``wanted`` poles.

    Its polynomials are in z. The open loop gets the poles ``tracked``. The plant's stable poles and
    zeros are cancelled if that is asked for, and whatever must be rounded keeps ``bits`` bits.
    """

    def __call__(
        self,
        loop: Loop,
        wanted: Polynomial,
        *,
        tracked: Polynomial = ...,
        cancel_poles: bool = ...,
        cancel_zeros: bool = ...,
        bits: int = ...,
    ) -> PoleAssignment: ...


@runtime_checkable
class Tabular(Protocol):
    """A result that chooses the table which a writer of CSV is to save, as a sweep does."""

    def columns(self) -> Mapping[str, Sequence[Any] | NDArray[Any]]:
        """Return equally long columns by their headings."""
