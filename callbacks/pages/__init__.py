"""One function for each page, from the settings to its view."""

from collections.abc import Callable
from dataclasses import dataclass

from dash.development.base_component import Component

import layouts.pages.allocation
import layouts.pages.audience
import layouts.pages.benchmarks
import layouts.pages.learn
import layouts.pages.schemes
import layouts.pages.survey

from ..hosting.turns import HEAVY, MODERATE, QUICK, Lane
from ..view import Values, View
from . import allocation, audience, benchmarks, learn, schemes, survey


@dataclass(frozen=True)
class Page:
    skeleton: Callable[[], Component]
    view: Callable[[Values], View]


PAGES = {
    "": Page(layouts.pages.allocation.skeleton, allocation.view),
    "benchmarks": Page(layouts.pages.benchmarks.skeleton, benchmarks.view),
    "audience": Page(layouts.pages.audience.skeleton, audience.view),
    "schemes": Page(layouts.pages.schemes.skeleton, schemes.view),
    "data": Page(layouts.pages.survey.skeleton, survey.view),
    "learn": Page(layouts.pages.learn.skeleton, learn.view),
}


def lane_for(page: str, values: Values) -> Lane:
    """By whether a view takes thousandths, hundredths or whole seconds at worst."""
    if page == "learn" and (step := learn.current_step(values)):
        page = step.page
    curved = any(economy["dist"] != "uniform" for economy in (values, values["pin"] or values))
    if page == "audience" or values["upload"] or (page == "benchmarks" and curved):
        return HEAVY
    return MODERATE if curved or page in ("benchmarks", "schemes") else QUICK
