"""The Python API of the first release. It may grow, but nothing here may go or change.

Each lambda stands for its signature. Results are reached through public calls alone.
"""

import inspect
from functools import cache, partial
from inspect import Parameter

import pytest

import mechanism
import mechanism.reading
from mechanism import Economy

FUNCTIONS = {
    mechanism: {
        "Economy": lambda buyers=2, cost=0.0, value=None, phi=None, types=None: ...,
        "all_pay": lambda optimal: ...,
        "certify": lambda economy, points=None, constraints="dominant": ...,
        "community_gifts": lambda optimal: ...,
        "compare": lambda economy, *, draws=None, seed=0: ...,
        "empirical": lambda values: ...,
        "exclusivity_bids": lambda optimal: ...,
        "large_market": lambda value, phi=None, *, cost=0.0, types=None: ...,
        "parse_formula": lambda text, names: ...,
        "pay_if_served": lambda optimal: ...,
        "read_values": lambda path, column=None, *, decimal=None: ...,
        "solve": lambda economy, *, draws=None, seed=0: ...,
        "two_humped": lambda fans=0.25, gap=0.5: ...,
    },
    mechanism.reading: {
        "Ambiguous": lambda message, option, choices: ...,
        "Reading": lambda values, skipped, column, columns, names, rows, decimal, warnings: ...,
        "SkippedRow": lambda line, text, reason: ...,
        "read_bytes": lambda data, column=None, *, decimal=None: ...,
        "read_values": lambda path, column=None, *, decimal=None: ...,
    },
}

GAMES = {"all_pay": 5 / 8, "pay_if_served": 1, "community_gifts": 3 / 8, "exclusivity_bids": 5 / 8}
FORMATS = (
    "optimal",
    "posted_price",
    "crowdfunding",
    "myerson",
    "guth_hellwig",
    "cornelli",
    "first_best",
)
EXPECTED = """profit welfare buyer_surplus provision_probability audience audience_distribution
    method standard_error errors status price minimum_backers exact"""

ATTRIBUTES = {
    "Economy": "buyers cost value phi types distribution weights net_income sizes",
    "Solution": "economy draws seed status trivial",
    "Outcome": "served audience payments",
    "Interim": """theta probability by_audience payment utility method probability_error
        payment_error""",
    "Expected": EXPECTED,
    "Cutoffs": "types audiences payments",
    "Anatomy": "regime relation x y z lowest_served lowest_with_top_contract",
    "Check": "name holds detail",
    "Certificate": "programme_profit solver_profit constraints points unit agrees",
    "LargeMarket": "cutoff price share audience rationed settled",
    "Tier": "name start stop price extra",
    "Prospect": "probability payment payoff",
    "played": "served audience payments",
    "Reading": "values skipped column columns names rows decimal warnings",
    "SkippedRow": "line text reason",
    "Ambiguous": "option choices",
    "Formula": "text uses",
    "empirical": "atoms chances counts total low high mean",
    "two_humped": "pdf cdf ppf mean support rvs",
    **dict.fromkeys(GAMES, "tiers parts method"),
    **dict.fromkeys(FORMATS, EXPECTED),
}

GAME_METHODS = {
    "action": lambda theta: ...,
    "play": lambda actions, seed=None: ...,
    "prospect": lambda theta, actions: ...,
}
METHODS = {
    "Economy": {
        "from_pi": lambda pi, cost=0.0, phi=(0.0, 0.0), *, scale=1.0, types=None: ...,
        "worth": lambda theta, size: ...,
        "worth_if_served": lambda theta, size: ...,
    },
    "Solution": {
        "anatomy": lambda: ...,
        "assumptions": lambda: ...,
        "cutoffs": lambda others, wins_ties=True: ...,
        "expected": lambda: ...,
        "interim": lambda theta: ...,
        "outcome": lambda theta, seed=None: ...,
        "regions": lambda: ...,
        "virtual_value": lambda theta, audience=1, ironed=True: ...,
    },
    "Formula": {"__call__": lambda **arrays: ...},
    "empirical": {"quantile": lambda share: ..., "survival": lambda theta: ...},
    **dict.fromkeys(GAMES, GAME_METHODS),
}


@cache
def results():
    economy = Economy.from_pi(5 / 8, 1 / 4)
    optimal = mechanism.solve(economy)
    games = {
        name: getattr(mechanism, name)(mechanism.solve(Economy.from_pi(pi, 1 / 4)))
        for name, pi in GAMES.items()
    }
    game, reading = games["exclusivity_bids"], mechanism.reading.read_bytes(b"bid\n1\nx\n2\n")
    with pytest.raises(mechanism.reading.Ambiguous) as question:
        mechanism.reading.read_bytes(b"1.500\n2.250\n")
    return {
        "Economy": economy,
        "Solution": optimal,
        "Outcome": optimal.outcome([0.8, 0.75]),
        "Interim": optimal.interim([0.5]),
        "Expected": optimal.expected(),
        "Cutoffs": optimal.cutoffs([0.75]),
        "Anatomy": optimal.anatomy(),
        "Check": optimal.assumptions()[0],
        "Certificate": mechanism.certify(economy, 5),
        "LargeMarket": mechanism.large_market(lambda theta, k, n: theta),
        "Tier": game.tiers[0],
        "Prospect": game.prospect(0.9, game.action(0.9)),
        "played": game.play(game.action([0.9, 0.3])),
        "Reading": reading,
        "SkippedRow": reading.skipped[0],
        "Ambiguous": question.value,
        "Formula": mechanism.parse_formula("k", ("k",)),
        "empirical": mechanism.empirical([1, 2]),
        "two_humped": mechanism.two_humped(),
        **games,
        **mechanism.compare(economy),
    }


def broken_parameters(promise, function):
    """Those that would break a call written for `promise`."""
    before, now = (inspect.signature(one).parameters for one in (promise, function))

    def kept(place, old):
        if (new := now.get(old.name)) is None:
            return False
        if old.kind is Parameter.POSITIONAL_OR_KEYWORD and list(now).index(old.name) != place:
            return False
        widened = (old.kind, new.kind) == (Parameter.KEYWORD_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
        return (widened or new.kind is old.kind) and old.default in (Parameter.empty, new.default)

    def required(new):
        gathers = new.kind in (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
        return new.default is Parameter.empty and not gathers

    changed = [old.name for place, old in enumerate(before.values()) if not kept(place, old)]
    return changed + [new.name for new in now.values() if new.name not in before and required(new)]


@pytest.mark.parametrize(
    ("function", "broken"),
    [
        (lambda a, b=1, *, c=2: ..., []),
        (lambda a=0, b=1, c=2, d=3, **more: ..., []),
        (lambda a, b=0, *, c=2: ..., ["b"]),
        (lambda a, b, *, c=2: ..., ["b"]),
        (lambda a, d=3, b=1, *, c=2: ..., ["b"]),
        (lambda a, *, b=1, c=2: ..., ["b"]),
        (lambda a, /, b=1, *, c=2: ..., ["a"]),
        (lambda a, b=1, *, d: ..., ["c", "d"]),
    ],
)
def test_the_comparison_allows_additions_and_nothing_else(function, broken):
    assert broken_parameters(lambda a, b=1, *, c=2: ..., function) == broken


@pytest.mark.parametrize(
    ("module", "name"), [(module, name) for module in FUNCTIONS for name in FUNCTIONS[module]]
)
def test_functions(module, name):
    assert name in module.__all__
    assert broken_parameters(FUNCTIONS[module][name], getattr(module, name)) == []


@pytest.mark.parametrize("result", ATTRIBUTES)
def test_attributes(result):
    has = partial(hasattr, results()[result])
    assert [name for name in ATTRIBUTES[result].split() if not has(name)] == []


@pytest.mark.parametrize(
    ("result", "name"), [(result, name) for result in METHODS for name in METHODS[result]]
)
def test_methods(result, name):
    assert broken_parameters(METHODS[result][name], getattr(results()[result], name)) == []


def test_what_the_defaults_of_none_stand_for():
    spelled_out = Economy(2, 0, value=[1, 1], phi=[0, 0])
    for economy in (Economy(), spelled_out):
        assert mechanism.solve(economy).expected().profit == pytest.approx(1 / 2)


def test_the_readers_classes_and_limits():
    reading = mechanism.reading
    for name in ("Reading", "SkippedRow", "Ambiguous"):
        assert isinstance(results()[name], getattr(reading, name))
    assert issubclass(reading.Ambiguous, ValueError)
    assert {"MAX_BYTES", "MAX_ROWS"} <= set(reading.__all__)
    assert reading.MAX_BYTES >= 10 * 2**20
    assert reading.MAX_ROWS >= 200_000
