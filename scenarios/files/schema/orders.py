"""The fields of an order.

The headers include those of SAP, Odoo, ERPNext, Business Central, Dynamics and frePPLe.
"""

from scenarios.files.schema import demand, kinds, words
from scenarios.files.schema.fields import Field, Table
from twin.plant.scenario import Code, Order

_NAME = (
    "order auftrag ordername ordernumber orderno orderid auftragsnummer auftragsnr bestellung "
    "bestellnummer ?productionorder ?productionordernumber ?productionorderid ?processorder "
    "?manufacturingorder ?workorder ?prodorderno ?prodid ?fertigungsauftrag ?prozessauftrag ?aufnr "
    "?salesdocument ?salesdoc ?sddocument ?salesorder ?salesordernumber ?salesid ?verkaufsbeleg "
    "?vertriebsbeleg ?kundenauftrag ?vbeln ?orderreference ?auftragsreferenz ?documentno ?belegnr "
    "?document ?beleg ?reference ?referenz ?parent ?orderidname ?sono ?ponumber *orderno "
    "*ordernumber "
    "*orderreference *orderref *ordernr ?id !*customer* !*kunde*"
)
_NOT_A_QUANTITY = (
    "!*deliv* !*shipp* !*liefert* !*invoic* !*bill* !*faktur* !*reserv* !*stock* !*avail* !*min* "
    "!*max* !*scrap* !*defect* !*produced* !*per* !*unit* !*einheit* !*actual* !*return* !*pack* "
    "!*patched* !*collected* !grq* !*onhand* !*start* !*toship*"
)
_AMOUNT = (
    f"?orderquantityscheduleline {words.QUANTITY} ?orderedquantity ?orderqty ?orderedqty "
    "?qtyordered ?quantityordered ?orderedsalesquantity ?salesqty ?productuomqty ?productqty "
    "?kwmeng ?wmeng ?gamng ?quantitytoproduce ?qtytomanufacture ?produceqty ?totalquantity "
    "?targetquantity ?scheduledquantity ?qtysched ?gesamtmenge ?sollmenge ?plannedqty amount "
    f"*quantit* *qty* *menge ?ordered ?demand ?bedarf {words.BULK} ?netweight ?totalweight "
    "?deliveryquantity ?deliveryqty ?liefermenge ?openamount ?kg ?tonnes ?tonnen ?tons ?litres "
    "?liter "
    f"?pieces ?pcs ?stueck ?pails ?drums {_NOT_A_QUANTITY}"
)
_OPEN = (
    "openquantity ?openqty ?outstandingquantity ?remainingquantity ?qtytodeliver ?pendingqty "
    "?offenemenge ?offmenge ?restmenge ?restauftragsmenge ?zulieferndemenge ?mengeoffen ?omeng "
    "?quantityopen ?deliverremainder ?remaininventphysical ?remainsalesphysical *open*q* q*open* "
    "*outstanding*q* q*outstanding* *remain*q* q*remain* *pending*q* q*pending* *balance*q* "
    "*backorder*q* *undelivered* q*todeliver ?open ?offen ?outstanding ?remaining ?rest "
    "!*opening* !*invoic* !*bill* !*base"
)
_DELIVERED = (
    "?deliveredquantity ?quantitydelivered ?quantityshipped ?geliefertemenge ?mengegeliefert "
    "?wemenge ?wemng ?fertiggestelltemenge *delivered*q* q*delivered* *shipped*q* q*shipped* "
    "*produced*q* q*produced ?finishedquantity ?manufacturedqty ?delivered ?shipped ?geliefert "
    "*despatched* *dispatched* *collected* *calledoff* *abgeholt* *abgerufen* ?versendet "
    "?grquantity ?grqty "
    "!*not* !*undeliv* !*unship* !*base"
)
_DUE = (
    "?deliverydateitems duedate duetime termin liefertermin faellig faelligkeit faelligam deadline "
    "deliverydate lieferdatum pickup abholung abholtermin ?requesteddeliverydate "
    "?wunschlieferdatum "
    "?vdatu ?edatu ?lfdat ?reqdlvdt ?commitmentdate ?shipmentdate ?shipdate *due* *deadline* "
    "*faellig* "
    "*deliv*dat* *dat*deliv* *dlv*d* *liefer*dat* *liefer*termin* *wunsch* *ship*dat* *dat*ship* "
    "*shipby* "
    "*versand* *pickup* *collect* *abhol* *dispatch* *despatch* *loading* *goodsissue* *warenausg* "
    "*promis* "
    "*requ*dat* *dat*requ* *required* *need* *receiptdate* *expected* *bedarfs* ?delivery "
    "?lieferung "
    "?wadat ?mbdat *availabilitydate ?basicfinishdate ?eckendtermin ?eckende ?gltrp *finish* "
    "*enddate* "
    "*endingdate* *endtermin* ?enddatum *completion* *termin ?planneddate ?planneddates "
    "?targetdate "
    "*deliv*time* *lieferzeit* date datum !*actual* !*creat* !*start* !*payment* !*zahlung* "
    "!*invoice* "
    "!ist* !confirmedfinish* !*overdue* !*delivered* !*shipped*"
)
_TIME = (
    "?duetime ?deliverytime ?lieferzeit ?lieferuhrzeit ?pickuptime ?abholzeit ?ezeit ?gluzp "
    "*deliv*time* "
    "*ship*time* *pickup* *abhol* *arrival*time* *loading*time* *fin*time *end*time *endzeit "
    "uhrzeit zeit "
    "time ?hour !*actual* !*creat* !*lead* !shippingtime"
)
_STATUS = (
    "?state ?zustand ?statut ?estado *status* *state ?gbsta ?gbstk ?lfsta ?lfgsa ?sttxt !*invoic* "
    "!*bill* !*pay* "
    "!*faktur* !*rechnung* !*credit* !*kredit* !*component* !*material* !*stock* !*remainder* "
    "!*address* !*shipto* !*customer* !*approv* !*print* !*check* !*allitems"
)
_CLOSED = (
    "?closed ?cancelled ?canceled ?storniert ?storno ?erledigt ?done ?deleted ?completed "
    "?deletionflag "
    "?loeschvormerkung ?loekz ?completelyshipped ?komplettgeliefert ?deliverycompleted ?delivered "
    "?shipped ?geliefert"
)

UNIT_COLUMN = Field(
    "unit", kinds.helper("unit", "unit"), "The unit of this row's amounts.", words.UNIT
)

ORDER = Table(
    "order",
    Order,
    (
        Field(
            "name",
            kinds.TEXT,
            "Lines of one order share it. Empty: Order 1, Order 2 and so on.",
            _NAME,
            required=False,
        ),
        Field(
            "product",
            demand.PRODUCT,
            "What is ordered, by name or code.",
            f"{words.PRODUCT} ?no ?nr ?code ?sourceno {words.PRODUCT_HINTS}",
        ),
        Field("amount", demand.AMOUNT, "How much.", _AMOUNT),
        Field(
            "due", demand.DUE, "When it is drawn; may be past. Empty: it stays in storage.", _DUE
        ),
        Field(
            "weight",
            demand.WEIGHT,
            "What a minute late costs; not a mass. Empty: it must be on time.",
            "?latenessweight ?verzugsgewicht ?weight",
            by_header=True,
        ),
        Field(
            "priority",
            demand.PRIORITY,
            "Of two orders that wait for one product, the lower draws first. Empty: 0.",
            "?priority ?prioritaet ?prio",
            by_header=True,
        ),
    ),
    sheets="Orders, order, auftraege, bestellungen",
    beside=(
        UNIT_COLUMN,
        Field(
            "time",
            kinds.helper("time of day", "hour"),
            "The time of day, where due has only the date.",
            _TIME,
        ),
        Field(
            "open",
            kinds.AMOUNT,
            "What is still to be delivered. It is read in place of the amount.",
            _OPEN,
        ),
        Field(
            "delivered",
            kinds.AMOUNT,
            "Where there is no open amount, this is taken off.",
            _DELIVERED,
        ),
        Field(
            "pack",
            kinds.helper("amount", "pack"),
            "The size of one piece, such as 25 kg.",
            "?pack ?packsize ?packagesize ?packaging ?gebinde ?gebindegroesse *pack*size* "
            "*gebinde* ?verpackung",
        ),
        Field("status", kinds.TEXT, "Cancelled, closed and delivered lines are skipped.", _STATUS),
        Field(
            "closed",
            kinds.helper("yes or no", "flag"),
            "Lines with a yes, x or 1 are skipped.",
            _CLOSED,
        ),
        Field(
            "rejection",
            kinds.TEXT,
            "Lines with a reason for rejection are skipped.",
            "?reasonforrejection ?absagegrund ?abgru ?rj *rejectionreason* *rjcnreason "
            "*cancel*reason* *reason*cancel* ?stornogrund",
        ),
    ),
    check=demand.name_the_unnamed,
    check_all=demand.doubt_dates_alone,
)
CODE = Table(
    "code",
    Code,
    (
        Field(
            "code",
            kinds.TEXT,
            "A material number or other name in order lists. Empty: the product's own name.",
            "?material ?materialnumber ?materialnummer ?matnr ?sku ?itemcode ?itemno "
            "?artikelnummer ?artikelnr ?alias *code* *number *nummer",
        ),
        Field("product", kinds.PRODUCT, "What it stands for.", f"produkt {words.PRODUCT_HINTS}"),
        Field(
            "pack",
            kinds.POSITIVE_AMOUNT,
            "The size of one piece, such as 25 kg.",
            "*pack* *gebinde* *size *weight* *gewicht* ?inhalt",
        ),
        Field(
            "per",
            kinds.TEXT,
            "The counted unit that this size is for, such as PAL. Empty: a piece.",
            "?je ?pro",
        ),
    ),
    sheets="Codes, productcodes, materialnummern, artikelnummern",
    beside=(UNIT_COLUMN,),
    unread=words.REMARKS,
    check_all=demand.check_codes,
)
