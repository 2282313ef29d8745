"""Times and sampling periods, with or without a unit."""

import re
from collections.abc import Mapping
from fractions import Fraction

from zdomain._errors import InputError, quote
from zdomain.exact import PI, to_float
from zdomain.expressions._rational import as_number

_SECONDS = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], Fraction(1)),
    **dict.fromkeys(["ms", "msec"], Fraction(1, 10**3)),
    **dict.fromkeys(["us", "µs", "μs"], Fraction(1, 10**6)),
    "ns": Fraction(1, 10**9),
    "min": Fraction(60),
    "h": Fraction(3600),
}
_HERTZ = {"hz": Fraction(1), "khz": Fraction(10**3), "mhz": Fraction(10**6), "rad/s": 1 / (2 * PI)}
_UNIT = re.compile(rf"(?<=[\d.)\s])({'|'.join([*_SECONDS, *_HERTZ])})\s*$", re.IGNORECASE)


def _split(value: object, parameters: Mapping[str, object] | None) -> tuple[Fraction, str]:
    match = _UNIT.search(value[-40:]) if isinstance(value, str) else None
    if isinstance(value, str) and match and match[1] not in (parameters or {}):
        number = value[: -len(match[0])]
        if "/" in number and not number[-1].isspace():
            raise InputError(f"{quote(value)} is ambiguous; put a space before the unit")
        if match[1] == "mhz":
            raise InputError(f"{quote(value)} is ambiguous; write MHz or mHz")
        return as_number(number, parameters) / (10**9 if match[1] == "mHz" else 1), match[1].lower()
    return as_number(value, parameters), "s"


def as_time(value: object, parameters: Mapping[str, object] | None = None) -> Fraction:
    """Return a duration of zero or more in seconds, from a number or text like ``"40 ms"``."""
    number, unit = _split(value, parameters)
    if number < 0 or unit not in _SECONDS:
        raise InputError(f"{quote(value)} is not a time of zero or more")
    return number * _SECONDS[unit]


def as_period(value: object, parameters: Mapping[str, object] | None = None) -> Fraction:
    """Return a sampling period in seconds, from a number, ``"200 ms"`` or ``"5 Hz"``."""
    number, unit = _split(value, parameters)
    if number.numerator <= 0:
        raise InputError(f"the sampling period must be positive, not {quote(value)}")
    period = number
    if unit != "s":
        period = number * _SECONDS[unit] if unit in _SECONDS else 1 / (number * _HERTZ[unit])
    if not 1e-30 <= to_float(period) <= 1e30:
        raise InputError(f"the sampling period {quote(value)} is outside 1e-30 to 1e30 seconds")
    return period
