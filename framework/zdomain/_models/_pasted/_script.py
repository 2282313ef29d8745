"""Lines of MATLAB, or their like in Python, that make one model. Nothing is run."""

import re
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from typing import Any

from zdomain._errors import InputError, located, quote
from zdomain._models._base import Model
from zdomain._models._fields import is_field, may_be_period, table_of
from zdomain._models._from_table import Table
from zdomain._models._from_text import Parameters, from_ratio, within_limits
from zdomain._models._operands import at_period
from zdomain._models._pasted._constructors import (
    CLASSES,
    DELAYS,
    LABELS,
    OTHERS,
    Call,
    as_operand,
    check_time_unit,
    with_delay,
)
from zdomain._models._pasted._methods import as_functions
from zdomain._models._pasted._older_calls import check_not_older
from zdomain._models._pasted._statements import (
    ASSIGNMENT,
    CONVERSIONS,
    asks_or_draws,
    check_followed,
    has_only_algebra,
    is_command,
    is_idle,
    parts_of,
    settings_of,
    statements_of,
    symbols_of,
    without_analyses,
    words_in,
)
from zdomain._models._transfer import TransferFunction
from zdomain.exact import Complex, Polynomial
from zdomain.expressions import Node, as_period, as_time
from zdomain.expressions._advice import ARRAY_FUNCTIONS, MODEL_FUNCTIONS
from zdomain.expressions._array import Array
from zdomain.expressions._dialects import dialect_of, respelt
from zdomain.expressions._evaluator import LARGEST_BITS
from zdomain.expressions._flattened import doubts
from zdomain.expressions._layout import without_remarks
from zdomain.expressions._rational import Reading, named_parameter
from zdomain.expressions._rows import split_outside
from zdomain.expressions._scope import with_scope
from zdomain.expressions._tree import names_in
from zdomain.expressions._units import prefixed
from zdomain.expressions._workspace import Workspace, calls_one_of
from zdomain.formatting import list_text

_MAKERS = MODEL_FUNCTIONS | CLASSES.keys() | OTHERS
_FUNCTIONS = ARRAY_FUNCTIONS | _MAKERS
# These belong to the model even if a later line uses them.
_ALWAYS_FIELDS = frozenset("A B C D dt num den numerator denominator".split())
_UNNAMED = "ans"


def is_script(text: str, parameters: Parameters) -> bool:
    """Tell lines of code from one expression, which may have a label and several lines."""
    # On its own, pid(...) is a controller's block and not MATLAB's.
    functions = _FUNCTIONS if "=" in text.partition("(")[0] else _FUNCTIONS - {"pid"}
    if calls_one_of(respelt(text), functions | CONVERSIONS | {"set"}, with_scope(parameters)):
        return True
    statements = statements_of(text)
    found = [match for line in statements if (match := ASSIGNMENT.fullmatch(line))]
    if len(found) != 1 or found[0].string != statements[0]:
        return bool(found)
    if any(is_idle(line) or asks_or_draws(line) for line in statements[1:]):
        return True
    name = re.escape(found[0]["name"])
    return any(re.search(rf"(?<![^\W\d]){name}", line) for line in statements[1:])


def read_script(text: str, dt: Fraction | None, parameters: Parameters) -> Model | Table:
    """Return the one model that the lines make and do not use further, or else their table."""
    pieces = split_outside(without_remarks(text), ",") if dialect_of(text) != "Python" else []
    if any(left[-1:].isdigit() and right[:1].isdigit() for left, right in pairwise(pieces)):
        raise InputError(f"{quote(text)} seems to have decimal commas; write decimals with a point")
    statements = statements_of(respelt(text))
    script = Script(text, dt, parameters)
    # A period that follows text in z, as in a model's repr, is known before that text is read.
    if len(statements) == 2 and re.match(r"(dt|Ts)\s*=", statements[1]):
        statements.reverse()
    for statement in statements:
        if len(statements) == 1:
            check_not_older(*parts_of(statement), {})
            script.run(statement)
        else:
            with located(quote(statement, 40)):
                script.run_or_skip(statement)
    return script.outcome()


class Script(Workspace):
    """The values that the statements so far have made. ``text`` shows their language."""

    functions = _FUNCTIONS

    def __init__(self, text: str, dt: Fraction | None, parameters: Parameters) -> None:
        super().__init__(parameters, dialect_of(text))
        self.modules.update(re.findall(r"\bimport +(?:[\w.]+ +as +)?(\w+)", text))
        self.given = frozenset(with_scope(parameters))
        self.dt = dt
        self.variables = ("s", "z")
        # The names that no later line has used, in order.
        self.unused: dict[str, None] = {}
        # Those of them that are models, and are known not to be the one that is meant.
        self.passed_over: set[str] = set()
        self.period_of_z: Fraction | None = None
        # Whether a call makes the model: the lines are then a program, with no decimal commas.
        self.is_code = calls_one_of(text, _MAKERS)
        self.skipped: list[str] = []
        # For each name that a skipped line set, why it has no value.
        self.unread: dict[str, str] = {}

    def run_or_skip(self, statement: str) -> None:
        """Run one line of several. One that cannot be read is skipped, if it makes no model."""
        if is_idle(statement):
            names = set(symbols_of(statement)) - self.given - self.numbers.keys()
            self.unread |= dict.fromkeys(names, "syms gives it no value")
            return
        check_followed(statement)
        targets, text = parts_of(statement)
        check_not_older(targets, text, self.numbers | self.named)
        is_plain = not targets or bool(ASSIGNMENT.fullmatch(statement))
        try:
            if not is_plain:
                raise InputError(
                    "only a whole value given to one name is read; write out the result"
                )
            self.run(statement)
        except InputError as error:
            inherited = [self.unread[word] for word in words_in(text) if word in self.unread]
            is_line = is_command(text) if not targets else not (is_plain and has_only_algebra(text))
            if not (inherited or is_line) or self._may_matter(targets, text):
                raise
            self.skipped.append(quote(statement, 30))
            cause = "is not worked out" if asks_or_draws(text.strip()) else f"is not read ({error})"
            reason = f"{quote(statement, 40)} {cause}"
            self.mark_unread(targets, inherited[0] if inherited else reason)

    def mark_unread(self, names: list[str], reason: str) -> None:
        for name in names:
            self._forget(name)
            self.unread[name] = reason

    def _may_matter(self, targets: list[str], text: str) -> bool:
        """Tell whether a line that was not read may make a model, or change a value unseen."""
        own = self.numbers.keys() | self.named.keys()
        models = {name for name, value in self.named.items() if isinstance(value, Model)}
        words = set(words_in(without_analyses(text, own)))
        # A name may run on into the variable, as T does in Ts + 1.
        words |= {word[-1] for word in words - own if word[:-1] in own}
        if words & {*models, *self.variables, *_MAKERS, *CONVERSIONS}:
            return True
        if settings_of(text) and "delay" in text.lower():
            return True
        if targets:
            return not (models | self.given).isdisjoint(targets)
        # A call that is not known may change a list that it is given.
        return not words.isdisjoint(self.named)

    def run(self, statement: str) -> None:
        if settings := settings_of(statement):
            for setting in settings:
                self.run(setting)
            return
        match = ASSIGNMENT.fullmatch(statement)
        name, text = (match["name"], match["value"].strip()) if match else (_UNNAMED, statement)
        own = self.numbers.keys() | self.named.keys()
        words = words_in(text)
        for word in words:
            self._check_read(word)
        if match and match["property"]:
            self._set(name, match["property"].lower(), text)
            self._use(words)
            return
        if not match and text in own and self._is_only_shown(text):
            return
        text = as_functions(text, own)
        value = self._quantity(name, text) if prefixed(text) else self.value(text)
        if isinstance(value, Model):
            self.notes += doubts(text, is_improper=False)
        self._use(words)
        if name in {"s", "z"} and isinstance(value, Model):
            self._declare(name, value)
            return
        if name == _UNNAMED and name in self.unused:
            name = quote(statement, 30)
        self._assign(name, value)
        self.unused[name] = None

    def _check_read(self, name: str) -> None:
        if name in self.unread:
            raise InputError(
                f"the model depends on {name}, and {self.unread[name]}; give {name} its value on "
                "a line of its own"
            )

    def _use(self, words: list[str]) -> None:
        for word in words:
            self.unused.pop(word if word in self.numbers | self.named else word[:-1], None)

    def _is_only_shown(self, name: str) -> bool:
        """Tell whether a name on a line of its own only prints a value beside the model."""
        has_model = any(isinstance(value, Model) for value in self.named.values())
        has_fields = not _ALWAYS_FIELDS.isdisjoint(self.named)
        return (has_model or has_fields) and not isinstance(self.named.get(name), Model)

    def _commas(self, text: str) -> None:
        if not self.is_code:
            super()._commas(text)
        self.notes.append(
            f"The commas in {quote(text)} separate entries, as in MATLAB. Decimals need a point."
        )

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
        self._forget(name)
        # In Python a list of one number is still a list.
        is_list = number is not None and value.is_list and self.dialect == "Python"
        if number is not None and not number.imag and not is_list:
            self.numbers[name] = number.real
        else:
            self.named[name] = value

    def _forget(self, name: str) -> None:
        self.variables = tuple(letter for letter in self.variables if letter != name)
        for values in (self.numbers, self.named, self.unused, self.unread):
            values.pop(name, None)
        self.passed_over.discard(name)

    def _set(self, name: str, option: str, text: str) -> None:
        if not isinstance(self.named.get(name), Model):
            raise InputError(f"{name} is not a model that an earlier line made")
        if option in DELAYS and not self.named[name].exact_delay:
            self._use([name])
            self._assign(name, with_delay(self.named[name], self.number(text)))
            self.unused[name] = None
        elif option == "timeunit":
            check_time_unit(text)
        elif option not in LABELS:
            raise InputError("this property is not read; give it where the model is made")

    def algebra(self, node: Node, reading: Reading) -> Any:
        letters = set(names_in(node)).intersection(self.variables)
        if not letters:
            return super().algebra(node, reading)
        period = self.period_of_z or self.dt
        if "z" in letters and self.period_of_z is None:
            for name in ("dt", "Ts"):
                self._check_read(name)
            for name in self.numbers.keys() & {"dt", "Ts"} - self.given:
                period = as_period(self.numbers[name])
                self.unused.pop(name, None)
        return from_ratio(reading.ratio(node), reading.variable, period, reading.text)

    def combine(self, operation: Callable[[Any, Any], Any], first: Any, second: Any) -> Any:
        if isinstance(first, Array) and isinstance(second, Array):
            return super().combine(operation, first, second)
        return _checked(operation(as_operand(first), as_operand(second)))

    def call(self, name: str, arguments: str, module: str) -> Any:
        if name in ARRAY_FUNCTIONS:
            return super().call(name, arguments, module)
        return _checked(Call(self, arguments, self.dt).value(name))

    def outcome(self) -> Model | Table:
        found = self._found()
        notes = list(dict.fromkeys(self.notes))
        if self.skipped:
            lines = list_text(list(dict.fromkeys(self.skipped)))
            notes.append(f"These lines do not make the model, and were skipped: {lines}.")
        if isinstance(found, Model):
            notes = [note for note in notes if note not in found.notes]
            return found.with_notes(*notes) if notes else found
        return found | {"notes": [*found["notes"], *notes]}

    def _found(self) -> Model | Table:
        models = [name for name in self.unused if isinstance(self.named.get(name), Model)]
        models = [name for name in models if name not in self.passed_over]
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
        values = {
            name: value.entries if isinstance(value, Array) else value
            for name, value in (self.numbers | self.named).items()
            if name not in self.given
        }
        has_fields = {"A", "B"} <= values.keys() or "den" in values or "denominator" in values
        for name in self.unread:
            if name in _ALWAYS_FIELDS or name == "Ts" or not has_fields:
                self._check_read(name)
        if len(names := self.unused.keys() - {"dt"}) == 1 and not has_fields:
            gain = as_operand(self.value(names.pop()))
            return at_period(gain, as_period(self.numbers["dt"])) if "dt" in self.unused else gain
        kept = self.unused.keys() | _ALWAYS_FIELDS
        fields = {name: value for name, value in values.items() if name in kept}
        table = table_of(fields)
        if "dt" not in table:
            # A period is one still when the coefficients are worked out from it.
            used = {name: value for name, value in values.items() if may_be_period(name)}
            table = table_of(fields | used)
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
