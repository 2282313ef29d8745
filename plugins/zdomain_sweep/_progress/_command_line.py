"""Where a command keeps its progress, and what it says about resuming."""

import shlex
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import zdomain as zd
from zdomain_sweep._progress._file import ProgressFile
from zdomain_sweep._progress._keeper import Keeper
from zdomain_sweep._progress._plan import Plan
from zdomain_sweep._workers._signals import Stop


@contextmanager
def kept(command: str, *, resume: bool) -> Iterator[tuple[Stop, Keeper]]:
    """Give a command its stop and its keeper, which last until its result has been written."""
    import click

    context = click.get_current_context(silent=True)
    with ExitStack() as stack:
        hold = stack.enter_context if context is None else context.with_resource
        keeper = _CommandKeeper(command, context.params.get("out") if context else None, resume)
        stop = hold(Stop())
        hold(keeper.until_written())
        yield stop, keeper


class _CommandKeeper(Keeper):
    """Keeps the progress beside the output file. With none, it writes a file only if it must."""

    def __init__(self, command: str, out: Path | None, resume: bool) -> None:
        self._command, self._resume = command, resume
        self._place = Path(f"{command}.progress")
        is_file = False
        with suppress(OSError, ValueError, RuntimeError):  # writing the output will say why
            if out is not None and (out.is_file() or not out.exists()):
                # /dev/stdout may be a link to a file.
                self._place = Path(f"{out.resolve() if out.is_symlink() else out}.progress")
                is_file = True
        advice = "To compute the rest, repeat the command with --resume."
        super().__init__(advice, self._place if resume or is_file else None)
        self._is_saved = False

    @contextmanager
    def following(self, plan: Plan) -> Iterator[None]:
        if self._path is not None and not self._resume:
            self._set_aside()
        with super().following(plan):
            self._is_saved = self._path is not None
            if self._resume and not self.finished.rows:
                _say(f"There are no points in {self._place} to resume from; starting afresh.")
            yield
        if not (self.is_complete or self._is_saved) and self.finished.entries():
            self._save()

    @contextmanager
    def until_written(self) -> Iterator[None]:
        """Delete the progress only once the whole result is safe, and else say how to go on."""
        # Click before 8.2 does not pass an error on to what it closes.
        earlier_error = sys.exception()
        try:
            yield
        finally:
            if self._is_saved:
                self._conclude(is_written=sys.exception() is earlier_error)

    def _conclude(self, *, is_written: bool) -> None:
        if self.is_complete and is_written:
            with suppress(OSError):
                self._place.unlink()
        elif self.is_complete:
            _say(
                f"The points are kept in {self._place}, for --resume. "
                "For another output file, rename it to match."
            )
        else:
            _say(f"The finished points are kept in {self._place}. To compute the rest, run")
            _say(f"  {self._resuming_line()}")

    def _resuming_line(self) -> str:
        words = sys.argv[1:]
        if words[:1] != [self._command]:  # the command line was run from within a program
            return "the same command with --resume"
        if not self._resume:
            words.insert(words.index("--") if "--" in words else len(words), "--resume")
        is_module = Path(sys.argv[0]).name == "__main__.py"
        program = [sys.executable, "-m", "zdomain"] if is_module else [sys.argv[0]]
        join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
        return join([*program, *words])

    def _set_aside(self) -> None:
        """Move an earlier run's progress out of the way, in case --resume was only forgotten."""
        old = Path(f"{self._place}.old")
        try:
            if not self._place.is_file():
                return
            self._place.replace(old)
        except OSError as error:
            raise zd.InputError(f"cannot move {self._place} aside: {error.strerror}") from None
        _say(
            f"An earlier run's {self._place} is now {old}. "
            "To finish that run, rename it back and repeat its command with --resume."
        )

    def _save(self) -> None:
        try:
            self._set_aside()
            with closing(ProgressFile(self._place, self.finished.plan)) as file:
                file.open()
                file.add(self.finished.entries())
        except zd.InputError as error:
            _say(f"warning: {error}")
            self.advice = "The finished points could not be kept; -o FILE keeps them beside FILE."
        else:
            self._is_saved = True


def _say(line: str) -> None:
    print(line, file=sys.stderr)
