"""The values of fields as JSON that reads back to equal values of the same types.

Reading imports nothing and calls no constructor that a file names, as unpickling would.
"""

import dataclasses
import enum
import sys
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

from zdomain.exact import Matrix, Polynomial


def encode(value: Any) -> Any:
    """Return a scalar as it is, and anything else as a list that starts with its kind.

    Raises
    ------
    TypeError
        If the value is of a kind that could not be read back.
    """
    kind = type(value)
    if value is None or kind in {bool, int, float, str}:
        return value
    if kind in {tuple, list}:
        return [kind.__name__, *map(encode, value)]
    if kind is dict:
        return ["dict", *map(encode, value.items())]
    if kind is complex:
        return ["complex", value.real, value.imag]
    if kind is Fraction:
        return ["fraction", hex(value.numerator), hex(value.denominator)]
    if kind is Polynomial:
        return ["polynomial", encode(value.coefficients)]
    if kind is Matrix:
        return ["matrix", encode(value.rows)]
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biufc":
        tag = "array" if isinstance(value, np.ndarray) else "scalar"
        return [tag, value.dtype.name, encode(value.shape), encode(value.ravel().tolist())]
    if isinstance(value, enum.Enum):
        return ["member", _name_of(kind), encode(value.value)]
    if isinstance(value, tuple) and hasattr(kind, "_fields"):
        return ["named tuple", _name_of(kind), *map(encode, value)]
    if dataclasses.is_dataclass(kind):
        fields = [encode(getattr(value, field.name)) for field in dataclasses.fields(kind)]
        return ["record", _name_of(kind), *fields]
    raise TypeError(f"a {kind.__name__} cannot be kept in a file")


def decode(data: Any) -> Any:
    """Return the value that was encoded. Any error means that it cannot be had here."""
    if not isinstance(data, list):
        return data
    match [data[0], *map(decode, data[1:])]:
        case ["tuple", *items]:
            return tuple(items)
        case ["list", *items]:
            return items
        case ["dict", *pairs]:
            return dict(pairs)
        case ["complex", real, imag]:
            return complex(real, imag)
        case ["fraction", numerator, denominator]:
            return Fraction(int(numerator, 16), int(denominator, 16))
        case ["polynomial", coefficients]:
            return Polynomial(coefficients)
        case ["matrix", rows]:
            return Matrix(rows)
        case ["array", dtype, shape, entries]:
            return np.array(entries, dtype).reshape(shape)
        case ["scalar", dtype, _, entries]:
            return np.array(entries, dtype)[0]
        case ["member", name, value] if issubclass(kind := _named(name), enum.Enum):
            return next(member for member in kind if member.value == value)
        case ["named tuple", name, *items]:
            return tuple.__new__(_named(name), items)
        case ["record", name, *fields]:
            return _record(_named(name), fields)
    raise ValueError(f"{data[0]} is no kind of value")


def _record(kind: Any, values: list[Any]) -> Any:
    fields = dataclasses.fields(kind)  # which refuses any class but a dataclass
    record = kind.__new__(kind)
    for field, value in zip(fields, values, strict=True):
        object.__setattr__(record, field.name, value)
    return record


def _name_of(kind: type) -> str:
    if "<locals>" in kind.__qualname__:
        raise TypeError(f"the class {kind.__name__} is local to a function")
    return f"{kind.__module__}:{kind.__qualname__}"


def _named(name: str) -> Any:
    """Return a class of a module that is loaded already."""
    module, _, path = name.partition(":")
    return reduce(lambda outer, part: vars(outer)[part], path.split("."), sys.modules[module])
