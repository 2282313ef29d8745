"""Joining a state feedback and an estimator into a loop's controller, and checking the loop."""

import math
from collections.abc import Sequence

import zdomain as zd
from zdomain.exact import Matrix, Polynomial, Root
from zdomain.formatting import list_text
from zdomain_statespace._estimation._estimator import Estimator
from zdomain_statespace._estimation._observer_controller import algebraic_loop, close_control
from zdomain_statespace._feedback import stay_put
from zdomain_statespace._loop_designs._anti_windup import with_anti_windup
from zdomain_statespace._loop_designs._plant import DesignPlant
from zdomain_statespace._modes import spectrum, unstable
from zdomain_statespace._placement._gain import matches
from zdomain_statespace._precision import BITS, trimmed
from zdomain_statespace._state_model import period_of

# The controller is exact up to this many bits in an entry, four times that summed over the states,
_LONGEST_EXACT = 6000
# and this many samples of prediction. Each sample lengthens the entries by those of A.
_LONGEST_EXACT_DELAY = 20
# The most growth over the dead time, as a natural logarithm, for which bits are added.
_MOST_GROWTH = 2000
# The loop has the designed poles if its characteristic polynomial is right to this many bits,
_MATCH_BITS = 40
# or if no pole has moved by more than this share of its distance from the circle.
_MOST_SHIFT = 1e-3

_FEEDFORWARD_DROPPED = (
    "The loop's feedforward was dropped, since this design sets the response to the reference."
)


def finished_loop(
    loop: zd.Loop,
    plant: DesignPlant,
    pair: tuple[Matrix, Matrix],
    K: Matrix,
    estimator: Estimator,
) -> tuple[zd.Loop, tuple[str, ...]]:
    """Return the loop with its controller, and notes. Its poles are checked against the design."""
    parts = pair[0] - pair[1] @ K, estimator.model.matrices[0]
    designed = [root for part in parts for root in spectrum(part)]
    dropped: tuple[str, ...] = ()
    is_partial = 0 < len(plant.tracked) < plant.model.shape[0]
    if (loop.is_siso or is_partial) and loop.feedforward is not None:
        loop, dropped = loop.replace(feedforward=None), (_FEEDFORWARD_DROPPED,)
    for bits in _precisions(plant, pair[0], K, estimator):
        gain, history = _predicted(pair, K, plant.delay, bits)
        law = _law(gain, estimator, plant.tracked, bits)
        controller: zd.Model | zd.TwoDofController
        if loop.is_siso:
            controller, notes = _single(loop, law, history, bool(plant.tracked))
        else:
            controller, notes = close_control(law), _on_references(plant)
        finished = loop.replace(controller=controller)
        if _has_poles(finished, parts, designed):
            if is_partial:
                finished, note = _past_the_estimator(finished, plant)
                notes += (note,)
            return with_anti_windup(finished, law, plant, spectrum(parts[0])), notes + dropped
    raise zd.NoSolutionError(
        "the finished loop does not have the designed poles, because the design is too sensitive "
        "to rounding; ask for slower poles, or less weight on the output"
    )


def _precisions(
    plant: DesignPlant, A: Matrix, K: Matrix, estimator: Estimator
) -> Sequence[int | None]:
    """Return the precisions at which to try forming the controller. None is exact."""
    longest = max(m.bits for m in (K, *estimator.model.matrices)) + plant.delay * A.bits
    short = plant.model.order * longest <= 4 * _LONGEST_EXACT and longest <= _LONGEST_EXACT
    if short and plant.delay <= _LONGEST_EXACT_DELAY:
        return [None]
    # A prediction magnifies rounding as fast as the plant's fastest mode grows.
    growth = max(0, spectrum(A)[0].log.real) * plant.delay if plant.delay else 0
    return [BITS * k + 3 * math.ceil(min(growth, _MOST_GROWTH)) for k in (1, 4, 16)]


def _predicted(
    pair: tuple[Matrix, Matrix], K: Matrix, delay: int, bits: int | None
) -> tuple[Matrix, Polynomial]:
    """Apply ``K`` to the state ``delay`` samples ahead.

    That state is ``A**d x[k]`` plus the sum of ``A**(j-1) B u[k-j]``. Return ``K A**d``, and
    ``z**d`` plus the sum of ``K A**(j-1) B z**(d-j)``.
    """
    A, B, K = (trimmed(m, bits) for m in (*pair, K))
    taps = [Matrix.identity(1)]
    for _ in range(delay):
        taps.append(trimmed(K @ B, bits))
        K = trimmed(K @ A, bits)
    return K, Polynomial(tap[0, 0] for tap in taps)


def _law(gain: Matrix, estimator: Estimator, tracked: list[int], bits: int | None) -> zd.StateSpace:
    """Return the model from the plant's input and output to ``-gain @ [estimate; integral]``."""
    F, G, H, J = estimator.model.matrices
    n, inputs = J.shape
    m, T = gain.shape[0], period_of(estimator.model)
    K, integral = gain[:, :n], gain[:, n:]
    H, J = -K @ H, -K @ J
    if integrators := integral.shape[1]:
        F = Matrix.block_diagonal(F, Matrix.identity(integrators))
        G = Matrix.block([[G], [Matrix.identity(inputs)[[m + i for i in tracked], :] * -T]])
        H = Matrix.block([[H, -integral]])
    F, G, H, J = (trimmed(matrix, bits) for matrix in (F, G, H, J))
    return zd.StateSpace(F, G, H, J, T)


def _on_references(plant: DesignPlant) -> tuple[str, ...]:
    """Return what the references of a loop with several channels do, unless all are followed."""
    if len(plant.tracked) == plant.model.shape[0]:
        return ()
    if not plant.tracked:
        return (
            "With several channels and no integral action this is a regulator: the outputs do not "
            "settle at the references.",
        )
    numbers = list_text([str(output) for output in plant.tracked])
    return (
        f"Only the tracked outputs ({numbers}, counted from 0) settle at their references. Another "
        "reference is only subtracted from its measurement: leave it at 0, or give the value at "
        "which that output will rest.",
    )


def _past_the_estimator(loop: zd.Loop, plant: DesignPlant) -> tuple[zd.Loop, str]:
    """Let the tracked references act only through the integrators, as in the textbook's servo.

    A controller of several channels is fed ``r - y``, so its estimator takes a step in ``r`` for a
    jump in the state. A feedforward that is minus that path undoes it exactly, at a limit too.
    """
    assert isinstance(loop.controller, zd.StateSpace)
    A, B, C, D = loop.controller.matrices
    n, outputs = A.shape[0] - len(plant.tracked), plant.model.shape[0]
    if n and unstable(spectrum(A[:n, :n])):
        return loop, (
            "The controller is itself unstable, so a step in the reference must pass through its "
            "estimator, and may overshoot widely. Ramp the reference, or design for less gain."
        )
    chosen = Matrix.identity(outputs)[plant.tracked, :]
    minus = -chosen.T @ chosen
    path = zd.StateSpace(A[:n, :n], B[:n, :] @ minus, C[:, :n], D @ minus, loop.exact_dt)
    return loop.replace(feedforward=path), (
        "The loop has a feedforward that keeps the reference out of the estimator, where a step "
        "would cause a wide overshoot. It belongs to this controller, and its poles are listed "
        "with the loop's."
    )


def _single(
    loop: zd.Loop, law: zd.StateSpace, history: Polynomial, integral: bool
) -> tuple[zd.Model | zd.TwoDofController, tuple[str, ...]]:
    """Return ``R u = T r - S y``. The reference bypasses the estimator, so it excites no error."""
    dt, shift = loop.exact_dt, Polynomial.power(history.degree)
    (from_u, own), (from_y, _) = (law[0, j].to_tf().polynomials for j in (0, 1))
    R, S = own * history - from_u, -from_y * shift
    if R.degree < own.degree + history.degree:
        raise algebraic_loop()
    feedback = zd.TransferFunction(S, R, dt)
    T = own * shift // Polynomial([1, -1]) if integral else own * shift
    # A cancelled factor is stable, since the plant is stabilisable, so it is not zero at 1.
    B, A = loop.pulse.measured_plant.polynomials
    if not B(1):
        note = "The plant has a zero at z = 1, so its output cannot follow a constant reference."
        return feedback, (note,)
    T *= (A(1) * R(1) + B(1) * S(1)) / (B(1) * T(1))
    return zd.TwoDofController(feedback, zd.TransferFunction(T, R, dt)), ()


def _has_poles(loop: zd.Loop, parts: Sequence[Matrix], designed: Sequence[Root]) -> bool:
    if loop.is_siso:
        found = loop.characteristic
        wanted = parts[0].characteristic() * parts[1].characteristic()
        wanted *= Polynomial.power(max(0, found.degree - wanted.degree))
        points = [root.point for root in designed for _ in range(root.multiplicity)]
        if matches(found, wanted, points, _MATCH_BITS):
            return True
        poles = found.roots()
    else:
        poles = spectrum(loop.state_space.matrices[0])
    return stay_put(designed, poles, _MOST_SHIFT)
