"""Late, repeated and corrected readings among old ones, which are compressed where the licence allows."""

import numpy as np
import pandas as pd
import pytest
from sqlalchemy import text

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
