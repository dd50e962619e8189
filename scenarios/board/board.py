"""All that the page can ask of the board. Any thread may call it."""

import threading
from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path

import msgspec
from msgspec import structs

from scenarios.board.actions.amending import Follow, UseOrders
from scenarios.board.actions.planning import Action, Move, Reorder, Retime
from scenarios.board.actions.reading import ReadAgain, Settle, StartAfresh
from scenarios.board.history import History, Seen
from scenarios.board.jobs.searches import RiskWish, SearchWish, picked
from scenarios.board.release import final_replay, is_released, write_release
from scenarios.board.running import Running
from scenarios.board.showing.effects import telling_of_delays
from scenarios.board.showing.forms import forms_data
from scenarios.board.showing.page import advice_data, situation_data
from scenarios.board.showing.settling import in_board_words
from scenarios.board.showing.trials import trial_data
from scenarios.board.situation import Situation
from scenarios.board.work.orders import OrderList
from scenarios.board.work.sources import digest_of
from scenarios.board.work.store import Opening, Store
from scenarios.board.work.watching import Watch
from scenarios.files.choices import refuse_doubts
from scenarios.reports.console import verdict
from scenarios.reports.page.views import Data
from scenarios.studies.cautions import cautions
from twin.errors import InputError
from twin.model.simulation import simulate
from twin.plant.plant import Plant
from twin.plant.schedule import Schedule
from twin.records.timeline import Timeline


class _OvertakenError(Exception):
    pass


class Board:
    def __init__(self, folder: Path, opening: Opening, strict: bool = False) -> None:
        self._strict = strict
        self._store = Store(folder)
        try:
            self._history = History(self._store, opening)
        except BaseException:
            self._store.close()
            raise
        self._lock, self._watch = threading.RLock(), Watch()
        self._running = Running(self._history, self._lock)
        self._trial: tuple[Situation, Action, Situation] | None = None  # the last, for its drop
        self._asked = 0  # counts actions, for which slower work gives way
        self._seeds = count(1)

    def warm_up(self) -> None:
        with self._lock:
            self._running.warm_up()

    def close(self) -> None:
        self._running.close()
        with self._lock:
            self._store.close()

    def status(self) -> Data:
        """Asked for often, so it waits for nothing."""
        changed = self._watch.changed(self._history.at.state)
        return self._running.status() | {
            "version": self._history.revision + self._running.news,
            "changed": [[own.role, own.source.name] for own in changed],
        }

    def page(self) -> Data:
        with self._lock:
            history, store = self._history, self._store
            at, front, redone = history.at, history.front(history.at), store.step(1)
            data = {
                "revision": history.revision,
                "status": self.status(),
                "said": history.said,
                "faults": self._running.faults,
                "undo": store.step(-1) and at.state.words,
                "redo": redone and redone.words,
                "front": front and front | {"notes": list(map(in_board_words, front["notes"]))},
                "point": at.state.point,
                "risk": self._running.risk_of(at),
                "release": self._last_release(at),
            }
        return data | situation_data(at)

    def _last_release(self, at: Situation) -> Data | None:
        release, state = self._store.index.release, self._store.released
        if release is None or state is None:
            return None
        own = at.state.plant, at.state.amendments, at.replay.timed_schedule
        return {
            "folder": str(self._store.folder / release.folder),
            "name": release.folder,
            "files": release.files,
            "inView": (state.plant, state.amendments, state.schedule) == own,
        }

    def forms(self, seen: Seen) -> Data:
        with self._lock:
            return forms_data(self._history.latest(seen))

    def advice(self, seen: Seen) -> Data:
        """Empty if the planner has done something else meanwhile."""
        with self._lock:
            at, asked = self._history.as_seen(seen), self._asked

        def unless_overtaken(plant: Plant, schedule: Schedule) -> Timeline:
            if self._asked != asked:
                raise _OvertakenError
            return simulate(plant, schedule)

        with suppress(_OvertakenError):
            return advice_data(at, unless_overtaken)
        return {}

    def upload(self, name: str, content: bytes, orders: bool) -> Data:
        """An order export is read as the last one was. A released workbook is none."""
        with self._lock:
            source = self._store.shelf.keep(name, content)
        habits = self._store.index.habits if orders else ()
        return {
            "source": msgspec.to_builtins(source.settling(*habits)),
            "released": is_released(content),
        }

    def attempt(self, seen: Seen, action: Action) -> Data:
        with self._lock:
            at = self._meant(seen, action)
            try:
                outcome: Situation | InputError = self._performed(at, action)
            except InputError as error:
                outcome = error
        return trial_data(at, action, outcome)

    def act(self, seen: Seen, action: Action) -> Data:
        with self._lock:
            at = self._meant(seen, action)
            self._step(self._performed(at, action), at)
            if isinstance(action, UseOrders | Settle):
                self._learn_habits(
                    action.digest if isinstance(action, Settle) else action.source.digest
                )
        return self.page()

    def _learn_habits(self, digest: str) -> None:
        for own in self._history.at.state.amendments:
            if isinstance(own, OrderList) and own.source.digest == digest:
                self._store.note(habits=tuple(s for s in own.source.settled if s.lasts))

    def _meant(self, seen: Seen, action: Action) -> Situation:
        by_rows = hasattr(action, "row") or isinstance(action, Reorder)
        return self._history.as_seen(seen) if by_rows else self._history.latest(seen)

    def _performed(self, at: Situation, action: Action) -> Situation:
        self._asked += 1
        if (trial := self._trial) and trial[0] is at and trial[1] == action:
            return trial[2]
        new = action.perform(at)
        if not isinstance(action, Retime | Follow | StartAfresh | ReadAgain):
            new = telling_of_delays(at, new)
        refuse_doubts(new.scenario.readings if self._strict and new.stage is not at.stage else ())
        # What reads the disk may come out otherwise the next time.
        self._trial = (at, action, new) if isinstance(action, Move) else None
        return new

    def _step(self, new: Situation, since: Situation) -> None:
        self._history.push(new, since)
        self._running.drop()

    def pick(self, seen: Seen, point: int) -> Data:
        with self._lock:
            at = self._history.latest(seen)
            search = self._history.search(at)
            if search is None or not 0 <= point < len(search.schedules):
                raise InputError(f"The front has no point {point + 1}.")
            self._step(picked(at, search, point), at)
        return self.page()

    def go(self, seen: Seen, offset: int) -> Data:
        with self._lock:
            self._history.latest(seen)
            self._history.go(offset)
            self._running.drop()
        return self.page()

    def pass_over(self, role: str) -> Data:
        self._watch.pass_over(self._history.at.state, role)
        return self.status()

    def release(self, seen: Seen, confirmed: str) -> Data:
        """With findings or doubts, `confirmed` must be the mark that came with just those."""
        with self._lock:
            at = self._history.at
            if self._history.as_seen(seen) is not at or self._running.searching:
                raise InputError("A search is changing the plan. Stop it, and look at its plan.")
            final = final_replay(at, [own.source.name for own in self._watch.changed(at.state)])
            concerns = [*(finding.message for finding in final.findings), *final.doubts]
            data: Data = {"verdict": verdict(final), "cautions": cautions(final)}
            if concerns and confirmed != (mark := digest_of(ascii(concerns).encode())):
                return data | {"concerns": list(map(in_board_words, concerns)), "mark": mark}
            folder = write_release(self._store.folder, at, final, datetime.now())
            state = structs.replace(at.state, schedule=final.timed_schedule)
            files = sorted(path.name for path in folder.iterdir())
            self._store.note_release(state, folder.name, files, at.since)
            self._history.note_release()
            self._running.news += 1
            return data | {"release": self._last_release(at)}

    def released_file(self, name: str) -> Path:
        release = self._store.index.release
        if release is None or name not in release.files:
            raise InputError("The last release has no such file.")
        return self._store.folder / release.folder / name

    def search(self, seen: Seen, wish: SearchWish) -> Data:
        with self._lock:
            at = self._history.latest(seen)
            task = wish.task(at, self._history.search(at), next(self._seeds))
            self._running.begin(task, at, seen.tab)
        return self.status()

    def assess(self, seen: Seen, wish: RiskWish) -> Data:
        with self._lock:
            at = self._history.latest(seen)
            self._running.begin(wish.task(at), at, seen.tab)
        return self.status()

    def stop(self) -> Data:
        with self._lock:
            self._running.stop()
        return self.status()
