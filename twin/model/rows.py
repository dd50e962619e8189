"""How rows hang together: in each mixer's queue, and as the steps of a batch."""

from collections import defaultdict

from twin.plant.plant import Plant
from twin.plant.schedule import Schedule, batch_name, batch_order, links_of, rows_of_batch
from twin.records.timeline import BatchRun, Wait


def new_runs(plant: Plant, schedule: Schedule) -> tuple[list[BatchRun], list[list[BatchRun]]]:
    """One for each row, and each mixer's queue of them."""
    links, order = links_of(plant, schedule), batch_order(schedule)
    ranks = {row: rank for rank, row in enumerate(order)}
    runs = []
    for row, (batch, link) in enumerate(zip(schedule, links, strict=True)):
        recipe = plant.recipes[batch.recipe]
        step = recipe.steps[link.step]
        misplaced = batch.mixer not in plant.mixing_times[recipe.name][link.step]
        what = batch_name(schedule, row), recipe.name, recipe.product, recipe.amount
        run = BatchRun(row, *what, batch.mixer, ranks[row], misplaced, step=step.name or None)
        run.number, run.before, run.after = link
        if link.after is not None:
            run.leaves = "set_aside" if step.set_aside else "feed"
        runs.append(run)
    for run in (run for run in runs if run.misplaced):
        for row in rows_of_batch(links, run.row):
            runs[row].runnable = False
    queues: dict[str, list[BatchRun]] = defaultdict(list)
    for run in (runs[row] for row in order if runs[row].runnable):
        if queue := queues[run.mixer]:
            run.previous = queue[-1].row
            if run.before == run.previous and queue[-1].leaves == "feed":
                queue[-1].leaves = "stay"
        queue.append(run)
    return runs, list(queues.values())


def change_over(plant: Plant, runs: list[BatchRun], run: BatchRun) -> tuple[int, bool]:
    """The cleaning time before a row, and whether the succession is forbidden."""
    residue = plant.mixers[run.mixer].last_product
    if run.previous is not None:
        previous = runs[run.previous]
        if run.step and previous.step and run.name == previous.name:
            return 0, False
        residue = previous.product
    succession = run.mixer, residue, run.product
    return plant.cleaning_time(*succession), plant.forbids(*succession)


def with_hand_overs(runs: list[BatchRun], waits: list[Wait]) -> list[Wait]:
    """Adds the waits of a batch's mixers for each other. Each row's come in order of time."""
    for run in runs:
        if run.before is None:
            continue
        source, cleaned = runs[run.before], run.clean_end or run.entered
        waited = cleaned is not None and (source.ready is None or source.ready > cleaned)
        if waited and source.leaves != "stay":
            whose = source.mixer, source.row
            waits.append(Wait("mixing", run.row, cleaned or 0, source.ready, "batch", *whose))
        if source.leaves == "feed" and source.ready not in (None, run.start):
            span = source.ready or 0, run.start
            waits.append(Wait("transfer", source.row, *span, "next", run.mixer, run.row))
    return sorted(waits, key=lambda wait: wait.start)
