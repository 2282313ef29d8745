"""The noise that converters and the rounding of signals add to a loop's output."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import zdomain as zd
from zdomain.exact import Real, RootCounts, to_float
from zdomain.expressions import as_whole_number
from zdomain.toolkit import echoing, short_table
from zdomain_realization._arithmetic._fixed_point import Program, plan
from zdomain_realization._arithmetic._formats import MOST_BITS, Format, read_range
from zdomain_realization._law import Subject
from zdomain_realization._noise_gain import noise_gain
from zdomain_realization._quantization._quantizer import MOST_CONVERTER_BITS
from zdomain_realization._realization import realized
from zdomain_realization._signal_flow._flow import Flow
from zdomain_realization._signal_flow._linear import unlimited
from zdomain_realization._signal_flow._transfer import to_output
from zdomain_realization._structures._catalogue import Structure

# Terms in the equations. Each sum needs an exact transfer function and a noise gain of its own.
_MOST_TERMS = 300
# The sources that a summary lists, the largest first.
_MOST_ROWS = 20


class _Rounding(NamedTuple):
    """A place where a signal is rounded to a step, and the path from there to the loop's output."""

    name: str
    step: float
    path: zd.TransferFunction


@dataclass(frozen=True)
class NoiseSource:
    """One rounding, taken as white noise.

    Attributes
    ----------
    name
        ``A/D``, ``D/A``, ``input word``, ``output word``, or a signal of the structure.
    step
        Its step ``Q``, so that its own variance is ``Q²/12``.
    gain
        ``Σ h[k]²`` from there to the plant's output, in the closed loop.
    variance
        What it adds there.
    """

    name: str
    step: float
    gain: float
    variance: float


@dataclass(frozen=True)
class QuantizationNoise(zd.Result):
    """The noise at the plant's output, at the samples.

    Attributes
    ----------
    sources
        The contribution of each rounding.
    variance, deviation
        Their sum and its square root.
    notes
        How the format was read.
    """

    sources: tuple[NoiseSource, ...]
    variance: float
    deviation: float
    notes: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        return "Quantisation noise at the output"

    def summary(self) -> list[zd.Block]:
        largest = sorted(self.sources, key=lambda source: -source.variance)
        rows = [(s.name, s.step, s.gain, s.variance) for s in largest]
        return [
            short_table(rows, ("source", "step", "noise gain", "variance"), most=_MOST_ROWS),
            zd.Table([("variance", self.variance), ("standard deviation", self.deviation)]),
        ]

    def explain(self) -> list[zd.Block]:
        return [
            zd.Text(
                "Each rounding is taken as independent white noise, uniform over one step Q. That "
                "holds while signals move by several steps a sample. With h the closed loop's "
                "pulse response from there to the output, it adds"
            ),
            zd.Equation("σ^2", "(Q^2/12) (h_0^2 + h_1^2 + h_2^2 + ...)"),
        ]


@echoing
def quantization_noise(
    loop: Subject,
    *,
    adc_bits: int | None = None,
    dac_bits: int | None = None,
    input_range: Real = 1,
    output_range: Real | None = None,
    dtype: str | None = None,
    structure: Structure | None = None,
    signal_bits: int = 32,
) -> QuantizationNoise:
    """Find the variance that each converter and each rounding adds at the loop's output.

    Parameters
    ----------
    loop
        A stable single loop, or a design.
    adc_bits, dac_bits
        The word length of this converter, if it is to be counted.
    input_range
        The measurement lies within ± this, which is half the A/D converter's full scale.
    output_range
        The same for the control and the D/A converter. By default, input_range.
    dtype
        A fixed-point format such as int16, to count the rounding in the controller too.
    structure
        By default, one that stays accurate at this sampling rate.
    signal_bits
        The word length of the signals inside the controller.

    References
    ----------
    "Round-Off Error Variance",
    https://www.dsprelated.com/freebooks/mdft/Round_Off_Error_Variance.html, derives ``Q²/12``.

    Examples
    --------
    The closed loop's pole is at 0.5, so the noise gain from the control is ``1/(1 - 0.5²)``.

    >>> import zdomain as zd
    >>> from zdomain_realization import quantization_noise
    >>> [dac] = quantization_noise(zd.Loop("1/(z-1)", 0.5, dt=1), dac_bits=8).sources
    >>> dac.step, round(dac.gain, 4)
    (0.0078125, 1.3333)
    """
    exact = realized(loop, None, structure)
    closed = exact._law.loop
    if closed is None:
        raise zd.InputError(
            "the noise at the output depends on the plant; give a loop that has one"
        )
    if dtype is None and adc_bits is None and dac_bits is None:
        raise zd.InputError("nothing is rounded; give adc_bits, dac_bits or a fixed-point dtype")
    if dtype is not None:
        if not Format.named(dtype).is_fixed:
            raise zd.InputError("dtype: floating point has no fixed step; give one such as int16")
        closed = exact._loop_with(exact.to_model(dtype), dtype) or closed
    sensed, driven = (closed.pulse.transfer(source) for source in ("noise", "disturbance"))
    verdict = RootCounts.of(closed.characteristic.roots()).verdict
    if verdict != "stable":
        state = f"{verdict} in {dtype}" if dtype else verdict
        raise zd.NoSolutionError(f"the loop is {state}, so its noise has no steady variance")

    input_size = read_range(input_range, "input_range")
    output_size = input_size if output_range is None else read_range(output_range, "output_range")
    adc_step = _converter_step(adc_bits, "adc_bits", input_size)
    dac_step = _converter_step(dac_bits, "dac_bits", output_size)
    roundings = []
    if adc_step:
        roundings.append(_Rounding("A/D", adc_step, sensed))
    if dac_step:
        roundings.append(_Rounding("D/A", dac_step, driven))
    if dtype is not None:
        bits = as_whole_number(signal_bits, "signal_bits", 2, MOST_BITS)
        form = exact._format(dtype)
        flow = exact._flow.rounded(form.round)
        if sum(len(step.terms) for step in flow.steps) > _MOST_TERMS:
            raise zd.NotApplicableError(f"rounding noise is found for up to {_MOST_TERMS} terms")
        program = plan(exact._law, flow, form, input_size, output_range, bits)
        # A converter whose step is a whole number of counts leaves its word nothing to round.
        if adc_step is None or adc_step % program.input_step:
            roundings.append(_Rounding("input word", program.input_step, sensed))
        roundings += _rounded_sums(flow, program, exact._law.dt, driven)

    sources = tuple(map(_as_noise, roundings))
    variance = math.fsum(source.variance for source in sources)
    notes = () if dtype is None else exact._format(dtype).notes
    if closed.inner is not None:
        notes += ("The inner loop's own converters and sums are not counted; analyse it alone.",)
    return QuantizationNoise(
        sources=sources,
        variance=variance,
        deviation=math.sqrt(variance),
        notes=notes,
    )


def _converter_step(bits: int | None, name: str, size: Fraction) -> float | None:
    if bits is None:
        return None
    return to_float(2 * size / 2 ** as_whole_number(bits, name, 1, MOST_CONVERTER_BITS))


def _rounded_sums(
    flow: Flow, program: Program, dt: Fraction, driven: zd.TransferFunction
) -> list[_Rounding]:
    """Return each sum that drops bits. ``driven`` leads from the control to the loop's output."""
    linear = unlimited(flow)
    paths = to_output(linear, dt)
    # While no limit acts, these pass a signal on in its own format.
    shared = {step.target for step in flow.steps if step.like}
    exact = {step.target for step in linear.steps if step.copied and step.target in shared}
    inner = [
        _Rounding(op.target, 2.0 ** program.exponents[op.target], paths[op.target] * driven)
        for op in program.operations
        if op.shift and op.target in paths and op.target not in exact
    ]
    word = _Rounding("output word", program.output_step, driven)
    return inner + [word for op in program.results if op.shift]


def _as_noise(rounding: _Rounding) -> NoiseSource:
    name, step, path = rounding
    gain = noise_gain(*path.minimal().polynomials)
    return NoiseSource(name=name, step=step, gain=gain, variance=gain * step**2 / 12)
