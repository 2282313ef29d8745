"""Whether a loop settles, and the band that it must settle in."""

from fractions import Fraction

from zdomain.exact import Polynomial, RootCounts, to_float
from zdomain.formatting import number_text
from zdomain.toolkit import read_number
from zdomain_response._modal._cancellation import without_dust

# In percent: a hundred times the least share of a response that is told from zero.
_NARROWEST_BAND = Fraction(1, 10**6)


def instability(characteristic: Polynomial, subject: str = "loop") -> str | None:
    """Return why a loop, or a model, is not stable, or None if it is."""
    roots = without_dust(characteristic).roots()
    counts = RootCounts.of(roots)
    if counts.verdict == "stable":
        return None
    if counts.outside:
        pole, fault = roots[0], "a pole outside"
    elif counts.repeated:
        pole = next(root for root in roots if root.side == "on" and root.multiplicity > 1)
        fault = "a repeated pole on"
    else:
        pole, fault = roots[0], "a pole on"
    place = number_text(pole.value)
    return f"the {subject} is {counts.verdict}, with {fault} the unit circle at z = {place}"


def read_band(settling_band: object) -> float:
    """Return the half-width of the settling band in percent."""
    return to_float(
        read_number(settling_band, "settling_band", "percent", at_least=_NARROWEST_BAND, below=100)
    )
