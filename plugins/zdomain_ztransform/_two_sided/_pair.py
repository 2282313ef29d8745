"""A two-sided or a complex sequence, with its transform and its region of convergence."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

import zdomain as zd
from zdomain import limits
from zdomain.expressions import as_whole_number
from zdomain_ztransform._complex._transform import Transform
from zdomain_ztransform._two_sided._formulas import side_formula
from zdomain_ztransform._two_sided._pair_working import (
    region_figure,
    side_steps,
    transform_blocks,
    two_sided_figure,
)
from zdomain_ztransform._two_sided._region import Region, is_stable
from zdomain_ztransform._two_sided._sides import Sides
from zdomain_ztransform._working import fits_a_screen

# The samples that are listed on each side.
_LISTED = 4


@dataclass(frozen=True)
class TransformPair(zd.Result):
    """A sequence that may be complex or start before k = 0, with its z-transform.

    Attributes
    ----------
    transform
        ``X(z)`` in lowest terms: a :class:`ComplexTransform` if the sequence is complex.
    region
        The whole region of convergence, which reaches to the nearest poles.
    digits
        The digits to which the values of the formulas are right.
    notes
        Cautions.
    """

    transform: Transform
    region: Region
    digits: int
    notes: tuple[str, ...]
    # The real part, and the imaginary part if there is one.
    parts: tuple[Sides, ...] = field(repr=False)
    heading: str = field(repr=False, compare=False)
    # The signal as it was understood, if that is what was given.
    given: tuple[zd.Block, ...] = field(default=(), repr=False, compare=False)

    @property
    def title(self) -> str:
        return self.heading

    @zd.lazy_field
    def causal(self) -> bool:
        """Whether every sample before k = 0 is zero."""
        return not any(part.left.polynomials[0] for part in self.parts)

    @zd.lazy_field
    def holds_unit_circle(self) -> bool:
        """Whether the region does, which makes the sequence a stable system's pulse response."""
        sides = (side for part in self.parts for side in (part.right, part.left))
        return all(is_stable(side.characteristic) for side in sides)

    @zd.lazy_field
    def formula(self) -> str | None:
        """``x(k)`` for k ≥ 0 as text, or None if past the limits."""
        return side_formula([part.right for part in self.parts], self.digits, before=False)

    @zd.lazy_field
    def formula_before(self) -> str | None:
        """``x(k)`` for k < 0 as text, or None if past the limits."""
        return side_formula([part.left for part in self.parts], self.digits, before=True)

    @zd.lazy_field
    def central_samples(self) -> dict[int, float | complex]:
        """The samples from k = -4 to 4, by k."""
        values = self.samples(2 * _LISTED + 1, start=-_LISTED).tolist()
        return dict(enumerate(values, -_LISTED))

    def samples(self, n: int, start: int | None = None) -> NDArray[Any]:
        """Return ``n`` values from ``x(start)`` on, which are complex if the sequence is.

        ``start`` is 0 unless it is given. A sequence that is not causal needs it, so that what
        takes a signal from k = 0 on cannot drop the earlier samples unseen.
        """
        if start is None and not self.causal:
            raise zd.InputError(
                "the sequence has samples before k = 0; for those from 0 on, take "
                "samples(n, start=0)"
            )
        count = as_whole_number(n, "n", 0, limits.SAMPLES)
        first = as_whole_number(start or 0, "start", 1 - limits.SAMPLES, limits.SAMPLES - count)
        real, *imag = (part.samples(first, first + count) for part in self.parts)
        if not imag:
            return real
        values = real.astype(complex)
        values.imag = imag[0]
        return values

    def value(self, k: int) -> float | complex:
        """Return ``x(k)`` as a double, for k of either sign."""
        found: float | complex = self.samples(1, start=k).item()
        return found

    def summary(self) -> Sequence[zd.Block]:
        facts = [
            ("region of convergence", self.region.text),
            ("causal", self.causal),
            ("region holds the unit circle", self.holds_unit_circle),
        ]
        blocks = [*self.given, *transform_blocks("X(z)", self.transform), zd.Table(facts)]
        sides = [("k < 0", self.formula_before), ("k >= 0", self.formula)]
        for where, text in sides[1:] if self.causal else sides:
            if text is None:
                blocks.append(zd.Text(f"The formula for {where} is past the limits."))
            elif not fits_a_screen(text, self.digits):
                blocks.append(zd.Text(f"The formula for {where} is long; the JSON holds it."))
            else:
                blocks += [zd.Text(f"For {where}:"), zd.Equation("x(k)", text)]
        rows = [(k, x) for k, x in self.central_samples.items() if k >= 0 or not self.causal]
        return [*blocks, zd.Table(rows, ("k", "x(k)"))]

    def explain(self) -> Sequence[zd.Block]:
        return [
            *side_steps(self.parts, causal=self.causal),
            region_figure(self.transform, self.region),
            two_sided_figure(self.parts, causal=self.causal),
        ]
