"""The tuning values of the default optimiser. Temperatures are in a typical batch's time."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Tuning:
    # First and last temperature of each kind of walk; sensible from 0.003 to 0.5.
    load_heat: tuple[float, float] = (0.25, 0.02)
    replay_heat: tuple[float, float] = (0.12, 0.01)
    polish_heat: tuple[float, float] = (0.06, 0.008)
    hastening_heat: tuple[float, float] = (1.0, 0.02)  # sensible up to 3
    # The share of a cycle that goes to lateness first: for each late order, and at most.
    hastening_share: tuple[float, float] = (0.12, 0.7)
    # Each lane spends it on so many walks from afar, and this share on one from the best of all.
    hastening_tries: int = 1
    finishing_share: float = 0.15
    finishing_heat: tuple[float, float] = (0.06, 0.008)
    # Up to this many orders that are later than their bounds, a walk from afar can match them.
    few_late: int = 3
    # Shares of the rest of a cycle, from 0 to 0.4. The walk to the shortest makespan gets the rest.
    polish_share: float = 0.12
    front_share: float = 0.36
    seeding_share: float = 0.15  # of that walk, where it goes on with replays
    front_walks: int = 4  # in each cycle
    # The price of a second beyond the best makespan, beside the 12-norm; 0 to 30.
    load_excess_price: float = 1.5
    replay_excess_price: float = 12.0
    # How far below the best makespan that price sets in, in a typical batch's time; 0.01 to 0.3.
    ambition: float = 0.03
    # How much worse the loads may look than a move is allowed to be before it is not replayed.
    slack: float = 0.05
    # A cycle has this many steps for the square of the number of batches; then the next begins.
    cycle_steps: int = 8_000
    steps_per_generation: int = 5_000
    # With --generations the number of walks side by side is fixed, so that workers do not matter.
    repeatable_lanes: int = 4
    front_size: int = 60
    # In replanning: the share of a cycle that goes to few changes, and its heat in their price.
    sparing_share: tuple[float, float] = (0.75, 0.92)  # without a limit on them, and with one
    sparing_heat: tuple[float, float] = (0.5, 0.08)
    waste_price: float = 0.0  # in the first plan, of time on a mixer that suits a product badly
    room_price: float = 0.0  # in a walk on loads, of a batch that a full tank would hold up
    replayed_rows: float = 0.0  # if not 0, about so many for each move, by replaying only the best
    bound_share: float = 0.12  # of the time limit, in one lane
    least_bound_seconds: float = 1.5
    # The shares of a walk for the makespan and of one for lateness that go to sequencing first.
    sequencing_share: tuple[float, float] = (0.0, 0.0)
    # On lines its heat is the share of the moves that climb; sensible from 0.00005 to 0.01.
    sequencing_heat: tuple[float, float] = (9e-4, 1.5e-4)
    late_sequencing_heat: tuple[float, float] = (2.5e-2, 1.5e-4)
    wave_moves: int = 150  # in one cooling for lateness, for the square of the number of batches
    sequenced_heat: tuple[float, float] = (0.06, 0.008)  # of the walk that follows
    # What loads above the others' cost at its end, and the share of that with which it begins.
    sequencing_stiffness: float = 2.0
    sequencing_excess_price: float = 5.0
    sequencing_pressure: float = 0.08
    # The range from which such a cooling draws its price of cleaning.
    guiding_price: tuple[float, float] = (0.005, 0.5)


# Where every move is replayed, and one move shifts the end of many mixers.
FOR_STEPS = Tuning(
    load_heat=(0.5, 0.05),
    hastening_heat=(0.4, 0.03),
    replay_excess_price=1.0,
    sequencing_pressure=1.0,
)
# With commitments. The seeds are good already, and the quick walks are of no use.
FOR_COMMITMENTS = replace(
    FOR_STEPS,
    load_heat=(0.15, 0.02),
    hastening_heat=(0.25, 0.03),
    finishing_heat=(0.12, 0.02),
    least_bound_seconds=0.3,
)
FOR_REPLANNING = replace(FOR_COMMITMENTS, front_size=14, front_share=0.15, bound_share=0.06)
FOR_SKETCHES = replace(
    FOR_STEPS,
    sequencing_share=(0.4, 0.4),
    sequencing_heat=(0.5, 0.06),
    late_sequencing_heat=(0.8, 0.1),
    sequenced_heat=(0.25, 0.03),
    hastening_share=(0.12, 0.78),
    hastening_tries=2,
    finishing_share=0.3,
    finishing_heat=(0.18, 0.02),
    cycle_steps=100,
)
# Where paths cross. With holds, one step that moves makes most others stand too long.
FOR_GAPS = replace(
    FOR_SKETCHES, sequencing_share=(0.25, 0.35), sequenced_heat=(0.5, 0.04), cycle_steps=1_000
)
FOR_HOLDS = replace(FOR_SKETCHES, sequencing_share=(0.75, 0.75), sequencing_heat=(1.5, 0.3))
# Where a network leaves out something that counts, and where it does not.
FOR_NETWORKS = replace(
    FOR_STEPS, sequencing_share=(0.3, 0.0), sequencing_heat=(0.4, 0.06), sequenced_heat=(0.3, 0.04)
)
FOR_WHOLE_NETWORKS = replace(
    FOR_NETWORKS, sequencing_share=(0.99, 0.0), polish_share=0.01, bound_share=0.03
)

# Where mixers share nothing, and sequencing sees all that counts.
FOR_SEQUENCES = Tuning(
    sequencing_share=(0.98, 0.98),
    hastening_share=(0.12, 0.85),
    polish_share=0.02,
    cycle_steps=600,
)

# Where a replay takes as long as hundreds of moves, and no walk comes to its end.
FOR_LARGE_PLANTS = Tuning(
    load_heat=(0.1, 0.01),
    replay_heat=(0.03, 0.005),
    polish_heat=(0.02, 0.005),
    seeding_share=0.5,
    polish_share=0.3,
    front_share=0.12,
    least_bound_seconds=0.0,
    waste_price=12.0,
    room_price=1.0,
    replayed_rows=5.0,
)


def with_due_times(tuning: Tuning) -> Tuning:
    """Where mixers share nothing, but sequencing has to guess which batch serves which order."""
    return replace(tuning, sequencing_share=(0.0, 0.35), wave_moves=6, sequenced_heat=(0.3, 0.02))
