"""The Schemes page."""

import zlib
from dataclasses import replace

import numpy as np

from layouts.figures import schemes as figures
from layouts.figures.base import Plot
from layouts.figures.solved import frame_of
from layouts.numbers import last_digit, typable
from layouts.pages import schemes as page
from layouts.settings.activities import SCHEMES
from mechanism import all_pay, community_gifts, exclusivity_bids, pay_if_served
from mechanism.games.game import Game
from mechanism.games.simulation import Record, draw_types, profit_spread, simulate
from mechanism.plot_data.curves import contracts_between, plotted_types
from mechanism.solving.solution import Solution

from ..economies import Pair
from ..memory import remembered
from ..snippets import scheme_snippet
from ..view import Values, View
from .common import chosen_type, equal_pair_view

DRAFT_ROUNDS = 5000
EQUAL_ONLY = "A scheme needs equal buyers: on its one menu, an amount must stand for one type."
FOR_PROFIT = (
    "These schemes are built for the most profit, so your weight on the buyers is not used here."
)
FIELDS = ("price", "extra")
BUILDERS = {
    "gifts": community_gifts,
    "bids": exclusivity_bids,
    "tips": all_pay,
    "pledges": pay_if_served,
}


@remembered
def _games(pair: Pair) -> tuple[Solution, dict[str, Game], dict[str, str]]:
    """The games that exist, and why the others do not."""
    optimal, games, obstacles = pair.solve(), {}, {}
    for key, build in BUILDERS.items():
        try:
            games[key] = build(optimal)
        except ValueError as error:
            obstacles[key] = page.obstacle(error)
    return optimal, games, obstacles


@remembered
def _records(pair: Pair, key: str, rounds: int, run: int) -> tuple[Record, Record]:
    """They do not depend on the visitor's own type and action, which he drags."""
    optimal, games, _ = _games(pair)
    return simulate(optimal, games[key], rounds, run)


def view(values: Values) -> View:
    pair, result = equal_pair_view(values, EQUAL_ONLY, "scheme", "type", "rounds")
    optimal, games, obstacles = _games(pair)
    key = values["scheme"] if values["scheme"] in games else next(iter(games))
    game, frame = games[key], frame_of(optimal, pair.scale, maths=values["maths"])
    fields, digit = FIELDS[: len(game.parts)], last_digit(frame.scale)
    result.controls = (*(key for key in result.controls if key != "weight"), *fields)
    if values["weight"] != 0:
        result.texts["remark"] = f"{result.texts['remark']} {FOR_PROFIT}".strip()
    theta = chosen_type(result, values, "type", optimal, usual=0.9)
    best, own = game.action(theta).tolist(), _meant(game, theta, values, digit)
    for field, usual, amounts in zip(fields, best, _on_the_menu(game), strict=False):
        result.chosen[field] = usual
        shown = [typable(amount, digit, field == "price") for amount in (usual, *amounts)]
        result.placeholders[field], result.stops[field] = shown[0], shown
    result.used["scheme"] = key
    step = frame.scale / 1000
    result.spans |= {
        "price": (0, 0.8 * frame.scale, step),
        "extra": (-0.2 * frame.scale * (key == "gifts"), 0.5 * frame.scale, step),
    }

    def actions() -> Plot:
        grid = plotted_types(optimal)
        starts = np.array([tier.start for tier in game.tiers])
        grid = np.union1d(
            grid,
            np.clip(
                [starts - 2e-7 * frame.window[1], starts + 2e-7 * frame.window[1]], *frame.window
            ),
        )
        # An upload's window reaches a little beyond its highest type.
        grid = np.unique(grid.clip(max=optimal.economy.distribution.high))
        return figures.actions_plot(grid, game.action(grid), game.parts, game.tiers, frame)

    def payoff() -> Plot:
        prices = np.union1d(np.linspace(0, 0.8 * frame.scale, 321), [own[0], best[0]])
        tried = np.column_stack([prices, *(np.full(prices.size, extra) for extra in own[1:])])
        mine, usual = game.prospect(theta, [own, best]).payoff.tolist()
        return figures.payoff_plot(
            prices,
            game.prospect(theta, tried).payoff,
            (own[0], mine),
            (best[0], usual),
            frame.scale,
        )

    rounds = min(values["rounds"], DRAFT_ROUNDS) if values["draft"] else values["rounds"]
    result.is_draft |= rounds < values["rounds"]
    records = _records(pair, key, rounds, values["run"])
    result.plots = {
        "actions": actions,
        "payoff": payoff,
        "running": lambda: figures.running_plot(
            *records, optimal.expected().profit, profit_spread(optimal.economy, game), frame.scale
        ),
        "spread": lambda: figures.spread_plot(*records),
    }
    result.panels = {
        "schemes": page.scheme_chooser(key, values["scheme"], list(games)),
        "unfit": page.unfit_schemes(obstacles),
        "menu": page.menu(
            [(tier, contracts_between(optimal, tier.start, tier.stop)) for tier in game.tiers],
            frame.window[0],
            optimal.economy.distribution.high,
            digit,
        ),
        "records": page.records_table(*records),
    }
    result.texts["menu-title"] = f"The menu: {SCHEMES[key].lower()}"
    result.texts["extra-label"] = f"Your {game.parts[-1]}"
    # A round belongs to its game, and to the type and action of the moment when it was played.
    mark = f"{zlib.crc32(repr((key, replace(pair, draft=False))).encode()):x}"
    played_in, move = values["played"] or (mark, values)
    index = values["round"] * (played_in == mark)
    then = chosen_type(View(()), values | move, "type", optimal, usual=0.9)
    result.texts["round"] = _round(
        optimal, game, then, _meant(game, then, move, digit), index, digit
    )
    result.used_by = {name: {"run": values["run"]} for name in ("running", "spread")}
    playing = {"round": str(values["round"] + 1), "played": mark + ";{type};{price};{extra}"}
    result.buttons = {
        "round-button": ("Play a round", playing),
        "run-button": ("Simulate again", {"run": str(values["run"] + 1)}),
    }
    result.python = lambda: scheme_snippet(
        pair, BUILDERS[key].__name__, theta, own, (rounds, values["run"])
    )
    return result


def _on_the_menu(game: Game) -> tuple[list[float], list[float]]:
    """The prices at which a tier starts or ends, and likewise the gifts or bids."""
    prices = sorted({end for tier in game.tiers for end in tier.price}, reverse=True)
    return prices, sorted({end for tier in game.tiers for end in tier.extra}, reverse=True)


def _meant(game: Game, theta: float, typed: Values, digit: float) -> list[float]:
    """The typed action. An amount that the page shows rounded stands for the exact one."""

    def meant(field: str, usual: float, others: list[float]) -> float:
        if (given := typed[field]) is None:
            return usual
        text, up = typable(given, digit), field == "price"
        is_rounded = abs(given / digit - round(given / digit)) < 1e-6
        return next(
            (x for x in (usual, *others) if is_rounded and typable(x, digit, up) == text), given
        )

    return list(map(meant, FIELDS, game.action(theta).tolist(), _on_the_menu(game)))


def _round(
    optimal: Solution, game: Game, theta: float, own: list[float], index: int, digit: float
) -> str:
    if not index:
        return "The other buyer's type is drawn at random, and he plays the equilibrium."
    rival = float(draw_types(optimal.economy, 1, index)[0])
    actions = np.array([own, game.action(rival)])
    outcome = game.play(actions, seed=index)
    worth = float(optimal.economy.worth_if_served(theta, outcome.audience * outcome.served[0]))
    return page.round_story(index, rival, game.parts, actions, outcome, worth, digit)
