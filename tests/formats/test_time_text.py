from datetime import UTC, datetime

import pytest

from pilotwatch.errors import InvalidInput
from pilotwatch.formats import arrays
from pilotwatch.formats.stamps import parse_times, settle_date_order
from pilotwatch.formats.time_text import numbering_of, parse_time
from pilotwatch.formats.zones import named_zone
from tests.formats.support import utc


def both_ways(text, order=None):
    """A time as the single and the column parser read it, which must agree."""
    single = parse_time(text, order, numbering_of(text))
    column = parse_times(arrays.texts([text]), order, numbering_of(text))
    assert single == ((column.micros[0], column.local[0]) if column.valid[0] else None)
    return single and (utc(single.micros), single.local)


@pytest.mark.parametrize(
    "text",
    [
        *["2024-03-15T13:30", "2024-03-15 13:30:00.000", "2024/03/15 13:30", "15.03.2024 13:30", "15.3.24 13:30 Uhr"],
        *["15. 3. 2024 13:30", "15.03.2024, 13:30", "15.03.2024 - 13:30", "15.3.2024 13.30", "13:30 15.03.2024"],
        *["15 Mar 2024 1:30 PM", "March 15th, 2024 at 1:30pm", "Fri, 15 Mar 2024 13:30:00", "15-MAR-24 13:30"],
        *["15. März 2024 13:30", "ven. 15 mars 2024 13h30", "15 de marzo de 2024 1:30 p. m.", "15 mrt 2024 13:30"],
        *["Fri Mar 15 13:30:00 2024", "2024年3月15日 13:30", "20240315T133000", "20240315:1330", "202403151330"],
        *["45366.5625", "45366,5625"],
    ],
)
def test_local_spellings(text):
    assert both_ways(text) == ("2024-03-15 13:30", True)


@pytest.mark.parametrize(
    "text",
    [
        *["2024-03-15T13:30:00Z", "2024-03-15T14:30+01:00", "2024-03-15 08:30:00-05", "2024-03-15 19:00:00 +0530"],
        *["2024-03-15T13:30:00.000000000Z", "15.03.2024 14:30 CET", "15.03.2024 15:30 (CEST)", "20240315T133000Z"],
        *["Fri Mar 15 2024 14:30:00 GMT+0100 (Central European Time)", "2024-03-15T14:30+01:00[Europe/Berlin]"],
        *["1710509400", "1710509400.0", "1710509400000", "1710509400000000", "1710509400000000000"],
    ],
)
def test_spellings_of_an_instant(text):
    assert both_ways(text) == ("2024-03-15 13:30", False)


@pytest.mark.parametrize(
    ("text", "order", "expected"),
    [
        ("2024-12-31 24:00", None, "2025-01-01 00:00"),
        ("1/2/2024 12:15 AM", "mdy", "2024-01-02 00:15"),
        ("1/2/2024 12 PM", "dmy", "2024-02-01 12:00"),
        ("24-01-02", "ymd", "2024-01-02 00:00"),
        ("01.02.2024", None, "2024-02-01 00:00"),
        ("Okt 2024", None, "2024-10-01 00:00"),
        ("2024-10", None, "2024-10-01 00:00"),
        ("2021092600", None, "2021-09-26 00:00"),
        ("45366.0104", None, "2024-03-15 00:15"),
    ],
)
def test_days_and_their_edges(text, order, expected):
    assert both_ways(text, order) == (expected, True)


@pytest.mark.parametrize(
    "text",
    [
        *["", "soon", "2024-02-30", "2024-03-15 24:01", "2024-03-15 13:60", "2024-03-15 13:30 PM", "01/02/2024"],
        *["2024-03-15 13:30 XYZ", "2024-03-15 13:3", "15 jui 2024", "Mar 15", "13:30", "1.71051E+09", "1.2.3"],
    ],
)
def test_what_is_no_time(text):
    assert both_ways(text) is None


@pytest.mark.parametrize(
    ("dates", "stated", "order"),
    [
        (["01/02/2024", "13/02/2024"], None, "dmy"),
        (["01/02/24", "01/13/24"], None, "mdy"),
        (["01/01/2024"], None, None),
        (["01/02/2024"], "mdy", "mdy"),
    ],
)
def test_date_order(dates, stated, order):
    assert settle_date_order(dates, stated) == order


@pytest.mark.parametrize(
    ("dates", "stated"),
    [
        (["01/02/2024"], None),
        (["13/01/2024", "01/13/2024"], None),
        (["13/01/2024", "02/01/2024"], "mdy"),
        (["24-01-15", "24-01-16"], None),
        (["24/01/15", "24/01/16"], None),
    ],
)
def test_a_doubtful_order_is_refused(dates, stated):
    with pytest.raises(InvalidInput, match="date_order"):
        settle_date_order(dates, stated)


def test_a_zone_knows_its_changes_to_the_second():
    changes = named_zone("America/New_York").changes
    for change in (datetime(2024, 3, 10, 7, tzinfo=UTC), datetime(2024, 11, 3, 6, tzinfo=UTC)):
        assert change.timestamp() * 1e6 in changes
