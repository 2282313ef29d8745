"""Pole placement by state feedback."""

from collections.abc import Sequence
from dataclasses import replace

import zdomain as zd
from zdomain.exact import Complex, Matrix, Polynomial, Real
from zdomain.toolkit import echoing, read_choice, read_number, read_poles
from zdomain_statespace._chains import indices
from zdomain_statespace._feedback import CONTROL, Role, check_stabilisable, rounding_effect
from zdomain_statespace._modes import named, spectrum, unstable, values
from zdomain_statespace._placement._gain import find_gain
from zdomain_statespace._placement._result import Placement
from zdomain_statespace._placement._wanted import Plane, plane_hint, wanted_poles
from zdomain_statespace._reachability import Split, doubt_notes
from zdomain_statespace._state_model import read_pair

# The most states. Each precision that is tried takes a characteristic polynomial, in n⁴ steps.
_MOST_STATES = 100
# How closely a listed pole must match a mode that cannot move, which few can type in full.
_SAME_MODE = 1e-6
_NOT_SAMPLED = "A and B were taken as discrete, and not sampled. Only the poles were mapped to z."


@echoing
def place(
    A: object, B: object, poles: object, *, plane: Plane = "z", dt: Real | None = None
) -> Placement:
    """Find a feedback ``u = -K x`` that gives ``A - B K`` the chosen poles.

    Poles may be repeated any number of times, with any number of inputs. With all of them at 0
    the state reaches 0 in the fewest samples possible. For a quickly sampled plant pass
    ``model.matrices[:2]``: ``model.A`` is nearly ``I``, and has lost digits that matter.

    Parameters
    ----------
    A, B
        The discrete plant's matrices.
    poles
        One for each state, complex ones in conjugate pairs; or the polynomial that has them.
        Stable modes that the input cannot move may be listed or left out.
    plane
        With s, the poles are continuous ones, which z = exp(s dt) maps.
    dt
        The period of ``A`` and ``B``, for poles in s: seconds, or with a unit, as in ``20 ms``.

    Raises
    ------
    NoSolutionError
        If a mode that the input cannot move is unstable, or is asked to move. It is named.

    Examples
    --------
    >>> from zdomain_statespace import place
    >>> place("[1 0.1; 0 1]", [0.005, 0.1], [0, 0]).gain.tolist()
    [[100.0, 15.0]]
    """
    pair = read_pair(A, B)
    if read_choice(plane, "plane", Plane) == "z":
        if dt is not None:
            raise zd.InputError(
                "dt only maps poles that are in s, and never samples A and B; give plane s, or "
                "leave dt out"
            )
        return assign(*pair, read_poles(poles), CONTROL)
    if dt is None:
        raise zd.InputError("poles in s need the period of the discrete A and B; give dt")
    period = read_number(dt, "dt", "period")
    placed = assign(*pair, wanted_poles(poles, "poles", plane, period), CONTROL)
    return replace(placed, notes=(_NOT_SAMPLED, *placed.notes))


def assign(A: Matrix, B: Matrix, poles: Sequence[Complex], role: Role) -> Placement:
    if A.shape[0] > _MOST_STATES:
        raise zd.NotApplicableError(
            f"placement is limited to {_MOST_STATES} states, not {A.shape[0]}; use a quadratic "
            "cost, as lqr, kalman and lqg do"
        )
    split = Split.of(A, B)
    check_stabilisable(split, role)
    fixed, counts = values(split.fixed_modes()), indices(split)
    free = _movable(poles, fixed, split.rank, role)
    wanted = Polynomial.from_roots(free)
    method, K = find_gain(split, counts, free, wanted)
    closed = A - B @ K
    roots = spectrum(closed)
    shift, notes = rounding_effect(A, B, K, roots)
    if fixed and role is CONTROL:
        notes += (f"The input cannot move {named(fixed)}; no gain changes that.",)
    if any(pole.norm() >= 1 for pole in free):
        hint = plane_hint(free)
        notes += (f"A pole was asked for on or outside the unit circle: this is not stable{hint}.",)
    elif unstable(roots):
        raise zd.NoSolutionError("the poles are too close to the unit circle to be placed")
    deadbeat = not any(free) and not any(fixed)
    return Placement(
        gain=K.floats(),
        poles=values(roots),
        fixed_modes=fixed,
        pole_shift=shift,
        steps=max(*counts, split.unreached.minimal_polynomial().degree) if deadbeat else None,
        indices=counts,
        method=method,
        notes=doubt_notes(split.doubtful_modes(), role.quality) + notes,
        exact_gain=K,
        closed_loop=closed,
        _split=split,
        _wanted=wanted,
        _roots=roots,
    )


def _movable(
    poles: Sequence[Complex], fixed: Sequence[complex], rank: int, role: Role
) -> list[Complex]:
    """Return the poles without those that stand for the modes that cannot move."""
    left = list(poles)
    if len(left) == rank:
        return left
    if len(left) != rank + len(fixed):
        fewer = f", or {rank} without {named(fixed)}, which {role.fault}" if fixed else ""
        raise zd.InputError(
            f"{role.poles}: {len(left)} are given, but {rank + len(fixed)} are needed{fewer}"
        )
    for mode in fixed:
        nearest = min(left, key=lambda pole: abs(complex(pole) - mode))
        near = abs(complex(nearest) - mode) <= _SAME_MODE * abs(1 - abs(mode)) + 1e-15
        if not near or bool(nearest.imag) != bool(mode.imag):
            raise zd.NoSolutionError(
                f"the model is not {role.quality}: {role.fault} {named(fixed)}; give only {rank} "
                f"{role.poles}, for the other modes"
            )
        left.remove(nearest)
    return left
