"""What each release is asked about an economy, through the public API alone.

A question takes a `Case` and returns its answers by name. It returns none where it does not apply.
The fixtures answer exactly these questions, so their arguments and names may not change.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

import mechanism
from tests.promises.results.accuracies import (
    SAMPLED,
    accuracy_of,
    of_expected,
    of_interim,
    of_method,
    of_outcome,
    only_the_form,
    under,
)
from tests.promises.results.answers import OUTCOME, QUADRATURE, answer
from tests.promises.results.outlines import of_regions

GAMES = ("all_pay", "pay_if_served", "community_gifts", "exclusivity_bids")
FORMATS = (
    *("optimal", "posted_price", "crowdfunding", "myerson", "guth_hellwig", "cornelli"),
    *("first_best", "serial", "equal_shares"),
)
WEIGHTS = (0.4, 1)
# The tolerance of `Certificate.agrees`.
PROGRAMME = 1e-7
# docs/data-files.md: the advice's profit is exact to seven digits.
ADVICE = 1e-7
# Breaking even solves many weights, which takes seconds where the value does not factor.
FEW_DRAWS = 2048


@lru_cache(maxsize=1 + len(WEIGHTS))
def _solved(case, weight):
    # The first release took no weight.
    return mechanism.solve(case.economy(), **({"weight": weight} if weight else {}))


def solved(case, weight=0):
    """Shared by the questions about one economy."""
    return _solved(case, weight)


def outcome(case, weight=0):
    run = solved(case, weight).outcome
    return (
        under("batch", of_outcome(case, run(case.random_types(3, 8, case.buyers))))
        | under("one", of_outcome(case, run(case.random_types(case.buyers))))
        | under("seeded", of_outcome(case, run(case.random_types(4, case.buyers), seed=3)))
    )


def cutoffs(case, weight=0, profiles=40):
    answers = {}
    for number, others in enumerate(case.random_types(profiles, case.buyers - 1)):
        steps = solved(case, weight).cutoffs(others, wins_ties=number % 4 > 0)
        answers |= {
            f"{number}.types": answer(steps.types, OUTCOME, case.typical_type),
            f"{number}.audiences": answer(steps.audiences),
            f"{number}.payments": answer(steps.payments, OUTCOME, case.typical_value),
        }
    return answers


def interim(case, weight=0):
    return of_interim(case, solved(case, weight))


def expected(case, weight=0):
    solution = solved(case, weight)
    return of_expected(case, solution.expected(), solution.draws)


def virtual_value(case, weight=0):
    psi, theta = solved(case, weight).virtual_value, case.random_types(2, 4)
    results = {
        "one": psi(float(theta[0, 0])),
        "ironed": psi(theta, case.buyers),
        "raw": psi(theta, case.buyers, ironed=False),
    }
    return {name: answer(one, QUADRATURE, case.typical_value) for name, one in results.items()}


def regions(case, weight=0):
    return of_regions(case, solved(case, weight).regions()) if case.buyers == 2 else {}


def anatomy(case, weight=0):
    if case.buyers != 2:
        return {}
    result = solved(case, weight).anatomy()
    names = "regime", "relation", "x", "y", "z", "lowest_served", "lowest_with_top_contract"
    # No accuracy is documented. The breakpoints are those of the two-buyer quadrature.
    return {name: answer(getattr(result, name), QUADRATURE, case.typical_type) for name in names}


def status(case, weight=0):
    solution = solved(case, weight)
    checks = {check.name: answer(check.holds) for check in solution.assumptions()}
    return checks | {"status": answer(solution.status), "trivial": answer(solution.trivial)}


def compare(case):
    results = mechanism.compare(solved(case).economy)
    return {
        name: one
        for key, result in results.items()
        for name, one in under(key, of_expected(case, result, solved(case).draws)).items()
    }


def of_game(case, game):
    theta, money = np.sort(case.random_types(7)), case.typical_value
    actions = game.action(theta)
    played = game.play(game.action(case.random_types(6, case.buyers)))
    answers = {"served": answer(played.served), "audience": answer(played.audience)}
    if game.method == SAMPLED:
        error = solved(case).interim(theta).payment_error
        return answers | {
            "action": answer(actions, QUADRATURE, money, error.reshape(actions.shape))
        }
    prospect = game.prospect(float(theta[4]), actions)
    answers |= {
        "tiers": answer([tier.name for tier in game.tiers]),
        "starts": answer([tier.start for tier in game.tiers], QUADRATURE, case.typical_type),
        "parts": answer(game.parts),
        "action": answer(actions, QUADRATURE, money),
        "payments": answer(played.payments, QUADRATURE, money),
        "prospect.probability": answer(prospect.probability, QUADRATURE, 1),
        "prospect.payment": answer(prospect.payment, QUADRATURE, money),
        "prospect.payoff": answer(prospect.payoff, QUADRATURE, money),
    }
    return answers | of_method(game.method)


def games(case):
    # Where M is sampled, whether `pay_if_served` exists is itself an estimate.
    sampled = solved(case).interim(case.random_types(1)).method == SAMPLED
    answers = {}
    for name in GAMES[:1] if sampled else GAMES:
        try:
            game = getattr(mechanism, name)(solved(case))
        except ValueError:
            answers[f"{name}.exists"] = answer(False)
        else:
            answers |= under(name, {"exists": answer(True)} | of_game(case, game))
    return answers


def large_market(case):
    """The economy's types, in a market where value may depend on the share served."""
    if callable(case.value):
        return {}
    # An arbitrary but fixed choice, so that the economies cover all three.
    power = (0, 0.5, -0.5)[int(100 * sum(case.value)) % 3]
    result = mechanism.large_market(
        lambda theta, k, n: theta * (k / n) ** power, cost=case.cost, types=case.types
    )
    units = {"cutoff": case.typical_type, "price": case.typical_type, "share": 1, "audience": 1}
    return {
        name: answer(getattr(result, name), QUADRATURE, units.get(name, 0))
        for name in (*units, "rationed", "settled")
    }


def of_certificate(case, names, **arguments):
    if case.buyers > 3:
        return {}
    result = mechanism.certify(solved(case).economy, 4 if case.buyers == 3 else 8, **arguments)
    names = *names, "constraints", "points", "unit", "agrees"
    return {name: answer(getattr(result, name), PROGRAMME, result.unit) for name in names}


def certify(case):
    names = "programme_profit", "solver_profit"
    bayesian = of_certificate(case, names, constraints="bayesian")
    return of_certificate(case, names) | under("bayesian", bayesian)


# The second release's questions.


def weighted(case):
    answers = {}
    for weight in WEIGHTS:
        for question in (outcome, interim, expected, virtual_value, regions, anatomy, status):
            answers |= under(f"{question.__name__}.{weight}", question(case, weight))
    return answers


def weighted_cutoffs(case):
    return cutoffs(case, WEIGHTS[0], profiles=12)


def weighted_certify(case):
    names = "objective", "programme_value", "solver_value"
    even = of_certificate(case, names, break_even=True)
    return of_certificate(case, names, weight=WEIGHTS[0]) | under("break_even", even)


def frontier(case):
    result = mechanism.frontier(solved(case).economy, [0, 0.3, 0.7, 1])
    accuracy, money = accuracy_of(result.method), case.typical_value
    surplus_error = result.profit_error + result.welfare_error
    return {
        "weight": answer(result.weight),
        "profit": answer(result.profit, accuracy, money, result.profit_error),
        "welfare": answer(result.welfare, accuracy, money, result.welfare_error),
        "buyer_surplus": answer(result.buyer_surplus, accuracy, money, surplus_error),
        "profit_error": only_the_form(result.profit_error),
        "welfare_error": only_the_form(result.welfare_error),
        "status": answer(result.status),
        "has a note": answer(bool(result.note)),
    }


def second_best(case):
    draws = FEW_DRAWS if callable(case.value) else None
    best = mechanism.second_best(solved(case).economy, draws=draws)
    result = best.expected()
    answers = of_expected(case, result, best.draws) | {
        "weight": answer(best.weight, QUADRATURE, 1),
        "rules": answer(len(best.lottery)),
    }
    if result.exact:
        return answers | {"chances": answer([chance for chance, _ in best.lottery], QUADRATURE, 1)}
    if best.weight == 1:
        return answers
    # An error in a sampled profit moves the point that breaks even, which the stated errors leave
    # out. Each result gets the error that this implies along the chord from the point for w = 0.
    monopoly = expected(case) | {"weight": answer(0.0)}
    given_up = monopoly["profit"].value - result.profit
    share = result.standard_error / max(given_up, result.standard_error)
    for name in ("weight", "welfare", "buyer_surplus", "provision_probability", "audience"):
        moved = share * abs(answers[name].value - monopoly[name].value)
        answers[name] = replace(answers[name], error=answers[name].error + moved)
    return answers


def selling_format(case):
    answers = {}
    for key in FORMATS:
        running = mechanism.selling_format(solved(case).economy, key)
        one_price = key in ("posted_price", "crowdfunding")
        played = running.outcome(case.random_types(6, case.buyers))
        found = {"strategy_proof": answer(running.strategy_proof)}
        found |= under("outcome", of_outcome(case, played, one_price))
        found |= under("interim", of_interim(case, running, one_price))
        if key in ("serial", "equal_shares"):
            found |= under("expected", of_expected(case, running.expected(), running.draws))
        if case.buyers == 2:
            found |= under("regions", of_regions(case, running.regions()))
        answers |= under(key, found)
    return answers


def advise(case):
    """For a survey of 60 people with the economy's types."""
    survey, cost = case.random_types(60), 20 * case.cost
    markets = {
        "plain": {"buyers": case.buyers, "cost": case.cost},
        "together": {"buyers": 1000, "cost": cost, "value": lambda k: 2 * k / (k + 500)},
        "seats": {"buyers": 100, "cost": cost, "seats": 30},
    }
    answers = {}
    for market, arguments in markets.items():
        advice = mechanism.advise(survey, **arguments)
        names = "format", "price", "minimum_backers", "profit", "critical_mass", "method"
        found = {name: getattr(advice, name) for name in names}
        found |= {f"profits.{key}": one for key, one in advice.profits.items() if key != "optimal"}
        found["profit_range"] = advice.profit_range
        found["warnings"] = len(advice.warnings)
        answers |= under(
            market, {n: answer(v, ADVICE, case.typical_type) for n, v in found.items()}
        )
    return answers


FIRST = (
    *(outcome, cutoffs, interim, expected, virtual_value, regions, anatomy, status),
    *(compare, games, large_market, certify),
)
SECOND = weighted, weighted_cutoffs, weighted_certify, frontier, second_best, selling_format, advise
# What each release can be asked.
QUESTIONS = {1: FIRST, 2: FIRST + SECOND}
