"""The paper's working for one profile, as a table whose cells are filled in with each view."""

from dash import html
from dash.development.base_component import Component

from mechanism.solving.working import Row, Working

from ..numbers import number
from ..parts import table

COLUMNS = ("k", "Adds buyer", "His ψ", "γ", "Ψ", "C(k)", "Ψ − C(k)")


def working_table(rows: int) -> list[Component]:
    cells = [
        [html.Span(id=f"working-{row}-{i}") for i in range(len(COLUMNS))] for row in range(rows)
    ]
    return [
        table(COLUMNS, cells, "The paper's working", ["working"] * rows),
        html.P(id="working-verdict"),
        html.P(
            "In the paper's terms: Ψ is the sum of the k highest buyers' virtual values ψ, and "
            "C(k) is the cost less side income. One more buyer adds to Ψ − C(k) if his ψ exceeds "
            "γ, which is what he takes from side income and from the others' virtual values. The "
            "first buyer must cover c as well.",
            className="note",
        ),
    ]


def working_texts(working: Working, rows: int) -> dict[str, str]:
    """A long working is cut to the rows around the best."""
    best = max(working, key=lambda row: (row.wins, row.virtual_profit))
    first = max(min(best.k - 1 - rows // 2, len(working) - rows), 0)
    shown = [*map(_cells, working[first : first + rows]), *[("",) * len(COLUMNS)] * rows]
    verdict = f"Ψ − C(k) is largest at k = {best.k:,}, so the seller serves that many."
    if not best.wins:
        verdict = "Ψ − C(k) is above zero for no k, so the seller serves nobody."
    elif len(working) > 1:
        next_best = max(row.virtual_profit for row in working if row is not best)
        if number(next_best) == number(best.virtual_profit):
            verdict += f" It leads the next by {number(best.virtual_profit - next_best)}."
    if len(working) > rows:
        verdict += f" These are {rows} of the {len(working):,} sizes."
    texts = {
        f"working-{row}-{column}": text
        for row, cells in enumerate(shown[:rows])
        for column, text in enumerate(cells)
    }
    return texts | {"working-verdict": verdict}


def _cells(row: Row) -> tuple[str, ...]:
    def amount(value: float) -> str:
        """Where the density is zero, a virtual value has no lower bound."""
        return number(value) if abs(value) < 1e13 else "∞" if value > 0 else "−∞"

    amounts = row.last_psi, row.gamma, row.psi, row.cost, row.virtual_profit
    return f"{row.k:,}{' ✓' * row.wins}", f"{row.buyer + 1:,}", *map(amount, amounts)
