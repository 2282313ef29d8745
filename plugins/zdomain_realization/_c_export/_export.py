"""Exporting a controller as C, after checking what its rounded coefficients do."""

from collections.abc import Sequence
from pathlib import Path

import zdomain as zd
from zdomain.exact import Real
from zdomain_realization._arithmetic._fixed_point import inner_range, plan
from zdomain_realization._c_export._code import Code
from zdomain_realization._c_export._description import cautions, description
from zdomain_realization._c_export._files import CSource, ExportedCode, files_of
from zdomain_realization._c_export._limits import limited
from zdomain_realization._c_export._names import check_name
from zdomain_realization._c_export._ranges import range_cautions
from zdomain_realization._c_export._self_test import with_self_test
from zdomain_realization._c_export._source import c_code
from zdomain_realization._c_export._tables import Table, exported_table
from zdomain_realization._c_export._vectors import Level
from zdomain_realization._law import Law, Subject
from zdomain_realization._quantization._recommend import what_works
from zdomain_realization._quantization._word_length import WordLength
from zdomain_realization._realization import Realization, of_law, realized
from zdomain_realization._structures._catalogue import Structure

# The lengths of the words of fixed-point code.
_WORDS = (16, 32)


def export_c(
    controller: Subject,
    name: str,
    dtype: str = "double",
    *,
    dt: Real | None = None,
    structure: Structure | None = None,
    input_range: Real | None = None,
    output_range: Real | None = None,
    control_limits: Sequence[Real | None] | Real | None = None,
    anti_windup: str | None = None,
    tracking_time: Real | None = None,
    loop: zd.Loop | None = None,
    self_test: bool = False,
    table: Table | None = None,
    check: bool = True,
) -> CSource:
    """Return C99 code that runs the controller, with no dependencies and no allocation.

    The result is the text of the ``.c`` file. It also has ``header``, and ``save("x.c")`` writes
    the pair.

    It defines ``NAME_state``, ``void NAME_init(NAME_state *)`` and ``T NAME_step(NAME_state *, T
    e)``. For a PID or two-degree-of-freedom controller the step takes ``T r, T y``, and for
    several channels it takes ``const T e[], T u[]`` and returns nothing. A loop or a limited law
    also has ``NAME_init_from``, for a bumpless start, and a cascade has ``NAME_inner_step``.

    Parameters
    ----------
    controller
        A model, text, a two-degree-of-freedom or PID controller, a realization, a loop or a design.
    name
        A C identifier, which starts every name in the file.
    dtype
        ``double``, ``float``, ``int16``, ``int32``, or a Q format of 16 or 32 bits such as ``q15``.
    dt
        The sampling period, for text, in seconds or such as "10 kHz". A controller in s is
        discretised by Tustin's rule.
    structure
        By default, one that stays accurate at this sampling rate.
    input_range, output_range
        In fixed point, this signal lies within ± this, rounded up to a power of two. The
        input's is 1 by default, and the output's is the same, or holds the limits.
    control_limits
        The actuator's lower and upper limits, or one size for both, in place of the loop's. The
        step function then takes the reference and the measurement.
    anti_windup
        conditional integrates only as far as the limit; tracking feeds the excess back into the
        integral; none does neither. It may also be an observer's polynomial in z, or its gain. By
        default it is the loop's, or is chosen to suit the law.
    tracking_time
        The time constant of that feedback, in seconds or such as "500 ms"; by default, the
        integral time.
    loop
        A loop to check the controller in, if it does not come with one.
    self_test
        Add a function that runs test vectors on the processor, and returns 0 if they pass.
    table
        In place of code, write the coefficients for CMSIS-DSP's biquads, or for a 2p2z or 3p3z
        routine.
    check
        If false, what would be refused is only a warning in the file's first comment.

    Raises
    ------
    NoSolutionError
        If the loop is unstable with the rounded coefficients, or they cost it its stability.

    Examples
    --------
    >>> from zdomain_realization import export_c
    >>> print(export_c("2z/(z - 0.5)", "lag", dt="1 kHz", structure="transposed"))
    /*...
    double lag_step(lag_state *s, double e)
    {
        const double u = 2.0 * e + s->x1;
        const double next_x1 = 0.5 * u;
        if (!lag_finite(67108864.0 * e + u + next_x1)) {
            return s->control;
        }
        s->x1 = next_x1;
        s->control = u;
        return s->control;
    }
    ...
    """
    _check_choices(structure, table, self_test=self_test)
    exact = realized(controller, dt, structure, loop=loop)
    exact = _with_limits(exact, structure, control_limits, anti_windup, tracking_time)
    return CSource._of(
        _exported(
            exact,
            name,
            dtype,
            input_range,
            output_range,
            self_test=self_test,
            table=table,
            check=check,
        )
    )


def export(
    controller: Subject,
    dt: Real | None = None,
    *,
    name: str = "controller",
    dtype: str = "double",
    structure: Structure | None = None,
    input_range: Real | None = None,
    output_range: Real | None = None,
    control_limits: Sequence[Real | None] | Real | None = None,
    anti_windup: str | None = None,
    tracking_time: Real | None = None,
    self_test: bool = False,
    table: Table | None = None,
    check: bool = True,
) -> ExportedCode:
    """Write the controller as C99, with no dependencies and no allocation.

    Parameters
    ----------
    controller
        An expression or a file.
    dt
        The sampling period, in seconds or such as "10 kHz". A controller in s is discretised by
        Tustin's rule.
    name
        The C identifier that starts every name in the file.
    dtype
        double, float, int16, int32, or a Q format of 16 or 32 bits such as q15.
    structure
        By default, one that stays accurate at this sampling rate.
    input_range
        In fixed point, the input lies within ± this, rounded up to a power of two; 1 by default.
    output_range
        The same for the output; by default, the input's range, or what holds the limits.
    control_limits
        The actuator's lower and upper limits, or one size for both, in place of the loop's. The
        step function then takes the reference and the measurement.
    anti_windup
        conditional integrates only as far as the limit; tracking feeds the excess back into the
        integral; none does neither. It may also be an observer's polynomial in z, or its gain. By
        default it is the loop's, or is chosen to suit the law.
    tracking_time
        The time constant of that feedback, in seconds or such as "500 ms"; by default, the
        integral time.
    self_test
        Add a function that runs test vectors on the processor, and returns 0 if they pass.
    table
        In place of code, write the coefficients for CMSIS-DSP's biquads, or for a 2p2z or 3p3z
        routine.
    check
        Refuse code that leaves a loop unstable. This is the default.
    """
    _check_choices(structure, table, self_test=self_test)
    exact = realized(controller, dt, structure)
    exact = _with_limits(exact, structure, control_limits, anti_windup, tracking_time)
    return _exported(
        exact, name, dtype, input_range, output_range, self_test=self_test, table=table, check=check
    )


def write_c(result: zd.Result) -> str:
    """Write the result's controller as C99."""
    return _code_of(result).source


def c_files(result: zd.Result, path: Path) -> dict[Path, str]:
    """Return the files that saving the result's controller as C99 writes."""
    return files_of(_code_of(result), path)


def _code_of(result: zd.Result) -> ExportedCode:
    if isinstance(result, ExportedCode):
        return result
    if isinstance(result, WordLength):
        return export(result._exact, dtype=result.dtype)
    if isinstance(result, zd.DesignResult | zd.Controller):
        return export(result)
    raise zd.NotApplicableError("this result has no controller to write as C; use zdomain export")


def _check_choices(structure: str | None, table: str | None, *, self_test: bool) -> None:
    if table is not None and self_test:
        raise zd.InputError("a table has no code to test; leave self_test out")
    if table is not None and structure is not None:
        raise zd.InputError("a table has the structure of its routine; leave structure out")


def _with_limits(
    exact: Realization, structure: str | None, limits: object, scheme: object, time: Real | None
) -> Realization:
    if limits is None and scheme is None and time is None:
        return exact
    return of_law(limited(exact._law, structure, limits, scheme, time), structure)


def _exported(
    exact: Realization,
    name: str,
    dtype: str,
    input_range: Real | None,
    output_range: Real | None,
    *,
    self_test: bool,
    table: Table | None,
    check: bool,
) -> ExportedCode:
    check_name(name)
    form, law = exact._format(dtype), exact._law
    if form.is_fixed and form.bits not in _WORDS:
        raise zd.InputError(
            f"dtype: {form.name} has {form.bits} bits, but code is written for words of 16 and 32; "
            "use int16, int32, q15, q31, float or double"
        )
    if not form.is_fixed and (input_range is not None or output_range is not None):
        raise zd.InputError(f"input_range and output_range scale fixed point, not {dtype}")
    if table is not None:
        return exported_table(exact, name, dtype, table, input_range, output_range, check=check)
    trial = WordLength.of(exact, dtype)
    if check and law.loop:
        _check_loop(trial)
    code, notes, levels = _code(trial, name, input_range, output_range)
    if self_test:
        code = with_self_test(code, levels)
    return ExportedCode.of(code, exact.structure, notes)


def _code(
    trial: WordLength, name: str, input_range: Real | None, output_range: Real | None
) -> tuple[Code, tuple[str, ...], list[Level]]:
    """Return the code of a law and of the loops inside it, their notes and their levels."""
    exact = trial._exact
    form, law = exact._format(trial.dtype), exact._law
    _check_channels(law)
    flow = exact._flow.rounded(form.round)
    program = plan(law, flow, form, input_range, output_range) if form.is_fixed else None
    ranges = range_cautions(law, exact._flow, input_range, output_range) if program else []
    warnings = (f"WARNING: {caution}" for caution in (*cautions(trial, program), *ranges))
    # The description names the scheme beside the limits.
    own = (note for note in exact.notes if not note.startswith("Anti-windup: "))
    notes = (*own, *form.notes, *warnings)
    about = description(name, trial, program)
    for note in notes:
        about += ["", note]
    inner, levels = None, [Level(name, law, flow, form, program)]
    if exact._inner is not None:
        inside = WordLength.of(exact._inner, trial.dtype)
        inner_input = inner_range(program, form) if program else None
        inner, more, below = _code(inside, f"{name}_inner", inner_input, None)
        levels += below
        about += ["", *inner.about]
        notes += tuple(f"Inner loop: {note}" for note in more)
    return c_code(name, flow, form, program, about, inner), notes, levels


def _check_channels(law: Law) -> None:
    """Refuse one controller that the loop repeats on channels which are not alike."""
    is_coupled = law.feedforward is not None and not law.feedforward.is_siso
    if not law.has_channels and (is_coupled or len({*law.limits}) > 1 or len({*law.rates}) > 1):
        raise zd.NoSolutionError(
            "the loop repeats one controller on channels whose limits or feedforward differ, and "
            "code is for one channel; export loop.law once for each, with its control_limits"
        )


def _check_loop(trial: WordLength) -> None:
    if trial._worse:
        raise zd.NoSolutionError(
            f"rounded to {trial.dtype}, the structure {trial.structure} makes the loop "
            f"{trial.verdict}; {what_works(trial._exact, trial.dtype)}"
        )
    if trial.verdict == "unstable":
        raise zd.NoSolutionError(
            "the loop is unstable even before rounding; change the design, or export it as it is "
            "with check=False or --no-check"
        )
