"""Blocks in series, with and without samplers between them."""

import math
from dataclasses import dataclass, field

import zdomain as zd
from zdomain.exact import Real
from zdomain.toolkit import echoing, read_number
from zdomain_sampling._samplers._blocks import delay_notes, pulse_transfer, read_block
from zdomain_sampling._samplers._diagrams import SAMPLER, chain_diagram


@dataclass(frozen=True)
class Cascade(zd.Result):
    """The pulse transfer function of continuous blocks in series, with a sampler at the input.

    Attributes
    ----------
    with_samplers
        With a sampler between each block and the next: the product of the blocks' own.
    without_samplers
        With none between them: the transform of their product.
    blocks_sampled
        Each block's own pulse transfer function.
    hold
        The hold that follows each sampler, or None.
    notes
        Cautions.
    """

    with_samplers: zd.TransferFunction
    without_samplers: zd.TransferFunction
    blocks_sampled: tuple[zd.TransferFunction, ...]
    hold: str | None
    notes: tuple[str, ...]
    _given: tuple[zd.TransferFunction, ...] = field(repr=False)

    def summary(self) -> list[zd.Block]:
        return [
            zd.Section("With samplers between the blocks", zd.describe(self.with_samplers)),
            zd.Section("With none between them", zd.describe(self.without_samplers)),
        ]

    def explain(self) -> list[zd.Block]:
        names = [f"G_{i}" for i in range(1, len(self._given) + 1)]
        with_hold = ", each with its hold" if self.hold else ""
        blocks: list[zd.Block] = [
            zd.Text(
                "A sampler passes on only the samples, so the blocks on its two sides are "
                f"transformed one by one{with_hold}:"
            )
        ]
        for name, given, sampled in zip(names, self._given, self.blocks_sampled, strict=True):
            blocks += [*zd.describe(given, name), *zd.describe(sampled, name)]
        diagrams = (
            chain_diagram([part for name in names for part in (SAMPLER, name)], bool(self.hold)),
            chain_diagram([SAMPLER, *names], bool(self.hold)),
        )
        return [
            *blocks,
            zd.Text(
                "Without one, the next block sees the whole waveform, so the product is taken in "
                "s and transformed once. The poles are the same, but the zeros and gain are not."
            ),
            *zd.describe(math.prod(self._given[1:], start=self._given[0])),
            zd.Figure("With and without samplers between the blocks", diagrams),
        ]


@echoing
def cascade(*blocks: object, dt: Real, hold: str | None = None) -> Cascade:
    """Sample blocks in series, with and without samplers between.

    Parameters
    ----------
    blocks
        Two or more functions of s, in the order that the signal meets them.
    dt
        The sampling period: seconds, or ``20 ms``.
    hold
        The hold after each sampler: ``zoh``, ``foh`` or ``extrapolating``. With none the samplers
        are ideal, and give impulses.

    Examples
    --------
    >>> from zdomain_sampling import cascade
    >>> found = cascade("1/s", "1/(s + 1)", dt=1)
    >>> print(found.with_samplers)
    z^2/((z - 1)(z - 0.367879))
    >>> print(found.without_samplers)
    0.632121z/((z - 1)(z - 0.367879))
    """
    T = read_number(dt, "dt", "period")
    if len(blocks) < 2:
        raise zd.InputError("a cascade needs two or more blocks")
    named = {f"block {i}": read_block(block, f"block {i}") for i, block in enumerate(blocks, 1)}
    given = tuple(named.values())
    each = tuple(pulse_transfer(name, block, T, hold) for name, block in named.items())
    joined = pulse_transfer("the product", math.prod(given[1:], start=given[0]), T, hold)
    return Cascade(
        with_samplers=math.prod(each[1:], start=each[0]),
        without_samplers=joined,
        blocks_sampled=each,
        hold=hold,
        notes=delay_notes(given, T),
        _given=given,
    )
