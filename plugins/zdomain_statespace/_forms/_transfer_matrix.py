"""The matrix of pulse transfer functions, and its transmission zeros."""

from dataclasses import dataclass

import zdomain as zd
from zdomain.exact import Real
from zdomain.toolkit import echoing
from zdomain_statespace._figures import pole_map
from zdomain_statespace._forms._zeros import zero_polynomial
from zdomain_statespace._modes import boundary_of, spectrum, unstable, values
from zdomain_statespace._state_model import read_state_model

# The entries that the summary writes out: those of four inputs and four outputs.
_MOST_SHOWN = 16


@dataclass(frozen=True, eq=False)
class TransferMatrix(zd.Result):
    """``G = C (zI - A)^-1 B + D``.

    Attributes
    ----------
    entries
        A row for each output and a column for each input, with common factors cancelled.
    poles
        The poles of the matrix: the eigenvalues of a minimal realisation.
    zeros
        The transmission zeros, where ``G`` has less than its usual rank.
    normal_rank
        That usual rank.
    minimum_phase
        Whether every zero is in the stable region.
    """

    entries: tuple[tuple[zd.TransferFunction, ...], ...]
    poles: tuple[complex, ...]
    zeros: tuple[complex, ...]
    normal_rank: int
    minimum_phase: bool

    @property
    def title(self) -> str:
        return "Transfer-function matrix"

    def summary(self) -> list[zd.Block]:
        cells = [(i, j, G) for i, row in enumerate(self.entries) for j, G in enumerate(row)]
        blocks = [b for i, j, G in cells[:_MOST_SHOWN] for b in zd.describe(G, f"G[{i},{j}]")]
        if len(cells) > _MOST_SHOWN:
            blocks.append(zd.Text(f"There are {len(cells) - _MOST_SHOWN} more entries."))
        rows = [
            ("poles", self.poles),
            ("transmission zeros", self.zeros),
            ("normal rank", self.normal_rank),
            ("minimum phase", self.minimum_phase),
        ]
        return [*blocks, zd.Table(rows)]

    def explain(self) -> list[zd.Block]:
        variable = self.entries[0][0].variable
        blocks: list[zd.Block] = [
            zd.Equation(f"G({variable})", f"C ({variable} I - A)^-1 B + D"),
            zd.Text(
                f"Put every {self.normal_rank}×{self.normal_rank} minor of G over the "
                "characteristic polynomial of a minimal realisation. The transmission zeros are "
                "the roots that the numerators share. They need not be zeros of any one entry."
            ),
        ]
        if variable == "z":
            blocks.append(pole_map({"poles": self.poles}, zeros=self.zeros))
        return blocks


@echoing
def transfer_matrix(model: zd.Model | str, dt: Real | None = None) -> TransferMatrix:
    """Find the matrix of transfer functions, with its poles and transmission zeros.

    Parameters
    ----------
    model
        Discrete or continuous, with any numbers of inputs and outputs.
    dt
        The period at which to sample a continuous model first, or that of text in z: seconds, or
        with a unit, as in ``20 ms``.

    Examples
    --------
    >>> from zdomain_statespace import transfer_matrix
    >>> result = transfer_matrix("A = [0.5 0; 0 0.2], B = [1; 1], C = [1 2], dt = 1")
    >>> print(result.entries[0][0], result.zeros)
    3(z - 0.4)/((z - 0.5)(z - 0.2)) ((0.4+0j),)
    """
    system = read_state_model(model, dt).minimal()
    boundary = boundary_of(system)
    p, m = system.shape
    polynomial, rank = zero_polynomial(system)
    zeros = polynomial.roots(boundary=boundary)
    return TransferMatrix(
        entries=tuple(tuple(system[i, j].to_tf().minimal() for j in range(m)) for i in range(p)),
        poles=values(spectrum(system.matrices[0], boundary)),
        zeros=values(zeros),
        normal_rank=rank,
        minimum_phase=not unstable(zeros),
    )
