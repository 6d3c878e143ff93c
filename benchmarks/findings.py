"""How soon the checks find a fault in simulated houses, and what they say of healthy ones: docs/plant.md."""

import pandas as pd

from tests.findings.houses import FAULTS, findings, house

_HOUSES, _START, _WATCHED = 20, pd.Timestamp("2022-09-01"), 28


def main() -> None:
    seeds = range(100, 100 + _HOUSES)  # not those of the tests
    for fault, (asset, since) in FAULTS.items():
        days, delays = (pd.Timestamp(since) - _START).days + _WATCHED, []
        for seed in seeds:
            found = findings(house(seed, days=days, fault=fault, since=since))
            dates = [one["found_on"] for one in found if (one["code"], one["asset"]) == (fault, asset)]
            after = [(pd.Timestamp(date) - pd.Timestamp(since)).days for date in dates if date > since]
            delays.append(min(after, default=_WATCHED + 1))
        print(f"{fault}: {sum(delay <= 7 for delay in delays)} of {_HOUSES} within a week; days: {sorted(delays)}")
    false = pd.Series([one["code"] for seed in seeds for one in findings(house(seed))], dtype=str)
    print(f"{len(false)} findings in {2 * _HOUSES} healthy site-years: {false.value_counts().to_dict()}")


if __name__ == "__main__":
    main()
