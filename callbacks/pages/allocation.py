"""The Allocation page."""

from functools import cache

from layouts.exports.tikz import regions_tikz
from layouts.figures.base import FORMATS, Plot
from layouts.figures.formats import formats_plot
from layouts.figures.interim import lie_plot
from layouts.figures.regions import Regions, regions_plot
from layouts.pages import allocation as page
from layouts.settings import SETTINGS, keys_of
from layouts.settings.economy import OVERLAYS, PROBE
from mechanism.exhibits import explain, payoff_by_report
from mechanism.formats import compare_with, format_regions

from ..economies import PAIR_KEYS, Pair
from ..snippets import literal, pair_snippet
from ..view import Values, View
from .common import add_interim_plots, chosen_type, frame_of, is_exact, pair_view

OWN_CONTROLS = keys_of(*OVERLAYS, *PROBE)
DEFAULT_PAIR = {key: SETTINGS[key].parse(SETTINGS[key].default) for key in PAIR_KEYS}


def view(values: Values) -> View:
    pair = Pair.of(values)
    optimal, result = pair.solve(), pair_view(pair, *OWN_CONTROLS)
    pinned = Pair.of(values["pin"]).solve() if values["pin"] else None
    anatomy, frame, exact = optimal.anatomy(), frame_of(optimal, pair.scale), is_exact(optimal)
    theta = chosen_type(result, values, "t1", optimal), chosen_type(result, values, "t2", optimal)
    profile = explain(optimal, theta)

    @cache
    def overlays() -> dict[str, Regions]:
        shown = {s.key: format_regions(optimal, s.key) for s in OVERLAYS if values[s.key]}
        return shown | ({"pinned": pinned.regions()} if pinned else {})

    def regions() -> Plot:
        caption = page.regions_caption(anatomy, exact, bool(frame.ironed.size))
        more = {"ironed": frame.ironed, "overlays": overlays(), "marked": theta}
        return regions_plot(optimal.regions(), frame.window, caption, anatomy=anatomy, **more)  # type: ignore[arg-type]

    def regions_file() -> str:
        named = {FORMATS.get(key, ("Pinned",))[0]: other for key, other in overlays().items()}
        return regions_tikz(optimal.regions(), frame.window, anatomy, exact, named)

    def lie() -> Plot:
        size = len(profile.served)
        worth = float(optimal.economy.worth(theta[0], size)) if 0 in profile.served else 0.0
        return lie_plot(
            *payoff_by_report(optimal, profile), profile, worth - profile.payments[0], frame
        )

    result.plots = {
        "regions": regions,
        "formats": lambda: formats_plot(compare_with(optimal)),
        "lie": lie,
    }
    add_interim_plots(result, optimal, frame, pinned)
    result.files["regions.tex"] = regions_file
    result.texts |= page.headline_texts(optimal.expected(), pinned.expected() if pinned else None)
    result.texts |= page.regime_texts(anatomy) | page.profile_texts(profile)
    result.texts["landmarks"] = page.landmark_text(anatomy, exact)
    result.buttons["pin-button"] = (
        ("Unpin", {"pin": ""}) if pinned else ("Pin this setting", {"pin": _pin(values)})
    )
    result.python = lambda: pair_snippet(pair, theta)
    return result


def _pin(values: Values) -> str:
    changed = {
        key: values[key] for key in PAIR_KEYS if key == "pi" or values[key] != DEFAULT_PAIR[key]
    }
    return ";".join(
        f"{key}:{x if isinstance(x, str) else literal(x)}" for key, x in changed.items()
    )
