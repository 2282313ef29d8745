"""Changes of coordinates, and the canonical forms."""

from typing import Literal

import zdomain as zd
from zdomain.exact import Matrix, Real
from zdomain.formatting import number_text
from zdomain.toolkit import echoing, read_choice, read_matrix, read_model
from zdomain_statespace._chains import Chains, controllability_matrix, indices
from zdomain_statespace._feedback import CONTROL, ESTIMATION, Role
from zdomain_statespace._forms._jordan import Chain, jordan_chains
from zdomain_statespace._forms._state_form import StateForm
from zdomain_statespace._modes import boundary_of, named, values
from zdomain_statespace._precision import check_exact_work, confirmed, solved, trimmed
from zdomain_statespace._reachability import Split, doubt_notes
from zdomain_statespace._state_model import read_state_model

Form = Literal["controllable", "observable", "diagonal", "jordan"]

# Eigenvalues that differ by less than this share may be a double one that rounding has split.
_CLOSE = 1e-6


@echoing
def similarity(model: zd.Model | str, dt: Real | None = None, *, T: object) -> StateForm:
    """Change to the coordinates ``w`` with ``x = T w``, exactly.

    Parameters
    ----------
    model
        Discrete or continuous.
    dt
        The period at which to sample a continuous model first, or that of text in z: seconds, or
        with a unit, as in ``20 ms``.
    T
        An invertible matrix, whose columns are the new basis.

    Examples
    --------
    >>> from zdomain_statespace import similarity
    >>> model = "A = [0 1; -0.16 -1], B = [0; 1], C = [1 0], dt = 1"
    >>> similarity(model, T="[1 1; -0.2 -0.8]").model.A.tolist()
    [[-0.2, 0.0], [0.0, -0.8]]
    """
    system = read_state_model(model, dt)
    basis = read_matrix(T, "T", system.order, system.order)
    if basis.rank() < system.order:
        raise zd.InputError("T is singular, so its columns are not a basis")
    return StateForm(form="given", model=_transformed(system, basis, basis.inverse()), T=basis)


@echoing
def canonical_form(
    model: zd.Model | str, dt: Real | None = None, *, form: Form = "controllable"
) -> StateForm:
    """Put a model in the controllable, observable, diagonal or Jordan form.

    The first two are exact. The others are real, with a 2×2 block for a complex pair; the sizes of
    their blocks are exact, and irrational eigenvalues are rounded far beyond doubles.

    Parameters
    ----------
    model
        Discrete or continuous. For a transfer function, the diagonal and Jordan forms have ones in
        B and the partial fractions' coefficients in C.
    dt
        The period at which to sample a continuous model first, or that of text in z: seconds, or
        with a unit, as in ``20 ms``.
    form
        Which form.

    Raises
    ------
    NoSolutionError
        If the model has no such form. The message names the mode.

    Examples
    --------
    >>> from zdomain_statespace import canonical_form
    >>> print(canonical_form("(z+1)/(z-0.5)^2", dt=1, form="jordan").model)
    A = [0.5, 1; 0, 0.5], B = [0; 1], C = [1.5, 1], D = [0], dt = 1.0
    """
    read_choice(form, "form", Form)
    given = read_model(model, dt)
    system = read_state_model(given, dt)
    A, B, C, _ = system.matrices
    check_exact_work(A, "a canonical form")
    if form in {"diagonal", "jordan"}:
        from_ratio = isinstance(given, zd.TransferFunction)
        return _modal(system, form, from_ratio)
    if form == "controllable":
        inverse, notes = _chain_coordinates(system, A, B, CONTROL)
        T = inverse.inverse()
    else:
        dual, notes = _chain_coordinates(system, A.T, C.T, ESTIMATION)
        T, inverse = dual.T, dual.T.inverse()
    return StateForm(form=form, model=_transformed(system, T, inverse), T=T, notes=notes)


def _rebuilt(system: zd.StateSpace, A: Matrix, B: Matrix, C: Matrix) -> zd.StateSpace:
    return zd.StateSpace(A, B, C, system.matrices[3], system.exact_dt, system.exact_delay)


def _transformed(system: zd.StateSpace, T: Matrix, inverse: Matrix) -> zd.StateSpace:
    A, B, C, _ = system.matrices
    return _rebuilt(system, inverse @ A @ T, inverse @ B, C @ T)


def _chain_coordinates(
    system: zd.StateSpace, A: Matrix, B: Matrix, role: Role
) -> tuple[Matrix, tuple[str, ...]]:
    boundary, variable = boundary_of(system), system.variable
    split = Split.of(A, B)
    if not split.is_whole:
        modes = named(values(split.fixed_modes(boundary)), variable)
        raise zd.NoSolutionError(
            f"there is no {role.quality} form, since {role.fault} {modes}; take the minimal "
            "realisation first"
        )
    counts = indices(split)
    check_exact_work(A, f"the {role.quality} form", growth=split.rank * max(counts) // 8)
    notes = doubt_notes(split.doubtful_modes(), role.quality, variable)
    return Chains.of(split, counts).coordinates(), notes


def _modal(system: zd.StateSpace, form: str, from_ratio: bool) -> StateForm:
    A, B, C, _ = system.matrices
    n, m = B.shape
    boundary, variable = boundary_of(system), system.variable
    chains: list[Chain] = []

    def compute(bits: int) -> Matrix | None:
        chains[:] = jordan_chains(A, boundary, bits)
        T = Matrix.block([[v for chain in chains for v in chain.vectors]])
        # Short entries mean rational eigenvectors, and then the form is exact.
        precision = None if T.bits < bits // 2 else bits
        try:
            inputs = solved(T, B, precision)
        except zd.NoSolutionError:
            return None
        if from_ratio:
            scale, inputs = _unit_inputs(chains, inputs)
            T = trimmed(T @ scale, precision)
        outputs = trimmed(C @ T, precision)
        return Matrix.block([[T, inputs], [outputs, Matrix.zeros(C.shape[0], m)]])

    whole = confirmed(compute, n, f"the {form} form")
    blocks = tuple((complex(chain.pole), len(chain.vectors)) for chain in chains)
    defective = [z for z, size in blocks if size > 1]
    if form == "diagonal" and defective:
        raise zd.NoSolutionError(
            f"there is no diagonal form, since there are too few eigenvectors for "
            f"{named(dict.fromkeys(defective), variable)}; use the jordan form"
        )
    J = Matrix.block_diagonal(*(chain.block() for chain in chains))
    model = _rebuilt(system, J, whole[:n, n:], whole[n:, :n])
    return StateForm(
        form=form,
        model=model,
        T=whole[:n, :n],
        jordan_blocks=blocks,
        notes=_closeness_notes(blocks, variable),
    )


def _unit_inputs(chains: list[Chain], inputs: Matrix) -> tuple[Matrix, Matrix]:
    """Return a matrix that commutes with the form and makes ``B`` 1 at the end of each block."""
    scales, units, start = [], [], 0
    for chain in chains:
        J = chain.block()
        size = J.shape[0]
        unit = Matrix.identity(size)[:, -1:]
        own = controllability_matrix(J, inputs[start : start + size, :])
        scales.append(own @ controllability_matrix(J, unit).inverse())
        units.append([unit])
        start += size
    return Matrix.block_diagonal(*scales), Matrix.block(units)


def _closeness_notes(blocks: tuple[tuple[complex, int], ...], variable: str) -> tuple[str, ...]:
    poles = list(dict.fromkeys(w for z, _ in blocks for w in (z, z.conjugate())))
    for i, z in enumerate(poles):
        scale = min(abs(z), abs(z - 1)) if variable == "z" else abs(z)
        if any(abs(z - other) < _CLOSE * scale for other in poles[:i]):
            return (
                f"The eigenvalues near {variable} = {number_text(z)} are distinct but very close. "
                "If the entries were rounded, they may stand for a repeated one.",
            )
    return ()
