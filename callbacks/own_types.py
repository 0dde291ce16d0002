"""An upload as the distribution of types, on the pages that otherwise take a named one."""

import math

import numpy as np

from layouts.numbers import counted
from layouts.settings import SETTINGS
from layouts.settings.economy import OWN_TYPES
from layouts.settings.kinds import Number
from mechanism.reading.demand import AMOUNTS

from .recipes import MOST_VALUES
from .uploads import Upload
from .view import Values, View

MONEY_KEYS = ("c", "phi1", "phi2", "perhead", "sponsor")
TYPE_KEYS = ("t1", "t2", "type")


def _obstacle(upload: Upload | None) -> str:
    if upload is None:
        return "This browser holds no answers yet. Bring some on Your data."
    return "Your answers all come to the same value." * (upload.demand.cautious.atoms.size < 2)


def with_types_at_hand(values: Values) -> Values:
    """Uniform types stand in where a link asks for an upload that is missing or has no spread."""

    def usable(economy: Values) -> Values:
        missing = economy["dist"] == OWN_TYPES and _obstacle(values["upload"])
        return economy | {"upload": values["upload"]} | ({"dist": "uniform"} if missing else {})

    return usable(values) | {"pin": values["pin"] and usable(values["pin"])}


def in_own_money(view: View, values: Values) -> None:
    if values["dist"] != OWN_TYPES or "dist" not in view.controls:
        return
    if obstacle := _obstacle(upload := values["upload"]):
        view.errors["dist"], view.used["dist"] = f"{obstacle} Uniform types stand in.", "uniform"
        return
    unit = float(f"{2 * upload.typical:.1g}")
    for key in MONEY_KEYS:
        setting = SETTINGS[key]
        assert isinstance(setting, Number)
        low, high, step = view.spans.get(key, setting.slider)
        view.spans[key] = unit * low, unit * high, unit * step
    # Buyer 2 keeps his own range if he has other types.
    for key in (view.spans.keys() & TYPE_KEYS) - ({"t2"} if values["dist2"] else set()):
        low, high = upload.demand.cautious.low, upload.demand.cautious.high
        step = 10.0 ** math.floor(math.log10(unit / 100))
        view.spans[key] = low, max(high, low + step), step
    view.texts["types-note"] = _note(upload)


def _note(upload: Upload) -> str:
    demand, types = upload.demand, upload.demand.cautious
    note = (
        f"Your {counted(demand.size, 'answer')}, cautiously read, run from "
        if demand.kind != AMOUNTS
        else f"Your {counted(demand.size, 'answer')} run from "
    ) + f"{demand.money(types.low)} to {demand.money(types.high)}."
    if types.atoms.size > MOST_VALUES:
        note += f" Here they are rounded down to at most {MOST_VALUES:,} different values."
    revenue = types.atoms * np.cumsum(types.chances[::-1])[::-1]
    if types.atoms[revenue.argmax()] > demand.supported.high:
        note += " A few very high ones decide these results; you can leave them out on Your data."
    return note
