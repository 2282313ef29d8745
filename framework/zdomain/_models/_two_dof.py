"""Controllers that treat the reference and the measurement differently."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, Protocol, Self, runtime_checkable

from zdomain._errors import InputError
from zdomain._models._base import Immutable, Model
from zdomain._models._convert import as_model
from zdomain._models._from_text import Parameters
from zdomain._models._operands import operands
from zdomain._models._transfer import TransferFunction
from zdomain.exact import Real


class TwoDofController(Immutable):
    """The control law ``u = feedforward*r - feedback*y``, also written ``R u = T r - S y``.

    The two paths are put over their least common denominator ``R`` and share its states, so an
    integrator in both is one integrator.

    Parameters
    ----------
    feedback, feedforward
        ``S/R`` and ``T/R``: models or text.
    dt
        The period of text in z.
    """

    feedback: TransferFunction
    feedforward: TransferFunction

    def __init__(self, feedback: object, feedforward: object, dt: Real | None = None) -> None:
        back, forward = (
            m.to_tf() for m in operands(as_model(feedback, dt), as_model(feedforward, dt))
        )
        if back.exact_delay or forward.exact_delay:
            raise InputError("give the dead time of such a controller as computation_delay")
        (S, R1), (T, R2) = back.polynomials, forward.polynomials
        R = R1 * R2 // R1.gcd(R2)
        self.__dict__.update(
            feedback=TransferFunction(S * (R // R1), R, back.exact_dt).with_notes(*back.notes),
            feedforward=TransferFunction(T * (R // R2), R, back.exact_dt),
        )

    @property
    def dt(self) -> float | None:
        """The sampling period in seconds, or None for a continuous controller."""
        return self.feedback.dt

    @property
    def exact_dt(self) -> Fraction | None:
        """The sampling period as a fraction."""
        return self.feedback.exact_dt

    def to_model(self) -> Self:
        """Return the controller itself, which makes it a :class:`Controller`."""
        return self

    def discretize(self, dt: Real, method: str = "zoh", **options: Any) -> TwoDofController:
        """Discretise both paths, as :meth:`Model.discretize` does one."""
        paths = (self.feedback, self.feedforward)
        return TwoDofController(*(path.discretize(dt, method, **options) for path in paths))  # type: ignore[arg-type]

    def to_dict(self) -> dict[str, Any]:
        """Return plain values, rounded to doubles."""
        return {"feedback": self.feedback.to_dict(), "feedforward": self.feedforward.to_dict()}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TwoDofController) and self.__dict__ == other.__dict__

    def __hash__(self) -> int:
        return hash((self.feedback, self.feedforward))

    def __str__(self) -> str:
        return f"u = [{self.feedforward}] r - [{self.feedback}] y"

    def __repr__(self) -> str:
        return f"<TwoDofController {self}{'' if self.dt is None else f', dt={self.dt}'}>"


@runtime_checkable
class Controller(Protocol):
    """Anything that can describe itself as a linear control law."""

    def to_model(self) -> Model | TwoDofController:
        """Return the law from the error to the control, or one with two degrees of freedom."""


def as_controller(
    value: object, dt: Fraction | None, parameters: Parameters = None
) -> Model | TwoDofController:
    """Return a model, or a law with two paths from itself, its text or its ``to_dict()``."""
    if isinstance(value, TwoDofController):
        return value
    return as_model(value, dt, parameters)
