"""A simulated block of flats that swapped its gas boiler for a heat pump and PV. Nothing here is measured.

The model is seeded, and a longer run starts with the same values as a shorter one, so a restart carries on.
"""

from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from pilotwatch.site.model import Site
from pilotwatch.times import DAY, HOUR, Floats, Instants, wall_clock

SITE_ID = "demo"
GAS_HEATING_VALUE = 10.1  # kWh/m³

_HEAT_LOSS = 1.1  # kW/K
_HEATING_LIMIT = 15.0  # °C
_BOILER_EFFICIENCY = 0.88
_CARNOT_SHARE = 0.46
_PV_PEAK = 36.0  # kW
_LATITUDE = np.radians(47.3)


def site_file(today: date) -> dict[str, Any]:
    change = date(today.year - 1, today.month, 1)
    winter = date(change.year + 1, 1, 13) if today >= date(change.year + 1, 3, 1) else date(change.year, 1, 13)
    winter = max(winter, change + timedelta(days=12))
    meter = {"kind": "counter", "unit": "kWh"}
    new = meter | {"active_from": str(change)}
    return {
        "id": SITE_ID,
        "name": "Linden Court (simulated)",
        "description": "Twelve simulated flats. A heat pump and 36 kW of PV replace a gas boiler. Example factors.",
        "timezone": "Europe/Vienna",
        "floor_area": 1050,
        "public": True,
        "simulated": True,
        "baseline": {"from": str(change.replace(year=change.year - 1)), "to": str(change)},
        "future": {"from": str(change)},
        "assets": {"hp": {"type": "heat_pump", "name": "Heat pump"}},
        "series": {
            "import": meter | {"role": "grid_import"},
            "export": new | {"role": "grid_export"},
            "pv": new | {"role": "pv_generation"},
            "gas": meter | {"role": "fuel", "carrier": "gas", "unit": "m3", "active_until": str(change)},
            "radiators": meter | {"role": "space_heating"},
            "taps": meter | {"role": "hot_water"},
            "hp_el_heating": new | {"asset": "hp", "role": "electricity_in", "use": "heating"},
            "hp_el_dhw": new | {"asset": "hp", "role": "electricity_in", "use": "dhw"},
            "hp_heating": new | {"asset": "hp", "role": "thermal_out", "use": "heating"},
            "hp_dhw": new | {"asset": "hp", "role": "thermal_out", "use": "dhw"},
            "hp_el": {"role": "flexible_load", "formula": "hp_el_heating + hp_el_dhw", "active_from": str(change)},
            "hp_el_reference": new | {"role": "reference_load"},
            "outdoor": {"role": "outdoor_temperature", "kind": "sample", "unit": "degC"},
        },
        "carriers": {
            "electricity": {
                "pe_nonrenewable": 1.0,
                "pe_renewable": 0.7,
                "co2": 0.2,
                "price": {"default": 0.22, "periods": [{"from": "17:00", "to": "20:00", "value": 0.34}]},
                "export_price": 0.07,
            },
            "gas": {"pe_nonrenewable": 1.1, "co2": 0.24, "price": 0.11, "heating_value": GAS_HEATING_VALUE},
        },
        "economics": {"maintenance": {"baseline": 600, "future": 450}},
        "events": [
            {"from": f"{day}T17:00", "to": f"{day}T20:00", "direction": "down", "name": "Evening peak"}
            for day in (winter + timedelta(days=9 * number) for number in range(4))
        ],
        "targets": {"self_consumption": {"min": 40}, "co2": {"max_change_percent": -60}, "spf": {"min": 3.5}},
    }


def _noise(seed: int, times: Instants, every: int) -> Floats:
    """Smooth noise with a standard deviation of about 1."""
    knots = np.arange(times[0], times[-1] + 2 * every, every)
    return np.interp(times, knots, np.random.default_rng(seed).normal(0, 1.2, len(knots)))


def _bump(hour: Floats, at: float, width: float) -> Floats:
    return np.asarray(np.exp(-(((hour - at) / width) ** 2)))


def _cop(supply: Floats | float, outdoor: Floats) -> Floats:
    return np.asarray(_CARNOT_SHARE * (supply + 273.15) / np.maximum(supply - outdoor + 8, 20))


def _shifted(site: Site, times: Instants, heat: Floats) -> Floats:
    """During an event the heating runs down and the building cools; afterwards it makes up most of the heat."""
    heat = heat.copy()
    for start, end in map(site.span, site.events):
        during, after = (times >= start) & (times < end), (times >= end) & (times < 2 * end - start)
        elapsed = (times[during] - start) / HOUR
        held_back = heat[during] * 0.9 * (1 - np.exp(-((elapsed / 0.5) ** 2))) * np.exp(-((elapsed / 3) ** 4))
        heat[during] -= held_back
        rebound = np.exp(-(times[after] - end) / HOUR)
        heat[after] += 0.7 * held_back.sum() * rebound / max(rebound.sum(), 1)
    return heat


def simulate(site: Site, until: int) -> tuple[Instants, pd.DataFrame]:
    """Step edges up to a day past `until`, and each series' reading at them."""
    assert site.baseline and site.baseline.start and site.future
    times = np.arange(site.instant(site.baseline.start), until + DAY, site.step_length)
    clock = wall_clock(times, site.timezone)
    hour, season = np.asarray(clock.hour + clock.minute / 60), 2 * np.pi * np.asarray(clock.dayofyear) / 365
    is_new = times >= site.instant(site.future.start)

    outdoor = 10 - 10 * np.cos(season - 0.3) - 3.5 * np.cos((hour - 3) * np.pi / 12) + 3 * _noise(1, times, 3 * DAY)
    tilt, angle = -0.409 * np.cos(season + 0.17), (times % DAY / HOUR - 11) * np.pi / 12
    sun = np.maximum(np.sin(_LATITUDE) * np.sin(tilt) + np.cos(_LATITUDE) * np.cos(tilt) * np.cos(angle), 0)
    clearness = np.clip(0.55 + 0.25 * _noise(2, times, DAY) + 0.1 * _noise(3, times, HOUR), 0.1, 0.95)
    pv = _PV_PEAK * sun * clearness * is_new

    household = (2.2 + 2 * _bump(hour, 7.5, 1.3) + 1.4 * _bump(hour, 12.5, 2) + 4 * _bump(hour, 19, 2.2)) * np.exp(
        0.16 * _noise(4, times, HOUR // 2)
    )
    dhw = (0.7 + 4 * _bump(hour, 7, 1) + 3 * _bump(hour, 21, 1.5)) * np.exp(0.2 * _noise(5, times, HOUR))
    needed = np.maximum(_HEAT_LOSS * (_HEATING_LIMIT - outdoor) - 5 * sun * clearness, 0)
    heating = _shifted(site, times, needed)
    cop_heating, cop_dhw = _cop(38 - 0.6 * outdoor, outdoor), _cop(55.0, outdoor)
    el_heating, el_dhw = heating / cop_heating * is_new, dhw / cop_dhw * is_new
    net = household + el_heating + el_dhw - pv

    rates = {
        "import": np.maximum(net, 0),
        "export": np.maximum(-net, 0),
        "pv": pv,
        "gas": (heating + dhw) / _BOILER_EFFICIENCY / GAS_HEATING_VALUE * ~is_new,
        "radiators": heating,
        "taps": dhw,
        "hp_el_heating": el_heating,
        "hp_el_dhw": el_dhw,
        "hp_heating": heating * is_new,
        "hp_dhw": dhw * is_new,
        "hp_el_reference": needed / cop_heating * is_new + el_dhw,
    }
    registers = (pd.DataFrame(rates) * (site.step_length / HOUR)).cumsum().shift(fill_value=0.0) + 1000
    return times, registers.assign(outdoor=outdoor)
