"""Ctrl-C. A search ends early on it, and the command does not let it get lost."""

import logging
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from twin.compiling.stopwatch import is_compiling

# Extension modules swallow a KeyboardInterrupt while they load, or raise another error for it.
_pressed = False


def remember_ctrl_c() -> None:
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _remember)


def raise_if_pressed() -> None:
    if _pressed:
        raise KeyboardInterrupt


def forget_ctrl_c() -> None:
    """For a command whose usual end it is."""
    global _pressed
    _pressed = False


def _remember(*_: object) -> None:
    global _pressed
    _pressed = True
    raise KeyboardInterrupt


@contextmanager
def stopping_on_ctrl_c(stop: Callable[[], None]) -> Iterator[None]:
    """The first Ctrl-C ends the search, and the second the program."""
    raise_if_pressed()
    usual = signal.getsignal(signal.SIGINT)
    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or usual not in (signal.default_int_handler, _remember):
        yield
        return

    def interrupt(*_: object) -> None:
        stop()
        signal.signal(signal.SIGINT, usual)
        if is_compiling():
            logging.getLogger("batchtwin").warning(
                "Stopping once the compiling is done. Press Ctrl-C again to quit now."
            )

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
