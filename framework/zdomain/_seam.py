"""The one way up: all that a lower part of the kernel may ask of a higher one.

A model discretises itself through the host, and a loop saves itself, yet neither imports what does
the work. They call :data:`above`, which ``zdomain._host._wiring`` fills in at the first import.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from zdomain._forward import ControlLaw, Loop, Model, Offering, Result


class HostSeam(Protocol):
    """The part of :class:`zdomain.Host` that models, results and files use."""

    def activate(self) -> AbstractContextManager[object]: ...

    def offerings(self, kind: str) -> Mapping[str, Offering]: ...

    def service(self, name: str) -> Callable[..., Any]: ...

    def discretize(self, model: Model, dt: Fraction, method: str, /, **options: Any) -> Model: ...

    def convert(self, value: object, dt: Fraction | None = None) -> Model | None: ...

    def read(self, path: str | os.PathLike[str], **options: Any) -> object: ...

    def _can_write(self, format: str | Path) -> bool: ...

    def render(self, result: Result, format: str, *, explain: bool | None = None) -> Any: ...

    def _save(
        self,
        result: Result,
        path: str | os.PathLike[str],
        format: str | None,
        *,
        explain: bool | None,
    ) -> list[Path]: ...

    def save(
        self,
        result: Result,
        path: str | os.PathLike[str],
        format: str | None = None,
        *,
        explain: bool | None = None,
    ) -> None: ...


class Seam:
    """The calls that go upwards."""

    host: Callable[[], HostSeam]
    """Returns the host that is running this code."""
    read_operand: Callable[[object, Model], Model]
    """Returns the model that text or a number stands for, beside another in a sum or a product."""
    read_law: Callable[[str, Fraction | None, Mapping[str, object] | None], ControlLaw | None]
    """Returns the law that text with blocks describes, and None for any other text."""
    save_loop: Callable[[Loop, str | os.PathLike[str]], None]
    """Writes a loop file."""
    typeset: Callable[[Model | Loop | Result], str | None]
    """Returns Markdown for a notebook, or None if no plugin writes it."""


above = Seam()
