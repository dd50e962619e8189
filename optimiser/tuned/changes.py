"""Changing a chain, with a way back."""

from optimiser.tuned.layout import Batch, Chain, Plan, Space
from twin.compiling.decorators import inlined
from twin.records.population import NOT_GIVEN


@inlined
def product_at(space: Space, batches: Plan, row: int) -> int:
    return space.options[batches[row].option].product


@inlined
def touch(chain: Chain, mixer: int) -> None:
    line, state = chain.lines[mixer], chain.state[0]
    if not line.touched:
        line.touched = 1
        line.old_count, line.old_load, line.old_cleaning = line.count, line.load, line.cleaning
        line.old_forbidden = line.forbidden
        chain.touched[state.touched] = mixer
        state.touched += 1
        for row in range(line.first, line.first + line.count):
            chain.saved[row] = chain.batches[row]


@inlined
def count_amount(space: Space, chain: Chain, option: int, batches: int) -> None:
    product, state = space.options[option].product, chain.state[0]
    output = chain.outputs[product]
    if not output.changed:
        output.changed, output.old_made = 1, output.made
        chain.changed[state.changed] = product
        state.changed += 1
    output.made += batches * space.options[option].amount


@inlined
def set_batch(batch: Batch, option: int) -> None:
    batch.option, batch.bias = option, 0
    batch.tank = batch.transfer_start = batch.origin = NOT_GIVEN


@inlined
def differs(chain: Chain) -> bool:
    for index in range(chain.state[0].touched):
        line = chain.lines[int(chain.touched[index])]
        if line.count != line.old_count:
            return True
        for row in range(line.first, line.first + line.count):
            new, old = chain.batches[row], chain.saved[row]
            if new.option != old.option or new.bias != old.bias or new.origin != old.origin:
                return True
            if new.tank != old.tank or new.transfer_start != old.transfer_start:
                return True
    return False


@inlined
def settle(space: Space, chain: Chain, accept: bool) -> None:
    """Makes the step's changes final, or takes them back."""
    state = chain.state[0]
    for index in range(state.touched):
        mixer = int(chain.touched[index])
        line = chain.lines[mixer]
        line.touched = 0
        if accept:
            for row in range(line.first, line.first + line.old_count):
                chain.running[mixer, product_at(space, chain.saved, row)] -= 1
            for row in range(line.first, line.first + line.count):
                chain.running[mixer, product_at(space, chain.batches, row)] += 1
        else:
            line.count, line.load, line.cleaning = line.old_count, line.old_load, line.old_cleaning
            line.forbidden = line.old_forbidden
            for row in range(line.first, line.first + line.count):
                chain.batches[row] = chain.saved[row]
    for index in range(state.changed):
        output = chain.outputs[int(chain.changed[index])]
        output.changed = 0
        if not accept:
            output.made = output.old_made
    state.touched = state.changed = 0
