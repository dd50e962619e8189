"""The fields of recipes, their steps, and what those need of crews."""

from dataclasses import replace

from scenarios.files.schema import kinds, steps, words
from scenarios.files.schema.fields import Field, ListOf, Table
from scenarios.files.schema.orders import UNIT_COLUMN
from twin.plant import scenario as frozen
from twin.plant.limits import MAX_NEEDS, MAX_STEPS_OF_A_RECIPE

NEED = Table(
    "need",
    frozen.Need,
    (
        Field("crew", kinds.CREW, "A crew that it needs to begin.", words.CREW, by_header=True),
        Field(
            "count",
            kinds.COUNT,
            "How many of that crew.",
            "?count ?crewcount ?people ?persons ?anzahl ?personen",
            by_header=True,
        ),
        Field(
            "for",
            steps.PART,
            "For how long from its start. Empty: all its time.",
            "?for ?crewfor ?neededfor ?fuer",
            attribute="length",
            by_header=True,
        ),
    ),
    check=steps.check_need,
    check_all=steps.check_needs,
)
STEP = Table(
    "step",
    frozen.Step,
    (
        Field("name", steps.NAME, "The step's name."),
        Field(
            "mixers", kinds.MIXERS, "Where it can run. Empty: on all.", words.MIXERS, attribute=None
        ),
        Field(
            "duration",
            kinds.POSITIVE_LENGTH,
            "The mixing time there.",
            f"{words.LENGTH} ?mixing ?mischen ?hours ?stunden ?minutes ?minuten *time *zeit "
            "!*clean* !*setup* !*ruest* !*hold* !*lead* !lab* !*reife* !*wait* !*warte* "
            "!*topf* !*stand* !rest* !ruhe*",
            attribute=None,
        ),
        Field(
            "durations",
            steps.TIMES_BY_MIXER,
            "In place of those two: a time for each mixer or group. Later entries win.",
            required=False,
        ),
        Field(
            "feed",
            steps.PART,
            "The first part of its time, in which it draws from the mixer before; or all.",
            "?feed ?feedtime ?zulauf",
            by_header=True,
        ),
        Field(
            "rest",
            kinds.LENGTH,
            "The time after mixing until the batch may go on, as for the lab.",
            "?rest ?resttime ?resting ?labhold ?labtime ?ruhezeit ?reifezeit",
            by_header=True,
        ),
        Field(
            "set_aside",
            kinds.FLAG,
            "The batch then waits in tubs, and the mixer is free at once.",
            "?set_aside ?abstellen",
            by_header=True,
        ),
        Field(
            "max_hold",
            kinds.LENGTH,
            "How long it may stand after this step's rest. Empty: as its product.",
            "?max_hold ?maxwait ?potlife ?maxstandzeit ?topfzeit",
            by_header=True,
        ),
        Field("needs", ListOf(NEED, MAX_NEEDS), "What it takes of crews, all at once."),
    ),
    check=steps.check_times,
    check_all=steps.check_steps,
    polish=steps.shortest_step,
)
STEP_COLUMN = Field(
    "step",
    kinds.TEXT,
    "If the recipe has several steps: each has a row, in their order.",
    words.STEP,
    by_header=True,
)
RECIPE = Table(
    "recipe",
    frozen.Recipe,
    (
        Field(
            "name",
            kinds.NAME,
            "The recipe's name.",
            f"recipe rezept rezeptur {words.NAME} *recipe* *rezept* *formula*",
        ),
        Field("product", kinds.PRODUCT, "What it makes.", words.ANY_PRODUCT),
        Field(
            "amount",
            kinds.POSITIVE_AMOUNT,
            "The size of one batch.",
            f"{words.QUANTITY} {words.BULK} batchsize chargengroesse ansatzgroesse *size *groesse "
            "*quantity *qty *menge ?yield !min* !max*",
        ),
        *(replace(STEP.by_name[name], attribute=None) for name in steps.OF_ONE_STEP),
        Field(
            "steps",
            ListOf(STEP, MAX_STEPS_OF_A_RECIPE, may_be_empty=False),
            "Two or more, in place of the last five fields.",
            required=False,
        ),
    ),
    sheets="Recipes, recipe, rezepte, rezepturen",
    unread=words.REMARKS,
    beside=(UNIT_COLUMN,),
    inner=(
        STEP_COLUMN,
        *(STEP.by_name[f] for f in ("feed", "set_aside", "max_hold")),
        *NEED.fields,
    ),
    check=steps.check_recipe,
    polish=steps.shortest_recipe,
)
