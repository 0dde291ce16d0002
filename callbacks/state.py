"""From the texts of the address and the boxes to values, with a message for each bad one."""

from collections.abc import Iterable
from contextlib import suppress

from layouts.settings import SETTINGS

from .view import Values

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
    phrases = (SETTINGS[key].phrase(values[key]) for key in keys if applies(key, values))
    return "; ".join(filter(None, phrases))
