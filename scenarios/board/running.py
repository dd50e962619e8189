"""The search or risk study that is running, and what becomes of its results."""

import threading
from dataclasses import dataclass
from itertools import count

from optimiser.result import Result
from scenarios.board.history import History
from scenarios.board.jobs.searches import search_of, with_search
from scenarios.board.jobs.tasks import Assessing, Searching, Warming
from scenarios.board.jobs.worker import News, Worker
from scenarios.board.situation import Situation
from scenarios.faults import internal_fault
from scenarios.reports.page.views import Data
from twin.errors import InputError

_WARMING = 0  # the number of that task
_LOWEST_PRIORITY = 19


@dataclass
class _Job:
    number: int
    task: Searching | Assessing
    at: Situation  # for which it was begun
    tab: str
    fraction: float = 0.0
    stopping: bool = False
    shown: bool = False  # whether a plan of its own is in view


class Running:
    """Its callers hold the `lock`, but for `status` and `close`."""

    def __init__(self, history: History, lock: threading.RLock) -> None:
        self._history, self._lock, self._numbers = history, lock, count(_WARMING + 1)
        self._worker = Worker(self._hear)
        self._compiler = Worker(self._hear_compiler, _LOWEST_PRIORITY)
        self._job: _Job | None = None
        self._compiling = self._warming = False
        self._risk: tuple[object, object] = (None, None)  # the plan, and the data
        self.faults: list[str] = []  # of the last job
        self.news = 0  # counts what there is to show that is no step

    @property
    def searching(self) -> bool:
        return self._job is not None and isinstance(self._job.task, Searching)

    def status(self) -> Data:
        job = self._job
        kind = "search" if job and isinstance(job.task, Searching) else "risk"
        return {
            "compiling": self._compiling,
            "warming": self._warming or self._compiler.alive,
            "job": job and {"kind": kind, "fraction": job.fraction, "stopping": job.stopping},
        }

    def risk_of(self, at: Situation) -> object:
        return self._risk[1] if self._risk[0] == _plan_of(at) else None

    def warm_up(self) -> None:
        """Compiles what the first search needs, and then in the background what later ones may."""
        self._warming = True
        self._worker.give(_WARMING, Warming(self._history.at.scenario))

    def begin(self, task: Searching | Assessing, at: Situation, tab: str) -> None:
        if self.searching:
            raise InputError("A search is running. Stop it first.")
        self.drop()
        self._job = _Job(next(self._numbers), task, at, tab)
        self._worker.give(self._job.number, task)

    def stop(self) -> None:
        """A search hands in its best. One that still waits for the compiler has none."""
        if self._job and self.searching and not (self._compiling or self._warming):
            self._job.stopping = True
            self._worker.stop(self._job.number)
        else:
            self.drop()

    def drop(self) -> None:
        if self._job:
            self._worker.stop(self._job.number)
        self._job, self.faults = None, []

    def close(self) -> None:
        with self._lock:
            self._job, self._warming = None, False
        self._worker.close()
        self._compiler.close()

    def _hear(self, news: News) -> None:
        if news.kind == "beat":
            fraction, self._compiling = news.content
            if (job := self._job) and job.number == news.task:
                job.fraction = fraction
            return
        with self._lock:
            self._compiling = False
            if news.task in (_WARMING, None) and news.kind != "interim":
                if self._warming and news.kind == "result":
                    self._compiler.give(_WARMING, Warming(self._history.at.scenario, rest=True))
                self._warming = False
            if (job := self._job) is None or news.task not in (job.number, None):
                return
            try:
                self._take(job, news)
            except Exception as error:  # or the page would wait for good
                self.drop()
                told = isinstance(error, InputError) and list(error.faults)
                self.faults, self.news = told or [internal_fault(error)], self.news + 1

    def _hear_compiler(self, news: News) -> None:
        if news.kind in ("result", "fault"):
            self._compiler.close()

    def _take(self, job: _Job, news: News) -> None:
        if news.kind == "fault":
            raise InputError(*news.content)
        if isinstance(job.task, Assessing):
            self._risk, self.news = (_plan_of(job.at), news.content), self.news + 1
        else:
            result: Result = news.content
            search = search_of(job.task, result, over=news.kind == "result")
            new = with_search(job.at, result, search, self._history.store.put(search))
            self._history.front(new, result.front)
            self._history.push(new, job.at, job.tab, in_place=job.shown)
            job.shown = True
        if news.kind == "result":
            self._job = None


def _plan_of(at: Situation) -> object:
    return at.state.plant, at.state.amendments, at.state.schedule
