"""A plant with integrators appended to its state, and the quadratic cost on both."""

import zdomain as zd
from zdomain.exact import Matrix
from zdomain.expressions import as_matrix
from zdomain_statespace._feedback import CONTROL, check_stabilisable
from zdomain_statespace._optimal._riccati import Riccati
from zdomain_statespace._optimal._weights import read_weight
from zdomain_statespace._reachability import Split
from zdomain_statespace._state_model import period_of


def read_tracked(value: object, outputs: int, *, integral: object = True) -> list[int]:
    """Return the outputs that get an integrator: those named, or else all or none."""
    if isinstance(integral, list | tuple):
        raise zd.InputError(
            f"integral is True or False; to choose the outputs, give tracked={list(integral)}"
        )
    if value is None:
        return list(range(outputs)) if integral else []
    try:
        given = [x for row in as_matrix(value).rows for x in row]
    except zd.InputError:
        given = []
    if not given or not set(given) <= set(range(outputs)):
        raise zd.InputError(
            f"tracked: give the numbers of outputs, counted from 0 up to {outputs - 1}"
        )
    if len(set(given)) < len(given):
        raise zd.InputError("tracked: an output is named twice")
    return [int(x) for x in given]


def with_integrators(plant: zd.StateSpace, tracked: list[int]) -> tuple[Matrix, Matrix]:
    """Return the pair for the state ``[x; v]``, or say why integral action cannot work."""
    A, B, C, D = plant[tracked, :].to_ss().matrices
    n, (p, m), T = plant.order, D.shape, period_of(plant)
    check_stabilisable(Split.of(A, B), CONTROL)
    if p > m:
        raise zd.NoSolutionError(
            f"integral action on {p} outputs needs as many inputs, and the plant has {m}; pick the "
            f"outputs to hold, as in tracked={_first(m)}"
        )
    if Matrix.block([[A - Matrix.identity(n), B], [C, D]]).rank() < n + p:
        other_way = "; choose other outputs as tracked" if p < plant.shape[0] else ""
        raise zd.NoSolutionError(
            "the plant has a zero at z = 1, so no constant control holds the outputs at every "
            f"reference, and the integrator's mode at z = 1 cannot be moved{other_way}"
        )
    return (
        Matrix.block([[A, Matrix.zeros(n, p)], [-C * T, Matrix.identity(p)]]),
        Matrix.block([[B], [-D * T]]),
    )


def _first(count: int) -> str:
    """Write the first outputs in a form that Python and the command line both take."""
    return "0" if count == 1 else f'"{", ".join(map(str, range(count)))}"'


def cost_problem(
    plant: zd.StateSpace,
    pair: tuple[Matrix, Matrix],
    Q: Matrix | None,
    output_weight: object,
    control_weight: object,
    integral_weight: object,
) -> Riccati:
    """Return the LQ problem for the plant's own pair, or for the pair with integrators."""
    _, _, C, D = plant.matrices
    p, m = plant.shape
    if output_weight is None:
        output_weight = 1 if Q is None else 0
    Y = read_weight(output_weight, "output_weight", p)
    # The cost y'Yy of y = Cx + Du falls on the state, on the control and on their product.
    Q = C.T @ Y @ C if Q is None else Q + C.T @ Y @ C
    R = read_weight(control_weight, "control_weight", m) + D.T @ Y @ D
    N = C.T @ Y @ D
    if count := pair[0].shape[0] - plant.order:
        Q = Matrix.block_diagonal(Q, read_weight(integral_weight, "integral_weight", count))
        N = Matrix.block([[N], [Matrix.zeros(count, m)]])
    return Riccati(*pair, Q, R, N)
