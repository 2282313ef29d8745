"""The statements of a script: what each assigns and uses, and which can make no model."""

import re
from collections.abc import Collection

from zdomain._errors import InputError, quote
from zdomain.expressions._layout import STRING, closing, without_remarks
from zdomain.expressions._rows import split_outside

ASSIGNMENT = re.compile(
    r"(?P<name>[^\W\d]\w*)(?:\([sz]\))?(?:\.(?P<property>\w+))?\s*=(?!=)(?P<value>.*)", re.DOTALL
)
# Several results, a part of a matrix, or an update such as +=.
_OTHER_ASSIGNMENT = re.compile(
    r"(?:\[(?P<several>[\w\s,~]+)\]|\(?(?P<tuple>\w+(?:\s*,\s*\w+)+)\)?"
    r"|(?P<changed>[^\W\d]\w*)(?:[(\[{.][^=]*?|\s*[-+*/@]+))\s*=(?!=)(?P<value>.*)",
    re.DOTALL,
)
_WORD = r"[^\W\d]\w*"
PROMPT = re.compile(r"(?m)^[ \t]*(?:(?:K|EDU)?>>>?|octave(?::\d+)?>|In ?\[[\d *]*\]:)")
_SET = re.compile(rf"set\(\s*({_WORD})\s*,(.*)\)", re.DOTALL)
_CALLED = re.compile(rf"((?:{_WORD}\.)*)({_WORD})\s*\(")
# Lines that neither make nor ask anything, and so need no note.
_IDLE = re.compile(
    r"(axis|clc|clear|clearvars|clf|close|figure|format|from|grid|hold|import|pkg|syms|warning)"
    r"( +[^\s=(].*)?|[\w\s,]+=\s*(\w+\.)?(sym|symbols|Symbol)\(.*\)"
)
_UNFOLLOWED = re.compile(
    r"(for|while|if|else|elif|elseif|switch|try|def|function|with|return|load|run|eval|exec)\b"
    r"(?!\s*=)"
)
_ANALYSES = frozenset(
    """allmargin axis bandwidth bode bode_plot bodemag bodeplot ctrb damp dcgain det disp display
    eig eigvals evalfr figure forced_response fprintf freqresp frequency_response grid impulse
    impulse_response initial initial_response isstable legend length lsim margin nichols norm
    nyquist nyquist_plot obsv order plot pole poles print printsys pzmap pzplot rank residue
    rlocfind rlocus root_locus roots semilogx sgrid show sisotool size sprintf ssdata
    stability_margins stairs stem step step_info step_response stepinfo stepplot subplot tfdata
    title tzero xlabel xlim ylabel ylim zero zeros zgrid zpkdata""".split()
)
"""Functions and methods that give numbers or figures, and change nothing that they are given."""
CONVERSIONS = frozenset("c2dm cloop cont2discrete d2c d2cm d2d pade".split())
"""Functions that are not read, and whose result may be the model that is meant."""


def statements_of(text: str) -> list[str]:
    # Within quotes, % and # start no comment.
    code = STRING.sub(lambda found: re.sub("[%#]", " ", found[0]), text)
    code = re.sub("%.*", "", without_remarks(PROMPT.sub("", code)))
    lines = map(str.strip, split_outside(code, ";\n"))
    return [statement for line in lines for statement in _within(line) if statement]


def _within(line: str) -> list[str]:
    """Split a line at MATLAB's commas. Those of Python's ``a, b = 1, 2`` pair names with values."""
    if re.match(r"(from|import) ", line):
        return [line]
    several = re.match(rf"({_WORD}(?:\s*,\s*{_WORD})+)\s*=(.*)", line, re.DOTALL)
    if several is None or re.search(r", *(dt|Ts)$", several[1]):
        return [piece.strip() for piece in split_outside(line, ",")]
    names, values = re.findall(_WORD, several[1]), split_outside(several[2], ",")
    if len(names) != len(values) or set(names).intersection(words_in(several[2])):
        return [line]
    return [f"{name} = {value.strip()}" for name, value in zip(names, values, strict=True)]


def settings_of(statement: str) -> list[str]:
    """Return ``G.InputDelay = 2`` for ``set(G, 'InputDelay', 2)``, and nothing for other lines."""
    call = _SET.fullmatch(statement)
    arguments = [piece.strip() for piece in split_outside(call[2], ",")] if call else []
    if not call or len(arguments) % 2:
        return []
    pairs = zip(arguments[::2], arguments[1::2], strict=True)
    return [f"{call[1]}.{option[1:-1]} = {value}" for option, value in pairs]


def is_code(line: str) -> bool:
    """Tell a line that no printout holds: an assignment, a call, or a command such as ``clc``."""
    first = next(iter(statements_of(line)), "")
    is_call = re.match(r"(?!exp|sqrt|array|np\.\w+\d)[A-Za-z_][\w.]{2,}\(|(tf|ss)\(", first)
    is_flow = _UNFOLLOWED.match(first) and not re.match(r"with \w+ *=", first)
    is_hidden = line.rstrip().endswith(";") and line.count("[") == line.count("]")
    return bool(parts_of(first)[0] or is_call or is_flow or is_hidden or is_idle(first))


def is_idle(statement: str) -> bool:
    return bool(_IDLE.fullmatch(statement))


def check_followed(statement: str) -> None:
    """Refuse a line after which the value of any name would be a guess."""
    if word := _UNFOLLOWED.match(statement):
        raise InputError(
            f"{quote(word[1])} is not followed, since nothing is run; give only the lines that "
            "make the model, or paste its printout"
        )


def parts_of(statement: str) -> tuple[list[str], str]:
    """Return the names that the statement sets or changes, and the text that it works out."""
    if match := ASSIGNMENT.fullmatch(statement):
        return [match["name"]], match["value"]
    match = _OTHER_ASSIGNMENT.fullmatch(statement)
    # The = of a keyword argument is within brackets.
    if match and len(re.findall(r"[(\[{]", left := statement[: match.start("value")])) == len(
        re.findall(r"[)\]}]", left)
    ):
        if match["changed"]:
            return [match["changed"]], f"{match['changed']} {match['value']}"
        return re.findall(_WORD, match["several"] or match["tuple"]), match["value"]
    return [], statement


def words_in(text: str) -> list[str]:
    """Return the names that the text uses. Those in quotes, and of keywords, are none."""
    code = re.sub(
        r"(?<=[(,])\s*\w+\s*=(?!=)|(?<![\w.])[\d.]+[eE][-+]?\d+", " ", STRING.sub("", text)
    )
    return re.findall(_WORD, code)


def without_analyses(text: str, own: Collection[str]) -> str:
    """Return the text without its calls that only ask or draw. ``own`` are the script's names."""
    text, position = STRING.sub("", text), 0
    while call := _CALLED.search(text, position):
        position = call.end()
        is_figure = re.match(r"(plt|ax\w*|fig)\.", call[1])
        if is_figure or (call[2] in _ANALYSES and (call[1] or call[2] not in own)):
            position = call.start()
            text = text[:position] + text[closing(text, call.end() - 1) :]
    return text


def is_command(statement: str) -> bool:
    """Tell one call, or a word with its options, from a piece of an expression."""
    statement = STRING.sub("", statement)
    if call := _CALLED.match(statement):
        return closing(statement, call.end() - 1) == len(statement)
    return bool(re.fullmatch(r"[A-Za-z]{3,}( +[A-Za-z]+)*", statement))


def asks_or_draws(statement: str) -> bool:
    return bool(_CALLED.match(statement)) and not without_analyses(statement, ()).strip()


def has_only_algebra(text: str) -> bool:
    """Tell text with no call, range, string or part, which can fail only by a slip."""
    return not re.search(r"""\w{3}\s*\(|\w[\[.][^\d*/^]|[:{"]|(?<![\w)\]])'""", text)


def symbols_of(statement: str) -> list[str]:
    """Return the names that ``syms`` declares, other than the variables of a model."""
    words = statement.split()
    return [word for word in words[1:] if word not in {"s", "z"}] if words[0] == "syms" else []
