"""The gain that gives a closed-loop pole a wanted damping ratio."""

import math
from dataclasses import replace

import numpy as np

import zdomain as zd
from zdomain.exact import Complex, Real, rational
from zdomain.toolkit import echoing, read_number
from zdomain_rootlocus._construction._breakaways import breakaways
from zdomain_rootlocus._construction._rules import circle_crossings
from zdomain_rootlocus._dominance import Standing, standing
from zdomain_rootlocus._geometry import (
    Geometry,
    check_affordable,
    fits_a_double,
    moving_geometry,
    spiral_rate,
)
from zdomain_rootlocus._selection import _spiral
from zdomain_rootlocus._selection._result import Intersection, LocusGain, locus_gain
from zdomain_rootlocus._tracing._branches import moving_poles
from zdomain_rootlocus._tracing._field import Field


@echoing
def gain_for_damping(loop: zd.Loop, damping: Real) -> LocusGain:
    """Find the positive gain for a damping ratio.

    Of the points where the locus meets the spiral of that damping, this takes the one of lowest
    frequency at which the loop is stable, or else the lowest of all; for damping 0, the one of
    least gain. The others are listed.

    Parameters
    ----------
    loop
        A loop with one input and one output. The gain multiplies its controller.
    damping
        From 0, for the unit circle, to 1, for a double pole between z = 0 and z = 1. It may
        be a percentage, such as ``70 %``.

    Raises
    ------
    NoSolutionError
        If no positive gain gives that damping.

    Examples
    --------
    >>> import zdomain as zd
    >>> from zdomain_rootlocus import gain_for_damping
    >>> round(gain_for_damping(zd.Loop("(z+1)/((z-1)(z-0.6065))", dt=0.1), 0.5).gain, 6)
    0.064688
    """
    loop = zd.as_loop(loop)
    geometry = moving_geometry(loop)
    zeta = float(read_number(damping, "damping", "share", at_least=0, at_most=1))
    with np.errstate(all="ignore"):
        found = [i for i in _intersections(loop, geometry, zeta) if fits_a_double(i.gain)]
        if not found:
            raise zd.NoSolutionError(
                f"no positive gain gives a closed-loop pole the damping {zeta:g}; "
                "the root_locus design adds a compensator that reshapes the locus"
            )
        found.sort(key=lambda intersection: intersection.natural_frequency)
        chosen, why = _choice(geometry, found, zeta)
    # Rounding the gain splits the double pole of damping 1, and both halves are its own.
    count = 2 if zeta == 1 else 1
    judged = standing(geometry, rational(chosen.gain), Complex.of(chosen.pole), count)
    if not zeta:
        judged = _on_the_circle(judged)
    notes = []
    if len(found) > 1:
        notes.append(f"Of {len(found)} points with this damping, this has {why}.")
    return locus_gain(
        loop,
        chosen.gain,
        judged,
        pole=chosen.pole,
        log=complex(-zeta, math.sqrt(1 - zeta**2)) * chosen.natural_frequency * loop.dt,
        damping=zeta,
        notes=notes,
        intersections=tuple(found),
    )


def _intersections(loop: zd.Loop, geometry: Geometry, damping: float) -> list[Intersection]:
    if damping == 0:
        crossings = circle_crossings(loop.pulse.open_loop, 1)
        if crossings is None:
            raise zd.NoSolutionError(
                "the open loop is real all round the unit circle, so no one gain gives damping 0"
            )
        return [Intersection(c.gain, c.point, c.frequency) for c in crossings if c.frequency]
    if damping == 1:
        check_affordable(geometry, "finding the breakaway points")
        return [
            Intersection(b.gain, complex(b.point), -math.log(b.point.real) / loop.dt)
            for b in breakaways(geometry, 1)
            if not b.point.imag and 0 < b.point.real < 1
        ]
    plane, rate = Field(geometry, 1), spiral_rate(damping)
    if not len(plane.places):
        return []
    angles, logs = _spiral.intersections(plane, damping)
    poles = np.exp(angles * rate)
    poles.imag[angles == math.pi] = 0
    frequencies = angles * abs(rate) / loop.dt
    return list(map(Intersection, np.exp(logs).tolist(), poles.tolist(), frequencies.tolist()))


def _choice(
    geometry: Geometry, found: list[Intersection], damping: float
) -> tuple[Intersection, str]:
    """Return the intersection to take, and what it has that the others lack."""
    if not damping:
        return min(found, key=lambda intersection: intersection.gain), "the least gain"
    first = 0
    if len(found) > 1:
        poles = moving_poles(geometry, np.array([intersection.gain for intersection in found]))
        first = int(np.argmax(abs(poles).max(axis=1) < 1))
    why = "the lowest frequency that leaves the loop stable" if first else "the lowest frequency"
    return found[first], why


def _on_the_circle(judged: Standing) -> Standing:
    """Judge the loop at the crossing itself, which the rounded gain misses on either side."""
    own = {judged.root.value, judged.root.value.conjugate()}
    if any(abs(pole) > 1 for pole in judged.poles if pole not in own):
        return judged
    note = "At this gain the loop is marginal: it oscillates without decay."
    return replace(judged, verdict="marginal", notes=(note,))
