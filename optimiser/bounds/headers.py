"""What mixers lose to the header that they share, as rows of the bound by loads.

A header's transfers fall into spells of one product, and each spell but the first takes a flush.
A campaign's batches lie in different spells, or else the header carries no other product while the
next of them is mixed. That holds for each campaign of a product, so also for their mean by shares.
"""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from optimiser.bounds.campaigns import Kind
from optimiser.bounds.solver import Values
from optimiser.options import Options

MOST_PLACES = 6  # in the queue of last transfers

# A team's rows: the header's time for transfers and for spells, its flushes, and each place.
PUMPING, SPELLS, FLUSHES, FIRST_PLACE = range(4)
TEAM_ROWS = FIRST_PLACE + MOST_PLACES


class Team(NamedTuple):
    """Mixers that cannot pump but through one and the same pipe."""

    mixers: list[int]
    quickest_mixing: int
    quickest_pumping: int
    flush: int  # 0 if another mixer can flush the pipe for them

    def limits(self, trial: int, unit: int) -> Values:
        """The right-hand sides, with times in that unit."""
        limits = np.ones(TEAM_ROWS)
        limits[[PUMPING, SPELLS]] = max(0, trial - self.quickest_mixing) / unit
        limits[-1] = max(1, len(self.mixers) - MOST_PLACES + 1)
        return limits

    def of_campaigns(self, kind: Kind, unit: int) -> Values:
        """By campaign, what it takes of the first rows: in a spell for each batch, and in one."""
        entries = np.zeros((2, len(kind.lengths), FIRST_PLACE))
        entries[:, :, PUMPING] = kind.pumping / unit
        if self.flush:
            between = np.outer([0, 1], (kind.counts - 1) * kind.mixing)
            entries[:, :, SPELLS] = kind.shares * (kind.pumping + between) / unit
            entries[:, :, FLUSHES] = kind.shares * kind.counts, kind.shares
        return entries

    def of_flush(self, unit: int) -> Values:
        """What one flush takes of the first rows."""
        return np.array([self.flush / unit, self.flush / unit, -1.0])


def teams_of(options: Options) -> list[Team]:
    tables, unavoidable = options.tables, {}
    passers = Counter[int]()
    pipe_spans = tables.routes[["first_pipe", "stop_pipe"]].tolist()
    for mixer, rows in enumerate(options.of_mixer):
        spans = set(tables.route_spans[mixer, options.table["product"][rows]].tolist())
        routes = (route for first, stop in spans for route in pipe_spans[first:stop])
        ways = [set(tables.route_pipes["pipe"][first:stop].tolist()) for first, stop in routes]
        unavoidable[mixer] = set.intersection(*ways) if ways else set()
        passers.update(set().union(*ways))
    users = Counter(pipe for pipes in unavoidable.values() for pipe in pipes)
    members = defaultdict(list)
    for mixer, pipes in unavoidable.items():
        if pipes:
            members[max(sorted(pipes), key=users.__getitem__)].append(mixer)
    teams = []
    for pipe, mixers in members.items():
        own = options.table[np.concatenate([options.of_mixer[mixer] for mixer in mixers])]
        # What follows a mixer's last batch for an order does not count, so nor does its length.
        wanted = own["pumping"][options.need[own["product"]] > 0]
        if len(mixers) > 1 and wanted.any():
            flush = options.scenario.pipes[pipe].flush * (passers[pipe] == len(mixers))
            teams.append(Team(mixers, int(own["mixing"].min()), int(wanted.min()), flush))
    return teams
