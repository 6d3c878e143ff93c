"""Findings, who has acknowledged them, and who wants which e-mail."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def _owner(table: str, name: str) -> sa.Column[Any]:
    return sa.Column(name, sa.Integer(), sa.ForeignKey(f"{table}.id", ondelete="CASCADE"), primary_key=True)


def _stamp(name: str) -> sa.Column[Any]:
    return sa.Column(name, sa.DateTime(timezone=True), nullable=False, server_default=sa.func.now())


def upgrade() -> None:
    op.create_table(
        "inspections",
        _owner("sites", "site_id"),
        sa.Column("revision", sa.BigInteger()),
        sa.Column("content", sa.JSON(none_as_null=True)),
        _stamp("rests_until"),
    )
    op.create_table(
        "known_findings",
        _owner("sites", "site_id"),
        sa.Column("finding", sa.Text(), primary_key=True),
        sa.Column("acknowledged_by", sa.Text()),
        sa.Column("acknowledged_at", sa.DateTime(timezone=True)),
    )
    op.create_table(
        "subscriptions",
        _owner("users", "user_id"),
        _owner("sites", "site_id"),
        sa.Column("topic", sa.Text(), primary_key=True),
        _stamp("since"),
    )
