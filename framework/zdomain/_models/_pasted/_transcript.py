"""Cutting a pasted session into what was typed and what was printed in answer."""

import re
from dataclasses import dataclass, field

from zdomain._models._pasted._printout import ends_printout, is_caption, is_printout, uncommented
from zdomain._models._pasted._statements import (
    PROMPT,
    asks_or_draws,
    is_code,
    is_idle,
    parts_of,
    statements_of,
    words_in,
)
from zdomain.expressions._dialects import respelt
from zdomain.expressions._layout import STRING, has_bar, without_remarks
from zdomain.expressions._rows import split_outside

_GOES_ON = re.compile(r"\s*(\.\.\.:?|>)( |$)")
_OUT = re.compile(r"\s*Out ?\[\d+\]: ?")
_COMMENT = re.compile(r"\s*(%|#(?!\d))")
_LABEL = re.compile(r"\s*(?P<name>[^\W\d]\w*)(?P<part>\.[a-e])? =\s*")
_MATRIX = re.compile(r"\s*(\w+\.[a-e]|[A-Ea-e]) =\s*(\[.*(?<!\];))?")
_ROW = re.compile(r"(\s*[xy]\d+ )?[-+\d.e\s\[\],]+")
_TITLE = re.compile(r"\s*(<\w+>: |Transfer function[: ]|Zero/pole/gain:)")
_NAME = re.compile(r"\s*(?:Transfer function '(\w+)'|(\w+)(?:\.[a-e])? =)|(?s:.*?)(\w+)\([sz]\) =")
_NUMBERS = re.compile(r"\s*\w+ =(\s*(Columns?|through|and|[-+*:\d.ei]))*(?<=[\di.])\s*")
_REPR = re.compile(r"\s*<?(TransferFunction|StateSpace|ZerosPolesGain)\w*[( ]")
_FIELD = re.compile(r"\s*([A-Ea-e]|num|den|dt) *=[^A-Za-df-z]*")
_SHOWN = re.compile(r"(?:print|disp|display)\(([^,'\"]*(?:\(.*\))?)\)", re.DOTALL)
_FAILURE = re.compile(r"(?m)^\s*(Error\b|error: |Traceback \(|Unrecognized |Undefined |\w+Error: )")


@dataclass
class Output:
    """One thing that was printed."""

    text: str = ""

    @property
    def name(self) -> str | None:
        match = _NAME.match(self.text)
        return match[match.lastindex or 0] if match else None

    @property
    def is_numbers(self) -> bool:
        return bool(_NUMBERS.fullmatch(self.text))

    @property
    def is_model(self) -> bool:
        return is_printout(self.text) or bool(_REPR.match(self.text) or " x1" in self.text)

    @property
    def is_failure(self) -> bool:
        return bool(_FAILURE.search(self.text))

    @property
    def is_whole(self) -> bool:
        if _REPR.match(self.text):
            return not _is_open(self.text)
        return self.is_numbers or any(map(ends_printout, self.text.split("\n")))


@dataclass
class Step:
    """A statement, and what it printed. Output that no statement accounts for has none."""

    statement: str
    shows: bool = False
    outputs: list[Output] = field(default_factory=list)

    @property
    def subject(self) -> str:
        """The statement, or what it hands to ``print``."""
        shown = _SHOWN.fullmatch(self.statement)
        return shown[1].strip() if shown else self.statement

    @property
    def names(self) -> list[str]:
        """The names under which its results are shown."""
        return parts_of(self.statement)[0] or [
            self.subject if self.subject.isidentifier() else "ans"
        ]

    def may_print(self, output: Output) -> bool:
        if not self.shows or is_idle(self.statement):
            return False
        if output.name is not None:
            return output.name in self.names and all(o.name != output.name for o in self.outputs)
        return output.is_model and not self.outputs and not asks_or_draws(self.subject)


class Transcript:
    """The commands and outputs of a text, in order."""

    def __init__(self, text: str) -> None:
        self.parts: list[str | Output] = []
        self._names: set[str] = set()
        lines = [line for line in uncommented(text).split("\n") if line.strip()]
        self.has_prompt = any(map(PROMPT.match, lines))
        self._is_python = bool(re.search(r"(?m)^\s*(>>>|In ?\[|import |from |<\w+>: )", text))
        plain = ["" if _COMMENT.match(x) or PROMPT.match(x) else STRING.sub("", x) for x in lines]
        bars = [i for i, line in enumerate(plain) if has_bar(f"1\n{line}\n1")]
        fractions = {i + offset for i in bars for offset in (-1, 0, 1)}
        for i, line in enumerate(lines):
            is_captioned = any(map(ends_printout, lines[i + 1 : i + 2]))
            self._take(line, is_printed=i in fractions or is_captioned)

    @property
    def commands(self) -> list[str]:
        return [part for part in self.parts if isinstance(part, str) and statements_of(part)]

    @property
    def outputs(self) -> list[Output]:
        return [part for part in self.parts if isinstance(part, Output)]

    @property
    def is_session(self) -> bool:
        """Whether there are commands, and not only matrices that a caption describes."""
        if self.has_prompt or not self.outputs:
            return bool(self.commands)
        return not all(map(_FIELD.fullmatch, self.commands))

    def _take(self, line: str, *, is_printed: bool) -> None:
        last = self.parts[-1] if self.parts else ""
        if isinstance(last, Output) and _ROW.fullmatch(line):  # most lines of a large matrix
            last.text += line + "\n"
            return
        if PROMPT.match(line):
            self.parts.append(line)
        elif isinstance(last, str) and (_is_open(last) or (last and _GOES_ON.match(line))):
            more = _GOES_ON.match(line)
            self.parts[-1] = f"{last}\n{line[more.end() if more else 0 :]}"
        elif _COMMENT.match(line):
            return
        elif out := _OUT.match(line):
            self.parts.append(Output(line[out.end() :] + "\n"))
        elif not is_printed and self._is_typed(line, last):
            self.parts.append(line)
        elif isinstance(last, Output) and not _starts_anew(line, last):
            last.text += line + "\n"
        else:
            self.parts.append(Output(line + "\n"))
        if isinstance(part := self.parts[-1], str):
            self._names.update(name for step in self._steps(part) for name in step.names)
        elif part.name:
            self._names.add(part.name)

    def _is_typed(self, line: str, last: str | Output) -> bool:
        """Tell a command that has no prompt from a line of output."""
        if isinstance(last, Output):
            is_field = _MATRIX.fullmatch(line) or is_caption(line)
            if _is_open(last.text) or (is_field and not last.is_whole):
                return False
        elif last and _MATRIX.fullmatch(line) and _SHOWN.search(last):
            return False
        if _LABEL.fullmatch(line) or _REPR.match(line):
            return False
        if re.match(r"\s*\w+\([sz]\) =", line):
            return isinstance(last, Output) and last.is_whole
        if Output(line).is_numbers and self.has_prompt and not self._is_python:
            # Octave prints a number beside its name.
            return not any(step.may_print(Output(line)) for step in self._last_steps())
        is_algebra = not re.search(r"[:=]|\w\s+\w|^\s*([sz]|[xuy]\d+)\s*$", line)
        return is_code(line) or (is_algebra and bool(self._names & {*words_in(line)} - {"s", "z"}))

    def _last_steps(self) -> list[Step]:
        return self._steps(self.commands[-1]) if self.commands else []

    def _steps(self, command: str) -> list[Step]:
        """Return the statements. A ``;`` hides a result, and so does Python's assignment."""
        steps: list[Step] = []
        for piece in split_outside(without_remarks(command), ";"):
            if steps:
                steps[-1].shows = steps[-1].subject != steps[-1].statement
            for statement in statements_of(respelt(piece)):
                steps.append(Step(statement, not (self._is_python and parts_of(statement)[0])))
        return steps

    def steps(self) -> list[Step]:
        """Return the statements, each with its output.

        Lines that were entered together are all shown before the first of their outputs.
        """
        steps: list[Step] = []
        typed: list[Step] = []
        printed: list[Output] = []
        for part in [*self.parts, ""]:
            if isinstance(part, Output):
                printed.append(part)
                continue
            if printed or not part:
                steps += _paired(typed, printed)
                typed, printed = [], []
            typed += self._steps(part)
        return steps


def _paired(steps: list[Step], outputs: list[Output]) -> list[Step]:
    """Give each output, from the last, to the last statement that may have printed it."""
    others: list[Step] = []
    for output in reversed(outputs):
        if source := next((step for step in reversed(steps) if step.may_print(output)), None):
            source.outputs.insert(0, output)
        elif output.name or not any(step.shows and asks_or_draws(step.subject) for step in steps):
            others.insert(0, Step("", outputs=[output]))
        else:  # a table, such as that of damp(G), which may have a sample time or a ruler
            others.insert(0, Step("", outputs=[output if output.is_failure else Output()]))
    return steps + others


def _is_open(text: str) -> bool:
    code = STRING.sub("", without_remarks(text + "\n"))
    is_continued = not code.endswith("\n") or code.endswith("\\\n")
    return is_continued or sum(map(code.count, "([{")) > sum(map(code.count, ")]}"))


def _starts_anew(line: str, output: Output) -> bool:
    if not output.text.strip() or _LABEL.fullmatch(output.text):
        return False
    if _MATRIX.fullmatch(line) or re.match(r"\s*dt = ", line):
        return output.is_whole
    return bool(_LABEL.fullmatch(line) or _TITLE.match(line)) or Output(line).is_numbers
