"""“Be the seller”. It has economies of its own, and leaves the visitor's settings alone."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, partial

import numpy as np
from dash import html
from dash.development.base_component import Component

from layouts.figures.base import Plot
from layouts.live.points import POINTS
from layouts.numbers import short
from layouts.pages.be_the_seller import ADDRESS, meter
from layouts.settings import SETTINGS, defaults_of
from layouts.settings.be_the_seller import DRAGGED, MOST_EVENINGS
from layouts.teaching import seller_pictures as pictures
from layouts.teaching import seller_steps as words
from layouts.teaching.seller_steps import COSTLY, FREE, RINGED, ROW, STEPS
from mechanism import Economy, solve
from mechanism.formats.by_hand import (
    at_price,
    best_edges,
    lowest_served,
    price_for_cutoff,
    with_edges,
)
from mechanism.formats.catalogue import Running
from mechanism.games.simulation import draw_types
from mechanism.solving.direct import DirectMechanism
from mechanism.solving.solution import mechanism_of
from mechanism.support.arguments import Array

from ..economies import Pair
from ..slides import BACK, LESSON_SLATE, NEXT, Texts
from ..snippets import pair_snippet
from ..state import DEFAULTS, read_state
from ..view import Move, Values, View

# From here a share of the best rounds to 100%.
AS_GOOD = 0.995
# So many dots look like a square.
MANY_EVENINGS = 100
WHOLE_SQUARE = (1.0, 1.0)


@dataclass(frozen=True)
class Play:
    """One step, as the player has set it."""

    picture: Plot
    answer: str
    # The settings that would do the task, and whether he has done it.
    goal: Texts
    done: bool
    meter: Component = field(default_factory=html.Div)
    # What stands after a slider's label, where its number would not do.
    readings: Texts = field(default_factory=dict)


def _optimum(**inputs: float) -> DirectMechanism:
    return mechanism_of(solve(Economy.from_pi(inputs["pi"], inputs["cost"], scale=inputs["scale"])))


_fixed_optimum = cache(_optimum)


@cache
def _evenings() -> Array:
    drawn = draw_types(_fixed_optimum(**FREE).economy, 2 * (MOST_EVENINGS - 1), 0)
    return np.vstack([RINGED, (POINTS * drawn).round().reshape(-1, 2)])


def _ringed_story(running: Running) -> str:
    outcome = running.outcome(np.array([RINGED]) / POINTS, 0)
    return words.ringed_story(outcome.served[0].tolist(), outcome.payments[0].tolist())


def _nearness(score: str, amount: float, best: float, of: str, **marks: float) -> Component:
    verdict = f"{amount / best:.0%} of {of}" if amount > 0 else ""
    shares = {name.replace("_", " "): profit / best for name, profit in marks.items()}
    return meter(score, verdict, amount / best, shares)


def _row(values: Values) -> Play:
    def buyers_at(price: int) -> int:
        return sum(value >= price for value in ROW)

    price, best = values["ask"], max(ROW, key=lambda price: price * buyers_at(price))
    buyers, most = buyers_at(price), best * buyers_at(best)
    return Play(
        pictures.row_of_fans(price),
        f"At {price}, {buyers or 'none'} of the {len(ROW)} fans buy{'s' * (buyers < 2)}.",
        {"ask": str(best)},
        price == best,
        _nearness(
            f"You earn {buyers} × {price} = {buyers * price}", buyers * price, most, "the best"
        ),
    )


def _many_evenings(values: Values) -> Play:
    count = values["evenings"]
    first, second = _evenings()[count - 1].tolist()
    return Play(
        pictures.square_of_evenings(_evenings()[:count]),
        f"On evening {count}, fan 1 would pay {first:.0f} and fan 2 would pay {second:.0f}.",
        {"evenings": str(MOST_EVENINGS)},
        count >= MANY_EVENINGS,
    )


def _priced(inputs: dict[str, float], minimum: int, values: Values) -> Play:
    optimum, price = _fixed_optimum(**inputs), values["ask"]
    economy, sale = optimum.economy, at_price(optimum, price / POINTS, minimum)
    best, posted = (
        optimum.crowdfunding if minimum == 2 else optimum.posted_price,
        optimum.posted_price,
    )
    assert best
    assert posted
    cutoff, cost = POINTS * min(sale.cutoffs[0], 1), round(POINTS * economy.cost)
    prices = {
        float(own): round(POINTS * price_for_cutoff(economy, own / POINTS, minimum), 2)
        for own in range(0, POINTS + 1, 5)
    }
    result = sale.expected
    nobody, one, both = (f"{chance:.0%}" for chance in result.audience_distribution)
    answer = f"Both buy on {both} of evenings, one on {one}, and nobody on {nobody}."
    if cost:
        answer = _ringed_story(sale)
    if not sale.offer:
        answer = "At this price no fan buys."
    elif cutoff >= price + 1:
        answer = f"A fan may end up alone, so he plays safe and buys from {cutoff:.0f}. {answer}"
    marks = {"one_price": posted.profit} if minimum == 2 else {}
    return Play(
        pictures.square_at_a_price(
            sale.regions(WHOLE_SQUARE),
            cutoff,
            prices,
            (price - cost, 2 * price - cost),
            minimum,
            None if cost else _evenings(),
        ),
        answer,
        {"ask": f"{POINTS * best.price:.0f}"},
        result.profit >= AS_GOOD * best.profit,
        _nearness(
            words.earnings(result.profit),
            result.profit,
            best.profit,
            "what a price can earn",
            **marks,
        ),
    )


def _entries(rule: DirectMechanism) -> list[float]:
    """For each ringed fan, in points."""
    return [POINTS * lowest_served(rule, rival / POINTS) for rival in reversed(RINGED)]


def _designed(values: Values) -> Play:
    optimum, alone, total = _fixed_optimum(**COSTLY), values["lone"], values["total"]
    rule = with_edges(optimum, alone / POINTS, total / POINTS)
    profit, most = rule.expected.profit, optimum.expected.profit
    assert optimum.posted_price
    assert optimum.crowdfunding
    goal = (f"{POINTS * edge:.0f}" for edge in best_edges(optimum.economy))
    return Play(
        pictures.square_with_edges(rule.regions(WHOLE_SQUARE), alone, total, _entries(rule)),
        _ringed_story(rule),
        dict(zip(("lone", "total"), goal, strict=True)),
        profit >= AS_GOOD * most,
        _nearness(
            words.earnings(profit),
            profit,
            most,
            "the best rule",
            one_price=optimum.posted_price.profit,
            two_backers=optimum.crowdfunding.profit,
        ),
    )


def _spectrum(values: Values) -> Play:
    pi = values["apart"]
    optimum = _optimum(**COSTLY | {"pi": pi})
    alone, shared = (words.in_points(worth) for worth in optimum.economy.multipliers)
    most, posted = optimum.expected.profit, optimum.posted_price
    by_price = posted.profit if posted else 0.0
    return Play(
        pictures.best_square(optimum.regions(WHOLE_SQUARE)),
        f"The keenest fan would pay {shared} to share, and {alone} to watch alone.",
        {"apart": "3/4"},
        pi != DEFAULTS["apart"],
        meter(
            f"The best rule earns {words.in_points(most)}",
            f"one price earns {words.in_points(by_price)}",
            1,
            {"one price": by_price / most},
        ),
        {"apart": words.kind_of_stream(pi)},
    )


PLAYS: dict[str, Callable[[Values], Play]] = {
    "row": _row,
    "evenings": _many_evenings,
    "square": partial(_priced, FREE, 1),
    "cost": partial(_priced, COSTLY, 1),
    "backers": partial(_priced, COSTLY, 2),
    "rule": _designed,
    "spectrum": _spectrum,
}


def view(values: Values) -> View:
    number = values["step"] if 1 <= values["step"] <= len(STEPS) else 1
    name, step = list(STEPS.items())[number - 1]
    play, pi = PLAYS[name](values), short(values["apart"], 3)
    picture = replace(play.picture, caption=play.answer)
    result = View(tuple(play.goal), {"seller": lambda: picture}, panels={"meter": play.meter})
    result.texts = {
        "seller-heading": step.title,
        "seller-text": step.text,
        "seller-task": step.task,
        "seller-answer": play.answer,
        "seller-moral": step.moral.format(pi=pi) * play.done,
        "place": f"{number} of {len(STEPS)}",
    }
    for key in play.goal:
        result.texts[f"{key}-label"] = (
            f"{SETTINGS[key].label} {play.readings.get(key, values[key])}"
        )
    if number != values["step"]:
        result.errors["step"] = f"The game has no step {values['step']}, so this is the first."
    result.moves = _moves(number, play, pi)
    result.python = lambda: pair_snippet(Pair.of(read_state(_dashboard(pi), {})[0], draft=False))
    return result


def _dashboard(pi: str) -> Texts:
    """The home page's settings for the last step's square."""
    first, second = (short(value / POINTS) for value in RINGED)
    own = {"pi": pi, "s": str(COSTLY["scale"]), "c": str(COSTLY["cost"]), "t1": first, "t2": second}
    return LESSON_SLATE | own


def _moves(number: int, play: Play, pi: str) -> dict[str, Move]:
    steps, unplayed = list(STEPS.values()), defaults_of(*DRAGGED, SETTINGS["step"])

    def to_step(label: str, number: int) -> Move:
        return label, ADDRESS, unplayed | steps[number - 1].start | {"step": str(number)}

    moves = {"leave": ("Leave", "", unplayed)}
    if number > 1:
        moves["previous"] = to_step(BACK, number - 1)
    if not play.done:
        moves["next"] = steps[number - 1].help, ADDRESS, play.goal
    elif number < len(steps):
        moves["next"] = to_step(NEXT, number + 1)
    else:
        moves["next"] = "To the dashboard →", "", unplayed | _dashboard(pi)
    return moves
