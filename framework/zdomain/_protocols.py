"""The interfaces that a user's own classes can meet."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol, runtime_checkable

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from zdomain._models._base import Model
    from zdomain._models._two_dof import TwoDofController


@runtime_checkable
class Plant(Protocol):
    """Anything that can describe itself as a linear model. Every :class:`Model` is one."""

    def to_model(self) -> Model:
        """Return the transfer function or state-space model, continuous or discrete."""


@runtime_checkable
class Controller(Protocol):
    """Anything that can describe itself as a linear control law."""

    def to_model(self) -> Model | TwoDofController:
        """Return the law from the error to the control, or one with two degrees of freedom."""


@runtime_checkable
class Signal(Protocol):
    """A sequence that starts at k = 0."""

    def samples(self, n: int) -> NDArray[np.float64]:
        """Return the first ``n`` values."""
