"""The situation in view, the steps before and after it, and who may build on which."""

from dataclasses import replace

from msgspec import Struct, structs

from scenarios.board.actions.reading import opened
from scenarios.board.jobs.searches import front_of
from scenarios.board.showing.effects import effects
from scenarios.board.situation import Situation
from scenarios.board.work.state import Search, Stages, State
from scenarios.board.work.store import Opening, Store
from scenarios.reports.page.views import Data
from twin.errors import InputError
from twin.replays import Replay

_MOST_GLIMPSES = 30


class Seen(Struct, forbid_unknown_fields=True):
    """What a page shows."""

    revision: int
    tab: str


class ConflictError(Exception):
    """The page that asks has not seen the latest step."""


class History:
    """Each change has a new `revision`. It is not safe for threads by itself."""

    def __init__(self, store: Store, opening: Opening) -> None:
        self.store, self._stages = store, Stages(store.shelf)
        self.revision = 0
        self._glimpsed: dict[tuple[int, str], Situation] = {}  # by revision and tab
        self._front: tuple[object, Data] = (None, {})
        self.at, self.said = self._open(opening)

    def _open(self, opening: Opening) -> tuple[Situation, Data]:
        store, earlier = self.store, self.store.step()
        if earlier and store.index.opening and opening.goes_on_from(store.index.opening):
            try:
                at = self._restored(earlier)
                self.front(at)
            except (InputError, OSError, ValueError) as error:
                store.set_aside(str(error).splitlines()[0])
            else:
                return at, {
                    "words": "Your work is back",
                    "remark": f"Its last step: {earlier.words}.",
                }
        at = opened(self._stages, opening)
        remark = store.damage or "Undo brings back the work before that." * bool(store.step())
        store.push(at.state)
        store.note(opening=opening, release=None)
        return at, {"words": at.state.words, "remark": remark}

    def as_seen(self, seen: Seen) -> Situation:
        """A search's plans follow each other fast, so the tab that began it may take up any."""
        if seen.revision == self.revision:
            return self.at
        if (at := self._glimpsed.get((seen.revision, seen.tab))) is None:
            raise ConflictError
        # Of the fronts, only the latest is kept.
        return replace(at, state=structs.replace(at.state, search=self.at.state.search, point=None))

    def latest(self, seen: Seen) -> Situation:
        """For what does not depend on which of a search's plans was in view."""
        self.as_seen(seen)
        return self.at

    def push(
        self, new: Situation, since: Situation, searcher: str | None = None, in_place: bool = False
    ) -> None:
        """`since` is what it is compared with, and `searcher` the tab whose search found it."""
        self.store.push(new.state, in_place)
        glimpsed = [*self._glimpsed.items(), ((self.revision, searcher or ""), self.at)]
        self._show(new, effects(since, new))
        self._glimpsed = {} if searcher is None else dict(glimpsed[-_MOST_GLIMPSES:])

    def go(self, offset: int) -> None:
        """A step back or forth."""
        if (state := self.store.step(offset)) is None:
            raise InputError(f"There is nothing to {'undo' if offset < 0 else 'redo'}.")
        new = self._restored(state)
        words = f"Undid: {self.at.state.words}" if offset < 0 else f"Redid: {state.words}"
        self.store.note(position=self.store.index.position + offset)
        self._show(new, effects(self.at, new) | {"words": words})
        self._glimpsed = {}

    def note_release(self) -> None:
        self.at = self._with_release(self.at)

    def search(self, at: Situation) -> Search | None:
        return self.store.get(at.state.search, Search) if at.state.search else None

    def front(self, at: Situation, known: tuple[Replay, ...] = ()) -> Data | None:
        key = at.state.search, at.released
        if self._front[0] != key and (search := self.search(at)):
            self._front = key, front_of(at, search, known)
        return self._front[1] if at.state.search else None

    def _show(self, new: Situation, said: Data) -> None:
        self.at, self.said, self.revision = self._with_release(new), said, self.revision + 1

    def _restored(self, state: State) -> Situation:
        at = Situation.of(self._stages, state)
        if state.point is not None and (search := self.search(at)):
            at = replace(at, replay=replace(at.replay, on_time=search.on_time[state.point]))
        return self._with_release(at)

    def _with_release(self, at: Situation) -> Situation:
        release, state = self.store.index.release, self.store.released
        return replace(at, released=(release.since, state.schedule) if release and state else None)
