"""Reading the signal or the transform that a function is given, with any region in it."""

from fractions import Fraction

import zdomain as zd
from zdomain.exact import Real
from zdomain.toolkit import read_parameters
from zdomain_ztransform._complex._transform import ComplexTransform, Transform, parts_of
from zdomain_ztransform._forward._complex_function import complex_function
from zdomain_ztransform._forward._signals import is_in_z, period_of, source_of, transform_of
from zdomain_ztransform._forward._time_function import TimeFunction
from zdomain_ztransform._region_text import (
    Edge,
    GivenRegion,
    one_region,
    read_region,
    split_region,
)
from zdomain_ztransform._syntax import Parameters, quoted
from zdomain_ztransform._terms import DIGITS
from zdomain_ztransform._two_sided._both_ways import forward_pair, inverse_pair
from zdomain_ztransform._two_sided._pair import TransformPair
from zdomain_ztransform._two_sided._region import Region, possible_regions
from zdomain_ztransform._two_sided._sides import common_denominator


def with_region(
    value: object, region: str | None, parameters: Parameters
) -> tuple[object, GivenRegion | None]:
    """Return the argument without its region, and the region, which may also be given apart."""
    typed = None
    if isinstance(value, str):
        value, typed = split_region(value)
    elif isinstance(value, TransformPair):
        if region is None:
            return value.transform, _middle_of(value.region)
        value = value.transform
    text = one_region(typed, region)
    return value, None if text is None else read_region(text, read_parameters(parameters))


def _middle_of(region: Region) -> GivenRegion:
    """Return a circle in the region, whose own radii are only doubles."""
    radius = min((region.inner + region.outer) / 2, 2 * region.inner + 1)
    circle = Edge(Fraction(radius), is_closed=True)
    return GivenRegion(region.text, circle, circle)


def two_sided_pair(
    value: object, dt: Real | None, parameters: Parameters, given: GivenRegion | None, digits: int
) -> TransformPair:
    source = source_of(value, dt, parameters)
    # A constant signal converges nowhere, so a number with a region is a function of z.
    is_number = given is not None and isinstance(source, TimeFunction) and not source.variables
    if is_number or is_in_z(value, parameters):
        return inverse_pair(function_of_z(value, dt, parameters), given, digits)
    return forward_pair(source, given, digits)


def signal_transform(value: object, dt: Real | None, parameters: Parameters) -> zd.TransferFunction:
    """Return the transform, in lowest terms, of a real, causal signal given in any domain."""
    value, given = with_region(value, None, parameters)
    if given is not None:
        return _real(_causal(two_sided_pair(value, dt, parameters, given, DIGITS)))
    return _real(proper(transform_of(source_of(value, dt, parameters))))


def given_transform(value: object, dt: Real | None, parameters: Parameters) -> zd.TransferFunction:
    """Return the same for something that must be a transform, where a number is an impulse."""
    value, given = with_region(value, None, parameters)
    function = function_of_z(value, dt, parameters)
    if given is not None:
        return _real(_causal(inverse_pair(function, given, DIGITS)))
    return _real(proper(function))


def function_of_z(value: object, dt: Real | None, parameters: Parameters) -> Transform:
    """Return a function of z in lowest terms. A number is one."""
    if isinstance(value, zd.Model) and not value.is_discrete:
        if value.order or value.exact_delay or not value.is_proper:
            raise _not_in_z(value)
        value = zd.tf(value, dt=period_of(dt))
    if isinstance(value, str) and not is_in_z(value, parameters):
        dt = period_of(dt)
    source = source_of(value, dt, parameters)
    if isinstance(source, TimeFunction) and not source.variables:
        if source.units:
            return complex_function(source.tree, source.parameters, source.dt)
        known = {"T": source.dt, **source.parameters}
        source = zd.tf(value, dt=source.dt, parameters=known)
    if not isinstance(source, zd.TransferFunction | ComplexTransform):
        raise _not_in_z(value)
    return transform_of(source)


def _not_in_z(value: object) -> zd.InputError:
    return zd.InputError(
        f"{quoted(str(value))} is not a function of z; ztransform (zdomain transform) gives that"
    )


def proper(transform: Transform) -> Transform:
    parts = parts_of(transform)
    if not all(part.is_proper for part in parts):
        outermost = possible_regions(common_denominator(parts))[-1]
        raise zd.InputError(
            f"{quoted(str(transform))} has more zeros than poles, so its sequence starts before "
            f'k = 0; to find it, give inverse (zdomain transform) the region "{outermost}"'
        )
    return transform


def _causal(pair: TransformPair) -> Transform:
    if not pair.causal:
        raise zd.InputError(
            f"with the region {pair.region} the sequence starts before k = 0, and this method is "
            "one-sided; transform (zdomain transform) takes such a region"
        )
    return pair.transform


def _real(transform: Transform) -> zd.TransferFunction:
    if isinstance(transform, ComplexTransform):
        raise zd.InputError(
            f"{quoted(str(transform))} belongs to a complex sequence, and this method takes real "
            f'ones; give it the real part, "{transform.real}", and the imaginary part, '
            f'"{transform.imag}", in turn'
        )
    return transform
