"""Making a model from a table of coefficients, roots or matrices, as a loop file has them."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, Literal, TypeAlias

from zdomain._errors import InputError, located
from zdomain._models._base import Model
from zdomain._models._from_coefficients import from_coefficients, from_roots
from zdomain._models._from_matrices import from_matrices
from zdomain._models._from_text import Parameters, optional_period, read_delay
from zdomain._models._state_space import StateSpace
from zdomain.exact import Matrix
from zdomain.expressions import as_matrix

Table: TypeAlias = dict[str, Any]
OptionalMatrix: TypeAlias = Literal["B", "C"] | None

FORMS = {
    ("numerator", "denominator"): ("variable",),
    ("zeros", "poles", "gain"): (),
    ("A", "B", "C"): ("D", "E"),
}
"""The keys that each form needs, and those that it may have besides."""


def form_of(
    table: Mapping[str, Any], forms: Mapping[tuple[str, ...], tuple[str, ...]] = FORMS
) -> tuple[str, ...]:
    found = [form for form, extra in forms.items() if table.keys() & {*form, *extra}]
    if len(found) != 1:
        choices = "; ".join("/".join(form) for form in (found or forms))
        raise InputError(f"give exactly one of: {choices}")
    return found[0]


def own_period(
    table: Mapping[str, Any], dt: Fraction | None, parameters: Parameters
) -> Fraction | None:
    """Return the period if the table says that its model is discrete. ``dt`` is the loop's."""
    own = optional_period(table.get("dt"), parameters)
    if not isinstance(table.get("discrete", False), bool):
        raise InputError("discrete must be true or false")
    if own is None and (table.get("discrete") or (_variable(table) or "").startswith("z")):
        if dt is None:
            raise InputError("a discrete model needs a sampling period; give dt")
        return dt
    return own


def _variable(table: Mapping[str, Any]) -> str | None:
    return str(table.get("variable", "")).strip().lower().replace("⁻¹", "^-1") or None


def from_table(
    table: Mapping[str, Any],
    dt: Fraction | None,
    parameters: Parameters,
    optional: OptionalMatrix = None,
) -> Model:
    """Return the model, with the table's dead time and notes."""
    form = form_of(table)
    if missing := [key for key in form if key not in table and key not in {"zeros", optional}]:
        needed = f"{', '.join(form[:-1])} and {form[-1]}"
        raise InputError(f"the key {missing[0]} is missing; this model needs {needed}")
    period = own_period(table, dt, parameters)
    model: Model
    if "numerator" in form:
        parts = table["numerator"], table["denominator"]
        model = from_coefficients(*parts, period, _variable(table), parameters)
    elif "poles" in form:
        roots = table.get("zeros", []), table["poles"]
        model = from_roots(*roots, table["gain"], period, parameters)
    else:
        model = _state_space(table, period, parameters)
    return finished(model, table, parameters)


def finished(model: Model, table: Mapping[str, Any], parameters: Parameters) -> Model:
    """Return the model with the table's dead time and notes, and the notes that it had."""
    notes = table.get("notes", ())
    notes = [notes] if isinstance(notes, str) else notes
    if not isinstance(notes, list | tuple) or not all(isinstance(note, str) for note in notes):
        raise InputError("notes must be a list of sentences")
    if delay := read_delay(table.get("delay", 0), parameters):
        with located("delay"):
            model = model.delayed(delay).with_notes(*model.notes)
    return model.with_notes(*notes) if notes else model


def _state_space(table: Mapping[str, Any], dt: Fraction | None, parameters: Parameters) -> Model:
    given, notes = dict(table), []
    with located("A"):
        A = as_matrix(table["A"], parameters)
    n = A.shape[0]
    if "B" not in given:
        given["B"] = Matrix.zeros(n, 1)
        notes.append("No B was given, so the model has no input.")
    if "C" not in given:
        given["C"] = Matrix.identity(n)
        notes.append("No C was given, so every state is an output.")
    model = from_matrices(A, given["B"], given["C"], given.get("D", 0), dt, parameters=parameters)
    with located("E"):
        E = as_matrix(given.get("E", []), parameters)
        if E.shape == A.shape and Matrix.identity(n) != E:
            model = _explicit(model, E)
            notes.append("The model has a matrix E, so A and B were multiplied by its inverse.")
        elif E.shape != A.shape and 0 not in E.shape:
            notes.append("E is not used: the E of E x' = A x + B u would have the size of A.")
    return model.with_notes(*notes)


def _explicit(model: StateSpace, E: Matrix) -> StateSpace:
    """Return ``E x' = A x + B u`` solved for ``x'``."""
    A, B, C, D = model.matrices
    if not E.det():
        raise InputError(
            "it is singular, so some of the equations are algebraic; eliminate those, or give "
            "the transfer function"
        )
    return StateSpace(E.solve(A), E.solve(B), C, D, model.exact_dt)
