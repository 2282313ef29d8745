"""Controllers that treat the reference and the measurement differently."""

from __future__ import annotations

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, Protocol, Self, runtime_checkable

from zdomain._errors import InputError
from zdomain._models._base import Immutable, Model
from zdomain._models._convert import as_model
from zdomain._models._from_text import Parameters, optional_period
from zdomain._models._operands import operands, retimed
from zdomain._models._transfer import TransferFunction
from zdomain.exact import Real

_TEXT = re.compile(
    r"\s*(?:<TwoDofController )?u = \[(?P<forward>.*)\] r - \[(?P<back>.*)\] y"
    r"(?:, dt=(?P<dt>[^>]*))?>?\s*"
)
_REPORTED = re.compile(r"\s*u = (?P<name>\w+)_r r - (?P=name)_y y *\n(?P<paths>.*)", re.DOTALL)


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
        if retimed(value.feedback, dt) is value.feedback:
            return value
        return TwoDofController(retimed(value.feedback, dt), retimed(value.feedforward, dt))
    if isinstance(value, Mapping) and value.keys() == {"feedback", "feedforward"}:
        paths = value["feedback"], value["feedforward"]
    elif isinstance(value, str) and (match := _TEXT.fullmatch(value)):
        paths, dt = (match["back"], match["forward"]), optional_period(match["dt"] or dt)
    elif isinstance(value, str) and (match := _REPORTED.fullmatch(value)):
        paths = _reported_paths(match["paths"], match["name"])
    else:
        return as_model(value, dt, parameters)
    return TwoDofController(*(as_model(path, dt, parameters) for path in paths))  # type: ignore[arg-type]


def _reported_paths(text: str, name: str) -> tuple[str, str]:
    """Return the feedback and the feedforward path. A report shows them in the other order."""
    equations = re.split(r"\n\s*\n", text.strip("\n"))
    if len(equations) == 1:
        equations = re.split(rf"\n(?=\s*{name}_y)", text)
    if len(equations) != 2 or f"{name}_y" not in equations[1]:
        raise InputError(f"the law needs {name}_r and then {name}_y, as a report shows them")
    return equations[1], equations[0]
