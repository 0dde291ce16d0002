"""A round as slides for the projector. assets/live/slides.js describes their fields."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mechanism.model.results import ESTIMATES, FEASIBLE, UPPER_BOUND

from ..exports.tables import to_csv
from ..figures.base import Plot
from ..numbers import counted, number, rounded_up, short
from . import figures
from .figures import Document, Gap
from .points import POINTS, points

Slide = dict[str, Any]
# A round to compare: its number, its title and its summary.
Played = tuple[int, str, Document]

ANSWER_COLUMN = "Most you would pay"
# A demand curve leaves out answers beyond this multiple of the ninth decile.
FAR_OUT = 3
NOBODY = {"name": "nobody", "text": ["Nobody acted in this round."]}


def open_slide(brief: Document, picture: Plot | None = None) -> Slide:
    if picture:
        return _vote_slide("open", brief, picture)
    ask = brief["rule"] if brief["kind"] == "game" else brief["labels"][0]
    return {"name": "open", "lead": ask, "text": [brief["text"]], "invites": True}


def _vote_slide(name: str, brief: Document, picture: Plot, votes: Sequence[int] = ()) -> Slide:
    return {
        "name": name,
        "text": [brief["text"]],
        "question": brief["question"],
        "choices": [label for _, label in brief["controls"][0]["choices"]],
        "votes": votes,
        "figures": [picture.figure],
        "caption": picture.caption,
    }


def vote_slides(
    brief: Document, summary: Document, pictures: Sequence[Plot], moral: str
) -> list[Slide]:
    votes, answer = (
        _vote_slide(name, brief, picture, summary["votes"])
        for name, picture in zip(("votes", "answer"), pictures, strict=True)
    )
    verdict = f"The answer is “{answer['choices'][summary['answer'] - 1]}”. {moral}"
    return [votes, answer | {"text": [], "right": summary["answer"], "verdict": verdict}]


def poll_slides(brief: Document, summary: Document) -> list[Slide]:
    if not (amounts := summary["amounts"]):
        return [NOBODY]
    usual = FAR_OUT * np.quantile(amounts, 0.9, method="lower") or max(amounts)
    shown = [amount for amount in amounts if amount <= usual]
    caption = f"{counted(len(amounts), 'answer')}, with a median of {short(np.median(amounts))}."
    if beyond := len(amounts) - len(shown):
        caption += f" The plot leaves out {counted(beyond, 'far higher answer')}."
    answers = to_csv(["Name", ANSWER_COLUMN], zip(summary["names"], amounts, strict=True))
    return [
        {
            "name": "demand",
            "title": brief["labels"][0],
            "figures": [figures.demand_figure(amounts, max(shown))],
            "caption": caption,
            "answers": {"csv": answers, "column": ANSWER_COLUMN},
        }
    ]


def game_slides(theory: Document, summary: Document, games: Sequence[Played]) -> list[Slide]:
    if not summary["players"]:
        return [NOBODY]
    slides = [_actions(theory, summary)]
    if summary["full_groups"]:
        slides += [_groups(theory, summary), _totals(theory, summary)]
    else:
        slides[0]["caption"] += " The only group had bots, so there is no class average."
    slides.append(_forgone(theory, summary))
    if len(games) > 1:
        slides.append(_side_by_side(games, theory["scale"]))
    return slides


def _actions(theory: Document, summary: Document) -> Slide:
    caption = f"{summary['flawless']:,} of {summary['players']:,} made a best choice."
    if not theory["is_equilibrium"]:
        caption = "Here a lie can pay, so the line shows honesty and not an equilibrium."
    elif theory["method"] in ESTIMATES and theory["parts"][0] == "price":
        caption += " The line is a sampled estimate."
    if wild := int((np.array(summary["actions"]) > figures.action_ceiling(theory, summary)).sum()):
        caption += f" {counted(wild, 'report')} went higher than drawn."
    if summary["bots"]:
        caption += f" Not shown: {counted(summary['bots'], 'bot')} who filled a group."
    return {
        "name": "actions",
        "heading": "what each type did",
        "figures": [
            figures.actions_figure(theory, summary, n) for n in range(len(theory["parts"]))
        ],
        "caption": caption,
    }


def _groups(theory: Document, summary: Document) -> Slide:
    agree, groups = sum(summary["as_in_theory"]), summary["full_groups"]
    caption = (
        f"{agree:,} of {counted(groups, 'group')} got the audience that theory gives their types."
    )
    if theory["regions"]:
        caption += " A mark's colour says who was served" + (
            "; a cross departs from theory." if agree < groups else "."
        )
    draw = figures.pairs_figure if theory["regions"] else figures.audiences_figure
    return {
        "name": "groups",
        "heading": "who was served",
        "figures": [draw(theory, summary)],
        "caption": caption,
    }


def _in_theory(theory: Document, quantity: str) -> str:
    amount, error = theory[quantity], theory[f"{quantity}_error"]
    if theory["method"] not in ESTIMATES or error == 0:
        return points(amount)
    # An error without bound is stored as none.
    if error is None:
        return f"about {points(amount)}"
    text = number(POINTS * amount, 4 if POINTS * error < 0.05 else 2)
    return f"{text} ± {rounded_up(POINTS * error, text)}"


def _totals(theory: Document, summary: Document) -> Slide:
    profit, welfare = (
        Gap.of(f"{label}: {_in_theory(theory, quantity)} in theory", summary, quantity)
        for label, quantity in (("Seller's profit", "profit"), ("Welfare", "welfare"))
    )
    verdict = f"Profit is {profit.verdict} and welfare {welfare.verdict}"
    if profit.verdict == welfare.verdict:
        verdict = f"Both lie {profit.verdict}"
    caption = (
        f"{verdict} the range that chance gives {counted(summary['full_groups'], 'group')} "
        + ("in equilibrium." if theory["is_equilibrium"] else "of honest players; a lie can pay.")
    )
    if theory["status"] == UPPER_BOUND:
        caption += " Theory's profit is only an upper bound."
    elif theory["status"] == FEASIBLE and theory["follows_the_optimum"]:
        caption += " This rule is not proved to be the best."
    figure = figures.gaps_figure(
        [profit, welfare], "points for each group", theory["scale"] / 20, True
    )
    return {
        "name": "totals",
        "heading": "profit and welfare",
        "figures": [figure],
        "caption": caption,
    }


def _forgone(theory: Document, summary: Document) -> Slide:
    forgone = np.array(summary["forgone"])
    about = "about " * theory["estimated"]
    others = "play the equilibrium" if theory["is_equilibrium"] else "are honest"
    caption = (
        f"If the others {others}, the class's choices forgo {about}{points(forgone.mean())} points "
        "a player on average."
    )
    rows = [(str(rank), name, points(lost)) for rank, name, lost in summary["best"]]
    if (tied := summary["flawless"] - len(rows)) > 0:
        rows.append(("1", f"and {tied:,} more", "0"))
    return {
        "name": "forgone",
        "heading": "what deviating cost",
        "figures": [figures.forgone_figure(theory, summary)],
        "table": [("", "Player", "Forgone"), *rows],
        "caption": caption,
    }


def _side_by_side(games: Sequence[Played], scale: float) -> Slide:
    def leader(quantity: str) -> int:
        return max(games, key=lambda game: game[2][quantity])[0]

    def figure(quantity: str) -> figures.Figure:
        gaps = [
            Gap.of(
                f"{place}. {title}{' (simulated)' * bool(summary['simulated'])}", summary, quantity
            )
            for place, title, summary in games
        ]
        return figures.gaps_figure(gaps, f"{quantity}, in points", scale / 20)

    richest, best = leader("profit"), leader("welfare")
    other = f", and round {best} the most" if best != richest else " and"
    return {
        "name": "comparison",
        "title": "Rounds side by side",
        "figures": [figure("profit"), figure("welfare")],
        "caption": f"Round {richest} had the most profit{other} welfare. "
        "Each round had its own types, so mind the ranges of chance.",
    }
