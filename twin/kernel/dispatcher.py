"""Which mixer acts next: by time, and then in batch order."""

import numpy as np

from twin.compiling.decorators import inlined
from twin.kernel.workspace import NEVER, RANK_BITS, Job, Workspace
from twin.records.population import NOT_GIVEN

# Nodes of the tree are unsigned: numba tests a signed index for being negative, at every level.
_ROOT = np.uint64(1)
END_OF_TIME = NEVER >> RANK_BITS


@inlined
def event_of(job: Job, time: int) -> int:
    return time << RANK_BITS | job.rank


@inlined
def first_event(work: Workspace) -> int:
    return int(work.events[1])


@inlined
def first_mixer(work: Workspace) -> int:
    node, leaves, first = _ROOT, _leaves(work), work.events[_ROOT]
    while node < leaves:
        node += node
        node |= np.uint64(work.events[node] != first)
    return np.int64(node - leaves)  # type: ignore[return-value]


@inlined
def post(work: Workspace, mixer: int, event: int) -> None:
    """In place of the mixer's last event."""
    node = _leaves(work) + np.uint64(mixer)
    work.events[node] = event
    while node > _ROOT:
        event = min(event, work.events[node ^ np.uint64(1)])
        node >>= np.uint64(1)
        work.events[node] = event


@inlined
def _leaves(work: Workspace) -> np.uint64:
    return np.uint64(len(work.events) >> 1)


@inlined
def clear_events(work: Workspace) -> None:
    for node in range(len(work.events)):
        work.events[node] = NEVER


@inlined
def set_watching(work: Workspace, mixer: int, product: int, watching: bool) -> None:
    """A watching mixer tries again when its product is drawn or pumped by another."""
    queue = work.queues[mixer]
    work.demands[product].watchers += watching - (queue.watching == product)
    queue.watching = product if watching else NOT_GIVEN


@inlined
def wake_watchers(work: Workspace, product: int, time: int) -> None:
    if work.demands[product].watchers:
        for mixer in range(len(work.queues)):
            if work.queues[mixer].watching == product:
                event = event_of(work.jobs[work.queues[mixer].current], time)
                post(work, mixer, min(event, work.events[(len(work.events) >> 1) + mixer]))
