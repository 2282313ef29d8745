"""Notes on the other continuous models that have the same samples as the one that was found."""

import math
from fractions import Fraction

import zdomain as zd
from zdomain.exact import Polynomial, to_float
from zdomain.formatting import frequency_text, list_text, number_text
from zdomain_sampling._discretize._substitution import Rule
from zdomain_sampling._to_continuous._precision import short

# The frequencies that a note lists.
_MOST_LISTED = 4


def ambiguity_notes(found: zd.Model, method: str, dt: Fraction) -> list[str]:
    """Return the notes for a model that a hold, or matching, takes to the given samples."""
    notes = _alias_notes(found, method, to_float(dt))
    # A part of a period is found only where the states of the discrete model fix it.
    is_whole = found.exact_delay and not found.exact_delay % dt
    if method == "zoh" and is_whole and _has_feedthrough(found):
        shortest, longest = (number_text(found.exact_delay - x) for x in (dt, 0))
        notes.append(
            "The samples are ambiguous: they do not show when in a period the output jumps. With "
            f"direct feedthrough, every dead time above {shortest} s and up to {longest} s has a "
            "model with the same samples; the longest was taken."
        )
    if found.is_siso and _hides_a_twin(found):
        notes.append(
            "The samples are ambiguous: a zero cancels one of a repeated pole, which is also what "
            "an oscillation at a multiple of the sampling frequency leaves. None was assumed."
        )
    return notes


def origin_notes(rule: Rule) -> list[str]:
    """Return the other reading of poles at z = 0, for a rule that sends a finite pole there."""
    if rule.weight == 1:
        return []
    pole = number_text(-1 / (rule.step * (1 - rule.weight)))
    return [f"That is ambiguous: {rule.name} also sends a pole at s = {pole} to z = 0."]


def _has_feedthrough(model: zd.Model) -> bool:
    if isinstance(model, zd.StateSpace):
        return bool(model.matrices[3])
    return bool(model.to_tf().polynomials[0]) and not model.to_tf().relative_degree


def _hides_a_twin(model: zd.Model) -> bool:
    repeated = model.characteristic.gcd(model.characteristic.derivative())
    return repeated.degree > 0 and model.to_tf().hidden_factor.gcd(repeated).degree > 0


def _alias_notes(found: zd.Model, method: str, dt: float) -> list[str]:
    """Tell of oscillations, unless their short coefficients show that they are the typed ones."""
    polynomials = [found.characteristic]
    if method == "matched":
        polynomials.append(found.to_tf().polynomials[0])
    frequencies = sorted(
        root.value.imag
        for polynomial in polynomials
        if polynomial.degree > 1 and not _is_typed(polynomial, found)
        for root in polynomial.roots(boundary="axis")
        # A pair at the Nyquist frequency has a note of its own.
        if root.point.imag > 0 and not math.isclose(root.value.imag * dt, math.pi)
    )
    if not frequencies:
        return []
    listed = list_text([frequency_text(frequency) for frequency in frequencies], _MOST_LISTED)
    return [
        f"Samples cannot tell an oscillation from its aliases, so the lowest was taken: {listed}. "
        f"Any multiple of {frequency_text(math.tau / dt)}, plus or minus that, fits them as well."
    ]


def _is_typed(polynomial: Polynomial, found: zd.Model) -> bool:
    if isinstance(found, zd.StateSpace):
        return all(short(x) == x for row in found.matrices[0].rows for x in row)
    factors = (factor for factor, _ in polynomial.factors() if factor.degree > 1)
    return all(short(c) == c for factor in factors for c in factor.monic().coefficients)
