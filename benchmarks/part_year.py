"""A year's saving from its first months, against the same year measured whole, on real buildings.

    python -m benchmarks.part_year [--every N] [--saving PERCENT]

It prints the table of docs/baselines.md. Energy costs 1 per kWh, so OPEX is the yearly energy.
"""

import argparse
from collections.abc import Iterator
from typing import Any

import pandas as pd

from benchmarks import placebo
from pilotwatch.notebook import Analysis
from tests.baselines.buildings import OUTDOOR, RETROFIT, daily
from tests.shared_data import DATA

_PRICES = {"electricity": {"price": 1}, "gas": {"price": 1}}


def cuts(
    site: dict[str, Any], days: pd.DataFrame, start: pd.Timestamp, saving: float = 0.0
) -> Iterator[dict[str, Any]]:
    """The readings and the weather end with each cut. Figures are in % of the whole year's baseline."""

    def until(months: int) -> Analysis:
        end = start + pd.DateOffset(months=months)
        future = {"from": str(start.date()), "to": str(end.date())}
        return Analysis(site | {"carriers": _PRICES, "future": future}, days[days.index < end])

    whole = until(12).comparison("opex").iloc[0]
    for months in (4, 6) if whole["status"] == "ok" and whole["baseline"] > 0 else ():
        row, so_far = (one for _, one in until(months).comparison(["opex", "energy_cost"]).iterrows())
        if row["coverage"] < 90 or pd.isna(row["change"]):
            continue
        by_time = so_far["change"] * 365 / (pd.Timestamp(row["to"]) - start).days * 100 / so_far["coverage"]
        percent = 100 / whole["baseline"]
        yield {
            "months": months,
            "start": start.month,
            "modelled": row["status"] != "doubtful",
            "whole": whole["change"] * percent,
            "error": abs(row["change"] - whole["change"]) * percent,
            "by_time": abs(by_time - whole["change"]) * percent,
            "use": abs(row["future"] - whole["future"]) * percent,
            "use_by_time": abs(so_far["future"] * by_time / so_far["change"] - whole["future"]) * percent,
            "half_width": row["uncertainty"] * percent,
            "holds_planted": abs(row["change"] + whole["future"] * saving / (1 - saving)) <= row["uncertainty"],
            "holds_whole": abs(row["change"] - whole["change"]) <= row["uncertainty"],
        }


def placebo_cuts(every: int, saving: float) -> Iterator[dict[str, Any]]:
    """The future begins in January, April, July and October in turn, straight after a baseline of a year."""
    cases = [case for case in placebo.cases(placebo.read(DATA / placebo.FILE)) if case.has(case.year + 2)]
    for place, case in enumerate(cases[::every]):
        start = pd.Timestamp(case.year + 1, 1 + 3 * (place % 4), 1, tz="UTC")
        dates = {"from": str((start - pd.DateOffset(years=1)).date()), "to": str(start.date())}
        meter = daily("fuel", carrier="gas") if case.about["carrier"] == "gas" else daily("grid_import")
        site = {"id": case.meter, "timezone": "UTC", "step": "60min", "holidays": "GB-ENG"}
        declared = {"baseline": dates | {"method": "weather_adjusted"}, "series": {"use": meter, "outdoor": OUTDOOR}}
        days = placebo.scaled(case.record[dates["from"] :], 1 - saving, start)
        yield from (row | case.about for row in cuts(site | declared, days, start, saving))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, help="take only every Nth pair of years")
    parser.add_argument("--saving", type=float, default=30, help="the % by which each future is lowered")
    chosen = parser.parse_args()
    days = placebo.read(DATA / "sites/retrofit-daily.csv")
    print(
        pd.DataFrame(cuts(RETROFIT, days, pd.Timestamp("2014-03-01", tz="UTC")))
        .drop(columns="holds_planted")
        .round(1)
        .to_string()
    )
    found = pd.DataFrame(placebo_cuts(chosen.every, chosen.saving / 100))
    groups = found.groupby(["modelled", "carrier", "months"])
    medians = groups[["error", "by_time", "use", "use_by_time", "half_width"]].median()
    ninth = groups[["error", "by_time"]].quantile(0.9).add_suffix("_90")
    held = 100 * groups[["holds_planted", "holds_whole"]].mean()
    print(pd.concat([groups.size().rename("cuts"), medians, ninth, held], axis=1).round(1).to_string())


if __name__ == "__main__":
    main()
