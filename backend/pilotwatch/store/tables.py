"""The schema. A change here needs a migration; a test compares the two."""

from typing import Any

from sqlalchemy import (
    ARRAY,
    JSON,
    BigInteger,
    Boolean,
    CheckConstraint,
    Column,
    Date,
    DateTime,
    Double,
    ForeignKey,
    Identity,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    PrimaryKeyConstraint,
    Table,
    Text,
    UniqueConstraint,
    func,
)
from sqlalchemy.schema import SchemaItem

metadata = MetaData()

Time = DateTime(timezone=True)


def _table(name: str, *parts: SchemaItem) -> Table:
    return Table(name, metadata, *parts)


def _id(kind: type[Integer] = Integer) -> Column[Any]:
    return Column("id", kind, Identity(), primary_key=True)


def _owner(table: str, name: str, **options: Any) -> Column[Any]:
    return Column(name, Integer, ForeignKey(f"{table}.id", ondelete="CASCADE"), **{"nullable": False, **options})


def _stamp(name: str) -> Column[Any]:
    return Column(name, Time, nullable=False, server_default=func.now())


# What users gave us.

sites = _table(
    "sites",
    _id(),
    Column("key", Text, nullable=False, unique=True),
    Column("version", Integer, nullable=False),
    _stamp("created_at"),
    Column("archived_at", Time),
)

site_versions = _table(
    "site_versions",
    _owner("sites", "site_id", primary_key=True),
    Column("version", Integer, primary_key=True),
    Column("document", JSON, nullable=False),  # not JSONB, which would reorder the keys
    Column("changed_by", Text, nullable=False),
    _stamp("changed_at"),
)

series = _table(
    "series",
    _id(),
    _owner("sites", "site_id"),
    Column("name", Text, nullable=False),
    _stamp("created_at"),
    UniqueConstraint("site_id", "name"),
)

# Which of Home Assistant's domains a name without one stands for.
entities = _table(
    "entities",
    _owner("sites", "site_id", primary_key=True),
    Column("name", Text, primary_key=True),
    Column("domain", Text, nullable=False),
)

# No foreign key: it would halve the speed of COPY, so whoever deletes a series locks it and deletes its readings.
readings = _table(
    "readings",
    Column("series_id", Integer, nullable=False),
    Column("unit", Text),  # null unless the sender stated one; a short one fits the padding before `time`
    Column("time", Time, nullable=False),
    Column("value", Double, nullable=False),
    PrimaryKeyConstraint("series_id", "time"),
)

corrections = _table(
    "corrections",
    _id(BigInteger),
    _owner("series", "series_id"),
    Column("time", Time, nullable=False),
    Column("old_value", Double, nullable=False),
    Column("old_unit", Text),
    Column("new_value", Double, nullable=False),
    Column("new_unit", Text),
    Column("changed_by", Text, nullable=False),
    _stamp("changed_at"),
    Index("corrections_by_series", "series_id", "time"),
)

imports = _table(
    "imports",
    _id(BigInteger),
    _owner("sites", "site_id", index=True),
    Column("filename", Text),
    Column("series", JSON, nullable=False),  # series id -> how many readings, the first and the last
    Column("stored", BigInteger, nullable=False),
    Column("updated", BigInteger, nullable=False),
    Column("unchanged", BigInteger, nullable=False),
    Column("rejected", BigInteger, nullable=False),
    Column("is_whole", Boolean, nullable=False),
    Column("created_by", Text, nullable=False),
    _stamp("created_at"),
    Column("undone_by", Text),
    Column("undone_at", Time),
)

# What undoing an import needs: see store/layers.py.
layers = _table(
    "layers",
    _id(BigInteger),
    Column("import_id", BigInteger, ForeignKey("imports.id", ondelete="CASCADE"), nullable=False, index=True),
    _owner("series", "series_id"),
    Column("depth", Integer, nullable=False, server_default="0"),
    Column("first", BigInteger, nullable=False),  # microseconds since 1970
    Column("last", BigInteger, nullable=False),
    Column("times", LargeBinary, nullable=False),
    Column("old_values", LargeBinary),  # null where no time had a reading
    Column("old_units", JSON(none_as_null=True)),
    Index("layers_by_series", "series_id", "last"),
)

# Who undid, deleted, renamed, withdrew or archived what. It holds no value of a reading.
acts = _table(
    "acts",
    _id(),
    _owner("sites", "site_id", index=True),
    Column("action", Text, nullable=False),
    Column("text", Text, nullable=False),
    Column("done_by", Text, nullable=False),
    _stamp("done_at"),
)

# Which place the fetched weather is of, and how far it runs. The days are UTC days since 1970.
weather_fetches = _table(
    "weather_fetches",
    _owner("sites", "site_id", primary_key=True),
    Column("latitude", Double, nullable=False),
    Column("longitude", Double, nullable=False),
    Column("series_ids", ARRAY(Integer), nullable=False),
    Column("first_day", Integer, nullable=False),
    Column("next_day", Integer, nullable=False),
    Column("asked_at", Time),
    Column("answered_at", Time),
    Column("failures", Integer, nullable=False),
    Column("error", Text),
    Column("retry_at", Time),
    Column("holds_all_until", Time),
)

# Figures frozen for citing. Unlike results, they can't be rebuilt.
snapshots = _table(
    "snapshots",
    _id(),
    _owner("sites", "site_id", index=True),
    Column("key", Text, nullable=False, unique=True),
    Column("name", Text, nullable=False),
    Column("content", JSON, nullable=False),
    Column("created_by", Text, nullable=False),
    _stamp("created_at"),
    Column("withdrawn_at", Time),
)

# People and access. Secrets are stored only as hashes.

users = _table(
    "users",
    _id(),
    Column("email", Text, nullable=False, unique=True),
    Column("password_hash", Text, nullable=False),
    Column("is_admin", Boolean, nullable=False),
    _stamp("created_at"),
)

memberships = _table(
    "memberships",
    _owner("users", "user_id", primary_key=True),
    _owner("sites", "site_id", primary_key=True),
    Column("role", Text, nullable=False),
    CheckConstraint("role IN ('leader', 'partner')", name="known_role"),
)

sessions = _table(
    "sessions",
    Column("secret_hash", Text, primary_key=True),
    _owner("users", "user_id"),
    Column("expires_at", Time, nullable=False),
)

setup_links = _table(
    "setup_links", Column("secret_hash", Text, primary_key=True), Column("expires_at", Time, nullable=False)
)

# An invitation has a role, and a password reset has none.
links = _table(
    "links",
    Column("secret_hash", Text, primary_key=True),
    Column("email", Text, nullable=False),
    Column("role", Text),
    _owner("sites", "site_id", nullable=True),
    _owner("users", "made_by", nullable=True),  # null: the operator, or the account's owner by e-mail
    Column("expires_at", Time, nullable=False),
)

sign_in_attempts = _table(
    "sign_in_attempts", _id(BigInteger), Column("email", Text, nullable=False, index=True), _stamp("attempted_at")
)

tokens = _table(
    "tokens",
    _id(),
    _owner("sites", "site_id"),
    Column("name", Text, nullable=False),
    Column("scope", Text, nullable=False),
    Column("secret_hash", Text, nullable=False, unique=True),
    Column("created_by", Text, nullable=False),
    _stamp("created_at"),
    Column("revoked_at", Time),
    CheckConstraint("scope IN ('read', 'write')", name="known_scope"),
)

# Silent meters.

alerts = _table(
    "alerts",
    _id(BigInteger),
    _owner("series", "series_id", index=True),
    Column("last_reading", Time, nullable=False),
    _stamp("opened_at"),
    Column("closed_at", Time),
)

# Messages still to be sent.
notices = _table(
    "notices",
    _id(BigInteger),
    Column("channel", Text, nullable=False),
    Column("content", JSON, nullable=False),
    _stamp("created_at"),
    Column("failed_at", Time),
    _owner("sites", "site_id"),
)

# A finding that members were told of, or that a leader acknowledged.
known_findings = _table(
    "known_findings",
    _owner("sites", "site_id", primary_key=True),
    Column("finding", Text, primary_key=True),
    Column("acknowledged_by", Text),
    Column("acknowledged_at", Time),
)

subscriptions = _table(
    "subscriptions",
    _owner("users", "user_id", primary_key=True),
    _owner("sites", "site_id", primary_key=True),
    Column("topic", Text, primary_key=True),
    _stamp("since"),  # it was chosen or, of a digest, last sent
)

# Work to do, and what is derived. All of it can be rebuilt from the tables above.

# One row for each write, in its transaction. A row with no series asks only for new results.
stale_ranges = _table(
    "stale_ranges",
    _id(BigInteger),
    _owner("sites", "site_id", index=True),
    Column("series_ids", ARRAY(Integer), nullable=False),
    Column("firsts", ARRAY(BigInteger), nullable=False),  # microseconds since 1970
    Column("lasts", ARRAY(BigInteger), nullable=False),
    _stamp("created_at"),
)

grid_days = _table(
    "grid_days",
    _owner("series", "series_id", primary_key=True),
    Column("day", Date, primary_key=True),  # UTC
    Column("steps", LargeBinary, nullable=False),  # little-endian float64
    Column("quality", LargeBinary, nullable=False),  # a byte a step
    Column("positive", LargeBinary),  # `Days.parts`
    Column("extremes", LargeBinary, nullable=False),
    Column("flags", JSON),
)

derivations = _table(
    "derivations",
    _owner("sites", "site_id", primary_key=True),
    Column("site_version", Integer),  # of the site file that the grid and the results follow
    Column("engine", Text),  # of the code that made them
    Column("revision", BigInteger, nullable=False, server_default="0"),
    Column("summary", JSON),
    Column("computed_at", Time),
    Column("error", Text),
    Column("failed_at", Time),
    Column("settled_revision", BigInteger, nullable=False, server_default="0"),
    Column("settled_at", Time),  # when the whole history was last computed
    Column("rests_until", Time),  # live readings don't have that done again sooner
    Column("unsettled", BigInteger, nullable=False, server_default="0"),  # writes in the grid, and not in `results`
)

results = _table(
    "results",
    _owner("sites", "site_id", primary_key=True),
    Column("name", Text, primary_key=True),
    Column("rows", JSON, nullable=False),
)

inspections = _table(
    "inspections",
    _owner("sites", "site_id", primary_key=True),
    Column("revision", BigInteger),  # the `settled_revision` that was inspected; null if that failed
    Column("content", JSON(none_as_null=True)),
    _stamp("rests_until"),
)


def _message_counts() -> list[Column[Any]]:
    return [Column(name, BigInteger, nullable=False, server_default="0") for name in ("messages", "refused", "late")]


# One row: what the MQTT subscriber needs to take up its session again, and how it is doing.
mqtt_session = _table(
    "mqtt_session",
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("client_id", Text, nullable=False),
    Column("filters", ARRAY(Text), nullable=False),
    Column("caught_up", BigInteger, nullable=False),  # microseconds since 1970
    Column("last_stored", ARRAY(BigInteger), nullable=False),
    Column("is_connected", Boolean, nullable=False),
    Column("problem", Text),
    _stamp("seen_at"),
    *_message_counts(),
)

mqtt_sites = _table(
    "mqtt_sites",
    _owner("sites", "site_id", primary_key=True),
    _stamp("last_message"),
    Column("problem", Text),
    Column("problem_at", Time),
    *_message_counts(),
)

heartbeats = _table("heartbeats", Column("name", Text, primary_key=True), _stamp("seen_at"))
