"""What follows from the design of stores and of the installation."""

from functools import partial

from pilotwatch.balance import assets
from pilotwatch.grid.flow import Flow, total
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis import definition
from pilotwatch.kpis.definition import Mean, Parameter, Total, Values, ratio
from pilotwatch.kpis.inputs import find, made_input, parameters
from pilotwatch.kpis.periods import Over
from pilotwatch.notes import MissingInput, caution
from pilotwatch.site.assets import EQUIPMENT, PRODUCERS, STORES

kpi = partial(definition.kpi, group="Storage")
thermal = partial(kpi, assets=["thermal_storage"], better="higher")
density = partial(thermal, unit="kWh/m³")
filling = partial(thermal, unit="m³/m³", plausible=(0, 1))
duration = partial(kpi, assets=STORES, unit="h", sources=["HYSTORE TECH 2.6", "HYSTORE TECH 3.5"])
battery = partial(kpi, assets=["battery"], unit="%", better="higher", plausible=(0, 100), sources=["HYBUILD table 2"])
compact = partial(kpi, unit="m³/kWh", better="lower", sources=["HYBUILD KPI.5"])
installation = partial(kpi, better="lower", sources=["HYBUILD table 7"])

_KJ_PER_KWH = 3600
_OUTDOORS = ("pv", "solar_thermal")


@made_input
def material_energy(frame: Frame, asset: str, _: object) -> Flow:
    """kWh in a kg of the storage material, from its properties and the operating range."""
    store, given = frame.site.assets[asset], partial(parameters, frame.site, asset)
    (kind,) = given("storage")
    if kind == "sensible":
        specific_heat, low, high = given("specific_heat", "min_temperature", "max_temperature")
        per_kg = specific_heat * (high - low)
    elif kind == "latent":
        solid, liquid, latent, low, melts, high = given(
            "specific_heat", "specific_heat_liquid", "latent_heat", "min_temperature", "melting_from", "max_temperature"
        )
        molten = melts if store.melting_to is None else store.melting_to
        per_kg = solid * (melts - low) + latent + liquid * (high - molten)
    else:
        enthalpy, moles, molar_mass = given("reaction_enthalpy", "hydration_change", "molar_mass")
        conversion, mixing = (1 if share is None else share / 100 for share in (store.conversion, store.mixing_ratio))
        per_kg = enthalpy * moles / molar_mass * conversion * mixing
    return frame.constant(per_kg / _KJ_PER_KWH)


@made_input
def stored_energy(frame: Frame, asset: str, _: object) -> Flow:
    """The store's `capacity`, else what its material and its immersed components hold."""
    store = frame.site.assets[asset]
    if store.capacity is not None or store.type == "battery":
        return find(frame, "capacity", asset)
    if store.storage is None or store.material_mass is None:
        raise MissingInput.setting(
            f"assets.{asset}.capacity (kWh), or its storage, material_mass and material properties", asset
        )
    material = find(frame, "material_energy", asset) * store.material_mass
    if store.component_heat_capacity is None:
        return material.noting(caution("no_components", "The components' heat capacity is not given, and is left out."))
    if store.component_heat_capacity == 0:
        return material
    low, high = parameters(frame.site, asset, "min_temperature", "max_temperature")
    return material + frame.constant(store.component_heat_capacity * (high - low) / _KJ_PER_KWH)


@made_input
def plant_volume(frame: Frame, subsystem: str | None, _: object) -> Flow:
    """The `occupied_volume` of the equipment in service. PV and collectors count only if they state one."""
    site = frame.site
    names = [
        name
        for name in assets.of_type(site, EQUIPMENT, subsystem)
        if site.assets[name].type not in _OUTDOORS or site.assets[name].occupied_volume
    ]
    if not names:
        raise MissingInput.asset("assets with an occupied_volume (m³)")
    if lacking := [f"assets.{name}.occupied_volume" for name in names if site.assets[name].occupied_volume is None]:
        raise MissingInput.setting(f"{', '.join(lacking)} (m³)")
    return total(find(frame, "occupied_volume", name) * assets.in_service(frame, name) for name in names)


@made_input
def installed_length(frame: Frame, *_: object) -> Flow:
    """`parameters.cable_length` + `parameters.pipe_length`."""
    lengths = {"cable": frame.site.parameters.cable_length, "pipe": frame.site.parameters.pipe_length}
    given = {name: length for name, length in lengths.items() if length is not None}
    if not given:
        raise MissingInput.setting("parameters.cable_length or parameters.pipe_length (m)")
    parts = " and ".join(f"{length:,.10g} m of {name}" for name, length in given.items())
    return frame.constant(sum(given.values())).noting(caution("counted_length", "Counts {parts}.", parts=parts))


@made_input
def equipment(frame: Frame, *_: object) -> Flow:
    """`parameters.equipment_count`, else the number of assets that are equipment."""
    listed = assets.of_type(frame.site, EQUIPMENT)
    if frame.site.parameters.equipment_count or not listed:
        return find(frame, "equipment_count")
    if frame.scenario:
        listed = [name for name in listed if assets.in_service(frame, name).any()]
    return frame.constant(float(len(listed))).noting(caution("counted_equipment", "Counts the listed equipment."))


@density(
    name="Material energy density",
    formula=r"\rho\, c_p \Delta T;\quad \rho\,(c_s \Delta T_s + \Delta H + c_l \Delta T_l);\quad "
    r"\rho\, \frac{\Delta H (n - m)}{M} \Delta x\, r",
    sources=["HYBUILD KPI.1", "HYBUILD eq. 1–5"],
)
def material_energy_density(material_energy: Parameter, material_density: Parameter) -> float:
    """The heat that a m³ of sensible, latent or sorption material holds."""
    return material_energy * material_density


@kpi(
    name="Storage capacity",
    unit="kWh",
    assets=STORES,
    formula=r"ESC_{material} + ESC_{components}",
    sources=["HYSTORE TECH 2.2", "HYSTORE TECH 3.2", "HYBUILD KPI.1", "HYBUILD eq. 7–9"],
)
def storage_capacity(stored_energy: Parameter) -> float:
    """The energy that the store holds over its operating range."""
    return stored_energy


@density(name="Storage density", formula=r"\frac{ESC}{V}", sources=["HYSTORE TECH 2.3"])
def storage_density(stored_energy: Parameter, volume: Parameter) -> float:
    """Capacity per m³ of outer volume, insulation left out as HYSTORE does."""
    return stored_energy / volume


@density(
    name="Storage density with insulation",
    formula=r"\frac{ESC}{V_{insulated}}",
    sources=["HYBUILD KPI.1", "HYBUILD eq. 6"],
)
def storage_density_insulated(stored_energy: Parameter, insulated_volume: Parameter) -> float:
    """Capacity per m³ of outer volume, insulation counted as HYBUILD does."""
    return stored_energy / insulated_volume


@filling(name="Degree of compactness", formula=r"\frac{m / \rho}{V}", sources=["HYSTORE TECH 2.1"])
def storage_compactness(material_mass: Parameter, material_density: Parameter, volume: Parameter) -> float:
    """The part of the outer volume that the storage material fills."""
    return material_mass / material_density / volume


@filling(name="Packing factor", formula=r"\frac{m / \rho}{V_{max}}", sources=["HYBUILD table 1"])
def packing_factor(material_mass: Parameter, material_density: Parameter, max_material_volume: Parameter) -> float:
    """The storage material's volume against the most that the store could hold."""
    return material_mass / material_density / max_material_volume


@duration(name="Charge time", formula=r"\frac{ESC}{P_{charge}}")
def charge_time(stored_energy: Parameter, rated_charge_power: Parameter) -> float:
    """How long a full charge takes at nominal power."""
    return stored_energy / rated_charge_power


@duration(name="Discharge time", formula=r"\frac{ESC}{P_{discharge}}")
def discharge_time(stored_energy: Parameter, rated_discharge_power: Parameter) -> float:
    """How long a full discharge takes at nominal power."""
    return stored_energy / rated_discharge_power


@duration(
    name="Minimum cycle length",
    formula=r"\frac{ESC}{P_{charge}} + \frac{ESC}{P_{discharge}}",
    sources=["HYBUILD table 1"],
)
def minimum_cycle_length(
    stored_energy: Parameter, rated_charge_power: Parameter, rated_discharge_power: Parameter
) -> float:
    """A full charge and a full discharge at nominal power."""
    return stored_energy / rated_charge_power + stored_energy / rated_discharge_power


@battery(name="Battery charge efficiency", formula=r"\frac{C \cdot DoD}{C_{recharge}}")
def battery_charge_efficiency(capacity: Parameter, depth_of_discharge: Parameter, recharge_energy: Parameter) -> float:
    """Share of a full recharge that is stored, from test figures. `storage_efficiency` is the measured round trip."""
    return capacity * depth_of_discharge / recharge_energy


@battery(name="Battery discharge efficiency", formula=r"\frac{C_{usable}}{C \cdot DoD}")
def battery_discharge_efficiency(
    usable_capacity: Parameter, capacity: Parameter, depth_of_discharge: Parameter
) -> float:
    """Share of the cycled capacity that a full discharge delivers, from test figures."""
    return 100 * usable_capacity / (capacity * depth_of_discharge / 100)


@compact(
    name="Compactness",
    assets=["subsystem"],
    site_too=True,
    per_year=True,
    formula=r"\frac{\sum V_{occupied}}{Q_{useful} / years}",
    undefined_when="no useful energy was delivered",
)
def compactness(plant_volume: Mean, useful_energy: Total, over: Over) -> Values:
    """The space that the equipment takes, clearances included, per kWh of yearly heat and cold."""
    return ratio(plant_volume, of=useful_energy / over.years)


@compact(
    name="Compactness of a store", assets=STORES, formula=r"\frac{V_{occupied}}{ESC}", undefined_when="it holds nothing"
)
def compactness_capacity(occupied_volume: Parameter, stored_energy: Parameter) -> Values:
    """The space that a store takes, clearances included, per kWh of capacity."""
    return ratio(occupied_volume, of=stored_energy)


@compact(name="Compactness of a unit", unit="m³/kW", assets=PRODUCERS, formula=r"\frac{V_{occupied}}{P_{rated}}")
def compactness_power(occupied_volume: Parameter, rated_power: Parameter) -> float:
    """The space that a unit takes, clearances included, per kW of rated output."""
    return occupied_volume / rated_power


@installation(name="Installation length", unit="m/m²", formula=r"\frac{L}{A}")
def installation_length(installed_length: Parameter, floor_area: Parameter) -> float:
    """Cable and pipe installed per m² of floor area."""
    return installed_length / floor_area


@installation(name="Installation complexity", unit="units", formula=r"N_{equipment}")
def installation_complexity(equipment: Parameter) -> float:
    """The number of pieces of equipment to connect."""
    return equipment
