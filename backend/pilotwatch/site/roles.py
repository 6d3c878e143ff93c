"""What a series can measure."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Quantity:
    """A physical quantity, and the unit that the grid holds it in."""

    name: str
    unit: str | None  # None: the series' own
    adds: bool = False  # two meters of it are added, not averaged
    accumulates: bool = False  # a counter can measure it


POWER = Quantity("energy or power", "kW", adds=True, accumulates=True)
WATER = Quantity("volume or flow", "m3/h", adds=True, accumulates=True)
REVENUE = Quantity("money", "currency/h", adds=True, accumulates=True)
IRRADIANCE = Quantity("irradiance", "W/m2", accumulates=True)
TEMPERATURE = Quantity("temperature", "degC")
HUMIDITY = Quantity("relative humidity", "%")
CHARGE = Quantity("state of charge", "%")
SPEED = Quantity("speed", "m/s")
PRICE = Quantity("price per energy", "currency/kWh")
CARBON = Quantity("mass per energy", "kg/kWh")
DURATION = Quantity("time", "s")
SIGNAL = Quantity("signal", None)


@dataclass(frozen=True)
class Role:
    label: str
    quantity: Quantity = POWER
    scope: Literal["site", "asset"] = "site"
    takes_use: bool = False
    takes_carrier: bool = False
    signed: bool = False  # its positive and negative parts are two flows
    forecast: bool = False  # may be known ahead of time


ROLES: dict[str, Role] = {
    "grid_import": Role("Grid import"),
    "grid_export": Role("Grid export"),
    "grid_net": Role("Net grid import", signed=True),
    "pv_generation": Role("PV generation"),
    "electricity_demand": Role("Electricity demand"),
    "system_electricity": Role("Plant electricity", takes_use=True),
    "household_electricity": Role("Household electricity"),
    "battery_charge": Role("Battery charge"),
    "battery_discharge": Role("Battery discharge"),
    "space_heating": Role("Space heating"),
    "space_cooling": Role("Space cooling"),
    "hot_water": Role("Hot water"),
    "fuel": Role("Fuel", takes_carrier=True),
    "district_heat": Role("District heat"),
    "district_cooling": Role("District cooling"),
    "heat_export": Role("Heat export"),
    "cooling_export": Role("Cooling export"),
    "solar_heat": Role("Solar heat"),
    "water": Role("Water", WATER),
    "outdoor_temperature": Role("Outdoor temperature", TEMPERATURE, forecast=True),
    "outdoor_humidity": Role("Outdoor humidity", HUMIDITY, forecast=True),
    "irradiance": Role("Irradiance", IRRADIANCE, forecast=True),
    "import_price": Role("Import price", PRICE, forecast=True),
    "export_price": Role("Export price", PRICE, forecast=True),
    "carbon_intensity": Role("Carbon intensity", CARBON, forecast=True),
    "penalty": Role("Penalty signal", SIGNAL, forecast=True),
    "flexible_load": Role("Flexible load"),
    "reference_load": Role("Reference load", forecast=True),
    "requested_load": Role("Requested load", forecast=True),
    "dr_revenue": Role("Demand-response revenue", REVENUE),
    "electricity_in": Role("Electricity in", scope="asset", takes_use=True),
    "electricity_out": Role("Electricity out", scope="asset", takes_use=True),
    "thermal_in": Role("Heat or cold in", scope="asset", takes_use=True),
    "thermal_out": Role("Heat or cold out", scope="asset", takes_use=True),
    "fuel_in": Role("Fuel in", scope="asset", takes_use=True, takes_carrier=True),
    "auxiliary": Role("Auxiliary electricity", scope="asset", takes_use=True),
    "backup": Role("Backup heater electricity", scope="asset", takes_use=True),
    "to_storage": Role("Heat to the store", scope="asset", takes_use=True),
    "charge": Role("Charge", scope="asset", takes_use=True),
    "discharge": Role("Discharge", scope="asset", takes_use=True),
    "supply_temperature": Role("Supply temperature", TEMPERATURE, scope="asset"),
    "supply_humidity": Role("Supply air humidity", HUMIDITY, scope="asset"),
    "return_temperature": Role("Return temperature", TEMPERATURE, scope="asset"),
    "source_temperature": Role("Source temperature", TEMPERATURE, scope="asset"),
    "state_of_charge": Role("State of charge", CHARGE, scope="asset"),
    "solar_in": Role("Solar part of the driving heat", scope="asset"),
    "coil_cooling": Role("Cooling by the conventional coil", scope="asset"),
    "charge_temperature": Role("Charging temperature", TEMPERATURE, scope="asset"),
    "discharge_temperature": Role("Discharging temperature", TEMPERATURE, scope="asset"),
    "order": Role("Order to charge (+) or discharge (−)", SIGNAL, scope="asset"),
    "mode": Role("Operating mode", SIGNAL, scope="asset"),
    "computation_time": Role("Computation time", DURATION, scope="asset"),
    "prediction": Role("Prediction", SIGNAL, scope="asset", forecast=True),
    "indoor_temperature": Role("Indoor temperature", TEMPERATURE),
    "indoor_humidity": Role("Indoor humidity", HUMIDITY),
    "radiant_temperature": Role("Radiant temperature", TEMPERATURE),
    "air_speed": Role("Air speed", SPEED),
    "occupancy": Role("Occupancy", SIGNAL),
}
