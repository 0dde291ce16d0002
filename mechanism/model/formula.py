"""Formulas typed by a user, such as ``θ + 0.3·(k−1)·log(1+θ)``, as vectorised functions.

simpleeval walks the text once, with operators that compose NumPy calls instead of making them.
What is left is a term: a plain function from the variables, by name, to an array. It has no shared
state, so calls are cheap and thread-safe.
"""

import ast
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial, reduce
from itertools import accumulate, pairwise
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from simpleeval import InvalidExpression, SimpleEval

from mechanism.support.effort import checkpoint

# Chosen to be ample for a typed formula, and to keep parsing within Python's recursion limit.
MAX_LENGTH = 200
MAX_NESTING = 12
# An operation on more entries than this takes long enough to be followed by a checkpoint.
LONG_STEP = 2**12

_Array = NDArray[np.float64]
_Variables = Mapping[str, _Array]
_Term = Callable[[_Variables], _Array]

_SYMBOLS = {"theta": "θ", "k": "k", "N": "N"}
_SPELLINGS = {"θ": "theta", "ϑ": "theta", "^": "**", "−": "-", "–": "-", "÷": "/"}
_SPELLINGS |= {"·": "*", "⋅": "*", "×": "*", "≤": "<=", "≥": ">=", "≠": "!="}
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[A-Za-z_][A-Za-z_0-9]*|[θϑ])"
    r"|(?P<sign>\*\*|[<>=!]=|[-+*/^()<>,−–÷·⋅×≤≥≠])"
    r"|(?P<other>\S)"
)
_ONE_ARGUMENT = {"log": np.log, "ln": np.log, "exp": np.exp, "sqrt": np.sqrt, "abs": np.abs}
_MANY_ARGUMENTS = {"min": np.minimum, "max": np.maximum}
_FUNCTIONS = (*_ONE_ARGUMENT, *_MANY_ARGUMENTS)
_ARITHMETIC = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_COMPARISONS = {
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
}


@dataclass(frozen=True)
class Formula:
    """A parsed formula. Call it with arrays by name: ``formula(theta=..., k=...)``."""

    text: str
    uses: frozenset[str]
    _term: _Term = field(repr=False, compare=False)

    def __call__(self, **arrays: ArrayLike) -> _Array:
        """Return a new array with the broadcast shape of all the arguments, used or not."""
        if not self.uses <= arrays.keys():
            missing = " and ".join(sorted(self.uses - arrays.keys()))
            raise ValueError(f"The formula needs a value for {missing}.")
        variables = {name: np.asarray(array, dtype=float) for name, array in arrays.items()}
        for name, array in variables.items():
            if name in self.uses and np.count_nonzero(np.isfinite(array)) < array.size:
                raise ValueError(f"The formula needs finite values of {_SYMBOLS[name]}.")
        with np.errstate(all="raise", under="ignore"):
            found = self._term(variables)
        shape = np.broadcast(0, *variables.values()).shape
        # A bare variable is the caller's own array, and a constant is the formula's. Copy those.
        is_new = found.ndim and not isinstance(self._term, itemgetter)
        return found if is_new and found.shape == shape else np.full(shape, found)


def parse_formula(text: str, names: tuple[str, ...]) -> Formula:
    """Parse ``text`` in the variables ``names``, a subset of ("theta", "k", "N")."""
    if not set(names) <= _SYMBOLS.keys():
        raise ValueError(f"A formula's variables must be among {', '.join(_SYMBOLS)}.")
    if len(text) > MAX_LENGTH:
        raise ValueError(f"The formula has {len(text)} characters; the limit is {MAX_LENGTH}.")
    tokens = _tokens(text, names)
    _check_brackets(tokens)
    _check_operands(tokens)
    source = " ".join(tokens)
    try:
        with np.errstate(all="raise", under="ignore"):
            term = _as_term(_composer(names).eval(source, ast.parse(source, mode="eval").body))
    except (SyntaxError, InvalidExpression):
        raise ValueError(
            "A comma can only separate the arguments of min or max. Write decimals with a point."
        ) from None
    return Formula(text.strip(), frozenset(names).intersection(tokens), term)


def _tokens(text: str, names: tuple[str, ...]) -> list[str]:
    """Respell the text as Python, letting only numbers, known names and signs through."""
    matches = list(_TOKEN.finditer(text))
    if not matches:
        raise ValueError("The formula is empty. Type a number or an expression such as 1 + 2/3.")
    tokens = [_token(match, names) for match in matches]
    for left, right in pairwise(matches):
        ends_value = left[0] == ")" or (left.lastgroup != "sign" and left[0] not in _FUNCTIONS)
        if ends_value and (right[0] == "(" or right.lastgroup != "sign"):
            raise ValueError(
                f"A sign is missing between {left[0]} and {right[0]}. "
                f"To multiply, write {left[0]}*{right[0]}."
            )
    for token, following in pairwise([*tokens, ""]):
        if token in _FUNCTIONS and following != "(":
            raise ValueError(f"{token} is a function and needs brackets: {token}(…).")
    return tokens


def _token(match: re.Match[str], names: tuple[str, ...]) -> str:
    """One token in Python's spelling. Numbers become floats, so no power is a huge integer."""
    token = _SPELLINGS.get(match[0], match[0])
    if match.lastgroup == "number":
        if math.isinf(float(token)):
            raise ValueError(f"The number {token} overflows: it is too large to compute with.")
        return repr(float(token))
    if match.lastgroup == "name" and token not in (*names, "e", *_FUNCTIONS):
        known = ", ".join(["θ (or theta)" if name == "theta" else name for name in (*names, "e")])
        raise ValueError(
            f"The name '{match[0]}' is unknown here. "
            f"You can use {known} and the functions {', '.join(_FUNCTIONS)}."
        )
    if token == "=":
        raise ValueError("Type only the right-hand side, without '='. To compare, write ==.")
    if match.lastgroup == "other":
        raise ValueError(
            f"The character {token!r} at position {match.start() + 1} cannot be used in a formula. "
            "The signs are + - * / ^ ( ) < <= > >= == !=."
        )
    return token


def _check_brackets(tokens: list[str]) -> None:
    depths = list(accumulate((token == "(") - (token == ")") for token in tokens))
    if min(depths) < 0:
        raise ValueError("A closing bracket ')' has no opening bracket.")
    if depths[-1] > 0:
        raise ValueError("An opening bracket '(' is never closed.")
    if max(depths) > MAX_NESTING:
        raise ValueError(f"Brackets are nested {max(depths)} deep; the limit is {MAX_NESTING}.")


def _check_operands(tokens: list[str]) -> None:
    """Refuse a sign or bracket that lacks its operand. An empty string marks each end."""
    signs = {"+", "-", "*", "/", "**", "<", "<=", ">", ">=", "==", "!=", ","}
    shown = {"**": "^"}
    for left, right in pairwise(["", *tokens, ""]):
        if left in signs | {"", "("} and right in (signs - {"+", "-"}) | {"", ")"}:
            place = f"after '{shown.get(left, left)}'" if left else "at the start"
            raise ValueError(f"A number or name is missing {place}.")


def _composer(names: tuple[str, ...]) -> SimpleEval:
    """An evaluator whose results are terms, or numbers where no variable is involved."""
    evaluator = SimpleEval(
        operators={node: partial(_compose, step) for node, step in _ARITHMETIC.items()},
        functions={name: partial(_call, name) for name in _FUNCTIONS},
        names={"e": math.e} | {name: itemgetter(name) for name in names},
    )

    def compare(node: ast.Compare) -> Any:
        # simpleeval's own chain (1 < k < 5) asks for one truth value, which an array lacks.
        sides = [evaluator.eval("", side) for side in (node.left, *node.comparators)]
        links = [
            _compose(_COMPARISONS[type(sign)], *pair)
            for sign, pair in zip(node.ops, pairwise(sides), strict=True)
        ]
        return reduce(partial(_compose, np.multiply), links)

    evaluator.nodes[ast.Compare] = compare
    return evaluator


def _call(name: str, *arguments: _Term | float) -> Any:
    if name in _ONE_ARGUMENT:
        if len(arguments) != 1:
            raise ValueError(f"{name} takes one argument, not {len(arguments)}.")
        return _compose(_ONE_ARGUMENT[name], *arguments)
    if len(arguments) < 2:
        raise ValueError(f"{name} takes two or more arguments, as in {name}(1, 2).")
    return reduce(partial(_compose, _MANY_ARGUMENTS[name]), arguments)


def _compose(step: np.ufunc, *operands: _Term | float) -> _Term | float:
    """The term that applies `step` to the operands, or its value if they are all numbers."""
    term = partial(_apply, step, tuple(map(_as_term, operands)))
    # Constant parts are worked out now, so 9^9^9 is refused as it is typed.
    return term if any(map(callable, operands)) else float(term({}))


def _as_term(operand: _Term | float) -> _Term:
    return operand if callable(operand) else partial(_constant, np.asarray(operand))


def _constant(value: _Array, variables: _Variables) -> _Array:
    return value


def _apply(step: np.ufunc, terms: tuple[_Term, ...], variables: _Variables) -> _Array:
    """Evaluate one or two terms, and apply `step` to the results."""
    first = terms[0](variables)
    operands = (first, terms[1](variables)) if len(terms) == 2 else (first,)
    try:
        result = np.asarray(step(*operands), dtype=float)
    except FloatingPointError:
        # Caught at every step, because min or a comparison would hide a fault further in.
        with np.errstate(all="ignore"):
            result = step(*operands)
        _report_fault(step, operands, result, variables)
    if result.size > LONG_STEP:
        checkpoint()
    return result


def _report_fault(
    step: np.ufunc, operands: tuple[_Array, ...], result: _Array, variables: _Variables
) -> None:
    """Raise a ValueError that says why and where `result` is first not finite, if it ever is."""
    shape = np.broadcast_shapes(*(array.shape for array in variables.values()))
    faults = np.flatnonzero(np.broadcast_to(~np.isfinite(result), shape))
    if not faults.size:
        return

    def there(array: _Array) -> float:
        return float(np.broadcast_to(array, shape).flat[faults[0]])

    first, last = there(operands[0]), there(operands[-1])
    if (step is np.divide and last == 0) or (step is np.power and first == 0):
        cause = "divides by zero"
    elif step is np.log:
        cause = f"is not a number (it takes the logarithm of {first:g})"
    elif step is np.sqrt:
        cause = f"is not a number (it takes the square root of {first:g})"
    elif math.isnan(there(result)):
        cause = f"is not a number (it raises {first:g} to the power {last:g})"
    else:
        cause = "overflows (a number in it grows too large to compute with)"
    place = ", ".join(
        f"{symbol} = {there(variables[name]):g}"
        for name, symbol in _SYMBOLS.items()
        if name in variables
    )
    raise ValueError(f"The formula {cause} at {place}." if place else f"The formula {cause}.")
