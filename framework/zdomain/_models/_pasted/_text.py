"""Telling what kind of text describes a model, and reading it."""

import ast
import json
import re
from contextlib import suppress
from fractions import Fraction

from zdomain._errors import InputError, quote
from zdomain._models._base import Model
from zdomain._models._fields import table_of
from zdomain._models._from_matrices import from_matrices
from zdomain._models._from_table import Table, from_table
from zdomain._models._from_text import Parameters, from_text
from zdomain._models._pasted._listing import named_fields
from zdomain._models._pasted._printout import is_printout, read_printout, uncommented
from zdomain._models._pasted._script import is_script, read_script
from zdomain._models._pasted._session import read_session
from zdomain._models._pasted._statements import PROMPT
from zdomain._models._pasted._transcript import Transcript
from zdomain.expressions._advice import names_a_file
from zdomain.expressions._dialects import respelt
from zdomain.expressions._layout import PASTED, unfenced
from zdomain.expressions._lists import is_list

_REPR = re.compile(r"\s*<(?:TransferFunction|StateSpace) (.*)>\s*", re.DOTALL)
_MAPPING = re.compile(r"""\s*\{\s*(["'])""")
_SUMMARY = re.compile(r"\d+ states, \d+ in, \d+ out|has \d+ poles and \d+ zeros")
# Text with none of these is one plain expression, as a sweep reads it thousands of times.
_MAY_BE_MORE = re.compile(r"[\n=\[:,`$<>\\]|\.[A-Za-z]|[A-Za-z]\w(?<!exp)\s*\(")


def read_text(text: str, dt: Fraction | None, parameters: Parameters) -> Model | Table:
    """Return the model, or its table where the text gives numbers that may be in s or in z."""
    if _SUMMARY.search(text) and not _MAPPING.match(text):
        raise InputError(
            f"{quote(text)} only sums up a large model; save its to_dict() as JSON, or its loop as "
            "a loop file, and give that file"
        )
    if not _MAY_BE_MORE.search(text):
        return from_text(text, dt, parameters)[0]
    body = unfenced(text).translate(PASTED)
    if names_a_file(body.strip()):
        raise InputError(
            f"{quote(text)} looks like a file's name; give zd.load_model({quote(text, 200)}), or "
            f"in a loop file {{file = '{text.strip()}'}}"
        )
    if shown := _REPR.fullmatch(body):
        body = shown[1]
    if mapping := _MAPPING.match(body):
        return table_of(_json(body) if mapping[1] == '"' else _dictionary(body), parameters)
    is_printed = is_printout(body)
    if is_printed or PROMPT.search(uncommented(body)):
        transcript = Transcript(body)
        if transcript.is_session and transcript.outputs:
            return read_session(transcript, dt, parameters, _printed_model)
        if transcript.is_session:
            return read_script("\n".join(transcript.commands), dt, parameters)
        if transcript.has_prompt:
            return read_text("".join(output.text for output in transcript.outputs), dt, parameters)
    if is_printed:
        return read_printout(body, dt, parameters)
    if (fields := named_fields(body)) is not None:
        return table_of(fields, parameters)
    if is_script(body, parameters):
        return read_script(body, dt, parameters)
    if body.lstrip().startswith("[") and _is_matrix(body):
        return from_matrices([], [], [], body, parameters=parameters)
    return from_text(shown[1] if shown else text, dt, parameters)[0]


def _printed_model(text: str, dt: Fraction | None, parameters: Parameters) -> Model:
    found = (
        read_printout(text, dt, parameters)
        if is_printout(text)
        else read_text(text, dt, parameters)
    )
    return found if isinstance(found, Model) else from_table(found, dt, parameters)


def _is_matrix(text: str) -> bool:
    return is_list(text) and text.rstrip().endswith("]") and "/" not in text.partition("]")[2]


def _json(text: str) -> dict[str, object]:
    try:
        fields: dict[str, object] = json.loads(text, parse_float=str, parse_int=str)
    except (ValueError, RecursionError) as error:
        with suppress(InputError):
            return _dictionary(text)
        raise InputError(f"{quote(text)} is not valid JSON: {error}") from None
    return fields


def _dictionary(text: str) -> dict[str, object]:
    """Read a dictionary as Python prints it. Only literals are taken, so nothing is run."""
    plain = re.sub(r"\b(np\.)?array(?=\()|,\s*dtype=\w+", "", respelt(text))
    try:
        fields = ast.literal_eval(plain.strip())
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        raise InputError(
            f"{quote(text)} is not a whole dictionary of plain numbers, lists and text; paste "
            "what json.dumps(model.to_dict()) gives"
        )
    return {str(name): value for name, value in fields.items()}
