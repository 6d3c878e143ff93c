"""Greenhouse gases and pollutants."""

from functools import partial

from pilotwatch.balance import assets, flows
from pilotwatch.balance.factors import weighted
from pilotwatch.grid.flow import Flow, total
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis import definition
from pilotwatch.kpis.definition import Form, Mean, Parameter, Total, Values
from pilotwatch.kpis.inputs import made_input, parameters, register_input
from pilotwatch.kpis.periods import Over
from pilotwatch.notes import Absent, MissingInput
from pilotwatch.site.carriers import FactorName

kpi = partial(definition.kpi, group="Primary energy and emissions", unit="kg", better="lower")
emission = partial(
    kpi, additive=True, formula=r"\sum_c \sum_t E_{c,t} k_{c,t}", sources=["HYBUILD table 5", "Annex 54 eq. 98–103"]
)

_GASES: dict[FactorName, str] = {"co2": "CO₂", "ghg": "Greenhouse gas"}
_POLLUTANTS: dict[FactorName, str] = {"nox": "NOx", "so2": "SO₂", "pm25": "PM2.5"}


def _delivered(name: FactorName, frame: Frame, *_: object) -> Flow:
    return weighted(frame, flows.caused(frame), name)


def _local(name: FactorName, frame: Frame, *_: object) -> Flow:
    nearby = {carrier: flow for carrier, flow in flows.caused(frame).items() if carrier != "electricity"}
    if not nearby:
        raise Absent.role("fuel or district_heat")
    return weighted(frame, nearby, name)


def _mass(emitted: Total) -> Values:
    return emitted


for _name, _label in (_GASES | _POLLUTANTS).items():
    _series = ", or for electricity the `carbon_intensity` series" if _name == "co2" else ""
    register_input(
        f"delivered_{_name}", partial(_delivered, _name), f"Each delivered carrier × its `{_name}`{_series}."
    )
    emission(
        id=_name,
        name=f"{_label} emissions",
        description="Delivered energy by its emission factor, step by step. Export earns no credit.",
        inputs={f"delivered_{_name}": Form("total")},
    )(_mass)

for _name, _label in _POLLUTANTS.items():
    register_input(f"local_{_name}", partial(_local, _name), f"Each delivered carrier but electricity × its `{_name}`.")
    emission(
        id=f"{_name}_local",
        name=f"{_label} emissions, local",
        description="Without the grid's share, which is emitted far from the site.",
        inputs={f"local_{_name}": Form("total")},
        sources=["Annex 54 eq. 100"],
    )(_mass)


@made_input
def operating_years(frame: Frame, *_: object) -> Flow:
    """`economics.lifetime`."""
    if frame.site.economics.lifetime is None:
        raise MissingInput.setting("economics.lifetime (years)")
    return frame.constant(float(frame.site.economics.lifetime))


@made_input
def escaping_gas(frame: Frame, *_: object) -> Flow:
    """CO₂ equivalent of the refrigerant and insulation gas that the heat pumps in service lose in their lifetime."""
    site, parts = frame.site, []
    for pump in assets.of_type(site, ["heat_pump"]):
        given = partial(parameters, site, pump)
        charge, gwp, leak, recovery = given(
            "refrigerant_charge", "refrigerant_gwp", "leak_rate", "refrigerant_recovery"
        )
        direct = gwp * charge * (leak / 100 * (site.economics.lifetime or 0) + 1 - recovery / 100)
        if site.assets[pump].insulation_gas:
            gas, gwp, recovery = given("insulation_gas", "insulation_gwp", "insulation_recovery")
            direct += gwp * gas * (1 - recovery / 100)
        parts.append(frame.constant(direct) * assets.in_service(frame, pump))
    if not parts:
        raise Absent.asset("an asset of type heat_pump, with its refrigerant")
    return total(parts)


@made_input
def net_electricity_co2(frame: Frame, *_: object) -> Flow:
    """Grid import less export, × the grid's CO₂ factor."""
    net = flows.site_flow(frame, "grid_import") - flows.optional(frame, "grid_export")
    return weighted(frame, {"electricity": net}, "co2")


@kpi(
    name="Total equivalent warming impact (TEWI)",
    formula=r"GWP\, L\, n + GWP\, m\, (1 - \alpha) + n\, E_{year}\, \beta + GWP_i\, m_i\, (1 - \alpha_i)",
    sources=["TRI-HP 4.1"],
    per_year=True,
)
def tewi(escaping_gas: Mean, net_electricity_co2: Total, operating_years: Parameter, over: Over) -> Values:
    """Refrigerant losses and the site's net electricity over the lifetime, as CO₂. Fuels are not part of it."""
    return escaping_gas + operating_years * net_electricity_co2 / over.years
