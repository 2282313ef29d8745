"""Digital filters as SciPy and MATLAB give them, which look like other things.

Second-order sections and the taps of an FIR filter look like a matrix of gains, and ``(b, a)`` or
``(z, p, k)`` like a model in s.
"""

import inspect
import math
import warnings
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

import zdomain as zd
from zdomain.exact import Polynomial

# A row of sections is b0, b1, b2, a0, a1, a2, with a0 = 1.
_ROW, _A0 = 6, 3
# A section's poles are within this modulus, which allows for an integrator in rounded numbers.
_LARGEST_POLE = 1.001

_AS_GAIN = "For a matrix of gains, give zdomain.ss([], [], [], matrix)."
_DIGITAL = 'give (b, a, dt), (z, p, k, dt), or the second-order sections of output="sos"'
_STABLE_IN_Z = (
    "The model is in s, where it is unstable. In z it would be stable: if it is a digital filter, "
    "make it with its period, as zdomain.tf(b, a, dt) or zdomain.zpk(z, p, k, dt)."
)
_IN_S = (
    "The tuple has no period, so it was read in s and discretised by Tustin's rule. A digital "
    "filter, such as scipy.signal.butter gives, is in z already, and this is then another filter: "
    f"{_DIGITAL}."
)
_TAPS = (
    "The list was read as a gain with {count} inputs. If it is the taps of an FIR filter, give "
    "zdomain.tf(taps, [1] + [0] * {delays}, dt=dt)."
)
_MATRIX = (
    "The matrix was read as a gain with {inputs} inputs and {outputs} outputs. If it is a filter, "
    "give (b, a, dt), or stable second-order sections with the rows b0, b1, b2, 1, a1, a2."
)


def as_filter(
    given: object, model: zd.Model, dt: Fraction | None
) -> tuple[zd.Model, tuple[str, ...]]:
    """Return the model that ``given`` stands for here, with notes on what else it could be.

    ``model`` is what it is anywhere else.
    """
    if not model.is_discrete and (model.order or not model.is_proper):
        if not isinstance(given, tuple):
            return model, (_STABLE_IN_Z,) if _is_stable_only_in_z(model) else ()
        if dt is None:
            raise zd.InputError(
                f"the tuple has no period; give dt, and if it is a digital filter, {_DIGITAL}"
            )
        return model, _warn(_IN_S)
    if model.is_siso or model.order or not isinstance(given, str | list | np.ndarray):
        return model, ()
    rows = model.to_ss().matrices[3].rows
    if all(map(_is_section, rows)):
        return _joined(rows, dt)
    outputs, inputs = model.shape
    if outputs == 1 and not isinstance(given, str) and np.ndim(given) == 1:
        return model, _warn(_TAPS.format(count=inputs, delays=inputs - 1))
    return model, (_MATRIX.format(inputs=inputs, outputs=outputs),)


def _is_stable_only_in_z(model: zd.Model) -> bool:
    poles = model.poles.tolist()
    return any(pole.real > 0 for pole in poles) and all(0 < abs(pole) < 1 for pole in poles)


def _is_section(row: Sequence[Fraction]) -> bool:
    if len(row) != _ROW or row[_A0] != 1:
        return False
    return all(abs(pole.value) < _LARGEST_POLE for pole in Polynomial(row[_A0:]).roots())


def _joined(
    rows: Sequence[Sequence[Fraction]], dt: Fraction | None
) -> tuple[zd.Model, tuple[str, ...]]:
    if dt is None:
        raise zd.InputError(
            f"it looks like second-order sections, which need a period; give dt. {_AS_GAIN}"
        )
    numerator = math.prod((Polynomial(row[:_A0]) for row in rows), start=Polynomial([1]))
    denominator = math.prod((Polynomial(row[_A0:]) for row in rows), start=Polynomial([1]))
    # A first-order section is padded with a pole and a zero at z = 0.
    padding = Polynomial.power(min(numerator.deflate(0)[0], denominator.deflate(0)[0]))
    note = f"The matrix was read as second-order sections in z, one a row. {_AS_GAIN}"
    return zd.TransferFunction(numerator // padding, denominator // padding, dt), (note,)


def _warn(note: str) -> tuple[str, ...]:
    """Warn as well as note, since ``export_c`` returns only text, which may never be read."""
    # The warning names the user's line: the first outside zdomain and its plugins.
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("zdomain"):
        frame, level = frame.f_back, level + 1
    warnings.warn(note, UserWarning, stacklevel=level)
    return (note,)
