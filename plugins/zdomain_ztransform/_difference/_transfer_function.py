"""From a difference equation to its transfer function, and back."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import zdomain as zd
from zdomain.exact import Real
from zdomain.toolkit import read_model, read_parameters
from zdomain_ztransform._arguments import given_transform
from zdomain_ztransform._complex._transform import ComplexTransform
from zdomain_ztransform._difference._statements import (
    is_condition,
    statements,
    without_subscripts,
)
from zdomain_ztransform._difference._system import System, read_system
from zdomain_ztransform._equation_text import equation_text
from zdomain_ztransform._forward._signals import is_in_z, model_in_text, period_of, source_of
from zdomain_ztransform._inverse._closed_form import read_digits
from zdomain_ztransform._region_text import split_region
from zdomain_ztransform._syntax import Parameters, quoted
from zdomain_ztransform._working import delay_form_text, model_blocks

# A sample such as y(k - 1), y[1 + n] or y((k + 1)T).
_SAMPLE_AT_K = re.compile(r"\w\s*[(\[][-+−\d\s(]*[knt](?![a-z])")
_HIDDEN = (
    "Nothing is cancelled: a factor that the numerator shares is a mode that the input does not "
    "reach, or the output does not show."
)


@dataclass(frozen=True)
class DifferenceEquation(zd.Result):
    """A difference equation and its transfer function. It serves wherever a model does.

    Attributes
    ----------
    model
        The transfer function from the input to the output, with nothing cancelled.
    backward
        The equation as ``y(k) = ...``.
    forward
        The equation as ``y(k + n) + ... = ...``.
    notes
        Cautions.
    """

    model: zd.TransferFunction
    backward: str
    forward: str
    notes: tuple[str, ...] = ()

    def to_model(self) -> zd.TransferFunction:
        """Return :attr:`model`."""
        return self.model

    def summary(self) -> Sequence[zd.Block]:
        equations = dict.fromkeys((self.backward, self.forward))
        return [
            *(zd.Equation(*e.split(" = ")) for e in equations),
            *model_blocks("G(z)", self.model),
        ]

    def explain(self) -> Sequence[zd.Block]:
        return [
            zd.Text(
                "From rest, a delay of one sample is a factor z^-1. So the coefficients of the "
                "input are those of the numerator, and those of the output the denominator's."
            ),
            zd.Equation("G(z)", delay_form_text(self.model)),
        ]


def difference_equation(
    equation_or_model: str | zd.Model,
    dt: Real | None = None,
    *,
    output: str | None = None,
    digits: int | None = None,
    parameters: Parameters = None,
) -> DifferenceEquation:
    """Turn a difference equation into a transfer function, or the other way round.

    Parameters
    ----------
    equation_or_model
        An equation such as "y(k) = 0.5y(k-1) + u(k)", several with semicolons between
        them, or a function of z.
    dt
        The sampling period of text, in seconds or like "20 ms"; 1 unless given.
    output
        The name of the output; by default the first sequence of one equation. Of a system
        it is y, or else the first sequence of the last equation.
    digits
        The digits of coefficients that are not short enough to write exactly. By default six,
        and more as poles or zeros crowd z = 1.
    parameters
        Values of the names in the text, such as a=2 or R=4.7k.

    Examples
    --------
    >>> from zdomain_ztransform import difference_equation
    >>> print(difference_equation("y(k) = 0.5y(k-1) + 2u(k)").model)
    2z/(z - 0.5)
    >>> difference_equation("1/(z - 0.5)").backward
    'y(k) = 0.5 y(k - 1) + u(k - 1)'
    """
    values, given = read_parameters(parameters), equation_or_model
    notes: tuple[str, ...] = ()
    if isinstance(given, str) and _is_equation(given, values):
        pieces = statements(given, values)
        if conditions := list(filter(is_condition, pieces)):
            raise zd.InputError(
                f"a transfer function starts from rest; leave out {quoted(conditions[0])}, or "
                "use solve_difference (zdomain signal solve)"
            )
        system = read_system(pieces, period_of(dt), values, output=output)
        output, source = system.output, _only_input(system)
        notes = (*system.notes, *system.input_notes)
        model = system.transfer_function(period_of(dt))
        if len(pieces) == 1:
            notes = (_roles(output, source), *notes)
        elif model.minimal().order < model.order:
            notes = (*notes, _HIDDEN)
    else:
        model = _discrete_model(given, dt, values)
        output, source = output or "y", "e" if output == "u" else "u"
    shown = None if digits is None else read_digits(digits)
    not_causal = "The output depends on future inputs: the equation is not causal."
    return DifferenceEquation(
        model=model,
        backward=equation_text(model, output, source, digits=shown),
        forward=equation_text(model, output, source, forward=True, digits=shown),
        notes=notes if model.is_proper else (*notes, not_causal),
    )


def _roles(output: str, source: str) -> str:
    return (
        f"The output is {output}, and the input is {source}. For the other way round, give "
        f'output="{source}" (--output {source}).'
    )


def _is_equation(text: str, values: Mapping[str, Fraction]) -> bool:
    """Tell an equation from a model that has a label, a printout, or MATLAB's lines."""
    return "=" in text and bool(_SAMPLE_AT_K.search(without_subscripts(text, values)))


def _only_input(system: System) -> str:
    """Return the name of the input, which must be all that drives the equations."""
    forcings = (r.forcing.one_side()[0] for r in system.relations if r.forcing is not None)
    if system.input is None or any(part.polynomials[0] for parts in forcings for part in parts):
        raise zd.InputError(
            "a transfer function needs an input such as u(k), and no term without an input or an "
            "output in it; for the response to such a term use solve_difference (zdomain signal "
            "solve)"
        )
    return system.input


def _discrete_model(
    given: str | zd.Model, dt: Real | None, values: Mapping[str, Fraction]
) -> zd.TransferFunction:
    if isinstance(given, str) and split_region(given)[1] is not None:
        return given_transform(given, dt, values)
    model: object = given
    if isinstance(given, str):
        in_z = is_in_z(given, values)
        model = source_of(given, dt, values) if in_z else model_in_text(given, dt, values)
    if isinstance(model, ComplexTransform):
        raise zd.InputError(f"{quoted(str(model))} is complex, and the equations here are real")
    found = read_model(model, dt, form="tf")
    if not found.is_discrete and (found.order or found.exact_delay or not found.is_proper):
        raise zd.InputError(
            "a model in s has no difference equation; discretize it first, by model.discretize(dt) "
            "(zdomain sampling discretize)"
        )
    return found if found.is_discrete else zd.tf(found, dt=period_of(dt))
