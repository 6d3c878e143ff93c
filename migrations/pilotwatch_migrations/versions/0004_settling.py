"""When a site's whole history was last computed, and how many writes have come since."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("derivations", sa.Column("settled_revision", sa.BigInteger(), nullable=False, server_default="0"))
    op.add_column("derivations", sa.Column("settled_at", sa.DateTime(timezone=True)))
    op.add_column("derivations", sa.Column("rests_until", sa.DateTime(timezone=True)))
    op.add_column("derivations", sa.Column("unsettled", sa.BigInteger(), nullable=False, server_default="0"))
