"""A model in a MATLAB file.

The format of ``save -v6`` and ``-v7`` is read here. SciPy's compiled reader trusts the types and
sizes that a file declares, so one damaged byte can crash the interpreter: SciPy 1.17 has a
segmentation fault if the type of an array's data is 0 or 255. The tests keep that file.

References
----------
The MathWorks, "MAT-File Format",
https://github.com/tbeu/matio/files/1405100/matfile_format_R2007b.pdf.
"""

import gzip
import inspect
import io
import re
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain import limits
from zdomain_interop._octave_text import is_octave_text, text_variables
from zdomain_interop._saved_arrays import MOST_BYTES, Variables, is_wanted, table_from, too_large

_ADVICE = (
    "objects such as ss and tf, structs and cells cannot be read, so save plain arrays, and give "
    "any dead time as delay in a loop file: [A,B,C,D] = ssdata(sys); Ts = sys.Ts; "
    "save('plant.mat','A','B','C','D','Ts','-v7')"
)
_BARE_NUMBERS = re.compile(rb"[-+.\deE\s]+")
# The format's codes: for the types of data, with NumPy's letter for each numeric one; for the
# classes of array, which are in the low byte of its flags; and for two more of those flags.
_TYPES = dict(zip((1, 2, 3, 4, 5, 6, 7, 9, 12, 13), "bBhHiIfdqQ", strict=True))
_COMPRESSED = 15
_SPARSE, _LAST_NUMERIC, _OPAQUE = 5, 15, 17
_LOGICAL, _COMPLEX = 0x200, 0x800
# The bytes of a compressed array that are enough for its flags, its shape and its name.
_START_BYTES = 1024


class _Element(NamedTuple):
    """A data element's type, its declared size, and as much of it as there is."""

    kind: int
    size: int
    body: memoryview


def read_mat(path: Path) -> dict[str, Any]:
    """Read A, B, C, D or num, den, and Ts or dt."""
    with zd.located(str(path)):
        try:
            data = path.read_bytes()
        except OSError as error:
            raise zd.InputError(f"it cannot be read: {error.strerror}") from None
        try:
            variables = _variables(data, path.name)
        except zd.InputError:
            raise
        except Exception as error:  # any size, type or index in a damaged file may be wrong
            raise zd.InputError(
                "it is damaged, or not a MATLAB file; save it again, with the option '-v7'"
            ) from error
        return table_from(variables, _ADVICE)


def _variables(data: bytes, name: str) -> Variables:
    if data.startswith(b"\x1f\x8b"):  # Octave's -zip, around any of the formats
        with gzip.open(io.BytesIO(data)) as file:
            data = file.read(limits.FILE_BYTES + 1)
        if len(data) > limits.FILE_BYTES:
            raise zd.InputError(f"unpacked, it is past the limit of {limits.FILE_BYTES >> 20} MiB")
    if is_octave_text(data):
        return dict(text_variables(data))
    is_hdf5 = data[124:128] in {b"\0\2IM", b"\2\0MI"} or data.startswith(b"\x89HDF")
    if is_hdf5 or data.startswith(b"Octave-1-"):
        form = "the v7.3 or HDF5 format" if is_hdf5 else "Octave's binary format"
        quoted = name.replace("'", "''")
        raise zd.InputError(
            f"it is in {form}, which is not read; convert it in MATLAB or Octave: "
            f"x = load('{quoted}'); save('plant7.mat','-struct','x','-v7'). Even so, {_ADVICE}"
        )
    if _BARE_NUMBERS.fullmatch(data[:_START_BYTES]):
        raise zd.InputError(
            "it holds numbers without their names, as save -ascii writes them; save the arrays "
            "again: save('plant.mat','A','B','C','D','-v7')"
        )
    return _version_4(data) if 0 in data[:4] else dict(_version_5(data))


def _version_4(data: bytes) -> Variables:
    """Read the old uncompressed format, for which SciPy's reader is plain Python."""
    from scipy.io import loadmat

    stream: Any = io.BytesIO(data)
    # Newer SciPy warns unless it is told which kind of sparse array to make; older has no option.
    options: Any = (
        {"spmatrix": False} if "spmatrix" in inspect.signature(loadmat).parameters else {}
    )
    found: dict[str, Any] = loadmat(stream, **options)
    return {name: _dense(value) for name, value in found.items()}


def _dense(value: Any) -> NDArray[Any] | str:
    """Return one of SciPy's arrays with all its entries, or why it is not read."""
    if value.dtype.kind == "U":
        return "is text"
    return too_large(value.shape) or (value if isinstance(value, np.ndarray) else value.toarray())


def _elements(data: memoryview, order: str) -> Iterator[_Element]:
    while data:
        kind, size = struct.unpack_from(order + "II", data)
        if kind >> 16:  # up to four bytes share the tag
            yield _Element(kind & 0xFFFF, kind >> 16, data[4 : 4 + (kind >> 16)])
            size = 0
        else:
            yield _Element(kind, size, data[8 : 8 + size])
        padding = 0 if kind == _COMPRESSED else -size % 8
        data = data[8 + size + padding :]


def _version_5(data: bytes) -> Iterator[tuple[str, NDArray[Any] | str]]:
    order = {b"IM": "<", b"MI": ">"}[data[126:128]]
    for kind, size, stored in _elements(memoryview(data)[128:], order):
        if len(stored) < size:
            raise EOFError
        body = stored
        if kind == _COMPRESSED:
            start = memoryview(zlib.decompressobj().decompress(stored, _START_BYTES))
            _, size, body = next(_elements(start, order))
        parts = _elements(body, order)
        flags = int(_numbers(next(parts), order)[0])
        array_class = flags & 0xFF
        shape = [] if array_class == _OPAQUE else _numbers(next(parts), order).tolist()
        name = bytes(next(parts).body).decode("latin-1")
        if not name:
            continue  # the contents of objects
        if not is_wanted(name) or not _SPARSE <= array_class <= _LAST_NUMERIC:
            yield name, "is not an array of numbers"
        elif reason := too_large(shape, size):
            yield name, reason
        else:
            if kind == _COMPRESSED:
                stream = zlib.decompressobj()
                body = memoryview(stream.decompress(stored, 2 * MOST_BYTES))[8:]
                if not stream.eof:  # the checksum is at the end
                    raise EOFError
            arrays = [_numbers(part, order) for part in list(_elements(body, order))[3:]]
            yield name, _matrix(arrays, flags, shape)


def _numbers(element: _Element, order: str) -> NDArray[Any]:
    if len(element.body) < element.size:
        raise EOFError
    return np.frombuffer(element.body, order + _TYPES[element.kind])


def _matrix(arrays: list[NDArray[Any]], flags: int, shape: list[int]) -> NDArray[Any]:
    if flags & _COMPLEX:
        values = arrays[-2].astype(complex)
        values.imag = arrays[-1]
    else:
        values = arrays[-1]
    # Octave gives a logical sparse array the class of a full one, so only its parts tell.
    if flags & 0xFF != _SPARSE and not (flags & _LOGICAL and len(arrays) == 3):
        dense = values.reshape(shape, order="F")
        return dense.astype(bool) if flags & _LOGICAL else dense
    rows, starts = arrays[:2]
    matrix = np.zeros(shape, values.dtype)
    for column in range(shape[1]):
        entries = slice(starts[column], starts[column + 1])
        matrix[rows[entries], column] = values[entries]
    return matrix
