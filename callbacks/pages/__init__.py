"""One function for each page, from the settings to its view."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from dash.development.base_component import Component

import layouts.pages.allocation
import layouts.pages.audience
import layouts.pages.be_the_seller
import layouts.pages.benchmarks
import layouts.pages.learn
import layouts.pages.schemes
import layouts.pages.survey

from ..own_types import in_own_money, with_types_at_hand
from ..slides import current_step, present
from ..state import settings_of
from ..view import Values, View
from . import allocation, audience, be_the_seller, benchmarks, learn, schemes, survey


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
    "seller": Page(layouts.pages.be_the_seller.skeleton, be_the_seller.view),
}


def view_of(page: str, values: Values) -> View:
    view = PAGES[page].view(with_types_at_hand(values))
    in_own_money(view, values)
    view.texts["settings"] = settings_of(view, values)
    # A slide shows few controls, but its downloads name them all.
    view.describe = partial(settings_of, replace(view), values)
    if page == "learn" and (step := current_step(values)):
        present(view, step, values)
    return view
