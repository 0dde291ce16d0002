"""The order that theory proves, checked on raw estimates, before anything is moved into it."""

from itertools import pairwise

from mechanism import solve
from mechanism.formats.catalogue import FORMATS
from mechanism.solving.solution import mechanism_of

# Thousands of comparisons are made, so chance alone must not fail one.
STANDARD_ERRORS = 5.5


def assert_at_most(less, more, name, rounding, what):
    noise = STANDARD_ERRORS * (less.errors.get(name, 0) + more.errors.get(name, 0))
    lower, higher = getattr(less, name), getattr(more, name)
    assert lower <= higher + noise + rounding + 2e-6 * abs(higher), what


def assert_raw_estimates_are_ordered(economy, draws=None, rounding=1e-7):
    optimal = solve(economy, draws=draws)
    raw = {key: entry.run(mechanism_of(optimal)).expected for key, entry in FORMATS.items()}
    first_best = raw.pop("first_best")
    assert_at_most(raw["posted_price"], raw["crowdfunding"], "profit", rounding, "a campaign")
    for key, result in raw.items():
        assert_at_most(result, first_best, "welfare", rounding, f"{key} beats the first best")
        if optimal.status == "optimal":
            assert_at_most(result, raw["optimal"], "profit", rounding, f"{key} beats the optimum")
            noise = STANDARD_ERRORS * result.errors.get("buyer_surplus", 0) + rounding
            assert result.buyer_surplus >= -noise, f"buyers lose under {key}"


def assert_raw_frontier_is_ordered(economy, weights, draws=None, rounding=1e-7):
    raw = [mechanism_of(solve(economy, weight=w, draws=draws)).expected for w in sorted(weights)]
    for less, more in pairwise(raw):
        assert_at_most(more, less, "profit", rounding, "profit rises with the weight")
        assert_at_most(less, more, "welfare", rounding, "welfare falls with the weight")
