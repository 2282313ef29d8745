"""Coefficient tables for other people's routines: CMSIS-DSP's biquads, and 2p2z and 3p3z.

The orders, signs and overflow rules are those of ``arm_biquad_cascade_df1_q15.c``,
``arm_biquad_cascade_df1_q31.c`` and their neighbours in https://github.com/ARM-software/CMSIS-DSP,
and of Texas Instruments' ``CNTL_2P2Z_F`` and ``CNTL_3P3Z_F``.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import zdomain as zd
from zdomain.exact import Real, to_float
from zdomain.formatting import number_text
from zdomain.toolkit import read_choice
from zdomain_realization._arithmetic._fixed_point import word_tops
from zdomain_realization._arithmetic._formats import TWO, Format
from zdomain_realization._c_export._code import Code, float_literal, step_macros
from zdomain_realization._c_export._description import heading, loop_verdict, period_text, timing
from zdomain_realization._c_export._files import ExportedCode
from zdomain_realization._c_export._ranges import range_cautions
from zdomain_realization._c_export._table_rounding import Rounded, Section, biquads, rounded
from zdomain_realization._law import OPEN, Law
from zdomain_realization._quantization._word_length import WordLength
from zdomain_realization._realization import Realization
from zdomain_realization._signal_flow._linear import unlimited

Table = Literal["cmsis", "2p2z", "3p3z"]
# The order of a section.
_ORDERS = {"cmsis": 2, "2p2z": 2, "3p3z": 3}
# The order up to which a controller is split into biquads, as for the structure series.
_MOST_ORDER = 64
# The share of the input's range above which an integrator's dead band is a warning.
_WIDEST_DEAD_BAND = 0.01
_ROUTINES = {
    "float": "arm_biquad_cascade_df2T_f32 or arm_biquad_cascade_df1_f32",
    "double": "arm_biquad_cascade_df2T_f64",
    "q15": "arm_biquad_cascade_df1_q15",
    "q31": "arm_biquad_cascade_df1_q31",
}


@dataclass(frozen=True)
class _Table:
    """A rounded table. In fixed point it acts on counts, which are worth the two steps."""

    name: str
    layout: str
    form: Format
    law: Law
    coefficients: Rounded
    input_step: Fraction
    output_step: Fraction

    def text(self, weight: Fraction) -> str:
        """Return a coefficient in C."""
        if self.form.is_fixed:
            return str(weight * 2 ** (self.form.bits - 1 - self.coefficients.post_shift))
        return float_literal(weight, self.form)


def exported_table(
    exact: Realization,
    name: str,
    dtype: str,
    layout: str,
    input_range: Real | None,
    output_range: Real | None,
    *,
    check: bool,
) -> ExportedCode:
    """Return the table as macros, after closing the loop with exactly those coefficients."""
    read_choice(layout, "table", Table)
    form, law = Format.named(dtype), exact._law
    _check_fit(law, layout)
    input_step = output_step = Fraction(1)
    if form.is_fixed:
        form = _as_q(form)
        tops = word_tops(law, input_range, output_range)
        input_step, output_step = (TWO ** (top + 1 - form.bits) for top in tops)
    gain = input_step / output_step
    whole = Section(law.numerators["e"] * gain, law.denominator)
    coefficients = rounded(biquads(law, gain) if layout == "cmsis" else [whole], form)
    table = _Table(name, layout, form, law, coefficients, input_step, output_step)

    numerator, denominator = coefficients.product
    model = zd.TransferFunction(numerator / gain, denominator, law.dt)
    loop = law.loop.replace(controller=model) if law.loop else None
    trial = WordLength(structure=layout, dtype=form.name, controller=model, loop=loop, _exact=exact)
    if check and law.loop:
        _check_loop(trial, layout)
    cautions = _cautions(table, trial)
    if form.is_fixed:
        linear = unlimited(exact._flow, feedforward=False)
        cautions += range_cautions(law, linear, input_range, output_range)
    notes = (*law.notes, *(f"WARNING: {caution}" for caution in cautions))
    about = [*heading(name, law), "", *_usage(table), *timing(law), *loop_verdict(trial)]
    for note in notes:
        about += ["", note]
    macros = _cmsis(table) if layout == "cmsis" else _poles_and_zeros(table)
    code = Code(
        name, form.name, about, [macros, _signals(table)], includes=["stdint.h"], table=layout
    )
    return ExportedCode.of(code, layout, notes)


def _as_q(form: Format) -> Format:
    if form.fraction_bits not in (None, form.bits - 1):
        raise zd.InputError(
            f"dtype: a table's post shift sets its binary point; use q{form.bits - 1}"
        )
    return Format.named(f"q{form.bits - 1}")


def _check_fit(law: Law, layout: str) -> None:
    order = law.denominator.degree
    if law.has_channels or isinstance(law.model, zd.TwoDofController):
        reason = "has one input, the error, and this controller has more; leave table out"
    elif layout == "cmsis" and order > _MOST_ORDER:
        reason = f"is made up to order {_MOST_ORDER}, not {order}; leave table out"
    elif layout != "cmsis" and order > _ORDERS[layout]:
        other = "3p3z" if order == _ORDERS["3p3z"] else "cmsis"
        reason = (
            f'has {_ORDERS[layout]} poles, and this controller has {order}; use table="{other}"'
        )
    else:
        return
    raise zd.NoSolutionError(f"the table {layout} {reason}")


def _check_loop(trial: WordLength, layout: str) -> None:
    if trial._worse:
        raise zd.NoSolutionError(
            f"rounded to {trial.dtype}, the table {layout} makes the loop {trial.verdict}; use a "
            "wider dtype, or leave table out for code in a structure that rounds better"
        )
    if trial.verdict == "unstable":
        raise zd.NoSolutionError(
            "the loop is unstable even before rounding; change the design, or export it as it is "
            "with check=False or --no-check"
        )


def _cmsis(table: _Table) -> str:
    name, sections = table.name, table.coefficients.sections
    rows = []
    for section in sections:
        b, a = section.weights(2)
        if table.form.name == "q15":
            b.insert(1, Fraction(0))
        rows.append("    " + ", ".join(map(table.text, b + a)))
    order = "b0, 0, b1, b2, a1, a2" if table.form.name == "q15" else "b0, b1, b2, a1, a2"
    lines = [f"#define {name}_STAGES {len(sections)}", *_post_shift(table)]
    lines += [f"/* {order} */", f"#define {name}_COEFFICIENTS {{ \\"]
    return "\n".join([*lines, ", \\\n".join(rows) + " \\", "}"])


def _poles_and_zeros(table: _Table) -> str:
    b, a = table.coefficients.product.weights(_ORDERS[table.layout])
    weights = {f"{table.name}_B{k}": weight for k, weight in enumerate(b)}
    weights |= {f"{table.name}_A{k}": weight for k, weight in enumerate(a, 1)}
    lines = [f"#define {macro} ({table.text(weight)})" for macro, weight in weights.items()]
    lines.append(f"#define {table.name}_COEFFICIENTS {{ \\\n    {', '.join(weights)} \\\n}}")
    return "\n".join([*lines, *_post_shift(table)])


def _post_shift(table: _Table) -> list[str]:
    shift = table.coefficients.post_shift
    return [f"#define {table.name}_POST_SHIFT {shift}"] if table.form.is_fixed else []


def _signals(table: _Table) -> str:
    """Return the macros for the scaling and the limits. Limits in counts are rounded inward."""
    lines, top = [], 2 ** (table.form.bits - 1)
    if table.form.is_fixed:
        steps = to_float(table.input_step), to_float(table.output_step)
        lines.append(step_macros(table.name, *steps))
    low, high = table.law.control_limits
    for word, end, inward in (("MIN", low, math.ceil), ("MAX", high, math.floor)):
        if end is None:
            continue
        if table.form.is_fixed:
            text = str(min(max(inward(end / table.output_step), 1 - top), top - 1))
        else:
            text = table.text(end)
        lines.append(f"#define {table.name}_{word} ({text})")
    return "\n".join(lines)


def _usage(table: _Table) -> list[str]:
    name, form, order = table.name, table.form, _ORDERS[table.layout]
    call = f"Run it every {period_text(table.law)} on the error e (reference less measurement)."
    if table.layout == "cmsis":
        lines = [
            f"A table for CMSIS-DSP's {_ROUTINES[form.name]}. {call} Each stage is",
            "  y[k] = b0 x[k] + b1 x[k-1] + b2 x[k-2] + a1 y[k-1] + a2 y[k-2],",
            "so a1 and a2 have the opposite signs to SciPy's and MATLAB's.",
        ]
    else:
        lags = range(1, order + 1)
        terms = [*(f"B{k} e[k-{k}]" for k in lags), *(f"A{k} u[k-{k}]" for k in lags)]
        lines = [
            f"A table for a {table.layout} routine in {form.name}. {call}",
            f"  u[k] = B0 e[k] + {' + '.join(terms)}",
            f"Every term is added, as in TI's CNTL_{table.layout.upper()}_F. For a routine that "
            "subtracts the past outputs, as TI's DCL does, negate each A.",
        ]
    if form.is_fixed:
        lines.append(
            f"A sum of counts is shifted right by {form.bits - 1} - {name}_POST_SHIFT bits. A "
            "signal is its count times its step."
        )
    if band := _dead_band(table):
        counts = "one count" if band <= 1 else f"{math.ceil(band)} counts"
        lines.append(
            "A routine that truncates its sums, as CMSIS-DSP's do, loses up to a count in each, so "
            f"the integrator can stall with an error of up to {counts}."
        )
    return lines


def _dead_band(table: _Table) -> Fraction:
    """Return the steady input, in counts, that makes up for a count lost in every sum.

    Only the sums up to the first integrator matter. With no integrator, it is 0.
    """
    if not table.form.is_fixed:
        return Fraction(0)
    band, gain = Fraction(0), Fraction(1)
    for numerator, denominator in table.coefficients.sections:
        gain *= abs(numerator(1))
        if not gain:
            break
        band += 1 / gain
        if not denominator(1):
            return band
        gain /= abs(denominator(1))
    return Fraction(0)


def _cautions(table: _Table, trial: WordLength) -> list[str]:
    law, found = table.law, list(trial._faults)
    share = _dead_band(table) / 2 ** (table.form.bits - 1)
    if share > _WIDEST_DEAD_BAND:
        found.append(
            f"The integrator can stall on {number_text(100 * share, 2)} % of the input's "
            "range; use a wider dtype, or export code, whose states have 32 bits."
        )
    if table.layout == "cmsis" and table.form.name == "q31":
        found.append("This routine wraps around on overflow; no stage may leave its range.")
    is_clamped = law.control_limits != OPEN
    if is_clamped and table.layout == "cmsis":
        found.append(
            "A biquad has no limits, so clamping its output lets it wind up; export code in "
            "place of the table, for anti-windup."
        )
    elif is_clamped:
        found.append(
            "At a limit the routine's own anti-windup acts, which is not what was simulated."
        )
    parts = {
        "rate limit": set(law.rates) != {OPEN},
        "feedforward": law.feedforward is not None,
        "inner loop": law.inner is not None,
    }
    if left := [part for part, is_there in parts.items() if is_there]:
        found.append(f"The table leaves out the {' and the '.join(left)}.")
    return found
