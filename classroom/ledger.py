"""A player's account of one game, rounded so that the amounts on his phone add up."""

import math
from typing import Any

# Hundredths of a point, in one of the model's units.
HUNDREDTHS = 10_000


def _shown(amount: float) -> int:
    """A half goes up, on whichever side of it binary rounding has left it."""
    return math.floor(amount * HUNDREDTHS + 0.500001)


def ledger(result: dict[str, Any] | None) -> dict[str, Any] | None:
    """The payoff is the rounded worth less the rounded payments. None if this was no game."""
    if not result or "payoff" not in result:
        return None
    worth = _shown(result["payoff"] + result["payment"])
    # Results from before payments were split have only their sum.
    parts = result.get("paid") or [("You paid", result["payment"])]
    paid = [(reason, _shown(amount)) for reason, amount in parts]
    return {
        "worth": worth / HUNDREDTHS,
        "paid": [(reason, amount / HUNDREDTHS) for reason, amount in paid],
        "payoff": (worth - sum(amount for _, amount in paid)) / HUNDREDTHS,
    }
