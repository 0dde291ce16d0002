"""The Audience page."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from layouts.figures import audience as figures
from layouts.figures.base import Plot, steady
from layouts.figures.formats import against_a_price
from layouts.figures.interim import Frame
from layouts.figures.regions import with_grips
from layouts.figures.solved import first_members, frame_of, group_name, regions_of
from layouts.figures.stories import favour_sentence
from layouts.numbers import short
from layouts.objective import Objective
from layouts.pages import audience as page
from layouts.pages.allocation import headline_texts
from layouts.pages.working import working_texts
from layouts.settings import keys_of
from layouts.settings.audience import BUYERS, INCOME, OTHERS, TIME_LIMIT, VALUE
from layouts.settings.economy import BESIDE_FRONTIER, PROBE
from mechanism import Economy, certify, large_market
from mechanism.certificate import CONSTRAINTS, MOST_TYPES, Certificate
from mechanism.expectations.large_market import LargeMarket
from mechanism.formats.comparison import gain_over_a_price
from mechanism.games.simulation import draw_types
from mechanism.plot_data.audiences import Growth, growth, typical_others, worthless_audience
from mechanism.plot_data.curves import action_window, plot_window
from mechanism.plot_data.favour import favour
from mechanism.solving.solution import Solution
from mechanism.support.arguments import Array

from ..economies import SECOND_KEYS, TYPE_KEYS, AudienceInputs
from ..hosting.turns import TooSlow
from ..memory import remembered
from ..snippets import market_snippet
from ..view import NOT_USED, SettingError, Values, View
from ..weights import frontier_of, headline_result, name_the_objective, weighted
from .common import add_interim_plots, chosen_type, formats_beside

TOO_SLOW = (
    f"This formula needs more than the limit of {TIME_LIMIT} seconds of computing. "
    "Make it simpler, or lower N."
)


def view(values: Values) -> View:
    inputs, buyers = AudienceInputs.of(values), values["n"]
    blamed = _blaming_the_formula(inputs)
    result = blamed(lambda: _view(values, inputs, buyers))()
    result.plots = {name: blamed(draw) for name, draw in result.plots.items()}
    return result


def _blaming_the_formula(inputs: AudienceInputs) -> Callable:
    """A typed value can fail at any θ that the solver tries, however late."""

    def guard(work: Callable) -> Callable:
        def guarded() -> object:
            try:
                return work()
            except ValueError as error:
                if isinstance(error, SettingError) or not inputs.typed_value:
                    raise
                raise SettingError(str(error), "v", "g") from None
            except TooSlow:
                if not inputs.typed_value:
                    raise
                raise SettingError(TOO_SLOW, "v", "g") from None

        return guarded

    return guard


def _view(values: Values, inputs: AudienceInputs, buyers: int) -> View:
    optimal, aim = weighted(inputs, values["weight"], buyers)
    economy = optimal.economy
    low, top = (
        min(g.types.low for g in economy.groups),
        max(g.types.window[1] for g in economy.groups),
    )
    controls = [*keys_of(BUYERS, *VALUE, *INCOME), "c", *TYPE_KEYS, *SECOND_KEYS, "n2", "weight"]
    controls.append(BESIDE_FRONTIER.key)
    controls += ["pi", "s"] * (values["g"] == "pi") + ["phi1", "phi2"] * (
        values["income"] == "pair"
    )
    result = View(tuple(controls), images={"density": inputs.picture})
    result.is_draft = inputs.draft
    best_worth = float(economy.worth(top, economy.sizes).max())
    multiplier = steady(1, best_worth / top)
    frame = frame_of(optimal, multiplier, action_window(optimal), maths=values["maths"])
    from_the_bottom = replace(frame, window=(low, frame.window[1]))
    result.spans["c"] = (0, 1.25 * steady(1, buyers / 3), 0.005 * steady(1, buyers / 3))
    result.spans["n2"] = (1, max(buyers - 1, 2), 1)
    add_interim_plots(result, optimal, frame)
    drawn = draw_types(economy, buyers, values["draw"])

    def other_sizes() -> Growth:
        return _growth(inputs, economy.factors)

    result.plots |= {
        "formats": lambda: formats_beside(optimal, aim),
        "frontier": frontier_of(inputs, optimal, values["beside"]),
        "values": lambda: _values_plot(optimal),
        "income": lambda: figures.income_plot(np.array(economy.phi), economy.cost),
        "virtual": lambda: _virtual_plot(optimal, frame_of(optimal, multiplier, maths=False)),
        "sizes": lambda: figures.sizes_plot(optimal.expected()),
        "crowd": lambda: _crowd_plot(optimal, drawn, values["draw"], from_the_bottom),
        "steepening": lambda: figures.steepening_plot(
            other_sizes().curves, None if inputs.draft else _limit(inputs)
        ),
        "share": lambda: _share_plot(other_sizes()),
    }
    result.texts = _answer(optimal, aim, values["maths"])
    if values["g"] == "pi":
        alone, shared = (short(values["s"] * part) for part in (values["pi"], 1 - values["pi"]))
        result.texts["pi-meaning"] = f"Worth {alone}·θ alone, {shared}·θ with everyone."
    result.texts |= working_texts(optimal.explain(drawn), page.WORKING_ROWS)
    # A lone buyer has no second group beside him, but a larger audience would.
    unequal = economy.unequal or (buyers == 1 and bool(inputs.second))
    result.texts |= {
        "second-title": "A second group",
        "growth-note": page.growth_note(unequal),
    }
    following = ("chance", "payment", "virtual", "sizes", "crowd")
    name_the_objective(result, aim, following, ("formats", "steepening", "share"))
    result.visible = {"growth": not unequal, "with-square": buyers > 1}
    result.visible["income-figure"] = bool(np.array(economy.phi).any())
    if unequal:
        del result.plots["steepening"], result.plots["share"]
    if inputs.second and values["n2"] >= buyers:
        result.texts["remark"] += (
            f" The second group is part of the {buyers:,}, and buyer 1 is not in it, "
            f"so its size here is {buyers - 1:,}."
        )
    for name in result.plots:
        result.used_by.setdefault(name, {}).update(
            dict.fromkeys(keys_of(*PROBE, *OTHERS, BESIDE_FRONTIER), NOT_USED)
        )
    result.used_by["crowd"]["draw"] = values["draw"]
    for name in ("steepening", "share"):
        result.used_by[name]["n"] = NOT_USED
    profiles = {"drawn": drawn.tolist()}
    if buyers > 1:
        profiles["square"] = _add_square(result, values, optimal, aim).tolist()
    result.panels["checks"] = page.checks_panel(optimal.assumptions())
    result.buttons["draw-button"] = ("Draw another audience", {"draw": str(values["draw"] + 1)})
    result.texts["certificate"] = ""
    if buyers not in MOST_TYPES:
        result.buttons["verify-button"] = ("Verify with 3 buyers", {"verify": "1", "n": "3"})
    elif values["verify"]:
        result.buttons["verify-button"] = ("Stop verifying", {"verify": "0"})
        result.texts["certificate"] = (
            "The linear programme is solved once the sliders rest."
            if inputs.draft
            else page.certificate_text(buyers, *_certificates(inputs, buyers, values["weight"]))
        )
    else:
        result.buttons["verify-button"] = ("Verify with a linear programme", {"verify": "1"})
    result.python = lambda: market_snippet(inputs, buyers, optimal.draws, aim.weight, profiles)
    return result


def _answer(optimal: Solution, aim: Objective, maths: bool) -> dict[str, str]:
    """The words at the top of the page."""
    result, status, economy = headline_result(optimal, aim), optimal.status, optimal.economy
    compares = not aim and result.profit > 0
    versus = against_a_price(result, gain_over_a_price(optimal)) if compares else ""
    return {
        **headline_texts(result, aim, maths),
        **page.status_texts(status, optimal.trivial, aim),
        "gist": aim.said(page.gist(economy.buyers, result, status, versus)),
        "assumptions": page.assumptions_line(optimal.assumptions(), status, maths),
        "remark": aim.said(page.worthless_remark(worthless_audience(optimal), economy)),
    }


def _add_square(view: View, values: Values, optimal: Solution, aim: Objective) -> Array:
    """The regions of buyers 1 and 2, with controls for the first few buyers. Returns all types."""
    economy, keys = optimal.economy, keys_of(*PROBE, *OTHERS)[: optimal.economy.buyers]
    theta = np.append([0, 0], typical_others(economy))
    for buyer, key in enumerate(keys):
        usual = 1 - float(economy.types_of(buyer).survival(theta[buyer : buyer + 1])[0])
        theta[buyer] = chosen_type(view, values, key, optimal, usual, buyer)
    view.controls += keys
    view.texts |= page.square_texts(optimal.outcome(theta), len(keys))
    view.texts["square-outcome"] = aim.said(view.texts["square-outcome"])

    def square() -> Plot:
        first, second, *others = theta.tolist()
        drawn = regions_of(optimal, tuple(others), maths=values["maths"], marked=(first, second))
        grips = zip(keys[2:], others, economy.group_of[2:] > 0, strict=False)
        return aim.weighted(with_grips(drawn, list(grips)))

    view.plots["square"] = square
    return theta


@remembered
def _certificates(inputs: AudienceInputs, buyers: int, weight: float | None) -> list[Certificate]:
    economy = inputs.economy(buyers)
    types, most = economy.types_of(0), MOST_TYPES[buyers]
    points = most if types.discrete and types.nodes.size > most else None
    return [
        certify(economy, points, kind, weight=weight or 0, break_even=weight is None)
        for kind in CONSTRAINTS
    ]


def _share_plot(found: Growth) -> Plot:
    return figures.share_plot(list(found.posted), list(found.posted.values()), found.optimal)


def _values_plot(optimal: Solution) -> Plot:
    economy = optimal.economy
    if economy.factors:
        return figures.values_plot({"g": economy.multipliers})
    theta = economy.distribution.quantile(np.array([0.1, 0.5, 0.9])).round(2).tolist()
    names = ("low", "middle", "high")
    return figures.values_plot(
        {
            f"{name} θ = {t:g}": economy.worth(t, economy.sizes)
            for name, t in zip(names, theta, strict=True)
        }
    )


def _virtual_plot(optimal: Solution, frame: Frame) -> Plot:
    economy = optimal.economy
    usual = int(np.argmax(optimal.expected().audience_distribution[1:])) + 1

    def types_of(buyer: int) -> Array:
        low, high = plot_window(optimal, buyer)
        return np.linspace(low, min(high, economy.types_of(buyer).high), 121)

    if economy.unequal:
        names = [group_name(economy, buyer) for buyer in first_members(economy)]
        groups = {
            name: (types_of(buyer), optimal.virtual_value(types_of(buyer), usual, buyer=buyer))
            for buyer, name in enumerate(names)
        }
        sentence = favour_sentence(favour(optimal), (names[0], names[1]))
        return figures.scores_plot(groups, frame, f"For an audience of {usual:,}. {sentence}")
    theta = types_of(0)
    by_size = {
        size: (optimal.virtual_value(theta, size, ironed=False), optimal.virtual_value(theta, size))
        for size in (1, max(usual, min(economy.buyers, 2)))
    }
    return figures.virtual_plot(theta, by_size, frame)


def _crowd_plot(optimal: Solution, theta: Array, seed: int, frame: Frame) -> Plot:
    outcome = optimal.outcome(theta, seed)
    return figures.crowd_plot(
        theta,
        outcome,
        optimal.economy.worth_if_served(theta, outcome.audience),
        frame,
        optimal.economy.group_of > 0,
    )


@remembered
def _growth(inputs: AudienceInputs, factors: bool) -> Growth:
    def economy_of(buyers: int) -> Economy | None:
        # A typed formula may fail at other sizes than the chosen one; those are left out.
        with suppress(SettingError):
            return inputs.economy(buyers)
        return None

    return growth(economy_of, factors, inputs.draft)


@remembered
def _limit(inputs: AudienceInputs) -> LargeMarket | str:
    try:
        return large_market(inputs.worth, inputs.phi, cost=inputs.cost, types=inputs.distribution)
    except ValueError as error:
        return str(error)
