"""The gain at a point of the locus, by the magnitude condition."""

import cmath
import math

import zdomain as zd
from zdomain.exact import rational, to_float
from zdomain.expressions import as_complex
from zdomain.toolkit import echoing
from zdomain_rootlocus._dominance import standing
from zdomain_rootlocus._geometry import fits_a_double, moving_geometry
from zdomain_rootlocus._selection._result import LocusGain, locus_gain

# A miss of the angle condition by fewer degrees than this is put down to the point's rounding.
_OFF_LOCUS = 0.1


@echoing
def gain_at(loop: zd.Loop, point: complex | str) -> LocusGain:
    """Find the gain at a point of the z-plane.

    It comes from the magnitude condition, ``K = 1/|L(z)|``. The point need only be near the
    locus: the result describes the nearest closed-loop pole at that gain, and says by how much
    the point misses the angle condition.

    Parameters
    ----------
    loop
        A loop with one input and one output. The gain multiplies its controller.
    point
        Such as ``0.77+0.28j``.

    Raises
    ------
    NoSolutionError
        At a zero of the open loop, which no finite gain reaches.

    Examples
    --------
    >>> import zdomain as zd
    >>> from zdomain_rootlocus import gain_at
    >>> picked = gain_at(zd.Loop("1/(z(z-1))", dt=1), "0.5+0.5j")
    >>> picked.gain, round(picked.samples_per_cycle, 6)
    (0.5, 8.0)
    """
    loop = zd.as_loop(loop)
    geometry = moving_geometry(loop)
    with zd.located("point"):
        z = as_complex(point)
    if not geometry.numerator(z):
        raise zd.NoSolutionError("the point is a zero of the open loop; no finite gain reaches it")
    needed = geometry.gain_at(z)
    largest = max(abs(needed.real), abs(needed.imag))
    if largest and not fits_a_double(to_float(largest)):
        raise zd.NoSolutionError("the gain at that point is past the range of doubles")
    gain, error = abs(complex(needed)), math.degrees(cmath.phase(complex(needed)))
    exact = largest if not needed.imag else rational(gain)
    if geometry.moving(exact).degree < geometry.denominator.degree:
        raise zd.NoSolutionError(f"at that point's gain, {gain:g}, the loop is algebraic")
    judged = standing(geometry, exact, z)
    notes = []
    if abs(error) > _OFF_LOCUS:
        notes.append(
            f"The point is off the locus: it misses the angle condition by {abs(error):.3g}°. "
            "The nearest closed-loop pole at its gain is shown."
        )
    root = judged.root
    return locus_gain(
        loop,
        gain,
        judged,
        pole=root.value,
        log=root.log,
        damping=root.damping,
        notes=notes,
        angle_error=error,
    )
