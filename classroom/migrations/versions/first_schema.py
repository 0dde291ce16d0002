"""Rooms, seats, rounds and plays."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None


def _required(name: str, kind: Any) -> sa.Column:
    return sa.Column(name, kind, nullable=False)


def _numbered_in_a_room() -> list[sa.Column]:
    room = sa.ForeignKey("rooms.code", ondelete="CASCADE")
    return [
        sa.Column("room", sa.Text, room, primary_key=True),
        sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
    ]


def upgrade() -> None:
    op.create_table(
        "rooms",
        sa.Column("code", sa.Text, primary_key=True),
        _required("key_hash", sa.Text),
        _required("settings", sa.Text),
        _required("economy", sa.JSON),
        _required("opened", sa.Double),
        _required("locked", sa.Boolean),
        _required("last_seat", sa.Integer),
        _required("last_round", sa.Integer),
    )
    op.create_table(
        "seats",
        *_numbered_in_a_room(),
        sa.Column("token_hash", sa.Text, unique=True),
        _required("name", sa.Text),
        _required("simulated", sa.Boolean),
        _required("removed", sa.Boolean),
    )
    op.create_table(
        "rounds",
        *_numbered_in_a_room(),
        _required("format", sa.Text),
        _required("brief", sa.JSON),
        _required("theory", sa.JSON),
        _required("seed", sa.BigInteger),
        sa.Column("ends", sa.Double),
        _required("closed", sa.Boolean),
        sa.Column("summary", sa.JSON),
        _required("revealed", sa.Boolean),
    )
    op.create_table(
        "plays",
        sa.Column("room", sa.Text, primary_key=True),
        sa.Column("round", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("seat", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("type", sa.Double),
        sa.Column("worth", sa.JSON),
        sa.Column("action", sa.JSON),
        _required("changes_left", sa.Integer),
        sa.Column("result", sa.JSON),
        sa.ForeignKeyConstraint(
            ["room", "round"], ["rounds.room", "rounds.number"], ondelete="CASCADE"
        ),
    )
