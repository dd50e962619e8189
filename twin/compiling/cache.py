"""Keeps compiled code between runs. Whatever is wrong with the cache costs only a compilation.

numba's own cache fails on a damaged file or a full disk, and misses a change to a callee in another
file. This one takes its place on a dispatcher.
"""

import hashlib
import logging
import os
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import caching, compiler, serialize
from numba.core.runtime.nrt import rtsys

_CHECKSUM_BYTES = 32


class Cache(caching.NullCache):
    """A file for each signature, which begins with its checksum: damaged code would crash."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba's own also loads all that compiling needs, which takes half a second.
        rtsys.initialize(context)
        for path in self._paths(signature, context):
            with suppress(Exception):  # unpickling raises whatever it meets
                content = path.read_bytes()
                checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                if hashlib.sha256(code).digest() == checksum:
                    return compiler.CompileResult._rebuild(context, *pickle.loads(code))  # type: ignore[no-untyped-call]
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        code = serialize.dumps(result._reduce())  # type: ignore[no-untyped-call]
        for path in self._paths(signature, result.target_context):
            draft = path.with_suffix(f".{os.urandom(6).hex()}.part")
            try:
                path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                draft.write_bytes(hashlib.sha256(code).digest() + code)
                draft.replace(path)
                return
            except OSError:
                with suppress(OSError):
                    draft.unlink()
        _say_that_nothing_is_kept()

    def _paths(self, signature: Any, context: Any) -> Iterator[Path]:
        function = self._function
        key = (function.__module__, signature, context.codegen().magic_tuple())
        name = f"{function.__name__}-{_digest(repr(key).encode())}.nbc"
        packages = frozenset({"twin", function.__module__.partition(".")[0]})
        return (root / _version_of(packages) / name for root in _roots())


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


@cache
def _version_of(packages: frozenset[str]) -> str:
    folders = [Path(sys.modules[name].__path__[0]) for name in sorted(packages)]
    sources = [path.read_bytes() for folder in folders for path in sorted(folder.rglob("*.py"))]
    return _digest(b"".join([f"{sys.version} {numba.__version__}".encode(), *sources]))


def _roots() -> Iterator[Path]:
    """Up to the first that can be written. One that cannot may still be read."""
    for root in _candidates():
        yield root
        with suppress(OSError):
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            if os.access(root, os.W_OK):
                return


def _candidates() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    yield Path(platformdirs.user_cache_dir("batchtwin"))
    if private := _private_temporary_folder():
        yield private


def _private_temporary_folder() -> Path | None:
    """Cached code is executed, so a folder that someone else can write to will not do."""
    if not hasattr(os, "getuid"):
        return None
    try:
        folder = Path(tempfile.gettempdir(), f"batchtwin-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return None
    return folder if status.st_uid == os.getuid() and not status.st_mode & 0o022 else None


@cache
def _say_that_nothing_is_kept() -> None:
    logging.getLogger("batchtwin").warning(
        f"The compiled code cannot be saved in {next(_roots())}, so each run compiles again. "
        "Set NUMBA_CACHE_DIR to a folder that can be written."
    )
