"""Expressions of matrices as MATLAB and NumPy write them: ``2*eye(3)``, ``[zeros(2,1) A]``."""

import operator
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial, reduce
from typing import Any

from zdomain import limits
from zdomain._errors import InputError, located, quote
from zdomain.exact import Complex, ComplexPolynomial, Matrix, rational
from zdomain.expressions._advice import ARRAY_FUNCTIONS
from zdomain.expressions._array import Array, check_size
from zdomain.expressions._dialects import (
    MODULES,
    Dialect,
    Products,
    code_row,
    entrywise,
    of_lists,
    with_plain_operators,
)
from zdomain.expressions._layout import closing
from zdomain.expressions._rational import Reading, as_whole_number
from zdomain.expressions._rows import may_have_decimal_commas, read_row, split_outside
from zdomain.expressions._tree import Name, Negation, Node, Power, Product, Sum, names_in

_CALL = re.compile(r"(?P<module>(?:\w+\.)*)(?P<name>\w+)\s*(?:\((?P<arguments>.*)\))?", re.DOTALL)
# The parser joins lines, but within a matrix a line break ends a row.
_KEPT_BREAK = "\v"
_KEYWORD = re.compile(r"\s*(\w+)\s*[=:](.*)", re.DOTALL)


def calls_one_of(text: str, functions: Collection[str], parameters: Collection[str] = ()) -> bool:
    """Tell whether the text calls one of the functions. A parameter of that name hides it."""
    called = re.findall(r"(?<![^\W\d])([A-Za-z]\w+)\s*\(", text)
    return any(name in functions and name not in parameters for name in called)


def arguments_of(text: str) -> tuple[list[str], dict[str, str]]:
    """Return the texts of a call's arguments: those by position, and those by name."""
    ordered, named = [], {}
    for piece in filter(str.strip, split_outside(text, ",")):
        if keyword := _KEYWORD.fullmatch(piece):
            named[keyword[1]] = keyword[2].strip()
        else:
            ordered.append(piece.strip())
    return ordered, named


class Workspace:
    """Numbers and named values, and expressions that use them.

    A subclass may add functions, and values of other kinds that have arithmetic.
    """

    functions: Collection[str] = ARRAY_FUNCTIONS

    def __init__(
        self, parameters: Mapping[str, object] | None, dialect: Dialect = "either"
    ) -> None:
        self.dialect = dialect
        self.modules = set(MODULES)
        self.notes: list[str] = []
        self.numbers: dict[str, object] = dict(parameters or {})
        self.named: dict[str, Any] = {}
        self.variables: tuple[str, ...] = ()
        self._depth = 0
        self._products: Products = "matrix"

    def value(self, text: str) -> Any:
        text = text.strip()
        if re.fullmatch(r"[-+]?[\d.]+(?:[eE][-+]?\d+)?", text):
            return Array.of([[Complex(rational(text))]])
        if self._depth >= limits.NESTING:
            raise InputError(f"{quote(text)} is nested deeper than the limit of {limits.NESTING}")
        outer = self._depth, self._products
        self._depth += 1
        try:
            whole = self._whole()
            if text.startswith("[") and whole.match(text) and closing(text, 0) == len(text):
                # Not through the parser, whose limit on length is too short for a large matrix.
                return self._literal(text)
            pieces = _cut(text, whole)
            pieces[::2], self._products = with_plain_operators(pieces[::2], self.dialect)
            pieces[1::2] = [piece.replace("\n", _KEPT_BREAK) for piece in pieces[1::2]]
            reading = Reading("".join(pieces), self.variables, self.numbers, whole)
            return self._fold(reading.tree, reading, whole)
        finally:
            self._depth, self._products = outer

    def array(self, text: str) -> Array:
        value = self.value(text)
        if not isinstance(value, Array):
            raise InputError(f"{quote(text)} must be a number or a list")
        return value

    def number(self, text: str) -> Fraction:
        number = self.array(text).number
        if number is None or number.imag:
            raise InputError(f"{quote(text)} must be one real number")
        return number.real

    def _whole(self) -> re.Pattern[str]:
        """Return what starts a part that is not plain algebra: a call, a named value or a list."""
        functions = sorted(name for name in self.functions if name not in self.numbers)
        starts = [rf"(?:[A-Za-z_]\w*\.)*(?:{'|'.join(functions)})\s*\("]
        if names := [name for name in self.named if name.isidentifier()]:
            starts.append(rf"(?:{'|'.join(names)})(?:\(|\b)")
        # Around a model's variable, square brackets only group.
        variable = "|".join(self.variables) or "(?!)"
        starts.append(rf"\[(?![^\]]*(?<![A-Za-z_])(?:{variable})(?![A-Za-z_]))")
        return re.compile("|".join(starts))

    def _fold(self, node: Node, reading: Reading, whole: re.Pattern[str]) -> Any:
        if not any(map(whole.match, names_in(node))):
            return self.algebra(node, reading)
        fold = partial(self._fold, reading=reading, whole=whole)
        match node:
            case Name(source):
                return self._part(source.replace(_KEPT_BREAK, "\n"))
            case Negation(operand):
                return -fold(operand)
            case Sum(terms):
                return reduce(partial(self.combine, operator.add), map(fold, terms))
            case Product(factors, divisors):
                top = reduce(partial(self.combine, operator.mul), map(fold, factors))
                return reduce(partial(self.combine, operator.truediv), map(fold, divisors), top)
            case Power(base, exponent):
                return self._power(fold(base), fold(exponent))
        raise InputError("a function such as exp takes a number here, not a list or a model")

    def algebra(self, node: Node, reading: Reading) -> Any:
        """Return the value of a part that holds only numbers and variables."""
        number = reading.constant(node)
        assert number is not None, "there are no variables"
        return Array.of([[number]])

    def combine(self, operation: Callable[[Any, Any], Any], first: Any, second: Any) -> Any:
        if (joined := of_lists(operation, first, second, self.dialect)) is not None:
            return joined
        is_plain = operation is operator.add or second.number is not None
        is_scaled = operation is operator.mul and first.number is not None
        if is_plain or is_scaled or self._products == "matrix":
            return operation(first, second)
        if self._products == "both":
            raise InputError(
                "products of matrices and products entry by entry are mixed; work out each kind "
                "on a line of its own"
            )
        return entrywise(operation, first, second)

    def _power(self, base: Any, exponent: Any) -> Any:
        power = exponent.number if isinstance(exponent, Array) else None
        if power is None or power.imag:
            raise InputError("a power must be a whole number")
        count = as_whole_number(power.real, "a power", -limits.ORDER, limits.ORDER)
        if not count:
            raise InputError("a list or a model is raised to the power 0; write its value")
        raised = reduce(partial(self.combine, operator.mul), [base] * abs(count))
        return raised if count > 0 else self.combine(operator.truediv, self.value("1"), raised)

    def _part(self, source: str) -> Any:
        if source.endswith("'"):
            return self.array(source[:-1]).transposed()
        if source.startswith("["):
            return self._literal(source)
        call = _CALL.fullmatch(source)
        if call is None:
            raise InputError(f"{quote(source)} has brackets that do not match")
        name, arguments = call["name"], call["arguments"]
        if name in self.named and not call["module"]:
            if arguments is not None and arguments.strip() not in self.variables:
                raise InputError(f"{quote(source)} picks a part of {name}; write out that part")
            return self.named[name]
        module = call["module"].partition(".")[0]
        if module and module not in self.modules:
            raise InputError(
                f"{module} in {quote(source)} is neither a model that an earlier line made nor a "
                f"module that is known; if it is a module, write {name}(...) without it"
            )
        with located(name):
            return self.call(name, arguments, call["module"])

    def _literal(self, text: str) -> Array:
        body = text[1:-1]
        lines = [line for line in split_outside(body, ";\n") if line.strip()]
        if len(lines) > 1 and ";" not in body and any(line.rstrip()[-1] == "," for line in lines):
            lines = self._wrapped(lines, text)
        rows = [code_row(line, text, self.dialect) for line in lines]
        if any(map(may_have_decimal_commas, lines, rows)):
            self._commas(text)
        entries = [entry for row in rows for entry in row]
        if ";" not in body and all(re.fullmatch(r"\[.*\]", e, re.DOTALL) for e in entries):
            # Python's nested lists are rows, however they are broken over lines.
            inner = split_outside(re.sub(r"\]\s+\[", "],[", body.replace("\n", " ")), ",")
            rows = [[row] for row in inner if row.strip()]
        check_size(len(rows), max(map(len, rows), default=0))
        array = Array.of_blocks([[self.array(entry) for entry in row] for row in rows])
        return replace(array, is_list=self.dialect != "MATLAB")

    def _wrapped(self, lines: list[str], text: str) -> list[str]:
        """Return the rows of a list that has a line break after a comma."""
        if self.dialect == "Python" or lines[0].lstrip().startswith("["):
            return [" ".join(lines)]
        if self.dialect == "either":
            raise InputError(
                f"{quote(text)} is one row in Python and several in MATLAB; write it on one line, "
                "with ; between any rows"
            )
        return lines

    def _commas(self, text: str) -> None:
        raise InputError(f"{quote(text)} seems to have decimal commas; write decimals with a point")

    def call(self, name: str, arguments: str, module: str) -> Any:
        """Return the value of a call. ``module`` is what came before the name, such as ``np.``."""
        ordered, named = arguments_of(arguments)
        if not ordered or named.keys() - {"dtype", "shape"}:
            raise InputError("these arguments are not read; write out the value")
        if name in {"eye", "ones", "zeros"}:
            return self._filled(name, ordered, is_numpy=bool(module) or self.dialect == "Python")
        if name == "array":
            return replace(self.array(ordered[0].replace("\n", " ")), is_list=False)
        if name == "conv":
            vectors = [self.array(text).vector() for text in ordered]
            size = sum(len(vector) - 1 for vector in vectors) + 1
            return _coefficients(reduce(operator.mul, map(ComplexPolynomial.of, vectors)), size)
        given = self.array(f"[{arguments}]").vector()
        if len(given) > limits.ORDER:
            raise InputError(f"the list is past the limit of order {limits.ORDER}")
        if name == "poly":
            one = Complex(Fraction(1))
            factors = (ComplexPolynomial.of([one, -root]) for root in given)
            product = reduce(operator.mul, factors, ComplexPolynomial.of([one]))
            return _coefficients(product, len(given) + 1)
        zero, places = Complex(Fraction(0)), range(len(given))
        return Array.of([[given[i] if i == j else zero for j in places] for i in places])

    def _filled(self, name: str, arguments: list[str], *, is_numpy: bool) -> Array:
        if len(arguments) == 1 and arguments[0][0] in "([":
            arguments = read_row(arguments[0][1:-1], arguments[0])
        longest = limits.ORDER + limits.DELAY_SAMPLES
        sizes = [as_whole_number(self.number(text), "a size", 0, longest) for text in arguments]
        if len(sizes) > 2:
            raise InputError("a matrix has two sizes")
        height, width = sizes[0], sizes[-1]
        if is_numpy and len(sizes) == 1 and name != "eye":
            height = 1
        check_size(height, width)
        if name == "zeros" or not height or not width:
            return Array.of_real(Matrix.zeros(height, width))
        rows = [[int(name == "ones" or i == j) for j in range(width)] for i in range(height)]
        return Array.of_real(Matrix(rows))


def _cut(text: str, whole: re.Pattern[str]) -> list[str]:
    """Return the text in pieces, of which every second is a call, a named value or a list."""
    pieces, position = [], 0
    while start := whole.search(text, position):
        end = closing(text, start.end() - 1) if start[0][-1] in "([" else start.end()
        pieces += [text[position : start.start()], text[start.start() : end]]
        position = end
    return [*pieces, text[position:]]


def _coefficients(polynomial: ComplexPolynomial, count: int) -> Array:
    """Return them in descending powers, with leading zeros: in powers of 1/z those are delays."""
    return Array.of([[polynomial.coefficient(power) for power in reversed(range(count))]])
