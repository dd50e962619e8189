"""What tables and their columns are called, in English and German. Earlier words are preferred."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from scenarios.files.cells.names import folded

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def keyword(text: str) -> str:
    return re.sub(r"[\W_]", "", folded(text).translate(_UMLAUTS))


class Layout(NamedTuple):
    sheet_names: tuple[str, ...]
    columns: dict[str, tuple[str, int]]  # a header's keyword: its field, and its rank for that
    required: tuple[str, ...]

    @property
    def fields(self) -> list[str]:
        return list(dict.fromkeys(field for field, _ in self.columns.values()))


def _layout(sheets: str, required: str, fields: Mapping[str, str]) -> Layout:
    columns = {
        keyword(word): (field, rank)
        for field, words in fields.items()
        for rank, word in enumerate([field, *words.split()])
    }
    return Layout(tuple(sheets.split()), columns, tuple(required.split()))


_PRODUCT = (
    "produkt productname produktname productcode productid produktcode produktnummer produktnr "
    "artikel artikelnummer artikelnr artnr article item material materialnummer sku erzeugnis"
)
_AMOUNT = "quantity qty menge bestellmenge auftragsmenge orderquantity volume volumen gewicht"
_MIXER = "mischer ruehrwerk maschine machine anlage"
_MIXERS = f"mixer {_MIXER} group gruppe"
_DURATION = "dauer time zeit mixingtime mischzeit mischdauer reinigungszeit"
_UNIT = "einheit me uom mengeneinheit"
_NAME = "bezeichnung"

PRODUCTS = _layout(
    "products product produkte artikel",
    "name",
    {"name": f"product {_PRODUCT} {_NAME}", "max_hold": "maxstandzeit standzeit haltezeit"},
)
MIXERS = _layout(
    "mixers mixer mischer",
    "name",
    {
        "name": f"mixer {_MIXER} {_NAME}",
        "group": "gruppe",
        "last_product": "letztesprodukt vorprodukt previousproduct",
    },
)
RECIPES = _layout(
    "recipes recipe rezepte rezepturen",
    "name product amount duration",
    {
        "name": f"recipe rezept rezeptur {_NAME}",
        "product": _PRODUCT,
        "amount": f"{_AMOUNT} batchsize chargengroesse ansatzgroesse",
        "mixers": _MIXERS,
        "duration": _DURATION,
        "unit": _UNIT,
    },
)
ORDERS = _layout(
    "orders order auftraege bestellungen",
    "product amount",
    {
        "name": "order auftrag ordername ordernumber orderno orderid auftragsnummer auftragsnr "
        "bestellung bestellnummer",
        "product": _PRODUCT,
        "amount": _AMOUNT,
        "due": "duedate duetime termin liefertermin faellig faelligkeit faelligam deadline "
        "deliverydate lieferdatum pickup abholung abholtermin date datum",
        "unit": _UNIT,
        "time": "uhrzeit zeit",
    },
)
TANKS = _layout(
    "tanks tank lagertanks behaelter",
    "name product capacity",
    {
        "name": f"tank behaelter {_NAME}",
        "product": _PRODUCT,
        "capacity": "kapazitaet fassungsvermoegen volume volumen",
        "stock": "openingstock bestand anfangsbestand level fuellstand",
        "unit": _UNIT,
    },
)
PIPES = _layout(
    "pipes pipe pipelines leitungen rohrleitungen rohre",
    "name from to",
    {
        "name": f"pipe leitung rohr {_NAME}",
        "from": "von source quelle",
        "to": "nach target ziel",
        "rate": "flowrate durchsatz durchfluss foerderrate foerderleistung",
        "flush": "flushtime spuelen spuelzeit spuelung",
    },
)
DOWNTIME = _layout(
    "downtime downtimes stillstand stillstaende stillstandszeiten",
    "from to",
    {
        "from": "von start beginn",
        "to": "bis end ende",
        "mixers": _MIXERS,
        "every": "repeat alle wiederholung",
        "until": "repeatuntil wiederholenbis",
    },
)
RULES = _layout(
    "cleaningrules reinigungsregeln",
    "from to duration",
    {"from": "von", "to": "nach", "duration": _DURATION, "mixers": _MIXERS},
)
BREAKDOWNS = _layout(
    "breakdowns ausfaelle stoerungen", "mtbf mttr", {"mtbf": "", "mttr": "", "mixers": _MIXERS}
)
SETTINGS = _layout(
    "settings scenario plant einstellungen allgemein",
    "",
    {
        "format": "",
        "name": _NAME,
        "unit": _UNIT,
        "start": "beginn",
        "timezone": "zeitzone",
        "tolerance": "toleranz",
        "objectives": "ziele",
        "default cleaning": "standardreinigung",
        "cleaning stations": "stations reinigungsstationen",
        "mixing variation": "streuungmischen",
        "cleaning variation": "streuungreinigung",
    },
)
MATRIX_SHEETS = ("cleaning", "reinigung")  # how their names begin
SCHEDULE = _layout(
    "plan schedule ablaufplan produktionsplan",
    "recipe mixer",
    {
        "batch": "charge ansatz chargennummer",
        "recipe": "rezept rezeptur",
        "mixer": _MIXER,
        "priority": "prioritaet prio",
        "tank": "zieltank behaelter",
        "clean_start": "cleaningstart reinigungsbeginn reinigungsstart",
        "start": "beginn starttime startzeit mixingstart mischbeginn",
        "transfer_start": "transferbeginn pumpbeginn",
        "end": "ende endtime endzeit",
    },
)
TOTALS = ("total", "sum", "summe", "gesamt", "gesamtsumme", "grandtotal", "gesamtergebnis")
