"""Building click commands from analyses, designs and plugins' commands."""

import inspect
from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

import click

from zdomain._cli import _loop_options, _output
from zdomain._cli._parameters import Parameter, help_text, parameters_of
from zdomain._errors import InputError, PluginError
from zdomain._files._loop_file import LoopFile, load_model
from zdomain._host._default import current_host
from zdomain._loop._loop import Loop
from zdomain._models._base import Model
from zdomain._models._convert import as_model
from zdomain._offerings import Offering
from zdomain._results._report import Report
from zdomain._results._result import Result
from zdomain._results._terminal import safe
from zdomain.expressions._advice import names_a_file
from zdomain.formatting import frequencies_in


def _given(value: object) -> bool:
    return value is not None and value != ()


def _free_name(name: str, taken: Collection[str], owner: str) -> str:
    """Return an option's name, after that of its owner if the shell uses it already."""
    return f"{owner.replace('-', '_')}_{name}" if name in taken else name


def analyze_command() -> click.Command:
    host = current_host()
    taken = _loop_options.NAMES | _output.NAMES | {"only"}
    options: dict[str, Parameter] = {}
    for analysis in host.offerings("analyses").values():
        for parameter in parameters_of(analysis.function) if analysis.options else ():
            if parameter.name in analysis.options:
                options.setdefault(_free_name(parameter.name, taken, analysis.name), parameter)

    def run(**given: Any) -> int:
        chosen = {p.name: p.convert(given[n]) for n, p in options.items() if _given(given[n])}
        source = _loop_options.loop_file_from(given)
        with frequencies_in(_output.unit_from(given, source)):
            return show(source.loop(), chosen, given)

    def show(loop: Loop, chosen: Mapping[str, Any], given: Mapping[str, Any]) -> int:
        report = host.analyze(loop, given["only"], **chosen)
        # A field that is computed on first use may fail only now.
        plain = report.to_dict()
        results, failed = {name: report[name] for name in plain["results"]}, plain["failed"]
        status = _output.emit(Report(loop, results, plain["skipped"], failed), given)
        for name, reason in failed.items():
            click.echo(safe(f"error: {name} failed: {reason}"), err=True)
        return status

    names = ", ".join(sorted(host.offerings("analyses")))
    return click.Command(
        "analyze",
        callback=run,
        help="Analyse a loop: its stability, margins, response and more.",
        params=[
            *_loop_options.loop_parameters(),
            click.Option(["--only"], metavar="NAMES", help=f"Some of {names}; with commas."),
            *(parameter.option(name, required=False) for name, parameter in options.items()),
            *_output.output_parameters(options),
        ],
    )


def design_command(method: Offering) -> click.Command:
    run = partial(current_host().design, method.name)
    return function_command(method.name, method.function, run, first_is_loop=True)


def function_command(
    name: str,
    function: Callable[..., Any],
    run: Callable[..., Any],
    *,
    default_format: str = "text",
    first_is_loop: bool = False,
) -> click.Command:
    """Return a command with the parameters of ``function``, which calls ``run`` with them."""
    parameters = parameters_of(function)
    loop = next((p for p in parameters if p.kinds in {(Loop,), (LoopFile,)}), None)
    loop = parameters[0] if first_is_loop else loop
    taken = _output.NAMES | (_loop_options.NAMES if loop else frozenset())
    own = {_free_name(p.name.lower(), taken, name): p for p in parameters if p is not loop}
    arguments = {
        key: p
        for key, p in own.items()
        if p.required and p.kind is not inspect.Parameter.KEYWORD_ONLY and key != "dt"
    }

    def callback(**given: Any) -> int:
        values = {
            p.name: _value(p, given[key], given) for key, p in own.items() if _given(given[key])
        }
        source = None if loop is None else _loop_options.loop_file_from(given)
        with frequencies_in(_output.unit_from(given, source)):
            if loop is not None and source is not None:
                source = _open_if_not_square(source) if first_is_loop else source
                values[loop.name] = source if loop.kinds == (LoopFile,) else source.loop()
            result = _call(run, parameters, values)
            if not isinstance(result, Result):
                raise PluginError(f"{name} returned {type(result).__name__}, not a zdomain.Result")
            return _output.emit(result, given, default_format)

    described = "".join(f"\n\n{key.upper()}: {p.help}" for key, p in arguments.items() if p.help)
    return _Command(
        name,
        callback=callback,
        help=help_text(function) + described,
        params=[
            *(
                click.Argument([key], nargs=-1 if p.kind is inspect.Parameter.VAR_POSITIONAL else 1)
                for key, p in arguments.items()
            ),
            *(_loop_options.loop_parameters() if loop else ()),
            *(p.option(key, required=p.required) for key, p in own.items() if key not in arguments),
            *_output.output_parameters(own),
        ],
    )


def _call(run: Callable[..., Any], parameters: list[Parameter], values: dict[str, Any]) -> Any:
    """Pass by position what is not keyword-only, and the rest by name."""
    ordered: list[Any] = []
    for parameter in parameters:
        if parameter.kind is inspect.Parameter.VAR_POSITIONAL:
            ordered += values.pop(parameter.name, ())
        elif parameter.kind is not inspect.Parameter.KEYWORD_ONLY:
            ordered.append(values.pop(parameter.name, parameter.default))
    return run(*ordered, **values)


def _open_if_not_square(source: LoopFile) -> LoopFile:
    """Let a design start from a plant that the default unit controller would not fit."""
    if "controller" in source.document or len(set(source.arguments()["plant"].shape)) == 1:
        return source
    return LoopFile({**source.document, "controller": 0}, source.folder)


def _value(parameter: Parameter, typed: Any, given: Mapping[str, Any]) -> Any:
    if isinstance(typed, str) and any(
        isinstance(k, type) and issubclass(k, Model) for k in parameter.kinds
    ):
        period = given.get("original_dt", given.get("dt"))
        if names_a_file(typed):
            try:
                return load_model(typed)
            except InputError:
                # It may be marked as discrete, and lack only its period.
                if period is None:
                    raise
                return load_model(typed, period)
        if str not in parameter.kinds:
            return as_model(typed, period)
    return parameter.convert(typed)


class _Command(click.Command):
    """Takes an argument such as ``-1/(s+1)`` as a value, not as an unknown option."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        def shielded(word: str) -> str:
            is_value = word[:1] == "-" and word[:2] not in {"--", "-o"} and word not in {"-", "-h"}
            return " " + word if is_value else word

        return super().parse_args(ctx, [shielded(word) for word in args])
