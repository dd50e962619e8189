"""Compiling with numba."""

import logging
from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from twin.compiling import stopwatch
from twin.compiling.cache import Cache

Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime nothing can be allocated, and passing arrays costs no reference counts.
_OPTIONS: dict[str, Any] = {"nogil": True, "_nrt": False, "error_model": "numpy"}
_INTERNAL: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, **_OPTIONS}
# This code is branches and short loops. Unrolling and vectorising them only takes time.
_SETTINGS = {"OPT": type(vars(numba.config)["OPT"])(1), "LOOP_VECTORIZE": 0}
_entry_points: set[object] = set()


def compiled(function: Function) -> Function:
    """For functions that Python calls. They release the GIL, and their code is cached."""
    dispatcher: Any = numba.njit(**_OPTIONS)(function)
    dispatcher._cache = Cache(function)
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


class _Watch(event.Listener):
    """Says that compiling has begun, times it, and gives it its settings."""

    def __init__(self) -> None:
        self._usual: dict[str, object] = {}

    def on_start(self, event: Any) -> None:
        if event.data["dispatcher"] in _entry_points:
            if not stopwatch.seconds_compiling():
                logging.getLogger("batchtwin").warning(
                    "Compiling, for about half a minute. Later runs reuse the result."
                )
            self._usual = _configure(_SETTINGS)
            stopwatch.start()

    def on_end(self, event: Any) -> None:
        if event.data["dispatcher"] in _entry_points:
            stopwatch.stop()
            _configure(self._usual)


event.register("numba:compile", _Watch())  # type: ignore[no-untyped-call]
