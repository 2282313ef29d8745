"""Which attributes of a result are its fields: those that JSON, sweeps and requirements see."""

import dataclasses
from functools import cached_property
from typing import Any, TypeVar

_Value = TypeVar("_Value", covariant=True)


class lazy_field(cached_property[_Value]):
    """Marks a method of a :class:`Result` as a field that is computed when it is first read.

    It is computed once, by the host that made the result.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> import zdomain as zd
    >>> @dataclass(frozen=True)
    ... class Square(zd.Result):
    ...     side: int
    ...
    ...     @zd.lazy_field
    ...     def area(self) -> int:
    ...         return self.side**2
    >>> Square(3).to_dict()
    {'side': 3, 'area': 9}
    """

    def __reduce__(self) -> tuple[Any, ...]:
        # A class from a script goes to a worker by value, and Python 3.11's lock cannot.
        return type(self), (self.func,), {"attrname": self.attrname}


def field_names(kind: type, *, lazy: bool = True) -> tuple[str, ...]:
    """Return the names of the fields of a result's class, with or without the ``lazy`` ones."""
    names = [field.name for field in dataclasses.fields(kind) if field.repr]
    for base in reversed(kind.__mro__) if lazy else ():
        members = vars(base).items()
        # Version 0.1 took every cached property for a field, and classes written for it mark none.
        marks = any(isinstance(member, lazy_field) for _, member in members)
        counted = lazy_field if marks else cached_property
        names += [name for name, member in members if isinstance(member, counted)]
    return tuple(name for name in dict.fromkeys(names) if not name.startswith("_"))


def public_fields(value: Any) -> dict[str, Any]:
    return {name: getattr(value, name) for name in field_names(type(value))}


def notes_of(result: object) -> tuple[str, ...]:
    """Return a result's cautions: its field ``notes``, which it need not have."""
    return tuple(getattr(result, "notes", ()))
