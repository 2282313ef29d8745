"""The option ``--set``: parameters for every expression on a command line."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import click

from zdomain._errors import InputError, quote

WAY = "with --set NAME=..."


def option(name: str = "set", help: str = "Give a parameter.") -> click.Option:
    return click.Option(["--set", name], metavar="NAME=VALUE", multiple=True, help=help)


def settings(given: Sequence[str]) -> dict[str, str]:
    """Return the names and values that ``--set`` was given, each after those that it uses."""
    for setting in given:
        if "=" not in setting:
            raise InputError(f"--set takes NAME=VALUE, not {quote(setting)}")
    values = {name.strip(): value for name, _, value in (text.partition("=") for text in given)}
    return in_order(values, values)


def in_order(parameters: Mapping[str, Any], changed: Iterable[str]) -> dict[str, Any]:
    """Return the parameters, with each of the ``changed`` ones after those that it uses."""
    ordered: dict[str, Any] = {}
    waiting = set(changed)

    def place(name: str) -> None:
        if name in waiting:
            waiting.remove(name)
            # A letter straight after a number may be an SI prefix, and sets no order.
            for word in re.findall(r"(?<![\w.])[^\W\d]\w*", str(parameters[name])):
                if word in parameters and word != name:
                    place(word)
        ordered.setdefault(name, parameters[name])

    for name in parameters:
        place(name)
    return ordered


def check_used(changes: Mapping[str, str], typed: object, user: str) -> None:
    """Refuse a name that is in no text, since a misspelt one would change nothing, silently."""
    for name in changes:
        others = [value for other, value in changes.items() if other != name]
        texts = _texts([typed, others])
        if not any(name in text for text in texts):
            words = re.findall(r"[^\W\d]\w*", " ".join(texts))
            alike = [word for word in words if word.lower() == name.lower()]
            hint = f'; did you mean "{alike[0]}"?' if alike else ""
            raise InputError(f"--set gives {quote(name)}, which the {user} does not use{hint}")


def _texts(value: object) -> list[str]:
    if isinstance(value, Mapping):
        value = [item for key, item in value.items() if key not in {"file", "format", "title"}]
    if isinstance(value, list | tuple):
        return [text for item in value for text in _texts(item)]
    return [value] if isinstance(value, str) else []
