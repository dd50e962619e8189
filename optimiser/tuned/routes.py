"""The legs of each kind of walk."""

from dataclasses import dataclass

from optimiser.tuned.lanes import Leg
from optimiser.tuned.layout import Plan
from optimiser.tuned.parameters import Tuning
from optimiser.tuned.walker import Weights


@dataclass(frozen=True)
class Routes:
    tuning: Tuning
    estimates: bool  # whether a walk can go by loads alone
    replays: bool  # whether a result needs a replay
    sequences: bool  # whether the walkers have a quicker walk

    def fresh(self, plan: Plan, weights: Weights) -> list[Leg]:
        """Far from the plan by loads alone, which is quick, and then on with replays."""
        tuning = self.tuning
        if not self.estimates:
            return self._sequenced([Leg(plan, weights, True, tuning.load_heat, 1.0)])
        legs = [Leg(plan, weights, False, tuning.load_heat, tuning.seeding_share)]
        if self.replays:
            legs.append(Leg(None, weights, True, tuning.replay_heat, 1 - tuning.seeding_share))
        return self._sequenced(legs)

    def polishing(self, plan: Plan, weights: Weights) -> list[Leg]:
        return [Leg(plan, weights, self.replays, self.tuning.polish_heat, 1.0)]

    def hastening(self, plan: Plan, weights: Weights) -> list[Leg]:
        return self._sequenced([Leg(plan, weights, True, self.tuning.hastening_heat, 1.0)])

    def finishing(self, plan: Plan, weights: Weights) -> list[Leg]:
        """From the least late plan. A sketch would keep too little of it."""
        legs = [Leg(plan, weights, self.replays, self.tuning.finishing_heat, 1.0)]
        return self._sequenced(legs) if self.estimates else legs

    def sparing(self, plan: Plan, ladder: list[Weights]) -> list[Leg]:
        """Through each price of a change in turn, cool enough that a needless one does not last."""
        hot, cold = self.tuning.sparing_heat
        return [
            Leg(None if rung else plan, own, True, (hot * own.changes, cold * own.changes), 1.0)
            for rung, own in enumerate(ladder)
        ]

    def along_front(self, plan: Plan, weights: Weights) -> list[Leg]:
        tuning = self.tuning
        if weights.surplus.max() < 1 or not self.estimates:
            return [Leg(plan, weights, self.replays, tuning.replay_heat, 1.0)]
        # Other amounts lie behind long chains of moves, which only the quick walk gets through.
        legs = [Leg(plan, weights, False, tuning.load_heat, 0.35, first_pressure=0.05)]
        return legs + [Leg(None, weights, True, tuning.replay_heat, 0.65)] * self.replays

    def _sequenced(self, legs: list[Leg]) -> list[Leg]:
        """Where the plant allows it, the route begins by sequencing, and goes on cooler."""
        tuning, (plan, weights, *_) = self.tuning, legs[0]
        share = tuning.sequencing_share[weights.hastening]
        if not (share and self.sequences):
            return legs
        heat = tuning.late_sequencing_heat if weights.hastening else tuning.sequencing_heat
        return [
            Leg(plan, weights, False, heat, share, tuning.sequencing_pressure, sequencing=True),
            Leg(None, weights, self.replays, tuning.sequenced_heat, 1 - share),
        ]
