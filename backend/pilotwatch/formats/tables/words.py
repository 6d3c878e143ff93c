"""The words by which headers say what a column holds, in the languages of the portals."""

import re
from collections.abc import Iterable

from pilotwatch.formats.time_text import plain


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


TIME = _set(
    "time timestamp datetime date ts epoch unix unixtime utc gmt mtu zeit zeitpunkt zeitstempel messzeitpunkt uhrzeit "
    "datum zeitraum horodate horodatage heure temps fecha hora data ora tijd tijdstip tid tidpunkt dato aika czas"
)
START = _set(
    "from start begin beginning starting von ab beginn anfang van debut du desde inicio dal da inizio fra fran"
)
END = _set("to end stop until ending bis ende tot eind einde fin au hasta al fine fim til till slut")
FILLER = _set("of day local interval period reading meter read and und de la der")
YEAR = _set("year yr yyyy jahr annee an ano anno jaar ar rok")
MONTH = _set("month mo mon mm monat mois mes mese maand manad")
DAY = _set("day dy dd tag jour dia giorno dag")
HOUR = _set("hour hours hr hh he h stunde std heure hora ora uur time timme godzina")
MINUTE = _set("minute minutes min mn minuto minuut")
PERIOD = _set("period periode periodo interval intervall intervalo slot quarter viertelstunde kwartier isp ptu sp")
ZONE = _set("tz timezone zone offset zeitzone")
NAME = _set(
    "series name metric sensor variable parameter channel register entity field tag point measurement signal "
    "kanal messpunkt datenpunkt obis"
)
VALUE = _set(
    "value values val state reading volume quantity usage consumption amount wert messwert menge verbrauch valeur "
    "valor valore waarde consumo verbruik"
)
UNIT = _set("unit units uom einheit eenheid unite unidad unita enhet enhed")
CODE = _set(
    "id ids no nr num number nummer numero ean cups mpan mprn pod prm serial seriennummer account quality qualitat "
    "qualite qn qc flag flags status code table row unnamed duration dauer version "
    "identification address addr adresse"
)
DEVICE = _set(
    "address addr adr adresse adres primary secondary meter zahler compteur contador contatore device gerat serial "
    "seriennummer slave ean mpan mprn pod prm cups"
)
RECORD = _set(
    "record rec datarecord datensatz index description descr beschreibung bezeichnung omschrijving designation medium "
    "quantity function funktion tariff tarif storage subunit direction richtung phase vif text label"
)
TOTAL = _set(
    "total totals subtotal sum summe gesamt gesamtsumme totaal totale totaux totalt somme suma average avg mean "
    "mittelwert durchschnitt moyenne min max minimum maximum count"
)


def words(cells: Iterable[str]) -> set[str]:
    """The words of a header, also those run together as in MeterId or start_time."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", " ".join(cell[:300] for cell in cells))
    text = re.sub(r"\b(start|end|begin|eind)(?=time|date|zeit|datum|tijd)", r"\1 ", plain(text))
    return set(re.findall(r"[a-z]+", text))


def folded(name: str) -> str:
    """A name apart from its case, accents and spacing. Signs stay: A+ is not A-."""
    return re.sub(r"(?<!\d) | (?!\d)", "", plain(name.replace("_", " ").casefold()))
