"""The fields of a plant's products, equipment and calendar."""

from scenarios.files.schema import equipment, kinds, matrices, pipework, stops, words
from scenarios.files.schema.fields import Field, ListOf, Table
from scenarios.files.schema.orders import UNIT_COLUMN
from twin.plant import scenario as frozen

_MIXERS = Field(
    "mixers", kinds.MIXERS, "The mixers or groups that it is for. Empty: all.", words.MIXERS
)

PRODUCT = Table(
    "product",
    frozen.Product,
    (
        Field("name", kinds.NAME, "The product's name.", f"product {words.PRODUCT} {words.NAME}"),
        Field(
            "max_hold",
            kinds.LENGTH,
            "How long it may stand mixed. Empty: no limit.",
            "maxstandzeit standzeit haltezeit",
        ),
    ),
    sheets="Products, product, produkte, artikel",
)
MIXER = Table(
    "mixer",
    frozen.Mixer,
    (
        Field("name", kinds.NAME, "The mixer's name.", f"mixer {words.MIXER} {words.NAME}"),
        Field("group", equipment.GROUP, "A name for several mixers at once.", "gruppe"),
        Field(
            "last_product",
            kinds.PRODUCT,
            "What it made last. Empty: it is clean.",
            "letztesprodukt vorprodukt previousproduct",
        ),
    ),
    sheets="Mixers, mixer, mischer",
    check=equipment.check_mixer,
)
RECIPE = Table(
    "recipe",
    frozen.Recipe,
    (
        Field("name", kinds.NAME, "The recipe's name.", f"recipe rezept rezeptur {words.NAME}"),
        Field("product", kinds.PRODUCT, "What it makes.", words.PRODUCT),
        Field(
            "amount",
            kinds.POSITIVE_AMOUNT,
            "The size of one batch.",
            f"{words.AMOUNT} batchsize chargengroesse ansatzgroesse",
        ),
        Field(
            "mixers", kinds.MIXERS, "Where it can run. Empty: on all.", words.MIXERS, attribute=None
        ),
        Field(
            "duration",
            kinds.POSITIVE_LENGTH,
            "The mixing time there.",
            words.LENGTH,
            attribute=None,
        ),
        Field(
            "durations",
            equipment.TIMES_BY_MIXER,
            "In place of those two: a time for each mixer or group. Later entries win.",
            required=False,
        ),
    ),
    sheets="Recipes, recipe, rezepte, rezepturen",
    beside=(UNIT_COLUMN,),
    check=equipment.check_recipe,
    polish=equipment.shortest_recipe,
)
MATRIX = Table(
    "matrix",
    frozen.CleaningMatrix,
    (
        Field("products", matrices.AXIS, "The products along both sides."),
        Field(
            "durations",
            matrices.SQUARE,
            "A row for each previous product, with a time for each next one.",
        ),
        _MIXERS,
    ),
    sheets="Cleaning, reinigung",
)
RULE = Table(
    "rule",
    frozen.CleaningRule,
    (
        Field("from", kinds.PRODUCT, "The previous product.", "von", attribute="previous"),
        Field("to", kinds.PRODUCT, "The next product.", "nach", attribute="following"),
        Field("duration", kinds.LENGTH, "The cleaning time between them.", words.LENGTH),
        _MIXERS,
    ),
    sheets="Cleaning rules, reinigungsregeln",
)
CLEANING = Table(
    "cleaning",
    frozen.Cleaning,
    (
        Field(
            "default",
            kinds.LENGTH,
            "The time between two products, where no matrix or rule says.",
            "standardreinigung",
            label="default cleaning",
            always_written=True,
        ),
        Field(
            "stations",
            kinds.COUNT,
            "How many mixers can be cleaned at once. Empty: no limit.",
            "stations reinigungsstationen",
            label="cleaning stations",
        ),
        Field(
            "matrices",
            ListOf(MATRIX, None),
            "Times from each product to each other. Later ones win.",
        ),
        Field("rules", ListOf(RULE, None), "Exceptions to the matrices. Later ones win."),
    ),
)
TANK = Table(
    "tank",
    frozen.Tank,
    (
        Field("name", kinds.NAME, "The tank's name.", f"tank behaelter {words.NAME}"),
        Field("product", kinds.PRODUCT, "The one product that it holds.", words.PRODUCT),
        Field(
            "capacity",
            kinds.POSITIVE_AMOUNT,
            "The most that it holds.",
            "kapazitaet fassungsvermoegen volume volumen",
        ),
        Field(
            "stock",
            kinds.AMOUNT,
            "What is in it at the start.",
            "openingstock bestand anfangsbestand level fuellstand",
        ),
    ),
    sheets="Tanks, tank, lagertanks, behaelter",
    beside=(UNIT_COLUMN,),
    check=equipment.check_tank,
)
PIPE = Table(
    "pipe",
    frozen.Pipe,
    (
        Field("name", kinds.NAME, "The pipe's name.", f"pipe leitung rohr {words.NAME}"),
        Field(
            "from",
            pipework.NODE,
            "A mixer, or a junction: any other name.",
            "von source quelle",
            attribute="source",
        ),
        Field("to", pipework.NODE, "A tank or a junction.", "nach target ziel", attribute="target"),
        Field(
            "rate",
            kinds.RATE,
            "How fast it pumps. Empty: no limit.",
            "flowrate durchsatz durchfluss foerderrate foerderleistung",
        ),
        Field(
            "flush",
            kinds.LENGTH,
            "Flushing after another product.",
            "flushtime spuelen spuelzeit spuelung",
        ),
    ),
    sheets="Pipes, pipe, pipelines, leitungen, rohrleitungen, rohre",
    check_all=pipework.check_pipes,
)
STOP = Table(
    "downtime",
    frozen.Downtime,
    (
        Field(
            "from", stops.BEGINNING, "When the stop begins.", "von start beginn", attribute="start"
        ),
        Field("to", stops.END, "When it ends.", "bis end ende", attribute="end"),
        _MIXERS,
        Field(
            "every",
            stops.PERIOD,
            "How it repeats: day, week or a length of time.",
            "repeat alle wiederholung",
        ),
        Field("until", kinds.TIME, "When the repetition ends.", "repeatuntil wiederholenbis"),
    ),
    sheets="Downtime, downtimes, stillstand, stillstaende, stillstandszeiten",
    check=stops.check_stop,
)
BREAKDOWN = Table(
    "breakdown",
    frozen.Breakdown,
    (
        Field("mtbf", kinds.LONG_LENGTH, "The mean mixing time between two failures."),
        Field("mttr", kinds.POSITIVE_LENGTH, "The mean time to repair."),
        _MIXERS,
    ),
    sheets="Breakdowns, ausfaelle, stoerungen",
)
VARIABILITY = Table(
    "variability",
    frozen.Variability,
    (
        Field(
            "mixing",
            kinds.SPREAD,
            "For risk: the spread of mixing times, such as 0.1.",
            "streuungmischen",
            label="mixing variation",
            always_written=True,
        ),
        Field(
            "cleaning",
            kinds.SPREAD,
            "For risk: the spread of cleaning times.",
            "streuungreinigung",
            label="cleaning variation",
            always_written=True,
        ),
        Field(
            "breakdowns",
            ListOf(BREAKDOWN, None, may_be_single=True),
            "For risk: mixers that can fail. Later entries win.",
        ),
    ),
)
