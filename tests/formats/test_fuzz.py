"""Any input gives readings that can be stored, or an InvalidInput before the first batch."""

import io
import json

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from pilotwatch.errors import InvalidInput
from pilotwatch.formats import arrays
from pilotwatch.formats.accept import accept
from pilotwatch.formats.batch import ReadOptions
from pilotwatch.formats.json_readings import read_json
from pilotwatch.formats.line_protocol import read_line_protocol
from pilotwatch.formats.number_text import parse_number, parse_numbers
from pilotwatch.formats.tables import read_table
from tests.formats.support import HOURLY, site_with, workbook
from tests.formats.tables.samples import FROM_AND_TO, SINGLE_TIMES, table
from tests.formats.tables.test_workbooks import ROWS, epw

NOW = 1_800_000_000_000_000
SITE = site_with(pv=HOURLY | {"stamp": "end"}, load={})
fuzz = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=200,
    suppress_health_check=list(HealthCheck),
)

HEADERS = ["time", "date", "hour", "minute", "year", "month", "from", "to", "pv", "load [W]", "series", "value", "unit"]
CELLS = [
    *HEADERS,
    *["", " ", '"', "#", "Total", "kWh", "UTC", "0", "1", "24", "2024", "1,234", "1.5", "-999", "1e400", "9" * 30, "²"],
    *["2024-10-27 02:00", "2024-03-31 02:30", "01/02/2024", "13.01.24", "0001-01-01", "9999-12-31 24:00", "٣", "\x00"],
    *["10:00", "00:00 - 01:00", "1705312800", "45306.5", "20240115", "2024-01-15T10:00Z", "1 kW", "Jan 2024"],
]
OPTIONS = st.builds(
    ReadOptions,
    series=st.sampled_from([None, "pv"]),
    date_order=st.sampled_from([None, "dmy", "ymd"]),
    first_hour=st.sampled_from([None, 1]),
)
TABLES = [table(*layout).encode() for layout in SINGLE_TIMES + FROM_AND_TO] + [
    b"series,time,value,unit\npv,2024-10-27 02:00,1,Wh\npv,2024-10-27 02:00,2,kWh\nload,2024-10-27 03:00,2,\n",
    b"date,00:00,08:00,16:00\n2024-10-27,1,2,3\n2024-10-28,1,2,3\n",
    epw(("2023,7,1,1", 15.5), ("2023,7,1,2", 16)).encode(),
    workbook(Data=ROWS),
]


@st.composite
def damaged(draw, bodies, pieces):
    body = draw(st.sampled_from(bodies))
    for _ in range(draw(st.integers(1, 4))):
        place, length = draw(st.integers(0, len(body))), draw(st.integers(0, 8))
        piece = draw(st.binary(max_size=3) | st.sampled_from(pieces).map(str.encode))
        body = body[:place] + piece + body[place + length :]
    return body


@st.composite
def made_up_tables(draw):
    """Columns that mostly hold one kind of cell."""
    kinds = draw(st.lists(st.lists(st.sampled_from(CELLS), min_size=1, max_size=2), min_size=1, max_size=5))
    rows = [[draw(st.sampled_from(HEADERS)) for _ in kinds] for _ in range(draw(st.integers(0, 2)))]
    rows += [[draw(st.sampled_from(kind)) for kind in kinds] for _ in range(draw(st.integers(1, 4)))]
    return "\n".join(map(draw(st.sampled_from(",;")).join, rows)).encode()


def check(batch):
    for part in batch.readings:
        assert len(part.times) == len(part.values) == len(part.rows) > 0
        assert (part.times.dtype, part.values.dtype, part.rows.dtype) == (np.int64, np.float64, np.int64)
    result = accept(batch, SITE, NOW)
    told = [result.understood, result.warnings, result.ignored_columns, [vars(error) for error in result.errors]]
    assert json.dumps(told, allow_nan=False, ensure_ascii=False).encode()


@settings(fuzz, max_examples=3 * fuzz.max_examples)
@given(st.binary(max_size=60) | made_up_tables() | damaged(TABLES, [*CELLS, ",", "\n"]), OPTIONS)
def test_tables(body, options):
    batches = read_table(io.BytesIO(body), SITE, options)
    try:
        first = next(batches)
    except InvalidInput:
        return
    for batch in (first, *batches):
        check(batch)


SCALARS = st.none() | st.booleans() | st.floats() | st.integers() | st.sampled_from([*CELLS, "\ud800", [], {}])
ITEMS = st.fixed_dictionaries(
    {"series": st.just("pv") | SCALARS, "time": SCALARS, "value": st.just(1) | SCALARS}, optional={"unit": SCALARS}
)
JSON = b'{"readings": [{"series": "pv", "time": "2024-01-15T10:00:00Z", "value": 1.5, "unit": "Wh"}]}'


@fuzz
@given(st.lists(ITEMS, max_size=4).map(lambda items: json.dumps(items).encode()) | damaged([JSON], CELLS), OPTIONS)
def test_json(body, options):
    try:
        batch = read_json(body, SITE, options)
    except InvalidInput:
        return
    check(batch)


LINES = b'pv,a=b value=1.5,x=2i 1705312800\nW,entity_id=pv value=t,s="a\nb"\nload value=1 5\n'


@fuzz
@given(st.binary(max_size=60) | damaged([LINES], [*' ,="\\\n\r#é', "9" * 19, "e99"]), st.sampled_from(["ns", "s", "h"]))
def test_line_protocol(body, precision):
    check(read_line_protocol(body, SITE, precision, NOW))
    check(read_line_protocol(body + b"\n" * 5000, SITE, precision, NOW))  # a long body takes another way


@fuzz
@given(st.text("0123456789.,-+e_x naif", max_size=6).map(str.strip), st.sampled_from(["point", "comma"]))
def test_the_fast_path_for_numbers_agrees_with_the_plain_one(text, mark):
    single, column = parse_number(text, mark), parse_numbers(arrays.texts([text]), mark)
    np.testing.assert_equal(column.values[0], single[0] if single else np.nan)
