"""The matrix of a loop's free motion, in states that keep the loop's structure on the circle."""

from typing import NamedTuple

import zdomain as zd
from zdomain.exact import Matrix, Polynomial, RootCounts

_AROUND = (
    "The states are those of loop.measured_state_space and then the controller's. With this "
    "sensor, loop.state_space is one companion form, which chains every repeated pole."
)
_PULSE = (
    "The states are those of the controllable forms of loop.pulse.measured_plant and then the "
    "controller. In loop.state_space, rounding in the last of some 38 digits moves a pole on or "
    "off the circle."
)
# Off the circle by this much, in the logarithm of its modulus, a pole is on the same side in both
# forms of the loop, which are rounded at about 1e-38.
_CLEAR = 1e-12


class Motion(NamedTuple):
    """``x[k+1] = A x[k]``, and a sentence if ``x`` is not the state of ``loop.state_space``.

    The characteristic polynomial is exactly that of ``A`` if it has a root near the circle.
    Otherwise it only steers a search, and may be the loop's, which is rounded apart from it.
    """

    A: Matrix
    characteristic: Polynomial
    other_states: str = ""


def free_motion(loop: zd.Loop) -> Motion:
    """Return the loop's own states, unless they would misjudge a pole on the circle."""
    A, roots = loop.state_space.matrices[0], loop.characteristic.roots()
    if A.shape[0] == loop.characteristic.degree and abs(roots[0].log.real) > _CLEAR:
        return Motion(A, loop.characteristic)
    motion, counts = Motion(A, A.characteristic()), RootCounts.of(roots)
    if not loop.is_siso:
        return motion
    sensor = loop.sensor
    if counts.repeated and sensor is not None and (sensor.exact_delay or not sensor.is_proper):
        motion = _closed(loop.measured_state_space, loop, _AROUND)
    own = RootCounts.of(motion.characteristic.roots())
    if (own.on, own.outside, own.repeated) == (counts.on, counts.outside, counts.repeated):
        return motion
    return _closed(loop.pulse.measured_plant.to_ss(), loop, _PULSE)


def _closed(plant: zd.StateSpace, loop: zd.Loop, states: str) -> Motion:
    A = (plant * loop.pulse.controller.to_ss()).feedback().to_ss().matrices[0]
    return Motion(A, A.characteristic(), states)
