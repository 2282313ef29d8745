"""Showing or saving a result, and the exit status that goes with it."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from zdomain._errors import InputError
from zdomain._plugins._current import current_host
from zdomain._results._result import Result
from zdomain._results._terminal import safe

NAMES = frozenset({"format", "explain", "out", "help"})


def output_parameters() -> list[click.Parameter]:
    formats = ", ".join(current_host().offerings("writers"))
    return [
        click.Option(["--explain"], is_flag=True, help="Show the working."),
        click.Option(["--format"], metavar="NAME", help=f"One of {formats}."),
        click.Option(
            ["-o", "--out"],
            type=click.Path(path_type=Path),
            metavar="FILE",
            help="Write to this file, in the format of its suffix.",
        ),
    ]


def emit(result: Result, given: Mapping[str, Any], default_format: str = "text") -> int:
    explain = given["explain"] or None
    # Code and data files have no place for a caution.
    as_data = default_format != "text" or given["out"] is not None
    if given["out"] is not None:
        result.save(given["out"], given["format"], explain=explain)
        # A loop file does not show what the design achieved.
        if given["out"].suffix.lower() == ".toml":
            _show(result.render(explain=explain), styled=True)
            as_data = False
        click.echo(safe(f"wrote {given['out']}"), err=True)
    else:
        name = given["format"] or default_format
        _show(result.render(name, explain=explain), styled=name == "text")
    for note in getattr(result, "notes", ()) if as_data or given["format"] == "csv" else ():
        click.echo(safe(f"note: {note}"), err=True)
    return 0 if result.ok else 1


def _show(content: str | bytes, *, styled: bool) -> None:
    if isinstance(content, bytes) and sys.stdout.isatty():
        raise InputError("this format is not text; write it to a file with -o")
    if isinstance(content, str) and styled and sys.stdout.isatty():
        lines = content.split("\n")
        content = "\n".join(
            click.style(line, bold=True)
            if line[:1].isupper() and following.startswith(("  ", "==")) and "=" not in line
            else line
            for line, following in zip(lines, [*lines[1:], ""], strict=True)
        )
    click.echo(content, nl=False)
