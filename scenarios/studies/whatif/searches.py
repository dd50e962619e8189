"""A search as a task for any executor, whose outcome can be saved and found again."""

import hashlib
import json
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import astuple
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from optimiser.result import Bound, Result
from optimiser.search import Budget, Job, Progress
from optimiser.solve import solve
from scenarios.files.formats.sources import log
from scenarios.files.output import write_atomically
from scenarios.studies.runner import abandoned, finished
from twin.errors import InputError
from twin.plant.scenario import Scenario
from twin.plant.schedule import Batch, Schedule
from twin.replays import replay


class Effort(NamedTuple):
    """For each search."""

    seed: int
    generations: int | None
    seconds: float | None


class Search(NamedTuple):
    name: str
    scenario: Scenario
    starts: tuple[Schedule, ...]
    effort: Effort
    workers: int = 1

    @property
    def key(self) -> str:
        inputs = (version("batchtwin"), self.scenario, self.starts, self.effort)
        return hashlib.sha256(repr(inputs).encode()).hexdigest()[:24]


class Searcher(NamedTuple):
    executor: Executor
    workers: int  # local cores, which a round of few searches shares out
    folder: Path | None  # where finished searches are saved
    done: Callable[[str], None] = lambda _: None

    def run(self, searches: Sequence[Search]) -> list[Result]:
        results = {index: saved for index, s in enumerate(searches) if (saved := self._saved(s))}
        for index in results:
            self.done(f"{searches[index].name}: taken from an earlier run")
        missing = [index for index in range(len(searches)) if index not in results]
        workers = max(1, self.workers // max(1, len(missing)))
        tasks = [searches[index]._replace(workers=workers) for index in missing]
        for position, record in finished(self.executor, _search, tasks):
            search = tasks[position]
            self._save(search, record)
            results[missing[position]] = _result(search, record)
            self.done(f"{search.name}: done")
        return [results[index] for index in range(len(searches))]

    def _saved(self, search: Search) -> Result | None:
        """A damaged file only means that the search is done again."""
        if self.folder is not None:
            with suppress(OSError, ValueError, KeyError, TypeError):
                return _result(
                    search, json.loads((self.folder / f"{search.key}.json").read_bytes())
                )
        return None

    def _save(self, search: Search, record: dict[str, Any]) -> None:
        if self.folder is not None:
            try:
                self.folder.mkdir(exist_ok=True)
                write_atomically(self.folder / f"{search.key}.json", json.dumps(record).encode())
            except (OSError, InputError) as error:
                log.warning(f"The search of '{search.name}' is not saved for a later run: {error}")


def _search(search: Search) -> dict[str, Any]:
    budget = Budget.of("tuned", search.effort.generations, search.effort.seconds)

    def stop_if_abandoned(_: Progress) -> None:
        budget.interrupted = abandoned.is_set()

    job = Job(
        budget, search.effort.seed, "kernel", search.workers, search.starts, stop_if_abandoned
    )
    result = solve(search.scenario, "tuned", job)
    return {
        "schedules": [
            list(map(astuple, found.schedule)) for found in result.front or [result.chosen]
        ],
        "bound": astuple(result.bound),
        "proven_optimal": result.proven_optimal,
        "evaluations": result.evaluations,
        "obstacles": result.obstacles,
        "notes": result.notes,
    }


def _result(search: Search, record: dict[str, Any]) -> Result:
    schedules = (tuple(Batch(*row) for row in rows) for rows in record["schedules"])
    replays = [replay(search.scenario, schedule) for schedule in schedules]
    front = tuple(found for found in replays if found.valid)
    return Result(
        search.scenario,
        front,
        Bound(*record["bound"]),
        record["proven_optimal"],
        record["evaluations"],
        search.effort.seed,
        "tuned",
        None if front else next(iter(replays)),
        tuple(record["obstacles"]),
        notes=tuple(record["notes"]),
    )
