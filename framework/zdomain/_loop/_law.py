"""A controller as it was written: blocks and models, in series and in parallel."""

from __future__ import annotations

import inspect
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, cast

from zdomain._arguments._numbers import read_number
from zdomain._errors import InputError, PluginError, located
from zdomain._loop._law_writing import written_model, written_number
from zdomain._loop._stage import Linear, Stage, connected, discretized, paths_of
from zdomain._models._base import Immutable, Model
from zdomain._models._from_text import Parameters, optional_period
from zdomain._models._two_dof import Controller, TwoDofController, as_controller
from zdomain._seam import above
from zdomain.exact import PI, Real, to_float
from zdomain.formatting import frequency_text

if TYPE_CHECKING:
    from zdomain._forward import ControlBlock


class ControlLaw(Immutable):
    """Blocks and models in series and in parallel. :func:`as_law` makes one.

    Laws combine by ``*``, ``+`` and ``-``, with one another, text, numbers, models and PID
    controllers. ``str(law)`` reads back exactly.

    Attributes
    ----------
    kind
        ``block``, ``model``, ``series`` or ``parallel``.
    name, arguments
        A block's name, and the arguments that it was given, by name. A number is a fraction, or
        text if it has a unit.
    given
        What a ``model`` is: a model, or any :class:`Controller`.
    parts
        The laws that a ``series`` multiplies or a ``parallel`` adds.
    """

    __array_ufunc__ = None
    kind: Literal["block", "model", "series", "parallel"]
    name: str = ""
    given: Controller | None = None
    parts: tuple[ControlLaw, ...] = ()
    _arguments: tuple[tuple[str, object], ...] = ()
    # How many arguments are written without their names, and the block as it was typed.
    _by_position: int = 0
    _typed: str = ""

    def __init__(self, kind: str, **fields: Any) -> None:
        self.__dict__.update(fields, kind=kind)

    @property
    def arguments(self) -> Mapping[str, object]:
        return dict(self._arguments)

    def blocks(self) -> Iterator[ControlLaw]:
        """Yield the blocks and models, in the order in which they were written."""
        if not self.parts:
            yield self
        for part in self.parts:
            yield from part.blocks()

    def to_model(self) -> Linear:
        """Return the law before it is discretised: in s, if its blocks have such a form."""
        if self.kind in {"series", "parallel"}:
            return connected(self.kind, [part.to_model() for part in self.parts])
        if self.given is not None:
            return self.given.to_model()
        with located(self.name):
            made = self._made(dt=None, sample=None)
        return made.model if isinstance(made, Stage) else made.to_model()

    def sampled(self, dt: Real, method: str = "tustin", prewarp: Real | None = None) -> Stage:
        """Discretise each block on its own.

        A block that has a frequency of its own gets Tustin's rule, prewarped there. Other
        continuous parts get ``method`` and ``prewarp``.
        """
        period = read_number(dt, "dt", "period")
        frequency = None if prewarp is None else read_number(prewarp, "prewarp", "frequency")
        stage = self._sampled(period, method, frequency)
        for block in stage.blocks() if stage.parts else ():
            if getattr(block.source, "control_limits", (None, None)) != (None, None):
                raise InputError(
                    "a block with limits of its own is only a part of this law; give them as the "
                    "loop's control_limits"
                )
        return stage

    def _sampled(self, dt: Fraction, method: str, prewarp: Fraction | None) -> Stage:
        if self.kind in {"series", "parallel"}:
            for part in self.parts:
                _check_part(part)
            parts = tuple(part._sampled(dt, method, prewarp) for part in self.parts)
            model = connected(self.kind, [part.model for part in parts])
            return Stage(model, self.kind, parts, name=str(self))
        with located(self.name) if self.name else nullcontext():
            sample = partial(ControlLaw._sampled, dt=dt, method=method, prewarp=prewarp)
            made = self._made(dt=dt, sample=sample) if self.given is None else self.given
            if isinstance(made, Stage):
                return replace(made, name=str(self))
            if self.name and (own := self._own_frequency(dt)):
                method, prewarp = "tustin", own
            stage = discretized(as_controller(made.to_model(), dt), dt, method, prewarp)
        if stage.model.exact_dt != dt:
            raise InputError(f"{self} has dt={stage.model.dt}, not {to_float(dt)}")
        return replace(stage, name=str(self), source=made)

    @property
    def _offering(self) -> ControlBlock:
        offered = above.host().offerings("blocks")
        if self.name not in offered:
            raise PluginError(f"no plugin offers the block {self.name}")
        return cast("ControlBlock", offered[self.name])

    def _made(self, **supplied: object) -> Controller | Stage:
        """Call the block's function, with what it asks for of the loop."""
        block = self._offering
        asked = {name: value for name, value in supplied.items() if name in block.options}
        call = inspect.signature(block.function).bind(**self.arguments, **asked)
        call.apply_defaults()
        made = block(*call.args, **call.kwargs)
        if not isinstance(made, Controller | Stage):
            raise PluginError(f"{self.name} returned {type(made).__name__}, not a model")
        return made

    def _own_frequency(self, dt: Fraction) -> Fraction | None:
        block = self._offering
        parameter = inspect.signature(block.function).parameters.get(block.prewarp or "")
        if parameter is None:
            return None
        given = self.arguments.get(parameter.name, parameter.default)
        if given is None:
            return None
        frequency = read_number(given, parameter.name, "frequency")
        if frequency * dt >= PI:
            raise InputError(
                f"{frequency_text(frequency)} is not below the Nyquist frequency, "
                f"{frequency_text(PI / dt)}; lower it or sample faster"
            )
        return frequency

    def to_dict(self) -> dict[str, Any]:
        """Return the law's text, as a loop file's table has it."""
        return {"expression": str(self)}

    def __mul__(self, other: object) -> ControlLaw:
        return joined("series", [self, as_law(other)])

    def __rmul__(self, other: object) -> ControlLaw:
        return joined("series", [as_law(other), self])

    def __add__(self, other: object) -> ControlLaw:
        return joined("parallel", [self, as_law(other)])

    def __radd__(self, other: object) -> ControlLaw:
        return joined("parallel", [as_law(other), self])

    def __neg__(self) -> ControlLaw:
        return -1 * self

    def __sub__(self, other: object) -> ControlLaw:
        return self + -as_law(other)

    def __rsub__(self, other: object) -> ControlLaw:
        return as_law(other) + -self

    def _key(self) -> tuple[object, ...]:
        return self.kind, self.name, frozenset(self._arguments), self.given, self.parts

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ControlLaw) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _text(self, *, as_typed: bool) -> str:
        """Write the law. ``as_typed`` keeps the names of parameters in its blocks."""
        if self.kind == "model":
            return _written(self.given)
        if self.kind == "block":
            texts = [_written(value) for _, value in self._arguments]
            for place in range(self._by_position, len(texts)):
                texts[place] = f"{self._arguments[place][0]}={texts[place]}"
            return self._typed if as_typed and self._typed else f"{self.name}({', '.join(texts)})"
        texts = [part._text(as_typed=as_typed) for part in self.parts]
        if self.kind == "parallel":
            return " + ".join(texts).replace(" + -", " - ")
        return " * ".join(
            f"({text})" if _is_sum(part) else text
            for part, text in zip(self.parts, texts, strict=True)
        )

    def __str__(self) -> str:
        return self._text(as_typed=False)

    def __repr__(self) -> str:
        return f"<ControlLaw {self}>"


def as_law(value: object, dt: Real | None = None, parameters: Parameters = None) -> ControlLaw:
    """Return a control law from text with blocks, or from anything that is a controller.

    ``dt`` is the period of text in z.

    Examples
    --------
    >>> import zdomain as zd
    >>> law = zd.as_law("pid(kp, 10 kp)", parameters={"kp": 2}) * "notch(300 Hz, 0.03, 0.5)"
    >>> print(law)
    pid(2, 20) * notch(300 Hz, 0.03, 0.5)
    >>> [stage.model.order for stage in law.sampled("2 kHz").parts]
    [1, 2]
    """
    if isinstance(value, ControlLaw):
        return value
    period = optional_period(dt)
    if isinstance(value, str) and (law := above.read_law(value, period, parameters)):
        return law
    if isinstance(value, Model | TwoDofController) or not isinstance(value, Controller):
        value = as_controller(value, period, parameters)
    return ControlLaw("model", given=value)


def joined(kind: Literal["series", "parallel"], laws: Sequence[ControlLaw]) -> ControlLaw:
    """Return the laws as one. Plain factors become one model, and so do plain gains in a sum."""
    parts: list[ControlLaw] = []
    for part in (part for law in laws for part in (law.parts if law.kind == kind else [law])):
        earlier = next((i for i, other in enumerate(parts) if _merge(kind, other, part)), None)
        if earlier is None:
            parts.append(part)
        else:
            models = [parts[earlier].to_model(), part.to_model()]
            parts[earlier] = ControlLaw("model", given=connected(kind, models))
    neutral = "1" if kind == "series" else "0"
    parts = [part for part in parts if str(part) != neutral] or parts[:1]
    return parts[0] if len(parts) == 1 else ControlLaw(kind, parts=tuple(parts))


def _merge(kind: str, first: ControlLaw, second: ControlLaw) -> bool:
    a, b = first.given, second.given
    if not (isinstance(a, Model) and isinstance(b, Model) and a.is_siso and b.is_siso):
        return False
    has_gain = not (a.order or a.exact_delay) or not (b.order or b.exact_delay)
    same_time = a.exact_dt == b.exact_dt or (has_gain and a.is_proper and b.is_proper)
    return same_time and (kind == "series" or (has_gain and a.exact_delay == b.exact_delay))


def _check_part(part: ControlLaw) -> None:
    if part.given is None:
        return
    path = paths_of(part.given.to_model())[0]
    if not path.is_siso:
        raise InputError("blocks have one channel, and do not combine with a model of several")
    if not path.is_proper:
        raise InputError(
            f"the part {part} has more zeros than poles, and each part is discretised on its own; "
            "write it together with its filter, or use lead_lag or the kd of pid"
        )


def _is_sum(law: ControlLaw) -> bool:
    if isinstance(law.given, Model) and law.given.is_siso:
        return not law.given.order and not law.given.is_proper
    return law.kind == "parallel"


def _written(value: object) -> str:
    if isinstance(value, Fraction):
        return written_number(value)
    if isinstance(value, tuple):
        return f"[{', '.join(map(_written, value))}]"
    if isinstance(value, Model) and value.is_siso:
        return written_model(value.to_tf())
    if hasattr(value, "to_expression"):
        return str(value.to_expression())
    if isinstance(value, Controller) and not isinstance(value, ControlLaw | Linear):
        return _written(value.to_model())
    return str(value)
