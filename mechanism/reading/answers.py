"""The people whom a sheet's rows stand for, and the demand that they make up."""

import re
from dataclasses import dataclass

import numpy as np

from mechanism.reading import limits, people
from mechanism.reading import roles as role
from mechanism.reading.codes import far_tail, is_fantasy, missing_value_codes
from mechanism.reading.columns import the_column
from mechanism.reading.demand import AMOUNTS, BRACKETS, YES_OR_NO, Demand
from mechanism.reading.extraction import OTHER_TABLE, SUMMARY_ROW
from mechanism.reading.layouts import LEFT_OUT, Layout
from mechanism.reading.meanings import GIVEN
from mechanism.reading.notation import parse
from mechanism.reading.results import listed
from mechanism.reading.survey import Column
from mechanism.support.arguments import Array
from mechanism.support.lazy import lazy

_WHOLE_NUMBER = re.compile(r"(\d{1,9}|\d{1,3}[,.' ]\d{3})(?:[.,]0{1,2})?", re.ASCII)


@dataclass
class Answers:
    """The arrays have an entry for each person. `kept` has the position of that person's row."""

    layout: Layout
    kind: str
    kept: Array
    lower: Array
    upper: Array
    weights: Array | None
    # Set aside, as a code for no answer or as a fantasy.
    coded: Array
    far: Array

    @property
    def counted(self) -> Array:
        return ~(self.coded | self.far)

    @lazy
    def lines(self) -> Array:
        return np.array(self.layout.rows.lines)[self.kept]

    def demand(self, currency: str) -> Demand:
        own, weights = self.counted, self.weights
        if weights is not None:
            weights = weights[own] * weights[own].sum() / (weights[own] ** 2).sum()
        return Demand.of(self.lower[own], self.upper[own], self.kind, currency, weights)


def answers_in(layout: Layout) -> Answers:
    roles, rows, wanted = layout.roles, layout.rows, layout.wanted
    lines, reasons = np.array(rows.lines), layout.reasons
    kept_anyway = np.isin(lines, list(wanted.keep))
    reasons[list(rows.excluded)] = list(rows.excluded.values())
    reasons[kept_anyway & ((reasons == SUMMARY_ROW) | (reasons == OTHER_TABLE))] = ""
    reasons[np.isin(lines, list(wanted.leave_out))] = LEFT_OUT
    lower, upper = layout.ends()
    upper[upper > limits.MAX_VALUE] = np.inf
    for title, values in wanted.dropped.items():
        if roles.get(column := the_column(rows.sheet, title)) == role.FILTER:
            layout.skip(rows.holds(column, values), f"left out by {listed([column.name])}")
    if wanted.most is not None:
        layout.skip((lower > wanted.most) & ~kept_anyway, LEFT_OUT)
    weights = _weights(layout)
    valid = (lower >= 0) & (lower <= limits.MAX_VALUE)
    times = _times(layout, valid)
    kept = np.flatnonzero(valid & (reasons == ""))
    coded, far = _suspects(layout, lower, kept.repeat(times[kept, 0]), kept_anyway)
    offered = not roles.of(role.AMOUNT, role.TOO_EXPENSIVE, role.LOWER)
    if wanted.per_person and kept.size:
        chosen = people.one_row_each(layout, kept, lower, upper, coded | far, offered)
        reasons[np.setdiff1d(kept, chosen)], kept = people.SAME_PERSON, chosen
    layout.explain(lower, ~valid)
    # A tally's second column counts those who said no.
    said_no = np.tile([False, True], kept.size).repeat(times[kept].ravel())
    kept = kept.repeat(times[kept].sum(axis=1))
    # Adding zero turns -0 into 0.
    low = np.where(said_no, 0, lower[kept]) + 0.0
    high = np.where(said_no, lower[kept], np.inf) if roles.of(role.SAID_YES) else upper[kept]
    kind = YES_OR_NO if offered else BRACKETS if (high > low).any() else AMOUNTS
    weights = None if weights is None else weights[kept]
    return Answers(layout, kind, kept, low, high, weights, coded[kept], far[kept])


def _whole_numbers(layout: Layout, column: Column) -> Array:
    parsed = layout.rows.parsed(column)
    found = (_WHOLE_NUMBER.fullmatch(text) for text in parsed.texts)
    written = np.array([float(re.sub(r"\D", "", n[1])) if n else np.nan for n in found])
    # Such as 4.0E+01, which a spreadsheet may write.
    low, high = parsed.ends[:, 0], parsed.ends[:, 1]
    read = np.where((low == high) & (low >= 0) & (low == np.floor(low)), low, np.nan)
    return np.where(np.isnan(written), read, written)[parsed.which]


def _times(layout: Layout, valid: Array) -> Array:
    """For each row, how many people it stands for, and beside that how many said no in a tally."""
    yes, no, asked, count = (
        sum(
            (_whole_numbers(layout, column) for column in layout.roles.of(own)),
            np.zeros(valid.size),
        )
        for own in (role.SAID_YES, role.SAID_NO, role.ASKED, role.COUNT)
    )
    if layout.roles.of(role.SAID_YES):
        times = np.column_stack([yes, no if layout.roles.of(role.SAID_NO) else asked - yes])
        layout.skip(valid & ~(times >= 0).all(axis=1), "its counts are not whole numbers")
    else:
        times = np.column_stack([count if layout.roles.of(role.COUNT) else count + 1, no])
    for column in layout.roles.of(role.COUNT):
        parsed = layout.rows.parsed(column)
        no_number = np.isnan(parsed.ends[parsed.which]).all(axis=1)
        layout.skip(valid & no_number & np.isnan(count), "it has no count")
    live = valid & (layout.reasons == "")
    for row in np.flatnonzero(live & np.isnan(times[:, 0]))[:1]:
        raise ValueError(
            f"On line {layout.rows.lines[row]}, {listed([layout.roles.of(role.COUNT)[0].name])} "
            "does not hold a whole number of people."
        )
    if times[live].sum() > limits.MAX_ROWS:
        raise ValueError(limits.TOO_MANY_COUNTED)
    return np.where(live[:, None], times, 0).astype(int)


def _weights(layout: Layout) -> Array | None:
    for column in layout.roles.of(role.WEIGHT):
        own = layout.rows.parsed(column)
        ends = parse(own.texts, "%").ends
        # Weights seldom reach a thousand, so 1,250 is most likely 1.25.
        weights = np.fmin(ends[:, 0], ends[:, 2])[own.which]
        layout.skip(
            ~((weights > 1e-12) & (weights <= limits.MAX_VALUE)), "it has no weight above 0"
        )
        return weights
    return None


def _suspects(layout: Layout, lower: Array, kept: Array, kept_anyway: Array) -> tuple[Array, Array]:
    """The rows that hold a code for no answer, and those that hold a fantasy."""
    coded = far = np.zeros(lower.size, bool)
    if layout.roles.of(role.AMOUNT, role.TOO_EXPENSIVE) and kept.size:
        read = layout.meanings[layout.roles.lead]
        stated = read.low[read.parsed.which]
        bare = ((read.how == "") & (read.parsed.each("currency") == ""))[read.parsed.which]
        codes = missing_value_codes(stated[kept], stated[stated < 0])
        coded = bare & np.isin(stated, codes) & ~kept_anyway
        if layout.wanted.most is None and is_fantasy(values := lower[kept[~coded[kept]]]):
            own = (read.how == GIVEN)[read.parsed.which] | kept_anyway
            far = (lower >= far_tail(values)) & ~coded & ~own
    return coded, far
