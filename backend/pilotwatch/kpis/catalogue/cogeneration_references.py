"""The reference efficiencies that apply to one of a site's CHP units."""

from typing import Any, NamedTuple

from pilotwatch.kpis.inputs import parameters
from pilotwatch.methods import chp_references as tables
from pilotwatch.notes import MissingInput, Note, caution
from pilotwatch.site.assets import Asset
from pilotwatch.site.model import Site


class Electric(NamedTuple):
    """Reference efficiencies as fractions, corrected for the grid losses that the unit avoids."""

    exported: float
    on_site: float
    note: Note


def electric_reference(site: Site, asset: str) -> Electric:
    unit = site.assets[asset]
    if stated := unit.reference_electric_efficiency:
        return Electric(stated / 100, stated / 100, _reference("electric", stated, "as declared"))
    fuel, built, voltage = _table_keys(site, asset, "reference_electric_efficiency", "fuel_class", "built", "voltage")
    if _edition(unit) == "2011/877":
        base, (exported, on_site) = tables.old_electric(fuel, built), tables.grid_losses(voltage)
    elif fuel == "natural_gas" and built >= 2016 and voltage < tables.NEW_LOW_VOLTAGE:
        base, (exported, on_site) = tables.NEW_ELECTRIC, tables.NEW_GRID_LOSSES
    else:
        raise _not_shipped(asset, "reference_electric_efficiency")
    climate = site.parameters.climate_temperature
    corrected = (base + 0.1 * (15 - (15 if climate is None else climate))) / 100
    where = "a default climate of 15 °C" if climate is None else f"a climate of {climate:g} °C"
    note = _reference("electric", base, f"by {_edition(unit)}, corrected for grid losses and {where}")
    return Electric(corrected * exported, corrected * on_site, note)


def thermal_reference(site: Site, asset: str) -> tuple[float, Note]:
    """As a fraction, with a note."""
    unit = site.assets[asset]
    if stated := unit.reference_thermal_efficiency:
        return stated / 100, _reference("thermal", stated, "as declared")
    fuel, built = _table_keys(site, asset, "reference_thermal_efficiency", "fuel_class", "built")
    if _edition(unit) == "2011/877":
        value = tables.old_thermal(fuel, unit.heat_medium)
    elif fuel == "natural_gas" and built >= 2016 and unit.heat_medium in (None, "hot_water"):
        value = tables.NEW_THERMAL
    else:
        raise _not_shipped(asset, "reference_thermal_efficiency")
    return value / 100, _reference("thermal", value, f"by {_edition(unit)}")


def chpqa_factors(site: Site, asset: str) -> tuple[float, float]:
    unit = site.assets[asset]
    if (unit.rated_power or 0) > tables.CHPQA_LARGEST:
        wording = "Only the CHPQA factors for units of up to {size:,} kW are included."
        raise MissingInput(caution("out_of_scope", wording, asset=asset, size=tables.CHPQA_LARGEST))
    if unit.prime_mover == "fuel_cell":
        return tables.CHPQA_FUEL_CELL
    return tables.FUELS[parameters(site, asset, "fuel_class")[0]].chpqa


def _reference(kind: str, value: float, how: str) -> Note:
    return caution("chp_reference", "The {kind} reference is {value:g} %, {how}.", kind=kind, value=value, how=how)


def _edition(unit: Asset) -> str:
    return unit.reference_values or ("2015/2402" if (unit.built or 0) >= 2016 else "2011/877")


def _table_keys(site: Site, asset: str, instead: str, *names: str) -> list[Any]:
    try:
        return parameters(site, asset, *names)
    except MissingInput as reason:
        raise MissingInput(*reason.notes, caution("alternative", "Or else give {key} (%).", key=instead)) from None


def _not_shipped(asset: str, instead: str) -> MissingInput:
    return MissingInput.setting(
        f"assets.{asset}.{instead} (%): of Regulation 2015/2402, only the values for natural gas and hot water, "
        "built from 2016 and connected below 0.45 kV, are included",
        asset,
    )
