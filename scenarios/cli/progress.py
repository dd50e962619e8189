"""The standard streams: a line of progress, shown only on a terminal, and closed pipes."""

import os
import shutil
import sys
import time
from types import TracebackType
from typing import Self

_BAR_WIDTH = 20
_REDRAW_SECONDS = 0.1


def drop_output() -> None:
    """After a closed pipe: Python flushes once more on exit, and would complain about it again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


class ProgressLine:
    def __init__(self) -> None:
        self._on_terminal = sys.stderr.isatty()
        self._drawn_at = 0.0
        self._width = self._done = self._expected = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._draw("")

    def show(self, fraction: float, text: str) -> None:
        if time.monotonic() - self._drawn_at >= _REDRAW_SECONDS:
            self._drawn_at = time.monotonic()
            filled = "#" * round(_BAR_WIDTH * fraction)
            self._draw(f"[{filled:.<{_BAR_WIDTH}}] {fraction:4.0%}  {text}")

    def say(self, message: str) -> None:
        """A message that stays, and is shown in logs too."""
        self._draw("")
        print(message, file=sys.stderr, flush=True)

    def expect(self, steps: int) -> None:
        self._expected = steps

    def count(self, message: str) -> None:
        """One more of a study's steps is done."""
        self._done += 1
        self.say(f"[{self._done} of {self._expected}] {message}" if self._expected else message)

    def _draw(self, line: str) -> None:
        if self._on_terminal and (line or self._width):
            line = line[: shutil.get_terminal_size().columns - 1]
            print(f"\r{line:<{self._width}}\r", end="", file=sys.stderr, flush=True)
            self._width = len(line)
