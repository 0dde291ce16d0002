"""The Python API of every release. It may grow, but nothing here may go or change.

Each lambda or empty function stands for its signature. Results are reached through public calls
alone, and test_results.py compares their values.
"""

import inspect
from functools import cache, partial
from inspect import Parameter

import pytest

import clubgood
import clubgood.reading
import mechanism
import mechanism.reading
from mechanism import Economy


def certify(economy, points=None, constraints="dominant", *, weight=0, break_even=False): ...


def read_bytes(
    data, column=None, decimal=None, answer=None, *, sheet=None, codes=None, per_person=None,
    leave_out=(), keep=(), counts=None, most_names=mechanism.reading.MAX_ROWS,
): ...  # fmt: skip


def make_reading(
    values, skipped, column, columns, names, rows, decimal, warnings,
    kind="amounts", upper=None, currency="", answer=None, sheet=None, sheets=(),
): ...  # fmt: skip


# Where a release added parameters, this is its signature, which takes every earlier call too.
FUNCTIONS = {
    mechanism: {
        "Economy": lambda buyers=2, cost=0.0, value=None, phi=None, types=None: ...,
        "advise": lambda reading, buyers=None, cost=0, value=None, phi=None, *, seats=None: ...,
        "all_pay": lambda optimal: ...,
        "certify": certify,
        "community_gifts": lambda optimal: ...,
        "compare": lambda economy, *, draws=None, seed=0: ...,
        "empirical": lambda values, weights=None: ...,
        "exclusivity_bids": lambda optimal: ...,
        "frontier": lambda economy, weights=None, *, draws=None, seed=0: ...,
        "large_market": lambda value, phi=None, *, cost=0.0, types=None: ...,
        "parse_formula": lambda text, names: ...,
        "pay_if_served": lambda optimal: ...,
        "read_values": lambda path, column=None, decimal=None, answer=None: ...,
        "second_best": lambda economy, *, draws=None, seed=0: ...,
        "selling_format": lambda economy, key, *, draws=None, seed=0: ...,
        "solve": lambda economy, *, weight=0, draws=None, seed=0: ...,
        "two_humped": lambda fans=0.25, gap=0.5: ...,
    },
    mechanism.reading: {
        "Ambiguous": lambda message, option, choices: ...,
        "Reading": make_reading,
        "SkippedRow": lambda line, text, reason: ...,
        "read_bytes": read_bytes,
        "read_values": lambda path, column=None, decimal=None, answer=None: ...,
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
RUNNABLE = (*FORMATS, "serial", "equal_shares")
EXPECTED = """profit welfare buyer_surplus provision_probability audience audience_distribution
    method standard_error errors status price minimum_backers exact"""

ATTRIBUTES = {
    "Economy": "buyers cost value phi types distribution weights net_income sizes",
    "Solution": "economy draws seed status trivial weight",
    "SecondBest": "economy draws seed status trivial weight note lottery",
    "Frontier": """weight profit buyer_surplus welfare profit_error welfare_error method status
        note""",
    "Advice": """format price minimum_backers profit profit_range critical_mass profits warnings
        method""",
    **{f"running {key}": "economy key draws seed strategy_proof incentives" for key in RUNNABLE},
    "incentives": "name holds detail",
    "Outcome": "served audience payments",
    "Interim": """theta probability by_audience payment utility method probability_error
        payment_error""",
    "Expected": EXPECTED,
    "Cutoffs": "types audiences payments",
    "Anatomy": "regime relation x y z lowest_served lowest_with_top_contract",
    "Check": "name holds detail",
    "Certificate": """programme_profit solver_profit constraints points unit agrees objective
        programme_value solver_value""",
    "LargeMarket": "cutoff price share audience rationed settled",
    "Tier": "name start stop price extra",
    "Prospect": "probability payment payoff",
    "played": "served audience payments",
    "Reading": """values skipped column columns names rows decimal warnings kind upper types
        inferred set_aside answer sheet sheets currency""",
    "SkippedRow": "line text reason",
    "Ambiguous": "option choices examples",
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
IN_A_NOTEBOOK = {"_repr_html_": lambda: ...}
RUNNING_METHODS = IN_A_NOTEBOOK | {
    "expected": lambda: ...,
    "interim": lambda theta: ...,
    "outcome": lambda theta, seed=None: ...,
    "regions": lambda: ...,
}
SOLUTION_METHODS = RUNNING_METHODS | {
    "anatomy": lambda: ...,
    "assumptions": lambda: ...,
    "cutoffs": lambda others, wins_ties=True: ...,
    "virtual_value": lambda theta, audience=1, ironed=True: ...,
}
METHODS = {
    "Economy": {
        "from_pi": lambda pi, cost=0.0, phi=(0.0, 0.0), *, scale=1.0, types=None: ...,
        "worth": lambda theta, size: ...,
        "worth_if_served": lambda theta, size: ...,
        "most_worth": lambda theta: ...,
    },
    "Solution": SOLUTION_METHODS,
    "SecondBest": SOLUTION_METHODS,
    "Frontier": IN_A_NOTEBOOK,
    "comparison": IN_A_NOTEBOOK,
    **{f"running {key}": RUNNING_METHODS for key in RUNNABLE},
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
        "comparison": mechanism.compare(economy),
        "SecondBest": mechanism.second_best(economy),
        "Frontier": mechanism.frontier(economy),
        "Advice": mechanism.advise(reading),
        **{f"running {key}": mechanism.selling_format(economy, key) for key in RUNNABLE},
        "incentives": mechanism.selling_format(economy, "serial").incentives,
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


@pytest.mark.parametrize(
    ("installed", "module"), [(clubgood, mechanism), (clubgood.reading, mechanism.reading)]
)
def test_clubgood_has_the_same_names(installed, module):
    assert set(FUNCTIONS[module]) <= set(installed.__all__)
    assert all(getattr(installed, name) is getattr(module, name) for name in module.__all__)


def test_an_economys_weights_are_its_multipliers():
    assert Economy(2, value=[5 / 8, 3 / 8]).weights.tolist() == [5 / 8, 3 / 8]
    assert Economy(2, value=lambda theta, k: theta ** (1 / k)).weights is None


def test_the_weights_of_empirical_count_people():
    types = mechanism.empirical([2, 3, 5], [3, 1, 2])
    assert types.atoms.tolist() == [2, 3, 5]
    assert types.chances == pytest.approx([3 / 6, 1 / 6, 2 / 6])


def test_the_frontiers_default_weights():
    assert results()["Frontier"].weight == pytest.approx([step / 20 for step in range(21)])


def test_a_lottery_lists_chances_and_solutions():
    survey = Economy(2, cost=5, types=mechanism.empirical([1, 3, 5], weights=[3, 1, 2]))
    lottery = mechanism.second_best(survey).lottery
    assert [chance for chance, _ in lottery] == pytest.approx([3 / 7, 4 / 7])
    assert [rule.expected().profit for _, rule in lottery] == pytest.approx([1 / 9, -1 / 12])


@pytest.mark.parametrize(
    ("correction", "values"),
    [
        ({"sheet": None}, [3, 5, 8]),
        ({"codes": {5: 6}}, [3, 6, 8]),
        ({"per_person": "highest"}, [5, 8]),
        ({"per_person": "last"}, [5, 8]),
        ({"leave_out": [2]}, [5, 8]),
        ({"keep": [5]}, [3, 5, 8, 16]),
        ({"counts": "n"}, [3, 3, 5, 8]),
    ],
)
def test_read_values_takes_the_corrections_of_read_bytes(tmp_path, correction, values):
    (file := tmp_path / "bids.csv").write_text("name,bid,n\nA,3,2\nB,5,1\nA,8,1\nTotal,16,1\n")
    assert sorted(mechanism.read_values(file, "bid", **correction).values) == values


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (b"fee\n3\n", "amounts"),
        (b"fee\n$5-$10\n", "brackets"),
        (b"price,buy\n5,yes\n9,no\n", "yes/no"),
    ],
)
def test_the_kinds_of_reading(text, kind):
    assert mechanism.reading.read_bytes(text).kind == kind


def test_the_readers_classes_and_limits():
    reading = mechanism.reading
    for name in ("Reading", "SkippedRow", "Ambiguous"):
        assert isinstance(results()[name], getattr(reading, name))
    assert issubclass(reading.Ambiguous, ValueError)
    assert {"MAX_BYTES", "MAX_ROWS"} <= set(reading.__all__)
    assert reading.MAX_BYTES >= 10 * 2**20
    assert reading.MAX_ROWS >= 200_000
