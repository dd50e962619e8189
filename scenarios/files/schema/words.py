"""Headers that several tables share, in English and German. See `Heading` for the notation."""

NAME = "bezeichnung"
PRODUCT = (
    "produkt productname produktname productcode productid produktcode produktnummer produktnr "
    "artikel artikelnummer artikelnr artnr article item material materialnummer sku erzeugnis "
    "?materialnumber ?materialno ?matnr ?itemcode ?itemno ?itemnumber ?itemid ?productionitem"
)
PRODUCT_HINTS = "*product* *produkt* *material* *item* *artikel* *sku* *description* *bezeichnung*"
ANY_PRODUCT = f"{PRODUCT} {PRODUCT_HINTS}"
CREW = "?crew ?crews ?needs ?team ?personal ?mannschaft"
STEP = (
    "schritt arbeitsschritt ?stepname ?processstep ?prozessschritt ?stage ?phase ?operation "
    "?vorgang ?arbeitsgang step* schritt* !steps"
)
QUANTITY = "quantity qty menge bestellmenge auftragsmenge orderquantity"
BULK = "volume volumen gewicht ?weight ?tonnage"
MIXER = "mischer ruehrwerk maschine machine anlage"
MIXER_HINTS = (
    "*mixer* *mischer* *vessel* *machine* *maschine* *equipment* *resource* *ressource* "
    "*workcent* *arbeitsplatz* *reactor* *reaktor* *kessel* *dissolver* ?arbpl ?line ?linie"
)
MIXERS = f"mixer {MIXER} group gruppe {MIXER_HINTS}"
LENGTH = "dauer time zeit mixingtime mischzeit mischdauer reinigungszeit *duration* *dauer"
UNIT = (
    "einheit me uom mengeneinheit unitofmeasure unitofmeasurecode salesunit salesunitsymbol "
    "verkaufsmengeneinheit masseinheit einheitencode vrkme productuom productuomid ?su ?vme ?um "
    "?units baseunitofmeasure basismengeneinheit gmein meins ?bun ?bme *unitofmeasure* *uom* "
    "*unit *einheit !*weight* !*gewicht* !*volum* !*pric* !*preis* !*pack* !*time* !*zeit*"
)
# What a plant's sheets often carry beside the fields.
NOTES = (
    "*note* *comment* *remark* *bemerk* *notiz* *price* *preis* *cost* *densit* *dichte* *viscos*"
)
REMARKS = f"{NOTES} id no nr"
