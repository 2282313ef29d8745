"""Finding plugins and reading what each offers. Nothing else touches pluggy's manager."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from importlib import metadata
from typing import Final

import pluggy

from zdomain import _offerings as kinds
from zdomain import hookspecs
from zdomain._errors import PluginError, suggest

PLUGIN_API: Final = 1
"""The version of the plugin interface. A plugin names the least it needs in ``ZDOMAIN_API``."""

hookimpl: Final = pluggy.HookimplMarker("zdomain")
"""Marks a function as the implementation of the hook that it is named after."""

HOOKS: Final[dict[str, type[kinds.Offering]]] = {
    "analyses": kinds.Analysis,
    "designs": kinds.Design,
    "discretizers": kinds.Discretizer,
    "blocks": kinds.ControlBlock,
    "readers": kinds.Reader,
    "writers": kinds.Writer,
    "commands": kinds.Command,
    "converters": kinds.Converter,
    "services": kinds.Service,
}


@dataclass(frozen=True)
class Candidate:
    name: str
    origin: str
    version: str
    load: Callable[[], object]


def installed() -> Iterator[Candidate]:
    """Yield the entry points by name, the bundled ones first so that none loses its names."""
    found = []
    described: dict[int, tuple[str, str]] = {}
    for point in (points := metadata.entry_points(group="zdomain")):
        # Each look at a distribution's metadata parses the file again.
        if id(point.dist) not in described:
            about = point.dist.metadata if point.dist else {"Name": "", "Version": ""}
            described[id(point.dist)] = about["Name"], about["Version"]
        found.append(Candidate(point.name, *described[id(point.dist)], point.load))
    del points
    yield from sorted(found, key=lambda c: (c.origin != "zdomain", c.name, c.origin))


def given(plugin: object, origin: str = "given by the caller") -> Candidate:
    name = getattr(plugin, "__name__", type(plugin).__name__).removesuffix("._hooks")
    return Candidate(name, origin, "", partial(lambda value: value, plugin))


def short_name(name: str) -> str:
    return name.strip().lower().replace("-", "_").removeprefix("zdomain_")


def disabled(names: Iterable[str]) -> set[str]:
    listed = [*names, *os.environ.get("ZDOMAIN_DISABLE", "").split(",")]
    return {short_name(name) for name in listed}


def offerings_of(plugin: object) -> dict[str, list[kinds.Offering]]:
    """Call the plugin's hooks, in a manager of its own so that a failure touches no other."""
    wanted = getattr(plugin, "ZDOMAIN_API", PLUGIN_API)
    if wanted > PLUGIN_API:
        raise PluginError(f"it needs plugin API {wanted}, and this zdomain has {PLUGIN_API}")
    manager = pluggy.PluginManager("zdomain")
    manager.add_hookspecs(hookspecs)
    manager.register(plugin)
    marked = {caller.name for caller in manager.get_hookcallers(plugin) or ()}
    try:
        manager.check_pending()
    except pluggy.PluginValidationError:
        name = min(marked - set(hookspecs.__all__))
        raise PluginError(f"there is no hook {name}; {suggest(name, hookspecs.__all__)}") from None
    if not marked:
        raise PluginError("it implements no hook; mark each with @zdomain.hookimpl")
    offered = {}
    for kind, expected in HOOKS.items():
        hook = f"zdomain_{kind}"
        if hasattr(plugin, hook) and hook not in marked:
            raise PluginError(f"{hook} is not marked with @zdomain.hookimpl")
        answers = getattr(manager.hook, hook)()
        lists = [[answer] if isinstance(answer, expected) else answer for answer in answers]
        offered[kind] = [item for answer in lists for item in answer]
        if not all(isinstance(item, expected) for item in offered[kind]):
            raise PluginError(f"{hook} must return a list of zdomain.{expected.__name__}")
    return offered
