"""Exported code as a result and as text, and which files saving it writes."""

import os
import re
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import cast

import zdomain as zd
from zdomain_realization._c_export._code import Code
from zdomain_realization._c_export._layout import Kind, Seal, contradicts, file_text, seal_of

_OTHER_SUFFIX = {".c": ".h", ".h": ".c"}


@dataclass(frozen=True)
class ExportedCode(zd.Result):
    """C code, with the ``name``, ``dtype`` and ``structure`` that it was made with."""

    name: str
    dtype: str
    structure: str
    source: str
    header: str
    notes: tuple[str, ...]
    _code: Code = field(repr=False)

    @classmethod
    def of(cls, code: Code, structure: str, notes: tuple[str, ...]) -> "ExportedCode":
        """Lay the code out."""
        return cls(
            name=code.name,
            dtype=code.dtype,
            structure=structure,
            source=file_text(code, "source"),
            header=file_text(code, "header"),
            notes=notes,
            _code=code,
        )

    def summary(self) -> list[zd.Block]:
        return [zd.Code(self.source, "c")]


class CSource(str):
    """What :func:`export_c` returns: the text of the ``.c`` file, which knows its header."""

    __slots__ = ("_result",)
    _result: ExportedCode

    @classmethod
    def _of(cls, result: ExportedCode) -> "CSource":
        text = cls(result.source)
        text._result = result
        return text

    @property
    def source(self) -> str:
        """The ``.c`` file, as a plain string. It compiles with or without the header."""
        return self._result.source

    @property
    def header(self) -> str:
        """The ``.h`` file: declarations for C and C++, under an include guard."""
        return self._result.header

    @property
    def notes(self) -> tuple[str, ...]:
        """The notes and warnings of the first comment."""
        return self._result.notes

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write ``x.c`` with ``x.h`` beside it, or an ``x.h`` that also works alone.

        A file other than ``path`` is replaced only if it is this controller's, as generated,
        and is code or the same table as this is. An edited one that would not match is an error.
        """
        self._result.save(path, "c")


def files_of(result: ExportedCode, path: Path) -> dict[Path, str]:
    """Return the file that was named, and its partner if that is due and free to be written."""
    is_header = path.suffix.lower() == ".h"
    files = {path: file_text(result._code, "self-contained header" if is_header else "source")}
    if path.suffix in _OTHER_SUFFIX:
        partner = path.with_suffix(_OTHER_SUFFIX[path.suffix])
        if kind := _partner_kind(partner, result._code):
            files[partner] = file_text(result._code, kind)
    return files


def _partner_kind(partner: Path, code: Code) -> Kind | None:
    """Return what to write in the other file of the pair, or None to leave it alone."""
    if not os.path.lexists(partner):
        # A build that compiles every .c file of a folder must not find one that nobody asked for.
        return "header" if partner.suffix == ".h" else None
    try:
        text = partner.read_text("ascii", "replace") if partner.is_file() else ""
    except OSError:
        return None
    seal = seal_of(text)
    if seal and (seal.name, seal.table) == (code.name, code.table):
        return cast(Kind, seal.kind)
    if seal is None and contradicts(text, code):
        raise zd.InputError(
            f"{partner} is edited, and its types or scaling are not those of this code, so the "
            "pair would link and give wrong numbers; move it away, and save again"
        )
    if seal or re.search(rf"\b{code.name}_(state;|COEFFICIENTS)", text):
        why = _difference(seal, code) if seal else "is edited or from an older release"
        warnings.warn(
            f"{partner} {why}, so it was left alone and may not match; to replace it, save to it",
            UserWarning,
            stacklevel=2,
        )
    return None


def _difference(seal: Seal, code: Code) -> str:
    if seal.name != code.name:
        return f"is for {seal.name}, not {code.name}"
    old, new = (f"a {table} table" if table else "code" for table in (seal.table, code.table))
    return f"holds {old}, not {new}"
