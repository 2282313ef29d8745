"""A recursive-descent parser in which an implicit product binds tighter than ``*`` and ``/``."""

import re
from collections.abc import Collection, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import NoReturn

from zdomain import limits
from zdomain._errors import InputError, quote
from zdomain.exact import rational
from zdomain.expressions._flattened import check_copied
from zdomain.expressions._layout import one_line
from zdomain.expressions._scope import with_scope
from zdomain.expressions._tokens import Token, check_length, tokenize
from zdomain.expressions._tree import Call, Name, Negation, Node, Number, Power, Product, Sum
from zdomain.expressions._units import FromHertz
from zdomain.expressions._words import check_words

FUNCTIONS = frozenset("exp log sqrt sin cos tan sinh cosh tanh asin acos atan".split())
_CLOSING = {"(": ")", "[": "]", "{": "}"}


def parse(
    text: str,
    names: Collection[str] = (),
    functions: Collection[str] = (),
    *,
    parameters: Mapping[str, Fraction] | None = None,
) -> Node:
    """Parse an expression into a tree.

    A product written without ``*`` binds tighter than ``*`` and ``/``, as in a book: ``1/2s`` is
    ``1/(2s)`` and ``1/s(s+1)`` is ``1/(s(s+1))``. A power binds tighter still, and a leading
    label such as ``G(s) =`` is dropped. A fraction may be stacked on three lines, or be LaTeX.

    Parameters
    ----------
    text
        The expression.
    names
        The variables and parameters that it may use, besides ``pi`` and ``e``.
    functions
        The functions that it may call, besides ``exp``, ``log``, ``sqrt`` and the circular and
        hyperbolic ones. A word in both collections is a function where a bracket follows it.
    parameters
        Further names, as :func:`zdomain.toolkit.read_parameters` returns them. One that was given
        in hertz is refused beside ``pi``, since it is in rad/s already.

    Raises
    ------
    InputError
        With the column at fault.
    """
    return parse_around(text, names, functions, parameters or {})


def parse_around(
    text: str,
    names: Collection[str],
    functions: Collection[str],
    parameters: Mapping[str, Fraction],
    whole: re.Pattern[str] | None = None,
) -> Node:
    """Parse as :func:`parse` does, and leave what ``whole`` matches unread, as a :class:`Name`."""
    values = with_scope(parameters)
    known = frozenset([*names, *parameters])
    # The caller knows nothing of the parameters in scope, so they reach it as numbers.
    numbers = tuple((name, value) for name, value in values.items() if name not in known)
    tree, used = _parsed(text, known, frozenset(functions), numbers, whole)
    for name, value in values.items():
        if type(value) is FromHertz and used >= {name, "pi"}:
            raise InputError(
                f"{quote(text)} has both pi and {name}, which was given in hertz and so is in "
                f"rad/s already; drop the 2 pi, or give {name} without a unit"
            )
    return tree


# A sweep reads the same text again with other parameter values.
@lru_cache(maxsize=64)
def _parsed(
    text: str,
    names: frozenset[str],
    functions: frozenset[str],
    numbers: tuple[tuple[str, Fraction], ...],
    whole: re.Pattern[str] | None,
) -> tuple[Node, frozenset[str]]:
    """Return the tree, and the words that the text uses."""
    check_length(text)
    parser = _Parser(one_line(text), names, functions, dict(numbers), whole)
    return parser.whole(), frozenset(token.text for token in parser.tokens)


class _Parser:
    def __init__(
        self,
        text: str,
        names: frozenset[str],
        functions: frozenset[str],
        numbers: Mapping[str, Fraction],
        whole: re.Pattern[str] | None,
    ) -> None:
        self.text, self.names, self.numbers = text, names.union(numbers), numbers
        self.functions = (FUNCTIONS - self.names) | functions
        self.tokens = tokenize(text, self.names | self.functions | {"pi", "e"}, whole)
        self.position = self.depth = 0
        self.is_code = whole is not None
        check_copied(text, self.tokens, has_euler="e" not in self.names)
        check_words(text, self.tokens, self.names, self.functions)

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def take(self, *symbols: str) -> str | None:
        if self.next.kind == "symbol" and self.next.text in symbols:
            self.position += 1
            return self.tokens[self.position - 1].text
        return None

    def fail(self, what: str, token: Token, hint: str = "") -> NoReturn:
        raise InputError(f"{quote(self.text)} has {what} at column {token.column}{hint}")

    def whole(self) -> Node:
        if self.next.kind == "end":
            raise InputError("the expression is empty")
        node = self.sum()
        if self.next.kind != "end":
            self.fail("a closing bracket that closes nothing", self.next)
        return node

    def sum(self) -> Node:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            term = self.product()
            terms.append(Negation(term) if sign == "-" else term)
        return Sum(tuple(terms)) if len(terms) > 1 else terms[0]

    def product(self) -> Node:
        factors, divisors = [self.implicit()], list[Node]()
        while operator := self.take("*", "/"):
            (factors if operator == "*" else divisors).append(self.implicit())
        return _product(factors, divisors)

    def negative(self) -> bool:
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign == "-"
        return negative

    def implicit(self) -> Node:
        negative, factors = self.negative(), [self.power()]
        while self.next.kind in {"name", "number"} or self.next.text in _CLOSING:
            if self.next.kind == "number" and self.tokens[self.position - 1].kind != "symbol":
                self.fail("a number with no operator before it", self.next)
            factors.append(self.power())
        return Negation(_product(factors)) if negative else _product(factors)

    def power(self) -> Node:
        self.depth += 1
        if self.depth > limits.NESTING:
            self.fail(f"nesting deeper than the limit of {limits.NESTING}", self.next)
        euler = self.next.text == "e" and "e" not in self.names
        node = self.atom()
        # MATLAB works a^b^c from the left; books, and Python's a**b**c, from the right.
        while self.is_code and not euler and self.text.startswith("^", self.next.column - 1):
            self.position += 1
            negative, exponent = self.negative(), self.atom()
            node = Power(node, Negation(exponent) if negative else exponent)
        if self.take("^"):
            negative, bare = self.negative(), self.next.kind in {"name", "number"}
            exponent = self.run(joined=True) if euler and bare else self.power()
            exponent = Negation(exponent) if negative else exponent
            node = Call("exp", exponent) if euler else Power(node, exponent)
        self.depth -= 1
        return node

    def run(self, *, joined: bool) -> Node:
        """Read the unbracketed ``2t`` of ``sin 2t`` or, with no spaces in it, of ``e^-2t``."""
        factors = [self.power()]
        while (
            self.next.kind == "name"
            and (self.next.text in self.names or self.next.text == "pi")
            and not (joined and self.next.spaced)
            and not self.is_call()
        ):
            factors.append(self.power())
        return _product(factors)

    def is_call(self) -> bool:
        word = self.next.text
        return word in self.functions and (
            word not in self.names or self.tokens[self.position + 1].text in _CLOSING
        )

    def atom(self) -> Node:
        token = self.next
        if token.text in _CLOSING:
            return self.bracket()
        if token.kind not in {"name", "number", "raised"}:
            self.fail("a value missing", token)
        call = self.is_call()
        self.position += 1
        if token.kind != "name":
            return Number(rational(token.text))
        if call:
            return self.call(token.text)
        if token.text == "e" and "e" not in self.names:
            return Call("exp", Number(Fraction(1)))
        if token.text in self.numbers:
            return Number(Fraction(self.numbers[token.text]))
        return Name(token.text)

    def call(self, function: str) -> Node:
        """Read the argument, and a whole power before it, as in ``sin^2(t)``."""
        exponent = None
        if self.take("^"):
            # In a book, a power of -1 there would mean the inverse function.
            if not self.next.text.isdecimal():
                self.fail("a power of a function that is not a whole number", self.next)
            exponent = self.atom()
        bracketed = self.next.text in _CLOSING
        node = Call(function, self.bracket() if bracketed else self.run(joined=False))
        return node if exponent is None else Power(node, exponent)

    def bracket(self) -> Node:
        opening = self.next
        self.position += 1
        node = self.sum()
        if not self.take(_CLOSING[opening.text]):
            self.fail("an unclosed bracket", opening)
        return node


def _product(factors: list[Node], divisors: list[Node] | None = None) -> Node:
    if len(factors) == 1 and not divisors:
        return factors[0]
    return Product(tuple(factors), tuple(divisors or ()))
