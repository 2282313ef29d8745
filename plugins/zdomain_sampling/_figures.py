"""Figures that several results share."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
from numpy.typing import NDArray

import zdomain as zd

FREQUENCY = "frequency (rad/s)"
_POINTS = 400
_DEPTH_DB = 40


def response_figure(
    title: str, models: Mapping[str, zd.Model], lowest: float, highest: float, caption: str = ""
) -> zd.Figure:
    """Return a Bode diagram of several models, whose view is set by the first.

    A discrete model is drawn up to its Nyquist frequency.
    """
    gains, phases = [], []
    anchor = None
    for label, model in models.items():
        top = highest if model.dt is None else min(highest, np.pi / model.dt)
        frequencies = np.geomspace(lowest, top * (1 - 1e-3), _POINTS)
        response = model.frequency_response(frequencies)
        # The lag of a long dead time turns too quickly to be unwrapped from the grid.
        lag = frequencies * _dead_time(model)
        with np.errstate(all="ignore"):
            gain = 20 * np.log10(abs(response))
            turned = np.nan_to_num(np.angle(response * np.exp(1j * lag)))
        phase = np.degrees(np.unwrap(turned) - lag)
        anchor = phase[0] if anchor is None else anchor
        phase += 360 * round((anchor - phase[0]) / 360)
        gains.append(zd.Series(frequencies, np.where(np.isfinite(gain), gain, np.nan), label))
        phases.append(zd.Series(frequencies, phase, label))
    return zd.Figure(
        title,
        (
            zd.Panel(tuple(gains), FREQUENCY, "gain (dB)", kind="log-x", y_limits=_view(gains)),
            zd.Panel(tuple(phases), FREQUENCY, "phase (°)", kind="log-x"),
        ),
        caption,
    )


def _dead_time(model: zd.Model) -> float:
    return model.delay if model.dt is None else model.dt * model.characteristic.deflate(0)[0]


def _view(gains: list[zd.Series]) -> tuple[float, float] | None:
    """Keep a zero or pole at z = -1 from stretching the axis."""
    first, every = np.asarray(gains[0].y), np.concatenate([np.asarray(s.y) for s in gains])
    if not np.isfinite(first).any():
        return None
    low = max(np.nanmin(every), np.nanmin(first) - _DEPTH_DB)
    high = min(np.nanmax(every), np.nanmax(first) + _DEPTH_DB)
    margin = max(1, (high - low) / 20)
    return float(low - margin), float(high + margin)


def points(
    values: NDArray[np.complex128], label: str, style: Literal["line", "poles", "region", "guide"]
) -> zd.Series:
    """Return points of the complex plane as a series."""
    return zd.Series(values.real, values.imag, label, style)
