"""The Allocation page."""

from dataclasses import replace
from functools import cache

from layouts.exports.tikz import regions_tikz
from layouts.figures.base import Plot
from layouts.figures.interim import lie_plot
from layouts.figures.regions import Regions, overlay_label, regions_plot
from layouts.pages import allocation as page
from layouts.settings import SETTINGS, keys_of
from layouts.settings.economy import OVERLAYS, PROBE, WEIGHT
from mechanism.plot_data.pairs import explain, ironed_squares, overlay_regions, payoff_by_report

from ..economies import PAIR_KEYS, Pair
from ..snippets import literal, pair_snippet
from ..state import DEFAULTS, applies
from ..view import Values, View
from ..weights import headline_result, name_the_objective, weighted
from .common import add_interim_plots, chosen_type, formats_beside, frame_of, is_exact, pair_view

OWN_CONTROLS = keys_of(*OVERLAYS, *PROBE)


def view(values: Values) -> View:
    pair = Pair.of(values, values["draft"])
    (optimal, aim), result = weighted(pair, values["weight"]), pair_view(pair, *OWN_CONTROLS)
    pin = values["pin"]
    pinned = weighted(Pair.of(pin, values["draft"]), pin["weight"])[0] if pin else None
    result.is_draft |= bool(pinned and not pinned.expected().exact)
    anatomy, frame, exact = optimal.anatomy(), frame_of(optimal, pair.scale), is_exact(optimal)
    theta = chosen_type(result, values, "t1", optimal), chosen_type(result, values, "t2", optimal)
    profile, pinned_name = explain(optimal, theta), _pinned_name(values) if pinned else ""

    @cache
    def overlays() -> dict[str, Regions]:
        shown = {s.key: overlay_regions(optimal, s.key) for s in OVERLAYS if values[s.key]}
        return shown | ({f"Pinned: {pinned_name}": pinned.regions()} if pinned else {})

    def regions() -> Plot:
        caption = page.regions_caption(anatomy, exact, bool(frame.ironed.size))
        return regions_plot(
            optimal.regions(),
            frame.window,
            caption,
            anatomy=anatomy,
            ironed=ironed_squares(optimal),
            overlays=overlays(),
            marked=theta,
        )

    def regions_file() -> str:
        named = {overlay_label(key).partition(":")[0]: other for key, other in overlays().items()}
        return regions_tikz(optimal.regions(), frame.window, anatomy, exact, named)

    def lie() -> Plot:
        size = len(profile.served)
        worth = float(optimal.economy.worth(theta[0], size)) if 0 in profile.served else 0.0
        return lie_plot(
            *payoff_by_report(optimal, profile), profile, worth - profile.payments[0], frame
        )

    result.plots = {
        "regions": regions,
        "formats": lambda: formats_beside(optimal, aim),
        "lie": lie,
    }
    add_interim_plots(
        result, optimal, replace(frame, chosen=theta), (pinned_name, pinned) if pinned else None
    )
    result.files["regions.tex"] = regions_file
    result.texts |= page.headline_texts(
        headline_result(optimal, aim), aim, pinned.expected() if pinned else None
    )
    result.texts |= page.regime_texts(anatomy, aim) | page.profile_texts(profile)
    result.texts["landmarks"] = page.landmark_text(
        anatomy, exact, optimal.economy.distribution.high
    )
    result.texts["outcome"] += " This pair lies off the plot." * (max(theta) > frame.window[1])
    result.texts |= {name: aim.said(result.texts[name]) for name in ("outcome", "landmarks")}
    result.texts["rent-note"] = page.rent_note(aim)
    name_the_objective(result, aim, ("regions", "payment", "chance", "lie"), ("formats",))
    result.buttons["pin-button"] = (
        (f"Unpin {pinned_name}", {"pin": ""})
        if pinned
        else ("Pin this setting", {"pin": _pin(values)})
    )
    result.python = lambda: pair_snippet(pair, theta, aim.weight)
    return result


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
    named = _departures(values["pin"], values).items()
    return ", ".join(
        text if key == "dist" else f"{SETTINGS[key].name} = {text}"
        for key, text in named
        if applies(key, values["pin"])
    )
