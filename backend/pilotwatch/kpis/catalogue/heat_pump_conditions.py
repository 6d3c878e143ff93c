"""The temperatures that a heat pump works between, and the help that it gets."""

from functools import partial

import numpy as np

from pilotwatch.balance import assets
from pilotwatch.grid.flow import Flow, combine
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis import definition
from pilotwatch.kpis.catalogue.storage import weighted_by_energy
from pilotwatch.kpis.definition import Form, OptionalTotal, Steps, Total, Values, percent
from pilotwatch.kpis.inputs import find, made_input
from pilotwatch.kpis.periods import Over
from pilotwatch.notes import MissingInput, info
from pilotwatch.times import Floats

kpi = partial(
    definition.kpi, group="Operation", assets=["heat_pump"], use="heating+dhw", undefined_when="it delivered no heat"
)
share = partial(kpi, unit="%", plausible=(0, 100))

_CONDENSING, _EVAPORATING = 2.0, 6.0  # K above the flow and below the source, as HeatpumpMonitor.org takes them
_LEAST_LIFT = 10.0  # K; below it, the ideal COP grows beyond all meaning
_AIR = info("air_source", "The outdoor air is taken as the source; another needs a `source_temperature`.")
_NO_COOLING = info("heating_steps", "Steps in which it also cools don't count.")
_OFFSETS = info(
    "carnot_offsets",
    "It takes the condenser as {up:g} K above the flow, and the evaporator as {down:g} K below the source.",
    up=_CONDENSING,
    down=_EVAPORATING,
)


@made_input
def heat_source_temperature(frame: Frame, asset: str, _: object) -> Flow:
    """The heat pump's `source_temperature`, else the outdoor temperature if its source is ambient."""
    if assets.keys_of(frame.site, "source_temperature", asset):
        return find(frame, "source_temperature", asset)
    if frame.site.assets[asset].source not in (None, "ambient"):
        raise MissingInput.role("source_temperature", asset)
    return find(frame, "outdoor_temperature").noting(_AIR)


@made_input
def flow_temperature(frame: Frame, asset: str, _: object) -> Flow:
    """The asset's `supply_temperature`, which holds for all its uses."""
    return find(frame, "supply_temperature", asset)


@made_input
def back_temperature(frame: Frame, asset: str, _: object) -> Flow:
    """The asset's `return_temperature`, which holds for all its uses."""
    return find(frame, "return_temperature", asset)


@made_input
def outside_temperature(frame: Frame, *_: object) -> Flow:
    """The site's `outdoor_temperature`."""
    return find(frame, "outdoor_temperature")


@made_input
def heat_alone(frame: Frame, asset: str, use: str | None) -> Flow:
    """The heat pump's heat in the steps in which it doesn't also cool, since its temperatures are then a mix."""
    heat = find(frame, "unit_output", asset, use)
    if "cooling" not in assets.uses_of(frame, asset):
        return heat
    cold = find(frame, "thermal_out", asset, "cooling")
    return combine(lambda warm, cool: np.where(np.isnan(cool), np.nan, warm * (cool == 0)), heat, cold).noting(
        _NO_COOLING
    )


@made_input
def heater_electricity(frame: Frame, asset: str, _: object) -> Flow:
    """All of the heat pump's `backup`."""
    return find(frame, "backup", asset)


for _id, _name, _input in (
    ("supply", "flow", "flow_temperature"),
    ("return", "return", "back_temperature"),
    ("outdoor", "outdoor", "outside_temperature"),
):
    kpi(
        id=f"weighted_{_id}_temperature",
        name=f"Heat-weighted {_name} temperature",
        description=f"The {_name} temperature at which the heat for heating and hot water is delivered.",
        unit="°C",
        formula=r"\frac{\sum_t T_t Q_t}{\sum_t Q_t}",
        inputs={_input: Form(None), "heat_alone": Form(None)},
    )(weighted_by_energy)


def ideal_cop(flow: Floats, source: Floats) -> Floats:
    return (flow + _CONDENSING + 273.15) / np.maximum(flow + _CONDENSING - source + _EVAPORATING, _LEAST_LIFT)


@share(
    name="Share of Carnot",
    better="higher",
    formula=r"\frac{\sum_t Q_t}{\sum_t E_t \frac{T_{flow} + 2\,K}{(T_{flow} + 2\,K) - (T_{source} - 6\,K)}}",
)
def carnot_share(
    heat_alone: Steps, electricity_in: Steps, flow_temperature: Steps, heat_source_temperature: Steps, over: Over
) -> Values:
    """The heat against what an ideal heat pump would make of the same electricity, while it heats or defrosts.
    It condenses 2 K above the flow and evaporates 6 K below the source, with a lift of at least 10 K."""
    over.note(_OFFSETS)
    ideal = electricity_in * ideal_cop(flow_temperature, heat_source_temperature) * (heat_alone != 0)
    return percent(over.total(heat_alone), of=over.total(ideal))


@share(name="Backup heater's share of the heat", better="lower", formula=r"\frac{E_{backup}}{Q_{out} + E_{backup}}")
def backup_share(heater_electricity: Total, unit_output: Total) -> Values:
    """The backup heater's part of the heat that it and the heat pump deliver."""
    return percent(heater_electricity, of=unit_output + heater_electricity)


@share(
    name="Backup heater's share of the electricity",
    better="lower",
    formula=r"\frac{E_{backup}}{E_{in} + E_{aux} + E_{backup}}",
    undefined_when="no electricity was used",
)
def backup_electricity_share(heater_electricity: Total, electricity_in: Total, auxiliary: OptionalTotal) -> Values:
    """The backup heater's part of the electricity for heating and hot water."""
    return percent(heater_electricity, of=electricity_in + auxiliary + heater_electricity)
