"""Results as strict JSON."""

from __future__ import annotations

import dataclasses
import enum
import json
import math
import os
from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from zdomain._errors import PluginError
from zdomain.exact import Complex, Matrix, Polynomial, to_float

if TYPE_CHECKING:
    from zdomain._results._result import Result


def public_fields(value: Any) -> dict[str, Any]:
    names = [field.name for field in dataclasses.fields(value) if field.repr]
    for base in reversed(type(value).__mro__):
        names += [name for name, item in vars(base).items() if isinstance(item, cached_property)]
    return {name: getattr(value, name) for name in names if not name.startswith("_")}


def plain(value: Any) -> Any:
    """Return the value in JSON's types: complex is a pair, infinity text, and NaN None."""
    if isinstance(value, enum.Enum):
        return plain(value.value)
    if isinstance(value, np.ndarray | np.generic):
        finite = value.dtype.kind == "f" and np.isfinite(value).all()
        return value.tolist() if finite else plain(value.tolist())
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None if math.isnan(value) else str(value)
    if isinstance(value, Fraction):
        return plain(to_float(value))
    if isinstance(value, complex | Complex):
        return [plain(value.real), plain(value.imag)]
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, Polynomial | Matrix):
        return plain(value.floats())
    if hasattr(value, "to_dict"):
        return plain(value.to_dict())
    if dataclasses.is_dataclass(value):
        return plain(public_fields(value))
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    raise PluginError(f"a result holds a {type(value).__name__}, which is not a plain value")


def write_json(result: Result) -> str:
    """Write the fields as strict JSON."""
    return json.dumps(result.to_dict(), indent=2, allow_nan=False) + "\n"
