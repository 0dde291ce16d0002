"""Every layout comes down to the same thing: the least and the most that a row would pay."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from mechanism.reading import labels, limits, meanings
from mechanism.reading import roles as role
from mechanism.reading.cells import MISSING, YES_NO
from mechanism.reading.codes import is_code
from mechanism.reading.columns import is_about_money
from mechanism.reading.corrections import Corrections
from mechanism.reading.extraction import Rows
from mechanism.reading.meanings import Meanings
from mechanism.reading.notation import Parsed, parse, settle
from mechanism.reading.questions import BOTH_ANSWERS, offer_in
from mechanism.reading.roles import Roles
from mechanism.reading.survey import Column
from mechanism.support.arguments import Array
from mechanism.support.effort import with_checkpoints

LEFT_OUT = "left out on request"
_NOT_FINITE = re.compile(r"[-+]?(?:nan|inf|infinity|∞)", re.I)
_DAY_AND_MONTH = re.compile(
    r"\d\d?[-. ]+(?:jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])|"
    r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)-\d\d|\d{4}-\d\d-\d\d(?: 00:00:00)?",
    re.I,
)
_NO_END = re.compile(r"\+|∞|more|above|over|open|none|no limit|(?:or|and) (?:more|above|up)", re.I)
# Whoever calls a price too expensive is taken to pay this much less.
_JUST_UNDER = 0.01


@dataclass
class Layout:
    """Reads one sheet in these roles, and records on the way what it made of each column."""

    roles: Roles
    rows: Rows
    wanted: Corrections
    # Why each row does not count, or else empty.
    reasons: Array
    decimal: str = "."
    notes: list[str] = field(default_factory=list)
    meanings: dict[Column, Meanings] = field(default_factory=dict)
    # The rows whose cell gave no value.
    unread: Array = field(init=False)

    def ends(self) -> tuple[Array, Array]:
        """For each row; NaN where it gives nothing. For a tally, both are the offer."""
        if self.roles.of(role.LOWER):
            return self._brackets()
        if self.roles.of(role.AMOUNT, role.TOO_EXPENSIVE, role.SAID_YES):
            return self._amounts()
        return self._offers()

    def skip(self, rows: Array, reason: str) -> None:
        self.reasons[rows & (self.reasons == "")] = reason

    def explain(self, lower: Array, rows: Array) -> None:
        """Gives these rows, which have no value, the reason that their cell shows."""
        lead, known = self.rows.parsed(self.roles.lead), dict[int, str]()
        self.unread = np.flatnonzero(rows & (self.reasons == ""))
        for row in with_checkpoints(self.unread.tolist()):
            if (text := lead.which[row]) not in known:
                known[text] = self._reason(text, lower[row])
            self.reasons[row] = known[text]

    def _reason(self, place: int, number: float) -> str:
        read = self.meanings[self.roles.lead]
        text, cell = read.parsed.texts[place], read.parsed.cells[place]
        if read.how[place] == meanings.GIVEN:
            return LEFT_OUT
        if not text:
            in_text = self.rows.sheet.table.sheet is None
            return "empty" if in_text else "empty, or a formula without a result"
        if np.isinf(number) or _NOT_FINITE.fullmatch(text):
            return "not a finite number"
        if not np.isnan(number):
            return "negative" if number < 0 else f"larger than {limits.MAX_VALUE:,.0f}"
        if text.endswith("%"):
            return "a percentage, not an amount"
        if _DAY_AND_MONTH.fullmatch(text):
            return "a date; a spreadsheet may have made it from a bracket such as 5-10"
        if cell.kind == YES_NO:
            return "a yes or no, without a price"
        return "not a number" + f" with the decimal mark '{self.decimal}'" * cell.is_money

    def _money(self, columns: list[Column], parsed: list[Parsed] | None = None) -> list[Array]:
        """For each column, its rows' lower ends above their upper ends."""
        parsed, live = parsed or list(map(self.rows.parsed, columns)), self.reasons == ""
        ends, self.decimal, notes = settle(parsed, self.rows.lines, live, self.wanted.decimal)
        self.notes += notes
        found = []
        for column, own, numbers in zip(columns, parsed, ends, strict=True):
            # A no is worth nothing where it answers a question about money.
            asked = is_about_money(column) or bool(self.roles.of(role.ANSWER))
            nothing = asked and self.roles[column] == role.AMOUNT
            read = self.meanings[column] = meanings.amounts(own, numbers, self.wanted, nothing)
            found.append(np.array([read.low, read.high])[:, own.which])
        return found

    def _said(self, column: Column, turn: int = 0) -> Array:
        read = meanings.replies(self.rows.parsed(column), column, turn, self.wanted, self.notes)
        self.meanings.setdefault(column, read)
        return read.low[read.parsed.which]

    def _amounts(self) -> tuple[Array, Array]:
        (ends,), lead = self._money([self.roles.lead]), self.roles.lead
        if self.roles[lead] == role.TOO_EXPENSIVE:
            ends = np.where(ends > 0, (ends - _JUST_UNDER).clip(0).round(10), ends)
            self.notes.append("Each person would pay just under the price that is too expensive.")
        for column in self.roles.of(role.ANSWER):
            ends[:, (self._said(column) == 0) & self.rows.holds(lead, [""])] = 0
            self.notes.append(f"A no in '{column.name}' with no amount counts as 0.")
        return ends[0], ends[1]

    def _brackets(self) -> tuple[Array, Array]:
        columns = [self.roles.lead, *self.roles.of(role.UPPER)]
        ends, low, high = self._money(columns), *map(self.rows.parsed, (columns[0], columns[-1]))
        lower, upper = ends[0][0], ends[1][1] if ends[1:] else np.full(low.which.size, np.inf)
        lower[(low.each("kind") == MISSING)[low.which] & np.isfinite(upper) & (upper >= 0)] = 0
        no_end = (high.each("kind") == MISSING) | [bool(_NO_END.fullmatch(t)) for t in high.texts]
        upper[no_end[high.which] | (upper < 0)] = np.inf
        top = upper[np.isfinite(upper)].max(initial=0)
        if is_code(top) and top > 2 * np.append(lower[lower < top], upper[upper < top]).max(
            initial=0
        ):
            self.notes.append(f"The upper end {top:.12g} was read as a code for 'no upper end'.")
            lower[lower == top], upper[upper == top] = np.nan, np.inf
        self.skip((lower >= 0) & ~(upper >= lower), "its upper end is lower, or not a number")
        return lower, upper

    def _offers(self) -> tuple[Array, Array]:
        """From the highest offer accepted up to the lowest one refused above it."""
        price, said = self._turns()
        valid = (price >= 0) & (price <= limits.MAX_VALUE)
        lower = np.where(valid & (said == 1), price, 0).max(axis=0)
        refused = valid & (said == 0)
        upper = np.where(refused & ((price > lower) | (lower == 0)), price, np.inf).min(axis=0)
        if muddled := int((refused & (price < lower)).any(axis=0).sum()):
            self.notes.append(
                f"{muddled:,} refused one price and accepted a higher one; the higher one counts."
            )
        silent = ~(valid & (said >= 0)).any(axis=0)
        self.skip(silent & valid[0], "neither yes nor no")
        return np.where(silent, price[0], lower), upper

    def _turns(self) -> tuple[Array, Array]:
        """The prices that were offered and the answers to them, with a row for each turn."""
        answers, everyone = self.roles.of(role.ANSWER), np.zeros(len(self.rows.lines), int)
        if self.roles.of(role.OFFER):
            ends = self._money([self.roles.lead, *self.roles.of(role.FOLLOW_UP)])
        else:
            titles = [parse([offer_in((*c.titles, "")[len(c.titles) - 1]) or ""]) for c in answers]
            ends = self._money(answers, [replace(title, which=everyone) for title in titles])
            self.meanings.clear()
        price = np.array([np.where(low == high, low, np.nan) for low, high in ends])
        if len(price) > len(answers) == 1 and any(map(BOTH_ANSWERS.fullmatch, answers[0].examples)):
            answers *= 2
        said = np.array([self._said(column, turn) for turn, column in enumerate(answers)])
        if (len(price), len(said)) == (3, 2):
            # A yes was followed by the higher of two offers, and a no by the lower.
            price = np.array(
                [price[0], np.where(said[0], np.fmax(*price[1:]), np.fmin(*price[1:]))]
            )
        if len(price) != len(said):
            raise ValueError("Each offer needs its own column of answers, in the same order.")
        # With several offers, an empty cell may be one that was never made.
        ticks = len(said) == 1 and not (said == 0).any() and not answers[0].mentions(labels.REFUSAL)
        if ticks and (said == 1).any() and (empty := self.rows.holds(answers[0], [""])).any():
            said[0, empty] = 0
            self.notes.append(
                f"Nobody says no in '{answers[0].name}', so an empty cell counts as a no."
            )
        return price, said
