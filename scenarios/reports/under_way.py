"""What the plant is at when a scenario begins, in words."""

from twin.plant.notation import Notation
from twin.plant.plant import Plant
from twin.plant.under_way import Begun


def under_way_lines(plant: Plant) -> list[str]:
    """A sentence for each entry, and for each mixer that is being cleaned or has just been."""
    say = Notation(plant.scenario, 0)
    lines = [_entry_line(say, begun) for begun in plant.begun]
    for mixer in plant.scenario.mixers:
        purpose = f" for {mixer.cleaned_for}" * bool(mixer.cleaned_for)
        if mixer.clean_until:
            until = say.time(mixer.clean_until)
            lines.append(f"{mixer.name} is being cleaned{purpose} until {until}.")
        elif purpose:
            lines.append(f"{mixer.name} has been cleaned{purpose}.")
    return lines


def _entry_line(say: Notation, begun: Begun) -> str:
    entry, recipe = begun.entry, begun.recipe
    step = f" ({entry.step})" * bool(entry.step)
    what = f"{say.amount(recipe.amount)} of {recipe.product}"
    return f"{entry.batch}{step}, {what}, {_doing(say, begun)}."


def _doing(say: Notation, begun: Begun) -> str:
    entry = begun.entry
    if entry.end is not None:
        if entry.end <= 0 and not begun.last:
            return "has gone on to its next step"
        way = f"pumped from {entry.mixer}" if entry.tank else f"drawn off {entry.mixer}"
        return (
            f"is being {way}{f' into {entry.tank}' * bool(entry.tank)} until {say.time(entry.end)}"
        )
    if entry.until > 0:
        return f"is running on {entry.mixer} until {say.time(entry.until)}"
    aside = entry.mixer is None or begun.step.set_aside
    place = "is set aside" if aside else f"is in {entry.mixer}"
    if begun.ready > 0:
        return f"{place}, and rests until {say.time(begun.ready)}"
    limit = "" if begun.max_hold is None else say.time(begun.ready + begun.max_hold)
    return f"{place}, ready since {say.time(begun.ready)}" + f"; to move on by {limit}" * bool(
        limit
    )
