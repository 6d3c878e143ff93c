"""Live readings are followed at once, and what takes the whole history settles later."""

import numpy as np
import pandas as pd
import pytest
from sqlalchemy import text

from pilotwatch.services.access import OPERATOR
from pilotwatch.services.readers import comparison, kpis, portfolio, status
from pilotwatch.services.worker import refresh, settling
from pilotwatch.store import grid
from tests.frames import hourly

pytestmark = pytest.mark.database

HOURS = pd.date_range("2023-12-01", "2024-02-03", freq="h", tz="UTC")
LIVE = len(HOURS) - 60  # the last 60 hours come live, across the end of January
SERIES = {
    "bought": hourly("grid_import", kind="counter"),
    "sun": hourly("pv_generation"),
    "sold": hourly("grid_export"),
    "power": hourly("electricity_in", asset="hp"),
    "heat": hourly("thermal_out", asset="hp"),
}
PLANT = {
    "assets": {"hp": {"type": "heat_pump"}},
    "baseline": {"from": "2023-12-01", "to": "2024-01-01"},
    "future": {"from": "2024-01-01"},
}


def simulated():
    """The heat pump cools on every other day."""
    random = np.random.default_rng(0)
    power = random.uniform(1, 2, len(HOURS))
    columns = {"bought": np.cumsum(power + random.uniform(1, 3, len(HOURS))), "power": power}
    columns |= {"sun": random.uniform(1, 2, len(HOURS)), "sold": random.uniform(0, 1, len(HOURS))}
    return pd.DataFrame(columns | {"heat": 3 * power * (-1) ** HOURS.day_of_year.to_numpy()}, HOURS).round(3)


TABLE = simulated()


def send(site, rows):
    site.post(rows.rename_axis("time").to_csv().encode())
    refresh.refresh_site(site.context, site.number)


def state(site):
    return status.site_status(site.context, OPERATOR, site.id)


def figures(site, context=None):
    context = context or site.context
    services = (kpis.kpis, comparison.comparison)
    return [
        row
        for one in services
        for by in settling.STORED_BY
        for row in one(context, OPERATOR, site.id, by=by)["results"]
    ]


def let_rest(site):
    with site.context.database.transaction() as connection:
        connection.execute(
            text("UPDATE derivations SET rests_until = '2000-01-01Z' WHERE site_id = :id"), {"id": site.number}
        )


@pytest.fixture
def live(stored_site):
    site = stored_site(SERIES, **PLANT)
    send(site, TABLE[:LIVE])
    return site


def test_figures_have_each_live_reading_at_once_and_equal_a_rebuild_after_settling(live, stored_site):
    rebuilt, before = stored_site(SERIES, **PLANT), figures(live)
    send(rebuilt, TABLE)
    for first in range(LIVE, len(HOURS), 10):
        send(live, TABLE[first : first + 10])
    found, expected = state(live), figures(rebuilt)
    assert (found["pending"], found["unsettled"], found["to"]) == (0, 6, state(rebuilt)["to"])
    assert found["settles_at"] >= found["settled_at"]
    assert {row["kpi"] for row in expected} >= {"cop_cooling", "self_sufficiency"}
    assert figures(live) == expected
    assert figures(live, live.context.settled) == before
    (listed,) = (row for row in portfolio.portfolio(live.context, OPERATOR) if row["site"] == live.id)
    assert listed["pending"] == 6

    let_rest(live)
    refresh.settle_next(live.context)
    assert (state(live)["unsettled"], state(live)["settles_at"]) == (0, None)
    assert figures(live, live.context.settled) == expected


def test_a_live_reading_and_the_months_after_it_load_no_old_days(stored_site, monkeypatch):
    site, asked, load = stored_site({"sold": SERIES["sold"]}), [], grid.load
    send(site, TABLE[:-1][["sold"]])
    monkeypatch.setattr(grid, "load", lambda *given: asked.append(load(*given)["sold"]) or load(*given))
    send(site, TABLE[-1:][["sold"]])
    months = kpis.kpis(site.context, OPERATOR, site.id, by="month", ids=["grid_export"])["results"]
    assert [row["value"] for row in months] == pytest.approx(TABLE["sold"].resample("MS").sum().tolist())
    assert 0 < max(map(len, asked)) < 14


@pytest.mark.parametrize("change", ["correction", "import", "site file", "first readings"])
def test_what_is_not_live_settles_at_once(live, change):
    live.change(series=SERIES | {"taps": hourly("hot_water")})
    refresh.refresh_site(live.context, live.number)
    send(live, TABLE[LIVE : LIVE + 1])
    assert state(live)["unsettled"] == 1
    if change == "site file":
        live.change(floor_area=100)
    rows = {
        "correction": TABLE[100:101][["sun"]] + 1,
        "import": TABLE[LIVE:],
        "first readings": TABLE[LIVE : LIVE + 1][["sun"]].set_axis(["taps"], axis="columns"),
    }
    send(live, rows.get(change, TABLE[LIVE + 1 : LIVE + 2]))
    assert (state(live)["pending"], state(live)["unsettled"]) == (0, 0)


def test_a_site_that_fails_to_settle_says_why_and_is_tried_again(live, monkeypatch):
    send(live, TABLE[LIVE : LIVE + 1])
    let_rest(live)
    with monkeypatch.context() as patch:
        patch.setattr(settling, "data_span", lambda *_: 1 / 0)
        refresh.settle_next(live.context)
    assert (state(live)["error"], state(live)["pending"]) == ("ZeroDivisionError: division by zero", 1)
    refresh.refresh_site(live.context, live.number)
    assert (state(live)["error"], state(live)["unsettled"]) == (None, 0)
