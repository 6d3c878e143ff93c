"""Assets, and the design parameters of the site. docs/assets.md describes each one."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, StrictBool, model_validator

from pilotwatch.site.carriers import Factor, Hours
from pilotwatch.site.fields import Efficiency, Name, NotNegative, Number, Positive, Section, Text

AssetType = Literal[
    "heat_pump",
    "thermal_storage",
    "battery",
    "converter",
    "pv",
    "solar_thermal",
    "boiler",
    "chp",
    "sorption_chiller",
    "desiccant",
    "zone",
    "controller",
    "subsystem",
]
FuelClass = Literal[
    "natural_gas",
    "biogas",
    "refinery_gas",
    "waste_gas",
    "oil",
    "biofuel",
    "liquid_waste",
    "coal",
    "lignite",
    "peat",
    "oil_shale",
    "wood",
    "agricultural_biomass",
    "solid_waste",
]
PrimeMover = Literal["engine", "gas_turbine", "combined_cycle", "backpressure", "condensing", "fuel_cell", "other"]

Percent = Annotated[float, Field(ge=0, le=100)]
Celsius = Annotated[float, Field(ge=-100, le=1500)]

STORES = ("thermal_storage", "battery")
PRODUCERS = ("heat_pump", "boiler", "chp", "pv", "solar_thermal", "sorption_chiller", "desiccant", "converter")
HEAT_SOURCES = ("heat_pump", "boiler", "chp", "solar_thermal", "thermal_storage")
EQUIPMENT = (*PRODUCERS, *STORES)

_HEAT_PUMP, _STORE, _BATTERY, _PV = ("heat_pump",), ("thermal_storage",), ("battery",), ("pv",)
_CHP, _DESICCANT, _ZONE, _CONTROLLER = ("chp",), ("desiccant",), ("zone",), ("controller",)


def _parameter(unit: str, meaning: str, types: tuple[str, ...] = ()) -> Any:
    """An optional key. Forms, the manual and the message about a missing parameter all read these facts."""
    return Field(None, description=meaning, json_schema_extra={"unit": unit, "asset_types": list(types)})


class Asset(Section):
    type: AssetType
    name: Name | None = None

    members: list[Name] | None = _parameter("", "the assets that it groups", ("subsystem",))
    occupied_volume: Positive | None = _parameter("m³", "its bounding box, clearances included", EQUIPMENT)
    rated_power: Positive | None = _parameter("kW", "rated output: electric for chp, peak for pv", PRODUCERS)
    outage_rate: Percent | None = _parameter(
        "%", "share of the time out of order", ("heat_pump", "boiler", "chp", "pv")
    )
    area: Positive | None = _parameter(
        "m²",
        "of the modules or collectors; for a chiller, of those that drive it",
        ("pv", "solar_thermal", "sorption_chiller"),
    )

    source: Name | None = _parameter(
        "",
        "where it takes its heat from; default ambient",
        (*_HEAT_PUMP, "sorption_chiller", "desiccant"),
    )
    backup_heat: Literal["added", "included"] | None = _parameter(
        "", "included if the heat meter is behind the backup heater; default added", _HEAT_PUMP
    )
    running_above: Positive | None = _parameter(
        "kW", "the electric power from which it counts as running; default by rated_power", (*_HEAT_PUMP, *_CHP)
    )
    refrigerant_charge: Positive | None = _parameter("kg", "refrigerant in the unit", _HEAT_PUMP)
    refrigerant_gwp: NotNegative | None = _parameter("kg/kg", "its global warming potential", _HEAT_PUMP)
    leak_rate: Percent | None = _parameter("%/year", "share of the charge that leaks", _HEAT_PUMP)
    refrigerant_recovery: Percent | None = _parameter("%", "share recovered at the end of life", _HEAT_PUMP)
    insulation_gas: Positive | None = _parameter("kg", "gas in the insulation", _HEAT_PUMP)
    insulation_gwp: NotNegative | None = _parameter("kg/kg", "that gas's global warming potential", _HEAT_PUMP)
    insulation_recovery: Percent | None = _parameter("%", "share of that gas recovered", _HEAT_PUMP)

    capacity: Positive | None = _parameter(
        "kWh", "total capacity; a thermal store's can come from its material", STORES
    )
    rated_charge_power: Positive | None = _parameter("kW", "nominal charging power", STORES)
    rated_discharge_power: Positive | None = _parameter("kW", "nominal discharging power", STORES)

    storage: Literal["sensible", "latent", "sorption"] | None = _parameter("", "how it stores heat", _STORE)
    volume: Positive | None = _parameter("m³", "outer volume without insulation", _STORE)
    insulated_volume: Positive | None = _parameter("m³", "outer volume with insulation", _STORE)
    max_material_volume: Positive | None = _parameter("m³", "the most storage material it could hold", _STORE)
    material_mass: Positive | None = _parameter("kg", "storage material in it", _STORE)
    material_density: Positive | None = _parameter("kg/m³", "the material's lowest density in operation", _STORE)
    min_temperature: Celsius | None = _parameter("°C", "bottom of the operating range", _STORE)
    max_temperature: Celsius | None = _parameter("°C", "top of the operating range", _STORE)
    specific_heat: Positive | None = _parameter("kJ/(kg K)", "of the material; if latent, of the solid", _STORE)
    specific_heat_liquid: Positive | None = _parameter("kJ/(kg K)", "of the molten material", _STORE)
    latent_heat: Positive | None = _parameter("kJ/kg", "melting enthalpy", _STORE)
    melting_from: Celsius | None = _parameter("°C", "where melting starts", _STORE)
    melting_to: Celsius | None = _parameter("°C", "where melting ends; default melting_from", _STORE)
    reaction_enthalpy: Positive | None = _parameter("kJ/mol", "per mole of water taken up", _STORE)
    hydration_change: Positive | None = _parameter("mol/mol", "water exchanged per mole of hydrate, n − m", _STORE)
    molar_mass: Annotated[float, Field(gt=0, lt=10)] | None = _parameter("kg/mol", "of the highest hydrate", _STORE)
    conversion: Percent | None = _parameter("%", "how far the reaction goes; default 100", _STORE)
    mixing_ratio: Percent | None = _parameter("%", "the hydrate's share of the material's mass; default 100", _STORE)
    component_heat_capacity: NotNegative | None = _parameter("kJ/K", "Σ mass × specific heat of immersed parts", _STORE)
    cycle_loss: NotNegative | None = _parameter("kWh", "heat lost in one full cycle", _STORE)

    usable_capacity: Positive | None = _parameter("kWh", "what a full discharge delivers", _BATTERY)
    depth_of_discharge: Efficiency | None = _parameter("%", "share of the capacity that is cycled", _BATTERY)
    recharge_energy: Positive | None = _parameter("kWh", "what a full recharge takes", _BATTERY)
    reference_efficiency: Efficiency | None = _parameter("%", "of the AC system that it replaces", ("converter",))

    module_efficiency: Efficiency | None = _parameter("%", "at standard test conditions", _PV)
    design_performance_ratio: Efficiency | None = _parameter("%", "the performance ratio planned for", _PV)

    chiller_cop: Positive | None = _parameter("kWh/kWh", "of the chiller behind the cooling coil", _DESICCANT)
    heat_primary_factor: NotNegative | None = _parameter("kWh/kWh", "primary energy in regeneration heat", _DESICCANT)

    rated_heat: Positive | None = _parameter("kW", "highest useful heat output", _CHP)
    prime_mover: PrimeMover | None = _parameter("", "the kind of machine", _CHP)
    fuel_class: FuelClass | None = _parameter("", "the fuel's row in the reference tables", _CHP)
    built: Annotated[int, Field(ge=1900, le=2100)] | None = _parameter("year", "year of construction", _CHP)
    voltage: Annotated[float, Field(gt=0, le=1200)] | None = _parameter("kV", "of its grid connection", _CHP)
    heat_medium: Literal["hot_water", "steam", "exhaust"] | None = _parameter("", "default hot_water", _CHP)
    reference_values: Literal["2011/877", "2015/2402"] | None = _parameter("", "EU edition; default by `built`", _CHP)
    reference_electric_efficiency: Efficiency | None = _parameter("%", "replaces the corrected table value", _CHP)
    reference_thermal_efficiency: Efficiency | None = _parameter("%", "replaces the table value", _CHP)
    power_to_heat: Positive | None = _parameter("kWh/kWh", "in full cogeneration; default by prime_mover", _CHP)
    heat_price: Number | None = _parameter("currency/kWh", "what its heat is worth", _CHP)
    sorption_eer: Positive | None = _parameter("kWh/kWh", "of the chiller that its heat drives", _CHP)
    reference_eer: Positive | None = _parameter("kWh/kWh", "of the electric chiller replaced; default 3", _CHP)

    metabolic_rate: Annotated[float, Field(ge=0.8, le=4)] | None = _parameter("met", "default 1.2", _ZONE)
    clothing: Factor | None = _parameter("clo", "default 0.5 from May to September, else 1", _ZONE)
    air_speed: Annotated[float, Field(ge=0, le=1)] | None = _parameter("m/s", "if not measured; default 0.1", _ZONE)
    exposure: Literal[1, 2, 3] | None = _parameter("h", "how long people stay; default 3", _ZONE)
    occupied: list[Hours] | None = _parameter("", "local hours of use; default always", _ZONE)

    predicts: Name | None = _parameter("", "the series that its `prediction` forecasts", _CONTROLLER)
    weight_pv: NotNegative | None = _parameter("", "α of the optimal cost", _CONTROLLER)
    weight_import: NotNegative | None = _parameter("", "β of the optimal cost", _CONTROLLER)
    weight_export: NotNegative | None = _parameter("", "γ of the optimal cost", _CONTROLLER)

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, value in self:
            if value is not None and self.type not in (types := types_with(name)):
                raise ValueError(f"{name} is a parameter of {' or '.join(types)}, not of {self.type}")
        if self.type == "subsystem" and not self.members:
            raise ValueError("a subsystem needs `members`, the assets that it groups")
        for rising in _RISING:
            given = [(name, getattr(self, name)) for name in rising if getattr(self, name) is not None]
            for (lower, low), (upper, high) in pairwise(given):
                if low > high:
                    raise ValueError(f"{lower} ({low:g}) can't be above {upper} ({high:g})")
        return self


_RISING = (
    ("min_temperature", "melting_from", "melting_to", "max_temperature"),
    ("max_material_volume", "volume", "insulated_volume", "occupied_volume"),
    ("usable_capacity", "capacity"),
)


class Parameters(Section):
    dead_band: NotNegative = 0.0  # kW of net exchange that still counts as balanced
    no_export: bool = False  # the site generates, and can't feed the grid
    connected_load: Positive | None = _parameter("kW", "the highest possible electricity demand")
    connected_load_thermal: Positive | None = _parameter("kW", "the highest possible heat demand")
    grid_capacity: NotNegative | None = _parameter("kW", "the most that the grid connection supplies")
    grid_outage_rate: Percent | None = _parameter("%", "share of the time without the grid")
    district_heat_capacity: NotNegative | None = _parameter("kW", "the most that district heating supplies")
    district_heat_outage_rate: Percent | None = _parameter("%", "share of the time without it")
    cable_length: NotNegative | None = _parameter("m", "cable installed")
    pipe_length: NotNegative | None = _parameter("m", "pipe installed")
    equipment_count: Annotated[int, Field(ge=1, le=1_000_000)] | None = _parameter("", "default: the listed equipment")
    climate_temperature: Annotated[float, Field(ge=-30, le=40)] | None = _parameter("°C", "the country's yearly mean")
    declared: dict[Name, StrictBool | Number | Text] | None = _parameter("", "figures that have no formula")


def facts_of(section: type[Section], name: str) -> dict[str, Any]:
    """A parameter's `meaning`, `unit` and `asset_types`."""
    field = section.model_fields[name]
    extra = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
    return {"meaning": field.description, "unit": "", "asset_types": [], **extra}


def types_with(parameter: str) -> list[str]:
    return list(facts_of(Asset, parameter)["asset_types"] or get_args(AssetType))
