"""Who is served, what do they pay, and how does that beat simpler formats?"""

from dash import html
from dash.development.base_component import Component

from mechanism.model.results import Expected
from mechanism.plot_data.pairs import Profile
from mechanism.solving.palette import SETS
from mechanism.two_buyers import anatomy as regimes
from mechanism.two_buyers.anatomy import Anatomy

from ..controls import attributes, control
from ..figures.stories import KINDS
from ..numbers import estimate, number, percent, precision, short, tidy
from ..objective import Objective
from ..parts import heading, headline, objective, plot, row, table
from ..settings.economy import PROBE, REPORT
from .be_the_seller import invitation
from .formulas import formulas_section
from .working import working_table

# A headline's note, and the same in the paper's terms.
RELATIONS = {
    "complements": (
        "each can help the other in",
        "complements: a keener one never pushes the other out",
    ),
    "substitutes": (
        "each can push the other out",
        "substitutes: a keener one never pulls the other in",
    ),
    "both": ("neither buyer affects the other", "both complements and substitutes"),
    "neither": ("each can help or hurt the other", "neither complements nor substitutes"),
}
CANDIDATES = {"none": (), "first": (0,), "second": (1,), "both": (0, 1)}


def skeleton() -> Component:
    probe = html.Div([*map(control, PROBE), html.P(id="outcome", role="status")], className="probe")
    report = html.Div(control(REPORT), className="probe")
    candidates = table(
        ["Serve", "Virtual profit", "Verdict"],
        [
            [SETS[members][0], html.Span(id=f"virtual-{key}"), html.Span(id=f"verdict-{key}")]
            for key, members in CANDIDATES.items()
        ],
        "The four candidate sets",
    )
    plainly = html.Div(
        [
            html.P(
                "Serving a buyer brings in money, but has a hidden cost: keener buyers could "
                "pretend to be him, so the seller must charge them less. The seller serves "
                "whoever is still worth it after that, and after the cost of making the good."
            ),
            html.P(
                "A buyer then pays only what it took to get his place. So claiming less can lose "
                "him a place that he wants, and claiming more can buy one that costs too much. "
                "Try it with buyer 1's report."
            ),
            html.P(
                "“Show the maths”, among the tools at the top, gives the working.", className="note"
            ),
        ],
        className="plain",
    )
    working = html.Div(
        [
            candidates,
            html.P(
                "Virtual profit is what a set is worth to the seller: its buyers' values, less "
                "what she must leave to higher types to keep them honest, plus side income, less "
                "the cost. She serves the set with the most."
            ),
            html.P(id="rent-note", **attributes(data_optional="")),
            *working_table(2),
            html.P(id="landmarks"),
        ],
        className="maths",
    )
    why = html.Div([html.H2("Why this outcome"), plainly, working], className="prose")
    first_screen = html.Div(
        [
            heading(
                "Who gets the good, and what do they pay?",
                [
                    "A seller can make one good, such as a stream, for two buyers. Each has a "
                    "type θ, how much he likes it, which only he knows. ",
                    objective(),
                ],
                invitation(),
            ),
            headline(
                {
                    "profit": "Seller's expected profit",
                    "surplus": "Buyers' surplus",
                    "provided": "Good is made",
                    "regime": "Here the good is",
                }
            ),
            html.Div(
                [
                    plot(
                        "regions",
                        "Who is served",
                        "lead",
                        sets=("t1", "t2"),
                        unfolds="explanation",
                        controls=probe,
                    ),
                    plot("payment", "What a type pays"),
                    plot("chance", "How often he is served"),
                    plot("formats", "Against simpler ways to sell"),
                ],
                className="overview",
            ),
        ],
        className="first-screen",
    )
    return html.Div(
        [
            first_screen,
            html.Details(
                [
                    html.Summary("Why this outcome? Try to lie"),
                    row(
                        why,
                        plot(
                            "lie",
                            "Try to lie",
                            sets=("report",),
                            hint="Drag the report",
                            controls=report,
                        ),
                    ),
                ],
                id="explanation",
            ),
            formulas_section(),
        ]
    )


def headline_texts(
    result: Expected, aim: Objective, maths: bool, pinned: Expected | None = None
) -> dict[str, str]:
    at, provided = f" at {aim.name}" * bool(aim), percent(result.provision_probability)
    return {
        "profit-at": at,
        "surplus-at": at,
        "provided-at": at,
        "profit": estimate(result),
        "profit-note": f"pinned: {estimate(pinned)}" if pinned else precision(result, maths),
        "surplus": estimate(result, "buyer_surplus"),
        "surplus-note": f"pinned: {estimate(pinned, 'buyer_surplus')}"
        if pinned
        else "what they gain, after paying",
        "provided": "≈ " * (not result.exact and provided[0].isdigit()) + provided,
        "provided-note": (
            f"pinned: {percent(pinned.provision_probability)}"
            if pinned
            else f"{estimate(result, 'audience', 2)} served on average"
        ),
    }


def regime_texts(each: list[Anatomy], aim: Objective, maths: bool) -> dict[str, str]:
    """`each` has the anatomy of each group."""
    anatomy, moving = each[0], {anatomy.relation for anatomy in each} - {"both"}
    relation = "neither" if len(moving) > 1 else min(moving, default="both")
    note = "nothing is sold" if anatomy.regime == regimes.NEVER_PROVIDED else RELATIONS[relation][0]
    return {
        "regime-at": f" at {aim.name}" * bool(aim),
        "regime": KINDS.get(anatomy.regime, anatomy.regime),
        "regime-note": f"{anatomy.regime}: {note}" if maths else note,
    }


def rent_note(aim: Objective) -> str:
    share = f"Only {percent(1 - aim.weight)}" if aim.weight < 1 else "No part"
    note = f"{share} of what she leaves to higher types counts as a loss."
    return aim.said(note) if aim.weight else ""


def landmark_text(anatomy: Anatomy, exact: bool, highest: float) -> str:
    if anatomy.regime == regimes.NEGATIVE:
        meanings = (
            "is the lowest ever served alone",
            "is the lowest that the top type cannot push out",
        )
    elif anatomy.regime == regimes.AUCTION_LIKE:
        meanings = "is the reserve", ""
    else:
        meanings = "is the lowest that shares with z", "is the lowest ever served alone"
    facts = zip(
        "xyz",
        (anatomy.x, anatomy.y, anatomy.z),
        ("is the lowest type ever served", *meanings),
        strict=True,
    )
    found = [
        f"{name} = {tidy(theta, exact)} {meaning}"
        for name, theta, meaning in facts
        if theta is not None
    ]
    top = anatomy.lowest_with_top_contract
    if top is None:
        return ""
    best = (
        f"All types from {tidy(top, exact)} up get the same deal."
        if top < highest
        else "Up to the top, a higher type gets a better deal."
    )
    return f"{'; '.join(found)}. {best} The buyers are {RELATIONS[anatomy.relation][1]}."


def searched_landmark_text(each: list[Anatomy]) -> str:
    """For unequal buyers, whose landmarks come from a search over the rival's types."""
    facts = [
        f"buyer {buyer} is never served"
        if anatomy.lowest_served is None
        else f"buyer {buyer} can be served from type {short(anatomy.lowest_served, 3)}"
        for buyer, anatomy in enumerate(each, 1)
    ]
    return f"Found by a search: {', and '.join(facts)}."


def profile_texts(profile: Profile) -> dict[str, str]:
    paid = [short(amount, 5) for amount in profile.payments]
    if len(profile.served) == 2:
        outcome = f"Both are served. Buyer 1 pays {paid[0]} and buyer 2 pays {paid[1]}."
        outcome += " Shared, it is worthless to them; side income is why." * profile.worthless
    elif profile.served:
        (buyer,) = profile.served
        how = "wins the lottery between equals, " * profile.by_lottery
        outcome = (
            f"Buyer {buyer + 1} {how}is served alone and "
            f"pays {paid[buyer]}. The other pays nothing."
        )
    else:
        outcome = "Nobody is served, and nobody pays."
    texts, best = {"outcome": outcome}, profile.virtual_profits[profile.served]
    for key, members in CANDIDATES.items():
        profit = profile.virtual_profits[members]
        texts[f"virtual-{key}"] = number(profit, 4) if profit > -1e9 else "−∞"
        tied = "tied, but loses the tie" if profit > best - 1e-12 else "worse"
        texts[f"verdict-{key}"] = "✓ chosen" if members == profile.served else tied
    return texts
