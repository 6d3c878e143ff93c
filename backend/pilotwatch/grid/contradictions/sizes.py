"""A series that is a thousand times too large or too small for its neighbours, as when W are declared as kW."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from pilotwatch.grid.contradictions.finding import Contradiction, Evidence
from pilotwatch.times import DAY

_FEWEST_DAYS = 1
_FAR = 100  # times what a rating allows
_MOST_PER_AREA = 2.0  # kW/m², on average
_PREFIXES = ("", "k", "M", "G")

# What a type of asset gives, what it takes, and between which bounds the one over the other may lie.
_EFFICIENCIES = (
    ("heat_pump", "thermal_out", "electricity_in", 0.8, 15),
    ("boiler", "thermal_out", "fuel_in", 0.3, 1.3),
    ("chp", "electricity_out", "fuel_in", 0.1, 0.7),
    ("chp", "thermal_out", "fuel_in", 0.1, 1.0),
    ("converter", "electricity_out", "electricity_in", 0.5, 1.2),
    ("sorption_chiller", "thermal_out", "thermal_in", 0.2, 2),
    ("battery", "discharge", "charge", 0.4, 1.5),
    ("thermal_storage", "discharge", "charge", 0.4, 1.5),
)
_SUPPLY = {"grid_import": 1, "grid_export": -1, "grid_net": 1, "battery_discharge": 1, "battery_charge": -1}
_BOUGHT_OR_USED = ("grid_import", "grid_net", "electricity_demand", "system_electricity", "household_electricity")
_HEAT = ("space_heating", "space_cooling", "hot_water", "district_heat", "district_cooling", "fuel")


def check(evidence: Evidence) -> Iterator[Contradiction]:
    """A rating tells best which side is at fault. Once it has, that series is no evidence against its neighbours."""
    rated = list(_against_ratings(evidence))
    yield from rated
    blamed = {one.series for one in rated}
    rest = Evidence(evidence.site, {key: days for key, days in evidence.grid.items() if key not in blamed})
    yield from _against_input(rest)
    yield from _in_the_balance(rest)


def _high(evidence: Evidence, keys: list[str]) -> float:
    """The usual high, in kW. NaN with too little to go by."""
    sizes = evidence.sum(keys).abs()
    return float(sizes[sizes > 0].quantile(0.9)) if evidence.days(sizes) >= _FEWEST_DAYS else np.nan


def _wrong(evidence: Evidence, key: str, is_too_large: bool, against: str) -> Contradiction:
    found = Contradiction(key, "wrong_unit", way="large" if is_too_large else "small", against=against)
    series = evidence.site.series[key]
    written = re.fullmatch(r"([kKMG]?)([Ww][Hh]?|J)", series.unit or "")
    place = _PREFIXES.index(written[1].replace("K", "k")) + (-1 if is_too_large else 1) if written else -1
    if written and not series.formula and 0 <= place < len(_PREFIXES):
        return found._replace(key="unit", value=_PREFIXES[place] + written[2].capitalize())
    return found._replace(key="scale", value=series.scale / 1000 if is_too_large else series.scale * 1000)


def _blamed(evidence: Evidence, large: list[str], small: list[str], against: str) -> Iterator[Contradiction]:
    """One side is at fault: the small one if it is too small for any plant, or nearly so and declared in W."""
    in_watts = all((evidence.site.series[key].unit or "").lower() in ("w", "wh") for key in small)
    if _high(evidence, small) < (0.2 if in_watts else 0.03):
        yield from (_wrong(evidence, key, False, against) for key in small)
    else:
        least = _FAR / 10 * _high(evidence, small)
        yield from (_wrong(evidence, key, True, against) for key in large if _high(evidence, [key]) > least)


def _against_ratings(evidence: Evidence) -> Iterator[Contradiction]:
    site = evidence.site
    for name, asset in site.assets.items():
        keys = evidence.with_role("thermal_out", "electricity_out", "electricity_in", "fuel_in", asset=name)
        keys += evidence.with_role("pv_generation") if evidence.of_type("pv") == [name] else []
        for key in keys if asset.rated_power else ():
            if _high(evidence, [key]) > _FAR * (asset.rated_power or 0):
                yield _wrong(evidence, key, True, "its asset's `rated_power`")
    for key in evidence.with_role(*_BOUGHT_OR_USED) if site.parameters.connected_load else ():
        if _high(evidence, [key]) > _FAR * (site.parameters.connected_load or 0):
            yield _wrong(evidence, key, True, "the site's `connected_load`")
    for key in evidence.with_role(*_BOUGHT_OR_USED, *_HEAT) if site.floor_area else ():
        steps = evidence.steps(key)
        if evidence.days(steps) >= _FEWEST_DAYS and steps.abs().median() > _MOST_PER_AREA * (site.floor_area or 0):
            yield _wrong(evidence, key, True, "the site's `floor_area`")


def _against_input(evidence: Evidence) -> Iterator[Contradiction]:
    for kind, given, taken, low, high in _EFFICIENCIES:
        for asset in evidence.of_type(kind):
            gives, takes = (evidence.with_role(role, asset=asset) for role in (given, taken))
            out, into = (side.abs() for side in evidence.sum(gives).align(evidence.sum(takes), join="inner"))
            if evidence.days(out) < _FEWEST_DAYS or not into.sum() or not out.sum():
                continue
            # A unit that hardly ran, or a store in one season, has such a ratio of totals too, but not of highs.
            ratio, highs = out.sum() / into.sum(), _high(evidence, gives) / _high(evidence, takes)
            if low <= ratio / 1000 <= high and highs > _FAR / 2:
                yield from _blamed(evidence, gives, takes, "its asset's other meter")
            elif low <= ratio * 1000 <= high and highs < 2 / _FAR:
                yield from _blamed(evidence, takes, gives, "its asset's other meter")


def _in_the_balance(evidence: Evidence) -> Iterator[Contradiction]:
    pv = evidence.with_role("pv_generation") or evidence.pv
    demand, grid = evidence.with_role("electricity_demand"), evidence.with_role("grid_import", "grid_net")
    exports = evidence.with_role("grid_export", "grid_net")
    if demand and grid:
        signs = {key: sign for role, sign in _SUPPLY.items() for key in evidence.with_role(role)}
        signs |= dict.fromkeys(pv + evidence.on_type("chp", "electricity_out"), 1) | dict.fromkeys(demand, -1)
        yield from _would_close(evidence, signs)
    elif pv and (demand or exports) and not evidence.has_battery:
        # No site uses all of a yield that is so far above anything else that it meters.
        others = list(dict.fromkeys(demand + grid + exports))
        if _high(evidence, pv) > 2 * _FAR * np.max([_high(evidence, [key]) for key in others]):
            yield from _blamed(evidence, pv, others, "the site's other electricity meters")


def _would_close(evidence: Evidence, signs: dict[str, int]) -> Iterator[Contradiction]:
    """The one series with which, in another unit, a balance that is far off would close."""
    table = pd.concat({key: sign * evidence.steps(key) for key, sign in signs.items()}, axis=1, sort=True).dropna()
    if evidence.days(table) < _FEWEST_DAYS:
        return
    days = table.groupby(table.index.to_numpy() // DAY).sum()

    def mismatch(sums: pd.DataFrame) -> float:
        return float(sums.sum(axis=1).abs().sum() / max(sums.abs().to_numpy().sum() / 2, 1e-12))

    if mismatch(days) < 0.15:
        return
    tried = {(key, by): mismatch(days * np.where(days.columns == key, by, 1)) for key in signs for by in (0, 1e-3, 1e3)}
    # One that would best be left out is counted twice, and has no wrong unit.
    closing = [(key, by) for (key, by), off in tried.items() if off < min(0.05, tried[key, 0] / 2)]
    against = "the site's electricity balance"
    if len(closing) == 1:
        yield _wrong(evidence, closing[0][0], closing[0][1] < 1, against)
    elif len(closing) == 2 and closing[0][1] != closing[1][1]:  # two meters, of which either could give way
        (large, _), (small, _) = sorted(closing, key=lambda one: one[1])
        yield from _blamed(evidence, [large], [small], against)
