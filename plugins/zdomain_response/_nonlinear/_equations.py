"""Reading a plant's equations, from text or from a Python function."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

import zdomain as zd
from zdomain import contracts, limits
from zdomain.exact import to_float
from zdomain.expressions import as_whole_number

_NAME = r"[^\W\d]\w*"
_PRIMES = str.maketrans(
    {"′": "'", "’": "'", "″": "''"} | dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True))
)
# A left side: x' =, x'' = or dx/dt =.
_DERIVATIVE = re.compile(rf"\s*(?:({_NAME})('+)|d\s*({_NAME})\s*/\s*dt)\s*=")
_LABEL = re.compile(rf"\s*{_NAME}\s*=")


@dataclass(frozen=True)
class PythonFunction:
    """A user's ``function(x, u, **parameters)``, called on the states and inputs in one list."""

    function: Callable[..., Any]
    states: int
    parameters: tuple[tuple[str, float], ...]

    def __call__(self, point: Sequence[float]) -> list[float]:
        x, u = np.array(point[: self.states]), np.array(point[self.states :])
        try:
            value = self.function(x, u, **dict(self.parameters))
        except (IndexError, TypeError, ValueError) as error:
            if isinstance(error, ValueError) and "unpack" not in str(error):
                raise
            raise zd.InputError(
                f"the plant's function failed on arrays x of {len(x)} and u of {len(u)} ({error}); "
                "it is called as f(x, u), and states and inputs give those sizes"
            ) from error
        # With one input, u[0] and u are easily mixed up, and the second makes a ragged list.
        found = np.hstack(value) if isinstance(value, list | tuple) and value else np.ravel(value)
        if found.dtype.kind not in "fiu":
            raise zd.InputError(f"the plant's function must return real numbers, not {value!r}")
        values: list[float] = found.astype(float).tolist()
        return values

    def slopes(self, point: Sequence[Fraction]) -> None:
        """Return nothing: they are found by differences."""


Function: TypeAlias = contracts.VectorFunction | PythonFunction


@dataclass(frozen=True)
class Equations:
    """``x' = rates(x, u)`` and ``y = outputs(x, u)``. Both take the states and then the inputs."""

    states: tuple[str, ...]
    inputs: tuple[str, ...]
    rates: Function
    outputs: Function

    @property
    def names(self) -> tuple[str, ...]:
        return self.states + self.inputs


def read_equations(
    dynamics: object,
    states: object,
    inputs: object,
    outputs: object,
    values: Mapping[str, Fraction],
) -> Equations:
    named = _names(states, "states", "x")
    controls = _names(inputs, "inputs", "u") or ("u",)
    texts: list[str] = []
    if not callable(dynamics):
        with zd.located("dynamics"):
            named, texts = _first_order(dynamics, named)
    elif not named:
        raise zd.InputError("a function does not say how many states it has; give states")
    names = named + controls
    for name in names:
        if names.count(name) > 1 or name in values or name == "pi":
            raise zd.InputError(
                f"{name} is the name of two things; each state, input and parameter needs its own"
            )

    def function(given: object, name: str) -> Function:
        if callable(given):
            doubles = tuple((key, to_float(value)) for key, value in values.items())
            return PythonFunction(given, len(named), doubles)
        with zd.located(name):
            parts = [_without_primes(_LABEL.sub("", part, 1), named) for part in _parts(given)]
            found: Function = zd.current_host().service("vector_function")(parts, names, values)
        return found

    return Equations(
        states=named,
        inputs=controls,
        rates=function(texts or dynamics, "dynamics"),
        outputs=function(named if outputs is None else outputs, "outputs"),
    )


def plain_name(name: str) -> str:
    """Return ``x_dot`` for ``x'``, ``x_ddot`` for ``x''`` and so on."""
    name = name.translate(_PRIMES).strip()
    stem = name.rstrip("'")
    return name if stem == name else f"{stem}_{'d' * (len(name) - len(stem))}ot"


def _without_primes(text: str, states: Sequence[str]) -> str:
    stems = "|".join(map(re.escape, sorted(states, key=len, reverse=True)))
    for found in re.findall(rf"(?:{stems})'+", text):
        if plain_name(found) not in states:
            raise zd.InputError(f"{found} is not a state; solve the equations for it")
    return re.sub(rf"(?:{stems})'+", lambda found: f" {plain_name(found[0])} ", text)


def _names(given: object, name: str, letter: str) -> tuple[str, ...]:
    """Return the names that are given, or as many as are asked for."""
    if given is None:
        return ()
    if isinstance(given, int | np.integer):
        count = as_whole_number(given, name, 1, limits.ORDER)
        return (letter,) if count == 1 else tuple(f"{letter}{i + 1}" for i in range(count))
    words = re.findall(r"[^\s,;\[\]]+", given) if isinstance(given, str) else given
    if isinstance(words, list | tuple) and words:
        names = tuple(plain_name(str(word)) for word in words)
        if all(word.isidentifier() for word in names):
            return names
    raise zd.InputError(f'{name}: give names, such as ["{letter}1", "{letter}2"], or how many')


def _parts(given: object) -> list[str]:
    parts = given
    if isinstance(given, str):
        parts = [part for part in re.split(r"[,;\n]", given) if part.strip()]
    kinds = str | int | float | Decimal | Fraction
    if not (isinstance(parts, list | tuple) and parts and all(isinstance(p, kinds) for p in parts)):
        raise zd.InputError('give a list of expressions, or text with ";" between them')
    return [str(part).translate(_PRIMES) for part in parts]


def _first_order(dynamics: object, states: tuple[str, ...]) -> tuple[tuple[str, ...], list[str]]:
    """Return the states, and the derivative of each. ``x'' = f`` is two equations."""
    if isinstance(dynamics, Mapping):
        dynamics = [
            f"{key} = {text}" if _DERIVATIVE.match(f"{key}=") else f"{key}' = {text}"
            for key, text in dynamics.items()
        ]
    parts = _parts(dynamics)
    if not any("=" in part for part in parts):
        states = states or _names(len(parts), "states", "x")
        if len(states) != len(parts):
            raise zd.InputError(f"there are {len(parts)} expressions for {len(states)} states")
        return states, parts
    rates: dict[str, str] = {}
    for part in parts:
        if not (left := _DERIVATIVE.match(part)):
            raise zd.InputError(
                f'"{part.strip()[:60]}" does not give a derivative; begin every equation as '
                "x' =, x'' = or dx/dt =, or none of them"
            )
        stem, order = left[1] or left[3], len(left[2] or "'")
        chain = [plain_name(stem + "'" * primes) for primes in range(order)]
        if rates.keys() & chain:
            raise zd.InputError(f"there are two equations for {stem}")
        rates |= zip(chain, [*chain[1:], part[left.end() :]], strict=True)
    if states and sorted(states) != sorted(rates):
        raise zd.InputError(
            f"the equations are for {', '.join(rates)}, but the states are {', '.join(states)}"
        )
    states = states or tuple(rates)
    return states, [rates[name] for name in states]
