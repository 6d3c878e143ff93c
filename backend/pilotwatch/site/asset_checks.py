"""Checks on what assets say about each other and about series."""

from collections.abc import Iterator, Mapping

from pilotwatch.site import units
from pilotwatch.site.assets import HEAT_SOURCES, Asset
from pilotwatch.site.carriers import FromSeries
from pilotwatch.site.fields import suggestion
from pilotwatch.site.series import Series


def asset_problems(assets: Mapping[str, Asset], series: Mapping[str, Series]) -> Iterator[str]:
    for name, asset in assets.items():
        own = *_members(asset, assets), *_source(name, assets), *_named_series(asset, series)
        for problem in (*own, *_prediction(name, asset, series)):
            yield f"assets.{name}.{problem}"
        modes = [key for key, one in series.items() if one.asset == name and one.role == "mode"]
        if len(modes) > 1:
            yield f"series.{modes[1]}: {name!r} has the mode {modes[0]!r} already; join several signals in a formula"


def _members(asset: Asset, assets: Mapping[str, Asset]) -> Iterator[str]:
    members = asset.members or []
    for member in dict.fromkeys(members):
        if member not in assets:
            yield f"members: unknown asset {member!r}; {suggestion(member, assets)}"
        elif assets[member].type == "subsystem":
            yield f"members: {member!r} is a subsystem; list its members instead"
        elif members.count(member) > 1:
            yield f"members: {member!r} is listed twice"


def _source(name: str, assets: Mapping[str, Asset]) -> Iterator[str]:
    valid = ["ambient", "district_heat", *(key for key, asset in assets.items() if asset.type in HEAT_SOURCES)]
    chain, source = [name], assets[name].source
    if source is not None and source not in valid:
        yield f"source: {source!r} gives no heat; {suggestion(source, valid)}"
        return
    while source and source in assets and source not in chain:
        chain.append(source)
        source = assets[source].source
    if source == name:
        yield f"source: these would feed each other: {' → '.join([*chain, name])}"


def _named_series(asset: Asset, series: Mapping[str, Series]) -> Iterator[str]:
    clothing = asset.clothing.series if isinstance(asset.clothing, FromSeries) else None
    for parameter, key in (("predicts", asset.predicts), ("clothing", clothing)):
        if key is not None and key not in series:
            yield f"{parameter}: unknown series {key!r}; {suggestion(key, series)}"
        elif key is not None and not series[key].is_gridded:
            yield f"{parameter}: the series {key!r} needs a kind"


def _prediction(name: str, asset: Asset, series: Mapping[str, Series]) -> Iterator[str]:
    predictions = {key: one for key, one in series.items() if one.asset == name and one.role == "prediction"}
    if len(predictions) > 1:
        yield "predicts: a controller has one series with the role prediction; declare a controller for each"
    real = series[asset.predicts].grid_unit if asset.predicts and asset.predicts in series else None
    for key, prediction in predictions.items():
        unit = prediction.grid_unit
        if not unit or not real or unit == real:
            continue
        if not (units.is_known(unit) and units.is_known(real) and units.compatible(unit, real)):
            yield f"predicts: {key!r} is in {prediction.unit}, which can't be compared with {asset.predicts!r}"
