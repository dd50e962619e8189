"""How rows hang together: in each mixer's queue, and as the steps of a batch."""

from collections import defaultdict

from twin.plant.plant import Plant
from twin.plant.schedule import Schedule, batch_order, links_of, names_of, rows_of_batch
from twin.records.timeline import BatchRun, Wait


def new_runs(plant: Plant, schedule: Schedule) -> tuple[list[BatchRun], list[list[BatchRun]]]:
    """One for each row and then for each entry under way, and each mixer's queue of them.

    An entry without a mixer has a queue to itself.
    """
    links, order, names = (
        links_of(plant, schedule),
        batch_order(schedule),
        names_of(plant, schedule),
    )
    ranks, runs = _ranks(plant, order), []
    for row, (batch, link) in enumerate(zip(schedule, links, strict=False)):
        recipe = plant.recipes[batch.recipe]
        misplaced = batch.mixer not in plant.mixing_times[recipe.name][link.step]
        what = names[row], recipe.name, recipe.product, recipe.amount, batch.mixer
        hold = plant.max_hold(recipe, link.step)
        runs.append(BatchRun(row, *what, ranks[row], misplaced, max_hold=hold))
    for row, (entry, recipe, _, _, hold, _) in enumerate(plant.begun, len(schedule)):
        what = entry.batch, recipe.name, recipe.product, recipe.amount, entry.mixer or ""
        runs.append(BatchRun(row, *what, ranks[row], False, max_hold=hold, under_way=entry))
    for run, link in zip(runs, links, strict=True):
        step = plant.recipes[run.recipe].steps[link.step]
        run.step, (run.number, run.before, run.after) = step.name or None, link
        if link.after is not None:
            run.leaves = "set_aside" if step.set_aside else "feed"
    for run in (run for run in runs if run.misplaced):
        for row in rows_of_batch(links, run.row):
            runs[row].runnable = row >= len(schedule)
    queues: dict[str | int, list[BatchRun]] = defaultdict(list)
    for run in (*runs[len(schedule) :], *(runs[row] for row in order if runs[row].runnable)):
        if queue := queues[run.mixer or run.row]:
            run.previous = queue[-1].row
            if run.before == run.previous and queue[-1].leaves == "feed":
                queue[-1].leaves = "stay"
        queue.append(run)
    return runs, list(queues.values())


def _ranks(plant: Plant, order: list[int]) -> dict[int, int]:
    turns = [(place, 1, row) for place, row in enumerate(order)]
    turns += [(b.entry.behind, 0, row) for row, b in enumerate(plant.begun, len(order))]
    return {row: rank for rank, (_, _, row) in enumerate(sorted(turns))}


def change_over(plant: Plant, runs: list[BatchRun], run: BatchRun) -> tuple[int, bool]:
    """The cleaning time before a row, and whether the succession is forbidden."""
    mixer = plant.mixers[run.mixer]
    residue, cleaned = mixer.last_product, mixer.cleaned_for == run.product
    if run.previous is not None:
        previous = runs[run.previous]
        if run.step and previous.step and run.name == previous.name:
            return 0, False
        residue, cleaned = previous.product, False
    succession = run.mixer, residue, run.product
    return 0 if cleaned else plant.cleaning_time(*succession), plant.forbids(*succession)


def with_hand_overs(runs: list[BatchRun], waits: list[Wait]) -> list[Wait]:
    """Adds the waits of a batch's mixers for each other. Each row's come in order of time."""
    for run in runs:
        if run.before is None or run.under_way:
            continue
        source, cleaned = runs[run.before], run.clean_end or run.entered
        waited = cleaned is not None and (source.ready is None or source.ready > cleaned)
        if waited and source.leaves != "stay":
            whose = source.mixer, source.row
            waits.append(Wait("mixing", run.row, cleaned or 0, source.ready, "batch", *whose))
        if source.leaves == "feed" and source.ready is not None:
            span = max(source.ready, 0), run.start
            waits += [Wait("transfer", source.row, *span, "next", run.mixer, run.row)] * (
                span[0] != span[1]
            )
    return sorted(waits, key=lambda wait: wait.start)
