"""What the plant rules allow, but a real plant may not."""

from scenarios.studies.usage import full_spans
from twin.plant.notation import Notation, listed
from twin.plant.plant import Plant
from twin.records.timeline import BatchRun
from twin.replays import Replay


def cautions(replay: Replay) -> list[str]:
    return _during_flushes(replay) + _during_stops(replay)


def _during_stops(replay: Replay) -> list[str]:
    """Only the drawing mixer's downtime holds a feed up. A break or a night is no fault."""
    timeline, say = replay.timeline, Notation(replay.scenario, replay.timeline.makespan)
    stops = [own for own in replay.scenario.downtime if not own.every and own.effect != "no_start"]
    return [
        f"{drawing.mixer} would draw {run.name} from {run.mixer} while that is down, from "
        f"{say.time(max(feed[0], stop.start))}. The plant rules allow that. If {run.mixer} cannot "
        "be emptied then, plan the next step for after the stop."
        for stop in stops
        for run in timeline.runs
        if run.mixer in (stop.mixers or ()) and run.after is not None
        if (drawing := timeline.runs[run.after]).mixer not in (stop.mixers or ())
        if (feed := full_spans(timeline, run).get("feeding"))
        if feed[0] < stop.end and stop.start < feed[1]
    ]


def _during_flushes(replay: Replay) -> list[str]:
    """A tank changes product as a transfer begins, so another by another way needs no flush."""
    plant, say = Plant.of(replay.scenario), Notation(replay.scenario, replay.timeline.makespan)
    into = [run for run in replay.timeline.runs if run.tank and plant.tanks[run.tank].flush]
    changers: dict[str, tuple[BatchRun, int]] = {}  # by tank, and when its flush is over
    early: dict[int, list[str]] = {}
    for run in sorted(into, key=lambda run: (run.transfer_start, not run.gone_on, -run.flush)):
        tank, begins = plant.tanks[run.tank or ""], run.transfer_start or 0
        changer, flushed = changers.get(tank.name, (None, 0))
        if run.product != (changer.product if changer else tank.product):
            flush = 0 if run.gone_on else tank.flush  # one from before time 0 is taken to be over
            changers[tank.name] = run, flush and plant.calendars[run.mixer].end_of(begins, flush)
        elif changer and begins < flushed:
            early.setdefault(changer.row, []).append(run.name)
    return [
        f"{listed(names)} would go into {run.tank} while it is still being flushed for {run.name}, "
        f"from {say.time(run.transfer_start or 0)}. The plant rules allow that. If your plant does "
        "not, plan the transfer for after the flush, and validate again."
        for row, names in early.items()
        for run in [replay.timeline.runs[row]]
    ]
