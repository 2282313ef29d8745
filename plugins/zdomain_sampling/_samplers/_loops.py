"""The five classical arrangements of samplers in a loop."""

import math
from dataclasses import dataclass, field
from typing import Final

import zdomain as zd
from zdomain.exact import Real, RootCounts
from zdomain.expressions import as_whole_number
from zdomain.toolkit import echoing, named_signal, read_number
from zdomain_sampling._discretize._impulse import sampled_transform
from zdomain_sampling._samplers._blocks import delay_notes, pulse_transfer, read_block
from zdomain_sampling._samplers._diagrams import SAMPLER, loop_diagram

_REFERENCES: Final = {"step": "1/s", "ramp": "1/s^2", "parabola": "1/s^3"}
# As many of the output's first samples as fit on one line or two.
_SHOWN_SAMPLES = 8
_NO_TRANSFER = (
    "There is no pulse transfer function: the reference meets a block before any sampler, so the "
    "output depends on what it does between the samples."
)


@dataclass(frozen=True)
class _Layout:
    """The paths of a loop, and its output as products of transforms of runs of blocks."""

    forward: tuple[str, ...]
    back: tuple[str, ...]
    output: tuple[str, ...]
    around: tuple[str, ...]
    words: str

    @property
    def formula(self) -> str:
        """C(z) in terms of the blocks."""
        output, around = (
            " ".join(f"{_label(run)}(z)" for run in runs) for runs in (self.output, self.around)
        )
        return f"{output}/(1 + {around})"


_LAYOUTS: Final = {
    1: _Layout(
        forward=(SAMPLER, "G"),
        back=("H",),
        output=("G", "R"),
        around=("G H",),
        words="the error is sampled",
    ),
    2: _Layout(
        forward=(SAMPLER, "G"),
        back=(SAMPLER, "H"),
        output=("G", "R"),
        around=("G", "H"),
        words="the error is sampled, and so is the output on its way back",
    ),
    3: _Layout(
        forward=(SAMPLER, "G_1", SAMPLER, "G_2"),
        back=("H",),
        output=("G_1", "G_2", "R"),
        around=("G_1", "G_2 H"),
        words="the error is sampled, and so is the signal between the two blocks",
    ),
    4: _Layout(
        forward=("G_1", SAMPLER, "G_2"),
        back=("H",),
        output=("G_2", "G_1 R"),
        around=("G_1 G_2 H",),
        words="only the signal between the two blocks is sampled",
    ),
    5: _Layout(
        forward=("G",),
        back=(SAMPLER, "H"),
        output=("G R",),
        around=("G H",),
        words="only the output fed back is sampled",
    ),
}


@dataclass(frozen=True)
class SampledLoop(zd.Result):
    """The sampled output of one of the five classical arrangements of samplers in a loop.

    Attributes
    ----------
    arrangement
        Its number.
    formula
        The output in terms of the blocks. ``GH(z)`` is the transform of the product ``G H``.
    output
        ``C(z)``, the z-transform of the output's samples, in lowest terms.
    pulse_transfer
        ``C(z)/R(z)``, or None where the reference meets a block before a sampler.
    open_loop
        The pulse transfer function around the loop, which decides stability in every case.
    stable
        Whether every root of ``1 + open_loop``, with nothing cancelled, is inside the circle.
    notes
        Why there is no pulse transfer function, and other cautions.
    """

    arrangement: int
    formula: str
    output: zd.TransferFunction
    pulse_transfer: zd.TransferFunction | None
    open_loop: zd.TransferFunction
    stable: bool
    notes: tuple[str, ...]
    _parts: tuple[tuple[str, zd.TransferFunction], ...] = field(repr=False)
    _hold: str | None = field(repr=False)

    @property
    def title(self) -> str:
        return f"Arrangement {self.arrangement}: {_LAYOUTS[self.arrangement].words}"

    def summary(self) -> list[zd.Block]:
        blocks = [zd.Equation("C(z)", self.formula), *zd.describe(self.output, "C")]
        if self.pulse_transfer is not None:
            blocks.append(zd.Equation("C(z)/R(z)", self.pulse_transfer))
        first = tuple(zd.RationalSignal(self.output).samples(_SHOWN_SAMPLES).tolist())
        return [*blocks, zd.Table([("stable", self.stable), ("first samples", first)])]

    def explain(self) -> list[zd.Block]:
        layout = _LAYOUTS[self.arrangement]
        with_hold = ", with the hold that starts it" if self._hold else ""
        return [
            zd.Text(
                "Each run of blocks from one sampler to the next is multiplied in s and then "
                f"transformed{with_hold}. A reference that meets a block before a sampler is part "
                "of that run."
            ),
            *(block for name, part in self._parts for block in zd.describe(part, name)),
            zd.Figure("The loop", (loop_diagram(layout.forward, layout.back, bool(self._hold)),)),
        ]


@echoing
def sampled_loop(
    arrangement: int,
    *blocks: object,
    dt: Real,
    sensor: object = 1,
    reference: object = "step",
    hold: str | None = None,
) -> SampledLoop:
    """Find the output of a loop for one placement of its samplers.

    Arrangement 1 samples the error; 2 the error and the output fed back; 3 the error and the
    signal between two forward blocks; 4 only the signal between them; 5 only the output fed back.
    The last two have an output C(z) but no pulse transfer function. Feedback is negative.

    Parameters
    ----------
    arrangement
        From 1 to 5.
    blocks
        The forward path in s: two blocks for arrangements 3 and 4, or else one.
    dt
        The sampling period: seconds, or ``20 ms``.
    sensor
        The feedback path H, in s.
    reference
        ``step``, ``ramp``, ``parabola`` or a Laplace transform, in which 1 is the unit impulse.
    hold
        The hold after each sampler: ``zoh``, ``foh`` or ``extrapolating``. With none the samplers
        are ideal, and give impulses.

    Examples
    --------
    >>> from zdomain_sampling import sampled_loop
    >>> print(sampled_loop(1, "1/(s(s + 1))", dt=1, hold="zoh").pulse_transfer)
    0.367879(z + 0.718282)/(z^2 - z + 0.632121)
    """
    T = read_number(dt, "dt", "period")
    number = as_whole_number(arrangement, "arrangement", 1, len(_LAYOUTS))
    layout = _LAYOUTS[number]
    names = [name for name in layout.forward if name != SAMPLER]
    if len(blocks) != len(names):
        needed = "two forward blocks" if len(names) > 1 else "one forward block"
        raise zd.InputError(f"arrangement {number} needs {needed}, not {len(blocks)}")
    given = {name: read_block(block, name) for name, block in zip(names, blocks, strict=True)}
    given["H"] = read_block(sensor, "sensor")
    given["R"] = _read_reference(reference)

    def transform(run: str) -> zd.TransferFunction:
        first, *others = (given[name] for name in run.split())
        product = math.prod(others, start=first)
        if not run.endswith("R"):
            return pulse_transfer(run, product, T, hold)
        if product.relative_degree < 1:
            raise zd.InputError(
                f"reference: {run} holds an impulse, which has no samples. A number is an impulse "
                "here; for a step of that height, divide it by s"
            )
        return sampled_transform(product, T)

    parts = {run: transform(run) for run in (*layout.output, *layout.around)}
    one = zd.tf([1], [1], dt=T)
    open_loop = math.prod((parts[run] for run in layout.around), start=one)
    sensitivity = one.feedback(open_loop)
    path = math.prod((parts[run] for run in layout.output if run != "R"), start=sensitivity)
    has_transfer = "R" in parts
    notes = [] if has_transfer else [_NO_TRANSFER]
    if not given["R"].order and given["R"].is_proper:
        notes.append(
            f"The reference {given['R']} was read as a Laplace transform, so it is one impulse. "
            f'For a step of that height, give "{given["R"]}/s".'
        )
    return SampledLoop(
        arrangement=number,
        formula=layout.formula,
        output=(path * parts["R"] if has_transfer else path).minimal(),
        pulse_transfer=path.minimal() if has_transfer else None,
        open_loop=open_loop,
        stable=RootCounts.of(sensitivity.characteristic.roots()).verdict == "stable",
        notes=(*notes, *delay_notes(given.values(), T)),
        _parts=tuple((_label(run), part) for run, part in parts.items()),
        _hold=hold,
    )


def _read_reference(value: object) -> zd.TransferFunction:
    """Return the Laplace transform: samples would not do where the reference meets a block."""
    word = value.strip().lower() if isinstance(value, str) else ""
    if named := named_signal(value):
        size, word = named
        if word in _REFERENCES:
            return zd.tf(_REFERENCES[word]) * size
    if word.isalpha() and len(word) > len("pi"):
        raise zd.InputError(
            f"reference: {word} is not known here; give step, ramp, parabola or a Laplace "
            "transform, such as 2/(s^2+4) for sin(2t)"
        )
    return read_block(value, "reference")


def _label(run: str) -> str:
    return run.replace(" ", "")
