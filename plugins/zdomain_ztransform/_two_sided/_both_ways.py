"""From a signal, or from a function of z with its region, to a pair."""

from collections.abc import Sequence
from fractions import Fraction

import zdomain as zd
from zdomain_ztransform._complex._transform import Transform, from_parts, parts_of
from zdomain_ztransform._forward._signals import Source, transform_of
from zdomain_ztransform._forward._time_function import TimeFunction
from zdomain_ztransform._forward._ztransform_working import source_blocks
from zdomain_ztransform._region_text import GivenRegion
from zdomain_ztransform._shifts import shifted
from zdomain_ztransform._syntax import quoted
from zdomain_ztransform._two_sided._pair import TransformPair
from zdomain_ztransform._two_sided._region import (
    Radius,
    Region,
    choice_text,
    circle_in,
    no_region,
    possible_regions,
    radii_of,
    region_between,
    tolerance_of,
)
from zdomain_ztransform._two_sided._sides import Sides, common_denominator, split

# The bits of an irrational factor, beyond four for each digit that is asked for.
_SPARE_BITS = 384


def inverse_pair(transform: Transform, given: GivenRegion | None, digits: int) -> TransformPair:
    """Return the sequence that has this transform in the given region, or in its only one."""
    functions = [part.minimal() for part in parts_of(transform)]
    denominator = common_denominator(functions)
    if given is None and len(regions := possible_regions(denominator)) > 1:
        raise zd.InputError(
            "a two-sided inverse needs its region of convergence, after a comma or as region; "
            + choice_text(regions)
        )
    radius = circle_in(given, denominator) if given else Fraction(1)
    parts = tuple(split(part, radius, _SPARE_BITS + 4 * digits) for part in functions)
    pair = TransformPair(
        transform=from_parts(functions),
        region=_region(*_radii(parts), parts),
        digits=digits,
        notes=transform.notes,
        parts=parts,
        heading="Inverse z-transform",
    )
    if given and given.side == "causal" and not pair.causal:
        raise zd.InputError(
            f"{quoted(str(transform))} has more zeros than poles, so no causal sequence has it; "
            + choice_text(possible_regions(denominator))
        )
    return pair


def causal_pair(
    transform: Transform, digits: int, heading: str, given: Sequence[zd.Block] = ()
) -> TransformPair:
    """Return the sequence that has this one-sided transform."""
    parts = tuple(map(Sides.causal, parts_of(transform)))
    return TransformPair(
        transform=transform,
        region=_region(*_radii(parts), parts),
        digits=digits,
        notes=transform.notes,
        parts=parts,
        heading=heading,
        given=tuple(given),
    )


def forward_pair(source: Source, given: GivenRegion | None, digits: int) -> TransformPair:
    """Return the two-sided transform of a signal, which must converge in any region given."""
    if isinstance(source, TimeFunction):
        right, notes = source.one_side()
        left, _ = source.before().one_side()
        parts = tuple(
            Sides(after, shifted(before, -1).minimal())
            for after, before in zip(right, left, strict=True)
        )
    else:
        found = transform_of(source)
        parts, notes = tuple(map(Sides.causal, parts_of(found))), found.notes
    if not any(side.polynomials[0] for side in (parts[-1].right, parts[-1].left)):
        parts = parts[:1]
    inner, outer = _radii(parts)
    tolerance = tolerance_of(*(x.characteristic for p in parts for x in (p.right, p.left)))
    if inner and outer and inner.value * (1 + tolerance) >= outer.value:
        raise no_region(inner.text(), outer.text())
    functions = [part.transform() for part in parts]
    pair = TransformPair(
        transform=from_parts(functions),
        region=_region(inner, outer, parts),
        digits=digits,
        notes=notes,
        parts=parts,
        heading="Two-sided z-transform",
        given=tuple(source_blocks(source)),
    )
    if given is not None:
        try:
            radius = circle_in(given, common_denominator(functions))
        except zd.InputError:
            fits = False
        else:
            fits = (not inner or inner.value < radius) and (not outer or radius < outer.value)
        if not fits or (given.side == "causal" and not pair.causal):
            raise zd.InputError(
                f"the signal's transform converges for {pair.region}, which does not fit "
                f"{quoted(given.text)}; leave the region out and ask for two_sided (--two-sided)"
            )
    return pair


def _radii(parts: Sequence[Sides]) -> tuple[Radius | None, Radius | None]:
    """Return the radii beyond which the right side converges, and within which the left does."""
    right = radii_of(common_denominator(part.right for part in parts))
    left = radii_of(common_denominator(part.left for part in parts).reversed())
    return right[-1] if right else None, left[0] if left else None


def _region(inner: Radius | None, outer: Radius | None, parts: Sequence[Sides]) -> Region:
    return region_between(
        inner,
        outer,
        holds_zero=not any(part.right.order for part in parts),
        holds_infinity=not any(part.left.order for part in parts),
    )
