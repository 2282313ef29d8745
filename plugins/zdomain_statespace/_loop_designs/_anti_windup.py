"""What an observer-based controller does while its control is limited.

The observer is given the control that was applied, so its estimate stays right (Åström and
Wittenmark, *Computer-Controlled Systems*, on anti-windup). Each integrator is drawn back towards
the value at which the control would just meet its limit.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import zdomain as zd
from zdomain.exact import Matrix, Polynomial, Root
from zdomain_statespace._loop_designs._plant import DesignPlant

_INTEGRATOR = Polynomial([1, -1])


def with_anti_windup(
    loop: zd.Loop, law: zd.StateSpace, plant: DesignPlant, poles: Sequence[Root]
) -> zd.Loop:
    """Return a limited loop with its anti-windup, unless it names a scheme of its own.

    ``law`` takes the control and the measurements, and has the integrators as its last states.
    ``poles`` are those of the state feedback.
    """
    if not loop.is_limited or loop.anti_windup is not None or loop.tracking_time is not None:
        return loop
    count, share = len(plant.tracked), _share(poles)
    if loop.is_siso:
        observer = law.characteristic // _INTEGRATOR**count * Polynomial.power(plant.delay)
        return loop.replace(anti_windup=observer * Polynomial([1, share - 1]) ** count)
    states, controls = law.order - count, law.shape[0]
    gain = law.matrices[1][:states, :controls]
    if count:
        assert isinstance(loop.controller, zd.StateSpace)
        # The stable loop makes these columns independent. Their left inverse decouples the excess.
        K_i = loop.controller.matrices[2][:, states:]
        back = Matrix(((K_i.T @ K_i).inverse() @ K_i.T * share).floats())
        gain = Matrix.block([[gain], [back]])
    return loop.replace(anti_windup=gain)


def _share(poles: Sequence[Root]) -> Fraction:
    """Return the share of the excess that an integrator sheds in a sample.

    It is that by which the fastest mode of the state feedback decays. At the pace of the slowest,
    a plant with several integrators of its own is lost after much smaller steps.
    """
    fastest = min(pole.log.real for pole in poles)
    return Fraction(f"{-math.expm1(fastest):.3g}")
