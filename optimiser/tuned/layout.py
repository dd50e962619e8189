"""The arrays that the compiled local search works on."""

from typing import NamedTuple

from optimiser.options import Option
from twin.compiling.records import Bits, Int32, Record, Records, SmallTable, Table
from twin.kernel.tables import Span

BEST_PLACE = -1
NO_DEADLINE = 2**61


class Batch(Record):
    """The search changes the first four fields, and the others follow."""

    option: int
    bias: int  # a shift of its priority
    tank: int
    transfer_start: int  # planned
    end: int  # on a line, if its mixer never waited for another; of a step, as last replayed
    priority: int
    start: int  # planned
    lot: Int32  # shared by the steps of one batch
    origin: Int32  # its row in the old plan, or NOT_GIVEN


Plan = Records[Batch]  # line by line, in running order


class Line(Record):
    """One mixer's sequence, or all steps: `count` of the `room` batches from `first` on."""

    first: int
    room: int
    count: int
    load: int  # the end of its last batch
    cleaning: int
    forbidden: int  # successions
    overhead: int  # what each of its batches is thought to lose to other mixers
    stale: int  # 1 if the workspace has other jobs for it
    touched: int
    old_count: int
    old_load: int
    old_cleaning: int
    old_forbidden: int


class Target(Record):
    """What is wanted of one product."""

    first_choice: int
    stop_choice: int
    need: int
    most: int  # that storage and due orders can take
    typical: int  # batch size
    flexible: int  # 1 if it is needed, and comes in several sizes


class Output(Record):
    """What a chain makes of one product, and what it pays for too much or too little."""

    made: int
    old_made: int
    changed: int
    surplus_price: float
    miss_price: float


class Edit(Record):
    """Takes batches out of a line at one place, and puts equal ones in at another."""

    mixer: int
    take_at: int
    take_count: int
    put_option: int
    put_count: int
    put_at: int  # or BEST_PLACE


class Term(Record):
    """What a walk asks of one order."""

    deadline: int  # a rule, whose price adapts
    earliest: int  # the due time, or a bound if that is later
    price: float  # of each second after that


class Mark(Record):
    """A deadline as the walk on loads sees it."""

    deadline: int
    need: int  # what must be made by then, also for earlier ones
    on_time: int  # the amount that ends early enough
    # These are of the order in the same row of the tables: what the tanks take before it draws.
    room: int
    stored: int


class Kept(Record):
    """What is known of a kept plan."""

    batches: int  # -1 once it is beaten
    new: int
    makespan: int
    surplus: int
    cleaning: int
    waiting: int
    lateness: int
    overdue: int
    forbidden: int
    changes: int


class State(Record):
    """The chain's single values. Costs are in seconds on the mixer that finishes last."""

    random: Bits
    replaying: int  # 1 if candidates go through an oracle, 0 if loads are enough
    steps: int
    stop_at: int
    evaluations: int
    pending: int  # replays of the current candidate so far
    touched: int
    changed: int
    edits: int
    wrong: int  # products with too little or too much
    wrong_after: int
    forbidden: int
    forbidden_after: int
    changes: int  # from the old plan
    least_forbidden: int  # of the kept plans, which are all equal in these two
    least_overdue: int
    hastening: int  # 1 if lateness is what the walk is mainly after
    following: int  # 1 if the deadlines are a plan's, and move on with a less late one
    fresh: int  # 1 if the next step is to take the plan as it stands
    overrun: int
    focus: int  # a product behind a broken rule, or -1
    kept: int
    closest_size: int
    quantum: int  # seconds to a step of priority
    target: int
    period: int
    temperature: float
    threshold: float
    scale: float  # a typical batch's time
    reference: float  # a typical makespan
    time_price: float
    excess_price: float
    cleaning_price: float
    change_price: float
    breach_price: float
    forbidden_price: float
    slack: float
    replay_share: float  # of the moves, or 0 for all that look good enough
    least_gain: float  # that the loads must promise for that
    room_price: float
    ambition: float  # how far below the best makespan the target is
    tolerated: float  # the share of the time in which one product may be wrong
    delta: float  # of the candidate, as far as it is known
    timing_cost: float
    breach: float  # the seconds by which deadlines and rules of timing are broken
    delay_cost: float  # the part of `timing_cost` that is for late orders
    closest: float


class Space(NamedTuple):
    """What all chains share."""

    options: Records[Option]
    spans: Records[Span]  # in `options`: mixer by product, or one row by step
    choices: Table  # options by product, the quickest for its amount first
    targets: Records[Target]
    load_moves: Table  # the kinds of move to draw from, without replays and with
    replay_moves: Table
    hastening_moves: Table
    for_makespan: bool  # the objectives
    for_lateness: bool
    for_cleaning: bool
    for_surplus: bool
    for_each_surplus: bool
    for_changes: bool
    holds: bool  # whether any step has a max_hold


class Chain(NamedTuple):
    """One annealing walk. A step changes it in place, and is undone if it is not accepted."""

    state: Records[State]  # just one
    batches: Plan
    saved: Plan  # touched lines as they were
    lines: Records[Line]
    touched: Table
    outputs: Records[Output]
    changed: Table
    running: SmallTable  # mixer by product: batches
    seen: SmallTable  # product by turn: options that were lately met in the plan
    terms: Records[Term]  # for each of the tables' orders
    marks: Records[Mark]  # as many, but by product and deadline
    edits: Records[Edit]
    kept: Records[Kept]  # the chain's own front; the last is the candidate
    surpluses: Table  # kept by product, where each is an objective
    plans: Plan  # a row for each of the kept; the last row is the least invalid plan
