"""A function's parameters as command-line arguments and options."""

import inspect
import re
import types
import typing
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal

import click

from zdomain._cli import _settings
from zdomain._errors import InputError, located, quote, suggest
from zdomain.exact import to_float
from zdomain.expressions import as_number, as_vector

_ENTRY = re.compile(r"^(\w+(?:, \w+)*)(?: ?:.*)?\n((?: {4}.*\n?)+)", re.MULTILINE)


def prose(text: str) -> str:
    """Return docstring text without its reStructuredText markup."""
    return re.sub(r"(?::\w+:)?`+~?([^`]*)`+", r"\1", text)


def help_text(function: Callable[..., Any]) -> str:
    """Return the docstring up to its first section."""
    return prose(re.split(r"\n\w[\w ]*\n-{3,}", inspect.getdoc(function) or "")[0].strip())


@dataclass(frozen=True)
class Parameter:
    """One parameter, with the types that its annotation allows."""

    name: str
    kinds: tuple[Any, ...]
    default: Any
    kind: inspect._ParameterKind
    help: str

    @property
    def required(self) -> bool:
        return self.default is inspect.Parameter.empty

    @property
    def is_flag(self) -> bool:
        return self.kinds == (bool,)

    @property
    def choices(self) -> tuple[Any, ...]:
        if all(typing.get_origin(kind) is Literal for kind in self.kinds):
            return tuple(choice for kind in self.kinds for choice in typing.get_args(kind))
        return ()

    @property
    def is_repeated(self) -> bool:
        return any(
            typing.get_origin(kind) in {list, tuple, Sequence} and typing.get_args(kind)[0] is str
            for kind in self.kinds
        )

    def option(self, name: str, *, required: bool) -> click.Option:
        """Return the option ``--name``, whose value is None unless it is given."""
        if name == "parameters":
            return _settings.option(name, self.help)
        flag = "--" + name.replace("_", "-")
        if self.is_flag:
            both = f"{flag}/--no-{flag[2:]}" if self.default is not False else flag
            return click.Option([both, name], is_flag=True, default=None, help=self.help)
        shown = not self.required and self.default not in (None, (), "")
        default = self.default
        if isinstance(default, tuple | list):
            default = ", ".join(map(str, default))
        metavar = {(int,): "INTEGER", (float,): "NUMBER", (Path,): "FILE"}.get(self.kinds, "TEXT")
        return click.Option(
            [flag, name],
            metavar=f"[{'|'.join(map(str, self.choices))}]" if self.choices else metavar,
            multiple=self.is_repeated,
            required=required,
            help=f"{self.help}  [default: {default}]" if shown else self.help,
        )

    def convert(self, given: Any) -> Any:
        """Return the typed text as the annotation asks. Where text is allowed, it stays text."""
        if self.name == "parameters":
            return _settings.settings(given)
        if not isinstance(given, str):
            return given
        with located(self.name.replace("_", "-")):
            if self.choices:
                named = {str(choice): choice for choice in self.choices}
                if given not in named:
                    raise InputError(f"{quote(given)} is not a choice; {suggest(given, named)}")
                return named[given]
            if str in self.kinds or object in self.kinds:
                return given
            if Path in self.kinds:
                return Path(given)
            if any(typing.get_origin(kind) in {list, tuple, Sequence} for kind in self.kinds):
                return tuple(complex(x) if x.imag else to_float(x.real) for x in as_vector(given))
            return self._number(given) if {int, float, Fraction} & set(self.kinds) else given

    def _number(self, text: str) -> int | float | Fraction:
        number = as_number(text)
        if float in self.kinds:
            return to_float(number)
        if Fraction in self.kinds:
            return number
        if number.denominator != 1:
            raise InputError(f"{quote(text)} is not a whole number")
        return int(number)


def parameters_of(function: Callable[..., Any]) -> list[Parameter]:
    """Describe the parameters, with help from the docstring's Parameters section."""
    section = (inspect.getdoc(function) or "").partition("Parameters\n----------\n")[2]
    helps: dict[str, str] = {}
    for names, text in _ENTRY.findall(section):
        helps = dict.fromkeys(names.split(", "), prose(" ".join(text.split()))) | helps
    scope = getattr(inspect.unwrap(function), "__globals__", {})
    return [
        Parameter(name, _kinds(p, scope), p.default, p.kind, helps.get(name, ""))
        for name, p in inspect.signature(function).parameters.items()
        if p.kind is not p.VAR_KEYWORD
    ]


def _kinds(parameter: inspect.Parameter, scope: dict[str, Any]) -> tuple[Any, ...]:
    # One at a time, since another annotation may name something imported only for type checking.
    holder = types.SimpleNamespace(__annotations__={"it": parameter.annotation})
    try:
        hint = typing.get_type_hints(holder, scope)["it"]
    except (NameError, TypeError, AttributeError):
        hint = parameter.empty
    if hint is parameter.empty:
        hint = type(parameter.default) if isinstance(parameter.default, int | float) else str
    union = typing.get_origin(hint) in {typing.Union, types.UnionType}
    return tuple(k for k in (typing.get_args(hint) if union else (hint,)) if k is not type(None))
