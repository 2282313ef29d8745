"""The reference that a design is to follow."""

from fractions import Fraction

import zdomain as zd
from zdomain.exact import to_float
from zdomain.toolkit import read_signal


def read_reference(value: object, dt: Fraction, frequency: object = None) -> zd.TransferFunction:
    """Return the z-transform, in lowest terms, of a name, a number, a signal or a transform."""
    with zd.located("reference"):
        if isinstance(value, tuple):
            value = zd.as_model(value, dt)  # SciPy's form of a model, since samples would not do
        signal = read_signal(value, "reference", dt, frequency=frequency)
        if not isinstance(signal, zd.RationalSignal) or signal.transform.exact_dt != dt:
            raise zd.InputError(
                f"it needs a rational z-transform with dt={to_float(dt)}, not samples; give a name "
                "such as ramp, a number for a step of that size, or a transform in z or s"
            )
        if not signal.transform.polynomials[0]:
            raise zd.InputError("it is zero at every sample")
    return signal.transform.minimal()
