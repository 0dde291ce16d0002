"""Each game has its own economy, a rehearsal can be set aside, and a seat has a running total."""

import math
from collections import Counter

import sqlalchemy as sa
from alembic import op

revision = "2"
down_revision = "1"

rooms = sa.table("rooms", sa.column("code"), sa.column("settings"))
seats = sa.table("seats", *map(sa.column, ("room", "number", "total")))
rounds = sa.table("rounds", *map(sa.column, ("room", "format", "settings")))
plays = sa.table("plays", sa.column("room"), sa.column("seat"), sa.column("result", sa.JSON))


def upgrade() -> None:
    op.add_column("seats", sa.Column("total", sa.Double, nullable=False, server_default="0"))
    op.add_column("rounds", sa.Column("settings", sa.Text, nullable=False, server_default=""))
    op.add_column(
        "rounds", sa.Column("rehearsal", sa.Boolean, nullable=False, server_default=sa.false())
    )
    # A room with no settings had the defaults, which the export should spell out.
    spelt_out = sa.func.coalesce(sa.func.nullif(rooms.c.settings, ""), "pi=5/8&c=1/4")
    of_its_room = sa.select(spelt_out).where(rooms.c.code == rounds.c.room).scalar_subquery()
    games = rounds.c.format.not_in(["vote", "poll"])
    op.execute(rounds.update().where(games).values(settings=of_its_room))
    _add_up_payoffs()


def _add_up_payoffs() -> None:
    def shown(amount: float) -> int:
        """In hundredths of a point, as classroom/ledger.py rounded when this step was written."""
        return math.floor(amount * 10_000 + 0.500001)

    connection, totals = op.get_bind(), Counter[tuple[str, int]]()
    for room, seat, result in connection.execute(sa.select(plays).where(plays.c.seat > 0)):
        if result and "payoff" in result:
            paid = result["payment"]
            totals[room, seat] += shown(result["payoff"] + paid) - shown(paid)
    own = seats.c.room == sa.bindparam("code"), seats.c.number == sa.bindparam("seat")
    rows = [{"code": room, "seat": seat, "total": n / 10_000} for (room, seat), n in totals.items()]
    if rows:
        connection.execute(seats.update().where(*own), rows)
