"""What a column's values say about its kind, its unit and its sign."""

import re

import numpy as np

from pilotwatch.formats.proposals.draft import Draft
from pilotwatch.formats.proposals.names import GRID, HEAT
from pilotwatch.notes import doubt, info
from pilotwatch.site.fields import Duration
from pilotwatch.site.model import Site
from pilotwatch.site.roles import POWER, PRICE, ROLES, TEMPERATURE, Quantity
from pilotwatch.times import DAY, HOUR

_AMOUNTS, _RATES = ("kWh", "m3", "kg", "kWh/m2"), ("kW", "m3/h", "W/m2")
_EITHER_WAY = ("grid_import", "grid_export", "electricity_demand", GRID)


def _quantity(draft: Draft) -> Quantity | None:
    return POWER if draft.role in (GRID, HEAT) else ROLES[draft.role].quantity if draft.role else None


def settle(draft: Draft, title_unit: str | None, site: Site, is_alone: bool) -> None:
    quantity = _quantity(draft)
    if draft.unit is None and title_unit and quantity in (None, POWER):
        draft.unit = title_unit
        wording = "the unit {unit} is from the lines above the table, not from this column"
        draft.notes.append(doubt("unit_from_title", wording, unit=title_unit))
    if quantity and quantity.adds and draft.role != "grid_net" and _negative_share(draft) > 0.98:
        draft.scale = -1
        draft.notes.append(info("negative", "the values are negative, so their sign is turned"))
    _settle_kind(draft, quantity)
    if draft.unit is None and quantity == TEMPERATURE:
        highest = 65 if draft.role in ("supply_temperature", "return_temperature") else 35
        if np.median(draft.column.values) < highest and not site.timezone.startswith(("America/", "US/")):
            draft.guess("unit", "degC", "no unit is stated; °C is a guess from the size of the values")
    elif draft.kind is None and _may_guess(draft, is_alone):
        _guess_kind(draft)
    if draft.kind == "counter" and draft.scale < 0:
        wording = "it counts down, and a counter must rise: leave it out, or send it again without the minus signs"
        draft.ask(doubt("counts_down", wording))
    if quantity == POWER and draft.kind != "counter" and 0.02 < _negative_share(draft) <= 0.98:
        _settle_signed(draft)


def _negative_share(draft: Draft) -> float:
    """By size, so that an inverter's standby doesn't count."""
    values = draft.column.values
    return float(-values[values < 0].sum() / np.abs(values).sum()) if values.any() else 0.0


def _rises(draft: Draft) -> bool | None:
    """None if there are too few changes to tell. A counter may drop out, run back a little, or restart each day."""
    values, clock = draft.column.values * draft.scale, draft.column.clock
    changes = np.diff(values[values != 0])
    ups, downs = int(np.sum(changes > 0)), int(np.sum(changes < 0))
    if downs <= 0.05 * ups and ups >= 5:
        # Monthly bills rise too, from summer to winter.
        return None if draft.hours > 600 and ups < 9 and 1.1 * values[0] < values[-1] < 10 * values[0] else True
    steps = np.diff(values)
    if downs == 0:
        # Amounts that are nothing or always the same fall only to zero.
        return False if np.sum(steps < 0) > max(0.05 * np.sum(steps > 0), ups) and values.min() == 0 else None
    # With end stamps the day's last reading is at midnight, so the fall may come a step later.
    falls_by_day = (steps < 0) & (clock[1:] % DAY > HOUR)
    restarts_daily = draft.hours <= 1 and not falls_by_day.any()
    if ups >= 20 and (restarts_daily or changes.sum() > 0.6 * np.abs(changes).sum()):
        return True
    # A level that wanders by little is a net register, or a very steady load.
    wanders = np.median(np.abs(changes)) < 0.005 * np.abs(values).min()
    return (draft.role == "grid_net" or None) if wanders else False


def _settle_kind(draft: Draft, quantity: Quantity | None) -> None:
    is_amount, is_rate = draft.is_in(*_AMOUNTS), draft.is_in(*_RATES)
    is_level = not quantity.accumulates if quantity else draft.is_in(draft.unit or "kW") and not (is_amount or is_rate)
    rises = _rises(draft)
    if is_level:
        is_daily = draft.interval is not None and not Duration.parse(draft.interval).fixed
        draft.kind = "mean" if quantity == PRICE or is_daily else "sample"
    elif is_rate:
        draft.kind, spaced = ("mean", "evenly") if draft.is_regular else ("sample", "unevenly")
        wording = "{unit} is a rate, and the times are {spaced} spaced"
        draft.notes.append(info("rate", wording, unit=draft.unit, spaced=spaced))
    elif rises:
        draft.kind = "counter"
        draft.notes.append(info("rises", "the values rise, as a counter's do"))
        if np.any(np.diff(draft.column.values) * draft.scale < 0):
            draft.notes.append(
                doubt("falls", "the values fall now and then, which would be resets or faults of a counter")
            )
    elif rises is None and draft.meaning.measures == "counter":
        draft.kind = "counter"
        draft.notes.append(info("register", "its code is that of a meter's register"))
    elif is_amount and rises is False:
        draft.kind = "interval"
        draft.notes.append(info("amount", "{unit} is an amount, and the values rise and fall", unit=draft.unit))


def _may_guess(draft: Draft, is_alone: bool) -> bool:
    """Energy with no unit. Brackets may hold one that isn't known here, and a fuel may be in m³."""
    is_energy = _quantity(draft) == POWER if draft.role else is_alone
    return is_energy and draft.unit is None and draft.role != "fuel" and not re.search(r"[(\[]", draft.column.name)


def _guess_kind(draft: Draft) -> None:
    """Within an hour, nothing tells kW from kWh but the name."""
    if _rises(draft) is False and draft.is_regular:
        if draft.meaning.measures == "power":
            draft.guess("kind", "mean", "the name speaks of power, so the values were taken as means")
        elif draft.meaning.measures or draft.hours >= 1:
            draft.guess("kind", "interval", "the values rise and fall, so they were taken as amounts per interval")


def guess_units(drafts: list[Draft]) -> None:
    """For all or none, and only what suits a small building: 400 an hour is a home in Wh, or a school in kWh."""
    unitless = [draft for draft in drafts if draft.kind and _may_guess(draft, len(drafts) == 1)]
    if 0.02 < max((draft.rates().abs().mean() for draft in unitless if draft.rates().any()), default=0) < 30:
        for draft in unitless:
            unit = "kW" if draft.kind == "mean" else "kWh"
            draft.guess("unit", unit, f"no unit is stated; {unit} is a guess from the size of the values")


def _settle_signed(draft: Draft) -> None:
    """A flow with both signs is two flows. The sun shows which way a grid meter counts: a site feeds in by day."""
    if draft.role not in (*_EITHER_WAY, "grid_net"):
        if draft.role in ("battery_charge", "battery_discharge"):
            draft.ask(
                doubt(
                    "two_ways", "it has both signs, so it is charge and discharge in one: does it count, and as what?"
                )
            )
        return
    day = draft.by_hour()
    noon, night = day.loc[10:14].mean(), day.loc[[22, 23, 0, 1, 2, 3, 4]].mean()
    is_turned = night < 0 < noon - night if not np.isnan(noon + night) else draft.role == "grid_export"
    if is_turned:
        draft.scale = -1
    if draft.role != "grid_net" or is_turned:
        way = "export" if is_turned else "import"
        draft.guess(
            "role", "grid_net", f"it has both signs, so it was taken as the grid's net flow, {way} being positive"
        )


def lend_kinds(drafts: list[Draft]) -> None:
    """A register that hardly moves is of the same kind as the rest of its meter."""
    settled = [draft for draft in drafts if draft.role and draft.kind]
    for draft in (draft for draft in drafts if draft.kind is None):
        roles = draft.role, "grid_import" if draft.role == "grid_export" else draft.role
        told, values = (draft.unit, draft.meaning.measures), draft.column.values * draft.scale
        for peer in (one for one in settled if one.role in roles and (one.unit, one.meaning.measures) == told):
            if np.all(np.diff(values) >= 0) if peer.kind == "counter" else not values.all():
                draft.kind = peer.kind
                draft.notes.append(info("kind_of_peer", "the same kind as {other!r}", other=peer.column.name))
                break


def conclude(draft: Draft) -> None:
    """Says what stays open, and what the proposal comes to, for a person who knows the building to check."""
    if draft.unit is None:
        draft.notes.append(doubt("no_unit", "no unit is stated"))
    if draft.kind is None:
        draft.notes.append(doubt("no_kind", "the values don't show what kind of reading this is"))
    elif draft.is_in("kWh", "kW") and (rates := draft.rates()).any():
        draft.implies = f"{_spelled(draft.mean_rate() * 8760)} kWh a year"
        draft.implies += f", peak {_spelled(rates.abs().max())} kW" if draft.hours <= 1 else ""


def _spelled(number: float) -> str:
    return f"{float(f'{number:.2g}'):,.10g}"
