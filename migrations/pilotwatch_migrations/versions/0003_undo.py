"""The record of imports, the log of removals, archived sites and withdrawn snapshots. A notice belongs to its site."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_TIME = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.add_column("sites", sa.Column("archived_at", _TIME))
    op.add_column("snapshots", sa.Column("withdrawn_at", _TIME))
    op.add_column("notices", sa.Column("site_id", sa.Integer(), sa.ForeignKey("sites.id", ondelete="CASCADE")))
    op.execute("UPDATE notices SET site_id = sites.id FROM sites WHERE sites.key = notices.content ->> 'site'")
    op.alter_column("notices", "site_id", nullable=False)
    op.create_table(
        "imports",
        sa.Column("id", sa.BigInteger(), sa.Identity(), primary_key=True),
        sa.Column("site_id", sa.Integer(), sa.ForeignKey("sites.id", ondelete="CASCADE"), nullable=False, index=True),
        sa.Column("filename", sa.Text()),
        sa.Column("series", sa.JSON(), nullable=False),
        *(sa.Column(name, sa.BigInteger(), nullable=False) for name in ("stored", "updated", "unchanged", "rejected")),
        sa.Column("is_whole", sa.Boolean(), nullable=False),
        sa.Column("created_by", sa.Text(), nullable=False),
        sa.Column("created_at", _TIME, nullable=False, server_default=sa.func.now()),
        sa.Column("undone_by", sa.Text()),
        sa.Column("undone_at", _TIME),
    )
    op.create_table(
        "layers",
        sa.Column("id", sa.BigInteger(), sa.Identity(), primary_key=True),
        sa.Column(
            "import_id", sa.BigInteger(), sa.ForeignKey("imports.id", ondelete="CASCADE"), nullable=False, index=True
        ),
        sa.Column("series_id", sa.Integer(), sa.ForeignKey("series.id", ondelete="CASCADE"), nullable=False),
        sa.Column("depth", sa.Integer(), nullable=False, server_default="0"),
        sa.Column("first", sa.BigInteger(), nullable=False),
        sa.Column("last", sa.BigInteger(), nullable=False),
        sa.Column("times", sa.LargeBinary(), nullable=False),
        sa.Column("old_values", sa.LargeBinary()),
        sa.Column("old_units", sa.JSON()),
        sa.Index("layers_by_series", "series_id", "last"),
    )
    op.create_table(
        "acts",
        sa.Column("id", sa.Integer(), sa.Identity(), primary_key=True),
        sa.Column("site_id", sa.Integer(), sa.ForeignKey("sites.id", ondelete="CASCADE"), nullable=False, index=True),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("done_by", sa.Text(), nullable=False),
        sa.Column("done_at", _TIME, nullable=False, server_default=sa.func.now()),
    )
