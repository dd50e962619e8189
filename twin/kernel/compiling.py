"""Compiling with numba, and keeping the result between runs."""

import hashlib
import logging
import os
import tempfile
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

from twin.kernel import stopwatch

Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime nothing can be allocated, and passing arrays costs no reference counts.
_OPTIONS: dict[str, Any] = {"nogil": True, "_nrt": False, "error_model": "numpy"}
_INTERNAL: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, **_OPTIONS}
# This code is branches and short loops. Unrolling and vectorising them only takes time.
_SETTINGS = {"OPT": type(vars(numba.config)["OPT"])(1), "LOOP_VECTORIZE": 0}
_TWIN = Path(__file__).parent.parent
_entry_points: set[object] = set()


def compiled(function: Function) -> Function:
    """For functions that Python calls. They release the GIL, and their code is cached."""
    folder = _cache_folder(Path(function.__code__.co_filename).parent)
    usual = _configure({"CACHE_DIR": folder or ""})
    try:
        dispatcher = numba.njit(cache=folder is not None, **_OPTIONS)(function)
    finally:
        _configure(usual)
    _entry_points.add(dispatcher)
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """For functions that only compiled code calls."""
    return cast(Function, numba.njit(forceinline=True, **_INTERNAL)(function))


def called(function: Function) -> Function:
    """The same, for rare paths with many callers, whose copies would only slow the compiler."""
    return cast(Function, numba.njit(**_INTERNAL)(function))


def _configure(settings: Mapping[str, object]) -> dict[str, object]:
    """numba's settings are global, so the old ones are returned to be put back."""
    usual = {name: getattr(numba.config, name) for name in settings}
    vars(numba.config).update(settings)
    return usual


@cache
def _cache_folder(package: Path) -> str | None:
    """Named after the sources: numba alone misses a change to a callee in another file."""
    digest = hashlib.sha256()
    for folder in (_TWIN, _TWIN / "kernel", package.parent, package):
        for source in sorted(folder.glob("*.py")):
            digest.update(source.read_bytes())
    for root in (os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir("batchtwin")):
        if root and _writable(Path(root, digest.hexdigest()[:16])):
            return str(Path(root, digest.hexdigest()[:16]))
    private = _private_temporary_folder()
    return None if private is None else str(private / digest.hexdigest()[:16])


def _private_temporary_folder() -> Path | None:
    """Cached code is executed, so a folder that someone else can write to will not do."""
    if not hasattr(os, "getuid"):
        return None
    folder = Path(tempfile.gettempdir(), f"batchtwin-{os.getuid()}")
    if not _writable(folder):
        return None
    status = folder.lstat()
    return folder if status.st_uid == os.getuid() and not status.st_mode & 0o022 else None


def _writable(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


class _Watch(event.Listener):
    """Says that compiling has begun, times it, and gives it its settings."""

    def __init__(self) -> None:
        self._usual: dict[str, object] = {}

    def on_start(self, event: Any) -> None:
        if event.data["dispatcher"] in _entry_points:
            if not stopwatch.seconds_compiling():
                logging.getLogger("batchtwin").warning(
                    "Compiling, for up to half a minute. Later runs reuse the result."
                )
            self._usual = _configure(_SETTINGS)
            stopwatch.start()

    def on_end(self, event: Any) -> None:
        if event.data["dispatcher"] in _entry_points:
            stopwatch.stop()
            _configure(self._usual)


event.register("numba:compile", _Watch())  # type: ignore[no-untyped-call]
