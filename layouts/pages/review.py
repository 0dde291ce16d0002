"""How a file was read, in the words that the browser stores and shows. See assets/store.js."""

from dataclasses import asdict
from itertools import islice
from typing import Any

import numpy as np

from mechanism.reading import Ambiguous, Reading
from mechanism.reading.answers import LEFT_OUT
from mechanism.reading.choosing import NO_ANSWER
from mechanism.reading.demand import AMOUNTS, BRACKETS, YES_OR_NO, Demand
from mechanism.reading.extraction import OTHER_TABLE, SUMMARY_ROW
from mechanism.reading.results import Caution, demand_of, review_of, shorten

from ..numbers import counted

MOST_LISTED = 5000
NOUNS = {AMOUNTS: "value", BRACKETS: "answer", YES_OR_NO: "yes or no answer"}


def question(asked: Ambiguous) -> dict[str, Any]:
    return {
        "option": asked.option,
        "choices": asked.choices,
        "prompt": asked.prompt,
        "labels": [asked.labels.get(choice, choice) for choice in asked.choices],
        "examples": [asked.examples.get(choice, ()) for choice in asked.choices],
    }


def of_reading(reading: Reading, rounded_to: int | None) -> dict[str, Any]:
    review, demand = review_of(reading), demand_of(reading)
    cautions = list(review.cautions)
    if rounded_to is not None:
        cautions.append(Caution(f"So many answers differ that {rounded_to} digits of each count."))
    replies = [[name, f"Yes or no: {shorten(name, 50)}"] for name in review.yes_no_columns]
    return {
        "summary": _summary(reading, demand),
        "skipped": "\n".join(
            f"Line {row.line}: “{row.text[:60]}” ({row.reason})" for row in reading.skipped
        ),
        "skippedCount": len(reading.skipped),
        "cautions": list(map(asdict, cautions)),
        "columnMenu": [
            [choice.value, f"Column: {choice.label} ({'; '.join(choice.examples)})"]
            for choice in review.columns
        ],
        "answerMenu": replies and [[NO_ANSWER, "Not offers: people's own amounts"], *replies],
        "answer": reading.answer or NO_ANSWER,
        "sheets": reading.sheets,
        "sheet": reading.sheet or "",
        "readAs": _read_as(reading, demand),
        "leftOut": _left_out(reading),
    }


def _summary(reading: Reading, demand: Demand) -> str:
    start = f"{counted(demand.size, NOUNS[reading.kind])} from the column"
    labels = {choice.value: choice.label for choice in review_of(reading).columns}
    start += f" “{labels.get(reading.column) or shorten(reading.column, 70)}”"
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
    codes = ((reading.rows[i], str(review.texts[i]), "looks like a code") for i in aside)
    dropped = [
        (row.line, row.text, row.reason)
        for row in reading.skipped
        if row.reason in (LEFT_OUT, SUMMARY_ROW, OTHER_TABLE)
    ]
    return sorted([*dropped[:MOST_LISTED], *islice(codes, MOST_LISTED)])
