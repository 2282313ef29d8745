"""The shortest word that keeps a loop's stability and margins."""

from dataclasses import dataclass

import zdomain as zd
from zdomain import contracts
from zdomain.exact import Real, to_float
from zdomain.formatting import number_text
from zdomain.toolkit import echoing, optional_result, read_number
from zdomain_realization._arithmetic._formats import MOST_BITS
from zdomain_realization._law import Subject
from zdomain_realization._quantization._recommend import what_works
from zdomain_realization._quantization._word_length import WordLength
from zdomain_realization._realization import realized
from zdomain_realization._structures._catalogue import Structure


@dataclass(frozen=True)
class FewestBits(zd.Result):
    """The shortest coefficients that keep a loop stable with its margins.

    Attributes
    ----------
    bits
        With the sign. Every length from this to 32 keeps them, and one bit fewer does not.
    structure
        The structure that was rounded.
    phase_margin
        At that length, in degrees.
    gain_margin_db
        At that length, in decibels.
    response_error
        At that length, as in :class:`WordLength`.
    """

    bits: int
    structure: str
    phase_margin: float | None
    gain_margin_db: float | None
    response_error: float
    notes: tuple[str, ...]


@echoing
def fewest_bits(
    loop: Subject,
    dt: Real | None = None,
    *,
    structure: Structure | None = None,
    phase_margin: Real | None = None,
    gain_margin_db: Real | None = None,
) -> FewestBits:
    """Find the fewest bits of fixed-point coefficients that keep a loop stable with its margins.

    Margins do not fall steadily with the length, and a shorter word may pass by luck. The answer
    is the length from which all longer ones pass.

    Parameters
    ----------
    loop
        A loop or a design; or a filter alone, which must then keep its own verdict.
    dt
        The sampling period, for a filter given as text, in seconds or such as "10 kHz".
    structure
        By default, one that stays accurate at this sampling rate.
    phase_margin
        The least size of the phase margin, in degrees or such as "45°".
    gain_margin_db
        The least size of the gain margin, up or down, in decibels or such as "6 dB".

    Raises
    ------
    NoSolutionError
        If the loop fails before rounding, or with 32 bits.

    Examples
    --------
    This loop is stable for gains below 1. Five bits round 0.97 up to 1, and six to 31/32.

    >>> import zdomain as zd
    >>> from zdomain_realization import fewest_bits
    >>> fewest_bits(zd.Loop("1/z", 0.97, dt=1)).bits
    6
    """
    exact = realized(loop, dt, structure)
    closed = exact._law.loop
    wanted = _read_margins(phase_margin, gain_margin_db)
    if wanted and closed is None:
        raise zd.InputError("margins depend on the plant; give a loop that has one, or no margins")
    margins = optional_result("margins", closed) if wanted and closed else None
    if wanted and margins is None:
        raise zd.NotApplicableError("margins need a single control, and the margins analysis")
    # A controller with an integrator is marginal by itself.
    if exact._law.verdict == "unstable" or (closed and exact._law.verdict != "stable"):
        what = "loop" if closed else "filter"
        raise zd.NoSolutionError(
            f"the {what} is not stable even before rounding; change the design"
        )
    if margins and not _keeps(margins, wanted):
        found = _by_name(margins)
        has = " and ".join(f"{name} {number_text(found[name], 4)}" for name in wanted)
        raise zd.NoSolutionError(
            f"the loop has {has} even before rounding; ask for less, or change the design"
        )
    passed = {}
    for bits in range(MOST_BITS, 1, -1):
        trial = WordLength.of(exact, f"int{bits}")
        if trial._worse or (wanted and not _keeps(trial, wanted)):
            break
        passed[bits] = trial
    if not passed:
        raise zd.NoSolutionError(
            f"the structure {exact.structure} needs more than 32 bits; {what_works(exact, 'int32')}"
        )
    shortest = passed[min(passed)]
    return FewestBits(
        bits=min(passed),
        structure=shortest.structure,
        phase_margin=shortest.phase_margin,
        gain_margin_db=shortest.gain_margin_db,
        response_error=shortest.response_error,
        notes=shortest.notes,
    )


def _read_margins(phase_margin: Real | None, gain_margin_db: Real | None) -> dict[str, float]:
    """Return the margins that were asked for, by name."""
    wanted = {}
    if phase_margin is not None:
        wanted["phase_margin"] = read_number(phase_margin, "phase_margin", "angle", above=0)
    if gain_margin_db is not None:
        wanted["gain_margin_db"] = read_number(
            gain_margin_db, "gain_margin_db", "decibels", above=0
        )
    return {name: to_float(least) for name, least in wanted.items()}


def _by_name(result: contracts.Margins | WordLength) -> dict[str, float | None]:
    return {"phase_margin": result.phase_margin, "gain_margin_db": result.gain_margin_db}


def _keeps(result: contracts.Margins | WordLength, wanted: dict[str, float]) -> bool:
    found = _by_name(result)
    return all(abs(found[name] or 0) >= least for name, least in wanted.items())
