"""Turns the solver's results into answers, each with the accuracy that is promised for it."""

import numpy as np

from tests.promises.results.answers import EXACT, OUTCOME, QUADRATURE, Answer, answer, form_of

SAMPLED = "quasi-Monte Carlo"
# Profit is flat around the best single price, so a search finds that price to only half as many
# digits. The price, and all but the profit that follows from it, is held to the quadrature's.
BEST_PRICE = QUADRATURE


def under(prefix, answers):
    return {f"{prefix}.{name}": one for name, one in answers.items()}


def only_the_form(result):
    """For stated errors, whose values may change."""
    return Answer(form_of(result), None)


def accuracy_of(method):
    return EXACT if method == "exact" else QUADRATURE


def of_method(method):
    """What was not sampled must keep its method. What was sampled may be found in any way."""
    return {} if method == SAMPLED else {"method": answer(method)}


def error_of_shares(shares, method, draws):
    """For sampled probabilities that state no error: that of a mean of independent draws.

    It is at least the probability of one draw, since a rare event may go undrawn.
    """
    if method != SAMPLED:
        return np.zeros_like(shares)
    return np.sqrt((np.abs(shares * (1 - shares)) + 1 / draws) / draws)


def of_outcome(case, result, one_price=False):
    accuracy = BEST_PRICE if one_price else OUTCOME
    return {
        "served": answer(result.served),
        "audience": answer(result.audience),
        "payments": answer(result.payments, accuracy, case.typical_value),
    }


def of_interim(case, runnable, one_price=False):
    result = runnable.interim(np.sort(case.random_types(7)))
    accuracy, money = BEST_PRICE if one_price else accuracy_of(result.method), case.typical_value
    by_audience_error = error_of_shares(result.by_audience, result.method, runnable.draws)
    # Utility is Σ Qᵏ·v(θ, k) − M, so its error is at most the sum of its terms' errors.
    values = runnable.economy.worth(result.theta[:, None], np.arange(1, case.buyers + 1))
    utility_error = result.payment_error + (np.abs(values) * by_audience_error).sum(axis=1)
    return of_method(result.method) | {
        "theta": answer(result.theta),
        "probability": answer(result.probability, accuracy, 1, result.probability_error),
        "by_audience": answer(result.by_audience, accuracy, 1, by_audience_error),
        "payment": answer(result.payment, accuracy, money, result.payment_error),
        "utility": answer(result.utility, accuracy, money, utility_error),
        "probability_error": only_the_form(result.probability_error),
        "payment_error": only_the_form(result.payment_error),
    }


def of_expected(case, result, draws):
    def number(name, accuracy, unit):
        return answer(getattr(result, name), accuracy, unit, result.errors.get(name, 0.0))

    accuracy, money = accuracy_of(result.method), case.typical_value
    answers = {"profit": number("profit", accuracy, money)}
    if result.price is not None:
        accuracy = BEST_PRICE
    shares = result.audience_distribution
    shares_error = error_of_shares(np.array(shares), result.method, draws)
    return (answers | of_method(result.method)) | {
        "welfare": number("welfare", accuracy, money),
        "buyer_surplus": number("buyer_surplus", accuracy, money),
        "provision_probability": number("provision_probability", accuracy, 1),
        "audience": number("audience", accuracy, 1),
        "audience_distribution": answer(shares, accuracy, 1, shares_error),
        "price": number("price", accuracy, money),
        "minimum_backers": answer(result.minimum_backers),
        "status": answer(result.status),
        "standard_error": only_the_form(result.standard_error),
    }
