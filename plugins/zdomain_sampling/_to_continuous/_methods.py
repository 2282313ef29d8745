"""``to_continuous``: choosing the inverse of each method."""

from fractions import Fraction
from typing import Final

import zdomain as zd
from zdomain.exact import Real
from zdomain.formatting import number_text
from zdomain.toolkit import read_model
from zdomain_sampling._discretize._substitution import Rule
from zdomain_sampling._to_continuous._ambiguity import ambiguity_notes, origin_notes
from zdomain_sampling._to_continuous._hold_inverse import undo_hold
from zdomain_sampling._to_continuous._matched_inverse import undo_matching
from zdomain_sampling._to_continuous._state_inverse import undo_hold_in_states, without_input_delay
from zdomain_sampling._to_continuous._substitution_inverse import undo_rule

INVERTIBLE: Final = ("zoh", "foh", "tustin", "matched", "forward", "backward")


def to_continuous(
    model: object, method: str = "zoh", *, dt: Real | None = None, prewarp: Real | None = None
) -> zd.Model:
    """Return the continuous model that ``method`` discretises to this one.

    Samples cannot tell a mode from its aliases, so every mode is taken to be at or below the
    Nyquist frequency. Poles at z = 0 become dead time, of part of a period where a hold shows
    that. Under a hold, a negative real pole becomes a pair, and the order rises. The result's
    ``notes`` tell of each such choice, and of the other models that have the same samples.

    Parameters
    ----------
    model
        A discrete model. State space stays state space, except under ``matched``.
    method
        ``zoh``, ``foh``, ``tustin``, ``matched``, ``forward`` or ``backward``.
    dt
        The period, if the model is text: seconds, or ``20 ms``.
    prewarp
        The frequency at which Tustin's rule was exact: rad/s, or ``50 Hz``.

    Raises
    ------
    NoSolutionError
        If no continuous model has this discrete equivalent.

    Examples
    --------
    >>> from zdomain_sampling import to_continuous
    >>> print(to_continuous("0.5/(z - 0.5)", dt="100 ms"))
    6.93147/(s + 6.93147)
    """
    given, period = discrete_model(model, dt)
    if method not in INVERTIBLE:
        raise zd.InputError(f"{method!r} has no way back; {zd.suggest(str(method), INVERTIBLE)}")
    if prewarp is not None and method != "tustin":
        raise zd.InputError(f"prewarp is an option of tustin, not of {method}")
    if not given.is_proper and method in {"zoh", "foh"}:
        raise zd.InputError("a model that needs future samples is no hold equivalent; use tustin")
    samples = 0
    if isinstance(given, zd.StateSpace):
        given, samples = without_input_delay(given)
    result: zd.Model
    if method == "matched":
        result = undo_matching(given, period)
    elif method not in {"zoh", "foh"}:
        result = undo_rule(given, Rule.named(method, period, prewarp))
    elif isinstance(given, zd.StateSpace):
        result = undo_hold_in_states(given, period, method)
    else:
        result = undo_hold(given.to_tf(), period, method)
    notes = result.notes
    result = result.delayed(samples * period)
    if method in {"zoh", "foh", "matched"}:
        notes = (*notes, *ambiguity_notes(result, method, period))
    elif result.exact_delay:
        notes = (*origin_notes(Rule.named(method, period, prewarp)), *notes)
    if result.exact_delay:
        delay = number_text(result.exact_delay)
        notes = (f"The poles at z = 0 were read as a dead time of {delay} s.", *notes)
    return result.with_notes(*notes)


def discrete_model(model: object, dt: Real | None, name: str = "dt") -> tuple[zd.Model, Fraction]:
    """Return the model and its period, or refuse a continuous one."""
    given = read_model(model, dt, dt_name=name)
    if given.exact_dt is None:
        raise zd.InputError(
            "the model is continuous already; to sample it, use .discretize(dt) (zdomain "
            "sampling discretize)"
        )
    return given, given.exact_dt
