"""The Your data page. The browser sends the answers with each request; nothing is kept."""

from functools import partial

import numpy as np

from layouts.exports.tables import to_csv
from layouts.figures import survey as figures
from layouts.figures.base import steady
from layouts.pages import advice as words
from layouts.pages import survey as page
from layouts.settings import keys_of
from layouts.settings.activities import ANY_MONEY, MOST_BIDS, SELLER
from layouts.settings.seller import EFFECT_SHAPES
from mechanism import Economy, empirical, parse_formula
from mechanism.advice.alternatives import alternatives
from mechanism.advice.market import BySize, Market, alike
from mechanism.advice.real_bids import run_on_bids
from mechanism.advice.study import Study
from mechanism.reading.demand import BRACKETS, YES_OR_NO
from mechanism.support.arguments import Array

from ..recipes import FACTORIES, Recipe
from ..snippets import advice_snippet, literal, sale_snippet
from ..uploads import Upload
from ..view import Values, View

USUAL_CUSTOMERS = 1000


def view(values: Values) -> View:
    upload: Upload | None = values["upload"]
    result = View(keys_of(*SELLER), visible={"survey": False, "room": False})
    if upload is None:
        result.python = lambda: "# Bring some values first.\n"
        return result
    if values["use"] == "room" and (obstacle := _why_not_bids(upload)):
        result.errors["use"] = obstacle
    as_bids, count = values["use"] == "room" and not result.errors, upload.values.size
    buyers = count if as_bids else _buyers(values, count)
    result.chosen = _usual_settings(upload, buyers)
    result.spans = _spans(upload.typical, result.chosen["prior_mean"], buyers)
    settled = values | {key: usual for key, usual in result.chosen.items() if values[key] is None}
    if as_bids:
        _show_sale(result, settled, upload, prior_from_bids=values["prior_mean"] is None)
    else:
        _show_advice(result, settled, values, upload)
    return result


def _buyers(values: Values, answers: int) -> int:
    return alike(
        values["customers"] or min(answers, USUAL_CUSTOMERS), (values["alike"] or 100) / 100
    )


def _why_not_bids(upload: Upload) -> str:
    if upload.demand.kind == YES_OR_NO:
        return "A yes or no to an offer is not a bid, so your rows are shown as a survey."
    if (count := upload.values.size) > MOST_BIDS:
        return (
            f"A room holds at most {MOST_BIDS:,} bids, "
            f"so your {count:,} rows are shown as a survey."
        )
    return ""


def _usual_settings(upload: Upload, buyers: int) -> dict[str, float]:
    """For the boxes that are left empty."""
    types = upload.demand.supported
    audience = buyers * types.survival(np.array(types.best_price))
    return {
        "customers": min(upload.values.size, USUAL_CUSTOMERS),
        "alike": 100,
        "prior_mean": float(upload.values.mean()) or 1.0,
        "imagined": max(round(float(f"{audience:.2g}")), 1),
        "places": max(round(float(f"{audience / 2:.2g}")), 1),
    }


def _spans(typical: float, mean: float, buyers: int) -> dict[str, tuple[float, float, float]]:
    each, usual, total = (
        min(steady(10.0 ** np.floor(np.log10(x)), x), ANY_MONEY[1] / 4)
        for x in (typical, mean, typical * buyers)
    )
    return {
        "budget": (0, total, total / 200),
        "grant": (0, total, total / 200),
        "grant_at": (1, max(buyers, 100), 1),
        "per_viewer": (-each, each, each / 100),
        "versus": (0, 4 * each, each / 20),
        "prior_mean": (usual / 50, 4 * usual, usual / 50),
    }


def _side_income(values: Values) -> tuple[BySize, str]:
    """As a function and as code."""
    per_head, grant, threshold = values["per_viewer"], values["grant"], values["grant_at"]
    code = f"{literal(per_head)} * k + {literal(grant)} * (k >= {threshold})"
    return lambda size: per_head * size + grant * (size >= threshold), code


def _show_advice(result: View, values: Values, typed: Values, upload: Upload) -> None:
    """`typed` still has None for each box that was left empty."""
    audience, effect, (phi, phi_code) = values["customers"], values["effect"], _side_income(values)
    shape = EFFECT_SHAPES.get(effect, "").format_map(values)
    formula = parse_formula(shape, ("k",)) if shape else None

    def worth(theta: Array, size: Array) -> Array:
        return theta * (formula(k=size) if formula else np.ones(np.shape(size)))

    def market_for(answers: int) -> Market:
        buyers = _buyers(typed, answers)
        seats = min(values["places"], buyers) if effect == "seats" else buyers
        return Market(buyers, values["budget"], worth, True, phi, seats, values["fee"] / 100)

    study = Study(upload.demand, market := market_for(upload.values.size), values["draft"])
    doubts = alternatives(study, upload.doubts, market_for)
    covered = values["reveal"] == "0" or (values["projector"] and not values["reveal"])
    result.is_draft = study.draft
    result.visible |= {"survey": True, "covered": covered}
    result.visible |= dict.fromkeys(page.ANSWERS, not covered)
    result.visible["takeup-figure"] = bool(not covered and effect == "together")
    on_a_slide = values["projector"] or values["stop"] or values["plot"]
    result.visible["earnings-figure"] = bool(
        not covered and (on_a_slide or words.formats_differ(study))
    )
    result.visible["doubt"] = bool(doubts and not covered)
    hopes = typed["alike"] is None and audience > upload.values.size and study.best
    result.visible["ask-alike"] = bool(hopes and not (covered or doubts))
    result.buttons["raise-cost"] = _raising_the_cost(values, study)
    texts = words.advice_texts(study, audience, doubts)
    result.texts = dict.fromkeys(texts, "") if covered else texts
    result.plots = {
        "demand": lambda: figures.demand_plot(upload.demand, None if covered else study.best),
        "profit": lambda: figures.profit_plot(study, values["versus"]),
        "earnings": lambda: figures.earnings_plot(study, words.earnings_caption(study)),
        "virtual": lambda: figures.virtual_plot(upload.demand, study.best),
    }
    if effect == "together":
        result.plots["takeup"] = lambda: figures.take_up_plot(study)
    result.python = lambda: advice_snippet(
        upload, market, audience, values["alike"], shape, phi_code
    )


def _raising_the_cost(values: Values, study: Study) -> tuple[str, dict[str, str]]:
    """For a clicker in the plan: a cost that takes about all that a posted price brings in."""
    if not (values["stop"] and study.best and not values["budget"]):
        return "", {}
    cost = float(f"{study.best.profit:.2g}")
    return f"Try a cost of {study.demand.money(cost)}", {"budget": f"{cost:.10g}"}


def _prior(values: Values) -> Recipe | None:
    recipes = {
        "uniform": ("stats.uniform", (0, 2 * values["prior_mean"])),
        "exponential": ("stats.expon", (0, values["prior_mean"])),
    }
    return recipes.get(values["prior"])


def _show_sale(result: View, values: Values, upload: Upload, prior_from_bids: bool) -> None:
    bids, demand, prior, (phi, phi_code) = (
        upload.values,
        upload.demand,
        _prior(values),
        _side_income(values),
    )
    # The ends of very many brackets may have been rounded, so the prior takes the bids themselves.
    types = FACTORIES[prior[0]](*prior[1]) if prior else empirical(bids)
    economy = Economy(bids.size, values["budget"], None, phi(np.arange(1, bids.size + 1)), types)
    sale = run_on_bids(economy, bids)
    rows = partial(page.sale_rows, upload.names(), bids, sale)
    result.visible["room"] = True
    result.texts["room-caution"] = page.sale_caution(
        int((bids > economy.distribution.high).sum()),
        prior_from_bids or prior is None,
        demand.kind == BRACKETS,
    )
    result.panels["room-table"] = page.sale_table(
        rows(page.ROWS_ON_THE_PAGE), bids.size, demand.money
    )
    caption = page.sale_caption(sale, demand.money, values["budget"], values["prior"])
    result.plots["bids"] = lambda: figures.sale_plot(bids, sale.served, sale.payments, caption)
    result.files["room.csv"] = lambda: to_csv(page.SALE_COLUMNS, rows(bids.size))
    result.python = lambda: sale_snippet(upload, values["budget"], phi_code, prior)
