"""Splits by use and doubts about the set-up, through storage and the worker's job."""

import numpy as np
import pandas as pd
import pytest

from pilotwatch.services.access import OPERATOR
from pilotwatch.services.readers import kpis, quality
from tests.frames import hourly
from tests.meter_habits import assert_same
from tests.services.test_habits import sent, stored_grid

pytestmark = pytest.mark.database

PUMP = {"assets": {"hp": {"type": "heat_pump"}}}
HOURS = pd.date_range("2024-01-22", periods=24 * 14, freq="1h", tz="UTC")
METERS = {"heat": hourly("thermal_out", asset="hp"), "power": hourly("electricity_in", asset="hp")}


def test_a_split_follows_late_modes_and_a_changed_mapping(stored_site):
    """Hot water from the 5th hour to the 9th, then standby. For a week that counts for hot water, then for heating."""
    mode = {"asset": "hp", "role": "mode", "kind": "state", "modes": {"standby": 0, "heating": 1, "dhw": 2}}
    swapped = mode | {"modes": {"standby": 0, "heating": 2, "dhw": 1}}
    whole, pieces = stored_site(METERS | {"mode": mode}, **PUMP), stored_site(METERS | {"mode": swapped}, **PUMP)
    rest = [0] * (len(HOURS) - 8)
    meters = sent("heat", [8] * 4 + [6] * 4 + rest, HOURS) + sent(
        "power", [2] * 4 + [3] * 4 + [0.01] * len(rest), HOURS
    )
    modes = sent("mode", [1, 2, 0, 0], HOURS[[0, 4, 8, 9]])
    whole.post(meters + modes)
    assert whole.kpi("cop_dhw")["value"] == pytest.approx(24 / (12 + 0.01 * (16 + 7 * 24)))

    pieces.post([*meters, modes[0], *modes[2:]])
    pieces.refresh()
    pieces.change(series=METERS | {"mode": mode})
    pieces.refresh()
    pieces.post([modes[1]])
    pieces.refresh()
    assert_same(stored_grid(pieces)[0], stored_grid(whole)[0])

    pieces.change(series=METERS)
    assert pieces.kpi("cop_dhw")["status"] == "missing_input"


def test_stored_results_agree_with_those_on_request(stored_site):
    site = stored_site(METERS | {"import": hourly("grid_import")}, **PUMP)
    heat, register = np.where(HOURS.month == 1, 6, -8), 7000 + np.arange(len(HOURS))
    site.post(sent("heat", heat, HOURS) + sent("power", 0 * heat + 2, HOURS) + sent("import", register, HOURS))
    site.refresh()
    ids = ["grid_import", "cop", "cop_heating", "cop_cooling"]
    stored = kpis.kpis(site.context, OPERATOR, site.id, ids=ids, by="month")["results"]
    asked = kpis.kpis(site.context, OPERATOR, site.id, ids=ids, start="2024-02-01")["results"]
    assert asked == stored[1::2]
    assert [(row["status"], row["value"]) for row in asked[1:]] == [("ok", 4), ("undefined", None), ("ok", 4)]
    assert asked[0]["status"] == "doubtful"


@pytest.mark.parametrize(("stated", "change"), [("", {"unit": "Wh"}), (" (kWh)", {"scale": 0.001})])
def test_the_remedy_for_a_wrong_unit_mends_it(stored_site, stated, change):
    site = stored_site(METERS, **PUMP)
    site.post("\n".join([f"time,heat{stated},power", *(f"{time.isoformat()},6000,2" for time in HOURS[:48])]).encode())
    assert site.kpi("cop")["status"] == "doubtful"
    (found,) = quality.data_quality(site.context, OPERATOR, site.id, series=["heat"])["series"][0]["contradictions"]
    assert {found["key"]: found["value"]} == change
    site.change(series=METERS | {"heat": METERS["heat"] | change})
    assert [site.kpi("cop")[key] for key in ("value", "status")] == [pytest.approx(3), "ok"]
