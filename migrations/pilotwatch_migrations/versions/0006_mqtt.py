"""The MQTT subscriber's session and counts."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def _counts() -> list[sa.Column[Any]]:
    names = ("messages", "refused", "late")
    return [sa.Column(name, sa.BigInteger(), nullable=False, server_default="0") for name in names]


def upgrade() -> None:
    op.create_table(
        "mqtt_session",
        sa.Column("id", sa.Integer(), primary_key=True, autoincrement=False),
        sa.Column("client_id", sa.Text(), nullable=False),
        sa.Column("filters", sa.ARRAY(sa.Text()), nullable=False),
        sa.Column("caught_up", sa.BigInteger(), nullable=False),
        sa.Column("last_stored", sa.ARRAY(sa.BigInteger()), nullable=False),
        sa.Column("is_connected", sa.Boolean(), nullable=False),
        sa.Column("problem", sa.Text()),
        sa.Column("seen_at", sa.DateTime(timezone=True), nullable=False, server_default=sa.func.now()),
        *_counts(),
    )
    op.create_table(
        "mqtt_sites",
        sa.Column("site_id", sa.Integer(), sa.ForeignKey("sites.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("last_message", sa.DateTime(timezone=True), nullable=False, server_default=sa.func.now()),
        sa.Column("problem", sa.Text()),
        sa.Column("problem_at", sa.DateTime(timezone=True)),
        *_counts(),
    )
