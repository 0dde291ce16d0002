"""What each different text of a column stands for: an amount, a bracket, or yes or no."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mechanism.reading import labels, phrases
from mechanism.reading.cells import AMOUNT, INTERVAL, NO, TEXT, YES, Cell
from mechanism.reading.corrections import Corrections
from mechanism.reading.notation import Parsed
from mechanism.reading.questions import BOTH_ANSWERS
from mechanism.reading.survey import Column
from mechanism.reading.words import PERIODS_A_YEAR
from mechanism.support.arguments import Array

# Beside the ways of `phrases`: the user gave the meaning, or it is a yes (1) or a no (0).
GIVEN, REPLY = "given", "reply"
# An amount among other words, which may say that it is too much.
LOOSE = phrases.LABEL, phrases.REMARK


@dataclass
class Meanings:
    """The arrays have an entry for each of the texts in `parsed`. NaN stands for no meaning."""

    parsed: Parsed
    low: Array
    high: Array
    how: Array

    def put(self, texts: Array, low: float, high: float, how: str) -> None:
        self.low[texts], self.high[texts], self.how[texts] = low, high, how

    def read(self, *ways: str) -> Array:
        return np.logical_or.reduce([self.how == way for way in ways])

    def written(self, text: int) -> str | None:
        """As a user would type it in `codes`."""
        low, high = self.low[text], self.high[text]
        if np.isnan(low):
            return None
        if self.how[text] == REPLY:
            return "yes" if low else "no"
        return f"{low:.12g}" + ("+" if high == np.inf else f"-{high:.12g}" * bool(high > low))


def amounts(parsed: Parsed, ends: Array, wanted: Corrections, no_is_nothing: bool) -> Meanings:
    found = Meanings(parsed, ends[:, 0], ends[:, 1], parsed.each("how"))
    kinds = parsed.each("kind")
    if no_is_nothing:
        found.put(found.how == NO.how, 0, 0, phrases.ZERO_WORD)
    _open_the_outer_brackets(found, kinds == INTERVAL)
    if wanted.period:
        times = np.array([PERIODS_A_YEAR.get(cell.period, 0) for cell in parsed.cells])
        rate = np.where(times, times / PERIODS_A_YEAR[wanted.period], 1)
        found.low, found.high = (found.low * rate).round(10), (found.high * rate).round(10)
    if wanted.unread is not None:
        found.put(np.isnan(found.low), wanted.unread, wanted.unread, GIVEN)
    if not wanted.words:
        found.put(found.read(*LOOSE), np.nan, np.nan, GIVEN)
    for texts, meaning in _coded(parsed, wanted):
        if meaning is None or meaning.is_money:
            found.put(texts, *(meaning or Cell(TEXT))[1:3], GIVEN)
    return found


def _coded(parsed: Parsed, wanted: Corrections) -> Iterator[tuple[Array, Cell | None]]:
    for key, meaning in wanted.meanings.items():
        if isinstance(key, str):
            yield parsed.among([key]), meaning
        else:
            yield (parsed.ends[:, 0] == key) & (parsed.each("how") == ""), meaning


def _open_the_outer_brackets(found: Meanings, bracket: Array) -> None:
    """Among brackets, words around an amount at either end say 'less than' or 'more than'."""
    if not (closed := bracket & (found.low > 0)).any():
        return
    worded = found.read(phrases.CEILING, phrases.LABEL)
    plain = (found.low > 0) & ~bracket & ~worded
    if bracket[found.parsed.which].sum() < plain[found.parsed.which].sum():
        return
    below = worded & (found.low <= found.low[closed].min())
    if np.unique(found.low[below]).size == 1:
        found.low[below], found.how[below] = 0, phrases.BRACKET
    above = (found.how == phrases.LABEL) & (found.low == found.high[closed].max())
    found.high[above], found.how[above] = np.inf, phrases.BRACKET


def replies(
    parsed: Parsed, column: Column, turn: int, wanted: Corrections, notes: list[str]
) -> Meanings:
    """`turn` counts the offers from 0, for a cell such as 'yn' that answers two."""
    no = 2 if 2 in column.numbers and 0 not in column.numbers else 0
    coded = [
        (texts, cell) for texts, cell in _coded(parsed, wanted) if not (cell and cell.is_money)
    ]
    if not any(texts.any() for texts, _ in coded):
        if sum(0 <= number <= 7 for number in column.numbers) > 2:
            raise ValueError(
                f"The column '{column.name}' holds a scale. Say which of its numbers are a yes."
            )
        notes += [f"In the answers, 1 was read as yes and {no} as no."] * (
            column.amounts > column.worded
        )
    how, number = parsed.each("how"), parsed.ends[:, 0]
    yes = (how == YES.how) | ((parsed.each("kind") == AMOUNT) & (number == 1))
    said = np.where(yes, 1, np.where((how == NO.how) | (number == 0) | (number == no), 0, np.nan))
    for place, text in enumerate(parsed.texts):
        if BOTH_ANSWERS.fullmatch(text):
            said[place] = text[min(turn, 1)] in "yY"
    # A cross is a no beside a tick, and a tick beside empty cells.
    if (said[~(crosses := parsed.among("x"))] == 1).any():
        said[crosses] = 0
    if any("likely" in text.lower() for text in parsed.texts):
        notes.append("'Likely' counts as yes and 'unlikely' as no. Fewer will really buy.")
    if column.mentions(labels.REFUSAL):
        said = 1 - said
        notes.append(f"A yes in '{column.name}' counts as turning the price down.")
    for texts, meaning in coded:
        said[texts] = np.nan if meaning is None else meaning.how == YES.how
    return Meanings(parsed, said, said, np.full(said.size, REPLY, object))
