"""A result's table as CSV."""

import csv
import io
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.contracts import Tabular
from zdomain.exact import to_float
from zdomain.toolkit import field_names


def write_csv(result: zd.Result) -> str:
    """Write the result's columns, or else its arrays that have one row a sample."""
    # At run time a protocol sees only the name, which might be that of a field.
    if isinstance(result, Tabular) and callable(result.columns):
        table = result.columns()
    else:
        table = _sampled_fields(result)
    if not table:
        raise zd.NotApplicableError(
            "this result has no table to write as CSV, as a simulated response, Bode data or a "
            "root locus has; use JSON"
        )
    columns = [pair for name, values in table.items() for pair in _split(str(name), values)]
    if len({len(values) for _, values in columns}) > 1:
        raise zd.PluginError(f"the columns of {type(result).__name__} differ in length")
    text = io.StringIO()
    rows = zip(*(map(_cell, [name, *values]) for name, values in columns), strict=True)
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _sampled_fields(result: zd.Result) -> dict[str, NDArray[Any]]:
    """Return the arrays as long as the last vector. Matrices alone, like gains, are no table."""
    fields = {name: getattr(result, name) for name in field_names(type(result), lazy=False)}
    arrays = {name: value for name, value in fields.items() if isinstance(value, np.ndarray)}
    vectors = [array for array in arrays.values() if array.ndim == 1]
    if not vectors:
        return {}
    return {name: array for name, array in arrays.items() if array.shape[:1] == vectors[-1].shape}


def _split(name: str, values: Any) -> Iterator[tuple[str, list[Any]]]:
    """Yield a column for each channel, and two if it is complex."""
    if isinstance(values, np.ndarray) and values.ndim > 1:
        for i in range(values.shape[1]):
            yield from _split(f"{name} {i}", values[:, i])
        return
    cells = values.tolist() if isinstance(values, np.ndarray) else list(values)
    if any(isinstance(cell, complex) for cell in cells):
        # A missing value or a word goes into both.
        for part in ("real", "imag"):
            yield f"{name} {part}", [getattr(cell, part, cell) for cell in cells]
    else:
        yield name, cells


def _cell(value: object) -> str:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()  # NumPy's own text follows the caller's print options
    if isinstance(value, float | int | np.number):
        return str(value)
    if isinstance(value, Fraction):
        return str(to_float(value))
    text = "" if value is None else " ".join(str(value).splitlines())
    # A spreadsheet would run it as a formula.
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text
