"""The Gramians of controllability and observability."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.exact import Matrix, Real, solve_liapunov, to_float
from zdomain.expressions import as_whole_number
from zdomain.toolkit import echoing, matrix_block
from zdomain_statespace._modes import boundary_of, named, spectrum, unstable, values
from zdomain_statespace._precision import BITS, confirmed, largest, symmetric, trimmed
from zdomain_statespace._state_model import read_state_model

# The longest horizon: 50 doublings, and a count that a double still holds exactly.
_MOST_SAMPLES = 10**15
# A Hankel value below this share of the largest may be rounding in the Gramians.
_LEAST_HANKEL = 1e-20


@dataclass(frozen=True, eq=False)
class Gramians(zd.Result):
    """How strongly the input reaches each direction of the state, and the output shows it.

    Attributes
    ----------
    controllability
        ``W_c``. The least input energy that reaches ``x`` is ``x' W_c^-1 x``.
    observability
        ``W_o``. The output energy from ``x`` is ``x' W_o x``.
    hankel_values
        The square roots of the eigenvalues of ``W_c W_o``, the largest first. They do not depend
        on the coordinates. Those below 1e-20 of the largest are given as 0.
    samples
        The horizon, or None if it is infinite.
    """

    controllability: NDArray[np.float64]
    observability: NDArray[np.float64]
    hankel_values: tuple[float, ...]
    samples: int | None
    _discrete: bool = field(repr=False)

    def summary(self) -> list[zd.Block]:
        return [
            matrix_block("W_c", self.controllability),
            matrix_block("W_o", self.observability),
            zd.Table([("Hankel singular values", self.hankel_values)]),
        ]

    def explain(self) -> list[zd.Block]:
        if self.samples is not None:
            return [
                zd.Text(f"From zero, each Gramian takes {self.samples} steps of its recursion:"),
                zd.Equation("W_c[k+1]", "A W_c[k] A^T + B B^T"),
                zd.Equation("W_o[k+1]", "A^T W_o[k] A + C^T C"),
            ]
        if self._discrete:
            reached, seen = "A W_c A^T - W_c", "A^T W_o A - W_o"
        else:
            reached, seen = "A W_c + W_c A^T", "A^T W_o + W_o A"
        return [
            zd.Text("The model is stable, so the Gramians solve the Liapunov equations"),
            zd.Equation(reached, "-B B^T"),
            zd.Equation(seen, "-C^T C"),
        ]


@echoing
def gramians(
    model: zd.Model | str, dt: Real | None = None, *, samples: int | None = None
) -> Gramians:
    """Find the Gramians of controllability and observability, and the Hankel singular values.

    Parameters
    ----------
    model
        Discrete or continuous.
    dt
        The period at which to sample a continuous model first, or that of text in z: seconds, or
        with a unit, as in ``20 ms``.
    samples
        A finite horizon, for a discrete model, which then need not be stable.

    Raises
    ------
    NoSolutionError
        If the horizon is infinite and a mode is not stable.

    Examples
    --------
    >>> from zdomain_statespace import gramians
    >>> result = gramians("3/(z-0.5)", dt=1)
    >>> result.observability.tolist(), result.hankel_values
    ([[12.0]], (4.0,))
    """
    system = read_state_model(model, dt)
    A, B, C, _ = system.matrices
    boundary, variable = boundary_of(system), system.variable
    if samples is not None:
        samples = as_whole_number(samples, "samples", 1, _MOST_SAMPLES)
        if not system.is_discrete:
            raise zd.InputError("samples needs a discrete model; give dt")
    elif modes := unstable(spectrum(A, boundary)):
        needed = "a finite number of samples" + ("" if system.is_discrete else ", and dt")
        raise zd.NoSolutionError(
            f"the Gramians are infinite because of {named(values(modes), variable)}; give {needed}"
        )
    Wc, Wo = (_gramian(a, b, samples, system.is_discrete) for a, b in ((A, B), (A.T, C.T)))
    return Gramians(
        controllability=Wc.floats(),
        observability=Wo.floats(),
        hankel_values=_hankel_values(Wc, Wo, system.minimal().order),
        samples=samples,
        _discrete=system.is_discrete,
    )


def _gramian(A: Matrix, B: Matrix, samples: int | None, discrete: bool) -> Matrix:
    """Return the Gramian of controllability."""
    weight = B @ B.T

    def compute(bits: int) -> Matrix | None:
        if samples is not None:
            return _finite_sum(A, weight, samples, bits)
        try:
            return trimmed(solve_liapunov(A.T, weight, continuous=not discrete, bits=bits), bits)
        except zd.NoSolutionError:
            return None

    return confirmed(compute, A.shape[0], "a Gramian")


def _finite_sum(A: Matrix, weight: Matrix, samples: int, bits: int) -> Matrix:
    """Sum ``A**k weight A'**k`` for ``k < samples``, with a block for each binary digit of that."""
    # The block is the sum of the first 2**step terms, and the power is A**(2**step).
    power, block, total = trimmed(A, bits), trimmed(weight, bits), weight * 0
    while True:
        samples, digit = divmod(samples, 2)
        if digit:
            total = symmetric(block + power @ total @ power.T, bits)
        if not samples:
            return total
        if not power or largest(power) * 2**bits < 1:
            return block
        if largest(power) > 2**1024:
            raise zd.NoSolutionError("the Gramians are too large for a double; use fewer samples")
        block = symmetric(block + power @ block @ power.T, bits)
        power = trimmed(power @ power, bits)


def _hankel_values(Wc: Matrix, Wo: Matrix, rank: int) -> tuple[float, ...]:
    """Return the roots of the eigenvalues of ``Wc Wo``. Only ``rank`` of them are not 0."""
    product = trimmed(Wc @ Wo, max(2 * BITS, min(Wc.bits, Wo.bits)))
    scale = largest(product)
    squares = [z.real for z in values((product / scale).characteristic().roots(boundary="axis"))]
    least = _LEAST_HANKEL**2 * max(squares)
    return tuple(
        math.sqrt(square) * math.sqrt(to_float(scale)) if i < rank and square > least else 0.0
        for i, square in enumerate(squares)
    )
