"""The columns of actuals and of a log. One table holds every kind of report."""

from dataclasses import replace

from scenarios.files.schema import kinds, words
from scenarios.files.schema.fields import Field, Kind, Table
from scenarios.files.schema.schedule import BATCH
from twin.plant.actuals import StepReport

# The words by which a header says that it holds what happened, or what was meant to.
ACTUAL = ("actual", "act", "ist", "real", "tatsaechlicher", "tatsaechliches", "tatsaechlich")
PLANNED = (
    *("planned", "plan", "scheduled", "sched", "target", "basic", "earliest", "latest", "due"),
    *("expected", "estimated", "est", "forecast", "projected", "baseline", "soll", "eck"),
    *("geplanter", "geplantes", "geplante", "geplant", "terminierter", "terminiertes", "term"),
)


def _marked(plain: str) -> str:
    """Each header with a mark of what is actual before or after it, and then as it is."""
    own = [word.lstrip("?") for word in plain.split()]
    marked = [both for word in own for mark in ACTUAL for both in (mark + word, word + mark)]
    return " ".join([*marked, plain])


def _moment(name: str, text: str, plain: str, patterns: str) -> Field:
    parts = ("", "time", "date", "datetime", "at", "zeit", "datum", "termin", "uhrzeit")
    headers = " ".join(word + part for word in plain.split() for part in parts)
    return Field(name, kinds.TIME, text, f"{_marked(headers)} {patterns}", by_header=True)


def _other(name: str, kind: Kind, text: str, headers: str) -> Field:
    return Field(name, kind, text, headers, attribute=None, by_header=True)


# What the floor fills in on a schedule's workbook: each field's header, and its help. A comment
# with a date or a time of day in it would raise a doubt.
BY_THE_CLOCK = " A date and time, or the time of day alone."
FLOOR = {
    "mixer": ("actual mixer", "Where it really ran. Empty: as planned."),
    "tank": ("actual tank", "Where it really went. Empty: as planned."),
    "clean_start": ("actual clean_start", f"When the cleaning before it began.{BY_THE_CLOCK}"),
    "start": ("actual start", f"When mixing began.{BY_THE_CLOCK}"),
    "mix_end": ("actual mix_end", f"When mixing ended.{BY_THE_CLOCK}"),
    "transfer_start": ("actual transfer_start", f"When pumping to storage began.{BY_THE_CLOCK}"),
    "end": ("actual end", f"When the mixer was empty.{BY_THE_CLOCK}"),
    "scrapped": ("scrapped", "Yes, if the batch is lost."),
}

_NO_PART = "!*clean* !*reinig* !*cip* !*transfer* !*pump* !*discharg* !*entleer* !*down* !*shift*"

REPORT = Table(
    "report",
    StepReport,
    (
        Field(
            "batch",
            kinds.TEXT,
            "Its name in the schedule, or a new one if it was not planned.",
            "charge ansatz chargennummer chargennr chargenid ansatznr batchno batchnr batchid "
            "batchnumber batchname ?lot ?lotno ?lotnumber ?lotid ?los",
            required=False,
        ),
        Field(
            "step",
            BATCH.by_name["step"].kind,
            "If the recipe has several.",
            f"{words.STEP} !*start* !*begin* !*end* !*finish* !*status* !*time* !*zeit* !*da*",
        ),
        Field(
            "recipe",
            kinds.one("recipe"),
            "Needed for a batch that was not planned.",
            "rezept rezeptur recipeid recipename *recipe* *rezept* *formula* !*version*",
        ),
        Field(
            "mixer",
            BATCH.by_name["mixer"].kind,
            "Where it ran, or the mixer that is down.",
            f"{_marked(f'mixer {words.MIXER} ?unit ?equipment ?resource ?teilanlage')} "
            f"{_marked('?line ?linie ?vessel ?workcenter ?arbeitsplatz')} "
            f"?unitname ?unitid {words.MIXER_HINTS}",
        ),
        Field(
            "tank",
            kinds.one("tank"),
            "Where it went, or the tank that was measured.",
            f"{_marked('tank zieltank behaelter')} *tank* ?destination",
        ),
        _moment(
            "clean_start",
            "When the cleaning before it began.",
            "cleanstart cleaningstart cipstart reinigungsbeginn reinigungsstart",
            "?cleanfrom *clean*start* *start*clean* *reinig*beginn* *beginn*reinig*",
        ),
        _moment(
            "start",
            "When mixing began.",
            "start started beginn begin anfang mixstart mixingstart mischbeginn",
            f"?mixfrom ?gestartet *start* *begin* ?from ?von {_NO_PART}",
        ),
        _moment(
            "mix_end",
            "When mixing ended.",
            "mixend mixingend mischende",
            "?mixedat *mix*end* *end*mix* *mix*finish* *misch*ende* *ende*misch*",
        ),
        _moment(
            "transfer_start",
            "When pumping to storage began.",
            "transferstart pumpstart dischargestart transferbeginn pumpbeginn",
            "?pumpfrom *transfer*start* *start*transfer* *pump*start* *entleer*beginn*",
        ),
        _moment(
            "end",
            "When the mixer was empty.",
            "end ende finish transferend",
            "?finished ?finishedat ?ended ?completed ?completedat ?beendet ?fertig ?emptyat *end "
            "?fertigum ?fertigam ?beendetum ?beendetam ?doneat "
            "?stop ?stoptime *ende end* *enddate *endtime *endtermin *finish* ?to ?bis "
            f"!*mix* !*misch* {_NO_PART}",
        ),
        Field(
            "scrapped",
            kinds.FLAG,
            "Yes, if the batch is lost.",
            "?scrap ?ausschuss ?verworfen ?verschrottet ?rejected ?discarded",
            by_header=True,
        ),
        _other(
            "status",
            kinds.TEXT,
            "Such as planned, running, finished or scrapped.",
            "?state ?zustand *status*",
        ),
        _other(
            "event",
            kinds.TEXT,
            "What happened at the row's time, such as start or end.",
            "ereignis eventtype eventname ?meldung ?action ?aktion",
        ),
        _other(
            "product",
            kinds.TEXT,
            "What is in the tank, was counted, or was collected.",
            words.PRODUCT,
        ),
        _other(
            "level",
            kinds.AMOUNT,
            "What is in the tank, or the stock of a packed product.",
            f"{_marked('level fuellstand tanklevel ?stock ?bestand')} ?measuredlevel ?dip ?inhalt",
        ),
        _other(
            "order",
            kinds.TEXT,
            "The order whose pick-up is reported.",
            "auftrag ordername ordernumber orderno auftragsnummer auftragsnr bestellung",
        ),
        _other("collected", kinds.FLAG, "Yes or no.", "abgeholt pickedup ?shipped ?verladen"),
        _other(
            "amount",
            kinds.AMOUNT,
            "How much was collected. Empty: all of it.",
            f"{_marked('amount quantity qty menge')} ?yield ?gutmenge ?ausbeute",
        ),
        _other(
            "time",
            kinds.TIME,
            "When it was measured or collected, is expected, or the mixer went down. Empty: now.",
            "timestamp zeitstempel zeitpunkt datetime eventtime ?zeit ?uhrzeit ?measuredat "
            "?collectedat ?since ?seit ?downsince ?downfrom ?when ?expected ?expectedat "
            "?expectedtime ?erwartet",
        ),
        _other(
            "down_until",
            kinds.TIME,
            "When the mixer can work again.",
            "downtill outuntil stillstandbis ausfallbis stoerungbis defektbis ?until",
        ),
    ),
    sheets="Actuals, reports, log, istdaten, meldungen, rueckmeldungen",
    beside=(
        Field(
            "date",
            kinds.helper("date", "day"),
            "The day of this row's times of day.",
            f"{_marked('?date ?datum')} ?day ?tag ?productiondate ?produktionsdatum ?eventdate",
        ),
        Field(
            "unit",
            replace(kinds.TEXT, words="unit", holds="unit"),
            "The unit of this row's level or amount.",
            "?unit ?einheit ?me ?uom ?mengeneinheit ?unitofmeasure",
        ),
    ),
    unread=f"priority pinned {words.NOTES}",
)
