"""Tables of readings."""

from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
import pandas as pd

from pilotwatch.formats.batch import Batch, ReadOptions, SeriesReadings
from pilotwatch.site.model import Site


def read_table(file: BinaryIO, site: Site, options: ReadOptions) -> Iterator[Batch]:
    frame = pd.read_csv(file)
    long = {"series", "time", "value"} <= set(frame.columns)
    text = frame.pop("time" if long else frame.columns[0])
    if text.str.contains(r"(?:Z|[+-]\d\d:\d\d)$").all():
        clock = pd.DatetimeIndex(pd.to_datetime(text, utc=True))
    else:
        zone = options.timezone or site.timezone
        summer = ~text.duplicated().to_numpy()
        clock = pd.DatetimeIndex(pd.to_datetime(text)).tz_localize(zone, ambiguous=summer, nonexistent="shift_forward")
    times = clock.tz_convert(None).as_unit("us").to_numpy().astype(np.int64)
    if long:
        frame = frame.pivot(columns="series", values="value")
    mapped = {column: key for key, column in options.columns.items()}
    if options.series:
        mapped[frame.columns[0]] = options.series
    batch = Batch(understood={"format": "csv"})
    for name in frame.columns:
        if key := mapped.get(name) or site.key_for(name):
            values = frame[name].to_numpy(dtype=np.float64)
            rows = np.flatnonzero(~np.isnan(values))
            batch.readings.append(SeriesReadings(key, times[rows], values[rows], rows + 2))
        else:
            batch.ignored_columns.append(name)
    yield batch
