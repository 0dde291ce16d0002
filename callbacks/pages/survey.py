"""The Your data page. The browser sends the values with each request; nothing is kept."""

from dataclasses import replace
from functools import partial

import numpy as np

from layouts.exports.tables import to_csv
from layouts.figures import survey as figures
from layouts.figures.base import steady
from layouts.pages import survey as page
from layouts.settings import keys_of
from layouts.settings.activities import MOST_BIDS, SELLER
from mechanism import Economy, empirical
from mechanism.formats.advice import advice_draws, advise, run_room

from ..economies import FACTORIES, Recipe
from ..snippets import data_snippet, literal
from ..uploads import Upload
from ..view import Values, View

USUAL_CUSTOMERS = 1000


def view(values: Values) -> View:
    upload: Upload | None = values["upload"]
    result = View(keys_of(*SELLER), visible={"survey": False, "room": False})
    if upload is None:
        result.python = lambda: "# Bring some values first.\n"
        return result
    count, positive = upload.values.size, upload.values[upload.values > 0]
    typical = float(np.median(positive)) if positive.size else 1.0
    in_room = values["use"] == "room"
    if in_room and count > MOST_BIDS:
        result.errors["use"] = (
            f"A room holds at most {MOST_BIDS:,} bids, "
            f"so your {count:,} rows are shown as a survey."
        )
        in_room = False
    result.chosen = {"customers": min(count, USUAL_CUSTOMERS), "prior_mean": typical}
    buyers = count if in_room else values["customers"] or min(count, USUAL_CUSTOMERS)
    each, total = (steady(10.0 ** np.floor(np.log10(x)), x) for x in (typical, typical * buyers))
    result.spans = {
        "budget": (0, total, total / 200),
        "grant": (0, total, total / 200),
        "per_viewer": (-each, each, each / 100),
        "prior_mean": (each / 50, 4 * each, each / 50),
    }
    sizes = np.arange(1, buyers + 1)
    phi = values["per_viewer"] * sizes + values["grant"] * (sizes >= values["grant_at"])
    phi_code = (
        f"{literal(values['per_viewer'])} * k + "
        f"{literal(values['grant'])} * (k >= {values['grant_at']})"
    )
    prior = _prior(values, typical) if in_room else None
    types = FACTORIES[prior[0]](*prior[1]) if prior else empirical(upload.values)
    economy = Economy(buyers, values["budget"], None, phi, types)
    draws = None
    if in_room:
        _show_room(
            result, economy, upload, prior_from_bids=prior is None or values["prior_mean"] is None
        )
    else:
        result.is_draft = values["draft"]
        advice = advise(replace(economy, types=types.drafted()) if result.is_draft else economy)
        price, draws = (
            advice.formats[advice.recommended or "posted_price"].price,
            advice_draws(buyers),
        )
        covered = values["reveal"] == "0" or (values["projector"] and not values["reveal"])
        result.visible |= {"survey": True, "covered": covered} | dict.fromkeys(
            page.ANSWERS, not covered
        )
        result.texts = page.advice_texts(advice, count)
        result.plots = {
            "demand": lambda: figures.demand_plot(types, None if covered else price),
            "virtual": lambda: figures.virtual_plot(types, price),
            "earnings": lambda: figures.earnings_plot(advice, page.earnings_caption(advice)),
        }
        if covered:
            result.texts = dict.fromkeys(result.texts, "")
    result.python = lambda: data_snippet(buyers, values["budget"], phi_code, prior, draws)
    return result


def _prior(values: Values, typical: float) -> Recipe | None:
    mean = values["prior_mean"] or typical
    recipes = {
        "uniform": ("stats.uniform", (0, 2 * mean)),
        "exponential": ("stats.expon", (0, mean)),
    }
    return recipes.get(values["prior"])


def _show_room(result: View, economy: Economy, upload: Upload, prior_from_bids: bool) -> None:
    bids = upload.values
    room = run_room(economy, bids)
    rows = partial(page.room_rows, upload.names(), bids, room)
    result.visible["room"] = True
    result.texts["room-caution"] = page.room_caution(
        int((bids > economy.distribution.high).sum()), prior_from_bids
    )
    result.panels["room-table"] = page.room_table(rows(page.ROWS_ON_THE_PAGE), bids.size)
    result.plots["bids"] = lambda: figures.room_plot(
        bids, room.served, room.payments, page.room_caption(room)
    )
    result.files["room.csv"] = lambda: to_csv(page.ROOM_COLUMNS, rows(bids.size))
