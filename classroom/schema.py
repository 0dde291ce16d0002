"""The tables as they are now. Any change needs a step in migrations/versions."""

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    ForeignKeyConstraint,
    Integer,
    MetaData,
    Table,
    Text,
    false,
)

TABLES = MetaData()
DOCUMENT = JSON(none_as_null=True)

# Times are seconds since 1970.
rooms = Table(
    "rooms",
    TABLES,
    Column("code", Text, primary_key=True),
    Column("key_hash", Text, nullable=False),
    # Of the next round, unless it brings its own.
    Column("settings", Text, nullable=False),
    # The economy in words, its number of buyers, and the formats that exist in it.
    Column("economy", DOCUMENT, nullable=False),
    Column("opened", Double, nullable=False),
    Column("locked", Boolean, nullable=False),
    Column("last_seat", Integer, nullable=False),
    Column("last_round", Integer, nullable=False),
)

seats = Table(
    "seats",
    TABLES,
    Column("room", Text, ForeignKey("rooms.code", ondelete="CASCADE"), primary_key=True),
    Column("number", Integer, primary_key=True, autoincrement=False),
    # A simulated student has none.
    Column("token_hash", Text, unique=True),
    Column("name", Text, nullable=False),
    Column("simulated", Boolean, nullable=False),
    Column("removed", Boolean, nullable=False),
    # The sum of the payoffs that its phone has shown.
    Column("total", Double, nullable=False, server_default="0"),
)

rounds = Table(
    "rounds",
    TABLES,
    Column("room", Text, ForeignKey("rooms.code", ondelete="CASCADE"), primary_key=True),
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("format", Text, nullable=False),
    # What every phone is told, and what none is.
    Column("brief", DOCUMENT, nullable=False),
    Column("theory", DOCUMENT, nullable=False),
    Column("seed", BigInteger, nullable=False),
    # When the round closed or its timer will close it. `closed` is set once nobody can act.
    Column("ends", Double),
    Column("closed", Boolean, nullable=False),
    Column("summary", DOCUMENT),
    Column("revealed", Boolean, nullable=False),
    # A game's economy. A vote or a poll has none.
    Column("settings", Text, nullable=False, server_default=""),
    # Whether simulated students played it and have since been sent away.
    Column("rehearsal", Boolean, nullable=False, server_default=false()),
)

# An open round has a row for every seat that could still be taken, so a latecomer needs no solver.
plays = Table(
    "plays",
    TABLES,
    Column("room", Text, primary_key=True),
    Column("round", Integer, primary_key=True, autoincrement=False),
    # Negative for a bot.
    Column("seat", Integer, primary_key=True, autoincrement=False),
    Column("type", Double),
    # The good's worth in an audience of 1, 2, … N.
    Column("worth", DOCUMENT),
    Column("action", DOCUMENT),
    # How many more actions the seat may send; none once the round is closed.
    Column("changes_left", Integer, nullable=False),
    Column("result", DOCUMENT),
    ForeignKeyConstraint(["room", "round"], ["rounds.room", "rounds.number"], ondelete="CASCADE"),
)
