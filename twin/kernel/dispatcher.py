"""Which mixer acts next: by time, and then in row order."""

import numpy as np

from twin.compiling.decorators import inlined
from twin.kernel.workspace import NEVER, RANK_BITS, Job, Workspace
from twin.records.population import NOT_GIVEN

# Nodes of the tree are unsigned: numba tests a signed index for being negative, at every level.
_ROOT = np.uint64(1)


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
def defer(work: Workspace, mixer: int, event: int) -> None:
    """Posts it when this pass through the instant is over."""
    if work.queues[mixer].deferred == NEVER:
        work.deferred[0] += 1
        work.deferred[work.deferred[0]] = mixer
    work.queues[mixer].deferred = event


@inlined
def post_deferred(work: Workspace) -> None:
    while work.deferred[0]:
        mixer = int(work.deferred[work.deferred[0]])
        post(work, mixer, work.queues[mixer].deferred)
        work.queues[mixer].deferred = NEVER
        work.deferred[0] -= 1


@inlined
def set_watching(work: Workspace, mixer: int, family: int, watching: bool) -> None:
    """A watching mixer tries again when a product of the family is drawn or pumped by another."""
    queue = work.queues[mixer]
    work.demands[family].watchers += watching - (queue.watching == family)
    queue.watching = family if watching else NOT_GIVEN


@inlined
def wake_watchers(work: Workspace, family: int, time: int, turn: int, acting: int) -> None:
    """Those that come before this event of the acting mixer have had their turn in the pass."""
    if work.demands[family].watchers:
        for mixer in range(len(work.queues)):
            if work.queues[mixer].watching == family:
                event = event_of(work.jobs[work.queues[mixer].current], time)
                if event + (mixer > acting) <= turn:
                    defer(work, mixer, event)
                else:
                    post(work, mixer, min(event, work.events[(len(work.events) >> 1) + mixer]))
