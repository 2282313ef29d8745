"""The theorems of the z-transform, as operations on signals.

Each takes a signal in any form: a result of :func:`inverse`, a list, or text in t, k, s or z.
"""

from collections.abc import Sequence
from fractions import Fraction

import zdomain as zd
from zdomain import exact, expressions, formatting, limits
from zdomain.exact import Polynomial, Real
from zdomain.expressions import as_whole_number
from zdomain.toolkit import read_parameters
from zdomain_ztransform._arguments import signal_transform
from zdomain_ztransform._formulas import scaled, signed_sum
from zdomain_ztransform._forward._signals import SignalLike, period_of
from zdomain_ztransform._inverse._closed_form import ClosedForm
from zdomain_ztransform._shifts import LONGEST_BITS, shifted
from zdomain_ztransform._syntax import Parameters
from zdomain_ztransform._two_sided._pair import TransformPair
from zdomain_ztransform._working import model_blocks


def _result(
    result: zd.TransferFunction,
    given: Sequence[zd.TransferFunction],
    *,
    heading: str,
    in_k: str,
    in_z: str,
    notes: Sequence[str] = (),
) -> ClosedForm:
    """Return the new signal, with the theorem that made it: ``y(k) = in_k``, ``Y(z) = in_z``."""
    result, most = result.minimal(), limits.ORDER + limits.DELAY_SAMPLES
    if result.order > most:
        raise zd.InputError(f"the result is past the limit of {most} poles")
    labels = ["X(z)"] if len(given) == 1 else ["X_1(z)", "X_2(z)"]
    shown = [block for pair in zip(labels, given, strict=True) for block in model_blocks(*pair)]
    theorem = (*shown, zd.Equation("y(k)", in_k), zd.Equation("Y(z)", in_z))
    working = (zd.Section("The theorem", theorem),)
    cautions = tuple(dict.fromkeys([*(note for x in given for note in x.notes), *notes]))
    return ClosedForm(result, name="y", heading=heading, working=working, cautions=cautions)


def _pair(
    first: SignalLike, second: SignalLike, dt: Real | None, parameters: Parameters
) -> tuple[zd.TransferFunction, zd.TransferFunction]:
    """Return both transforms. Text takes its period from the other signal, if that has one."""
    periods = [period for period in map(_own_period, (first, second)) if period is not None]
    if len(set(periods)) > 1:
        both = " and ".join(f"dt={exact.to_float(period)}" for period in periods)
        raise zd.InputError(f"the signals have {both}; make both with the same period")
    if dt is None and periods:
        dt = periods[0]
    return signal_transform(first, dt, parameters), signal_transform(second, dt, parameters)


def _own_period(signal: SignalLike) -> Fraction | None:
    if isinstance(signal, zd.RationalSignal):
        return signal.transform.exact_dt
    if isinstance(signal, TransformPair):
        return signal.parts[0].right.exact_dt
    if isinstance(signal, zd.RecordedSignal) and signal.dt is not None:
        return period_of(signal.dt)
    return signal.exact_dt if isinstance(signal, zd.Model) else None


def combine(
    first: SignalLike,
    second: SignalLike,
    dt: Real | None = None,
    *,
    weights: Sequence[float] | str = (1, 1),
    parameters: Parameters = None,
) -> ClosedForm:
    """Add two signals with weights: a x1(k) + b x2(k) has the transform a X1(z) + b X2(z).

    Parameters
    ----------
    first, second
        Each a signal, a list, or a function of t, k, s or z.
    dt
        The sampling period, in seconds or like "20 ms", if the signals need one.
    weights
        The numbers a and b.
    parameters
        Values of the names in the text, such as a=2 or R=4.7k.

    Examples
    --------
    >>> from zdomain_ztransform import combine
    >>> combine("step", "0.5^k", weights=(2, -1)).formula
    '2 - 0.5^k'
    """
    with zd.located("weights"):
        numbers = expressions.as_vector(weights, read_parameters(parameters))
    if len(numbers) != 2 or any(x.imag for x in numbers):
        raise zd.InputError("weights must be two real numbers, one for each signal")
    a, b = (number.real for number in numbers)
    x, y = _pair(first, second, dt, parameters)

    def weighted(*names: str) -> str:
        pairs = zip((a, b), names, strict=True)
        return signed_sum(
            (c < 0, scaled(formatting.number_text(abs(c)), name)) for c, name in pairs
        )

    in_k, in_z = weighted("x_1(k)", "x_2(k)"), weighted("X_1(z)", "X_2(z)")
    return _result(a * x + b * y, [x, y], heading="Linearity", in_k=in_k, in_z=in_z)


def convolve(
    first: SignalLike, second: SignalLike, dt: Real | None = None, *, parameters: Parameters = None
) -> ClosedForm:
    """Convolve two signals: the sum of x1(i) x2(k - i) has the transform X1(z) X2(z).

    Parameters
    ----------
    first, second
        Each a signal, a list, or a function of t, k, s or z.
    dt
        The sampling period, in seconds or like "20 ms", if the signals need one.
    parameters
        Values of the names in the text, such as a=2 or R=4.7k.

    Examples
    --------
    >>> from zdomain_ztransform import convolve
    >>> convolve("step", "step").formula
    '1 + k'
    """
    x, y = _pair(first, second, dt, parameters)
    in_k = "x_1(0) x_2(k) + x_1(1) x_2(k - 1) + ... + x_1(k) x_2(0)"
    return _result(x * y, [x, y], heading="Convolution", in_k=in_k, in_z="X_1(z) X_2(z)")


def delay(
    signal: SignalLike, dt: Real | None = None, *, samples: int, parameters: Parameters = None
) -> ClosedForm:
    """Delay a signal by n samples: x(k - n), zero before k = n, has the transform X(z)/z^n.

    Parameters
    ----------
    signal
        A signal, a list, or a function of t, k, s or z.
    dt
        The sampling period, in seconds or like "20 ms", if the signal needs one.
    samples
        The number n.
    parameters
        Values of the names in the text, such as a=2 or R=4.7k.

    Examples
    --------
    >>> from zdomain_ztransform import delay
    >>> print(delay("0.5^k", samples=2).transform)
    1/(z(z - 0.5))
    """
    x = signal_transform(signal, dt, parameters)
    n = as_whole_number(samples, "samples", 0, limits.DELAY_SAMPLES)
    in_k, in_z = f"x(k - {n}) step(k - {n})", f"z^-{n} X(z)"
    return _result(shifted(x, -n), [x], heading="Delay", in_k=in_k, in_z=in_z)


def advance(
    signal: SignalLike, dt: Real | None = None, *, samples: int, parameters: Parameters = None
) -> ClosedForm:
    """Advance a signal by n samples, which loses the first n.

    x(k + n) has the transform z^n (X(z) - x(0) - ... - x(n - 1)/z^(n - 1)), not z^n X(z).

    Parameters
    ----------
    signal
        A signal, a list, or a function of t, k, s or z.
    dt
        The sampling period, in seconds or like "20 ms", if the signal needs one.
    samples
        The number n.
    parameters
        Values of the names in the text, such as a=2 or R=4.7k.

    Examples
    --------
    >>> from zdomain_ztransform import advance
    >>> advance("2^k", samples=3).formula
    '8(2)^k'
    """
    x = signal_transform(signal, dt, parameters)
    n = as_whole_number(samples, "samples", 0, limits.DELAY_SAMPLES)
    lost = [f"x({k}) z^-{k}" if k else "x(0)" for k in range(n)]
    if n > 3:
        lost = [lost[0], "...", lost[-1]]
    in_z = f"z^{n} ({' - '.join(['X(z)', *lost])})"
    notes = []
    if x.polynomials[0] and n > x.relative_degree:
        notes.append(
            "The transform is one-sided, and dropped the samples that the advance moved before "
            f"k = 0. The two-sided transform keeps them, and is z^{n} X(z)."
        )
    in_k = f"x(k + {n})"
    return _result(shifted(x, n), [x], heading="Advance", in_k=in_k, in_z=in_z, notes=notes)


def multiply_by_power(
    signal: SignalLike, dt: Real | None = None, *, base: Real, parameters: Parameters = None
) -> ClosedForm:
    """Multiply a signal by a^k, which gives the transform X(z/a).

    Parameters
    ----------
    signal
        A signal, a list, or a function of t, k, s or z.
    dt
        The sampling period, in seconds or like "20 ms", if the signal needs one.
    base
        The number a.
    parameters
        Values of the names in the text, such as a=2 or R=4.7k.

    Examples
    --------
    >>> from zdomain_ztransform import multiply_by_power
    >>> print(multiply_by_power("step", base=0.5).transform)
    z/(z - 0.5)
    """
    x = signal_transform(signal, dt, parameters)
    with zd.located("base"):
        a = expressions.as_number(base, read_parameters(parameters))
    if x.order * Polynomial([a]).bits > LONGEST_BITS:
        raise zd.InputError("base has too many digits for a signal of this order; round it")
    numerator, denominator = (p.reversed(x.order)(Polynomial([a, 0])) for p in x.polynomials)
    result = zd.TransferFunction(
        numerator.reversed(x.order), denominator.reversed(x.order), x.exact_dt
    )
    text = formatting.number_text(a)
    in_k, in_z = f"({text})^k x(k)", f"X(z/({text}))" if a else "x(0)"
    return _result(result, [x], heading="Multiplication by a power", in_k=in_k, in_z=in_z)


def multiply_by_k(
    signal: SignalLike, dt: Real | None = None, *, parameters: Parameters = None
) -> ClosedForm:
    """Multiply a signal by k, which gives the transform -z dX/dz.

    Parameters
    ----------
    signal
        A signal, a list, or a function of t, k, s or z.
    dt
        The sampling period, in seconds or like "20 ms", if the signal needs one.
    parameters
        Values of the names in the text, such as a=2 or R=4.7k.

    Examples
    --------
    >>> from zdomain_ztransform import multiply_by_k
    >>> print(multiply_by_k("step").transform)
    z/(z - 1)^2
    """
    x = signal_transform(signal, dt, parameters)
    N, D = x.polynomials
    numerator = (N * D.derivative() - N.derivative() * D) * Polynomial.power(1)
    result = zd.TransferFunction(numerator, D * D, x.exact_dt)
    return _result(result, [x], heading="Multiplication by k", in_k="k x(k)", in_z="-z X'(z)")
