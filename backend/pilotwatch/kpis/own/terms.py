"""What each name in a formula stands for. Every term is itself a KPI, of the site or of one asset."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from pilotwatch.balance import assets, flows
from pilotwatch.errors import InvalidInput
from pilotwatch.kpis.definition import OWN, Form, Kpi, Source, Values
from pilotwatch.site import units
from pilotwatch.site.fields import suggestion
from pilotwatch.site.model import Site
from pilotwatch.site.roles import ROLES


@dataclass(frozen=True)
class Term:
    kpi: Kpi
    asset: str | None = None


def _itself(figure: Values) -> Values:
    return figure


def _plain(label: str, form: Form, unit: str | None) -> Term:
    kpi = Kpi(
        id=label,
        name=label,
        formula=label,
        description="",
        group=OWN,
        unit=unit or "",
        function=_itself,
        inputs={label: form},
        additive=form.reduce == "total",
        stepwise=form.reduce == "peak",
    )
    return Term(kpi)


def _of_asset(site: Site, name: str) -> tuple[str | None, str]:
    """`hp.cop` is the `cop` of the asset `hp`."""
    asset, _, rest = name.rpartition(".")
    return (asset, rest) if asset in site.assets else (None, name)


def reduced(site: Site, how: Literal["total", "mean", "peak"], name: str) -> Term:
    """Of a series, or else of a role."""
    asset, role = _of_asset(site, name)
    if name in site.series:
        if not site.series[name].is_gridded:
            raise InvalidInput(f"the formula uses {name!r}, which needs a kind")
        source, unit = Source(name, is_series=True), site.series[name].grid_unit
    elif role in ROLES:
        if ROLES[role].scope == "asset" and asset is None:
            raise InvalidInput(f"{role} is the role of an asset; name that too, as in {how}(hp.{role})")
        if ROLES[role].quantity.unit is None:
            raise InvalidInput(f"{role} has no unit of its own; name its series")
        source, unit = Source(role, asset), ROLES[role].quantity.unit
    elif name in flows.DERIVED:
        source, unit = Source(name), "kW"
    else:
        raise InvalidInput(f"{name[:60]!r} is no series or role; {suggestion(name[:60], [*site.series, *ROLES])}")
    if how == "total" and (units.has_own_zero(unit) or unit == "%"):
        raise InvalidInput(f"{name} is in {unit}, which has no total; use mean({name})")
    unit = (f"{unit}*h" if unit else "h") if how == "total" else unit
    return _plain(f"{how}({name})", Form(how, source=source), unit)


def named(site: Site, name: str, known: Mapping[str, Kpi]) -> Term:
    """The floor area, or another KPI."""
    if name == "floor_area":
        return _plain(name, Form("constant"), "m²")
    asset, key = _of_asset(site, name)
    if key not in known:
        if name in ("total", "mean", "peak"):
            raise InvalidInput(f"{name}() takes one series or role; make a sum of several a virtual meter")
        if name in site.series or key in ROLES:
            raise InvalidInput(f"say what is wanted of {name!r}: total({name}), mean({name}) or peak({name})")
        raise InvalidInput(f"{name[:60]!r} is no KPI; {suggestion(name[:60], known)}")
    kpi = known[key]
    if kpi.comparison_only:
        raise InvalidInput(f"{key} is itself a comparison with the baseline, so a formula can't use it")
    typed = assets.of_type(site, kpi.assets)
    if asset is not None and asset not in typed:
        raise InvalidInput(f"{key} is not about an asset of type {site.assets[asset].type}")
    if asset is None and kpi.assets and not kpi.site_too:
        if len(typed) != 1:
            raise InvalidInput(f"{key} is about one asset; name it, as in {typed[0] if typed else 'ASSET'}.{key}")
        asset = typed[0]
    return Term(kpi, asset)
