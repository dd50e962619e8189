"""Headers that several tables share, in English and German. See `Heading` for the notation."""

NAME = "bezeichnung"
PRODUCT = (
    "produkt productname produktname productcode productid produktcode produktnummer produktnr "
    "artikel artikelnummer artikelnr artnr article item material materialnummer sku erzeugnis"
)
AMOUNT = "quantity qty menge bestellmenge auftragsmenge orderquantity volume volumen gewicht"
MIXER = "mischer ruehrwerk maschine machine anlage"
MIXERS = f"mixer {MIXER} group gruppe"
LENGTH = "dauer time zeit mixingtime mischzeit mischdauer reinigungszeit"
UNIT = "einheit me uom mengeneinheit"
