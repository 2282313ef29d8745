"""Comparing the structures in one number format."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import zdomain as zd
from zdomain.exact import Real
from zdomain.formatting import number_text
from zdomain.toolkit import echoing
from zdomain_realization._arithmetic._fidelity import FAITHFUL
from zdomain_realization._arithmetic._formats import Format
from zdomain_realization._arithmetic._scaling import amplification
from zdomain_realization._law import Law, Subject
from zdomain_realization._quantization._word_length import WordLength
from zdomain_realization._realization import Realization, of_law, realized
from zdomain_realization._signal_flow._linear import unlimited
from zdomain_realization._structures._catalogue import EXACT

# Structures whose rounding differs by less than this factor, two bits, are chosen between by cost.
_ABOUT_AS_GOOD = 4
# What is suggested after a refusal, in this order.
_ROBUST_FIRST = (
    "pid",
    "blocks",
    "delta",
    "nested",
    "state_space",
    "series",
    "parallel",
    "transposed",
)
_WIDER = {"double": (), "float": ("double",), "int32": ("double",)}


@dataclass(frozen=True)
class Candidate:
    """One structure, rounded.

    Attributes
    ----------
    structure, multiplications
        As in :class:`Realization`.
    verdict
        As in :class:`WordLength`.
    phase_margin
        The rounded loop's, in degrees.
    gain_margin_db
        The rounded loop's, in decibels.
    response_error
        The largest relative change in the controller's frequency response.
    rounding_gain
        An estimate of how much the rounding of signals reaches the control, with the best as 1.
        It is infinite if the structure loses the poles even in doubles.
    """

    structure: str
    multiplications: int
    verdict: str
    phase_margin: float | None
    gain_margin_db: float | None
    response_error: float
    rounding_gain: float


@dataclass(frozen=True)
class Recommendation(zd.Result):
    """The structure to use for a number format.

    Attributes
    ----------
    structure, dtype
        The choice, and what it is for.
    candidates
        Every structure that the controller has and that fits the format.
    """

    structure: str
    dtype: str
    candidates: tuple[Candidate, ...]
    notes: tuple[str, ...]

    def summary(self) -> list[zd.Block]:
        rows = [
            (
                c.structure,
                c.multiplications,
                c.verdict,
                number_text(c.phase_margin, 4),
                number_text(c.gain_margin_db, 4),
                number_text(c.response_error, 2),
                number_text(c.rounding_gain, 2),
            )
            for c in self.candidates
        ]
        header = ("structure", "products", "verdict", "PM (°)", "GM (dB)", "error", "rounding")
        return [
            zd.Text(f"In {self.dtype}, use the structure {self.structure}."),
            zd.Table(rows, header),
        ]


def _rounded(law: Law, dtype: str, names: tuple[str, ...] = EXACT) -> Iterator[WordLength]:
    for name in names:
        with suppress(zd.NoSolutionError):
            yield WordLength.of(of_law(law, name), dtype)


def what_works(exact: Realization, dtype: str) -> str:
    """Name a structure that keeps the verdict, in this type if there is one, or a wider one."""
    wider = _WIDER.get(dtype, ("int32", "double"))
    for allowed_error in (FAITHFUL, math.inf):
        for kind in (dtype, *wider):
            for trial in _rounded(exact._law, kind, _ROBUST_FIRST):
                if not trial._worse and trial.response_error <= allowed_error:
                    return f"the structure {trial.structure} in {kind} keeps it {trial.verdict}"
    return "no structure does better even in double, so the design needs more margin"


@echoing
def recommend(loop: Subject, dt: Real | None = None, *, dtype: str = "float") -> Recommendation:
    """Round every structure, and recommend one.

    Of those that keep the verdict, it prefers those that keep the integrators and the frequency
    response to 1 %; then those whose signals' rounding matters least; then the cheapest.

    Parameters
    ----------
    loop
        A loop or a design; or a controller alone, which is then what is judged.
    dt
        The sampling period, for a controller given as text, in seconds or such as "10 kHz".
    dtype
        double, float, intN such as int16, qF such as q15, or qM.F such as q1.14.

    Raises
    ------
    NoSolutionError
        If none keeps the verdict. The message names a type that does.

    Examples
    --------
    At 10 kHz the poles are at 1 and 0.998, which only a form in ``z - 1`` holds in eight bits.

    >>> from zdomain_realization import recommend
    >>> recommend("(s+1)/(s(s+20))", dt="10 kHz", dtype="int8").structure
    'delta'
    """
    dtype = Format.named(dtype).name
    exact = realized(loop, dt, None)
    trials = list(_rounded(exact._law, dtype))
    good = [trial for trial in trials if not trial._worse]
    if not good:
        raise zd.NoSolutionError(f"no structure works in {dtype}; {what_works(exact, dtype)}")
    rounding = {
        t.structure: amplification(unlimited(t._exact._flow, feedforward=False), exact._law) or 1
        for t in trials
    }
    best = _best(good, rounding)
    # The unit stays finite even if every structure loses its poles.
    unit = min(1e300, *rounding.values())
    candidates = tuple(
        Candidate(
            structure=trial.structure,
            multiplications=trial._exact.multiplications,
            verdict=trial.verdict,
            phase_margin=trial.phase_margin,
            gain_margin_db=trial.gain_margin_db,
            response_error=trial.response_error,
            rounding_gain=rounding[trial.structure] / unit,
        )
        for trial in trials
    )
    return Recommendation(
        structure=best.structure, dtype=dtype, candidates=candidates, notes=best.notes
    )


def _best(good: list[WordLength], rounding: dict[str, float]) -> WordLength:
    """Narrow the trials down, in the order of preference that :func:`recommend` states."""
    good = [trial for trial in good if not trial.lost_integrators] or good
    error = max(FAITHFUL, min(trial.response_error for trial in good))
    good = [trial for trial in good if trial.response_error <= error]
    least = min(rounding[trial.structure] for trial in good)
    good = [trial for trial in good if rounding[trial.structure] <= _ABOUT_AS_GOOD * least]
    return min(
        good, key=lambda t: (t._exact.multiplications, t._exact.delays, rounding[t.structure])
    )
