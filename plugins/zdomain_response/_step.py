"""The step response at the samples, and its metrics."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal

import numpy as np

import zdomain as zd
from zdomain.exact import to_float
from zdomain.expressions import as_number
from zdomain.formatting import number_text
from zdomain_response._mesh import Mesh
from zdomain_response._transient import RESOLUTION, require_stable, transient

_RISE_BANDS = {"10-90": (0.1, 0.9), "5-95": (0.05, 0.95), "0-100": (0.0, 1.0)}
_ROUNDING = 2e-15


@dataclass(frozen=True)
class StepResponse(zd.Result):
    """The response to a unit step of the reference, at the samples and not interpolated.

    Levels are shares of the final value, so a negative one is treated as its mirror image. If it
    is zero, only ``peak`` and ``peak_time`` are defined. Times are in seconds from the step.

    Attributes
    ----------
    final_value
        The limit of the output.
    overshoot
        How far the furthest sample passes the final value, in percent of it; 0 if none does.
    peak_time
        The time of the first sample that goes that far; None if there is no overshoot. With a
        final value of zero, the time of the sample that is largest in size.
    delay_time
        The time of the first sample at or past 50 %.
    rise_time
        From the first sample at or past the lower level of the rise band to the first at or past
        the upper. None for 0-100 % if the output only tends to its final value.
    settling_time
        The time of the first sample from which all are in the settling band, its edges included.
    undershoot
        How far the output goes to the wrong side of zero, in percent of the final value.
    peak
        The output at ``peak_time``.
    rise_band, settling_band
        The bands that were used, in percent.
    notes
        Cautions.
    """

    final_value: float
    overshoot: float | None = None
    peak_time: float | None = None
    delay_time: float | None = None
    rise_time: float | None = None
    settling_time: float | None = None
    undershoot: float | None = None
    peak: float | None = None
    rise_band: str = "10-90"
    settling_band: float = 2.0
    notes: tuple[str, ...] = ()
    model: zd.TransferFunction | None = field(default=None, repr=False, compare=False)
    loop: zd.Loop | None = field(default=None, repr=False, compare=False)

    def summary(self) -> Sequence[zd.Block]:
        rows = [("final value", number_text(self.final_value))]
        at = "" if self.peak_time is None else f" at {seconds(self.peak_time)}"
        if self.overshoot is None:
            return [zd.Table([*rows, ("peak", number_text(self.peak, 4) + at)])]
        rows.append(("overshoot", percent(self.overshoot) + at if self.overshoot else "none"))
        rows += [("undershoot", percent(self.undershoot))] * bool(self.undershoot)
        rows += [
            ("delay time", seconds(self.delay_time)),
            ("rise time", f"{seconds(self.rise_time)} ({self.rise_band} %)"),
            ("settling time", f"{seconds(self.settling_time)} ({self.settling_band:g} %)"),
        ]
        return [zd.Table(rows)]


def seconds(time: float | None) -> str:
    return "none" if time is None else f"{number_text(time, 6)} s"


def percent(share: float | None) -> str:
    return "none" if share is None else f"{number_text(share, 4)} %"


def step(
    loop: zd.Loop,
    *,
    rise_band: Literal["10-90", "5-95", "0-100"] = "10-90",
    settling_band: float = 2.0,
) -> StepResponse:
    """Measure the step response at the samples: overshoot, rise time and settling time.

    Parameters
    ----------
    rise_band
        The levels of the rise time, in percent of the final value.
    settling_band
        The half-width of the band of the settling time, in percent of the final value.
    """
    if not isinstance(rise_band, str) or rise_band not in _RISE_BANDS:
        raise zd.InputError(f"rise_band is one of {', '.join(_RISE_BANDS)}, not {rise_band!r}")
    with zd.located("settling_band"):
        band = to_float(as_number(settling_band))
        if not 1e-6 <= band < 100:
            raise zd.InputError(f"it is in percent, from 1e-6 to below 100, not {band:g}")
    require_stable(loop.characteristic)
    return replace(measure(loop.pulse.closed_loop, rise_band, band), loop=loop)


def measure(model: zd.TransferFunction, rise_band: str, settling_band: float) -> StepResponse:
    """Return the step metrics of a stable pulse transfer function."""
    above, below = model.polynomials
    response = transient([above], below)
    modes, final = response.modes, to_float(response.final)
    result = StepResponse(final, rise_band=rise_band, settling_band=settling_band, model=model)

    def time(k: int | None) -> float | None:
        return None if k is None else to_float(k * (model.exact_dt or Fraction(1)))

    size = float(max(np.abs(modes.weights).sum(), np.abs(modes.head).max(initial=0)))
    if not response.final:
        note = "The final value is zero, so the metrics that are shares of it are undefined."
        if not size:
            return replace(result, notes=("The output is zero at every sample.",))
        mesh = Mesh(modes.combined(np.array([[1.0], [-1.0]])), size * 1e-16)
        mesh.resolve(mesh.greatest(0))
        k = _first_peak(mesh)
        peak = float(modes.at(np.array([k]))[0, 0])
        return replace(result, peak=peak, peak_time=time(k), notes=(note,))

    # A sample that is exactly on a level must not fall short of it by rounding.
    slack = _ROUNDING * max(size, 1)
    mesh = Mesh(modes, RESOLUTION / 100)
    lower, upper = (level - 1 - slack for level in _RISE_BANDS[rise_band])
    half, band = -0.5 - slack, settling_band / 100 + slack
    backwards = -1 - max(RESOLUTION, 8 * slack)
    crossings = map(mesh.reaching, (lower, half, upper))
    mesh.resolve(mesh.greatest(RESOLUTION), mesh.least(backwards), mesh.leaving(band), *crossings)
    top, bottom = float(mesh.value.max()), float(mesh.value.min())
    start = 0 if rise_band == "0-100" else mesh.first_at(lower)
    end = mesh.first_at(upper)
    if top > RESOLUTION:
        peak_time = time(_first_peak(mesh))
        result = replace(result, peak=final * (1 + top), peak_time=peak_time)
    elif rise_band == "0-100" and end and modes.at(np.array([end - 1]))[0, 0] > -1e-7:
        end = None  # It crept to within rounding of the final value, and did not arrive.
    return replace(
        result,
        overshoot=100 * top if top > RESOLUTION else 0.0,
        undershoot=-100 * (bottom + 1) if bottom < backwards else 0.0,
        delay_time=time(mesh.first_at(half)),
        rise_time=None if start is None or end is None else time(end - start),
        settling_time=time(mesh.settled_from(band)),
    )


def _first_peak(mesh: Mesh) -> int:
    """Return the first of the samples that equal the greatest, to within rounding."""
    place = mesh.value.argmax()
    k, top = int(mesh.start[place]), float(mesh.value[place])
    first = mesh.first_at(top - _ROUNDING * max(mesh.envelope(k), top))
    return k if first is None else first
