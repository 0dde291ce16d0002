"""From the texts of the address and the boxes to values, with a message for each bad one."""

from collections.abc import Iterable
from contextlib import suppress

from layouts.numbers import NOISE
from layouts.settings import SETTINGS, keys_of
from layouts.settings.economy import ECONOMY

from .view import NOT_USED, Values, View

DEFAULTS: Values = {key: setting.parse(setting.default) for key, setting in SETTINGS.items()}
DEFAULTS |= {"upload": None, "draft": False}


def read_state(query: dict[str, str], last_good: dict[str, str]) -> tuple[Values, dict[str, str]]:
    """A bad text keeps its last good value, or else its default. Unknown keys are ignored."""
    values, errors = dict(DEFAULTS), {}
    for key in query.keys() & SETTINGS.keys():
        try:
            values[key] = SETTINGS[key].parse(query[key])
        except ValueError as error:
            errors[key] = str(error)
            with suppress(ValueError, KeyError):
                values[key] = SETTINGS[key].parse(last_good[key])
    return values, errors


def applies(key: str, values: Values) -> bool:
    """Whether the choices that a setting depends on are all made."""
    when = SETTINGS[key].when
    return when is None or (values[when[0]] in when[1] and applies(when[0], values))


def described(keys: Iterable[str], values: Values) -> str:
    """The settings in one line of words, for paper."""
    kept = (key for key in keys if applies(key, values) and values[key] is not NOT_USED)
    return "; ".join(filter(None, (SETTINGS[key].phrase(values[key]) for key in kept)))


def settings_of(view: View, values: Values, plot: str = "") -> str:
    """Those that are in effect on the page, or in one of its plots."""
    # A setting that takes work to find is given as a function.
    own = {k: used() if callable(used) else used for k, used in view.used_by.get(plot, {}).items()}
    # What the page has worked out for an empty box may be a rounding error away from zero.
    chosen = {
        key: amount if abs(amount) > NOISE else 0
        for key, amount in view.chosen.items()
        if values[key] is None
    }
    in_effect = values | chosen | view.used | own
    line = described(dict.fromkeys([*view.controls, *own]), in_effect)
    pin = view.used.get("pin") if own.get("pin") is not NOT_USED else None
    return f"{line}. Pinned: {described(keys_of(*ECONOMY), pin)}" if pin else line
