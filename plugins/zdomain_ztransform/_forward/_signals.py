"""A signal, and its transform, from whatever stands for one: text, a list or a model."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain import exact, expressions, limits
from zdomain.exact import Polynomial, Real
from zdomain.expressions import Node
from zdomain.toolkit import read_model, read_number, read_parameters
from zdomain_ztransform._ambiguity import check_function_of_z, check_time_function, doubts
from zdomain_ztransform._complex._transform import ComplexTransform, Transform, from_parts
from zdomain_ztransform._forward._complex_function import complex_function
from zdomain_ztransform._forward._laplace_function import LaplaceFunction, laplace_pieces
from zdomain_ztransform._forward._time_function import TimeFunction
from zdomain_ztransform._syntax import (
    UNITS,
    VARIABLES,
    Parameters,
    domain,
    names_in,
    parse_complex,
    quoted,
    read_tree,
)

SignalLike: TypeAlias = (
    str | zd.Model | ComplexTransform | zd.Signal | Sequence[float] | NDArray[np.float64]
)
Source: TypeAlias = TimeFunction | LaplaceFunction | Transform

_NAMES = {*VARIABLES, "T"}
# What no signal has: a call that makes a model, a second definition, or the words of a printout.
_MODEL = re.compile(r"\b(?:tf|zpk|ss|filt)\s*\(|=.*=|(?i:sampl|-time|transfer)|\bdt\b", re.DOTALL)
_BOOK_LIST = re.compile(
    r"\s*(?:[^\W\d]\s*(?:[(\[][kn][)\]])?\s*=\s*)?(?:\{([^{}]*,[^{}]*)\}|\[([^][;]*,[^][;]*)\])\s*"
)
_STANDARD = {"pulse": "δ(k)", "step": "1(k)", "ramp": "kT 1(k)", "parabola": "1(k) (kT)^2/2"}


def period_of(dt: Real | None) -> Fraction:
    """Return the period, which for a sequence is 1 unless it is given."""
    return Fraction(1) if dt is None else read_number(dt, "dt", "period")


def read_offset(m: Real | None) -> Fraction:
    offset = Fraction(0) if m is None else read_number(m, "m")
    if not 0 <= offset <= 1:
        raise zd.InputError("m is a fraction of a period, and must be from 0 to 1")
    return offset


def transform_of(source: Source) -> Transform:
    if isinstance(source, zd.TransferFunction):
        return source.minimal().with_notes(*source.notes)
    return source if isinstance(source, ComplexTransform) else source.transform()


def _plain_list(text: str) -> str:
    """Write a book's ``x(n) = {1, 2, 5}`` as ``[1, 2, 5]``."""
    found = _BOOK_LIST.fullmatch(text)
    return f"[{found[1] or found[2]}]" if found else text


def _is_list(text: str) -> bool:
    text = _plain_list(text)
    bracketed = text.lstrip().startswith("[") and text.rstrip().endswith("]")
    words = text.replace("pi", "").replace("sqrt", "").replace("e", "")
    words = words.replace("j", "").replace("i", "")
    return (bracketed or "," in text) and not any(map(str.isalpha, words))


def is_in_z(value: object, parameters: Parameters) -> bool:
    """Tell a transform from a signal. A plain number is a constant signal."""
    if isinstance(value, ComplexTransform):
        return True
    if not isinstance(value, str):
        return isinstance(value, zd.Model) and value.is_discrete
    if value.strip().lower() in _STANDARD or _is_list(value):
        return False
    values = read_parameters(parameters)
    found = _tree_or_model(value, None, values)
    return found.is_discrete if isinstance(found, zd.Model) else domain(found, values) == "z"


def _tree_or_model(text: str, dt: Real | None, values: dict[str, Fraction]) -> Node | zd.Model:
    """Parse an expression, or else read a printout, matrices or lines of MATLAB as a model."""
    try:
        return read_tree(text, _NAMES, values)
    except zd.InputError:
        if not _MODEL.search(text):
            raise
    return model_in_text(text, dt, values)


def source_of(
    value: object, dt: Real | None, parameters: Parameters, m: Real | None = None
) -> Source:
    """Read a signal. One that is a list or is already in z comes back as its transform."""
    source = _source(value, dt, read_parameters(parameters), read_offset(m))
    if m is not None and (
        isinstance(source, zd.TransferFunction | ComplexTransform)
        or (isinstance(source, TimeFunction) and source.is_sequence)
    ):
        raise zd.InputError(
            "a sequence has no values between its samples; give a function of t or of s"
        )
    return source


def _source(
    value: object, dt: Real | None, values: dict[str, Fraction], offset: Fraction
) -> Source:
    period = period_of(dt)
    if isinstance(value, ComplexTransform):
        read_model(value.real, dt, name="signal")
        return value
    if isinstance(value, int | float | Fraction):
        value = exact.exact_text(exact.rational(value))
    if isinstance(value, str) and not _is_list(value):
        return _from_text(_STANDARD.get(value.strip().lower(), value), dt, values, offset)
    if isinstance(value, str | list | tuple | np.ndarray):
        return _from_list(value, period, values)
    if isinstance(value, zd.RecordedSignal):
        return _source(_from_list(value.values, period_of(value.dt or dt), values), dt, {}, offset)
    if isinstance(value, zd.RationalSignal):
        value = value.transform
    elif isinstance(value, zd.Signal):
        raise zd.InputError("this signal has no known transform; give a list of its samples")
    model = read_model(value, dt, form="tf", name="signal")
    if model.is_discrete:
        return model
    return LaplaceFunction((model.minimal(),), _needed(dt, str(model)), offset)


def _from_text(text: str, dt: Real | None, values: dict[str, Fraction], offset: Fraction) -> Source:
    tree = _tree_or_model(text, dt, values)
    if isinstance(tree, zd.Model):
        return _source(tree, dt, values, offset)
    variable = domain(tree, values)
    if variable in {"k", "t"}:
        check_time_function(text, values)
    if variable == "k":
        return TimeFunction(tree, values, period_of(dt), offset, doubts=doubts(text))
    if variable == "t":
        return TimeFunction(tree, values, _needed(dt, text), offset, doubts=doubts(text))
    # Parsed again, since here 1(s + 1) is a product.
    known = {"T": period_of(dt)} | values if "T" in names_in(tree) else values
    if variable == "z":
        check_function_of_z(text, tree)
        return _function_of_z(text, period_of(dt), known)
    pieces = laplace_pieces(text, parse_complex(text, {"s"}, known), known)
    return LaplaceFunction(pieces, _needed(dt, text), offset)


def model_in_text(text: str, dt: Real | None, values: Mapping[str, Fraction]) -> zd.Model:
    """Return the model that the kernel reads. One in z has the period 1 unless it has another."""
    return zd.as_model(text, period_of(dt), values)


def _function_of_z(text: str, dt: Fraction, values: dict[str, Fraction]) -> Transform:
    try:
        return zd.tf(text, dt=dt, parameters=values)
    except zd.InputError:
        tree = parse_complex(text, {"z"}, values)
        if not (names_in(tree) & UNITS) - values.keys():
            raise
    return complex_function(tree, values, dt)


def _from_list(value: object, dt: Fraction, values: dict[str, Fraction]) -> Transform:
    entries = expressions.as_vector(_plain_list(value) if isinstance(value, str) else value, values)
    if not 0 < len(entries) <= limits.DELAY_SAMPLES + 1:
        raise zd.InputError(f"a list must hold from 1 to {limits.DELAY_SAMPLES + 1} samples")
    numerators = Polynomial(x.real for x in entries), Polynomial(x.imag for x in entries)
    delay = Polynomial.power(len(entries) - 1)
    return from_parts([zd.TransferFunction(p, delay, dt).minimal() for p in numerators])


def _needed(dt: Real | None, text: str) -> Fraction:
    if dt is None:
        raise zd.InputError(f"{quoted(text)} is continuous, so it needs a sampling period; give dt")
    return period_of(dt)
