"""The standard streams: colour and progress on a terminal, and plain text anywhere else."""

import errno
import io
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING, Self, TextIO

from twin.errors import InputError

if TYPE_CHECKING:
    from rich.console import Console, RenderableType

_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL)  # the second is Windows' word for it
_UNWRAPPED = 10**6


def write(text: str) -> bool:
    """To standard output. False if nobody reads it any more, which must not cost the verdict."""
    try:
        print(text, end="", flush=True)
    except OSError as error:
        _silence(sys.stdout)
        if error.errno not in _CLOSED_PIPE:
            raise InputError(f"standard output: cannot be written: {error.strerror}.") from None
        return False
    return True


def say(message: str) -> None:
    """To standard error."""
    try:
        if sys.stderr is not None:
            print(message, file=sys.stderr, flush=True)
    except OSError:
        _silence(sys.stderr)


def show(parts: Iterable["RenderableType"]) -> None:
    """Paragraphs. In a file or a pipe each message stays on one line."""
    console = _console(sys.stdout)
    if console.is_terminal:
        _print(console, parts)
        return
    console.file = text = io.StringIO()
    _print(console, parts)
    write("".join(f"{line.rstrip()}\n" for line in text.getvalue().splitlines()))


def _print(console: "Console", parts: Iterable["RenderableType"]) -> None:
    for number, part in enumerate(filter(None, parts)):
        if number:
            console.line()
        console.print(part)


def _is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


def _console(stream: TextIO) -> "Console":
    from rich.console import Console

    terminal = _is_terminal(stream)
    return Console(
        file=stream,
        force_terminal=terminal,
        force_jupyter=False,
        width=None if terminal else _UNWRAPPED,
        markup=False,
        emoji=False,
        highlight=False,
    )


def _silence(stream: TextIO) -> None:
    """Python flushes once more on exit, and would complain again."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


class ProgressLine:
    """While it is shown, whatever is printed to standard error appears above it."""

    def __init__(self) -> None:
        self._done = self._expected = 0
        self._bar = None
        if _is_terminal(sys.stderr):
            from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

            columns = (
                BarColumn(20),
                TaskProgressColumn(),
                TextColumn("{task.description}", markup=False),
            )
            console = _console(sys.stderr)
            self._bar = Progress(
                *columns,
                console=console,
                transient=True,
                redirect_stdout=False,
                refresh_per_second=5,
            )
            self._task = self._bar.add_task("", total=1)

    def __enter__(self) -> Self:
        if self._bar is not None:
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.stop()

    def show(self, fraction: float, text: str) -> None:
        if self._bar is not None:
            self._bar.update(self._task, completed=fraction, description=text)

    def expect(self, steps: int) -> None:
        self._expected = steps

    def count(self, message: str) -> None:
        """One more of a study's steps is done. The message stays, and is shown in logs too."""
        self._done += 1
        say(f"[{self._done} of {self._expected}] {message}" if self._expected else message)
        if self._expected:
            self.show(self._done / self._expected, "of the searches")
