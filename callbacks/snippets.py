"""Python that reproduces what a page shows, through the public API alone."""

from layouts.numbers import as_fraction

from .economies import UNIFORM, Market, Pair, Recipe, Shape

HOW_TO_INSTALL = (
    "# To install Clubgood, run `pip install .` in a clone of its repository,\n"
    "# or `pip install git+` and the repository's URL."
)


def literal(number: float) -> str:
    """5/8 where that is the very same float."""
    fraction = as_fraction(number)
    simple = fraction is not None and float(fraction) == number
    return min(str(fraction), repr(number), key=len) if simple else repr(number)


def _types(recipe: Recipe) -> str:
    return f"{recipe[0]}({', '.join(map(literal, recipe[1]))})"


def _script(names: list[str], lines: list[str]) -> str:
    body = "\n".join(lines)
    names = names + [name for name in ("parse_formula", "two_humped") if f"{name}(" in body]
    optional = {"np.": "import numpy as np", "stats.": "from scipy import stats"}
    imports = [line for mark, line in optional.items() if mark in body]
    imports.append(f"from clubgood import {', '.join(sorted(names))}")
    return "\n".join([HOW_TO_INSTALL, *imports, "", body, ""])


def _pair(pair: Pair) -> list[str]:
    arguments = (
        f"pi={literal(pair.pi)}, cost={literal(pair.cost)}, "
        f"phi=({', '.join(map(literal, pair.phi))})"
    )
    arguments += f", scale={literal(pair.scale)}" * (pair.scale != 1)
    arguments += f", types={_types(pair.types)}" * (pair.types[0] != UNIFORM)
    return [f"economy = Economy.from_pi({arguments})", "optimal = solve(economy)"]


def _formats(call: str = "compare(economy)") -> list[str]:
    return [
        f"for name, result in {call}.items():",
        "    print(name, result.profit, result.buyer_surplus)",
    ]


def pair_snippet(pair: Pair, theta: tuple[float, float] | None = None) -> str:
    probe = [f"print(optimal.outcome([{', '.join(map(literal, theta))}]))"] if theta else []
    return _script(
        ["Economy", "compare", "solve"],
        [*_pair(pair), *_formats(), "print(optimal.anatomy())", *probe],
    )


def scheme_snippet(pair: Pair, game: str, theta: float, action: list[float]) -> str:
    lines = [
        f"game = {game}(optimal)",
        "print(*game.tiers, sep='\\n')",
        f"print('equilibrium action', game.action({literal(theta)}))",
        f"print('your payoff', game.prospect({literal(theta)}, {action}).payoff)",
    ]
    return _script(["Economy", "solve", game], [*_pair(pair), *lines])


def market_snippet(market: Market, buyers: int, draws: int) -> str:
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
    arguments = [
        "buyers=N",
        f"cost={literal(market.cost)}",
        f"value={value}",
        f"phi={phi}",
        f"types={_types(market.types)}",
    ]
    lines += ["economy = Economy(", *(f"    {argument}," for argument in arguments), ")"]
    return _script(["Economy", "compare"], lines + _formats(f"compare(economy, draws={draws})"))


def data_snippet(
    buyers: int, cost: float, phi: str, prior: Recipe | None, draws: int | None
) -> str:
    """For a survey, or with no `draws` for a room of bids."""
    lines = [
        "# Put in your file's name, and column=... if it has several.",
        "values = read_values('values.csv').values",
        f"k = np.arange(1, {buyers} + 1)",
        f"types = {_types(prior) if prior else 'empirical(values)'}",
        f"economy = Economy({buyers}, cost={literal(cost)}, phi={phi}, types=types)",
    ]
    names = ["Economy", "read_values", *["empirical"] * (prior is None)]
    if draws:
        return _script([*names, "compare"], lines + _formats(f"compare(economy, draws={draws})"))
    bids = "np.minimum(values, types.support()[1])" if prior else "values"
    lines += [
        f"outcome = solve(economy).outcome({bids})",
        "print(outcome.audience, outcome.payments.sum())",
    ]
    return _script([*names, "solve"], lines)
