"""Methods that replace s by a ratio of linear functions of z."""

from fractions import Fraction

import zdomain as zd
from zdomain.exact import Polynomial


def tustin(model: zd.Model, dt: Fraction) -> zd.Model:
    """Apply Tustin's rule, ``s = (2/dt) (z - 1)/(z + 1)``."""
    parts = model.to_tf().polynomials
    degree = max(p.degree for p in parts)
    above, below = (
        p.substitute(Polynomial([2, -2]) / dt, Polynomial([1, 1]), degree) for p in parts
    )
    return zd.TransferFunction(above, below, dt).delayed(model.exact_delay)
