"""The fields of a plant's products, equipment and calendar."""

from scenarios.files.schema import equipment, kinds, matrices, pipework, stops, words
from scenarios.files.schema.fields import Field, ListOf, Table
from scenarios.files.schema.orders import UNIT_COLUMN
from twin.plant import scenario as frozen

DATE_COLUMN = Field(
    "date",
    kinds.helper("date", "day"),
    "The day of this row's times of day.",
    "?date ?datum ?day ?tag ?weekday ?wochentag *date *datum !*due* !*deliv* !*liefer* "
    "!*creat* !*order* !*actual* !end*",
)
_MIXERS = Field(
    "mixers", kinds.MIXERS, "The mixers or groups that it is for. Empty: all.", words.MIXERS
)

PRODUCT = Table(
    "product",
    frozen.Product,
    (
        Field(
            "name",
            kinds.NAME,
            "The product's name.",
            f"product {words.PRODUCT} {words.NAME} ?description",
        ),
        Field(
            "max_hold",
            kinds.LENGTH,
            "How long it may stand mixed. Empty: no limit.",
            "maxstandzeit standzeit haltezeit *hold* *potlife* *topfzeit* *standzeit* *standing*",
        ),
        Field(
            "release",
            equipment.RELEASE,
            "No batch of it starts mixing before this. Empty: the start.",
            "?release ?releasetime ?releasedate ?earlieststart ?notbefore ?availablefrom "
            "?freigabe ?verfuegbarab",
            by_header=True,
        ),
        Field(
            "packed",
            kinds.FLAG,
            "It goes into drums or pails, and needs no tank. Without any tanks, all do.",
            "?packed ?verpackt ?abgefuellt",
            by_header=True,
        ),
        Field(
            "stock",
            kinds.AMOUNT,
            "What there is of a packed product at the start.",
            "?stock ?openingstock ?bestand ?anfangsbestand",
            by_header=True,
        ),
    ),
    sheets="Products, product, produkte, artikel",
    unread=words.REMARKS,
)
MIXER = Table(
    "mixer",
    frozen.Mixer,
    (
        Field(
            "name",
            kinds.NAME,
            "The mixer's name.",
            f"mixer {words.MIXER} {words.NAME} {words.MIXER_HINTS} "
            "!*group* !*gruppe* !*type* !*size*",
        ),
        Field(
            "group", equipment.GROUP, "A name for several mixers at once.", "gruppe *group *gruppe"
        ),
        Field(
            "last_product",
            kinds.PRODUCT,
            "What it made last. Empty: it is clean.",
            "letztesprodukt vorprodukt previousproduct *last* *previous* *letzt* *current* "
            "*product* *produkt* !*next* !*naechst* !*folge* !*plan*",
        ),
        Field(
            "cleaned_for",
            kinds.PRODUCT,
            "A product for which it has been cleaned since, or is being cleaned.",
            "?cleanedfor ?gereinigtfuer",
            by_header=True,
        ),
        Field(
            "clean_until",
            kinds.FROM_NOW,
            "The end of a cleaning that is going on at the start.",
            "?cleanuntil ?reinigungbis",
            by_header=True,
        ),
    ),
    sheets="Mixers, mixer, mischer",
    unread=words.REMARKS,
    check=equipment.check_mixer,
)
CREW = Table(
    "crew",
    frozen.Crew,
    (
        Field("name", kinds.NAME, "The crew's name.", f"crew team mannschaft {words.NAME}"),
        Field(
            "size",
            kinds.COUNT,
            "How many there are: operators, lab places or mobile pumps.",
            "groesse ?count ?people ?headcount ?anzahl ?personen",
        ),
    ),
    sheets="Crews, crew, teams, personal",
    unread=words.REMARKS,
    check=equipment.check_crew,
)
MATRIX = Table(
    "matrix",
    frozen.CleaningMatrix,
    (
        Field("products", matrices.AXIS, "The products along both sides."),
        Field(
            "durations",
            matrices.SQUARE,
            "A row for each previous product, with a time for each next one, or x to forbid it.",
        ),
        _MIXERS,
    ),
    sheets="Cleaning, reinigung",
)
RULE = Table(
    "rule",
    frozen.CleaningRule,
    (
        Field(
            "from",
            kinds.PRODUCT,
            "The previous product.",
            "von from* von* previous* *before ?vorprodukt",
            attribute="previous",
        ),
        Field(
            "to",
            kinds.PRODUCT,
            "The next product.",
            "nach to* nach* next* following* *after ?folgeprodukt",
            attribute="following",
        ),
        Field(
            "duration",
            matrices.TIME,
            "The cleaning time between them, or x if the next must not follow.",
            f"{words.LENGTH} *time *zeit ?minutes ?minuten ?cleaning ?changeover",
        ),
        _MIXERS,
    ),
    sheets="Cleaning rules, reinigungsregeln, changeovers",
    unread=words.REMARKS,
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
            "crew",
            kinds.CREW,
            "A crew of which each cleaning takes one.",
            "reinigungspersonal",
            label="cleaning crew",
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
        Field(
            "name",
            kinds.NAME,
            "The tank's name.",
            f"tank behaelter {words.NAME} ?tankname ?tankno ?tankid ?tanknr ?silo ?vessel",
        ),
        Field("product", kinds.PRODUCT, "The product that it holds at first.", words.ANY_PRODUCT),
        Field(
            "capacity",
            kinds.POSITIVE_AMOUNT,
            "The most that it holds.",
            "kapazitaet fassungsvermoegen volume volumen *capacity* *kapazit* max* ?size",
        ),
        Field(
            "stock",
            equipment.STOCK,
            "What is in it at the start: an amount, or a share such as 20%.",
            "openingstock bestand anfangsbestand level fuellstand *stock* *bestand* *level* "
            "*fuellst* *onhand* *inventory* *content* *inhalt* current* !*min* !*max* !*safety* "
            "!*sicherheit* !*reorder* !*melde*",
        ),
        Field(
            "also",
            equipment.ALSO,
            "Other products that it may take when it is empty.",
            "?also ?alsoholds ?otherproducts ?auch ?weitereprodukte",
            by_header=True,
        ),
        Field(
            "flush",
            kinds.LENGTH,
            "Flushing when it changes product.",
            "?flush ?flushtime ?spuelzeit ?spuelen ?spuelung",
            by_header=True,
        ),
    ),
    sheets="Tanks, tank, lagertanks, behaelter",
    unread=words.REMARKS,
    beside=(UNIT_COLUMN,),
    check=equipment.check_tank,
)
PIPE = Table(
    "pipe",
    frozen.Pipe,
    (
        Field(
            "name",
            kinds.NAME,
            "The pipe's name.",
            f"pipe leitung rohr {words.NAME} ?pipename ?pipeline ?line",
        ),
        Field(
            "from",
            pipework.NODE,
            "A mixer, or a junction: any other name.",
            "von source quelle from* von*",
            attribute="source",
        ),
        Field(
            "to",
            pipework.NODE,
            "A tank or a junction.",
            "nach target ziel ?destination to* nach*",
            attribute="target",
        ),
        Field(
            "rate",
            kinds.RATE,
            "How much it pumps in an hour. Empty: no limit.",
            "flowrate durchsatz durchfluss foerderrate foerderleistung *rate *flow* "
            "*throughput* *leistung",
        ),
        Field(
            "flush",
            kinds.LENGTH,
            "Flushing after another product.",
            "flushtime spuelen spuelzeit spuelung *flush* *spuel* *rins*",
        ),
        Field(
            "last_product",
            kinds.PRODUCT,
            "What it carried last. Empty: it is clean.",
            "?lastproduct ?letztesprodukt",
            by_header=True,
        ),
    ),
    sheets="Pipes, pipe, pipelines, leitungen, rohrleitungen, rohre",
    unread=words.REMARKS,
    check_all=pipework.check_pipes,
)
STOP = Table(
    "downtime",
    frozen.Downtime,
    (
        Field(
            "from",
            stops.BEGINNING,
            "When the stop begins.",
            "von start beginn from* *from *start* *begin* von*",
            attribute="start",
        ),
        Field(
            "to",
            stops.END,
            "When it ends.",
            "bis end ende to* *to end* *end *finish* bis* !total*",
            attribute="end",
        ),
        _MIXERS,
        Field(
            "every",
            stops.PERIOD,
            "How it repeats: day, week or a length of time.",
            "repeat alle wiederholung *repeat* *recur* *frequen* *interval* *wiederhol* *turnus*",
        ),
        Field("until", kinds.TIME, "When the repetition ends.", "repeatuntil wiederholenbis"),
        Field(
            "effect",
            stops.EFFECT,
            "stop: work must be done before. pause: it stands still. no_start: it runs on.",
            "?effect ?wirkung",
            by_header=True,
        ),
        Field(
            "crew",
            kinds.CREW,
            "In place of mixers: a crew that is away.",
            words.CREW,
            by_header=True,
        ),
        Field(
            "count",
            kinds.COUNT,
            "How many of that crew are away. Empty: all.",
            "?count ?away ?absent ?abwesend ?people ?anzahl ?personen",
            by_header=True,
        ),
    ),
    sheets="Downtime, downtimes, stillstand, stillstaende, stillstandszeiten",
    unread=words.REMARKS,
    beside=(DATE_COLUMN,),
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
    unread=words.REMARKS,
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
