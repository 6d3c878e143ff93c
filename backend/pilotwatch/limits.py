"""The limits on input. docs/sending-data.md states them to users."""

from datetime import UTC, datetime, timedelta

MIB = 1024 * 1024

TABLE_BYTES = 1024 * MIB  # a CSV or TSV body, before and after decompression
WORKBOOK_BYTES = 256 * MIB  # a workbook, unpacked
PACKAGE_BYTES = 1024 * MIB  # a data package that is sent
UNPACKED_PACKAGE_BYTES = 16 * PACKAGE_BYTES
BATCH_BYTES = 32 * MIB  # a JSON or line protocol body, before and after decompression
DOCUMENT_BYTES = 2 * MIB  # a site file, and any other request
SMALL_BYTES = 16 * 1024  # a body that costs less to read than to hand to a thread, or to check access for
WAITING_BYTES = 128 * MIB  # the memory of posts that wait for their commit, in one process; half of it for one site
JSON_DEPTH = 20
TABLE_COLUMNS = 2000
SERIES_PER_SITE = 2000
NAME_LENGTH = 200
UNIT_LENGTH = 32
LISTED_ERRORS = 100  # rows named in one answer; the rest are counted
LONGEST_WAIT = timedelta(seconds=30)  # of a post, for series that others have locked

LARGEST_VALUE = 1e15
EARLIEST_TIME = datetime(1990, 1, 1, tzinfo=UTC)
LATEST_TIME = datetime(2100, 1, 1, tzinfo=UTC)  # in a site file or a query
MEASURED_AHEAD = timedelta(days=1)  # room for a wrong time zone on a gateway
FORECAST_AHEAD = timedelta(days=8)  # a week of prices or weather, to the end of its last day
LONGEST_BRIDGE = timedelta(days=400)  # no counter gap or state is stretched over more

MESSAGE_BYTES = MIB  # an MQTT message
UNTIMED_WAIT = timedelta(minutes=1)  # a message without a time takes that of its arrival, if it waited no longer
MQTT_UNASSIGNED = 500  # series of a site; past these, MQTT adds no name that the site file doesn't know
HELD_BYTES = 256 * MIB  # MQTT messages in memory while the database is away
PERIODS = 4000  # in one answer
