"""Random valid site files with senseless readings: nothing may raise, and each absent value has a reason."""

import os

import numpy as np
import pytest

from pilotwatch.balance import closure
from pilotwatch.charts.energy_flows import energy_flows
from pilotwatch.site.assets import HEAT_SOURCES
from pilotwatch.site.roles import POWER, ROLES
from tests.frames import analyse, hourly, rows

SEEDS = range(int(os.environ.get("PILOTWATCH_TEST_SITES", 20)))
STEPS = 6

CONVERTER = ["electricity_in", "thermal_out", "auxiliary", "backup", "to_storage", "thermal_in"]
CHILLER = ["thermal_in", "thermal_out", "solar_in", "auxiliary", "electricity_in"]
USUAL_ROLES = {
    "heat_pump": CONVERTER,
    "boiler": ["fuel_in", "thermal_out", "electricity_in", "auxiliary", "backup"],
    "chp": ["fuel_in", "thermal_out", "electricity_out", "auxiliary"],
    "solar_thermal": ["thermal_out", "solar_heat", "auxiliary"],
    "thermal_storage": ["charge", "discharge", "backup", "thermal_in", "thermal_out"],
    "sorption_chiller": CHILLER,
    "desiccant": CHILLER,
    "pv": ["electricity_out"],
    "battery": ["charge", "discharge"],
}
ENERGY = [name for name, role in ROLES.items() if role.quantity == POWER and not role.forecast]
SITE_ROLES = [name for name in ENERGY if ROLES[name].scope == "site"]
PERIODS = [{"active_from": "2024-01-01T02:00"}, {"active_until": "2024-01-01T04:00"}, {"active_from": "2024-02-01"}]


def draw(seed):
    random = np.random.default_rng(seed)

    def one_of(options):
        return options[random.integers(len(options))]

    assets, meters = {}, [(role, None) for role in SITE_ROLES if random.random() < 0.17]
    for place in range(random.integers(5)):
        kind = one_of(["heat_pump", "heat_pump", "thermal_storage", *USUAL_ROLES])
        asset = {"type": kind}
        if kind in ("heat_pump", "sorption_chiller", "desiccant") and random.random() < 0.35:
            asset["source"] = one_of(["district_heat", *(key for key in assets if assets[key]["type"] in HEAT_SOURCES)])
        if kind == "heat_pump" and random.random() < 0.3:
            asset["backup_heat"] = "included"
        assets[f"a{place}"] = asset
        chances = zip(USUAL_ROLES[kind], (0.85, 0.8, 0.3, 0.25, 0.2, 0.15), strict=False)
        meters += [(role, f"a{place}") for role, chance in chances if random.random() < chance]
        meters += [(one_of(ENERGY), f"a{place}")] * (random.random() < 0.1)
    if assets and random.random() < 0.3:
        assets["group"] = {"type": "subsystem", "members": list(assets)[random.integers(len(assets)) :]}
        meters += [(role, "group") for role in ("electricity_in", "thermal_out", "thermal_in") if random.random() < 0.3]

    series, readings, naming = {}, {}, one_of([0, 0.4, 1])
    for role, asset in meters or [("grid_import", None)]:
        named = ROLES[role].takes_use and random.random() < naming
        for use in one_of([["heating"], ["dhw"], ["cooling"], ["heating", "dhw"], [None, "dhw"]]) if named else [None]:
            keys = {"asset": asset, "use": use} | (one_of(PERIODS) if random.random() < 0.15 else {})
            if ROLES[role].takes_carrier:
                keys["carrier"] = one_of(["gas", "gas", "wood"])
            key = f"s{len(series)}"
            series[key] = hourly(role, **{name: value for name, value in keys.items() if value})
            values = random.uniform(0, 9, STEPS) * (random.random(STEPS) < one_of([0, 0.6, 1, 1]))
            readings[key] = np.where(random.random(STEPS) < one_of([0, 0, 0, 0.3, 1]), np.nan, values)
    series["t"], readings["t"] = {"role": "outdoor_temperature", "kind": "mean", "unit": "degC"}, [5] * STEPS
    stated = {"pe_nonrenewable": 1.5, "price": 0.1, "export_price": 0.05, "renewable_share": 30, "co2": 0.2}
    carriers = ("electricity", "gas", "wood", "district_heat", "district_cooling")
    return analyse(
        series,
        readings,
        assets=assets,
        carriers={name: stated for name in carriers if random.random() < 0.85},
        economics={"investment": 100, "lifetime": 20, "discount_rate": 4, "thermal_share": 50},
        parameters={"no_export": bool(random.random() < 0.2)},
        baseline={"method": "reference"},
        future={"from": "2024-01-01"},
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_raises_and_each_absent_value_has_a_reason(seed):
    site = draw(seed)
    unexplained = [row for row in rows(site.kpis()) if row["value"] is None and not row["note"]]
    unexplained += [row for row in rows(site.comparison()) if row["future"] is None and not row["note"]]
    unexplained += [row for row in rows(site.catalogue()) if not row["applies"] and not row["note"]]
    assert unexplained == []

    start, end = site._span
    frame = site._gridded.frame(start, end)
    assert all(link["value"] >= 0 for link in energy_flows(frame, start, end)["links"])
    assert all(one["closes"] or one["note"] for one in closure.balances(frame, np.array([start, end])))
