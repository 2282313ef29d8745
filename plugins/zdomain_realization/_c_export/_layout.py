"""The text of the ``.h`` and ``.c`` files.

The ``.c`` file repeats the header, under the same guard, so that it also compiles alone. A guard
ends in a digest of what it guards: two different controllers of one name then clash, where the
second would otherwise be skipped in silence.
"""

import re
import zlib
from collections.abc import Iterable
from typing import Literal, NamedTuple

from zdomain_realization._c_export._code import Code, Function, comment

# A ``.c`` file; a ``.h`` file that only declares; one that can also do without its ``.c`` file.
Kind = Literal["source", "header", "self-contained header"]

_OPEN_C = '#ifdef __cplusplus\nextern "C" {\n#endif'
_CLOSE_C = "#ifdef __cplusplus\n}\n#endif"
_REQUIRED = {
    "double": """\
#if DBL_MANT_DIG < 53
#error "NAME was checked with a double of 53 bits; yours is shorter. Export it with --dtype float."
#endif
/* If this fails, drop -fsingle-precision-constant, or export with --dtype float. */
typedef char NAME_needs_double_constants[sizeof(1.0) == sizeof(double) ? 1 : -1];""",
    "float": """\
#if FLT_MANT_DIG < 24
#error "NAME was checked with a float of 24 bits; yours is shorter. Export it with --dtype int32."
#endif""",
}
_OWN_COPY = """\
/*
 * So that this header works alone, a file that includes it calls a static copy of the code. The
 * public names are weak: they serve files that define NAME_DECLARATIONS_ONLY, and give way to
 * the .c file. With that macro defined everywhere, the .c file has the only copy.
 */
#if defined(__GNUC__) && !defined(_WIN32) && !defined(__CYGWIN__)
#define NAME_WEAK __attribute__((weak))
#else
#define NAME_WEAK
#endif"""
_SEAL = re.compile(
    r"/\* End of the (?P<kind>[a-z -]+) of (?P<name>\w+)(?:, a (?P<table>\w+) table)?; "
    r"checksum (?P<digest>\w+)\. \*/\s*\Z"
)


class Seal(NamedTuple):
    """What the last line of a generated file says that it is."""

    kind: str
    name: str
    table: str | None


def file_text(code: Code, kind: Kind) -> str:
    """Return one file."""
    parts = [comment(code.about), _declarations(code)]
    if kind != "header" and code.functions:
        parts.append(_definitions(code, own_copy=kind == "self-contained header"))
    text = _joined(parts)
    what = f"{code.name}, a {code.table} table" if code.table else code.name
    return f"{text}\n\n/* End of the {kind} of {what}; checksum {_digest(text)}. */\n"


def seal_of(text: str) -> Seal | None:
    """Return what a file is, if it was generated here and has not been edited."""
    found = _SEAL.search(text)
    if found and found["digest"] == _digest(text[: found.start()]):
        return Seal(kind=found["kind"], name=found["name"], table=found["table"])
    return None


def contradicts(text: str, code: Code) -> bool:
    """Tell whether an edited file has this code's names, with other types or other scaling."""
    is_generated = re.search(rf"\b{code.name}_H_[0-9A-F]{{8}}\b| of {code.name}; checksum ", text)
    if not (is_generated and code.functions and f"{code.name}_state;" in text):
        return False
    prototypes = (f.prototype for f in code.functions if f"{f.name}(" in text)
    bare = _bare(text)
    return any(_bare(part) not in bare for part in (*code.declarations, *prototypes))


def _bare(text: str) -> str:
    """Return C without its comments and white space."""
    return re.sub(r"(?s:/\*.*?\*/)|//.*|\s", "", text)


def _digest(text: str) -> str:
    """Return eight digits that ignore white space, which editors and Git may change."""
    return f"{zlib.crc32(''.join(text.split()).encode()):08X}"


def _joined(parts: Iterable[str]) -> str:
    return "\n\n".join(part.strip("\n") for part in parts if part)


def _declarations(code: Code) -> str:
    required = _REQUIRED.get(code.dtype, "").replace("NAME", code.name)
    includes = sorted({"float.h" if required else "stdint.h", *code.includes})
    text = _joined(
        [
            "\n".join(f"#include <{header}>" for header in includes),
            required,
            _OPEN_C,
            *code.declarations,
            *map(_declared, code.functions),
            _CLOSE_C,
        ]
    )
    guard = f"{code.name}_H_{_digest(text)}"
    return _joined([f"#ifndef {guard}\n#define {guard}", text, f"#endif /* {guard} */"])


def _declared(function: Function) -> str:
    remark = comment([function.remark])
    if remark.count("\n") == 2:
        remark = f"/* {remark[6:-4]} */"
    return f"{remark}\n{function.prototype};" if function.remark else f"{function.prototype};"


def _definitions(code: Code, *, own_copy: bool) -> str:
    text = _joined([*code.helpers, *(f"{f.prototype}\n{{\n{f.body}\n}}" for f in code.functions)])
    guard = f"{code.name}_C_{_digest(text)}"
    start = f"#if !defined({code.name}_DECLARATIONS_ONLY) && !defined({guard})\n#define {guard}"
    return _joined([start, _own_copy(code) if own_copy else "", text, f"#endif /* {guard} */"])


def _own_copy(code: Code) -> str:
    """Return what makes the definitions that follow it static, and gives them public twins.

    Weak definitions alone would let the linker merge two different controllers of one name.
    """
    parts = [_OWN_COPY.replace("NAME", code.name)]
    for function in code.functions:
        own = f"{function.name}_copy"
        call = f"{own}({', '.join(function.parameters)});"
        if not function.prototype.startswith("void "):
            call = f"return {call}"
        parts.append(
            f"static {function.prototype.replace(f'{function.name}(', f'{own}(')};\n"
            f"{code.name}_WEAK {function.prototype}\n{{\n    {call}\n}}\n"
            f"#define {function.name} {own}"
        )
    return _joined(parts)
