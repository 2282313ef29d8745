"""Expressions of matrices as MATLAB and NumPy write them: ``2*eye(3)``, ``[zeros(2,1) A]``."""

import operator
import re
from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from functools import partial, reduce
from typing import Any

from zdomain import limits
from zdomain._errors import InputError, located, quote
from zdomain.exact import Complex, ComplexPolynomial, Matrix, rational
from zdomain.expressions._advice import ARRAY_FUNCTIONS
from zdomain.expressions._array import Array, check_size
from zdomain.expressions._layout import closing
from zdomain.expressions._rational import Reading, as_whole_number
from zdomain.expressions._rows import read_row, split_outside
from zdomain.expressions._tree import Name, Negation, Node, Power, Product, Sum, names_in

_CALL = re.compile(r"(?P<module>(?:\w+\.)*)(?P<name>\w+)\s*(?:\((?P<arguments>.*)\))?", re.DOTALL)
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

    def __init__(self, parameters: Mapping[str, object] | None) -> None:
        self.numbers: dict[str, object] = dict(parameters or {})
        self.named: dict[str, Any] = {}
        self.variables: tuple[str, ...] = ()
        self._depth = 0

    def value(self, text: str) -> Any:
        text = text.strip()
        if re.fullmatch(r"[-+]?[\d.]+(?:[eE][-+]?\d+)?", text):
            return Array.of([[Complex(rational(text))]])
        self._depth += 1
        if self._depth > limits.NESTING:
            raise InputError(f"{quote(text)} is nested deeper than the limit of {limits.NESTING}")
        whole = self._whole()
        if text.startswith("[") and whole.match(text) and closing(text, 0) == len(text):
            # Not through the parser, whose limit on length is too short for a large matrix.
            value = self._literal(text)
        else:
            reading = Reading(text, self.variables, self.numbers, whole)
            value = self._fold(reading.tree, reading, whole)
        self._depth -= 1
        return value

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
        if self.named:
            starts.append(rf"(?:{'|'.join(self.named)})(?:\(|\b)")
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
                return self._part(source)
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
        return operation(first, second)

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
        assert call is not None
        name, arguments = call["name"], call["arguments"]
        if name in self.named and not call["module"]:
            if arguments is not None and arguments.strip() not in self.variables:
                raise InputError(f"{quote(source)} picks a part of {name}; write out that part")
            return self.named[name]
        with located(name):
            return self.call(name, arguments, call["module"])

    def _literal(self, text: str) -> Array:
        body = text[1:-1]
        lines = [line for line in split_outside(body, ";\n") if line.strip()]
        rows = [read_row(line, text) for line in lines]
        entries = [entry for row in rows for entry in row]
        if ";" not in body and all(re.fullmatch(r"\[.*\]", e, re.DOTALL) for e in entries):
            # Python's nested lists are rows, however they are broken over lines.
            inner = split_outside(re.sub(r"\]\s+\[", "],[", body.replace("\n", " ")), ",")
            rows = [[row] for row in inner if row.strip()]
        check_size(len(rows), max(map(len, rows), default=0))
        return Array.of_blocks([[self.array(entry) for entry in row] for row in rows])

    def call(self, name: str, arguments: str, module: str) -> Any:
        """Return the value of a call. ``module`` is what came before the name, such as ``np.``."""
        ordered, named = arguments_of(arguments)
        if not ordered or named.keys() - {"dtype", "shape"}:
            raise InputError("these arguments are not read; write out the value")
        if name in {"eye", "ones", "zeros"}:
            return self._filled(name, ordered, is_numpy=bool(module))
        if name == "array":
            return self.array(ordered[0].replace("\n", " "))
        if name == "conv":
            factors = (ComplexPolynomial.of(self.array(text).vector()) for text in ordered)
            size = sum(len(self.array(text).vector()) - 1 for text in ordered) + 1
            return _coefficients(reduce(operator.mul, factors), size)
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


def _coefficients(polynomial: ComplexPolynomial, count: int) -> Array:
    """Return them in descending powers, with leading zeros: in powers of 1/z those are delays."""
    return Array.of([[polynomial.coefficient(power) for power in reversed(range(count))]])
