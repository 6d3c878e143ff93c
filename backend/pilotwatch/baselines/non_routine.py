"""Non-routine events as rows: those found in the readings, which change nothing, and those that a leader declared."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from pilotwatch.baselines.change_point import fit_change_point
from pilotwatch.baselines.declared import Window, all_declared, meters_of, touches, unit_of, window_of
from pilotwatch.baselines.level_changes import Kind, LevelChange, level_changes
from pilotwatch.baselines.observations import FEWEST_BILLS, FEWEST_DAYS, Observations, Weather, observe
from pilotwatch.baselines.pairing import Pair
from pilotwatch.baselines.weather_adjusted import Part
from pilotwatch.notes import Side
from pilotwatch.rows import OpenSpan, tidy
from pilotwatch.site.model import Site
from pilotwatch.site.periods import Adjusted
from pilotwatch.times import DAY, HOUR, iso


class NonRoutine(OpenSpan):
    """`amount` is what was used beyond the expected in an event that was `found`, and what is added if `adjusted`.

    `lasting`: it has not ended when its period's readings do, or was declared without `to`.
    `recurs`: the like is found in the same season of another year, so it may be routine.
    `model` is the `series` of the weather model that the meter belongs to.
    """

    status: Literal["found", "excluded", "adjusted"]
    kind: Kind | None
    series: str | None
    model: str | None
    side: Side | None
    lasting: bool
    recurs: bool
    amount: float | None
    per_day: float | None
    unit: str | None
    percent: float | None
    reason: str | None


@dataclass(frozen=True)
class _Find:
    side: Side
    weather: Weather
    change: LevelChange

    @property
    def days_of_year(self) -> set[int]:
        dates = self.weather.frame.days.dates[self.change.first : self.change.last + 1]
        return set((dates - dates.astype("datetime64[Y]")).astype(int).tolist())


def events(pair: Pair, with_future: bool = True) -> list[NonRoutine]:
    """Those declared, and then those found."""
    parts = pair.adjustment.parts if pair.adjustment else []
    models: dict[str | None, str] = {key: part.model.name for part in parts if part.sign > 0 for key in part.keys}
    rows: list[NonRoutine] = [{**row, "model": models.get(row["series"])} for row in declared(pair.future.site)]
    return rows + found(pair, with_future)


def declared(site: Site) -> list[NonRoutine]:
    """Exclusions and then adjustments, in the order of the site file. `side` is null unless it lies in just one."""
    rows: list[NonRoutine] = []
    windows: dict[Side, Window] = {}
    if site.baseline and (dates := site.baseline.dates):
        windows["baseline"] = site.instant(dates[0]), site.instant(dates[1])
    if site.future:
        windows["future"] = window_of(site, site.future)
    for one in all_declared(site):
        start, end = window_of(site, one)
        sides = [side for side, window in windows.items() if touches(site, one, window)]
        row: NonRoutine = {
            "from": iso(start, site.timezone),
            "to": iso(end, site.timezone) if one.end else None,
            "status": "excluded",
            "kind": None,
            "series": one.series,
            "model": None,
            "side": sides[0] if len(sides) == 1 else None,
            "lasting": one.end is None,
            "recurs": False,
            "amount": None,
            "per_day": None,
            "unit": None,
            "percent": None,
            "reason": one.reason,
        }
        if isinstance(one, Adjusted):
            (key,), days = meters_of(site, one), (end - start) / DAY
            per_day = one.amount if one.per == "day" else one.amount / days
            row["status"], row["series"], row["unit"] = "adjusted", key, unit_of(site.series[key])
            row["amount"], row["per_day"] = tidy(per_day * days) if one.end else None, tidy(per_day)
        rows.append(row)
    return rows


def found(pair: Pair, with_future: bool = True) -> list[NonRoutine]:
    """In each meter with a weather model. What is declared has been dealt with, and isn't found again."""
    rows: list[NonRoutine] = []
    for part in pair.adjustment.parts if pair.adjustment else ():
        model = part.model
        if part.sign < 0:  # an export follows from the rest, and takes no adjustment of its own
            continue
        finds = [
            _Find("baseline", model.past, change)
            for change in level_changes(model.observed, model.fit.change_point, model.past)
        ]
        observed = _unexplained(pair, part) if with_future else None
        if observed is not None and len(observed) >= (FEWEST_BILLS if observed.are_bills else FEWEST_DAYS):
            own = fit_change_point(observed, model.future, model.future.has_sun, model.drivers)
            finds += [_Find("future", model.future, change) for change in level_changes(observed, own, model.future)]
        rows += [_row(part, one, any(_is_alike(one, other) for other in finds if other is not one)) for one in finds]
    return rows


def _unexplained(pair: Pair, part: Part) -> Observations | None:
    """The future's days or bills, less what is declared for them."""
    frame, model = pair.future, part.model
    if not (meters := [frame.site.series[key] for key in part.keys if frame.active[key].any()]):
        return None
    in_service = frame.days.mean(np.any([frame.active[key] for key in part.keys], axis=0)) == 1
    known = np.isfinite(model.fit.change_point.daily(model.future))
    known &= np.isfinite(model.future.sun) | (not model.future.has_sun)
    observed = observe(part.flow(frame), meters, frame, in_service & known)
    return observed.amended(frame, np.nan_to_num(model.rates - part.flow(pair.baseline).values))


def _is_alike(one: _Find, other: _Find) -> bool:
    """In the same direction, and for the most part on the same days of the year."""
    days, others = one.days_of_year, other.days_of_year
    return one.change.share * other.change.share > 0 and len(days & others) > len(days | others) / 2


def _row(part: Part, find: _Find, recurs: bool) -> NonRoutine:
    frame, change = find.weather.frame, find.change
    start = frame.days.starts[change.first]
    end = frame.days.starts[change.last] + round(frame.days.hours[change.last] * HOUR)
    during = (frame.times >= start) & (frame.times < end)
    return {
        "from": iso(start, frame.site.timezone),
        "to": iso(end, frame.site.timezone),
        "status": "found",
        "kind": change.kind,
        "series": max(part.keys, key=lambda key: frame.active[key][during].sum()),
        "model": part.model.name,
        "side": find.side,
        "lasting": change.is_lasting,
        "recurs": recurs,
        "amount": float(f"{change.rate * (end - start) / HOUR:.4g}"),
        "per_day": float(f"{24 * change.rate:.4g}"),
        "unit": unit_of(part.model.meter),
        "percent": round(100 * max(change.share, -1), 1),
        "reason": None,
    }
