"""The hooks. A plugin implements any of them, marked with :data:`zdomain.hookimpl`.

Each is called once, when the plugin is loaded, and returns a list.
"""

from typing import Final

import pluggy

from zdomain._offerings import (
    Analysis,
    Command,
    ControlBlock,
    Converter,
    Design,
    Discretizer,
    Reader,
    Service,
    Writer,
)

__all__ = [
    "zdomain_analyses",
    "zdomain_blocks",
    "zdomain_commands",
    "zdomain_converters",
    "zdomain_designs",
    "zdomain_discretizers",
    "zdomain_readers",
    "zdomain_services",
    "zdomain_writers",
]

_hookspec: Final = pluggy.HookspecMarker("zdomain")


@_hookspec
def zdomain_analyses() -> list[Analysis]:
    """Return the plugin's analyses.

    Each one joins :func:`zdomain.analyze`, ``zdomain analyze``, the JSON and the reports.
    """
    raise NotImplementedError


@_hookspec
def zdomain_designs() -> list[Design]:
    """Return the plugin's design methods.

    Each one joins :func:`zdomain.design` and ``zdomain design``.
    """
    raise NotImplementedError


@_hookspec
def zdomain_discretizers() -> list[Discretizer]:
    """Return the plugin's discretisation methods.

    Each one is a ``method`` of :meth:`zdomain.Model.discretize`, and a ``hold`` or
    ``controller_method`` of a loop.
    """
    raise NotImplementedError


@_hookspec
def zdomain_blocks() -> list[ControlBlock]:
    """Return the plugin's blocks.

    Each one is a function in the expression of any controller, as ``notch(300 Hz, 0.03, 0.5)`` is.
    """
    raise NotImplementedError


@_hookspec
def zdomain_readers() -> list[Reader]:
    """Return the plugin's file readers.

    A file's suffix picks the reader, for ``--plant FILE`` and ``file`` in a loop file.
    """
    raise NotImplementedError


@_hookspec
def zdomain_writers() -> list[Writer]:
    """Return the plugin's output formats.

    A writer is picked by its name in ``--format``, or by the suffix of the file being saved.
    """
    raise NotImplementedError


@_hookspec
def zdomain_commands() -> list[Command]:
    """Return the plugin's commands.

    The function's parameters become the command's arguments and options.
    """
    raise NotImplementedError


@_hookspec
def zdomain_converters() -> list[Converter]:
    """Return the plugin's converters of other tools' objects.

    They are tried in turn wherever a model is expected and something else is given.
    """
    raise NotImplementedError


@_hookspec
def zdomain_services() -> list[Service]:
    """Return the plugin's services.

    This is how one plugin uses another without importing it.
    """
    raise NotImplementedError
