"""Evaluating an expression as a number, or as a ratio of polynomials with a dead time."""

import re
from collections.abc import Collection, Mapping
from fractions import Fraction

from zdomain._errors import InputError, located, quote
from zdomain.exact import PI, Complex, rational, to_float
from zdomain.expressions._complex import ComplexEvaluator
from zdomain.expressions._evaluator import Evaluator, Ratio
from zdomain.expressions._flattened import check_powers_of_z
from zdomain.expressions._layout import one_line
from zdomain.expressions._parser import FUNCTIONS, parse_around
from zdomain.expressions._scope import with_scope
from zdomain.expressions._tokens import tokenize
from zdomain.expressions._tree import Node
from zdomain.expressions._units import FromHertz, counts_cycles, final_word, prefixed

# An electrical engineer writes 1 + j2.
_UNIT_FIRST = re.compile(r"(?<![\w.])j(\d+(?:\.\d+)?)(?![\w.])")
_UNIT = re.compile(r"(?<![A-Za-z_])[ij](?![A-Za-z_])|(?<![A-Za-z_])j(?=pi|π|[wω])")


def evaluate(
    text: str, variables: tuple[str, ...], parameters: Mapping[str, object] | None = None
) -> tuple[Ratio, str | None]:
    """Return the value of the text, and which one of ``variables`` it uses, if any.

    It may hold complex numbers, if its value is real.
    """
    reading = Reading(text, variables, parameters)
    return reading.ratio(reading.tree), reading.variable


class Reading:
    """A parsed text, any part of which can be evaluated. ``whole`` is as for the parser."""

    def __init__(
        self,
        text: str,
        variables: tuple[str, ...],
        parameters: Mapping[str, object] | None,
        whole: re.Pattern[str] | None = None,
    ) -> None:
        values = parameter_values(with_scope(parameters))
        if clash := set(values) & set(variables):
            raise InputError(f"a parameter cannot be called {clash.pop()}, which is the variable")
        if "j" not in values:
            text = _UNIT_FIRST.sub(
                lambda found: found[0] if found[0] in values else f"({found[1]}j)", text
            )
        # Only where it stands alone: the i of an undefined Ki is no imaginary unit.
        self._units = frozenset(_UNIT.findall(text)).difference(values)
        self.text, self._real = text, Evaluator({"pi": PI} | values)
        self.tree = parse_around(text, (*variables, *self._units), (), values, whole)
        if "z" in variables:
            check_powers_of_z(text)

    @property
    def variable(self) -> str | None:
        return self._real.variable

    def ratio(self, tree: Node) -> Ratio:
        try:
            if self._units:
                ratio = ComplexEvaluator(self._real, self._units).visit(tree).real()
            else:
                ratio = self._real.visit(tree)
        except InputError as error:
            raise InputError(f"{quote(self.text)} {error}") from None
        return self._real.cleared(ratio)

    def constant(self, tree: Node) -> Complex | None:
        """Return the value of a part that holds no variable, and None for any other."""
        try:
            return ComplexEvaluator(self._real, self._units).visit(tree).constant
        except InputError as error:
            raise InputError(f"{quote(self.text)} {error}") from None


def parameter_values(given: Mapping[str, object]) -> dict[str, Fraction]:
    """Return each parameter's value. One may use those before it, unless it looks like ``2k``."""
    values: dict[str, Fraction] = {}
    for name, value in given.items():
        earlier = values if isinstance(value, str) and not prefixed(value) else None
        with located(f"parameter {name}"):
            values[name] = named_parameter(name, value, earlier, unusable=given)
    return values


def as_number(value: object, parameters: Mapping[str, object] | None = None) -> Fraction:
    """Return a real number exactly. Text may be an expression, such as ``"pi/4"``."""
    if not isinstance(value, str):
        return rational(value)
    try:
        return rational(value)
    except InputError:
        if value.strip().lstrip("+-").lower() in {"nan", "inf", "infinity"}:
            raise
    ratio, _ = evaluate(value, (), parameters)
    return ratio.numerator.leading / ratio.denominator.leading


def as_parameter(
    value: object, parameters: Mapping[str, object] | None = None, unusable: Collection[str] = ()
) -> Fraction:
    """Return a number, an expression in ``parameters``, or a decimal with an SI prefix or a unit.

    ``2k`` is a product if ``k`` is one of the ``parameters``, and an error if it is ``unusable``.
    """
    if not isinstance(value, str):
        return value if isinstance(value, FromHertz) else rational(value)
    try:
        number = as_number(value, parameters)
    except InputError as error:
        if (found := prefixed(value)) is None:
            if word := final_word(value):
                raise InputError(
                    f"{error}; as a unit, {word} is not known, so convert to SI"
                ) from None
            raise
    else:
        return FromHertz(number) if name_in_hertz(value, with_scope(parameters)) else number
    if found.unit in unusable:
        raise InputError(
            f"{quote(value)} is ambiguous, since {found.unit} is a parameter too; write "
            f"{to_float(found.value):g}, or the product after {found.unit} has its value"
        )
    if found.unit == "m" and found.is_spaced:
        raise InputError(
            f"{quote(value)} is ambiguous; write {found.digits} for metres or {found.digits}m for "
            "thousandths"
        )
    return FromHertz(found.value) if found.unit.endswith("Hz") else found.value


def named_parameter(
    name: str,
    value: object,
    parameters: Mapping[str, object] | None = None,
    unusable: Collection[str] = (),
) -> Fraction:
    """Return what :func:`as_parameter` does, unless the name and the unit disagree.

    Hertz become rad/s, so ``1/fs`` or ``2 pi f0`` would be out by 2 pi with no sign of it.
    """
    number = as_parameter(value, parameters, unusable)
    found = prefixed(value) if isinstance(value, str) and isinstance(number, FromHertz) else None
    if found and found.unit.endswith("Hz") and counts_cycles(name):
        raise InputError(
            f"a value in hertz becomes rad/s, and {name} is named as if it counted cycles; give "
            f"{name} without the unit, as {to_float(number / (2 * PI)):.12g}, or give the rad/s a "
            "name such as w0"
        )
    return number


def name_in_hertz(text: str, parameters: Mapping[str, object]) -> str | None:
    """Return a parameter in the text that was given in hertz, if there is one."""
    for name, value in parameters.items():
        is_hertz = value.endswith("Hz") if isinstance(value, str) else type(value) is FromHertz
        if is_hertz and _uses(text, name, parameters):
            return name
    return None


def _uses(text: str, name: str, parameters: Collection[str]) -> bool:
    words = {*parameters, *FUNCTIONS, "pi", "e", "i", "j"}
    return any(token.text == name for token in tokenize(one_line(text), words))


def as_whole_number(value: object, name: str, least: int, most: int) -> int:
    """Return a whole number within limits. ``name`` is what an error calls it."""
    with located(name):
        number = as_number(value)
    if number.denominator != 1 or not least <= number <= most:
        raise InputError(
            f"{name} must be a whole number from {least} to {most}, not {to_float(number):g}"
        )
    return int(number)
