"""The Allocation page."""

from dataclasses import replace

from dash import html

from layouts.figures.base import Plot
from layouts.figures.formats import SHARING_HELPS, elsewhere
from layouts.figures.interim import lie_plot
from layouts.figures.solved import frame_of, is_exact, regions_of
from layouts.objective import Objective
from layouts.pages import allocation as page
from layouts.pages import formulas
from layouts.pages.working import working_texts
from layouts.settings import SETTINGS, keys_of
from layouts.settings.economy import OVERLAYS, PROBE, REPORT, WEIGHT
from mechanism.formats.comparison import gain_over_a_price
from mechanism.plot_data.curves import plot_window
from mechanism.plot_data.pairs import explain, overlay_regions, payoff_by_report
from mechanism.solving.solution import Solution, mechanism_of

from ..economies import PAIR_KEYS, Pair
from ..memory import remembered
from ..snippets import beside, literal, overlays, pair_snippet
from ..state import DEFAULTS, applies
from ..view import NOT_USED, Values, View
from ..weights import headline_result, name_the_objective, weighted
from .common import add_interim_plots, chosen_type, formats_beside, pair_view

OWN_CONTROLS = keys_of(*OVERLAYS, *PROBE, REPORT)


def view(values: Values) -> View:
    pair = Pair.of(values, values["draft"])
    (optimal, aim), result = weighted(pair, values["weight"]), pair_view(pair, *OWN_CONTROLS)
    pin = values["pin"]
    pinned = weighted(Pair.of(pin, values["draft"]), pin["weight"])[0] if pin else None
    result.is_draft |= bool(pinned and not pinned.expected().exact)
    economy, maths = optimal.economy, values["maths"]
    frame = frame_of(optimal, pair.scale, maths=maths)
    anatomies = [optimal.anatomy(buyer) for buyer in range(len(economy.groups))]
    theta = (
        chosen_type(result, values, "t1", optimal),
        chosen_type(result, values, "t2", optimal, buyer=1),
    )
    result.spans["report"], result.chosen["report"] = result.spans["t1"], theta[0]
    report = (
        theta[0] if values["report"] is None else chosen_type(result, values, "report", optimal)
    )
    profile, pinned_name = explain(optimal, theta), _pinned_name(values) if pinned else ""

    overlaid = [setting.key for setting in OVERLAYS if values[setting.key]]

    def regions() -> Plot:
        others = {key: overlay_regions(optimal, key) for key in overlaid}
        others |= {f"Pinned: {pinned_name}": pinned.regions()} if pinned else {}
        return regions_of(optimal, maths=maths, overlays=others, marked=theta)

    def lie() -> Plot:
        size = len(profile.served)
        worth = float(optimal.economy.worth(theta[0], size)) if 0 in profile.served else 0.0
        honest, own_frame = worth - profile.payments[0], replace(frame, window=plot_window(optimal))
        return lie_plot(*payoff_by_report(optimal, profile), theta[0], report, honest, own_frame)

    result.plots = {
        "regions": regions,
        "formats": lambda: _formats(pair, optimal, aim),
        "lie": lie,
    }
    add_interim_plots(
        result, optimal, replace(frame, chosen=theta), (pinned_name, pinned) if pinned else None
    )
    result.texts |= page.headline_texts(
        headline_result(optimal, aim), aim, maths, pinned.expected() if pinned else None
    )
    result.texts |= page.regime_texts(anatomies, aim, maths) | page.profile_texts(profile)
    result.texts |= working_texts(profile.working, 2)
    result.texts["landmarks"] = (
        page.searched_landmark_text(anatomies)
        if economy.unequal
        else page.landmark_text(anatomies[0], is_exact(optimal), economy.distribution.high)
    )
    off_the_plot = any(own > plot_window(optimal, buyer)[1] for buyer, own in enumerate(theta))
    result.texts["outcome"] += " This pair lies off the plot." * off_the_plot
    result.texts |= {name: aim.said(result.texts[name]) for name in ("outcome", "landmarks")}
    if maths:
        _add_formulas(result, optimal)
    result.texts["rent-note"] = page.rent_note(aim)
    name_the_objective(result, aim, ("regions", "payment", "chance", "lie"), ("formats",))
    result.buttons["pin-button"] = (
        (f"Unpin {pinned_name}", {"pin": ""})
        if pinned
        else ("Pin this setting", {"pin": _pin(values)})
    )
    if pinned:
        result.used["pin"] = pin | {"weight": pinned.weight}
    result.used_by = {name: {"report": NOT_USED} for name in ("regions", "payment", "chance")}
    result.used_by["formats"] = dict.fromkeys(("pin", "report", *keys_of(*PROBE)), NOT_USED)
    result.used_by["lie"] = {"pin": NOT_USED}

    def python() -> str:
        earlier = beside("pinned", Pair.of(pin, draft=False), pinned.weight) if pinned else []
        return pair_snippet(pair, theta, aim.weight, more=overlays(overlaid) + earlier)

    result.python = python
    return result


def _formats(pair: Pair, optimal: Solution, aim: Objective) -> Plot:
    """A newcomer should not conclude from one close race that a price is always good enough."""
    drawn = formats_beside(optimal, aim)
    if not is_exact(optimal) or optimal.economy.unequal:
        return drawn
    there = _gain_with_sharing(pair.at("pi", SHARING_HELPS))
    return replace(drawn, caption=elsewhere(gain_over_a_price(optimal), there) + drawn.caption)


@remembered
def _gain_with_sharing(pair: Pair) -> float | None:
    return gain_over_a_price(pair.solve())


def _add_formulas(view: View, optimal: Solution) -> None:
    uniform = mechanism_of(optimal).rule.has_straight_edges
    pieces = formulas.pieces_by_buyer(optimal.economy, optimal.weight) if uniform else None
    obstacle = formulas.NOT_FRACTIONS if uniform else formulas.NOT_UNIFORM
    view.panels["formulas"] = formulas.formulas_panel(pieces) if pieces else html.P(obstacle)
    view.texts["latex"] = formulas.formulas_latex(pieces or [])


def _departures(values: Values, *others: Values) -> dict[str, str]:
    """π, and whatever else differs from its default or in one of the others."""
    usual = (DEFAULTS, *others)
    changed = (k for k in PAIR_KEYS if k == "pi" or any(values[k] != other[k] for other in usual))
    return {key: _typed(values[key]) for key in changed}


def _typed(value: str | float | None) -> str:
    return WEIGHT.word if value is None else value if isinstance(value, str) else literal(value)


def _pin(values: Values) -> str:
    return ";".join(f"{key}:{text}" for key, text in _departures(values).items())


def _pinned_name(values: Values) -> str:
    def phrase(key: str, text: str) -> str:
        if key == "dist2":
            return f"buyer 2 {text}" if text else "equal buyers"
        return text if key == "dist" else f"{SETTINGS[key].name} = {text}"

    named = _departures(values["pin"], values).items()
    return ", ".join(phrase(key, text) for key, text in named if applies(key, values["pin"]))
