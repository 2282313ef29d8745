"""Reading what was typed into a tree, with the unit step ``1(t)``, and writing a tree as text."""

import itertools
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from fractions import Fraction
from typing import Literal, TypeAlias

import zdomain as zd
from zdomain import exact, expressions
from zdomain.expressions import Call, Name, Negation, Node, Number, Power, Product, Sum

Parameters: TypeAlias = Mapping[str, object] | None
Domain: TypeAlias = Literal["t", "k", "s", "z"]

IMPULSES = frozenset({"delta", "δ"})
STEPS = frozenset({"step", "u"})
ELEMENTARY = frozenset("exp log ln sqrt sin cos tan sinh cosh tanh asin acos atan".split())
UNITS = frozenset("ij")
VARIABLES = frozenset("tknsz")
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"

# The 1 of 1(t), but not that of 0.1(t), x1(t), 2e-1(t) or t^-1(t).
_UNIT_STEP = re.compile(r"(\^\s*[-−]?\s*|\*\*\s*[-−]?\s*|\d\.?[eE][-+−]|[\w.])?1(?=\s*[(\[])")
# A letter that nobody types, which the parser takes for the name of a function in place of that 1.
_STEP_MARK = "Ͱ"
_BARS = re.compile(r"[|∣]([^|∣]+)[|∣]")
# The j of j0.5 or e^j3k, but not that of 2^j3, x_j2 or j2^k.
_UNIT_FIRST = re.compile(rf"(?:(?<![\w.^])|(?<=e\^))j((?>{NUMBER}))(?!\s*(?:\^|\*\*))")
# Such as int(k): an unknown function, and no product with i in it.
_WORD_WITH_I = re.compile(r"(?<![a-z])(?!a?sinh?\b)(?=[a-z]{3})[a-z]*(?<!p)i[a-z]*\s*[(\[]")
# The products that brackets may multiply out to, and the highest power of a sum of two within that.
_MOST_PIECES, _HIGHEST_POWER = 256, 8
# A number with a longer denominator is written as a ratio, and not in decimals.
_LONGEST_DECIMAL = 10**40


def unfenced(text: str) -> str:
    """Return text without the backticks of Markdown around it."""
    fenced = re.fullmatch(r"\s*(?:```\w*\n(.*)```|`+([^`]*)`+)\s*", text, re.DOTALL)
    return (fenced[1] or fenced[2] or "") if fenced else text


def read_tree(
    text: str, names: Collection[str], values: Mapping[str, Fraction], signals: Collection[str] = ()
) -> Node:
    """Parse a signal, in which every step is a call of ``step`` and every impulse one of ``δ``.

    ``values`` are the parameters. ``signals`` are further functions, and may take the name ``u``
    from the step.
    """
    marked = _UNIT_STEP.sub(lambda match: match[0] if match[1] else _STEP_MARK, text)
    marked = _BARS.sub(r"(abs(\1))", marked)
    steps = (STEPS - {*names, *values, *signals}) | {_STEP_MARK}
    impulses = IMPULSES - {*names, *values}
    functions = {*steps, *impulses, *signals, *({"abs"} if "abs" in marked else ())}
    try:
        tree = parse_complex(marked, names, values, functions)
    except zd.InputError as error:
        raise zd.InputError(str(error).replace(marked, text).replace(_STEP_MARK, "1")) from None
    return _renamed(tree, dict.fromkeys(steps, "step") | dict.fromkeys(impulses, "δ"))


def parse_complex(
    text: str,
    names: Collection[str],
    values: Mapping[str, Fraction],
    functions: Collection[str] = (),
) -> Node:
    """Parse text in which i and j, unless they are parameters, are the imaginary unit."""
    try:
        # First without them, so that sint stays sin t and does not become s i n t.
        return expressions.parse(text, names, functions, parameters=values)
    except zd.InputError:
        units = {unit for unit in UNITS - {*names, *values, *functions} if unit in text}
        if _WORD_WITH_I.search(text):
            units.discard("i")
        if not units:
            raise
    if "j" in units and not any(re.fullmatch(r"j\d.*", name) for name in values):
        text = _UNIT_FIRST.sub(r"\1j", text)
    return expressions.parse(text, {*names, *units}, functions, parameters=values)


def _renamed(node: Node, functions: Mapping[str, str]) -> Node:
    def each(nodes: tuple[Node, ...]) -> tuple[Node, ...]:
        return tuple(_renamed(child, functions) for child in nodes)

    match node:
        case Call(function, argument):
            return Call(functions.get(function, function), _renamed(argument, functions))
        case Sum(terms):
            return Sum(each(terms))
        case Product(factors, divisors):
            return _with_switches_above(each(factors), each(divisors))
        case Negation() | Power():
            return type(node)(*each(_children(node)))
    return node


def _with_switches_above(factors: tuple[Node, ...], divisors: tuple[Node, ...]) -> Product:
    """Read ``1/2 u(k)`` as half a step. Nothing can be divided by a step or an impulse."""
    kept = []
    for divisor in divisors:
        if isinstance(divisor, Product) and not divisor.divisors and is_switch(divisor.factors[-1]):
            *others, switch = divisor.factors
            factors = (*factors, switch)
            kept.append(Product(tuple(others)) if len(others) > 1 else others[0])
        else:
            kept.append(divisor)
    return Product(factors, tuple(kept))


def is_switch(node: Node) -> bool:
    return isinstance(node, Call) and node.function in {"step", "δ"}


def _children(node: Node) -> tuple[Node, ...]:
    match node:
        case Call(_, child) | Negation(child):
            return (child,)
        case Sum(terms):
            return terms
        case Product(factors, divisors):
            return factors + divisors
        case Power(base, exponent):
            return base, exponent
    return ()


def walk(node: Node) -> Iterator[Node]:
    """Yield the node and all below it, in reading order."""
    yield node
    for child in _children(node):
        yield from walk(child)


def names_in(node: Node) -> set[str]:
    return {item.name for item in walk(node) if isinstance(item, Name)}


def domain(tree: Node, parameters: Collection[str]) -> Domain:
    """Return ``s``, ``z``, ``t`` or ``k``: what the expression is a function of."""
    used = (names_in(tree) & VARIABLES) - {*parameters}
    if len(used) > 1 and used & {"s", "z"}:
        raise zd.InputError(
            f"{quoted(tree)} mixes {' and '.join(sorted(used))}; use one variable, and give "
            "any other letter a value as a parameter"
        )
    if {"k", "n"} <= used:
        raise zd.InputError(f"{quoted(tree)} has both k and n; give one a value as a parameter")
    letters: tuple[Domain, ...] = ("s", "z", "t")
    return next((letter for letter in letters if letter in used), "k")


def distribute(node: Node, wanted: Callable[[Node], bool]) -> list[Product]:
    """Multiply out just those brackets that hold a wanted node, and return the products."""
    if wanted(node) or not any(map(wanted, walk(node))):
        return [Product((node,))]
    match node:
        case Sum(terms):
            return [piece for term in terms for piece in distribute(term, wanted)]
        case Negation(operand):
            return distribute(Product((Negation(Number(Fraction(1))), operand)), wanted)
        case Power(base, Number(count)) if count.denominator == 1 and 0 < count <= _HIGHEST_POWER:
            return distribute(Product((base,) * int(count)), wanted)
        case Product(factors, divisors):
            choices = itertools.product(*(distribute(factor, wanted) for factor in factors))
            chosen = list(itertools.islice(choices, _MOST_PIECES + 1))
            if len(chosen) > _MOST_PIECES:
                raise zd.InputError(f"{quoted(node)} multiplies out to over {_MOST_PIECES} terms")
            return [
                Product(
                    tuple(factor for part in parts for factor in part.factors),
                    (*(divisor for part in parts for divisor in part.divisors), *divisors),
                )
                for parts in chosen
            ]
    return [Product((node,))]


def written(node: Node) -> str:
    """Write a tree as text that parses to the same value, and shows how it was understood."""
    match node:
        case Number(value):
            return exact.exact_text(value) if value.denominator < _LONGEST_DECIMAL else f"({value})"
        case Name(name):
            return name
        case Call(function, argument):
            return f"{function}({written(argument)})"
        case Negation(operand):
            return "-" + _inside(operand, Sum, Negation)
        case Sum(terms):
            return " + ".join(_inside(term, Sum) for term in terms).replace("+ -", "- ")
        case Power(base, exponent):
            compound = (Sum, Negation, Product, Power)
            return f"{_inside(base, *compound)}^{_inside(exponent, *compound)}"
        case Product(factors, divisors):
            numerator = "*".join(_inside(factor, Sum, Negation) for factor in factors) or "1"
            if not divisors:
                return numerator
            denominator = divisors[0] if len(divisors) == 1 else Product(divisors)
            return f"{numerator}/{_inside(denominator, Sum, Negation, Product)}"


def _inside(node: Node, *loose: type) -> str:
    return f"({written(node)})" if isinstance(node, loose) else written(node)


def quoted(subject: Node | str) -> str:
    text = " ".join((subject if isinstance(subject, str) else written(subject)).split())
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'
