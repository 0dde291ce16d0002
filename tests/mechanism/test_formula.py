import math
import pickle
import re
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mechanism.model.formula import MAX_LENGTH, MAX_NESTING, parse_formula

NAMES = ("theta", "k", "N")
THETA = np.array([[0.0], [0.25], [2.0]])
SIZES = np.arange(1, 7)
pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("text", "by_hand"),
    [
        ("θ + 0.3·(k−1)·log(1+θ)", lambda t, k: t + 0.3 * (k - 1) * math.log(1 + t)),
        ("2×theta^2 + 1", lambda t, k: 2 * t * t + 1),
        ("-k^2", lambda t, k: -(k * k)),
        ("2^k^0.5", lambda t, k: 2 ** math.sqrt(k)),
        ("k^-1", lambda t, k: 1 / k),
        ("k**2/N", lambda t, k: k * k / 6),
        ("(k >= 3) + (k ≥ 3) - (θ == 0)", lambda t, k: 2 * (k >= 3) - (t == 0)),
        ("-(2 < k <= 4)", lambda t, k: -(k in (3, 4))),
        ("min(k, 4, 10*θ) + max(θ, 1)", lambda t, k: min(k, 4, 10 * t) + max(t, 1)),
        ("ln(e) * abs(3 - k) + sqrt(θ)", lambda t, k: abs(3 - k) + math.sqrt(t)),
        ("exp(-1000*k)", lambda t, k: 0),
        (" 007 + .5\n+ 1e-1", lambda t, k: 7.6),
        ("θ", lambda t, k: t),
    ],
)
def test_agrees_with_scalar_arithmetic_on_the_full_grid(text, by_hand):
    result = parse_formula(text, NAMES)(theta=THETA, k=SIZES, N=6)
    expected = np.array([[by_hand(t, k) for k in range(1, 7)] for t in THETA[:, 0]], dtype=float)
    np.testing.assert_allclose(result, expected, strict=True)


def test_knows_which_variables_it_uses():
    formula = parse_formula("θ * e / N", NAMES)
    assert formula.uses == {"theta", "N"}
    with pytest.raises(ValueError, match="needs a value for N"):
        formula(theta=1)


def test_result_does_not_share_memory_with_the_input():
    assert not np.shares_memory(parse_formula("θ", NAMES)(theta=THETA), THETA)


def test_equal_texts_are_equal_and_survive_pickling():
    formula = parse_formula("1 + (k > 2)", NAMES)
    copy = pickle.loads(pickle.dumps(formula))
    assert {copy} == {parse_formula("1 + (k > 2)", NAMES)}
    assert copy(k=3) == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" ", "empty"),
        ("2k", "write 2*k"),
        ("θk", "write θ*k"),
        ("k(k-1)", "write k*("),
        ("(k)(k)", "sign is missing"),
        ("thta", "'thta' is unknown here. You can use θ (or theta), k, e and the functions log"),
        ("N", "'N' is unknown"),
        ("k if k else 1", "'if' is unknown"),
        ("k.real", "'.' at position 2"),
        ("'k'", "cannot be used"),
        ("log k", "needs brackets"),
        ("log(k, 2)", "one argument, not 2"),
        ("min(k)", "two or more"),
        ("max(*k)", "missing after '('"),
        ("max(k, **k)", "missing after ','"),
        ("0,5*k", "decimals with a point"),
        ("k +", "missing after '+'"),
        ("k // 2", "missing after '/'"),
        ("k = 2", "right-hand side"),
        ("(k", "never closed"),
        ("k)", "no opening"),
        ("9^9^9", "overflows"),
        ("1e999", "overflows"),
        ("k + 1/0", "divides by zero"),
        ("k" + " " * MAX_LENGTH, f"limit is {MAX_LENGTH}"),
        ("(" * (MAX_NESTING + 1) + "k" + ")" * (MAX_NESTING + 1), f"limit is {MAX_NESTING}"),
    ],
)
def test_bad_text_is_refused_with_its_cause(text, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        parse_formula(text, ("theta", "k"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1/(k-3)", "divides by zero at θ = 0, k = 3"),
        ("θ^-1", "divides by zero at θ = 0, k = 1"),
        ("log(θ)", "logarithm of 0) at θ = 0, k = 1"),
        ("sqrt(1-θ) > 0", "square root of -1) at θ = 2, k = 1"),
        ("(4-k)^0.5", "raises -1 to the power 0.5) at θ = 0, k = 5"),
        ("exp(100*θ*k)", "too large to compute with) at θ = 2, k = 4"),
    ],
)
def test_a_fault_says_where_it_happens(text, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        parse_formula(text, NAMES)(theta=THETA, k=SIZES)


def test_the_longest_chains_are_within_reach():
    assert parse_formula("-" * (MAX_LENGTH - 1) + "k", NAMES)(k=2) == -2
    assert parse_formula("+".join("k" * (MAX_LENGTH // 2)), NAMES)(k=2) == MAX_LENGTH


def test_threads_do_not_see_each_others_arguments():
    formula = parse_formula("k + k + k - k", NAMES)
    with ThreadPoolExecutor(4) as pool:
        sums = list(pool.map(lambda k: formula(k=np.full(5000, k)).sum(), range(200)))
    assert sums == [10_000 * k for k in range(200)]


PIECES = [*"θkNe0129.,()()+-*/^<>=·− ", "log(", "min(", "exp(", "**", "1e308", "if", "\0", "\\"]


@settings(max_examples=600)
@given(st.text() | st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_any_text_gives_finite_numbers_or_a_value_error(text):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = parse_formula(text, NAMES)(theta=THETA, k=SIZES, N=6)
        except ValueError:
            result = np.zeros((3, 6))
    assert not caught
    assert result.shape == (3, 6)
    assert np.isfinite(result).all()
