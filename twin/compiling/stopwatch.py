"""How long this process has spent compiling, which time limits leave out. It loads no numba."""

import time

_total = 0.0
_since: float | None = None


def seconds_compiling() -> float:
    since = _since
    return _total + (0.0 if since is None else time.monotonic() - since)


def is_compiling() -> bool:
    return _since is not None


def start() -> None:
    global _since
    _since = time.monotonic()


def stop() -> None:
    global _total, _since
    _total, _since = seconds_compiling(), None
