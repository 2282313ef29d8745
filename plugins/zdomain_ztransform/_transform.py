"""One entry for both directions, with the working."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import cast

import zdomain as zd
from zdomain import exact
from zdomain.exact import Real
from zdomain_ztransform._arguments import two_sided_pair, with_region
from zdomain_ztransform._complex._transform import ComplexTransform
from zdomain_ztransform._figures import samples_figure
from zdomain_ztransform._forward._signals import (
    SignalLike,
    Source,
    is_in_z,
    read_offset,
    source_of,
    transform_of,
)
from zdomain_ztransform._forward._ztransform import modified
from zdomain_ztransform._forward._ztransform_working import forward_steps, source_blocks
from zdomain_ztransform._inverse._closed_form import ClosedForm, inverse, read_digits
from zdomain_ztransform._symbolic._transform import SymbolicTransform, symbolic_transform
from zdomain_ztransform._syntax import Parameters
from zdomain_ztransform._terms import DIGITS
from zdomain_ztransform._two_sided._both_ways import causal_pair
from zdomain_ztransform._two_sided._pair import TransformPair
from zdomain_ztransform._working import MOST_ROWS, model_blocks, nonzero_roots

_ONLY_FOR_AN_INVERSE = "digits applies only to the inverse of a function of z with numbers"


@dataclass(frozen=True)
class ForwardTransform(zd.Result):
    """The z-transform of a signal.

    Attributes
    ----------
    transform
        ``X(z)`` in lowest terms, or ``X(z, m)``.
    m
        The fraction of a period of a modified z-transform, or None.
    notes
        Cautions.
    """

    transform: zd.TransferFunction
    m: float | None
    notes: tuple[str, ...]
    source: Source = field(repr=False, compare=False)

    @property
    def title(self) -> str:
        return "z-transform" if self.m is None else "Modified z-transform"

    def summary(self) -> Sequence[zd.Block]:
        blocks = [*source_blocks(self.source), zd.Equation("T", self.transform.dt)]
        if self.m is None:
            return [*blocks, *model_blocks("X(z)", self.transform)]
        return [*blocks, zd.Equation("m", self.m), *model_blocks("X(z, m)", self.transform)]

    def explain(self) -> Sequence[zd.Block]:
        steps = forward_steps(self.source, self.transform, is_modified=self.m is not None)
        signal = ClosedForm(self.transform)
        is_small = nonzero_roots(self.transform.characteristic) <= MOST_ROWS
        return [*steps, signal.figures()[0] if is_small else samples_figure(signal)]


def transform(
    expression: SignalLike,
    dt: Real | None = None,
    *,
    m: Real | None = None,
    digits: int | None = None,
    symbolic: bool = False,
    region: str | None = None,
    two_sided: bool = False,
    parameters: Parameters = None,
) -> ForwardTransform | ClosedForm | SymbolicTransform | TransformPair:
    """Find the z-transform of a signal, or the inverse of a function of z.

    Parameters
    ----------
    expression
        A function of t, k or s, or a list of samples, to transform; or a function of z, to
        invert. T is the period, delta(k) the unit pulse and 1(t) the unit step. A region of
        convergence may follow, after a comma.
    dt
        The sampling period, in seconds or like "20 ms". A function of t or s needs one.
    m
        A fraction of a period, from 0 to 1, for the modified z-transform.
    digits
        The digits to which the values of an inverse must be right; six unless given.
    symbolic
        Leave the letters in. It needs SymPy.
    region
        The region of convergence, such as ``0.5 < |z| < 2``; or causal, anticausal or stable. It
        makes the transform two-sided.
    two_sided
        Sum over negative k too, and find the region of convergence.
    parameters
        Values of the names in the text, such as a=2 or R=4.7k.

    Examples
    --------
    >>> from zdomain_ztransform import transform
    >>> print(transform("t", "100 ms").transform)
    0.1z/(z - 1)^2
    >>> transform("z/(z - 0.5)").formula
    '0.5^k'
    >>> print(transform("0.5^|k|", two_sided=True).region)
    0.5 < |z| < 2
    """
    if symbolic:
        if digits is not None:
            raise zd.InputError(_ONLY_FOR_AN_INVERSE)
        text = cast(str, expression)  # anything else is refused there
        return symbolic_transform(
            text, dt, m=m, region=region, two_sided=two_sided, parameters=parameters
        )
    value, given = with_region(expression, region, parameters)
    is_inverse = is_in_z(value, parameters)
    if digits is not None and not is_inverse:
        raise zd.InputError(_ONLY_FOR_AN_INVERSE)
    digits = DIGITS if digits is None else read_digits(digits)
    if two_sided or given is not None:
        if m is not None:
            raise zd.InputError(
                "the modified z-transform is one-sided; leave out m, or the region and two_sided"
            )
        return two_sided_pair(value, dt, parameters, given, digits)
    source = source_of(value, dt, parameters, m)
    if is_inverse and isinstance(source, zd.TransferFunction | ComplexTransform):
        return inverse(source, digits=digits)
    found = transform_of(source) if m is None else modified(source)
    offset = None if m is None else exact.to_float(read_offset(m))
    if isinstance(found, ComplexTransform):
        heading = "z-transform" if m is None else f"Modified z-transform, m = {offset:g}"
        return causal_pair(found, digits, heading, source_blocks(source))
    return ForwardTransform(transform=found, m=offset, notes=found.notes, source=source)
