"""The z-transform and the modified z-transform."""

import zdomain as zd
from zdomain.exact import Real
from zdomain_ztransform._complex._transform import ComplexTransform, Transform, from_parts, parts_of
from zdomain_ztransform._forward._signals import (
    SignalLike,
    Source,
    is_in_z,
    read_offset,
    source_of,
    transform_of,
)
from zdomain_ztransform._region_text import split_region
from zdomain_ztransform._shifts import shifted
from zdomain_ztransform._syntax import Parameters, quoted


def ztransform(
    text_or_model: SignalLike, dt: Real | None = None, *, parameters: Parameters = None
) -> zd.TransferFunction | ComplexTransform:
    """Return ``X(z) = sum(x(k*dt) z**-k)`` over k ≥ 0, in lowest terms.

    It is a transfer function unless the signal is complex. For two sides use :func:`transform`.

    No hold is involved: for the pulse transfer function of a plant use ``plant.discretize(dt)``.
    A signal that jumps at a sampling instant has its value from the right there.

    Parameters
    ----------
    text_or_model
        A function of t, such as ``"t*exp(-2t)"``; a sequence in k or n, such as ``"k*0.5^k"``;
        a list of samples; or a strictly proper function of s, as text or a model. ``T`` is the
        period, ``δ(k)`` or ``delta(k)`` the unit pulse, and ``1(t)``, ``u(t)`` or ``step(t)`` the
        unit step.
    dt
        The sampling period, in seconds or like "20 ms"; 1 for a sequence or a list unless given.
    parameters
        Values of the other names in the text, such as ``{"a": 2, "tau": "20 ms"}``.

    Raises
    ------
    InputError
        If the signal has no rational transform, or is past the limits.

    Examples
    --------
    >>> from zdomain_ztransform import ztransform
    >>> print(ztransform("k*0.5^k"))
    0.5z/(z - 0.5)^2
    """
    _refuse_region(text_or_model)
    source = source_of(text_or_model, dt, parameters)
    if is_in_z(text_or_model, parameters):
        raise zd.InputError(f"{quoted(str(source))} is already in z; inverse gives its sequence")
    return transform_of(source)


def modified_ztransform(
    text_or_model: str | zd.Model, dt: Real, *, m: Real, parameters: Parameters = None
) -> zd.TransferFunction | ComplexTransform:
    """Return ``X(z, m) = sum(x((k + m)*dt) z**-(k + 1))``, for values between the samples.

    Its inverse at ``k`` is ``x((k - 1 + m)*dt)``. Note the delay: ``X(z, 0)`` is ``X(z)/z``.

    Parameters
    ----------
    text_or_model
        A function of t or of s, as for :func:`ztransform`.
    dt
        The sampling period, in seconds or like "20 ms".
    m
        The fraction of a period, from 0 to 1.
    parameters
        Values of the other names in the text, such as ``{"a": 2, "tau": "20 ms"}``.

    References
    ----------
    "Advanced z-transform", https://en.wikipedia.org/wiki/Advanced_z-transform, which cites
    E. I. Jury, Theory and Application of the z-Transform Method, 1973.

    Examples
    --------
    >>> from zdomain_ztransform import modified_ztransform
    >>> print(modified_ztransform("t", 1, m=0.25))
    0.25(z + 3)/(z - 1)^2
    """
    _refuse_region(text_or_model)
    return modified(source_of(text_or_model, dt, parameters, read_offset(m)))


def modified(source: Source) -> Transform:
    found = transform_of(source)
    return from_parts([shifted(part, -1).minimal() for part in parts_of(found)], found.notes)


def _refuse_region(value: object) -> None:
    if isinstance(value, str) and split_region(value)[1] is not None:
        raise zd.InputError(
            "this function is one-sided, and its answer has no place for a region of convergence; "
            "transform takes one"
        )
