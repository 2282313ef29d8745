"""The verdict and the few numbers that head a report."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import zdomain as zd
from zdomain.formatting import number_text

ANALYSES = ("stability", "margins", "step", "intersample", "steady_state")
VERDICTS = {"stable": "Stable", "marginal": "Marginally stable", "unstable": "Unstable"}


@dataclass(frozen=True)
class KeyFigure:
    """A named value, and a remark in smaller type."""

    name: str
    value: str
    remark: str = ""


def verdict(report: zd.Report) -> str:
    """Return ``stable``, ``marginal`` or ``unstable``, or nothing if that was not analysed."""
    return str(getattr(report.results.get("stability"), "verdict", ""))


def key_figures(report: zd.Report) -> list[KeyFigure]:
    """Return the headline numbers of whichever analyses ran."""
    return list(_key_figures(report))


def _key_figures(report: zd.Report) -> Iterator[KeyFigure]:
    def field(analysis: str, name: str) -> Any:
        return getattr(report.results.get(analysis), name, None)

    if (radius := field("stability", "spectral_radius")) is not None:
        yield KeyFigure("Largest pole modulus", _modulus(radius))
    # For any other loop, margins and error constants would promise what it does not do.
    if verdict(report) not in {"stable", ""}:
        return
    if (ratio := field("margins", "gain_margin")) is not None:
        decibels = 20 * math.log10(ratio) if ratio > 0 else -math.inf
        where = _at(field("margins", "phase_crossover"), "rad/s")
        yield KeyFigure("Gain margin", _quantity(decibels, " dB"), where)
    if (angle := field("margins", "phase_margin")) is not None:
        where = _at(field("margins", "gain_crossover"), "rad/s")
        yield KeyFigure("Phase margin", _quantity(angle, "°"), where)
    if (overshoot := field("step", "overshoot")) is not None:
        remark = "at the samples"
        if (between := field("intersample", "overshoot")) is not None:
            differs = _quantity(between, "") != _quantity(overshoot, "")
            remark += f"; {_quantity(between, ' %')} between them" * differs
        yield KeyFigure("Overshoot", _quantity(overshoot, " %"), remark)
    if (settling := field("step", "settling_time")) is not None:
        band = field("step", "settling_band")
        remark = f"to within {_quantity(band, ' %')}" if band else ""
        yield KeyFigure("Settling time", _quantity(settling, " s"), remark)
    if (order := field("steady_state", "system_type")) is not None:
        name = {0: "kp", 1: "kv", 2: "ka"}.get(order, "")
        constant = field("steady_state", name)
        remark = "" if constant is None else f"{name.title()} = {_quantity(constant, '')}"
        yield KeyFigure("System type", str(order), remark)


def _modulus(radius: float) -> str:
    gap = abs(radius - 1)
    return number_text(radius, None if 0 < gap < 0.01 else 4)


def _quantity(value: float, unit: str) -> str:
    text = "infinite" if value == math.inf else number_text(value, 4) + unit
    return text.replace("-", "−", text.startswith("-"))


def _at(value: float | None, unit: str) -> str:
    return "no crossing" if value is None else f"at {_quantity(value, f' {unit}')}"
