"""A nonlinear map, as the user gives it."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.expressions import Node, parse
from zdomain.toolkit import echo, read_parameters
from zdomain_liapunov._maps._calculus import constant, evaluate, in_doubles, jacobian
from zdomain_liapunov._maps._notation import (
    check_quotients,
    plain_digits,
    split_equations,
    without_bars,
)

Array = NDArray[np.float64]
# The boxes that a proof needs grow exponentially with the states; 12 halved once make 4,096.
_MOST_STATES = 12
# The step of a central difference, as a share of a state's scale. It is near the cube root of a
# double's rounding, where that and the error of truncation balance.
_STEP = 1e-6


@dataclass(frozen=True)
class Map:
    """A function of the states, from expressions or a callable.

    Called on a list of states it gives a list of values. Only expressions take anything but arrays
    of doubles, so only they allow a proof.
    """

    names: tuple[str, ...]
    parameters: Mapping[str, Fraction]
    source: tuple[Node, ...] | Callable[..., Any]
    outputs: int

    @property
    def is_symbolic(self) -> bool:
        return isinstance(self.source, tuple)

    def __call__(self, x: Sequence[Any]) -> list[Any]:
        if not isinstance(self.source, tuple):
            return list(np.array([self._one(self.source, point) for point in np.array(x).T]).T)
        doubles = in_doubles(x[0])
        values = {name: constant(v, doubles=doubles) for name, v in self.parameters.items()}
        values |= zip(self.names, x, strict=True)
        return [evaluate(tree, values, doubles=doubles) for tree in self.source]

    def _one(self, function: Callable[..., Any], point: Array) -> Array:
        try:
            value = function(point) if np.isfinite(point).all() else None
        except (ArithmeticError, ValueError) as error:
            if isinstance(error, ValueError) and "unpack" in str(error):
                raise self._misfit(error) from error
            value = None
        except (IndexError, TypeError) as error:
            raise self._misfit(error) from error
        if value is None:
            return np.full(self.outputs, np.nan)
        found = np.ravel(value)
        if found.size != self.outputs or found.dtype.kind not in "fiu":
            raise zd.InputError(f"the callable must return {self.outputs} real number(s)")
        return found.astype(float)

    def _misfit(self, error: Exception) -> zd.InputError:
        return zd.InputError(
            f"the callable failed on an array of {len(self.names)} state(s) ({error}); the box "
            "needs a row, or the equilibrium an entry, for each state"
        )

    def at(self, points: Array) -> Array:
        """Return the values, for points in columns, in doubles."""
        return np.array(np.broadcast_arrays(points[0], *self(list(points)))[1:], dtype=float)

    def slopes(self, points: Array, scales: Array) -> Array:
        """Return a Jacobian for each column; a callable's is by central differences."""
        if self.is_symbolic:
            rows = jacobian(self, list(points))[1]
            return np.moveaxis(
                np.array([np.broadcast_arrays(points[0], *r)[1:] for r in rows]), 2, 0
            )
        columns = [
            (self.at(points + step[:, None]) - self.at(points - step[:, None])) / (2 * step.sum())
            for step in np.diag(scales * _STEP)
        ]
        return np.array(columns).T

    def scalar(self, value: object) -> "Map":
        """Read a function of the same states that has one value."""
        return replace(self, source=_source([value], self.names, self.parameters), outputs=1)


def read_map(f: object, states: object, parameters: object, size: Callable[[], int]) -> Map:
    """Read a map; ``size`` gives the number of states of a callable whose states have no names."""
    parts: list[Any] = [f] if callable(f) else _words(f, "f")
    names = () if states is None else tuple(_words(states, "states", r"[\s,;]+"))
    n = (len(names) or size()) if callable(f) else len(parts)
    if not 0 < n <= _MOST_STATES:
        raise zd.InputError(f"a map has 1 to {_MOST_STATES} states, not {n}")
    if not callable(f):
        with zd.located("f"):
            names, parts = _in_order(names, *split_equations(parts))
    if not names:
        numbered = n > 1 or (not callable(f) and "x1" in parts[0])
        names = tuple(f"x{i + 1}" for i in range(n)) if numbered else ("x",)
    values = read_parameters(parameters)
    if len(names) != n or len({*names, *values}) != n + len(values):
        raise zd.InputError(f"states needs {n} names that differ, and that no parameter has")
    if not callable(f):
        pairs = zip(names, parts, strict=True)
        echo("map", "; ".join(f"next {name} = {part.strip()}" for name, part in pairs), "discrete")
    with zd.located("f"):
        return Map(names=names, parameters=values, source=_source(parts, names, values), outputs=n)


def _in_order(
    names: tuple[str, ...], left: tuple[str, ...], parts: list[str]
) -> tuple[tuple[str, ...], list[str]]:
    """Match equations to states by their left sides; numbered states go by their numbers."""
    if not left:
        return names, parts
    numbered = tuple(f"x{i + 1}" for i in range(len(left)))
    names = names or (numbered if set(left) == set(numbered) else left)
    if len(set(left)) < len(left) or sorted(names) != sorted(left):
        raise zd.InputError(f"it needs one equation for each state, but has {', '.join(left)}")
    return names, [parts[left.index(name)] for name in names]


def _words(value: object, name: str, separator: str = r"[,;\n]") -> list[str]:
    if isinstance(value, str):
        text = plain_digits(value).strip()
        if text.startswith("[") and text.endswith("]"):
            text = text[1:-1]
        return [word for word in re.split(separator, text) if word.strip()]
    if isinstance(value, list | tuple) and all(isinstance(x, str | int | float) for x in value):
        return [plain_digits(str(x)) for x in value]
    raise zd.InputError(f'{name} must be text with ";" between its parts, or a list of them')


def _source(parts: list[Any], names: tuple[str, ...], values: Mapping[str, Fraction]) -> Any:
    return parts[0] if callable(parts[0]) else read_trees(parts, names, values)


def read_trees(
    parts: Sequence[str], names: tuple[str, ...], values: Mapping[str, Fraction]
) -> tuple[Node, ...]:
    functions = ["abs", "sat"]
    if "sign" not in {*names, *values}:
        functions.append("sign")
    trees = tuple(parse(without_bars(text), names, functions, parameters=values) for text in parts)
    for text in parts:
        check_quotients(without_bars(text))
    return trees
