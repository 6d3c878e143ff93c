"""Late, repeated and corrected readings among old ones, which are compressed where the licence allows."""

import numpy as np
import pandas as pd
import pytest
from sqlalchemy import text

from pilotwatch.services.leaders import deleting, imports
from pilotwatch.store import sites
from tests.frames import hourly

pytestmark = pytest.mark.timescale


def compress(context):
    with context.database.transaction() as connection:
        allowed = connection.scalar(text("SHOW timescaledb.license")) == "timescale"
        jobs = "SELECT config->>'compress_after' FROM timescaledb_information.jobs WHERE hypertable_name = 'readings'"
        assert connection.scalars(text(jobs)).all() == ["90 days"] * allowed
        if allowed:
            assert connection.execute(text("SELECT compress_chunk(chunk) FROM show_chunks('readings') AS chunk")).all()


def minutes(value):
    index = pd.date_range("2021-01-01", periods=110_000, freq="min", tz="UTC", name="time")
    return pd.DataFrame({"a": np.full(len(index), value)}, index).to_csv().encode()


def test_110000_old_readings_can_be_repeated_corrected_and_added_to(stored_site):
    site = stored_site({"a": hourly("grid_import", interval="1min")})
    site.post(minutes(1))
    compress(site.context)
    assert site.post(minutes(1)).unchanged == 110_000
    assert site.post(minutes(2)).updated == 110_000
    compress(site.context)
    assert site.post([("a", "2021-01-05T00:00:30Z", 7), ("late", "2021-01-05T00:00Z", 1)]).stored == 2
    site.change(series={"b": hourly("grid_import", interval="1min", aliases=["a"])})
    # 110,000 minutes end five minutes into a step, which is too little of it to count.
    assert site.kpi("grid_import")["value"] == pytest.approx(2 * 109_995 + 7)


def test_old_readings_can_be_undone_and_deleted(stored_site):
    site = stored_site({"a": hourly("grid_import", interval="1min"), "b": {}})
    site.post(minutes(1))
    site.post([("b", "2021-01-05T00:00Z", 1)])
    second = site.post(minutes(2)).import_id

    def after(act, *arguments, **options):
        compress(site.context)
        act(*site.where, *arguments, **options)
        query = "SELECT coalesce(sum(value), 0) FROM readings WHERE series_id = ANY(:ids)"
        with site.context.database.transaction() as connection:
            return connection.scalar(text(query), {"ids": ids})

    with site.context.database.transaction() as connection:
        ids = list(sites.series_ids(connection, site.number).values())
    assert after(imports.undo_import, second) == 110_001
    assert after(deleting.delete_readings, series=["a"], start="2021-01-02") == 1441
    assert after(deleting.delete_series, "b") == 1440
    assert after(deleting.delete_site) == 0
