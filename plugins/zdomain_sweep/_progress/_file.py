"""A progress file: a line with the plan, and then a line for each point as it is finished.

Lines are only ever added. Each has a checksum over itself and the plan, so that one which is torn,
damaged or from another run is passed over, and its point is computed again.
"""

import json
import logging
import os
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import zdomain as zd
from zdomain_sweep._job import Row
from zdomain_sweep._progress._plan import Plan, differences
from zdomain_sweep._progress._values import decode, encode

Entry = tuple[int, Row | None]
"""The number of a point with its row, or with None if a worker was lost while it had the point."""

_FORMAT = "zdomain progress 1"
# Enough for any plan, so that a large file of another kind is not read whole.
_HEADING_BYTES = 4096


class ProgressFile:
    """The file of one plan."""

    def __init__(self, path: Path, plan: Plan) -> None:
        self._path, self._plan = path, plan
        self._heading = json.dumps({"format": _FORMAT, "plan": plan}).encode() + b"\n"
        self._seal = zlib.crc32(self._heading)
        self._stream: BinaryIO | None = None
        self._warned: set[str] = set()

    def open(self) -> list[Entry]:
        """Return what the file holds, making it if need be, and get ready to add to it."""
        try:
            if self._path.exists() and not self._path.is_file():
                raise zd.InputError(f"{self._path} is not a file, so it cannot keep the progress")
            entries = list(self._read()) if self._path.exists() else []
            # Unbuffered, so that what is written outlives this process.
            self._stream = self._path.open("ab", buffering=0)
            if self._stream.tell() < len(self._heading):
                self._stream.truncate(0)
                self._stream.write(self._heading)
            else:
                self._stream.write(b"\n")  # to end a torn line
        except (OSError, ValueError) as error:
            self.close()
            if isinstance(error, zd.InputError):
                raise
            reason = getattr(error, "strerror", error)
            raise zd.InputError(f"cannot keep the progress in {self._path}: {reason}") from None
        return entries

    def add(self, entries: Iterable[Entry]) -> None:
        """Write the entries. A full disk or an odd value is no reason to stop the work."""
        lines = []
        for number, row in entries:
            try:
                text = json.dumps([number, encode(row)]).encode()
            except (TypeError, ValueError, RecursionError) as error:
                self._warn(str(error))
            else:
                lines.append(b"%s %s\n" % (self._checksum(text), text))
        try:
            if self._stream is not None:
                self._stream.write(b"".join(lines))
        except OSError as error:
            self._warn(str(error.strerror))

    def close(self) -> None:
        """Put what was written on the disk."""
        if self._stream is not None:
            with suppress(OSError), self._stream:
                os.fsync(self._stream.fileno())
            self._stream = None

    def _read(self) -> Iterator[Entry]:
        with self._path.open("rb") as stream:
            heading = stream.readline(_HEADING_BYTES)
            # The heading itself may be torn, or the file made empty for us.
            is_torn = self._heading.startswith(heading)
            if not is_torn and heading.rstrip() != self._heading.rstrip():
                raise zd.InputError(self._refusal(heading))
            for line in stream:
                checksum, _, text = line.rstrip().partition(b" ")
                if checksum == self._checksum(text):
                    with suppress(LookupError, TypeError, ValueError, StopIteration):
                        number, row = json.loads(text)
                        yield number, decode(row)

    def _refusal(self, heading: bytes) -> str:
        with suppress(ValueError):
            match json.loads(heading):
                case {"format": format, "plan": dict(earlier)} if format == _FORMAT:
                    return (
                        f"{self._path} is from a run that differs in: "
                        f"{differences(self._plan, earlier)}. Repeat that run as it was, "
                        "or delete the file to start again"
                    )
        return (
            f"{self._path} is not a progress file that this zdomain can read; "
            "move it away to start again"
        )

    def _checksum(self, text: bytes) -> bytes:
        return b"%08x" % zlib.crc32(text, self._seal)

    def _warn(self, reason: str) -> None:
        if reason not in self._warned:
            self._warned.add(reason)
            logging.getLogger("zdomain_sweep").warning(
                "Some points are not kept in %s, and a resumed run would compute them again: %s.",
                self._path,
                reason,
            )
