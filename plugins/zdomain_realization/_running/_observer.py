"""Anti-windup as an observer: the excess ``u - v`` of the control corrects the states.

With ``R v = T r - S y + (Ao - R)(u - v)``, a law has the poles ``Ao`` while a limit acts, and is
untouched while none does. This is the observer form of Åström and Wittenmark's "Computer-Controlled
Systems". Taking the law's zeros for ``Ao`` is Hanus's conditioning technique.
"""

import cmath
import math
from fractions import Fraction

import numpy as np

import zdomain as zd
from zdomain.exact import Matrix, Polynomial, RootCounts, rational
from zdomain_realization._running._paths import INTEGRATOR, Paths
from zdomain_realization._signal_flow._flow import Flow
from zdomain_realization._signal_flow._linear import matrices
from zdomain_realization._structures._sections import Factor, real_factors

# The order up to which poles are moved one by one, and the gains to the states are solved for.
MOST_ORDER = 30
# A stable pole winds up if the zero nearest to it dies away this many times faster, as in a lag.
_LAG = 3
# In |log z|: a zero beyond this shapes no gain, as those that Tustin's rule puts at z = -1.
_FAR = 1.5
# A decay of this much a sample is as good as deadbeat.
_DEADBEAT = 3
# The noise on a control, as a share of its quickest response. It keeps poles off the circle.
_NOISE = 0.1
_ONE = Polynomial([1])


def is_stable(polynomial: Polynomial) -> bool:
    """Tell whether every root lies inside the unit circle."""
    return RootCounts.of(polynomial.deflate(0)[1].roots()).verdict == "stable"


def conditioned(paths: Paths) -> Polynomial | None:
    """Return the zeros of the path from the reference, as ``Ao``, if they are all stable."""
    if not paths.T or paths.T.deflate(0)[1].degree > MOST_ORDER or not is_stable(paths.T):
        return None
    return paths.T.monic() * Polynomial.power(paths.R.degree - paths.T.degree)


def calmed(paths: Paths, *, keep_integrator: bool, decay: float | None = None) -> Polynomial:
    """Return ``R`` with each pole that winds up moved inward, at its own frequency.

    Its new rate of decay is its distance, in s, from the nearest zero. That is the band in which it
    rules the gain: ``1/Ti`` for a PI controller. ``decay`` sets it for the poles that never decay.
    """
    hidden = paths.hidden
    R, S = paths.R // hidden, (paths.S or paths.T) // hidden
    zeros = [_log(zero) for zero in (real_factors(S.deflate(0)[1]) if S else [])]
    zeros += [zero for zero in zeros if 0 < zero.imag < math.pi]
    old = new = _ONE
    poles = real_factors(R.deflate(0)[1])
    for pole in sorted(poles, key=lambda pole: -_log(pole).real):
        s = _log(pole)
        nearest = min(zeros, key=lambda zero: abs(zero - s), default=None)
        for _ in range(pole.polynomial.degree):
            if nearest in zeros:
                zeros.remove(nearest)
        distance = math.inf if nearest is None else abs(nearest - s)
        if pole.polynomial == INTEGRATOR and keep_integrator:
            continue
        if not is_stable(pole.polynomial) or abs(s.real) < 1e-30:
            rate = decay or max(distance, s.real)
        elif nearest is not None and _is_lag(s, nearest):
            rate = distance - s.real
        else:
            continue
        old *= pole.polynomial
        new *= _factor(complex(-rate, s.imag), pole.polynomial.degree)
    return paths.R + (new - old) * (R // old) * hidden


def _log(factor: Factor) -> complex:
    x, y = factor.offset.real, abs(factor.offset.imag)
    if abs(factor.offset) > 0.5:
        return cmath.log(complex(1 + x, y) or 1e-300)
    return complex(math.log1p(2 * x + x * x + y * y) / 2, math.atan2(y, 1 + x))


def _is_lag(pole: complex, zero: complex) -> bool:
    same_kind = (pole.imag > -pole.real) == (zero.imag > abs(zero.real))
    return same_kind and abs(zero - pole) < _FAR and abs(zero.real) > _LAG * abs(pole.real)


def _factor(s: complex, degree: int) -> Polynomial:
    """Return the real factor with the root ``exp(s)``, which keeps its digits close to z = 1."""
    if -s.real > _DEADBEAT:
        return Polynomial.power(degree)
    offset = np.expm1(s)
    x, y = rational(float(offset.real)), rational(float(offset.imag))
    return Polynomial([1, -x] if degree == 1 else [1, -2 * x, x * x + y * y]).shifted(-1)


def state_gains(flow: Flow, R: Polynomial, Ao: Polynomial) -> dict[str, Fraction]:
    """Return the gain from the excess to each state of a linear flow whose poles are ``R``.

    It makes the first terms of the pulse response to the output those of ``(Ao - R)/R``.
    """
    A, _, C, _ = matrices(flow)
    n = len(flow.states)
    rows, response, rest = [C], [], Ao - R
    for _ in range(n):
        quotient, rest = divmod(rest * Polynomial.power(1), R)
        response.append([quotient.coefficient(0)])
        rows.append(rows[-1] @ A)
    if not n:
        return {}
    observability = Matrix.block([[row] for row in rows[:n]])
    rank = observability.rank()
    if rank < R.degree - R.gcd(Ao).degree:
        raise zd.InputError(
            "anti_windup: the law has a pole that a zero cancels, which the excess cannot move; "
            "keep that pole among the polynomial's roots, or leave anti_windup out"
        )
    if not rank:
        return {}
    reduced, pivots = Matrix.block([[observability, Matrix(response)]])[:rank, :].rref()
    return {flow.states[column]: reduced[i, n] for i, column in enumerate(pivots)}


def default_gain(model: zd.StateSpace) -> Matrix | None:
    """Return ``M`` in ``x += M (u - v)``, or None for a stable law, which needs none.

    It is the Kalman gain that estimates the law's states from its controls, with its inputs as the
    noise. That is close to conditioning, ``B D⁻¹``, where that exists and is stable.
    """
    from scipy.linalg import solve_discrete_are

    if is_stable(model.characteristic):
        return None
    exact_A, _, exact_C, _ = model.matrices
    A, B, C, D = (matrix.floats() for matrix in model.matrices)
    sizes = np.linalg.norm(np.hstack([D, C @ B, C @ A @ B]), axis=1)
    sizes[sizes == 0] = 1
    C, D = C / sizes[:, None], D / sizes[:, None]
    noise = D @ D.T + _NOISE**2 * np.eye(len(D))
    # A mode that no input drives needs noise of its own.
    for extra in (0, 1e-6):
        drive = B @ B.T + extra * np.linalg.norm(B) ** 2 * np.eye(len(A))
        try:
            P = solve_discrete_are(A.T, C.T, drive, noise, s=B @ D.T)
        except (np.linalg.LinAlgError, ValueError):
            continue
        gain = np.linalg.solve(C @ P @ C.T + noise, C @ P @ A.T + D @ B.T).T / sizes
        M = Matrix([map(rational, row) for row in gain.tolist()])
        if is_stable((exact_A - M @ exact_C).characteristic()):
            return M
    raise zd.NoSolutionError(
        "the controller has a mode that does not die away and does not show in its controls, so no "
        'anti-windup can hold it; remove that state, or give anti_windup="none"'
    )
