"""Writing files so that nothing is lost: whole or not at all, and never over an input."""

import json
import os
import secrets
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from twin.errors import InputError
from twin.plant.reading import Reading


def json_text(document: object) -> str:
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def _draft_in(folder: Path) -> Path:
    return folder / f".{secrets.token_hex(6)}.part"


def write_atomically(path: Path, content: bytes) -> None:
    draft = _draft_in(path.parent)
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        hint = " Is it open in another program?" if isinstance(error, PermissionError) else ""
        raise InputError(f"{path}: cannot be written: {error.strerror}.{hint}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def is_input(path: Path, inputs: Iterable[Path | None]) -> bool:
    for source in inputs:
        with suppress(OSError):
            if source is not None and path.samefile(source):
                return True
    return False


def refuse_source(path: Path, readings: Iterable[Reading]) -> None:
    if is_input(path, (Path(reading.source) for reading in readings)):
        raise InputError(f"{path}: is a file that the scenario was read from. Choose another name.")


class OutputFolder:
    """Checked when it is made, which is before a long search."""

    def __init__(self, path: Path, names: Iterable[str], inputs: Iterable[Path | None]) -> None:
        self.path = path
        self._inputs = list(inputs)
        self._faults: list[str] = []
        self._rescue: Path | None = None
        for name in names:
            self._refuse_input(path / name)
        try:
            path.mkdir(parents=True, exist_ok=True)
            probe = _draft_in(path)  # on Windows, tempfile would try a locked folder for ever
            probe.touch(exist_ok=False)
            probe.unlink()
        except OSError as error:
            raise InputError(f"{path}: cannot be the output folder: {error.strerror}.") from None

    def write(self, name: str, content: bytes | str) -> None:
        """A file that cannot be written goes to a temporary folder, and `close` says so."""
        content = content.encode() if isinstance(content, str) else content
        try:
            self._refuse_input(self.path / name)
            write_atomically(self.path / name, content)
        except InputError as error:
            self._faults.append(f"{error}{self._rescued(name, content)}")

    def close(self) -> None:
        if self._faults:
            raise InputError(*self._faults)

    def _refuse_input(self, path: Path) -> None:
        if is_input(path, self._inputs):
            raise InputError(f"{path}: is an input of this run. Choose another folder for --out.")

    def _rescued(self, name: str, content: bytes) -> str:
        try:
            self._rescue = self._rescue or Path(tempfile.mkdtemp(prefix="batchtwin-"))
            write_atomically(self._rescue / name, content)
        except (OSError, InputError):
            return ""
        return f" It was saved as {self._rescue / name} instead."
