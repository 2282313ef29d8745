"""What a pair of C files holds, apart from how it is laid out."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from zdomain.exact import to_float
from zdomain_realization._arithmetic._formats import Format

# Characters in a line.
WIDTH = 96
# By their names in Unicode.
_SIGNS = {
    "DEGREE SIGN": "deg",
    "EM DASH": "-",
    "EN DASH": "-",
    "GREATER-THAN OR EQUAL TO": ">=",
    "LESS-THAN OR EQUAL TO": "<=",
    "MIDDLE DOT": "*",
    "MINUS SIGN": "-",
    "MULTIPLICATION SIGN": "*",
    "PLUS-MINUS SIGN": "+-",
    "RIGHT SINGLE QUOTATION MARK": "'",
}


@dataclass(frozen=True)
class Function:
    """A function that the user calls.

    Attributes
    ----------
    prototype
        Its type, name and named parameters, with no semicolon.
    body
        Its lines, indented.
    remark
        A sentence that goes above its declaration.
    """

    prototype: str
    body: str
    remark: str = ""

    @property
    def name(self) -> str:
        """Its identifier."""
        return self.prototype.partition("(")[0].split()[-1]

    @property
    def parameters(self) -> list[str]:
        """The names of its parameters."""
        return re.findall(r"(\w+)(?:\[\d*\])?[,)]", self.prototype.replace("(void)", "()"))


@dataclass(frozen=True)
class Code:
    """The parts of one controller's code. Each text in a sequence is set off by blank lines.

    Attributes
    ----------
    name
        The identifier that starts every name.
    dtype
        ``double``, ``float`` or a fixed-point format; it decides what is included and required.
    about
        The paragraphs of the first comment. An empty one is a blank line.
    declarations
        The macros and types that the user sees.
    helpers
        Static functions and tables, each ahead of what uses it.
    includes
        Further standard headers, such as ``"stdint.h"``.
    table
        The layout, if it is a table of coefficients.
    """

    name: str
    dtype: str
    about: Sequence[str]
    declarations: Sequence[str]
    helpers: Sequence[str] = ()
    functions: Sequence[Function] = ()
    includes: Sequence[str] = ()
    table: str | None = None


def float_literal(value: Fraction, form: Format) -> str:
    """Return a constant of floating point."""
    number = to_float(form.round(value))
    return f"{np.float32(number)!s}f" if form.name == "float" else repr(number)


def step_macros(name: str, input_step: float, output_step: float) -> str:
    """Return the macros that give the scaling of fixed point."""
    return (
        "/* What one count is worth. */\n"
        f"#define {name}_INPUT_STEP {input_step!r}\n"
        f"#define {name}_OUTPUT_STEP {output_step!r}"
    )


def comment(paragraphs: Iterable[str]) -> str:
    """Return a comment that no text can end, nest, or splice by a backslash or a trigraph."""
    lines = ["/*"]
    for paragraph in paragraphs:
        text = re.sub(r"[^ -~]|\\", "?", _spelled_out(re.sub(r"\s", " ", paragraph)))
        text = re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", text)
        hanging = " " * 6 if text.startswith(" ") else ""
        wrapped = textwrap.wrap(text, WIDTH - 3, subsequent_indent=hanging)
        lines += [f" * {line}".rstrip() for line in wrapped or [""]]
    return "\n".join([*lines, " */"])


def _spelled_out(text: str) -> str:
    """Write powers, signs and Greek letters in ASCII, and drop accents."""
    text = re.sub("[⁻⁰¹²³⁴-⁹]+", r"^\g<0>", text).replace("\N{MICRO SIGN}", "u")
    letters = []
    for letter in unicodedata.normalize("NFKD", text):
        name = unicodedata.name(letter, "")
        if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (?:FINAL )?(\w+)", name):
            word = greek[2].lower().replace("lamda", "lambda")
            letters.append(word if greek[1] == "SMALL" else word.title())
        elif not unicodedata.combining(letter):
            letters.append(_SIGNS.get(name, letter))
    return "".join(letters)


def indented(statements: Iterable[str]) -> str:
    """Return statements as a function's body. One that starts with spaces keeps them as well."""
    return "\n".join(map(_wrapped, statements))


def _wrapped(statement: str) -> str:
    bare = statement.lstrip()
    indent = " " * (4 + len(statement) - len(bare))
    # Lines break only before a term or an argument.
    text = re.sub(r"(?<!,) (?![-+] )", "\0", bare)
    lines = textwrap.wrap(
        text,
        WIDTH,
        initial_indent=indent,
        subsequent_indent=indent + " " * 4,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return "\n".join(lines).replace("\0", " ")
