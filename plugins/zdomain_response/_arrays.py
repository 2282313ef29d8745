"""Array types, distinct values without a slow import, and the check for overflow."""

from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

import zdomain as zd

Complexes: TypeAlias = NDArray[np.complex128]
Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]

_Scalar = TypeVar("_Scalar", bound=np.generic)


def distinct(values: NDArray[_Scalar]) -> NDArray[_Scalar]:
    """Return the values sorted, once each. ``numpy.unique`` would import ``numpy.ma``, slowly."""
    ordered = np.sort(values)
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])


def in_range(values: Floats) -> Floats:
    """Return the values, one row a sample, unless they have overflowed."""
    finite = np.isfinite(values)
    if not finite.all():
        k = int(finite.reshape(len(values), -1).all(axis=1).argmin())
        raise zd.NoSolutionError(
            f"the response outgrows double precision near sample {k}; ask for fewer samples"
        )
    return values
