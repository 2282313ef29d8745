"""The ``root_locus`` design: a lead or lag that puts the dominant poles where they are wanted."""

import cmath
import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import zdomain as zd
from zdomain.exact import Complex, Real, rounded, to_float
from zdomain.formatting import number_text, pair_text
from zdomain.toolkit import Kept, optional_result, read_kept, read_number
from zdomain_rootlocus._design._compensator import Compensator, cancelling_zeros, free_zeros, placed
from zdomain_rootlocus._design._lag import meeting_constant
from zdomain_rootlocus._design._result import RootLocusDesign
from zdomain_rootlocus._design._specification import (
    ErrorConstant,
    pole_at,
    read_error_constant,
    wanted_log,
)
from zdomain_rootlocus._dominance import NEGLIGIBLE, Standing, standing
from zdomain_rootlocus._geometry import Geometry, check_affordable

# For a settling time the other slow modes must be this small. One that is negligible beside the
# placed pair may still hold the output outside 2 %.
_INSIDE_THE_BAND = 0.01
# Each trial costs one exact solution of the closed loop, so a high order gets fewer.
_TRIALS_TIMES_ORDER = 2000


def design_root_locus(
    loop: zd.Loop,
    *,
    damping: Real,
    settling_time: Real | None = None,
    samples_per_cycle: Real | None = None,
    natural_frequency: Real | None = None,
    zero: Real | None = None,
    kp: Real | None = None,
    kv: Real | None = None,
    ka: Real | None = None,
    keep: object = None,
) -> RootLocusDesign:
    """Place the dominant poles with a lead or lag, by the angle and magnitude conditions.

    Parameters
    ----------
    loop
        The loop whose controller is replaced.
    damping
        The damping ratio of the wanted poles, between 0 and 1 or such as ``70 %``.
    settling_time
        Their 2 % settling time 4/(ζ ωn), in seconds or such as ``20 ms``. Give this or one of the
        next two.
    samples_per_cycle
        The samples in one cycle of their oscillation.
    natural_frequency
        Their natural frequency, in rad/s or such as ``5 Hz``.
    zero
        The compensator's zero in z. By default it cancels a real pole of the plant, or else goes
        where the placed poles dominate.
    kp, kv, ka
        The least position, velocity or acceleration error constant, as a ratio or such as
        ``40 dB``. A lag supplies it.
    keep
        Blocks that stay fixed, in series: their names in the loop's controller, such as "notch",
        or an expression, such as "notch(300 Hz, 0.03, 0.5)".

    Raises
    ------
    NoSolutionError
        If one section cannot supply the angle, the loop would be unstable, other modes would
        outweigh the placed poles, or the error constant is out of reach.

    Examples
    --------
    The zero cancels the plant's pole at exp(-0.4):

    >>> import zdomain as zd
    >>> servo = zd.Loop("1/(s(s+2))", dt=0.2)
    >>> design = zd.design("root_locus", servo, damping=0.5, settling_time="2 s")
    >>> round(design.gain, 2), round(design.zero, 4), round(design.pole, 4)
    (12.67, 0.6703, 0.2543)
    """
    loop = zd.as_loop(loop)
    log = wanted_log(loop.dt, damping, settling_time, samples_per_cycle, natural_frequency)
    constant = read_error_constant(kp=kp, kv=kv, ka=ka)
    given_zero = None if zero is None else read_number(zero, "zero")
    kept = read_kept(keep, loop, parallel=False)
    plant, target = kept.plant, pole_at(log)
    check_affordable(Geometry.of(plant), "the design")
    needed = _needed(plant, target)
    trials = _sections(kept, target, needed, given_zero)
    if constant is not None:
        trials = meeting_constant(constant, plant, log, needed, trials)
    enough = NEGLIGIBLE if settling_time is None else _INSIDE_THE_BAND
    compensator, judged = _best(kept, target, needed, trials, enough)
    design = _result(loop, kept, log, needed, compensator, judged, constant)
    wanted = -4 * loop.dt / log.real
    if settling_time is not None and (design.settling_time or 0) > 1.1 * wanted + loop.dt:
        late = (
            f"The finished loop settles in {number_text(design.settling_time, 4)} s, not "
            f"{number_text(wanted, 4)} s: 4/(ζ ωn) leaves out its delay, zeros and other poles."
        )
        return replace(design, notes=(*design.notes, late))
    return design


def _needed(plant: zd.TransferFunction, target: Complex) -> Complex:
    """Return ``-1/G`` at the target: the value that the compensator must have there."""
    geometry = Geometry.of(plant)
    needed = geometry.gain_at(target) if geometry.numerator(target) else None
    if not needed:
        raise zd.NoSolutionError(
            "the plant is zero or infinite at the wanted pole, so no gain puts a pole there"
        )
    size = max(abs(needed.real), abs(needed.imag))
    if not 1e-280 < to_float(size) < 1e280:
        raise zd.NoSolutionError(
            "those poles need a gain past the range of doubles; ask for a slower response"
        )
    return Complex(rounded(needed.real, 128), rounded(needed.imag, 128))


def _sections(
    kept: Kept, target: Complex, needed: Complex, zero: Fraction | None
) -> list[Compensator]:
    """Return the stable sections that place the target, the preferred zero first."""
    # A pole of a kept block is not cancelled: that would undo it.
    zeros = (
        [*cancelling_zeros(kept.loop.pulse.measured_plant, target), *free_zeros(target)]
        if zero is None
        else [zero]
    )
    sections = list(filter(None, (placed(target, needed, each) for each in zeros)))
    if sections:
        return sections
    need = f"the poles {pair_text(complex(target))} need {_angle_text(kept.plant, needed)}"
    if zero is None:
        raise zd.NoSolutionError(f"{need}, which no stable section supplies; ask for other poles")
    raise zd.NoSolutionError(
        f"{need}, which no stable section with that zero supplies; ask for other poles, or leave "
        "the zero out"
    )


def _angle_text(plant: zd.TransferFunction, needed: Complex) -> str:
    reverse = plant.low_frequency()[1] < 0
    angle = math.degrees(cmath.phase(complex(-needed if reverse else needed)))
    return f"{abs(angle):.1f}° of {'lead' if angle > 0 else 'lag'}"


class _Trial(NamedTuple):
    compensator: Compensator
    judged: Standing


def _best(
    kept: Kept, target: Complex, needed: Complex, trials: list[Compensator], enough: float
) -> _Trial:
    """Return the first compensator whose other slow modes are small enough, or else the best."""
    plant, poles, tried = kept.plant, pair_text(complex(target)), []
    most = max(3, _TRIALS_TIMES_ORDER // (plant.order + 1))
    for compensator in trials[:most]:
        geometry = Geometry.of(compensator.model(kept.loop.exact_dt) * plant)
        # An algebraic loop loses the leading term of its characteristic polynomial.
        if geometry.moving(Fraction(1)).degree == geometry.denominator.degree > 0:
            trial = _Trial(compensator, standing(geometry, Fraction(1), target))
            if trial.judged.share <= enough:
                return trial
            tried.append(trial)
    if not tried:
        raise zd.NoSolutionError(f"placing the poles {poles} makes an algebraic loop")
    best = min(tried, key=lambda trial: (trial.judged.share, abs(trial.judged.poles[0])))
    if best.judged.share > 1:
        raise zd.NoSolutionError(
            f"the poles {poles} need {_angle_text(plant, needed)}, and no section that was tried "
            f"gives a stable loop that they govern; ask for other poles. {best.judged.notes[0]}"
        )
    return best


def _result(
    loop: zd.Loop,
    kept: Kept,
    log: complex,
    needed: Complex,
    compensator: Compensator,
    judged: Standing,
    constant: ErrorConstant | None,
) -> RootLocusDesign:
    controller = compensator.model(loop.exact_dt)
    finished, notes = kept.finished(controller), list(judged.notes)
    if not abs(judged.root.log - log) <= 1e-6 * abs(log):
        raise zd.NoSolutionError(
            "the poles are too sensitive to be placed: rounding the compensator moves them to "
            f"{pair_text(judged.root.value)}; ask for other poles"
        )
    cancelled = finished.pulse.open_loop.hidden_factor.roots()
    if cancelled and cancelled[0].log.real > 0.99 * log.real:
        notes.append(
            f"The cancelled pole at {pair_text(cancelled[0].value)} is slower than the placed "
            "ones. It is hidden from the reference, but not from a disturbance."
        )
    reached = None
    if constant is not None:
        exact = constant.of(finished.pulse.open_loop)
        reached = math.inf if exact is None else to_float(exact)
    step = optional_result("step", finished)
    if "step" not in zd.current_host().offerings("analyses"):
        notes.append("The step response was not checked, since no plugin offers that analysis.")
    lag_zero, lag_pole = map(to_float, compensator.lag) if compensator.lag else (None, None)
    added = complex(needed if compensator.gain > 0 else -needed)
    return RootLocusDesign(
        controller=finished.sampled_controller,
        loop=finished,
        original=loop,
        placed_pole=judged.root.value,
        damping=-log.real / abs(log),
        natural_frequency=abs(log) / loop.dt,
        samples_per_cycle=math.tau / log.imag,
        angle_deficiency=math.degrees(cmath.phase(added)),
        gain=to_float(compensator.gain),
        zero=to_float(compensator.zero),
        pole=to_float(compensator.pole),
        lag_zero=lag_zero,
        lag_pole=lag_pole,
        error_constant=reached,
        poles=judged.poles,
        dominant=judged.dominant,
        overshoot=None if step is None else step.overshoot,
        settling_time=None if step is None else step.settling_time,
        notes=tuple(notes),
        _kept=kept,
    )
