"""Controllability and observability, decided exactly, with the modes at fault."""

from dataclasses import dataclass, field

import zdomain as zd
from zdomain.exact import Matrix, Real
from zdomain.toolkit import echoing, matrix_block
from zdomain_statespace._chains import controllability_matrix, indices
from zdomain_statespace._modes import boundary_of, named, unstable, values
from zdomain_statespace._reachability import Split, doubt_notes
from zdomain_statespace._state_model import read_state_model
from zdomain_statespace._tables import LARGEST_SHOWN


@dataclass(frozen=True, eq=False)
class Controllability(zd.Result):
    """Which states the input can reach.

    Attributes
    ----------
    controllable
        Whether any state can be reached from any other.
    stabilisable
        Whether the modes that the input cannot move are all stable.
    null_controllable
        Whether any state can be brought to zero, which in discrete time asks less.
    output_controllable
        Whether any output can be reached: whether ``[D, CB, CAB, ...]`` has full row rank.
    states, rank
        The number of states, and the rank of ``[B, AB, ...]``.
    indices
        How many columns of that matrix each input adds to its rank, read from the left.
    uncontrollable_modes
        The eigenvalues that no feedback moves, the least stable first.
    notes
        Cautions, such as that rounding in the matrices could change the verdict.
    """

    controllable: bool
    stabilisable: bool
    null_controllable: bool
    output_controllable: bool
    states: int
    rank: int
    indices: tuple[int, ...]
    uncontrollable_modes: tuple[complex, ...]
    notes: tuple[str, ...]
    _split: Split = field(repr=False)
    _variable: str = field(repr=False)

    def summary(self) -> list[zd.Block]:
        rows = [
            ("controllable", self.controllable),
            ("stabilisable", self.stabilisable),
            ("can be brought to zero", self.null_controllable),
            ("output controllable", self.output_controllable),
            ("rank", f"{self.rank} of {self.states}"),
            ("indices", self.indices),
        ]
        if self.controllable:
            return [zd.Table(rows)]
        fault = f"The input cannot move {named(self.uncontrollable_modes, self._variable)}."
        return [zd.Table(rows), zd.Text(fault)]

    def explain(self) -> list[zd.Block]:
        split = self._split
        blocks: list[zd.Block] = [
            zd.Text("The states that can be reached are spanned by the columns of [B, AB, ...].")
        ]
        if self.states <= LARGEST_SHOWN:
            blocks.append(matrix_block("M", controllability_matrix(split.A, split.B)))
        blocks.append(zd.Text(f"Its rank, found in exact arithmetic, is {self.rank}."))
        if not self.controllable:
            blocks += [
                zd.Text(
                    "These combinations w = W x of the states move by A_w, whatever the input:"
                ),
                matrix_block("W", split.annihilator),
                matrix_block("A_w", split.unreached),
            ]
        return blocks


@dataclass(frozen=True, eq=False)
class Observability(zd.Result):
    """Which states the output shows.

    Attributes
    ----------
    observable
        Whether the outputs and inputs determine the initial state.
    detectable
        Whether the modes that the output does not show are all stable.
    states, rank
        The number of states, and the rank of ``[C; CA; ...]``.
    indices
        How many rows of that matrix each output adds to its rank, read from the top.
    unobservable_modes
        The eigenvalues that no observer moves, the least stable first.
    notes
        Cautions, such as that rounding in the matrices could change the verdict.
    """

    observable: bool
    detectable: bool
    states: int
    rank: int
    indices: tuple[int, ...]
    unobservable_modes: tuple[complex, ...]
    notes: tuple[str, ...]
    _split: Split = field(repr=False)
    _variable: str = field(repr=False)

    def summary(self) -> list[zd.Block]:
        rows = [
            ("observable", self.observable),
            ("detectable", self.detectable),
            ("rank", f"{self.rank} of {self.states}"),
            ("indices", self.indices),
        ]
        if self.observable:
            return [zd.Table(rows)]
        fault = f"The output does not show {named(self.unobservable_modes, self._variable)}."
        return [zd.Table(rows), zd.Text(fault)]

    def explain(self) -> list[zd.Block]:
        dual = self._split
        blocks: list[zd.Block] = [
            zd.Text("Successive outputs show the state through the rows of [C; CA; ...].")
        ]
        if self.states <= LARGEST_SHOWN:
            blocks.append(matrix_block("O", controllability_matrix(dual.A, dual.B).T))
        blocks.append(zd.Text(f"Its rank, found in exact arithmetic, is {self.rank}."))
        if not self.observable:
            blocks += [
                zd.Text("From an initial state spanned by the columns of V the output stays zero:"),
                matrix_block("V", dual.annihilator.T),
            ]
        return blocks


@echoing
def controllability(model: zd.Model | str, dt: Real | None = None) -> Controllability:
    """Test controllability, stabilisability and output controllability, in exact arithmetic.

    Parameters
    ----------
    model
        Discrete or continuous. A transfer function is taken in its controllable form.
    dt
        The period at which to sample a continuous model first, or that of text in z: seconds, or
        with a unit, as in ``20 ms``.

    Examples
    --------
    >>> from zdomain_statespace import controllability
    >>> result = controllability("A = [0.5 1; 0 2], B = [1; 0], C = [1 0], dt = 1")
    >>> result.rank, result.uncontrollable_modes, result.stabilisable
    (1, ((2+0j),), False)
    """
    system = read_state_model(model, dt, optional="C")
    A, B, C, D = system.matrices
    boundary, variable = boundary_of(system), system.variable
    split = Split.of(A, B)
    fixed = split.fixed_modes(boundary)
    return Controllability(
        controllable=split.is_whole,
        stabilisable=not unstable(fixed),
        null_controllable=all(system.is_discrete and not mode.point for mode in fixed),
        output_controllable=Matrix.block([[D, C @ split.basis]]).rank() == system.shape[0],
        states=system.order,
        rank=split.rank,
        indices=indices(split),
        uncontrollable_modes=values(fixed),
        notes=doubt_notes(split.doubtful_modes(), "controllable", variable),
        _split=split,
        _variable=variable,
    )


@echoing
def observability(model: zd.Model | str, dt: Real | None = None) -> Observability:
    """Test observability and detectability, in exact arithmetic.

    Parameters
    ----------
    model
        Discrete or continuous. A transfer function is taken in its controllable form, where a
        cancelled factor is unobservable.
    dt
        The period at which to sample a continuous model first, or that of text in z: seconds, or
        with a unit, as in ``20 ms``.

    Examples
    --------
    >>> from zdomain_statespace import observability
    >>> result = observability("(z-0.5)/((z-0.5)(z-1))", dt=1)
    >>> result.observable, result.unobservable_modes, result.detectable
    (False, ((0.5+0j),), True)
    """
    system = read_state_model(model, dt, optional="B")
    A, _, C, _ = system.matrices
    boundary, variable = boundary_of(system), system.variable
    split = Split.of(A.T, C.T)
    fixed = split.fixed_modes(boundary)
    return Observability(
        observable=split.is_whole,
        detectable=not unstable(fixed),
        states=system.order,
        rank=split.rank,
        indices=indices(split),
        unobservable_modes=values(fixed),
        notes=doubt_notes(split.doubtful_modes(), "observable", variable),
        _split=split,
        _variable=variable,
    )
