"""A loop's controller by pole placement, for both the state feedback and the observer."""

from collections.abc import Sequence
from fractions import Fraction

import zdomain as zd
from zdomain.exact import Complex
from zdomain.formatting import number_text
from zdomain.toolkit import echoing, read_choice, read_poles
from zdomain_statespace._estimation._observer import Kind, observe, observer_order
from zdomain_statespace._feedback import CONTROL
from zdomain_statespace._loop_designs._plant import DesignPlant
from zdomain_statespace._loop_designs._result import ObserverDesign, observer_design
from zdomain_statespace._placement._place import assign
from zdomain_statespace._placement._wanted import Plane, in_z, plane_hint
from zdomain_statespace._reachability import Split

_ORIGIN = Complex(Fraction(0))


@echoing
def state_feedback(
    loop: zd.Loop,
    *,
    poles: object,
    observer_poles: object = None,
    observer: Kind = "current",
    integral: bool = False,
    plane: Plane = "z",
    tracked: object = None,
) -> ObserverDesign:
    """Place the loop's poles by state feedback from an observer.

    Parameters
    ----------
    loop
        The plant, sensor, dead time and period. Its controller is replaced.
    poles
        One for each state of the plant and sensor, and one for each integrator. The poles of dead
        time stay at 0 unless more are given. A polynomial stands for its roots.
    observer_poles
        The poles of the estimation error. By default the fourth powers of the poles, which are
        four times as fast.
    observer
        The kind of observer.
    integral
        Integrate the error, so that a constant load leaves none.
    plane
        With s, the poles are continuous ones, which z = exp(s dt) maps.
    tracked
        The measurements whose errors are integrated, counted from 0; by default all. Giving it
        implies integral action.

    Raises
    ------
    NoSolutionError
        If the plant is not stabilisable or not detectable. The message names the mode.

    Examples
    --------
    >>> import zdomain as zd
    >>> from zdomain_statespace import state_feedback
    >>> loop = zd.Loop("1/s^2", dt=1)
    >>> print(state_feedback(loop, poles=[0, 0], observer="minimum-order").controller.feedback)
    2.5(z - 0.6)/(z + 0.75)
    """
    read_choice(observer, "observer", Kind)
    read_choice(plane, "plane", Plane)
    loop = zd.as_loop(loop)
    plant = DesignPlant.of(loop, tracked, integral=integral)
    pair = plant.pair()
    wanted = _stable_poles(poles, "poles", plane, loop.exact_dt)
    feedback = assign(*pair, _padded(wanted, Split.of(*pair).rank, plant), CONTROL)
    count = observer_order(plant.model, observer)
    if observer_poles is None:
        errors = _faster(wanted, count)
    else:
        errors = _stable_poles(observer_poles, "observer_poles", plane, loop.exact_dt)
    estimator = observe(plant.model, _padded(errors, count, plant), observer)
    return observer_design(loop, plant, pair, feedback, estimator)


def _stable_poles(value: object, name: str, plane: str, dt: Fraction) -> Sequence[Complex]:
    """Read poles in either plane, and return them in z. They must be stable."""
    given = read_poles(value, name, plane)
    for pole in given:
        stable = pole.real < 0 if plane == "s" else pole.norm() < 1
        if not stable:
            hint = plane_hint(given) if plane == "z" else ""
            raise zd.InputError(f"{name}: {plane} = {number_text(pole)} is not stable{hint}")
    return in_z(given, name, plane, dt)


def _padded(poles: Sequence[Complex], count: int, plant: DesignPlant) -> Sequence[Complex]:
    """Make the poles up to ``count`` with zeros, if only those of dead time are missing."""
    missing = count - len(poles)
    return [*poles, *[_ORIGIN] * missing] if missing <= plant.idle_states else poles


def _faster(poles: Sequence[Complex], count: int) -> Sequence[Complex]:
    """Return ``count`` poles: the fourth powers of the fastest, and zeros if those run out."""
    chosen: list[Complex] = []
    for pole in sorted((pole for pole in poles if pole.imag >= 0), key=Complex.norm):
        if pole.imag and len(chosen) + 2 <= count:
            chosen += [pole**4, pole.conjugate() ** 4]
        elif len(chosen) < count:
            chosen.append(Complex(pole.norm() ** 2))
    return read_poles(chosen + [_ORIGIN] * (count - len(chosen)))
