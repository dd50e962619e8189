"""Mixers in the order of the work: grouped by the step that they mostly run."""

from collections import Counter, defaultdict
from statistics import fmean

from twin.plant.plant import Plant


def stages_of(plant: Plant) -> dict[str, str]:
    """Each mixer's stage, which is empty if it has none. Mixers of one stage stand together."""
    steps: dict[str, Counter[str]] = defaultdict(Counter)
    places = defaultdict(list)
    for name, numbers in plant.step_numbers.items():
        for step, number in numbers.items():
            places[step].append((number + 0.5) / len(numbers))
            for mixer in plant.mixing_times[name][number]:
                steps[mixer][step] += 1
    stages = dict.fromkeys(plant.mixers, "")
    for mixer, counts in steps.items():
        step, count = counts.most_common(1)[0]
        stages[mixer] = step if 2 * count >= counts.total() else ""
    turns = {step: fmean(own) for step, own in places.items()}
    return dict(sorted(stages.items(), key=lambda pair: (turns.get(pair[1], 1), pair[1])))
