"""Runs tasks in turn in a second process, so that no search or compiler holds up the page."""

import logging
import multiprocessing
import os
import pickle
import queue
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from scenarios.faults import internal_fault
from twin.compiling.stopwatch import seconds_compiling
from twin.errors import InputError

if TYPE_CHECKING:
    from scenarios.board.jobs.tasks import Task

_BEAT_SECONDS = 0.2
_COMPILING_LINGERS = 1.5  # seconds, which bridge the gap from one function to the next


class News(NamedTuple):
    """A `beat` has how far the task is, and whether it is compiling. A `fault` has messages."""

    task: int | None  # None is all: the process has ended
    kind: Literal["beat", "interim", "result", "fault"]
    content: Any


class Worker:
    """Its process starts with its first task, and ends with the board's, however that ends."""

    def __init__(self, hear: Callable[[News], None], niceness: int = 5) -> None:
        self._hear, self._niceness = hear, niceness
        self._process: multiprocessing.process.BaseProcess | None = None
        self._outbox: queue.SimpleQueue[tuple[int, bytes | None] | None] = queue.SimpleQueue()

    @property
    def alive(self) -> bool:
        return self._process is not None

    def give(self, number: int, task: "Task") -> None:
        if self._process is None:
            self._start()
        self._outbox.put((number, pickle.dumps(task)))

    def stop(self, number: int) -> None:
        self._outbox.put((number, None))

    def close(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            self._outbox.put(None)
            process.kill()
            process.join()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        own, other = context.Pipe()
        process = context.Process(target=_work, args=(other, self._niceness), daemon=True)
        process.start()
        other.close()
        self._process, self._outbox = process, queue.SimpleQueue()
        threading.Thread(target=_send, args=(own, self._outbox), daemon=True).start()
        threading.Thread(target=self._listen, args=(own, process), daemon=True).start()

    def _listen(self, pipe: Connection, process: multiprocessing.process.BaseProcess) -> None:
        with suppress(EOFError, OSError):
            while True:
                self._hear(pipe.recv())
        if self._process is process:
            self.close()
            self._hear(News(None, "fault", ["The search's process has ended. Try again."]))


def _send(pipe: Connection, outbox: "queue.SimpleQueue[object]") -> None:
    """On a thread of its own, as a full pipe makes the sender wait."""
    with suppress(OSError):
        while (message := outbox.get()) is not None:
            pipe.send(message)


class _Line:
    def __init__(self, number: int, send: Callable[[News], None]) -> None:
        self.number, self._send = number, send
        self.stopped = False
        self.progress: Callable[[], float] = lambda: 0.0
        self._on_stop: Callable[[], None] = lambda: None

    def on_stop(self, action: Callable[[], None]) -> None:
        self._on_stop = action
        if self.stopped:
            action()

    def stop(self) -> None:
        self.stopped = True
        self._on_stop()

    def show(self, interim: object) -> None:
        self._send(News(self.number, "interim", interim))


def _work(pipe: Connection, niceness: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.getLogger("batchtwin").disabled = True  # the page says what there is to say
    if hasattr(os, "nice"):
        os.nice(niceness)
    tasks: queue.SimpleQueue[tuple[_Line, bytes]] = queue.SimpleQueue()
    lines, lock = dict[int, _Line](), threading.Lock()

    def send(news: News) -> None:
        with lock, suppress(OSError):
            pipe.send(news)

    def listen() -> None:
        with suppress(EOFError, OSError):
            while True:
                number, task = pipe.recv()
                if task is not None:
                    lines[number] = _Line(number, send)
                    tasks.put((lines[number], task))
                elif line := lines.get(number):
                    line.stop()
        os._exit(0)

    def beat() -> None:
        compiled, last = 0.0, -_COMPILING_LINGERS
        while True:
            time.sleep(_BEAT_SECONDS)
            if compiled != (compiled := seconds_compiling()):
                last = time.monotonic()
            for line in list(lines.values())[:1]:
                compiling = time.monotonic() - last < _COMPILING_LINGERS
                send(News(line.number, "beat", (line.progress(), compiling)))

    for job in (listen, beat):
        threading.Thread(target=job, daemon=True).start()
    while True:
        line, task = tasks.get()
        news = _outcome(line, task)
        del lines[line.number]
        send(news)


def _outcome(line: _Line, task: bytes) -> News:
    try:
        return News(line.number, "result", pickle.loads(task).run(line))
    except InputError as error:
        return News(line.number, "fault", list(error.faults))
    except Exception as error:
        return News(line.number, "fault", [internal_fault(error)])
