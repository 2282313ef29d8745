"""A model in a NumPy archive."""

import io
import zipfile
from pathlib import Path
from typing import Any

from numpy.lib import format as npy
from numpy.typing import NDArray

import zdomain as zd
from zdomain_interop._saved_arrays import MOST_BYTES, is_wanted, table_from, too_large

_ADVICE = "save dense arrays of numbers: numpy.savez(name, A=A, B=B, C=C, D=D)"


def read_npz(path: Path) -> dict[str, Any]:
    """Read A, B, C, D or num, den, and Ts or dt. Nothing is unpickled."""
    with zd.located(str(path)):
        try:
            with zipfile.ZipFile(path) as archive:
                members = {m.filename.removesuffix(".npy"): m for m in archive.infolist()}
                variables = {
                    name: _array(archive, member) if is_wanted(name) else "is not needed"
                    for name, member in members.items()
                }
        except Exception as error:  # zipfile and NumPy raise a dozen kinds for a damaged file
            raise zd.InputError(f"it is damaged, or not a NumPy archive; {_ADVICE}") from error
        return table_from(variables, _ADVICE)


def _array(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> NDArray[Any] | str:
    # zipfile expands the other methods without a bound.
    if member.compress_type not in {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
        return "is not compressed as NumPy does it"
    if reason := too_large((), member.file_size):
        return reason
    with archive.open(member) as file:
        stream = io.BytesIO(file.read(MOST_BYTES))
    first = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(stream)
    if dtype.kind not in "biufc":
        return "holds objects or text, and nothing is ever unpickled"
    stream.seek(0)
    return too_large(shape) or npy.read_array(stream, allow_pickle=False)
