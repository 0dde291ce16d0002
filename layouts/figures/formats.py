"""Selling formats side by side."""

import math

from mechanism.formats.catalogue import FORMATS, SIMPLER
from mechanism.model.results import OPTIMAL, SAMPLED, UNCHECKED, UPPER_BOUND, Expected
from mechanism.solving.palette import INK, RED

from ..numbers import estimate, number, percent, tidy
from .base import (
    SLATE,
    Plot,
    Trace,
    axis,
    bars,
    labels,
    plot,
    steady,
    tint,
)

# A difference is claimed only beyond this many standard errors.
CLEAR = 3
# An error below this share of the longest bar would not show.
VISIBLE_ERROR = 0.004
# The π of the paper's example with positive effects, and the gains that count as small and large.
SHARING_HELPS, CLOSE, FAR_AHEAD = 3 / 8, 0.05, 0.2


def mechanism_name(status: str) -> str:
    """Only a mechanism that is proved best is called optimal."""
    names = {OPTIMAL: "Optimal", UPPER_BOUND: "Upper bound", UNCHECKED: "Unchecked"}
    return names.get(status, "Ironed mechanism")


def formats_plot(compared: dict[str, Expected], own: tuple[str, Expected] | None = None) -> Plot:
    """`own` is the name and result of a mechanism for another objective than profit."""
    names = [FORMATS[key].label for key in compared]
    names[0] = mechanism_name(compared["optimal"].status)
    results, hints = compared, [FORMATS[key].explanation for key in compared]
    if own:
        names[:1] = names[0].replace("Optimal", "Most profit"), own[0]
        hints.insert(1, "your objective")
        results = {"optimal": compared["optimal"], "own": own[1]} | compared
    profit = [result.profit for result in results.values()]
    surplus = [result.buyer_surplus for result in results.values()]
    style = {"orientation": "h", "showlegend": True, "hovertext": hints}
    words = [
        (max(result.welfare, result.profit, 0), name, f" {_amounts(result)}", "middle right")
        for name, result in zip(names, results.values(), strict=True)
    ]
    traces = [
        bars("seller's profit", profit, names, SLATE, **style),
        bars("buyers' surplus", surplus, names, tint(SLATE, 0.35), **style),
        labels(words),
    ]
    errors, note = [2 * result.standard_error for result in results.values()], ""
    if VISIBLE_ERROR * results["first_best"].welfare < max(errors) < math.inf:
        traces[0]["error_x"] = {"array": errors, "color": INK, "width": 2, "thickness": 1}
        note = " Whiskers: two standard errors."
    if losses := _losses(results):
        traces[0]["marker"] = {"color": [RED if key in losses else SLATE for key in results]}
    return plot(
        traces,
        _money_axis(results["first_best"].welfare, max(end for end, *_ in words), losses),
        {
            "type": "category",
            "range": [len(names) - 0.5, -0.5],
            "showgrid": False,
            "ticks": "",
            "dtick": 1,
            "automargin": True,
        },
        _verdict(compared) + _loss_story(compared) + note,
        barmode="stack",
        meta=["expected amount", "format"],
        showlegend=True,
        legend={"traceorder": "normal"},
        margin={"l": 160, "t": 24},
    )


def _amounts(result: Expected) -> str:
    """Profit and surplus. An estimate keeps no digit beyond the first that its error touches."""

    def told(amount: float, error: float, most: int) -> str:
        if result.exact or not 0 < error < math.inf:
            return number(round(amount, most), most)
        places = min(-math.floor(math.log10(error)), most)
        return f"{round(amount, places) + 0.0:,.{max(places, 0)}f}".replace("-", "−")

    text = f"{'' if result.exact else '≈ '}<b>{told(result.profit, result.standard_error, 4)}</b>"
    if result.buyer_surplus > 1e-12:
        text += f" + {told(result.buyer_surplus, result.errors.get('buyer_surplus', 0), 3)}"
    return text


def _losses(results: dict[str, Expected]) -> dict[str, float]:
    """The formats that lose more than their error, and more than a label can show."""
    return {
        key: -result.profit
        for key, result in results.items()
        if -result.profit > max(2 * result.standard_error, 5e-5)
    }


def _money_axis(whole: float, longest: float, losses: dict[str, float]) -> Trace:
    """In shares of the first best's welfare, so that it holds still, if the bars are that size."""
    loss = max(losses.values(), default=0)
    if whole < 5e-5 or max(loss, longest / 1.5) > whole:
        reach = longest if max(loss, longest) >= 5e-5 else 1.0
        return axis("expected amount", -1.05 * loss, 1.3 * reach + loss / 2, zeroline=True)
    left = -steady(whole / 8, loss) if loss else 0
    quarters = range(int(4 * left / whole), 5)
    return axis(
        "share of the most that trade could create",
        left,
        1.3 * max(whole, longest) - 0.3 * left,
        tickvals=[whole * quarter / 4 for quarter in quarters],
        ticktext=[percent(quarter / 4) if quarter else "0" for quarter in quarters],
        zeroline=bool(loss),
    )


def _loss_story(results: dict[str, Expected]) -> str:
    return "".join(
        f" {FORMATS[key].label} loses {'about ' * (not results[key].exact)}{number(loss)}."
        for key, loss in _losses(results).items()
    )


def _verdict(results: dict[str, Expected]) -> str:
    runner_up = max(SIMPLER, key=lambda entry: round(results[entry.key].profit, 9))
    optimal, rival = results["optimal"], results[runner_up.key]
    name = runner_up.label + f" ({runner_up.explanation})" * ("(" not in runner_up.label)
    if optimal.status == UPPER_BOUND:
        return f"No mechanism earns more than {estimate(optimal)}; {name} earns {estimate(rival)}."
    if max(optimal.profit, rival.profit) <= 1e-12:
        if 0 < optimal.provision_probability <= 1e-9:
            return "Sales are so rare here that no format makes a profit to speak of."
        sold = optimal.provision_probability > 0
        return f"No format makes a profit here{'' if sold else ', so nothing is sold'}."
    error = optimal.standard_error + rival.standard_error
    gap = optimal.profit - rival.profit
    subject = f"The {mechanism_name(optimal.status).lower().removesuffix(' mechanism')} rule"
    if abs(gap) <= CLEAR * error + 1e-7 * abs(optimal.profit) + 1e-9:
        within = f", within {'sampling ' * (optimal.method == SAMPLED)}error" * bool(error)
        return f"{name} already earns as much as {subject.lower()}{within}."
    if rival.profit <= 1e-12:
        return f"{subject} earns {estimate(optimal)}, where no simpler format earns anything."
    size = _how_much(gap / rival.profit, bool(error))
    return f"{subject} earns {size} the runner-up, {name}."


def elsewhere(here: float | None, with_sharing: float | None) -> str:
    """An opening for the verdict. The numbers are the optimum's gains over a posted price."""
    if here is None or with_sharing is None or here > CLOSE or with_sharing < FAR_AHEAD:
        return ""
    return (
        f"Where sharing helps (π = {tidy(SHARING_HELPS)}), the best rule earns "
        f"{_how_much(with_sharing)} one price. Here the race is close. "
    )


def _how_much(change: float, about: bool = False) -> str:
    if change > 10:
        return f"{change + 1:,.0f} times as much as" if change < 1e6 else "far more than"
    roughly = "about " * (about and abs(change) >= 0.0005)
    return f"{roughly}{percent(abs(change))} {'more' if change > 0 else 'less'} than"


def against_a_price(result: Expected, gain: float | None) -> str:
    """In one sentence. `result` is that of the most profitable mechanism."""
    if gain is None:
        return "No single price would make a profit."
    if gain <= CLEAR * (1 + gain) * result.standard_error / result.profit + 1e-7:
        return f"One price for all earns as much{'' if result.exact else ', within the error'}."
    return f"That earns {_how_much(gain, not result.exact)} one price for all."
