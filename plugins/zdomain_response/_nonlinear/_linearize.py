"""The linear model of a nonlinear plant, from Python and from the command line."""

from collections.abc import Sequence
from dataclasses import dataclass

import zdomain as zd
from zdomain.toolkit import matrix_block
from zdomain_response._nonlinear._plant import NonlinearPlant


def linearize(plant: NonlinearPlant | zd.Loop, operating_point: object = None) -> zd.StateSpace:
    """Return the linear model of a nonlinear plant, in deviations from an equilibrium.

    The slopes of expressions are exact, or rounded to doubles where they are irrational. Those of
    a Python function are by differences, to about ten digits. For the stability of a map
    ``x[k+1] = f(x[k])``, see :func:`zdomain_liapunov.linearize`.

    Parameters
    ----------
    plant
        The plant, or a loop that has one.
    operating_point
        Another than its own, given as for :class:`NonlinearPlant`.

    Examples
    --------
    >>> from zdomain_response import NonlinearPlant, linearize
    >>> pendulum = NonlinearPlant("a'' = u - 9.81 sin(a)", outputs="a")
    >>> print(linearize(pendulum).to_tf())
    1/(s^2 + 9.81)
    >>> linearize(pendulum, {"a": "pi"}).A.tolist()
    [[0.0, 1.0], [9.81, 0.0]]
    """
    found = _nonlinear(plant.given_plant if isinstance(plant, zd.Loop) else plant)
    return found.to_model() if operating_point is None else found._linearized(operating_point)[1]


@dataclass(frozen=True)
class LinearModel(zd.Result):
    """A nonlinear plant's equilibrium, and its model about that."""

    operating_point: dict[str, float]
    model: zd.StateSpace
    notes: tuple[str, ...]

    def summary(self) -> Sequence[zd.Block]:
        matrices = map(matrix_block, "ABCD", self.model.matrices)
        point = zd.Table(list(self.operating_point.items()), ("state or input", "at rest"))
        return [point, *matrices, zd.Table([("poles", tuple(self.model.poles.tolist()))])]


def linear_model(loop: zd.LoopFile) -> LinearModel:
    """Find the equilibrium of a loop file's nonlinear plant, and its linear model there."""
    plant = _nonlinear(loop.arguments()["plant"])
    model = plant.to_model()
    return LinearModel(operating_point=plant.operating_point, model=model, notes=model.notes)


def _nonlinear(plant: object) -> NonlinearPlant:
    if not isinstance(plant, NonlinearPlant):
        raise zd.InputError(
            "a nonlinear plant is needed: NonlinearPlant(dynamics), or in a loop file a [plant] "
            "table with dynamics"
        )
    return plant
