"""National support schemes for CHP: Italy's white certificates and the UK's CHPQA."""

from functools import partial

import numpy as np

from pilotwatch.balance.burners import on_basis
from pilotwatch.grid.flow import Flow
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis import definition
from pilotwatch.kpis.catalogue.cogeneration_references import chpqa_factors
from pilotwatch.kpis.definition import Parameter, Total, Values, ratio
from pilotwatch.kpis.inputs import find, made_input, parameters
from pilotwatch.kpis.periods import Over
from pilotwatch.methods import chp_references
from pilotwatch.notes import caution

kpi = partial(definition.kpi, group="Cogeneration", assets=["chp"], better="higher", undefined_when="no fuel was burnt")
amount = partial(kpi, unit="kWh", additive=True)

_ITALIAN_GRID, _TOE_PER_KWH, _MICRO_BONUS = 0.46, 0.086e-3, 1.4
_MICRO_LIMIT = 50  # kW
_GOOD_INDEX, _GOOD_POWER_EFFICIENCY = 100, 0.2


@made_input
def italian_reference_electricity(frame: Frame, asset: str, _: object) -> Flow:
    """The unit's electricity × 46 %, corrected for the grid losses at its `voltage`."""
    exported, on_site = chp_references.grid_losses(*parameters(frame.site, asset, "voltage"))
    export = find(frame, "exported_electricity", asset)
    return (find(frame, "electricity_out", asset) * on_site + export * (exported - on_site)) * _ITALIAN_GRID


@made_input
def italian_reference_boiler(frame: Frame, asset: str, _: object) -> Flow:
    """The thermal reference efficiency of Decision 2011/877 for the unit's `fuel_class`."""
    (fuel,) = parameters(frame.site, asset, "fuel_class")
    return frame.constant(chp_references.old_thermal(fuel, frame.site.assets[asset].heat_medium) / 100)


@made_input
def gross_fuel(frame: Frame, asset: str, _: object) -> Flow:
    """The unit's fuel on its higher heating value."""
    return on_basis(frame, asset, "higher")


@made_input
def chpqa_x(frame: Frame, asset: str, _: object) -> Flow:
    """CHPQA's weight of the power efficiency, by the unit's `fuel_class` and `prime_mover`."""
    return frame.constant(float(chpqa_factors(frame.site, asset)[0]))


@made_input
def chpqa_y(frame: Frame, asset: str, _: object) -> Flow:
    """CHPQA's weight of the heat efficiency."""
    return frame.constant(float(chpqa_factors(frame.site, asset)[1]))


@amount(
    name="White certificates",
    unit="toe",
    formula=r"1.4 \cdot 0.086 \frac{\mathrm{toe}}{\mathrm{MWh}} "
    r"\max\left(\frac{E}{\eta_{el,ref}} + \frac{Q}{\eta_{th,ref}} - F, 0\right)",
    sources=["Annex 54 eq. 124–125"],
    departure="Floored at 0, since a unit that saves nothing earns none.",
    undefined_when="its electricity is negative",
)
def white_certificates(
    electricity_out: Total,
    italian_reference_electricity: Total,
    thermal_out: Total,
    italian_reference_boiler: Parameter,
    net_fuel: Total,
    over: Over,
) -> Values:
    """Italy's certificates for a micro-CHP unit. They are granted only if `chp_primary_energy_saving` is above 0."""
    is_larger = (over.site.assets[str(over.asset)].rated_power or 0) >= _MICRO_LIMIT
    wording = "The factor {factor} is that of units under {size} kW; this one is larger."
    over.note(caution("out_of_scope", wording, factor=_MICRO_BONUS, size=_MICRO_LIMIT), is_larger)
    grid_efficiency = ratio(italian_reference_electricity, of=electricity_out)
    separate = (
        np.where(electricity_out == 0, 0, electricity_out / grid_efficiency) + thermal_out / italian_reference_boiler
    )
    return np.asarray(_MICRO_BONUS * _TOE_PER_KWH * np.maximum(separate - net_fuel, 0))


@kpi(
    name="CHPQA quality index",
    unit="points",
    formula=r"X \frac{E}{F} + Y \frac{Q}{F}",
    sources=["Annex 54 eq. 132–134"],
)
def chpqa_index(
    electricity_out: Total, thermal_out: Total, gross_fuel: Total, chpqa_x: Parameter, chpqa_y: Parameter
) -> Values:
    """The UK's index for new schemes of up to 1 MW, on the higher heating value. Good quality starts at 100."""
    return ratio(chpqa_x * electricity_out + chpqa_y * thermal_out, of=gross_fuel)


@amount(name="CHPQA qualifying fuel", formula=r"\min\left(F, \frac{E}{0.2}\right)", sources=["Annex 54 eq. 135"])
def chpqa_qualifying_fuel(gross_fuel: Total, electricity_out: Total) -> Values:
    """All the fuel if the period's power efficiency reaches 20 %, else the part that would reach it."""
    return np.minimum(gross_fuel, electricity_out / _GOOD_POWER_EFFICIENCY)


def _qualifying(power: Values | float, heat: Values | float, power_efficiency: Values, x: float, y: float) -> Values:
    """All the power, or as much as would give an index of 100 with this heat."""
    heat_to_power = (_GOOD_INDEX - x * power_efficiency) / y / power_efficiency
    return np.where(heat_to_power <= 0, power, np.minimum(power, heat / heat_to_power))


@amount(
    name="CHPQA qualifying power output",
    formula=r"\min\left(E, Q \frac{Y \eta_{el}}{100 - X \eta_{el}}\right)",
    sources=["Annex 54 eq. 136–139"],
)
def chpqa_qualifying_power(
    electricity_out: Total, thermal_out: Total, gross_fuel: Total, chpqa_x: Parameter, chpqa_y: Parameter
) -> Values:
    """All the electricity if the period's index reaches 100, else the part that would reach it."""
    qualifying = _qualifying(electricity_out, thermal_out, ratio(electricity_out, of=gross_fuel), chpqa_x, chpqa_y)
    return np.where(electricity_out == 0, 0.0, qualifying)


@kpi(
    name="CHPQA qualifying power capacity",
    unit="kW",
    formula=r"\min\left(P_{rated}, \dot Q_{rated} \frac{Y \eta_{el}}{100 - X \eta_{el}}\right)",
    sources=["Annex 54 eq. 140–142"],
)
def chpqa_qualifying_capacity(
    electricity_out: Total,
    gross_fuel: Total,
    rated_power: Parameter,
    rated_heat: Parameter,
    chpqa_x: Parameter,
    chpqa_y: Parameter,
) -> Values:
    """The rated power, or the part of it that would give an index of 100 at the highest heat output."""
    return _qualifying(rated_power, rated_heat, ratio(electricity_out, of=gross_fuel), chpqa_x, chpqa_y)
