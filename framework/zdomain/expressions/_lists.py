"""Vectors, matrices and polynomials, from Python sequences or from text."""

import re
from collections.abc import Iterable, Mapping, Set
from fractions import Fraction

import numpy as np

from zdomain import limits
from zdomain._errors import InputError, quote
from zdomain.exact import Complex, Matrix, Polynomial
from zdomain.expressions._advice import ARRAY_FUNCTIONS
from zdomain.expressions._dialects import dialect_of, respelt
from zdomain.expressions._layout import PASTED, unfenced, without_remarks
from zdomain.expressions._rational import Reading, as_number, evaluate
from zdomain.expressions._rows import read_rows
from zdomain.expressions._tokens import LABEL
from zdomain.expressions._workspace import Workspace, calls_one_of

_Parameters = Mapping[str, object] | None
# A list that is scaled, added or transposed, or whose parts are matrices.
_ARITHMETIC = re.compile(r"\]\s*\.?[*/^'@]|\]\s*[-+]\s*\[|^[^\[]*[-*/]\s*\[|\[[^\]]*\[[^\]]*;")


def as_complex(value: object, parameters: _Parameters = None) -> Complex:
    """Return a real or complex number exactly. In text, ``j`` or ``i`` is the imaginary unit."""
    if not isinstance(value, str):
        return Complex.of(value)
    if not re.search("[ij]", value):
        return Complex(as_number(value, parameters))
    reading = Reading(value, (), parameters)
    number = reading.constant(reading.tree)
    assert number is not None, "there are no variables"
    return number


def as_vector(value: object, parameters: _Parameters = None) -> tuple[Complex, ...]:
    """Return the entries of a list, a row, a column or text such as ``"[0.2, 0.5±0.5j]"``."""
    return tuple(
        as_complex(each, parameters)
        for entry in entries_of(value, parameters)
        for each in both_signs(entry)
    )


def both_signs(entry: object) -> list[object]:
    """Return the two entries that text with a ``±`` stands for, or else the one."""
    if isinstance(entry, str) and entry.count("±") == 1:
        return [entry.replace("±", sign) for sign in "+-"]
    return [entry]


def as_matrix(value: object, parameters: _Parameters = None) -> Matrix:
    """Return a real matrix from rows, an array or text such as ``"[0 1; -2 -3]"``.

    A number is a 1×1 matrix and a flat list is one row.
    """
    if isinstance(value, Matrix):
        return value
    if isinstance(value, np.ndarray) and value.ndim == 2 and not value.size:
        return Matrix.zeros(*value.shape)
    return Matrix(
        [[as_number(entry, parameters) for entry in row] for row in _rows(value, parameters)]
    )


def as_complex_rows(
    value: object, parameters: _Parameters = None
) -> tuple[tuple[Complex, ...], ...]:
    """Return the rows of a real or complex matrix, read as :func:`as_matrix` reads a real one."""
    return tuple(
        tuple(as_complex(entry, parameters) for entry in row) for row in _rows(value, parameters)
    )


def as_polynomial(value: object, parameters: _Parameters = None) -> Polynomial:
    """Return a real polynomial from descending coefficients or text such as ``"z^2 - 0.5"``."""
    if isinstance(value, Polynomial):
        return value
    if isinstance(value, str) and not is_list(value):
        ratio, _ = evaluate(
            value, tuple(v for v in "szw" if v not in (parameters or {})), parameters
        )
        if ratio.denominator.degree > 0 or ratio.delay:
            raise InputError(f"{quote(value)} is not a polynomial")
        return ratio.numerator / ratio.denominator.leading
    return Polynomial(coefficients(value, parameters))


def coefficients(value: object, parameters: _Parameters = None) -> list[Fraction]:
    """Return a list of one or more real numbers."""
    entries = entries_of(value, parameters)
    if not entries:
        raise InputError("there are no coefficients")
    return [as_number(entry, parameters) for entry in entries]


def is_list(text: str) -> bool:
    """Tell a list such as ``[1 3 2]`` from an expression in square brackets, ``[s+1][s+2]``."""
    if re.search(r"(?<![A-Za-z_])[szSZw](?![A-Za-z_])", text):
        return False
    if calls_one_of(respelt(text), ARRAY_FUNCTIONS):
        return True
    return text.lstrip().startswith("[") or bool(re.search(r"[,;]|\d\s+[-−]?\.?\d", text))


def entries_of(value: object, parameters: _Parameters = None) -> list[object]:
    rows = _rows(value, parameters)
    if len(rows) > 1 and any(len(row) != 1 for row in rows):
        raise InputError("a list is needed, not a matrix")
    return [entry for row in rows for entry in row]


def _is_sequence(value: object) -> bool:
    scalar = isinstance(value, np.ndarray) and value.ndim == 0
    return isinstance(value, Iterable) and not (scalar or isinstance(value, str | bytes | Mapping))


def _rows(value: object, parameters: _Parameters) -> list[list[object]]:
    rows: list[list[object]]
    if isinstance(value, Set):
        raise InputError("a set has no order; give a list")
    if hasattr(value, "coef") and hasattr(value, "convert"):
        raise InputError("numpy.polynomial counts powers upwards; give p.convert().coef[::-1]")
    if isinstance(value, Matrix):
        rows = [list(row) for row in value.rows]
    elif isinstance(value, str):
        rows = _read_rows(value, parameters)
    elif isinstance(value, Iterable) and _is_sequence(value):
        items = list(np.asarray(value) if isinstance(value, np.matrix) else value)
        nested = [_is_sequence(item) for item in items]
        if any(nested) and not all(nested):
            raise InputError("numbers and rows are mixed in one list")
        rows = [list(item) for item in items] if all(nested) else [items]
    else:
        rows = [[value]]
    longest = limits.ORDER + limits.DELAY_SAMPLES + 1
    if max(len(rows), *map(len, rows), 0) > longest or sum(map(len, rows)) > 4 * limits.ORDER**2:
        raise InputError(f"the list is past the limit of order {limits.ORDER}")
    return rows


def _read_rows(text: str, parameters: _Parameters) -> list[list[object]]:
    body = without_remarks(unfenced(text).translate(PASTED)).strip().removesuffix(";")
    if label := LABEL.match(body):
        body = body[label.end() :].strip()
    dialect, body = dialect_of(body), respelt(body)
    if calls_one_of(body, ARRAY_FUNCTIONS, parameters or {}) or _ARITHMETIC.search(body):
        return [list(row) for row in Workspace(parameters, dialect).array(body).rows]
    return [list(row) for row in read_rows(body)]
