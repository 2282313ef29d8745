"""Conversions between s and z as results that show their steps."""

import math
from dataclasses import dataclass, field
from fractions import Fraction

import zdomain as zd
from zdomain.exact import Real, nearest_whole
from zdomain.formatting import number_text
from zdomain.toolkit import echoing, read_model, read_number
from zdomain_sampling._bode import bode_figure
from zdomain_sampling._conversion._steps import steps_back, steps_forward, steps_to_multiple
from zdomain_sampling._discretize._matched import InfiniteZeros
from zdomain_sampling._to_continuous._methods import discrete_model, to_continuous
from zdomain_sampling._to_continuous._resample import resample


@dataclass(frozen=True)
class Conversion(zd.Result):
    """A model taken from s to z, from z to s, or to another period.

    Attributes
    ----------
    original, model
        The model before and after.
    method
        The method's name.
    prewarp
        The frequency in rad/s at which Tustin's rule is exact, or None.
    notes
        The new model's notes.
    """

    original: zd.Model
    model: zd.Model
    method: str
    prewarp: float | None
    notes: tuple[str, ...]
    _prewarp: Fraction | None = field(repr=False)

    @property
    def title(self) -> str:
        old, new = map(_period_text, self._both)
        if not self.original.is_discrete:
            return f"Discretised by {self.method}, {new}"
        if not self.model.is_discrete:
            return f"Back from {self.method}, {old}"
        return f"Resampled by {self.method} from {old} to {new}"

    @property
    def _both(self) -> tuple[zd.Model, zd.Model]:
        return self.original, self.model

    def summary(self) -> list[zd.Block]:
        if isinstance(self.model, zd.StateSpace):
            labelled = zip(("Given", "Result"), self._both, strict=True)
            return [zd.Section(label, zd.describe(model)) for label, model in labelled]
        return [*zd.describe(self.original), *zd.describe(self.model)]

    def explain(self) -> list[zd.Block]:
        old, new = self._both
        if not old.is_discrete:
            blocks = steps_forward(old, new, self.method, self._prewarp)
        elif not new.is_discrete:
            blocks = steps_back(old, new, self.method, self._prewarp)
        else:
            blocks = self._steps_through_s()
        return [*blocks, self._figure()] if old.is_siso else blocks

    def _figure(self) -> zd.Figure:
        nyquists = [math.pi / model.dt for model in self._both if model.dt]
        corners = [abs(p) for m in self._both if not m.is_discrete for p in m.poles if p]
        # A decade below the slowest pole, but two to eight decades below the Nyquist frequency.
        lowest = max(min([*corners, min(nyquists) / 10]) / 10, min(nyquists) / 1e8)
        curves = {_period_text(m): m for m in sorted(self._both, key=lambda m: m.dt or 0)}
        return bode_figure("Frequency responses", curves, lowest, max(nyquists))

    def _steps_through_s(self) -> list[zd.Block]:
        old, new = self._both
        periods = nearest_whole(Fraction(new.exact_dt or 0) / (old.exact_dt or 1))
        if self.method == "zoh" and periods is not None:
            return steps_to_multiple(periods)
        between = to_continuous(old, self.method, prewarp=self._prewarp)
        back = [*steps_back(old, between, self.method, self._prewarp), *zd.describe(between)]
        onward = steps_forward(between, new, self.method, self._prewarp)
        return [
            zd.Section("Back to continuous time", back),
            zd.Section("On to the new period", onward),
        ]


def _period_text(model: zd.Model) -> str:
    return "continuous" if model.exact_dt is None else f"T = {number_text(model.exact_dt)} s"


def _conversion(old: zd.Model, new: zd.Model, method: str, prewarp: Real | None) -> Conversion:
    frequency = None if prewarp is None else read_number(prewarp, "prewarp", "frequency")
    return Conversion(
        original=old,
        model=new,
        method=method,
        prewarp=None if frequency is None else float(frequency),
        notes=new.notes,
        _prewarp=frequency,
    )


@echoing
def explain_discretize(
    model: zd.Model | str,
    dt: Real,
    *,
    method: str = "zoh",
    prewarp: Real | None = None,
    infinite_zeros: InfiniteZeros | None = None,
) -> Conversion:
    """Discretise a model, with the steps.

    Parameters
    ----------
    model
        A function of s, or a file of matrices.
    dt
        The sampling period: seconds, or ``20 ms``.
    method
        ``zoh``, ``foh`` (the triangle hold), ``extrapolating``, ``impulse``, ``tustin``,
        ``forward``, ``backward``, ``matched``, or one from another plugin.
    prewarp
        For ``tustin``: the frequency at which the response is to be exact: rad/s, or ``50 Hz``.
    infinite_zeros
        For ``matched``: how many zeros stay at infinity rather than go to z = -1. The default is
        ``keep-one``.

    Examples
    --------
    >>> from zdomain_sampling import explain_discretize
    >>> print(explain_discretize("1/(s + 1)", 1).model)
    0.632121/(z - 0.367879)
    """
    T = read_number(dt, "dt", "period")
    given = read_model(model, time="continuous")
    options = {"prewarp": prewarp, "infinite_zeros": infinite_zeros}
    chosen = {name: value for name, value in options.items() if value is not None}
    return _conversion(given, given.discretize(T, method, **chosen), method, prewarp)


@echoing
def explain_to_continuous(
    model: zd.Model | str,
    dt: Real | None = None,
    *,
    method: str = "zoh",
    prewarp: Real | None = None,
) -> Conversion:
    """Take a discrete model back to continuous time, with the steps.

    Parameters
    ----------
    model
        A function of z, or a file of matrices.
    dt
        Its sampling period, unless it has one: seconds, or ``20 ms``.
    method
        ``zoh``, ``foh``, ``tustin``, ``matched``, ``forward`` or ``backward``.
    prewarp
        For ``tustin``: the frequency at which the rule was exact: rad/s, or ``50 Hz``.

    Examples
    --------
    >>> from zdomain_sampling import explain_to_continuous
    >>> print(explain_to_continuous("0.05(z + 1)/(z - 1)", 0.1, method="tustin").model)
    1/s
    """
    given, _ = discrete_model(model, dt)
    return _conversion(given, to_continuous(given, method, prewarp=prewarp), method, prewarp)


@echoing
def explain_resample(
    model: zd.Model | str,
    dt: Real,
    *,
    method: str = "zoh",
    original_dt: Real | None = None,
    prewarp: Real | None = None,
) -> Conversion:
    """Take a discrete model to another period, with the steps.

    Parameters
    ----------
    model
        A function of z, or a file of matrices.
    dt
        The new period: seconds, or ``20 ms``.
    method
        ``zoh`` for a plant, ``tustin`` for a controller, or another method that has a way back.
    original_dt
        The model's own period, if it is text: seconds, or ``20 ms``.
    prewarp
        For ``tustin``: the frequency at which the response is to be kept: rad/s, or ``50 Hz``.

    Examples
    --------
    >>> from zdomain_sampling import explain_resample
    >>> print(explain_resample("0.1/(z - 1)", 0.25, original_dt=0.1).model)
    0.25/(z - 1)
    """
    given, _ = discrete_model(model, original_dt, "original_dt")
    new = resample(given, dt, method, prewarp=prewarp)
    if new.exact_dt == given.exact_dt:
        new = new.with_notes("The model has this period already; dt is the new one.")
    return _conversion(given, new, method, prewarp)
