"""Order lists in the shape of ERP exports. All the data is invented."""

import re
import shlex

import pytest

from batchtwin import InputError, load_scenario, save_scenario
from scenarios.files.formats import grids
from tests.scenarios.files.samples import at, book, lines, plant_file, read

CODES = {
    "codes": [
        {"code": "000100", "product": "A", "pack": "25 kg"},
        {"code": "000100", "product": "A", "pack": "600 kg", "per": "PAL"},
        {"code": "BULK-A", "product": "A"},
        {"product": "B", "pack": "10 kg"},
    ]
}
# Each has one open line: 500 kg of A for 2 March, 16:00.
SYSTEMS = {
    "SAP sales": "Sales Document;Sales Document Item;Created On;Time;Material;"
    "Order Quantity (Item);"
    "Order Quantity (Schedule Line);Sales Unit;Net Value;Delivery Date;Overall Status;Reason for "
    "Rejection"
    " | 71;10;20.02.2027;09:12:00;A;900,000;500,000;KG;1.250,50;02.03.2027;A;"
    " | 72;10;20.02.2027;09:40:00;A;9,000;9,000;TO;80,10;22.02.2027;C;"
    " | 73;10;21.02.2027;10:00:00;B;9,000;9,000;TO;80,10;02.03.2027;A;02",
    "SAP production": "Auftrag;Materialnummer;Materialkurztext;Auftragsmenge (GMEIN);"
    "Gelieferte Menge (GMEIN);"
    "Mengeneinheit (=GMEIN);Eckstarttermin;Eckendtermin;Systemstatus"
    " | 11;9001;A;800;300;KG;25.02.2027;02.03.2027;FREI TGLI VOKL"
    " | 12;9002;B;800;0;KG;25.02.2027;02.03.2027;FREI TABG",
    "SAP tables": "VBELN,POSNR,MATNR,KWMENG,VRKME,NETWR,ERDAT,EDATU,ABGRU"
    " | 0071,000010,000000000000000100,20,ST,900.00,20270220,20270302,",
    "SAP list": "Open orders\n------------------\n|Order|Material|Open qty|SU|Deliv. date|\n"
    "------------------\n|71   |A       |     500|KG|02.03.2027|\n"
    "|*    |        |     500|KG|           |",
    "Odoo": "Order Reference,Order Date,Delivery Date,Status,Invoice Status,Order Lines/Product,"
    "Order Lines/Quantity,"
    "Order Lines/Delivered Quantity,Order Lines/Unit of Measure,Order Lines/Unit Price,Total"
    " | S1,2027-02-20 10:00:00,2027-03-02 16:00:00,Sales Order,Fully Invoiced,[B-1] "
    "B,4.0,4.0,kg,2.5,10.0"
    " | ,,,,,[BULK-A] Undercoat,500.0,0.0,kg,2.5, | ,,,,,,0.0,0.0,,0.0,"
    " | S2,2027-02-20 11:00:00,2027-03-03 16:00:00,Cancelled,Nothing to Invoice,[B-1] "
    "B,4.0,0.0,kg,2.5,10.0"
    " | ,,,,,[B-1] B,7.0,0.0,kg,2.5,",
    "ERPNext": "ID,Date,Delivery Date,Status,Item Code (Items),Quantity (Items),UOM (Items),"
    "Rate (Items),"
    "Amount (Items),Delivery Date (Items)"
    " | SO-1,2027-02-20,2027-03-09,To Deliver and Bill,A,500,Kg,2,1000,2027-03-02"
    " | SO-2,2027-02-20,2027-03-09,To Bill,A,700,Kg,2,1400,2027-03-02",
    "Business Central": "Document No.,Line No.,Type,No.,Description,Quantity,Qty. to Ship,"
    "Outstanding Quantity,"
    "Unit of Measure Code,Line Amount,Shipment Date,Posting Date"
    " | 101,10000,Item,BULK-A,Undercoat,900,100,500,KG,77.50,03/02/2027,02/20/2027"
    " | 102,10000,Item,BULK-A,Undercoat,900,0,0,KG,77.50,02/22/2027,02/20/2027",
    "Dynamics": "SALESORDERNUMBER,LINENUMBER,ITEMNUMBER,ORDEREDSALESQUANTITY,SALESUNITSYMBOL,"
    "LINEAMOUNT,"
    "REQUESTEDSHIPPINGDATE,CONFIRMEDSHIPPINGDATE,SALESORDERLINESTATUS"
    " | 7,1,A,500,kg,90.5,2027-03-02,1900-01-01T12:00:00Z,Backorder | "
    "8,1,A,500,kg,90.5,2027-03-02,,Invoiced",
    "frePPLe": "name,item,location,customer,status,quantity,due,priority,minshipment,maxlateness"
    " | D1,A,Works,Shop,open,0.5,2027-03-02 16:00:00,1,1, | D2,B,Works,Shop,closed,3,2027-02-02 "
    "16:00:00,1,1,",
    "by content": "Ref,What,Net quantity,,Needed by | R1,A,500,kg,2 Mar 2027",
}


@pytest.mark.parametrize("system", SYSTEMS)
def test_the_open_line_is_found_without_a_doubt(system):
    assert read(SYSTEMS[system], CODES) == ([("A", 0.5, at(2, 16))], "")


@pytest.mark.parametrize(
    ("text", "tonnes"),
    [
        ("Material,Quantity,Unit | 100,40,PC", 1),
        ("Material,Quantity | 100,40", 1),
        ("Material,Quantity | 100,40 pails", 1),
        ("Material,Quantity,Unit | 100,2,PAL", 1.2),
        ("Material,Quantity,Unit | 100,40,KG", 0.04),
        ("Material,Quantity (t) | 100,40", 40),
        ("Material,Quantity | BULK-A,40", 40),
        ("Material,Quantity | B,40", 40),
        ("Material,Pieces | B,40", 0.4),
        ("Product,Quantity,Unit,Pack size | A,40,pcs,25 kg pail", 1),
        ("Product,Qty (pcs),Qty (kg) | A,40,1000", None),
        ("Product,Quantity (kg),Unit | A,1000,ST", 1),
        ("Product,Quantity,Unit | A,1000,LB", 0.453592),
        ("Product,Quantity,Amount (EUR) | A,10,850", 10),
        ("Product,Quantity,Shipped | A,10,4", 6),
    ],
)
def test_amounts(text, tonnes):
    ((_, amount, _),), doubts = read(text, CODES)
    assert (amount, bool(doubts)) == (tonnes or 1, tonnes is None)


@pytest.mark.parametrize(
    "text",
    [
        "Product,Quantity,Unit | A,40,ST",
        "Product,Quantity (pcs) | A,40",
        "Product,Quantity,Buyer,Counted in | A,40,Shop,pcs",
        "All in pieces | Product,Quantity | A,40",
        "Product,Quantity,Unit | 100,3,KAR",
        "Product,Quantity,Buyer,Production UOM | A,3,Shop,kova",
    ],
)
def test_pieces_are_never_taken_for_tonnes(text):
    with pytest.raises(InputError, match="whose size is not known"):
        read(text, CODES)


DOUBTFUL = {
    "holds dates": "Product,Quantity,Lorry leaves | A,10,2027-03-01 07:00",
    "holds times": "Product,Quantity,Due,Gate opens | A,10,2027-03-02,07:00",
    "it could be the due": "Product,Quantity,Requested delivery date | A,10,week 10",
    "holds units": "Product,Quantity,Buyer,Sold by | A,500,Shop,kg",
    "holds pack sizes": "Product,Quantity,Format | A,40,25 kg",
    "number of the packs": "Product,Quantity,Pack size | A,40,25 kg",
    "names mixers": "Product,Quantity,Make on | A,10,M1",
    "'Amount' could be it too": "Product,Qty,Amount | A,10,850",
    "'Confirmed quantity' could be": "Product,Quantity,Confirmed quantity | A,10,8",
    "a sum of money": "Product,Load,Price,Amount | A,10,85,850",
    "tighter one in row 2": "Product,Quantity,Delivery date,Ship date | A,10,2027-03-05,2027-03-04",
    "'Lorry leaves' could be": "Product,Quantity,Date,Lorry leaves | A,10,2027-03-02,2027-03-04",
    "says 'Cancelled'": "Product,Quantity,Remark | A,10,Cancelled",
    "could be the delivered": "Product,Quantity,Shipped qty | A,10,some",
    "is empty in row 2": "Product,Quantity,Open quantity | A,10, | B,5,5",
    "unit column says t": "Product,Quantity (kg),Unit | A,10,t",
}


@pytest.mark.parametrize("said", DOUBTFUL)
def test_a_doubt_is_raised_and_the_flag_that_it_offers_settles_it(cli, said):
    words = ["check", plant_file(), "--orders", lines(DOUBTFUL[said]), "--json"]
    (doubt,) = cli(*words).json["doubts"]
    assert doubt.startswith("orders.csv, ")
    assert said in doubt
    refused = cli(*words, "--strict")
    assert (refused.status, refused.out, doubt in refused.err) == (2, "", True)
    flag = shlex.split(re.findall(r'--column \w+="[^"]*"', doubt)[-1])
    assert cli(*words, "--strict", *flag).json["doubts"] == []


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Orders for 25 kg pails | Product,Quantity | A,40", "a title or note speaks of kg"),
        ("Product,Quantity | A,400 | All quantities in kg,", "a title or note speaks of kg"),
        ("Product,Quantity,Unit | A,400,kg | B,300,", "other rows are in kg"),
        ("Product,Quantity | A,50000", "104 times what the plant makes of it in 24 h"),
        ("Product,Quantity,Status | A,1,Quotation", "says 'Quotation' is counted as open"),
        ("Product,Quantity,Status | A,1,C", "says 'C' is counted as open"),
        ("Order,Product,Quantity | 1,A,1 | 1,A,1", "repeats an earlier one"),
        ("Order,Product,Quantity | 1,A,4 | ,A,4", "may be a subtotal"),
        ("name,product,amount,due | T,A,4,90 | ,B,4,", "an order of its own"),
        ("Product,Quantity,Due | A,1,1430", "may be a time of day"),
        ("Product,Quantity,Pickup | A,1,14", "may be a time of day"),
    ],
)
def test_other_doubts(text, said):
    assert said in read(text)[1]


@pytest.mark.parametrize(
    "text",
    [
        "product,amount,due | A,10,600 | B,5,",
        "Orders to date, week 9 | Order,Customer,Product,Quantity,Price,Notes | "
        "1,Shop,A,10,85.50,ring first",
        "Order,Order date,Product,Quantity,Due date | 1,2027-03-01,A,10,2027-03-04",
        "Order,Product,Quantity,Status | 1,A,10,Partially delivered | 2,B,5,Not shipped",
        "Order,Product,Quantity | Total,A,10 | Depot,A,10",
        "product,amount | A,10 | A,10",
        "product,amount",
    ],
)
def test_a_clean_file_has_no_doubt_and_loses_no_line(text):
    found, doubts = read(text)
    assert (len(found), doubts) == (len(re.findall(r"\b[AB],", text)), "")


@pytest.mark.parametrize(
    "sums",
    [
        "1,A,10 | 2,A,20 | Total A,A,30 | 3,B,5 | Total B,B,5",
        "1,A,10 | 2,A,20 | ,,30 | 3,B,5 | ,,5 | ,,35",
        "1,A,10 | 2,A,20 | ,Summe A,30 | 3,B,5 | Gesamtergebnis,,35",
        "1,A,10 | 2,A,20 | 3,B,5 | Printed on 1 March,,",
    ],
)
def test_sums_are_no_orders(sums):
    found, doubts = read(f"Order,Product,Quantity | {sums}")
    assert ([amount for _, amount, _ in found], doubts) == ([10, 20, 5], "")


def test_a_product_with_total_in_its_name_is_not_dropped_as_a_sum():
    with pytest.raises(InputError, match="'Total Care' is an unknown product"):
        read("Product,Quantity | A,10 | Total Care,7")


def test_a_note_over_two_lines_is_no_stray_quote():
    assert (
        len(read('Product,Quantity,Note | A,10,"gate 2, left, | then ring, wait" | B,5,')[0]) == 2
    )
    assert len(read('Customer,Product,Quantity | "Works 2 | Dock road",A,10 | Shop,B,5')[0]) == 2


@pytest.mark.parametrize(
    "text",
    [
        'Product,Quantity,Note | A,10,"gate 2 | B,5,pipe 3"',
        'Customer,Product,Quantity | ",A,10 | ",B,5',
        'Product,Quantity,Note | ,,"gate 2 | B,5,pipe 3"',
    ],
)
def test_no_row_vanishes_between_stray_quotes(text):
    with pytest.raises(InputError, match="row 2: a quotation mark"):
        read(text)


@pytest.mark.parametrize("hour", ["14:30", "1430", "14.30", "143000", "2:30 PM"])
def test_forms_in_a_column_of_times(hour):
    assert read(f"Product,Qty,Ship date,Ship time | A,1,2027-03-02,{hour}") == (
        [("A", 1, at(2, 14.5))],
        "",
    )


def test_due_time_is_for_dates_without_a_time_only():
    text = "Product,Quantity,Due | A,1,2027-03-01 | A,1,2027-03-02 00:00"
    assert read(text) == ([("A", 1, at(1, 16)), ("A", 1, at(2))], "")
    found, doubts = read(text, {"due_time": None})
    assert (found[0], "Set the scenario's due_time" in doubts) == (("A", 1, at(1)), True)
    assert read("Product,Quantity,Due | A,1,2027-03-02", {"due_time": "00:00"}) == (
        [("A", 1, at(2))],
        "",
    )


def test_an_export_opens_for_a_plant_without_a_start():
    found, doubts = read("Product,Quantity,Ship date | A,1,2027-03-02", {"start": None})
    assert (found, "needs a 'start'" in doubts) == ([("A", 1, None)], True)


def test_the_plants_own_status_words():
    words = {"open_statuses": ["Quotation"], "closed_statuses": "90, Gone"}
    text = "Product,Quantity,Status | A,1,quotation | A,2,90 | A,3,GONE"
    assert read(text, words) == ([("A", 1, None)], "")


def test_other_goods_are_skipped_and_counted(cli):
    text = "Product,Quantity,Unit | Primer,10,t | Freight,1,EA | Brush,12,EA"
    plant = plant_file(products=[{"name": name} for name in ("A", "B", "Primer")])
    words = ["check", plant, "--skip-other-goods", "--json", "--orders"]
    checked = cli(*words, lines(text)).json
    assert (checked["counts"]["orders"], checked["doubts"]) == (1, [])
    assert checked["read"][0]["skipped"] == [
        {"reason": "goods that this plant does not make", "rows": [3, 4]}
    ]
    assert (
        "such as 'Primr' for 'Primer'"
        in cli(*words, lines(f"{text} | Primr,1,t")).json["doubts"][0]
    )
    assert "every line is skipped" in cli(*words, lines("Product,Qty | 4711,1")).json["doubts"][0]


@pytest.mark.parametrize("form", ["toml", "json", "xlsx"])
def test_what_is_settled_is_saved_with_the_plant(cli, form):
    plant = plant_file(
        **CODES,
        closed_statuses=["Gone, for good"],
        orders=[{"product": "B", "amount": 3, "due": "2027-03-02 00:00"}],
    )
    flags = ["--column", "due=Lorry leaves", "--column", "orders.ignore=Make on"]
    assert cli("convert", plant, f"saved.{form}", *flags).status == 0
    own = load_scenario(f"saved.{form}", strict=True)
    assert (own.orders, own.codes) == (load_scenario(plant).orders, load_scenario(plant).codes)
    export = lines("Material,Quantity,Lorry leaves,Make on | 100,40,2027-03-02,M1")
    (order,) = load_scenario(f"saved.{form}", orders=export, strict=True).orders
    assert (order.product, order.amount, order.due) == ("A", 10**6, 60 * at(2, 16))
    save_scenario(own, f"again.{form}")
    assert load_scenario(f"again.{form}") == own


@pytest.mark.parametrize(
    ("choice", "said"),
    [
        ("due=Lory leaves", "orders.csv has no such column. Did you mean 'Lorry leaves'"),
        ("dew=Lorry leaves", "'dew' is an unknown field"),
        ("odrers.due=Lorry leaves", "Did you mean 'orders'"),
        ("due", "is not a field, '=' and"),
    ],
)
def test_a_choice_that_would_do_nothing_is_refused(cli, choice, said):
    outcome = cli(
        "check", plant_file(), "--orders", lines(DOUBTFUL["holds dates"]), "--column", choice
    )
    assert (outcome.status, said in outcome.err) == (2, True)


def test_any_headers_at_all_can_be_named():
    columns = {"product": "Mal", "amount": "Miktar", "due": "Teslim"}
    text = "Liste | Mal;Miktar;Teslim | A;7,5;02.03.2027"
    assert read(text, columns=columns) == ([("A", 7.5, at(2, 16))], "")


@pytest.mark.parametrize(
    "code", [{"code": "B", "product": "A"}, {"code": "x", "product": "A", "per": "PAL"}]
)
def test_a_code_that_cannot_be_meant_is_refused(code):
    with pytest.raises(InputError, match=r"already stands for B|must be a counted unit"):
        load_scenario(plant_file(codes=[code]))


def test_too_many_lines_are_refused():
    with pytest.raises(InputError, match="200,001 rows are more than the limit of 200,000"):
        read("product,amount" + " | A,1" * 200_001)


def test_the_plant_says_how_its_exports_write_dates_and_numbers():
    text = "Product;Quantity;Due | A;1.250;03/02/2027"
    with pytest.raises(InputError, match=r"(?s)decimal_mark.*date_order"):
        read(text)
    habits = {"date_order": "month first", "decimal_mark": "."}
    assert read(text, habits) == ([("A", 1.25, at(2, 16))], "")


def test_a_column_of_products_is_found_under_another_fields_header():
    assert read("order_line/name,order_line/product_uom_qty | A,4") == ([("A", 4, None)], "")


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_a_list_far_past_the_limit_is_refused_before_it_is_read(form, monkeypatch):
    monkeypatch.setattr(grids, "MOST_ROWS", 100)
    rows = [["product", "amount"], *[["A", "1"]] * 100]
    with pytest.raises(InputError, match="has more than the limit of 200,000 rows"):
        read(book({"Sheet": rows}) if form == "xlsx" else " | ".join(map(",".join, rows)))
