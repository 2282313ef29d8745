"""A result's table as CSV."""

import csv
import dataclasses
import io
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

import zdomain as zd
from zdomain.exact import to_float


def write_csv(result: zd.Result) -> str:
    """Write the result's columns, or else its arrays that have one row a sample."""
    own = getattr(result, "columns", None)
    table = own() if callable(own) else _sampled_fields(result)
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


def _sampled_fields(result: zd.Result) -> Mapping[str, Any]:
    """Return the arrays as long as the last vector. Matrices alone, like gains, are no table."""
    fields = {f.name: getattr(result, f.name) for f in dataclasses.fields(result) if f.repr}
    arrays = {n: a for n, a in fields.items() if isinstance(a, np.ndarray) and n[0] != "_"}
    lengths = [array.shape for array in arrays.values() if array.ndim == 1]
    return {name: array for name, array in arrays.items() if [array.shape[:1]] == lengths[-1:]}


def _split(name: str, values: Any) -> Iterator[tuple[str, list[Any]]]:
    """Yield a column for each channel, and two if it is complex."""
    if isinstance(values, np.ndarray) and values.ndim > 1:
        for i in range(values.shape[1]):
            yield from _split(f"{name} {i}", values[:, i])
        return
    cells = values.tolist() if isinstance(values, np.ndarray) else list(values)
    if any(isinstance(cell, complex) for cell in cells):
        for part in ("real", "imag"):
            yield f"{name} {part}", [getattr(cell, part, cell) for cell in cells]
    else:
        yield name, cells


def _cell(value: object) -> str:
    if isinstance(value, float | int | np.number):
        return str(value)
    if isinstance(value, Fraction):
        return str(to_float(value))
    text = "" if value is None else " ".join(str(value).splitlines())
    # A spreadsheet would run it as a formula.
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text
