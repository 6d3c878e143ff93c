"""Every energy role is a KPI: its total."""

from math import inf
from typing import get_args

from pilotwatch.kpis.definition import Form, Total, Values, kpi
from pilotwatch.site.assets import AssetType
from pilotwatch.site.roles import POWER, REVENUE, ROLES, WATER

_UNITS = {POWER: "kWh", WATER: "m3", REVENUE: "{money}"}
_EITHER_WAY = ("grid_net", "dr_revenue", "thermal_out", "flexible_load", "reference_load", "requested_load")
_BETTER = {
    "lower": ("grid_import", "grid_net", "fuel", "district_heat", "district_cooling", "electricity_demand", "water"),
    "higher": ("pv_generation", "solar_heat", "dr_revenue"),
}


def _total(amount: Total) -> Values:
    return amount


for _id, _role in ROLES.items():
    if _role.quantity in _UNITS:
        kpi(
            id=_id,
            name=_role.label,
            description=f"The total of the role `{_id}`.",
            unit=_UNITS[_role.quantity],
            formula=r"\sum_t E_t",
            group="Totals",
            inputs={_id: Form("total")},
            assets=get_args(AssetType) if _role.scope == "asset" else (),
            better=next((direction for direction, roles in _BETTER.items() if _id in roles), None),
            additive=True,
            plausible=(-inf if _id in _EITHER_WAY else 0, inf),
        )(_total)
