"""Python's methods of a model, written as the functions that do the same."""

import re
from collections.abc import Collection

from zdomain._errors import InputError, quote
from zdomain.expressions._layout import closing

_FUNCTIONS = {
    "discretize": "c2d",
    "feedback": "feedback",
    "minimal": "minreal",
    "minreal": "minreal",
    "sample": "c2d",
    "to_discrete": "c2d",
    "to_ss": "ss",
    "to_tf": "tf",
    "to_zpk": "tf",
}
_METHOD = re.compile(r"(?:(?<![\w.])(?P<name>[^\W\d]\w*)|\))\.(?P<method>[^\W\d]\w*)\s*\(")
_VARIABLE = re.compile(r"(?:\w+\.)*TransferFunction\.([sz])\b")


def as_functions(text: str, names: Collection[str]) -> str:
    """Return the text with ``feedback(G, 1)`` for ``G.feedback(1)``, if G is among ``names``."""
    text, position = _VARIABLE.sub(r"tf('\1')", text), 0
    while call := _METHOD.search(text, position):
        if call["name"] and call["name"] not in names:
            position = call.end()
            continue
        if call["method"] not in _FUNCTIONS:
            raise InputError(
                f"the method {call['method']} is not read; paste the printout of what it gives"
            )
        start = call.start() if call["name"] else _start_of_owner(text, call.start())
        owner = text[start : call.start("method") - 1]
        end = closing(text, call.end() - 1)
        arguments = text[call.end() : end - 1]
        text = f"{text[:start]}{_FUNCTIONS[call['method']]}({owner}, {arguments}){text[end:]}"
        position = start
    return text


def _start_of_owner(text: str, last: int) -> int:
    """Return where the call or the bracket starts that closes at ``last``."""
    depth = 0
    for place in range(last, -1, -1):
        depth += (text[place] == ")") - (text[place] == "(")
        if not depth:
            return len(re.sub(r"(?<![\w.])[^\W\d][\w.]*$", "", text[:place]))
    raise InputError(f"{quote(text)} has a closing bracket that closes nothing")
