"""Noticing that a file has changed on disk since the board read it."""

from contextlib import suppress
from pathlib import Path

from scenarios.board.work.sources import digest_of
from scenarios.board.work.state import Input, State
from scenarios.files.formats.sources import read_bytes
from twin.errors import InputError


class Watch:
    def __init__(self) -> None:
        self._digests: dict[str, tuple[object, str]] = {}  # by path, with what its status was
        self._passed_over: set[tuple[str, str | None]] = set()

    def changed(self, state: State) -> list[Input]:
        """A schedule is of no more use once "now" is set."""
        return [
            own
            for own in state.inputs
            if (digest := self._digest(own.path)) not in (None, own.source.digest)
            if (own.path, digest) not in self._passed_over
            if not (own.role == "schedule" and state.past)
        ]

    def pass_over(self, state: State, role: str) -> None:
        """Until it changes again."""
        self._passed_over |= {
            (o.path, self._digest(o.path)) for o in state.inputs if o.role == role
        }

    def _digest(self, path: str) -> str | None:
        """None while it is gone or cannot be read, as when a program saves it."""
        with suppress(OSError, InputError):
            status = Path(path).stat()
            mark = status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
            if self._digests.get(path, (None,))[0] != mark:
                self._digests[path] = mark, digest_of(read_bytes(Path(path)))
            return self._digests[path][1]
        return None
