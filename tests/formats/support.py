"""Short ways to read a body and look at the result."""

import io
from collections import defaultdict
from datetime import UTC, datetime, timedelta

import xlsxwriter

from pilotwatch.formats.batch import Batch, ReadOptions
from pilotwatch.formats.tables import read_table
from pilotwatch.site.loading import parse_site

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
HOURLY = {"role": "grid_import", "kind": "interval", "unit": "kWh", "interval": "1h"}


def site_with(timezone="Europe/Berlin", **series):
    return parse_site({"id": "test", "timezone": timezone, "series": series or {"pv": {}, "load": {}}})


def read(body, site=None, **options):
    """All the batches of a table as one."""
    data = body.encode() if isinstance(body, str) else body
    batches = list(read_table(io.BytesIO(data), site or site_with(), ReadOptions(**options)))
    whole = Batch(ignored_columns=batches[0].ignored_columns, understood=batches[0].understood)
    for batch in batches:
        whole.add(batch)
    return whole


def readings(batch):
    """By series, (UTC time, value) in the order of the rows."""
    found = defaultdict(list)
    for part in batch.readings:
        found[part.series] += zip(part.rows.tolist(), part.times.tolist(), part.values.tolist(), strict=True)
    return {key: [(utc(time), value) for _, time, value in sorted(rows)] for key, rows in found.items()}


def utc(micros):
    return (EPOCH + timedelta(microseconds=micros)).isoformat(" ").removesuffix("+00:00").removesuffix(":00")


def times(batch, key="pv"):
    return [time for time, _ in readings(batch).get(key, [])]


def values(batch, key="pv"):
    return [value for _, value in readings(batch).get(key, [])]


def units(batch):
    return {(part.series, part.unit) for part in batch.readings}


def errors(batch):
    return [(error.row, error.message) for error in batch.errors]


def workbook(corner=(0, 0), **sheets):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_date_format": "dd/mm/yy hh:mm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(corner[0] + number, corner[1], row)
    return file.getvalue()
