"""What a field measures, which its name tells, and the units in typed values."""

import math
import re
from collections.abc import Sequence
from typing import Literal, TypeAlias

import zdomain as zd

Quantity: TypeAlias = Literal[
    "number", "time", "frequency", "angle", "decibels", "gain", "percent", "share"
]

# The endings of ``analysis.field``. One without an analysis holds for any plugin's fields.
_ENDINGS: dict[Quantity, tuple[str, ...]] = {
    "frequency": (
        "frequency",
        "frequencies",
        "crossover",
        "bandwidth",
        "nyquist.through_minus_one",
    ),
    # A period is read as a time. Given as a rate, "at least" would come to mean "at most".
    "time": ("_time", "_period", "_periods", "delay_margin", "intersample.ripple_from"),
    "angle": ("phase_margin", "sampling.hold_lag", "root_locus.asymptote_angles"),
    "decibels": ("_db",),
    "gain": (
        "gain_margin",
        "margins.resonant_peak",
        "steady_state.kp",
        "steady_state.kv",
        "steady_state.ka",
    ),
    "percent": ("shoot", "step.settling_band", "intersample.ripple"),
    "share": (".damping",),
}
_FREQUENCY_UNIT = re.compile(r"(?<![a-z_])[kmg]?(hz|rad/s(ec)?)\s*$", re.IGNORECASE)
_TIME_UNIT = re.compile(r"(?<![a-z_/])([muµμn]?s|m?secs?|seconds?|min|h)\s*$")


def quantity_of(field: str) -> Quantity:
    """Return what ``analysis.field`` measures, or ``number`` if it takes no unit."""
    for quantity, endings in _ENDINGS.items():
        if field.endswith(endings):
            return quantity
    return "number"


def has_frequency_unit(value: object) -> bool:
    """Say whether the value is text that ends in hertz or rad/s, with any prefix."""
    return isinstance(value, str) and bool(_FREQUENCY_UNIT.search(value))


def has_time_unit(value: object) -> bool:
    """Say whether the value is text that ends in a unit of time."""
    return isinstance(value, str) and bool(_TIME_UNIT.search(value))


def is_in_decibels(value: object) -> bool:
    """Say whether the value is text that ends in dB."""
    return isinstance(value, str) and value.rstrip().lower().endswith("db")


def is_in_hertz(value: object) -> bool:
    """Say whether the value is text that ends in hertz, with any prefix."""
    return has_frequency_unit(value) and str(value).rstrip().lower().endswith("hz")


def is_bare(value: object) -> bool:
    """Say whether the value is a plain number that a unit would change: any but 0 and infinity."""
    try:
        return 0 < abs(float(str(value))) < math.inf
    except ValueError:
        return False


def refuse_shared_unit(texts: Sequence[str]) -> None:
    """Refuse bare numbers beside one with a unit, which may have been meant for them all."""
    for text in filter(is_bare, texts):
        raise zd.InputError(f"{text.strip()} has no unit; give one after every value")
