"""A button for each remedy of a finding that the board can carry out."""

from collections.abc import Iterator
from dataclasses import replace

import msgspec

from scenarios.board.actions.amending import ChangeOrder, Free, Pass
from scenarios.board.actions.planning import Action, Add, Move, Pin, Remove, Reorder, Retime, Wait
from scenarios.board.editing.mixers import takers
from scenarios.board.showing.settling import in_board_words
from scenarios.board.work.orders import order_fields
from scenarios.reports.page.views import Data, finding_data
from twin.findings.finding import Finding
from twin.findings.remedies import Addition, Overtaking, Postponement, Relocation, Remedy, Start
from twin.plant.notation import Notation, counted
from twin.plant.plant import Plant
from twin.records.timeline import BatchRun
from twin.replays import Replay

Offer = tuple[str, Action]

_MOST_FINDINGS = 200
_MOST_MIXERS = 3


def findings_data(replay: Replay) -> list[Data]:
    offers = _Offers(replay)
    return [
        finding_data(replace(finding, message=in_board_words(finding.message)))
        | {"offers": msgspec.to_builtins(list(offers.of(finding))) if n < _MOST_FINDINGS else []}
        for n, finding in enumerate(replay.findings)
    ]


def _move(run: BatchRun, mixer: str, behind: BatchRun | None) -> Move:
    return Move(run.row, mixer, behind.row if behind else None, whole=True)


class _Offers:
    def __init__(self, replay: Replay) -> None:
        self.replay, self.runs = replay, replay.timeline.runs
        self.plant = Plant.of(replay.scenario)
        self.say = Notation(replay.scenario, replay.timeline.last_end)

    def of(self, finding: Finding) -> Iterator[Offer]:
        run = None if finding.batch is None else self.runs[finding.batch]
        if run and finding.kind in ("late_start", "late_end"):
            yield from self._for_running_behind(finding, run)
            return
        if run and finding.kind in ("tank_full", "no_route"):
            yield from self._for_being_held(run)
        if run and run.under_way and finding.kind == "hold_exceeded":
            yield f"{run.name} is still good: let it stand", Pass(run.row)
        for remedy in finding.remedies:
            yield from self._carrying_out(remedy, run)

    def _for_running_behind(self, finding: Finding, run: BatchRun) -> Iterator[Offer]:
        if finding.kind == "late_start" and self.replay.schedule[run.row].pinned:
            yield f"Pin it at {self.say.time(run.start or 0)}", Wait(run.row, time=run.start)
            yield "Take the pin off", Pin(run.row, False)
        else:
            yield "Accept the later times", Retime()

    def _for_being_held(self, run: BatchRun) -> Iterator[Offer]:
        given = run.under_way or self.replay.schedule[run.row]
        if given.tank and len(self.plant.tanks_for[run.product]) > 1:
            yield "Let it go to any tank", Free(run.row) if run.under_way else Retime()
        begun = self.replay.timeline.steps_of(run)[0].under_way
        if not begun and self.replay.timeline.surplus[run.product] >= 0:
            yield f"Take {run.name} out", Remove(run.row)

    def _carrying_out(self, remedy: Remedy, run: BatchRun | None) -> Iterator[Offer]:
        match remedy:
            case Start(time, _) if run:
                yield f"Start it at {self.say.time(time)}", Wait(run.row, time=time)
            case Addition(count, recipe, mixers):
                words = f"Add {counted(count, 'batch')} of {recipe.name}"
                yield words, Add(recipe.name, count, tuple(mixers))
            case Overtaking(row, other, whole, priorities):
                first, second = (
                    self.runs[r].name if whole else self.runs[r].label for r in (row, other)
                )
                yield f"Put {first} before {second}", Reorder([own or 0 for own in priorities])
            case Relocation(mixers) if run and not run.under_way:
                yield from self._elsewhere(run, mixers)
            case Postponement(position, due):
                scenario = self.replay.scenario
                if due is not None:
                    fields = order_fields(scenario, replace(scenario.orders[position], due=due))
                    words = f"Move the pick-up to {self.say.time(due)}"
                    yield words, ChangeOrder(position, {"due": fields["due"]})
                yield "Let it be late", ChangeOrder(position, {"weight": 1})

    def _elsewhere(self, run: BatchRun, mixers: list[str]) -> Iterator[Offer]:
        able = takers(self.plant, self.replay.timeline, run)
        moves = [(m, *self._neighbours(run, m)) for m in mixers if m in able and m != run.mixer]
        allowed = [
            (mixer, behind)
            for mixer, residue, behind in moves
            if not self.plant.forbids(mixer, residue, run.product)
            and not (behind and self.plant.forbids(mixer, run.product, behind.product))
        ]
        for mixer, behind in allowed[:_MOST_MIXERS]:
            yield f"Move it to {mixer}", _move(run, mixer, behind)
        if run.misplaced and run.mixer in able:
            behind = self._neighbours(run, run.mixer)[1]
            words = f"Use recipe {able[run.mixer][0].name}"
            yield words, _move(run, run.mixer, behind)

    def _neighbours(self, run: BatchRun, mixer: str) -> tuple[str | None, BatchRun | None]:
        """If it kept its turn there: the product before it, and the row after it."""
        queue = sorted((own for own in self.runs if own.mixer == mixer), key=lambda own: own.rank)
        ahead = [own for own in queue if own.under_way or own.rank < run.rank]
        behind = (own for own in queue if not own.under_way and own.rank > run.rank)
        residue = ahead[-1].product if ahead else self.plant.mixers[mixer].last_product
        return residue, next(behind, None)
