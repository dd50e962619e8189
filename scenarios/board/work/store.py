"""The board's folder: every step is on disk before the page hears of it.

Each step and each search is a file that is named after its content and never changed. One small
index lists the steps, and is replaced as a whole.
"""

import json
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import TypeVar

import msgspec
from filelock import FileLock, Timeout
from msgspec import Struct, structs

from scenarios.board.work.sources import Digest, Settlement, Shelf, Source, digest_of
from scenarios.board.work.state import Role, State
from scenarios.files.output import write_atomically
from twin.errors import InputError

FORMAT = 1
MOST_STEPS = 200

Saved = TypeVar("Saved")

_OWN_NAME = re.compile(r"[0-9a-f]{32}(\.\w+)?|\.[0-9a-f]{12}\.part")


class Opening(Struct, frozen=True):
    """What the board was started with."""

    paths: dict[Role, str]
    settled: tuple[Settlement, ...] = ()
    allow_late: bool = False

    def goes_on_from(self, other: "Opening") -> bool:
        """Whether it asks for nothing that the other did not."""
        same_files = self.paths.items() <= other.paths.items()
        same_flags = set(self.settled) <= set(other.settled) and self.allow_late <= other.allow_late
        return same_files and same_flags


class Release(Struct, frozen=True):
    folder: str  # within the board's
    step: Digest
    files: list[str]
    since: str  # what minute 0 was


class Index(Struct, frozen=True):
    format: int
    opening: Opening | None = None
    steps: tuple[Digest, ...] = ()
    position: int = -1  # of the step in view; those after it have been undone
    habits: tuple[Settlement, ...] = ()  # with which the last order export was read
    release: Release | None = None  # the latest


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder, self.saved = folder, folder / "saved"
        self.shelf, self._steps = Shelf(self.saved / "files"), self.saved / "steps"
        self._lock = FileLock(self.saved / "lock", thread_local=False)
        try:
            self.shelf.folder.mkdir(parents=True, exist_ok=True)
            self._steps.mkdir(exist_ok=True)
            self._lock.acquire(blocking=False)
        except Timeout:
            raise InputError(
                f"{folder}: another board is at work in it. Use that one, or give another --out."
            ) from None
        except OSError as error:
            raise InputError(f"{folder}: cannot be the board's folder: {error.strerror}.") from None
        self.index, self._states = Index(FORMAT), dict[str, State]()
        self.damage = ""  # in words, if the saved work could not be read
        try:
            self._load()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._lock.release()

    def step(self, offset: int = 0) -> State | None:
        """The one in view, or one before or after it."""
        position, steps = self.index.position + offset, self.index.steps
        return self._states[steps[position]] if 0 <= position < len(steps) else None

    @property
    def released(self) -> State | None:
        return self._states[self.index.release.step] if self.index.release else None

    def push(self, state: State, in_place: bool = False) -> None:
        kept = self.index.steps[: self.index.position + 1 - in_place]
        steps = (*kept, self._keep(state))[-MOST_STEPS:]
        self.note(steps=steps, position=len(steps) - 1)
        self._drop_steps()

    def note_release(self, state: State, folder: str, files: list[str], since: str) -> None:
        self.note(release=Release(folder, self._keep(state), files, since))

    def note(self, **changes: object) -> None:
        index = structs.replace(self.index, **changes)
        write_atomically(self.saved / "board.json", _encoded(index))
        self.index = index

    def put(self, thing: object) -> str:
        content = _encoded(thing)
        write_atomically(self._steps / f"{digest_of(content)}.json", content)
        return digest_of(content)

    def get(self, digest: str, kind: type[Saved]) -> Saved:
        return msgspec.convert(json.loads((self._steps / f"{digest}.json").read_bytes()), kind)

    def _keep(self, state: State) -> str:
        self._states[digest := self.put(state)] = state
        return digest

    def _in_use(self) -> set[str]:
        return {*self.index.steps, *([self.index.release.step] if self.index.release else [])}

    def _load(self) -> None:
        path = self.saved / "board.json"
        if not path.exists():
            return
        try:
            document = json.loads(path.read_bytes())
            if isinstance(document, dict) and document.get("format", 0) > FORMAT:
                raise _NewerError
            self.index = msgspec.convert(document, Index)
            self._states = {digest: self.get(digest, State) for digest in self._in_use()}
        except _NewerError:
            raise InputError(
                f"{path}: is from a later batchtwin. Use that, or another --out."
            ) from None
        except (OSError, ValueError, TypeError, RecursionError, msgspec.MsgspecError) as error:
            self.set_aside(str(error))
        else:
            _keep_only(
                self.shelf.folder,
                {s.digest for own in self._states.values() for s in _sources(own)},
            )

    def set_aside(self, reason: str) -> None:
        """Nothing of saved work that cannot be read is deleted."""
        aside = self.folder / f"damaged-{datetime.now():%Y-%m-%d_%H%M%S%f}"
        try:
            aside.mkdir()
            for part in (self.saved / "board.json", self._steps, self.shelf.folder):
                part.rename(aside / part.name)
            self._steps.mkdir()
            self.shelf.folder.mkdir()
        except OSError as error:
            raise InputError(
                f"{self.saved}: is damaged, and cannot be moved: {error.strerror}."
            ) from None
        self.index, self._states = Index(FORMAT), {}
        self.damage = f"The saved work could not be read ({reason}), and is now in {aside}."

    def _drop_steps(self) -> None:
        self._states = {digest: self._states[digest] for digest in self._in_use()}
        searches = (state.search for state in self._states.values() if state.search)
        _keep_only(self._steps, {*self._states, *searches})


class _NewerError(Exception):
    pass


def _encoded(thing: object) -> bytes:
    return json.dumps(msgspec.to_builtins(thing), separators=(",", ":")).encode()


def _sources(state: State) -> Iterable[Source]:
    held = (getattr(own, "source", None) for own in (*state.inputs, *state.amendments))
    return filter(None, (state.plant, *held))


def _keep_only(folder: Path, digests: set[str]) -> None:
    for name in os.listdir(folder):  # noqa: PTH208 (paths are slow to make, and few are needed)
        if name[:32] not in digests and _OWN_NAME.fullmatch(name):
            with suppress(OSError):
                (folder / name).unlink()
