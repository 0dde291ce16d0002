"""How a file was read, in the words that the browser stores and shows. See assets/store.js."""

from dataclasses import astuple
from itertools import islice
from typing import Any

import numpy as np

from mechanism.reading import Ambiguous, Reading
from mechanism.reading.corrections import NO_ANSWER
from mechanism.reading.demand import AMOUNTS, BRACKETS, YES_OR_NO, Demand
from mechanism.reading.extraction import OTHER_TABLE, SUMMARY_ROW
from mechanism.reading.layouts import LEFT_OUT
from mechanism.reading.results import Review, demand_of, review_of, shorten
from mechanism.reading.roles import ROLES

from ..numbers import counted

MOST_LISTED = 5000
OWN_AMOUNTS = "None: the amounts are people's own"
NOUNS = {AMOUNTS: "value", BRACKETS: "answer", YES_OR_NO: "yes or no answer"}


def question(asked: Ambiguous) -> dict[str, Any]:
    return {
        "option": asked.option,
        "choices": asked.choices,
        "prompt": asked.prompt,
        "labels": [OWN_AMOUNTS if c == NO_ANSWER else asked.labels[c] for c in asked.choices],
        "examples": [asked.examples.get(choice, ()) for choice in asked.choices],
    }


def table(review: Review) -> dict[str, Any]:
    """What the user corrects: the sheet, each column's role, and each group of texts."""
    return {
        "sheets": review.sheets,
        "sheet": review.sheet or "",
        "roles": ROLES,
        "columns": review.columns,
        "groups": [astuple(group) for group in review.groups if len(group.text) <= 300],
    }


def of_reading(reading: Reading, rounded_to: int | None) -> dict[str, Any]:
    review, demand = review_of(reading), demand_of(reading)
    rounding = [f"So many answers differ that {rounded_to} digits of each count."]
    return {
        "summary": _summary(reading, demand),
        "skipped": "\n".join(
            f"Line {row.line}: “{row.text[:60]}” ({row.reason})" for row in reading.skipped
        ),
        "skippedCount": len(reading.skipped),
        "notes": [*review.notes, *rounding * (rounded_to is not None)],
        "table": table(review),
        "readAs": _read_as(reading, demand),
        "leftOut": _left_out(reading),
    }


def _summary(reading: Reading, demand: Demand) -> str:
    count = reading.values[review_of(reading).counted].size
    start = f"{counted(count, NOUNS[reading.kind])} from the column “{shorten(reading.column, 70)}”"
    if len(reading.sheets) > 1:
        start += f" of “{shorten(reading.sheet or '', 40)}”, one of {len(reading.sheets)} sheets"
    if reading.kind == YES_OR_NO:
        ends = demand.offers[[0, -1]] if demand.offers.size else (0, 0)
        return f"{start}, to offers from {demand.money(ends[0])} to {demand.money(ends[1])}."
    top = demand.hopeful.high if demand.hopeful else demand.lower[-1]
    more = " or more" * bool(np.isinf(demand.upper).any())
    return f"{start}, from {demand.money(demand.lower[0])} to {demand.money(top)}{more}."


def _read_as(reading: Reading, demand: Demand) -> dict[str, list[str]]:
    """By line: what was written and what was made of it, where that is more than a number."""
    assert reading.upper is not None
    worded = np.isin(reading.rows, [line for own in reading.inferred.values() for line in own])
    found = {}
    for i in np.flatnonzero(worded | (reading.upper > reading.values))[:MOST_LISTED].tolist():
        low, high = demand.money(reading.values[i]), demand.money(reading.upper[i])
        if np.isinf(reading.upper[i]):
            meaning = f"{low} or more"
        else:
            meaning = low if low == high else f"{low} to {high}"
        found[str(reading.rows[i])] = [shorten(str(review_of(reading).texts[i]), 60), meaning]
    return found


def _left_out(reading: Reading) -> list[tuple[int, str, str]]:
    """The rows that can be put back."""
    review = review_of(reading)
    aside = np.delete(np.arange(reading.values.size), review.counted).tolist()
    codes = ((reading.rows[i], str(review.texts[i]), "far above the rest") for i in aside)
    dropped = [
        (row.line, row.text, row.reason)
        for row in reading.skipped
        if row.reason in (LEFT_OUT, SUMMARY_ROW, OTHER_TABLE)
    ]
    return sorted([*dropped[:MOST_LISTED], *islice(codes, MOST_LISTED)])
