"""Small sites, and what each KPI must give on them.

Readings are hourly kWh from 1 January 2024, a year of 8,784 h, on steps of 15 min. Every expected value is worked by
hand from the formula in the KPI's report, and written as that arithmetic; published figures say where they are from.
A key is a KPI's id, or `id:asset`.
"""

from functools import cache

from tests.frames import analyse, hourly


def level(role, unit, **keys):
    return {"role": role, "kind": "mean", "unit": unit, "interval": "1h"} | keys


def of(asset, role, **keys):
    return hourly(role, asset=asset, **keys)


def site(meters, **keys):
    """`meters` maps a key to its series and its readings. The site is built once, when first called."""
    series, readings = ({key: pair[place] for key, pair in meters.items()} for place in (0, 1))
    return cache(lambda: analyse(series, readings, **keys))


def roles(**readings):
    return {role: (hourly(role), values) for role, values in readings.items()}


GRID = site(
    roles(
        pv_generation=[0, 5, 3, 0],  # 8
        electricity_demand=[2, 2, 4, 2],  # 10
        battery_charge=[0, 1, 0, 0],
        battery_discharge=[0, 0, 0.5, 0.3],
        grid_import=[2, 0, 0.5, 1.7],  # 4.2
        grid_export=[0, 2, 0, 0],
    ),
    carriers={
        "electricity": {"pe_nonrenewable": 2, "pe_renewable": 0.5, "export_pe_nonrenewable": 1.5, "renewable_share": 50}
        | {"price": 0.3, "export_price": 0.1, "co2": 0.4}
    },
    economics={"maintenance": {"future": 250}},
    parameters={"dead_band": 0.6, "connected_load": 16, "grid_capacity": 1.8, "grid_outage_rate": 0},
)
ON_GRID = {
    "self_consumption": 100 * (8 - 2) / 8,
    "self_sufficiency": 100 * (10 - 4.2) / 10,
    "renewable_self_consumption": 100 * 6 / 8,
    "renewable_self_sufficiency": 100 * 6 / 10,
    "renewable_share": 100 * (6 + 0.5 * 4.2) / 10,
    "peak_import": 2,
    "peak_export": 2,
    "peak_import_energy": 2 / 4,
    "peak_export_energy": 2 / 4,
    "load_cover_factor": 100 * (0 + 2 + 3.5 + 0.3) / 10,
    "supply_cover_factor": 100 * (0 + 3 + 3 + 0) / 8,
    "grid_purchase_ratio": 42,
    "pv_generation_ratio": 80,
    "electrical_performance_factor": 10 / (8 + 4.2 - 2),
    "net_export": 2 - 4.2,
    "dimension_rate": 2,
    "time_importing": 50,
    "time_exporting": 25,
    "time_balanced": 25,  # 0.5 kW is inside the dead band
    "demand_factor": 100 * 4 / 16,
    "internal_lolp": 75,
    "internal_lole": 0.75 * 8784,
    "total_lolp": 25,  # the first hour needs 2 kW without PV or battery, and the grid gives 1.8
    "primary_energy": 4.2 * 2.5 + 8,
    "primary_energy_nonrenewable": 4.2 * 2,
    "primary_energy_balance": 4.2 * 2.5 - 2 * (1.5 + 0.5),
    "primary_energy_balance_nonrenewable": 4.2 * 2 - 2 * 1.5,
    "renewable_energy_ratio": (2.1 + 6) / (2.1 + 6 + 8.4),
    "renewable_energy_ratio_distant": (2.1 + 8 - 1) / (10.5 + 8 - 4),
    "energy_cost": 4.2 * 0.3,
    "opex": 1.26 * 8784 / 4 + 250,
    "feed_in_revenue": 0.2 * 8784 / 4,
    "grid_net": 2.2,
}

PUMP = site(
    {
        "el_heating": (of("hp", "electricity_in", use="heating"), [2, 2, 0, 0]),
        "el_dhw": (of("hp", "electricity_in", use="dhw"), [0, 0, 2, 0]),
        "el_cooling": (of("hp", "electricity_in", use="cooling"), [0, 0, 0, 1]),
        "heating": (of("hp", "thermal_out", use="heating"), [8, 10, 0, 0]),
        "dhw": (of("hp", "thermal_out", use="dhw"), [0, 0, 5, 0]),
        "cooling": (of("hp", "thermal_out", use="cooling"), [0, 0, 0, 4]),
        "to_store": (of("hp", "to_storage"), [0, 0, 6, 0]),
        "pumps": (of("hp", "auxiliary"), [0.25, 0.25, 0.5, 0.25]),  # falls to whichever use runs
        "heater": (of("hp", "backup", use="heating"), [1, 0, 0, 0]),
        "fan": (of("other", "auxiliary", use="heating"), [0.5, 0, 0, 0]),
        "house": (hourly("household_electricity"), [1, 1, 1, 1]),
    },
    assets={
        "hp": {"type": "heat_pump", "occupied_volume": 2, "rated_power": 9, "outage_rate": 0}
        | {"refrigerant_charge": 2, "refrigerant_gwp": 675, "leak_rate": 5, "refrigerant_recovery": 70}
        | {"insulation_gas": 1, "insulation_gwp": 10, "insulation_recovery": 50},
        "other": {"type": "thermal_storage", "occupied_volume": 1},
        "unit": {"type": "subsystem", "members": ["hp"]},
    },
    floor_area=100,
    carriers={"electricity": {"co2": 0.2, "pe_nonrenewable": 2}},
    economics={"lifetime": 15},
    parameters={"connected_load_thermal": 20, "cable_length": 30, "pipe_length": 50},
)
_IMPORT = 7 + 1.25 + 1 + 0.5 + 4
ON_PUMP = {
    "cop:hp": 27 / 8.25,
    "cop_heating:hp": 18 / 4.5,
    "cop_dhw:hp": 5 / 2.5,
    "cop_cooling:hp": 4 / 1.25,
    "cop_unit:hp": 27 / 7,
    "cop_dhw_before_storage:hp": 6 / 2.5,
    "spf": 28 / 9.75,  # with the heater's heat
    "spf:unit": 28 / 9.25,  # without the store's fan
    "spf_heating": 24 / 8.5,
    "spf_space_heating": 19 / 6,
    "spf_space_heating:unit": 19 / 5.5,
    "spf_dhw": 5 / 2.5,
    "spf_cooling": 4 / 1.25,
    "heat_pump_renewable_energy:hp": 23 * (1 - 7 / 23),
    "heating_intensity": 19 / 100,
    "cooling_intensity": 4 / 100,
    "demand_factor_thermal": 100 * 10 / 20,
    "total_lolp_thermal": 25,  # 10 kW in one hour, from a unit of 9
    "compactness": 3 / (28 * 8784 / 4),
    "compactness:unit": 2 / (28 * 8784 / 4),
    "compactness_power:hp": 2 / 9,
    "installation_length": 80 / 100,
    "installation_complexity": 2,
    "tewi": 675 * 0.1 * 15 + 675 * 2 * 0.3 + 15 * _IMPORT * 8784 / 4 * 0.2 + 10 * 0.5,
    "primary_energy_ratio": (28 + 4) / (2 * _IMPORT),
    "renewable_energy_ratio": (23 - 6) / (17 + 2 * _IMPORT),
    "system_electricity": 9.75,
}

HEAT = site(
    roles(space_heating=[10, 6], hot_water=[2, 2], district_heat=[5, 0], heat_export=[0, 2], grid_import=[1, 1])
    | {
        "solar": (of("sun", "thermal_out"), [1, 5]),
        "boiler_heating": (of("boiler", "thermal_out", use="heating"), [4, 5]),
        "boiler_dhw": (of("boiler", "thermal_out", use="dhw"), [2, 0]),
        "wood_heating": (of("boiler", "fuel_in", use="heating", carrier="wood"), [5, 5]),
        "wood_dhw": (of("boiler", "fuel_in", use="dhw", carrier="wood"), [2.5, 0]),
        "sunshine": (level("irradiance", "W/m2", asset="sun"), [200, 800]),
    },
    assets={"sun": {"type": "solar_thermal", "area": 10}, "boiler": {"type": "boiler"}},
    carriers={
        name: {"co2": k, "ghg": 2 * k, "nox": k / 10, "so2": k / 100, "pm25": k / 1000, "renewable_share": share}
        for name, k, share in (("wood", 0.04, 100), ("district_heat", 0.2, 40), ("electricity", 0.3, 0))
    },
)
_CO2, _LOCAL = 12.5 * 0.04 + 5 * 0.2 + 2 * 0.3, 12.5 * 0.04 + 5 * 0.2
ON_HEAT = {
    "self_consumption_thermal": 100 * (17 - 2) / 17,
    "self_sufficiency_thermal": 100 * (20 - 5) / 20,
    "renewable_self_consumption_thermal": 100 * (6 - 1) / 6,  # half of the second hour's export is solar
    "renewable_self_sufficiency_thermal": 100 * 5 / 20,
    "renewable_share_thermal": 100 * (5 + 0.4 * 5 + 10) / 20,  # and the other half is the wood's
    "internal_lolp_thermal": 50,
    "boiler_efficiency:boiler": 100 * 11 / 12.5,
    "boiler_efficiency_heating:boiler": 90,
    "boiler_efficiency_dhw:boiler": 80,
    "solar_fraction": 100 * 5 / 20,
    "collector_efficiency:sun": 100 * 6 / (10 * 1.0),
    "final_energy": 12.5 + 5 + 2,
    "co2": _CO2,
    "ghg": 2 * _CO2,
    "nox": _CO2 / 10,
    "so2": _CO2 / 100,
    "pm25": _CO2 / 1000,
    "nox_local": _LOCAL / 10,
    "so2_local": _LOCAL / 100,
    "pm25_local": _LOCAL / 1000,
}

SUN = site(
    {
        "sunshine": (level("irradiance", "W/m2"), [400, 600]),  # 1 kWh/m²
        "pv": (hourly("pv_generation"), [3, 5]),
        "driving": (of("chiller", "thermal_in"), [10, 10]),
        "from_sun": (of("chiller", "solar_in"), [6, 9]),
        "cold": (of("chiller", "thermal_out"), [6, 7]),
        "regeneration": (of("wheel", "thermal_in"), [8, 8]),
        "dried": (of("wheel", "thermal_out"), [6, 6]),
        "coil": (of("wheel", "coil_cooling"), [3, 0]),
        "fans": (of("wheel", "auxiliary"), [1, 1]),
        "sold": (hourly("cooling_export"), [5, 0]),
    },
    assets={
        "roof": {"type": "pv", "rated_power": 10, "area": 50, "module_efficiency": 20, "design_performance_ratio": 85},
        "chiller": {"type": "sorption_chiller", "area": 40},
        "wheel": {"type": "desiccant", "chiller_cop": 3, "heat_primary_factor": 1.25},
        "cooling": {"type": "subsystem", "members": ["chiller"]},
    },
    carriers={"electricity": {"pe_nonrenewable": 2}},
)
ON_SUN = {
    "performance_ratio:roof": 80,
    "expected_pv_generation:roof": 50 * 0.2 * 1 * 0.85,
    "sorption_eer:chiller": 13 / 20,
    "solar_cooling_ratio:chiller": 13 / 40,
    "solar_cop:chiller": 13 / 40,
    "solar_heat_fraction:chiller": 15 / 20,
    "desiccant_cop:wheel": 12 / (16 + 2 + 3 / 3),
    "desiccant_cop_thermal:wheel": 12 / 16,
    "desiccant_cop_electric:wheel": 12 / 3,
    "desiccant_cop_sorptive:wheel": 9 / 16,
    "desiccant_per:wheel": 12 / (1.25 * 16 + 2 * 3),
    "spf_thermal": 25 / 36,
    "spf_thermal:cooling": 13 / 20,
    "surplus_factor_cooling": 5 / 25,
}

_RANGE = {"type": "thermal_storage", "min_temperature": 40, "max_temperature": 70}
STORE_ASSETS = {
    "pcm": _RANGE
    | {"storage": "latent", "material_mass": 100, "material_density": 800, "component_heat_capacity": 20}
    | {"specific_heat": 2, "specific_heat_liquid": 3, "latent_heat": 234, "melting_from": 55, "melting_to": 58}
    | {"max_material_volume": 0.15625, "volume": 0.2, "insulated_volume": 0.25, "occupied_volume": 0.5}
    | {"rated_charge_power": 4, "rated_discharge_power": 2, "cycle_loss": 0.5},
    "tank": _RANGE | {"storage": "sensible", "specific_heat": 4.19, "material_density": 978},
    "salt": {"type": "thermal_storage", "storage": "sorption", "material_density": 1200, "molar_mass": 0.25}
    | {"reaction_enthalpy": 60, "hydration_change": 5, "conversion": 90, "mixing_ratio": 50},
    "cells": {"type": "battery", "capacity": 10, "usable_capacity": 7.6, "depth_of_discharge": 80}
    | {"recharge_energy": 8.5},
    "dc": {"type": "converter", "reference_efficiency": 90},
}
STORES = site(
    {
        "in": (of("pcm", "charge"), [0, 2, 4, 4, 0, 0, 0, 0]),
        "out": (of("pcm", "discharge", use="dhw"), [0, 0, 0, 0, 1, 1, 3, 3]),
        "pump": (of("pcm", "auxiliary"), [0.125] * 8),
        "hot": (level("charge_temperature", "degC", asset="pcm"), [20, 60, 65, 70, 20, 20, 20, 20]),
        "warm": (level("discharge_temperature", "degC", asset="pcm"), [20, 20, 20, 20, 58, 54, 50, 46]),
        "order": (level("order", None, asset="pcm"), [0, 1, 1, 1, -1, -1, -1, -1]),
        "cells_in": (of("cells", "charge"), [5, 5, 0, 0, 3, 0, 0, 0]),
        "cells_out": (of("cells", "discharge"), [0, 0, 3.8, 3.8, 0, 3.8, 0, 0]),
        "dc_in": (of("dc", "electricity_in"), [1] * 8),
        "dc_out": (of("dc", "electricity_out"), [0.945] * 8),
    },
    assets=STORE_ASSETS,
)
_PER_KG = 2 * 15 + 234 + 3 * 12  # 300 kJ
_CAPACITY = (100 * _PER_KG + 20 * 30) / 3600  # 8.5 kWh
ON_STORES = {
    "material_energy_density:pcm": _PER_KG * 800 / 3600,
    "material_energy_density:tank": 4.19 * 978 * 30 / 3600,
    "material_energy_density:salt": 60 * 5 / 0.25 * 0.9 * 0.5 * 1200 / 3600,
    "storage_capacity:pcm": _CAPACITY,
    "storage_capacity:cells": 10,
    "storage_density:pcm": 8.5 / 0.2,
    "storage_density_insulated:pcm": 8.5 / 0.25,
    "storage_compactness:pcm": 0.125 / 0.2,
    "packing_factor:pcm": 0.8,
    "compactness_capacity:pcm": 0.5 / 8.5,
    "charge_time:pcm": 8.5 / 4,
    "discharge_time:pcm": 8.5 / 2,
    "minimum_cycle_length:pcm": 8.5 / 4 + 8.5 / 2,
    "storage_efficiency:pcm": 100 * 8 / (10 + 1),
    "storage_efficiency:cells": 100 * 11.4 / 13,
    "auxiliary_energy_ratio:pcm": 1 / 8,
    "dhw_cycles:pcm": 8 * 3 / (8.5 - 0.5),
    "charge_power:pcm": 10 / 3,
    "discharge_power:pcm": 8 / 4,
    "max_charge_power:pcm": 4,
    "max_discharge_power:pcm": 3,
    "charge_temperature:pcm": (2 * 60 + 4 * 65 + 4 * 70) / 10,
    "discharge_temperature:pcm": (58 + 54 + 3 * 50 + 3 * 46) / 8,
    "response_time:pcm": (60 + 120) / 2,
    "battery_charge_efficiency:cells": 100 * 8 / 8.5,
    "battery_discharge_efficiency:cells": 100 * 7.6 / 8,
    "battery_cycles:cells": 1.5,
    "conversion_efficiency_ratio:dc": 100 * 94.5 / 90,
}

CONTROL = site(
    roles(pv_generation=[1, 4], grid_import=[2, 0], grid_export=[0, 1])
    | {
        f"{role}_{use}": (of("hp", role, use=use), values)
        for use, electricity, heat in (
            ("heating", [2, 1], [8, 4]),
            ("dhw", [1, 0], [3, 0]),
            ("cooling", [0, 2], [0, 6]),
        )
        for role, values in (("electricity_in", electricity), ("thermal_out", heat))
    }
    | {
        "solver": (level("computation_time", "ms", asset="mpc"), [1500, 2500]),
        "forecast": (level("prediction", "W", asset="mpc"), [2000, 3200]),
    },
    step="60min",
    assets={
        "hp": {"type": "heat_pump"},
        "mpc": {"type": "controller", "predicts": "pv_generation", "weight_pv": 2, "weight_import": 3}
        | {"weight_export": 0.5},
    },
    carriers={"electricity": {"price": 0.3, "export_price": 0.1}},
)
_GRID_TERMS = 3 * 0.3 * 2 - 0.5 * 1 / 0.1
ON_CONTROL = {
    "optimal_cost_heating:mpc": 2 * ((2 - 1) ** 2 + (1 - 4) ** 2) + _GRID_TERMS,
    "optimal_cost_dhw:mpc": 2 * ((1 - 1) ** 2 + (0 - 4) ** 2) + _GRID_TERMS,
    "optimal_cost_cooling:mpc": 2 * ((0 - 1) ** 2 + (2 - 4) ** 2) + _GRID_TERMS,
    "computation_time:mpc": 2,
    "prediction_error:mpc": 100 * (1 / 2 + 0.8 / 3.2) / 2,
    "prediction_cv_rmse:mpc": 100 * ((1 + 0.64) / 2) ** 0.5 / 2.5,
    "prediction_bias:mpc": 100 * 0.1 / 2.5,
}

CHP_UNIT = {"type": "chp", "fuel_class": "natural_gas", "built": 2020, "voltage": 0.38, "prime_mover": "engine"} | {
    "rated_power": 20,
    "rated_heat": 25,
    "heat_price": 0.08,
    "sorption_eer": 0.6,
}


def chp(electricity, heat, fuel, export, **unit):
    return site(
        {
            "el": (of("chp", "electricity_out"), [electricity]),
            "heat": (of("chp", "thermal_out"), [heat]),
            "gas": (of("chp", "fuel_in", carrier="gas"), [fuel]),
            "pumps": (of("chp", "auxiliary"), [1]),
            "boiler_heat": (of("boiler", "thermal_out"), [heat]),
            "boiler_gas": (of("boiler", "fuel_in", carrier="gas"), [60]),
        }
        | roles(grid_export=[export], grid_import=[0], heat_export=[heat / 2.5]),
        assets={"chp": CHP_UNIT | unit, "boiler": {"type": "boiler"}},
        carriers={
            "gas": {"price": 0.05, "pe_nonrenewable": 1.1, "higher_to_lower": 1.1},
            "electricity": {"price": 0.2},
        },
    )


CHP = chp(30, 50, 100, export=4.5)  # 85 % is used on site
_REFERENCE = 0.53 * (0.888 * 0.15 + 0.851 * 0.85)  # 45.4 %, the worked example of Regulation 2015/2402
ON_CHP = {
    "electric_efficiency:chp": 30,
    "thermal_efficiency:chp": 50,
    "total_efficiency:chp": 80,
    "heat_rate:chp": 100 / 30,
    "cogeneration_ratio:chp": 50 / 30,
    "electric_index:chp": 30 / 80,
    "value_weighted_per:chp": (0.2 * 30 + 0.08 * 50) / 5,
    "equivalent_efficiency:chp": 30 + 0.08 / 0.2 * 50,
    "electrical_incremental_heat_rate:chp": (100 - 50 / 0.92) / 30,
    "thermal_incremental_heat_rate:chp": (100 - 30 / _REFERENCE) / 50,
    "artificial_efficiency:chp": 100 * 30 / (100 - 50 / 0.92),
    "surplus_factor_electric:chp": 0.15,
    "surplus_factor_thermal:chp": 10 / 50,  # the boiler supplies the other half of the 20 exported
    "allocation_factor_electric:chp": 3 / 8,
    "allocation_factor_thermal:chp": 5 / 8,
    "effective_primary_energy:chp": 110 * (1 - 0.15 * 3 / 8 - 0.2 * 5 / 8),
    "spark_spread:chp": 0.2 / (0.05 / 0.3),
    "total_supply_spread_heating:chp": (0.2 + 0.05 / (0.92 * 0.6)) / (0.05 / 0.3),
    "total_supply_spread_cooling:chp": (0.6 / (3 * 0.6) + 1) * 0.2 / (0.05 / 0.3),
    "chp_primary_energy_saving:chp": 100 * (1 - 100 / (30 / _REFERENCE + 50 / 0.92)),
    "white_certificates:chp": (30 / (0.46 * (0.925 * 0.15 + 0.86 * 0.85)) + 50 / 0.9 - 100) / 1000 * 0.086 * 1.4,
    "chpqa_index:chp": (249 * 30 + 115 * 50) / 110,
    "chpqa_qualifying_fuel:chp": 110,
    "chpqa_qualifying_power:chp": 30,
    "chpqa_qualifying_capacity:chp": 20,
    "district_efficiency": 100 / (60 + 2.71 * 1 + 100 * 50 / (50 + 2.17 * 30)),
}

POOR_CHP = chp(18, 20, 100, export=0, built=2003, voltage=10)
_HEAT_TO_POWER = (100 - 249 * 18 / 110) / 115 / (18 / 110)
ON_POOR_CHP = {
    "chp_primary_energy_saving:chp": 100 * (1 - (15 / 0.18) / (15 / (0.521 * 0.925) + 20 / 0.9)),  # 0.75 × 20 counts
    "white_certificates:chp": 0,
    "chpqa_qualifying_fuel:chp": 110 * (18 / 110) / 0.2,
    "chpqa_qualifying_power:chp": 20 / _HEAT_TO_POWER,
    "chpqa_qualifying_capacity:chp": 25 / _HEAT_TO_POWER,
}

_ON = [0, 1, 1, 0, 0, 1, 0, 0, 0, 0, 0, 0]  # an hour in steps of 5 min


def _minutes(role, unit, values, asset="hp"):
    return level(role, unit, interval="5min", asset=asset), values


RUNS = site(
    {
        "el": _minutes("electricity_in", "kW", [2 if on else 0.06 for on in _ON]),
        "heat": _minutes("thermal_out", "kW", [0, 8, 8, 0, 0, 5, 0, 0, 0, 0, 0, 0]),
        "backup": _minutes("backup", "kW", [0] * 11 + [3]),
        "flow": _minutes("supply_temperature", "degC", [20, 35, 35, 30, 25, 50] + [20] * 6),
        "back": _minutes("return_temperature", "degC", [20, 30, 30, 30, 25, 44] + [20] * 6),
        "outdoor": (level("outdoor_temperature", "degC", interval="5min"), [0, 4, 4, 0, 0, -2] + [9] * 6),
        "in": _minutes("charge", "kW", [12] + [0] * 11, "tank"),
        "out": _minutes("discharge", "kW", [0] * 12, "tank"),
        "soc": _minutes("state_of_charge", "%", [40] + [50 - 0.1 * step for step in range(11)], "tank"),
    },
    assets={"hp": {"type": "heat_pump"}, "tank": {"type": "thermal_storage", "capacity": 10}},
    step="5min",
    every="5min",
)
ON_RUNS = {
    "starts_per_day:hp": 2 * 24,
    "run_length:hp": 15 / 2,
    "running_hours:hp": 0.25,
    "standby_energy:hp": 0.06 * 0.75,
    "weighted_supply_temperature:hp": (16 * 35 + 5 * 50) / 21,
    "weighted_return_temperature:hp": (16 * 30 + 5 * 44) / 21,
    "weighted_outdoor_temperature:hp": (16 * 4 - 5 * 2) / 21,
    "carnot_share:hp": 100 * 21 / (4 * 310.15 / (37 + 2) + 2 * 325.15 / (52 + 8)),
    "backup_share:hp": 100 * 3 / 24,
    "backup_electricity_share:hp": 100 * 3 / (6 + 9 * 0.06 + 3),
    "standing_loss:tank": 0.001 * 10 * 12,
}

WORKED = [
    (RUNS, ON_RUNS),
    (GRID, ON_GRID),
    (PUMP, ON_PUMP),
    (HEAT, ON_HEAT),
    (SUN, ON_SUN),
    (STORES, ON_STORES),
    (CONTROL, ON_CONTROL),
    (CHP, ON_CHP),
    (POOR_CHP, ON_POOR_CHP),
]
