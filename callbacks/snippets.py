"""Python that reproduces what a page shows, through the public API alone."""

import re
from collections.abc import Sequence

from layouts.numbers import as_fraction
from layouts.settings.economy import OWN_TYPES
from mechanism.advice.market import Market

from .economies import AudienceInputs, Pair
from .recipes import UNIFORM, Recipe
from .shapes import Shape
from .uploads import Upload

HOW_TO_INSTALL = (
    "# To install Clubgood, run `pip install .` in a clone of its repository,\n"
    "# or `pip install git+` and the repository's URL."
)


PLACEHOLDER = 0.123456789012345


def literal(number: float) -> str:
    """5/8 where that is the very same float."""
    fraction = as_fraction(number)
    simple = fraction is not None and float(fraction) == number
    return min(str(fraction), repr(number), key=len) if simple else repr(number)


def _reading(upload: Upload) -> str:
    return f"read_values('values.csv'{upload.arguments})"


def _types(recipe: Recipe) -> str:
    if recipe[0] == OWN_TYPES:
        return f"{_reading(recipe[1][0])}.types"
    return f"{recipe[0]}({', '.join(map(literal, recipe[1]))})"


def _script(names: list[str], lines: list[str]) -> str:
    body = "\n".join(lines)
    helpers = (
        "frontier",
        "parse_formula",
        "read_values",
        "second_best",
        "selling_format",
        "solve",
        "sweep",
        "two_humped",
    )
    names = [*{*names, *(name for name in helpers if f"{name}(" in body)}]
    if "read_values" in names:
        body = f"# Put your file's name in place of values.csv.\n{body}"
    optional = {"np.": "import numpy as np", "stats.": "from scipy import stats"}
    imports = [line for mark, line in optional.items() if mark in body]
    imports.append(f"from clubgood import {', '.join(sorted(names))}")
    return "\n".join([HOW_TO_INSTALL, *imports, "", body, ""])


def _economy(pair: Pair) -> str:
    arguments = (
        f"pi={literal(pair.pi)}, cost={literal(pair.cost)}, "
        f"phi=({', '.join(map(literal, pair.phi))})"
    )
    arguments += f", scale={literal(pair.scale)}" * (pair.scale != 1)
    if pair.second:
        arguments += f", types=[{_types(pair.types)}, {_types(pair.second)}]"
    elif pair.types[0] != UNIFORM:
        arguments += f", types={_types(pair.types)}"
    return f"Economy.from_pi({arguments})"


def _pair(pair: Pair) -> list[str]:
    return [f"economy = {_economy(pair)}", "optimal = solve(economy)"]


def beside(name: str, pair: Pair, weight: float) -> list[str]:
    """Lines for another economy that the page shows too."""
    weighted = f", weight={literal(weight)}" * bool(weight)
    return [
        f"{name} = solve({_economy(pair)}{weighted})",
        f"print({name!r}, {name}.expected(), {name}.regions())",
    ]


def overlays(keys: list[str]) -> list[str]:
    return [f"print({key!r}, selling_format(economy, {key!r}).regions())" for key in keys]


def swept(pair: Pair, key: str, ends: tuple[float, float], count: int, amount: str) -> list[str]:
    """Lines for each format's amount as one setting changes."""
    # The setting's place in the call is found by a value that nothing else has.
    call = _economy(pair.at(key, PLACEHOLDER)).replace(literal(PLACEHOLDER), key)
    steps = f"np.linspace({literal(ends[0])}, {literal(ends[1])}, {count})"
    return [
        f"for row in sweep(lambda {key}: {call}, {key}={steps}):",
        f"    print(row[{key!r}], row['format'], row[{amount!r}])",
    ]


def _formats(call: str = "compare(economy)") -> list[str]:
    return [
        f"for name, result in {call}.items():",
        "    print(name, result.profit, result.buyer_surplus)",
    ]


def _weighted(weight: float, more: str = "") -> list[str]:
    """Lines that replace `optimal`, if the buyers have a weight."""
    solving = f"optimal = solve(economy, weight={literal(weight)}{more})"
    return [solving, "print(optimal.expected())"] * bool(weight)


def _frontier(more: str = "") -> list[str]:
    return [f"print(frontier(economy{more}))", f"print(second_best(economy{more}).expected())"]


def pair_snippet(
    pair: Pair,
    theta: tuple[float, float] | None = None,
    weight: float = 0.0,
    with_frontier: bool = False,
    more: Sequence[str] = (),
) -> str:
    probe = [f"print(optimal.outcome([{', '.join(map(literal, theta))}]))"] if theta else []
    whose = ["buyer=0", "buyer=1"] if pair.second else [""]
    anatomy = [f"print(optimal.anatomy({buyer}))" for buyer in whose]
    lines = [*_pair(pair), *_formats(), *_weighted(weight), *anatomy, *probe]
    return _script(["Economy", "compare", "solve"], [*lines, *_frontier() * with_frontier, *more])


def scheme_snippet(
    pair: Pair, game: str, theta: float, action: list[float], simulated: tuple[int, int]
) -> str:
    rounds, seed = simulated
    lines = [
        f"game = {game}(optimal)",
        "print(*game.tiers, sep='\\n')",
        f"shares = np.random.default_rng({seed}).random(({rounds}, 2))",
        "theta = economy.distribution.quantile(shares)",
        "for played in (game.play(game.action(theta)), optimal.outcome(theta)):",
        "    income = np.append(0, economy.net_income)[played.audience]",
        "    profits = played.payments.sum(axis=1) + income",
        "    print('simulated profit', profits.mean(), profits.std())",
        f"print('equilibrium action', game.action({literal(theta)}))",
        f"print('your payoff', game.prospect({literal(theta)}, {action}).payoff)",
    ]
    return _script(["Economy", "solve", game], [*_pair(pair), *lines])


def market_snippet(
    market: AudienceInputs, buyers: int, draws: int, weight: float, profiles: dict[str, list[float]]
) -> str:
    """`profiles` has the types of the `drawn` audience and, if there is one, of the `square`."""

    def by_size(shape: Shape) -> str:
        if isinstance(shape, str):
            return shape.replace("exp(", "np.exp(")
        return f"np.array({list(shape)})[np.minimum(k, {len(shape)}) - 1]"

    lines, value, phi = (
        [f"N = {buyers}", "k = np.arange(1, N + 1)"],
        by_size(market.value),
        by_size(market.income),
    )
    if market.typed_value:
        lines.append(f"formula = parse_formula({market.value!r}, ('theta', 'k', 'N'))")
        value = "lambda theta, k: formula(theta=theta, k=k, N=N)"
    if market.typed_income:
        phi = f"parse_formula({market.income!r}, ('k', 'N'))(k=k, N=N)"
    types = _types(market.types)
    if market.second and buyers > 1:
        size = min(market.second_size, buyers - 1)
        lines += [f"first = {types}", f"second = {_types(market.second)}"]
        types = f"[first] + [second] * {size} + [first] * (N - {size + 1})"
    arguments = [
        "buyers=N",
        f"cost={literal(market.cost)}",
        f"value={value}",
        f"phi={phi}",
        f"types={types}",
    ]
    lines += ["economy = Economy(", *(f"    {argument}," for argument in arguments), ")"]
    lines += _formats(f"compare(economy, draws={draws})")
    more = f", draws={draws}"
    lines += _weighted(weight, more) or [f"optimal = solve(economy{more})"]
    lines += _frontier(more) * bool(weight)
    for name, theta in profiles.items():
        lines += [f"{name} = {theta}", f"print(optimal.outcome({name}))"]
    lines.append("print(*optimal.explain(drawn), sep='\\n')")
    lines += ["print(optimal.regions(others=square[2:]))"] * ("square" in profiles)
    return _script(["Economy", "compare"], lines)


def advice_snippet(
    upload: Upload, market: Market, audience: int, alike: float, shape: str, phi: str
) -> str:
    arguments = [f"buyers={audience}", f"cost={literal(market.cost)}", f"phi=lambda k: {phi}"]
    if shape:
        arguments.append(f"value=lambda k: {re.sub(r'(?=exp|log)', 'np.', shape)}")
    arguments += [f"share={literal(alike / 100)}"] * (alike < 100)
    arguments += [f"fee={literal(market.fee)}"] * (market.fee > 0)
    arguments += [f"seats={market.seats}"] * (market.seats < market.buyers)
    lines = [
        f"reading = {_reading(upload)}",
        *("advice = advise(", "    reading,", *(f"    {each}," for each in arguments), ")"),
        "for name, profit in advice.profits.items():",
        "    print(name, profit)",
        "print(advice.format, advice.price, advice.minimum_backers, *advice.warnings, sep='\\n')",
    ]
    return _script(["advise"], lines)


def sale_snippet(upload: Upload, cost: float, phi: str, prior: Recipe | None) -> str:
    bids = "np.minimum(values, types.support()[1])" if prior else "values"
    lines = [
        f"reading = {_reading(upload)}",
        "values = reading.values[~np.isin(reading.rows, reading.set_aside)]",
        "k = np.arange(1, values.size + 1)",
        f"types = {_types(prior) if prior else 'reading.types'}",
        f"economy = Economy(values.size, cost={literal(cost)}, phi={phi}, types=types)",
        f"outcome = solve(economy).outcome({bids})",
        "print(outcome.audience, outcome.payments.sum())",
    ]
    return _script(["Economy", "solve"], lines)
