"""Integrating a nonlinear plant while its input is held.

SciPy's ``odeint`` runs LSODA, which changes between Adams' methods and backward differences as the
equations turn stiff. It starts afresh at every change of the input.
"""

import math
import warnings
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

import zdomain as zd
from zdomain.formatting import number_text
from zdomain_response._arrays import Floats

_Function: TypeAlias = Callable[[list[float], list[float]], list[float]]

# The error that a step may make: a share of the state, and of the largest that it has been. The
# least is for a state that has always been zero, and is loosened if that is below its rounding.
_RELATIVE, _OF_PEAK, _LEAST = 1e-10, 1e-12, (1e-17, 1e-11)
# The steps in one period, which follow some hundreds of cycles; and once it is known to chatter.
_MOST_STEPS, _FEW_STEPS = 50_000, 500
# Fixed steps in a period of chatter, and the share by which half as many may differ from those.
_FIXED_STEPS, _AGREED = 128, 0.02
# A state beyond this is running away: its square is past any double.
_HUGE = 1e150


class Integrator:
    """Follows ``x' = rates(x, u)`` through one simulation. States without a name are linear."""

    def __init__(self, rates: _Function, names: Sequence[str]) -> None:
        self._rates, self._names = rates, names
        self._peak = np.zeros(len(names))
        self._time = 0.0
        self.notes: tuple[str, ...] = ()

    def advanced(self, x: Floats, u: list[float], duration: float) -> Floats:
        np.maximum(self._peak, np.abs(x), out=self._peak)
        for least in _LEAST:
            if (later := self._adaptive(x, u, duration, least)) is not None:
                break
        else:
            later = self._through_chatter(x, u, duration)
        self._time += duration
        return later

    def _adaptive(self, x: Floats, u: list[float], duration: float, least: float) -> Floats | None:
        from scipy.integrate import odeint

        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*full_output")
            path, report = odeint(  # type: ignore[call-overload]  # its stub has one atol for all
                lambda state, _: self.checked(self._rates, state.tolist(), u, "dynamics"),
                x,
                [0, duration],
                rtol=_RELATIVE,
                atol=_OF_PEAK * self._peak + least,
                tcrit=[duration],
                mxstep=_FEW_STEPS if self.notes else _MOST_STEPS,
                full_output=True,
            )
        return np.asarray(path[-1]) if "successful" in report["message"] else None

    def _through_chatter(self, x: Floats, u: list[float], duration: float) -> Floats:
        """Where dry friction sticks, no step is short enough; the mean of the chatter is right."""
        (coarse, _), (fine, reach) = (
            self._fixed(x, u, duration, steps) for steps in (_FIXED_STEPS // 2, _FIXED_STEPS)
        )
        if not np.abs(fine - coarse).max() <= _AGREED * reach:
            raise zd.NoSolutionError(
                f"the plant cannot be followed past {self._place(x.tolist(), u)}: it runs away, or "
                "oscillates too often in one period; ask for fewer samples, or a smaller step"
            )
        self.notes = self.notes or (
            f"From t = {number_text(self._time)} s the plant's equations at times switch without "
            f"end, as dry friction does when it sticks. Such periods were taken in {_FIXED_STEPS} "
            "fixed steps, to about 1 %; tanh(v/0.001) in place of sign(v) is followed accurately.",
        )
        return fine

    def _fixed(
        self, x: Floats, u: list[float], duration: float, steps: int
    ) -> tuple[Floats, float]:
        """Return the state by Euler's rule, and how far its quickest rate would go in the time."""
        quickest = 0.0
        for _ in range(steps):
            rates = self.checked(self._rates, x.tolist(), u, "dynamics")
            x, quickest = x + np.multiply(rates, duration / steps), max(quickest, *map(abs, rates))
        return x, quickest * duration

    def checked(
        self, function: _Function, x: list[float], u: list[float], name: str
    ) -> list[float]:
        """Return the function's values, which must be finite."""
        try:
            values = function(x, u)
            if math.isfinite(sum(values)):
                return values
            overflows = not math.isnan(sum(values)) or max(map(abs, x + u)) > _HUGE
        except zd.ZDomainError:
            raise
        except (ArithmeticError, ValueError) as error:
            overflows = isinstance(error, OverflowError)
        if overflows:
            raise zd.NoSolutionError(
                f"the plant runs away to infinity soon after {self._place(x, u)}; ask for fewer "
                "samples, or a smaller step"
            )
        raise zd.NoSolutionError(
            f"the plant's {name} are not defined soon after {self._place(x, u)}; keep it from "
            "there with limits or a smaller step, or extend them, as sqrt(abs(h)) does sqrt(h)"
        )

    def _place(self, x: list[float], u: list[float]) -> str:
        pairs = zip(self._names, x, strict=True)
        states = ", ".join(f"{name} = {number_text(value, 4)}" for name, value in pairs if name)
        inputs = ", ".join(number_text(value, 4) for value in u)
        return f"t = {number_text(self._time)} s, at {states} with the input {inputs}"
