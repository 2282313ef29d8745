"""Liapunov certificates for a matrix and for a loop."""

import sys
from contextlib import suppress
from dataclasses import replace

import zdomain as zd
from zdomain.exact import Matrix, Polynomial, RootCounts, Verdict, elementary, to_float
from zdomain.expressions import as_whole_number
from zdomain.toolkit import echo, echoing, read_complex_square
from zdomain_liapunov._certificate._circle import on_circle
from zdomain_liapunov._certificate._dichotomy import Form, dichotomy
from zdomain_liapunov._certificate._free_motion import free_motion
from zdomain_liapunov._certificate._result import Certificate
from zdomain_liapunov._equation._solve import solve
from zdomain_liapunov._hermitian import read_hermitian, read_state, real_matrix
from zdomain_liapunov._inertia import proved_count
from zdomain_liapunov._rounding import boundary_notes

# With more states than this and long entries, the exact characteristic polynomial is the main cost,
_GUIDE_STATES = 12
# so the eigenvalues that steer the search come from the matrix rounded to this many bits.
_GUIDE_BITS = 256
_REPEATED = (
    "A pole on the circle is repeated, which the stability analysis counts as unstable. Here it "
    "has no Jordan block, so the free motion stays bounded."
)


@echoing
def certify(A: object, *, initial_state: object = None, cost_weight: object = 1) -> Certificate:
    """Prove ``x[k+1] = A x[k]`` asymptotically stable, merely stable, or unstable.

    Unlike :func:`solve` it needs no ``Q``, and takes eigenvalues on the circle.

    Parameters
    ----------
    A
        A real square matrix. For a quickly sampled model pass ``model.matrices[0]``.
    initial_state
        The state from which to give the quadratic cost.
    cost_weight
        ``Q`` in the cost, the sum of ``x'Qx``: a matrix, its diagonal or a number.

    Examples
    --------
    >>> from zdomain_liapunov import certify
    >>> certify("[1 0; 0 1]").verdict, certify("[1 1; 0 1]").verdict
    ('marginal', 'unstable')
    """
    if isinstance(A, Matrix) and A.shape[0] == A.shape[1] > 0:
        matrix = A
    else:
        matrix = real_matrix(read_complex_square(A, "A"), "A")
    echo("A", matrix, "discrete, of x(k+1) = A x(k)")
    result = _guided(matrix) or _certify(matrix, matrix.characteristic(), None)
    return _with_cost(result, initial_state, cost_weight)


@echoing
def liapunov(
    loop: zd.Loop,
    *,
    initial_state: object = None,
    cost_weight: object = 1,
    certificate_states: int = 64,
) -> Certificate:
    """Prove the loop stable or unstable with a Liapunov function.

    Parameters
    ----------
    loop
        With any number of channels. The states are those of ``loop.state_space``, unless a note
        names others.
    initial_state
        The state from which to give the quadratic cost, the plant's states first.
    cost_weight
        ``Q`` in the cost, the sum of ``x'Qx``: a matrix, its diagonal or a number.
    certificate_states
        The most states for which a certificate is sought. Each sample of dead time is one.

    Examples
    --------
    >>> import zdomain as zd
    >>> from zdomain_liapunov import liapunov
    >>> result = liapunov(zd.Loop("0.5/(z-1)", dt=1), initial_state=3)
    >>> result.verdict, result.cost  # 9 (1 + 1/4 + 1/16 + ...)
    ('stable', 12.0)
    """
    loop = zd.as_loop(loop)
    n = loop.characteristic.degree if loop.is_siso else loop.state_space.order
    most = as_whole_number(certificate_states, "certificate_states", 0, sys.maxsize)
    if not n:
        raise zd.NotApplicableError("the loop has no states")
    if n > most:
        raise zd.NotApplicableError(
            f"the loop has {n} states, counting any dead time; certificates are sought for up to "
            f"{most}, unless certificate_states is raised"
        )
    motion = free_motion(loop)
    result = _certify(motion.A, motion.characteristic, loop)
    if motion.other_states:
        if initial_state is not None and result.verdict == "stable":
            raise zd.NotApplicableError(f"no cost can be given. {motion.other_states}")
        result = replace(result, notes=(*result.notes, motion.other_states), _own_states=False)
    result = replace(result, notes=(*result.notes, *_scope(loop, result)))
    return _with_cost(result, initial_state, cost_weight)


def _scope(loop: zd.Loop, result: Certificate) -> list[str]:
    """Return notes on which motion of the loop the certificate is about."""
    notes = []
    if loop.is_limited and result.verdict != "unstable":
        notes.append("The certificate holds only while no limit acts.")
    if not result._own_states:
        return notes
    if loop.inner is not None:
        notes.append(
            "In a cascade the first states are those of the controllable form of "
            "loop.sampled_plant, which has the inner loop in it, and not the plant's own."
        )
    if loop.sampled_feedforward is not None and loop.sampled_feedforward.order:
        notes.append("The last states are the feedforward's, so its poles bound the decay too.")
    return notes


def _guided(A: Matrix) -> Certificate | None:
    """Certify a large matrix without its exact eigenvalues, or return None.

    Off the circle they only steer the search, so cheaper ones will usually do.
    """
    if A.shape[0] > _GUIDE_STATES and A.bits > 2 * _GUIDE_BITS:
        guide = A.rounded(_GUIDE_BITS).characteristic()
        with suppress(zd.NotApplicableError):
            if abs(guide.roots()[0].log.real) > 1e-12:
                return _certify(A, guide, None)
    return None


def _certify(A: Matrix, characteristic: Polynomial, loop: zd.Loop | None) -> Certificate:
    roots = characteristic.roots()
    found = on_circle(A, characteristic, roots) if roots[0].side == "on" else dichotomy(A, roots)
    if isinstance(found, Matrix):
        return _with_witness(Certificate(verdict="unstable", _A=A, _loop=loop), found)
    r, dt = found.radius, 1 if loop is None else loop.exact_dt
    verdict: Verdict
    if r == 1:
        verdict = "marginal"
        notes: tuple[str, ...] = (_REPEATED,) if RootCounts.of(roots).repeated else ()
    else:
        verdict = "stable" if r < 1 else "unstable"
        notes = boundary_notes(A)
    result = Certificate(
        verdict=verdict,
        rate=to_float(r),
        decay_rate=to_float(-elementary("log1p", r - 1, 64) / dt) if r < 1 else None,
        P=found.P.floats(),
        T=found.T.floats(),
        notes=notes,
        exact_P=found.P,
        exact_T=found.T,
        exact_rate=r,
        _A=A,
        _loop=loop,
    )
    return _with_witness(result, _negative_state(found)) if found.negative else result


def _negative_state(form: Form) -> Matrix:
    """Return a state at which ``V`` is negative: eliminate until a pivot is."""
    P, n = form.P, form.P.shape[0]
    for bits in (128, 1024, 8192):
        # Bisect for the largest leading block that is positive definite.
        low, high = 0, n
        while high - low > 1:
            middle = (low + high) // 2
            definite = proved_count(P[:middle, :middle], bits) == middle
            low, high = (middle, high) if definite else (low, middle)
        head = -P[:low, :low].solve(P[:low, low:high], bits=bits)
        y = Matrix.block([[head], [Matrix([[1]])], [Matrix.zeros(n - high, 1)]])
        if (y.T @ P @ y)[0, 0] < 0:
            return form.T.solve(y)
    raise zd.NotApplicableError("V takes negative values, but no state was found that shows it")


def _with_witness(result: Certificate, x: Matrix) -> Certificate:
    x /= max(abs(row[0]) for row in x.rows)
    return replace(result, witness=tuple(x.floats().ravel().tolist()), exact_witness=x)


def _with_cost(result: Certificate, initial_state: object, weight: object) -> Certificate:
    if initial_state is None:
        return result
    n = result._A.shape[0]
    x, Q = read_state(initial_state, "initial_state", n), read_hermitian(weight, "cost_weight", n)
    if result.verdict != "stable":
        note = "No cost is given, since not every motion dies away."
        return replace(result, notes=(*result.notes, note))
    return replace(result, cost=solve(result._A, Q).cost(x))
