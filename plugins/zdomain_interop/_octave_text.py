"""The arrays in Octave's text format, which its ``save`` writes unless it is told otherwise.

Each variable starts with the lines ``# name: A`` and ``# type: matrix``, then more such lines with
its size, then its numbers. The members of a cell, a struct or an object follow it in the same way.
"""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zdomain_interop._saved_arrays import is_wanted, too_large

_START = re.compile(r"^[#%] name: (.*)\n[#%] type: (?:global )?(.*)$", re.MULTILINE)
_SIZE = re.compile(r"^[#%] (\w+): (\d+)$", re.MULTILINE)
_NUMERIC = re.compile(
    r"(sparse |float |u?int\d+ |null_)?(complex |bool )?(diagonal )?(matrix|scalar|bool)"
    r"|(double_)?range"
)


def is_octave_text(data: bytes) -> bool:
    return data.startswith((b"# ", b"% ")) and b" type: " in data


def text_variables(data: bytes) -> Iterator[tuple[str, NDArray[Any] | str]]:
    """Yield each variable's name, and its numbers or why they were not read."""
    pieces = _START.split(data.decode("latin-1").replace("\r\n", "\n"))[1:]
    members = 0
    for name, kind, body in zip(pieces[::3], pieces[1::3], pieces[2::3], strict=True):
        sizes = {key: int(value) for key, value in _SIZE.findall(body)}
        words = re.sub(r"(?m)^[#%].*", "", body).split()
        if "ndims" in sizes:
            shape, words = [*map(int, words[: sizes["ndims"]])], words[sizes["ndims"] :]
        else:
            shape = [sizes.get("rows", 1), sizes.get("columns", 1)]
        if members:
            members -= 1
        elif is_wanted(name) and _NUMERIC.fullmatch(kind):
            yield name, too_large(shape) or _array(kind, shape, words, by_rows="ndims" not in sizes)
        else:
            yield name, "is not an array of numbers"
        if kind == "cell":
            members += math.prod(shape)
        elif "string" not in kind:
            members += sizes.get("length", 0)


def _array(kind: str, shape: list[int], words: list[str], *, by_rows: bool) -> NDArray[Any] | str:
    values = np.array([_number(word) for word in words])
    if "range" in kind:
        first, last, step = values.tolist()
        count = math.floor((last - first) / step + 1e-9) + 1 if step else int(last)
        return too_large([count]) or first + step * np.arange(count)
    if "sparse" in kind or "diagonal" in kind:
        matrix = np.zeros(shape, values.dtype)
        if "sparse" in kind:
            rows, columns, entries = values.reshape(-1, 3).T
            matrix[rows.real.astype(int) - 1, columns.real.astype(int) - 1] = entries
        else:
            matrix[np.diag_indices(min(shape))] = values.reshape(min(shape))
    else:
        matrix = values.reshape(shape, order="C" if by_rows else "F")
    if "float" in kind:
        # Its digits are those of a single, whose shortest decimal is what was typed.
        return matrix.astype(np.complex64 if "complex" in kind else np.float32)
    return matrix.astype(bool) if "bool" in kind else matrix


def _number(word: str) -> complex:
    if word.startswith("("):
        real, imaginary = word.strip("()").split(",")
        return complex(_number(real), _number(imaginary))
    return math.nan if word == "NA" else float(word)
