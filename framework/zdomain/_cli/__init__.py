"""The command line: a thin shell that turns plugins' functions into commands."""

from zdomain._cli._main import main

__all__ = ["main"]
