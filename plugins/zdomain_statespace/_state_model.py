"""Reading the model that a method works on: as a whole, or as the pair ``A, B``."""

from fractions import Fraction
from typing import Literal

import zdomain as zd
from zdomain.exact import Matrix, Real
from zdomain.toolkit import echo, read_matrix, read_model, read_square


def read_state_model(
    model: object,
    dt: Real | None = None,
    *,
    time: Literal["either", "discrete", "continuous"] = "either",
    optional: Literal["B", "C"] | None = None,
) -> zd.StateSpace:
    """Return a model that has states. With ``dt``, a continuous one is sampled through a hold.

    ``optional`` names a matrix that the method can do without.
    """
    system = read_model(model, dt, form="ss", time=time, sample=True, optional=optional)
    if not system.order:
        raise zd.InputError("the model is a plain gain, with no states")
    return system


def period_of(plant: zd.StateSpace) -> Fraction:
    assert plant.exact_dt is not None
    return plant.exact_dt


def read_pair(A: object, B: object) -> tuple[Matrix, Matrix]:
    """Return ``A`` and ``B``. A flat ``B`` is a column."""
    a = read_square(A, "A")
    b = read_matrix(B, "B", rows=a.shape[0])
    echo("A", a, "discrete, of x(k+1) = A x(k) + B u(k)")
    echo("B", b)
    return a, b
