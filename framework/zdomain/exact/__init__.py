"""Exact rational arithmetic and certified roots, shared by all plugins.

Scalars are :class:`fractions.Fraction`. Everything here is immutable, pickles and may be used
from several threads. This is the only package that touches python-flint.
"""

from zdomain.exact._complex import Complex
from zdomain.exact._crossings import Crossing
from zdomain.exact._functions import PI, elementary, mp_context, to_mp
from zdomain.exact._matrix import Matrix
from zdomain.exact._numbers import Real, exact_text, rational, rounded, to_float
from zdomain.exact._polynomial import Polynomial
from zdomain.exact._roots import Root
from zdomain.exact._series import partial_fractions
from zdomain.exact._starred import map_poles, starred
from zdomain.exact._subspace import reachable_subspace
from zdomain.exact._transition import transition

__all__ = [
    "PI",
    "Complex",
    "Crossing",
    "Matrix",
    "Polynomial",
    "Real",
    "Root",
    "elementary",
    "exact_text",
    "map_poles",
    "mp_context",
    "partial_fractions",
    "rational",
    "reachable_subspace",
    "rounded",
    "starred",
    "to_float",
    "to_mp",
    "transition",
]
