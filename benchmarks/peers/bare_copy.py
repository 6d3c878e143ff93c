"""PostgreSQL's COPY on Pilotwatch's own table, with nothing around it."""

import subprocess
from collections.abc import Sequence

import numpy as np
import pandas as pd
import psycopg

from benchmarks import workload
from pilotwatch.cli.runtime.programs import postgres_programs

INTO = "COPY readings (series_id, time, value) FROM STDIN (FORMAT binary{options})"
HEADER, TRAILER = b"PGCOPY\n\xff\r\n\x00" + bytes(8), b"\xff\xff"

_ROW = [("fields", ">i2"), ("a", ">i4"), ("id", ">i4"), ("b", ">i4"), ("time", ">i8"), ("c", ">i4"), ("value", ">f8")]


def binary_rows(readings: pd.DataFrame, ids: Sequence[int]) -> bytes:
    """Series by series."""
    rows = np.empty((readings.shape[1], len(readings)), dtype=_ROW)
    rows["fields"], rows["a"], rows["b"], rows["c"] = 3, 4, 8, 8
    rows["id"], rows["value"] = np.array(ids)[:, None], readings.to_numpy().T
    rows["time"] = (readings.index - pd.Timestamp("2000-01-01", tz="UTC")) // pd.Timedelta("1us")
    return rows.tobytes()


def series_ids(connection: psycopg.Connection, site: str, names: Sequence[str]) -> list[int]:
    query = "SELECT series.name, series.id FROM series JOIN sites ON sites.id = site_id WHERE sites.key = %s"
    ids = dict(connection.execute(query, [site]).fetchall())
    return [ids[name] for name in names]


def copy_in(database_url: str, site: str, readings: pd.DataFrame) -> float:
    """Seconds for ready-made binary rows to go in, and commit."""
    with psycopg.connect(database_url, autocommit=True) as connection:
        body = HEADER + binary_rows(readings, series_ids(connection, site, list(readings))) + TRAILER

        def copy() -> None:
            with connection.cursor().copy(INTO.format(options="")) as target:
                target.write(body)

        return workload.seconds(copy)


def copy_out(database_url: str) -> float:
    """Seconds for the whole table to come out as CSV, in no order. The client is psql, since Python would slow it."""
    argv = [postgres_programs() / "psql", "-X", "-c", "COPY readings TO STDOUT (FORMAT csv)", database_url]
    return workload.seconds(lambda: subprocess.run(argv, stdout=subprocess.DEVNULL, check=True))
