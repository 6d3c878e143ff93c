"""The baseline uses 10 kWh a day, and the future 8: 2,920 in a year."""

import numpy as np
import pandas as pd
import pytest

from tests.baselines.buildings import daily
from tests.frames import analyse, compared, rows

OPEN, RUNNING, FINISHED = None, "2099-01-01", "2022-01-01"


def site_with(targets, days, end, lost=0):
    use = np.array([10.0] * 366 + [8.0] * days)
    use[370 : 370 + lost] = np.nan
    return analyse(
        {"power": daily("grid_import")},
        pd.DataFrame({"power": use}, index=pd.date_range("2020-01-01", periods=len(use), tz="UTC")),
        step="60min",
        baseline={"from": "2020-01-01", "to": "2021-01-01"},
        future={"from": "2021-01-01", "to": end},
        carriers={"electricity": {"price": 1, "co2": 1}},
        targets=targets,
    )


@pytest.mark.parametrize(
    ("name", "target", "days", "end", "lost", "met"),
    [
        ("grid_import", {"max": 3000}, 365, FINISHED, 0, True),
        ("grid_import", {"max": 2900}, 365, FINISHED, 0, False),
        ("grid_import", {"max": 2920, "min": 2920}, 365, FINISHED, 0, True),
        # A short future decides nothing, unless the bound is already passed.
        ("grid_import", {"max": 3000}, 30, OPEN, 0, None),
        ("grid_import", {"min": 2000}, 30, OPEN, 0, None),
        ("grid_import", {"max": 3000}, 365, RUNNING, 0, None),
        ("grid_import", {"max": 200}, 30, OPEN, 0, False),
        ("grid_import", {"min": 200}, 30, RUNNING, 0, True),
        ("co2_saving", {"min": 700}, 30, OPEN, 0, None),
        ("opex", {"max": 3000}, 30, OPEN, 0, None),
        # With no end to the future, an amount is judged on the last 12 months.
        ("grid_import", {"max": 3000}, 600, OPEN, 0, True),
        ("co2_saving", {"min": 740}, 600, OPEN, 0, False),
        ("opex", {"max": 3000}, 365, OPEN, 0, True),
        # An outage decides nothing.
        ("grid_import", {"max": 2800}, 365, FINISHED, 20, None),
        ("grid_import", {"max": 3000}, 365, FINISHED, 20, True),
        ("grid_import", {"max_change_percent": -10}, 365, FINISHED, 100, None),
        # A change in % is like for like from the first day.
        ("grid_import", {"max_change_percent": -10}, 30, OPEN, 0, True),
        ("grid_import", {"max_change_percent": -25, "max": 3000}, 30, OPEN, 0, False),
    ],
)
def test_met_missed_or_not_yet_known(name, target, days, end, lost, met):
    row = compared(site_with({name: target}, days, end, lost), name)
    assert (row["target"], row["target_met"]) == (target, met)


def test_a_target_whose_kpi_lacks_an_input_is_listed_with_the_reason():
    (row,) = [row for row in rows(site_with({"npv": {"min": 0}}, 30, OPEN).comparison()) if row["target"]]
    assert (row["kpi"], row["target_met"]) == ("npv", None)
    assert "economics.investment" in row["note"]
