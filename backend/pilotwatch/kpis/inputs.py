"""What a KPI's parameter names stand for: a role, a flow of the site, a design parameter, or a made input."""

import inspect
from collections.abc import Callable
from typing import Any

from pilotwatch.balance import assets, circuits, flows
from pilotwatch.balance.sources import USEFUL_ROLES
from pilotwatch.grid.flow import Flow
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis.definition import Kpi, Source
from pilotwatch.notes import Absent, MissingInput, Note, caution
from pilotwatch.site.assets import Asset, Parameters, facts_of
from pilotwatch.site.model import Site
from pilotwatch.site.roles import ROLES

Maker = Callable[[Frame, str | None, str | None], Flow]  # frame, asset, use

_USEFUL = {role: use for use, role in USEFUL_ROLES.items()}
_MADE: dict[str, Maker] = {}
MEANINGS = {"generation": "PV and CHP electricity."}


def register_input(name: str, maker: Maker, meaning: str) -> None:
    if name in MEANINGS or name in ROLES:
        raise ValueError(f"the input {name} is defined twice")
    _MADE[name], MEANINGS[name] = maker, meaning


def made_input(function: Callable[..., Flow]) -> Callable[..., Flow]:
    """Register a Maker as the input of its name. Its docstring is the meaning that users see."""
    register_input(function.__name__, function, " ".join((inspect.getdoc(function) or "").split()))
    return function


def find_inputs(kpi: Kpi, frame: Frame, asset: str | None) -> list[Flow]:
    """If any are missing, the error names them all."""
    found, reasons = [], list[Note]()
    for name, form in kpi.inputs.items():
        try:
            found.append(find_source(frame, kpi.source_of(name, asset)))
        except MissingInput as reason:
            if form.optional and isinstance(reason, Absent):
                found.append(frame.constant(0.0))
            else:
                reasons += reason.notes
    if reasons:
        raise MissingInput(*reasons)
    return found


def find_source(frame: Frame, source: Source) -> Flow:
    return frame.series[source.name] if source.is_series else find(frame, source.name, source.asset, source.use)


def find(frame: Frame, name: str, asset: str | None = None, use: str | None = None) -> Flow:
    if (name, asset, use) not in frame.found:
        if name in _MADE:
            flow = _MADE[name](frame, asset, use)
        elif name in ROLES and asset is not None:
            flow = assets.asset_flow(frame, name, asset, use)
        elif name in _USEFUL:
            flow = circuits.useful(frame, [_USEFUL[name]])
        elif name in ROLES or name in flows.DERIVED:
            flow = flows.site_flow(frame, name)
        else:
            flow = frame.constant(*parameters(frame.site, asset, name))
        frame.found[name, asset, use] = flow
    found: Flow = frame.found[name, asset, use]
    return found


def if_known(frame: Frame, name: str, asset: str | None = None, use: str | None = None) -> list[Flow]:
    """The input, or nothing: for what a note or a chart can do without."""
    try:
        return [find(frame, name, asset, use)]
    except MissingInput:
        return []


def parameters(site: Site, asset: str | None, *names: str) -> list[Any]:
    """Design parameters of an asset or of the site. If any are missing, the error names them all."""
    values, lacking = [], []
    for name in names:
        if name == "floor_area":
            value, path, unit = site.floor_area, name, "m²"
        elif name in Parameters.model_fields:
            value, path, unit = getattr(site.parameters, name), f"parameters.{name}", facts_of(Parameters, name)["unit"]
        elif name in Asset.model_fields and asset is not None:
            value, path = getattr(site.assets[asset], name), f"assets.{asset}.{name}"
            unit = facts_of(Asset, name)["unit"]
        else:
            raise Absent.role(name)
        values.append(value)
        if value is None:
            lacking.append(f"{path} ({unit})" if unit else path)
    if lacking:
        raise MissingInput.setting(", ".join(lacking), asset)
    return values


def assumed(frame: Frame, asset: str | None, name: str, default: float) -> Flow:
    """An asset's parameter, or a default that the result then mentions."""
    value = None if asset is None else getattr(frame.site.assets[asset], name)
    if value is not None:
        return frame.constant(value)
    note = caution("default_parameter", "Uses the default {name} of {value:g}.", asset=asset, name=name, value=default)
    return frame.constant(default).noting(note)
