"""The modes of a matrix, and those that an input cannot reach."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from zdomain.exact import Matrix, Root, reachable_subspace
from zdomain.formatting import number_text
from zdomain_statespace._precision import BITS, normalised

Boundary = Literal["circle", "axis"]

_EXACT_WORK = 1_000_000
_TYPED_BITS = 160
_ROUNDING = 1e-15
_MOST_NAMED = 6


def spectrum(A: Matrix, boundary: Boundary = "circle") -> tuple[Root, ...]:
    """Return the eigenvalues, the least stable first.

    They are the certified roots of the exact characteristic polynomial. Where that would be very
    long, the matrix is rounded instead, ever more finely until no eigenvalue moves by a billionth
    of its distance from the stability boundary.
    """
    bits, old = BITS, None
    while A.shape[0] ** 2 * A.bits > _EXACT_WORK and 2 * bits < A.bits:
        new = A.rounded(bits).characteristic().roots(boundary=boundary)
        if old is not None and all_near(new, old, 1e-9, boundary):
            return new
        bits, old = 2 * bits, new
    return A.characteristic().roots(boundary=boundary) if A.shape[0] else ()


def margin(root: Root, boundary: Boundary = "circle") -> float:
    """Return the distance from the stability boundary."""
    if boundary == "axis":
        return abs(root.value.real)
    return float(abs(np.expm1(min(root.log.real, 700))))


def distances(roots: Sequence[Root], others: Sequence[Root]) -> NDArray[np.float64]:
    """Return the distance of each root from the nearest of the others."""
    here, there = (np.array([root.offset for root in group]) for group in (roots, others))
    with np.errstate(all="ignore"):
        nearest: NDArray[np.float64] = np.abs(here[:, None] - there).min(axis=1)
    return nearest


def all_near(
    roots: Sequence[Root], others: Sequence[Root], share: float, boundary: Boundary = "circle"
) -> bool:
    """Tell whether each root has one of the others within a share of its margin."""
    allowed = [share * margin(root, boundary) for root in roots]
    return not roots or bool((distances(roots, others) < allowed).all())


def values(roots: Iterable[Root]) -> tuple[complex, ...]:
    return tuple(root.value for root in roots for _ in range(root.multiplicity))


def unstable(roots: Iterable[Root]) -> tuple[Root, ...]:
    return tuple(root for root in roots if root.side != "inside")


def named(modes: Iterable[complex], variable: str = "z") -> str:
    """Return words such as ``the modes at z = 1, 0.5 ± 0.5j``."""
    listed = list(modes)
    texts = [
        f"{number_text(z.real)} ± {number_text(z.imag)}j" if z.imag else number_text(z.real)
        for z in listed
        if z.imag >= 0
    ]
    more = " and others" * (len(texts) > _MOST_NAMED)
    plural = "s" * (len(listed) > 1)
    return f"the mode{plural} at {variable} = {', '.join(texts[:_MOST_NAMED])}{more}"


@dataclass(frozen=True)
class Split:
    """A pair ``A, B`` parted exactly into what the input reaches and what it does not.

    The reached part has the coordinates ``x[pivots]``, and ``basis`` maps them back.
    """

    A: Matrix
    B: Matrix
    basis: Matrix
    pivots: tuple[int, ...]

    @classmethod
    def of(cls, A: Matrix, B: Matrix) -> "Split":
        return cls(A, B, *reachable_subspace(A, B))

    @property
    def rank(self) -> int:
        return len(self.pivots)

    @property
    def is_whole(self) -> bool:
        return self.rank == self.A.shape[0]

    @cached_property
    def reached(self) -> tuple[Matrix, Matrix]:
        """The controllable pair."""
        if self.is_whole:
            return self.A, self.B
        return self.A[self.pivots, :] @ self.basis, self.B[self.pivots, :]

    @cached_property
    def selector(self) -> Matrix:
        """The map from a state to the coordinates of the reached part."""
        return Matrix.identity(self.A.shape[0])[self.pivots, :]

    @cached_property
    def _others(self) -> list[int]:
        return [i for i in range(self.A.shape[0]) if i not in self.pivots]

    @cached_property
    def annihilator(self) -> Matrix:
        """The map from a state to the part of it that no input changes."""
        return (Matrix.identity(self.A.shape[0]) - self.basis @ self.selector)[self._others, :]

    @cached_property
    def unreached(self) -> Matrix:
        """The state matrix of that part."""
        return self.annihilator @ self.A[:, self._others]

    def fixed_modes(self, boundary: Boundary = "circle") -> tuple[Root, ...]:
        return spectrum(self.unreached, boundary)

    def doubtful_modes(self) -> tuple[complex, ...]:
        """Return the reached modes that rounding in the last digit of a double could cut off.

        These are the eigenvalues at which ``[A - λI, B]``, scaled, is within 1e-15 of losing
        rank. They only ever cause a note; no decision rests on them.
        """
        if not self.rank:
            return ()
        A, B = self.reached
        # Long entries come from sampling, which knows A - I to its last digit; typed ones do not.
        shift = int(A.bits > _TYPED_BITS and np.abs(A.floats() - np.eye(self.rank)).max() < 1)
        a = (A - Matrix.identity(self.rank) * shift).floats()
        if not np.isfinite(a).all() or not a.any():
            return ()
        b = np.hstack([normalised(B[:, [j]]) for j in range(B.shape[1])])
        scale = np.abs(a).max()
        a = a / scale
        modes = np.linalg.eigvals(a)
        # Rounding scatters a repeated eigenvalue, but leaves the mean of the cluster in place.
        means = [modes[np.abs(modes - mode) < 1e-4].mean() for mode in modes]
        found: list[complex] = []
        for mode in dict.fromkeys([*means, *modes]):
            if mode.imag < 0 or any(abs(mode - known) < 1e-4 for known in found):
                continue
            singular = np.linalg.svd(np.hstack([a - mode * np.eye(len(a)), b]), compute_uv=False)
            if singular[-1] < _ROUNDING * singular[0]:
                found += [mode, mode.conjugate()] if mode.imag else [mode]
        return tuple(complex(mode * scale + shift) for mode in found)


def doubt_notes(modes: Sequence[complex], quality: str, variable: str = "z") -> tuple[str, ...]:
    if not modes:
        return ()
    return (
        f"The matrices are taken as exact, but a change of 1e-15 of their size would leave "
        f"{named(modes, variable)} not {quality}. If they were rounded to doubles, that may be "
        "the truth; if not, the states are badly scaled.",
    )
