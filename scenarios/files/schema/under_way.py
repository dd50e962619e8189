"""The fields of work under way, and what holds between them."""

from collections import Counter, defaultdict

from scenarios.files.cells.names import folded
from scenarios.files.schema import kinds, words
from scenarios.files.schema.fields import Field, Scope, Table
from scenarios.files.schema.plant import DATE_COLUMN
from scenarios.files.schema.schedule import BATCH
from twin.plant.notation import listed
from twin.plant.scenario import Recipe, Tank, UnderWay

_OF_THE_LAST_STEP = ("tank", "transfer_start", "pipes")


def _recipe_of(scope: Scope) -> Recipe | None:
    memory = scope.context.memory
    if "recipes" not in memory:
        memory["recipes"] = {r.name: r for r in scope.context.top["recipes"] or () if r.steps}
    recipe: Recipe | None = memory["recipes"].get(scope["recipe"])
    return recipe


def _number(scope: Scope) -> int | None:
    """Of its step, unless that is at fault."""
    names = [step.name for step in recipe.steps] if (recipe := _recipe_of(scope)) else []
    return names.index(step) if (step := scope["step"] or "") in names else None


def _check(scope: Scope) -> None:
    entry, recipe, number = scope.entry, _recipe_of(scope), _number(scope)
    if recipe is not None and number is None and entry.raw("step") is None:
        entry.missing("step")
    if recipe is None or number is None or scope["until"] is None:
        return
    step, mixer, last = recipe.steps[number], scope["mixer"], number == len(recipe.steps) - 1
    if entry.raw("mixer") is None and not (step.set_aside and scope["until"] <= 0):
        entry.missing("mixer")
    for own in (own for own in scope.context.top["mixers"] if mixer and own.name == mixer):
        if own.cleaned_for or own.clean_until:
            entry.refuse("mixer", "has a batch in it, and also a cleaned_for or clean_until.")
        elif {own.name, own.group}.isdisjoint(name for name, _ in step.durations):
            entry.faults.note(entry.place, f"{mixer} is not among the mixers of its step.")
    for field in (f for f in _OF_THE_LAST_STEP if not last and entry.raw(f) is not None):
        entry.refuse(field, f"is for the last step, '{recipe.steps[-1].name}'. Clear it.")
    if scope["end"] is not None and scope["end"] < scope["until"]:
        entry.refuse("end", "is before 'until', when its mixing ends.")
    if last:
        _check_transfer(scope, recipe.product)


def _check_transfer(scope: Scope, product: str) -> None:
    entry, tanks = scope.entry, scope.context.top["tanks"] or ()
    holding = [tank.name for tank in tanks if product in tank.may_hold]
    if scope["tank"] and scope["tank"] not in holding:
        entry.refuse("tank", f"may not hold {product}.")
    if scope["end"] is None:
        if scope["pipes"]:
            entry.refuse("pipes", "are for a transfer that has begun, but there is no 'end'.")
    elif scope["until"] > 0:
        entry.refuse("end", "says that its transfer has begun, but it is still mixing. Clear it.")
    elif scope["end"] < 0:
        entry.refuse("end", "is before the start. Count the batch as stock, and take it out here.")
    elif entry.raw("tank") is None and not _is_packed(scope, product):
        entry.refuse("end", "says that its transfer has begun, but there is no 'tank'.")
    elif scope["pipes"] and entry.raw("tank") is None:
        entry.refuse("pipes", "lead to no tank: the product is packed.")


def _is_packed(scope: Scope, product: str) -> bool:
    top = scope.context.top
    return not top["tanks"] or any(own.packed for own in top["products"] if own.name == product)


def _check_all(scopes: list[Scope]) -> None:
    users: dict[str, Scope] = {}
    batches: dict[str, list[Scope]] = defaultdict(list)
    for scope in scopes:
        if scope["mixer"] and (first := users.setdefault(scope["mixer"], scope)) is not scope:
            scope.entry.refuse(
                "mixer",
                f"already has '{first['batch']}' under way ({first.entry.place}). A batch that "
                "has been set aside needs no mixer.",
            )
        if scope["batch"] and _number(scope) is not None:
            batches[folded(scope["batch"]) if scope["step"] else str(scope.number)].append(scope)
    for own in batches.values():
        _check_batch(sorted(own, key=lambda scope: _number(scope) or 0))
    _check_room([scope for scope in scopes if scope["tank"] and scope["end"] is not None])


def _check_batch(steps: list[Scope]) -> None:
    """A step before its latest is listed only while it feeds that, or for its mixer's cleaning."""
    *earlier, latest = steps
    for scope in earlier:
        if any(scope[field] != latest[field] for field in ("batch", "recipe")):
            scope.entry.refuse("batch", f"has another spelling or recipe in {latest.entry.place}.")
        elif scope["end"] is None or sum(own["step"] == scope["step"] for own in steps) > 1:
            scope.entry.refuse(
                "batch",
                f"is also in {latest.entry.place}. List only its latest step, or give the step "
                "that still feeds it an 'end'.",
            )
    recipe = _recipe_of(latest)
    if recipe and not earlier and latest["mixer"] and latest["until"] is not None:
        _doubt_feed(latest, recipe, _number(latest) or 0)
    if recipe and latest["end"] is not None and _number(latest) != len(recipe.steps) - 1:
        latest.entry.refuse(
            "end", "says that the batch's next step has begun, which is not listed."
        )


def _doubt_feed(scope: Scope, recipe: Recipe, number: int) -> None:
    """While a step draws from the mixer before, that is not free."""
    step, mixers = recipe.steps[number], scope.context.top["mixers"]
    if not (step.feed and number) or recipe.steps[number - 1].set_aside:
        return
    before = recipe.steps[number - 1]
    own = {name for m in mixers if m.name == scope["mixer"] for name in (m.name, m.group)}
    length = next((time for name, time in reversed(step.durations) if name in own), None)
    stays = any(name in own for name, _ in before.durations)
    left = scope["until"] - max(0, (length or 0) - step.feed)
    if length and left > 0 and scope["worked"] is None and not stays:
        scope.entry.faults.doubt(
            scope.entry.place,
            f"'{step.name}' of '{scope['batch']}' is still drawing from the mixer before, which "
            f"is taken to be free. Add an entry for '{before.name}', with that mixer and the "
            "'end' at which it is empty. If it is empty already, give this entry a 'worked'.",
        )


def _check_room(transfers: list[Scope]) -> None:
    if not transfers:
        return
    tanks: dict[str, Tank] = {tank.name: tank for tank in transfers[0].context.top["tanks"]}
    coming, products = Counter[str](), {name: t.product for name, t in tanks.items() if t.stock}
    for scope in transfers:
        tank, recipe = tanks[scope["tank"]], _recipe_of(scope)
        if recipe is None or None in (recipe.amount, tank.capacity):
            continue
        coming[tank.name] += recipe.amount
        if (held := products.setdefault(tank.name, recipe.product)) != recipe.product:
            scope.entry.refuse("tank", f"would hold {listed([held, recipe.product])} at once.")
        elif tank.stock and tank.stock + coming[tank.name] > tank.capacity:
            scope.entry.refuse(
                "tank", "has no room for it. Give its stock without the batch that is being pumped."
            )


UNDER_WAY = Table(
    "step under way",
    UnderWay,
    (
        Field("batch", kinds.TEXT, "The batch's name.", "charge ansatz ?batchno ?lot"),
        Field("recipe", kinds.one("recipe"), "What it makes.", "rezept rezeptur *recipe*"),
        Field(
            "step",
            BATCH.by_name["step"].kind,
            "The latest that has begun, if the recipe has several.",
            words.STEP,
            by_header=True,
        ),
        Field(
            "mixer",
            BATCH.by_name["mixer"].kind,
            "Where it is. Empty: it has been set aside.",
            f"{words.MIXER} {words.MIXER_HINTS}",
        ),
        Field(
            "until",
            kinds.ANY_TIME,
            "When its mixing ends, or ended.",
            "bis mixend mixeduntil mischende ?mixedat",
        ),
        Field(
            "worked",
            kinds.LENGTH,
            "How long it has been mixing. With this it holds its crews, and else none.",
            by_header=True,
        ),
        Field(
            "max_hold",
            kinds.LENGTH,
            "How long this batch may stand, in place of its step's limit.",
            by_header=True,
        ),
        Field("tank", kinds.one("tank"), "Where it goes. Empty: the quickest with room."),
        Field(
            "transfer_start", kinds.FROM_NOW, "Pumping does not begin before this.", by_header=True
        ),
        Field(
            "end",
            kinds.ANY_TIME,
            "Only if it is being pumped or drawn off: when its mixer is empty.",
            by_header=True,
        ),
        Field("pipes", kinds.several("pipe", "pipes"), "Those that it is being pumped through."),
        Field(
            "behind",
            kinds.COUNT_FROM_0,
            "How many of the schedule's rows go first, if they want its pipes or tank at once.",
            by_header=True,
        ),
    ),
    sheets="Under way, in progress, laufend, in arbeit",
    unread=f"product amount {words.REMARKS}",
    beside=(DATE_COLUMN,),
    check=_check,
    check_all=_check_all,
)
