"""Reading an expression that has blocks in it."""

import inspect
import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Literal

from zdomain import limits
from zdomain._errors import InputError, located, quote, suggest
from zdomain._loop._law import ControlLaw, as_law, joined
from zdomain._loop._law_writing import written_number
from zdomain._models._base import Model
from zdomain._models._convert import as_model
from zdomain._models._from_text import Parameters, from_ratio
from zdomain._seam import above
from zdomain.expressions import Name, Negation, Node, Number, Power, Product, Sum, as_whole_number
from zdomain.expressions._advice import MODEL_FUNCTIONS
from zdomain.expressions._layout import PASTED, closing, unfenced
from zdomain.expressions._parser import FUNCTIONS
from zdomain.expressions._quantities import split_quantity
from zdomain.expressions._rational import Reading, as_parameter
from zdomain.expressions._rows import split_outside
from zdomain.expressions._scope import with_scope
from zdomain.expressions._tokens import LABEL
from zdomain.expressions._tree import names_in
from zdomain.expressions._units import prefixed
from zdomain.expressions._workspace import arguments_of

_CALLED = re.compile(r"(?<![^\W\d])(?<![A-Za-z_]\.)([a-z]\w+)\s*\(")
_NAMED = re.compile(r"\s*(\w+)\s*=(.*)", re.DOTALL)
# What a loop gives to a block's function, and text does not.
_SUPPLIED = ("dt", "sample")
# More copies of a block than any controller has.
_HIGHEST_POWER = 20


def read_law(text: str, dt: Fraction | None, parameters: Parameters) -> ControlLaw | None:
    """Return the law, or None if the text has no block or is several lines of a script."""
    called = set(_CALLED.findall(text)) - FUNCTIONS - with_scope(parameters).keys()
    if not (called - MODEL_FUNCTIONS or "pid" in called):
        return None
    blocks = called & above.host().offerings("blocks").keys()
    body = unfenced(text).translate(PASTED)
    statements = [piece for piece in split_outside(body, ",;\n") if piece.strip()]
    if not blocks or any(_NAMED.match(piece) for piece in statements[1:]):
        return None
    if len(split_outside(body.strip().removesuffix(";"), ";")) > 1:
        return None
    if _is_matlabs(body):
        return None
    _check_nesting(body)
    return _Reader(body, dt, parameters, blocks, called & MODEL_FUNCTIONS).law()


def _is_matlabs(text: str) -> bool:
    """Tell a block within ``tf`` or ``feedback``, or a ``pid`` with a period or quoted options."""
    label = LABEL.match(text)
    call = text[label.end() if label else 0 :].strip().rstrip(";'")
    outer = _CALLED.match(call)
    if outer is None or closing(call, outer.end() - 1) != len(call):
        return False
    by_position, by_name = arguments_of(call[outer.end() : -1])
    is_digital_pid = outer[1] == "pid" and len(by_position) > 4 and not by_name
    return is_digital_pid or outer[1] in MODEL_FUNCTIONS


def _check_nesting(text: str) -> None:
    depth = 0
    for bracket in re.findall(r"[()\[\]]", text):
        depth += 1 if bracket in "([" else -1
        if depth > limits.NESTING:
            raise InputError(f"{quote(text)} is nested deeper than the limit of {limits.NESTING}")


class _Reader:
    def __init__(
        self,
        text: str,
        dt: Fraction | None,
        parameters: Parameters,
        blocks: set[str],
        constructors: set[str],
    ) -> None:
        self.dt, self.parameters, self.blocks = dt, parameters, blocks
        self.call = re.compile(rf"({'|'.join(sorted(blocks | constructors))})\s*\(")
        self.reading = Reading(text, ("s", "z"), parameters, self.call)

    def law(self) -> ControlLaw:
        return self.visit(self.reading.tree)

    def is_plain(self, node: Node) -> bool:
        return not any(map(self.call.match, names_in(node)))

    def visit(self, node: Node) -> ControlLaw:
        if self.is_plain(node):
            ratio = self.reading.ratio(node)
            variable = self.reading.variable if ratio.constant is None else None
            return as_law(from_ratio(ratio, variable, self.dt, self.reading.text))
        match node:
            case Name(source):
                return self.called(source)
            case Negation(operand):
                return -self.visit(operand)
            case Sum(terms):
                return self.gathered("parallel", terms, Sum)
            case Product(factors, divisors):
                return self.product(factors, divisors)
            case Power(base, exponent) if self.is_plain(exponent):
                power = self.reading.ratio(exponent).constant
                count = as_whole_number(power, "the power of a block", 1, _HIGHEST_POWER)
                law = self.visit(base)
                if count * len(list(law.blocks())) > limits.ORDER:
                    raise InputError(f"the law is past the limit of order {limits.ORDER}")
                return joined("series", [law] * count)
        raise InputError("a block can be added and multiplied, but is no argument of a function")

    def product(self, factors: tuple[Node, ...], divisors: tuple[Node, ...]) -> ControlLaw:
        if not all(map(self.is_plain, divisors)):
            raise InputError(
                f"{quote(self.reading.text)} divides by a block; put * before the block, since a "
                "product without it stays under the fraction bar"
            )
        if divisors and not any(map(self.is_plain, factors)):
            factors += (Number(Fraction(1)),)
        return self.gathered("series", factors, lambda plain: Product(plain, divisors))

    def gathered(
        self,
        kind: Literal["series", "parallel"],
        nodes: tuple[Node, ...],
        together: Callable[[tuple[Node, ...]], Node],
    ) -> ControlLaw:
        """Read the plain terms or factors as one expression, in the place of the first."""
        plain = tuple(filter(self.is_plain, nodes))
        laws = [self.visit(node) for node in nodes if not self.is_plain(node)]
        if plain:
            laws.insert(nodes.index(plain[0]), self.visit(together(plain)))
        return joined(kind, laws)

    def called(self, source: str) -> ControlLaw:
        name, _, rest = source.partition("(")
        name = name.strip()
        if name not in self.blocks:
            return as_law(as_model(source, self.dt, self.parameters))
        if not rest.endswith(")"):
            raise InputError(f"{quote(source)} is a block, and has no transpose")
        function = above.host().offerings("blocks")[name].function
        declared = inspect.signature(function, eval_str=True).parameters
        known = {key: parameter for key, parameter in declared.items() if key not in _SUPPLIED}
        with located(name):
            texts, by_position = _by_name(rest[:-1], name, known)
            arguments = []
            for key, text in texts.items():
                with located(key):
                    arguments.append((key, self.argument(text, known[key])))
        return ControlLaw(
            "block",
            name=name,
            _arguments=tuple(arguments),
            _by_position=by_position,
            _typed=" ".join(source.split()),
        )

    def argument(self, text: str, parameter: inspect.Parameter) -> object:
        if parameter.annotation is ControlLaw:
            return as_law(text, self.dt, self.parameters)
        if parameter.annotation is Model:
            return as_model(text, self.dt, self.parameters)
        return self.value(text, takes_words=parameter.kind is parameter.KEYWORD_ONLY)

    def value(self, text: str, *, takes_words: bool) -> object:
        """Return a number, text with a unit, a word, or a tuple of those."""
        text = text.strip()
        if quoted := re.fullmatch(r"""(["'])(.*)\1""", text):
            text = quoted[2].strip()
        if text[:1] in "[(" and text and closing(text, 0) == len(text):
            entries = split_outside(text[1:-1], ",")
            if len(entries) > 1:
                return tuple(self.value(entry, takes_words=takes_words) for entry in entries)
            if re.search(r"\S\s+[-+]\S", entries[0]) and text[0] == "[":
                raise InputError(f"{quote(text)} may be a list; put commas between its entries")
        is_word = re.fullmatch(r"-inf|[A-Za-z_]{2,}", text) and text != "pi"
        if takes_words and is_word and text not in with_scope(self.parameters):
            return text
        found = prefixed(text)
        if found and not found.is_spaced and len(found.unit) == 1 and found.unit not in "s%h":
            return as_parameter(text, self.parameters)
        number, unit = split_quantity(text, self.parameters, is_time=False)
        return f"{written_number(number)} {unit}" if unit else number


def _by_name(
    text: str, block: str, known: Mapping[str, inspect.Parameter]
) -> tuple[dict[str, str], int]:
    """Return the text of each argument by its name, and how many were given without one."""
    ordered = [key for key, parameter in known.items() if parameter.kind < parameter.KEYWORD_ONLY]
    usage = f"{block}({', '.join(ordered)})"
    pieces = split_outside(text.strip().removesuffix(","), ",") if text.strip() else []
    texts: dict[str, str] = {}
    by_position = 0
    for piece in pieces:
        if named := _NAMED.fullmatch(piece):
            key, piece = named[1], named[2]
        elif by_position < len(texts):
            raise InputError(f"{quote(piece.strip())} follows a named argument, so name it too")
        elif by_position == len(ordered):
            raise InputError(f"there are too many arguments for {usage}")
        else:
            key, by_position = ordered[by_position], by_position + 1
        if key in _SUPPLIED:
            raise InputError(f"a block takes its period from the loop; leave out {key}")
        if key not in known:
            raise InputError(f"there is no argument {quote(key)}; {suggest(key, known)}")
        if key in texts:
            raise InputError(f"{key} is given twice")
        texts[key] = piece
    for key, parameter in known.items():
        if key not in texts and parameter.default is parameter.empty:
            raise InputError(f"{key} is missing from {usage}")
    return texts, by_position
