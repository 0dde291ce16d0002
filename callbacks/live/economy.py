"""From a room's settings, written as in the address, to its economy and its games."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import parse_qsl, urlencode

from classroom.limits import LARGEST_GROUP, LONGEST_SETTINGS, SMALLEST_GROUP
from classroom.refusals import Refused
from layouts.live.briefs import SCHEME_KEYS, title_of
from layouts.live.points import points
from layouts.pages.schemes import obstacle
from layouts.settings import SETTINGS, keys_of
from layouts.settings.audience import MARKET
from layouts.settings.economy import OWN_TYPES
from layouts.settings.kinds import quoted
from mechanism.experiment.catalogue import PLAYABLE, playable
from mechanism.experiment.playable import Playable
from mechanism.solving.solution import Solution

from ..economies import PAIR_KEYS, AudienceInputs, Pair
from ..hosting.turns import CLASS, TURNS
from ..recipes import second_recipe
from ..state import DEFAULTS, described, read_state
from ..weights import weighted

MARKET_KEYS = keys_of(*MARKET)
# How a class's screen names a setting, where the dashboard's words would be too long or in units.
IN_POINTS = {"c": "cost {}", "phi1": "φ(1) = {}", "phi2": "φ(2) = {}"}
SHORT_NAMES = {"g": "value", "income": "side income:", "dist": "types"}
# A scheme also answers to its name in the address.
GAMES = {key: key for key in PLAYABLE} | {short: key for key, short in SCHEME_KEYS.items()}


@contextmanager
def solver() -> Iterator[None]:
    """The work is finished even if the browser hangs up. A typed formula can fail at any type."""
    with TURNS.turn(CLASS, lambda: True):
        try:
            yield
        except ValueError as error:
            raise Refused(obstacle(error)) from None


def read_settings(given: Any) -> str:
    """Only the economy's keys are kept. Any key of the Audience page makes it that page's."""
    if not isinstance(given, str) or len(given) > LONGEST_SETTINGS:
        raise Refused(
            f"“settings” must be a text such as pi=5/8&c=1/4, of at most {LONGEST_SETTINGS:,} "
            "characters."
        )
    query = dict(parse_qsl(given.strip().removeprefix("?"), keep_blank_values=True))
    if unknown := sorted(query.keys() - SETTINGS.keys()):
        raise Refused(f"There is no setting called {quoted(unknown[0])}.")
    query = {key: text for key, text in query.items() if key in PAIR_KEYS + MARKET_KEYS}
    values, errors = read_state(query, {})
    if errors:
        raise Refused(" ".join(f"{SETTINGS[key].name}: {errors[key]}" for key in sorted(errors)))
    if values["dist"] == OWN_TYPES:
        raise Refused("Your data stays in your browser, so a room needs another kind of types.")
    if second_recipe(values):
        raise Refused(
            "A class needs equal buyers: every player is dealt a type from one deck. "
            "Set the second distribution to the same as the first."
        )
    if not SMALLEST_GROUP <= values["n"] <= LARGEST_GROUP:
        raise Refused(
            f"A class plays in groups of {SMALLEST_GROUP} to {LARGEST_GROUP}, but N is "
            f"{values['n']:,}. Change the number of buyers."
        )
    return urlencode(query, safe="/")


def spelt_out(settings: str) -> str:
    """With π and c, so that an export does not leave its reader to know the defaults."""
    given = dict(parse_qsl(settings, keep_blank_values=True))
    return urlencode({key: SETTINGS[key].default for key in ("pi", "c")} | given, safe="/")


def in_words(settings: str) -> tuple[int, list[str]]:
    """The group size; and short phrases for it, π, the cost, and whatever is not at its default."""
    query = dict(parse_qsl(settings, keep_blank_values=True))
    values = read_state(query, {})[0] | ({} if query.keys() & MARKET_KEYS else {"n": 2})
    unused = ["pi", "s"] * (values["g"] != "pi") + ["phi1", "phi2"] * (values["income"] != "pair")

    def phrase(key: str) -> str:
        if key in IN_POINTS:
            return IN_POINTS[key].format(points(values[key]))
        words = described([key], values)
        return f"{SHORT_NAMES[key]} {words.partition(': ')[2]}" if key in SHORT_NAMES else words

    told = (key for key in (*PAIR_KEYS, *MARKET_KEYS) if key not in (*unused, "n"))
    phrases = [phrase(key) for key in told if key in ("pi", "c") or values[key] != DEFAULTS[key]]
    return values["n"], [f"groups of {values['n']}", *filter(None, phrases)]


def economy_line(settings: str) -> str:
    return "; ".join(in_words(settings)[1])


def solution_of(settings: str) -> Solution:
    query = dict(parse_qsl(settings, keep_blank_values=True))
    values = read_state(query, {})[0]
    if query.keys() & MARKET_KEYS:
        return weighted(AudienceInputs.of(values), values["weight"], values["n"])[0]
    return weighted(Pair.of(values, draft=False), values["weight"])[0]


def rules_of(settings: str, format: str) -> Playable:
    return playable(solution_of(settings), GAMES[format])


def describe_economy(settings: str) -> dict[str, Any]:
    query, solution = dict(parse_qsl(settings, keep_blank_values=True)), solution_of(settings)
    formats = []
    for key in PLAYABLE:
        formats.append({"format": key, "title": title_of(key, solution), "obstacle": ""})
        try:
            playable(solution, key)
        except ValueError as error:
            formats[-1]["obstacle"] = obstacle(error)
    return {
        "economy": economy_line(settings),
        "page": "audience" if query.keys() & MARKET_KEYS else "",
        "buyers": solution.economy.buyers,
        "formats": formats,
    }
