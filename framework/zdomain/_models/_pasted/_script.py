"""Lines of MATLAB, or their like in Python, that make one model. Nothing is run."""

import re
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from typing import Any

from zdomain._errors import InputError, located, quote
from zdomain._models._base import Model
from zdomain._models._fields import is_field, table_of
from zdomain._models._from_table import Table
from zdomain._models._from_text import Parameters, from_ratio, within_limits
from zdomain._models._operands import at_period
from zdomain._models._pasted._constructors import (
    CLASSES,
    DELAYS,
    LABELS,
    Call,
    as_operand,
    with_delay,
)
from zdomain._models._transfer import TransferFunction
from zdomain.exact import Complex, Polynomial
from zdomain.expressions import Node, as_period, as_time
from zdomain.expressions._advice import ARRAY_FUNCTIONS, MODEL_FUNCTIONS
from zdomain.expressions._array import Array
from zdomain.expressions._evaluator import LARGEST_BITS
from zdomain.expressions._layout import without_remarks
from zdomain.expressions._rational import Reading, named_parameter
from zdomain.expressions._rows import split_outside
from zdomain.expressions._scope import with_scope
from zdomain.expressions._tree import names_in
from zdomain.expressions._units import prefixed
from zdomain.expressions._workspace import Workspace, calls_one_of
from zdomain.formatting import list_text

_FUNCTIONS = ARRAY_FUNCTIONS | MODEL_FUNCTIONS | CLASSES.keys()
_ASSIGNMENT = re.compile(
    r"(?P<name>[^\W\d]\w*)(?:\([sz]\))?(?:\.(?P<property>\w+))?\s*=(?P<value>.*)", re.DOTALL
)
# Lines that change no model.
_IDLE = re.compile(
    r"(clc|clear|close|format|pkg|import|from|figure|hold|grid)( .*)?"
    r"|(\w+\.)*(bode|disp|impulse|margin|nyquist|print|pzmap|rlocus|step|title)\(.*\)"
)
_UNNAMED = "ans"


def _statements(text: str) -> list[str]:
    code = re.sub(r"(?m)^\s*(>>>?|octave:\d+>)|%.*", "", without_remarks(text))
    return [piece.strip() for piece in split_outside(code, ",;\n") if piece.strip()]


def is_script(text: str, parameters: Parameters) -> bool:
    """Tell lines of code from one expression, which may have a label and several lines."""
    if calls_one_of(text, _FUNCTIONS, with_scope(parameters)):
        return True
    statements = _statements(text)
    found = [match for line in statements if (match := _ASSIGNMENT.fullmatch(line))]
    if len(found) != 1 or found[0].string != statements[0]:
        return bool(found)
    name = re.escape(found[0]["name"])
    return any(re.search(rf"(?<![^\W\d]){name}", line) for line in statements[1:])


def read_script(text: str, dt: Fraction | None, parameters: Parameters) -> Model | Table:
    """Return the one model that the lines make and do not use further, or else their table."""
    pieces = split_outside(without_remarks(text), ",")
    if any(left[-1:].isdigit() and right[:1].isdigit() for left, right in pairwise(pieces)):
        raise InputError(f"{quote(text)} seems to have decimal commas; write decimals with a point")
    statements = _statements(text)
    script = _Script(dt, parameters)
    # A period that follows text in z, as in a model's repr, is known before that text is read.
    if len(statements) == 2 and re.match(r"(dt|Ts)\s*=", statements[1]):
        statements.reverse()
    for statement in statements:
        if len(statements) == 1:
            script.run(statement)
        elif not _IDLE.fullmatch(statement):
            with located(quote(statement, 40)):
                script.run(statement)
    return script.outcome()


class _Script(Workspace):
    functions = _FUNCTIONS

    def __init__(self, dt: Fraction | None, parameters: Parameters) -> None:
        super().__init__(parameters)
        self.given = frozenset(with_scope(parameters))
        self.dt = dt
        self.variables = ("s", "z")
        # The names that no later line has used, in order.
        self.unused: dict[str, None] = {}
        self.period_of_z: Fraction | None = None

    def run(self, statement: str) -> None:
        match = _ASSIGNMENT.fullmatch(statement)
        name, text = (match["name"], match["value"].strip()) if match else (_UNNAMED, statement)
        # A name may run on into the variable, as T does in Ts + 1.
        words = re.findall(r"[^\W\d]\w*", text)
        for word in words:
            self.unused.pop(word if word in self.numbers | self.named else word[:-1], None)
        if match and match["property"]:
            self._set(name, match["property"].lower(), text)
            return
        value = self._quantity(name, text) if prefixed(text) else self.value(text)
        if name in {"s", "z"} and isinstance(value, Model):
            self._declare(name, value)
            return
        if name == _UNNAMED and name in self.unused:
            name = quote(statement, 30)
        self._assign(name, value)
        self.unused[name] = None

    def _quantity(self, name: str, text: str) -> Array:
        """Read a number with a unit, as a loop file's parameter is read."""
        if name in {"dt", "Ts"}:
            return Array.of([[Complex(as_period(text, self.numbers))]])
        if "Hz" in text:
            raise InputError("hertz are not read here; write 2*pi times the number")
        return Array.of([[Complex(named_parameter(name, text, self.numbers))]])

    def _declare(self, name: str, model: Model) -> None:
        """Take ``s = tf('s')`` or ``z = tf('z', Ts)``. The letters are variables already."""
        plain = (Polynomial.power(1), Polynomial([1]))
        if model.to_tf().polynomials != plain or model.variable != name or model.exact_delay:
            raise InputError(f"{name} is the variable; give the model another name")
        self.period_of_z = model.exact_dt or self.period_of_z

    def _assign(self, name: str, value: Any) -> None:
        number = value.number if isinstance(value, Array) else None
        if number is not None and name in self.given:
            raise InputError(f"{name} is given as a parameter too; leave out one of the two")
        self.variables = tuple(letter for letter in self.variables if letter != name)
        self.numbers.pop(name, None)
        self.named.pop(name, None)
        if number is not None and not number.imag:
            self.numbers[name] = number.real
        else:
            self.named[name] = value

    def _set(self, name: str, option: str, text: str) -> None:
        if not isinstance(self.named.get(name), Model):
            raise InputError(f"{name} is not a model that an earlier line made")
        if option in DELAYS and not self.named[name].exact_delay:
            self.named[name] = with_delay(self.named[name], self.number(text))
        elif option not in LABELS:
            raise InputError("this property is not read; give it where the model is made")

    def algebra(self, node: Node, reading: Reading) -> Any:
        letters = set(names_in(node)).intersection(self.variables)
        if not letters:
            return super().algebra(node, reading)
        period = self.period_of_z or self.dt
        if "z" in letters and self.period_of_z is None:
            for name in self.numbers.keys() & {"dt", "Ts"} - self.given:
                period = as_period(self.numbers[name])
                self.unused.pop(name, None)
        return from_ratio(reading.ratio(node), reading.variable, period, reading.text)

    def combine(self, operation: Callable[[Any, Any], Any], first: Any, second: Any) -> Any:
        if isinstance(first, Array) and isinstance(second, Array):
            return operation(first, second)
        return _checked(operation(as_operand(first), as_operand(second)))

    def call(self, name: str, arguments: str, module: str) -> Any:
        if name in ARRAY_FUNCTIONS:
            return super().call(name, arguments, module)
        return _checked(Call(self, arguments, self.dt).value(name))

    def outcome(self) -> Model | Table:
        models = [name for name in self.unused if isinstance(self.named.get(name), Model)]
        if len(models) > 1:
            raise InputError(
                f"the text makes {len(models)} models, {list_text(models)}; give only the lines "
                "that make the one that is meant"
            )
        if not models:
            return self._without_model()
        model: Model = self.named[models[0]]
        idle = [name for name in self.unused if name not in models]
        if any(not name.isidentifier() or name == _UNNAMED for name in idle):
            raise InputError("a line gives a number that is not used; it may belong to the last")
        if "delay" in idle and list(self.unused)[-1] == "delay":
            model = model.delayed(as_time(self.numbers[idle.pop()]))
        if not idle:
            return model
        kind = "discrete" if model.is_discrete else "continuous"
        return model.with_notes(f"The model is {kind}, and does not use {list_text(idle)}.")

    def _without_model(self) -> Model | Table:
        """Return a gain, or the table of matrices or coefficients that have their usual names."""
        if len(names := self.unused.keys() - {"dt"}) == 1:
            gain = as_operand(self.value(names.pop()))
            return at_period(gain, as_period(self.numbers["dt"])) if "dt" in self.unused else gain
        fields: dict[str, object] = {}
        for name, value in (self.numbers | self.named).items():
            if name in self.unused or name in {"A", "B", "C", "D", "dt"} - self.given:
                fields[name] = value.entries if isinstance(value, Array) else value
        table = table_of(fields)
        if idle := [name for name in fields if not is_field(name)]:
            table["notes"].append(f"The model does not use {list_text(idle)}.")
        return table


def _checked(model: Model) -> Model:
    """Refuse a model past the limits, since each line may double the size of the last."""
    if isinstance(model, TransferFunction):
        bits = max(part.bits for part in within_limits(model).polynomials)
    else:
        bits = max(part.bits for part in model.to_ss().matrices)
    if bits > LARGEST_BITS:
        raise InputError("the numbers are too large or too long to work with")
    return model
