"""Matrices and coefficients that are listed by name: ``A = ...``, ``num = ...``."""

import re

from zdomain._errors import InputError, quote
from zdomain.expressions._advice import MODEL_FUNCTIONS
from zdomain.expressions._layout import without_remarks
from zdomain.expressions._rows import side_by_side, split_outside
from zdomain.expressions._workspace import calls_one_of

_LABEL = re.compile(r"(?<![\w.])(?:\w+\.)?([A-Za-z]\w*) *=")
_FIELDS = re.compile(r"[a-e]|num(erator)?|den(ominator)?|dt|ts|delay", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
# What only a script's reader gives the right meaning: a^b^c, [1, a -1], and Python's own names.
_CODE = re.compile(r"\^[-+\w.]+\^|, *[^\W\d]\w* +[-+]\w|\[[^\W\d]\w* +[-+]\w+,|\b(np|numpy|math)\.")
_ROW = re.compile(r"\[ [^\[\]]*\]")


def named_fields(text: str) -> dict[str, str] | None:
    """Return the text of each field, if the text is only such a list, and otherwise None."""
    before, *pieces = _LABEL.split(_labels_first(without_remarks(text)))
    pairs = [
        (name, part.strip(" \t\r\n,;"))
        for name, part in zip(pieces[::2], pieces[1::2], strict=True)
    ]
    # The model's own name stands alone above its matrices.
    pairs = pairs[1:] if pairs and not pairs[0][1] else pairs
    names = [name for name, _ in pairs]
    is_list = all(map(_FIELDS.fullmatch, names)) and not calls_one_of(text, MODEL_FUNCTIONS)
    is_enough = len(names) > 1 and any(
        name.lower() in {"a", "den", "denominator"} for name in names
    )
    is_gain = names[:1] in (["D"], ["d"]) and _is_labelled(pairs[0][1])
    if before.strip() or not is_list or not (is_enough or is_gain):
        return None
    if len(set(names)) < len(names):
        raise InputError(f"{quote(text)} must give each of its matrices or lists once")
    uses = re.compile(rf"(?<![\w.])({'|'.join(names)})\b")
    plain = [part for _, part in pairs if not _is_labelled(part)]
    if any(uses.search(part) or _CODE.search(part) or _has_more_lines(part) for part in plain):
        return None
    fields = {name: _unlabelled(part) if _is_labelled(part) else part for name, part in pairs}
    return {"A": "[]", "B": "[]", "C": "[]"} | fields if is_gain else fields


def _has_more_lines(part: str) -> bool:
    """Tell whether statements such as ``figure(1)`` follow the value."""
    first, *rest = split_outside(part, ";\n")
    starts = r"\s*[A-Za-z][\w.]{2,} *\(" if "]" not in first else r"\s*(\[[\w ,~]+\] *=|[A-Za-z])"
    return any(re.match(starts, line) for line in rest)


def _labels_first(text: str) -> str:
    """Move a name that a report puts beside the middle row of a matrix to before its first."""
    lines, top = text.split("\n"), 0
    for i, line in enumerate(lines):
        label = re.fullmatch(r"\s*(\w+ *=) *(\[ .*\])\s*", line)
        if label and top < i and (top == 0 or not lines[top - 1].strip()):
            lines[top], lines[i] = label[1] + lines[top], label[2]
        if not _ROW.fullmatch(line.strip()):
            top = i + 1
    return "\n".join(lines)


def _is_labelled(part: str) -> bool:
    """Tell a matrix whose rows and columns have names, as ``ss`` prints it."""
    lines = part.split("\n")
    starts_with_names = bool(re.fullmatch(r"[^\W\d][^\[\]=;,*/+]*|[? ]+", lines[0]))
    return len(lines) > 1 and starts_with_names and not lines[0].startswith("Column")


def _unlabelled(part: str) -> str:
    """Return such a matrix as a plain one. A wide one is printed in runs of columns."""
    runs: list[list[list[str]]] = []
    for line in filter(str.strip, part.split("\n")):
        words = line.split()
        count = next((n for n, word in enumerate(words[::-1]) if not _NUMBER.fullmatch(word)), None)
        if count is None:
            raise InputError(f"the row {quote(line.strip())} has no name, though others have")
        if count and runs:
            runs[-1].append(words[-count:])
        else:
            runs.append([])
    return "[" + "; ".join(" ".join(row) for row in side_by_side(runs, part)) + "]"
