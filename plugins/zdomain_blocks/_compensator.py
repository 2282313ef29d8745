"""Type II and type III compensators for a crossover and a phase margin."""

import math
from dataclasses import replace

import zdomain as zd
from zdomain.exact import Real, to_float
from zdomain.formatting import frequency_text
from zdomain.toolkit import echoing, read_kept, read_number
from zdomain_blocks._compensator_result import CompensatorDesign
from zdomain_blocks._k_factor import Request, solved, what_works

# The least crossover in radians a sample. It keeps the corners within the range of doubles.
_LEAST_ANGLE = 1e-30


@echoing
def design_type2(
    loop: zd.Loop, *, crossover: Real, phase_margin: Real = 60, keep: object = None
) -> CompensatorDesign:
    """Design an integrator with one zero and one pole, for a crossover and a phase margin.

    The zero and the pole add less than 90° to the integrator's phase. They are placed on the
    sampled plant, so the hold and any delay are allowed for. The finished loop is checked exactly:
    it is stable, and no other gain crossing has a smaller margin.

    Parameters
    ----------
    crossover
        The frequency at which the open loop's gain is to be 1, in rad/s or such as "15 kHz".
    phase_margin
        The margin there, in degrees or such as "1 rad".
    keep
        Blocks that stay fixed, in series or in parallel: their names in the loop's controller,
        such as "notch", or an expression, such as "notch(300 Hz, 0.03, 0.5)".

    Raises
    ------
    NoSolutionError
        If it cannot give the phase that is needed, or the loop then fails its check. The message
        names changes to the request that were tried, and succeed.

    Examples
    --------
    >>> import zdomain as zd
    >>> design = zd.design("type2", zd.Loop("1/s", dt=0.01), crossover=10, phase_margin=50)
    >>> round(design.boost, 2), round(design.phase_margin, 2)
    (52.86, 50.0)
    """
    return _designed(1, loop, crossover, phase_margin, keep)


@echoing
def design_type3(
    loop: zd.Loop, *, crossover: Real, phase_margin: Real = 60, keep: object = None
) -> CompensatorDesign:
    """Design an integrator with two zeros and two poles, for a crossover and a phase margin.

    The double zero and the double pole add less than 180° to the integrator's phase. They are
    placed on the sampled plant, so the hold and any delay are allowed for. The finished loop is
    checked exactly: it is stable, and no other gain crossing has a smaller margin.

    Parameters
    ----------
    crossover
        The frequency at which the open loop's gain is to be 1, in rad/s or such as "15 kHz".
    phase_margin
        The margin there, in degrees or such as "1 rad".
    keep
        Blocks that stay fixed, in series or in parallel: their names in the loop's controller,
        such as "notch", or an expression, such as "notch(300 Hz, 0.03, 0.5)".

    Raises
    ------
    NoSolutionError
        If it cannot give the phase that is needed, or the loop then fails its check. The message
        names changes to the request that were tried, and succeed.

    Examples
    --------
    >>> import zdomain as zd
    >>> design = zd.design("type3", zd.Loop("1/s^2", dt=0.01), crossover=10, phase_margin=45)
    >>> round(design.boost, 2), round(design.phase_margin, 2)
    (137.86, 45.0)
    """
    return _designed(2, loop, crossover, phase_margin, keep)


def _designed(
    sections: int, loop: zd.Loop, crossover: Real, phase_margin: Real, keep: object
) -> CompensatorDesign:
    loop = zd.as_loop(loop)
    frequency = to_float(read_number(crossover, "crossover", "frequency"))
    if not _LEAST_ANGLE < frequency * loop.dt < math.pi:
        nyquist = frequency_text(math.pi / loop.dt)
        raise zd.InputError(f"crossover: it must be between 0 and the Nyquist frequency, {nyquist}")
    margin = to_float(read_number(phase_margin, "phase_margin", "angle", above=0, below=180))
    start = loop
    if loop.controller_method != "tustin":
        start = read_kept(None, loop).loop.replace(controller_method="tustin")
    kept, request = read_kept(keep, start), Request(sections, frequency, margin)
    try:
        design = solved(kept, request)
    except zd.NoSolutionError as fault:
        raise zd.NoSolutionError(f"{fault}; {what_works(kept, request)}") from None
    return replace(design, original=loop)
