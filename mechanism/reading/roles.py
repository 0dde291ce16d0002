"""What each column of a table is for. The guess and the user both speak in these roles."""

from mechanism.reading.results import told_apart
from mechanism.reading.survey import Column

AMOUNT, TOO_EXPENSIVE, LOWER, UPPER = "amount", "too expensive", "lower end", "upper end"
OFFER, FOLLOW_UP, ANSWER = "offer", "follow-up offer", "answer"
SAID_YES, SAID_NO, ASKED = "count of yes", "count of no", "count asked"
COUNT, WEIGHT, PERSON, FILTER, UNUSED = "count", "weight", "person", "filter", "unused"
# The ways to say what somebody would pay. A reading uses one of them.
LAYOUTS = (AMOUNT,), (TOO_EXPENSIVE,), (LOWER, UPPER), (OFFER, FOLLOW_UP, SAID_YES, SAID_NO, ASKED)
PRICING = tuple(role for layout in LAYOUTS for role in layout)
ROLES = (*PRICING, ANSWER, COUNT, WEIGHT, PERSON, FILTER, UNUSED)
LEADING = AMOUNT, TOO_EXPENSIVE, LOWER, OFFER
_ONE_COLUMN_EACH = (*LEADING, UPPER, ASKED, COUNT, WEIGHT)


class Roles(dict[Column, str]):
    """By column. One that is not listed is unused."""

    def of(self, *roles: str) -> list[Column]:
        return sorted((c for c in self if self[c] in roles), key=lambda column: column.index)

    def assign(self, column: Column, role: str) -> None:
        """A role takes the place of those that cannot stand beside it."""
        rivals = [other for own in LAYOUTS if role in PRICING and role not in own for other in own]
        for other in self.of(*rivals, *[role] * (role in _ONE_COLUMN_EACH)):
            del self[other]
        self[column] = role

    @property
    def lead(self) -> Column:
        """The column of prices, or the first answer if the prices stand in the titles."""
        return (self.of(*LEADING) or self.of(ANSWER))[0]

    @property
    def name(self) -> str:
        """What `column=` calls this reading."""
        if self.of(SAID_YES):
            return f"{self.lead.name}, counted"
        *first, last = (
            self.lead,
            *(self.of(UPPER, FOLLOW_UP) or self.of(*LEADING) or self.of(ANSWER)),
        )
        if last is self.lead:
            return last.name
        return (" and " if self.of(OFFER) else " to ").join(told_apart([first[0].name, last.name]))
