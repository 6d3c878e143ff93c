"""Nested parts of the site file as flat lists, so that each entry gets a plain form: tariffs, and the investment."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any, Literal, get_args

from pydantic import Field

from pilotwatch import limits
from pilotwatch.errors import InvalidInput
from pilotwatch.site.carriers import Weekday
from pilotwatch.site.fields import Section

Document = dict[str, Any]
Month = Literal["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]

CHARGES = {
    "price": "Price (per kWh)",
    "export_price": "Export price (per kWh)",
    "standing_charge": "Standing charge (a year)",
    "demand_charge": "Demand charge (per kW and month)",
}

_MONTHS: tuple[str, ...] = get_args(Month)
_HOURS = {"hours_from": "from", "hours_to": "to", "days": "days", "months": "months"}
# Among dated values, the one that has no date. It is a day late, since a local midnight may lie before UTC's.
_EVER = limits.EARLIEST_TIME.date().replace(day=2).isoformat()


class Rate(Section):
    """The fields of one line of a tariff. With no hours, days or months, it is the basic rate from its date on."""

    tariff_of: str
    charge: str = "price"
    rate: float
    valid_from: str | None = None
    hours_from: str | None = None
    hours_to: str | None = None
    days: list[Weekday] = Field(default_factory=list)
    months: list[Month] = Field(default_factory=list)


def rates(document: Document) -> list[Document]:
    """A price that is a series has none."""
    return [
        {"tariff_of": name, "charge": charge, **rate}
        for name, carrier in document.get("carriers", {}).items()
        for charge in CHARGES
        for rate in _rates_of(carrier.get(charge))
    ]


def _rates_of(stated: Any) -> Iterator[Document]:
    if isinstance(stated, list):
        for entry in stated:
            since = {} if entry["from"] == _EVER else {"valid_from": entry["from"]}
            yield from (since | rate for rate in _rates_of(entry["value"]))
    elif isinstance(stated, dict) and "periods" in stated:
        yield {"rate": stated["default"]}
        for period in stated["periods"]:
            hours = {name: period[key] for name, key in _HOURS.items() if period.get(key)} or {"hours_from": "00:00"}
            if "months" in hours:
                hours["months"] = [_MONTHS[number - 1] for number in hours["months"]]
            yield {"rate": period["value"], **hours}
    elif isinstance(stated, int | float):
        yield {"rate": stated}


def put_rates(document: Document, entries: list[Document]) -> None:
    """Only a tariff whose lines have changed is written anew."""
    if any("tariff_of" not in entry or "rate" not in entry for entry in entries):
        raise InvalidInput("fill in 'Carrier' and 'Rate'")
    before, after = _by_tariff(rates(document)), _by_tariff(entries)
    for name, charge in before | after:
        if (lines := after.get((name, charge), [])) == before.get((name, charge)):
            continue
        carrier = document.setdefault("carriers", {}).setdefault(name, {})
        if (name, charge) not in before and carrier.get(charge) is not None:
            raise InvalidInput(f"the {charge} of {name} is a series; remove that under YAML first")
        if lines:
            carrier[charge] = _tariff(name, charge, lines)
        else:
            del carrier[charge]


def _by_tariff(entries: list[Document]) -> dict[tuple[str, str], list[Document]]:
    found: dict[tuple[str, str], list[Document]] = {}
    for entry in entries:
        found.setdefault((entry["tariff_of"], entry.get("charge", "price")), []).append(entry)
    return found


def _tariff(name: str, charge: str, lines: list[Document]) -> Any:
    def since(line: Document) -> str:
        return str(line.get("valid_from", _EVER))

    dated = []
    for date, its in groupby(sorted(lines, key=since), key=since):
        basic, periods = [], []
        for line in its:
            hours = {key: line[field] for field, key in _HOURS.items() if field in line}
            if "months" in hours:
                hours["months"] = [_MONTHS.index(month) + 1 for month in hours["months"] if month in _MONTHS]
            periods += [hours | {"value": line["rate"]}] if hours else []
            basic += [] if hours else [line["rate"]]
        which = f"the {charge.replace('_', ' ')} of {name}" + (f" from {date}" if date != _EVER else "")
        if periods and charge.endswith("_charge"):
            raise InvalidInput(f"{which} can change by date, but not by hours, days or months")
        if len(basic) != 1:
            raise InvalidInput(
                f"{which} needs exactly one rate without hours, days or months, which holds at all other times; "
                f"it would have {len(basic)}"
            )
        dated.append({"from": date, "value": {"default": basic[0], "periods": periods} if periods else basic[0]})
    return dated[0]["value"] if [entry["from"] for entry in dated] == [_EVER] else dated


def outlays(document: Document) -> list[Document]:
    """An investment that is one number is its own first part."""
    stated = document.get("economics", {}).get("investment")
    return [] if stated is None else stated if isinstance(stated, list) else [{"equipment": stated}]


def replacements(document: Document) -> list[Document]:
    return list(document.get("economics", {}).get("replacements", []))


def put_costs(key: str, document: Document, entries: list[Document]) -> None:
    if not all(entries):
        raise InvalidInput("fill in an amount")
    if entries:
        document.setdefault("economics", {})[key] = entries
    else:
        document.get("economics", {}).pop(key, None)
