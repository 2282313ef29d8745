"""The inverse z-transform in closed form."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import zdomain as zd
from zdomain import exact
from zdomain.exact import Real
from zdomain.expressions import as_whole_number
from zdomain_ztransform._arguments import function_of_z, proper, with_region
from zdomain_ztransform._complex._transform import ComplexTransform
from zdomain_ztransform._expansion._accuracy import (
    SAMPLED_DIGITS,
    Solution,
    closed_form_of,
    looks_sampled,
)
from zdomain_ztransform._figures import samples_figure
from zdomain_ztransform._formulas import formula
from zdomain_ztransform._inverse._closed_form_working import closed_form_figure, fraction_blocks
from zdomain_ztransform._syntax import Parameters
from zdomain_ztransform._terms import DIGITS, Evaluator, Term
from zdomain_ztransform._two_sided._both_ways import causal_pair, inverse_pair
from zdomain_ztransform._two_sided._pair import TransformPair
from zdomain_ztransform._working import fits_a_screen, model_blocks

# The digits that may be asked for, and the furthest sample, which a double still counts exactly.
_MOST_DIGITS, _LAST_SAMPLE = 10_000, 10**15
# A formula that needs this many digits more than its values have earns a caution.
_SENSITIVE_DIGITS = 4
# A value that cancels to this many digits beyond the formula's is 0. Twice as many are computed.
_GUARD_DIGITS = 20


@dataclass(frozen=True)
class ClosedForm(zd.Result, zd.RationalSignal):
    """A sequence with a rational transform, and its formula in k.

    It is a :class:`zdomain.RationalSignal`. The formula is worked out when first asked for, so
    ``samples(n)`` costs no more than a recursion.

    Attributes
    ----------
    transform
        ``X(z)``, in lowest terms.
    digits
        The digits to which the values of :attr:`formula` and :meth:`value` are right, measured
        against the largest sample so far. The last of them may be out by a few units.
    """

    transform: zd.TransferFunction
    digits: int = DIGITS
    name: str = field(default="x", repr=False)
    heading: str = field(default="Inverse z-transform", repr=False, compare=False)
    working: tuple[zd.Block, ...] = field(default=(), repr=False, compare=False)
    cautions: tuple[str, ...] = field(default=(), repr=False, compare=False)

    @cached_property
    def _solution(self) -> Solution | str:
        """The solution, or why there is none."""
        try:
            return closed_form_of(self.transform, self.digits)
        except zd.NotApplicableError as error:
            return f"No closed form is given, since {error}. The samples are still right."

    @zd.lazy_field
    def formula(self) -> str | None:
        """``x(k)`` for k ≥ 0 as text that :func:`ztransform` reads, or None if past the limits."""
        found = self._solution
        return None if isinstance(found, str) else formula(found.terms, found.shown)

    @zd.lazy_field
    def terms(self) -> tuple[Term, ...] | None:
        """The terms whose sum is ``x(k)``, or None if past the limits."""
        return None if isinstance(self._solution, str) else self._solution.terms

    @zd.lazy_field
    def notes(self) -> tuple[str, ...]:
        """Cautions about the signal, the formula and its digits."""
        if isinstance(self._solution, str):
            return (*self.cautions, self._solution)
        notes = list(self.cautions)
        if self.digits > SAMPLED_DIGITS and looks_sampled(self.transform):
            notes.append(
                f"These are {self.digits} digits of X(z) as it is held. If it came from sampling, "
                f"it was rounded, and only about {SAMPLED_DIGITS} of them belong to the original."
            )
        if self._solution.shown > self.digits + _SENSITIVE_DIGITS:
            notes.append(
                "The formula is sensitive to rounding, since its poles are close to one another "
                "or to the unit circle: keep all the digits shown."
            )
        return tuple(notes)

    @property
    def title(self) -> str:
        return self.heading

    def value(self, k: int) -> Any:
        """Return ``x(k)`` from the closed form, as an mpmath number of :attr:`digits` digits.

        Raises
        ------
        NotApplicableError
            If the closed form is past the limits.
        """
        if isinstance(self._solution, str):
            raise zd.NotApplicableError(self._solution)
        k = as_whole_number(k, "k", -_LAST_SAMPLE, _LAST_SAMPLE)
        trusted = self._solution.shown + _GUARD_DIGITS
        evaluator = Evaluator(self._solution.terms, exact.mp_context(trusted + _GUARD_DIGITS))
        total = evaluator.value(k)
        size = max(map(abs, evaluator.envelopes(k)), default=0)
        is_noise = abs(total) * 10**trusted <= size
        return exact.mp_context(max(15, self.digits)).mpf(0 if is_noise else total)

    def summary(self) -> Sequence[zd.Block]:
        blocks = model_blocks(f"{self.name.upper()}(z)", self.transform)
        if self.formula and fits_a_screen(self.formula, self.digits):
            blocks.append(zd.Equation(f"{self.name}(k)", self.formula))
        elif self.terms:
            blocks.append(zd.Text(f"The formula has {len(self.terms)} terms; the JSON holds it."))
        return [*blocks, zd.Table([("first samples", tuple(self.samples(6)))])]

    def explain(self) -> Sequence[zd.Block]:
        found = self._solution
        if isinstance(found, str):
            return [*self.working, samples_figure(self, self.name)]
        fractions = fraction_blocks(found, self.name) if found.poles else []
        return [*self.working, *fractions, closed_form_figure(self, found, self.name)]


def read_digits(digits: object) -> int:
    return as_whole_number(digits, "digits", 1, _MOST_DIGITS)


def inverse(
    model: str | zd.Model | zd.RationalSignal | ComplexTransform,
    dt: Real | None = None,
    *,
    digits: int = DIGITS,
    region: str | None = None,
    parameters: Parameters = None,
) -> ClosedForm | TransformPair:
    """Return the sequence whose z-transform is given, with its closed form in k.

    Rational numbers in the formula are exact unless they are long. The others are written with
    as many digits as its values need, which is many more when poles nearly coincide.

    With a region of convergence, or if the sequence is complex, the answer is a
    :class:`TransformPair`. Without a region the sequence starts at k = 0.

    Parameters
    ----------
    model
        A function of z, as text or a model with one channel. A region may follow the text.
    dt
        The sampling period of text, in seconds or like "20 ms"; 1 unless given.
    digits
        The digits to which the values of the formula must be right.
    region
        The region of convergence, such as ``0.5 < |z| < 2``; or causal, anticausal or stable.
    parameters
        Values of the names in the text, such as a=2 or R=4.7k.

    Examples
    --------
    >>> from zdomain_ztransform import inverse
    >>> inverse("z/((z-1)(z-0.5))").formula
    '2 - 2(0.5)^k'
    >>> inverse("z/(z - 2), |z| < 2").formula_before
    '-2^k'
    """
    value, given = with_region(model, region, parameters)
    function, digits = function_of_z(value, dt, parameters), read_digits(digits)
    if given is not None:
        return inverse_pair(function, given, digits)
    function = proper(function)
    if isinstance(function, ComplexTransform):
        return causal_pair(function, digits, "Inverse z-transform")
    return ClosedForm(function, digits)
