"""Savings where there are none: pairs of years from real buildings with no declared measure.

    python -m benchmarks.placebo [--only intervals|defaults|events] [--buildings calibration|check]

It prints the tables of docs/baselines.md. The constants in baselines/drift.py and baselines/level_changes.py were
chosen on the calibration buildings alone: those whose number is a multiple of four. The default drift of fuel is from
all buildings, and `defaults` checks it by leaving out one at a time.
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pilotwatch import times
from pilotwatch.baselines import drift, non_routine
from pilotwatch.baselines.pairing import pair
from pilotwatch.notebook import Analysis
from tests.baselines.buildings import OUTDOOR, daily, red_noise
from tests.shared_data import DATA

FILE = "placebo/cambridge-daily.csv"

_WHOLE_YEAR = 345  # days
_CUT = 0.3
_SHUTDOWN_DAYS, _SHUTDOWN_LEFT, _SHIFT = 14, 0.2, 1.25
_NEAR = {"shutdown": pd.Timedelta(days=3), "shift": pd.Timedelta(days=14)}  # for a find to be the planted one


@dataclass(frozen=True)
class Case:
    """One meter, with `year` as the baseline. `record` has all its days, as `use` and `outdoor`."""

    meter: str
    year: int
    record: pd.DataFrame

    @property
    def about(self) -> dict[str, str]:
        building, carrier = self.meter.split("_")
        buildings = "check" if int(building[1:]) % 4 else "calibration"
        return {"building": building, "carrier": carrier, "buildings": buildings}

    def has(self, year: int) -> bool:
        return bool(self.record["use"][self.record.index.year == year].count() >= _WHOLE_YEAR)

    def days(self, earlier: int = 0, later: int = 1) -> pd.DataFrame:
        return self.record.loc[str(self.year - earlier) : str(self.year + later)].copy()

    def site(self, days: pd.DataFrame, months: int = 12, skip: int = 0, interval: str = "1d") -> Analysis:
        start = pd.Timestamp(self.year + 1 + skip, 1, 1)
        is_gas = self.about["carrier"] == "gas"
        meter = daily("fuel", carrier="gas") if is_gas else daily("grid_import")
        site = {
            "id": self.meter,
            "timezone": "UTC",
            "step": "60min",
            "holidays": "GB-ENG",
            "baseline": {"from": f"{self.year}-01-01", "to": f"{self.year + 1}-01-01", "method": "weather_adjusted"},
            "future": {"from": str(start.date()), "to": str((start + pd.DateOffset(months=months)).date())},
            "series": {"use": meter | {"interval": interval}, "outdoor": OUTDOOR},
        }
        return Analysis(site, days)

    def compared(self, site: Analysis, by: Any = "total") -> pd.DataFrame:
        rows = site.comparison("fuel" if self.about["carrier"] == "gas" else "grid_import", by=by)
        return rows.dropna(subset="change_percent").assign(**self.about)


def cases(table: pd.DataFrame) -> Iterator[Case]:
    for meter in table.columns.drop("outdoor"):
        record = table[[meter, "outdoor"]].rename(columns={meter: "use"})
        for year in table.index.year.unique():
            if (case := Case(meter, year, record)).has(year) and case.has(year + 1):
                yield case


def read(path: Any) -> pd.DataFrame:
    return pd.read_csv(path, index_col=0, parse_dates=True).tz_localize("UTC")


def scaled(days: pd.DataFrame, factor: float, start: Any, end: Any = None) -> pd.DataFrame:
    """Both dates are included."""
    days = days.copy()
    days.loc[start:end, "use"] *= factor
    return days


def billed(days: pd.DataFrame) -> pd.DataFrame:
    """A month with a few empty days is billed at the mean of the others."""
    months = days["use"].resample("MS")
    return days.assign(use=(months.mean() * months.size()).where(months.count() >= 0.8 * months.size()))


def trials(case: Case) -> Iterator[tuple[str, pd.DataFrame]]:
    days = case.days()
    site = case.site(days)
    yield "The next year", case.compared(site)
    yield "With earlier years", case.compared(case.site(case.days(earlier=3)))
    yield "Monthly bills", case.compared(case.site(billed(days), interval="1month"))
    yield "The first 3 months", case.compared(case.site(days, months=3))
    yield "The first 6 months", case.compared(case.site(days, months=6))
    yield "Each month alone", case.compared(site, by="month")
    for later in (2, 4):
        if case.has(case.year + later):
            yield f"{later} years on", case.compared(case.site(case.days(later=later), skip=later - 1))
    yield "A planted cut", case.compared(case.site(scaled(days, 1 - _CUT, str(case.year + 1))))


def share(rows: pd.DataFrame, column: str) -> str:
    """With its standard error, taking buildings as the independent units."""
    mean, by_building = rows[column].mean(), rows.groupby("building")[column]
    count = by_building.ngroups
    error = np.sqrt(((by_building.sum() - mean * by_building.size()) ** 2).sum() * count / (count - 1)) / len(rows)
    return f"{100 * mean:.1f} ± {100 * error:.1f}"


def judged(rows: pd.DataFrame) -> pd.DataFrame:
    change, width = rows["change"].astype(float), rows["uncertainty"].astype(float)
    return rows.assign(
        holds=change.abs() <= width,
        model_holds=change.abs() <= rows["model_uncertainty"],
        better=change < -width,
        width=100 * width / rows["baseline"],
        error=rows["change_percent"].abs(),
    )


def intervals(chosen: list[Case]) -> None:
    rows = judged(pd.concat(found.assign(trial=name) for case in chosen for name, found in trials(case)))
    print("| Trial | Buildings | Carrier | Rows | Holds | Without drift | Called better | Half-width | Error |")
    for trial, its in rows.groupby("trial", sort=False):
        for buildings, some in [*its.groupby("buildings"), ("all", its)]:
            for carrier, one in [*some.groupby("carrier"), ("both", some)]:
                shares = [share(one, column) for column in ("holds", "model_holds", "better")]
                medians = [f"{one[column].median():.2f}" for column in ("width", "error")]
                print(
                    "|", " | ".join([str(trial), str(buildings), str(carrier), str(len(one)), *shares, *medians]), "|"
                )


def defaults(chosen: list[Case]) -> None:
    """The default that holds in 90 % of the pairs, and how it does on each building when that one had no say in it."""
    print("| Carrier | Default, % | Holds on the building left out |")
    rows = pd.concat((case.compared(case.site(case.days())) for case in chosen), ignore_index=True)
    for carrier, its in rows.groupby("carrier"):
        # The squared half-width grows by the default's share of the baseline, squared: the years are much alike.
        used = drift.FUEL_DEFAULT if carrier == "gas" else drift.DEFAULT
        lacking = (its["change"].astype(float) ** 2 - its["uncertainty"].astype(float) ** 2) / its["baseline"] ** 2
        needed = np.sqrt((used**2 + lacking.astype(float)).clip(lower=0))
        of_others = its["building"].map({one: needed[its["building"] != one].quantile(0.9) for one in its["building"]})
        holds = share(its.assign(holds=needed <= of_others), "holds")
        print(f"| {carrier} | {100 * needed.quantile(0.9):.1f} | {holds} |")


def finds(site: Analysis) -> list[non_routine.NonRoutine]:
    frames = pair(site._site, site._gridded.frame, 2**62, times.now())
    return non_routine.found(frames) if frames else []


def is_found(found: list[non_routine.NonRoutine], kind: str, start: pd.Timestamp) -> bool:
    """A shift that is dated right may be told from either side: as higher after it, or as lower before."""
    edges = [one["from"] for one in found if one["kind"] == kind]
    edges += [one["to"] for one in found if kind == "shift" and one["kind"] == kind]
    return any(abs(pd.Timestamp(str(edge)) - start) <= _NEAR[kind] for edge in edges)


def events(chosen: list[Case]) -> None:
    """A shutdown is planted in the heating season, since gas that isn't burnt can't be missed."""
    rows = []
    for seed, case in enumerate(chosen):
        rng, days = np.random.default_rng(seed), case.days()
        stop = pd.Timestamp(case.year + seed % 2, 1, 20, tz="UTC") + pd.Timedelta(days=int(rng.integers(60)))
        step = pd.Timestamp(case.year + 1 - seed % 2, 3, 1, tz="UTC") + pd.Timedelta(days=int(rng.integers(240)))
        planted = scaled(days, _SHUTDOWN_LEFT, stop, stop + pd.Timedelta(days=_SHUTDOWN_DAYS - 1))
        planted = scaled(planted, _SHIFT, step, pd.Timestamp(step.year, 12, 31, tz="UTC"))
        noise = 1 + 0.1 * red_noise(rng, len(days), rng.uniform(0.3, 0.8))
        calm = days.assign(use=(40 + rng.uniform(0, 12) * (15 - days["outdoor"]).clip(lower=0)) * noise)
        with_planted = finds(case.site(planted))
        row = case.about | {"shutdown": is_found(with_planted, "shutdown", stop)}
        row["shift"] = is_found(with_planted, "shift", step)
        for name, found in [("real", finds(case.site(days))), ("simulated", finds(case.site(calm)))]:
            for kind in ("shutdown", "shift"):
                row[f"{name} {kind}"] = len({one["side"] for one in found if one["kind"] == kind}) / 2
            row[f"{name} once"] = len({one["side"] for one in found if not one["recurs"]}) / 2
        rows.append(row)
    table = pd.DataFrame(rows)
    shown = list(table.columns[3:])
    print("Planted and found; then the years with a find where none was planted, and with one that doesn't recur.")
    print("| Buildings | Carrier |", " | ".join(shown), "|")
    for buildings, some in [("all", table), *table.groupby("buildings")]:
        for carrier, one in [*some.groupby("carrier"), ("both", some)]:
            print("|", " | ".join([str(buildings), str(carrier), *(share(one, column) for column in shown)]), "|")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["intervals", "defaults", "events"])
    parser.add_argument("--buildings", choices=["calibration", "check"])
    asked = parser.parse_args()
    chosen = [case for case in cases(read(DATA / FILE)) if asked.buildings in (None, case.about["buildings"])]
    for part in (intervals, defaults, events):
        if asked.only in (None, part.__name__):
            part(chosen)
